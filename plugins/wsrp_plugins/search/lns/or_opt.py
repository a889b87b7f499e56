"""Or-opt, 2-opt and 2-opt* for long strings: make one stop follow another that is near it, and carry its string along.

Greedy reinsertion seldom rebuilds a long string in a new position. Each of these moves changes only two or three
journeys, so it is first priced by those alone, and only one that could be accepted is made. Where windows
are tight, ends are exchanged at the gaps of removed strings instead.
"""

from wsrp_framework.compiled import (
    AFTER_THE_LAST,
    END,
    NOBODY,
    OWN_TRAVEL,
    TOLERANCE,
    Day,
    Move,
    Timetable,
    below,
    draw_slot,
    first_stop,
    hand_over,
    inline,
    journey,
    next_stop,
    previous_stop,
    removed,
    share,
    start_of,
    subroutine,
    wide,
    worker_of,
)
from wsrp_plugins.search.lns.destroy import remove_strings

_TRIES = 12
_NEAR = 24
_LONGEST = 200


@subroutine
def move_string(day: Day, table: Timetable, move: Move, seed: int) -> None:
    """Take out the slots of a promising move, if one is found anywhere."""
    dice, slack = move.dice, move.state[0].allowance
    for _ in range(_TRIES):
        first = draw_slot(move)
        near = move.adjacent[day.slot_visit[first]]
        second = wide(
            day.visits[near[below(dice, min(_NEAR, len(near)) if share(dice) < 0.7 else len(near))]].first_slot
        )
        ours, theirs = worker_of(table, first), worker_of(table, second)
        if (
            ours == NOBODY
            or theirs == NOBODY
            or not move.is_ours[second]
            or day.slot_visit[first] == day.slot_visit[second]
        ):
            continue
        if next_stop(table, first) == second or not _may_follow(day, table, first, second):
            continue
        if share(dice) < 0.5:
            if _relocate(day, table, move, first, second, slack):
                return
        elif (
            _swap_ends(day, table, move, first, second, slack)
            if ours != theirs
            else _reverse(day, table, move, first, second, slack)
        ):
            return


@subroutine
def exchange_at_gaps(day: Day, table: Timetable, move: Move, seed: int) -> None:
    """Remove strings, and exchange two of those routes' ends at the gaps, which leave room to mend the times."""
    remove_strings(day, table, move, seed)
    ours, theirs, routes, last = wide(END), wide(END), 0, wide(NOBODY)
    for row, entry in enumerate(removed(move)):
        if entry.holder != last:
            ours, routes, last = ours if routes else row, routes + 1, wide(entry.holder)
            theirs = row if routes > 1 and below(move.dice, routes - 1) == 0 else theirs
    if theirs != END:
        one, other = removed(move)[ours], removed(move)[theirs]
        # The first of a string still knows the stop before its gap.
        first, second = previous_stop(day, table, one.slot), previous_stop(day, table, other.slot)
        _exchange_ends(day, table, move, one.holder, first, other.holder, second)


@inline
def _relocate(day: Day, table: Timetable, move: Move, first: int, second: int, slack: float) -> bool:
    """The string that begins at `second` goes after `first`. Of its possible ends, the cheapest is taken."""
    ours, theirs = worker_of(table, first), worker_of(table, second)
    onward, before = _location(day, next_stop(table, first), day.workers[ours].end), previous_stop(day, table, second)
    origin = _location(day, before, day.workers[theirs].home)
    opened = _money(day, _at(day, first), _at(day, second)) - _money(day, _at(day, first), onward)
    opened -= _money(day, origin, _at(day, second))
    best, length, last = slack, 0, second
    for count in range(1, 2 + int(_LONGEST ** share(move.dice))):
        if last in (END, first):
            break
        rest = _location(day, next_stop(table, last), day.workers[theirs].end)
        rise = (
            opened + _money(day, _at(day, last), onward) + _money(day, origin, rest) - _money(day, _at(day, last), rest)
        )
        if rise < best and _may_follow(day, table, before, next_stop(table, last)):
            best, length = rise, count
        last = next_stop(table, last)
    _carry(day, table, move, second, length, ours, first)
    return length > 0


