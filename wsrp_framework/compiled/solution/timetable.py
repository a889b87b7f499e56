"""A plan under construction on any kind of day: linked routes, with every visit as early as it may be.

Nodes are the slots, then one head for each worker. Timings are the visits, then one departure for each
worker. A second copy of both holds the last accepted plan, so a move is undone by copying back what it touched.
A visit can be held back until a given time. Delays that concern one route alone are left to `leeway.time_route`.
"""

from typing import NamedTuple

import numpy as np

from wsrp_framework.compiled.data.day import CANDIDATE, NOBODY, Day, Integers, Records, record_type
from wsrp_framework.compiled.terms.ledger import Ledger, conclude_ledger, copy_ledger, ledger_cost
from wsrp_framework.jit.decorators import inline, subroutine, wide
from wsrp_framework.jit.references import by_reference

END = -1
_NODES, _TIMINGS = range(2)

# `step` is the least time from this start to the next one, and `money` pays for the journey onward.
_NODE = record_type("step money release flat preference minutes", "worker visit place next previous marks")
# `latest` closes the window that the start is in, and it may not start before `hold` or after `until`.
_TIMING = record_type(
    "start duration latest penalty hold until old_start old_latest old_penalty old_hold",
    "made order is_tied",
    "trial queued",
)
_TOTALS = record_type("cost unfilled max_lateness delta worst", "trail head tail times_matter", "trial moves")
_POSITION = record_type("bound", "after wait")


@by_reference
class Timetable(NamedTuple):
    nodes: Records
    timings: Records
    totals: Records  # The plan's, then the accepted plan's. `cost` leaves out `unfilled` and what `filled_cost` adds.
    kept_nodes: Records
    kept_timings: Records
    touched: Integers  # [_NODES or _TIMINGS]: how many differ from the accepted plan, then which.
    is_touched: Integers
    trail: Integers  # The visits that the current trial has moved.
    queue: Integers
    banned: Integers  # For each visit, whether the decoder has had to leave it out.
    positions: Records  # Where a slot might go, while it is being placed.
    chosen: Records  # A shortlist of one worker.
    ledger: Ledger | None


def new_timetable(day: Day, ledger: Ledger | None) -> Timetable:
    """The empty plan."""
    slots, visits, workers = len(day.slot_visit), len(day.visits), len(day.workers)
    nodes = np.zeros(slots + workers, _NODE)
    nodes["worker"] = np.concatenate([np.full(slots, NOBODY), np.arange(workers)])
    nodes["visit"] = np.concatenate([day.slot_visit, visits + np.arange(workers)])
    nodes["place"] = np.concatenate([day.visits["place"][day.slot_visit], day.workers["home"]])
    nodes["next"] = nodes["previous"] = END
    timings = np.zeros(visits + workers, _TIMING)
    timings["start"] = np.concatenate([day.visits["earliest"], day.workers["departure"]])
    timings["duration"][:visits], timings["latest"][:visits] = day.visits["duration"], day.visits["latest"]
    timings["hold"], timings["until"] = -np.inf, np.inf
    timings["is_tied"][:visits] = (day.visits["team"] > 1) | (day.visits["end_link"] > day.visits["first_link"])
    totals = np.zeros(2, _TOTALS)
    # Whether a later start can change more than its lateness, through a worker's hours, another window or a term.
    totals["times_matter"] = (
        np.isfinite(day.spans["closes"]).any()
        or day.visits["is_firm"].any()
        or bool(ledger and ledger.state["reads"][0])
    )
    totals["unfilled"] = day.visits["penalty"] @ day.visits["team"] - day.rules.unassigned * day.rules.spare_unassigned
    touched, is_touched = np.zeros((2, 2, len(nodes) + 1), np.int32)
    trail, queue, banned = np.zeros((3, visits + 1), np.int32)
    kept = nodes.copy(), timings.copy()
    scratch = np.zeros(4 * slots + 256, _POSITION), np.zeros(1, CANDIDATE)
    return Timetable(nodes, timings, totals, *kept, touched, is_touched, trail, queue, banned, *scratch, ledger)


@inline
def total_cost(day: Day, table: Timetable) -> float:
    """The objective, less a constant if there are pins, or optional visits with a choice of days."""
    return filled_cost(day, table) + table.totals[0].unfilled  # type: ignore[no-any-return]


