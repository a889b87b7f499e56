"""A plan built by cheapest insertion, which never moves a visit that is already in it."""

import math
from bisect import insort
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from wsrp_framework import Instance, Link, Plan, Route, Stop, Visit, Worker
from wsrp_framework.toolkit import TOLERANCE
from wsrp_plugins.baselines.mip.staff import Staff, assignment_cost

_SHORTLIST = 3  # Insertion weighs this many more of the cheapest free workers than it needs.


class Opening(NamedTuple):
    cost: float
    start: float
    worker: str


class Diaries:
    """Every hard rule holds at all times, except that a pinned worker may not have been fitted in."""

    def __init__(self, instance: Instance, staff: Staff) -> None:
        self.instance, self.staff = instance, staff
        self.stops: defaultdict[str, list[Stop]] = defaultdict(list)  # By worker.
        self.teams: defaultdict[str, dict[str, float]] = defaultdict(dict)  # By visit: who starts when.
        self.links: defaultdict[str, list[Link]] = defaultdict(list)  # By visit.
        self._weights = instance.weights.present()
        for link in instance.links:
            self.links[link.first].append(link)
            self.links[link.second].append(link)
        for visit in sorted(instance.visits, key=lambda visit: visit.earliest):
            if visit.pinned_workers:
                self.fill(visit, [instance.worker_by_id[name] for name in dict.fromkeys(visit.pinned_workers)])

    def plan(self, workers: Iterable[Worker] | None = None) -> Plan:
        chosen = self.instance.workers if workers is None else workers
        return Plan(tuple(Route(one.id, tuple(self.stops[one.id])) for one in chosen if self.stops[one.id]))

    def replace(self, workers: Iterable[Worker], plan: Plan) -> None:
        """Give these workers their routes in `plan`, which must fit everyone else's."""
        for worker in workers:
            for stop in self.stops.pop(worker.id, ()):
                del self.teams[stop.visit][worker.id]
        for route in plan.routes:
            for stop in route.stops:
                self._book(route.worker, stop)

    def complete(self, should_stop: Callable[[], bool]) -> None:
        """Fill what places can be filled, the most urgent first."""
        for visit in sorted(self.instance.visits, key=lambda visit: (visit.latest, -visit.workers)):
            if should_stop():
                return
            if len(self.teams[visit.id]) < visit.workers:
                self.fill(visit)

    def fill(self, visit: Visit, only: list[Worker] | None = None) -> None:
        """Add workers to the visit's team. Those in `only` are added whatever they cost."""
        missing = visit.workers - len(self.teams[visit.id])
        ceiling = self.instance.weights.unassigned if only is None else math.inf

        def cheapest(window: tuple[float, float]) -> list[Opening]:
            found = self.openings(visit, window, self.ranked(visit) if only is None else only)
            return sorted(item for item in islice(found, missing + _SHORTLIST) if item.cost <= ceiling)

        team = cheapest(self.window(visit))
        starts = sorted({opening.start for opening in team})
        if missing > 1 and len(starts) > 1:  # A team must agree on one start.
            teams = (cheapest((start, start))[:missing] for start in starts)
            team = min(teams, key=lambda team: (-len(team), sum(opening.cost for opening in team)))
        for opening in team[:missing]:
            self._book(opening.worker, Stop(visit.id, opening.start))

    def ranked(self, visit: Visit) -> Iterator[Worker]:
        """The workers who may make the visit, cheapest first, travel aside."""
        allowed = np.flatnonzero(self.staff.admitted(visit))
        order = allowed[np.argsort(self.staff.flat_costs(visit)[allowed], kind="stable")]
        return (self.instance.workers[number] for number in order)

    def window(self, visit: Visit) -> tuple[float, float]:
        """The starts that the visit's team and links leave open."""
        for start in self.teams[visit.id].values():
            return start, start
        low, high = visit.earliest, visit.latest if self.instance.weights.lateness is None else math.inf
        for link in self.links[visit.id]:
            most = math.inf if link.max_gap is None else link.max_gap
            for start in self.teams[link.first].values():
                low, high = max(low, start + link.min_gap), min(high, start + most)
            for start in self.teams[link.second].values():
                low, high = max(low, start - most), min(high, start - link.min_gap)
        return low, high

    def openings(self, visit: Visit, window: tuple[float, float], workers: Iterable[Worker]) -> Iterator[Opening]:
        """The cheapest opening of each of these workers who has one."""
        excluded = set(self.teams[visit.id])
        for link in self.links[visit.id]:
            if link.different_workers:
                excluded.update(self.teams[link.first], self.teams[link.second])
        for worker in workers:
            if worker.is_off or worker.id in excluded:
                continue
            if best := min(self._gaps(visit, window, worker), default=None):
                yield best

    def _gaps(self, visit: Visit, window: tuple[float, float], worker: Worker) -> Iterator[Opening]:
        stops, journey = self.stops[worker.id], self.instance.travel.journey
        visits = [self.instance.visit_by_id[stop.visit] for stop in stops]
        minutes = visit.duration + sum(other.duration for other in visits)
        if worker.max_minutes is not None and minutes > worker.max_minutes + TOLERANCE / 2:
            return
        for place in range(len(stops) + 1):
            origin, free = worker.start, worker.earliest_departure
            if place:
                origin, free = visits[place - 1].location, stops[place - 1].start + visits[place - 1].duration
            is_last = place == len(stops)
            destination, due = (worker.end, math.inf) if is_last else (visits[place].location, stops[place].start)
            if due < window[0] or (free is not None and free > window[1] + TOLERANCE):
                continue
            there, onward = journey(origin, visit.location), journey(visit.location, destination)
            if math.inf in (there.minutes, onward.minutes):
                continue
            low = window[0] if free is None else max(window[0], free + there.minutes)
            high = min(window[1], due - onward.minutes - visit.duration)
            if low > high + TOLERANCE / 2:
                continue
            detour = there.money + onward.money - (journey(origin, destination).money if stops else 0.0)
            waits = [opens for opens, _ in worker.spans or () if low < opens <= high]
            for start in [min(low, window[1]), *waits]:
                cost = assignment_cost(self._weights, visit, worker, start) + self._weights["cost"] * detour
                yield Opening(cost + self._weights.get("lateness", 0) * max(0, start - visit.latest), start, worker.id)

    def _book(self, worker: str, stop: Stop) -> None:
        insort(self.stops[worker], stop, key=lambda stop: stop.start)
        self.teams[stop.visit][worker] = stop.start
