"""Choosing other days for a series: blindly and in clusters as it is taken out, or greedily as it is put back."""

import math

from wsrp_framework.compiled import (
    ANYWHERE,
    END,
    LEFT_OUT,
    NOBODY,
    Day,
    Move,
    Timetable,
    begin_trial,
    below,
    cost_if_left,
    days_made,
    filled_cost,
    hand_over,
    inline,
    is_removed,
    may_be_made,
    put_back,
    reinsert,
    removed,
    retime,
    share,
    subroutine,
    take_out,
    total_cost,
    wide,
    worker_of,
)
from wsrp_plugins.search.lns.destroy import remove_strings
from wsrp_plugins.search.lns.repair import shuffle_removed
from wsrp_plugins.search.lns.weeks.limits import count_bits

_ONLY_RUIN = 0.4  # The share of moves that ruin two days and leave the choice to the repair,
_BOTH_WAYS = 0.5  # and of the others, those in which the new day gives some series in return.
_STUCK = END - 1  # In place of a slot: the timetable could not be put back as it was.
_CLUSTER = 10  # Series, at most.
_WHOLE_SERIES = 0.5  # The share of removed series that the repair takes off their other days too.


@subroutine
def change_days(day: Day, table: Timetable, move: Move, seed: int) -> None:
    """Move neighbours who have a choice from one day to another. Alone, each would be a detour."""
    dice, number = move.dice, wide(day.slot_visit[seed])
    for near in move.nearest[number]:
        if day.visits[number].choice < 0:
            number = wide(near)
    other = number
    for _ in range(1 + below(dice, day.shifts.shape[1])):
        other = wide(day.visits[other].sibling)
    other = wide(day.visits[other].sibling) if other == number else other
    if other == number or not move.is_ours[day.visits[other].first_slot]:
        return
    if share(dice) < _ONLY_RUIN:
        remove_strings(day, table, move, day.visits[number].first_slot)
        remove_strings(day, table, move, day.visits[other].first_slot)
        return
    _send(day, table, move, number, wide(day.visits[other].day))
    if share(dice) < _BOTH_WAYS:
        _send(day, table, move, other, wide(day.visits[number].day))


@subroutine
def _send(day: Day, table: Timetable, move: Move, centre: int, to: int) -> None:
    count = 1 + int(_CLUSTER * share(move.dice) ** 2)
    for number in move.nearest[centre, : 3 * count]:
        visit, before = day.visits[number], days_made(day, table, number)
        if visit.choice >= 0 and before >> visit.day & 1 and not before >> to & 1 and move.is_ours[visit.first_slot]:
            _move_series(day, table, move, number, before, _other_days(day, move, number, before, to))
            count -= 1
            if count == 0:
                break


@inline
def _other_days(day: Day, move: Move, number: int, before: int, to: int) -> int:
    """One of the fullest sets that the series may have. If it can, it has that day, lacks this, and differs little."""
    visit, best, chosen = day.visits[number], -math.inf, before
    for days in range(1 << day.shifts.shape[1]):
        if day.choices[visit.choice, days] and not days >> visit.day & 1:
            merit = 32 * count_bits(days) + 8 * (days >> to & 1) + count_bits(days & before) + 1.5 * share(move.dice)
            best, chosen = (merit, days) if merit > best else (best, chosen)
    return chosen if count_bits(chosen) >= count_bits(before) else before


@inline
def _move_series(day: Day, table: Timetable, move: Move, number: int, before: int, after: int) -> None:
    """It leaves its old days first, since until then the new ones are not open to it."""
    for is_arriving in range(2):
        other, days = number, after & ~before if is_arriving else before & ~after
        while True:
            visit = day.visits[other]
            for slot in range(visit.first_slot, visit.first_slot + visit.team * (days >> visit.day & 1)):
                hand_over(day, table, move, slot, NOBODY, ANYWHERE if is_arriving else LEFT_OUT)
            other = wide(visit.sibling)
            if other == number:
                break


@subroutine
def best_day(day: Day, table: Timetable, move: Move) -> bool:
    """Greedy insertion, in which a visit by one worker goes to whichever of its days costs least."""
    is_directed = has_choice = False
    for entry in removed(move):
        is_directed |= entry.target != NOBODY or entry.after != ANYWHERE
        has_choice |= _is_free(day, entry.slot)
    if has_choice and not is_directed and not _free_series(day, table, move):
        return False
    shuffle_removed(day, move)
    if is_directed or not has_choice:
        return reinsert(day, table, move)
    state, floors, owed = move.state[0], move.lists.floors, 0.0
    for entry in removed(move):
        owed += day.visits[day.slot_visit[entry.slot]].penalty - floors[day.slot_visit[entry.slot]]
    for entry in removed(move):
        slot, number = wide(entry.slot), day.slot_visit[entry.slot]
        room, left = (
            state.total + state.allowance - total_cost(day, table) + owed + floors[number],
            cost_if_left(day, move, slot),
        )
        owed -= day.visits[number].penalty - floors[number]
        if _is_free(day, slot):
            slot = _cheapest_day(day, table, move, slot, min(room, left))
        if slot == _STUCK or ((slot == END or not put_back(day, table, move, slot, min(room, left))) and left >= room):
            return False
    return True


@inline
def _is_free(day: Day, slot: int) -> bool:
    visit = day.visits[day.slot_visit[slot]]
    return bool(visit.choice >= 0 and visit.team == 1 and not visit.bundle and not visit.pins)


@inline
def _free_series(day: Day, table: Timetable, move: Move) -> bool:
    """Where days come in patterns, one can only change with all the others."""
    begin_trial(table)
    for entry in removed(move):
        number = day.slot_visit[entry.slot]
        other = wide(
            day.visits[number].sibling if _is_free(day, entry.slot) and share(move.dice) < _WHOLE_SERIES else number
        )
        while other != number:
            if worker_of(table, day.visits[other].first_slot) != NOBODY:
                take_out(day, table, move, day.visits[other].first_slot)
            other = wide(day.visits[other].sibling)
    return retime(day, table)


@subroutine
def _cheapest_day(day: Day, table: Timetable, move: Move, slot: int, budget: float) -> int:
    """The series' slot that costs least to fill, which is left in the bank; or END."""
    number, found, count = wide(day.slot_visit[slot]), wide(END), 0
    for is_trying in range(2):
        other = number
        while True:
            own = wide(day.visits[other].first_slot)
            if worker_of(table, own) == NOBODY and move.is_ours[own] and may_be_made(day, table, other):
                if not is_trying:
                    found, count = own, count + 1
                    take_out(day, table, move, own)
                elif count > 1:
                    cost = _trial_cost(day, table, move, own, budget)
                    if math.isnan(cost):
                        return wide(_STUCK)
                    found, budget = (own, cost) if cost < budget else (found, budget)
            other = wide(day.visits[other].sibling)
            if other == number:
                break
    return found if found == END or is_removed(move, found) else wide(END)


@inline
def _trial_cost(day: Day, table: Timetable, move: Move, slot: int, budget: float) -> float:
    before = filled_cost(day, table)
    if not (
        is_removed(move, slot) and len(removed(move)) + 8 < len(move.bank) and put_back(day, table, move, slot, budget)
    ):
        return math.inf
    cost = filled_cost(day, table) - before
    begin_trial(table)
    take_out(day, table, move, slot)
    return cost if retime(day, table) else math.nan
