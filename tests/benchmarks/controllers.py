"""What the paper's controllers do, and why its GAs do badly on set D. Only `diversity_cost` is timed."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from statistics import fmean, median
from time import perf_counter
from unittest.mock import patch

import numpy as np

from tests.benchmarks.common import SEEDS
from tests.engine.strangers import plugin
from wsrp_framework import Operator, load_instance, solve
from wsrp_framework.engine.genetic.diversity import Diversity
from wsrp_framework.io import standins
from wsrp_plugins.genetic.mutation.flat_cost_flip import fcf

# About as many as a set's budget allows, but a third as many on D.
_GENERATIONS = {"A": 1400, "B": 1000, "C": 1300, "D": 5000, "E": 4000, "F": 7000}
_QUIET = {"bound": False}


def controllers(out):
    """How often each controller of rcagadp acts, and over what range, on every stand-in with seed 1."""
    for letter, generations in _GENERATIONS.items():
        calls, traces = [], []

        def count(controls, *_, calls=calls):
            calls.append(1)
            return controls

        settings = _QUIET | {"adaptation": ["random_crossover", "adaptive_rates", "dynamic_population", "count"]}
        options = {"generations": generations, "settings": settings, "threads": 1}
        for day in _days(letter):
            traces.append(solve(day, "rcagadp", plugins=[plugin(adaptation=Operator("count", count))], **options).trace)
        acts, late = len(calls) - len(traces), [row for trace in traces for row in trace[generations // 2 :]]

        def changes(name, acts=acts, traces=traces):
            changed = sum(getattr(a, name) != getattr(b, name) for trace in traces for a, b in pairwise(trace))
            return f"{changed / acts:.0%}"

        shares = Counter(row.crossover for row in late).values()
        yield {
            "Set": letter,
            "Calls in 100 generations": f"{100 * acts / (generations * len(traces)):.0f}",
            "Pc changed": changes("crossover_rate"),
            "Pc": _range(row.crossover_rate for row in late),
            "Pm": _range(row.mutation_rate for row in late),
            "M changed": changes("population_size"),
            "M": _range((row.population_size for row in late), ".0f"),
            "Crossover changed": changes("crossover"),
            "Each one's share": f"{min(shares) / len(late):.0%} to {max(shares) / len(late):.0%}",
            "D": _range((row.diversity for row in late), "#.2g"),
        }


def diversity_cost(out):
    """The share of rcagadp's search time that goes on Diversity_max, on one thread."""
    maximum, spent = Diversity.maximum, []

    def timed(*arguments):
        began = perf_counter()
        value = maximum(*arguments)
        spent.append(perf_counter() - began)
        return value

    for day in ("A03", "B03", "C03", "D03", "E03", "F03"):
        shares = []
        for seed in SEEDS:
            spent.clear()
            with patch.object(Diversity, "maximum", timed):
                result = solve(day, "rcagadp", seconds=3, seed=seed, threads=1, settings=_QUIET)
            shares.append(sum(spent[1:]) / result.seconds)  # The first call loads the kernel, which is not search.
        yield {"Day": day, "Share of the time": f"{median(shares):.1%}"}


def set_d(out):
    """Breaches of availability that aga is left with on set D, as we read the paper and otherwise. Seeds 1 and 2."""
    days = list(map(load_instance, _days("D")))
    uncapped = [replace(day, workers=tuple(replace(one, max_minutes=None) for one in day.workers)) for day in days]
    cases = {
        "As we read it": (days, {}),
        "FCF redraws up to three genes": (days, {"mutation": "several"}),
        "FCF's ratio is 0.95": (days, {"mutation.ratio": 0.95}),
        "CGX in place of FCX": (days, {"crossover": "cgx"}),
        "No limits on hours": (uncapped, {}),
    }
    best = [solve(day, generations=12, threads=1, settings=_QUIET).score.terms["availability"] for day in days]
    yield {"Method": "The default variant", "Breaches": f"{fmean(best):.1f}", "One gene could shed": ""}
    for label, (instances, settings) in cases.items():
        found = [_breaches(day, seed, settings) for day in instances for seed in SEEDS[:2]]
        left, removable = map(fmean, zip(*found, strict=True))
        yield {"Method": label, "Breaches": f"{left:.1f}", "One gene could shed": f"{removable:.1f}"}


def _breaches(day, seed, settings):
    """Those of the best individual, and at how many places some other gene would shed one and so pay."""
    last = {}

    def keep(genes, costs, context, rng):
        if context.progress == 1:
            last["removable"] = _removable(context.encoding, genes[costs.argmin()], day.weights.present())
        return genes

    plugins = [plugin(improvement=Operator("keep", keep), mutation=Operator("several", _several))]
    settings = _QUIET | {"improvement": "keep"} | settings
    result = solve(day, "aga", generations=_GENERATIONS["D"], seed=seed, threads=1, settings=settings, plugins=plugins)
    return result.score.terms["availability"], last["removable"]


def _removable(encoding, best, weights):
    places = 0
    for position, limit in enumerate(encoding.limits):
        rows = np.repeat(best[np.newaxis], limit, axis=0)
        rows[:-1, position] = np.arange(limit - 1)
        terms = encoding.decode(rows)
        costs, breaches = sum(weights.get(name, 0) * values for name, values in terms.items()), terms["availability"]
        places += bool(((breaches < breaches[-1]) & (costs < costs[-1])).any())
    return places


def _several(genes, context, rng):
    genes = fcf(genes, context, rng)
    for _ in range(2):
        again = rng.random(len(genes)) < 0.5
        genes[again] = fcf(genes[again], context, rng)
    return genes


def _days(letter):
    return [name for name in standins.SIZES if name[0] == letter]


def _range(values, form=".2f"):
    low, high = np.percentile(list(values), [5, 95])
    return f"{low:{form}} to {high:{form}}"


SUITES = (controllers, diversity_cost, set_d)
