"""The improvement operator for days with windows and links."""

from typing import cast

import numpy as np

from wsrp_framework import ConfigError, Context, Costs, Genes
from wsrp_framework.compiled.costs import TERMS, journey
from wsrp_framework.compiled.day import Day, Floats, Integers
from wsrp_framework.compiled.dice import new_dice
from wsrp_framework.compiled.jit import kernel
from wsrp_framework.compiled.neighbours import nearest_visits
from wsrp_framework.compiled.ranking import Ranking, flat_spread
from wsrp_framework.compiled.timetable import new_timetable, schedule
from wsrp_plugins.genetic.encoding.order import OrderEncoding
from wsrp_plugins.search.episodes import Episodes, walker_count, with_worst_replaced
from wsrp_plugins.search.windows.annealing import Best, Stage, anneal
from wsrp_plugins.search.windows.ruin import Bench, new_bench

_KEY = "string_removal."
_STAGES = 6  # Per generation. The clock is looked at between them.
_WORK_PER_SLOT = 200  # Per generation, at most, so that a small day gets short ones.
_GROWTH = 4
_NEARBY_VISITS = 12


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
    """Advance each walker by up to `insertions`. Their best plans replace the worst individuals.

    `longest` caps an episode, in insertions per place. `hot` and `cold` are multiples of the day's typical cost of
    a different choice. A move removes up to `strings` strings, except for the shares that trade part of the day
    between two workers, or force one visit on to a worker.
    """
    if min(insertions, strings, string_length) < 1 or longest <= 0 or not 0 < cold <= hot:
        raise ConfigError("insertions, strings, string_length and longest must be above 0, and 0 < cold <= hot")
    search, memory = context.shared(_Search), context.memory
    episodes, slots = search.episodes, len(search.day.slot_visit)
    insertions = min(insertions, _WORK_PER_SLOT * slots)
    episodes.note_progress()
    if episodes.is_over:
        episodes.begin(1, _GROWTH, max(1, longest * slots / insertions))
        # One walker sets out from the best plan, and the others from whatever the GA has bred.
        rows = [costs.argmin(), *rng.integers(len(costs), size=walker_count(context, walkers) - 1)]
        memory[_KEY + "current"], memory[_KEY + "best"] = genes[rows], genes[rows]
        memory[_KEY + "best_costs"] = np.full(len(rows), np.inf)

    temperatures = search.unit * hot * (cold / hot) ** np.linspace(*episodes.next_slice(), _STAGES + 1)[1:]
    mix = (strings, string_length, trade_share, force_share)
    gained = search.advance([Stage(-(-insertions // _STAGES), heat, *mix) for heat in temperatures.tolist()], rng)

    ranked_bests = memory[_KEY + "best"][memory[_KEY + "best_costs"].argsort(kind="stable")]
    if episodes.is_over:
        newcomers = ranked_bests
    else:  # While it is hot, a walker's plans would only push better ones out of the population.
        newcomers = ranked_bests[: int(gained and context.evaluate(ranked_bests[:1])[0] < costs.min())]
    return with_worst_replaced(genes, costs, newcomers)


class _Search:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._encoding = cast(OrderEncoding, context.encoding)
        self.day, self._ranking = self._encoding.day, self._encoding.ranking
        self.episodes = Episodes(context, _KEY + "episodes")
        self._nearest = context.shared(nearest_visits)
        self._benches: list[Bench] = []
        differences = np.zeros(len(self.day.visits))
        _typical_differences(self.day, self._ranking, self._nearest, differences)
        rules = self.day.rules
        lateness = (rules.lateness + rules.max_lateness) * float(np.median(self.day.visits["duration"])) / 10
        self.unit = float(np.median(differences)) or lateness or max(1e-3 * rules.unassigned, 1e-6)

    def advance(self, stages: list[Stage], rng: np.random.Generator) -> bool:
        """Run every walker through the stages. Returns whether any beat its best of the episode."""
        context, encoding, day = self._context, self._encoding, self.day
        current, bests, best_costs = (context.memory[_KEY + name] for name in ("current", "best", "best_costs"))
        self._benches += [new_bench(day, self._nearest) for _ in current[len(self._benches) :]]
        dice = [new_dice(rng) for _ in current]

        def walk(number: int) -> bool:
            # Decoding afresh sheds rounding drift, and makes a resumed run the same as an unbroken one.
            table, bench = new_timetable(day), self._benches[number]._replace(dice=dice[number])
            encoding.decode_rows(table, current[number : number + 1], np.zeros(1, np.int64), np.zeros((1, len(TERMS))))
            best = Best(best_costs[number : number + 1].copy(), *schedule(day, table))
            for stage in stages:
                if not context.should_stop():
                    anneal(day, self._ranking, table, bench, best, stage)
            current[number] = encoding.individual(*schedule(day, table))
            gained = bool(best.cost[0] < best_costs[number])
            if gained:
                bests[number], best_costs[number] = (
                    encoding.individual(best.workers, best.starts),
                    best.cost[0],
                )
            return gained

        return any(context.map(walk, range(len(current))))


@kernel
def _typical_differences(day: Day, ranking: Ranking, nearest: Integers, differences: Floats) -> None:
    for number in range(len(day.visits)):
        money = 0.0
        for other in nearest[number, 1 : 1 + _NEARBY_VISITS]:
            money += journey(day, day.visits[number].place, day.visits[other].place)[1]
        near = max(1, min(_NEARBY_VISITS, nearest.shape[1] - 1))
        differences[number] = day.rules.cost * money / near + flat_spread(day, ranking, number)[0] / 2
