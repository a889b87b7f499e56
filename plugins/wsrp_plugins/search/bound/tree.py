"""Branching, which closes what the relaxation leaves open on a small day.

There a worker may follow half of each of two routes, and a team need not start together. That can hide whole unfilled
slots. Every plan is in one of the branches, so the lowest of their bounds holds, and that one is always divided next.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import build_day
from wsrp_plugins.search.bound.master import Answer, Master, Scope
from wsrp_plugins.search.bound.relaxation import Relaxation

_MOST_BRANCHES = 5000
_PASSES = 10
_STEADINESS = 0.6  # Routes are sought at duals that are this much the best so far, which swing far less.
# A branch is divided once more routes could close only this share of its gap, taken as at most this share of the stake.
_ENOUGH, _WIDEST_GAP = 0.05, 0.2
_WHOLE = 1e-4
_ANY = ""  # In place of a part's name.
_DOUBT = 0.3  # An untried part counts as tried this often, and as having gained what is usual for once.


class _Part(NamedTuple):
    name: str
    share: float  # How much of the answer it rules out.
    restrictions: list[tuple[int, float, float]]


class Tree:
    """Its `state` is plain values, with the branches as a heap. Routes last only as long as the tree itself.

    A branch is its bound, a number, its restrictions, and the name, the parent's cost and the share of its last part.
    """

    def __init__(self, context: Context, state: dict[str, Any], relaxation: Relaxation, scope: Scope) -> None:
        ties, pairs = relaxation.ties, relaxation.every_candidate()
        assert ties is not None
        self._master = None if pairs is None else Master(context, relaxation, ties, pairs, scope)
        self._state, self._relaxation, self._day, self._timed = state, relaxation, context.shared(build_day), ties.timed
        self._is_whole, self._rounds, self._enough, self._widest = scope.is_whole, 0, math.inf, 0.0
        self._gains: dict[str, tuple[float, int]] = state.setdefault("gains", {})
        self._gaps = [(team, team, 0.0) for team in np.flatnonzero(self._day.visits["team"] > 1).tolist()] + ties.gaps

    def grow(self, enough: float, stake: float, rounds: int, should_stop: Callable[[], bool]) -> float:
        """For so many rounds of seeking routes, or until its bound is `enough`, which it returns.

        `stake` is about the ordinary costs. The state `is_done` once the bound can rise no further.
        """
        state, timed, master = self._state, self._timed, self._master
        branches = state.setdefault("branches", [[0.0, 0, [], []]])
        self._rounds, self._enough, self._widest = rounds, enough, _WIDEST_GAP * stake
        passes, timed.passes = timed.passes, _PASSES
        while master and branches[0][0] < enough and (found := self._settle(master, branches[0], should_stop)):
            (bound, _, restrictions, cause), (cost, parts) = branches[0], found
            if cause:
                self._learn(cause[0], (min(cost, enough) - cause[1]) / cause[2])
            if (not parts and all(bound <= other[0] for other in branches[1:3])) or len(branches) > _MOST_BRANCHES:
                state["is_done"] = True
                break
            heapq.heappop(branches)
            children = [(restrictions + part.restrictions, [part.name, cost, part.share]) for part in parts]
            for own in children or [(restrictions, [])]:
                state["branchings"] = state.get("branchings", 0) - 1
                heapq.heappush(branches, [bound, state["branchings"], *own])
        heapq.heapify(branches)
        timed.passes = passes
        return float(branches[0][0])

    def _settle(
        self, master: Master, branch: list[Any], should_stop: Callable[[], bool]
    ) -> tuple[float, list[_Part]] | None:
        """Raise the branch's bound. Returns the program's cost and how to divide it, or None if it had to stop."""
        master.restrict(branch[2])
        best, centre = -math.inf, None
        while self._rounds > 0 and not should_stop() and (answer := master.solve()):
            if answer.cost == math.inf:
                branch[0] = math.inf
                return answer.cost, []
            is_close = answer.cost - branch[0] <= _ENOUGH * min(self._enough - answer.cost, self._widest)
            if is_close and (parts := self._parts(master, answer)):
                return answer.cost, parts
            for weight in (0.0,) if centre is None else (_STEADINESS, 0.0):
                duals = answer.duals if centre is None else weight * centre + (1 - weight) * answer.duals
                self._rounds -= 1
                if (found := master.price(duals, answer.duals)) is None:
                    return None
                bound, added = found
                if bound > best:
                    best, centre = bound, duals
                    branch[0] = max(math.ceil(bound - _WHOLE) if self._is_whole else bound, branch[0])
                if added:
                    break
            if branch[0] >= self._enough or not added:
                return answer.cost, self._parts(master, answer) if branch[0] < self._enough else []
        return None

    def _learn(self, name: str, gain: float) -> None:
        for key in (name, _ANY):
            total, count = self._gains.get(key, (0.0, 0))
            self._gains[key] = total + max(gain, 0.0), count + 1

    def _promise(self, parts: list[_Part]) -> float:
        """By what such parts have gained before. One that is untried is taken to be good, so that it gets tried."""
        total, count = self._gains.get(_ANY, (0.0, 0))
        usual, promise = (total + 1e-6) / (count + 1), 1.0
        for part in parts:
            total, count = self._gains.get(part.name, (0.0, 0))
            promise *= part.share * (total + usual) / (count + _DOUBT)
        return promise

    def _parts(self, master: Master, answer: Answer) -> list[_Part]:
        """Two that leave out the answer but no plan, or none if the answer is as good as a plan."""
        for group in master.whole:
            options = list(self._by_time(answer)) if group is master.whole[0 if self._is_whole else -1] else []
            values = answer.values[group]
            for variable in group[abs(values - np.round(values)) > _WHOLE].tolist():
                below, share = divmod(float(answer.values[variable]), 1)
                lower = _Part(f"{variable}-", share, [(variable, -math.inf, below)])
                options.append([lower, _Part(f"{variable}+", 1 - share, [(variable, below + 1, math.inf)])])
            if options:
                return max(options, key=self._promise)
        return []

    def _by_time(self, answer: Answer) -> Iterator[list[_Part]]:
        """Where one start is after a moment while another, of its team or linked to it, is too early for that.

        A plan without the first visit is in the first part.
        """
        tick, teams, starts = self._timed.tick, self._day.visits["team"], answer.starts
        earliest, latest = np.fmin.reduce(starts, initial=math.inf), np.fmax.reduce(starts, initial=-math.inf)
        for first, second, gap in self._gaps:
            if latest[first] + gap > earliest[second]:
                moments = np.arange(tick * ((earliest[second] - gap) // tick), latest[first], tick)[:, np.newaxis]
                after = (starts[:, first] > moments) @ answer.shares / teams[first]
                before = (starts[:, second] - gap <= moments) @ answer.shares / teams[second]
                best = np.flatnonzero(after * before == (after * before).max())
                own = best[len(best) // 2]
                if after[own] * before[own] > 0:
                    moment, name = float(moments[own, 0]), f"{first},{second}"
                    later = [(~first, moment + tick, math.inf), (~second, moment + tick + gap, math.inf)]
                    sooner = _Part(name + "-", float(after[own]), [(~first, -math.inf, moment)])
                    yield [sooner, _Part(name + "+", float(before[own]), later)]
