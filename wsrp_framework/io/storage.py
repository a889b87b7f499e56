"""Loading and saving instances and plans: JSON here, every other format through its plugin."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from wsrp_framework.base.errors import InputError, PluginError
from wsrp_framework.base.files import Source, user_path, write_json
from wsrp_framework.base.numpy_values import plain_model
from wsrp_framework.base.wording import condensed
from wsrp_framework.io import migrations, standins
from wsrp_framework.io.dating import dated, first_date
from wsrp_framework.io.folders.transaction import settle
from wsrp_framework.loading.registry import PluginSource, Registry
from wsrp_framework.loading.terms import joined, without_terms
from wsrp_framework.model.clock_changes import by_the_wall_clock, in_real_minutes, plan_in_real_minutes
from wsrp_framework.model.formats.expect import flag
from wsrp_framework.model.formats.instance_json import instance_from_json, instance_to_json
from wsrp_framework.model.formats.plan_json import plan_from_json, plan_to_json
from wsrp_framework.model.formats.week_json import week_from_json, week_to_json
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.validation.doubts import with_slips
from wsrp_framework.model.validation.faults import validate
from wsrp_framework.model.validation.penalties import with_outranking_weights

_REAL_MINUTES = "real_minutes"  # In a day's JSON: its times are not readings of the wall clock, where the two differ.


def load_instance(
    name: str | Path, *, plugins: Iterable[PluginSource] = (), columns: str | Path | None = None, week: object = None
) -> Instance:
    """A bundled stand-in by name, or a file or folder in any format that a reader recognises.

    `columns` is a mapping file, which says what a spreadsheet's headings and values mean.
    `week` is the first date of the week to read from a week's file, if that is not its own.
    """
    return load_for_run(name, plugins, False, columns, None if week is None else first_date(week))


def load_for_run(
    name: str | Path,
    plugins: Iterable[PluginSource],
    drops_terms: bool,
    columns: str | Path | None = None,
    week: str | None = None,
) -> Instance:
    """A term that the run drops needs no plugin."""
    instance = _read_instance(name, plugins, columns, week)
    if week is not None:
        with naming(user_path(name)):
            instance = dated(instance, week)
    return joined(without_terms(instance) if drops_terms else instance, plugins)


def _read_instance(
    name: str | Path, plugins: Iterable[PluginSource], columns: str | Path | None, week: str | None
) -> Instance:
    path = user_path(name)
    if isinstance(name, str) and name.upper() in standins.SIZES and not shadows_a_name(path):
        return standins.stand_in(name.upper())
    if not path.exists():
        raise InputError(f"{name}: no such file or folder. Give a path, or a bundled name from A01 to F07")
    source = Source(path, None if columns is None else user_path(columns), week)
    with naming(path):
        if not _is_ours(source):
            found = _ask(Registry(plugins), "reader", Instance, source)
            if found is not None:
                read, origin = found
                read = replace(migrations.day_with_own_names(read), origin=origin, notes=tuple(condensed(read.notes)))
                return in_real_minutes(with_slips(validate(read)))
        if source.json is None:
            raise InputError("no reader recognises this; give JSON, an .xlsx workbook or a folder of CSV files")
        return _from_json(migrations.with_own_names(source.json), path.stem)


def _from_json(document: Any, name: str) -> Instance:
    is_real = isinstance(document, dict) and flag(document.pop(_REAL_MINUTES, False), _REAL_MINUTES)
    if isinstance(document, dict) and str(document.get("format")).startswith("wsrp-week-"):
        instance, sample = week_from_json(document, name)
        instance = replace(validate(instance), notes=with_slips(sample, about_weights=False).notes)
    else:
        instance = validate(instance_from_json(document, name))
    instance = with_slips(with_outranking_weights(instance, document.get("weights") or ()))
    return instance if is_real else in_real_minutes(instance)


def shadows_a_name(path: Path) -> bool:
    """Whether this is the user's own day, which wins over a bundled name. A run's folder is not."""
    return path.is_file() or (path.is_dir() and any("visits" in item.name.lower() for item in path.iterdir()))


def load_plan(path: str | Path, instance: Instance, *, plugins: Iterable[PluginSource] = ()) -> Plan:
    """A plan from a file in any format that a plan reader recognises, or from a run's folder."""
    path = user_path(path)
    settle(path if path.is_dir() else path.parent)
    if path.is_dir():
        path = migrations.plan_in(path)
    if not path.exists():
        raise InputError(f"{path}: no such file")
    if (plan := recognised_plan(path, instance, plugins)) is None:
        raise InputError(f"{path}: no reader recognises this as a plan; give a plan.json or a roster")
    return plan


def recognised_plan(path: Path, instance: Instance, plugins: Iterable[PluginSource]) -> Plan | None:
    source = Source(path)
    with naming(path):
        if not _is_ours(source) and (found := _ask(Registry(plugins), "plan_reader", Plan, source, instance)):
            plan: Plan = found[0]
            return plan
        if source.json is None:
            return None
        plan = plan_from_json(source.json)
    return plan_in_real_minutes(instance, plan) if instance.timezone and migrations.is_by_the_wall_clock(path) else plan


def save_instance(instance: Instance, path: str | Path, *, plugins: Iterable[PluginSource] = ()) -> None:
    """Write an instance in the format that the path's ending asks for."""
    instance, path = plain_model(instance), user_path(path)
    shown = by_the_wall_clock(instance)
    if path.suffix.lower() == ".json":
        document = week_to_json(instance) if instance.week else instance_to_json(instance)
        write_json(path, document | ({} if shown is instance else {_REAL_MINUTES: True}))
    elif shown is not instance and in_real_minutes(shown) != instance:
        raise InputError(f"{path}: the day has a time in the hour that the clocks repeat, which only .json can hold")
    elif not any(entry.configured()(shown, path) for entry in Registry(plugins).entries("exporter")):
        raise InputError(f"{path}: unknown format; end the name in .json or .xlsx, or name a folder for CSV")


def save_plan(plan: Plan, path: str | Path) -> None:
    write_json(user_path(path), plan_to_json(plain_model(plan)))


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Make sure that an input error raised in the block names the file."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(path)):
            raise
        raise InputError(f"{path}: {error}") from error


def _is_ours(source: Source) -> bool:
    return isinstance(source.json, dict) and str(source.json.get("format")).startswith("wsrp-")


def _ask(registry: Registry, role: str, kind: type, *arguments: Any) -> tuple[Any, str] | None:
    """The first reader's answer and its name. A broken reader only matters if no other knows the file."""
    failure = None
    for entry in registry.entries(role):
        try:
            answer = entry.configured()(*arguments)
        except PluginError as error:
            failure = error
            continue
        if isinstance(answer, kind):
            return plain_model(answer), entry.operator.name
        if answer is not None:
            failure = PluginError(f"{entry} must return {kind.__name__} or None, not {type(answer).__name__}")
    if failure:
        raise failure
    return None
