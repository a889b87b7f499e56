"""The Lagrangian relaxation: each place pays a price, and each worker picks their best route alone.

For any prices up to the `unassigned` weight, the prices of all places plus every worker's best route (its
cost less the prices collected) is a lower bound on any plan. Links are ignored, which keeps it one.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import (
    TOLERANCE,
    Day,
    Floats,
    Integers,
    Ranking,
    Records,
    build_day,
    build_ranking,
    claim,
    inline,
    kernel,
    ranked,
    record_type,
)
from wsrp_plugins.search.bound.hours import best_route
from wsrp_plugins.search.bound.paths import Paths, look_hither, new_paths
from wsrp_plugins.search.bound.shortcuts import shortcut_savings

_END = -1
_OFFERS_PER_THREAD = 1000
_MOST_OFFERS = 12_000_000
_WORK_PER_CALL = 20_000_000
_ROUNDING = 1e-14  # Taken off the bound, relative to the sizes of its terms.
_RANKING_ERROR = 2.0**-35  # The ranking drops the low bits of flat costs, so it is in order only to this share.
# A visit on offer to a worker. `regret` is a lower bound on what taking it adds to their best route.
_OFFER = record_type("flat regret", "visit worker next taken")
_BIDDER = record_type("value rent shortfall", "first_offer", "work")


class Market(NamedTuple):
    prices: Floats
    offers: Records
    bidders: Records


class Relaxation:
    def __init__(self, context: Context, memory: dict[str, Any]) -> None:
        self._context, self._memory = context, memory
        self._day, self._ranking = context.shared(build_day), context.shared(build_ranking)
        self._savings = context.shared(shortcut_savings)
        self._paths = [new_paths(self._day) for _ in range(context.threads)]
        self._offers = np.zeros(8 * len(self._day.visits) + 1, _OFFER)
        self._teams = self._day.visits["team"].astype(np.float64)
        self._bidders = memory.setdefault("pricing.bidders", np.zeros(len(self._day.workers), _BIDDER))
        memory.setdefault("pricing.work", 0)

    @property
    def work(self) -> int:
        """Elementary steps so far: a clock that is the same on every machine."""
        return int(self._memory["pricing.work"])

    def solve(self, prices: Floats) -> tuple[float, Floats] | None:
        """The bound at these prices, and how many more workers each visit needs than took it.

        None if the run must stop first, or if the offers would not fit in memory.
        """
        offers = self._bid(prices, self._savings, rate=False)
        if offers is None:
            return None
        wanted = self._teams.copy()
        _subtract_taken(offers, wanted)
        terms = np.concatenate([self._teams * prices, self._bidders["value"]])
        pins = self._day.rules.pin * int(self._day.visits["pins"].sum())
        return float(terms.sum() + pins - _ROUNDING * np.abs(terms).sum()), wanted

    def regrets(self, prices: Floats, margin: float) -> Records | None:
        """The offers whose flat cost is within a margin of the price, each with its regret."""
        return self._bid(prices, np.full(len(prices), margin), rate=True)

    def _bid(self, prices: Floats, margins: Floats, rate: bool) -> Records | None:
        day, cursor = self._day, np.zeros(1, np.int64)
        market = Market(prices, self._offers, self._bidders)
        while (count := _make_offers(day, self._ranking, market, margins)) == len(self._offers):
            if count > _MOST_OFFERS or self._context.should_stop():
                return None
            self._offers = np.zeros(2 * count, _OFFER)
            market = market._replace(offers=self._offers)

        def bid(paths: Paths) -> bool:
            while not _choose_routes(day, market, paths, cursor, rate):
                if self._context.should_stop():
                    return False
            return True

        finished = all(self._context.map(bid, self._paths[: 1 + count // _OFFERS_PER_THREAD]))
        self._memory["pricing.work"] += int(self._bidders["work"].sum()) + 10 * count
        return self._offers[:count] if finished else None


@kernel
def _make_offers(day: Day, ranking: Ranking, market: Market, margins: Floats) -> int:
    """Chain each worker's offers in time order. Returns their count, or the array's size if it is too small."""
    for bidder in market.bidders:
        bidder.first_offer = _END
    count = 0
    for visit in range(len(day.visits) - 1, -1, -1):
        for rank in range(ranking.counts[visit]):
            choice = ranked(day, ranking, visit, rank)
            lowest_to_come = choice.flat - _RANKING_ERROR * (choice.flat + 1)
            if lowest_to_come > market.prices[visit] + margins[visit] and rank >= day.visits[visit].pins:
                break
            if count == len(market.offers):
                return count
            offer, bidder = market.offers[count], market.bidders[choice.worker]
            offer.flat, offer.visit, offer.worker, offer.taken = choice.flat, visit, choice.worker, 0
            offer.next, bidder.first_offer = bidder.first_offer, count
            count += 1
    return count


@kernel
def _subtract_taken(offers: Records, wanted: Floats) -> None:
    for offer in offers:
        wanted[offer.visit] -= offer.taken


@kernel
def _choose_routes(day: Day, market: Market, paths: Paths, cursor: Integers, rate: bool) -> bool:
    """Returns False if it broke off to let the caller look at the clock."""
    batch, work = 4, 0  # Claiming workers one at a time would have the threads fight over the cursor.
    while work < _WORK_PER_CALL:
        first = batch * claim(cursor)
        if first >= len(day.workers):
            return True
        for number in range(first, min(first + batch, len(day.workers))):
            worker, bidder = day.workers[number], market.bidders[number]
            stops = paths.stops[: _lay_out(day, market, worker, bidder.first_offer, paths.stops)]
            for position in paths.route[: best_route(day, worker, bidder, paths, len(stops))]:
                market.offers[stops[position].offer].taken = 1
            work += bidder.work
            if rate:
                rent = bidder.rent
                look_hither(day, worker, stops, rent)
                credit = rent * worker.max_minutes if rent else 0.0
                for stop in stops:
                    through = stop.hither + stop.onward - stop.gain - rent * stop.duration - credit
                    market.offers[stop.offer].regret = through - bidder.value
    return False


@inline
def _lay_out(day: Day, market: Market, worker: Any, position: int, stops: Records) -> int:
    count = 0
    while position != _END:
        offer, stop = market.offers[position], stops[count]
        visit = day.visits[offer.visit]
        stop.start, stop.duration, stop.place, stop.offer = (
            visit.earliest,
            visit.duration,
            visit.place,
            position,
        )
        stop.gain, offer.regret = offer.flat - market.prices[offer.visit], math.inf
        count += visit.duration <= worker.max_minutes + 1.01 * TOLERANCE
        position = offer.next
    return count
