"""Variable neighbourhood search: shake with k random moves, descend, and widen k while that fails."""

import numpy as np

from wsrp_framework import ConfigError, Context
from wsrp_framework.compiled.costs import TERMS
from wsrp_framework.compiled.dice import new_dice
from wsrp_framework.compiled.neighbours import nearest_visits
from wsrp_framework.compiled.plans import to_plan
from wsrp_framework.compiled.timetable import new_timetable, schedule
from wsrp_plugins.baselines.vns.moves import descend_everywhere, shake_and_descend
from wsrp_plugins.genetic.encoding.order import OrderEncoding
from wsrp_plugins.search.windows.ruin import new_bench

_SHAKES_PER_GENERATION = 50
_VISITS_PER_CALL = 2000


def vns(context: Context, *, largest_shake: int = 8, reach: int = 12) -> None:
    """A shake and its descent work on the `reach` visits nearest to a random one, plus two for each move."""
    if largest_shake < 1 or reach < 1:
        raise ConfigError("largest_shake and reach must be 1 or more")
    rng = np.random.default_rng(context.seed)
    with context.paused():
        encoding = OrderEncoding(context)
    day, ranking = encoding.day, encoding.ranking
    table, saved = new_timetable(day), new_timetable(day)
    bench = new_bench(day, context.shared(nearest_visits))._replace(dice=new_dice(rng))
    genes = encoding.random(1, rng)
    encoding.parts(genes)[1][:] = 0  # Everyone's cheapest worker who is free.
    if context.best_plan is not None:
        genes[0] = encoding.encode(context.best_plan)
    encoding.decode_rows(table, genes, np.zeros(1, np.int64), np.zeros((1, len(TERMS))))

    for first in range(0, len(day.visits), _VISITS_PER_CALL):
        if not context.should_stop():
            visits = np.arange(first, min(first + _VISITS_PER_CALL, len(day.visits)), dtype=np.int32)
            descend_everywhere(day, ranking, table, bench, visits)
    context.offer(to_plan(context, *schedule(day, table)))
    size, unreported, next_report = 1, False, 1
    for generation in range(1, 2**62):
        if context.should_stop():
            break
        limits = (size, largest_shake, reach, _SHAKES_PER_GENERATION)
        size, improved, moves = shake_and_descend(day, ranking, (table, saved), bench, limits)
        context.advance(moves)
        unreported |= improved
        # Scoring a large plan takes as long as many generations, so a run of gains is reported together.
        if unreported and (generation >= next_report or context.should_stop()):
            context.offer(to_plan(context, *schedule(day, table)))
            unreported, next_report = False, generation + len(day.visits) // 100
    context.offer(to_plan(context, *schedule(day, table)))
