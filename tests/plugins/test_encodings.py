"""The compiled decoders against the reference scorer."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.random_days import random_day
from wsrp_framework import Instance, Travel, Visit, Worker, score
from wsrp_framework.testing import operator_context

seeds = st.integers(0, 10**9)
kinds = pytest.mark.parametrize(
    ("encoding", "fixed", "links"),
    [
        ("rank", True, False),
        ("rank", True, True),
        ("rank", False, True),
        ("order", False, True),
        ("order", True, True),
    ],
)


@kinds
@settings(max_examples=150)
@given(seed=seeds)
def test_decoded_plans_are_valid_and_scored_as_the_reference_scores_them(encoding, fixed, links, seed):
    instance = random_day(seed, fixed=fixed, links=links, visits=12, workers=5)
    with operator_context(instance, {"encoding": encoding}) as context:
        genes = context.encoding.random(4, np.random.default_rng(seed))
        terms, costs = context.encoding.decode(genes), context.evaluate(genes)
        for row, individual in enumerate(genes):
            scored = score(instance, context.encoding.plan(individual))
            assert scored.violations == ()
            assert costs[row] == pytest.approx(scored.objective, abs=1e-6)
            for name in scored.terms.keys() - {"conflict"}:
                assert terms[name][row] == pytest.approx(scored.terms[name], abs=1e-6), name


@pytest.mark.parametrize(("encoding", "fixed"), [("rank", True), ("order", False)])
@settings(max_examples=150)
@given(seed=seeds)
def test_encoding_a_plan_loses_nothing(encoding, fixed, seed):
    instance = random_day(seed, fixed=fixed, visits=12, workers=5)
    with operator_context(instance, {"encoding": encoding}) as context:
        genes = context.encoding.random(1, np.random.default_rng(seed))
        again = context.encoding.encode(context.encoding.plan(genes[0]))
        assert context.evaluate(again[np.newaxis])[0] <= context.evaluate(genes)[0] + 1e-6


def day_of(workers, visits):
    return Instance(name="day", travel=Travel(), workers=tuple(workers), visits=tuple(visits))


def test_a_gene_is_a_rank_by_flat_cost_and_the_decoder_moves_on_cyclically():
    workers = [Worker(id=name, hourly_rate=rate) for name, rate in (("dear", 30), ("cheap", 10), ("middle", 20))]
    visits = [Visit(id=name, location=(0, 0), duration=60, earliest=480, latest=480) for name in "abcd"]
    with operator_context(day_of(workers, visits), {"encoding": "rank"}) as context:
        teams = context.encoding.plan(np.array([2, 2, 0, 1])).teams()
    assert {visit: list(team) for visit, team in teams.items()} == {
        "a": ["dear"],
        "b": ["cheap"],
        "c": ["middle"],
    }


def test_ranks_beyond_the_stored_costs_are_scored_too():
    workers = [Worker(id=f"w{rate}", hourly_rate=rate) for rate in range(400, 0, -1)]
    visit = Visit(id="a", location=(0, 0), duration=60, earliest=480, latest=480)
    with operator_context(day_of(workers, [visit]), {"encoding": "rank"}) as context:
        assert context.evaluate(np.array([[0], [349], [400]])).tolist() == [1, 350, 10_000]


@pytest.mark.parametrize("encoding", ["rank", "order"])
def test_a_visit_waits_for_its_workers_hours(encoding):
    worker = Worker(id="w", available=((400, 490), (540, 700)))
    visit = Visit(id="a", location=(0, 0), duration=30, earliest=480, latest=600)
    with operator_context(day_of([worker], [visit]), {"encoding": encoding}) as context:
        plan = context.encoding.plan(context.encoding.random(1, np.random.default_rng(1))[0])
    assert plan.teams() == {"a": {"w": 540}}
