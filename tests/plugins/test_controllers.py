"""Equations (2) to (8) against values worked out here."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from wsrp_framework import ConfigError, Controls, Feedback, solve
from wsrp_framework.base.threads import Pool
from wsrp_framework.engine.genetic.diversity import Diversity
from wsrp_framework.engine.kernels import cast_lots
from wsrp_plugins.genetic.adaptation import adaptive_rates, dynamic_population

START = Controls("ux", 0.5, 0.3, 200)


def feedback(*diversity, highest=0.8, mutation_rate=0.3):
    return Feedback(START, diversity, highest, mutation_rate, np.zeros(1))


def diversity_of(genes):
    genes = np.array(genes, np.int16)
    return Diversity(np.full(genes.shape[1], 1000, np.int16), Pool(1))(genes)


def test_equation_2():
    # The three positions hold 1, 2 and 4 different genes among M = 4.
    assert diversity_of([[5, 0, 1], [5, 0, 2], [5, 64, 3], [5, 64, 900]]) == pytest.approx((0 / 3 + 1 / 3 + 3 / 3) / 3)
    assert diversity_of([[1, 2]]) == 0


@pytest.mark.parametrize("limit", [3, 64, 70, 1000])
def test_equation_2_on_random_populations(limit):
    genes = np.random.default_rng(limit).integers(limit, size=(37, 150))
    assert diversity_of(genes) == pytest.approx(np.mean([(len(set(column)) - 1) / 36 for column in genes.T]))


@pytest.mark.parametrize(("kind", "limit"), [(np.int16, 3), (np.int16, 1000), (np.int32, 10**6), (float, 5)])
@pytest.mark.parametrize("size", [2, 7, 40])
def test_the_most_diversity_is_the_mean_distance_from_the_commonest_genes(kind, limit, size):
    rng = np.random.default_rng(size)
    strays = rng.random((size, 200)) < np.linspace(0, 1, 200)
    genes = np.where(strays, rng.integers(min(limit, 9), size=strays.shape), 1).astype(kind)
    measure = Diversity(np.full(200, limit, kind), Pool(1))
    distances = [size - max(Counter(column).values()) for column in genes.T]
    assert measure(genes) <= measure.maximum(genes) == pytest.approx(np.mean(distances) / (size - 1))
    assert (measure.maximum(genes[:1]), measure.maximum(genes[[0, 0]])) == (0, 0)


def test_the_peak_is_another_reading_of_the_most_diversity():
    known = replace(feedback(0.2, highest=0.4), peak_diversity=0.8)
    rates = [adaptive_rates(START, known, None, None, max_diversity=name).crossover_rate for name in ("spread", "peak")]
    assert rates == pytest.approx([0.45 + 0.55 / 2, 0.45 + 0.55 / 4])
    with pytest.raises(ConfigError, match="spread or peak"):
        adaptive_rates(START, known, None, None, max_diversity="most")


@pytest.mark.parametrize(("reading", "is_alive"), [("spread", True), ("peak", False)])
def test_the_crossover_rate_goes_on_adapting_once_the_population_has_converged(reading, is_alive):
    settings = {"bound": False, "population_size": 100, "adaptation.adaptive_rates.max_diversity": reading}
    rates = [row.crossover_rate for row in solve("C05", "aga", generations=200, settings=settings).trace[100:]]
    assert (max(rates) - min(rates) > 0.05) == is_alive


def test_equation_3():
    assert adaptive_rates(START, feedback(0.2), None, None).crossover_rate == pytest.approx(0.25 * 0.55 + 0.45)
    assert adaptive_rates(START, feedback(0.8), None, None).crossover_rate == pytest.approx(1)
    assert adaptive_rates(START, feedback(0, highest=0), None, None).crossover_rate == 0.45


def mutation_rate(controls, costs, parent):
    """The rate for offspring of this parent."""
    rows, mutating = np.empty((2, 4), np.intp)
    chosen = np.array([], np.intp), np.full((2, 2), parent, np.intp)
    rates = (0.0, controls.mutation_rate, controls.mutation_slope)
    return cast_lots(np.array(costs, float), chosen, rates, np.ones(8), (rows, mutating))[2]


def test_equations_4_to_6_as_we_read_them():
    controls = adaptive_rates(START, feedback(0.2), None, None)
    rates = [mutation_rate(controls, [10, 20, 50], parent) for parent in range(3)]
    assert rates == pytest.approx([0.1 + 0.5 * (0.75 + fitness) / 2 for fitness in (0, 0.25, 1)])
    assert mutation_rate(controls, [7, 7, 7], 0) == pytest.approx(rates[2])


def test_equations_4_to_6_as_printed():
    controls = adaptive_rates(START, feedback(0.2), None, None, as_printed=True)
    by_diversity, by_fitness = (0.8 - 0.2) / 0.8 * 0.1, (10 - 20) / (10 - 50) * 0.1
    assert mutation_rate(controls, [10, 20, 50], 1) == pytest.approx((by_diversity + by_fitness) / 2)


def test_a_rate_out_of_range_is_reset_and_the_limits_count_as_inside():
    reset = adaptive_rates(Controls("ux", 0.44, 0.05, 200, 0.05), feedback(0.2, mutation_rate=0.09), None, None)
    assert reset == START
    moved = adaptive_rates(Controls("ux", 1.0, 0.1, 200), feedback(0.2, mutation_rate=0.1), None, None)
    assert (moved.crossover_rate, moved.mutation_rate) == pytest.approx((0.5875, 0.2875))


@pytest.mark.parametrize(
    ("size", "four_ago", "one_ago", "now", "expected"),
    [
        (200, 0.5, 0.4, 0.101, 221),  # Falling diversity grows it by 20.2, rounded up.
        (200, 0.4, 0.5, 0.1, 180),
        (200, 0.4, 0.4, 0.1, 200),
        (100, 0.5, 0.4, 0.1, 110),  # The limits are inside the range.
        (540, 0.5, 0.4, 0.1, 540),  # Equation (8) takes back a step that leaves the range.
        (105, 0.4, 0.5, 0.1, 105),
        (90, 0.4, 0.5, 0.5, 135),
        (20, 0.4, 0.5, 0.1, 100),
        (900, 0.5, 0.4, 0.1, 550),
    ],
)
def test_equations_7_and_8(size, four_ago, one_ago, now, expected):
    history = feedback(0.9, four_ago, 0.0, 0.0, one_ago, now)
    assert dynamic_population(Controls("ux", 1, 0.1, size), history, None, None).population_size == expected
