"""Ways of taking visits out of a timetable, each around the slot at which the move begins."""

import math

from wsrp_framework.compiled import (
    ANYWHERE,
    END,
    LISTED,
    NOBODY,
    TOLERANCE,
    Day,
    Move,
    Timetable,
    assess,
    below,
    draw_worker,
    first_stop,
    hand_over,
    inline,
    is_changed,
    is_removed,
    journey,
    next_stop,
    previous_stop,
    ranked,
    removed,
    share,
    start_of,
    subroutine,
    take_out,
    wide,
    worker_of,
)
from wsrp_plugins.search.candidates import random_share

_SPLIT_STRINGS = 0.3  # The share of strings that keep some stops in their middle.
_EXCHANGE_REACH = 8  # In durations of the visit at the centre.
_WHOLE_TEAM = 0.7  # The share of forced moves on an empty team that make room for all of it.


@subroutine
def remove_strings(day: Day, table: Timetable, move: Move, seed: int) -> None:
    """Take a run of consecutive visits out of each of a few routes near the seed (Christiaens and Vanden Berghe)."""
    dice, state = move.dice, move.state[0]
    strings, longest = 1 + below(dice, state.routes), 1 + below(dice, state.length)
    if worker_of(table, seed) == NOBODY:
        take_out(day, table, move, seed)
    for number in move.nearest[day.slot_visit[seed]]:
        visit = day.visits[number]
        slot = wide(visit.first_slot + below(dice, visit.team))
        worker = worker_of(table, slot)
        if worker == NOBODY or not move.is_ours[slot] or is_changed(day, table, worker):
            continue
        length = 1 + below(dice, longest)
        kept = 1 + below(dice, longest) if length > 1 and share(dice) < _SPLIT_STRINGS else 0
        before_kept = 1 + below(dice, max(length - 1, 1))
        for _ in range(below(dice, length + kept)):
            slot = slot if previous_stop(day, table, slot) == END else previous_stop(day, table, slot)
        for position in range(length + kept):
            following = next_stop(table, slot)
            if not before_kept <= position < before_kept + kept:
                take_out(day, table, move, slot)
            slot = following
            if slot == END:
                break
        strings -= 1
        if strings == 0:
            break


@subroutine
def remove_nearest(day: Day, table: Timetable, move: Move, seed: int) -> None:
    """Take out the visits nearest to the seed. One that stayed at their address would only draw the others back."""
    location, count = wide(NOBODY), 1 + below(move.dice, 2 * move.state[0].length)
    if worker_of(table, seed) == NOBODY:
        take_out(day, table, move, seed)
    for number in move.nearest[day.slot_visit[seed]]:
        visit = day.visits[number]
        count -= 1
        if count < 0 and visit.place != location:
            break
        location = wide(visit.place)
        for slot in range(visit.first_slot, visit.first_slot + visit.team):
            if worker_of(table, slot) != NOBODY:
                take_out(day, table, move, slot)


@subroutine
def cross_exchange(day: Day, table: Timetable, move: Move, slot: int) -> None:
    """Two workers exchange a stretch of the day: its beginning, its end, all of it, or a part in the middle."""
    dice, number, holder = move.dice, day.slot_visit[slot], worker_of(table, slot)
    other = other_worker(day, table, move, number)
    if other in (NOBODY, holder) or holder == NOBODY:
        _force_on(day, table, move, slot, other)
        return
    start, reach = start_of(table, number), _EXCHANGE_REACH * day.visits[number].duration
    opens = -math.inf if share(dice) < 0.35 else start - reach * share(dice) ** 2
    closes = math.inf if share(dice) < 0.6 else start + 1e-3 + reach * share(dice)
    for side in range(2):
        current = first_stop(day, table, other if side else holder)
        while current != END:
            taken, current = current, next_stop(table, current)
            if opens <= start_of(table, day.slot_visit[taken]) < closes:
                hand_over(day, table, move, taken, holder if side else other, ANYWHERE)


@inline
def force(day: Day, table: Timetable, move: Move, slot: int) -> None:
    _force_on(day, table, move, slot, other_worker(day, table, move, day.slot_visit[slot]))


@subroutine
def other_worker(day: Day, table: Timetable, move: Move, number: int) -> int:
    """Someone whom the prices suggest; without prices, who is cheap or passes near. NOBODY if they are not ours."""
    dice, worker, is_priced = move.dice, wide(NOBODY), move.state[0].scope == LISTED
    if not is_priced and share(dice) < 0.5:
        neighbour = move.nearest[number, int(move.nearest.shape[1] * share(dice) ** 2)]
        worker = worker_of(table, day.visits[neighbour].first_slot)
        worker = worker if worker != NOBODY and assess(day, day.visits[number], worker).flat < math.inf else NOBODY
    if worker == NOBODY and not is_priced and share(dice) < 0.5:
        worker = ranked(day, move.ranking, number, below(dice, move.ranking.counts[number])).worker
    elif worker == NOBODY:
        worker = draw_worker(day, move.ranking, move.lists, dice, number)[0]
    return worker if move.is_ours[len(day.slot_visit) + worker] else NOBODY


