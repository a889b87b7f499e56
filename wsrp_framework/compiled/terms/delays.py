"""The cheapest starts for one route whose order is given, by the terms' advice.

Aims, waiting and overtime are convex in the starts, so one pass finds their optimum.
"""

import math

from wsrp_framework.compiled.data.day import Records
from wsrp_framework.compiled.terms.advice import Advice
from wsrp_framework.jit.decorators import inline, subroutine, unsigned, wide
from wsrp_framework.model.instance import TOLERANCE

FLAT = 1e-9  # A smaller slope is rounding. Among equal starts the earliest is taken.
SLACK = TOLERANCE / 2


@inline
def adopt_trial(steps: Records, count: int) -> None:
    for step in steps[:count]:
        step.start = step.trial


@subroutine
def cheapest_starts(advice: Advice, owner: int, count: int) -> float:
    """Set each step's `trial` start, and return their cost; infinity if the bounds cannot be kept.

    With the steps so far taken off, starts may only rise along the route. The least cost up to a stop, as a function
    of a limit on its start, falls and is convex, so it is kept as a sorted stack of the times at which its slope rises.
    """
    steps, kinks, items, first = advice.steps, advice.kinks, advice.items, advice.first
    top, offset, low, idle = wide(0), 0.0, -math.inf, 0.0
    for position in range(count):
        step = steps[unsigned(position)]
        low, high = max(low, step.low - offset), step.high - offset
        if low > high + SLACK:
            return math.inf
        slope, idle = idle - step.idle + step.lateness, step.idle
        if step.lateness:
            top = _add_kink(kinks, top, step.due - offset, step.lateness)
        for item in items[first[unsigned(step.visit)] : first[unsigned(step.visit + 1)]]:
            top = _add_kink(kinks, top, item.time - offset, 2 * item.weight * step.share)
            slope += item.weight * step.share
        if position == count - 1:
            for item in items[first[owner] : first[owner + 1]]:
                top, slope = _add_kink(kinks, top, item.time - step.step - offset, item.weight), slope + item.weight
        # Come down from the right to the lowest point within the bounds. All that lies beyond it is flattened.
        while top and kinks[unsigned(top - 1)].time > low:
            kink = kinks[unsigned(top - 1)]
            if kink.time < high and slope - kink.rise < -FLAT:
                break
            top, slope = top - 1, slope - kink.rise
        if slope < -FLAT:
            step.trial, top = max(low, high), _add_kink(kinks, top, high, -slope)
        elif top and kinks[unsigned(top - 1)].time > low:
            step.trial = kinks[unsigned(top - 1)].time
            kinks[unsigned(top - 1)].rise -= slope
        else:
            step.trial, top = low, wide(0)
        step.offset, offset = offset, offset + step.step
    return _cost_backwards(advice, owner, count)


@inline
def _add_kink(kinks: Records, top: int, time: float, rise: float) -> int:
    position = top
    while position and kinks[unsigned(position - 1)].time > time:
        kinks[unsigned(position)] = kinks[unsigned(position - 1)]
        position -= 1
    kinks[unsigned(position)].time, kinks[unsigned(position)].rise = time, rise
    return top + 1


@inline
def _cost_backwards(advice: Advice, owner: int, count: int) -> float:
    """Each stop takes its own best start, unless the next one's is earlier."""
    cost, last = 0.0, advice.steps[count - 1]
    limit = last.trial
    for position in range(count - 1, -1, -1):
        step = advice.steps[unsigned(position)]
        cost += step.idle * max(limit - step.trial, 0.0)
        limit = min(limit, step.trial)
        step.trial = max(min(limit + step.offset, step.high), step.low)
        cost += step.lateness * max(step.trial - step.due, 0.0)
        for item in advice.items[advice.first[unsigned(step.visit)] : advice.first[unsigned(step.visit + 1)]]:
            cost += item.weight * step.share * abs(step.trial - item.time)
    for item in advice.items[advice.first[owner] : advice.first[owner + 1]]:
        cost += item.weight * max(last.trial + last.step - item.time, 0.0)
    return cost
