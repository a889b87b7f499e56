"""A custom evaluation is its own figure, and nothing mistakes the objective for it."""

import numpy as np
import pytest

from tests.engine.strangers import plugin
from tests.engine.test_hard_terms import DAY, offering, plan_of
from tests.programs import read
from wsrp_framework import ConfigError, Evaluation, Operator, solve

SOURCE = """
from wsrp_framework import Operator, hookimpl

@hookimpl
def wsrp_evaluation():
    return [Operator("dearest", lambda decoded, context: 1000 - decoded.terms["cost"])]
"""


def dearest(decoded, context):
    assert len(decoded.genes)
    assert "broken_pins" not in decoded.terms
    decoded.terms["cost"] *= -1  # Carelessly, in place.
    return decoded.terms["cost"]


def solved(variant, solver=None, **options):
    roles = {"evaluation": Operator("dearest", dearest)} | ({"solver": solver} if solver else {})
    settings = {"evaluation": "dearest"} | ({"solver": solver.name} if solver else {}) | options.pop("settings", {})
    return solve(DAY, variant, settings=settings, plugins=[plugin(**roles)], **options)


def test_it_is_reported_beside_the_objective_and_proves_nothing():
    result = solved("ga", generations=5)
    assert (result.evaluation, result.objective, result.trace[-1].best) == (Evaluation("dearest", -120), 120, -120)
    assert (result.lower_bound, result.gap, result.stop_reason) == (None, None, "generations")


def test_the_default_variant_runs_to_its_limit_and_warns(wsrp, tmp_path):
    (tmp_path / "dearest.py").write_text(SOURCE)
    words = ["instance=A05", "stop.generations=12"]
    code, printed = wsrp(*words, "plugins=dearest.py", "evaluation=dearest", "hydra.run.dir=own")
    stored, printed = read("own/result.json"), " ".join(printed.split())
    assert stored["evaluation"] == {"name": "dearest", "value": pytest.approx(1000 - stored["terms"]["cost"])}
    assert (code, stored["generations"], stored["lower_bound"]) == (0, 12, None)
    for text in ("steers by equation (1)", "as a term", "best by dearest", "minimised the evaluation 'dearest'"):
        assert text in printed
    assert "optimal" not in printed
    wsrp(*words, "hydra.run.dir=plain")
    assert read("plain/result.json")["evaluation"] is None


@pytest.mark.parametrize(("start", "size"), [("aaa", 500), ("ccc", 1)])
def test_it_judges_the_start_plan(start, size):
    assert solved("ga", generations=0, start=plan_of(start), settings={"population_size": size}).objective == 120


def test_it_judges_the_offers_of_a_solver_that_honours_it():
    result = solved("ga", offering(plan_of("aaa"), plan_of("bcb"), plan_of("abb"), bound=30, honours=("evaluation",)))
    assert (result.objective, result.evaluation.value, result.lower_bound) == (80, -80, None)


def test_a_solver_that_offers_nothing_gets_the_empty_plans_figure():
    assert solved("ga", offering(honours=("evaluation",))).evaluation == ("dearest", 0)


def test_a_solver_that_ignores_it_is_refused():
    with pytest.raises(ConfigError, match="would ignore the evaluation 'dearest'"):
        solved("mip")


@pytest.mark.parametrize(("evaluation", "objective"), [("weighted_sum", 30), ("dearest", 120)])
@pytest.mark.parametrize("encoding", ["rank", "order"])
def test_a_solver_can_search_among_genes(evaluation, objective, encoding):
    def sampling(context):
        rng = np.random.default_rng(context.seed)
        assert not len(context.evaluate(context.encoding.random(0, rng)))
        while not context.should_stop():
            context.evaluate(context.encoding.random(50, rng))
            context.advance()
        assert context.best_cost == objective

    solver = Operator("sampling", sampling, honours=("evaluation",))
    result = solved("ga", solver, evaluations=300, settings={"evaluation": evaluation, "encoding": encoding})
    assert (result.objective, result.evaluations, result.generations) == (objective, 300, 6)
    assert result.settings["encoding"] == {"name": encoding}
