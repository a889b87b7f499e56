"""Minutes of visits by which workers fall short of their `min_minutes`."""

from collections.abc import Iterator

import numpy as np

from wsrp_framework import Context, RouteView, Shape, Term
from wsrp_plugins.terms.arrays import Floats, durations_of, minutes_worked


def shortfall(context: Context) -> Term:
    contracts = np.array([worker.min_minutes for worker in context.instance.workers], np.float64)
    durations = durations_of(context.instance)

    def explain(route: RouteView) -> Iterator[tuple[str, None]]:
        worked = minutes_worked(route, durations)
        yield f"has {worked:g} minutes of visits, short of their contracted {contracts[route.worker]:g}", None

    shape = Shape(amounts=durations.tolist(), at_least=contracts.tolist())
    return Term(_minutes_short, 0.15, data=(durations, contracts), explain=explain, shape=shape, is_traded=True)


def _minutes_short(route: RouteView, durations: Floats, contracts: Floats) -> float:
    contract: float = contracts[route.worker]
    return max(0.0, contract - minutes_worked(route, durations))
