"""Controllers that are called every generation, and the bandit that is one."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from tests.engine.strangers import plugin
from wsrp_framework import ConfigError, Operator, solve


@pytest.mark.parametrize("size", [20, 21])
def test_a_controller_sees_each_childs_operator_parents_and_cost(size):
    kinds = Counter()

    def watch(controls, feedback, context, rng):
        children = feedback.offspring
        assert np.allclose(children.costs, context.evaluate(children.genes))
        for side in (0, 1):
            assert np.allclose(children.parent_costs[:, side], context.evaluate(children.parents[:, side]))
        for genes, parents, crossover, mutated in zip(
            children.genes, children.parents, children.crossovers, children.mutated, strict=True
        ):
            kinds[crossover, mutated] += 1
            expected = [parents.min(axis=0), parents.max(axis=0)]  # FCX; and of a copy, both are its parent.
            assert min((genes != either).sum() for either in expected) <= mutated
            assert crossover or np.array_equal(*parents)
        return controls

    plugins = [plugin(adaptation=Operator("watch", watch, every_generation=True))]
    settings = {"adaptation": ["watch"], "crossover": "fcx", "population_size": size, "bound": False}
    solve("B03", "ga", generations=12, settings=settings, plugins=plugins)
    assert kinds.keys() == {(name, mutated) for name in ("fcx", "") for mutated in (False, True)}
    assert kinds.total() == 12 * (size - 2)


def test_its_controls_apply_to_the_next_generation():
    def grow(controls, feedback, context, rng):
        return replace(controls, population_size=controls.population_size + 1)

    plugins = [plugin(adaptation=Operator("grow", grow, every_generation=True))]
    settings = {"adaptation": ["grow"], "population_size": 5, "bound": False}
    trace = solve("A01", "ga", generations=4, settings=settings, plugins=plugins).trace
    assert [row.population_size for row in trace] == [5, 5, 6, 7, 8]


def test_what_it_evaluates_in_the_last_generation_is_kept():
    found = []

    def cheapest(controls, feedback, context, rng):
        found.extend(context.evaluate(np.zeros_like(feedback.offspring.genes[:1])))
        return controls

    plugins = [plugin(adaptation=Operator("cheapest", cheapest, every_generation=True))]
    settings = {"adaptation": ["cheapest"], "population_size": 5, "bound": False}
    assert [solve("A01", "ga", generations=1, settings=settings, plugins=plugins).objective] == pytest.approx(found)


def test_the_bandit_learns_to_leave_a_useless_crossover_aside():
    plugins = [plugin(crossover=Operator("idle", lambda first, second, *_: (first, second)))]
    settings = {"adaptation": ["bandit"], "adaptation.bandit.pool": ["idle", "ux"], "bound": False}
    first, second = (solve("D01", "ga", generations=60, threads=n, settings=settings, plugins=plugins) for n in (1, 2))
    chosen = Counter(row.crossover for row in first.trace)
    assert chosen["ux"] > 5 * chosen["idle"] > 0
    assert first.plan == second.plan


@pytest.mark.parametrize(("option", "value"), [("pool", []), ("pool", ["time_cut"]), ("discount", 0)])
def test_the_bandits_bad_options(option, value):
    with pytest.raises(ConfigError, match="bandit"):
        solve("A01", "bandit", generations=1, settings={f"adaptation.bandit.{option}": value})
