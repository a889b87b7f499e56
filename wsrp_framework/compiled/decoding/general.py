"""The general decoder: take the visits in a given order, and give each its ranked workers if the rules allow."""

import math
from typing import NamedTuple

import numpy as np

from wsrp_framework.base.arrays import Genes
from wsrp_framework.compiled.data.costs import has
from wsrp_framework.compiled.data.day import (
    CHANGED,
    FRACTION_BASE,
    NEVER_WAIT,
    NOBODY,
    OUTSIDE_AREA,
    PINNED,
    Day,
    Floats,
    Integers,
)
from wsrp_framework.compiled.data.ranking import Ranking, ranked
from wsrp_framework.compiled.solution.booking import book_terms, write_route, write_starts
from wsrp_framework.compiled.solution.editing import Insertion, insert, may_take, remove
from wsrp_framework.compiled.solution.needs import meet_needs_of, suit_groups
from wsrp_framework.compiled.solution.strays import first_stray, may_be_made
from wsrp_framework.compiled.solution.timetable import END, Timetable, conclude, first_stop, head_of
from wsrp_framework.compiled.solution.timing import begin_trial, is_available, retime, worst_lateness
from wsrp_framework.compiled.terms.ledger import (
    Ledger,
    book,
    first_blamed,
    is_suspect,
    open_page,
    retract,
    severity,
    term_value,
)
from wsrp_framework.jit.decorators import claim, inline, kernel, subroutine, truth, wide

TERMS = (
    *("cost", "preference", "availability", "unassigned", "change"),
    *("broken_pins", "lateness", "max_lateness", "skipped"),
)
COST, PREFERENCE, AVAILABILITY, UNASSIGNED, CHANGE, BROKEN_PINS, LATENESS, MAX_LATENESS, SKIPPED = range(len(TERMS))
_ASKED_IN_A_WEEK = 32  # Ranks. Its rules refuse most of a random individual's workers, and each refusal is a trial.
_PLUGINS_TERMS = len(TERMS)  # Their columns begin here.


class Rows(NamedTuple):
    """A batch to decode. A single row of orders or of waits serves all of it."""

    orders: Genes
    ranks: Genes
    waits: Genes


class _Row(NamedTuple):
    order: Genes
    ranks: Genes
    waits: Genes
    pins_first: bool


@kernel
def decode_rows(day: Day, ranking: Ranking, table: Timetable, rows: Rows, cursor: Integers, terms: Floats) -> None:
    """The timetable is left holding the last row's plan, not yet accepted."""
    row = claim(cursor)
    while row < len(rows.ranks):
        order, waits = rows.orders[min(row, len(rows.orders) - 1)], rows.waits[min(row, len(rows.waits) - 1)]
        # Pinned places go in first, so that nothing takes their time. But in a matrix the way to one, or on from it,
        # may lead through other visits, so there the plain order has the first try.
        for pins_first in range(1 - day.rules.has_pins_in_a_matrix, 2):
            table.banned[:] = 0
            while not _build(day, ranking, table, _Row(order, rows.ranks[row], waits, truth(pins_first))):
                pass
            if pins_first or _keeps_every_pin(day, table):
                break
        _add_terms(day, table, terms[row])
        _add_plugins_terms(table.ledger, terms[row])
        row = claim(cursor)


@kernel
def read_starts(day: Day, table: Timetable, starts: Floats) -> None:
    write_starts(day, table, starts)


@subroutine
def _build(day: Day, ranking: Ranking, table: Timetable, row: _Row) -> bool:
    """Returns False if a visit has had to be banned, and the plan must be built again."""
    conclude(table, truth(False))
    for position in range(len(row.order)):
        table.timings[row.order[position]].order = position
    _put_to_sleep(table.ledger)
    if not _fill_all(day, ranking, table, row, truth(False)):
        return False
    book_terms(day, table, table.ledger)
    if _cut_back(day, table, table.ledger) and not _fill_all(day, ranking, table, row, truth(True)):
        return False
    return not (day.rules.has_bundles and _ban_strays(day, table))


@inline
def _keeps_every_pin(day: Day, table: Timetable) -> bool:
    missed = 0
    for visit in day.visits:
        missed += visit.pins
    for node in table.nodes[: len(day.slot_visit)]:
        missed -= node.worker != NOBODY and has(node.marks, PINNED) != 0
    return missed == 0


@subroutine
def _ban_strays(day: Day, table: Timetable) -> bool:
    """Taking a stop out of the middle of a route may leave no way on, so the plan is built again without them."""
    found = False
    for is_pinned in range(2):  # If one of two must go, it is not the pinned one.
        for number in range(len(day.visits)):
            has_turn = table.timings[number].made and (day.visits[number].pins > 0) == is_pinned
            if has_turn and first_stray(day, table, number) != END and not _has_banned_partner(day, table, number):
                table.banned[number], found = 1, True
    return found


@inline
def _has_banned_partner(day: Day, table: Timetable, number: int) -> bool:
    """Of two visits that lack a worker in common, only one need go."""
    visit, found = day.visits[number], False
    for link in day.links[visit.first_link : visit.end_link]:
        found |= link.same != 0 and table.banned[link.other] != 0 and table.timings[link.other].made != 0
    return found


