"""The improvement operator for days with windows: a greedy plan, then annealing, under prices if they are good."""

import math

import numpy as np

from wsrp_framework import ConfigError, Context, Costs, Genes
from wsrp_framework.compiled import (
    Decoder,
    build_day,
    individual_of,
    schedule_of,
)
from wsrp_plugins.search.episodes import (
    SMALL,
    Episodes,
    has_stepped_aside,
    random_heat,
    slowed,
    walker_count,
    with_worst_replaced,
)
from wsrp_plugins.search.guide import solo_offers
from wsrp_plugins.search.harvest import harvest
from wsrp_plugins.search.holes import HOLE_FIRST
from wsrp_plugins.search.lns.annealing import Mix, Rescue, Stage
from wsrp_plugins.search.lns.recreate import SHORTLIST, Reach
from wsrp_plugins.search.lns.regions import worthwhile_regions
from wsrp_plugins.search.lns.survey import fallback_difference, typical_difference, unpriced_reach
from wsrp_plugins.search.lns.walkers import Walkers
from wsrp_plugins.search.lns.walking import Course
from wsrp_plugins.search.partition import Schedule
from wsrp_plugins.search.pool import glances
from wsrp_plugins.search.steering import Steering

_KEY = "string_removal."
_STAGES = 6  # Per generation. The clock is looked at between them.
_GROWTH = 4
_WORK_PER_INSERTION = 150  # Steps of the relaxation that take as long.
_PRICING_TIME = 0.4

# Sizes, in places. A large day gets long generations, so that they outweigh the GA's work, and a small one short ones.
_FULL_EPISODES_FROM, _LARGE = 200, 800
_MOST_WORK_PER_PLACE = 400
_WORK_TO_COOL = 300  # Per place. An episode with less starts cooler, since it could not mend what the heat undid.

# An episode that only reheats the last one's plan keeps little of it, so those before the final one are short.
_STRETCH, _STRETCH_IF_REHEATED = 3.0, 20.0

_TRUSTED_BOUND = 0.9  # Of the plan's ordinary costs. Prices that account for less would only mislead.
_PRICED_SCALE = 4  # Of a generation's insertions, which are that much quicker with a shortlist.
_PRICED_IF_SMALL = 3  # One episode in this many, since prices know nothing of links and teams' common starts.
_PRICED_MIX = Mix(force=0.7, trade=0.05, splice=0.0, shake=0.01, nearest=0.02, delay=0.0, strings=2, longest=3)
_PRICED_HOT, _PRICED_COLD = 0.85, 5.0  # Factors on `hot` and `cold`, since a regret is a finer unit than a journey.
_PREMIUM, _IMPATIENCE = 1.5, 0.04  # Of a hole, in units of the first temperature.
_SPLICE_SHARE, _NEAREST_SHARE, _DELAY_SHARE, _MOST_SHAKES = 0.2, 0.05, 0.15, 0.2
_SWING_IN_UNIT = 0.5
_HOTTER_IF_LATE = 1.75  # Where visits may be late, a move also makes later ones later, which a journey's cost omits.

