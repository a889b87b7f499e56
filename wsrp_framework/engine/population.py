"""A population, and the steps that make the next one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wsrp_framework.engine.kernels import cast_lots
from wsrp_framework.engine.operators import Operators
from wsrp_framework.engine.types import Controls, Costs, Genes


class Population(NamedTuple):
    genes: Genes
    costs: Costs


def breed(
    old: Population,
    controls: Controls,
    operators: Operators,
    rng: Generator,
    meanwhile: Callable[[Genes], object],
) -> tuple[Population, float]:
    """The elite and the offspring, with the mean mutation rate. `meanwhile` gets the genes before they are costed."""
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
    return Population(genes, np.concatenate([old.costs.take(elite), operators.costs(genes[kept:])])), mean_rate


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
