"""Small moves on a sketch, most of them at or beside a stop that is late."""

import math

import numpy as np

from wsrp_framework.compiled import (
    NOBODY,
    Day,
    Dice,
    Floats,
    Integers,
    allowance,
    assess,
    below,
    inline,
    kernel,
    share,
    subroutine,
    unsigned,
    wide,
)
from wsrp_plugins.search.packing.routes import (
    Sketch,
    clash_cost,
    is_made,
    makes,
    position_at,
    position_of,
    splice,
    warp_cost,
)
from wsrp_plugins.search.packing.windows import open_window, share_leeway, shift, unshift

_AT_WARP, _BESIDE_IT = 0.6, 0.55  # The share of moves that begin at a late stop, and of those, at its neighbour.
_INSERT = 0.1  # The share of an unassigned visit's turns that are taken, since each asks many workers.
_DROP, _SHIFT = 0.03, 0.15  # Shares of a filled slot's moves.
_LIKELY = 0.2  # The share of exchanges that are with a worker who lives near, and not one who passes near.
_ROUNDS = 0.3  # And of those that take all the stops for some hours before, or after.
_RISE, _FALL = 1.03, 0.99  # Of a route's weight at each tick, with warp and without.
_QUOTE = 1e100  # A limit under which anything is priced, and nothing done.


@kernel
def anneal(day: Day, sketch: Sketch, dice: Dice, moves: int, temperatures: Floats, prices: Floats) -> None:
    """So many moves in each tick. Between ticks, routes that stay late grow dearer, which passes their warp on."""
    state = sketch.state[0]
    share_leeway(day, sketch)
    for worker in range(len(day.workers)):
        splice(day, sketch, worker, wide(0), wide(0), sketch.strings[0, :0], math.inf)
        for stop in sketch.stops[worker, : sketch.routes[worker].count]:
            sketch.flats[stop.slot] = assess(day, day.visits[stop.visit], worker).flat
    for tick in range(len(prices)):
        state.price = prices[tick]
        for _ in range(moves):
            number = _draw_visit(sketch, dice)
            if sketch.windows[unsigned(number)].is_ours:
                _move(day, sketch, dice, number, allowance(dice, temperatures[tick]))
        for route in sketch.routes:
            route.weight = route.weight * _RISE if route.listed else max(1.0, route.weight * _FALL)


@inline
def _draw_visit(sketch: Sketch, dice: Dice) -> int:
    if not sketch.state[0].late or share(dice) >= _AT_WARP:
        return wide(sketch.own[below(dice, len(sketch.own))])
    worker, position = sketch.late[below(dice, sketch.state[0].late)], 0
    count = sketch.routes[worker].count
    while position < count and sketch.stops[worker, position].warp == 0:
        position += 1
    number = sketch.stops[worker, max(position - below(dice, 3), 0) if position < count else below(dice, count)].visit
    return _neighbour(sketch, dice, number) if share(dice) < _BESIDE_IT else wide(number)


@inline
def _neighbour(sketch: Sketch, dice: Dice, number: int) -> int:
    return wide(sketch.nearest[unsigned(number), unsigned(below(dice, sketch.nearest.shape[1]))])


@inline
def _move(day: Day, sketch: Sketch, dice: Dice, number: int, allowed: float) -> None:
    visit, window, kind = day.visits[unsigned(number)], sketch.windows[unsigned(number)], share(dice)
    slot = wide(visit.first_slot + below(dice, visit.team))
    if not is_made(day, sketch, number):
        if kind < _INSERT:
            _insert(day, sketch, dice, number, allowed)
    elif kind < _DROP:
        _drop(day, sketch, number, allowed)
    elif kind < _DROP + _SHIFT and window.high - window.low < visit.latest - visit.earliest:
        _retime(day, sketch, dice, number, allowed)
    else:
        other = _neighbour(sketch, dice, number)
        if window.has_who and share(dice) < _LIKELY:
            other = wide(day.links[visit.first_link + below(dice, visit.end_link - visit.first_link)].other)
        worker = wide(sketch.workers[day.visits[other].first_slot + below(dice, day.visits[other].team)])
        if share(dice) < _LIKELY:
            worker = wide(sketch.likely[number, int(sketch.likely.shape[1] * share(dice) * share(dice))])
        if worker == NOBODY:
            _replace(day, sketch, slot, other, allowed)
        elif worker == sketch.workers[slot]:
            _reorder(day, sketch, dice, slot, allowed)
        elif sketch.routes[worker].is_ours:
            _exchange(day, sketch, dice, slot, worker, allowed)


