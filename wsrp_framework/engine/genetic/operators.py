"""Calls to the GA's operators. Every answer is checked here."""

from collections.abc import Mapping

import numpy as np
from numpy.random import Generator

from wsrp_framework.base.arrays import Costs, Genes, frozen
from wsrp_framework.base.errors import PluginError
from wsrp_framework.contract.types import Controls, Feedback
from wsrp_framework.engine.answers import array, two
from wsrp_framework.engine.context import RunContext
from wsrp_framework.engine.kernels import Rows, within_range
from wsrp_framework.loading.parts import Part
from wsrp_framework.settings.recipe import Recipe


class Operators:
    def __init__(self, recipe: Recipe, context: RunContext) -> None:
        self._recipe = recipe
        self._parts: Mapping[str, Part] = recipe.parts
        self._context = context
        self.first_crossover = self._parts["crossover"].name
        judge = context._judge
        self.random, self.costs, self._checked = judge.random, judge.costs, judge.checked

    def crossover(self, name: str) -> Part:
        return self._recipe.crossover(name)

    def select(self, costs: Costs, rng: Generator) -> tuple[Rows, Rows]:
        part = self._parts["selection"]
        elite, parents = two(part, part(frozen(costs), self._context, rng), "the elite and the parents")
        elite, parents = array(part, elite, (-1,), "iu"), array(part, parents, (-1, 2), "iu")
        elite, parents = elite.astype(np.intp), parents.astype(np.intp)
        if not len(elite) < len(costs) <= len(elite) + parents.size:
            raise PluginError(f"{part} must leave room for offspring and give enough pairs to fill it")
        if not (within_range(elite, len(costs)) and within_range(parents.ravel(), len(costs))):
            raise PluginError(f"{part} selected a row outside the population of {len(costs)}")
        return elite, parents

    def cross(self, name: str, first: Genes, second: Genes, rng: Generator) -> tuple[Genes, Genes]:
        part = self.crossover(name)
        children = two(part, part(frozen(first), frozen(second), self._context, rng), "two arrays of children")
        return self._checked(part, children[0], len(first)), self._checked(part, children[1], len(first))

    def mutate(self, genes: Genes, rng: Generator) -> Genes:
        part = self._parts["mutation"]
        return self._checked(part, part(frozen(genes), self._context, rng), len(genes))

    def improve(self, genes: Genes, costs: Costs, rng: Generator) -> Genes | None:
        part = self._parts.get("improvement")
        if part is None:
            return None
        return self._checked(part, part(frozen(genes), frozen(costs), self._context, rng), len(genes))

    def adapt(self, controls: Controls, feedback: Feedback, rng: Generator) -> Controls:
        """Call the controllers that asked for every generation if there are offspring, and the others if not."""
        for part in self._recipe.controllers:
            if part.entry.operator.every_generation != (feedback.offspring is not None):
                continue
            controls = part(controls, feedback, self._context, rng)
            if not isinstance(controls, Controls):
                raise PluginError(f"{part} must return Controls, not {type(controls).__name__}")
            with part:
                self.crossover(controls.crossover)
                rates = (controls.crossover_rate, controls.mutation_rate, abs(controls.mutation_slope))
                whole = isinstance(controls.population_size, int | np.integer)
                if not (all(0 <= rate <= 1 for rate in rates) and whole and controls.population_size >= 1):
                    raise ValueError(f"rates must be from 0 to 1 and the size a whole number: {controls}")
        return controls
