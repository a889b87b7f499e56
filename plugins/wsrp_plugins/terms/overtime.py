"""Minutes by which workers are back after their `latest_return`."""

import math
from collections.abc import Iterator

import numpy as np

from wsrp_framework import Context, RouteView, Shape, Term, Timing
from wsrp_plugins.terms.arrays import Floats, durations_of, time_on


def overtime(context: Context) -> Term:
    instance = context.instance
    home_by = [worker.latest_return for worker in instance.workers]
    data = durations_of(instance), np.array([math.inf if time is None else time for time in home_by], np.float64)

    def explain(route: RouteView) -> Iterator[tuple[str, str]]:
        last, due = instance.visits[route.visits[-1]].id, data[1][route.worker]
        day = instance.workers[route.worker].day
        back = time_on(instance, due + _minutes_over(route, *data), day)
        yield f"is back from {last} at {back}, after their latest return, {time_on(instance, due, day)}", last

    timing, shape = Timing(home_by=home_by), Shape(timing=True)
    return Term(_minutes_over, "hard", data=data, timing=timing, explain=explain, shape=shape, is_traded=True)


def _minutes_over(route: RouteView, durations: Floats, home_by: Floats) -> float:
    last = len(route.visits) - 1
    if last < 0:
        return 0.0
    back: float = route.starts[last] + durations[route.visits[last]] + route.journey_minutes[last + 1]
    over: float = back - home_by[route.worker]
    return max(0.0, over)
