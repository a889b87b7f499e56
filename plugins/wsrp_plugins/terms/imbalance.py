"""How far workers' minutes of visits are from their fair shares of the day's demand."""

import numpy as np

from wsrp_framework import Context, RouteView, Shape, Term, Worker
from wsrp_plugins.terms.arrays import Floats, durations_of, minutes_worked

_DAY = 1440.0


def imbalance(context: Context) -> Term:
    instance = context.instance
    demand = sum(visit.duration * visit.workers for visit in instance.visits)
    rooms = np.array([room_of(worker) for worker in instance.workers], np.float64)
    shares = demand * rooms / rooms.sum() if rooms.any() else rooms
    durations = durations_of(instance)
    shape = Shape(amounts=durations.tolist(), at_least=shares.tolist(), at_most=shares.tolist())
    return Term(_distance, 0.02, data=(durations, shares), shape=shape)


def room_of(worker: Worker) -> float:
    hours = _DAY if worker.spans is None else sum(closes - opens for opens, closes in worker.spans)
    return min(_DAY, hours, _DAY if worker.max_minutes is None else worker.max_minutes)


def _distance(route: RouteView, durations: Floats, fair_shares: Floats) -> float:
    share: float = fair_shares[route.worker]
    return abs(minutes_worked(route, durations) - share)
