"""Ways of taking visits out of a timetable."""

import math

from wsrp_framework.compiled import (
    END,
    NOBODY,
    TOLERANCE,
    Day,
    Timetable,
    below,
    first_stop,
    inline,
    is_changed,
    journey,
    next_stop,
    previous_stop,
    share,
    start_of,
    subroutine,
    wide,
    worker_of,
)
from wsrp_plugins.search.guide import random_share
from wsrp_plugins.search.lns.bench import Bench, direct, is_loose, loosen

_SPLIT_STRINGS = 0.3  # The share of strings that keep some stops in their middle.
_TRADE_REACH = 8  # In durations of the visit at the centre.


@subroutine
def remove_strings(day: Day, table: Timetable, bench: Bench, seed: int, strings: int, longest: int) -> None:
    """Take a run of consecutive visits out of each of a few routes near the seed (Christiaens and Vanden Berghe)."""
    dice = bench.dice
    for number in bench.nearest[seed]:
        visit = day.visits[number]
        slot = wide(visit.first_slot + below(dice, visit.team))
        worker = worker_of(table, slot)
        if worker == NOBODY or not bench.is_ours[slot] or is_changed(day, table, worker):
            continue
        length = 1 + below(dice, longest)
        kept = 1 + below(dice, longest) if length > 1 and share(dice) < _SPLIT_STRINGS else 0
        before_kept = 1 + below(dice, max(length - 1, 1))
        for _ in range(below(dice, length + kept)):
            slot = slot if previous_stop(day, table, slot) == END else previous_stop(day, table, slot)
        for position in range(length + kept):
            following = next_stop(table, slot)
            if not before_kept <= position < before_kept + kept:
                loosen(day, table, bench, slot, wide(NOBODY))
            slot = following
            if slot == END:
                break
        strings -= 1
        if strings == 0:
            break


@subroutine
def remove_nearest(day: Day, table: Timetable, bench: Bench, seed: int, count: int) -> None:
    """Take out the visits nearest to the seed. One that stayed at their address would only draw the others back."""
    place = wide(NOBODY)
    for number in bench.nearest[seed]:
        visit = day.visits[number]
        count -= 1
        if count < 0 and visit.place != place:
            break
        place = wide(visit.place)
        for slot in range(visit.first_slot, visit.first_slot + visit.team):
            if worker_of(table, slot) != NOBODY:
                loosen(day, table, bench, slot, wide(NOBODY))


@subroutine
def trade(day: Day, table: Timetable, bench: Bench, slot: int, other: int) -> None:
    """Two workers trade a stretch of the day: its beginning, its end, all of it, or a part in the middle."""
    dice, number, holder = bench.dice, day.slot_visit[slot], worker_of(table, slot)
    start, reach = start_of(table, number), _TRADE_REACH * day.visits[number].duration
    opens = -math.inf if share(dice) < 0.35 else start - reach * share(dice) ** 2
    closes = math.inf if share(dice) < 0.6 else start + 1e-3 + reach * share(dice)
    for side in range(2):
        current = first_stop(day, table, other if side else holder)
        while current != END:
            taken, current = current, next_stop(table, current)
            if opens <= start_of(table, day.slot_visit[taken]) < closes:
                loosen(day, table, bench, taken, holder if side else other)


@inline
def forced_start(day: Day, table: Timetable, bench: Bench, slot: int) -> float:
    """The start to make room for: the one that the visit has, or any in its window."""
    number = day.slot_visit[slot]
    visit = day.visits[number]
    if (worker_of(table, slot) != NOBODY or (visit.team > 1 and not visit.bundle)) and share(bench.dice) < 0.5:
        return start_of(table, number)
    return visit.earliest + share(bench.dice) * (visit.latest - visit.earliest)  # type: ignore[no-any-return]


@subroutine
def force(day: Day, table: Timetable, bench: Bench, slot: int, worker: int, start: float) -> None:
    """Mean the slot for a worker. Take out what would clash with it, and a random share of both routes."""
    dice, number, holder = bench.dice, day.slot_visit[slot], worker_of(table, slot)
    visit, extra = day.visits[number], random_share(dice)
    loosen(day, table, bench, slot, worker)
    minutes, kept = visit.duration, 0
    for side in range(2 if extra and holder != NOBODY else 1):
        current = first_stop(day, table, holder if side else worker)
        while current != END:
            taken, current = current, next_stop(table, current)
            if share(dice) < extra or (side == 0 and _clashes(day, table, taken, number, start)):
                loosen(day, table, bench, taken, wide(NOBODY))
            elif side == 0:
                minutes, kept = minutes + day.visits[day.slot_visit[taken]].duration, kept + 1
    while kept and minutes > day.workers[worker].max_minutes + TOLERANCE:
        taken = first_stop(day, table, worker)
        for _ in range(below(dice, kept)):
            taken = next_stop(table, taken)
        minutes, kept = minutes - day.visits[day.slot_visit[taken]].duration, kept - 1
        loosen(day, table, bench, taken, wide(NOBODY))


@inline
def _clashes(day: Day, table: Timetable, slot: int, number: int, start: float) -> bool:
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
def shake(day: Day, table: Timetable, bench: Bench, number: int, worker: int) -> None:
    """Take out a visit's whole team, and mean one of them for a random position and a random wait.

    Greed never makes a choice that only pays once others have followed it, such as a team's waiting for one's hours.
    """
    dice, visit, staff = bench.dice, day.visits[number], day.workers[worker]
    for slot in range(visit.first_slot + 1, visit.first_slot + visit.team):
        loosen(day, table, bench, slot, wide(NOBODY))
    after, seen, extra = wide(END), 1, share(dice) ** 2
    current = first_stop(day, table, worker)
    while current != END:
        taken, current = current, next_stop(table, current)
        if taken == visit.first_slot:
            continue
        if share(dice) < extra:
            loosen(day, table, bench, taken, wide(NOBODY))
        else:
            seen += 1
            after = taken if below(dice, seen) == 0 else after
    loosen(day, table, bench, wide(visit.first_slot), worker)
    direct(bench, after)
    bench.loose[bench.size[0] - 1].wait = below(dice, 2 + staff.end_span - staff.first_span)


@subroutine
def remove_partners(day: Day, table: Timetable, bench: Bench) -> None:
    """Also take out teammates and linked visits, since they hold the loose ones' times in place."""
    for position in range(bench.size[0]):
        number = day.slot_visit[bench.loose[position].slot]
        visit = day.visits[number]
        for link in range(visit.first_link - 1, visit.end_link):
            other = day.visits[day.links[link].other if link >= visit.first_link else number]
            for slot in range(other.first_slot, other.first_slot + other.team):
                if worker_of(table, slot) != NOBODY:
                    loosen(day, table, bench, slot, wide(NOBODY))


@subroutine
def remove_fellows(day: Day, table: Timetable, bench: Bench) -> None:
    """A hole in a bundle can only be filled together with all the others."""
    for entry in bench.loose[: bench.size[0]]:
        number = fellow = wide(day.slot_visit[entry.slot])
        while entry.holder == NOBODY and day.visits[number].bundle:
            visit = day.visits[fellow]
            for slot in range(wide(visit.first_slot), visit.first_slot + visit.team):
                if worker_of(table, slot) == NOBODY and not is_loose(bench, slot):
                    loosen(day, table, bench, slot, wide(NOBODY))
            fellow = wide(visit.fellow)
            if fellow == number:
                break
