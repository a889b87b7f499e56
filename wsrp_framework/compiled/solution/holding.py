"""Holding a visit back on purpose. This is how a team, or a linked visit, comes to start later than it could.

Genes must state a hold exactly. On a day of whole minutes they have no room for a fraction, so holds are whole too.
"""

import math

import numpy as np

from wsrp_framework.compiled.data.day import NOBODY, Day
from wsrp_framework.compiled.dice import Dice, share
from wsrp_framework.compiled.solution.booking import book_terms, planned_start
from wsrp_framework.compiled.solution.leeway import AS_WISHED, last_free_start, time_route
from wsrp_framework.compiled.solution.timetable import Timetable, changed_count, changed_worker, stop_count
from wsrp_framework.compiled.solution.timing import begin_trial, enlist, retime_within
from wsrp_framework.compiled.terms.ledger import Ledger, tick_of
from wsrp_framework.jit.decorators import inline, subroutine, wide

_EQUAL = 1e-7  # Costs this close differ only by rounding.
_ANY = 1e300
_WORTH_A_TRY, _FIRST_STRIDE = 1e-3, 32.0  # Minutes.
_MOST_SWEEPS = 8


@inline
def hold(day: Day, table: Timetable, number: int, start: float) -> None:
    """Between `begin_trial` and `retime`: let a visit start no earlier than this, or than it can for minus infinity.

    A visit loses its hold with its last worker. It may be given one before it is placed again.
    """
    enlist(table, number)
    if table.timings[number].until < math.inf:  # It is fixed.
        return
    visit, start = day.visits[number], _stated(table, start)
    table.timings[number].hold = start
    for link in day.links[visit.first_link : visit.end_link]:
        other = table.timings[link.other]
        if link.most < math.inf == other.until and other.hold > start + link.most:  # It would hold this one too.
            enlist(table, link.other)
            other.hold = _stated(table, start + link.most)


@inline
def _stated(table: Timetable, start: float) -> float:
    return start if tick_of(table.ledger) < 1 else np.floor(start)


@inline
def is_held(table: Timetable, number: int) -> bool:
    return bool(table.timings[number].hold > -math.inf)


@inline
def aim_of(ledger: Ledger | None, number: int) -> float:
    """A start that some term advises for the visit; minus infinity if none does."""
    if ledger is None:
        return -math.inf
    first, end = ledger.advice.first[number], ledger.advice.first[number + 1]
    return ledger.advice.items[first].time if first < end and ledger.advice.items[first].weight else -math.inf


@subroutine
def _try_hold(day: Day, table: Timetable, number: int, start: float, budget: float) -> bool:
    begin_trial(table)
    hold(day, table, number, start)
    return retime_within(day, table, budget)


@inline
def shed_holds(day: Day, table: Timetable) -> None:
    """Let go of every hold that gains nothing. Genes hold every visit, which would leave no room to insert."""
    book_terms(day, table, table.ledger)  # The last move may have postponed them.
    for number in range(len(day.visits)):
        if is_held(table, number):
            # A fixed visit is put at its very start, which genes may give only to the minute.
            _try_hold(day, table, number, -math.inf, _EQUAL if table.timings[number].until == math.inf else _ANY)


@subroutine
def tune_holds(day: Day, table: Timetable) -> None:
    """Hold each visit earlier or later for as long as the plan gains, in strides that halve down to the day's tick."""
    book_terms(day, table, table.ledger)
    for _ in range(_MOST_SWEEPS):
        has_gained = False
        for slot in range(len(day.slot_visit)):
            number = wide(day.slot_visit[slot])
            if table.nodes[slot].worker != NOBODY and not day.visits[number].is_past:
                has_gained |= _tune_hold(day, table, number, slot)
        if not has_gained:
            break


@inline
def _tune_hold(day: Day, table: Timetable, number: int, slot: int) -> bool:
    tick, has_gained = tick_of(table.ledger), False
    stride, start = tick * 2 ** np.floor(np.log2(_FIRST_STRIDE / tick)), planned_start(day, table, table.ledger, slot)
    while stride >= tick:
        is_earlier = _try_hold(day, table, number, start - stride, -_EQUAL)
        if is_earlier or _try_hold(day, table, number, start + stride, -_EQUAL):
            start, has_gained = planned_start(day, table, table.ledger, slot), True
        else:
            stride /= 2
    return has_gained


@subroutine
def grant_wishes(day: Day, table: Timetable, ledger: Ledger | None, dice: Dice) -> None:
    """In each route that has changed, move the stops that it cannot move by itself, if the whole plan gains."""
    if ledger is None:
        return
    for position in range(changed_count(table) * ledger.state[0].has_advice):
        worker = changed_worker(day, table, position)
        count = stop_count(day, table, worker) if worker >= 0 else wide(0)
        if count:
            time_route(day, table, ledger.advice, worker, count, AS_WISHED)
        for step in ledger.advice.steps[:count]:  # Booking will overwrite their other fields.
            step.wish, step.wisher = step.start, step.visit
        for step in ledger.advice.steps[:count]:
            timing = table.timings[step.wisher]
            is_kept_early = step.wish > max(timing.start, last_free_start(day, table, step.wisher)) + _WORTH_A_TRY
            if is_kept_early or step.wish < timing.hold - _WORTH_A_TRY:
                _try_hold(day, table, wide(step.wisher), step.wish + share(dice) * (tick_of(ledger) == 1), -_EQUAL)
