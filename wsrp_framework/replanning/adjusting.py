"""The day that a run solves. Absences, the past, pins and change costs become part of it, so bounds cover them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from wsrp_framework.base.errors import ConfigError, InputError, unknown
from wsrp_framework.base.reuse import reusable, reusing
from wsrp_framework.base.wording import condensed
from wsrp_framework.loading.registry import Registry
from wsrp_framework.loading.terms import with_terms, without_terms
from wsrp_framework.model.clock_changes import by_the_wall_clock
from wsrp_framework.model.instance import Assumption, Instance
from wsrp_framework.model.periods import fits_windows
from wsrp_framework.model.plan import Plan, Stop
from wsrp_framework.model.scoring.scorer import on_its_days
from wsrp_framework.model.validation.doubts import with_slips, without_outdated_doubts
from wsrp_framework.model.validation.faults import validate
from wsrp_framework.model.validation.penalties import with_weights
from wsrp_framework.model.validation.pins import check_pins
from wsrp_framework.model.week import parted
from wsrp_framework.model.weeks.words import in_words
from wsrp_framework.replanning.absences import with_absences
from wsrp_framework.replanning.facts import Facts, facts_of
from wsrp_framework.replanning.holding import held
from wsrp_framework.replanning.opening import (
    Start,
    opened,
    opened_week,
    refuse_another_kind,
    refuse_doubts,
    told,
    told_week,
)
from wsrp_framework.replanning.past import under_way
from wsrp_framework.replanning.pinned_times import with_pinned_times
from wsrp_framework.replanning.rules_in_force import in_force
from wsrp_framework.replanning.weeks.facts import WeekFacts, week_facts, week_with_absences
from wsrp_framework.replanning.weeks.following import with_last_week
from wsrp_framework.replanning.weeks.habits import Usual
from wsrp_framework.replanning.weeks.past import week_under_way, with_pins_on_allowed_days
from wsrp_framework.replanning.weeks.record import AnyRecord, WeekRecord
from wsrp_framework.settings.schema import Settings, selected

_MINUTES_IN_A_CHANGE = 15  # Moving a visit this far is as unwelcome as sending someone else.


@dataclass(frozen=True)
class Situation:
    """All that a run sets out from."""

    instance: Instance  # With the run's terms, weights, absences, past, pins and change cost.
    facts: Facts | WeekFacts
    earlier: Plan | None  # To start the search from, and to stay near.
    is_replan: bool  # Whether that plan is this day's own, so that there are changes to tell.
    yielding: frozenset[str] = frozenset()  # The visits whose pins give way if no plan can keep them.

    @reusing()
    def outcome(self, instance: Instance, plan: Plan) -> dict[str, Any]:
        """The fields of a `Result` that follow from the record. `instance` is the day that the plan was made for."""
        return {
            "instance": _in_words(instance),
            "given": self.facts.day,
            "plan": replace(plan, is_week=instance.week is not None),
            "changes": self.facts.changes(instance, plan) if self.is_replan else None,
            "record": self.facts.after(instance, plan),
        }


@reusable(2)
def _in_words(instance: Instance) -> Instance:
    """An instance that is reused has its terms built already."""
    notes = tuple(in_words(instance, note) for note in instance.notes)
    return instance if notes == instance.notes else replace(instance, notes=notes)


@reusing()
def situation(
    day: Instance, start: Start, settings: Settings, registry: Registry, pins_times: bool = True
) -> Situation:
    refuse_doubts(day, start, settings)
    found = as_it_stands(day, start, settings, registry, is_steadied=True)
    instance, record, earlier = found.instance, found.facts.record, found.earlier
    pins, moved = _pins(instance, earlier or Plan(), () if day.week else settings.pin), record.moved
    yielding = frozenset(moved if record.now is None else instance.visit_by_id)
    timed = {visit for visit in pins if moved.get(visit, True)}
    instance, starts = held(instance, earlier or Plan(), pins, timed, yielding)
    instance = with_pins_on_allowed_days(instance, yielding)
    if earlier is not None and pins_times:
        instance = with_pinned_times(with_terms(validate(instance), registry), starts, timed)
    stated = by_the_wall_clock(validate(instance))  # The notes quote times.
    if stated.week and day.week:  # The workers whom clients got to know last week are no slip of the planner's.
        stated = replace(stated, week=replace(stated.week, clients=day.week.clients))
    instance = replace(instance, notes=with_slips(stated).notes)
    if record.now is None:
        check_pins(instance)
    notes = [f"The roster is overruled: {message}." for message in record.overruled]
    if day.week and earlier is not None and found.is_replan:
        # Any other such stop is the last run's own, and it is the week's file that has changed.
        by_hand = {*moved, *(stop.visit for route in earlier.routes for stop in route.stops if stop.pinned)}
        astray = (one for one in on_its_days(instance, earlier)[1] if one.visit in by_hand or not record.visits)
        notes += condensed(f"The roster is overruled: {one.message}." for one in astray)
    instance = replace(instance, notes=(*instance.notes, *notes, *condensed(_link_notes(instance))))
    return replace(found, instance=instance, yielding=yielding)


def adjusted(
    instance: Instance, start: Start, settings: Settings, registry: Registry, pins_times: bool = True
) -> Instance:
    return situation(instance, start, settings, registry, pins_times).instance


def as_it_stands(
    day: Instance, start: Start, settings: Settings, registry: Registry, is_steadied: bool = False
) -> Situation:
    """With the rules and the facts, but none of the plan's pins. `is_steadied` puts a price on leaving the plan."""
    if start is None and (settings.pin or settings.change_cost):
        raise ConfigError("pin and change_cost refer to an earlier plan; name one with start=")
    refuse_another_kind(day, start)
    record, usual = opened_week(day, start, settings) if day.week else opened(day, start)
    rules, settings, notes = in_force(record.rules, settings, day, registry)
    is_replan = start is not None if is_steadied else record.is_replan
    record = replace(record, rules=rules, notes=(*record.notes, *notes), is_replan=is_replan)
    day = reweighted(day, settings, registry)
    facts: Facts | WeekFacts
    if isinstance(record, WeekRecord):
        day = with_last_week(validate(day), record)
        record = told_week(record, day, settings)
        facts = week_facts(day, record)
        instance = week_with_absences(facts)
    else:
        record = told(record, day, settings)
        facts = facts_of(validate(day), record)
        instance = with_absences(facts.day, facts.record)
    earlier = None if start is None else usual.plan if usual else facts.record.plan
    if earlier is not None and is_steadied:
        near = usual or Usual.of(instance, earlier)
        instance = instance if usual and day.week else _noting_strangers(instance, earlier, record)
        instance = _steadied(_remembering(instance, near), near)
    elif record.is_replan and any(visit.previous_workers for visit in instance.visits):
        instance = _remembering(instance, Usual(Plan(), {}, {}))  # The day's own gave way to an earlier plan's.
    if facts.record.now is not None:
        instance = with_terms(instance, registry)
        instance = (
            week_under_way(instance, facts, registry) if isinstance(facts, WeekFacts) else under_way(instance, facts)
        )
    return Situation(_in_words(with_terms(instance, registry)), facts, earlier, start is not None and usual is None)


