"""Tiny days that mix the awkward features, and what each method makes of them beside brute force."""

import math
from contextlib import suppress
from dataclasses import replace
from random import Random
from typing import NamedTuple

from tests.engine.strangers import plugin
from tests.random_days import with_requirements
from tests.timed_brute_force import best_on_grid
from wsrp_framework import (
    Break,
    InputError,
    Instance,
    Link,
    Operator,
    Travel,
    Visit,
    Weights,
    Worker,
    WsrpError,
    score,
    solve,
)
from wsrp_framework.loading.terms import joined
from wsrp_framework.model.validation.faults import validate

TICK = 7.5  # Every time is a multiple of it, so there are half minutes, and few starts for brute force to try.
_MORNING = 64  # 08:00, in ticks.
_PLACES = 5


def mixed_day(dice, tick=TICK):
    """Missing routes, pins, whole teams, breaks, split shifts, links, requirements, and soft and hard weights."""

    def ticks(low, high):
        return tick * dice.randint(low, high)

    def moment(low, high):
        return ticks(_MORNING + low, _MORNING + high)

    def maybe(value, share):
        return value if dice.random() < share else None

    def rest():
        opens = moment(0, 14)
        return Break(earliest=opens, latest=opens + dice.choice([0, ticks(0, 5)]), duration=ticks(1, 4))

    def worker(name):
        opens, lunch, closes = moment(-3, 3), moment(6, 10), moment(14, 24)
        return Worker(
            id=name,
            start=maybe(dice.randrange(_PLACES), 0.9),
            available=dice.choice([None, ((opens, closes),), ((opens, lunch), (lunch + ticks(1, 3), closes))]),
            earliest_departure=maybe(moment(-4, 1), 0.4),
            latest_return=maybe(moment(14, 24), 0.4),
            breaks=tuple(rest() for _ in range(dice.choice([0, 1, 1, 2]))),
            max_minutes=maybe(ticks(4, 10), 0.2),
            hourly_rate=dice.randint(8, 20),
        )

    def call(name):
        opens, width = moment(0, 14), 0 if is_fixed else ticks(0, 5)
        is_split = width >= 3 * tick and dice.random() < 0.15
        return Visit(
            id=name,
            location=dice.randrange(_PLACES),
            earliest=opens,
            latest=opens + width,
            windows=((opens, opens), (opens + 2 * tick, opens + width)) if is_split else (),
            duration=ticks(1, 4),
            workers=dice.choice([1, 1, min(2, len(staff))]),
            whole_team=dice.random() < 0.6,
            preferred_start=maybe(opens + ticks(0, 3), 0.6),
            priority=dice.choice([1, 1, 3]),
        )

    def pinned(visit):
        able = [worker.id for worker in day.workers if visit.admits(worker)]
        return replace(visit, pinned_workers=(dice.choice(able),)) if able and dice.random() < 0.15 else visit

    missing, is_fixed = dice.choice([0, 0.15, 0.35]), dice.random() < 0.15
    minutes = tuple(
        tuple(0 if origin == target else maybe(ticks(0, 3), 1 - missing) for target in range(_PLACES))
        for origin in range(_PLACES)
    )
    staff = tuple(map(worker, ["ann", "ben", "cat"][: dice.choice([1, 2, 2, 2, 3])]))
    calls = tuple(map(call, "abcd"[: dice.randint(2, 4)]))
    first, second = sorted(dice.sample(calls, 2), key=lambda visit: visit.earliest)
    gap, who = ticks(0, 4), dice.choice([{}, {"same_worker": True}, {"different_workers": True}])
    link = Link(first=first.id, second=second.id, min_gap=gap, max_gap=maybe(gap + ticks(0, 6), 0.5), **who)
    weights = Weights(
        availability=dice.choice([200, "hard"]),
        lateness=None if is_fixed else maybe(1, 0.3),
        overtime=maybe(0.5, 0.4),
        missed_breaks=maybe(40, 0.2),
        waiting=dice.choice([None, None, 0.1, 0.1, "hard"]),
        deviation=dice.choice([None, None, 0.05, 0.5, "hard"]),
    )
    day = Instance(
        name="mixed",
        travel=Travel(metric="matrix", minutes=minutes, cost_per_minute=0.4),
        workers=staff,
        visits=calls,
        links=(link,) if dice.random() < 0.35 else (),
        weights=weights,
    )
    day = with_requirements(day, dice) if dice.random() < 0.2 else day
    return joined(validate(replace(day, visits=tuple(map(pinned, day.visits)))))


def mixed_case(seed, make=mixed_day, tick=TICK):
    """A day, and the arguments of `solve` that replan it, which half of the cases have."""
    dice, day = Random(seed), None
    while day is None:
        with suppress(InputError):
            day = make(dice, tick)
    plan = best_on_grid(day, tick)[1] if dice.random() < 0.5 else None
    if plan is None:
        return day, {}
    replan = {"start": plan, "now": tick * dice.randint(_MORNING, _MORNING + 12) if dice.random() < 0.8 else None}
    absent = {"absent": dice.choice(day.workers).id} if replan["now"] is None or dice.random() < 0.5 else {}
    return day, replan | {"settings": absent}


class Outcome(NamedTuple):
    best: float | None  # By brute force: infinite if no plan is valid, and None if the replan itself was refused.
    costs: dict[str, float]  # By variant: infinite if it ended with an error.
    bounds: dict[str, float]


def outcome(day, replan, generations):
    """`generations` is by variant. Every plan that is returned must be valid."""
    costs, bounds = {}, {}
    solved = _as_solved(day, replan)
    for variant, count in generations.items():
        settings = {"population_size": 16} if variant == "rcagadp" else {}
        options = replan | {"settings": replan.get("settings", {}) | settings}
        try:
            result = solve(day, variant, generations=count, threads=1, **options)
        except InputError:
            costs[variant] = math.inf
        else:
            scored = score(result.instance, result.plan)
            assert scored.is_valid, scored.violations
            costs[variant], bounds[variant], solved = scored.objective, result.lower_bound or 0.0, result.instance
    return Outcome(solved and best_on_grid(solved, TICK)[0], costs, bounds)


def faults(found):
    """What is wrong with an `Outcome`. Brute force may itself be dearer than the best, but never cheaper."""
    if found.best is None:
        return []
    costs, least = found.costs, min(found.best, *found.costs.values())
    return [
        *(f"{variant} found no plan" for variant, cost in costs.items() if least < cost == math.inf),
        *(
            f"{name} missed the best"
            for name in ("memetic", "mip")
            if found.best + 1e-3 < costs.get(name, 0) < math.inf
        ),
        *(f"{variant} has a false bound" for variant, bound in found.bounds.items() if bound > least + 1e-3),
    ]


def _as_solved(day, replan):
    """The day that a method is given, even if it then finds no plan."""
    seen = [None if replan else day]
    looking = Operator("look", lambda context: seen.append(context.instance), honours=("terms", "now"))
    settings = replan.get("settings", {}) | {"solver": "look", "bound": False}
    with suppress(WsrpError):
        solve(day, "ga", plugins=[plugin(solver=looking)], **replan | {"settings": settings})
    return seen[-1]
