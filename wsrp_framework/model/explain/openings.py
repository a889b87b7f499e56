"""Where a visit fits into a plan whose other stops stay as they are, what that costs, and what stops it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wsrp_framework.model.breaks import arrivals_after_breaks
from wsrp_framework.model.instance import TOLERANCE, Instance, Visit, Worker
from wsrp_framework.model.periods import Period, allowed_starts, common
from wsrp_framework.model.plan import Plan, Stop
from wsrp_framework.model.scoring.assignments import assignment_terms
from wsrp_framework.model.scoring.measuring import TermValues
from wsrp_framework.model.week import Week
from wsrp_framework.model.weeks.choices import choices, mask_of


class Obstacle(NamedTuple):
    """One thing that keeps a worker from a visit."""

    rule: str
    visit: str | None = None  # The other visit that is in the way.
    time: float | None = None  # When that one starts, or when the worker could arrive.
    amount: float | None = None  # Minutes already worked or of a journey, or the rise in a hard term.


@dataclass(frozen=True)
class Candidate:
    """A worker's best way to make a visit. With a `start` and `obstacles`, they are free but would break hard terms."""

    worker: str
    obstacles: tuple[Obstacle, ...] = ()
    start: float | None = None
    position: int | None = None  # In their route.
    cost: float = math.inf  # The rise in the objective, leaving aside the slot that is filled.
    rises: Mapping[str, float] = field(default_factory=dict)  # In each term, before weighting.
    reason: str = ""  # All this in words, if they were asked for.

    @property
    def fits(self) -> bool:
        return not self.obstacles

    @property
    def rank(self) -> tuple[bool, int, float]:
        """The lower the better."""
        return self.start is None, 0 if self.start is None else len(self.obstacles), self.cost


