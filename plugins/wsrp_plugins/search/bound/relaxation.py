"""The Lagrangian relaxation: each place pays a price, and each worker picks their best route alone.

For any prices up to the `unassigned` weight, the prices of all places plus every worker's best route (its
cost less the prices collected) is a lower bound on any plan. Links and teams' common starts are ignored,
which keeps it one.
"""

import math
from typing import Any

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import Floats, Records, build_day, build_ranking
from wsrp_plugins.search.bound.bidding import TOO_HARD, has_workers_left
from wsrp_plugins.search.bound.fixed_routes import choose_fixed_routes
from wsrp_plugins.search.bound.labels import LONGEST_MEMORY, MOST_VISITS, new_network
from wsrp_plugins.search.bound.market import BIDDER, OFFER, Market, make_offers, subtract_taken
from wsrp_plugins.search.bound.paths import new_paths
from wsrp_plugins.search.bound.shortcuts import shortcut_savings
from wsrp_plugins.search.bound.window_routes import choose_window_routes

_OFFERS_PER_THREAD = 1000
_MOST_OFFERS = 12_000_000
_WORK_PER_OFFER = 10
_MOST_WORK, _MOST_WORK_PER_PLACE = 5_000_000, 50_000  # In one round of bids on a day with windows.
_ROUNDING = 1e-14  # Taken off the bound, relative to the sizes of its terms.


class Relaxation:
    def __init__(self, context: Context, memory: dict[str, Any]) -> None:
        self._context, self._memory = context, memory
        self._day, self._ranking = context.shared(build_day), context.shared(build_ranking)
        self._savings = context.shared(shortcut_savings)
        self._is_fixed = context.instance.is_fixed_time
        self._scratch: list[Any] = [
            (new_paths if self._is_fixed else new_network)(self._day) for _ in range(context.threads)
        ]
        self._offers = np.zeros(8 * len(self._day.visits) + 1, OFFER)
        self._teams = self._day.visits["team"].astype(np.float64)
        self._bidders = memory.setdefault("pricing.bidders", np.zeros(len(self._day.workers), BIDDER))
        self._most_work = math.inf if self._is_fixed else _MOST_WORK + _MOST_WORK_PER_PLACE * len(self._day.slot_visit)
        memory.setdefault("pricing.work", 0)

    @property
    def work(self) -> int:
        """Elementary steps so far: a clock that is the same on every machine."""
        return int(self._memory["pricing.work"])

    @property
    def is_too_hard(self) -> bool:
        """Whether the workers' routes have proved too many to search, so that every later answer is None."""
        return self._recall < 0

    @property
    def _recall(self) -> int:
        fits = self._is_fixed or len(self._day.visits) <= MOST_VISITS
        return int(self._memory.get("pricing.recall", LONGEST_MEMORY if fits else -1))

    def solve(self, prices: Floats) -> tuple[float, Floats] | None:
        """The bound at these prices, and how many more workers each visit needs than took it.

        None if the run must stop first, if the offers would not fit in memory, or if the day is too hard.
        """
        offers = self._bid(prices, self._savings, rate=False)
        if offers is None:
            return None
        wanted = self._teams.copy()
        subtract_taken(offers, wanted)
        terms = np.concatenate([self._teams * prices, self._bidders["value"]])
        pins = self._day.rules.pin * int(self._day.visits["pins"].sum())
        return float(terms.sum() + pins - _ROUNDING * np.abs(terms).sum()), wanted

    def regrets(self, prices: Floats, margin: float) -> Records | None:
        """The offers whose flat cost is within a margin of the price, each with its regret."""
        return self._bid(prices, np.full(len(prices), margin), rate=True)

    def _bid(self, prices: Floats, margins: Floats, rate: bool) -> Records | None:
        market = Market(prices, margins, self._offers, self._bidders)
        while not self.is_too_hard:
            while (count := make_offers(self._day, self._ranking, market)) == len(self._offers):
                if count > _MOST_OFFERS or self._context.should_stop():
                    return None
                self._offers = np.zeros(2 * count, OFFER)
                market = market._replace(offers=self._offers)
            before = self._bidders.copy()
            work = self._choose_routes(market, 1 + count // _OFFERS_PER_THREAD, rate)
            if work is None:
                return None
            self._memory["pricing.work"] += min(work, self._most_work) + _WORK_PER_OFFER * count
            if work < self._most_work:
                return self._offers[:count]
            # How far each thread had got must not matter. A shorter memory gives fewer labels, and a weaker bound.
            self._bidders[:] = before
            self._memory["pricing.recall"] = self._recall // 2 if self._recall > 1 else -1
        return None

    def _choose_routes(self, market: Market, threads: int, rate: bool) -> float | None:
        """The work that it took, infinite if that was too much; None if the run must stop."""
        choose = choose_fixed_routes if self._is_fixed else choose_window_routes
        cursor, works = np.zeros(1, np.int64), []

        def bid(scratch: Any) -> bool:
            scratch = scratch if self._is_fixed else scratch._replace(recall=self._recall)
            while True:
                work = choose(self._day, market, scratch, cursor, rate)
                works.append(math.inf if work == TOO_HARD else work)
                if not has_workers_left(self._day, cursor) or sum(works) >= self._most_work:
                    return True
                if self._context.should_stop():
                    return False

        return sum(works) if all(self._context.map(bid, self._scratch[:threads])) else None
