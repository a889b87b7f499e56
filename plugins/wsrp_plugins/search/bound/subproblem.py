"""Each worker's cheapest route within their hours, whatever the kind of day.

A pass that charges `rent` per minute instead of enforcing the hours is quick, and gives a floor. It also bounds
every way of finishing a route, which prunes the pass that does enforce them. Wherever effort is capped, the
value errs downwards, so the lower bound built on it always holds.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from wsrp_framework.compiled import TOLERANCE, Day, Integers, claim, inline, kernel, wide
from wsrp_plugins.search.bound.problem import PricingProblem

SLACK = 1.01 * TOLERANCE  # What the rules forgive, and a little for rounding.
NO_ROUTE, TOO_HARD = -1, -2  # In slot of a route's length, or of a count of stops or of work.
_MOST_PASSES = 8
_FAR_TOO_LONG = 1.5  # Times the hours. Such a route shows that the rent is nowhere near right.
_RENT_STEP = 0.15  # While routes on only one side of the limit are known, the rent moves by this share,
_RENT_LEAP = 0.05  # and upwards also by this share of the rent at which the route would earn nothing.
_TRIFLING_RENT = 0.02  # Of a route's profit. Below it, no rent is tried.
# The first ceiling is a little above where the last answer was, and each later one is further from the floor.
_FIRST_REACH, _LEAST_REACH, _FURTHER = 1.3, 1e-3, 3
# Enforcing the hours may take this many times the work of a pass under the rent, plus a little. Then the rent must do.
_HOURS_EFFORT, _LEAST_EFFORT = 10, 50_000
# A scratch's `routes` have a row for the last route found, and for the best on either side of the limit.
FOUND, _SHORT, _LONG = range(3)
_WORK_PER_CALL = 20_000_000
_BATCH = 4  # Claiming workers one at a time would have the threads fight over the cursor.

Chooser = Callable[[Day, PricingProblem, Any, Integers, bool], int]


class Steps(NamedTuple):
    """The compiled steps that differ with the kind of day. Each adds its work to the subproblem's.

    They share a thread's `scratch`, and leave the candidates on the route that they find in its `routes[FOUND]`.
    """

    lay_out: Callable[..., int]  # Turns the worker's candidates into stops, and counts them.
    rented_route: Callable[..., tuple[float, float, int]]  # Its cost without the rent, its minutes and its length.
    within_hours: Callable[..., tuple[float, int]]  # Its cost and length, under a ceiling and a cap on work.
    rate_candidates: Callable[..., None]  # Sets their regrets.


class _Route(NamedTuple):
    cost: float  # Without the rent.
    minutes: float
    length: int


def new_routes(longest: int) -> Integers:
    return np.zeros((3, longest), np.int32)


def route_chooser(solve: Callable[..., int], work_per_call: int) -> Chooser:
    """A kernel that solves some of the subproblems. It returns its work, and must be called until none are left."""

    @kernel
    def choose_routes(day: Day, problem: PricingProblem, scratch: Any, cursor: Integers, rate: bool) -> int:
        work = 0
        while work < work_per_call:
            first = _BATCH * claim(cursor)
            if first >= len(day.workers):
                break
            for number in range(first, min(first + _BATCH, len(day.workers))):
                more = solve(day, problem, scratch, number, rate)
                if more == TOO_HARD:
                    return TOO_HARD
                work += more
        return work

    return choose_routes


def has_workers_left(day: Day, cursor: Integers) -> bool:
    return bool(_BATCH * cursor[0] < len(day.workers))


def label_chooser(steps: Steps) -> Chooser:
    lay_out, rented_route, within_hours, rate_candidates = steps

    @inline
    def settle_rent(
        day: Day, worker: Any, subproblem: Any, scratch: Any, count: int
    ) -> tuple[_Route, _Route, _Route, int]:
        """The last route, the best short and long ones, and the work of one pass. The value is the best floor.

        The rent that prunes best is the one at which routes just fill the hours. It is carried from call to
        call, and refined: the more so, the costlier the last call was.
        """
        limit, last_work, passes = worker.max_minutes + SLACK, subproblem.work, 0
        subproblem.work = 0
        short = long = _Route(0.0, 0.0, wide(0))
        subproblem.value = -math.inf
        while True:
            cost, minutes, length = rented_route(day, worker, subproblem, scratch, count)
            route, passes = _Route(cost, minutes, length), passes + 1
            pass_work = subproblem.work // passes + 1
            subproblem.value = max(
                subproblem.value, cost + (subproblem.rent * (minutes - limit) if subproblem.rent else 0.0)
            )
            if length == TOO_HARD or (minutes <= limit and subproblem.rent == 0):
                return route, short, long, pass_work
            # A known route at the rent between the two shows that no rent is better.
            is_repeat = long.length > 0 and passes > 2 and (minutes == long.minutes or minutes == short.minutes)
            is_repeat &= subproblem.rent == _rent_between(short, long)
            short, long = (short, route) if minutes > limit else (route, long)
            for step in range(length):
                scratch.routes[_LONG if minutes > limit else _SHORT, step] = scratch.routes[FOUND, step]
            is_enough = passes > 1 + last_work // (3 * pass_work) and 0 < minutes < _FAR_TOO_LONG * limit
            if is_enough or is_repeat or passes > _MOST_PASSES or abs(minutes - limit) < 3 * TOLERANCE:
                return route, short, long, pass_work
            subproblem.rent = _next_rent(subproblem.rent, limit, short, long)

    @inline
    def take_best_route(
        day: Day, problem: PricingProblem, worker: Any, subproblem: Any, scratch: Any, count: int
    ) -> bool:
        """Set the subproblem's value, and mark the candidates taken. False if that is too hard."""
        route, short, long, pass_work = settle_rent(day, worker, subproblem, scratch, count)
        limit, floor, length = worker.max_minutes + SLACK, subproblem.value, route.length
        if length == TOO_HARD or (route.minutes <= limit and subproblem.rent == 0):
            _take(problem, scratch.routes[FOUND, : max(length, 0)], 1.0)
            return length != TOO_HARD
        # Labels are few under a ceiling close to the answer, so raise one until a route appears.
        known, most_work = min(short.cost, 0.0), subproblem.work + _HOURS_EFFORT * pass_work + _LEAST_EFFORT
        reach = _FIRST_REACH * subproblem.shortfall + _LEAST_REACH * max(known - floor, TOLERANCE)
        length, ceiling = TOO_HARD if problem.is_rough else NO_ROUTE, -math.inf
        while length == NO_ROUTE and ceiling < known:
            ceiling = min(floor + reach, known)
            value, length = within_hours(day, worker, subproblem, scratch, count, ceiling, most_work)
            if length != TOO_HARD:
                subproblem.value = max(value, floor)  # Merged labels can err below what the rent alone proves.
            reach *= _FURTHER
        subproblem.shortfall = 0.5 * (subproblem.shortfall + subproblem.value - floor)
        if length >= 0:
            _take(problem, scratch.routes[FOUND, :length], 1.0)
        else:  # If the hours were too hard, the slope is that of the blend of two routes which just fills them.
            is_blend = length == TOO_HARD and long.length > 0
            share = (limit - short.minutes) / (long.minutes - short.minutes) if is_blend else 0.0
            _take(problem, scratch.routes[_LONG, : long.length], share)
            _take(problem, scratch.routes[_SHORT, : short.length], (1 - share) * (short.cost < 0))
        return True

    @inline
    def solve(day: Day, problem: PricingProblem, scratch: Any, number: int, rate: bool) -> int:
        worker, subproblem = day.workers[number], problem.subproblems[number]
        count = lay_out(day, problem, worker, subproblem, scratch)
        if count == TOO_HARD or not take_best_route(day, problem, worker, subproblem, scratch, count):
            return TOO_HARD
        if rate:
            rate_candidates(day, problem, worker, subproblem, scratch, count)
        return subproblem.work  # type: ignore[no-any-return]

    return route_chooser(solve, _WORK_PER_CALL)


@inline
def _rent_between(short: _Route, long: _Route) -> float:
    return max(0.0, (short.cost - long.cost) / (long.minutes - short.minutes))


@inline
def _next_rent(rent: float, limit: float, short: _Route, long: _Route) -> float:
    """Where the two routes cost the same. While only one side is known, a step towards the other."""
    if long.length == 0:
        return (1 - _RENT_STEP) * rent if rent * limit > -_TRIFLING_RENT * short.cost else 0.0
    between = _rent_between(short, long)
    if short.length or long.minutes > _FAR_TOO_LONG * limit:
        return between
    return min(between, (1 + _RENT_STEP) * rent + _RENT_LEAP * between)


@inline
def _take(problem: PricingProblem, route: Integers, share: float) -> None:
    for candidate in route:
        problem.candidates[candidate].taken += share
