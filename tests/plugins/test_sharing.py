"""Threads that share one plan by region, and routes that are shared through a pool."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.benchmarks.agency_days import agency_day
from tests.planned_days import day, visit
from tests.plugins.test_search import objective
from tests.random_days import random_day
from wsrp_framework import Travel, Worker, score, solve
from wsrp_framework.compiled import NOBODY, Decoder, build_day
from wsrp_framework.testing import operator_context
from wsrp_plugins.search.focus import Focus
from wsrp_plugins.search.lns import regions
from wsrp_plugins.search.lns.improvement import GeneralSearch, _Options
from wsrp_plugins.search.partition import Schedule
from wsrp_plugins.search.pool import Pool

seeds = st.integers(0, 10**9)


def random_plans(context, count, rng):
    return [Schedule(*context.encoding.schedule(genes)) for genes in context.encoding.random(count, rng)]


@settings(max_examples=150)
@given(seed=seeds, count=st.integers(2, 4), rules=st.booleans())
def test_regions_always_fit_together_again(seed, count, rules):
    instance, rng = random_day(seed, rules=rules, visits=24, workers=9), np.random.default_rng(seed)
    with operator_context(instance, {"encoding": "order", "improvement": "auto"}) as context:
        search = GeneralSearch(context)
        search.options = _Options(None, 300, 1e4, 10.0, 1.0, 4, 6, 0.15, 0.1)
        search.cycles.begin(1, 1, False, 1, 0)
        search.cycles._state.update(length=4, restarts=False)
        search.state.update(regions=count, heat=30.0, greedily=True)
        search.place(random_plans(context, 1, rng)[0], count)
        for _ in range(3):
            search.walk(search._course(300), rng)
            assert score(instance, context.shared(Decoder).to_plan(*search.walkers[0][:2])).violations == ()


def test_a_cut_keeps_towns_whole_and_shares_out_a_depots_workers():
    calls = [visit(f"v{n}", 30 * (n // 4), latest=900, location=(100 * (n % 2), n % 4)) for n in range(40)]
    instance = day([Worker(id=f"w{n}", start=(50, 0)) for n in range(44)], calls, travel=Travel(speed_kmh=600))
    with operator_context(instance, {"encoding": "order"}) as context:
        arrays, rng = context.shared(build_day), np.random.default_rng(1)
        plan = (arrays.visits["position"] % 4).astype(np.int32)
        cuts = [regions.cut(context, plan, 2, rng) for _ in range(20)]
    assert all(np.bincount(cut.visits).tolist() == [20, 20] and np.bincount(cut.workers).min() > 8 for cut in cuts)
    assert any(cut.workers[0] == cut.workers[2] != cut.workers[1] for cut in cuts)


def test_a_large_day_is_shared_and_its_plan_does_not_depend_on_threads(monkeypatch):
    counts, cut = [], regions.cut
    monkeypatch.setattr(
        "wsrp_plugins.search.lns.improvement.cut", lambda *given: counts.append(given[2]) or cut(*given)
    )
    instance, options = agency_day(visits=390, workers=90), {"bound": False, "improvement.insertions": 4000}
    one, two = (solve(instance, generations=8, threads=threads, settings=options) for threads in (1, 2))
    assert len(counts) >= 8 and set(counts) == {2} and one.plan == two.plan
    assert one.objective < 0.9 * one.trace[2].best


def test_a_long_chain_of_ejections_fills_the_last_slot():
    """Each worker has the skills of two visits at one time, and the cheap choices leave the last with nobody."""
    length = 45
    calls = [visit(f"v{n}", 480, latest=485, skills=(f"s{n}",), location=(n / 10, 0)) for n in range(length)]
    staff = [Worker(id=f"w{n}", skills=(f"s{n}", f"s{n + 1}"), start=((n + 1) / 10, 0)) for n in range(length)]
    result = solve(day(staff, calls, travel=Travel(cost_per_km=1)), generations=3, settings={"bound": False})
    assert not result.score.unfilled


def test_draws_favour_the_route_that_is_furthest_from_its_best():
    focus, workers = Focus(np.array([5.0, 5, 5, 5]), np.array([-4.0, -1, 0])), np.array([0, 0, 1, NOBODY])
    costs = np.array([6.0, 7, 0])
    assert focus.reduced_costs(workers, costs).tolist() == [0, 3, 0]
    assert np.bincount(focus.draws(workers, costs)).tolist() == [1, 1, 21, 1]


@settings(max_examples=60)
@given(seed=seeds, fixed=st.booleans())
def test_a_recombined_plan_is_valid_and_no_dearer_than_any_choice_of_routes(seed, fixed):
    instance, rng = random_day(seed, fixed=fixed, links=False, visits=9, workers=4), np.random.default_rng(seed)
    calls = tuple(replace(call, workers=call.workers if fixed else 1) for call in instance.visits)
    instance = replace(instance, visits=calls, weights=replace(instance.weights, max_lateness=None))
    with operator_context(instance, {"encoding": "rank" if fixed else "order"}) as context:
        arrays, plans, pool = context.shared(build_day), random_plans(context, 3, rng), Pool(context, "test.")
        pool.add(plans[1:])
        nothing = Focus(np.zeros(len(arrays.slot_visit)), np.zeros(len(arrays.workers)))
        found = objective(context, *pool.recombined(plans[0], nothing, None))
        choices = [_chosen(arrays, choice) for choice in product(plans, repeat=len(arrays.workers))]
        cheapest = min(objective(context, *plan) for plan in filter(None, choices))
    assert found == pytest.approx(cheapest, rel=0.021)  # HiGHS may stop that far from the best.


def _chosen(arrays, choice):
    workers, starts = np.full(len(arrays.slot_visit), NOBODY, np.int32), choice[0].starts.copy()
    for worker, plan in enumerate(choice):
        for number in arrays.slot_visit[plan.workers == worker]:
            free = np.flatnonzero((arrays.slot_visit == number) & (workers == NOBODY))
            if not len(free):
                return None
            workers[free[0]], starts[number] = worker, plan.starts[number]
    return workers, starts
