"""The improvement operator for fixed-time days: it prices the day, then anneals under those prices."""

from dataclasses import dataclass

import numpy as np

from wsrp_framework import ConfigError, Context, Costs, Genes
from wsrp_framework.compiled import Decoder, new_dice
from wsrp_plugins.search.candidates import cheapest_flat
from wsrp_plugins.search.cycles import SMALL, random_heat
from wsrp_plugins.search.driver import Cooling, Driver, Options, Profile
from wsrp_plugins.search.fixed_time.annealing import MOVES, new_move
from wsrp_plugins.search.fixed_time.levelling import Levelling
from wsrp_plugins.search.fixed_time.routes import Routes, load, new_routes
from wsrp_plugins.search.fixed_time.walking import RoutesWalk
from wsrp_plugins.search.partition import Schedule
from wsrp_plugins.search.walkers import Course

_MOVES_PER_SLOT = 300  # Per generation, at most, so that a small day gets short ones.
_FIRST_MOVES_PER_SLOT = 20  # The first plan is wanted at once, to price the day.
_GROWTH_IF_SHORT, _LONGER_IF_SHORT = 6, 100  # Of cycles, since levelling gains most from one long one.
_HOT_IF_SMALL = 0.5  # The share of a small day's cycles with a random heat, which also makes unassigned slots dear.
_STRETCH = 8.0  # The last cycle may be this many times as long as it would have been.
_MARKUPS = "ruin_recreate.markups"


@dataclass(frozen=True)
class _Options(Options):
    premium: float
    impatience: float


def ruin_recreate(
    genes: Genes,
    costs: Costs,
    context: Context,
    rng: np.random.Generator,
    *,
    walkers: int | None = None,
    moves: int = 100_000,
    longest: float = 4000.0,
    hot: float = 1.3,
    cold: float = 0.1,
    premium: float = 1.5,
    impatience: float = 0.04,
) -> Genes:
    """Advance each walker by up to `moves`. When a cycle ends, its plans replace the worst individuals.

    `longest` caps a cycle, in moves per slot. `hot` and `cold` are multiples of the day's typical regret, and an
    unassigned slot's `premium` and `impatience` are multiples of the starting temperature.
    """
    if not (moves >= 1 and longest > 0 and 0 < cold <= hot and 0 <= premium < np.inf and impatience >= 0):
        raise ConfigError("moves and longest must be above 0, 0 < cold <= hot, and the others 0 or more")
    if context.instance.week or not context.instance.is_fixed_time:
        raise ConfigError("it only works on fixed-time days; with windows, lateness or a week use encoding=order")
    options = _Options(walkers, moves, longest, hot, cold, premium, impatience)
    return context.shared(FixedTimeSearch).improve(genes, costs, rng, options)


class FixedTimeSearch(Driver[_Options]):
    profile = Profile(
        "ruin_recreate.", 5, pricing_steps=60, pricing_time=0.3, first_candidates=cheapest_flat, moves=MOVES
    )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._routes: list[Routes] = []

    def work(self) -> int:
        most = _MOVES_PER_SLOT if self.cycles.count else _FIRST_MOVES_PER_SLOT
        return min(self.options.work, most * len(self.day.slot_visit))

    def begin_cycle(self, best: Schedule, walkers: int, work: int, rng: np.random.Generator) -> None:
        cycles, steering, slots = self.cycles, self.steering, len(self.day.slot_visit)
        is_short = steering.unavoidable and slots > SMALL
        growth, longer = (_GROWTH_IF_SHORT, _LONGER_IF_SHORT) if is_short else (2, min(1, slots / SMALL))
        longest = max(1, longer * self.options.longest * slots / work)
        cycles.begin(growth, longest, True, _STRETCH, steering.plan_pooling())
        is_hot = slots <= SMALL and not cycles.is_opening and rng.random() < _HOT_IF_SMALL
        self.state["heat"] = random_heat(self.day, steering.lists.unit, rng) if is_hot else steering.cycle_heat
        self.place(best, walkers)
        # Every other walker levels, if the day is short of hours. Which kind does better is not known beforehand.
        levellers = (walkers + 1) // 2 if steering.unavoidable else 0
        self.context.memory[_MARKUPS] = np.zeros((levellers, len(self.day.workers) + 1))

    def cooling(self, work: int) -> Cooling:
        options, unit = self.options, self.steering.lists.unit
        top = max(options.hot * unit, self.state["heat"])
        return Cooling(top, options.cold * unit, options.premium, options.impatience)

    def walk(self, course: Course, rng: np.random.Generator) -> list[RoutesWalk]:
        context, walkers, markups = self.context, self.walkers, self.context.memory[_MARKUPS]
        self._routes += [new_routes(self.day, None) for _ in walkers[len(self._routes) :]]
        dice = [new_dice(rng) for _ in walkers]

        def begin(number: int) -> RoutesWalk:
            walker, routes = walkers[number], self._routes[number]._replace(ledger=context.shared(Decoder).new_ledger())
            load(self.day, routes, walker.workers)
            move = new_move(context, routes, course.lists, dice[number], walker.surcharges)
            given = context, walker, self.heuristics.for_walker(walker.memory), course, move
            if number % 2 == 0 and len(markups):
                return Levelling(*given, self.steering, markups[number // 2])
            return RoutesWalk(*given)

        return self.side_by_side(begin, range(len(walkers)))
