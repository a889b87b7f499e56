"""Choosing one route for each worker from a list, by HiGHS."""

from typing import Any, NamedTuple

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import Floats, Integers

_MOST_NODES = 100  # Without a clock to go by.
# The list was sifted by good prices and comes with a good plan, so most of HiGHS's own effort would be wasted.
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "mip_rel_gap": 0.02,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}


class Columns(NamedTuple):
    """The first has one route for each worker, which with the `unassigned` slots make a plan."""

    costs: Floats
    workers: Integers
    stops: list[Integers]
    unassigned_costs: Floats  # For each visit.
    unassigned: Integers


def run_alone(highs: Any) -> None:
    for threads in (1, 0):  # It refuses a count other than the one that this thread first ran it with.
        highs.setOptionValue("threads", threads)
        if highs.run().name != "kError":
            break


def cheapest_cover(context: Context, columns: Columns, teams: Integers, seconds: float | None) -> Integers:
    """The positions of the routes to take. No visit gets more than its team."""
    with context.paused():
        import highspy

    routes, staff = len(columns.costs), int(columns.workers.max()) + 1
    rows = [np.append(stops, len(teams) + worker) for stops, worker in zip(columns.stops, columns.workers, strict=True)]
    entries = np.concatenate([*rows, np.arange(len(teams))], dtype=np.int32, casting="unsafe")
    firsts = np.cumsum([0, *map(len, rows), *[1] * len(teams)], dtype=np.int32)[:-1]
    needs, limits = np.append(teams, np.ones(staff)), np.append(np.ones(routes), teams)
    costs, known = np.append(columns.costs, columns.unassigned_costs), highspy.HighsSolution()
    known.col_value = np.append(np.arange(routes) < staff, columns.unassigned).tolist()

    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    effort = {"mip_max_nodes": _MOST_NODES} if seconds is None else {}
    for name, value in (_OPTIONS | effort | {"time_limit": min(seconds or np.inf, context.seconds_left)}).items():
        highs.setOptionValue(name, value)
    highs.addRows(len(needs), needs, needs, 0, firsts[:0], entries[:0], needs[:0])
    highs.addCols(len(costs), costs, 0 * limits, limits, len(entries), firsts, entries, np.ones(len(entries)))
    highs.changeColsIntegrality(routes, np.arange(routes, dtype=np.int32), np.ones(routes, np.uint8))
    highs.setSolution(known)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(context.should_stop()))
    run_alone(highs)
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return np.arange(staff)
    return np.flatnonzero(np.array(highs.getSolution().col_value[:routes]) > 0.5)
