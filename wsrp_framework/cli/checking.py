"""What `wsrp check` scores, and under which facts, terms and weights."""

import math
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

from wsrp_framework.api import load_day, review, reviewed_result, with_ids
from wsrp_framework.base.errors import ConfigError, InputError, unknown
from wsrp_framework.base.files import Source, storable, user_path
from wsrp_framework.cli.hydra import overrides
from wsrp_framework.io.folders.manifest import ADJUSTED
from wsrp_framework.io.migrations import RecordedTerm, recorded_terms
from wsrp_framework.io.storage import naming
from wsrp_framework.loading.registry import PluginSource, Registry
from wsrp_framework.loading.terms import with_terms
from wsrp_framework.model.formats.plan_json import FORMAT, WEEK_FORMAT, plan_from_json
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan, Route
from wsrp_framework.model.scoring.scorer import Score, score
from wsrp_framework.model.timing.plan_mode import TimedPlan, timed
from wsrp_framework.model.validation.doubts import without_outdated_doubts
from wsrp_framework.model.validation.faults import validate
from wsrp_framework.replanning.adjusting import reweighted
from wsrp_framework.replanning.record import DayRecord, recognised
from wsrp_framework.replanning.record_files import joined_record, plan_at, stored_record, with_plan
from wsrp_framework.replanning.reviewing import is_cancelled, reviewed, without_cancelled
from wsrp_framework.replanning.rules_in_force import missing_plugin
from wsrp_framework.replanning.weeks.record import AnyRecord, record_of
from wsrp_framework.results.result import Result
from wsrp_framework.settings.schema import Settings, selected
from wsrp_framework.settings.variants import settings_of

_KEYS = (
    *("columns", "plugins", "term", "weights", "variant"),
    *("week", "now", "absent", "back", "made", "missed", "late_limit"),
)


class Checked(NamedTuple):
    instance: Instance
    plan: Plan
    score: Score
    cancelled: dict[str, list[str]]  # The workers of each visit that the plan has and the day lacks.
    timed: TimedPlan | None  # If its starts were found here.
    record: AnyRecord


def settings_from(words: list[str]) -> tuple[Settings, bool]:
    """The settings that these words of a run's command line give, and whether they choose the terms."""
    values: dict[str, Any] = {}
    for word in overrides.unbroken(words):
        key, text = overrides.split(word) or ("", "")
        if not key:
            raise ConfigError(f"cannot read {word!r}: after the instance and the plan, write KEY=VALUE")
        if key.partition(".")[0] not in _KEYS:
            raise ConfigError(f"check: {unknown('setting', key, _KEYS)}")
        values[key] = text if key in ("variant", "columns") else overrides.value_of(word)
    return settings_of(values.pop("variant", None), values), "term" in values


class Check:
    """A plan's file, and the day and the record that it is judged by."""

    def __init__(self, name: str, path: Path, settings: Settings, is_chosen: bool, plugins: list[PluginSource]) -> None:
        self._path, self._is_chosen, self._plugins = user_path(path), is_chosen, plugins
        # The day as a run solved it has that run's facts and rules in it already.
        self._stored = None if Path(name).name == ADJUSTED else stored_record(self._path)
        self._day, self._registry = load_day(name, self._stored, settings, plugins), Registry(plugins)
        self._settings = with_ids(settings, self._day)
        has_news = settings.now or settings.absent or settings.back or settings.made or settings.missed
        self._has_facts = bool(has_news) or (self._stored is not None and self._stored.is_of(self._day))

    def checked(self, retimes: bool) -> Checked:
        """A plan that lacks a start is timed first, and with `retimes` so is any."""
        with naming(self._path):
            orders = _orders(Source(self._path).json)
            if orders is None and not retimes:
                return self._judged()
            if orders is None:
                day, orders, _, cancelled, _, record = self._judged()
                # A move by hand to another worker pins its stop, but has set no time.
                free = {visit for visit, is_timed in record.moved.items() if not is_timed}
            else:
                day = self._judged(self._stored.plan if self._stored and self._has_facts else Plan()).instance
                cancelled, free = {}, set()
                if _is_known(self._day, orders):  # Or else timing it names the stranger.
                    orders, cancelled = without_cancelled(day, orders)
            found = timed(day, orders, unpinned=free)
            return self._judged(found.plan)._replace(cancelled=cancelled, timed=found)

    def published(self, found: Checked) -> Result:
        """As a result, whose saving writes the roster, the sheets and the record."""
        if not self._has_facts:
            return review(found.instance, found.record, plugins=self._plugins)
        return reviewed_result(self._day, found.record, self._settings, self._registry)

    def _judged(self, given: Plan | None = None) -> Checked:
        """The file's plan, or this one in its place."""
        day, path, stored, settings = self._day, self._path, self._stored, self._settings
        if self._has_facts:
            record = (
                joined_record(stored, path, day, self._plugins) if given is None else with_plan(stored, given, [], day)
            )
            found, plan, scored = reviewed(day, record, settings, self._registry)
            teams = (found.earlier or plan).teams()
            cancelled = {visit: list(teams[visit]) for visit in teams if is_cancelled(found.instance, visit)}
            return Checked(found.instance, plan, scored, cancelled, None, record)
        plan, notes = plan_at(path, day, self._plugins) if given is None else (given, [])
        day = replace(day, notes=(*day.notes, *notes))
        if stored is None:
            day = _with_rules(day, path, settings, self._is_chosen, self._registry)
        else:
            day = reweighted(day, replace(settings, drops_terms=False), self._registry)
        plan, cancelled = plan if day.week else recognised(DayRecord.of(day, plan), day).plan, {}
        is_roster = path.is_file() and Source(path).json is None  # It outlives changes to the day.
        if is_roster or _is_known(day, plan):
            plan, cancelled = without_cancelled(day, plan)
        return Checked(day, plan, score(day, plan), cancelled, None, record_of(day, plan))


