"""The lower bound on days with windows, links, teams and soft lateness."""

import csv
import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.benchmarks.agency_weeks import agency_week
from tests.brute_force import optimum
from tests.planned_days import day, visit
from tests.plugins.test_bound import bound_of
from tests.random_days import random_day
from wsrp_framework import Travel, Weights, Worker, load_instance, solve
from wsrp_framework.testing import operator_context
from wsrp_plugins.search.bound.pricing import Pricing
from wsrp_plugins.search.bound.relaxation import Relaxation

seeds = st.integers(0, 10**9)


def pinned(instance, seed):
    """With one visit pinned to a worker who may make it."""
    dice, (first, *others) = Random(seed), instance.visits
    able = [worker.id for worker in instance.workers if first.admits(worker) and not worker.is_off]
    return replace(instance, visits=(replace(first, pinned_workers=tuple(dice.sample(able, len(able))[:1])), *others))


@settings(max_examples=120)
@given(seed=seeds, gaps=st.booleans(), pin=st.booleans())
def test_no_prices_give_a_bound_above_brute_force(seed, gaps, pin):
    instance = random_day(seed, gaps=gaps, visits=4, workers=3)
    instance = pinned(instance, seed) if pin else instance
    best, rng = optimum(instance), np.random.default_rng(seed)
    with operator_context(instance, {"encoding": "order"}) as context:
        pricing = Pricing(context, {})
        pricing.ascend(best, 200, context.should_stop)
        assert -math.inf < pricing.bound <= best + 1e-7
        for scale in (30, 300, 10_000):
            prices = np.minimum(rng.random(len(instance.visits)) * scale, instance.weights.unassigned)
            assert pricing.relaxation.solve(prices)[0] <= best + 1e-7


@settings(max_examples=140)
@given(seed=seeds, fixed=st.booleans(), gaps=st.booleans())
def test_one_workers_route_is_found_exactly(seed, fixed, gaps):
    """With one worker and every place priced at its penalty, the relaxation is the problem itself."""
    instance = random_day(seed, fixed=fixed, links=False, gaps=gaps, visits=8 if fixed else 4, workers=1)
    instance = replace(
        instance,
        visits=tuple(replace(call, workers=1) for call in instance.visits),
        weights=replace(instance.weights, max_lateness=None),
    )
    with operator_context(instance, {"encoding": "order"}) as context:
        prices = np.full(len(instance.visits), float(instance.weights.unassigned))
        relaxation = Relaxation(context, {})
        values = [relaxation.solve(prices)[0] for _ in range(3)]  # Later calls begin from a learnt rent.
    assert values == pytest.approx([optimum(instance)] * 3, abs=1e-6 if fixed else 1e-3)


def test_a_regret_is_what_a_visit_adds_to_the_best_route():
    calls = [visit("a", 480, latest=490), visit("b", 480, latest=490), visit("c", 470, latest=600)]
    with operator_context(day([Worker(id="w")], calls), {"encoding": "order"}) as context:
        offers = Relaxation(context, {}).regrets(np.array([-2.0, 10.0, 7.0]), 5.0)  # In time order: c, a, b.
    assert dict(offers[["visit", "regret"]].tolist()) == pytest.approx({0: 2, 1: 0, 2: 3})


@pytest.mark.parametrize("name", "bdg")
def test_it_reaches_the_reference_bound(data, name):
    with (data / "days" / "windows.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["day"] == f"{name}-windows")
    bound = bound_of(load_instance(data / "days" / f"{name}-windows.json"))
    assert float(row["lower_bound"]) <= bound <= float(row["released_10s"]) + 0.005


def test_a_minute_of_leeway_keeps_the_fixed_time_bound():
    fixed = load_instance("B03")
    first, *others = fixed.visits
    loose = replace(fixed, visits=(replace(first, latest=first.latest + 1), *others))
    assert bound_of(loose) == pytest.approx(bound_of(fixed), rel=1e-4)


def test_lateness_that_no_plan_avoids_is_in_the_bound():
    instance = day([Worker(id="w")], [visit(name, 480) for name in "abc"], weights=Weights(lateness=2))
    assert solve(instance, generations=3).lower_bound == pytest.approx(2 * (30 + 60), abs=0.01)


def test_it_gives_up_on_one_long_route_with_no_windows():
    dice = Random(1)
    calls = [visit(f"v{n}", 0, latest=10**5, location=(dice.random(), dice.random())) for n in range(300)]
    with operator_context(day([Worker(id="w")], calls), {"encoding": "order"}) as context:
        pricing = Pricing(context, {})
        pricing.ascend(math.inf, 900, context.should_stop)
        assert pricing.is_hopeless
        assert pricing.relaxation.work < 10**8
        assert pricing.relaxation.regrets(pricing.prices, 1.0) is None
        assert pricing.bound == -math.inf


def test_a_run_says_when_it_has_no_useful_bound():
    dice = Random(1)
    calls = [visit(f"v{n}", 0, latest=10**5, location=(dice.random(), dice.random())) for n in range(60)]
    result = solve(day([Worker(id="w")], calls, travel=Travel(cost_per_km=1)), generations=2)
    assert (result.lower_bound, result.proof) == (None, "no useful lower bound is known")


def test_pins_do_not_spoil_it_when_windows_are_soft():
    calls = [visit(f"v{n}", 480 + 60 * n, pinned_workers=("dear",)) for n in range(8)]
    workers = [Worker(id="cheap", hourly_rate=10), Worker(id="dear", hourly_rate=20)]
    assert bound_of(day(workers, calls, weights=Weights(lateness=1))) == pytest.approx(80, abs=0.01)


@pytest.mark.parametrize("leeway", [20, 2000])
def test_the_prices_do_not_depend_on_the_threads(leeway):
    """The wide windows are too hard, so the threads break off wherever they have got to."""
    fixed, memories = load_instance("D01"), [{}, {}]
    instance = replace(fixed, visits=tuple(replace(call, latest=call.latest + leeway) for call in fixed.visits))
    for threads, memory in enumerate(memories, start=1):
        with operator_context(instance, {"encoding": "order", "threads": threads}) as context:
            Pricing(context, memory).ascend(math.inf, 30, context.should_stop)
    assert ("pricing.failures" in memories[0]) == (leeway > 20)
    np.testing.assert_equal(*memories)


def test_a_week_that_is_too_hard_still_has_a_bound_and_is_told_that_it_is_loose():
    given = agency_week(visits=150, people=14)
    wide = replace(given, visits=tuple(replace(call, earliest=420, latest=1300) for call in given.visits))
    with operator_context(wide, {"encoding": "order"}) as context:
        pricing = Pricing(context, {"pricing.failures": 3})
        assert pricing.is_hopeless and pricing.bound > 0
    result = solve(wide, generations=2, settings={"improvement.insertions": 1500})
    assert pricing.bound <= result.lower_bound < result.objective and result.is_bound_loose
