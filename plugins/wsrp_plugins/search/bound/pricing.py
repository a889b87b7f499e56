"""Finding prices that make the relaxation's bound high."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import Day, Floats, Ranking, build_day, build_ranking, flat_spread, journey, kernel, ranked
from wsrp_framework.toolkit import not_due
from wsrp_plugins.search.bound.climb import WINDOW, Climb, Terrain
from wsrp_plugins.search.bound.master import Scope
from wsrp_plugins.search.bound.peaks import Peaks
from wsrp_plugins.search.bound.relaxation import Relaxation
from wsrp_plugins.search.bound.shortage import Need, Shortage, charge_the_dearest, shortage_at, shortage_of_hours
from wsrp_plugins.search.bound.tree import Tree
from wsrp_plugins.search.cycles import SMALL

_CAUTION = 0.25  # Steps shrink by this each time that they lead to prices at which routes are too hard to find.
_WORTH_ANOTHER_ROUND, _WORTH_ANOTHER_WINDOW = 2e-3, 2e-4  # Of the ordinary costs.
# Prices in units of a dear slot: where a shortage of hours puts them, above which a shortage is suspected,
# and the most that they need be once it is counted.
_SHORT, _RUNAWAY, _AMPLE = 2, 6, 40
_SUSPECT = 0.25  # Of the penalty. Above this price, a day with rules is likely to be short of staff.
_FIRST_ANSWERS = 100  # Of the ascent, after which a small day is looked at anyway.
_PLAIN_SCALE = 10.0  # For a day with no choice of workers to go by.
_USEFUL = 0.75  # Of the best plan's cost.
_TIGHT = 0.07
_MOST_PAIRS, _MOST_PAIRS_FOR_PEAKS = 500, 5000  # Of a visit and a worker who may make it, for branching.
_SLIDE_EVERY = 4 * WINDOW


class Pricing:
    """Its state lives in `memory`, so that a checkpoint keeps it."""

    def __init__(self, context: Context, memory: dict[str, Any]) -> None:
        self._context, self._memory = context, memory
        self._day, ranking = context.shared(build_day), context.shared(build_ranking)
        self._penalties = self._day.visits["penalty"]  # No price may pass these.
        self._penalty, self._visits = float(self._penalties.max()), len(self._penalties)
        self.relaxation = Relaxation(context, memory)
        self.has_rules = context.instance.week is not None or self.relaxation.ties is not None
        self._base, spreads = np.zeros((2, len(self._day.visits)))
        _first_prices(self._day, ranking, self._base, spreads)
        self._floor = np.minimum(ranking.head["flat"][0], self._base)  # Nobody takes a visit below it.
        self._is_fillable = ranking.counts >= self._day.visits["team"]
        # How much the choice between a visit's better workers typically matters.
        matter = spreads[spreads > 1e-9]
        self.scale = float(np.median(matter)) if len(matter) else max(min(1e-3 * self._penalty, _PLAIN_SCALE), 1e-6)
        breach = self._day.rules.outside_hours if self._day.rules.outside_hours < math.inf else 20 * self.scale
        self._dear = breach + 10 * self.scale  # What a slot can cost without a shortage.
        memory.setdefault("pricing.bound", self.relaxation.floor(self._floor) if self.has_rules else -math.inf)
        if ties := self.relaxation.ties:
            self._base = ties.extended(self._base)
            self._floor = np.append(self._floor, ties.rows["floor"])
            self._penalties = np.append(self._penalties, ties.rows["ceiling"])
        pairs = ranking.counts.sum() if ties and context.wants_bound else math.inf
        self.is_small = bool(pairs <= _MOST_PAIRS)
        # Soft windows leave few slots unfilled, and a fixed-time search needs the prices that a shortage drives up.
        is_exempt = context.instance.week or context.instance.is_fixed_time or self._day.rules.soft_windows
        has_peaks = pairs <= _MOST_PAIRS_FOR_PEAKS and len(self._day.slot_visit) > SMALL and not is_exempt
        self.peaks = Peaks(context, memory, self.relaxation) if has_peaks else None
        self.needs = self.peaks.needs if self.peaks else []
        self._left = math.inf, 0.0  # The cost of a best plan, and the penalties for its unfilled slots.
        memory.setdefault("pricing.prices", self._base.copy())
        memory.setdefault("pricing.value", -math.inf)
        memory.setdefault("pricing.unfilled", 0)
        memory.setdefault("pricing.ceiling", self._penalty)

    @property
    def prices(self) -> Floats:
        """The best since the ascent last began anew: the visits', and then the rents of any ties."""
        prices: Floats = self._memory["pricing.prices"]
        return prices

    @property
    def bound(self) -> float:
        """Minus infinity if there is none, as on a day without rules if it was given up far below the best plan."""
        bound = float(self._memory["pricing.bound"])
        is_useless = self.is_hopeless and bound < _USEFUL * self._context.best_cost
        return -math.inf if is_useless and not self.has_rules else bound

    @property
    def least_unassigned(self) -> float:
        """That the term can be in any plan."""
        visits = self._day.visits[["priority", "is_optional"]][self._day.slot_visit]
        counted = np.sort(visits["priority"] * (visits["is_optional"] == 0))[: self._memory["pricing.unfilled"]]
        return max(float(counted.sum()), self.peaks.least if self.peaks else 0.0)

    @property
    def answers(self) -> int:
        """How often the workers' routes have been found."""
        return int(self._memory.get("pricing.answers", 0))

    @property
    def is_close(self) -> bool:
        """Whether the best plan is near the bound, even as a share of its ordinary costs."""
        return self._context.best_cost - self.bound <= _TIGHT * self._stake

    @property
    def is_tight(self) -> bool:
        """Whether it is near as a share of all its costs, or would be with its slots filled."""
        if self._left[0] != (best := self._context.best_cost):
            self._left = best, float(self._unfilled() @ self._day.visits["penalty"])
        gap, penalties = best - self.bound, self._left[1]
        return bool(gap - penalties * (gap >= penalties) <= _TIGHT * self.bound)

    @property
    def is_done(self) -> bool:
        """Whether branching has raised the bound as far as it can."""
        return bool(self._memory.get("pricing.tree", {}).get("is_done"))

    @property
    def is_hopeless(self) -> bool:
        """Whether it has given up on this day. From then on it takes no time, and gives no regrets."""
        return self.relaxation.is_too_hard

    def ascend(self, best_cost: float, iterations: int, should_stop: Callable[[], bool]) -> None:
        """Climb in rounds, each from the best prices so far, while they gain and the plan is not known to be close.

        With rules, that is broken off to count the unfilled slots. A small day then branches, for as many iterations.
        """
        if best_cost == math.inf:
            best_cost = self._penalty * len(self._day.slot_visit)
        self.relaxation.is_called_off = should_stop if self.has_rules else None  # One answer can take long.
        memory, tolerance, is_hidden = self._memory, self._context.tolerance, False
        if "pricing.tree" not in memory:
            self._ascend(best_cost, iterations, lambda: should_stop() or self._seems_short)
        if self.peaks and iterations and self._seems_short:
            is_hidden = self._count_unfilled(self.peaks, iterations // 5, should_stop)
            if "pricing.tree" not in memory:
                self._ascend(best_cost, iterations, should_stop)
        is_open = iterations > 0 and best_cost - self.bound > tolerance and not (self.is_done or is_hidden)
        if self.is_small and is_open and not (should_stop() or self.is_hopeless):
            visits = self._day.visits
            scope = Scope(visits["penalty"], visits["team"] > 0, memory["pricing.unfilled"], self.needs)
            tree = Tree(self._context, memory.setdefault("pricing.tree", {}), self.relaxation, scope)
            bound = tree.grow(best_cost - tolerance / 2, self._stake, iterations, should_stop)
            memory["pricing.bound"] = max(memory["pricing.bound"], min(bound, best_cost))
        self.relaxation.is_called_off = None

    @property
    def _seems_short(self) -> bool:
        """Whether the peaks are worth a look. An early plan has unfilled slots on many a day that needs none."""
        if self.peaks is None:
            return False
        is_cheap = self.is_small and self.answers >= _FIRST_ANSWERS
        return is_cheap or bool(self.needs) or self._top(self.prices) > _SUSPECT * self._day.rules.unassigned

    def _count_unfilled(self, peaks: Peaks, rounds: int, should_stop: Callable[[], bool]) -> bool:
        """Returns whether more may yet be found. If any are, the ascent and the branching begin anew."""
        before, is_hidden = peaks.least, peaks.grow(self._unfilled(), rounds, should_stop)
        self.needs = peaks.needs
        if peaks.least > before:
            self._memory["pricing.value"] = -math.inf
            self._memory.pop("pricing.tree", None)
            self.relaxation.is_called_off = None  # The bound must have them, even if its time is up.
            self._solve(self.prices)
            self._solve(self._base)
            self.relaxation.is_called_off = should_stop
        return is_hidden

    def _ascend(self, best_cost: float, iterations: int, should_stop: Callable[[], bool]) -> None:
        is_rough = False
        if self._value == -math.inf and not self.is_hopeless:
            self._begin()
            # While prices are far out, a rent for each worker's hours points the same way as the hours do.
            is_rough = self._context.instance.is_fixed_time and not self.relaxation.ties
        while iterations > 0 and math.isfinite(self._value) and not (should_stop() or self.is_hopeless):
            before, failures = self._value, self.relaxation.failures
            iterations -= self._climb(best_cost, iterations // 2 if is_rough else iterations, should_stop, is_rough)
            if is_rough:
                self._solve(self.prices)
            gap = best_cost - self.bound
            if gap <= self._context.tolerance or should_stop() or self.is_hopeless:
                break
            is_stalled = not is_rough and min(self._value - before, gap) <= _WORTH_ANOTHER_ROUND * self._stake
            if not self._look_for_shortage(gap) and is_stalled and failures == self.relaxation.failures:
                break
            is_rough = False

    @property
    def _value(self) -> float:
        """The bound that `prices` give."""
        return float(self._memory["pricing.value"])

    @property
    def _ceiling(self) -> float:
        return float(self._memory["pricing.ceiling"])

    @property
    def _ceilings(self) -> Floats:
        return np.append(np.minimum(self._penalties[: self._visits], self._ceiling), self._penalties[self._visits :])

    @property
    def _stake(self) -> float:
        """The ordinary costs. Precision is measured against them, since a penalty may be of any size."""
        ordinary = self._context.best_cost - self._context.penalties
        known = self._memory["pricing.unfilled"] * self._penalty
        known = max(known, self.peaks.least * self._day.rules.unassigned if self.peaks else 0.0)
        return max(min(ordinary, abs(self.bound - known)), self.scale)

    def _top(self, prices: Floats) -> float:
        return float(prices[: self._visits][self._is_fillable].max(initial=0.0))

    def _begin(self) -> None:
        shortage, level = shortage_of_hours(self._context), min(_SHORT * self._dear, self._penalty)
        is_short = self._adopt(shortage)
        self._solve(self._base)
        if is_short:
            self.relaxation.rents = level * shortage.rents
            shares = self.relaxation.extended(shortage.shares, shortage.rents)
            self._solve(np.minimum(self._base + level * shares, self._ceilings))
        elif self._context.penalties and self._context.best_plan is not None and (self.is_small or not self.has_rules):
            # A slot that nobody can reach would have a long way to climb.
            self._solve(np.where(self.relaxation.extended(self._unfilled()), self._penalty, self._base))

    def _unfilled(self) -> Any:
        """For each visit, the slots that the best plan has left."""
        instance, plan = self._context.instance, self._context.best_plan
        teams = {} if plan is None else plan.teams()
        spare = not_due(instance, teams)
        counts = [(visit.workers - len(teams.get(visit.id, ()))) * (visit.id not in spare) for visit in instance.visits]
        return np.array(counts)[self._day.visits["position"]]

    def _climb(self, best_cost: float, iterations: int, should_stop: Callable[[], bool], is_rough: bool) -> int:
        """One round: until the steps are too small to matter, or prices run away. Returns the iterations used."""
        ceilings = self._ceilings
        terrain = Terrain(self._base, np.minimum(self._floor, ceilings), ceilings, self.scale, _AMPLE * self._dear)
        climb = Climb(self.prices, terrain, best_cost - self._value, _CAUTION**self.relaxation.failures)
        alarm = max(_AMPLE * self._dear, _RUNAWAY * self._top(self.prices))
        for iteration in range(1, iterations + 1):
            answer = None if should_stop() else self._solve(climb.prices, is_rough)
            gap = best_cost - self.bound
            if answer is None or gap <= self._context.tolerance:
                return iteration
            climb.advance(*answer)
            if iteration % _SLIDE_EVERY == 0 and "pricing.ridge" in self._memory:
                climb.shift(self._slide(self._memory["pricing.ridge"]))
            if iteration % WINDOW == 0:
                to_gain = climb.review(self._stake, gap)
                if to_gain < min(0.1 * gap, _WORTH_ANOTHER_WINDOW * self._stake) or self._top(self.prices) > alarm:
                    return iteration
        return iterations

    def _solve(self, prices: Floats, is_rough: bool = False) -> tuple[float, Floats] | None:
        prices = np.minimum(prices, self._penalties)
        memory, answer = self._memory, self.relaxation.solve(prices, is_rough)
        counted = [Need(np.ones(self._visits), slots)] if (slots := memory["pricing.unfilled"]) else []
        if answer is not None and (counted or self.needs):
            charges = (charge_the_dearest(self._day, prices, answer[1], own) for own in (counted, self.needs) if own)
            rest, wanted = max(charges, key=lambda charge: charge[0])
            answer = answer[0] + rest, wanted
        if answer is not None and answer[0] > self._value:
            memory["pricing.value"], memory["pricing.prices"] = answer[0], prices
            memory["pricing.bound"] = max(answer[0], memory["pricing.bound"])
        return answer

    def _look_for_shortage(self, gap: float) -> bool:
        """If prices have run away, count the slots that must be unfilled. Returns whether that changed anything."""
        memory, top = self._memory, self._top(self.prices)
        if top <= min(_RUNAWAY * self._dear, self._penalty / 2):
            return False
        (prices, rents), ties = np.split(self.prices / top, [self._visits]), self.relaxation.ties
        rents = ties.hourly(rents) if ties else self.relaxation.rents / top
        shortage = shortage_at(self._context, memory, prices, rents)
        if self._adopt(shortage):
            memory["pricing.ridge"] = ridge = self.relaxation.extended(shortage.shares, shortage.rents)
            self.relaxation.rents = self._ceiling * shortage.rents
            moved = np.maximum(self.prices + (self._ceiling - top) * ridge, self._base)
            for prices in (self._base + self._ceiling * ridge, moved, self._base):
                self._solve(np.minimum(prices, self._ceilings))
            return True
        is_held_down = top == self._ceiling < min(gap, self._penalty)
        if is_held_down:
            memory["pricing.ceiling"] = self._penalty
        return is_held_down

    def _adopt(self, shortage: Shortage) -> bool:
        """Whether it has more slots unfilled than was known. If so the ascent begins anew.

        Prices then need not be anywhere near a huge penalty, and are far easier to get right away from it.
        """
        memory = self._memory
        if len(self._day.choices):  # Then some slots are unfilled at no cost, and counting them proves nothing.
            return False
        if shortage.slots <= max(memory["pricing.unfilled"], self._day.visits["team"][~self._is_fillable].sum()):
            return False
        memory["pricing.unfilled"], memory["pricing.value"] = shortage.slots, -math.inf
        memory["pricing.ceiling"] = min(_AMPLE * self._dear, self._penalty)
        return True

    def _slide(self, ridge: Floats) -> Floats:
        """Move the prices of a shortage together, by doubling steps while that gains. Returns how far they went.

        Their common slope is less than one slot, which the ascent loses in the noise.
        """
        start = self.prices
        for step in (0.1 * self._top(start), -0.1 * self._top(start)):
            before = -math.inf
            while self._value > before + 1e-4 * abs(step):
                before = self._value
                self._solve(np.minimum(np.maximum(self.prices + step * ridge, self._floor), self._ceilings))
                step *= 2
        return self.prices - start


@kernel
def _first_prices(day: Day, ranking: Ranking, prices: Floats, spreads: Floats) -> None:
    for number in range(len(day.visits)):
        visit, count = day.visits[number], ranking.counts[number]
        prices[number] = 0.0 if visit.pins == visit.team else visit.penalty
        if count >= visit.team > visit.pins:
            prices[number] = min(ranked(day, ranking, number, min(visit.team, count - 1)).flat, prices[number])
            spread, worker = flat_spread(day, ranking, number)
            staff = day.workers[worker]
            spreads[number] = spread + day.rules.cost * journey(day, staff.mode, staff.home, visit.place)[1]