class Openings:
    """It takes the worker to be admitted to the visit, and judges only what depends on the plan or on the start."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.values = instance, TermValues(instance, plan)
        self.stops = defaultdict[str, tuple[Stop, ...]](tuple, plan.stops())  # By worker.
        self.teams = defaultdict[str, dict[str, float]](dict, plan.teams())  # By visit: who starts when.
        self._weights, self._hard = instance.weights.present(), instance.weights.hard
        self._worst = self._worst_lateness()
        self.choices = {choice.series.id: choice for choice in choices(instance)}
        self._spreads = {one.id: one.max_spread or 0.0 for one in (instance.week.series if instance.week else ())}

    def adopt(self, routes: Mapping[str, tuple[Stop, ...]]) -> None:
        """Give these workers these routes."""
        if self.instance.term_names:
            self.values.adopt(routes)
        for worker, stops in routes.items():
            for stop in self.stops[worker]:
                self.teams[stop.visit].pop(worker, None)
            for stop in stops:
                self.teams[stop.visit][worker] = stop.start
            self.stops[worker] = stops
        self._worst = self._worst_lateness()

    def route_with(self, visit: Visit, found: Candidate) -> tuple[Stop, ...]:
        assert found.start is not None
        stops = self.stops[found.worker]
        return (*stops[: found.position], Stop(visit.id, found.start), *stops[found.position :])

    def starts(self, visit: Visit, only: float | None = None) -> Sequence[Period] | Obstacle:
        """Those that the visit's windows, team and links leave open, or the link that leaves none."""
        team = self.teams[visit.id]
        starts = [(min(team.values()),) * 2] if team else allowed_starts(self.instance, visit)
        if only is not None and not (starts := common(starts, [(only, only)])):
            return Obstacle("common_start" if team else "window", time=min(team.values(), default=None))
        for link, other in self.instance.links_of[visit.id]:
            if self.teams[other]:
                start, most = min(self.teams[other].values()), math.inf if link.max_gap is None else link.max_gap
                low, high = (link.min_gap, most) if other == link.first else (-most, -link.min_gap)
                if not (starts := common(starts, [(start + low, start + high)])):
                    return Obstacle("link", other, start)
        return starts

    def best(self, visit: Visit, worker: Worker, only: float | None = None) -> Candidate:
        """The worker's cheapest opening, at any start or `only` that one; or else what blocks them in each window."""
        starts = self._forbidden(visit, worker) or self.starts(visit, only)
        if isinstance(starts, Obstacle):
            return Candidate(worker.id, (starts,))
        gaps = [self._gaps(visit, worker, *period) for period in starts]
        blocked = Candidate(worker.id, tuple(dict.fromkeys(obstacle for _, obstacle in gaps)))
        return min((one for found, _ in gaps for one in found), key=lambda one: one.rank, default=blocked)

    def wrong_day(self, visit: Visit) -> Obstacle | None:
        """The rule by which the days that its series has leave no room for this one."""
        if (choice := self.choices.get(visit.series or "")) is None:
            return None
        others = [other for other in choice.visits if other is not visit and self.teams[other.id]]
        if mask_of(one.day for one in (*others, visit)) in choice.allowed:
            return None
        if len(others) >= choice.due:
            return Obstacle("times", amount=choice.due)
        if choice.series.patterns:
            return Obstacle("patterns")
        nearest = min(others, key=lambda other: abs(other.day - visit.day))
        return Obstacle("min_days_apart", nearest.id, amount=choice.series.min_days_apart)

    def _forbidden(self, visit: Visit, worker: Worker) -> Obstacle | None:
        """At any hour."""
        if obstacle := self.wrong_day(visit):
            return obstacle
        worked = sum(self.instance.visit_by_id[stop.visit].duration for stop in self.stops[worker.id])
        if worker.max_minutes is not None and worked + visit.duration > worker.max_minutes + TOLERANCE:
            return Obstacle("max_minutes", amount=worked)
        team = self.teams[visit.id]
        is_last_chance = len(team) + 1 == visit.workers or not visit.is_all_or_none
        for link, other in self.instance.links_of[visit.id]:
            theirs = self.teams[other]
            if link.different_workers and worker.id in theirs:
                return Obstacle("different_workers", other)
            if link.same_worker and theirs and is_last_chance and theirs.keys().isdisjoint([*team, worker.id]):
                return Obstacle("same_worker", other)
        return None

    def _gaps(self, visit: Visit, worker: Worker, opens: float, closes: float) -> tuple[list[Candidate], Obstacle]:
        """The ways to start the visit between these times, and what blocks it if there are none."""
        instance, stops, journey = self.instance, self.stops[worker.id], self.instance.travel_of(worker).journey
        found, obstacle = list[Candidate](), Obstacle("too_far")
        for position, stop in enumerate((*stops, None)):
            if position + 1 < len(stops) and stops[position + 1].start < opens:
                continue  # A later stop is in the way, if any is.
            previous = instance.visit_by_id[stops[position - 1].visit] if position else None
            following = stop and instance.visit_by_id[stop.visit]
            origin = previous.location if previous else worker.start
            destination = following.location if following else worker.end
            inward, onward = journey(origin, visit.location), journey(visit.location, destination)
            there, on = (leg.minutes if leg.minutes < math.inf else 0.0 for leg in (inward, onward))
            free = stops[position - 1].start + previous.duration if previous else worker.earliest_departure
            soonest = instance.first_arrival(worker, visit, there, previous)
            has_way_in = math.inf not in (inward.minutes, soonest)
            is_routed = has_way_in and onward.minutes < math.inf
            arrival = free + there if free is not None and is_routed else -math.inf
            arrival = max(arrival, soonest) if soonest < math.inf else arrival
            start, on = max(opens, arrival), on if is_routed else 0.0
            if start > closes + TOLERANCE and (stop is None or stop.start > closes):
                break
            last = min(closes, stop.start - on - visit.duration) if stop else closes
            if start <= last + TOLERANCE and is_routed:
                detour = inward.money + onward.money - (journey(origin, destination).money if stops else 0.0)
                delays = (time for time in self._delays(visit, worker, arrival, last) if start < time <= last)
                times = sorted({min(start, max(opens, closes)), *delays})
                found += [self._priced(visit, worker, position, time, detour) for time in times]
            elif start <= last + TOLERANCE and (free is None or free <= last + TOLERANCE):
                rule, other = ("no_route_to", following) if has_way_in else ("no_route_from", previous)
                obstacle = Obstacle(rule, other.id if other else None)
            elif stop and stop.start <= closes + visit.duration + on:
                obstacle = Obstacle(
                    "busy", stop.visit, stop.start, onward.minutes if onward.minutes < math.inf else 0.0
                )
        return found, obstacle

    def _delays(self, visit: Visit, worker: Worker, arrival: float, last: float) -> Iterator[float]:
        """Starts that may be better than the earliest."""
        weights = self.instance.weights
        yield from (opens for opens, _ in (*(worker.spans or ()), *visit.windows))
        yield from arrivals_after_breaks(worker, arrival) if worker.breaks else ()
        if weights.deviation and visit.preferred_start is not None:
            yield min(visit.preferred_start, last)
        if weights.waiting and last < math.inf:
            yield last
        if self.instance.week:
            yield from self._weekly_delays(visit, worker, self.instance.week)

    def _weekly_delays(self, visit: Visit, worker: Worker, week: Week) -> Iterator[float]:
        """The end of the worker's rest, and the times that keep the visit's series together."""
        instance, number = self.instance, self.instance.person_of[self.instance.worker_positions[worker.id]]
        person, shifts = week.people[number], (instance.workers[shift] for shift in instance.shifts[number])
        ends = [] if person.last_end is None else [person.last_end]
        for shift in (shift for shift in shifts if shift.day < worker.day and self.stops[shift.id]):
            last = self.stops[shift.id][-1]
            ends.append(instance.midnights[shift.day] + last.start + instance.visit_by_id[last.visit].duration)
        if ends:
            yield max(ends) + person.min_rest - instance.midnights[worker.day]
        others = (self.teams[other.id] for other in instance.occurrences[str(visit.series)] if other is not visit)
        if starts := [start for team in others for start in team.values()]:
            yield min(starts)
            yield max(starts) - self._spreads[str(visit.series)]

    def _priced(self, visit: Visit, worker: Worker, position: int, start: float, detour: float) -> Candidate:
        rises = assignment_terms(visit, worker, start)
        rises["cost"] += detour
        rises["lateness"] = 0.0 if self.teams[visit.id] else visit.lateness(start)
        rises["max_lateness"] = max(0.0, rises["lateness"] - self._worst)
        if self.instance.term_names:
            rises |= self.values.rises({worker.id: self.route_with(visit, Candidate(worker.id, (), start, position))})
        rises = {name: float(rise) for name, rise in rises.items() if name in self._weights}
        broken = tuple(Obstacle(name, amount=rises[name]) for name in self._hard if rises.get(name, 0.0) > TOLERANCE)
        cost = sum(self._weights[name] * rise for name, rise in rises.items())
        return Candidate(worker.id, broken, start, position, cost, rises)

    def _worst_lateness(self) -> float:
        visits, teams = self.instance.visit_by_id, self.teams if "max_lateness" in self._weights else {}
        return max((visits[name].lateness(max(team.values())) for name, team in teams.items() if team), default=0.0)