@subroutine
def _fill_all(day: Day, ranking: Ranking, table: Timetable, row: _Row, must_pay: bool) -> bool:
    """Returns False if a visit has had to be banned."""
    for only_pins in range(wide(row.pins_first), -1, -1):
        for number in row.order:
            visit = day.visits[number]
            if table.banned[number] or not may_be_made(day, table, number):
                continue
            budget = visit.penalty * max(visit.bundle, 1) if must_pay else math.inf
            for slot in range(visit.first_slot, visit.first_slot + (visit.pins if only_pins else visit.team)):
                if table.nodes[slot].worker == NOBODY:
                    _fill(day, ranking, table, row, slot, truth(only_pins), budget)
            if not only_pins and visit.fellow == number and not _stand_down(day, table, wide(number)):
                table.banned[number] = 1
                return False
    return True


@subroutine
def _stand_down(day: Day, table: Timetable, number: int) -> bool:
    """Free a team that is short at once, so that they can make other visits. False if a route is left broken."""
    if not 0 < table.timings[number].made < day.visits[number].team:
        return True
    before = severity(table.ledger)
    begin_trial(table)
    while first_stray(day, table, number) != END:
        remove(day, table, first_stray(day, table, number))
    return retime(day, table) and severity(table.ledger) <= before


@subroutine
def _fill(day: Day, ranking: Ranking, table: Timetable, row: _Row, slot: int, only_pins: bool, budget: float) -> None:
    number, wait = day.slot_visit[slot], row.waits[slot]
    count, timing, member = ranking.counts[number], table.timings[number], slot - day.visits[number].first_slot
    rank = member if member < day.visits[number].pins else row.ranks[slot]  # Pinned workers rank first.
    if wait >= day.rules.first_minute and not timing.made:
        timing.hold = np.floor(day.visits[number].earliest) + wait - day.rules.first_minute
        if len(row.waits) > len(day.slot_visit):
            digits = row.waits[len(day.slot_visit) + 2 * number :]
            timing.hold += (digits[0] * FRACTION_BASE + digits[1]) / FRACTION_BASE**2
    asked = count if day.shifts.shape[1] == 1 else min(count, _ASKED_IN_A_WEEK)
    for offset in range(0 if rank >= count else 1 if only_pins else asked):
        choice = ranked(day, ranking, number, (rank + offset) % count)
        if not may_take(day, table, number, choice.worker):
            continue
        after = head_of(day, choice.worker)
        while (
            table.nodes[after].next != END
            and table.timings[table.nodes[table.nodes[after].next].visit].order < timing.order
        ):
            after = table.nodes[after].next
        for attempt in range(1 if wait == NEVER_WAIT else 2):
            insertion = Insertion(slot, after, wide(NEVER_WAIT if attempt else wait), choice)
            if insert(day, table, insertion, math.inf, budget) < budget:
                return
    if not timing.made:
        timing.hold = -math.inf


@inline
def _put_to_sleep(ledger: Ledger | None) -> None:
    if ledger is not None:
        ledger.state[0].asleep = 1


@subroutine
def _cut_back(day: Day, table: Timetable, ledger: Ledger | None) -> bool:
    """Shorten the routes that break a hard term, or pay more for a soft one than unfilled places would cost,
    unless holding some of their visits back mends them.

    Returns whether any lost a stop. Terms are only asked about whole routes, because the beginning of a good
    route may be a bad one. That way every good plan decodes to itself.
    """
    if ledger is None:
        return False
    for worker in range(len(day.workers)):
        if is_suspect(day, ledger, worker):
            meet_needs_of(day, table, ledger, worker)
    suit_groups(day, table, ledger)
    rounds, shortened = 0, True
    while shortened:  # Shortening one route can move a team, and so spoil another.
        rounds, shortened = rounds + 1, False
        for worker in range(len(day.workers)):
            if is_suspect(day, ledger, worker):
                shortened |= _shorten(day, table, worker, _best_length(day, table, ledger, worker))
        for worker in range(0 if shortened else len(day.workers)):  # A group may need several routes to give way.
            length = first_blamed(day, ledger, worker, True)
            shortened |= length >= 0 and _shorten(day, table, worker, length)
    return rounds > 1


@subroutine
def _best_length(day: Day, table: Timetable, ledger: Ledger, worker: int) -> int:
    """The beginning of the route that breaks the hard terms least, and then costs least in terms and lost stops."""
    slot, count, last = first_stop(day, table, worker), wide(0), wide(END)
    while slot != END:
        slot, count, last = wide(table.nodes[slot].next), count + 1, slot
    state, best, lost = ledger.state[0], count, 0.0
    least = state.severity, state.cost
    for length in range(count - 1, -1, -1):
        lost, last = lost + day.visits[day.slot_visit[last]].penalty, wide(table.nodes[last].previous)
        open_page(ledger)
        book(day, ledger, worker, write_route(day, table, ledger, worker, length))
        if state.severity < least[0] or (state.severity == least[0] and state.cost + lost < least[1]):
            best, least = length, (state.severity, state.cost + lost)
        retract(ledger)
    return best


@subroutine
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


@subroutine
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
        visit, timing = day.visits[number], table.timings[number]
        terms[BROKEN_PINS] += visit.pins
        terms[LATENESS] += max(0.0, timing.start - timing.latest) if timing.made else 0.0
        terms[SKIPPED if visit.is_optional else UNASSIGNED] += visit.priority * (visit.team - timing.made)
    terms[UNASSIGNED] = max(terms[UNASSIGNED] - day.rules.spare_unassigned, 0.0)
    terms[SKIPPED] = max(terms[SKIPPED] - day.rules.spare_skipped, 0.0)
    terms[MAX_LATENESS] = worst_lateness(day, table)
