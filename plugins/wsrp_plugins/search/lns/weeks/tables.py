"""What the week's moves know beside the day's arrays."""

import numpy as np

from wsrp_framework import Context, Person
from wsrp_framework.compiled import Floats, Integers, build_day

MOST_MINUTES, MOST_DAYS, LEAST_REST = range(3)
FIRST, END_OF, MOST_CARERS = range(3)


def kin_of(context: Context) -> Integers:
    """For each visit, the next in a ring of its client's, or else of its series."""
    visits = context.shared(build_day).visits
    kin, numbers = visits["sibling"].copy(), np.argsort(visits["position"])
    for positions in context.instance.positions_by_client.values():
        ring = numbers[list(positions)]
        kin[ring] = np.roll(ring, -1)
    return kin


def clients_of(context: Context) -> tuple[Integers, Integers]:
    """The slots, client by client; and [slot, FIRST to MOST_CARERS], which bounds its client's among those."""
    instance, day = context.instance, context.shared(build_day)
    is_limited = instance.week is not None and "extra_workers" in instance.weights.hard
    most = {one.id: one.max_workers for one in instance.week.clients} if instance.week and is_limited else {}
    visits = [instance.visits[position] for position in day.visits["position"][day.slot_visit]]
    numbers: dict[object, int] = {}
    own = np.array([numbers.setdefault(visit.client or (visit.series or visit.id,), len(numbers)) for visit in visits])
    ends, caps = np.bincount(own).cumsum()[own], [most.get(visit.client or "") or len(visits) for visit in visits]
    bounds = np.column_stack([ends - np.bincount(own)[own], ends, caps])
    return np.argsort(own, kind="stable").astype(np.int32), bounds.astype(np.int32)


def limits_of(context: Context) -> Floats:
    """[MOST_MINUTES to LEAST_REST, person]"""
    week = context.instance.week
    people = week.people if week else [Person(id=name) for name in context.instance.people]
    limits = np.array([(one.max_minutes, one.max_days, one.min_rest) for one in people], np.float64).reshape(-1, 3)
    limits[:, MOST_DAYS] += 0 if "extra_days" in context.instance.weights.hard else np.inf
    return np.nan_to_num(limits.T.copy(), nan=np.inf)
