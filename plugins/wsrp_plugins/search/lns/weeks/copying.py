"""Making one day more like another. At the busy hours a carer can only take a visit if others pass theirs on."""

from wsrp_framework.compiled import (
    ANYWHERE,
    END,
    NOBODY,
    Day,
    Floats,
    Integers,
    Move,
    Timetable,
    below,
    first_stop,
    hand_over,
    inline,
    next_stop,
    planned_start,
    removed,
    share,
    subroutine,
    wide,
    worker_of,
)
from wsrp_plugins.search.lns.destroy import clashes
from wsrp_plugins.search.lns.weeks.carers import is_able, known_shift, person_at, rare_slot, shift_for, slot_of
from wsrp_plugins.search.lns.weeks.limits import free_week

_RARE = 0.7  # The share of moves that begin with a carer whom the client seldom sees,
_ALL_THEIRS = 0.5  # and that take all of that carer's visits to the client, if they are few.
_FEW, _LONGEST = 3, 10


@subroutine
def copy_day(day: Day, table: Timetable, move: Move, seed: int, kin: Integers, limits: Floats) -> None:
    """A visit goes to its carer of another day. What it displaces does the same, and so on."""
    dice, model = move.dice, below(move.dice, day.shifts.shape[1])
    if worker_of(table, seed) != NOBODY and share(dice) < _RARE:
        seed = rare_slot(day, table, move, seed, kin)
    ours, first = person_at(day, table, seed), wide(day.slot_visit[seed])
    _send(day, table, move, seed, model, kin)
    number = wide(kin[first]) if ours != NOBODY and share(dice) < _ALL_THEIRS else first
    while number != first and len(removed(move)) < _FEW:
        if slot_of(day, table, number, ours) != END:
            _send(day, table, move, slot_of(day, table, number, ours), model, kin)
        number = wide(kin[number])
    position, links = 0, len(removed(move)) + 1 + below(dice, _LONGEST)
    while position < min(len(removed(move)), links):
        entry, position = move.bank[position], position + 1
        current = wide(END) if entry.target == NOBODY else first_stop(day, table, wide(entry.target))
        while current != END:
            taken, current, number = current, next_stop(table, current), wide(day.slot_visit[entry.slot])
            if day.slot_visit[taken] != number and clashes(day, table, taken, number, entry.key):
                if len(removed(move)) < links:
                    _send(day, table, move, taken, model, kin)
                else:
                    hand_over(day, table, move, taken, NOBODY, ANYWHERE)
    for entry in removed(move):
        if entry.target != NOBODY:
            free_week(day, table, move, wide(day.workers[entry.target].person), wide(NOBODY), limits)


@subroutine
def _send(day: Day, table: Timetable, move: Move, slot: int, model: int, kin: Integers) -> None:
    """To its carer on the model day, or else to anyone whom the client knows. Its `key` is the start to clear."""
    number, ours = wide(day.slot_visit[slot]), person_at(day, table, slot)
    twin, worker, timed = _twin(day, number, model), wide(NOBODY), slot
    other = wide(day.visits[twin].first_slot + slot - day.visits[number].first_slot)
    if day.visits[twin].team == day.visits[number].team and person_at(day, table, other) != ours:
        worker = shift_for(day, move, number, person_at(day, table, other))
    if is_able(day, number, worker):
        timed = other
    else:
        worker = known_shift(day, table, move, number, ours, kin)
    start = planned_start(day, table, table.ledger, timed)
    if hand_over(day, table, move, slot, worker, ANYWHERE):
        removed(move)[-1].key = start


@inline
def _twin(day: Day, number: int, model: int) -> int:
    """The series' visit on that day, or else this one."""
    other = wide(day.visits[number].sibling)
    while other != number and day.visits[other].day != model:
        other = wide(day.visits[other].sibling)
    return other
