"""A plan built by cheapest insertion, which never moves a visit that is already in it."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

import numpy as np

from wsrp_framework import Candidate, Instance, Plan, Visit, Worker
from wsrp_framework.toolkit import Openings
from wsrp_plugins.baselines.mip.rules import wholes
from wsrp_plugins.baselines.mip.staff import Staff

_SPARE = 3  # Insertion weighs this many more of the cheapest free workers than it needs.


class Diaries(Openings):
    """Every hard rule holds at all times, except pins that did not fit, and terms that even the empty plan breaks."""

    def __init__(self, instance: Instance, staff: Staff) -> None:
        super().__init__(instance, Plan())
        self.staff = staff
        self._wholes = {visit.id: whole for whole in wholes(instance) for visit in whole}
        for visit in sorted(instance.visits, key=lambda visit: visit.earliest):
            if visit.pinned_workers:
                self.fill(visit, self._pinned(visit))

    def plan(self, workers: Iterable[Worker] | None = None) -> Plan:
        return Plan.of({one.id: self.stops[one.id] for one in (self.instance.workers if workers is None else workers)})

    def complete(self, should_stop: Callable[[], bool]) -> None:
        """Fill what slots can be filled, the most urgent first."""
        for visit in sorted(self.instance.visits, key=_urgency):
            if should_stop():
                return
            if len(self.teams[visit.id]) < visit.workers:
                self.fill(visit)

    def fill(self, visit: Visit, only: list[Worker] | None = None) -> None:
        """Add workers to the visit's team. Those in `only` are added whatever they cost.

        If the visit is part of a whole, the rest of that is filled as well, or else nobody is added.
        """
        whole = self._wholes.get(visit.id)
        if whole is None:
            self._add_to_team(visit, only, self._worth(visit) if only is None else math.inf)
            return
        before = {member.id: set(self.teams[member.id]) for member in whole}
        is_pinned = any(member.pinned_workers for member in whole)
        for member in whole:
            self._add_to_team(member, only if only and member is visit else self._pinned(member), math.inf)
            if len(self.teams[member.id]) < member.workers:
                self._add_to_team(member, None, math.inf if is_pinned else self._worth(member))
        if any(len(self.teams[member.id]) < member.workers for member in whole):
            for name, team in before.items():
                for worker in self.teams[name].keys() - team:
                    self.adopt({worker: tuple(stop for stop in self.stops[worker] if stop.visit != name)})

    def _pinned(self, visit: Visit) -> list[Worker]:
        return [self.instance.worker_by_id[name] for name in dict.fromkeys(visit.pinned_workers)]

    def _worth(self, visit: Visit) -> float:
        """The most that one slot is worth paying for."""
        if not visit.optional:
            return self.instance.weights.unassigned * visit.priority
        weight, slots = self.instance.weights.skipped, sum(member.workers for member in self._wholes[visit.id])
        return math.inf if isinstance(weight, str) else (weight or 0.0) * visit.priority / slots

    def _add_to_team(self, visit: Visit, only: list[Worker] | None, ceiling: float) -> None:
        present = self.teams[visit.id]
        missing = visit.workers - len(present)
        # The first to join a visit must be at all those that need the same worker and are already made.
        tied = [
            self.teams[other] for link, other in self.instance.links_of[visit.id] if link.same_worker and not present
        ]

        def cheapest(start: float | None) -> list[Candidate]:
            workers = (one for one in (self.ranked(visit) if only is None else only) if not one.is_off)
            workers = (one for one in workers if one.id not in present and all(one.id in team for team in tied if team))
            free = (found for one in workers if (found := self.best(visit, one, start)).fits)
            affordable = (one for one in islice(free, missing + _SPARE) if one.cost <= ceiling)
            return sorted(affordable, key=lambda one: (one.cost, one.start, one.worker))

        team = cheapest(None)
        starts = sorted({one.start or 0.0 for one in team})
        if missing > 1 and len(starts) > 1:  # A team must agree on one start.
            teams = (cheapest(start)[:missing] for start in starts)
            team = min(teams, key=lambda team: (-len(team), sum(one.cost for one in team)))
        if team[:missing]:
            self.adopt({one.worker: self.route_with(visit, one) for one in team[:missing]})

    def ranked(self, visit: Visit) -> Iterator[Worker]:
        """The workers who may make the visit, cheapest first, travel aside."""
        allowed = np.flatnonzero(self.staff.admitted(visit))
        order = allowed[np.argsort(self.staff.flat_costs(visit)[allowed], kind="stable")]
        return (self.instance.workers[number] for number in order)


def _urgency(visit: Visit) -> tuple[float, ...]:
    return visit.optional, -visit.priority, visit.latest, -visit.workers
