"""The improvement operator for any day: a greedy plan, then annealing, under prices if they are good."""

import math
from dataclasses import dataclass

import numpy as np

from wsrp_framework import ConfigError, Context, Costs, Genes, Phase
from wsrp_framework.compiled import (
    LISTED,
    NOBODY,
    Day,
    Decoder,
    Integers,
    Move,
    Timetable,
    adjacent_visits,
    build_ranking,
    confine,
    new_dice,
    new_move,
)
from wsrp_plugins.search.candidates import cheapest_alone
from wsrp_plugins.search.cycles import SMALL, random_heat
from wsrp_plugins.search.driver import Cooling, Driver, Options, Profile
from wsrp_plugins.search.lns.rechaining import Rechainer
from wsrp_plugins.search.lns.regions import NO_REGION, cut, worthwhile_regions
from wsrp_plugins.search.lns.survey import (
    choosing_share,
    fallback_difference,
    has_weekly_terms,
    looseness,
    spare_slots,
    typical_difference,
    typical_novelty,
    unpriced_reach,
)
from wsrp_plugins.search.lns.walking import Ground, TimetableWalk
from wsrp_plugins.search.lns.weeks import pacing
from wsrp_plugins.search.packing.packer import PACKING_AFTER, Packer
from wsrp_plugins.search.partition import Schedule
from wsrp_plugins.search.walkers import Course

_GROWTH = 4
# Factors on `cold`, without prices. A plan's shape sets while it is warm, and then it needs only a short, deep quench.
_WARM, _QUENCH = 2.0, 0.2

# Sizes, in slots. A large day gets long generations, so that they outweigh the GA's work, and a small one short ones.
_FULL_CYCLES_FROM, _LARGE = 200, 800
_MOST_WORK_PER_SLOT = 400
_WORK_TO_COOL = 300  # Per slot. A cycle with less starts cooler, since it could not mend what the heat undid.

# A cycle that only reheats the last one's plan keeps little of it, so those before the final one are short.
_STRETCH, _STRETCH_IF_REHEATED = 3.0, 20.0

_TRUSTED_BOUND = 0.9  # Of the plan's ordinary costs. Prices that account for less would only mislead.
_PRICED_SCALE = 4  # Of a generation's insertions, which are that much quicker with candidate lists.
_PRICED_IF_SMALL = 3  # One cycle in this many, since prices know nothing of links and teams' common starts.
_PRICED_REACH = {"scope": LISTED, "routes": 2, "length": 3}
_PRICED_HOT, _PRICED_COLD = 0.85, 5.0  # Factors on `hot` and `cold`, since a regret is a finer unit than a journey.
_PREMIUM, _IMPATIENCE = 1.5, 0.04  # Of an unassigned slot, in units of the first temperature.
_SWING_IN_UNIT, _SWING_GAIN = 0.5, 0.2
_HOTTER_IF_LATE = 1.75  # Where visits may be late, a move also makes later ones later, which a journey's cost omits.


@dataclass(frozen=True)
class _Options(Options):
    strings: int
    string_length: int
    trade_share: float
    force_share: float


def string_removal(
    genes: Genes,
    costs: Costs,
    context: Context,
    rng: np.random.Generator,
    *,
    walkers: int | None = None,
    insertions: int = 24_000,
    longest: float = 30_000.0,
    hot: float = 1.5,
    cold: float = 0.03,
    strings: int = 4,
    string_length: int = 6,
    trade_share: float = 0.15,
    force_share: float = 0.1,
) -> Genes:
    """Advance each walker by about `insertions`. Their best plans replace the worst individuals.

    `longest` caps a cycle, in insertions per slot. `hot` and `cold` are multiples of the day's typical cost of a
    different choice. Without prices, a move removes up to `strings` strings, and the two shares are the weights of
    `cross_exchange` and `force`.
    """
    if min(insertions, strings, string_length) < 1 or longest <= 0 or not 0 < cold <= hot:
        raise ConfigError("insertions, strings, string_length and longest must be above 0, and 0 < cold <= hot")
    options = _Options(walkers, insertions, longest, hot, cold, strings, string_length, trade_share, force_share)
    return context.shared(GeneralSearch).improve(genes, costs, rng, options)


