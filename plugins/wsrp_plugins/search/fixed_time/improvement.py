"""The improvement operator for fixed-time days: it prices the day, then anneals under those prices."""

import math

import numpy as np

from wsrp_framework import ConfigError, Context, Costs, Genes
from wsrp_framework.compiled import (
    NOBODY,
    Decoder,
    Integers,
    build_day,
    build_ranking,
    new_dice,
    schedule_of,
)
from wsrp_plugins.search.episodes import SMALL, Episodes, has_stepped_aside, random_heat, slowed, walker_count
from wsrp_plugins.search.fixed_time.annealing import Stage, Walker, anneal, fill_holes, new_walker
from wsrp_plugins.search.fixed_time.levelling import Levelling
from wsrp_plugins.search.fixed_time.routes import Routes, load, new_routes
from wsrp_plugins.search.guide import cheapest_offers
from wsrp_plugins.search.harvest import harvest
from wsrp_plugins.search.holes import closing_premiums, fade
from wsrp_plugins.search.partition import Schedule
from wsrp_plugins.search.pool import glances
from wsrp_plugins.search.steering import Steering

_KEY = "ruin_recreate."
_MOVES_PER_SLOT = 300  # Per generation, at most, so that a small day gets short ones.
_FIRST_MOVES_PER_SLOT = 20
_MOVES_BETWEEN_AIMS = 20  # For each slot. Aiming takes about as long as one.
_STAGES = 5  # Per generation. The clock is looked at between them.
_GROWTH_IF_SHORT, _LONGER_IF_SHORT = 6, 100  # Of episodes, since levelling gains most from one long one.
_EXCHANGES_PER_MOVE = 1.5  # These take about as long.
_HOT_IF_SMALL = 0.5  # The share of a small day's episodes with a random heat, which also makes holes dear.
_STRETCH = 8.0  # The last episode may be this many times as long as it would have been.
_WORK_PER_MOVE = 60  # Steps of the relaxation that take as long as one annealing move.
_PRICING_TIME = 0.3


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
    """Advance each walker by up to `moves`. When an episode ends, its plans replace the worst individuals.

    `longest` caps an episode, in moves per place. `hot` and `cold` are multiples of the guide's unit, and the
    holes' `premium` and `impatience` are multiples of the starting temperature.
    """
    if not (moves >= 1 and longest > 0 and 0 < cold <= hot and premium >= 0 and impatience >= 0):
        raise ConfigError("moves and longest must be above 0, 0 < cold <= hot, and the others 0 or more")
    search = context.shared(_Search)
    if has_stepped_aside(context, search.episodes):
        return genes.copy()
    slots, starts = len(search.day.slot_visit), search.day.visits["earliest"]
    moves = slowed(context, min(moves, _MOVES_PER_SLOT * slots))
    if search.episodes.count == 0:  # The first plan is wanted at once, to price the day.
        moves = min(moves, _FIRST_MOVES_PER_SLOT * slots)
    search.episodes.note_progress()
    if search.episodes.is_over:
        search.steering.price_if_worthwhile(_WORK_PER_MOVE, _PRICING_TIME)
        reserve = search.steering.plan_pooling()
        is_short = search.steering.unavoidable and slots > SMALL
        growth, longer = (_GROWTH_IF_SHORT, _LONGER_IF_SHORT) if is_short else (2, min(1, slots / SMALL))
        search.episodes.begin(growth, max(1, longer * longest * slots / moves), True, _STRETCH, reserve)
        search.place_walkers(schedule_of(context, genes[costs.argmin()])[0], walker_count(context, walkers), rng)

    unit, (start, end) = search.steering.guide.unit, search.episodes.next_slice()
    top = max(hot * unit, context.memory[_KEY + "heat"])
    stages = [
        Stage(
            moves=-(-moves // _STAGES),
            temperature=top * (cold * unit / top) ** position,
            premium=premium * top * 2**position,
            impatience=impatience * top,
        )
        for position in np.linspace(start, end, _STAGES + 1)[1:].tolist()
    ]
    plans = search.advance(stages, (start, end), rng)
    if not (search.episodes.is_over or context.should_stop()):
        return genes.copy()
    return harvest(context, search.episodes, search.steering, genes, costs, [Schedule(plan, starts) for plan in plans])


class _Search:
    def __init__(self, context: Context) -> None:
        if not context.instance.is_fixed_time:
            raise ConfigError("it only works on fixed-time days; with windows or a lateness weight use encoding=order")
        self._context, self._memory = context, context.memory
        self.day, self._ranking = context.shared(build_day), context.shared(build_ranking)
        self.episodes = Episodes(context, _KEY + "episodes")
        self.steering = Steering(context, _KEY, self.episodes, cheapest_offers)
        self._levelling = Levelling(context, _KEY, self.steering)
        self._routes: list[Routes] = []

    def place_walkers(self, best: Integers, count: int, rng: np.random.Generator) -> None:
        plans = np.tile(best, (count, 1))
        plans[self.episodes.fresh(count)] = NOBODY
        self._memory[_KEY + "plans"] = plans
        self._memory[_KEY + "surcharges"] = np.zeros((count, len(self.day.visits)))
        self._memory[_KEY + "heat"] = self.steering.episode_heat
        if len(best) <= SMALL and not self.episodes.is_opening and rng.random() < _HOT_IF_SMALL:
            self._memory[_KEY + "heat"] = random_heat(self.day, self.steering.guide.unit, rng)
        self._levelling.begin_episode(count)

    def advance(self, stages: list[Stage], part: tuple[float, float], rng: np.random.Generator) -> Integers:
        """Run every walker through the stages. Returns their plans, which are complete if the episode is over."""
        day, context = self.day, self._context
        plans, surcharges = self._memory[_KEY + "plans"], self._memory[_KEY + "surcharges"]
        self._routes += [new_routes(day, None) for _ in plans[len(self._routes) :]]
        slots, closing = plans.shape[1], self.episodes.is_over
        dice = [new_dice(rng) for _ in plans]

        looks = glances(part, len(stages)) if self.steering.is_pooling else set()

        def walk(number: int) -> list[Schedule]:
            seen: list[Schedule] = []
            routes = self._routes[number]._replace(ledger=context.shared(Decoder).new_ledger())
            walker = new_walker(day, routes, dice[number], surcharges[number])
            load(day, walker.routes, plans[number])
            plan = walker.routes.nodes["worker"][:slots]
            if self._levelling.has(number):
                moves = int(_EXCHANGES_PER_MOVE * sum(stage.moves for stage in stages))
                self._levelling.advance(number, walker, moves, part)
                plan = self._levelling.outcome(number, plan) if closing or context.should_stop() else plan
            else:
                seen = self._anneal(walker, stages, looks, closing)
            plans[number] = plan
            return seen

        self.steering.pool.add([plan for seen in context.map(walk, range(len(plans))) for plan in seen])
        self.steering.count_moves(len(plans) * sum(stage.moves for stage in stages))
        return plans  # type: ignore[no-any-return]

    def _anneal(self, walker: Walker, stages: list[Stage], looks: set[int], closing: bool) -> list[Schedule]:
        """Returns its plan after each of the stages in `looks`."""
        day, ranking, guide, context = self.day, self._ranking, self.steering.guide, self._context
        nodes, slots, seen = walker.routes.nodes, len(day.slot_visit), []
        draws, focus, unaimed = np.arange(slots), self.steering.focus, math.inf
        for number, stage in enumerate(stages):
            if context.should_stop():
                break
            if focus is not None and unaimed >= _MOVES_BETWEEN_AIMS * slots:
                costs = np.bincount(nodes["worker"] - NOBODY, nodes["flat"] + nodes["money"])[1:].astype(np.float64)
                draws, unaimed = focus.draws(nodes["worker"][:slots], costs), 0
            anneal(day, ranking, guide, walker, stage, draws)
            fade(walker.holes, stage.moves)
            unaimed += stage.moves
            if number in looks:
                seen.append(Schedule(nodes["worker"][:slots].copy(), day.visits["earliest"]))
        if closing or context.should_stop():
            moves = min(stages[-1].moves // 2, 10 * slots)
            last = stages[-1]._replace(moves=moves, temperature=stages[-1].temperature / 3)
            for premium in closing_premiums(last.premium):
                anneal(day, ranking, guide, walker, last._replace(premium=premium), draws)
            fill_holes(day, ranking, walker.routes)
        return seen
