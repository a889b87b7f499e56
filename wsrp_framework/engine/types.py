"""The values that pass between the engine and its operators."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.model.plan import Plan

Genes = NDArray[np.signedinteger[Any]]
Costs = NDArray[np.float64]
AnyArray = TypeVar("AnyArray", bound=NDArray[Any])


def frozen(array: AnyArray) -> AnyArray:
    """A read-only view, so that an operator cannot change its inputs by accident."""
    view = array.view()
    view.flags.writeable = False
    return view


class Encoding(ABC):
    """How rows of integers stand for plans. Gene j runs from 0 to `limits[j] - 1`."""

    limits: Genes  # Populations take this array's integer type.

    @abstractmethod
    def random(self, count: int, rng: np.random.Generator) -> Genes:
        """New individuals."""

    @abstractmethod
    def decode(self, genes: Genes) -> dict[str, Costs]:
        """The objective's terms by name, one value per row. A term left out counts as 0."""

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


@dataclass(frozen=True)
class Feedback:
    """What adaptation knows."""

    start: Controls
    diversity: Sequence[float]  # Equation (2) for recent generations; the current one is last.
    max_diversity: float
    mean_mutation_rate: float  # Over the last generation's offspring.
    costs: Costs
