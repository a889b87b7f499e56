"""The cheapest route through stops that have windows, by extending labels in time order.

A label is a route so far: its last stop, when it is free, its cost, its minutes, and a memory of the visits on it
whose windows are still open. A route that is no better in any of these is dropped. Forgetting a visit only lets
a route make it twice, so a short memory errs downwards.

The same sweep runs backwards, from the worker's end to their home, over stops whose times are negated.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wsrp_framework.compiled import (
    Day,
    Floats,
    Integers,
    Records,
    by_reference,
    inline,
    journey,
    record_type,
    subroutine,
    truth,
    unsigned,
    wide,
)
from wsrp_plugins.search.bound.subproblem import SLACK, TOO_HARD, new_routes

NONE = -1
MOST_STOPS = 4096
LONGEST_MEMORY = 4
_VISIT_BITS = 15  # A memory packs visits' numbers plus one, the latest lowest.
MOST_VISITS = _VISIT_MASK = 2**_VISIT_BITS - 1
_MOST_LABELS = 16_384
_NEVER = 1e18  # Finite, so that a journey with no route is still too late.
_WORK_PER_EXTENSION = 4

# A start must be from `opens` to `closes`, and costs `lateness` a minute after `due`. The worker is `busy` for the
# duration less the slack. A label that costs `bar` or more before this stop's gain is not worth bringing here.
# A route loses nothing by dropping the stop if it costs `profit` more than it does.
# `twin` is the stop's position in the other direction, and `first` heads the list of its labels.
_STOP = record_type("opens closes due lateness busy duration gain profit bar", "location candidate visit twin first")
_LABEL = record_type("free cost minutes", "stop location visit parent sibling is_dead", "memory")
_ENTRY = record_type("free cost least", "label")  # `least` is the lowest cost in the queue up to here.
# `recall` is how many visits a label remembers.
_TALLY = record_type("", "has_mirror has_guide", "recall labels open work")


@by_reference
class Side(NamedTuple):
    """One direction of time."""

    stops: Records  # By opening time.
    labels: Records
    last_start: Floats  # For each visit, when its last stop closes.


@by_reference
class Network(NamedTuple):
    forward: Side
    backward: Side
    queue: Records  # Every label, in the order of being free.
    open_stops: Integers
    routes: Integers
    tally: Records


class Sweep(NamedTuple):
    """With a finite `ceiling`, minutes are counted, and the other side's labels under the same rent prune."""

    is_backward: bool
    stops: int
    rent: float
    ceiling: float
    budget: int


def new_network(day: Day) -> Network:
    def side() -> Side:
        return Side(np.zeros(MOST_STOPS, _STOP), np.zeros(_MOST_LABELS, _LABEL), np.zeros(len(day.visits)))

    queue, tally = np.zeros(_MOST_LABELS, _ENTRY), np.zeros(1, _TALLY)
    open_stops = np.zeros(MOST_STOPS, np.int32)
    return Network(side(), side(), queue, open_stops, new_routes(_MOST_LABELS), tally)


class _Walk(NamedTuple):
    """All that one sweep's steps need."""

    own: Side
    other: Side
    queue: Records
    tally: Records
    is_backward: bool
    is_counting: bool
    rent: float
    limit: float
    ceiling: float  # With the rent of all the worker's minutes.
    memory_mask: int
    mode: int


@subroutine
def sweep(day: Day, worker: Any, network: Network, terms: Sweep) -> tuple[float, int]:
    """The cost and last label of the best route; NONE if none is under the ceiling; or TOO_HARD.

    The cost has the rent in it unless minutes are counted. Each label meets each stop once: as the stop opens if
    the label is free by then, and otherwise as the label becomes free.
    """
    walk = _begin(worker, network, terms)
    stops, labels, queue, tally = walk.own.stops[: terms.stops], walk.own.labels, walk.queue, walk.tally[0]
    best, last = (terms.ceiling, NONE) if walk.is_counting else (0.0, 0)
    settled = opened = wide(0)
    while settled < tally.labels or opened < len(stops):
        if tally.work > terms.budget or tally.labels == len(labels):
            return -math.inf, TOO_HARD
        if opened < len(stops) and (settled == tally.labels or stops[opened].opens < queue[settled].free):
            _gather(day, walk, opened, settled)
            network.open_stops[tally.open] = opened
            tally.open += 1
            opened += 1
            continue
        entry = queue[settled]
        label = labels[entry.label]
        entry.cost = math.inf if label.is_dead else label.cost
        entry.least = min(entry.cost, queue[settled - 1].least) if settled else entry.cost
        settled += 1
        if not label.is_dead:
            cost = label.cost - walk.rent * label.minutes
            if cost < best and entry.label > 0:
                cost += _last_leg(day, worker, walk, label)
                best, last = (cost, entry.label) if cost < best else (best, last)
            _scatter(day, walk, wide(entry.label), network.open_stops)
    return best, last


