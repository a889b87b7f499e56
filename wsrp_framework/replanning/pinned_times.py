"""A pinned stop keeps its time as well as its worker, unless the other pins or the rules do not let it."""

from collections.abc import Mapping
from dataclasses import replace

from wsrp_framework.base.wording import condensed
from wsrp_framework.model.instance import TOLERANCE, Instance, Visit
from wsrp_framework.model.plan import Plan, Route, Stop, clock_of
from wsrp_framework.model.scoring.rules import OF_DAYS, Violation, route_violations
from wsrp_framework.model.scoring.scorer import score
from wsrp_framework.model.timing.timetable import Timetable
from wsrp_framework.replanning.past import pinned_plan

_NOT_ABOUT_TIMES = {
    *("pin", "group", "skills", "requires", "barred", "max_minutes"),
    *("no_route", "team_size", "preference", "change"),
    *("extra_minutes", "extra_days", "extra_workers", "new_faces", *OF_DAYS),
}
_FURTHEST = 1440  # Minutes that are searched for another start.


def with_pinned_times(instance: Instance, start: Plan, pinned: set[str]) -> Instance:
    """`pinned` are the visits that the start plan or the run pins. Those pinned by the day itself only keep workers."""
    old = start.starts()
    visits = [visit for visit in instance.visits if visit.pinned_workers and visit.id in old]
    wanted = {visit.id: old[visit.id] for visit in visits if visit.id in pinned and not instance.is_past(visit)}
    if not wanted or instance.is_fixed_time:
        return instance
    starts = {visit.id: visit.earliest if instance.is_past(visit) else old[visit.id] for visit in visits}
    kept, notes = dict(wanted), []
    for broken in _faults(instance, starts):
        for name in _blamed(instance, starts, broken, kept):
            notes.append(_let_go(instance, name, kept.pop(name), broken.message))
    if len(kept) < len(wanted):
        notes += _freed_neighbours(instance, starts, kept, wanted.keys() - kept.keys())

    def held(visit: Visit) -> Visit:
        if visit.id not in kept:
            return visit
        if visit.lateness(kept[visit.id]) > TOLERANCE:
            notes.append(f"{visit.id!r} is pinned to a late start, which the objective does not count.")
        return replace(visit, earliest=kept[visit.id], latest=kept[visit.id], windows=(), firm=True)

    visits = list(map(held, instance.visits))
    return replace(instance, visits=tuple(visits), notes=(*instance.notes, *condensed(notes)))


def _let_go(instance: Instance, name: str, start: float, cause: str) -> str:
    time = clock_of(instance, instance.visit_by_id[name].day)(start)
    return f"{name!r} is pinned, but could not be held to {time}: {cause}."


def _faults(instance: Instance, starts: Mapping[str, float]) -> list[Violation]:
    """Those of the pinned stops alone, which other times might mend."""
    idle = {(broken.rule, broken.worker) for broken in score(instance, Plan()).violations}
    found = score(instance, pinned_plan(instance, starts)).violations
    return [one for one in found if one.rule not in _NOT_ABOUT_TIMES and (one.rule, one.worker) not in idle]


def _blamed(instance: Instance, starts: Mapping[str, float], broken: Violation, kept: Mapping[str, float]) -> list[str]:
    """The visit that a rule names. A term is about a whole route."""
    if broken.rule in instance.term_names and not (instance.week and broken.worker is None and broken.visit):
        return [name for name in kept if broken.worker in (None, *instance.visit_by_id[name].pinned_workers)]
    return [name for name in kept if name == broken.visit]


def _freed_neighbours(
    instance: Instance, starts: dict[str, float], kept: dict[str, float], freed: set[str]
) -> list[str]:
    """A freed stop may have no time left between the others. Then those that it would push are freed too."""
    notes, timetable = [], Timetable.of(instance, pinned_plan(instance, starts))
    for name in sorted(freed):
        visit, pushed = instance.visit_by_id[name], list(kept)
        first = max(visit.earliest, instance.now_on(visit.day))
        last = max(first, visit.latest, starts[name] + _FURTHEST if instance.may_be_late(visit) else first)
        for minute in range(min(int(last - first), _FURTHEST) + 2):
            trial = min(first + minute, last)
            moved = timetable.moved(starts, {name: trial})
            if moved is not None and _is_allowed(instance, moved):
                pushed = min(pushed, [other for other in moved if other in kept], key=len)
            if not pushed:
                break
        for other in pushed:
            notes.append(_let_go(instance, other, kept.pop(other), f"{name} needs the time"))
    return notes


def _is_allowed(instance: Instance, starts: Mapping[str, float]) -> bool:
    """Each of these by itself."""
    visits = instance.visit_by_id
    alone = (Route(worker, (Stop(name, starts[name]),)) for name in starts for worker in visits[name].pinned_workers)
    return all(broken.rule in _NOT_ABOUT_TIMES for route in alone for broken in route_violations(instance, route))
