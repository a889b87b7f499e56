"""The values that pass between the engine and its operators."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.base.arrays import Costs, Genes
from wsrp_framework.model.plan import Plan


class Encoding(ABC):
    """How rows of numbers stand for plans. Gene j runs from 0 to `limits[j] - 1`, or to `limits[j]` if it is real."""

    limits: Genes  # Populations take this array's type.

    @abstractmethod
    def random(self, count: int, rng: np.random.Generator) -> Genes:
        """New individuals."""

    @abstractmethod
    def decode(self, genes: Genes) -> dict[str, Costs]:
        """The objective's terms by name, one value per row. A built-in one that is left out counts as 0.

        If a plugin's term is left out, the engine scores every row's plan instead, which is slow.
        """

    @abstractmethod
    def plan(self, individual: Genes) -> Plan:
        """One individual's plan. It may leave places unfilled but breaks no hard rule."""

    @abstractmethod
    def encode(self, plan: Plan) -> Genes:
        """An individual that decodes to this plan, or as near to it as the rules allow."""

    def fault(self, genes: Genes) -> str | None:
        """What is wrong with genes that are within their limits, if anything."""
        return None


@dataclass(frozen=True)
class Decoded:
    """A batch to evaluate."""

    genes: Genes
    terms: dict[str, Costs]


@dataclass(frozen=True)
class Controls:
    """What adaptation may change."""

    crossover: str
    crossover_rate: float
    mutation_rate: float
    population_size: int
    # Added to an offspring's mutation rate in proportion to how bad its parent is, from 0 (best) to 1 (worst).
    mutation_slope: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Offspring:
    """One generation's children, a row each, as they were before any improvement."""

    genes: Genes
    costs: Costs
    crossovers: NDArray[np.str_]  # The name of the one that made the child; empty if it was copied.
    mutated: NDArray[np.bool_]
    parents: Genes  # [child, 0 or 1, gene]. A copied child has the same parent twice.
    parent_costs: Costs  # [child, 0 or 1]


@dataclass(frozen=True)
class Feedback:
    """What adaptation knows."""

    start: Controls
    diversity: Sequence[float]  # Equation (2) for recent generations; the current one is last.
    max_diversity: float  # The mean distance from the commonest genes, on that scale. The diversity is never more.
    mean_mutation_rate: float  # Over the last generation's offspring.
    costs: Costs
    offspring: Offspring | None = None  # Only for controllers that are called every generation.
    peak_diversity: float = 0.0  # The highest of the run so far.
