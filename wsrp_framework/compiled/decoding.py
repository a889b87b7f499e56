"""The general decoder: take the visits in a given order, and give each its ranked workers if the rules allow."""

import math
from typing import NamedTuple

from wsrp_framework.compiled.booking import book_terms, write_route
from wsrp_framework.compiled.costs import has
from wsrp_framework.compiled.day import CHANGED, NOBODY, OUTSIDE_AREA, PINNED, Day, Floats, Integers
from wsrp_framework.compiled.editing import Insertion, insert, may_take, remove
from wsrp_framework.compiled.jit import claim, inline, kernel, subroutine, truth, wide
from wsrp_framework.compiled.ledger import Ledger, book, is_suspect, open_page, retract, term_value
from wsrp_framework.compiled.ranking import Ranking, ranked
from wsrp_framework.compiled.timetable import END, NEVER_WAIT, Timetable, conclude, first_stop, head_of
from wsrp_framework.compiled.timing import begin_trial, is_available, retime
from wsrp_framework.engine.types import Genes

TERMS = ("cost", "preference", "availability", "unassigned", "change", "broken_pins", "lateness", "max_lateness")
COST, PREFERENCE, AVAILABILITY, UNASSIGNED, CHANGE, BROKEN_PINS, LATENESS, MAX_LATENESS = range(len(TERMS))
_PLUGINS_TERMS = len(TERMS)  # Their columns begin here.


class Rows(NamedTuple):
    """A batch to decode. A single row of orders or of waits serves all of it."""

    orders: Genes
    ranks: Genes
    waits: Genes


@kernel
def decode_rows(day: Day, ranking: Ranking, table: Timetable, rows: Rows, cursor: Integers, terms: Floats) -> None:
    """The timetable is left holding the last row's plan, not yet accepted."""
    row = claim(cursor)
    while row < len(rows.ranks):
        conclude(table, truth(False))
        order, waits = rows.orders[min(row, len(rows.orders) - 1)], rows.waits[min(row, len(rows.waits) - 1)]
        for position in range(len(order)):
            table.timings[order[position]].order = position
        _put_to_sleep(table.ledger)
        _fill_all(day, ranking, table, order, rows.ranks[row], waits, math.inf)
        book_terms(day, table, table.ledger)
        if _cut_back(day, table, table.ledger):
            _fill_all(day, ranking, table, order, rows.ranks[row], waits, day.rules.unassigned)
        _add_terms(day, table, terms[row])
        _add_plugins_terms(table.ledger, terms[row])
        row = claim(cursor)


@subroutine
def _fill_all(
    day: Day, ranking: Ranking, table: Timetable, order: Genes, ranks: Genes, waits: Genes, budget: float
) -> None:
    # Pinned places go in first, so that nothing takes their time. Their workers rank first.
    for pinned in range(1, -1, -1):
        for number in order:
            visit = day.visits[number]
            for member in range(0 if pinned else visit.pins, visit.pins if pinned else visit.team):
                slot = visit.first_slot + member
                if table.nodes[slot].worker == NOBODY:
                    _fill(day, ranking, table, slot, member if pinned else ranks[slot], waits[slot], budget)


@inline
def _fill(day: Day, ranking: Ranking, table: Timetable, slot: int, rank: int, wait: int, budget: float) -> None:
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
            if insert(day, table, insertion, budget, math.inf) < math.inf:
                return


@inline
def _put_to_sleep(ledger: Ledger | None) -> None:
    if ledger is not None:
        ledger.state[0].asleep = 1


@subroutine
def _cut_back(day: Day, table: Timetable, ledger: Ledger | None) -> bool:
    """Shorten the routes that break a hard term, or pay more for a soft one than unfilled places would cost.

    Returns whether any lost a stop. Terms are only asked about whole routes, because the beginning of a good
    route may be a bad one. That way every good plan decodes to itself.
    """
    if ledger is None:
        return False
    shortened = False
    for worker in range(len(day.workers)):
        if is_suspect(day, ledger, worker):
            shortened |= _shorten(day, table, worker, _best_length(day, table, ledger, worker))
    return shortened


@inline
def _best_length(day: Day, table: Timetable, ledger: Ledger, worker: int) -> int:
    """The beginning of the route that breaks the hard terms least, and then costs least in terms and lost stops."""
    best = count = write_route(day, table, ledger, worker)
    state = ledger.state[0]
    least = state.severity, state.cost
    for length in range(count - 1, -1, -1):
        open_page(ledger)
        book(day, ledger, worker, length)
        cost = state.cost + day.rules.unassigned * (count - length)
        if state.severity < least[0] or (state.severity == least[0] and cost < least[1]):
            best, least = length, (state.severity, cost)
        retract(ledger)
    return best


@inline
def _shorten(day: Day, table: Timetable, worker: int, length: int) -> bool:
    """A route that would lose a pinned stop loses all, so that the pinned ones can go back in first."""
    slot, count, last = first_stop(day, table, worker), 0, wide(END)
    while slot != END:
        length = 0 if count >= length and has(table.nodes[slot].marks, PINNED) else length
        slot, count, last = wide(table.nodes[slot].next), count + 1, slot
    begin_trial(table)
    for _ in range(count - length):
        slot, last = last, wide(table.nodes[last].previous)
        remove(day, table, slot)
    retime(day, table)  # Without the end of a route nothing needs to start later, so this cannot fail.
    return length < count


@inline
def _add_plugins_terms(ledger: Ledger | None, terms: Floats) -> None:
    if ledger is not None:
        for number in range(len(terms) - _PLUGINS_TERMS):
            terms[_PLUGINS_TERMS + number] = term_value(ledger, number)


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
