"""The improvement operator for days with windows and links."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wsrp_framework import ConfigError, Context, Costs, Genes
from wsrp_framework.compiled import (
    Day,
    Decoder,
    Floats,
    Integers,
    Ranking,
    build_day,
    build_ranking,
    flat_spread,
    individual_of,
    journey,
    kernel,
    nearest_visits,
    new_dice,
    schedule_of,
)
from wsrp_plugins.search.episodes import Episodes, has_stepped_aside, slowed, walker_count, with_worst_replaced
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
    insertions = slowed(context, min(insertions, _WORK_PER_SLOT * slots))
    episodes.note_progress()
    if has_stepped_aside(context, episodes):
        return genes.copy()
    if episodes.is_over or _KEY + "workers" not in memory:  # An older checkpoint keeps its walkers in another form.
        episodes.begin(1, _GROWTH, max(1, longest * slots / insertions))
        # One walker sets out from the best plan, and the others from whatever the GA has bred.
        rows = [costs.argmin(), *rng.integers(len(costs), size=walker_count(context, walkers) - 1)]
        search.place_walkers([schedule_of(context, genes[row]) for row in rows])

    temperatures = search.unit * hot * (cold / hot) ** np.linspace(*episodes.next_slice(), _STAGES + 1)[1:]
    mix = (strings, string_length, trade_share, force_share)
    gained = search.advance([Stage(-(-insertions // _STAGES), heat, *mix) for heat in temperatures.tolist()], rng)

    if episodes.is_over:
        return with_worst_replaced(genes, costs, search.bests())
    # While it is hot, a walker's plans would only push better ones out of the population.
    newcomers = [next(search.bests())] if gained else []
    better = [newcomer for newcomer in newcomers if context.evaluate(newcomer[np.newaxis])[0] < costs.min()]
    return with_worst_replaced(genes, costs, better)


class _Search:
    def __init__(self, context: Context) -> None:
        self._context, self._decoder = context, context.shared(Decoder)
        self.day, self._ranking = context.shared(build_day), context.shared(build_ranking)
        self.episodes = Episodes(context, _KEY + "episodes")
        self._nearest = context.shared(nearest_visits)
        self._benches: list[Bench] = []
        differences = np.zeros(len(self.day.visits))
        _typical_differences(self.day, self._ranking, self._nearest, differences)
        rules = self.day.rules
        lateness = (rules.lateness + rules.max_lateness) * float(np.median(self.day.visits["duration"])) / 10
        self.unit = float(np.median(differences)) or lateness or max(1e-3 * rules.unassigned, 1e-6)

    def place_walkers(self, schedules: list[tuple[Integers, Floats]]) -> None:
        memory = self._context.memory
        for name, rows in zip(("workers", "starts"), zip(*schedules, strict=True), strict=True):
            memory[_KEY + name], memory[f"{_KEY}best_{name}"] = np.array(rows), np.array(rows)
        memory[_KEY + "best_costs"] = np.full(len(schedules), np.inf)

    def bests(self) -> Iterator[Genes]:
        """Each walker's best plan of the episode, the cheapest first."""
        costs, workers, starts = self._kept("best_costs", "best_workers", "best_starts")
        return (individual_of(self._context, workers[row], starts[row]) for row in costs.argsort(kind="stable"))

    def advance(self, stages: list[Stage], rng: np.random.Generator) -> bool:
        """Run every walker through the stages. Returns whether any beat its best of the episode."""
        context, decoder, day = self._context, self._decoder, self.day
        workers, starts = self._kept("workers", "starts")
        best_costs, best_workers, best_starts = self._kept("best_costs", "best_workers", "best_starts")
        self._benches += [new_bench(day, self._nearest) for _ in workers[len(self._benches) :]]
        dice, before = [new_dice(rng) for _ in workers], best_costs.copy()

        def walk(number: int) -> None:
            # Decoding afresh sheds rounding drift, and makes a resumed run the same as an unbroken one.
            table = decoder.timetable(*decoder.genes(workers[number], starts[number]))
            bench = self._benches[number]._replace(dice=dice[number])
            best = Best(best_costs[number : number + 1].copy(), best_workers[number], best_starts[number])
            for stage in stages:
                if not context.should_stop():
                    anneal(day, self._ranking, table, bench, best, stage)
            (workers[number], starts[number]), best_costs[number] = decoder.read(table), best.cost[0]

        context.map(walk, range(len(workers)))
        return bool((best_costs < before).any())

    def _kept(self, *names: str) -> list[Any]:
        return [self._context.memory[_KEY + name] for name in names]


@kernel
def _typical_differences(day: Day, ranking: Ranking, nearest: Integers, differences: Floats) -> None:
    for number in range(len(day.visits)):
        money = 0.0
        for other in nearest[number, 1 : 1 + _NEARBY_VISITS]:
            money += journey(day, day.visits[number].place, day.visits[other].place)[1]
        near = max(1, min(_NEARBY_VISITS, nearest.shape[1] - 1))
        differences[number] = day.rules.cost * money / near + flat_spread(day, ranking, number)[0] / 2
