"""How far workers' minutes of visits are from their fair shares of the day's demand."""

from collections.abc import Callable
from typing import Any

import numpy as np

from wsrp_framework import Context, Instance, RouteView, Shape, Term, Worker
from wsrp_plugins.terms.arrays import Floats, durations_of, minutes_worked

_DAY = 1440.0


def imbalance(context: Context) -> Term:
    instance = context.instance
    demand = sum(visit.duration * visit.workers for visit in instance.visits)
    rooms = np.array([room_of(worker) for worker in instance.workers], np.float64)
    return fair_term(_distance, "route", instance, demand, rooms)


def fair_term(measure: Callable[..., float], per: Any, instance: Instance, demand: float, rooms: Floats) -> Term:
    """The measure is given the durations, and the demand as shared in proportion to the rooms."""
    durations, shares = durations_of(instance), demand * rooms / rooms.sum() if rooms.any() else rooms
    shape = Shape(amounts=durations.tolist(), at_least=shares.tolist(), at_most=shares.tolist())
    return Term(measure, 0.02, data=(durations, shares), per=per, shape=shape, is_traded=True)


def room_of(worker: Worker) -> float:
    hours = _DAY if worker.spans is None else sum(closes - opens for opens, closes in worker.spans)
    return min(_DAY, hours, _DAY if worker.max_minutes is None else worker.max_minutes)


def _distance(route: RouteView, durations: Floats, fair_shares: Floats) -> float:
    share: float = fair_shares[route.worker]
    return abs(minutes_worked(route, durations) - share)
