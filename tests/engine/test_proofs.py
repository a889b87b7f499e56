"""A huge penalty that no plan avoids must not blur the ordinary costs."""

from dataclasses import replace

import pytest

from tests.engine.strangers import plugin
from tests.engine.test_hard_terms import DAY, offering, plan_of
from tests.planned_days import visit
from wsrp_framework import Operator, PluginError, solve

pytestmark = pytest.mark.parametrize("penalty", [1e4, 1e9, 1e12])
STAFF = tuple(replace(worker, hourly_rate=10 + number / 4) for number, worker in enumerate(DAY.workers))


def hopeless(penalty):
    each = min(penalty, 1e9)  # The largest weight allowed.
    rare = [visit(f"rare{number}", 480, skills=("rare",)) for number in range(int(penalty / each))]
    return replace(DAY, workers=STAFF, visits=(*DAY.visits, *rare), weights=replace(DAY.weights, unassigned=each))


def test_a_run_stops_only_at_the_bound(penalty):
    def solver(context):
        context.prove(penalty + 30)
        context.offer(plan_of("aab"))
        assert (context.should_stop(), context.penalties) == (False, penalty)
        assert 0 < context.tolerance < 0.25
        context.offer(plan_of("aaa"))

    result = solve(hopeless(penalty), settings={"solver": "mine"}, plugins=[plugin(solver=Operator("mine", solver))])
    assert (result.stop_reason, result.objective) == ("optimal", penalty + 30)


def test_a_bound_just_above_a_plan_is_caught(penalty):
    plugins = [plugin(solver=offering(plan_of("aaa"), bound=penalty + 30.5))]
    with pytest.raises(PluginError, match="claimed the lower bound"):
        solve(hopeless(penalty), settings={"solver": "offers"}, plugins=plugins)


def test_the_ga_still_sees_small_gains(penalty):
    settings = {"population_size": 5, "mutation_rate": 1, "crossover": "fcx", "bound": False}
    result = solve(hopeless(penalty), "ga", generations=1500, settings=settings)
    assert result.trace[0].best > result.objective == penalty + 30
