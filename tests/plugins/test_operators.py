from types import SimpleNamespace

import numpy as np
import pytest

from tests.benchmarks.agency_weeks import agency_week
from tests.planned_days import day, visit
from tests.random_days import random_day
from wsrp_framework import Travel, Worker, load_instance
from wsrp_framework.loading.registry import Registry
from wsrp_framework.testing import check_operator, operator_context
from wsrp_plugins.genetic.crossover.flat_cost import fcx, pmfcx
from wsrp_plugins.genetic.crossover.greedy import cgx, pmgreedyx
from wsrp_plugins.genetic.crossover.textbook import half_uniform, one_point, two_point, uniform
from wsrp_plugins.genetic.mutation.flat_cost_flip import fcf
from wsrp_plugins.genetic.selection.tournament import tournament

GENETIC_ROLES = ("encoding", "evaluation", "selection", "crossover", "mutation", "adaptation", "improvement")
ROLES = (*GENETIC_ROLES, "destroy", "repair", "acceptance")
BUILT_INS = [entry for role in ROLES for entry in Registry().entries(role) if entry.package == "wsrp_framework"]
PLAIN = SimpleNamespace(has_own_evaluation=False)
ZEROS, ONES = np.zeros((200, 71), np.int16), np.ones((200, 71), np.int16)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.mark.parametrize("entry", BUILT_INS, ids=lambda entry: entry.operator.name)
def test_the_built_ins_keep_the_contract(entry):
    if ".weeks." in str(entry.operator.function):
        return check_operator(entry.role, entry.operator.name, instance=agency_week(visits=60, people=8))
    check_operator(entry.role, entry.operator.name)
    if entry.operator.encodings == ("order",):
        check_operator(entry.role, entry.operator.name, instance=random_day(56, visits=20))


@pytest.mark.parametrize(("crossover", "cuts"), [(one_point, 1), (two_point, 2)])
def test_cut_points(crossover, cuts, rng):
    son, daughter = crossover(ZEROS, ONES, None, rng)
    assert (son + daughter == 1).all()
    assert (np.count_nonzero(np.diff(son), axis=1) == cuts).all()
    assert len(np.unique(son, axis=0)) > 50


def test_ux_tosses_a_coin_for_each_gene(rng):
    son, daughter = uniform(ZEROS, ONES, None, rng)
    assert (son + daughter == 1).all()
    assert son.mean(axis=0) == pytest.approx(0.5, abs=0.15)
    assert len(set(son.sum(axis=1))) > 5


def test_hux_swaps_exactly_half_of_the_differing_genes(rng):
    second = rng.integers(2, size=ZEROS.shape).astype(np.int16)
    son, daughter = half_uniform(ZEROS, second, None, rng)
    assert (son + daughter == second).all()
    assert (son.sum(axis=1) == second.sum(axis=1) // 2).all()
    assert son.any(axis=0).all()


def test_fcx_and_pmfcx(rng):
    first, second = np.array([[3, 0, 5]], np.int16), np.array([[1, 4, 2]], np.int16)
    assert np.array_equal(fcx(first, second, None, rng), [[[1, 0, 2]], [[3, 4, 5]]])
    # With three genes the segment is the middle one.
    assert np.array_equal(pmfcx(first, second, None, rng), [[[1, 4, 2]], [[3, 0, 5]]])


def test_the_greedy_crossovers_count_travel(rng):
    workers = [Worker(id="far", start=(40, 0), hourly_rate=10), Worker(id="near", start=(0, 0), hourly_rate=12)]
    instance = day(workers, [visit(f"v{n}", 100 * n) for n in range(3)], travel=Travel(cost_per_km=1))
    far, near = np.zeros((1, 3), np.int16), np.ones((1, 3), np.int16)
    with operator_context(instance, {"encoding": "rank"}) as context:
        assert np.array_equal(cgx(far, near, context, rng), [near, far])
        # The swapped segment brings the far worker out, who is then the cheaper for the last visit.
        assert np.array_equal(pmgreedyx(near, far, context, rng), [[[1, 0, 0]], [[0, 1, 1]]])


def test_fcf_redraws_one_gene_geometrically(rng):
    with operator_context(load_instance("C02"), {"encoding": "rank"}) as context:
        genes = np.full((20_000, len(context.encoding.limits)), 40, np.int16)
        mutated = fcf(genes, context, rng, ratio=0.5)
        cheaper = fcf(genes // 20, context, rng, ratio=0.99, cheaper_only=True)
    assert ((mutated != genes).sum(axis=1) == 1).all()
    assert np.bincount(mutated.min(axis=1))[:3] / 20_000 == pytest.approx([0.5, 0.25, 0.125], abs=0.015)
    assert set(cheaper.min(axis=1)) == {0, 1}


@pytest.mark.parametrize(("size", "kept", "pairs"), [(100, 10, 45), (550, 55, 248), (15, 1, 7), (2, 1, 1), (1, 0, 1)])
def test_a_tenth_is_kept_and_the_rest_are_bred(size, kept, pairs, rng):
    costs = rng.permutation(size).astype(float)
    elite, parents = tournament(costs, PLAIN, rng)
    assert (costs[elite].tolist(), parents.shape) == (list(range(kept)), (pairs, 2))


def test_a_binary_tournament_picks_the_better_half_three_times_in_four(rng):
    assert (tournament(np.arange(20_000.0), PLAIN, rng)[1] < 10_000).mean() == pytest.approx(0.75, abs=0.015)


@pytest.mark.parametrize(
    ("context", "costs"),
    [
        (PLAIN, [5 - 1e-12, 9, 5, 7]),
        (PLAIN, [1e12 + 5 - 2e-4, 1e12 + 5.01, 1e12 + 5, 1e12 + 5.01]),
        (SimpleNamespace(has_own_evaluation=True), [5e-12 - 1e-27, 9e-12, 5e-12, 7e-12]),
    ],
)
def test_among_equals_the_youngest_is_kept(context, costs, rng):
    assert tournament(np.array(costs), context, rng)[0].tolist() == [2]
