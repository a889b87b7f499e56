"""Solving from Python, without Hydra."""

import datetime as dt
import inspect
import logging
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, ParamSpec

from wsrp_framework.base import PROJECT
from wsrp_framework.base.errors import InputError
from wsrp_framework.base.files import user_path
from wsrp_framework.base.numpy_values import plain_model
from wsrp_framework.base.reuse import reusable, reusing
from wsrp_framework.engine.run import PreparedRun
from wsrp_framework.engine.stepping import Observer, SteppedRun
from wsrp_framework.io.dating import dated
from wsrp_framework.io.migrations import recorded_terms
from wsrp_framework.io.storage import load_for_run
from wsrp_framework.loading.registry import PluginSource, Registry
from wsrp_framework.loading.terms import joined
from wsrp_framework.model.explain import reasons
from wsrp_framework.model.explain.openings import Candidate
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring.scorer import check_references
from wsrp_framework.model.timing.plan_mode import Orders, TimedPlan, timed, untimed
from wsrp_framework.model.validation.faults import validate
from wsrp_framework.replanning.opening import Start
from wsrp_framework.replanning.record_files import RECORD, joined_record, stored_record
from wsrp_framework.replanning.reviewing import reviewed
from wsrp_framework.replanning.weeks.record import AnyRecord, WeekRecord
from wsrp_framework.results.result import Result
from wsrp_framework.settings.schema import NEXT, Settings, selected
from wsrp_framework.settings.variants import settings_of

Arguments = ParamSpec("Arguments")

COMPILING = "Compiling for this machine. It happens once, and does not count as search time."


class Run(SteppedRun):
    """A run that can be stepped, watched and stopped. It takes what `solve` takes, and has not begun to search."""

    def __init__(
        self,
        instance: Instance | str | Path,
        variant: str | Path | None = None,
        *,
        seconds: float | None = None,
        generations: int | None = None,
        evaluations: int | None = None,
        stagnation: int | None = None,
        seed: int | None = None,
        threads: int | None = None,
        start: AnyRecord | Plan | str | Path | None = None,
        week: str | dt.date | None = None,
        now: str | float | None = None,
        settings: Mapping[str, Any] | None = None,
        plugins: Iterable[PluginSource] = (),
        observer: Observer | None = None,
        checkpoint: str | Path | None = None,
    ) -> None:
        named = {
            "stop.seconds": seconds,
            "stop.generations": generations,
            "stop.evaluations": evaluations,
            "stop.stagnation": stagnation,
            "seed": seed,
            "threads": threads,
            "week": week and str(week),
            "now": now,
        }
        overrides = {**(settings or {}), **{key: value for key, value in named.items() if value is not None}}
        parsed = settings_of(variant or overrides.pop("variant", None), overrides)
        instance, start = plain_model(instance), start if isinstance(start, AnyRecord) else plain_model(start)
        self._prepared = prepare(instance, start or parsed.start, parsed, _sources(parsed, plugins))
        self._observers = [observer] if observer else []
        self._checkpoint = None if checkpoint is None else Path(checkpoint)
        super().__init__(self._prepared.search, self._solve)

    def _solve(self, watchers: Sequence[Observer] = ()) -> Result:
        result = self._prepared.execute([*self._observers, *watchers], _announce, self._checkpoint)
        if self._checkpoint and result.stop_reason != "interrupted":
            from wsrp_framework.engine.checkpoint.archive import discard_checkpoint

            discard_checkpoint(self._checkpoint)
        return result


def _taking(maker: Callable[Arguments, Run]) -> Callable[[Callable[..., Result]], Callable[Arguments, Result]]:
    """Gives a function the parameters of `Run`, for `help` and for type checkers, so that they are written once."""

    def signed(function: Callable[..., Result]) -> Callable[Arguments, Result]:
        vars(function)["__signature__"] = inspect.signature(maker).replace(return_annotation=Result)
        return function

    return signed


@_taking(Run)
def solve(*arguments: Any, **keywords: Any) -> Result:
    """Plan a day or a week.

    `variant` is a name or a YAML file.
    `start` is the day's record, or a plan, a roster or a run's folder, with which its record is read.
    `week` is the first date of the week to plan, or "next". From an earlier week's `start`, it keeps carers and times.
    With `now`, a time such as "11:00" or "Wed 11:00", the stops of `start` that began earlier are kept as they were.
    `settings` takes any other key of the command line, such as {"crossover": "hux"}. `plugins` are .py files,
    or modules or objects with hooks. With `checkpoint`, the run saves itself to that file and resumes from it.
    Ctrl-C ends the search early and returns the best plan so far.
    """
    return Run(*arguments, **keywords)._solve()  # Nobody can watch it, so no plan is built ahead.


def best_times(
    instance: Instance,
    orders: Plan | Orders,
    *,
    workers: Iterable[str] | None = None,
    plugins: Iterable[PluginSource] = (),
) -> TimedPlan:
    """Plan mode: the best starts for each worker's visits in the given order, and the rules that they then break.

    `orders` is a plan, or each worker's list of visits' ids and stops. A stop keeps its start if it is pinned, or if
    no other is better. With `workers`, every other route keeps the starts that it has.
    """
    plan = plain_model(orders) if isinstance(orders, Plan) else untimed(orders)
    chosen = None if workers is None else {workers} if isinstance(workers, str) else set(workers)
    if chosen is not None and instance.week:  # A person stands for all their shifts.
        shifts = {one.id for one in instance.workers if one.person in chosen}
        chosen = chosen.difference(instance.people) | shifts
    return timed(joined(instance, plugins), plan, chosen)


