import numpy as np
import pytest
from scipy import stats

from wsrp_plugins.study import statistics
from wsrp_plugins.study.figures import cliques
from wsrp_plugins.study.statistics import effect

COSTS = np.array([[1.0, 2.0, 3.0], [2.0, 2.0, 1.0], [0.1 + 0.2, 0.3, 0.6]])


def test_ranks_best_and_score_treat_rounding_noise_as_a_tie():
    assert statistics.ranks(COSTS).tolist() == [[1, 2, 3], [2.5, 2.5, 1], [1.5, 1.5, 3]]
    assert statistics.best_share(COSTS) == pytest.approx([2 / 3, 1 / 3, 1 / 3])
    assert statistics.scores(COSTS) == pytest.approx([5 / 6, 4 / 6, 2 / 6])


def test_percentages_above_nothing_are_undefined_unless_equal():
    found = statistics.percent_above(np.array([[10.0, 11.0], [0.0, 1.0]]), np.array([10.0, 0.0]))
    np.testing.assert_allclose(found, [[0, 10], [0, np.nan]])


@pytest.mark.parametrize(("instances", "method"), [(40, "approx"), (7, stats.PermutationMethod())])
@pytest.mark.parametrize("seed", range(3))
def test_wilcoxon_agrees_with_scipy_despite_ties(seed, instances, method):
    whole = np.random.default_rng(seed).integers(100, 106, (instances, 2))
    [found] = statistics.wilcoxon_tests(np.vstack([whole / 100, [np.nan, 1]]))
    differences = whole[:, 0] - whole[:, 1]
    assert found.p == pytest.approx(stats.wilcoxon(differences[differences != 0], method=method).pvalue)
    assert found.wins + found.ties + found.losses == instances


def test_holm_skips_tests_that_were_not_made():
    found = statistics.holm(np.array([0.04, np.nan, 0.01, 0.03]))
    np.testing.assert_allclose(found, [0.06, np.nan, 0.03, 0.06])


@pytest.mark.parametrize(
    ("costs", "reason"), [(COSTS[:, :2], "3 methods"), (COSTS[:1], "2 instances"), (np.ones((5, 3)), "tie")]
)
def test_friedman_says_why_it_cannot_be_made(costs, reason):
    assert reason in statistics.friedman(costs)


def test_critical_difference_of_two_methods_is_the_normal_quantile():
    assert statistics.critical_difference(25, 2) == pytest.approx(1.959964 / 5)


def test_only_the_longest_cliques_are_drawn():
    assert cliques(np.array([1.0, 1.5, 1.9, 2.6, 5.0]), 1.0) == [(0, 2), (2, 3)]


@pytest.mark.parametrize("count", [6, 9, 25])
def test_an_effects_interval_holds_the_shifts_that_wilcoxons_test_accepts(count):
    differences = np.random.default_rng(count).normal(1, 2, count).round(4)
    found = effect(np.append(differences, np.nan))
    ends = found.low - 1e-5, found.low + 1e-5, found.high - 1e-5, found.high + 1e-5
    accepted = [stats.wilcoxon(differences - end, method="exact").pvalue > 0.05 for end in ends]
    assert accepted == [False, True, True, False] and found.low < found.shift < found.high


def test_five_instances_give_an_effect_but_no_interval():
    np.testing.assert_allclose(effect(np.array([1.0, 2, 3, -4, 0])), [1, np.nan, np.nan, 0.2])
