"""Where a travel matrix breaks the triangle inequality.

The bound ignores a visit that does not pay its worker's flat cost, because dropping it from a route loses
nothing. With a matrix the way round through that visit may be cheaper, or quicker, than the direct one.
"""

import math

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import Floats, Integers, build_day, kernel

_CHUNK = 16


def shortcut_savings(context: Context) -> Floats:
    """For each visit, the most that going through it can save; infinite if a route may need it to be on time."""
    day = context.shared(build_day)
    if context.instance.travel.metric != "matrix":
        return np.zeros(len(day.visits))
    locations, inverse = np.unique(day.visits["place"], return_inverse=True)
    minutes, money = (
        np.max([_savings(context, np.ascontiguousarray(table[:, :, n]), locations) for table in day.journeys], axis=0)
        for n in range(2)
    )
    # A journey that is missing, because the worker has no home, is free and so never beaten.
    return np.where(minutes[inverse] > day.visits["duration"], math.inf, day.rules.cost * money[inverse])


def _savings(context: Context, matrix: Floats, locations: Integers) -> Floats:
    savings = np.zeros(len(locations))

    def measure(first: int) -> None:
        chunk = slice(first, first + _CHUNK)
        if context.should_stop():
            savings[chunk] = math.inf  # Not measured, so assume the worst.
        else:
            _largest_savings(matrix, locations[chunk], np.zeros((_CHUNK, len(matrix))), savings[chunk])

    with context.paused():  # It is part of loading the day.
        context.map(measure, range(0, len(locations), _CHUNK))
    return savings


@kernel
def _largest_savings(matrix: Floats, locations: Integers, furthest: Floats, savings: Floats) -> None:
    for origin in range(len(matrix)):
        direct = matrix[origin]
        for number in range(len(locations)):
            row, first_leg = furthest[number], direct[locations[number]]
            for destination in range(len(direct)):
                saved = direct[destination] - first_leg
                row[destination] = saved if saved > row[destination] else row[destination]
    for number in range(len(locations)):
        for destination in range(len(matrix)):
            onward = matrix[locations[number], destination]
            if onward < math.inf:
                savings[number] = max(savings[number], furthest[number, destination] - onward)
