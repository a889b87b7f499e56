"""Who could never make a visit, in any plan, and who is nearest among the rest."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from wsrp_framework.model.breaks import break_windows
from wsrp_framework.model.explain.openings import Obstacle
from wsrp_framework.model.explain.wording import told
from wsrp_framework.model.instance import TOLERANCE, Instance, Visit, Worker
from wsrp_framework.model.periods import Period, allowed_starts, common
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring.assignments import assignment_terms
from wsrp_framework.model.term import HARD
from wsrp_framework.model.travel import Place

_NAMED = 3  # More workers than this are only counted.


class Exclusions:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self._stops = instance, plan.stops()
        self._skilled: dict[tuple[int, frozenset[str]], tuple[list[Worker], list[Place | None]]] = {}
        self._shortcuts: dict[tuple[Place, bool, str | None], float] = {}
        self._reached: dict[tuple[Place, bool, str | None], set[Place]] = {}
        self._minutes_so_far: dict[str, float] = defaultdict(float)
        for visit in filter(instance.is_past, instance.visits):
            for name in visit.pinned_workers:
                self._minutes_so_far[name] += visit.duration
        self._lacking: dict[str, str | None] = {}  # By group: a visit of it that can never be fully staffed.

    def skilled_by_distance(self, visit: Visit) -> Iterator[Worker]:
        day, skills = key = visit.day, frozenset(visit.skills)
        if key not in self._skilled:
            found = [one for one in self.instance.workers if one.day == day and skills.issubset(one.skills)]
            self._skilled[key] = found, [self._base(worker) for worker in found]
        workers, bases = self._skilled[key]
        distances = self._distances(bases, visit.location)
        return (workers[index] for index in sorted(range(len(workers)), key=distances.__getitem__))

    def able(self, visit: Visit) -> Iterator[Worker]:
        """Those whom no rule excludes, the nearest first."""
        return (worker for worker in self.skilled_by_distance(visit) if not self.exclusion(visit, worker))

    def never_whole(self, visit: Visit) -> str | None:
        """Why a visit that must be staffed in full, alone or with its group, never can be."""
        if visit.is_all_or_none and not self._has_team(visit):
            return f"its whole team of {visit.workers} can never be found"
        if visit.group is None:
            return None
        if visit.group not in self._lacking:
            short = (other.id for other in self.instance.groups[visit.group] if not self._has_team(other))
            self._lacking[visit.group] = next(short, None)
        other = self._lacking[visit.group]
        return other and f"it is made only with all of the group {visit.group}, and {other} can never be fully staffed"

    def _has_team(self, visit: Visit) -> bool:
        return len(list(islice(self.able(visit), visit.workers))) == visit.workers

    def _base(self, worker: Worker) -> Place | None:
        stops = self._stops.get(worker.id)
        if worker.start is None and stops:
            return self.instance.visit_by_id[stops[0].visit].location
        return worker.start

    def _distances(self, bases: list[Place | None], location: Place) -> list[float]:
        """Numbers that only rank the bases, so a flat earth will do and is far quicker."""
        travel = self.instance.travel
        if isinstance(location, int):
            return [travel.journey(base, location).minutes for base in bases]
        north, east = location
        squeeze = math.cos(math.radians(north)) if travel.metric == "haversine" else 1.0
        return [
            math.hypot(base[0] - north, (base[1] - east) * squeeze) if isinstance(base, tuple) else 0.0
            for base in bases
        ]

    def exclusion(self, visit: Visit, worker: Worker) -> Obstacle | None:
        """The rule that keeps a worker from this visit in every plan."""
        if rule := self._unsuited(visit, worker):
            return Obstacle(rule, time=self.instance.now_on(visit.day) if rule == "left" else None)
        starts = allowed_starts(self.instance, visit)
        return next((rule for rule, own in self._limits(visit, worker) if not (starts := common(starts, own))), None)

    def told(self, visit: Visit, worker: Worker) -> str | None:
        """That rule, as the words that follow "is"."""
        obstacle = self.exclusion(visit, worker)
        return obstacle and told(self.instance, visit, worker, obstacle)

    def _unsuited(self, visit: Visit, worker: Worker) -> str | None:
        """The rule that the worker would break at any hour."""
        weights, limit = self.instance.weights, worker.max_minutes
        if worker.day != visit.day:
            return "day"
        if limit == 0:  # This is how a run records an absence.
            return "absent"
        if worker.is_off:
            return "off"
        if self.instance.now is not None and limit == self._minutes_so_far.get(worker.id, -1):
            return "left"
        if not visit.admits(worker):
            is_skilled = set(visit.skills).issubset(worker.skills)
            return "skills" if not is_skilled else "barred" if worker.id in visit.barred_workers else "requires"
        for rule, outward in (("no_route_there", False), ("no_route_home", True)):
            if not self._connected(worker, visit.location, outward):
                return rule
        if limit is not None and visit.duration > limit + TOLERANCE:
            return "too_long"
        if weights.availability == HARD and not worker.covers(visit.area):
            return "area"
        hard = (name for name in ("preference", "change") if getattr(weights, name) == HARD)
        return next((name for name in hard if assignment_terms(visit, worker, visit.earliest)[name] > TOLERANCE), None)

    def _limits(self, visit: Visit, worker: Worker) -> Iterator[tuple[Obstacle, Sequence[Period]]]:
        """Each hard rule that limits when this worker can start the visit, and the starts that it leaves."""
        weights = self.instance.weights
        if (now := self.instance.now_on(visit.day)) > -math.inf:
            yield Obstacle("now", time=now), [(now, math.inf)]
        if weights.availability == HARD and worker.spans is not None:
            yield Obstacle("hours"), [(opens, closes - visit.duration) for opens, closes in worker.spans]
        arrival, leaving = -math.inf, math.inf
        if worker.earliest_departure is not None:
            arrival = worker.earliest_departure + self._least_minutes(worker, visit.location, outward=False)
            yield Obstacle("earliest_departure", time=arrival), [(arrival, math.inf)]
        if weights.overtime == HARD and worker.latest_return is not None:
            leaving = worker.latest_return - self._least_minutes(worker, visit.location, outward=True)
            yield Obstacle("latest_return"), [(-math.inf, leaving - visit.duration)]
        if now > -math.inf:  # Part of the journey may have been made during what the plan now has as a break.
            arrival = -math.inf
        for rest in worker.breaks if weights.missed_breaks == HARD else ():
            if windows := break_windows(worker, rest):
                before_it = -math.inf, min(windows[-1][1], leaving - rest.duration) - visit.duration
                after_it = max(windows[0][0], arrival) + rest.duration, math.inf
                yield Obstacle("break"), [before_it, after_it]
        if weights.deviation == HARD and (aim := visit.preferred_start) is not None:
            yield Obstacle("preferred_start", time=aim), [(aim, aim)]

    def _minutes(self, worker: Worker, near: Place, far: Place | None, outward: bool) -> float:
        return self.instance.travel_of(worker).journey(*((near, far) if outward else (far, near))).minutes

    def _connected(self, worker: Worker, location: Place, outward: bool) -> bool:
        """Whether any chain of journeys through visits leads from the location to their home, or from there to it."""

        def joined(near: Place, far: Place | None) -> bool:
            return self._minutes(worker, near, far, outward) < math.inf

        home, key = worker.end if outward else worker.start, (location, outward, worker.mode)
        if joined(location, home):
            return True
        if key not in self._reached:
            reached, rest = [location], {visit.location for visit in self.instance.visits} - {location}
            for near in reached:
                found = [far for far in rest if joined(near, far)]
                reached += found
                rest.difference_update(found)
            self._reached[key] = set(reached)
        return any(joined(near, home) for near in self._reached[key])

    def _least_minutes(self, worker: Worker, location: Place, outward: bool) -> float:
        """Between the location and their home. In a matrix, going by way of another visit can beat going straight."""
        direct = self._minutes(worker, location, worker.end if outward else worker.start, outward)
        if not isinstance(location, int):
            return direct
        key = location, outward, worker.mode
        if key not in self._shortcuts:
            others = (other for other in self.instance.visits if other.location != location)
            ways = (other.duration + self._minutes(worker, location, other.location, outward) for other in others)
            self._shortcuts[key] = min(ways, default=math.inf)
        return min(direct, self._shortcuts[key])

    def exclusions(self, visit: Visit) -> Iterator[str]:
        """The rules that between them leave too few workers."""
        skilled = self._skilled[visit.day, frozenset(visit.skills)][0]
        excluded: defaultdict[str | None, list[str]] = defaultdict(list)
        for worker in skilled:
            excluded[self.told(visit, worker)].append(worker.id)
        if able := len(excluded.pop(None, ())):
            yield f"it needs {visit.workers} workers and only {able} could make it"
        on_duty = sum(worker.day == visit.day for worker in self.instance.workers)
        if not on_duty:
            yield "nobody has a shift that day" if self.instance.week else "the day has no workers"
        elif unskilled := on_duty - len(skilled):
            needs = f"the skill{'s' * (len(visit.skills) > 1)} {' and '.join(visit.skills)}"
            nobody = "nobody with a shift that day" if self.instance.week else "no worker"
            yield f"{_workers(unskilled)}: without {needs}" if skilled else f"{nobody} has {needs}"
        for rule, names in sorted(excluded.items(), key=lambda item: -len(item[1])):
            who = ", ".join(names) if len(names) <= _NAMED else _workers(len(names))
            yield f"{who} {'is' if len(names) == 1 else 'are'} {rule}"


def _workers(count: int) -> str:
    return f"{count:,} worker{'s' * (count != 1)}"