@inline
def _begin(worker: Any, network: Network, terms: Sweep) -> _Walk:
    own, other = (network.backward, network.forward) if terms.is_backward else (network.forward, network.backward)
    is_counting, limit = terms.ceiling < math.inf, worker.max_minutes + SLACK
    ceiling = terms.ceiling + terms.rent * limit if is_counting else math.inf
    for stop in own.stops[: terms.stops]:
        stop.first = NONE
        stop.bar = ceiling - cheapest_label(other, stop.twin, math.inf) if is_counting else math.inf
    origin, entry, tally = own.labels[0], network.queue[0], network.tally[0]
    origin.location = worker.end if terms.is_backward else worker.home
    origin.free = entry.free = -_NEVER if terms.is_backward else worker.departure - SLACK
    origin.cost, origin.minutes, origin.memory, origin.is_dead, origin.visit = 0.0, 0.0, 0, 0, NONE
    entry.label, tally.labels, tally.open, tally.work = 0, 1, 0, terms.stops
    mask = (1 << _VISIT_BITS * tally.recall) - 1
    return _Walk(
        own,
        other,
        network.queue,
        network.tally,
        terms.is_backward,
        is_counting,
        terms.rent,
        limit,
        ceiling,
        mask,
        wide(worker.mode),
    )


@inline
def cheapest_label(side: Side, stop: int, free_by: float) -> float:
    cheapest, number = math.inf, side.stops[stop].first
    while number != NONE:
        label = side.labels[unsigned(number)]
        if label.free <= free_by:
            cheapest = min(cheapest, label.cost)
        number = label.sibling
    return cheapest


@inline
def _leg(day: Day, walk: _Walk, origin: int, target: int) -> tuple[float, float]:
    origin, target = (target, origin) if walk.is_backward else (origin, target)
    minutes, money = journey(day, walk.mode, origin, target)
    return minutes, day.rules.cost * money


@inline
def _last_leg(day: Day, worker: Any, walk: _Walk, label: Any) -> float:
    minutes, cost = _leg(day, walk, label.location, worker.home if walk.is_backward else worker.end)
    return cost if label.free + minutes <= (SLACK - worker.departure if walk.is_backward else _NEVER) else math.inf


@inline
def _gather(day: Day, walk: _Walk, target: int, settled: int) -> None:
    """Bring the labels that are already free to a stop that has just opened."""
    stop, position = walk.own.stops[target], settled - 1
    while position >= 0 and walk.queue[unsigned(position)].least < stop.bar:  # No journey has a negative cost.
        entry = walk.queue[unsigned(position)]
        if entry.cost < stop.bar:
            _extend(day, walk, wide(entry.label), target)
        position -= 1
    walk.tally[0].work += settled - position


@inline
def _scatter(day: Day, walk: _Walk, number: int, open_stops: Integers) -> None:
    """Take a label that has just become free to the open stops, and drop those that have closed."""
    label, tally, kept = walk.own.labels[number], walk.tally[0], 0
    for position in range(tally.open):
        target = open_stops[position]
        stop = walk.own.stops[unsigned(target)]
        if label.free <= stop.closes:
            open_stops[kept] = target
            kept += 1
            if label.cost < stop.bar:
                _extend(day, walk, number, wide(target))
    tally.work += tally.open
    tally.open = kept


