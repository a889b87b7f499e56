"""A week's terms over each client's visits, and over each series."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsrp_framework import Client, Context, GroupView, Instance, Shape, Term, Timing
from wsrp_plugins.terms.arrays import Floats, Integers, offsets_of


def continuity(context: Context) -> Term:
    shape = Shape(faces=list(context.instance.positions_by_client.values()))
    return Term(_carers, 3.0, per="client", shape=shape, is_traded=True, is_counted=True)


def extra_workers(context: Context) -> Term:
    instance = context.instance
    limits = np.array(
        [math.inf if one.max_workers is None else one.max_workers for one in _clients(instance)], np.float64
    )

    def explain(group: GroupView) -> Iterator[tuple[str, None]]:
        names = ", ".join(instance.people[person] for person in sorted(set(group.people)))
        yield f"sees {_carers(group):g} workers in the week ({names}), over the limit of {limits[group.index]:g}", None

    return Term(_carers_over, "hard", data=(limits,), per="client", explain=explain)


def new_faces(context: Context) -> Term:
    instance, clients = context.instance, _clients(context.instance)
    positions = {name: position for position, name in enumerate(instance.people)}
    known = [[positions[name] for name in one.known_workers or () if name in positions] for one in clients]
    has_list = np.array([one.known_workers is not None for one in clients], np.bool_)

    def explain(group: GroupView) -> Iterator[tuple[str, None]]:
        for person in sorted(set(group.people).difference(known[group.index])):
            yield f"does not know {instance.people[person]}", None

    data = has_list, offsets_of(map(len, known)), np.array([person for own in known for person in own], np.int64)
    everybody = range(len(instance.people))
    free = [sorted(set(own)) if is_listed else everybody for own, is_listed in zip(known, has_list, strict=True)]
    shape = Shape(faces=list(instance.positions_by_client.values()), known=free)
    return Term(_strangers, 5.0, data=data, per="client", explain=explain, shape=shape, is_traded=True)


def spread(context: Context) -> Term:
    return replace(
        _spread_over(context.instance, dict.fromkeys(context.instance.occurrences, 0.0), 0.1), is_traded=True
    )


def extra_spread(context: Context) -> Term:
    series = context.instance.week.series if context.instance.week else ()
    return _spread_over(
        context.instance, {one.id: one.max_spread for one in series if one.max_spread is not None}, "hard"
    )


def _spread_over(instance: Instance, limits: dict[str, float], weight: Any) -> Term:
    limits = {name: limit for name, limit in limits.items() if len(instance.occurrences.get(name, ())) > 1}
    per = [[instance.visit_positions[visit.id] for visit in instance.occurrences[name]] for name in limits]
    midnights = np.array([instance.midnights[visit.day] for visit in instance.visits], np.float64)
    allowed = np.array(list(limits.values()), np.float64)

    def explain(group: GroupView) -> Iterator[tuple[str, None]]:
        limit = f", over the limit of {allowed[group.index]:g}" * (weight == "hard")
        yield f"starts at times up to {_minutes_apart(group, midnights, 0 * allowed):g} minutes apart{limit}", None

    timing = Timing(spreads=allowed.tolist())
    return Term(_minutes_apart, weight, data=(midnights, allowed), per=per, timing=timing, explain=explain)


def _clients(instance: Instance) -> list[Client]:
    """In the order of the groups."""
    listed = {client.id: client for client in (instance.week.clients if instance.week else ())}
    return [listed.get(name) or Client(id=name) for name in instance.positions_by_client]


def _is_first(people: Integers, entry: int) -> bool:
    """Groups are small, and a set would allocate."""
    earlier = entry - 1
    while earlier >= 0 and people[earlier] != people[entry]:
        earlier -= 1
    return earlier < 0


def _carers(group: GroupView) -> float:
    count = 0.0
    for entry in range(len(group.people)):
        count += _is_first(group.people, entry)
    return count


def _carers_over(group: GroupView, limits: Floats) -> float:
    limit: float = limits[group.index]
    return max(0.0, _carers(group) - limit) if limit < len(group.people) else 0.0


def _strangers(group: GroupView, has_list: NDArray[np.bool_], offsets: Integers, known: Integers) -> float:
    count = 0.0
    for entry in range(len(group.people) if has_list[group.index] else 0):
        is_new = _is_first(group.people, entry)
        for row in range(offsets[group.index], offsets[group.index + 1] if is_new else 0):
            is_new = is_new and known[row] != group.people[entry]
        count += is_new
    return count


def _minutes_apart(group: GroupView, midnights: Floats, allowed: Floats) -> float:
    first, last = math.inf, -math.inf
    for entry in range(len(group.visits)):
        time = group.starts[entry] - midnights[group.visits[entry]]
        first, last = min(first, time), max(last, time)
    limit: float = allowed[group.index]
    return max(0.0, last - first - limit)
