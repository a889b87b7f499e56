"""How much every plan must leave unfilled at each peak of a day with rules.

Halves of routes hide unfilled slots, and branching over the whole day must find those of every peak in every branch
of the others. So each peak is branched on alone, with no costs and no other visits. Priorities are whole numbers of
some unit, so its bound rounds up. A peak that could do better than the plan does there is joined to the nearest.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import Floats, build_day, build_ranking
from wsrp_plugins.search.bound.master import Scope
from wsrp_plugins.search.bound.relaxation import Relaxation
from wsrp_plugins.search.bound.shortage import Need
from wsrp_plugins.search.bound.shortcuts import shortcut_savings
from wsrp_plugins.search.bound.tree import Tree

_MOST_PAIRS = 1000  # In one peak, of a visit and a worker who may make it.
_TURN = 60  # Rounds of seeking routes.
_HARD = 10  # The price of a visit's worth of breach of a hard rule, in units of the highest priority.


class Peaks:
    """A peak is its tree's state, and what is `proven` of it and then of each peak that it was joined from.

    That is the first and the end of a stretch of the visits in time order, and the least that is unfilled there.
    """

    def __init__(self, context: Context, memory: dict[str, Any], relaxation: Relaxation) -> None:
        self._context, self._relaxation, visits = context, relaxation, context.shared(build_day).visits
        thousandths = np.floor(1000 * visits["priority"] + 1e-9).astype(np.int64) * (visits["is_optional"] == 0)
        self._unit = max(1, int(np.gcd.reduce(thousandths)))
        self._weights = thousandths / self._unit
        middles = (visits["earliest"] + visits["latest"]) / 2
        order = np.argsort(middles, kind="stable")
        self._ranks, ends = np.argsort(order), np.maximum.accumulate((middles + visits["duration"])[order])
        self._lulls = np.concatenate([[math.inf], middles[order][1:] - ends[:-1], [math.inf]])  # Before each visit.
        edges = np.flatnonzero(self._lulls > 0).tolist()
        self._peaks: list[dict[str, Any]] = memory.setdefault(
            "pricing.peaks", [{"proven": [[first, end, 0]]} for first, end in pairwise(edges)]
        )

    @property
    def needs(self) -> list[Need]:
        return [self._need(*peak["proven"][0]) for peak in self._peaks if peak["proven"][0][2]]

    @property
    def least(self) -> float:
        """That the `unassigned` term can be."""
        return float(sum(peak["proven"][0][2] for peak in self._peaks) * self._unit / 1000)

    def _need(self, first: int, end: int, least: int) -> Need:
        return Need(self._weights * ((first <= self._ranks) & (self._ranks < end)), least)

    def grow(self, unfilled: Floats, rounds: int, should_stop: Callable[[], bool]) -> bool:
        """Towards a plan's unfilled slots, until so many rounds prove no more. Returns whether more might."""
        trees: dict[Any, Tree] = {}
        pairs, idle = self._context.shared(build_ranking).counts, 0
        relaxation = Relaxation(self._context, {}, is_free=True, peak_penalty=_HARD * max(self._weights.max(), 1))
        relaxation.is_called_off = should_stop
        while not relaxation.is_too_hard:
            needs = [self._need(*peak["proven"][0]) for peak in self._peaks]
            sizes, goals = [pairs @ (one.weights > 0) for one in needs], [unfilled @ one.weights for one in needs]
            left = [n for n, need in enumerate(needs) if need.least < goals[n] and sizes[n] <= _MOST_PAIRS]
            growing = [n for n in left if not self._peaks[n].get("is_done")]
            if joinable := [n for n in left if len(needs) > 1 and not {n, self._nearest(n)}.intersection(growing)]:
                self._join(min(joinable[0], self._nearest(joinable[0])))
                continue
            if not growing or idle >= rounds or should_stop():
                return bool(growing)
            number = min(growing, key=lambda n: self._peaks[n].get("work", 0))
            peak, work = self._peaks[number], relaxation.work
            own, goal = peak["proven"][0], float(goals[number])
            if (key := (own[0], own[1])) not in trees:
                trees[key] = Tree(self._context, peak, relaxation, self._scope(peak, relaxation))
            own[2] = max(own[2], int(min(trees[key].grow(goal, 0.0, _TURN, should_stop), goal)))
            idle = 0 if own[2] > needs[number].least else idle + _TURN
            peak["work"] = peak.get("work", 0) + relaxation.work - work
            self._relaxation.count_work(relaxation.work - work)
        return False

    def _scope(self, peak: dict[str, Any], relaxation: Relaxation) -> Scope:
        """A route may need another visit as its way there."""
        needs = [self._need(*own) for own in peak["proven"]]
        assert relaxation.ties is not None
        is_needed = relaxation.ties.timed.is_needed | np.isinf(self._context.shared(shortcut_savings))
        return Scope(needs[0].weights, is_needed | (needs[0].weights > 0), 0, needs[1:], is_whole=True)

    def _nearest(self, number: int) -> int:
        first, end, _ = self._peaks[number]["proven"][0]
        return number - 1 if self._lulls[first] < self._lulls[end] else number + 1

    def _join(self, number: int) -> None:
        """With the next."""
        one, other = (peak["proven"] for peak in self._peaks[number : number + 2])
        both = [one[0][0], other[0][1], one[0][2] + other[0][2]]
        self._peaks[number : number + 2] = [{"proven": [both, *one, *other]}]