@inline
def _extend(day: Day, walk: _Walk, number: int, target: int) -> None:
    label, stop, tally = walk.own.labels[unsigned(number)], walk.own.stops[unsigned(target)], walk.tally[0]
    tally.work += _WORK_PER_EXTENSION
    travel, fare = _leg(day, walk, label.location, stop.location)
    start = max(label.free + travel, stop.opens)
    if start > stop.closes or label.cost + fare >= stop.bar:
        return
    cost = label.cost + fare + stop.lateness * max(0.0, start - stop.due)
    minutes = label.minutes + stop.duration if walk.is_counting else 0.0
    if label.visit == stop.visit or _holds(label.memory, stop.visit + 1) or tally.labels == len(walk.own.labels):
        return
    # The twin's labels are free at the negative of their latest start.
    if walk.is_counting and (
        minutes > walk.limit or cost + cheapest_label(walk.other, stop.twin, -start) >= walk.ceiling
    ):
        return
    new = walk.own.labels[tally.labels]
    new.free, new.minutes = start + stop.busy, minutes
    new.cost = cost + stop.gain + walk.rent * stop.duration
    new.memory = _remembered(walk, label, new.free)
    if _is_admitted(walk, stop, new):
        new.stop, new.location, new.visit, new.parent = target, stop.location, stop.visit, number
        # A stop that the rent makes worthless leads nowhere, but its labels still prune the other direction.
        new.is_dead = not walk.is_counting and walk.rent * stop.duration >= stop.profit
        new.sibling, stop.first = stop.first, tally.labels
        _enqueue(walk, new.free)
        if start == stop.opens and new.memory == 0 and not walk.is_counting:
            stop.bar = cost  # Nothing can be earlier, or remember less.


@inline
def _holds(memory: int, entry: int) -> bool:
    while memory != 0 and memory & _VISIT_MASK != entry:
        memory >>= _VISIT_BITS
    return memory != 0


@inline
def _is_within(memory: int, other: int) -> bool:
    while memory != 0 and _holds(other, memory & _VISIT_MASK):
        memory >>= _VISIT_BITS
    return memory == 0


@inline
def _remembered(walk: _Walk, label: Any, free: float) -> int:
    """The label's last visits, as far as they could still be started again."""
    past, memory, shift = (label.memory << _VISIT_BITS | label.visit + 1) & walk.memory_mask, 0, 0
    while past != 0:
        if free <= walk.own.last_start[unsigned((past & _VISIT_MASK) - 1)]:
            memory |= (past & _VISIT_MASK) << shift
            shift += _VISIT_BITS
        past >>= _VISIT_BITS
    return memory


@inline
def _is_as_good(label: Any, other: Any, rent: float) -> bool:
    """Memory aside."""
    is_as_cheap: bool = label.cost - rent * label.minutes <= other.cost - rent * other.minutes
    return truth(is_as_cheap & (label.free <= other.free) & (label.minutes <= other.minutes))


@inline
def _is_admitted(walk: _Walk, stop: Any, new: Any) -> bool:
    """False if the stop's labels beat the new one. Those that it beats are unlinked.

    When only one visit is remembered, two labels that remember different ones can go anywhere between them.
    """
    previous, number, rival = NONE, stop.first, wide(0)
    while number != NONE:
        label = walk.own.labels[unsigned(number)]
        walk.tally[0].work += 1
        if _is_as_good(label, new, walk.rent):
            if _is_within(label.memory, new.memory) or (rival != 0 and rival != label.memory):
                return False
            rival = label.memory if walk.memory_mask == _VISIT_MASK else 0
        if _is_as_good(new, label, walk.rent) and _is_within(new.memory, label.memory):
            label.is_dead = 1
            if previous == NONE:
                stop.first = label.sibling
            else:
                walk.own.labels[previous].sibling = label.sibling
        else:
            previous = number
        number = label.sibling
    return True


@inline
def _enqueue(walk: _Walk, free: float) -> None:
    """Add the newest label. It is free no sooner than any settled one, so it never passes them."""
    queue, tally = walk.queue, walk.tally[0]
    position = tally.labels
    while queue[unsigned(position - 1)].free > free:
        later, earlier = queue[unsigned(position)], queue[unsigned(position - 1)]
        later.free, later.label = earlier.free, earlier.label
        position -= 1
    queue[position].free, queue[position].label = free, tally.labels
    tally.work += (tally.labels - position) // 2
    tally.labels += 1
