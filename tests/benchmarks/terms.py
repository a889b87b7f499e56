import math
from dataclasses import replace
from statistics import median

import numpy as np

from tests.benchmarks.common import SEEDS, THREADS, above, needs_data, percent, reference, shared_day
from wsrp_framework import Operator, Term, hookimpl, score, solve


class Stranger:
    """Terms that use nothing a third party could not."""

    def __init__(self, limits=()):
        self.limits = np.array([math.inf if limit is None else limit for limit in limits])

    def hours(self, context):
        durations, limits = np.array([visit.duration for visit in context.instance.visits]), self.limits

        def excess(route):
            minutes = 0.0
            for visit in route.visits:
                minutes += durations[visit]
            return max(0.0, minutes - limits[route.worker])

        return Term(excess, weight="hard")

    @hookimpl
    def wsrp_term(self):
        return [Operator("hours", self.hours), Operator("zero", lambda context: Term(lambda route: 0))]


@needs_data
def terms(out):
    """Days b, d and f for 10 s, with max_minutes taken out and put back as a hard term."""
    for name in "bdf":
        day, bound = shared_day(name), reference(name)["lower_bound"]
        free = replace(day, workers=tuple(replace(worker, max_minutes=None) for worker in day.workers))
        chosen = {"settings": {"term": "hours"}, "plugins": [Stranger(worker.max_minutes for worker in day.workers)]}
        scores = [score(day, solve(free, seconds=10, seed=seed, threads=THREADS, **chosen).plan) for seed in SEEDS]
        assert all(scored.is_valid for scored in scores)
        cost = median(scored.objective for scored in scores)
        yield {"day": name, "cost": f"{cost:.2f}", "above reference bound": percent(above(cost, bound))}


@needs_data
def term_speed(out):
    """Generations a second of the default search for 10 s, and the share lost to a term that is always 0."""
    for name in ("b", "d", "f", "d-windows"):
        day, rates = shared_day(name), {"none": [], "zero": []}
        for seed in SEEDS:
            for term, found in rates.items():  # In turn, since the machine's speed drifts.
                settings = {"term": term, "bound": False}
                result = solve(day, seconds=10, seed=seed, threads=THREADS, settings=settings, plugins=[Stranger()])
                found.append(result.generations / result.seconds)
        without, zero = map(median, rates.values())
        yield {"day": name, "without": f"{without:.1f}", "with": f"{zero:.1f}", "lost": f"{1 - zero / without:.0%}"}