def reweighted(instance: Instance, settings: Settings, registry: Registry) -> Instance:
    """With the terms and the weights that the settings give."""
    given, chosen = instance, {}
    if settings.drops_terms:
        instance = without_terms(instance)
    for name, node in settings.terms.items():
        if not isinstance(node, Mapping):
            raise ConfigError(f"set an option as term.{name}.OPTION=VALUE, or select it with term={name}")
        if name not in (*selected(settings.terms), *instance.terms):
            registry.find("term", name)
            raise ConfigError(f"term.{name} has options but is not part of this run; select it with term={name}")
        chosen[name] = {option: value for option, value in node.items() if option != "name"}
    instance = with_terms(validate(instance) if chosen else instance, registry, chosen)
    for name in settings.weights.keys() - instance.weight_names:
        if any(entry.operator.name == name for entry in registry.entries("term")):
            raise ConfigError(f"weights.{name} is set, but that term is not part of this run; add term={name}")
        raise ConfigError(unknown("weight", name, instance.weight_names))
    change = {"change": settings.change_cost} if settings.change_cost else {}
    if settings.weights:
        instance = with_weights(validate(instance), settings.weights)
    if settings.weights or change:
        instance = with_terms(replace(instance, weights=instance.weights.updated(change)), registry)
    return without_outdated_doubts(given, instance) if settings.weights or chosen else instance