@inline
def filled_cost(day: Day, table: Timetable) -> float:
    """The same without the penalty for unfilled places."""
    totals = table.totals[0]
    return totals.cost + day.rules.max_lateness * totals.max_lateness + ledger_cost(table.ledger)  # type: ignore[no-any-return]


@inline
def effort(table: Timetable) -> int:
    """How many times a start has been set: a clock that is the same on every machine."""
    return wide(table.totals[0].moves)


@inline
def worker_of(table: Timetable, slot: int) -> int:
    return wide(table.nodes[slot].worker)


@inline
def start_of(table: Timetable, visit: int) -> float:
    return table.timings[visit].start  # type: ignore[no-any-return]


@inline
def first_stop(day: Day, table: Timetable, worker: int) -> int:
    """A slot, or END."""
    return wide(table.nodes[head_of(day, worker)].next)


@inline
def next_stop(table: Timetable, slot: int) -> int:
    return wide(table.nodes[slot].next)


@inline
def stop_count(day: Day, table: Timetable, worker: int) -> int:
    slot, count = first_stop(day, table, worker), wide(0)
    while slot != END:
        slot, count = next_stop(table, slot), count + 1
    return count


@inline
def previous_stop(day: Day, table: Timetable, slot: int) -> int:
    previous = wide(table.nodes[slot].previous)
    return previous if previous < len(day.slot_visit) else END


@inline
def is_changed(day: Day, table: Timetable, worker: int) -> bool:
    """Whether the worker has gained or lost a stop since the plan was last accepted."""
    return bool(table.is_touched[_NODES, head_of(day, worker)])


@inline
def changed_count(table: Timetable) -> int:
    return wide(table.touched[_NODES, 0])


@inline
def changed_worker(day: Day, table: Timetable, position: int) -> int:
    """Of the nodes that have changed, the worker whose head this one is; negative if it is a slot."""
    return wide(table.touched[_NODES, 1 + position] - len(day.slot_visit))


@inline
def head_of(day: Day, worker: int) -> int:
    return len(day.slot_visit) + worker


@inline
def touch_node(table: Timetable, node: int) -> None:
    _touch(table, _NODES, node)


@inline
def touch_timing(table: Timetable, visit: int) -> None:
    _touch(table, _TIMINGS, visit)


@inline
def _touch(table: Timetable, kind: int, number: int) -> None:
    if not table.is_touched[kind, number]:
        table.is_touched[kind, number] = 1
        table.touched[kind, 0] += 1
        table.touched[kind, table.touched[kind, 0]] = number


@inline
def _copy_touched(table: Timetable, kind: int, source: Records, target: Records) -> None:
    for number in table.touched[kind, 1 : 1 + table.touched[kind, 0]]:
        table.is_touched[kind, number], target[number] = 0, source[number]
    table.touched[kind, 0] = 0


@subroutine
def conclude(table: Timetable, accept: bool) -> None:
    """Accept the changes since the last call, or undo them."""
    nodes, timings, totals = (table.kept_nodes, table.nodes), (table.kept_timings, table.timings), table.totals[0]
    _copy_touched(table, _NODES, nodes[wide(accept)], nodes[1 - accept])
    _copy_touched(table, _TIMINGS, timings[wide(accept)], timings[1 - accept])
    source, target = (totals, table.totals[1]) if accept else (table.totals[1], totals)
    target.cost, target.max_lateness, target.unfilled = source.cost, source.max_lateness, source.unfilled
    conclude_ledger(table.ledger, accept)


@subroutine
def copy_timetable(source: Timetable, target: Timetable) -> None:
    """Between moves, when a timetable and its accepted copy agree."""
    for node in range(len(source.nodes)):
        target.nodes[node] = target.kept_nodes[node] = source.nodes[node]
    for visit in range(len(source.timings)):
        target.timings[visit] = target.kept_timings[visit] = source.timings[visit]
    for row in range(2):
        ours, theirs = target.totals[row], source.totals[0]
        ours.cost, ours.max_lateness, ours.unfilled = theirs.cost, theirs.max_lateness, theirs.unfilled
    copy_ledger(source.ledger, target.ledger)
