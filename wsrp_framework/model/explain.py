"""Why places are unfilled, and who works outside their hours or areas."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from wsrp_framework.model.instance import TOLERANCE, Instance, Link, Visit, Worker
from wsrp_framework.model.measuring import Values, combined, measured, route_values, route_view
from wsrp_framework.model.plan import Plan, Stop, clock
from wsrp_framework.model.rules import Violation
from wsrp_framework.model.scoring import assignment_terms
from wsrp_framework.model.travel import Place

_NEAREST = 3


@dataclass(frozen=True)
class Shortfall:
    """Unfilled places of one visit that share a cause."""

    visit: str
    places: int
    impossible: bool  # No plan at all can fill them.
    reasons: tuple[str, ...]  # The rules that exclude everyone, or what blocks each of the nearest workers.

    @property
    def verdict(self) -> str:
        return "nobody could ever do this" if self.impossible else "does not fit this plan"


def shortfalls(instance: Instance, plan: Plan) -> Iterator[Shortfall]:
    """Explain each unfilled place. The work is done as the answers are taken."""
    day = _Day(instance, plan)
    for visit in instance.visits:
        team = day.teams.get(visit.id, {})
        missing = visit.workers - len(team)
        if missing <= 0:
            continue
        others = (worker for worker in day.skilled_by_distance(visit) if worker.id not in team)
        able = list(islice((w for w in others if not day.exclusion(visit, w)), max(missing, _NEAREST)))
        if len(able) < missing:
            yield Shortfall(visit.id, missing - len(able), True, tuple(day.exclusions(visit)))
        if able:
            reasons = tuple(f"{worker.id} {day.obstacle(visit, worker)}" for worker in able[:_NEAREST])
            yield Shortfall(visit.id, min(missing, len(able)), False, reasons)


def breaches(instance: Instance, plan: Plan) -> Iterator[Violation]:
    """One for each unit of the `availability` term. These cost a penalty but break no hard rule."""
    for route in plan.routes:
        worker = instance.worker_by_id[route.worker]
        for stop in route.stops:
            visit = instance.visit_by_id[stop.visit]
            for rule, text in _outside(visit, worker, stop.start):
                when = f"{clock(stop.start)}-{clock(stop.start + visit.duration)}"
                yield Violation(rule, f"{worker.id} makes {visit.id} ({when}) {text}", visit.id, worker.id)


def described(visit: Visit) -> str:
    """A visit as a planner knows it: `v7 (Mrs Hale, 08:00-08:30)`."""
    window = clock(visit.earliest) + (f"-{clock(visit.latest)}" if visit.latest > visit.earliest else "")
    return f"{visit.id} ({visit.client}, {window})" if visit.client else f"{visit.id} ({window})"


def _outside(visit: Visit, worker: Worker, start: float) -> Iterator[tuple[str, str]]:
    if not worker.is_available(start, start + visit.duration):
        spans = ", ".join(f"{clock(opens)}-{clock(closes)}" for opens, closes in worker.spans or ())
        yield "hours", f"outside their hours ({spans or 'none today'})"
    if not worker.covers(visit.area):
        yield "area", f"in {visit.area}, outside their areas"


class _Day:
    """A plan, indexed for asking who else could make a visit."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self._plan = instance, plan
        self.teams = plan.teams()
        self._stops = {route.worker: route.stops for route in plan.routes}
        self._links: defaultdict[str, list[Link]] = defaultdict(list)
        for link in instance.links:
            self._links[link.first].append(link)
            self._links[link.second].append(link)
        self._skilled: dict[frozenset[str], tuple[list[Worker], list[Place | None]]] = {}
        self._shortcuts: dict[Place, float] = {}
        self._reached: dict[tuple[Place, bool], set[Place]] = {}

    def skilled_by_distance(self, visit: Visit) -> Iterator[Worker]:
        skills = frozenset(visit.skills)
        if skills not in self._skilled:
            found = [worker for worker in self.instance.workers if skills.issubset(worker.skills)]
            self._skilled[skills] = found, [self._base(worker) for worker in found]
        workers, bases = self._skilled[skills]
        distances = self._distances(bases, visit.location)
        return (workers[index] for index in sorted(range(len(workers)), key=distances.__getitem__))

    def _base(self, worker: Worker) -> Place | None:
        stops = self._stops.get(worker.id)
        if worker.start is None and stops:
            return self.instance.visit_by_id[stops[0].visit].location
        return worker.start

    def _distances(self, bases: list[Place | None], place: Place) -> list[float]:
        """Numbers that only rank the bases, so a flat earth will do and is far quicker."""
        travel = self.instance.travel
        if isinstance(place, int):
            return [travel.journey(base, place).minutes for base in bases]
        north, east = place
        squeeze = math.cos(math.radians(north)) if travel.metric == "haversine" else 1.0
        return [
            math.hypot(base[0] - north, (base[1] - east) * squeeze) if isinstance(base, tuple) else 0.0
            for base in bases
        ]

    def exclusion(self, visit: Visit, worker: Worker) -> str | None:
        """The rule that keeps a worker who has the skills from this visit in every plan."""
        if worker.max_minutes == 0:  # This is how a run records an absence.
            return "absent"
        if worker.is_off:
            return "off today"
        if worker.id in visit.barred_workers:
            return "barred from it"
        if not self._connected(visit.location, worker.start, outward=False):
            return "without a route to it"
        if not self._connected(visit.location, worker.end, outward=True):
            return "without a route home from it"
        if worker.max_minutes is not None and visit.duration > worker.max_minutes + TOLERANCE:
            return f"limited by max_minutes to under its {visit.duration:g} minutes"
        if worker.earliest_departure is not None and self.instance.weights.lateness is None:
            spare = visit.latest - worker.earliest_departure + TOLERANCE
            direct = self.instance.travel.journey(worker.start, visit.location).minutes
            if direct > spare and self._shortcut(visit.location) > spare:
                return f"kept by earliest_departure from arriving by {clock(visit.latest)}"
        return None

    def _connected(self, place: Place, home: Place | None, outward: bool) -> bool:
        """Whether any chain of journeys through visits leads from the place to a home, or from the home to it."""

        def joined(near: Place, far: Place | None) -> bool:
            return self.instance.travel.journey(*((near, far) if outward else (far, near))).minutes < math.inf

        if joined(place, home):
            return True
        if (place, outward) not in self._reached:
            reached, rest = [place], {visit.location for visit in self.instance.visits} - {place}
            for near in reached:
                found = [far for far in rest if joined(near, far)]
                reached += found
                rest.difference_update(found)
            self._reached[place, outward] = set(reached)
        return any(joined(near, home) for near in self._reached[place, outward])

    def _shortcut(self, place: Place) -> float:
        """The least time to get here by way of another visit, which in a matrix can beat going straight."""
        if not isinstance(place, int):
            return math.inf
        if place not in self._shortcuts:
            journey = self.instance.travel.journey
            self._shortcuts[place] = min(
                (
                    other.duration + journey(other.location, place).minutes
                    for other in self.instance.visits
                    if other.location != place
                ),
                default=math.inf,
            )
        return self._shortcuts[place]

    def exclusions(self, visit: Visit) -> Iterator[str]:
        """The rules that between them leave too few workers."""
        skilled = self._skilled[frozenset(visit.skills)][0]
        excluded: defaultdict[str | None, list[str]] = defaultdict(list)
        for worker in skilled:
            excluded[self.exclusion(visit, worker)].append(worker.id)
        if able := len(excluded.pop(None, ())):
            yield f"it needs {visit.workers} workers and only {able} could make it"
        if not self.instance.workers:
            yield "the day has no workers"
        elif unskilled := len(self.instance.workers) - len(skilled):
            needs = f"the skill{'s' * (len(visit.skills) > 1)} {' and '.join(visit.skills)}"
            yield f"{_workers(unskilled)}: without {needs}" if skilled else f"no worker has {needs}"
        for rule, names in sorted(excluded.items(), key=lambda item: -len(item[1])):
            who = ", ".join(names) if len(names) <= _NEAREST else _workers(len(names))
            yield f"{who} {'is' if len(names) == 1 else 'are'} {rule}"

    def obstacle(self, visit: Visit, worker: Worker) -> str:
        """What stops this worker from adding the visit while the rest of the plan stays as it is."""
        stops = self._stops.get(worker.id, ())
        worked = sum(self.instance.visit_by_id[stop.visit].duration for stop in stops)
        if worker.max_minutes is not None and worked + visit.duration > worker.max_minutes + TOLERANCE:
            return f"already works {worked:g} of at most {worker.max_minutes:g} minutes"
        opens, closes = visit.earliest, visit.latest if self.instance.weights.lateness is None else math.inf
        if team := self.teams.get(visit.id):
            opens = closes = min(team.values())
        for link in self._links.get(visit.id, ()):
            other = link.first if link.second == visit.id else link.second
            if other not in self.teams:
                continue
            if link.different_workers and worker.id in self.teams[other]:
                return f"makes {other}, which is linked and needs a different worker"
            start = min(self.teams[other].values())
            most = math.inf if link.max_gap is None else link.max_gap
            low, high = (link.min_gap, most) if other == link.first else (-most, -link.min_gap)
            opens, closes = max(opens, start + low), min(closes, start + high)
            if opens > closes + TOLERANCE:
                return f"cannot keep the link with {other}, which starts at {clock(start)}"
        return self._clash(visit, worker, stops, opens, closes)

    def _clash(self, visit: Visit, worker: Worker, stops: tuple[Stop, ...], opens: float, closes: float) -> str:
        journey = self.instance.travel.journey
        place, free, origin = worker.start, worker.earliest_departure, "home"
        blocker, offers = "cannot get there from home in time", []
        for position, stop in enumerate((*stops, None)):
            other = stop and self.instance.visit_by_id[stop.visit]
            inward = journey(place, visit.location).minutes
            onward = journey(visit.location, other.location if other else worker.end).minutes
            routed = math.inf not in (inward, onward)
            start = opens if free is None or not routed else max(opens, free + inward)
            if start > closes + TOLERANCE and (stop is None or stop.start > closes):
                break
            last = min(closes, stop.start - (onward if routed else 0.0) - visit.duration) if stop else closes
            if start <= last + TOLERANCE and routed:
                waits = [begins for begins, _ in worker.spans or () if start < begins <= last]
                for moment in (start, *waits):
                    offers.append(
                        self._offer(worker, (*stops[:position], Stop(visit.id, moment), *stops[position:]), position)
                    )
            elif start <= last + TOLERANCE and (free is None or free <= last + TOLERANCE):
                leg = f"to it from {origin}" if inward == math.inf else f"from it to {other.id if other else 'home'}"
                blocker = f"has no route {leg}"
            elif stop and other and stop.start <= closes + visit.duration + (onward if routed else 0.0):
                away = f", {onward:g} minutes away" if 0 < onward < math.inf else ""
                blocker = f"is at {other.id} {clock(stop.start)}-{clock(stop.start + other.duration)}{away}"
            if stop and other:
                place, free, origin = other.location, stop.start + other.duration, other.id
        return min(offers)[1] if offers else blocker

    def _offer(self, worker: Worker, stops: tuple[Stop, ...], position: int) -> tuple[float, str]:
        """What it would cost to have the stop at this position in the worker's route, and that in words."""
        instance, stop = self.instance, stops[position]
        visit, weights = instance.visit_by_id[stop.visit], instance.weights.present()
        rises = self._rises(worker, stops, position)
        if broken := [name for name in instance.weights.hard if rises[name] > TOLERANCE]:
            return math.inf, f"is free at {clock(stop.start)}, but that would break {' and '.join(broken)}"
        weighted = {name: weights[name] * rise for name, rise in rises.items() if name in weights}
        total, text = sum(weighted.values()), f"is free at {clock(stop.start)}"
        if drawbacks := " and ".join(words for _, words in _outside(visit, worker, stop.start)):
            text += f", but {drawbacks}"
        if total >= instance.weights.unassigned:
            most = max(weighted, key=weighted.__getitem__)
            text += (
                f"{', and' if drawbacks else ', but'} it would add {total:,.2f} ({weighted[most]:,.2f} of it {most}) "
                f"while an unfilled place adds only {instance.weights.unassigned:,g}; raise the unassigned weight"
            )
        return total, text

    def _rises(self, worker: Worker, stops: tuple[Stop, ...], position: int) -> dict[str, float]:
        """How much the stop at this position adds to each term."""
        instance, stop = self.instance, stops[position]
        visit, names = instance.visit_by_id[stop.visit], [stop.visit for stop in stops]
        rises = assignment_terms(visit, worker, stop.start)
        for sign, visits in ((1, names), (-1, names[:position] + names[position + 1 :])):
            rises["cost"] += sign * sum(leg.money for leg in instance.journeys(worker, visits))
        rises["lateness"] = 0.0 if visit.id in self.teams else max(0.0, stop.start - visit.latest)
        rises["max_lateness"] = max(0.0, rises["lateness"] - self._worst_lateness)
        for name, before in self._values.items():
            number, after = instance.workers.index(worker), before.copy()
            after[number] = measured(instance, name, route_view(instance, number, stops))
            rises[name] = combined(instance, name, after) - combined(instance, name, before)
        return rises

    @cached_property
    def _values(self) -> dict[str, Values]:
        return route_values(self.instance, self._plan)

    @cached_property
    def _worst_lateness(self) -> float:
        visits = self.instance.visit_by_id
        return max([0.0, *(max(team.values()) - visits[name].latest for name, team in self.teams.items())])


def _workers(count: int) -> str:
    return f"{count:,} worker{'s' * (count != 1)}"
