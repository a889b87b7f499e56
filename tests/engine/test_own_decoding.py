"""The decoder that `context.problem` lends, and a BRKGA built on it from the manual's encoding."""

import re
from dataclasses import replace

import numpy as np
import pytest

from tests.engine.strangers import CAP, plugin
from tests.engine.test_hard_terms import DAY
from tests.engine.test_runs import widened
from tests.programs import ROOT
from tests.random_days import random_day
from wsrp_framework import ConfigError, Operator, score, solve
from wsrp_framework.testing import check_operator, operator_context

MANUAL = {}
exec(re.search(r"```python\n([^`]*class Keys[^`]*)```", (ROOT / "docs/plugins.md").read_text())[1], MANUAL)


def elite_and_other(costs, context, rng):
    order, kept = costs.argsort(kind="stable"), len(costs) // 5
    pairs = (len(costs) - kept + 1) // 2
    return order[:kept], np.stack([rng.choice(order[:kept], pairs), rng.choice(order[kept:], pairs)], axis=1)


def biased(first, second, context, rng):
    return tuple(np.where(rng.random(first.shape) < 0.7, first, second) for _ in range(2))


BRKGA = plugin(
    encoding=Operator("keys", MANUAL["Keys"]),
    selection=Operator("elite_and_other", elite_and_other),
    crossover=Operator("biased", biased, encodings=("keys",)),
    mutation=Operator("mutants", lambda genes, context, rng: context.encoding.random(len(genes), rng)),
    term=CAP,
)
WITH_BRKGA = {"encoding": "keys", "selection": "elite_and_other", "crossover": "biased", "mutation": "mutants"}
WITH_BRKGA |= {"population_size": 60, "crossover_rate": 1, "mutation_rate": 0.15, "bound": False}


def test_a_brkga_works_and_keeps_a_hard_term(caplog):
    settings = WITH_BRKGA | {"term": ["cap"], "term.cap.most": 3}
    result = solve(widened("A01"), "ga", generations=80, settings=settings, plugins=[BRKGA])
    assert result.trace[-1].best == pytest.approx(result.objective)
    assert result.objective < 0.7 * result.trace[0].best
    assert max(len(route.stops) for route in result.plan.routes) <= 3
    assert "slowly" not in caplog.text
    again = solve(result.instance, "ga", generations=0, start=result.plan, settings=settings, plugins=[BRKGA])
    assert again.trace[0].best == pytest.approx(result.objective)


@pytest.mark.parametrize("seed", range(6))
def test_its_terms_are_those_of_its_plans(seed):
    check_operator("encoding", "keys", plugins=[BRKGA], instance=random_day(seed, visits=12))


def test_visits_and_workers_are_positions_in_the_instance():
    first, second, third = DAY.visits
    instance = replace(DAY, visits=(replace(third, workers=2, pinned_workers=("c",)), first, second))
    with operator_context(instance) as context:
        problem, order, workers = context.problem, [1, 2, 0], [1, -1, 1, 2]
        plan = problem.plan(order, workers)
        assert plan.teams() == {"v0": {"b": 480}, "v2": {"b": 680, "c": 680}}
        assert [part.tolist() for part in problem.encode(plan)] == [order, workers]
        terms = problem.decode([order], [workers, [0, 0, 0, 2]])
    assert terms["cost"].tolist() == [score(instance, plan).terms["cost"], 70]


@pytest.mark.parametrize(
    ("orders", "workers", "message"),
    [
        ([[0, 1, 1]], [[0, 0, 0]], "one lacks 2"),
        ([[0, 1, 3]], [[0, 0, 0]], "orders must be from 0 to 2, not 3"),
        ([[0, 1, 2]], [[0, -2, 0]], "workers must be from -1 to 2, not -2"),
        ([[0, 1, 2]], [[0.5, 0, 0]], "workers must be rows of 3 integers"),
        ([[0, 1]], [[0, 0, 0]], "orders must be rows of 3 integers"),
        ([[0, 1, 2]] * 2, [[0, 0, 0]] * 3, "2 orders for 3 rows"),
    ],
)
def test_bad_rows_never_reach_a_kernel(orders, workers, message):
    with operator_context(DAY) as context, pytest.raises(ValueError, match=message):
        context.problem.decode(orders, workers)


def test_a_terms_builder_cannot_decode():
    circular = Operator("circular", lambda context: context.problem.plan([0, 1, 2], [0, 0, 0]))
    with pytest.raises(ConfigError, match="a term has no genes"):
        solve(DAY, settings={"term": ["circular"]}, plugins=[plugin(term=circular)])