class GeneralSearch(Driver[_Options]):
    """Its `swing` is how much the terms have lately differed between one slot's positions; 0 if that is not known."""

    profile = Profile("string_removal.", stages=6, pricing_steps=150, pricing_time=0.4, first_candidates=cheapest_alone)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.state.update(
            {"is_priced": False, "is_packed": False, "swing": 0.0, "regions": 1, "novelty": 0.0, "looseness": 1.0}
            | self.state
        )
        self._decoder, self._is_small = context.shared(Decoder), len(self.day.slot_visit) <= SMALL
        self._reach, self._difference = unpriced_reach(context), typical_difference(context)
        self._packer = Packer(context, self.profile.key + "packing.", self.cycles, self._difference)
        self._rechainer = Rechainer(context, self.profile.key + "rechaining")
        context.shared(adjacent_visits)  # Before any thread asks.

    @property
    def elites(self) -> list[Schedule]:
        return super().elites[: 1 if self.state["regions"] > 1 else None]

    def work(self) -> int:
        slots = len(self.day.slot_visit)
        # The first, greedy plan is wanted at once, for its own sake and to price the day.
        scale = max(_PRICED_SCALE if self.state["is_priced"] else 1, slots / _LARGE / (1 if self.cycles.count else 10))
        return min(int(self.options.work * scale), _MOST_WORK_PER_SLOT * slots)

    def begin_cycle(self, best: Schedule, walkers: int, work: int, rng: np.random.Generator) -> None:
        context, cycles, slots = self.context, self.cycles, len(self.day.slot_visit)
        ordinary = context.best_cost - (0.0 if self.day.rules.soft_windows else context.penalties)
        is_priced = self.steering.bound >= _TRUSTED_BOUND * ordinary and context.instance.week is None
        is_priced &= not (self._is_small and cycles.count % _PRICED_IF_SMALL != 1)
        restarts = is_priced or self._is_small  # Without prices, a large day takes too long to rebuild from nothing.
        unfilled = self._unfilled_share([best.workers]) if self._packer.is_possible and not restarts else 0.0
        if cycles.is_interlude:
            best = self._packer.fuller(best, self.elites[0])
        elif unfilled and cycles.count == PACKING_AFTER:
            regions = worthwhile_regions(context, best.workers, walkers, rng)
            self.state.update(is_priced=False, is_packed=True, regions=regions)
            self._packer.begin(best, unfilled, work * regions)
            return self.place(best, 1)
        full = _FULL_CYCLES_FROM if context.instance.week is None else pacing.FULL_CYCLES_FROM
        longest = max(1, self.options.longest * min(1, slots / full) * slots / work)
        stretch = _STRETCH if restarts or (unfilled and cycles.count < PACKING_AFTER) else _STRETCH_IF_REHEATED
        cycles.begin(_GROWTH, longest, restarts, stretch, self.steering.plan_pooling())
        heat = self.steering.cycle_heat if is_priced else 0.0
        if self._is_small and not is_priced:
            heat = random_heat(self.day, self._unit, rng)
        if has_weekly_terms(context) and not restarts and cycles.count > 1:
            cycles.forgo_restarts()
            if not cycles.has_tried and cycles.count <= 3:
                costs = [context.best_cost, *(walker.best_cost[0] for walker in self.walkers)]
                best = pacing.most_promising(self.day, [best, *self.elites], costs, self.state["novelty"])
        is_shared = not (restarts or cycles.fresh(walkers).any())
        regions = worthwhile_regions(context, best.workers, walkers, rng) if is_shared else 1
        self.state.update(is_priced=bool(is_priced), heat=heat, regions=regions, greedily=not is_priced)
        novelty = pacing.NEW_DAY * choosing_share(context) * self._difference
        self.state.update(novelty=novelty + typical_novelty(context, best), looseness=looseness(context, best))
        self.place(best, regions if regions > 1 else walkers)

    def cooling(self, work: int) -> Cooling:
        hot, cold, is_priced = self.options.hot, self.options.cold, self.state["is_priced"]
        cycles, is_week = self.cycles, self.context.instance.week is not None
        novelty = self.state["novelty"] * (cycles.count > 1)
        if is_priced:
            top, bottom = _PRICED_HOT * hot * self.steering.lists.unit, _PRICED_COLD * cold * self.steering.lists.unit
        else:
            # A small day draws its heat.
            may_be_late = self.day.rules.soft_windows and not (self._decoder.can_hold or self._is_small)
            unit = self._unit * (_HOTTER_IF_LATE if may_be_late else self.state["looseness"])
            length = cycles.generations * self.state["regions"] / (pacing.SLOWER_TO_COOL if is_week else 1)
            share = min(1, length * work / len(self.day.slot_visit) / _WORK_TO_COOL)
            top, bottom = (hot * unit + pacing.HOT * novelty) * share, cold * unit
        warm, bottom = bottom + pacing.WARM * novelty, max(bottom, pacing.COLD * novelty)
        if not (is_priced or is_week):
            warm, bottom = _WARM * warm, _QUENCH * bottom
        premium = _PREMIUM if is_priced else math.inf
        cooling = Cooling(max(top, warm, self.state["heat"]), warm, premium, _IMPATIENCE, bottom / warm)
        return pacing.lenient(cooling) if has_weekly_terms(self.context) and self.cycles.count > 1 else cooling

    def walk(self, course: Course, rng: np.random.Generator) -> list[TimetableWalk]:
        if self.cycles.is_interlude:
            plan = self._packer.advance(course, self.state["regions"], rng)
            self.walkers[0].keep_best(-course.part[1], plan)  # Only the decoder can say what it costs.
            return []
        state, walkers, options = self.state, self.walkers, self.options
        self.heuristics.weigh(Phase(state["is_priced"], False, options), self._samples)
        reach = self._reach | {"routes": options.strings, "length": options.string_length}
        reach |= {"patience": math.inf if self._is_small else state["swing"] or math.inf}
        reach |= {"novelty": state["novelty"]}
        if has_weekly_terms(self.context):
            reach["patience"] = max(reach["patience"], pacing.LEAST_PATIENCE * state["novelty"])
        reach |= _PRICED_REACH if state["is_priced"] else {}
        greedily, unfilled = state.pop("greedily", False), self._unfilled_share([one.workers for one in walkers])
        if not (greedily or state["is_priced"]):
            self._rechainer.visit(walkers, course, state["regions"], rng)
        dice = [new_dice(rng) for _ in walkers]
        orders = [self._greedy_order(rng) if greedily else np.zeros(0, np.int64) for _ in walkers]
        regions = cut(self.context, walkers[0].workers, len(walkers), rng) if state["regions"] > 1 else None

        def begin(number: int) -> TimetableWalk:
            walker = walkers[number]
            # Decoding afresh sheds rounding drift, and makes a resumed run the same as an unbroken one.
            table = self._decoder.timetable(*self._decoder.genes(walker.workers, walker.starts))
            is_ours = self._flags(np.ones(len(self.day.visits), np.bool_), np.ones(len(self.day.workers), np.bool_))
            if regions is not None:
                fixed = np.where(regions.visits == NO_REGION, walker.starts, np.nan)
                confine(self.day, table, regions.workers == number, fixed)
                is_ours = self._flags((regions.visits == number) & ~regions.is_locked, regions.workers == number)
                # The plan is so large that its cost hardly wavers, so a generation's end is as good as its best moment.
                walker = walker._replace(workers=walker.workers.copy(), starts=walker.starts.copy())
                walker = walker._replace(best_cost=np.full(1, -np.inf))
            ground = Ground(
                table, dice[number], is_ours, reach, state["is_priced"], state["is_packed"], unfilled, orders[number]
            )
            return TimetableWalk(self.context, walker, self.heuristics.for_walker(walker.memory), course, ground)

        numbers = range(len(walkers)) if regions is None else np.setdiff1d(regions.visits, [NO_REGION]).tolist()
        walks = self.side_by_side(begin, numbers)
        if regions is not None:
            parts = {number: Schedule(*walk.walker[:2]) for number, walk in zip(numbers, walks, strict=True)}
            plan = regions.joined(self.day, Schedule(*walkers[0][:2]), parts)
            surcharges = np.array([walker.surcharges for walker in walkers])[regions.visits, range(len(plan.starts))]
            for walker in walkers:
                walker.workers[:], walker.starts[:], walker.surcharges[:] = *plan, surcharges
            costs = [walk.costs for walk in walks if walk.costs]
            cost = costs[0][0] + sum(each[-1] - each[0] for each in costs) if costs else math.inf
            if cost < walkers[0].best_cost[0]:
                walkers[0].keep_best(cost, plan)
        elif self.context.instance.week is not None and walks:
            pacing.follow_the_leader(walks, course, reach["cliff"])
        if walks:
            rise = float(np.mean([walk.swing for walk in walks])) - state["swing"]
            state["swing"] += rise * (_SWING_GAIN if state["swing"] else 1)
        return walks

    @property
    def _unit(self) -> float:
        """What choosing otherwise for one visit typically costs, terms included."""
        return self._difference + _SWING_IN_UNIT * self.state["swing"] or fallback_difference(self.day)

    def _samples(self) -> tuple[Day, Timetable, Move]:
        table, dice = self._decoder.timetable(self._decoder.eligible), new_dice(np.random.default_rng(0))
        return self.day, table, new_move(self.context, self.steering.lists, dice, np.zeros(1), np.ones(1))

    def _unfilled_share(self, plans: list[Integers]) -> float:
        """Of the slots that are not optional, and that enough workers are eligible for."""
        visits = self.day.visits
        is_wanted = (visits["is_optional"] == 0) & (self.context.shared(build_ranking).counts >= visits["team"])
        spare = self.context.shared(spare_slots) / len(self.day.slot_visit)
        return max(0.0, float(np.mean((np.array(plans) == NOBODY) & is_wanted[self.day.slot_visit])) - spare - 1e-12)

    def _flags(self, visits: Integers, workers: Integers) -> Integers:
        """What a walk may use. The decoder puts the past in, and moving it is wasted, unless there is nothing else."""
        ahead = visits & (self.day.visits["is_past"] == 0)
        return np.concatenate([(ahead if ahead.any() else visits)[self.day.slot_visit], workers])

    def _greedy_order(self, rng: np.random.Generator) -> Integers:
        """Pinned slots first, then teams, fixed days and narrow windows. Among equals, random order spreads best."""
        visits = self.day.visits[self.day.slot_visit]
        leeway = (visits["latest"] - visits["earliest"] + visits["duration"]) * rng.uniform(1, 2, len(visits))
        if self.context.instance.week is not None:  # Series by series, so that one carer can have all of each.
            series = np.array([visit.series for visit in self.context.instance.visits])[visits["position"]]
            _, firsts, own = np.unique(series, return_index=True, return_inverse=True)
            leeway = leeway[firsts][own]
        return np.lexsort((leeway, visits["choice"] >= 0, -visits["team"], -visits["pins"]))
