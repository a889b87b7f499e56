"""The day that a run solves. Absences, the past, pins and change costs become part of it, so bounds cover them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from wsrp_framework.errors import ConfigError, InputError, unknown
from wsrp_framework.model.instance import WEIGHT_NAMES, Instance, Visit
from wsrp_framework.model.links import fits_windows
from wsrp_framework.model.penalties import with_weights
from wsrp_framework.model.pins import check_pins
from wsrp_framework.model.plan import Plan, Route, Stop
from wsrp_framework.model.slips import with_slips, without_outdated_slips
from wsrp_framework.model.validation import validate
from wsrp_framework.model.wording import condensed
from wsrp_framework.registry import Registry
from wsrp_framework.replanning.past import under_way
from wsrp_framework.replanning.pinned_times import with_pinned_times
from wsrp_framework.settings.schema import Settings, selected
from wsrp_framework.terms import with_terms, without_terms

_MINUTES_IN_A_CHANGE = 15  # Moving a visit this far is as unwelcome as sending someone else.


def adjusted(
    instance: Instance, start: Plan | None, settings: Settings, registry: Registry, pins_times: bool = True
) -> Instance:
    """The instance that the run solves: with the run's terms, weights, absences, pins and change cost."""
    if start is None and (settings.pin or settings.change_cost):
        raise ConfigError("pin and change_cost refer to an earlier plan; name one with start=")
    instance = reweighted(instance, settings, registry)
    for name in settings.absent:
        if name not in instance.worker_by_id:
            raise ConfigError(f"absent: {unknown('worker', name, instance.worker_by_id)}")
    planned = instance
    if settings.absent:
        instance = _without(instance, settings.absent)
    if start is not None:
        instance = _steadied(_remembering(instance, start, settings), start)
    if settings.now is not None:
        instance = with_terms(under_way(validate(instance), planned, start or Plan(), settings.now), registry)
    if start is not None and pins_times:
        instance = with_pinned_times(with_terms(validate(instance), registry), start, _pinned_visits(start, settings))
    instance = with_slips(validate(instance))
    check_pins(instance)
    return replace(instance, notes=(*instance.notes, *condensed(_link_notes(instance))))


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
    for name in settings.weights.keys() - {*WEIGHT_NAMES, *instance.terms}:
        if any(entry.operator.name == name for entry in registry.entries("term")):
            raise ConfigError(f"weights.{name} is set, but that term is not part of this run; add term={name}")
        raise ConfigError(unknown("weight", name, [*WEIGHT_NAMES, *instance.terms]))
    change = {"change": settings.change_cost} if settings.change_cost else {}
    if settings.weights:
        instance = with_weights(validate(instance), settings.weights)
    if settings.weights or change:
        instance = with_terms(replace(instance, weights=instance.weights.updated(change)), registry)
    return without_outdated_slips(given, instance) if settings.weights or chosen else instance


def with_pins(instance: Instance, plan: Plan) -> Plan:
    """Mark the pinned stops, so that they stay pinned when this plan starts the next run."""

    def marked(worker: str, stop: Stop) -> Stop:
        visit = instance.visit_by_id[stop.visit]
        return Stop(stop.visit, stop.start, worker in visit.pinned_workers and not instance.is_past(visit))

    return Plan(
        tuple(Route(route.worker, tuple(marked(route.worker, stop) for stop in route.stops)) for route in plan.routes)
    )


def _without(instance: Instance, absent: tuple[str, ...]) -> Instance:
    def released(visit: Visit) -> Visit:
        return replace(
            visit,
            barred_workers=tuple(name for name in visit.barred_workers if name not in absent),
            pinned_workers=tuple(name for name in visit.pinned_workers if name not in absent),
        )

    # They stay, with no minutes to give or be owed: removing them would alter how clients' preferences are scored.
    away = {name: replace(instance.worker_by_id[name], max_minutes=0.0, min_minutes=0.0) for name in absent}
    workers = tuple(away.get(worker.id, worker) for worker in instance.workers)
    notes = (*instance.notes, f"Absent: {', '.join(absent)}.")
    return replace(instance, workers=workers, visits=tuple(map(released, instance.visits)), notes=notes)


def _remembering(instance: Instance, start: Plan, settings: Settings) -> Instance:
    teams = start.teams()
    if teams and teams.keys().isdisjoint(instance.visit_by_id):
        raise InputError(f"the start plan has none of the visits of {instance.name!r}; is it for another day?")
    for name in settings.pin:
        if name not in teams or name not in instance.visit_by_id:
            raise ConfigError(f"pin: {name!r} is not a visit that both the instance and the start plan have")
    marked = {(stop.visit, route.worker) for route in start.routes for stop in route.stops if stop.pinned}
    present = {worker.id for worker in instance.workers if not worker.is_off} - set(settings.absent)

    def remembered(visit: Visit) -> Visit:
        team = tuple(teams.get(visit.id, ()))
        pinned = [name for name in team if name in present and (visit.id in settings.pin or (visit.id, name) in marked)]
        return replace(
            visit,
            pinned_workers=tuple(dict.fromkeys([*visit.pinned_workers, *pinned])),
            previous_workers=team if instance.weights.change is not None else visit.previous_workers,
        )

    gone = [route.worker for route in start.routes if route.worker not in instance.worker_by_id]
    gone += [visit for visit in teams if visit not in instance.visit_by_id]
    notes = [f"In the start plan but not in this day: {', '.join(gone)}."] if gone else []
    return replace(instance, visits=tuple(map(remembered, instance.visits)), notes=(*instance.notes, *notes))


def _pinned_visits(start: Plan, settings: Settings) -> set[str]:
    return {*settings.pin, *(stop.visit for route in start.routes for stop in route.stops if stop.pinned)}


def _steadied(instance: Instance, start: Plan) -> Instance:
    """Where the rules put a price on times, a visit would be moved for pennies. A change cost then covers that too."""
    weights = instance.weights
    if not isinstance(weights.change, int | float) or not weights.change or instance.is_fixed_time:
        return instance
    if not (weights.waiting or weights.deviation) or weights.deviation == "hard":
        return instance
    starts = {visit: min(team.values()) for visit, team in start.teams().items()}
    visits = (replace(visit, preferred_start=starts.get(visit.id, visit.preferred_start)) for visit in instance.visits)
    weight = max(weights.change / _MINUTES_IN_A_CHANGE, float(weights.deviation or 0.0))
    note = f"Each visit's time in the start plan is its usual time here, and a minute away from it costs {weight:.3g}."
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
