"""What a run's folder holds. `folders/` sees to it that it changes whole or not at all."""

import csv
import hashlib
import io
import json
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from wsrp_framework.base.errors import InputError, SaveError, WsrpError
from wsrp_framework.base.files import write_json, write_text
from wsrp_framework.base.signals import deferring_signals
from wsrp_framework.contract.snapshot import Snapshot
from wsrp_framework.io.folders.manifest import ADJUSTED, PLAN, RESULT, TRACE, read_manifest
from wsrp_framework.io.folders.transaction import Swap, commit, drafting, set_aside
from wsrp_framework.io.storage import save_instance, save_plan
from wsrp_framework.loading.parts import Entry
from wsrp_framework.loading.registry import PluginSource, Registry
from wsrp_framework.loading.terms import Builder
from wsrp_framework.model.formats.disclosure import disclosed
from wsrp_framework.model.instance import Instance
from wsrp_framework.replanning.record_files import RECORD, save_record
from wsrp_framework.results.result import Result


class Saved(NamedTuple):
    files: list[str]  # This run's, with a folder in place of what it holds.
    swap: Swap


def save_run(
    result: Result,
    folder: Path,
    report: bool,
    plugins: Iterable[PluginSource],
    *,
    with_instance: bool = False,
    fields: Mapping[str, Any] | None = None,
    inputs: Iterable[Path] = (),
    write_more: Callable[[Path], None] = lambda draft: None,
) -> Saved:
    """`fields` are added to result.json. `inputs` are files that the run read, which are never deleted."""
    registry = Registry(plugins)
    entries = registry.entries("output") + (registry.entries("report") if report else [])
    document = {**result._document(), "report": report, "term_plugins": _term_plugins(result), **(fields or {})}
    writers: list[Callable[[Path], None]] = [partial(_write_own, result, document, with_instance), write_more]
    writers += [partial(_write_plugins, result, entry) for entry in entries]
    with deferring_signals(), drafting(folder) as draft:
        errors = [error for write in writers for error in _errors(write, draft)]
        errors += _errors(partial(_write_record, result, report and not errors), draft)
        failures = [str(error).partition("\n")[0].replace(str(draft), str(folder)) for error in errors]
        if not (draft / PLAN).is_file():
            raise SaveError(f"{next(iter(failures), f'a plugin removed {PLAN}')}. Nothing was saved in {folder}")
        files = sorted(path.name for path in draft.iterdir() if not path.name.startswith("."))
        if failures and read_manifest(folder).hashes:  # Part of a run must not push a whole one out.
            raise _set_aside(folder, failures[0])
        try:
            swap = commit(folder, subject_of(result.instance, result.fingerprint, result.settings), inputs)
        except InputError as error:
            raise _set_aside(folder, str(error)) if draft.is_dir() else SaveError(str(error)) from error
        if failures:
            raise SaveError(f"{failures[0]}. The run is INCOMPLETE: {folder} has only {', '.join(files)}")
    return Saved(files, swap)


def subject_of(instance: Instance, fingerprint: str, settings: Mapping[str, Any]) -> str:
    """A run may replace only one of the same day, under the same rules and limits."""
    told = [instance.name, instance.date, fingerprint, settings.get("stop")]
    return hashlib.sha256(json.dumps(told, sort_keys=True).encode()).hexdigest()[:16]


def _set_aside(folder: Path, cause: str) -> SaveError:
    return SaveError(f"{cause}. {folder} is as it was, and so OUT OF DATE; this run's files are in {set_aside(folder)}")


def _errors(write: Callable[[Path], None], draft: Path) -> list[WsrpError]:
    try:
        write(draft)
    except WsrpError as error:  # The other files may still work.
        return [error]
    return []


def _write_plugins(result: Result, entry: Entry, draft: Path) -> None:
    entry.configured()(result, draft)


def _write_own(result: Result, document: Mapping[str, Any], with_instance: bool, draft: Path) -> None:
    save_plan(result.plan, draft / PLAN)
    write_json(draft / RESULT, document)
    table = io.StringIO()
    csv.writer(table, lineterminator="\n").writerows([Snapshot._fields, *result.trace])
    write_text(draft / TRACE, table.getvalue())
    if with_instance:
        save_instance(disclosed(result.instance, result.plan), draft / ADJUSTED)


def _write_record(result: Result, is_handed_out: bool, draft: Path) -> None:
    if result.record is not None:
        save_record(result.published if is_handed_out else result.record, draft / RECORD)


def _term_plugins(result: Result) -> dict[str, str]:
    builders = {name: result.instance.term_builders.get(name) for name in result.instance.terms}
    return {name: builder.part.entry.source for name, builder in builders.items() if isinstance(builder, Builder)}
