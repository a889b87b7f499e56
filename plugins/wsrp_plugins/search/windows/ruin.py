"""The ways in which a move takes a timetable apart."""

from typing import NamedTuple

import numpy as np

from wsrp_framework.compiled import (
    END,
    NOBODY,
    Day,
    Dice,
    Integers,
    Records,
    Timetable,
    below,
    first_stop,
    inline,
    is_changed,
    next_stop,
    previous_stop,
    record_type,
    remove,
    start_of,
    subroutine,
    wide,
    worker_of,
)

_LOOSE = record_type("key", "slot target")


class Bench(NamedTuple):
    """A walker's working arrays."""

    dice: Dice
    loose: Records  # The slots taken out, with the worker each is meant for, if any.
    size: Integers  # [0]: how many are loose.
    nearest: Integers


def new_bench(day: Day, nearest: Integers) -> Bench:
    slots = len(day.slot_visit)
    return Bench(np.zeros(1, np.uint64), np.zeros(2 * slots + 1, _LOOSE), np.zeros(16, np.int64), nearest)


@inline
def loosen(day: Day, table: Timetable, bench: Bench, slot: int, target: int) -> None:
    if worker_of(table, slot) != NOBODY:
        remove(day, table, slot)
    entry = bench.loose[bench.size[0]]
    entry.slot, entry.target = slot, target
    bench.size[0] += 1


@subroutine
def remove_strings(day: Day, table: Timetable, bench: Bench, seed: int, strings: int, longest: int) -> None:
    """Take a run of consecutive visits out of each of a few routes near the seed (Christiaens and Vanden Berghe)."""
    dice = bench.dice
    for number in bench.nearest[seed]:
        visit = day.visits[number]
        slot = wide(visit.first_slot + below(dice, visit.team))
        worker = worker_of(table, slot)
        if worker == NOBODY or is_changed(day, table, worker):
            continue
        length = 1 + below(dice, longest)
        for _ in range(below(dice, length)):
            slot = slot if previous_stop(day, table, slot) == END else previous_stop(day, table, slot)
        for _ in range(length):
            following = next_stop(table, slot)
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
    slot = first_stop(day, table, worker)
    while slot != END:
        following = next_stop(table, slot)
        if period[0] <= start_of(table, day.slot_visit[slot]) < period[1]:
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
                if worker_of(table, slot) != NOBODY:
                    loosen(day, table, bench, slot, wide(NOBODY))
