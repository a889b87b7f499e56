"""A walker's working arrays, and the slots that its move has taken out."""

from typing import NamedTuple

import numpy as np

from wsrp_framework.compiled import (
    NOBODY,
    WAIT_IF_USEFUL,
    Day,
    Dice,
    Floats,
    Integers,
    Records,
    Timetable,
    below,
    by_reference,
    inline,
    record_type,
    remove,
    share,
    subroutine,
    wide,
    worker_of,
)
from wsrp_plugins.search.guide import CANDIDATE
from wsrp_plugins.search.holes import Holes, new_holes

# Where a loose slot must go in its target's route, other than after a given slot or first (END).
ANYWHERE, AFTER_THE_LAST = -2, -3
IDLE_CANDIDATES = 3
_LEAP = 0.15
_LOOSE = record_type("key", "slot target after wait holder")


@by_reference
class Bench(NamedTuple):
    dice: Dice
    loose: Records  # The slots taken out, each with its former `holder` and the worker it is meant for, if any.
    size: Integers  # How many are loose, and the slot at which the last move began.
    holes: Holes
    failures: Floats  # For each visit, how often it has found no place in a chain of ejections.
    slots: Integers  # Those that the walker may move, each as often as it is to be drawn,
    is_ours: Integers  # and the same as a flag for each slot, and then for each worker.
    nearest: Integers  # Whom to take out with a visit,
    adjacent: Integers  # and whom to put it beside.
    stops: Integers  # The slots near the one that is being placed,
    idle: Records  # and some workers who could begin a route with it.


def new_bench(
    day: Day, nearest: Integers, adjacent: Integers, dice: Dice, surcharges: Floats, is_ours: Integers
) -> Bench:
    loose, size = np.zeros(2 * len(day.slot_visit) + 1, _LOOSE), np.zeros(16, np.int64)
    stops = np.zeros(nearest.shape[1] * int(day.visits["team"].max()), np.int32)
    slots, idle = np.flatnonzero(is_ours[: len(day.slot_visit)]), np.zeros(IDLE_CANDIDATES, CANDIDATE)
    return Bench(
        dice,
        loose,
        size,
        new_holes(day, surcharges),
        np.zeros(len(day.visits)),
        slots,
        is_ours,
        nearest,
        adjacent,
        stops,
        idle,
    )


@inline
def draw_slot(bench: Bench) -> int:
    return wide(bench.slots[below(bench.dice, len(bench.slots))])


@inline
def roam(day: Day, bench: Bench) -> int:
    """A slot, most often near the last one, since what is near that is still in the processor's cache."""
    dice, near = bench.dice, bench.nearest[day.slot_visit[bench.size[1]]]
    visit = day.visits[near[below(dice, (len(near) + 1) // 2)]]
    slot = wide(visit.first_slot + below(dice, visit.team))
    bench.size[1] = slot if bench.is_ours[slot] and share(dice) > _LEAP else draw_slot(bench)
    return wide(bench.size[1])


@subroutine
def loosen(day: Day, table: Timetable, bench: Bench, slot: int, target: int) -> bool:
    """Take a slot out, if it is filled, and mean it for a worker or for NOBODY. False if it is not ours."""
    if not bench.is_ours[slot]:
        return False
    entry = bench.loose[bench.size[0]]
    entry.slot, entry.target, entry.after, entry.wait = slot, target, ANYWHERE, WAIT_IF_USEFUL
    entry.holder = worker_of(table, slot)
    bench.size[0] += 1
    if entry.holder != NOBODY:
        remove(day, table, wide(slot))
    return True


@inline
def is_loose(bench: Bench, slot: int) -> bool:
    found = False
    for entry in bench.loose[: bench.size[0]]:
        found |= entry.slot == slot
    return found


@inline
def direct(bench: Bench, after: int) -> None:
    """Say where in its target's route the slot just loosened must go."""
    bench.loose[bench.size[0] - 1].after = after
