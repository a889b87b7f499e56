"""A population, and the steps that make the next one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wsrp_framework.base.arrays import Costs, Genes, frozen
from wsrp_framework.contract.types import Controls, Offspring
from wsrp_framework.engine.genetic.operators import Operators
from wsrp_framework.engine.kernels import Rows, cast_lots


class Population(NamedTuple):
    genes: Genes
    costs: Costs


class Brood(NamedTuple):
    """A new population, and how it came about."""

    population: Population
    mean_mutation_rate: float
    rows: Rows  # Each individual's own parent in the old population, laid out by `cast_lots`.
    kept: int
    crossing: int  # Pairs.
    mutants: Rows

    def offspring(self, old: Population, crossover: str) -> Offspring:
        own, pairs, count = self.rows[self.kept :], self.crossing, len(self.population.costs) - self.kept
        other = np.concatenate([own[pairs : 2 * pairs], own[:pairs], own[2 * pairs :]])
        parents, numbers = np.stack([own, other], axis=1)[:count], np.arange(count)
        return Offspring(
            genes=frozen(self.population.genes[self.kept :]),
            costs=frozen(self.population.costs[self.kept :]),
            crossovers=frozen(np.where(numbers < 2 * pairs, crossover, "")),
            mutated=frozen(np.isin(numbers + self.kept, self.mutants)),
            parents=frozen(old.genes[parents]),
            parent_costs=frozen(old.costs[parents]),
        )


def breed(
    old: Population,
    controls: Controls,
    operators: Operators,
    rng: Generator,
    meanwhile: Callable[[Genes], object],
) -> Brood:
    """The elite and the offspring. `meanwhile` gets the genes before they are costed."""
    elite, parents = operators.select(old.costs, rng)
    size, kept = len(old.costs), len(elite)
    rows, mutating = np.empty((2, kept + parents.size), np.intp)
    rates = (float(controls.crossover_rate), float(controls.mutation_rate), float(controls.mutation_slope))
    crossing, mutants, mean_rate = cast_lots(
        old.costs, (elite, parents), rates, rng.random(2 * len(rows)), (rows, mutating)
    )

    genes = old.genes.take(rows, axis=0)
    if crossing:
        first, second = genes[kept : kept + crossing], genes[kept + crossing : kept + 2 * crossing]
        son, daughter = operators.cross(controls.crossover, first, second, rng)
        first[:], second[:] = (
            son,
            daughter if daughter.base is None else daughter.copy(),
        )  # It may be `first`.
    genes = genes[:size]
    if mutants:
        genes[mutating[:mutants]] = operators.mutate(genes.take(mutating[:mutants], axis=0), rng)
    meanwhile(genes)
    costs = np.concatenate([old.costs.take(elite), operators.costs(genes[kept:])])
    return Brood(Population(genes, costs), mean_rate, rows, kept, crossing, mutating[:mutants])


def improve(population: Population, operators: Operators, rng: Generator) -> Population:
    genes = operators.improve(*population, rng)
    if genes is None:
        return population
    changed = np.flatnonzero((genes != population.genes).any(axis=1))
    costs = population.costs.copy()
    costs[changed] = operators.costs(genes[changed])
    return Population(genes, costs)


def resize(population: Population, size: int, operators: Operators, rng: Generator) -> Population:
    """Grow with new individuals, or shrink from the worst."""
    genes, costs = population
    if size > len(costs):
        newcomers = operators.random(size - len(costs), rng)
        return Population(np.concatenate([genes, newcomers]), np.concatenate([costs, operators.costs(newcomers)]))
    if size < len(costs):
        best = np.argsort(costs, kind="stable")[:size]
        return Population(genes[best], costs[best])
    return population
