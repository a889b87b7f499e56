"""What stops a worker from adding a visit to a plan as it stands."""

import math
from collections import defaultdict
from collections.abc import Iterator

from wsrp_framework.model.breaks import arrivals_after_breaks
from wsrp_framework.model.explain.exclusions import going
from wsrp_framework.model.explain.offers import Offers
from wsrp_framework.model.instance import TOLERANCE, Instance, Link, Visit, Worker
from wsrp_framework.model.periods import allowed_starts, common
from wsrp_framework.model.plan import Plan, Stop, clock_of


class Obstacles:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self._offers = instance, Offers(instance, plan)
        self.teams, self._clock = plan.teams(), clock_of(instance)
        self._stops = {route.worker: route.stops for route in plan.routes}
        self._links: defaultdict[str, list[tuple[Link, str]]] = defaultdict(list)  # Those to a visit that is made.
        for link in instance.links:
            for own, other in ((link.first, link.second), (link.second, link.first)):
                if other in self.teams:
                    self._links[own].append((link, other))

    def linked_workers(self, visit: Visit) -> list[Worker]:
        """Those who make a visit that needs the same worker as this one."""
        names = (name for link, other in self._links[visit.id] if link.same_worker for name in self.teams[other])
        return [self.instance.worker_by_id[name] for name in dict.fromkeys(names)]

    def obstacle(self, visit: Visit, worker: Worker) -> str:
        """What stops this worker from adding the visit while the rest of the plan stays as it is."""
        stops = self._stops.get(worker.id, ())
        worked = sum(self.instance.visit_by_id[stop.visit].duration for stop in stops)
        if worker.max_minutes is not None and worked + visit.duration > worker.max_minutes + TOLERANCE:
            return f"already works {worked:g} of at most {worker.max_minutes:g} minutes"
        team = self.teams.get(visit.id, {})
        starts = [(min(team.values()),) * 2] if team else allowed_starts(self.instance, visit)
        for link, other in self._links[visit.id]:
            if link.different_workers and worker.id in self.teams[other]:
                return f"makes {other}, which is linked and needs a different worker"
            is_last_chance = len(team) + 1 == visit.workers or not visit.is_all_or_none
            if link.same_worker and is_last_chance and self.teams[other].keys().isdisjoint([*team, worker.id]):
                return f"does not make {other}, which is linked and needs the same worker"
            start = min(self.teams[other].values())
            most = math.inf if link.max_gap is None else link.max_gap
            low, high = (link.min_gap, most) if other == link.first else (-most, -link.min_gap)
            if not (starts := common(starts, [(start + low, start + high)])):
                return f"cannot keep the link with {other}, which starts at {self._clock(start)}"
        clashes = [self._clash(visit, worker, stops, *period) for period in starts]
        offers = [offer for found, _ in clashes for offer in found]
        return min(offers)[-1] if offers else " and ".join(dict.fromkeys(blocker for _, blocker in clashes))

    def _clash(
        self, visit: Visit, worker: Worker, stops: tuple[Stop, ...], opens: float, closes: float
    ) -> tuple[list[tuple[bool, float, str]], str]:
        """The ways to start the visit between these times, and what blocks it if there are none."""
        journey = self.instance.travel_of(worker).journey
        place, free, origin = worker.start, worker.earliest_departure, "home"
        blocker, offers = f"cannot get there from home{going(worker)} in time", []
        for position, stop in enumerate((*stops, None)):
            other = stop and self.instance.visit_by_id[stop.visit]
            inward = journey(place, visit.location).minutes
            onward = journey(visit.location, other.location if other else worker.end).minutes
            previous = self.instance.visit_by_id[stops[position - 1].visit] if position else None
            soonest = self.instance.first_arrival(worker, visit, inward if inward < math.inf else 0.0, previous)
            inward = math.inf if soonest == math.inf else inward
            routed = math.inf not in (inward, onward)
            start = opens if free is None or not routed else max(opens, free + inward)
            start = max(start, soonest) if soonest < math.inf else start
            if start > closes + TOLERANCE and (stop is None or stop.start > closes):
                break
            last = min(closes, stop.start - (onward if routed else 0.0) - visit.duration) if stop else closes
            if start <= last + TOLERANCE and routed:
                arrival = max(soonest, -math.inf if free is None else free + inward)
                delays = [time for time in self._delays(visit, worker, arrival, last) if start < time <= last]
                for moment in (start, *delays):
                    route = (*stops[:position], Stop(visit.id, moment), *stops[position:])
                    offers.append(self._offers.offer(worker, route, position))
            elif start <= last + TOLERANCE and (free is None or free <= last + TOLERANCE):
                leg = f"to it from {origin}" if inward == math.inf else f"from it to {other.id if other else 'home'}"
                blocker = f"has no route {leg}{going(worker)}"
            elif stop and other and stop.start <= closes + visit.duration + (onward if routed else 0.0):
                away = f", {onward:g} minutes away{going(worker)}" if 0 < onward < math.inf else ""
                blocker = f"is at {other.id} {self._clock(stop.start)}-{self._clock(stop.start + other.duration)}{away}"
                if other.priority > visit.priority and not other.optional:
                    blocker += f"; that is more urgent (priority {other.priority:g} against {visit.priority:g})"
            if stop and other:
                place, free, origin = other.location, stop.start + other.duration, other.id
        return offers, blocker

    def _delays(self, visit: Visit, worker: Worker, arrival: float, last: float) -> Iterator[float]:
        """Starts that may be better than the earliest."""
        weights = self.instance.weights
        yield from (opens for opens, _ in worker.spans or ())
        yield from arrivals_after_breaks(worker, arrival)
        if weights.deviation and visit.preferred_start is not None:
            yield min(visit.preferred_start, last)
        if weights.waiting and last < math.inf:
            yield last
