"""The two neighbourhoods of the VNS: reassign one place, or swap the workers of two."""

import math

from wsrp_framework.compiled.day import NOBODY, Day, Integers
from wsrp_framework.compiled.dice import below, share
from wsrp_framework.compiled.editing import remove
from wsrp_framework.compiled.jit import inline, kernel, subroutine, truth, wide
from wsrp_framework.compiled.placing import place
from wsrp_framework.compiled.ranking import Ranking, ranked
from wsrp_framework.compiled.timetable import END, Timetable, conclude, total_cost
from wsrp_framework.compiled.timing import begin_trial, retime
from wsrp_plugins.search.windows.ruin import Bench

_GAIN = 1e-7
_SWAP_PARTNERS = 10


@kernel
def descend_everywhere(day: Day, ranking: Ranking, table: Timetable, bench: Bench, visits: Integers) -> None:
    conclude(table, truth(True))
    _descend(day, ranking, table, bench, visits)


@kernel
def shake_and_descend(
    day: Day,
    ranking: Ranking,
    tables: tuple[Timetable, Timetable],
    bench: Bench,
    limits: tuple[int, int, int, int],
) -> tuple[int, bool, int]:
    """Returns the next shake's size, whether the plan improved, and the number of moves tried."""
    (table, saved), (size, largest, reach, shakes) = tables, limits
    improved, moves = False, 0
    conclude(table, truth(True))
    _copy(table, saved)
    for _ in range(shakes):
        visits = bench.nearest[below(bench.dice, len(day.visits)), : reach + 2 * size]
        for _ in range(size):
            _shake(day, ranking, table, bench, visits)
        moves += size + _descend(day, ranking, table, bench, visits)
        if total_cost(day, table) < total_cost(day, saved) - _GAIN:
            _copy(table, saved)
            size, improved = 1, True
        else:
            _copy(saved, table)
            size = size % largest + 1
    return size, improved, moves


@inline
def _shake(day: Day, ranking: Ranking, table: Timetable, bench: Bench, visits: Integers) -> None:
    dice = bench.dice
    for _ in range(10):  # Most random moves break a rule.
        slot, other = _any_slot(day, bench, visits), _any_slot(day, bench, visits)
        count = ranking.counts[day.slot_visit[slot]]
        worker = wide(table.nodes[other].worker)
        if count and share(dice) < 0.5:
            rank = int((count + 1) ** share(dice)) - 1
            worker, other = ranked(day, ranking, day.slot_visit[slot], rank).worker, END
        if worker != NOBODY and _move(day, ranking, table, bench, (slot, worker, other), math.inf):
            break


@inline
def _any_slot(day: Day, bench: Bench, visits: Integers) -> int:
    visit = day.visits[visits[below(bench.dice, len(visits))]]
    return wide(visit.first_slot + below(bench.dice, visit.team))


@subroutine
def _descend(day: Day, ranking: Ranking, table: Timetable, bench: Bench, visits: Integers) -> int:
    """Reassign until that stops paying, then try swaps, and go back whenever one pays."""
    moves, swapping = 0, False
    while True:
        before = total_cost(day, table)
        for number in visits:
            visit = day.visits[number]
            for slot in range(wide(visit.first_slot), visit.first_slot + visit.team):
                for partner in bench.nearest[number, 1 : 1 + _SWAP_PARTNERS] if swapping else visits[:1]:
                    other = wide(day.visits[partner].first_slot if swapping else END)
                    worker = wide(table.nodes[other].worker if swapping else NOBODY)
                    if not swapping or (worker != NOBODY and worker != table.nodes[slot].worker):
                        _move(day, ranking, table, bench, (slot, worker, other), total_cost(day, table) - _GAIN)
                        moves += 1
        if total_cost(day, table) < before:
            swapping = False
        elif swapping:
            return moves
        else:
            swapping = True


@subroutine
def _move(
    day: Day, ranking: Ranking, table: Timetable, bench: Bench, move: tuple[int, int, int], ceiling: float
) -> bool:
    """Give a slot to a worker (NOBODY: the best), and another slot, unless END, to the first one's worker."""
    slot, worker, other = move
    holder = wide(table.nodes[slot].worker)
    begin_trial(table)
    if holder != NOBODY:
        remove(day, table, slot)
    if other != END and other != slot:
        remove(day, table, other)
    done = retime(day, table) and place(day, ranking, table, bench, (slot, worker), day.rules.unassigned)
    if done and other != END and other != slot:
        done = place(day, ranking, table, bench, (other, holder), day.rules.unassigned)
    done = done and total_cost(day, table) < ceiling
    conclude(table, done)
    return done


@subroutine
def _copy(source: Timetable, target: Timetable) -> None:
    """Between moves, when a timetable and its accepted copy agree."""
    for node in range(len(source.nodes)):
        target.nodes[node] = target.kept_nodes[node] = source.nodes[node]
    for visit in range(len(source.timings)):
        target.timings[visit] = target.kept_timings[visit] = source.timings[visit]
    for row in range(2):
        ours, theirs = target.totals[row], source.totals[0]
        ours.cost, ours.max_lateness, ours.unfilled = theirs.cost, theirs.max_lateness, theirs.unfilled
