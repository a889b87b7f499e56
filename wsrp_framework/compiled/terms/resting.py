"""Choosing the gaps of a route in which its breaks are taken, so that its starts cost least.

Breaks are placed in the order in which they are taken, by branch and bound. Each binds the stops on either side of its
gap, which can only raise the cost of the starts.
"""

import math
from typing import Any

from wsrp_framework.compiled.data.day import Records
from wsrp_framework.compiled.terms.advice import Advice
from wsrp_framework.compiled.terms.delays import FLAT, SLACK, adopt_trial, cheapest_starts
from wsrp_framework.jit.decorators import inline, subroutine

_MOST_TRIALS = 200  # Only a worker with many breaks comes near it.


@inline
def all_fit(steps: Records, breaks: Records, count: int) -> bool:
    """Whether the starts as they are leave room for every break, taken most urgent first.

    One that is work may do best between stops, so only those gaps count for it.
    """
    first, free, pause, taken = 0, -math.inf, 0.0, 0
    for item in breaks:
        for gap in range(max(first, item.is_work), (count + 1 - item.is_work) * (item.rest == taken)):
            before, after = steps[max(gap - 1, 0)], steps[gap]
            opens, leaves, arrival = after.opens, after.leaves, after.arrival
            if not after.is_anchored:
                opens = leaves = before.start + before.duration
                arrival = before.start + before.step
            start = max(free, opens, item.time)
            if start > item.latest + SLACK:
                break
            delay = (pause if gap == first else 0.0) + _part_after(leaves, start, item.duration)
            if max(start + item.duration, arrival + delay) <= after.start + SLACK:
                first, free, pause, taken = gap, start + item.duration, delay, taken + 1
                break
    return bool(taken > breaks[-1].rest)


@subroutine
def place_breaks(advice: Advice, breaks: Records, owner: int, count: int, cost: float) -> None:
    """Set each step's `start`, which so far ignores the breaks and has this cost."""
    steps, levels, root = advice.steps, advice.levels, advice.levels[0]
    root.gap, root.rested, root.pause, root.idle, root.cost, root.unpaid = 0, -math.inf, 0.0, 0.0, cost, 0.0
    floor = cost
    for item in breaks:
        root.unpaid += item.weight * item.is_last
        floor = -math.inf if item.is_work else floor  # It can take the place of idle time.
    best, depth = cost + root.unpaid, 1
    levels[1].item, levels[1].gap = 0, -1
    for _ in range(_MOST_TRIALS):
        while depth and not _advance(advice, breaks, depth, count, best - floor):
            depth -= 1
            if depth:
                _give_back(steps, levels[depth])
        if not depth:
            break
        level = levels[depth]
        is_possible = _make_room(steps, breaks[level.item], levels[depth - 1], level, count)
        level.cost = cheapest_starts(advice, owner, count) + level.idle if is_possible else math.inf
        if level.cost + level.unpaid < best - FLAT:
            best = level.cost + level.unpaid
            adopt_trial(steps, count)
            if best < floor + FLAT:
                break
        if level.cost < best - FLAT and depth <= breaks[-1].rest:
            depth += 1
            levels[depth].item, levels[depth].gap = 0, level.gap - 1
        else:
            _give_back(steps, level)


@inline
def _part_after(time: float, start: float, duration: float) -> float:
    return min(max(start + duration - time, 0.0), duration)


@inline
def _advance(advice: Advice, breaks: Records, depth: int, count: int, at_stake: float) -> bool:
    """Move this level on to the next break and gap that are worth a try, if there are any."""
    steps, level, above = advice.steps, advice.levels[depth], advice.levels[depth - 1]
    while level.item < len(breaks):
        item = breaks[level.item]
        level.gap += 1
        before, after = steps[max(level.gap - 1, 0)], steps[min(level.gap, count)]
        opens = before.low + before.duration
        if after.is_anchored:
            opens = after.arrival if item.is_work and level.gap == 0 else after.opens
        start = max(above.rested, opens, item.time)
        level.rested = start + item.duration
        is_over = level.gap > count or start > item.latest + SLACK or _is_taken(advice, breaks, depth, item.rest)
        if is_over or _forgone(advice, breaks, depth) >= at_stake:
            level.item, level.gap = level.item + 1, above.gap - 1
        elif level.rested <= after.high + SLACK or (item.is_work and level.gap == count):
            return True
    return False


@inline
def _is_taken(advice: Advice, breaks: Records, depth: int, rest: int) -> bool:
    found = False
    for level in advice.levels[1:depth]:
        found |= breaks[level.item].rest == rest
    return found


@inline
def _forgone(advice: Advice, breaks: Records, depth: int) -> float:
    """The weight of the breaks whose time has passed once this level's is over."""
    weight = 0.0
    for item in breaks:
        is_gone = item.is_last and item.latest + SLACK < advice.levels[depth].rested
        weight += item.weight if is_gone and not _is_taken(advice, breaks, depth + 1, item.rest) else 0.0
    return weight


@inline
def _make_room(steps: Records, item: Any, above: Any, level: Any, count: int) -> bool:
    """Bind the stops on either side of the level's gap so that it holds the break. False if it plainly cannot."""
    before, after = steps[max(level.gap - 1, 0)], steps[level.gap]
    level.high, level.step, level.low = before.high, before.step, after.low
    level.idle, level.unpaid = above.idle, above.unpaid - item.weight
    earlier = above.pause if above.gap == level.gap else 0.0
    after.low = max(after.low, level.rested)
    if after.is_anchored:
        level.pause = earlier + _part_after(after.leaves, level.rested - item.duration, item.duration)
        after.low = max(after.low, after.arrival + level.pause)
        return bool(after.low <= after.high + SLACK)
    level.pause = earlier + item.duration
    before.high = min(before.high, item.latest - earlier - before.duration)
    if item.is_work or level.gap < count:
        before.step += item.duration
        level.idle += 0.0 if item.is_work else before.idle * item.duration
    elif after.high < math.inf:  # It must leave time to get home, but adds no overtime.
        before.high = min(before.high, after.high - before.step - level.pause)
    return bool(before.low <= before.high + SLACK)


@inline
def _give_back(steps: Records, level: Any) -> None:
    before = steps[max(level.gap - 1, 0)]
    before.high, before.step, steps[level.gap].low = level.high, level.step, level.low
