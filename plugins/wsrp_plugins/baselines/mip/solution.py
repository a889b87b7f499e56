"""From a plan to the values of the model's variables, and back."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from wsrp_framework import InputError, Instance, Plan, Route, Stop
from wsrp_framework.toolkit import TOLERANCE, Place
from wsrp_plugins.baselines.mip.program import Floats, Program
from wsrp_plugins.baselines.mip.staff import numbered_spans

# By kind of variable, then by the positions in its name, counted from 0. What is absent is 0.
Values = defaultdict[str, dict[tuple[int, ...], float]]
Orders = dict[int, list[int]]  # Each worker's visits.


def to_values(program: Program, vector: Floats) -> Values:
    values: Values = defaultdict(dict)
    for kind, keys, indices in program.columns:
        used = np.flatnonzero(vector[indices])
        values[kind].update(zip(map(tuple, keys[used].tolist()), vector[indices[used]].tolist(), strict=True))
    return values


def to_vector(program: Program, values: Values) -> Floats:
    blocks = []
    for kind, keys, _ in program.columns:
        block = np.zeros(len(keys))
        if keys.size and values[kind]:  # Most variables are 0, so look up the few that are not.
            wanted = np.array(list(values[kind]))
            shape = tuple(np.maximum(keys.max(axis=0), wanted.max(axis=0)) + 1)
            ours, theirs = (np.ravel_multi_index(tuple(table.T), shape) for table in (keys, wanted))
            _, places, sources = np.intersect1d(ours, theirs, assume_unique=True, return_indices=True)
            block[places] = np.array(list(values[kind].values()))[sources]
        blocks.append(block if keys.size else [values[kind].get((), 0.0)])
    return np.concatenate(blocks)


def encode(instance: Instance, plan: Plan) -> Values:
    """The values that stand for a valid plan."""
    values: Values = defaultdict(dict)
    teams = plan.teams()
    for number, visit in enumerate(instance.visits):
        team = teams.get(visit.id, {})
        start = min(team.values(), default=visit.earliest)
        values["start"][number,], values["late"][number,] = start, max(0.0, start - visit.latest)
        values["made"][number,], values["unfilled"][number,] = bool(team), visit.workers - len(team)
    values["most_late"][()] = max(values["late"].values(), default=0.0)
    visits = {visit.id: number for number, visit in enumerate(instance.visits)}
    routes = {route.worker: route.stops for route in plan.routes}
    for number, worker in enumerate(instance.workers):
        order = [visits[stop.visit] for stop in routes.get(worker.id, ())]
        for kind, keys in (("first", order[:1]), ("assign", order), ("last", order[-1:])):
            values[kind] |= {(number, key): 1.0 for key in keys}
        values["go"] |= {(number, *pair): 1.0 for pair in pairwise(order)}
        for key in order:
            start, duration = values["start"][key,], instance.visits[key].duration
            for span, opens, closes in numbered_spans(worker):
                if opens - TOLERANCE <= start <= closes - duration + TOLERANCE:
                    values["within"][number, key, span] = 1.0
                    break
    return values


def decode(instance: Instance, values: Values, slack: float = np.inf) -> Plan:
    """The solution's routes, with every visit as early as its decisions allow.

    A solver's own times are only right to within its tolerance times a big M, which the rules do not forgive.
    But if they are wrong by more than `slack` minutes they are kept, so that scoring shows what is wrong.
    """
    orders = _orders(instance, values)
    lowest = [visit.earliest for visit in instance.visits]
    soft = instance.weights.lateness is not None
    highest = [np.inf if soft else visit.latest for visit in instance.visits]
    for number, (first, *_) in orders.items():
        worker = instance.workers[number]
        if worker.earliest_departure is not None:
            minutes = _minutes(instance, worker.start, instance.visits[first].location)
            lowest[first] = max(lowest[first], worker.earliest_departure + minutes)
    lags = list(_lags(instance, orders))
    starts = [values["start"].get((number,), 0.0) for number in range(len(lowest))]
    plausible = all(starts[later] >= starts[earlier] + lag - slack for earlier, later, lag in lags) and all(
        low - slack <= start <= high + slack for low, start, high in zip(lowest, starts, highest, strict=True)
    )
    if plausible or instance.is_fixed_time:
        for number, visit, span in _chosen(values, "within"):
            lowest[visit] = max(lowest[visit], (instance.workers[number].available or ())[span][0])
        starts = _earliest_starts(lowest, highest, lags)
    return Plan(
        tuple(
            Route(
                instance.workers[number].id,
                tuple(Stop(instance.visits[key].id, starts[key]) for key in order),
            )
            for number, order in orders.items()
        )
    )


def _chosen(values: Values, kind: str) -> list[tuple[int, ...]]:
    return sorted(key for key, value in values[kind].items() if value > 0.5)


def _orders(instance: Instance, values: Values) -> Orders:
    assigned: Orders = defaultdict(list)
    for worker, visit in _chosen(values, "assign"):
        assigned[worker].append(visit)
    if instance.is_fixed_time:
        return {
            worker: sorted(visits, key=lambda visit: instance.visits[visit].earliest)
            for worker, visits in assigned.items()
        }
    following: dict[tuple[int, int | None], int] = {(worker, None): visit for worker, visit in _chosen(values, "first")}
    following |= {(worker, visit): successor for worker, visit, successor in _chosen(values, "go")}
    orders: Orders = {}
    for worker in sorted({*assigned, *(worker for worker, _ in following)}):
        order = orders[worker] = []
        while (visit := following.pop((worker, order[-1] if order else None), -1)) >= 0:
            order.append(visit)
        if sorted(order) != assigned[worker] or any(owner == worker for owner, _ in following):
            raise InputError(
                f"the solution is infeasible: the journeys of worker {instance.workers[worker].id!r} "
                "are not one route through the visits assigned to them"
            )
    return orders


def _lags(instance: Instance, orders: Orders) -> Iterator[tuple[int, int, float]]:
    """Pairs of visits, and the least time from the start of the first to that of the second."""
    visits = instance.visits
    for order in orders.values():
        for earlier, later in pairwise(order):
            minutes = _minutes(instance, visits[earlier].location, visits[later].location)
            yield earlier, later, visits[earlier].duration + minutes
    made = {visits[number].id: number for order in orders.values() for number in order}
    for link in instance.links:
        if link.first in made and link.second in made:
            yield made[link.first], made[link.second], link.min_gap
            if link.max_gap is not None:
                yield made[link.second], made[link.first], -link.max_gap


def _minutes(instance: Instance, origin: Place | None, destination: Place) -> float:
    """0 where there is no route: times stay finite, and scoring names the fault."""
    minutes = instance.travel.journey(origin, destination).minutes
    return minutes if minutes < np.inf else 0.0


def _earliest_starts(lowest: list[float], highest: list[float], lags: list[tuple[int, int, float]]) -> list[float]:
    """Bellman-Ford. If no times fit, those returned break a rule, which scoring then names."""
    starts = list(map(min, lowest, highest))
    for _ in starts:
        settled = True
        for earlier, later, lag in lags:
            pushed = min(starts[earlier] + lag, highest[later])
            if pushed > starts[later] + TOLERANCE / 1000:
                starts[later], settled = pushed, False
        if settled:
            break
    return starts