@subroutine
def _force_on(day: Day, table: Timetable, move: Move, slot: int, worker: int) -> None:
    """A team that nobody is in may need room made in several routes at once, all for the same start."""
    number = wide(day.slot_visit[slot])
    if worker == NOBODY:
        return
    if worker == worker_of(table, slot):  # Then ask instead whether it is better elsewhere, or unassigned.
        take_out(day, table, move, slot)
        return
    visit, start = day.visits[number], _forced_start(day, table, move, slot)
    is_empty = visit.bundle != 0 and worker_of(table, slot) == NOBODY
    for member in range(visit.team if is_empty and share(move.dice) < _WHOLE_TEAM else 1):
        mate = visit.first_slot + (slot - visit.first_slot + member) % visit.team
        worker = other_worker(day, table, move, number) if member else worker
        if worker != NOBODY and not is_removed(move, mate):
            _make_room(day, table, move, mate, worker, start)


@inline
def _forced_start(day: Day, table: Timetable, move: Move, slot: int) -> float:
    """The start to make room for: the one that the visit has, or any in its window."""
    number = day.slot_visit[slot]
    visit = day.visits[number]
    if (worker_of(table, slot) != NOBODY or (visit.team > 1 and not visit.bundle)) and share(move.dice) < 0.5:
        return start_of(table, number)
    return visit.earliest + share(move.dice) * (visit.latest - visit.earliest)  # type: ignore[no-any-return]


@inline
def _make_room(day: Day, table: Timetable, move: Move, slot: int, worker: int, start: float) -> None:
    """Mean the slot for a worker. Take out what would clash with it, and a random share of both routes."""
    dice, number, holder = move.dice, day.slot_visit[slot], worker_of(table, slot)
    visit, extra = day.visits[number], random_share(dice)
    hand_over(day, table, move, slot, worker, ANYWHERE)
    minutes, kept = visit.duration, 0
    for side in range(2 if extra and holder != NOBODY else 1):
        current = first_stop(day, table, holder if side else worker)
        while current != END:
            taken, current = current, next_stop(table, current)
            if share(dice) < extra or (side == 0 and clashes(day, table, taken, number, start)):
                take_out(day, table, move, taken)
            elif side == 0:
                minutes, kept = minutes + day.visits[day.slot_visit[taken]].duration, kept + 1
    while kept and minutes > day.workers[worker].max_minutes + TOLERANCE:
        taken = first_stop(day, table, worker)
        for _ in range(below(dice, kept)):
            taken = next_stop(table, taken)
        minutes, kept = minutes - day.visits[day.slot_visit[taken]].duration, kept - 1
        take_out(day, table, move, taken)


@inline
def clashes(day: Day, table: Timetable, slot: int, number: int, start: float) -> bool:
    """Whether a stop can neither end in time for the visit at this start, nor be put off until after it."""
    visit, other, begins = day.visits[number], day.visits[day.slot_visit[slot]], start_of(table, day.slot_visit[slot])
    mode = day.workers[worker_of(table, slot)].mode
    if begins + other.duration <= start:
        arrival = begins + other.duration + journey(day, mode, other.place, visit.place)[0]
        if arrival <= start + TOLERANCE:
            return False
    arrival = start + visit.duration + journey(day, mode, visit.place, other.place)[0]
    return bool(arrival > max(other.latest, begins) + TOLERANCE)


@subroutine
def shake(day: Day, table: Timetable, move: Move, seed: int) -> None:
    """Take out a visit's whole team, and mean one of them for a random position and a random wait.

    Greed never makes a choice that only pays once others have followed it, such as a team's waiting for one's hours.
    """
    worker = other_worker(day, table, move, day.slot_visit[seed])
    if worker == NOBODY:
        return
    dice, visit, staff = move.dice, day.visits[day.slot_visit[seed]], day.workers[worker]
    for slot in range(visit.first_slot + 1, visit.first_slot + visit.team):
        take_out(day, table, move, slot)
    after, seen, extra = wide(END), 1, share(dice) ** 2
    current = first_stop(day, table, worker)
    while current != END:
        taken, current = current, next_stop(table, current)
        if taken == visit.first_slot:
            continue
        if share(dice) < extra:
            take_out(day, table, move, taken)
        else:
            seen += 1
            after = taken if below(dice, seen) == 0 else after
    if hand_over(day, table, move, visit.first_slot, worker, after):
        removed(move)[-1].wait = below(dice, 2 + staff.end_span - staff.first_span)


@subroutine
def remove_partners(day: Day, table: Timetable, move: Move) -> None:
    """Also take out teammates and linked visits, since they hold the removed ones' times in place."""
    for position in range(len(removed(move))):
        number = day.slot_visit[move.bank[position].slot]
        visit = day.visits[number]
        for link in range(visit.first_link - 1, visit.end_link):
            other = day.visits[day.links[link].other if link >= visit.first_link else number]
            for slot in range(other.first_slot, other.first_slot + other.team):
                if worker_of(table, slot) != NOBODY:
                    take_out(day, table, move, slot)


@subroutine
def remove_fellows(day: Day, table: Timetable, move: Move) -> None:
    """An unassigned slot of a bundle can only be filled together with all the others."""
    for entry in removed(move):
        number = fellow = wide(day.slot_visit[entry.slot])
        while entry.holder == NOBODY and day.visits[number].bundle:
            visit = day.visits[fellow]
            for slot in range(wide(visit.first_slot), visit.first_slot + visit.team):
                if worker_of(table, slot) == NOBODY:
                    take_out(day, table, move, slot)
            fellow = wide(visit.fellow)
            if fellow == number:
                break
