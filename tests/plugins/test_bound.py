"""The lower bound is never above the optimum, and is close below it."""

import csv
import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.brute_force import optimum
from tests.planned_days import day, visit
from tests.random_days import random_day
from wsrp_framework import Travel, Weights, Worker, load_instance, score, solve
from wsrp_framework.testing import operator_context
from wsrp_plugins.search.bound.bounder import lagrangian
from wsrp_plugins.search.bound.relaxation import Relaxation
from wsrp_plugins.search.bound.shortage import shortage_at, shortage_of_hours

seeds = st.integers(0, 10**9)


def bound_of(instance):
    with operator_context(instance, {"encoding": "rank"}) as context:
        return lagrangian(context)


@settings(max_examples=200)
@given(seed=seeds, gaps=st.booleans())
def test_no_prices_give_a_bound_above_brute_force(seed, gaps):
    instance = random_day(seed, fixed=True, gaps=gaps, visits=5, workers=3)
    best, rng = optimum(instance) + 1e-7, np.random.default_rng(seed)
    with operator_context(instance, {"encoding": "rank"}) as context:
        assert lagrangian(context) <= best
        relaxation = Relaxation(context, {})
        for scale in (30, 300, 10_000):
            prices = np.minimum(rng.random(len(instance.visits)) * scale, instance.weights.unassigned)
            assert relaxation.solve(prices)[0] <= best and relaxation.solve(prices, is_rough=True)[0] <= best


@settings(max_examples=40)
@given(seed=seeds, availability=st.sampled_from([200, 1e6, 1e9]))
def test_it_holds_under_huge_penalties(seed, availability):
    instance = random_day(seed, fixed=True, visits=5, workers=3)
    instance = replace(instance, weights=replace(instance.weights, unassigned=1e9, availability=availability))
    assert bound_of(instance) <= optimum(instance) * (1 + 1e-15) + 1e-7


@pytest.mark.parametrize("penalty", [1e6, 1e9])
@pytest.mark.parametrize("cause", ["clash", "skill", "night"])
def test_an_unavoidable_penalty_does_not_coarsen_it(cause, penalty):
    instance = load_instance("B03")
    first, *others = instance.workers
    extra = replace(instance.visits[0], workers=1, barred_workers=(), skills=("rare",))
    extras = {
        "clash": [replace(extra, id=f"clash{n}") for n in range(3)],
        "skill": [replace(extra, id="skill", skills=("unknown",))],
        "night": [replace(extra, id="night", earliest=60, latest=60)],
    }[cause]
    instance = replace(
        instance,
        workers=(replace(first, skills=(*first.skills, "rare")), *others),
        visits=(*instance.visits, *extras),
        weights=Weights(unassigned=penalty, availability=penalty / 10 if cause == "night" else 200),
    )
    result = solve(instance, generations=20)
    assert result.objective > penalty / 10
    assert result.objective - result.lower_bound < 0.1


@settings(max_examples=60)
@given(seed=seeds, fixed=st.booleans(), gaps=st.booleans())
def test_no_plan_has_fewer_unfilled_places_than_a_shortage(seed, fixed, gaps):
    instance = random_day(seed, fixed=fixed, gaps=gaps, visits=4, workers=3)
    fewest = optimum(replace(instance, weights=replace(instance.weights, unassigned=1e9))) // 1e9
    shares = np.random.default_rng(seed).random(len(instance.visits)) * 2
    with operator_context(instance, {"encoding": "order"}) as context:
        assert shortage_of_hours(context).slots <= fewest
        assert shortage_at(context, {"pricing.work": 0}, shares, np.zeros(len(instance.workers))).slots <= fewest


def test_part_of_a_place_that_the_hours_cannot_hold_costs_a_whole_one():
    """Each has 15 minutes less than their share, and by halves of routes the relaxation would lose only those."""
    calls = [visit(f"v{n}", 90 * n, duration=(60, 15, 45, 30)[n % 4]) for n in range(16)]
    result = solve(day([Worker(id=name, max_minutes=285) for name in "ab"], calls), generations=20)
    assert (result.objective, result.proof) == (10_000, "proven optimal")


