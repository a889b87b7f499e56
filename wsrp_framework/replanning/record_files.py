"""Reading a run's folder, its plan or its edited roster together with the day's record, and writing a record."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from wsrp_framework.base.errors import InputError
from wsrp_framework.base.files import Source, read_json, user_path, write_json
from wsrp_framework.io.folders.manifest import MANIFEST, PLAN, RESULT, TRACE, edited_files, read_manifest
from wsrp_framework.io.folders.transaction import settle
from wsrp_framework.io.storage import load_plan, naming, recognised_plan
from wsrp_framework.loading.registry import PluginSource
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.replanning.edits import edited, is_same_plan, merged
from wsrp_framework.replanning.opening import refuse_another_kind
from wsrp_framework.replanning.record import DayRecord
from wsrp_framework.replanning.record_json import is_record, record_from_json, record_to_json
from wsrp_framework.replanning.weeks.record import AnyRecord, WeekRecord

RECORD = "record.json"


def load_record(path: str | Path, day: Instance, *, plugins: Iterable[PluginSource] = ()) -> AnyRecord:
    """From a record's file, a run's folder, or a plan or roster, whose edits become moves by hand.

    A plan that has no record beside it is taken to be what the workers were handed.
    """
    path = user_path(path)
    return joined_record(stored_record(path), path, day, list(plugins))


def save_record(record: AnyRecord, path: str | Path) -> None:
    write_json(user_path(path), record_to_json(record))


def stored_record(path: Path) -> AnyRecord | None:
    """The record that this file is, or that goes with this file or folder."""
    settle(path if path.is_dir() else path.parent)
    if not _is_record(path):
        path = (path if path.is_dir() else path.parent) / RECORD
    if not path.is_file():
        return None
    document = read_json(path)
    if path.name == RECORD and not (isinstance(document, dict) and "format" in document):
        return None  # Some other program's.
    with naming(path):
        return record_from_json(document)


def joined_record(record: AnyRecord | None, path: Path, day: Instance, plugins: list[PluginSource]) -> AnyRecord:
    """The stored record, with the plan that `path` stands for."""
    if record is not None and _is_record(path):
        return record
    return with_plan(record, *plan_at(path, day, plugins), day)


def with_plan(record: AnyRecord | None, plan: Plan, notes: list[str], day: Instance) -> AnyRecord:
    refuse_another_kind(day, plan)
    if record is not None and isinstance(record, WeekRecord) != bool(day.week):
        record = None  # It is another run's.
    if record is None or (None not in (plan.date, record.date) and plan.date != record.date):
        record = (WeekRecord if day.week else DayRecord).following(day, plan)
    elif isinstance(record, WeekRecord):
        record = record.edited(plan, day)
    elif record.is_of(day):
        record = edited(record, plan, day)
    else:
        record = replace(record, plan=plan)
    return replace(record, notes=tuple(notes))


def with_edits(record: AnyRecord, before: Plan, after: Plan, day: Instance) -> AnyRecord:
    """What differs between two saves of a roster becomes moves by hand. The record's other visits stay as they are."""
    return with_plan(record, merged(record.plan, before, after), [], day)


def plan_at(path: Path, day: Instance, plugins: list[PluginSource]) -> tuple[Plan, list[str]]:
    """A folder stands for its edited roster, if it has one. Also gives notes on which file was read."""
    plan = load_plan(path, day, plugins=plugins)
    if not path.is_dir():
        is_listed = path.name in read_manifest(path.parent).hashes and (path.parent / MANIFEST).is_file()
        others = [one.name for one in _edited(path.parent) if one != path] if is_listed else []
        return plan, [f"{name} was edited too, but only {path.name} is read." for name in others]
    edits: dict[str, Plan] = {}
    for file in _edited(path):
        try:
            found = recognised_plan(file, day, plugins)
        except InputError as error:
            raise InputError(f"{error}\nMend it, or name another file in {path} in place of the folder") from error
        if found is not None and (file.name == PLAN or not is_same_plan(found, plan)):
            edits[file.name] = found
    if not (path / MANIFEST).is_file():  # Nothing tells whether it was edited, so a roster that differs is the edit.
        edits.pop(PLAN, None)
        # Those releases wrote every past visit as pinned in a roster, so pins alone tell least.
        edits = {name: one for name, one in edits.items() if one.teams() != plan.teams()} or edits
    names = list(edits)
    if differing := [name for name in names if not is_same_plan(edits[name], edits[names[0]])]:
        raise InputError(f"{path}: {names[0]} and {differing[0]} were both edited, and disagree; name the one to use")
    return (edits[names[0]], [f"{names[0]} was edited, so it is the plan that is read."]) if names else (plan, [])


def _edited(folder: Path) -> list[Path]:
    """Those of the run's files that may hold an edited plan."""
    files = [file for file in edited_files(folder) if file.parent == folder and file.name != TRACE]
    if not (folder / MANIFEST).is_file():
        # Such a release wrote NAME-new beside a locked file, and left old rosters beside a run that had none.
        result = Source(folder / RESULT).json
        is_bare = isinstance(result, dict) and result.get("report") is False
        files = [file for file in files if not (is_bare or any(folder.glob(f"{file.stem}-new*{file.suffix}")))]
    return [file for file in files if file.suffix != ".json" or file.name == PLAN]


def _is_record(path: Path) -> bool:
    return is_record(Source(path).json)
