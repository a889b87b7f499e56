"""A population, and the steps that make the next one."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wsrp_framework.engine.operators import Operators
from wsrp_framework.engine.types import Controls, Costs, Genes


class Population(NamedTuple):
    genes: Genes
    costs: Costs


def badness(costs: Costs) -> Costs:
    """The ratio in equation (6): 0 for the best, 1 for the worst. If all are equal, all are the worst."""
    best, worst = costs.min(), costs.max()
    ratio: Costs = (costs - best) / (worst - best) if worst > best else np.ones_like(costs)
    return ratio


def breed(
    old: Population, controls: Controls, operators: Operators, rng: Generator
) -> tuple[Population, float]:
    """The elite and the offspring, with the mean mutation rate that was applied."""
    elite, parents = operators.select(old.costs, rng)
    size, kept, pairs = len(old.costs), len(elite), len(parents)
    crossing = rng.random(pairs) < controls.crossover_rate
    # One gather lays out the new population with the crossing pairs in two blocks, to be crossed in place.
    rows = np.concatenate([elite, parents[crossing].T.ravel(), parents[~crossing].ravel()])
    genes = old.genes.take(rows, axis=0)
    if count := int(np.count_nonzero(crossing)):
        first, second = genes[kept : kept + count], genes[kept + count : kept + 2 * count]
        children = operators.cross(controls.crossover, first, second, rng)
        first[:], second[:] = (
            child.copy() if np.may_share_memory(child, genes) else child for child in children
        )
    genes = genes[:size]

    rates = controls.mutation_rate + controls.mutation_slope * badness(old.costs)[rows[kept:size]]
    mutating = kept + np.flatnonzero(rng.random(size - kept) < rates)
    if len(mutating):
        genes[mutating] = operators.mutate(genes[mutating], rng)
    costs = np.concatenate([old.costs[elite], operators.costs(genes[kept:])])
    return Population(genes, costs), float(rates.sum() / len(rates))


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
        return Population(
            np.concatenate([genes, newcomers]), np.concatenate([costs, operators.costs(newcomers)])
        )
    if size < len(costs):
        best = np.argsort(costs, kind="stable")[:size]
        return Population(genes[best], costs[best])
    return population
