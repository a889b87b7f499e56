"""From a plan to the values of the model's variables, and back."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from wsrp_framework import InputError, Instance, Plan, Stop
from wsrp_framework.toolkit import TOLERANCE, Timetable
from wsrp_plugins.baselines.mip.program import Floats, Program
from wsrp_plugins.baselines.mip.rules import charge
from wsrp_plugins.baselines.mip.staff import numbered_spans
from wsrp_plugins.baselines.mip.timetable import TIMING_DECISIONS, keep_to

# By kind of variable, then by the positions in its name, counted from 0. What is absent is 0.
Values = defaultdict[str, dict[tuple[int, ...], float]]
Orders = dict[int, list[int]]  # Each worker's visits.

_ENCODED = ("assign", "unfilled", "first", "go", "last", "start", "within", "late", "most_late", "made")


def to_values(program: Program, vector: Floats) -> Values:
    values: Values = defaultdict(dict)
    for kind, keys, indices in program.columns:
        used = np.flatnonzero(vector[indices])
        values[kind].update(zip(map(tuple, keys[used].tolist()), vector[indices[used]].tolist(), strict=True))
    return values


def to_vector(program: Program, values: Values) -> Floats:
    """NaN for the working rules' variables, which `encode` leaves for a solver to work out."""
    blocks = []
    for kind, keys, _ in program.columns:
        block = np.full(len(keys), 0.0 if kind in _ENCODED else np.nan)
        if keys.size and values[kind]:  # Most variables are 0, so look up the few that are not.
            wanted = np.array(list(values[kind]))
            shape = tuple(np.maximum(keys.max(axis=0), wanted.max(axis=0)) + 1)
            ours, theirs = (np.ravel_multi_index(tuple(table.T), shape) for table in (keys, wanted))
            _, columns, sources = np.intersect1d(ours, theirs, assume_unique=True, return_indices=True)
            block[columns] = np.array(list(values[kind].values()))[sources]
        blocks.append(block if keys.size else [values[kind].get((), 0.0)])
    return np.concatenate(blocks)


def encode(instance: Instance, plan: Plan) -> Values:
    """The values that stand for a valid plan."""
    values: Values = defaultdict(dict)
    teams = plan.teams()
    for number, visit in enumerate(instance.visits):
        team = teams.get(visit.id, {})
        start = min(team.values(), default=visit.earliest)
        values["start"][number,], values["late"][number,] = start, visit.lateness(start)
        values["made"][number,], values["unfilled"][number,] = bool(team), visit.workers - len(team)
    values["most_late"][()] = max(values["late"].values(), default=0.0)
    visits, routes = instance.visit_positions, plan.stops()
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
    """The solution's routes, with exact starts that keep to its decisions.

    A solver's own times are only right to within its tolerance times a big M, which the rules do not forgive.
    But if they are wrong by more than `slack` minutes they are kept, so that scoring shows what is wrong.
    """
    visits, orders = instance.visits, _orders(instance, values)
    named = {instance.workers[worker].id: [visits[key].id for key in order] for worker, order in orders.items()}
    timetable = Timetable(instance, named).linked()
    starts: dict[Any, float] = {one.id: values["start"].get((number,), 0.0) for number, one in enumerate(visits)}
    if instance.is_fixed_time:
        starts = timetable.earliest()
    elif _nearly_allows(timetable, starts, slack):
        keep_to(timetable, {kind: _chosen(values, kind) for kind in TIMING_DECISIONS})
        # Where a later start may be the better, the solver's own are kept, cleared of its noise.
        tidy = {name: round(at, 4) if abs(at - round(at, 4)) < TOLERANCE / 10 else at for name, at in starts.items()}
        starts = timetable.earliest(tidy if any(charge(instance, term) for term in ("waiting", "deviation")) else None)
    return Plan.of({worker: [Stop(name, starts[name]) for name in order] for worker, order in named.items()})


def _nearly_allows(timetable: Timetable, starts: dict[Any, float], slack: float) -> bool:
    return all(
        low - slack <= starts[node] <= timetable.highest[node] + slack for node, low in timetable.lowest.items()
    ) and all(starts[later] >= starts[earlier] + minutes - slack for earlier, later, minutes, _ in timetable.lags)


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
