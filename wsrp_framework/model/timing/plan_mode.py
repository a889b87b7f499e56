"""Plan mode: the best times for routes whose orders are given, and the rules that they then break."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from wsrp_framework.base.errors import InputError, unknown
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.periods import Period
from wsrp_framework.model.plan import Plan, Route, Stop
from wsrp_framework.model.scoring.rules import Violation
from wsrp_framework.model.scoring.scorer import Score, check_references, on_its_days, score
from wsrp_framework.model.timing.moves import Moves
from wsrp_framework.model.timing.polishing import Polisher, unsettled
from wsrp_framework.model.timing.solving import Solver
from wsrp_framework.model.timing.timetable import Lag, Node, Timetable, visit_id

Orders = Mapping[str, Sequence[str | Stop]]

_HORIZON = 1440.0  # Minutes after the last time worth waiting for. No visit is put later.


@dataclass(frozen=True)
class TimedPlan:
    """Given orders, with their times."""

    plan: Plan
    instance: Instance = field(repr=False)
    deadlocks: tuple[tuple[str, ...], ...]  # Visits that, by their teams or links, must each wait for the others.
    is_proven: bool  # False if a plugin's term reads the starts, or the search was cut short.

    @cached_property
    def score(self) -> Score:
        return score(self.instance, self.plan)

    @property
    def violations(self) -> tuple[Violation, ...]:
        return self.score.violations


def untimed(orders: Orders) -> Plan:
    """A plan for `timed` alone: a stop that has no start yet has NaN."""
    for worker, stops in orders.items():
        if isinstance(stops, str) or not all(isinstance(stop, str | Stop) for stop in stops):
            raise InputError(f"the order of {worker!r} must be a list of visits' ids or stops, not {stops!r}")
    return Plan(
        tuple(
            Route(worker, tuple(Stop(stop, math.nan) if isinstance(stop, str) else stop for stop in stops))
            for worker, stops in orders.items()
        )
    )


def timed(
    instance: Instance, plan: Plan, workers: Collection[str] | None = None, unpinned: Collection[str] = ()
) -> TimedPlan:
    """For an instance whose terms have their builders. Only the routes of `workers` are timed, if they are given.

    The `unpinned` visits may move even if their stops are pinned.
    """
    if instance.week and (astray := on_its_days(instance, plan)[1]):
        raise InputError(f"{astray[0].message}; mend that before finding times")
    check_references(instance, plan)
    if strangers := set(workers or ()).difference(instance.worker_by_id):
        raise InputError(unknown("worker", min(strangers), instance.worker_by_id))
    routes = {
        worker: stops
        for worker, stops in plan.stops().items()
        if workers is None or worker in workers or any(math.isnan(stop.start) for stop in stops)
    }
    others = tuple(route for route in plan.routes if route.worker not in routes)
    given = {stop.visit: stop.start for stops in routes.values() for stop in stops if not math.isnan(stop.start)}
    fixed = {stop.visit: stop.start for stops in routes.values() for stop in stops if stop.pinned}
    fixed = {name: start for name, start in fixed.items() if not math.isnan(start) and name not in unpinned}
    fixed |= {stop.visit: stop.start for route in others for stop in route.stops}
    timetable, deadlocks = _without_deadlocks(instance, routes, fixed)
    bounds = _bounds(timetable, fixed, given)
    if cycle := timetable.linked().cycle():
        deadlocks.append(_visits_of(cycle))
    starts, is_proven = Solver(timetable, plan, bounds, given, fixed).solved()
    movable = {node: (low, high) for node, (low, high) in bounds.items() if low < high}
    if movable and instance.terms and (parts := unsettled(moves := Moves(timetable, starts, others))):
        if all(visit_id(node) in given for node in movable):  # So the answer is never worse than what was given.
            back = {node: given[visit_id(node)] for node in movable}
            if timetable.moved(moves.starts, back) == back and moves.rise(back).is_harmless:
                moves.adopt(back)
        Polisher(moves, movable, parts).polish()
        starts, is_proven = moves.starts, False

    def retimed(route: Route) -> Route:
        pairs = zip(route.stops, timetable.orders[route.worker], strict=True)
        return Route(route.worker, tuple(replace(stop, start=starts[node]) for stop, node in pairs))

    found = tuple(retimed(route) if route.worker in timetable.orders else route for route in plan.routes)
    return TimedPlan(
        replace(plan, routes=found, is_week=instance.week is not None), instance, tuple(deadlocks), is_proven
    )


def _without_deadlocks(
    instance: Instance, routes: Mapping[str, Sequence[Stop]], fixed: Collection[str]
) -> tuple[Timetable, list[tuple[str, ...]]]:
    """Nobody can be in two places, so where teams wait for each other, one's workers get starts of their own."""
    orders: dict[str, list[Node]] = {worker: [stop.visit for stop in stops] for worker, stops in routes.items()}
    deadlocks, slots = [], Counter(stop.visit for stops in routes.values() for stop in stops)
    while cycle := (timetable := Timetable(instance, orders)).cycle():
        # The cycle changes routes at a team, unless one worker makes a visit twice.
        teams = [lag.earlier for lag, before in pairwise([*cycle, cycle[0]]) if lag.source != before.source]
        if teams:
            deadlocks.append(_visits_of(cycle))
        shared = teams or [lag.earlier for lag in cycle if slots[visit_id(lag.earlier)] > 1]
        parted = min((node for node in shared if isinstance(node, str)), key=lambda node: node in fixed)
        for worker, order in orders.items():
            order[:] = [(node, worker, position) if node == parted else node for position, node in enumerate(order)]
    return timetable, deadlocks


def _visits_of(cycle: Sequence[Lag]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(visit_id(lag.earlier) for lag in reversed(cycle)))


def _bounds(timetable: Timetable, fixed: Mapping[str, float], given: Mapping[str, float]) -> dict[Node, Period]:
    """Each node's range. A visit is later than its window allows only by as much as the journeys make it."""
    instance, limits = timetable.instance, dict(timetable.highest)
    linked = [other for node in limits for _, other in instance.links_of[visit_id(node)] if other in fixed]
    timed_visits = set(map(visit_id, limits))
    nodes = [*limits, *(other for other in linked if other not in timed_visits)]
    timetable.highest = dict.fromkeys(nodes, math.inf)
    for node in nodes:
        if visit_id(node) in fixed:
            timetable.lowest[node] = timetable.highest[node] = limits[node] = fixed[visit_id(node)]
    earliest = timetable.earliest()
    # Beyond this, a later start can only cost more.
    visits, workers = list(map(timetable.visit, nodes)), map(instance.worker_by_id.__getitem__, timetable.orders)
    times = [*earliest.values(), *given.values(), *(visit.preferred_start or 0.0 for visit in visits)]
    times += [opens for visit in visits for opens, _ in visit.windows]
    times += [opens for worker in workers for opens, _ in worker.spans or ()]
    horizon = max(times, default=0.0) + _HORIZON
    horizon += sum(
        max(0.0, link.min_gap, -(link.max_gap or 0.0)) for v in visits for link, _ in instance.links_of[v.id]
    )
    timetable.lowest = earliest
    timetable.highest = {node: max(low, min(limits[node], horizon)) for node, low in earliest.items()}
    return {node: (earliest[node], high) for node, high in timetable.latest().items()}