@inline
def _stake(day: Day, sketch: Sketch, number: int) -> float:
    return sketch.state[0].stake * day.visits[number].penalty * day.visits[number].team  # type: ignore[no-any-return]


@inline
def _slots(day: Day, sketch: Sketch, number: int) -> Integers:
    slots = sketch.strings[0, : day.visits[number].team]
    for member in range(len(slots)):
        slots[member] = day.visits[number].first_slot + member
    return slots


@subroutine
def _insert(day: Day, sketch: Sketch, dice: Dice, number: int, allowed: float) -> None:
    visit, window, slots = day.visits[number], sketch.windows[number], _slots(day, sketch, number)
    if visit.team > 1:
        low, high = open_window(day, sketch, number)
        if low <= high:
            window.low = window.high = min(low + np.floor(share(dice) * (high - low + 1)), high)
    room, positions = allowed + _stake(day, sketch, number), sketch.strings[1]
    for member in range(visit.team):
        least, chosen = room, wide(NOBODY)
        for worker in sketch.likely[number]:
            if sketch.routes[worker].is_ours and not makes(day, sketch, number, worker):
                time = window.low + share(dice) * (window.high - window.low) + window.duration / 2
                position = position_at(sketch, worker, time)
                rise = splice(day, sketch, wide(worker), position, wide(0), slots[:1], least)
                flat = assess(day, visit, worker).flat if rise < least else math.inf
                if rise + flat < least:
                    least, chosen, positions[member], sketch.flats[slots[member]] = rise + flat, worker, position, flat
        room, sketch.workers[slots[member]] = room - least, chosen
        if chosen == NOBODY:
            break
    is_kept = room > 0 and room > clash_cost(day, sketch, slots[:1])
    for member in range(visit.team):
        if is_kept:
            worker = wide(sketch.workers[slots[member]])
            splice(day, sketch, worker, wide(positions[member]), wide(0), slots[member : member + 1], math.inf)
        else:
            sketch.workers[slots[member]] = NOBODY


@subroutine
def _drop(day: Day, sketch: Sketch, number: int, allowed: float) -> None:
    slots, none = _slots(day, sketch, number), sketch.strings[1, :0]
    rise = _stake(day, sketch, number) - clash_cost(day, sketch, slots[:1])
    for limit in (_QUOTE, math.inf):
        for slot in slots:
            worker = wide(sketch.workers[slot])
            rise += splice(day, sketch, worker, position_of(sketch, slot), wide(1), none, limit) - sketch.flats[slot]
            sketch.workers[slot] = worker if limit == _QUOTE else NOBODY
        if not rise < allowed:
            break


@subroutine
def _replace(day: Day, sketch: Sketch, slot: int, other: int, allowed: float) -> None:
    """An unassigned visit takes this one's position."""
    number, worker, visit = day.slot_visit[slot], wide(sketch.workers[slot]), day.visits[other]
    if visit.team == day.visits[number].team == 1 and sketch.windows[other].is_ours:
        slots, position, flat = _slots(day, sketch, other), position_of(sketch, slot), assess(day, visit, worker).flat
        room = allowed + _stake(day, sketch, other) - _stake(day, sketch, number) + sketch.flats[slot] - flat
        sketch.workers[slots[0]] = worker
        room -= clash_cost(day, sketch, slots)
        sketch.workers[slots[0]] = NOBODY
        if splice(day, sketch, worker, position, wide(1), slots, room) < room:
            splice(day, sketch, worker, position, wide(1), slots, math.inf)
            sketch.workers[slot], sketch.workers[slots[0]], sketch.flats[slots[0]] = NOBODY, worker, flat


@subroutine
def _retime(day: Day, sketch: Sketch, dice: Dice, number: int, allowed: float) -> None:
    """Move a team's start, or give a linked visit more of its window."""
    visit, window = day.visits[number], sketch.windows[number]
    step = np.rint((2 * share(dice) - 1) * share(dice) * sketch.state[0].duration)
    low, high = max(window.low + min(step, 0.0), visit.earliest), min(window.high + max(step, 0.0), visit.latest)
    if visit.team > 1:
        low = high = high if step > 0 else low
    rise = 0.0 if shift(day, sketch, number, low, high) else math.inf
    for limit in (_QUOTE, math.inf):
        for old in sketch.shifts[: sketch.state[0].shifts * (rise < math.inf)]:
            slots = _slots(day, sketch, old.visit)
            for member in range(len(slots) * is_made(day, sketch, old.visit)):
                worker, position = wide(sketch.workers[slots[member]]), position_of(sketch, slots[member])
                rise += splice(day, sketch, worker, position, wide(1), slots[member : member + 1], limit)
        if limit == _QUOTE and not rise < allowed:
            unshift(sketch)
            break