def candidates(
    instance: Instance,
    plan: Plan,
    visit: str,
    *,
    replacing: str | None = None,
    start: float | None = None,
    plugins: Iterable[PluginSource] = (),
) -> list[Candidate]:
    """The workers who could make a visit while all other stops stay, the cheapest first; then what stops the rest.

    `replacing` is the one to take off it first: by default, the only worker of a visit that is fully staffed.
    With `start`, only that time is tried.
    """
    check_references(instance, plan)
    return reasons.candidates(joined(instance, plugins), plan, visit, replacing, start)


def review(
    instance: Instance,
    record: AnyRecord,
    *,
    settings: Mapping[str, Any] | None = None,
    plugins: Iterable[PluginSource] = (),
) -> Result:
    """The record's plan as it stands, with its broken rules and its changes. Saving the result publishes it."""
    parsed = settings_of(None, settings or {})
    sources = _sources(parsed, plugins)
    registry = Registry(sources) if sources or instance.terms else _installed_plugins()
    return reviewed_result(_plain_day(instance), record, with_ids(parsed, instance), registry)


@cache
def _installed_plugins() -> Registry:
    """Finding them again would take a third of a small day's review."""
    return Registry()


@reusable(1)
def _plain_day(instance: Instance) -> Instance:
    plain: Instance = plain_model(instance)
    return plain


@reusing()
def reviewed_result(day: Instance, record: AnyRecord, settings: Settings, registry: Registry) -> Result:
    found, plan, scored = reviewed(day, record, settings, registry)
    return Result(**found.outcome(found.instance, plan), score=scored, variant="review", stop_reason="finished")


def prepare(
    instance: Instance | str | Path, start: Start | str | Path, settings: Settings, plugins: list[PluginSource]
) -> PreparedRun:
    registry = Registry(plugins)
    path = user_path(start) if isinstance(start, str | Path) else None
    stored = stored_record(path) if path else start if isinstance(start, AnyRecord) else None
    instance = load_day(instance, stored, settings, plugins)
    if isinstance(start, str | Path):
        start = joined_record(stored, user_path(start), instance, plugins)
    if path and stored is None:
        instance = replace(instance, notes=(*instance.notes, *_forgotten(path, instance, settings)))
    return PreparedRun(instance, start, with_ids(settings, instance), registry)


def _sources(settings: Settings, plugins: Iterable[PluginSource]) -> list[PluginSource]:
    return [*settings.plugins, *([plugins] if isinstance(plugins, str | Path) else plugins)]


def with_ids(settings: Settings, day: Instance) -> Settings:
    if day.week:  # Its names may be followed by days, and are read with those.
        return settings
    workers = {name: _ids(getattr(settings, name), day.worker_by_id) for name in ("absent", "back")}
    visits = {name: _ids(getattr(settings, name), day.clients) for name in ("made", "missed", "pin", "unpin")}
    named: dict[str, Any] = workers | visits
    return replace(settings, **named)


def load_day(
    given: Instance | str | Path, record: AnyRecord | None, settings: Settings, plugins: list[PluginSource]
) -> Instance:
    """The day, or the week that the settings or the record name."""

    def read(week: str | None) -> Instance:
        if isinstance(given, Instance):
            if given.origin and given.week and week not in (None, given.date):  # Its leave and fortnights are settled.
                raise InputError(
                    f"{given.name!r} was read for another week; give its path, or load it with week={week!r}"
                )
            return given if week is None else dated(validate(given), week)
        if record and record.rules.drops_terms:  # A term that the record has dropped needs no plugin.
            day = load_for_run(given, plugins, True, settings.columns, week)
            if record.is_of(day) or day.week:
                return day
        return load_for_run(given, plugins, settings.drops_terms, settings.columns, week)

    last = record if isinstance(record, WeekRecord) and record.date else None
    if settings.week == NEXT:
        if last:
            return read(_week_after(str(last.date)))
        if (day := read(None)).week is None:
            raise InputError(f"week=next is given, but {day.name!r} is one day")
        return read(_week_after(day.date)) if day.date else day
    if settings.week is None and last and last.is_moved:
        with suppress(InputError):  # A file that has no date may need one to be read at all.
            if (day := read(None)).week is None or (day.date or "") >= str(last.date):
                return day
        return read(last.date)
    return read(settings.week)


def _week_after(date: str) -> str:
    return (dt.date.fromisoformat(date) + dt.timedelta(weeks=1)).isoformat()


def _forgotten(start: Path, instance: Instance, settings: Settings) -> list[str]:
    """What a plan that has no record cannot tell."""
    alone = f"{start.name} has no {RECORD} with it, so no earlier absence, move by hand or weight is known."
    try:
        recorded = recorded_terms(start)
    except InputError as error:
        return [alone, f"The start plan's terms, if it had any, are unknown: {error}."]
    missing = sorted(recorded.keys() - {*instance.term_names, *selected(settings.terms), *settings.weights})
    return [alone] + [
        f"The start plan was made with the term {name!r}, which this run leaves out. "
        f"To keep it, add {recorded[name].words(name)}."
        for name in missing
    ]


def _ids(given: tuple[str, ...], known: Collection[str]) -> tuple[str, ...]:
    """A comma parts two ids, unless it is part of one, as in `Lee, Ann`."""
    if all(name in known for name in given):
        return given
    parts = tuple(part.strip() for name in given for part in ([name] if name in known else name.split(",")))
    return next(((name,) for name in known if tuple(part.strip() for part in name.split(",")) == parts), parts)


@cache
def _announce() -> None:
    logging.getLogger(PROJECT).warning(COMPILING)