def with_pins(instance: Instance, plan: Plan) -> Plan:
    """Mark the pinned stops, so that they stay pinned when this plan starts the next run."""

    def marked(worker: str, stop: Stop) -> Stop:
        visit = instance.visit_by_id[stop.visit]
        return Stop(stop.visit, stop.start, worker in visit.pinned_workers and not instance.is_past(visit))

    return Plan.of({worker: [marked(worker, stop) for stop in stops] for worker, stops in plan.stops().items()})


def _noting_strangers(instance: Instance, start: Plan, record: AnyRecord) -> Instance:
    teams = start.teams()
    if teams and instance.visits and instance.clients.keys().isdisjoint([*teams, *record.visits]):
        raise InputError(f"the start plan has none of the visits of {instance.name!r}; is it for another day?")
    gone = [route.worker for route in start.routes if route.worker not in instance.worker_by_id]
    gone += [visit for visit in teams if visit not in instance.clients]
    if instance.week:  # A change of days shows among the changes.
        known = {*instance.people, *instance.occurrences, *instance.days_off}
        gone = [name for name in dict.fromkeys(parted(one)[0] for one in gone) if name not in known]
    notes = [f"In the start plan but not in this {'week' if instance.week else 'day'}: {', '.join(gone)}."] * bool(gone)
    return replace(instance, notes=(*instance.notes, *notes))


def _pins(instance: Instance, start: Plan, named: tuple[str, ...]) -> dict[str, list[str]]:
    """The workers that the start plan or the run pins to each visit that is still to be made."""
    teams = start.teams()
    for name in named:
        if name not in teams or name not in instance.visit_by_id:
            raise ConfigError(f"pin: {name!r} is not a visit that both the instance and the start plan have")
    pins: dict[str, list[str]] = {}
    for route in start.routes:
        for stop in route.stops:
            visit = instance.visit_by_id.get(stop.visit)
            if visit and (stop.pinned or visit.id in named) and not instance.is_past(visit):
                pins.setdefault(visit.id, []).append(route.worker)
    return pins


def _remembering(instance: Instance, near: Usual) -> Instance:
    if instance.weights.change is None:
        return instance
    visits = (replace(visit, previous_workers=near.teams.get(visit.id, ())) for visit in instance.visits)
    return replace(instance, visits=tuple(visits))


def _steadied(instance: Instance, near: Usual) -> Instance:
    """Where the rules put a price on times, a visit would be moved for pennies. A change cost then covers that too."""
    weights = instance.weights
    if not isinstance(weights.change, int | float) or not weights.change or instance.is_fixed_time:
        return instance
    if not (weights.waiting or weights.deviation or instance.week) or weights.deviation == "hard":
        return instance
    starts = near.starts
    visits = (replace(visit, preferred_start=starts.get(visit.id, visit.preferred_start)) for visit in instance.visits)
    weight = max(weights.change / _MINUTES_IN_A_CHANGE, float(weights.deviation or 0.0))
    note = Assumption(f"Each minute that a visit is moved from its time in the start plan costs {weight:.3g}.")
    return replace(
        instance, visits=tuple(visits), weights=replace(weights, deviation=weight), notes=(*instance.notes, note)
    )


def _link_notes(instance: Instance) -> Iterator[str]:
    links = [link for link in instance.links if not fits_windows(instance, link)]
    shown = repr if links[1:] else str  # In quotes, the ids let many such notes be condensed.
    for link in links:
        yield (
            f"The link between {shown(link.first)} and {shown(link.second)} "
            f"{'leaves one worker no time for both' if link.same_worker else 'contradicts their time windows'}, "
            "so only one of the two can be made."
        )
