"""The end of an episode: its plans go into the population."""

from collections.abc import Sequence

import numpy as np

from wsrp_framework import Context, Costs, Genes
from wsrp_framework.compiled import individual_of, schedule_of
from wsrp_plugins.search.episodes import Episodes, with_worst_replaced
from wsrp_plugins.search.partition import Schedule, best_mixture
from wsrp_plugins.search.steering import Steering


def harvest(
    context: Context, episodes: Episodes, steering: Steering, genes: Genes, costs: Costs, plans: Sequence[Schedule]
) -> Genes:
    """The walkers' plans, and their best mixtures with the best individual, replace the worst individuals."""
    best = Schedule(*schedule_of(context, genes[costs.argmin()]))
    for plan in plans:
        best = best_mixture(context, best, plan)[0]
    mixtures = [best]
    if steering.is_pooling:
        steering.pool.add(list(plans))
        mixtures.append(steering.recombined(best))
    newcomers = np.array([individual_of(context, *plan) for plan in (*mixtures, *plans)])
    fresh = newcomers[len(mixtures) :][episodes.fresh(len(plans))]
    if len(fresh) and not context.has_own_evaluation and not context.should_stop():
        before = context.best_cost
        episodes.note_repeat(abs(context.evaluate(fresh).min() - before) <= context.tolerance)
    return with_worst_replaced(genes, costs, newcomers)
