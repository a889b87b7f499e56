"""Each worker's cheapest route within their hours, whatever the kind of day.

A pass that charges `rent` per minute instead of enforcing the hours is quick, and gives a floor. It also bounds
every way of finishing a route, which prunes the pass that does enforce them. Wherever effort is capped, the
value errs downwards, so the lower bound built on it always holds.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from wsrp_framework.compiled import TOLERANCE, Day, Integers, claim, inline, kernel
from wsrp_plugins.search.bound.market import Market

SLACK = 1.01 * TOLERANCE  # What the rules forgive, and a little for rounding.
NO_ROUTE, TOO_HARD = -1, -2  # In place of a route's length, or of a count of stops or of work.
_MOST_PASSES = 8
_WORK_PER_CALL = 20_000_000
_BATCH = 4  # Claiming workers one at a time would have the threads fight over the cursor.


class Router(NamedTuple):
    """The compiled steps that differ with the kind of day. Each adds its work to the bidder's.

    They share a thread's `scratch`, whose `route` holds the offers on the last route found.
    """

    lay_out: Callable[..., int]  # Turns the worker's offers into stops, and counts them.
    rented_route: Callable[..., tuple[float, float, int]]  # Its cost without the rent, its minutes and its length.
    within_hours: Callable[..., tuple[float, int]]  # The best route's cost and length, if it is under a ceiling.
    rate_offers: Callable[..., None]  # Sets their regrets.


def route_chooser(router: Router) -> Callable[[Day, Market, Any, Integers, bool], int]:
    """A kernel that bids for a share of the workers. It returns its work, and must be called until none are left."""
    lay_out, _, _, rate_offers = router
    best_route = _route_finder(router)

    @kernel
    def choose_routes(day: Day, market: Market, scratch: Any, cursor: Integers, rate: bool) -> int:
        work = 0
        while work < _WORK_PER_CALL:
            first = _BATCH * claim(cursor)
            if first >= len(day.workers):
                break
            for number in range(first, min(first + _BATCH, len(day.workers))):
                worker, bidder = day.workers[number], market.bidders[number]
                count = lay_out(day, market, worker, bidder, scratch)
                length = TOO_HARD if count == TOO_HARD else best_route(day, worker, bidder, scratch, count)
                if length == TOO_HARD:
                    return TOO_HARD
                for step in range(length):
                    market.offers[scratch.route[step]].taken += 1
                if rate:
                    rate_offers(day, market, worker, bidder, scratch, count)
                work += bidder.work
        return work

    return choose_routes


def has_workers_left(day: Day, cursor: Integers) -> bool:
    return bool(_BATCH * cursor[0] < len(day.workers))


def _route_finder(router: Router) -> Callable[[Day, Any, Any, Any, int], int]:
    _, rented_route, within_hours, _ = router

    @inline
    def settle_rent(day: Day, worker: Any, bidder: Any, scratch: Any, count: int) -> tuple[float, float, int]:
        """The rent that prunes best is the one at which routes just fill the hours.

        It is carried from call to call, and refined between the best routes known on either side of the limit:
        the more so, the costlier the last call was.
        """
        limit, last_work, attempt = worker.max_minutes + SLACK, bidder.work, 0
        bidder.work = 0
        short_cost = short_minutes = long_cost = long_minutes = 0.0
        while True:
            cost, minutes, length = rented_route(day, worker, bidder, scratch, count)
            passes = min(_MOST_PASSES, 1 + last_work // (3 * bidder.work // (attempt + 1) + 1))
            is_exact = (minutes <= limit and bidder.rent == 0) or abs(minutes - limit) < 3 * TOLERANCE
            if is_exact or attempt >= passes or length == TOO_HARD:
                return cost, minutes, length
            attempt += 1
            if minutes > limit:
                long_cost, long_minutes = cost, minutes
            else:
                short_cost, short_minutes = cost, minutes
            if long_minutes == 0:
                bidder.rent *= 0.85 * (bidder.rent * limit > -0.02 * cost)
            else:
                between = max(0.0, (short_cost - long_cost) / (long_minutes - short_minutes))
                bidder.rent = between if short_minutes else min(between, 1.15 * bidder.rent + 0.05 * between)

    @inline
    def best_route(day: Day, worker: Any, bidder: Any, scratch: Any, count: int) -> int:
        """Set the bidder's value, and return the route's length."""
        cost, minutes, length = settle_rent(day, worker, bidder, scratch, count)
        limit = worker.max_minutes + SLACK
        if length == TOO_HARD or (minutes <= limit and bidder.rent == 0):
            bidder.value = cost
            return length
        # Labels are few under a ceiling close to the answer, so raise one until a route appears.
        floor, known = cost + bidder.rent * (minutes - limit), min(cost, 0.0) if minutes <= limit else 0.0
        reach = 1.3 * bidder.shortfall + 1e-3 * (known - floor) + 1e-9
        bidder.value, found, ceiling = floor, NO_ROUTE, -math.inf
        while found == NO_ROUTE and ceiling < known:
            ceiling = min(floor + reach, known)
            value, found = within_hours(day, worker, bidder, scratch, count, ceiling)
            if found != TOO_HARD:
                bidder.value = max(value, floor)  # Merged labels can err below what the rent alone proves.
            reach *= 3
        bidder.shortfall = 0.5 * (bidder.shortfall + bidder.value - floor)
        return found if found >= 0 else length * (known < 0 or found == TOO_HARD)

    return best_route
