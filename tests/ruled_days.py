"""Tiny days with every working rule, and the bound beside brute force."""

import json
import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tests.engine.strangers import plugin
from tests.mixed_days import mixed_case, mixed_day
from tests.timed_brute_force import best_on_grid
from tests.tiny_weeks import optimum, tiny_week
from wsrp_framework import InputError, Operator, load_instance, score, solve
from wsrp_framework.loading.terms import joined
from wsrp_framework.model.validation.faults import validate
from wsrp_plugins.search.bound.peaks import Peaks
from wsrp_plugins.search.bound.pricing import Pricing

TICKS = (5, 7.5, 1, 3.3, 0.7)  # Times are multiples of one. The last makes visits shorter than a minute.


class Verdict(NamedTuple):
    best: float  # By brute force.
    bound: float  # The highest of the ascent's, the tree's, and those at some random prices.
    is_replan: bool
    least: float = 0.0  # Of `unassigned`, as proven,
    unassigned: float = 0.0  # and in the best plan.

    @property
    def is_false(self):
        return self.bound > self.best + 1e-6 or self.least > self.unassigned + 1e-6


def ruled_day(dice, tick):
    """A mixed day with contracts and clients too."""
    day = mixed_day(dice, tick)
    weights = {
        "shortfall": dice.choice([None, 0.15, 2]),
        "imbalance": dice.choice([None, 0.02, 1]),
        "continuity": dice.choice([None, 3, 30]),
    } | ({"waiting": 3} if dice.random() < 0.2 else {})
    day = replace(
        day,
        workers=tuple(replace(worker, min_minutes=tick * dice.choice([0, 2, 4])) for worker in day.workers),
        visits=tuple(replace(visit, client=dice.choice(["x", "x", "y", None])) for visit in day.visits),
        weights=day.weights.updated(weights),
    )
    return joined(validate(day))


def day_verdict(seed):
    """None if the day has no valid plan, or is a replan that gets no bound."""
    tick = TICKS[seed % len(TICKS)]
    day, replan = mixed_case(seed, ruled_day, tick)
    found = _bounds(day, replan, seed)
    best, plan = best_on_grid(found[0], tick) if found else (math.inf, None)
    if best < math.inf:
        return Verdict(best, found[1], bool(replan), found[2], score(found[0], plan).terms["unassigned"])
    return None


def week_verdict(seed, folder):
    (folder / "week.json").write_text(json.dumps(tiny_week(seed)))
    return Verdict(optimum(tiny_week(seed)), _bounds(load_instance(folder / "week.json"), {}, seed)[1], False)


def _bounds(instance, replan, seed):
    """The instance as it is solved, its bound, and its least `unassigned`. No plan is known that could cap those."""
    found, rng = [], np.random.default_rng(seed)

    def look(context):
        if context.wants_bound:
            pricing = Pricing(context, memory := {})
            if seed % 2 and pricing.is_small and not context.instance.week:  # As if it were a larger day.
                pricing.peaks = Peaks(context, memory, pricing.relaxation)
                pricing._count_unfilled(pricing.peaks, 200, context.should_stop)
            pricing.ascend(math.inf, 150, context.should_stop)
            prices = pricing.prices * (1 + rng.normal(0, 0.1, (3, len(pricing.prices))))
            prices += rng.normal(0, [[0.1], [3], [100]], prices.shape)
            for own in prices:
                pricing._solve(own)
            found.append((context.instance, pricing.bound, pricing.least_unassigned))

    settings = replan.get("settings", {}) | {"solver": "look", "bounder": "none"}
    looking = plugin(solver=Operator("look", look, honours=("terms", "now", "week")))
    with suppress(InputError):  # It offers no plan.
        solve(instance, "ga", plugins=[looking], threads=1, **replan | {"settings": settings})
    return found[-1] if found else None
