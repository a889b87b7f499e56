"""What a population could add on the days with room to gain. Two of the methods exist only here."""

from contextlib import contextmanager
from unittest.mock import patch

import numpy as np

from tests.benchmarks.common import THREADS, above, data, needs_data, read_rows, shared_day
from tests.benchmarks.fixed_time import METHODS
from tests.programs import ROOT
from wsrp_framework import load_instance, score, solve
from wsrp_framework.compiled import NOBODY, TOLERANCE, Decoder, build_day
from wsrp_framework.testing import operator_context
from wsrp_plugins.search.cycles import Cycles
from wsrp_plugins.search.driver import Driver
from wsrp_plugins.search.partition import lateness_costs
from wsrp_plugins.search.set_partitioning import Columns, cheapest_cover

SECONDS, PARTITIONING_SECONDS = 60, 10
_MOST_ROUTES = 5000
_ALIKE = 0.1  # Of the highest diversity so far. Below it, walkers restart.
_SHORT_CYCLE = 0.2  # Of the run.


@needs_data
def population(out):
    """Day h and the largest public files for 60 s, one seed: with and without the GA, restarts, set partitioning."""
    for name, day, base in _days():
        plans = []
        with _watched(plans):
            together = solve(day, seconds=SECONDS, threads=THREADS)
        variant, settings = METHODS["improvement alone"]
        alone = solve(day, variant, seconds=SECONDS, threads=THREADS, settings=settings)
        diversities = []
        with _restarting(diversities):
            restarted = solve(
                day, seconds=SECONDS, threads=THREADS, observer=lambda row, kept=diversities: kept.append(row.diversity)
            )
        costs = {
            "improvement alone": alone.objective,
            "together": together.objective,
            "then set partitioning": min(together.objective, _partitioned(day, together.plan, plans)),
            "restarts by diversity": restarted.objective,
        }
        yield {"day": name} | {
            method: f"{above(cost, base or together.lower_bound):.2f}%" for method, cost in costs.items()
        }


def _days():
    import vrplib

    yield "h", shared_day("h"), None
    for row in read_rows(data("hhcrsp", "best_known.csv")):
        if row["file"].endswith(("HCSRP_300_1.json", "1.2_R_C.json")) and int(row["patients"]) >= 300:
            day = load_instance(data("hhcrsp", "instances", row["file"]))
            yield day.name, day, row["best_known"]
    for name in ("R1_10_1", "RC2_10_1"):
        day = load_instance(
            data("vrptw", f"{name}.vrp"), plugins=[ROOT / "plugins" / "example_vrptw" / "wsrp_vrptw.py"]
        )
        yield name, day, vrplib.read_solution(data("vrptw", f"{name}.sol"))["cost"]


@contextmanager
def _watched(plans):
    """Keep every walker's plan of every generation."""
    improve = Driver.improve

    def watched(search, *arguments):
        genes = improve(search, *arguments)
        plans.extend((walker.workers.copy(), walker.starts.copy()) for walker in search.walkers)
        return genes

    with patch.object(Driver, "improve", watched):
        yield


@contextmanager
def _restarting(diversities):
    """Cycles of at most a fifth of the run. Every other walker begins empty if the population has become alike."""
    begin = Cycles.begin

    def begin_short(cycles, growth, longest, restarts, stretch, reserve):
        pace = cycles._state["pace"]
        is_alike = diversities[-1] < _ALIKE * max(diversities)
        begin(cycles, growth, min(longest, _SHORT_CYCLE / pace) if pace else longest, restarts, stretch, reserve)
        cycles._state["restarts"] = bool(is_alike) or cycles.count <= 2

    with patch.object(Cycles, "begin", begin_short):
        yield


def _partitioned(day, best, plans):
    """The cost of the best plan of the latest routes. These days have no prices good enough to sift them by."""
    with operator_context(day, {"encoding": "order"}) as context:
        arrays, decoder, routes = context.shared(build_day), context.shared(Decoder), {}
        visits, staff, first = arrays.visits, len(arrays.workers), decoder.from_plan(best)
        is_tied = (visits["team"] > 1) | (visits["end_link"] > visits["first_link"])
        for workers, starts in (first, *reversed(plans)):
            costs, late = decoder.route_costs(workers, starts), lateness_costs(arrays, starts) / visits["team"]
            for worker in range(staff):
                stops = arrays.slot_visit[workers == worker]
                is_moved = (is_tied & (abs(starts - first[1]) > TOLERANCE))[stops].any()
                if (
                    not is_moved
                    and visits["duration"][stops].sum() <= arrays.workers["max_minutes"][worker] + TOLERANCE
                ):
                    routes.setdefault((worker, *stops), (costs[worker] + late[stops].sum(), worker, stops, starts))
            if len(routes) > _MOST_ROUTES:
                break
        costs, owners, stops, times = zip(*routes.values(), strict=True)
        unassigned = np.bincount(arrays.slot_visit, first[0] == NOBODY)
        columns = Columns(np.array(costs), np.array(owners), list(stops), visits["penalty"], unassigned)
        workers, starts, free = np.full_like(first[0], NOBODY), first[1].copy(), visits["first_slot"].copy()
        with patch.dict("wsrp_plugins.search.set_partitioning._OPTIONS", mip_rel_gap=0.0):
            taken = cheapest_cover(context, columns, visits["team"], PARTITIONING_SECONDS)
        for route in taken:
            workers[free[stops[route]]], starts[stops[route]] = owners[route], times[route][stops[route]]
            free[stops[route]] += 1
        scored = score(day, decoder.to_plan(workers, starts))
    return scored.objective if scored.is_valid else np.inf
