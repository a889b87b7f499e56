"""A day that has a valid plan gets one from every method, and a small day gets its best from the default.

`python -m tests.benchmarks mixed_days` tries thousands of these.
"""

import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from tests import brute_force
from tests.mixed_days import TICK, faults, mixed_case, mixed_day, outcome
from tests.planned_days import day, visit
from tests.random_days import grown_plan, random_day
from tests.timed_brute_force import best_on_grid
from wsrp_framework import Break, Operator, Term, Timing, Weights, Worker, hookimpl, score, solve
from wsrp_framework.compiled import build_day
from wsrp_framework.loading.terms import joined
from wsrp_framework.testing import operator_context

ANN, BEN = Worker(id="ann"), Worker(id="ben")
NO_BOUND = {"bound": False}
# Seldom drawn: a route whose beginning has no way home, and pins that need a detour, a held team or a rival left out;
# and starts that only a long delay, or an exact one, makes cheap.
RARE = (214, 306, 768, 784, 837, 1091, 1249, 1401, 1438, 1511, 1759, 1840)


@pytest.mark.parametrize("seed", [*range(12), *RARE])
def test_against_brute_force(seed):
    assert faults(outcome(*mixed_case(seed), {"memetic": 30, "rcagadp": 3, "vns": 1})) == []


@pytest.mark.parametrize("seed", range(10))
def test_the_two_brute_forces_agree_where_starts_are_no_decisions(seed):
    mixed = mixed_day(Random(seed))
    workers = tuple(replace(worker, breaks=()) for worker in mixed.workers)
    mixed = joined(replace(mixed, workers=workers, weights=Weights(overtime=0.5)))
    assert best_on_grid(mixed, TICK)[0] == pytest.approx(brute_force.optimum(mixed))


@pytest.mark.parametrize("seed", range(40))
def test_genes_lose_nothing_of_a_valid_plan(seed):
    instance = random_day(seed, rules=True, gaps=seed % 3 == 0, visits=6)
    first, *others = instance.visits  # On a day of whole minutes, genes have no fractions.
    instance = joined(replace(instance, visits=(replace(first, duration=first.duration + 0.001), *others)))
    plan = grown_plan(instance, seed)
    with operator_context(instance, {"encoding": "order"}) as context:
        again = context.encoding.plan(context.encoding.encode(plan))
    given, decoded = score(instance, plan), score(instance, again)
    assert decoded.is_valid and decoded.objective <= given.objective + 1e-5


def resting(at, minutes, **fields):
    return replace(ANN, breaks=(Break(earliest=at, latest=at, duration=minutes),), **fields)


@pytest.mark.parametrize("variant", ["memetic", "rcagadp", "vns"])
@pytest.mark.parametrize(
    ("staff", "call", "weights", "start", "cost"),
    [
        ([resting(600, 20, available=((400, 640),))], {"latest": 700}, {}, 620, 200),
        ([resting(600, 20, available=((400, 640), (660, 800)))], {"latest": 700}, {"availability": "hard"}, 660, 0),
        ([resting(600, 20)], {"latest": 600}, {"lateness": 2}, 620, 40),
        ([resting(600, 20)], {"latest": 700, "windows": ((590, 600), (650, 700))}, {}, 650, 0),
        ([resting(600, math.pi), BEN], {"latest": 600 + math.pi, "workers": 2}, {}, 600 + math.pi, 0),
        ([ANN, BEN], {"latest": 700, "workers": 2, "preferred_start": 611.25}, {"deviation": "hard"}, 611.25, 0),
    ],
)
def test_a_visit_waits_as_long_as_a_hard_rule_needs(variant, staff, call, weights, start, cost):
    instance = day(staff, [visit("a", 590, whole_team=True, **call)], weights=Weights(**weights))
    result = solve(instance, variant, generations=2, settings=NO_BOUND)
    assert (result.plan.teams()["a"]["ann"], result.objective) == pytest.approx((start, cost))


def test_hard_deviation_leaves_only_the_usual_time_to_search():
    calls = [visit(name, 480, latest=600, preferred_start=aim) for name, aim in (("a", 590), ("b", 500), ("c", 601))]
    with operator_context(day([ANN], calls, weights=Weights(deviation="hard"))) as context:
        assert context.shared(build_day).visits[["earliest", "latest"]].tolist()[1:] == [(500, 500), (590, 590)]
        assert context.problem.eligible_counts.tolist() == [1, 1, 0]


def squared(route, aims):
    total = 0.0
    for stop in range(len(route.visits)):
        total += (route.starts[stop] - aims[route.visits[stop]]) ** 2
    return total


class Squared:
    @hookimpl
    def wsrp_term(self):
        def term(context, *, advice=False):
            aims = [call.preferred_start for call in context.instance.visits]
            return Term(squared, data=(np.array(aims, float),), timing=Timing(aims=aims) if advice else None)

        return [Operator("squared", term)]


@pytest.mark.parametrize("advice", [True, False])
def test_a_squared_term_gets_its_best_starts_whatever_its_advice(advice):
    calls = [visit(name, 400, latest=900, duration=22, preferred_start=700) for name in "abcd"]
    settings = NO_BOUND | {"term": "squared", "term.squared.advice": advice}
    result = solve(day([ANN], calls), generations=15, plugins=[Squared()], settings=settings)
    assert [stop.start for stop in result.plan.routes[0].stops] == [667, 689, 711, 733]


def test_the_decoder_delays_visits_for_a_term_that_gives_no_advice():
    calls = [visit("a", 400, latest=900, preferred_start=517), visit("b", 600, latest=900, preferred_start=803)]
    result = solve(day([ANN], calls), "ga", generations=1, plugins=[Squared()], settings=NO_BOUND | {"term": "squared"})
    assert result.objective == 0
