"""What the engine does about terms, pins and workers who are off, whatever the method."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.engine.strangers import CAP, DIRECT, WITH_DIRECT, plugin
from tests.planned_days import day, visit
from wsrp_framework import ConfigError, InputError, Operator, Plan, PluginError, Route, Stop, Term, Worker, solve
from wsrp_framework.testing import operator_context

STAFF = [Worker(id=name, hourly_rate=rate) for name, rate in (("a", 10), ("b", 20), ("c", 40))]
DAY = day(STAFF, [visit(f"v{number}", 480 + 100 * number, duration=60) for number in range(3)])


def plan_of(workers):
    stops = [(name, Stop(call.id, call.earliest)) for name, call in zip(workers, DAY.visits, strict=True)]
    return Plan(tuple(Route(name, tuple(stop for by, stop in stops if by == name)) for name in sorted(set(workers))))


def offering(*plans, bound=None, honours=("terms",)):
    def solver(context):
        for plan in plans:
            context.offer(plan)
        if bound is not None:
            context.prove(bound)

    return Operator("offers", solver, honours=honours)


@pytest.mark.parametrize("own", [{}, WITH_DIRECT])
@pytest.mark.parametrize(("weight", "objective"), [("hard", 70), (15, 55), (1, 32)])
def test_any_encoding_honours_a_term(own, weight, objective):
    settings = {"term": ["cap"], "weights.cap": weight, "population_size": 12, "bound": False} | own
    result = solve(DAY, "ga", generations=25, settings=settings, plugins=[plugin(term=CAP, **DIRECT)])
    assert (result.objective, result.trace[-1].best) == pytest.approx((objective, objective))


@pytest.mark.parametrize("scale", [1e-12, 1, -1e9, 1e250])
def test_the_broken_rank_last_by_their_breach_on_any_scale(scale):
    seen = set()

    def scaled(decoded, context):
        seen.update(decoded.terms)
        return scale * decoded.terms["cost"]

    pinned = replace(DAY, visits=(replace(DAY.visits[0], pinned_workers=("a",)), *DAY.visits[1:]))
    plugins = [plugin(term=CAP, evaluation=Operator("scaled", scaled), **DIRECT)]
    with operator_context(pinned, WITH_DIRECT | {"term": ["cap"], "evaluation": "scaled"}, plugins) as context:
        rows = [[0, 1, 2], [0, 0, 1], [0, 0, 2], [0, 0, 0], [1, 1, 1]]
        valid, one, one_dearer, two, three = (context.evaluate(np.array([row]))[0] for row in rows)
    assert valid < min(one, one_dearer) and max(one, one_dearer) < two < three
    assert abs(scale) < 1 or (one < one_dearer) == (scale > 0)
    assert seen == set(context.instance.weights.present())


@pytest.mark.parametrize("method", [{"population_size": 5}, {"solver": "offers"}])
def test_a_hard_term_that_no_plan_keeps_is_named(method):
    never = Operator("never", lambda context: Term(lambda route: 1, weight="hard"))
    plugins = [plugin(term=never, solver=offering(plan_of("aaa"), bound=30))]
    with pytest.raises(InputError, match="keeps the hard term 'never'"):
        solve(DAY, "ga", generations=2, settings={"term": ["never"], "bound": False} | method, plugins=plugins)


def test_an_offer_that_misses_a_hard_term_is_not_kept_and_proves_nothing():
    def solver(context):
        context.prove(30)
        context.offer(plan_of("aaa"))
        assert (context.best_plan, context.best_cost, context.should_stop()) == (None, math.inf, False)
        assert (context.tolerance, context.penalties) == (0, 0)
        context.offer(plan_of("abc"))
        context.offer(plan_of("aab"))

    plugins = [plugin(term=CAP, solver=Operator("mine", solver, honours=("terms",)))]
    assert solve(DAY, settings={"term": ["cap"], "solver": "mine"}, plugins=plugins).objective == 70


def test_a_hard_term_does_not_excuse_the_rule_whose_name_it_has():
    limited = replace(DAY, workers=tuple(replace(worker, max_minutes=60) for worker in STAFF))
    plugins = [plugin(term=replace(CAP, name="max_minutes"), solver=offering(plan_of("aab")))]
    settings = {"term": ["max_minutes"], "term.max_minutes.most": 3, "solver": "offers"}
    with pytest.raises(PluginError, match="breaks a hard rule: a works 120 minutes"):
        solve(limited, settings=settings, plugins=plugins)


def test_a_solver_that_does_not_honour_terms_is_refused():
    with pytest.raises(ConfigError, match="cannot honour the term 'cap'"):
        solve(DAY, "mip", settings={"term": ["cap"]}, plugins=[plugin(term=CAP)])


def test_a_worker_who_is_off_loses_their_route():
    resting = replace(DAY, workers=(replace(STAFF[0], available=(), hourly_rate=0), replace(STAFF[1], hourly_rate=900)))
    plugins = [plugin(solver=offering(plan_of("aab"), bound=2700), **DIRECT)]
    offered = solve(resting, settings={"solver": "offers"}, plugins=plugins)
    assert offered.plan.teams().keys() == {"v2"}
    assert solve(resting, "ga", generations=15, settings=WITH_DIRECT, plugins=plugins).objective == 2700


def test_a_changed_term_makes_another_run(tmp_path):
    source = "from wsrp_framework import *\n@hookimpl\ndef wsrp_term():\n"
    source += "    return [Operator('fee', lambda context: Term(lambda route: {}))]\n"
    results = []
    for fee in (1, 22):
        (tmp_path / "fee.py").write_text(source.format(fee))
        settings = {"term": ["fee"], "population_size": 2, "bound": False}
        results.append(solve(DAY, "ga", generations=0, settings=settings, plugins=[tmp_path / "fee.py"]))
    assert results[0].settings != results[1].settings
    assert results[0].versions["fee.py"] != results[1].versions["fee.py"]
