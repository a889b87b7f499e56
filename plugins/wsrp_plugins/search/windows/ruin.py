"""The ways in which a move takes a timetable apart."""

from typing import NamedTuple

import numpy as np

from wsrp_framework.compiled.day import NOBODY, Day, Integers, Records, record_type
from wsrp_framework.compiled.dice import Dice, below
from wsrp_framework.compiled.editing import remove
from wsrp_framework.compiled.jit import inline, subroutine, wide
from wsrp_framework.compiled.timetable import END, Timetable, head_of

_LOOSE = record_type("key", "slot target")
_POSITION = record_type("bound", "rank after wait")


class Bench(NamedTuple):
    """A walker's working arrays."""

    dice: Dice
    loose: Records  # The slots taken out, with the worker each is meant for, if any.
    size: Integers  # [0]: how many are loose.
    positions: Records
    nearest: Integers


def new_bench(day: Day, nearest: Integers) -> Bench:
    slots = len(day.slot_visit)
    positions = np.zeros(4 * slots + 256, _POSITION)
    return Bench(np.zeros(1, np.uint64), np.zeros(2 * slots + 1, _LOOSE), np.zeros(16, np.int64), positions, nearest)


@inline
def loosen(day: Day, table: Timetable, bench: Bench, slot: int, target: int) -> None:
    if table.nodes[slot].worker != NOBODY:
        remove(day, table, slot)
    entry = bench.loose[bench.size[0]]
    entry.slot, entry.target = slot, target
    bench.size[0] += 1


@subroutine
def remove_strings(day: Day, table: Timetable, bench: Bench, seed: int, strings: int, longest: int) -> None:
    """Take a run of consecutive visits out of each of a few routes near the seed (Christiaens and Vanden Berghe)."""
    dice, nodes = bench.dice, table.nodes
    for number in bench.nearest[seed]:
        visit = day.visits[number]
        slot = wide(visit.first_slot + below(dice, visit.team))
        worker = nodes[slot].worker
        if worker == NOBODY or table.is_touched[0, head_of(day, worker)]:
            continue
        length = 1 + below(dice, longest)
        for _ in range(below(dice, length)):
            slot = nodes[slot].previous if nodes[slot].previous < len(day.slot_visit) else slot
        for _ in range(length):
            following = nodes[slot].next
            loosen(day, table, bench, slot, wide(NOBODY))
            slot = following
            if slot == END:
                break
        strings -= 1
        if strings == 0:
            break


@subroutine
def remove_period(
    day: Day, table: Timetable, bench: Bench, worker: int, period: tuple[float, float], target: int
) -> None:
    """Take out a worker's visits that start within a period, meaning them for another worker, or NOBODY."""
    slot = wide(table.nodes[head_of(day, worker)].next)
    while slot != END:
        node = table.nodes[slot]
        following = node.next
        if period[0] <= table.timings[node.visit].start < period[1]:
            loosen(day, table, bench, slot, target)
        slot = following


@subroutine
def remove_partners(day: Day, table: Timetable, bench: Bench) -> None:
    """Also take out teammates and linked visits, since they hold the loose ones' times in place."""
    for position in range(bench.size[0]):
        number = day.slot_visit[bench.loose[position].slot]
        visit = day.visits[number]
        for link in range(visit.first_link - 1, visit.end_link):
            other = day.visits[day.links[link].other if link >= visit.first_link else number]
            for slot in range(other.first_slot, other.first_slot + other.team):
                if table.nodes[slot].worker != NOBODY:
                    loosen(day, table, bench, slot, wide(NOBODY))
