"""How many slots every plan must leave unfilled. Slots are whole, so a bound on their number rounds up."""

import math
from typing import Any, NamedTuple

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import Day, Floats, build_day, build_ranking
from wsrp_plugins.search.bound.relaxation import ROUNDING, Relaxation
from wsrp_plugins.search.bound.subproblem import SLACK

_FRACTIONS = (1, 2, 12)  # Shares are rounded to these parts of a slot: what clashes give, and what durations do.
_NOISE = 1e-3  # Far more than sums of shares or of minutes can be out by.


class Shortage(NamedTuple):
    slots: int
    shares: Floats  # How much of an unfilled slot each visit stands for,
    rents: Floats  # and a minute of each worker's hours.


class Need(NamedTuple):
    """In every plan, the unfilled slots' weights add up to the `least` or more."""

    weights: Floats  # For each visit.
    least: float


def usable_minutes(day: Day) -> Floats:
    """Each worker's hours can only be used in multiples of what divides all the durations."""
    durations, limits = day.visits["duration"], day.workers["max_minutes"] + SLACK
    if (durations == np.round(durations)).all():
        unit = np.gcd.reduce(durations.astype(np.int64))
        limits = np.floor(limits / unit) * unit
    return limits  # type: ignore[no-any-return]


def shortage_of_hours(context: Context) -> Shortage:
    """Too few eligible workers, and then too few minutes even if the longest visits are left out."""
    day, eligible = context.shared(build_day), context.shared(build_ranking).counts
    durations, teams, limits = day.visits["duration"], day.visits["team"], usable_minutes(day)
    minutes = np.sort(np.repeat(durations, np.minimum(teams, eligible)))
    left_out = minutes[minutes.cumsum() > limits.sum() + _NOISE]
    rent = 1 / left_out[0] if len(left_out) else 0.0
    shares = np.where(eligible < teams, 1.0, np.minimum(rent * durations, 1.0))
    return Shortage(int(teams.sum()) - len(minutes) + len(left_out), shares, np.full(len(limits), rent))


def shortage_at(context: Context, memory: dict[str, Any], shares: Floats, rents: Floats) -> Shortage:
    """If nothing costs anything and an unfilled slot costs 1, the relaxation bounds their number.

    Prices that run away towards the penalty are good shares for that, once rounding has rid them of ordinary costs.
    """
    best = Shortage(0, shares, rents)
    for parts in _FRACTIONS:
        relaxation, rounded = Relaxation(context, {}, is_free=True), np.round(np.clip(shares, 0, 1) * parts) / parts
        relaxation.rents = rents
        answer = None if context.should_stop() else relaxation.solve(relaxation.extended(rounded, rents))
        memory["pricing.work"] += relaxation.work
        if answer is not None and answer[0] - _NOISE > best.slots:
            best = Shortage(math.ceil(answer[0] - _NOISE), rounded, rents)
    return best


def charge_the_dearest(day: Day, prices: Floats, wanted: Floats, needs: list[Need]) -> tuple[float, Floats]:
    """What unfilled slots add to the relaxation's bound, and what is still wanted without them. No needs share a visit.

    The relaxation lets an unfilled slot off at its price. These pay the rest of the penalty, and since it is not known
    which they are, they are taken to be those with the least to pay. Among equals, those that nobody took come first.
    """
    visits, owed, rest = day.slot_visit, day.visits["penalty"] - prices[: len(day.visits)], 0.0
    is_taken = np.arange(len(visits)) - day.visits["first_slot"][visits] >= wanted[visits]
    for weights, least in needs:
        own = visits[counts := weights[visits] > 0]
        own = own[np.lexsort((is_taken[counts], -prices[own], owed[own] / weights[own]))]
        shares = np.clip((least - weights[own].cumsum()) / weights[own] + 1, 0, 1)
        rest += math.fsum((shares * owed[own])[shares > 0]) * (1 - ROUNDING)
        wanted = wanted - np.bincount(own, shares, len(prices))
    return rest, wanted
