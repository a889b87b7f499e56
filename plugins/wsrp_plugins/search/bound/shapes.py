"""What the terms have promised, and the parts of it that are about time, as tables in whole ticks.

Times are rounded so that the bound holds for any. Add one random fraction of a tick to all of a route's starts, and
round them down. They then keep windows that were rounded outwards and gaps that were rounded down, and on average cost
no more, since costs are linear between ticks. So some route in whole ticks is as cheap. If all times are whole, nothing
is lost.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from wsrp_framework import Context, Instance, Shape, Timing
from wsrp_framework.compiled import Day, Floats, Records, build_day, record_type
from wsrp_framework.toolkit import break_windows
from wsrp_plugins.search.bound.subproblem import SLACK

NEVER = 10**9  # Stands for a time with no limit.
_MOST_BREAKS = 3  # For each worker. Each doubles the tables, so any more are ignored.
_KM_PER_RADIAN = 6372

# A visit. A start costs what its cheapest piece says, and `slope` a tick from `origin`.
_SITE = record_type("opens closes duration origin slope", "first_piece end_piece")
_PIECE = record_type("opens closes cost slope")  # The cost is at its opening.
_SPAN = record_type("opens closes", "is_outside")  # One of a worker's, or all the time outside them.
# A set of breaks, whose bits are its place in the worker's rows. To take them on the way, the worker must be free by
# `latest`. The journey is then `pause` longer, and ends no sooner than `soonest`. Leaving them out costs `price`.
_REST = record_type("latest pause soonest price")
# Each tick home after `due` costs `overtime`. They must be home by `closes`, and have had their breaks by `back`.
# On a day under way, a journey to a visit that is still to come begins no sooner than it `leaves`.
_STAFF = record_type("departure leaves due overtime closes back", "home end first_span end_span first_rest sets")


class Promise(NamedTuple):
    weight: float  # Infinite if the term is hard.
    shape: Shape
    timing: Timing  # Empty unless the shape has it.
    is_personal: bool


class Tables(NamedTuple):
    sites: Records
    pieces: Records
    spans: Records
    rests: Records
    staff: Records


def promises_of(context: Context) -> list[Promise]:
    instance = context.instance
    weights = instance.weights.present() | dict.fromkeys(instance.weights.hard, math.inf)
    return [
        Promise(weights[name], term.shape, (term.shape.timing and term.timing) or Timing(), term.per == "person")
        for name, term in instance.built_terms.items()
        if term.shape and term.shape != Shape() and weights[name] > 0
    ]


def down(ticks: float) -> int:
    """The rules' tolerance must not cost a whole tick."""
    return math.floor(max(min(ticks + SLACK, NEVER), -NEVER))


def up(ticks: float) -> int:
    return -down(-ticks)


def build_tables(instance: Instance, day: Day, promises: list[Promise], tick: float) -> Tables:
    rows: tuple[list[tuple[float, ...]], ...] = [], [], [], [], []
    sites, pieces, spans, rests, staff = rows
    for visit in day.visits:
        own = list(_pieces(day, visit, promises, tick))
        opens, closes = (own[0][0], max(piece[1] for piece in own)) if own else (0, -1)
        sites.append((opens, closes, visit["duration"] / tick, opens, 0.0, len(pieces), len(pieces) + len(own)))
        pieces += own
    for number, (worker, row) in enumerate(zip(instance.workers, day.workers, strict=True)):
        promised = [(one.weight, one.timing.home_by[number]) for one in promises if one.timing.home_by]
        returns = [(weight * tick, time / tick) for weight, time in promised if time is not None]
        overtime, due = max((one for one in returns if one[0] < math.inf), default=(0.0, NEVER))
        closes = min((time for weight, time in returns if weight == math.inf), default=NEVER)
        own = [(opens / tick, ends / tick, False) for opens, ends in worker.spans or [(-math.inf, math.inf)]]
        own += [(-math.inf, math.inf, True)] * (day.rules.outside_hours < math.inf)
        sets = _rests(instance, number, promises, tick)
        leaves = instance.now_on(worker.day) if worker.sets_out is None else worker.sets_out
        leaves = -math.inf if instance.now is None or worker.position is not None else leaves / tick
        # Where overtime is allowed, a late visit lifts the limit on breaks. A route must lose nothing by dropping one.
        back = row["latest_return"] / tick if closes <= row["latest_return"] / tick else math.inf
        times = down(row["departure"] / tick), leaves, due, overtime, closes, back
        staff.append((*times, row["home"], row["end"], len(spans), len(spans) + len(own), len(rests), len(sets)))
        spans += own
        rests += sets
    return Tables(*map(np.array, rows, (_SITE, _PIECE, _SPAN, _REST, _STAFF)))