@inline
def _swap_ends(day: Day, table: Timetable, move: Move, first: int, second: int, slack: float) -> bool:
    """Two workers swap the rest of their routes, so that `second` follows `first`."""
    ours, theirs = worker_of(table, first), worker_of(table, second)
    following, before = next_stop(table, first), previous_stop(day, table, second)
    origin, onward = _location(day, before, day.workers[theirs].home), _location(day, following, day.workers[ours].end)
    rise = _money(day, _at(day, first), _at(day, second)) + _money(day, origin, onward)
    rise -= _money(day, _at(day, first), onward) + _money(day, origin, _at(day, second))
    return rise < slack and _exchange_ends(day, table, move, ours, first, theirs, before)


@inline
def _exchange_ends(day: Day, table: Timetable, move: Move, ours: int, first: int, theirs: int, second: int) -> bool:
    """All that comes after these two workers' stops, either of which may be END for their homes."""
    our_end = first_stop(day, table, ours) if first == END else next_stop(table, first)
    their_end = first_stop(day, table, theirs) if second == END else next_stop(table, second)
    if not (_may_follow(day, table, first, their_end) and _may_follow(day, table, second, our_end)):
        return False
    for side in range(2):
        string, target, after = (our_end, theirs, second) if side else (their_end, ours, first)
        _carry(day, table, move, string, len(day.slot_visit), target, after)
    return True


@inline
def _reverse(day: Day, table: Timetable, move: Move, first: int, second: int, slack: float) -> bool:
    """Turn round the string after `first` that ends at `second`."""
    worker, following = worker_of(table, first), next_stop(table, first)
    if start_of(table, day.slot_visit[second]) < start_of(table, day.slot_visit[first]):
        return False
    onward = _location(day, next_stop(table, second), day.workers[worker].end)
    rise = _money(day, _at(day, first), _at(day, second)) + _money(day, _at(day, following), onward)
    rise -= _money(day, _at(day, first), _at(day, following)) + _money(day, _at(day, second), onward)
    if rise >= slack or start_of(table, day.slot_visit[second]) > _last_start(day, table, following):
        return False
    slot, after = second, first
    while slot != first:
        taken, slot = slot, previous_stop(day, table, slot)
        if hand_over(day, table, move, taken, worker, after):
            after = wide(AFTER_THE_LAST)
    return True


@subroutine
def _carry(day: Day, table: Timetable, move: Move, slot: int, length: int, target: int, after: int) -> None:
    while length and slot != END:
        taken, slot, length = slot, next_stop(table, slot), length - 1
        if hand_over(day, table, move, taken, target, after):
            after = wide(AFTER_THE_LAST)


@inline
def _may_follow(day: Day, table: Timetable, first: int, second: int) -> bool:
    """Whether the second could come next without being later than it is. Either may be END."""
    if first == END or second == END:
        return True
    visit, mode = day.visits[day.slot_visit[first]], day.workers[worker_of(table, first)].mode
    arrival = (
        start_of(table, day.slot_visit[first]) + visit.duration + journey(day, mode, visit.place, _at(day, second))[0]
    )
    return bool(arrival <= _last_start(day, table, second) + TOLERANCE)


@inline
def _last_start(day: Day, table: Timetable, slot: int) -> float:
    number = day.slot_visit[slot]
    return max(day.visits[number].latest, start_of(table, number))


@inline
def _at(day: Day, slot: int) -> int:
    return wide(day.visits[day.slot_visit[slot]].place)


@inline
def _location(day: Day, slot: int, home: int) -> int:
    return wide(home) if slot == END else _at(day, slot)


@inline
def _money(day: Day, origin: int, destination: int) -> float:
    return day.rules.cost * journey(day, OWN_TRAVEL, origin, destination)[1]
