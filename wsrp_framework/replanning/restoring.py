"""Giving visits their earlier times back, wherever moving them gained nothing.

A search takes the earliest of equally cheap starts, and would so undo times that were set by hand or promised.
"""

from collections.abc import Collection, Mapping

from wsrp_framework.model.instance import TOLERANCE, Instance
from wsrp_framework.model.plan import Plan, Route, Stop
from wsrp_framework.model.scoring.measuring import combined, measured, route_values, route_view
from wsrp_framework.model.scoring.rules import route_violations
from wsrp_framework.model.scoring.scorer import score
from wsrp_framework.replanning.precedence import Precedence

_EQUAL = 1e-9  # A smaller rise in cost is rounding.
_MOST_TURNED = 10  # Routes that are tried one at a time, each at the price of scoring the plan.
_SWEEPS = 3  # One visit's return can make room for another's.


def restored(instance: Instance, plan: Plan, earlier: Plan) -> Plan:
    """For a valid plan: the same workers at each visit, still valid and no dearer."""
    old = {visit: min(team.values()) for visit, team in earlier.teams().items()}
    times = _Times(instance, _in_the_old_order(instance, plan, old), old)
    for _ in range(_SWEEPS if times.astray(times.starts) else 0):
        before = len(times.astray(times.starts))
        # A route's visits go back together if they can, since one alone might add waiting.
        for visits in times.routes.values():
            if not times.restore(times.astray(visits)):
                for visit in visits:
                    times.restore(times.astray([visit]))
        if len(times.astray(times.starts)) in (0, before):
            break
    return Plan(tuple(times.route(worker, {}) for worker in times.routes))


def _in_the_old_order(instance: Instance, plan: Plan, old: Mapping[str, float]) -> Plan:
    """A route may have been turned round for nothing, as among visits at one address."""

    def money(route: Route) -> float:
        worker = instance.worker_by_id[route.worker]
        return sum(leg.money for leg in instance.journeys(worker, [stop.visit for stop in route.stops]))

    def as_it_was(route: Route) -> Route:
        stops = (Stop(stop.visit, old.get(stop.visit, stop.start)) for stop in route.stops)
        return Route(route.worker, tuple(sorted(stops, key=lambda stop: stop.start)))

    turned = [
        route.worker
        for route in plan.routes
        if [stop.visit for stop in as_it_was(route).stops] != [stop.visit for stop in route.stops]
        and money(as_it_was(route)) <= money(route) + _EQUAL
    ]
    if not turned:
        return plan
    # Teams and links may tie a route to others, so all are tried together first.
    cost = score(instance, plan).objective
    for workers in ({route.worker for route in plan.routes}, *({worker} for worker in turned[:_MOST_TURNED])):
        tried = Plan(tuple(as_it_was(route) if route.worker in workers else route for route in plan.routes))
        if tried != plan and (scored := score(instance, tried)).is_valid and scored.objective <= cost + _EQUAL:
            plan = tried
    return plan


class _Times:
    def __init__(self, instance: Instance, plan: Plan, old: Mapping[str, float]) -> None:
        self._instance, self._old, self._teams = instance, old, plan.teams()
        self._precedence, self._values = Precedence(instance, plan), route_values(instance, plan)
        self._numbers = {worker.id: number for number, worker in enumerate(instance.workers)}
        self._weights = instance.weights.present()
        self.routes = {route.worker: [stop.visit for stop in route.stops] for route in plan.routes}
        self.starts = {visit: min(team.values()) for visit, team in self._teams.items()}
        self._worst = max(
            (instance.visit_by_id[name].lateness(start) for name, start in self.starts.items()), default=0
        )

    def astray(self, visits: Collection[str]) -> dict[str, float]:
        """The earlier starts of those that are at other times."""
        old, starts = self._old, self.starts
        return {visit: old[visit] for visit in visits if visit in old and abs(old[visit] - starts[visit]) > TOLERANCE}

    def route(self, worker: str, moved: Mapping[str, float]) -> Route:
        return Route(worker, tuple(Stop(visit, moved.get(visit, self.starts[visit])) for visit in self.routes[worker]))

    def restore(self, wanted: Mapping[str, float]) -> bool:
        """Others may be pushed aside, but none that has its earlier time."""
        moved = self._precedence.moved(self.starts, wanted)
        if not moved or any(visit in self._old and not self.astray([visit]) for visit in moved):
            return not wanted
        instance = self._instance
        routes = [self.route(worker, moved) for worker in sorted({name for one in moved for name in self._teams[one]})]
        if any(any(route_violations(instance, route)) for route in routes):
            return False
        rise, values = sum(self._rise(visit, start) for visit, start in moved.items()), {}
        views = [route_view(instance, self._numbers[route.worker], route.stops, self._teams) for route in routes]
        for name, before in self._values.items():
            values[name] = before.copy()
            values[name][[view.worker for view in views]] = [measured(instance, name, view) for view in views]
            value = combined(instance, name, values[name])
            if name in instance.weights.hard and value > TOLERANCE:
                return False
            rise += self._weights[name] * (value - combined(instance, name, before))
        if rise <= _EQUAL:
            self.starts.update(moved)
            self._values = values
        return rise <= _EQUAL

    def _rise(self, name: str, start: float) -> float:
        """In the built-in terms that depend on a visit's start."""
        visit, weights, before = self._instance.visit_by_id[name], self._weights, self.starts[name]
        workers = [self._instance.worker_by_id[worker] for worker in self._teams[name]]
        inside = [
            sum(worker.is_available(time, time + visit.duration) for worker in workers) for time in (before, start)
        ]
        return (
            weights["availability"] * (inside[0] - inside[1])
            + weights.get("lateness", 0.0) * (visit.lateness(start) - visit.lateness(before))
            + weights.get("max_lateness", 0.0) * max(visit.lateness(start) - self._worst, 0.0)
        )
