"""Giving visits their earlier times back, wherever moving them gained nothing.

A search takes the earliest of equally cheap starts, and would so undo times that were set by hand or promised.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from wsrp_framework.model.instance import TOLERANCE, Instance
from wsrp_framework.model.plan import Plan, Route, Stop
from wsrp_framework.model.scoring.scorer import score
from wsrp_framework.model.timing.moves import Moves
from wsrp_framework.model.timing.timetable import Node, Timetable

_EQUAL = 1e-9  # A smaller rise in cost is rounding.
_MOST_TURNED = 10  # Routes that are tried one at a time, each at the price of scoring the plan.
_SWEEPS = 3  # One visit's return can make room for another's.


def restored(instance: Instance, plan: Plan, earlier: Plan) -> Plan:
    """For a valid plan: the same workers at each visit, still valid and no dearer."""
    old = earlier.starts()
    plan = _in_the_old_order(instance, plan, old)
    moves = Moves(Timetable.of(instance, plan), plan.starts())

    def astray(visits: Iterable[Any]) -> dict[Node, float]:
        """The earlier starts of those that are at other times."""
        return {one: old[one] for one in visits if one in old and abs(old[one] - moves.starts[one]) > TOLERANCE}

    def restore(visits: Iterable[Node]) -> bool:
        """Others may be pushed aside, but none that has its earlier time."""
        moved = moves.timetable.moved(moves.starts, wanted := astray(visits))
        if not moved or any(visit in old and not astray([visit]) for visit in moved):
            return not wanted
        if is_harmless := moves.rise(moved).is_harmless:
            moves.adopt(moved)
        return is_harmless

    for _ in range(_SWEEPS):
        before = len(astray(moves.starts))
        # A route's visits go back together if they can, since one alone might add waiting.
        for visits in moves.timetable.orders.values():
            if not restore(visits):
                for visit in visits:
                    restore([visit])
        if len(astray(moves.starts)) in (0, before):
            break
    return Plan(tuple(map(moves.route, moves.timetable.orders)))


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