def test_a_crowd_of_visits_at_one_time_is_counted_under_a_huge_penalty():
    workers = [Worker(id=f"w{n}", hourly_rate=10 + n) for n in range(6)]
    instance = day(workers, [visit(f"v{n}", 480 + n) for n in range(9)], weights=Weights(unassigned=1e9))
    assert bound_of(instance) == pytest.approx(3e9 + sum(range(10, 16)) / 2, abs=0.1)


def test_an_island_is_proven_unreachable_at_once():
    travel = Travel(metric="matrix", minutes=((0, 5, None), (5, 0, None), (None, None, 0)), cost_per_minute=1)
    instance = day([Worker(id="w", start=0)], [visit(f"v{n}", 480 * n, location=n) for n in (1, 2)], travel=travel)
    result = solve(instance, generations=3)
    assert (result.objective, result.stop_reason) == (10_010, "optimal")


def test_it_holds_when_odd_durations_overflow_the_labels():
    dice = Random(1)
    calls = [visit(f"v{n}", 60 * n, duration=dice.uniform(5, 50)) for n in range(16)]
    instance = day([Worker(id="w", max_minutes=200)], calls, weights=Weights(unassigned=1000))
    durations = np.array([call.duration for call in calls])
    sums = ((np.arange(2**16)[:, np.newaxis] >> np.arange(16)) & 1) @ durations
    with operator_context(instance, {"encoding": "rank"}) as context:
        relaxation = Relaxation(context, {})
        values = [relaxation.solve(durations)[0] for _ in range(8)]  # Priced by the minute, it is a subset sum.
    assert durations.sum() - 201 <= max(values) <= durations.sum() - sums[sums <= 200].max() + 1e-9


@pytest.mark.parametrize(("minutes", "km"), [(500, 1), (1, 500)])
def test_a_dear_visit_may_be_a_shortcut(minutes, km):
    def matrix(direct):
        return ((0, 1, direct), (1, 0, 1), (1, 1, 0))

    travel = Travel(metric="matrix", minutes=matrix(minutes), km=matrix(km), cost_per_km=1)
    workers = [Worker(id="nurse", skills=("a",), hourly_rate=100), Worker(id="helper")]
    calls = [visit(f"v{n}", 480 + 60 * n, location=n, skills=("a",) * (n != 1)) for n in range(3)]
    instance = day(workers, calls, travel=travel)
    assert bound_of(instance) == pytest.approx(optimum(instance), rel=1e-4)
    assert bound_of(instance) <= optimum(instance) + 1e-7


@pytest.mark.parametrize("name", "abcdefg")
def test_it_is_near_the_reference_bound(data, name):
    with (data / "days" / "reference.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["day"] == name)
    bound = bound_of(load_instance(data / "days" / f"{name}.json"))
    assert 0.998 * float(row["lower_bound"]) <= bound <= float(row["best_known"]) + 0.005


def test_the_papers_variants_are_bounded_after_their_search_unless_told_not_to():
    bounded, plain = (solve("B03", "ga", generations=3, settings={"bound": flag}) for flag in (True, False))
    assert bounded.stop_reason == "generations"
    assert 0 < bounded.lower_bound < bounded.objective
    assert (plain.lower_bound, plain.plan) == (None, bounded.plan)


def test_the_default_variant_stops_at_a_proof():
    result = solve("B03", generations=10_000)
    assert (result.stop_reason, result.proof) == ("optimal", "proven optimal")
    assert math.isclose(score(result.instance, result.plan).objective, result.lower_bound, rel_tol=1e-6)


def test_the_gap_is_rounded_up():
    result = solve("A05", generations=3)
    assert replace(result, lower_bound=result.objective / 1.00201).proof == "at most 0.21% above optimal"
