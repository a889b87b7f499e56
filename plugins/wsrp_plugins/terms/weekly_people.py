"""A week's terms over all the shifts of each person."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from wsrp_framework import Context, GroupView, Instance, Person, Shape, Term
from wsrp_framework.toolkit import TOLERANCE, choices
from wsrp_plugins.terms.arrays import Floats, Integers, durations_of
from wsrp_plugins.terms.imbalance import fair_term, room_of


def shortfall(context: Context) -> Term:
    data = durations_of(context.instance), _column(context.instance, "min_minutes", 0.0)

    def explain(group: GroupView) -> Iterator[tuple[str, None]]:
        worked, contract = _minutes(group, data[0]), data[1][group.index]
        yield f"has {worked:g} minutes of visits in the week, short of their contracted {contract:g}", None

    shape = Shape(amounts=data[0].tolist(), at_least=data[1].tolist())
    return Term(_minutes_short, 0.15, data=data, per="person", explain=explain, shape=shape, is_traded=True)


def extra_minutes(context: Context) -> Term:
    data = durations_of(context.instance), _column(context.instance, "max_minutes", math.inf)

    def explain(group: GroupView) -> Iterator[tuple[str, None]]:
        worked, limit = _minutes(group, data[0]), data[1][group.index]
        yield f"works {worked:g} minutes in the week, over the limit of {limit:g}", None

    shape = Shape(amounts=data[0].tolist(), at_most=[limit if limit < math.inf else None for limit in data[1]])
    return Term(_minutes_over, "hard", data=data, per="person", explain=explain, shape=shape)


def imbalance(context: Context) -> Term:
    instance = context.instance
    spare = [visit for choice in choices(instance) for visit in choice.visits[choice.due :]]
    demand = sum(visit.duration * visit.workers for visit in instance.visits)
    demand -= sum(visit.duration * visit.workers for visit in spare)
    rooms = np.array([sum(room_of(instance.workers[shift]) for shift in own) for own in instance.shifts], np.float64)
    return fair_term(
        _distance, "person", instance, demand, np.minimum(rooms, _column(instance, "max_minutes", math.inf))
    )


def extra_days(context: Context) -> Term:
    data = _days(context.instance), _column(context.instance, "max_days", math.inf)

    def explain(group: GroupView) -> Iterator[tuple[str, None]]:
        worked, limit = len(set(data[0][group.visits])), data[1][group.index]
        yield f"works on {worked} days of the week, over the limit of {limit:g}", None

    return Term(_days_over, "hard", data=data, per="person", explain=explain)


def short_rest(context: Context) -> Term:
    return _rests(context.instance, _column(context.instance, "min_rest", 0.0))


def overlap(context: Context) -> Term:
    return _rests(context.instance, np.zeros(len(context.instance.people)))


def _rests(instance: Instance, least: Floats) -> Term:
    durations, days, last_ends = durations_of(instance), _days(instance), _column(instance, "last_end", -math.inf)
    # A rest that is over is a fact. Judging it would fail every plan of a week that is under way.
    since = -math.inf if instance.now is None else instance.now - TOLERANCE

    def explain(group: GroupView) -> Iterator[tuple[str, str]]:
        end = last_ends[group.index]
        for day in sorted(set(days[group.visits])):
            visits, starts = group.visits[days[group.visits] == day], group.starts[days[group.visits] == day]
            rest, first = starts[0] - end, instance.visits[visits[0]].id
            if starts[0] < since:
                pass
            elif rest < 0:
                yield f"starts {first} {-rest:g} minutes before their last working day has ended", first
            elif rest < least[group.index]:
                yield f"rests {rest:g} minutes before {first}, short of {least[group.index]:g}", first
            end = (starts + durations[visits]).max()

    return Term(_rest_lost, "hard", data=(durations, days, least, last_ends, since), per="person", explain=explain)


def _column(instance: Instance, field: str, default: float) -> Floats:
    people: tuple[Person, ...] = instance.week.people if instance.week else ()
    values: list[Any] = [getattr(person, field) for person in people]
    return np.array([default if value is None else value for value in values], np.float64)


def _days(instance: Instance) -> Integers:
    return np.array([visit.day for visit in instance.visits], np.int64)


def _minutes(group: GroupView, durations: Floats) -> float:
    total = 0.0
    for entry in range(len(group.visits)):
        total += durations[group.visits[entry]]
    return total


def _minutes_short(group: GroupView, durations: Floats, contracts: Floats) -> float:
    contract: float = contracts[group.index]
    return max(0.0, contract - _minutes(group, durations)) if contract else 0.0


def _minutes_over(group: GroupView, durations: Floats, limits: Floats) -> float:
    limit: float = limits[group.index]
    return max(0.0, _minutes(group, durations) - limit)


def _distance(group: GroupView, durations: Floats, fair_shares: Floats) -> float:
    share: float = fair_shares[group.index]
    return abs(_minutes(group, durations) - share)


def _days_over(group: GroupView, days: Integers, limits: Floats) -> float:
    worked = count = 0
    for entry in range(len(group.visits)):
        worked |= 1 << days[group.visits[entry]]
    while worked:
        worked, count = worked & (worked - 1), count + 1
    limit: float = limits[group.index]
    return max(0.0, count - limit)


def _rest_lost(
    group: GroupView, durations: Floats, days: Integers, least: Floats, last_ends: Floats, since: float
) -> float:
    lost, end, day = 0.0, last_ends[group.index], -1
    for entry in range(len(group.visits)):
        visit, start = group.visits[entry], group.starts[entry]
        if days[visit] < day:
            return _rest_lost_if_mixed(group, durations, days, least[group.index], last_ends[group.index], since)
        if days[visit] > day:
            lost += max(0.0, least[group.index] - (start - end)) if start >= since else 0.0
            end, day = start, days[visit]
        end = max(end, start + durations[visit])
    return lost


def _rest_lost_if_mixed(
    group: GroupView, durations: Floats, days: Integers, least: float, end: float, since: float
) -> float:
    """The same where a night's visit starts after one of the next day's, so that each day must be picked out."""
    lost = 0.0
    for day in range(7):
        first, last = math.inf, -math.inf
        for entry in range(len(group.visits)):
            if days[group.visits[entry]] == day:
                first = min(first, group.starts[entry])
                last = max(last, group.starts[entry] + durations[group.visits[entry]])
        if first < math.inf:
            lost, end = lost + (max(0.0, least - (first - end)) if first >= since else 0.0), last
    return lost
