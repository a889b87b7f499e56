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
    """The walkers' plans, and their best mixture with the best individual, replace the worst individuals."""
    best = Schedule(*schedule_of(context, genes[costs.argmin()]))
    for plan in plans:
        best = best_mixture(context, best, plan)[0]
    before, newcomers = context.best_cost, np.array([individual_of(context, *plan) for plan in (best, *plans)])
    if steering.is_pooling:
        steering.pool.add(list(plans))
        if (recombined := steering.recombined(best)) is not best:
            # It may be dearer, since a route's cost does not show every rule.
            rivals = np.array([newcomers[0], individual_of(context, *recombined)])
            newcomers[0] = rivals[context.evaluate(rivals).argmin()]
    fresh = newcomers[1:][episodes.fresh(len(plans))]
    if len(fresh) and not context.has_own_evaluation and not context.should_stop():
        episodes.note_repeat(bool(abs(context.evaluate(fresh).min() - before) <= context.tolerance))
    return with_worst_replaced(genes, costs, newcomers)
