"""Moving visits in time while every route keeps its order, judged as the scorer would judge the whole plan."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from wsrp_framework.model.instance import TOLERANCE
from wsrp_framework.model.plan import Plan, Route, Stop
from wsrp_framework.model.scoring.measuring import TermValues
from wsrp_framework.model.scoring.rules import route_violations
from wsrp_framework.model.timing.timetable import Node, Timetable, visit_id
from wsrp_framework.model.week import BY_THE_WEEK

_EQUAL = 1e-9  # A smaller change in cost is rounding.
_TIMELESS = (*BY_THE_WEEK, "new_faces", "extra_days", "extra_workers", "extra_minutes")  # No start changes these.


class Rise(NamedTuple):
    breach: float  # In the amounts of broken rules, and in the hard terms.
    cost: float

    @property
    def is_gain(self) -> bool:
        return self.breach < -TOLERANCE or (self.breach <= _EQUAL and self.cost < -TOLERANCE)

    @property
    def is_harmless(self) -> bool:
        return self.breach <= TOLERANCE and self.cost <= _EQUAL


class Moves:
    """`starts` has a time for each of the timetable's nodes. `others` are the plan's routes that it does not have."""

    def __init__(self, timetable: Timetable, starts: Mapping[Any, float], others: tuple[Route, ...] = ()) -> None:
        self.timetable, self.starts, self._instance = timetable, dict(starts), timetable.instance
        self._weights, self._hard = self._instance.weights.present(), self._instance.weights.hard
        self.workers: defaultdict[Node, list[str]] = defaultdict(list)
        for worker, order in timetable.orders.items():
            for node in order:
                self.workers[node].append(worker)
        self.values = TermValues(self._instance, Plan((*map(self.route, timetable.orders), *others)))
        timeless = set(_TIMELESS).difference(self._instance.terms)
        self._terms = [name for name in self._instance.term_names if name not in timeless]
        self._breaches: dict[str, float] = {}  # Of each route as it stands.
        visits = self._instance.visit_by_id
        self._worst_other = max((visits[s.visit].lateness(s.start) for r in others for s in r.stops), default=0.0)
        self._lateness = {node: timetable.visit(node).lateness(self.starts[node]) for node in self.workers}

    def route(self, worker: str, moved: Mapping[Node, float] = {}) -> Route:
        stops = (Stop(visit_id(node), moved.get(node, self.starts[node])) for node in self.timetable.orders[worker])
        return Route(worker, tuple(stops))

    def rise(self, moved: Mapping[Node, float]) -> Rise:
        """If these nodes had these starts, which must keep the links."""
        weights, routes = self._weights, self._routes(moved)
        for worker in routes.keys() - self._breaches.keys():
            self._breaches[worker] = self._breach(self.route(worker))
        breach = sum(self._breach(Route(worker, stops)) - self._breaches[worker] for worker, stops in routes.items())
        if breach > TOLERANCE:
            return Rise(breach, 0.0)
        rises, lateness = self.values.rises(routes, self._terms), self._lateness_at(moved)
        rises["lateness"] = sum(late - self._lateness[node] for node, late in lateness.items())
        if weights.get("max_lateness"):
            after, before = (max(self._worst_other, *(self._lateness | one).values()) for one in (lateness, {}))
            rises["max_lateness"] = after - before
        rises["availability"] = sum(
            self._inside(node, self.starts[node]) - self._inside(node, start) for node, start in moved.items()
        )
        breach += sum(rises[name] for name in self._terms if name in self._hard)
        return Rise(breach, sum(weights.get(name, 0.0) * rise for name, rise in rises.items()))

    def adopt(self, moved: Mapping[Node, float]) -> None:
        routes = self._routes(moved)
        self.values.adopt(routes, self._terms)
        self.starts.update(moved)
        self._lateness.update(self._lateness_at(moved))
        for worker in routes:
            self._breaches.pop(worker, None)

    def _routes(self, moved: Mapping[Node, float]) -> dict[str, tuple[Stop, ...]]:
        workers = dict.fromkeys(worker for node in moved for worker in self.workers[node])
        return {worker: self.route(worker, moved).stops for worker in workers}

    def _breach(self, route: Route) -> float:
        return sum(max(broken.amount or 0.0, 1.0) for broken in route_violations(self._instance, route))

    def _lateness_at(self, moved: Mapping[Node, float]) -> dict[Node, float]:
        return {node: self.timetable.visit(node).lateness(start) for node, start in moved.items()}

    def _inside(self, node: Node, start: float) -> int:
        """How many of its workers would make it within their hours."""
        end, staff = start + self.timetable.visit(node).duration, self._instance.worker_by_id
        return sum(staff[worker].is_available(start, end) for worker in self.workers[node])
