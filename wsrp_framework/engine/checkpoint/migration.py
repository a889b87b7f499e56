"""Taking up a checkpoint's population, whose genes may no longer mean what they did.

Both ways in leave the run and its judge holding the best plan.
"""

from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np

from wsrp_framework.base.arrays import Genes
from wsrp_framework.base.errors import PluginError
from wsrp_framework.contract.limits import Limits
from wsrp_framework.contract.search import Search
from wsrp_framework.engine.context import RunContext
from wsrp_framework.engine.genetic.population import Population
from wsrp_framework.engine.judge import Champion, Judge
from wsrp_framework.model.instance import Worker
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring.standing import standing_of, vetted


def carried_over(
    context: RunContext, population: Population, champion: Champion, plan: Plan, memory: dict[str, Any] | None
) -> Population:
    """`memory` is None if it cannot be trusted, and then neither can the costs."""
    judge = context._judge
    is_in_range = _fits(judge, population.genes) and _fits(judge, champion.genes[np.newaxis])
    if is_in_range and judge.plan(champion.genes).digest() == plan.digest():
        if memory is None:
            return _afresh(context, population.genes, plan)
        context.memory.update(memory)
        judge.champion = champion
        _keep_champion(context)
        return population
    # The encoding has changed, and nothing here knows how. Only the plan is sure.
    genes = judge.random(len(population.genes), np.random.default_rng(context.seed)).copy()
    genes[:1] = judge.encode(plan)
    return _afresh(context, genes, plan)


def from_first_format(context: RunContext, genes: Genes, best: Genes) -> Population:
    """`wsrp-checkpoint-1` has no plan, and its costs price a missed pin by a weight."""
    judge, search = context._judge, context._search
    search.tally.lower_bound = None
    if context.has_own_evaluation:  # Its trace was of the objective.
        search.trace = []
    if plans := first_format_plans(context, np.vstack([best, genes])):
        return _afresh(context, np.concatenate(list(map(judge.encode, plans[1:]))), plans[0])
    return _costed(context, genes, best[np.newaxis])


def _afresh(context: RunContext, genes: Genes, plan: Plan) -> Population:
    """Go on from this plan, without what the earlier run had worked out about the day."""
    context._search.tally.lower_bound = None
    population = _costed(context, genes, context._judge.encode(plan))
    if not context.has_own_evaluation:  # The plan's genes may fall short of it.
        plan, scored = vetted(context.instance, plan)
        context._search.consider(standing_of(context.instance, scored), lambda: plan)
    return population


def _costed(context: RunContext, genes: Genes, best: Genes) -> Population:
    context._judge.costs(best, counted=False)
    population = Population(genes, context._judge.costs(genes, counted=False))
    _keep_champion(context)
    return population


def _keep_champion(context: RunContext) -> None:
    judge = context._judge
    assert judge.champion is not None
    context._search.keep(judge.champion.standing, partial(judge.plan, judge.champion.genes))


class _FirstFormatWorker(Worker):
    """As when `wsrp-checkpoint-1` was written: spans that touch stay apart, which alters ranks and waits."""

    @property
    def spans(self) -> tuple[tuple[float, float], ...] | None:
        return None if self.available is None else tuple(sorted(self.available))


def first_format_plans(context: RunContext, genes: Genes) -> list[Plan] | None:
    """What the genes of a `wsrp-checkpoint-1` file stood for; None if that run saw the day as this one does."""
    today = context.instance.workers
    then = tuple(
        _FirstFormatWorker(**{item.name: getattr(worker, item.name) for item in fields(worker)}) for worker in today
    )
    if not any(worker.is_off or worker.spans != old.spans for worker, old in zip(today, then, strict=True)):
        return None
    instance, search = replace(context.instance, workers=then), Search(Limits(), context._search.weights)
    judge = RunContext(instance, search, context._pool, context.seed, context.threads, context._recipe)._judge
    return [judge.plan(individual) for individual in judge.checked("the checkpoint", genes, len(genes))]


def _fits(judge: Judge, genes: Genes) -> bool:
    try:
        judge.checked("the checkpoint", genes, len(genes))
    except PluginError:
        return False
    return True
