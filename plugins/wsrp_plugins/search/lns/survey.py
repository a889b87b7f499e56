"""What a first look at the day says about how to search it without prices."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import (
    EVERYONE,
    NEARBY,
    NOBODY,
    OWN_TRAVEL,
    Day,
    Decoder,
    Floats,
    Integers,
    Ranking,
    Timetable,
    build_day,
    build_ranking,
    flat_spread,
    journey,
    kernel,
    nearest_visits,
    quote_groups,
    ranked,
)
from wsrp_framework.toolkit import choices
from wsrp_plugins.search.partition import Schedule

# Up to this many positions, a slot tries them all. Where lateness is allowed, the best position is often one with
# time to spare, and not one that is near.
_WHOLE_SCAN, _WHOLE_SCAN_IF_SOFT = 150, 1000
_LONG_ROUTE = 3  # Slots for each worker, idle ones included.
_NEIGHBOURS, _NEIGHBOURS_BESIDE_A_LIST = 40, 8
_LOOSE, _LOOSEST = 10, 3.3  # Stops of its route inside a visit's window; and the factor's limit.
_FEWEST_IN_FLEET, FEWEST_FLEET_STOPS = 3, 50
_NEARBY_ADDRESSES, _NOVEL_WORKERS = 12, 8


def unpriced_reach(context: Context) -> dict[str, float]:
    """Fields of a move's state."""
    day, rules = context.shared(build_day), context.shared(build_day).rules
    most = _WHOLE_SCAN_IF_SOFT if rules.soft_windows else _WHOLE_SCAN
    has_limits = any(worker.available is not None or worker.areas is not None for worker in context.instance.workers)
    has_long_routes = not has_limits and len(day.slot_visit) >= _LONG_ROUTE * len(day.workers)
    return {
        "scope": EVERYONE if len(day.slot_visit) + len(day.workers) <= most * day.shifts.shape[1] else NEARBY,
        "neighbours": _NEIGHBOURS
        if has_long_routes
        else _NEIGHBOURS_BESIDE_A_LIST * (1 + 2 * has_weekly_terms(context)),
        "has_long_routes": has_long_routes,
        "cliff": min(rules.unassigned, rules.availability if has_limits and rules.availability else math.inf) / 2,
    }


def spare_slots(context: Context) -> int:
    """Those of a week that any plan leaves unassigned, since they are only a choice of day."""
    spare = (visit for choice in choices(context.instance) for visit in choice.visits[choice.due :])
    return sum(visit.workers for visit in spare if not visit.optional)


def typical_difference(context: Context) -> float:
    """What choosing otherwise for one visit typically costs. Temperatures are multiples of it."""
    day = context.shared(build_day)
    differences = np.zeros(len(day.visits))
    _differences(day, context.shared(build_ranking), context.shared(nearest_visits), differences)
    return float(np.median(differences))


def looseness(context: Context, plan: Schedule) -> float:
    """A factor on a day's temperatures. Routes whose stops could come in any order settle their layout while hotter."""
    day, is_filled = context.shared(build_day), plan.workers != NOBODY
    if context.instance.week is not None or not is_filled.any():
        return 1.0
    visits, starts = day.visits[day.slot_visit[is_filled]], plan.starts[day.slot_visit[is_filled]]
    offsets = plan.workers[is_filled] * (1 + np.ptp(starts))  # They keep the routes apart on one line.
    opens, closes = (offsets + visits[name].clip(starts.min(), starts.max()) for name in ("earliest", "latest"))
    line = np.sort(offsets + starts)
    inside = np.searchsorted(line, closes, "right") - np.searchsorted(line, opens)
    return float(np.clip(inside.mean() / _LOOSE, 1, _LOOSEST))


def fleets(context: Context) -> list[Integers]:
    """The sets of workers who are alike in all but name. None if a day is small, or starts or faces have a cost."""
    slots, alike = len(context.shared(build_day).slot_visit), defaultdict(list)
    if slots >= FEWEST_FLEET_STOPS and not (context.shared(Decoder).can_hold or _spans_routes(context)):
        for number, worker in enumerate(context.instance.workers):
            alike[repr(replace(worker, id="", person=None, extra={}))].append(number)  # Areas have no hash.
    return [np.array(fleet) for fleet in alike.values() if len(fleet) >= _FEWEST_IN_FLEET]


def choosing_share(context: Context) -> float:
    """Of the visits, those whose series has a choice of days."""
    return float(np.mean(context.shared(build_day).visits["choice"] >= 0))


def has_weekly_terms(context: Context) -> bool:
    return context.instance.week is not None and _spans_routes(context)


def _spans_routes(context: Context) -> bool:
    return any(term.per != "route" for term in context.instance.built_terms.values())


def typical_novelty(context: Context, plan: Schedule) -> float:
    """What the terms across routes typically charge for a worker who is new to a visit's groups. Breaches aside."""
    if not _spans_routes(context):
        return 0.0
    day, decoder = context.shared(build_day), context.shared(Decoder)
    rises = np.zeros((len(day.visits), _NOVEL_WORKERS))
    _novelties(day, context.shared(build_ranking), decoder.timetable(*decoder.genes(*plan)), rises)
    return float(np.median(np.where(rises < day.rules.unassigned / 2, rises, 0.0).clip(0).max(axis=1)))


def fallback_difference(day: Day) -> float:
    """For a day on which journeys and workers all cost the same."""
    lateness = (day.rules.lateness + day.rules.max_lateness) * float(np.median(day.visits["duration"])) / 10
    return lateness or max(1e-3 * day.rules.unassigned, 1e-6)


@kernel
def _differences(day: Day, ranking: Ranking, nearest: Integers, differences: Floats) -> None:
    """The journey to the nearest other addresses, plus the spread of flat costs."""
    for number in range(len(day.visits)):
        money, count, location = 0.0, 0, day.visits[number].place
        for other in nearest[number]:
            if day.visits[other].place != location and count < _NEARBY_ADDRESSES:
                money, count = money + journey(day, OWN_TRAVEL, location, day.visits[other].place)[1], count + 1
        differences[number] = day.rules.cost * money / max(count, 1) + flat_spread(day, ranking, number)[0] / 2


@kernel
def _novelties(day: Day, ranking: Ranking, table: Timetable, rises: Floats) -> None:
    for number in range(len(day.visits)):
        for rank in range(min(ranking.counts[number], rises.shape[1])):
            rises[number, rank] = quote_groups(day, table.ledger, number, ranked(day, ranking, number, rank).worker)
