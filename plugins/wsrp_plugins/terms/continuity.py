"""The number of different pairs of client and worker.

On a day it is counted by route, since `per="client"` would halve the speed of the fixed-time search.
"""

import numpy as np

from wsrp_framework import Context, RouteView, Shape, Term
from wsrp_plugins.terms.arrays import Integers

_NO_CLIENT = -1


def continuity(context: Context) -> Term:
    numbers: dict[str | None, int] = {None: _NO_CLIENT}
    clients = [numbers.setdefault(visit.client, len(numbers)) for visit in context.instance.visits]
    shape = Shape(faces=list(context.instance.positions_by_client.values()))
    return Term(_clients_seen, 3.0, data=(np.array(clients, np.int64),), shape=shape, is_traded=True, is_counted=True)


def _clients_seen(route: RouteView, clients: Integers) -> float:
    seen = 0.0
    for stop in range(len(route.visits)):
        client, earlier = clients[route.visits[stop]], 0
        while clients[route.visits[earlier]] != client:  # Routes are short, and a set would allocate.
            earlier += 1
        if earlier == stop and client != _NO_CLIENT:
            seen += 1.0
    return seen
