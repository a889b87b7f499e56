"""The general decoder: take the visits in a given order, and give each its ranked workers if the rules allow."""

import math

from wsrp_framework.compiled.costs import (
    AVAILABILITY,
    BROKEN_PINS,
    CHANGE,
    COST,
    LATENESS,
    MAX_LATENESS,
    PREFERENCE,
    UNASSIGNED,
    has,
)
from wsrp_framework.compiled.day import CHANGED, NOBODY, OUTSIDE_AREA, PINNED, Day, Floats, Integers
from wsrp_framework.compiled.editing import Insertion, insert, may_take
from wsrp_framework.compiled.jit import claim, inline, kernel, subroutine, truth, wide
from wsrp_framework.compiled.ranking import Ranking, ranked
from wsrp_framework.compiled.timetable import END, NEVER_WAIT, Timetable, conclude, head_of
from wsrp_framework.compiled.timing import is_available
from wsrp_framework.engine.types import Genes


@kernel
def decode_rows(
    day: Day,
    ranking: Ranking,
    table: Timetable,
    genes: tuple[Genes, Genes, Genes],
    cursor: Integers,
    terms: Floats,
) -> None:
    """`genes` is the orders, the ranks and the waits; a single row of orders or waits serves the whole batch.

    The timetable is left holding the last row's plan, not yet accepted.
    """
    orders, ranks, waits = genes
    row = claim(cursor)
    while row < len(ranks):
        conclude(table, truth(False))
        order, wait = orders[min(row, len(orders) - 1)], waits[min(row, len(waits) - 1)]
        for position in range(len(order)):
            table.timings[order[position]].order = position
        # Pinned places go in first, so that nothing takes their time. Their workers rank first.
        for pinned in range(1, -1, -1):
            for number in order:
                visit = day.visits[number]
                for member in range(0 if pinned else visit.pins, visit.pins if pinned else visit.team):
                    slot = visit.first_slot + member
                    _fill(day, ranking, table, slot, member if pinned else ranks[row, slot], wait[slot])
        _add_terms(day, table, terms[row])
        row = claim(cursor)


@subroutine
def _fill(day: Day, ranking: Ranking, table: Timetable, slot: int, rank: int, wait: int) -> None:
    number = day.slot_visit[slot]
    count, order = ranking.counts[number], table.timings[number].order
    for offset in range(count if rank < count else 0):
        choice = ranked(day, ranking, number, (rank + offset) % count)
        if not may_take(day, table, number, choice.worker):
            continue
        after = head_of(day, choice.worker)
        while (
            table.nodes[after].next != END and table.timings[table.nodes[table.nodes[after].next].visit].order < order
        ):
            after = table.nodes[after].next
        for attempt in range(1 if wait == NEVER_WAIT else 2):
            insertion = Insertion(slot, after, wide(NEVER_WAIT if attempt else wait), choice)
            if insert(day, table, insertion, math.inf, truth(True)) < math.inf:
                return


@inline
def _add_terms(day: Day, table: Timetable, terms: Floats) -> None:
    for node in table.nodes[len(day.slot_visit) :]:
        terms[COST] += node.money
    for node in table.nodes[: len(day.slot_visit)]:
        if node.worker != NOBODY:
            timing = table.timings[node.visit]
            outside_hours = not is_available(day, node.worker, timing.start, timing.duration)
            terms[COST] += node.money + day.workers[node.worker].hourly_rate * timing.duration / 60
            terms[PREFERENCE] += node.preference
            terms[AVAILABILITY] += has(node.marks, OUTSIDE_AREA) + outside_hours
            terms[CHANGE] += has(node.marks, CHANGED)
            terms[BROKEN_PINS] -= has(node.marks, PINNED)
    for number in range(len(day.visits)):
        timing = table.timings[number]
        terms[BROKEN_PINS] += day.visits[number].pins
        terms[LATENESS] += max(0.0, timing.start - timing.latest) if timing.made else 0.0
    terms[UNASSIGNED], terms[MAX_LATENESS] = table.totals[0].unfilled, table.totals[0].max_lateness
