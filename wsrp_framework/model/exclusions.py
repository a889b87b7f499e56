"""Who could never make a visit, in any plan, and who is nearest among the rest."""

import math
from collections import defaultdict
from collections.abc import Iterator

from wsrp_framework.model.instance import TOLERANCE, Instance, Visit, Worker
from wsrp_framework.model.plan import Plan, clock
from wsrp_framework.model.travel import Place

_NAMED = 3  # More workers than this are only counted.


class Exclusions:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance = instance
        self._stops = {route.worker: route.stops for route in plan.routes}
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
            who = ", ".join(names) if len(names) <= _NAMED else _workers(len(names))
            yield f"{who} {'is' if len(names) == 1 else 'are'} {rule}"


def _workers(count: int) -> str:
    return f"{count:,} worker{'s' * (count != 1)}"