_PRICED_RESCUE = Rescue(HOLE_FIRST, chain=0.0, beside=0.0, force=0.0, heat=0.0, stamina=math.inf)
_RESCUE = Rescue(0.7, chain=0.8, beside=0.4, force=0.5, heat=0.25, stamina=math.inf)  # At most.
_RESCUE_COOLS, _RESCUE_ENDS = 0.5, 0.75  # Parts of an episode.
_STAMINA = 300  # Tries.
_RESCUE_PER_HOLE = 40  # A place that should be filled gets this many times a filled one's share of the moves.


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

    `longest` caps an episode, in insertions per place. `hot` and `cold` are multiples of the day's typical cost of
    a different choice. A move removes up to `strings` strings, except for the shares that trade part of the day
    between two workers, or force one visit on to a worker.
    """
    if min(insertions, strings, string_length) < 1 or longest <= 0 or not 0 < cold <= hot:
        raise ConfigError("insertions, strings, string_length and longest must be above 0, and 0 < cold <= hot")
    search = context.shared(_Search)
    episodes, steering, slots = search.episodes, search.steering, len(search.day.slot_visit)
    if has_stepped_aside(context, episodes):
        return genes.copy()
    # The first, greedy plan is wanted at once, for its own sake and to price the day.
    scale = max(_PRICED_SCALE if search.is_priced else 1, slots / _LARGE / (1 if episodes.count else 10))
    insertions = slowed(context, min(int(insertions * scale), _MOST_WORK_PER_PLACE * slots))
    episodes.note_progress()
    if episodes.is_over or not search.walkers.are_placed:  # An older checkpoint keeps its walkers in another form.
        steering.price_if_worthwhile(_WORK_PER_INSERTION, _PRICING_TIME)
        generations = longest * min(1, slots / _FULL_EPISODES_FROM) * slots / insertions
        search.begin_episode(genes[costs.argmin()], walker_count(context, walkers), max(1, generations), rng)

    can_hold = context.shared(Decoder).can_hold
    if search.is_priced:
        mix, unit = _PRICED_MIX, steering.guide.unit
        top, bottom = _PRICED_HOT * hot * unit, _PRICED_COLD * cold * unit
    else:
        shakes = min(_MOST_SHAKES, 1 / slots)
        mix = Mix(force_share, trade_share, _SPLICE_SHARE, shakes, _NEAREST_SHARE, 0.0, strings, string_length)
        may_be_late = search.day.rules.soft_windows and not can_hold and slots > SMALL  # A small day draws its heat.
        unit = search.unit * (_HOTTER_IF_LATE if may_be_late else 1)
        top, bottom = hot * unit * min(1, episodes.generations * insertions / slots / _WORK_TO_COOL), cold * unit
    mix = mix._replace(delay=_DELAY_SHARE * can_hold)
    top, stages = max(top, bottom, context.memory[_KEY + "heat"]), []
    part = episodes.next_slice()
    for position in np.linspace(*part, _STAGES + 1)[1:].tolist():
        work, temperature = -(-insertions // _STAGES), top * (bottom / top) ** position
        stages.append(
            Stage(work, temperature, _IMPATIENCE * top, mix, search.rescue(position, top), search.reach(position, top))
        )
    focus = steering.focus if search.is_priced else None
    looks = glances(part, _STAGES) if steering.is_pooling else set()
    gained, seen = search.walkers.advance(Course(steering.guide, focus, stages, looks, episodes.is_over), rng)
    steering.pool.add(seen)
    steering.count_moves(search.walkers.count * insertions)

    if episodes.is_over or context.should_stop():
        return harvest(context, episodes, steering, genes, costs, search.walkers.bests())
    # While it is hot, a walker's plans would only push better ones out of the population.
    newcomers = [individual_of(context, *search.walkers.best())] if gained else []
    better = [newcomer for newcomer in newcomers if context.evaluate(newcomer[np.newaxis])[0] < costs.min()]
    return with_worst_replaced(genes, costs, better)


class _Search:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.day = context.shared(build_day)
        self.episodes = Episodes(context, _KEY + "episodes")
        self.steering = Steering(context, _KEY, self.episodes, solo_offers)
        self.walkers = Walkers(context, _KEY)
        self._reach, self._unit = unpriced_reach(context), typical_difference(context)

    @property
    def unit(self) -> float:
        """What choosing otherwise for one visit typically costs, terms included."""
        return self._unit + _SWING_IN_UNIT * self.walkers.swing or fallback_difference(self.day)

    def reach(self, position: float, top: float) -> Reach:
        """At this part of an episode that began at the temperature `top`."""
        is_small = len(self.day.slot_visit) <= SMALL
        reach = self._reach._replace(patience=math.inf if is_small else self.walkers.swing or math.inf)
        return reach._replace(scope=SHORTLIST, premium=_PREMIUM * top * 2**position) if self.is_priced else reach

    def rescue(self, position: float, top: float) -> Rescue:
        if self.is_priced:
            return _PRICED_RESCUE
        share = _RESCUE_PER_HOLE * self.walkers.unfilled_share
        rescue = _RESCUE._replace(stamina=_STAMINA * _IMPATIENCE * top)
        if position >= _RESCUE_ENDS or share == 0:
            return rescue._replace(share=min(max(share, HOLE_FIRST / 4), HOLE_FIRST), heat=0.0)
        warmth = min(1.0, (_RESCUE_ENDS - position) / (_RESCUE_ENDS - _RESCUE_COOLS))
        return rescue._replace(share=min(share, _RESCUE.share), heat=_RESCUE.heat * warmth)

    @property
    def is_priced(self) -> bool:
        """Whether this episode is steered by prices."""
        return bool(self._context.memory.get(_KEY + "is_priced"))

    def begin_episode(self, best: Genes, walkers: int, longest: float, rng: np.random.Generator) -> None:
        context, episodes = self._context, self.episodes
        is_small, bound = len(self.day.slot_visit) <= SMALL, self.steering.bound
        ordinary = context.best_cost - (0.0 if self.day.rules.soft_windows else context.penalties)
        is_priced = bound >= _TRUSTED_BOUND * ordinary and not (is_small and episodes.count % _PRICED_IF_SMALL != 1)
        # Without prices, a large day takes too long to rebuild from nothing.
        restarts, reserve = is_priced or is_small, self.steering.plan_pooling()
        stretch = _STRETCH if restarts else _STRETCH_IF_REHEATED
        episodes.begin(_GROWTH, longest, restarts, stretch, reserve)
        heat = self.steering.episode_heat if is_priced else 0.0
        if is_small and not is_priced:
            heat = random_heat(self.day, self.unit, rng)
        context.memory[_KEY + "is_priced"], context.memory[_KEY + "heat"] = bool(is_priced), heat
        plan = Schedule(*schedule_of(context, best))
        fresh = episodes.fresh(walkers)
        regions = 1 if restarts or fresh.any() else worthwhile_regions(context, plan.workers, walkers, rng)
        plans = [None if is_fresh else plan for is_fresh in fresh[: 1 if regions > 1 else None]]
        self.walkers.place(plans, not self.is_priced, regions)