def _pieces(day: Day, visit: Any, promises: list[Promise], tick: float) -> Iterator[tuple[float, ...]]:
    """Each of a team pays an equal share. A hard aim has shut the window already, or else is ignored."""
    position, share = int(visit["position"]), tick / int(visit["team"])
    aims = [(own.aims[position], weight * share) for weight, _, own, _ in promises if own.aims and weight < math.inf]
    # A time, and what a tick later costs before it and after it.
    kinks = [(down(aim / tick), -price, 0.0) for aim, price in aims if aim is not None]
    kinks += [(up(aim / tick), 0.0, price) for aim, price in aims if aim is not None]
    windows = day.spans[visit["first_window"] : visit["end_window"]].tolist() or [(visit["earliest"], visit["latest"])]
    now, most_late = -math.inf if visit["is_past"] else float(visit["now"]), float(visit["most_late"])
    for opens, due in windows:
        own = [*kinks, (up(due / tick), 0.0, day.rules.lateness * share)]
        first, last = down(max(opens, now) / tick), up((due + most_late) / tick)
        edges = [first, *sorted({time for time, *_ in own if first < time < last}), last]
        for begins, ends in pairwise(edges) if first <= last else ():
            prices = [(time, after if time <= begins else before) for time, before, after in own]
            yield begins, ends, sum(price * (begins - time) for time, price in prices), sum(p for _, p in prices)


def _rests(instance: Instance, number: int, promises: list[Promise], tick: float) -> list[tuple[float, ...]]:
    """Only the dearest term's breaks count, since another's might be taken at the same time."""
    worker = instance.workers[number]
    promised = [(weight, own.breaks[number]) for weight, _, own, _ in promises if own.breaks and own.breaks[number]]
    weight, breaks = max(promised, key=lambda one: one[0], default=(0.0, ()))
    due = [(windows, rest.duration) for rest in breaks if (windows := break_windows(worker, rest))][:_MOST_BREAKS]
    # Somebody who is on the road may have less of their journey left than it takes.
    delays = worker.heading_to is None and worker.position is None
    sets: list[tuple[float, ...]] = [(math.inf, 0.0, -math.inf, 0.0)]
    for windows, duration in due:
        last, ends = windows[-1][1] / tick, (windows[0][0] + duration) / tick
        sets += [
            (min(latest, last), pause + delays * duration / tick, max(soonest, ends), price + weight)
            for latest, pause, soonest, price in sets
        ]
    return sets


def mirrored(tables: Tables) -> Tables:
    """About the same with time running backwards, where a start is the negative of an end. It is not for a bound."""
    sites, pieces, spans, rests, staff = (table.copy() for table in tables)
    lengths = np.round(sites["duration"])
    pieces["cost"] += pieces["slope"] * (pieces["closes"] - pieces["opens"])
    own = np.repeat(lengths, sites["end_piece"] - sites["first_piece"])
    for table, length in ((sites, lengths), (pieces, own), (spans, 0.0)):
        table["opens"], table["closes"] = -table["closes"] - length, -table["opens"] - length
    sites["origin"], sites["slope"], pieces["slope"] = -sites["origin"] - lengths, -sites["slope"], -pieces["slope"]
    rests["latest"], rests["soonest"] = -tables.rests["soonest"], -tables.rests["latest"]
    staff["home"], staff["end"], staff["overtime"] = tables.staff["end"], tables.staff["home"], 0.0
    staff["departure"], staff["back"] = -np.ceil(tables.staff["closes"]), -tables.staff["departure"]
    staff["closes"], staff["leaves"] = staff["back"], -math.inf
    return Tables(sites, pieces, spans, rests, staff)


def longest_journey(context: Context) -> float:
    """No journey takes more minutes."""
    day = context.shared(build_day)
    if day.journeys.size:
        minutes: Floats = day.journeys[..., 0]
        return float(minutes.max(initial=0.0, where=np.isfinite(minutes)))
    across = math.hypot(np.ptp(day.points["x"]), np.ptp(day.points["y"]))
    km = across * (_KM_PER_RADIAN if context.instance.travel.metric == "haversine" else 1) * day.modes["detour"]
    return float((60 * km / day.modes["speed_kmh"] + day.modes["setup_minutes"]).max()) + 1
