"""The generation loop."""

import copy
from collections.abc import Callable

import numpy as np

from wsrp_framework.base.arrays import Costs, frozen
from wsrp_framework.contract.search import Search
from wsrp_framework.contract.types import Controls, Feedback, Offspring
from wsrp_framework.engine.context import RunContext
from wsrp_framework.engine.genetic.diversity import Diversity
from wsrp_framework.engine.genetic.operators import Operators
from wsrp_framework.engine.genetic.population import Population, breed, improve, resize
from wsrp_framework.engine.genetic.state import DIVERSITY_HISTORY, State
from wsrp_framework.engine.judge import BROKEN
from wsrp_framework.model.plan import Plan
from wsrp_framework.settings.recipe import Recipe

_FIRST_POPULATION, _EVOLUTION, _REHEARSAL = range(3)  # Separate random streams from one seed.


class GeneticAlgorithm:
    def __init__(self, recipe: Recipe, context: RunContext, search: Search) -> None:
        self._recipe, self._context, self._search = recipe, context, search
        self._operators = Operators(recipe, context)
        self._judge = context._judge
        self._is_watched = any(part.entry.operator.every_generation for part in recipe.controllers)
        self._diversity = Diversity(context.encoding.limits, context._pool)
        self._start = Controls(self._operators.first_crossover, **recipe.start_values)

    def run(self, start: Plan | None, resumed: State | None, after_generation: Callable[[State], None]) -> None:
        operators, search = self._operators, self._search
        state = resumed or self._first_generation(start)
        while not search.stop_reason():
            if state.waited >= self._recipe.patience:
                state.controls = operators.adapt(state.controls, self._feedback(state), state.rng)
                state.waited = 0
            old = resize(state.population, state.controls.population_size, operators, state.rng)
            brood = breed(old, state.controls, operators, state.rng, self._diversity.begin)
            state.mean_mutation_rate = brood.mean_mutation_rate
            state.population = improve(brood.population, operators, state.rng)
            search.tally.generations += 1
            self._take_stock(state)
            if self._is_watched:
                feedback = self._feedback(state, brood.offspring(old, state.controls.crossover))
                state.controls = operators.adapt(state.controls, feedback, state.rng)
                self._note_champion(state)  # A controller may evaluate genes too.
            after_generation(state)

    def _first_generation(self, start: Plan | None) -> State:
        """Random individuals that depend on the seed and the instance only, so all variants start alike."""
        genes = self._operators.random(self._start.population_size, self._stream(_FIRST_POPULATION)).copy()
        if start is not None:
            genes[:1] = self._judge.encode(start)
        population = Population(genes, self._judge.costs(genes))
        state = State(population, self._start, self._stream(_EVOLUTION), self._start.mutation_rate)
        self._take_stock(state)
        # A dry run refuses a controller's bad options now, rather than at the first stagnation.
        memory = copy.deepcopy(self._context.memory)
        self._operators.adapt(self._start, self._feedback(state), self._stream(_REHEARSAL))
        self._context.memory.clear()
        self._context.memory.update(memory)
        return state

    def _take_stock(self, state: State) -> None:
        genes, costs = state.population
        state.waited += 1
        self._note_champion(state)
        diversity = self._diversity(genes)
        state.diversity = [*state.diversity[1 - DIVERSITY_HISTORY :], diversity]
        state.peak_diversity = max(state.peak_diversity, diversity)
        self._search.record(
            self._search.snapshot()._replace(
                mean=_mean(costs),
                diversity=diversity,
                crossover_rate=state.controls.crossover_rate,
                mutation_rate=state.mean_mutation_rate,
                population_size=len(costs),
                crossover=state.controls.crossover,
            )
        )

    def _note_champion(self, state: State) -> None:
        if self._judge.champion is not state.champion:
            state.champion, state.waited = self._judge.champion, 0
            self._judge.submit()

    def _feedback(self, state: State, offspring: Offspring | None = None) -> Feedback:
        genes, costs = state.population
        return Feedback(
            start=self._start,
            diversity=tuple(state.diversity),
            max_diversity=self._diversity.maximum(genes) if self._recipe.controllers else 0.0,
            mean_mutation_rate=state.mean_mutation_rate,
            costs=frozen(costs),
            offspring=offspring,
            peak_diversity=state.peak_diversity,
        )

    def _stream(self, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self._context.seed, purpose])


def _mean(costs: Costs) -> float | None:
    """Of the valid individuals."""
    total = float(np.add.reduce(costs))
    if total < BROKEN:
        return total / len(costs)
    valid = costs[costs < BROKEN]
    return float(valid.mean()) if len(valid) else None
