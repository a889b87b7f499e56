"""The improvement operator for fixed-time days: it prices the day, then anneals under those prices."""

import math
from typing import Any

import numpy as np

from wsrp_framework import ConfigError, Context, Costs, Genes
from wsrp_framework.compiled import (
    NOBODY,
    Decoder,
    Integers,
    Records,
    build_ranking,
    individual_of,
    new_dice,
    schedule_of,
)
from wsrp_plugins.search.bound.pricing import Pricing
from wsrp_plugins.search.episodes import Episodes, has_stepped_aside, slowed, walker_count, with_worst_replaced
from wsrp_plugins.search.fixed_time.annealing import Stage, Walker, anneal, fill_holes, new_walker
from wsrp_plugins.search.fixed_time.guide import Guide, build_guide, cheapest_offers
from wsrp_plugins.search.fixed_time.partition import best_mixture, fixed_time_day
from wsrp_plugins.search.fixed_time.routes import load

_KEY = "ruin_recreate."
_MOVES_PER_SLOT = 300  # Per generation, at most, so that a small day gets short ones.
_HEAT_PER_GAP = 15
_STAGES = 5  # Per generation. The clock is looked at between them.
_SURCHARGE_LIFE = 750  # Moves per slot over which a surcharge fades.
_PRICING_SHARE = 0.3  # Of the time left, the most that one round of pricing may take.
_PRICING_ITERATIONS = 900
_WORK_PER_MOVE = 60  # Steps of the relaxation that take as long as one annealing move.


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
    best = schedule_of(context, genes[costs.argmin()])[0]
    search.episodes.note_progress(typical=not context.memory.pop(_KEY + "priced", False))
    if search.episodes.is_over:
        search.price_if_worthwhile()
        search.episodes.begin(1, 2, max(1, longest * slots / moves))
        search.place_walkers(best, walker_count(context, walkers))

    unit, (start, end) = search.guide.unit, search.episodes.next_slice()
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
    plans = search.advance(stages, rng)
    if not (search.episodes.is_over or context.should_stop()):
        return genes.copy()
    for plan in plans:
        best = best_mixture(context, best, plan)[0]
    return with_worst_replaced(genes, costs, (individual_of(context, plan, starts) for plan in [best, *plans]))


class _Search:
    def __init__(self, context: Context) -> None:
        self._context, self._memory = context, context.memory
        self.day, self._ranking = fixed_time_day(context), context.shared(build_ranking)
        self.episodes = Episodes(context, _KEY + "episodes")
        self._pricing = Pricing(context, context.memory)
        self._walkers: list[Walker] = []
        self._tally: dict[str, Any] = context.memory.setdefault(_KEY + "tally", {"moves": 0, "idle_rounds": 0})
        if _KEY + "first" not in context.memory:
            self._keep_guide(cheapest_offers(self._ranking))

    @property
    def guide(self) -> Guide:
        return Guide(*(self._memory[_KEY + name] for name in Guide._fields))

    def price_if_worthwhile(self) -> None:
        """Price after the first short episode, and again while that raises the bound and takes little of the work."""
        context, pricing, tally = self._context, self._pricing, self._tally
        overdue = pricing.relaxation.work <= 0.3 * _WORK_PER_MOVE * tally["moves"]
        if self.episodes.count == 0 or tally["idle_rounds"] >= 2 or not overdue:
            return
        before, reserve = pricing.bound, (1 - _PRICING_SHARE) * context.seconds_left
        pricing.ascend(
            context.best_cost,
            _PRICING_ITERATIONS,
            lambda: context.should_stop() or context.seconds_left < reserve,
        )
        context.prove(pricing.bound)
        gained = pricing.bound - before > 0.03 * (context.best_cost - before) or before == -math.inf
        tally["idle_rounds"] = 0 if gained else tally["idle_rounds"] + 1
        if (offers := pricing.relaxation.regrets(pricing.prices, 2 * pricing.scale)) is not None:
            self._keep_guide(offers, self._heat() if self.episodes.count > 1 else 0.0)
        self._memory[_KEY + "priced"] = True

    def place_walkers(self, best: Integers, count: int) -> None:
        """Half begin from the best plan. The rest begin empty: a plan seldom gives up a penalty it has settled on."""
        plans = np.tile(best, (count, 1))
        plans[self.episodes.count % 2 :: 2] = NOBODY
        self._memory[_KEY + "plans"] = plans
        self._memory[_KEY + "surcharges"] = np.zeros((count, len(self.day.visits)))
        self._memory[_KEY + "heat"] = self._heat() if self.episodes.count > 2 else 0.0

    def _heat(self) -> float:
        """A plan that stays far from its bound needs more heat than the regrets suggest."""
        gap = self._context.best_cost - self._pricing.bound
        return _HEAT_PER_GAP * gap / len(self.day.slot_visit) if math.isfinite(gap) else 0.0

    def advance(self, stages: list[Stage], rng: np.random.Generator) -> Integers:
        """Run every walker through the stages. Returns their plans, which are complete if the episode is over."""
        day, ranking, guide, context = self.day, self._ranking, self.guide, self._context
        plans, surcharges = self._memory[_KEY + "plans"], self._memory[_KEY + "surcharges"]
        self._walkers += [new_walker(day, None) for _ in range(len(plans) - len(self._walkers))]
        slots, closing = plans.shape[1], self.episodes.is_over
        dice = [new_dice(rng) for _ in plans]

        def walk(number: int) -> None:
            walker = self._walkers[number]._replace(dice=dice[number], surcharges=surcharges[number])
            walker = walker._replace(routes=walker.routes._replace(ledger=context.shared(Decoder).new_ledger()))
            load(day, walker.routes, plans[number])
            for stage in stages:
                if not context.should_stop():
                    anneal(day, ranking, guide, walker, stage)
                    walker.surcharges[:] *= math.exp(-stage.moves / (_SURCHARGE_LIFE * slots))
            if closing or context.should_stop():
                # Holes get dearer by steps, so that each is closed in the cheapest way that is still open.
                last = stages[-1]._replace(
                    moves=min(stages[-1].moves // 2, 10 * slots), temperature=stages[-1].temperature / 3
                )
                for premium in (3 * last.premium, 15 * last.premium, math.inf):
                    anneal(day, ranking, guide, walker, last._replace(premium=premium))
                fill_holes(day, ranking, walker.routes)
            plans[number] = walker.routes.nodes["worker"][:slots]

        context.map(walk, range(len(plans)))
        self._tally["moves"] += len(plans) * sum(stage.moves for stage in stages)
        return plans  # type: ignore[no-any-return]

    def _keep_guide(self, offers: Records, reach: float = 0.0) -> None:
        guide = build_guide(self.day, self._ranking, offers, self._pricing.prices, self._pricing.scale, reach)
        self._memory.update({_KEY + name: value for name, value in guide._asdict().items()})
