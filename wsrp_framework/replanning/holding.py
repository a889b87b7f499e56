"""Pins become part of the day. Those that may yield are kept only as far as the facts and the rules let them."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from wsrp_framework.base.wording import condensed
from wsrp_framework.model.explain.exclusions import Exclusions
from wsrp_framework.model.instance import TOLERANCE, Instance, Visit
from wsrp_framework.model.plan import Plan, Route, Stop, clock_of
from wsrp_framework.model.scoring.measuring import explained, measured, route_view
from wsrp_framework.model.scoring.rules import link_violations, route_violations

_FURTHEST = 1440  # Minutes that are searched for another start.
_NEVER_MENDED = ("overtime", "missed_breaks", "deviation")  # Hard terms that no further stop brings back to 0.


def held(
    instance: Instance, start: Plan, pins: Mapping[str, Sequence[str]], timed: set[str], yielding: Collection[str]
) -> tuple[Instance, Plan]:
    """The day with these pins, and a time for each pinned stop. Visits that cannot keep theirs leave `timed`."""
    old = start.starts()
    staff = instance.worker_by_id
    present = {name for name, worker in staff.items() if not worker.is_off and worker.max_minutes != 0}
    wanted = {
        visit.id: tuple(
            dict.fromkeys([*visit.pinned_workers, *(one for one in pins.get(visit.id, ()) if one in present)])
        )
        for visit in instance.visits
        if visit.pinned_workers or visit.id in pins
    }
    doubtful = [name for name in wanted if name in yielding and not instance.is_past(instance.visit_by_id[name])]
    away = ((name, one) for name, team in pins.items() for one in team if one in staff and one not in present)
    notes = [f"{name!r} cannot stay with {worker}, who is not working." for name, worker in away]
    if doubtful:
        diaries = _Diaries(instance, wanted)
        for name in (wanted.keys() & old.keys()).difference(doubtful):
            diaries.add(instance.visit_by_id[name], old[name])
        # Those that can keep their times go first, so that none loses its time to one that has to move anyway.
        visits = sorted(map(instance.visit_by_id.__getitem__, doubtful), key=lambda one: old.get(one.id, one.earliest))
        faults = {one.id: diaries.tried(one, old.get(one.id, one.earliest)) for one in visits if wanted[one.id]}
        for name, fault in ((name, fault) for name, fault in faults.items() if fault):
            if not diaries.fitted(instance.visit_by_id[name], old.get(name)):
                notes.append(f"{name!r} cannot stay with {', '.join(wanted[name])}, so it is planned afresh: {fault}.")
                wanted[name] = ()
            elif name in timed:
                time = clock_of(instance, instance.visit_by_id[name].day)(old[name])
                notes.append(f"{name!r} keeps its workers, but not {time}: {fault}.")
            timed.discard(name)
        start = diaries.plan()
    pinned = (replace(one, pinned_workers=wanted[one.id]) if one.id in wanted else one for one in instance.visits)
    return replace(instance, visits=tuple(pinned), notes=(*instance.notes, *condensed(notes))), start


class _Diaries:
    """The pinned stops alone. A fault among them is one that no plan can mend."""

    def __init__(self, instance: Instance, teams: Mapping[str, Sequence[str]]) -> None:
        self._instance, self._teams, self._exclusions = instance, teams, Exclusions(instance, Plan())
        self._terms = [name for name in _NEVER_MENDED if name in instance.weights.hard]
        self._stops: defaultdict[str, list[Stop]] = defaultdict(list)
        self._starts: dict[str, float] = {}

    def plan(self) -> Plan:
        return Plan.of(self._stops)

    def add(self, visit: Visit, start: float) -> None:
        self._starts[visit.id] = start
        for worker in self._teams[visit.id]:
            self._stops[worker] = self._with(worker, visit, start)

    def tried(self, visit: Visit, start: float) -> str | None:
        """Add the visit then, or say what that would break."""
        fault = self._exclusion(visit) or next(self._faults(visit, start), None)
        if fault is None:
            self.add(visit, start)
        return fault

    def fitted(self, visit: Visit, near: float | None) -> bool:
        """Add the visit at the nearest whole minute that breaks nothing, if there is one."""
        if self._exclusion(visit):
            return False
        first = max(visit.earliest, self._instance.now_on(visit.day))
        last = min(visit.latest + self._instance.most_late(visit), first + _FURTHEST)
        starts = {first, last, *range(math.ceil(first), math.floor(last) + 1)} if first <= last else set()
        for start in sorted(starts, key=lambda start: (visit.lateness(start), abs(start - (near or first)), start)):
            if next(self._faults(visit, start), None) is None:
                self.add(visit, float(start))
                return True
        return False

    def _exclusion(self, visit: Visit) -> str | None:
        team = self._teams[visit.id]
        if len(team) > visit.workers:
            return f"it takes only {visit.workers}"
        for worker in map(self._instance.worker_by_id.__getitem__, team):
            if missing := [skill for skill in visit.skills if skill not in worker.skills]:
                return f"{worker.id} lacks the skill {', '.join(missing)}"
            if rule := self._exclusions.told(visit, worker):
                return f"{worker.id} is {rule}"
        return self._exclusions.never_whole(visit)

    def _with(self, worker: str, visit: Visit, start: float) -> list[Stop]:
        return sorted([*self._stops[worker], Stop(visit.id, start)], key=lambda stop: stop.start)

    def _faults(self, visit: Visit, start: float) -> Iterator[str]:
        for worker in self._teams[visit.id]:
            known = set(self._route_faults(worker, self._stops[worker]))
            yield from (one for one in self._route_faults(worker, self._with(worker, visit, start)) if one not in known)
        starts = self._starts | {visit.id: start}
        for link, _ in self._instance.links_of[visit.id]:
            if link.first in starts and link.second in starts:
                teams = [dict.fromkeys(self._teams[name], starts[name]) for name in (link.first, link.second)]
                slots = sum(self._instance.visit_by_id[name].workers for name in (link.first, link.second))
                is_open = sum(map(len, teams)) < slots  # Then someone else may yet make both.
                if all(teams):
                    rule = replace(link, same_worker=False) if is_open else link
                    yield from (broken.message for broken in link_violations(rule, *teams))

    def _route_faults(self, worker: str, stops: Sequence[Stop]) -> Iterator[str]:
        """A missing route is none, since another stop may bridge it."""
        instance = self._instance
        found = route_violations(instance, Route(worker, tuple(stops)))
        yield from (broken.message for broken in found if broken.rule != "no_route")
        for name in self._terms:
            route = route_view(instance, instance.worker_positions[worker], stops)
            if measured(instance, name, route) > TOLERANCE:
                yield from [f"{worker} {text}" for text, _ in explained(instance, name, route)] or [f"{name} is hard"]
