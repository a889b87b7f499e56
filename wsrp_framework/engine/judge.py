"""Costing genes with the run's encoding and evaluation, and remembering the best."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from wsrp_framework.base.arrays import Costs, Genes, frozen
from wsrp_framework.base.errors import PluginError
from wsrp_framework.contract.context import Context
from wsrp_framework.contract.types import Decoded, Encoding
from wsrp_framework.engine.answers import GeneCheck, array
from wsrp_framework.engine.decoding import Decoding
from wsrp_framework.loading.parts import Part
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring.standing import Standing, vetted

BROKEN = 1e100  # Operators see at least this cost for an individual that misses a pin or a hard term, and less if not.
_TIE_BREAK = 1e-8  # The share that the evaluation has in such a cost: too small to outweigh a breach.


class Champion(NamedTuple):
    """The best individual ever evaluated."""

    genes: Genes
    standing: Standing


class Judge:
    def __init__(self, encoding: Part, evaluation: Part, context: Context) -> None:
        self._author, self._evaluation, self._context = encoding, evaluation, context
        self.encoding: Encoding = encoding(context)
        self.checked = GeneCheck(encoding, self.encoding)
        instance = context.instance
        self._decoding = Decoding(encoding, self.encoding, instance)
        self._names = tuple(instance.weights.present())
        self._can_break = bool(instance.weights.hard) or any(visit.pinned_workers for visit in instance.visits)
        self.champion: Champion | None = None

    def random(self, count: int, rng: np.random.Generator) -> Genes:
        with self._author:
            return self.checked(self._author, self.encoding.random(count, rng), count)

    def evaluate(self, genes: Any) -> Costs:
        """For plugins, whose genes have not been checked yet."""
        return self.costs(self.checked("the caller of evaluate", genes, len(genes)) if len(genes) else genes)

    def costs(self, genes: Genes, counted: bool = True) -> Costs:
        if not len(genes):
            return np.empty(0)
        genes = frozen(genes)
        terms, breaches = self._decoding(genes)
        self._context._search.tally.evaluations += counted * len(genes)
        part, shown = self._evaluation, terms
        if self._context.has_own_evaluation:  # It finds every term, in copies, so it cannot alter what is reported.
            zeros = dict.fromkeys(self._names, np.zeros(len(genes)))
            shown = {name: np.array(values) for name, values in (zeros | terms).items()}
        costs = array(part, part(Decoded(genes, shown), self._context), (len(genes),), "fiu").astype(np.float64)
        if not math.isfinite(np.add.reduce(costs)):
            raise PluginError(f"{part} returned a cost that is not a finite number")
        row = int(costs.argmin() if breaches is None else np.lexsort((costs, breaches))[0])
        breach, cost = 0.0 if breaches is None else float(breaches[row]), float(costs[row])
        if self.champion is None or self.champion.standing.is_beaten_by(breach, cost):
            figures = {name: float(terms[name][row]) for name in self._names if name in terms}
            self.champion = Champion(genes[row].copy(), Standing(breach, cost, figures))
        return _ranked(costs, breaches) if self._can_break else costs

    def encode(self, plan: Plan) -> Genes:
        """A batch of one."""
        with self._author:
            return self.checked(self._author, np.asarray(self.encoding.encode(plan))[np.newaxis], 1)

    def plan(self, individual: Genes) -> Plan:
        with self._author:
            return vetted(self._context.instance, self.encoding.plan(frozen(individual)))[0]

    def submit(self) -> bool:
        """Hand the champion to the run. Returns whether it is a new best."""
        champion = self.champion
        return champion is not None and self._context._search.consider(
            champion.standing, partial(self.plan, champion.genes)
        )


def _ranked(costs: Costs, breaches: Costs | None) -> Costs:
    """Costs that sort by breach first. They depend on nothing else, so those of any two batches compare."""
    ranked, ceiling = costs, BROKEN / 10
    if costs.max() > ceiling:  # A logarithm fits all larger doubles in below BROKEN, still in order.
        ranked = np.where(costs > ceiling, ceiling * (1 + np.log(np.maximum(costs / ceiling, 1)) / 100), costs)
    if breaches is None:
        return ranked
    return np.where(breaches > 0, BROKEN * (2 + np.log1p(breaches) + _TIE_BREAK * np.arcsinh(costs)), ranked)
