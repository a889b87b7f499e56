"""Gathering results from the paths given, and keeping apart those that must not be ranked together."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from wsrp_framework import InputError, PluginError, Record, Source
from wsrp_framework.toolkit import Registry, naming
from wsrp_plugins.study.runs import job_files, read_failure, read_run, split_by_budget


@dataclass(frozen=True)
class Group:
    """Results whose instances can be matched with each other."""

    name: str  # Fit for a folder.
    title: str
    records: list[Record]
    failures: list[str] = field(default_factory=list)


def gather(paths: Iterable[Path], registry: Registry) -> list[Group]:
    records: list[Record] = []
    jobs: dict[Path, Path] = {}  # By real path, so that a run named twice counts once.
    for path in {path.resolve(): path for path in paths}.values():
        found = [path] if path.name == "result.json" and path.is_file() else list(job_files(path))
        jobs |= {job.resolve(): job for job in found}
        if not found:
            records += _imported(path, registry)
    records[:0] = [read_run(job) for job in jobs.values() if job.name == "result.json"]
    failures = [read_failure(job) for job in jobs.values() if job.name == "failure.json"]
    if all(record.cost is None for record in records):
        cause = f"all {len(failures)} jobs failed, such as {failures[0]}" if failures else "no cost is given"
        raise InputError(f"there is nothing to compare: {cause}")
    return _grouped(records, failures)


def _grouped(records: list[Record], failures: list[str]) -> list[Group]:
    matched = split_by_budget([record for record in records if record.fingerprint])
    named: dict[str, list[Record]] = {"": []}
    for record in records:
        if not record.fingerprint:
            named.setdefault(record.credit, []).append(record)
    groups = [
        Group("runs", "Runs", matched, failures),
        Group("imported", "Imported tables", named.pop(""), [] if matched else failures),
    ]
    for number, (credit, published) in enumerate(named.items(), start=1):
        name = "published" if number == 1 else f"published{number}"
        groups.append(Group(name, f"Published results: {credit}", published))
    return [group for group in groups if group.records]


def _imported(path: Path, registry: Registry) -> list[Record]:
    """The first importer's answer. A path that does not exist may be the name of a bundled table."""
    failure = None
    for entry in registry.entries("importer"):
        try:
            with naming(path):
                answer = entry.configured()(Source(path))
        except PluginError as error:  # It only matters if no other importer knows the file.
            failure = error
            continue
        if answer is None:
            continue
        if not isinstance(answer, list | tuple) or not all(map(_is_record, answer)):
            raise PluginError(f"{entry} must return None or a list of Record with finite numbers")
        return list(answer)
    if failure:
        raise failure
    if path.is_dir():
        raise InputError(f"{path}: holds no result.json at any depth; give a run's or a sweep's folder")
    if path.exists():
        raise InputError(f"{path}: no importer recognises this; give a run's folder or a .csv result table")
    raise InputError(f"{path}: no such file or folder")


def _is_record(item: object) -> bool:
    return isinstance(item, Record) and all(
        value is None or (isinstance(value, int | float) and math.isfinite(value))
        for value in (item.cost, item.seconds, item.lower_bound)
    )
