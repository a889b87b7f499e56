"""Calls to the GA's operators. Every answer is checked here, so that no kernel ever sees bad genes."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wsrp_framework.engine.context import Context
from wsrp_framework.engine.kernels import Rows, within_limits, within_range
from wsrp_framework.engine.types import Controls, Costs, Decoded, Encoding, Feedback, Genes, frozen
from wsrp_framework.errors import PluginError
from wsrp_framework.parts import Part
from wsrp_framework.settings.recipe import Recipe

_NOISE = 1e-12  # A smaller relative gain is rounding, and must not hide stagnation.


class Champion(NamedTuple):
    """The best individual ever evaluated."""

    genes: Genes
    cost: float  # By the run's evaluation.
    objective: float  # By equation (1), for which bounds hold whatever the evaluation.


class Operators:
    def __init__(self, recipe: Recipe, context: Context) -> None:
        self._recipe = recipe
        self._parts: Mapping[str, Part] = recipe.parts
        self._context = context
        self.first_crossover = self._parts["crossover"].name
        self.encoding: Encoding = self._parts["encoding"](context)
        if not isinstance(self.encoding, Encoding):
            raise PluginError(f"{self._parts['encoding']} must return a wsrp_framework.Encoding")
        self._limits = frozen(self.encoding.limits)
        self._weights = context.instance.weights.present()
        self.champion: Champion | None = None
        context._operators = self

    def crossover(self, name: str) -> Part:
        return self._recipe.crossover(name)

    def random(self, count: int, rng: Generator) -> Genes:
        part = self._parts["encoding"]
        with part:
            return self._checked(part, self.encoding.random(count, rng), count)

    def evaluate(self, genes: Genes) -> Costs:
        """For plugins, whose genes have not been checked yet."""
        return self.costs(self._checked("the caller of evaluate", genes, len(genes)))

    def costs(self, genes: Genes) -> Costs:
        genes = frozen(genes)
        with self._parts["encoding"]:
            terms = self.encoding.decode(genes)
        self._context._search.tally.evaluations += len(genes)
        part = self._parts["evaluation"]
        costs = _array(part, part(Decoded(genes, terms), self._context), (len(genes),), "fiu")
        if not math.isfinite(np.add.reduce(costs)):
            raise PluginError(f"{part} returned a cost that is not a finite number")
        if len(costs):
            self._challenge(genes, costs, terms)
        return costs.astype(np.float64)

    def _challenge(self, genes: Genes, costs: Costs, terms: Mapping[str, Costs]) -> None:
        row = int(costs.argmin())
        cost = float(costs[row])
        if self.champion is None or cost + _NOISE * abs(cost) < self.champion.cost:
            objective = sum(weight * float(terms[name][row]) for name, weight in self._weights.items() if name in terms)
            valid = "broken_pins" not in terms or not terms["broken_pins"][row]
            self.champion = Champion(genes[row].copy(), cost, objective if valid else max(cost, objective))

    def select(self, costs: Costs, rng: Generator) -> tuple[Rows, Rows]:
        part = self._parts["selection"]
        elite, parents = _two(part, part(frozen(costs), self._context, rng), "the elite and the parents")
        elite, parents = _array(part, elite, (-1,), "iu"), _array(part, parents, (-1, 2), "iu")
        elite, parents = elite.astype(np.intp), parents.astype(np.intp)
        if not len(elite) < len(costs) <= len(elite) + parents.size:
            raise PluginError(f"{part} must leave room for offspring and give enough pairs to fill it")
        if not (within_range(elite, len(costs)) and within_range(parents.ravel(), len(costs))):
            raise PluginError(f"{part} selected a row outside the population of {len(costs)}")
        return elite, parents

    def cross(self, name: str, first: Genes, second: Genes, rng: Generator) -> tuple[Genes, Genes]:
        part = self.crossover(name)
        children = _two(part, part(frozen(first), frozen(second), self._context, rng), "two arrays of children")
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
        for part in self._recipe.controllers:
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

    def _checked(self, author: object, answer: Any, count: int) -> Genes:
        limits = self._limits
        genes = _array(author, answer, (count, len(limits)), "iu")
        if genes.dtype != limits.dtype or not within_limits(frozen(genes), limits):
            # Look before casting, which could wrap a wild value into the valid range.
            for row, position in np.argwhere((genes < 0) | (genes >= limits))[:1]:
                raise PluginError(
                    f"{author} returned {genes[row, position]} for gene {position}, "
                    f"which must be from 0 to {limits[position] - 1}"
                )
            genes = genes.astype(limits.dtype)
        if fault := self.encoding.fault(frozen(genes)):
            raise PluginError(f"{author} returned invalid genes: {fault}")
        return genes


def _two(author: Part, answer: Any, wanted: str) -> Any:
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise PluginError(f"{author} must return {wanted}, not {type(answer).__name__}")
    return answer


def _array(author: object, answer: Any, shape: tuple[int, ...], kinds: str) -> NDArray[Any]:
    if not isinstance(answer, np.ndarray):
        raise PluginError(f"{author} must return a NumPy array, not {type(answer).__name__}")
    if answer.shape != shape and (shape[0] != -1 or answer.ndim == 0 or answer.shape[1:] != shape[1:]):
        raise PluginError(f"{author} returned an array of shape {answer.shape}, not {shape}")
    if answer.dtype.kind not in kinds and answer.size:
        raise PluginError(f"{author} must return {'numbers' if 'f' in kinds else 'integers'}, not {answer.dtype}")
    return np.ascontiguousarray(answer)