@subroutine
def _reorder(day: Day, sketch: Sketch, dice: Dice, slot: int, allowed: float) -> None:
    """Move a stop one or two along its route."""
    worker, position, step = wide(sketch.workers[slot]), position_of(sketch, slot), below(dice, 5) - 2
    if step and 0 <= position + step < sketch.routes[worker].count:
        first, string = min(position, position + step), sketch.strings[0, : abs(step) + 1]
        for row in range(len(string)):
            string[row] = sketch.stops[worker, first + (row + (1 if step > 0 else -step)) % len(string)].slot
        if splice(day, sketch, worker, first, len(string), string, allowed) < allowed:
            splice(day, sketch, worker, first, len(string), string, math.inf)


@subroutine
def _exchange(day: Day, sketch: Sketch, dice: Dice, slot: int, other: int, allowed: float) -> None:
    """A string of stops goes to another worker, who may give one back."""
    worker, first, window = wide(sketch.workers[slot]), position_of(sketch, slot), sketch.windows[day.slot_visit[slot]]
    ours, theirs, duration = sketch.stops[worker], sketch.stops[other], sketch.state[0].duration
    count, their_count, kind = sketch.routes[worker].count, sketch.routes[other].count, share(dice)
    start = ours[first].end - window.duration
    time = start + (share(dice) - 0.5) * 1.25 * duration
    if kind > (1 + _ROUNDS) / 2:
        time = window.low + share(dice) * (window.high - window.low + window.duration) - duration / 3
    end, place = first + 1, position_at(sketch, other, time)
    stop, reach = place, (3 + 3 * share(dice)) * duration
    if kind < _ROUNDS / 2:
        while end < count and ours[end].end < start + duration + reach:
            end += 1
        while stop < their_count and theirs[stop].end < start + duration + reach:
            stop += 1
    elif kind < _ROUNDS:
        place = stop = min(place + (share(dice) < 0.7), their_count)
        while first and ours[first - 1].end > start - reach:
            first -= 1
        while place and theirs[place - 1].end > start - reach:
            place -= 1
    else:
        end = min(end + (share(dice) < 0.25), count)
        stop = min(place + below(dice, end - first + 2), their_count)
    both, length = sketch.strings[0, : end - first + stop - place], end - first
    for row in range(len(both)):
        both[row] = ours[first + row].slot if row < length else theirs[place + row - length].slot
    # Warp is the likeliest obstacle, so flat costs come last. They seldom save as much as a few minutes of it.
    hope = allowed + warp_cost(sketch, sketch.routes[worker], sketch.routes[worker].warp)
    rise = splice(day, sketch, other, place, stop - place, both[:length], hope)
    if rise < hope + sketch.routes[worker].money:
        rise += splice(day, sketch, worker, first, length, both[length:], allowed - rise)
        if rise < allowed + sketch.state[0].price * duration / 8 and _swap(
            day, sketch, both, worker, other, allowed - rise
        ):
            splice(day, sketch, other, place, stop - place, both[:length], math.inf)
            splice(day, sketch, worker, first, length, both[length:], math.inf)


@inline
def _swap(day: Day, sketch: Sketch, slots: Integers, worker: int, other: int, room: float) -> bool:
    """Give each slot to the other of the two, if their flat costs and links rise by less than the room."""
    for row in range(len(slots)):
        number, taker = day.slot_visit[slots[row]], worker + other - sketch.workers[slots[row]]
        sketch.rivals[row] = assess(day, day.visits[number], taker).flat
        room -= sketch.rivals[row] - sketch.flats[slots[row]]
        if room == -math.inf or not sketch.windows[number].is_ours or makes(day, sketch, number, taker):
            return False
    for sign in (1, -1):
        room += sign * clash_cost(day, sketch, slots)
        if sign < 0 < room:
            for row in range(len(slots)):
                sketch.flats[slots[row]] = sketch.rivals[row]
            return True
        for slot in slots:
            sketch.workers[slot] = worker + other - sketch.workers[slot]
    return False
