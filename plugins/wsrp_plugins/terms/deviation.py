"""Minutes between visits' starts and their `preferred_start`."""

import math
from collections.abc import Iterator

import numpy as np

from wsrp_framework import Context, RouteView, Shape, Term, Timing
from wsrp_framework.toolkit import TOLERANCE
from wsrp_plugins.terms.arrays import Floats, time_on


def deviation(context: Context) -> Term:
    visits = context.instance.visits
    aims = [visit.preferred_start for visit in visits]

    def explain(route: RouteView) -> Iterator[tuple[str, str]]:
        for number, start in zip(route.visits, route.starts, strict=True):
            name, aim = visits[number].id, aims[number]
            if aim is not None and abs(start - aim) > TOLERANCE:
                when, usual = (time_on(context.instance, time, visits[number].day) for time in (start, aim))
                yield f"starts {name} at {when}, not at its preferred start, {usual}", name

    table = np.array([math.nan if aim is None else aim for aim in aims], np.float64)
    timing, shape = Timing(aims=aims), Shape(timing=True)
    return Term(_minutes_away, 0.05, data=(table,), timing=timing, explain=explain, shape=shape, is_traded=True)


def _minutes_away(route: RouteView, aims: Floats) -> float:
    total = 0.0
    for stop in range(len(route.visits)):
        aim = aims[route.visits[stop]]
        if not math.isnan(aim):
            total += abs(route.starts[stop] - aim) * route.shares[stop]  # A team pays once between them.
    return total
