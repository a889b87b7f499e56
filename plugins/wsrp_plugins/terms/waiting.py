"""Idle minutes between two visits inside one span of a worker's hours."""

import math
from collections.abc import Iterator

import numpy as np

from wsrp_framework import Context, RouteView, Shape, Term, Timing
from wsrp_framework.toolkit import TOLERANCE
from wsrp_plugins.terms.arrays import Floats, Integers, durations_of, offsets_of


def waiting(context: Context) -> Term:
    spans = [((-math.inf, math.inf),) if worker.spans is None else worker.spans for worker in context.instance.workers]
    table = np.array([span for own in spans for span in own], np.float64).reshape(-1, 2)
    data = durations_of(context.instance), offsets_of(map(len, spans)), table

    def explain(route: RouteView) -> Iterator[tuple[str, str]]:
        for stop in range(1, len(route.visits)):
            two = slice(stop - 1, stop + 1)
            pair = route._replace(
                visits=route.visits[two], starts=route.starts[two], journey_minutes=route.journey_minutes[two]
            )
            if idle := _idle_minutes(pair, *data):
                name = context.instance.visits[route.visits[stop]].id
                yield f"waits {idle:g} minutes before {name}", name

    timing, shape = Timing(waiting=True), Shape(timing=True)
    return Term(_idle_minutes, 0.1, data=data, timing=timing, explain=explain, shape=shape, is_traded=True)


def _idle_minutes(route: RouteView, durations: Floats, offsets: Integers, spans: Floats) -> float:
    total = 0.0
    for stop in range(1, len(route.visits)):
        end, start = route.starts[stop - 1] + durations[route.visits[stop - 1]], route.starts[stop]
        idle = start - end - route.journey_minutes[stop]
        if idle > TOLERANCE:
            for row in range(offsets[route.worker], offsets[route.worker + 1]):
                if spans[row, 0] - TOLERANCE <= end and start <= spans[row, 1] + TOLERANCE:
                    total += idle
                    break
    return total
