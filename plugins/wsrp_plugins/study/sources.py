"""Gathering results from the paths given, and keeping apart those that must not be ranked together."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from wsrp_framework import InputError, PluginError, Record, Source
from wsrp_framework.toolkit import naming
from wsrp_plugins.study.entries import evaluation_of
from wsrp_plugins.study.runs import Run, job_files, read_failure, read_run, split_by_budget, split_by_term_data


@dataclass(frozen=True)
class Group:
    """Results whose instances can be matched with each other."""

    name: str  # Fit for a folder.
    title: str
    records: list[Record]
    failures: list[str] = field(default_factory=list)
    evaluation: str = ""  # The custom evaluation whose figures the costs are.
    is_ranked: bool = True


def gather(paths: Iterable[Path], importers: list[Callable[..., Any]]) -> list[Group]:
    records: list[Record] = []
    jobs: dict[Path, Path] = {}  # By real path, so that a run named twice counts once.
    for path in {path.resolve(): path for path in paths}.values():
        found = [path] if path.name == "result.json" and path.is_file() else list(job_files(path))
        jobs |= {job.resolve(): job for job in found}
        if not found:
            records += _imported(path, importers)
    records[:0] = [read_run(job) for job in jobs.values() if job.name == "result.json"]
    failures = [read_failure(job) for job in jobs.values() if job.name == "failure.json"]
    if all(record.cost is None for record in records):
        cause = f"all {len(failures)} jobs failed, such as {failures[0]}" if failures else "no cost is given"
        raise InputError(f"there is nothing to compare: {cause}")
    return _grouped(split_by_term_data(records), failures)


def _grouped(records: list[Record], failures: list[str]) -> list[Group]:
    unranked: list[Record] = []
    # By evaluation; or by publication and evaluation.
    matched: defaultdict[str, list[Record]] = defaultdict(list)
    named: defaultdict[tuple[str, str], list[Record]] = defaultdict(list)
    for record in records:
        if isinstance(record, Run) and record.lacks_figure:
            unranked.append(record)
        elif record.fingerprint:
            matched[evaluation_of(record)].append(record)
        else:
            named[record.credit, evaluation_of(record)].append(record)
    groups = [
        _group("evaluation" if evaluation else "runs", "Runs", evaluation, split_by_budget(found))
        for evaluation, found in sorted(matched.items())
    ]
    for (credit, evaluation), found in sorted(named.items(), key=lambda item: bool(item[0][0])):
        name, title = ("published", f"Published results: {credit}") if credit else ("imported", "Imported tables")
        groups.append(_group(name, title, evaluation, found))
    if unranked:
        title = "Runs that did not store their evaluation's figure"
        groups.append(Group("unranked", title, split_by_budget(unranked), is_ranked=False))
    uses: Counter[str] = Counter()
    for position, group in enumerate(groups):
        uses[group.name] += 1
        name = f"{group.name}{uses[group.name]}" if uses[group.name] > 1 else group.name
        groups[position] = replace(group, name=name, failures=[] if position else failures)
    return groups


def _group(name: str, title: str, evaluation: str, records: list[Record]) -> Group:
    title = f"{title}, by the evaluation {evaluation}" if evaluation else title
    return Group(name, title, records, evaluation=evaluation)


def _imported(path: Path, importers: list[Callable[..., Any]]) -> list[Record]:
    """The first importer's answer. A path that does not exist may be the name of a bundled table."""
    failure = None
    for importer in importers:
        try:
            with naming(path):
                answer = importer(Source(path))
        except PluginError as error:  # It only matters if no other importer knows the file.
            failure = error
            continue
        if answer is None:
            continue
        if not isinstance(answer, list | tuple) or not all(map(_is_record, answer)):
            raise PluginError(f"{importer} must return None or a list of Record with finite numbers")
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
