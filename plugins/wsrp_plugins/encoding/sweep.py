"""The fast decoder for fixed-time days: one pass through the visits, appending each to a route."""

from typing import Any, NamedTuple

import numpy as np

from wsrp_framework import Genes
from wsrp_framework.compiled.jit import claim, inline, kernel
from wsrp_framework.model.instance import TOLERANCE
from wsrp_plugins.arrays.costs import AVAILABILITY, CHANGE, COST, PREFERENCE, UNASSIGNED, has, journey
from wsrp_plugins.arrays.day import (
    CHANGED,
    NOBODY,
    OUTSIDE_AREA,
    OUTSIDE_HOURS,
    Day,
    Floats,
    Integers,
    Records,
    record_type,
)
from wsrp_plugins.arrays.ranking import Ranking, ranked

_PROGRESS = record_type("free minutes_left hourly_rate", "place busy")


class Sweep(NamedTuple):
    progress: Records  # Where each worker has got to.
    busy: Integers  # The workers with a visit, so that finishing a plan need not look at the idle.
    chosen: Integers  # The worker of each slot.


def new_sweep(day: Day) -> Sweep:
    progress = np.zeros(len(day.workers), _PROGRESS)
    progress["free"], progress["place"] = day.workers["departure"], day.workers["home"]
    progress["minutes_left"] = day.workers["max_minutes"] + TOLERANCE
    progress["hourly_rate"] = day.workers["hourly_rate"]
    return Sweep(progress, np.zeros(len(day.workers) + 1, np.uint32), np.zeros(len(day.slot_visit), np.int32))


@inline
def reach(day: Day, progress: Any, visit: Any) -> float:
    """The money for the journey if the worker can make this visit next; otherwise -1."""
    if (progress.free > visit.earliest + TOLERANCE) | (progress.minutes_left < visit.duration):
        return -1.0
    minutes, money = journey(day, progress.place, visit.place)
    return money if progress.free + minutes <= visit.earliest + TOLERANCE else -1.0


@inline
def append(sweep: Sweep, worker: int, visit: Any, busy: int) -> int:
    """Returns the new count of busy workers."""
    progress = sweep.progress[np.uint32(worker)]
    sweep.busy[np.uint32(busy)] = worker
    busy += 1 - progress.busy
    progress.free, progress.place, progress.busy = visit.earliest + visit.duration, visit.place, 1
    progress.minutes_left -= visit.duration
    return busy


@inline
def send_home(day: Day, sweep: Sweep, busy: int) -> float:
    """End all routes, leaving the sweep as new. Returns the money for the last journeys."""
    money = 0.0
    for number in sweep.busy[:busy]:
        progress, worker = sweep.progress[number], day.workers[number]
        money += journey(day, progress.place, worker.end)[1]
        progress.free, progress.place, progress.busy = worker.departure, worker.home, 0
        progress.minutes_left = worker.max_minutes + TOLERANCE
    return money


@inline
def first_able(day: Day, ranking: Ranking, sweep: Sweep, number: int, rank: int) -> tuple[int, float]:
    """From the gene's rank on, cyclically, the first rank that no hard rule forbids, and its journey's money."""
    count, visit = ranking.counts[number], day.visits[number]
    for _ in range(count if rank < count else 0):
        stored = rank < ranking.head.shape[1]
        worker = ranking.head[number, np.uint32(rank)].worker if stored else ranking.workers[number, rank]
        money = reach(day, sweep.progress[np.uint32(worker)], visit)
        if money >= 0:
            return rank, money
        rank = rank + 1 if rank + 1 < count else 0
    return NOBODY, 0.0


@kernel
def decode_rows(
    day: Day, ranking: Ranking, sweep: Sweep, genes: Genes, cursor: Integers, terms: Floats
) -> None:
    row = claim(cursor)
    while row < len(genes):
        money = pay = preference = 0.0
        breaches = changes = unfilled = busy = 0
        for slot in range(genes.shape[1]):
            number = np.uint32(day.slot_visit[slot])
            rank, fare = first_able(day, ranking, sweep, number, np.int64(genes[row, slot]))
            if rank == NOBODY:
                sweep.chosen[slot] = NOBODY
                unfilled += 1
                continue
            visit, choice = day.visits[number], ranked(day, ranking, number, rank)
            sweep.chosen[slot] = choice.worker
            busy = append(sweep, choice.worker, visit, busy)
            money += fare
            pay += sweep.progress[np.uint32(choice.worker)].hourly_rate * visit.duration
            preference += choice.preference
            breaches += has(choice.marks, OUTSIDE_AREA) + has(choice.marks, OUTSIDE_HOURS)
            changes += has(choice.marks, CHANGED)
        terms[row, COST] = money + pay / 60 + send_home(day, sweep, busy)
        terms[row, PREFERENCE], terms[row, AVAILABILITY] = preference, breaches
        terms[row, UNASSIGNED], terms[row, CHANGE] = unfilled, changes
        row = claim(cursor)
