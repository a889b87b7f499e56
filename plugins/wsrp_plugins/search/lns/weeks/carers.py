"""Who sees a client, and handing visits to a person. `kin` leads round a ring of each client's visits."""

import math

from wsrp_framework.compiled import (
    ANYWHERE,
    END,
    NOBODY,
    Day,
    Integers,
    Move,
    Timetable,
    assess,
    below,
    hand_over,
    inline,
    share,
    subroutine,
    wide,
    worker_of,
)
from wsrp_plugins.search.lns.destroy import other_worker

_KNOWN = 0.5  # The share of new carers who are drawn from those whom the client sees already.


@inline
def person_at(day: Day, table: Timetable, slot: int) -> int:
    worker = worker_of(table, slot)
    return wide(NOBODY if worker == NOBODY else day.workers[worker].person)


@subroutine
def other_person(day: Day, table: Timetable, move: Move, slot: int, kin: Integers) -> int:
    """Someone who might have the slot, or NOBODY."""
    number, worker = wide(day.slot_visit[slot]), wide(NOBODY)
    if share(move.dice) < _KNOWN:
        worker = known_shift(day, table, move, number, person_at(day, table, slot), kin)
    worker = other_worker(day, table, move, number) if worker == NOBODY else worker
    return wide(NOBODY if worker == NOBODY else day.workers[worker].person)


@subroutine
def known_shift(day: Day, table: Timetable, move: Move, number: int, barred: int, kin: Integers) -> int:
    """The shift, on the visit's day, of someone who sees its client and could make it; or NOBODY."""
    found, count, other = wide(NOBODY), 0, wide(kin[number])
    while other != number:
        for slot in range(day.visits[other].first_slot, day.visits[other].first_slot + day.visits[other].team):
            person = person_at(day, table, slot)
            worker = wide(NOBODY) if person == barred else shift_for(day, move, number, person)
            count += worker != NOBODY
            found = worker if worker != NOBODY and below(move.dice, count) == 0 else found
        other = wide(kin[other])
    return found if is_able(day, number, found) else wide(NOBODY)


@inline
def shift_for(day: Day, move: Move, number: int, person: int) -> int:
    """The person's shift on the visit's day; NOBODY unless it is this move's, and its hours meet the visit's."""
    visit = day.visits[number]
    worker = wide(NOBODY if person == NOBODY else day.shifts[person, visit.day])
    if worker == NOBODY or not move.is_ours[len(day.slot_visit) + worker]:
        return wide(NOBODY)
    meets = day.rules.outside_hours < math.inf
    for span in day.spans[day.workers[worker].first_span : day.workers[worker].end_span]:
        meets |= span.opens <= visit.latest + visit.most_late and visit.earliest < span.closes
    return worker if meets else wide(NOBODY)


@subroutine
def is_able(day: Day, number: int, worker: int) -> bool:
    return worker != NOBODY and assess(day, day.visits[number], worker).flat < math.inf


@subroutine
def rare_slot(day: Day, table: Timetable, move: Move, slot: int, kin: Integers) -> int:
    """Of this slot and a few more of the client's, the one whose carer has the fewest visits to them."""
    number, fewest = wide(day.slot_visit[slot]), _visits_by(day, table, slot, kin)
    for _ in range(3):
        for _ in range(1 + below(move.dice, 9)):
            number = wide(kin[number])
        other = wide(day.visits[number].first_slot + below(move.dice, day.visits[number].team))
        if worker_of(table, other) != NOBODY and move.is_ours[other]:
            count = _visits_by(day, table, other, kin)
            slot, fewest = (other, count) if count < fewest else (slot, fewest)
    return slot


@subroutine
def _visits_by(day: Day, table: Timetable, slot: int, kin: Integers) -> int:
    number, person, count = wide(day.slot_visit[slot]), person_at(day, table, slot), wide(1)
    other = wide(kin[number])
    while other != number:
        count, other = count + (slot_of(day, table, other, person) != END), wide(kin[other])
    return count


@inline
def slot_of(day: Day, table: Timetable, number: int, person: int) -> int:
    """The person's in this visit, or END. For NOBODY, one that is unassigned."""
    found = wide(END)
    for slot in range(wide(day.visits[number].first_slot), day.visits[number].first_slot + day.visits[number].team):
        found = slot if person_at(day, table, slot) == person else found
    return found


@subroutine
def pass_on(day: Day, table: Timetable, move: Move, slot: int, taker: int, is_whole: bool) -> float:
    """Mean a stop for another person, or for anybody. If `is_whole`, so are all that its carer has of the series.

    Returns their minutes.
    """
    first = number = wide(day.slot_visit[slot])
    person, minutes = person_at(day, table, slot), 0.0
    while True:
        own = slot_of(day, table, number, person)
        if own != END and hand_over(day, table, move, own, shift_for(day, move, number, taker), ANYWHERE):
            minutes += day.visits[number].duration
        number = wide(day.visits[number].sibling)
        if number == first or not is_whole:
            return minutes