def _is_known(day: Instance, plan: Plan) -> bool:
    """Whether the day's file has each of its visits, if only as cancelled or on another day of the week."""
    return all(visit in day.clients or not is_cancelled(day, visit) for visit in plan.teams())


def _orders(document: Any) -> Plan | None:
    """The plan, if this is one of ours in which some stop has no start. Such a stop is given NaN."""
    try:
        stops = [stop for route in document["routes"] for stop in route["stops"]]
        lacking = [stop.get("start") is None for stop in stops]
    except (TypeError, KeyError, AttributeError):
        return None  # It is some other file, or its reader will say what is wrong.
    if document.get("format") not in (FORMAT, WEEK_FORMAT) or not any(lacking):
        return None
    for stop in compress(stops, lacking):
        stop["start"] = 0
    plan, flags = plan_from_json(document), iter(lacking)
    untimed = (tuple(replace(s, start=math.nan) if next(flags) else s for s in route.stops) for route in plan.routes)
    return Plan(tuple(map(Route, (route.worker for route in plan.routes), untimed)), is_week=plan.is_week)


def _with_rules(instance: Instance, plan: Path, settings: Settings, is_chosen: bool, registry: Registry) -> Instance:
    """For a run that left no record: the day with the terms that its result names, and then what the settings say."""
    try:
        recorded = {name: term for name, term in recorded_terms(plan).items() if name not in instance.term_names}
    except InputError as error:
        if not is_chosen:
            raise InputError(f"{error}. To check the plan without it, name the terms, or add term=none") from error
        recorded = {}
    kept = {name: term for name, term in recorded.items() if not is_chosen or name in selected(settings.terms)}
    options = {name: _options(name, term, registry) for name, term in kept.items() if not term.is_working_rule}
    weights = {name: term.weight for name, term in kept.items()}
    notes = [f"The plan's run had the term {name!r}, which is {_fate(name in kept)}." for name in recorded]
    instance = with_terms(instance, registry, options)
    counted = replace(instance, weights=instance.weights.updated(weights), notes=(*instance.notes, *notes))
    counted = without_outdated_doubts(instance, validate(counted)) if weights else counted
    return reweighted(counted, replace(settings, drops_terms=False), registry)  # Loading has dropped the day's own.


def _fate(is_kept: bool) -> str:
    return "counted here too" if is_kept else "left out here, as term= asks"


def _options(name: str, term: RecordedTerm, registry: Registry) -> dict[str, Any]:
    if name not in registry.plugin_terms():
        raise ConfigError(missing_plugin(name, term.plugin))
    defaults = registry.find("term", name).defaults
    return {
        option: float(value) if value in ("inf", "-inf") else value  # JSON has no such number.
        for option, value in term.options.items()
        if option not in defaults or storable(defaults[option]) != value  # JSON may not say a default exactly.
    }
