"""Encodings of a plugin's own, with genes of any type."""

import numpy as np
import pytest

from tests.engine.strangers import Direct, plugin
from tests.engine.test_checkpoints import saved_at
from tests.engine.test_hard_terms import DAY
from wsrp_framework import ConfigError, Operator, PluginError, solve
from wsrp_framework.testing import check_operator, operator_context

TEXTBOOK = ("1px", "2px", "ux", "hux")


def typed(kind, limit=3):
    class Typed(Direct):
        def __init__(self, context):
            super().__init__(context)
            self.limits = np.full(len(self.limits), limit, kind)

        def random(self, count, rng):
            return (rng.random((count, len(self.limits))) * limit).astype(kind)

        def plan(self, individual):
            return super().plan(np.minimum(individual * (3 / limit), 2).astype(int))

        def encode(self, plan):
            return ((super().encode(plan) + 0.5) * limit / 3).astype(kind)

    return plugin(encoding=Operator("typed", Typed))


@pytest.mark.parametrize("crossover", TEXTBOOK)
@pytest.mark.parametrize(("kind", "limit"), [(np.float32, 1), (np.int64, 2**40), (np.uint8, 255)])
def test_the_textbook_crossovers_exchange_genes_of_any_type(crossover, kind, limit):
    with operator_context(DAY, {"encoding": "typed", "crossover": crossover}, [typed(kind, limit)]) as context:
        rng = np.random.default_rng(1)
        parents = context.encoding.random(40, rng).reshape(2, 20, -1)
        children = np.array(context._recipe.crossover(crossover)(*parents, context, rng))
    assert np.array_equal(np.sort(children, axis=0), np.sort(parents, axis=0))
    assert (children.dtype, 0 < (children != parents).mean() < 1) == (kind, True)


@pytest.mark.parametrize("crossover", TEXTBOOK)
def test_they_are_refused_for_an_order(crossover):
    with pytest.raises(
        ConfigError, match=r"does not fit the 'order' encoding. These do: partition, route_copy, time_cut"
    ):
        solve(DAY, "ga", settings={"encoding": "order", "crossover": crossover})


@pytest.mark.parametrize("variant", ["memetic", "rcaga", "bandit"])
def test_auto_means_operators_that_fit_any_genes(variant):
    settings = {"encoding": "typed", "population_size": 4, "bound": False}
    result = solve(DAY, variant, generations=60, settings=settings, plugins=[typed(np.float64, 1)])
    assert result.trace[0].best > result.objective == 30
    assert result.trace[0].diversity == 1 > result.trace[-1].diversity
    assert {row.crossover for row in result.trace} <= set(TEXTBOOK)


@pytest.mark.parametrize("value", [np.nan, -1e-9, 1.001, np.inf])
def test_a_real_gene_out_of_range_is_named(value):
    plugins = [typed(np.float32, 1), plugin(mutation=Operator("wild", lambda genes, *_: np.full(genes.shape, value)))]
    with pytest.raises(PluginError, match=r"mutation 'wild'.* for gene 0, which must be from 0 to 1.0"):
        solve(DAY, "ga", settings={"encoding": "typed", "mutation": "wild", "population_size": 20}, plugins=plugins)


def test_real_genes_may_be_clipped_to_their_limit_and_survive_a_checkpoint(tmp_path):
    def jolt(genes, context, rng):
        return np.clip(genes + rng.normal(size=genes.shape), 0, 1)

    plugins = [typed(np.float32, 1), plugin(mutation=Operator("jolt", jolt, encodings=("typed",)))]
    check_operator("mutation", "jolt", plugins=plugins, instance=DAY)
    check_operator("encoding", "typed", plugins=plugins, instance=DAY)
    settings = {"encoding": "typed", "mutation": "jolt", "population_size": 9, "checkpoint_seconds": 0, "bound": False}
    options = {"generations": 6, "settings": settings, "plugins": plugins}
    whole = saved_at(2, tmp_path / "run.npz", DAY, "ga", **options)
    resumed = solve(DAY, "ga", checkpoint=tmp_path / "run.npz", **options)
    assert [row._replace(seconds=0) for row in resumed.trace] == [row._replace(seconds=0) for row in whole.trace]


@pytest.mark.parametrize(("kind", "limit"), [(np.float64, np.inf), (np.int16, 0), (np.float16, 1), (np.bool_, 1)])
def test_bad_limits_are_refused(kind, limit):
    with pytest.raises(PluginError, match=r"encoding 'typed'.*limit"):
        solve(DAY, "ga", settings={"encoding": "typed"}, plugins=[typed(kind, limit)])
