"""The working rules in the exact model, against the reference scorer.

Any valid plan is a solution of the same cost, and the best solution is a valid plan of its cost. So the optima agree.
"""

import math
import subprocess
import sys
from dataclasses import replace
from functools import cached_property
from random import Random

import numpy as np
import pytest

from tests.plugins.mip.days import SOLVE, pinned, solved
from tests.programs import read
from tests.random_days import RULES, crowded_day, grown_plan, random_day
from wsrp_framework import (
    Break,
    ConfigError,
    InputError,
    Instance,
    Travel,
    Visit,
    Weights,
    Worker,
    load_instance,
    load_plan,
    save_instance,
    score,
    solve,
)
from wsrp_framework.loading.terms import joined
from wsrp_plugins.baselines.mip.diaries import Diaries
from wsrp_plugins.baselines.mip.formulation import Formulation
from wsrp_plugins.baselines.mip.network import Network
from wsrp_plugins.baselines.mip.rules import sends_part_of_a_whole
from wsrp_plugins.baselines.mip.search import Search
from wsrp_plugins.baselines.mip.solution import encode, to_vector
from wsrp_plugins.baselines.mip.staff import Staff, admitted

NO_BOUND = {"bound": False}
HERE = (0.0, 0.0)


def day_with_rules(seed, **size):
    rules = [RULES[seed // 2 % len(RULES)], "hard"][: 1 + seed % 4 // 2] if seed % 2 else True
    return random_day(seed, rules=rules, fixed=seed % 5 == 0, gaps=seed % 7 == 0, **size)


class FarSighted(Network):
    """Allows later starts than the model thinks it need consider."""

    @cached_property
    def latest(self):
        return super().latest + 500 * self.instance.weights.allows_lateness


def cost_in_the_model(highs, day, plan):
    """With the routes and the starts fixed. Infinite if the model does not allow them."""
    program = Formulation(FarSighted(day, admitted(day))).program
    arrays, values = program.arrays(), encode(day, plan)
    vector, fixed = to_vector(program, values), np.zeros(len(arrays["cost"]), bool)
    for kind, keys, indices in program.columns:
        if kind in ("assign", "first", "go", "last"):
            fixed[indices] = True
        elif kind == "start":
            fixed[indices] = [day.visits[number].id in plan.teams() for number in keys[:, 0]]
    for side, tighter in (("lower", np.maximum), ("upper", np.minimum)):
        arrays[side] = np.where(fixed, tighter(vector, arrays[side]), arrays[side])
    return solved(highs, arrays)


@pytest.mark.parametrize("seed", range(50))
def test_any_valid_plan_is_a_solution_with_the_same_cost(highs, seed):
    day = day_with_rules(seed, visits=9, workers=3)
    plan = grown_plan(day, seed)
    assert cost_in_the_model(highs, day, plan) == pytest.approx(score(day, plan).objective, abs=1e-5)


@pytest.mark.parametrize("seed", range(50))
def test_the_best_solution_is_a_valid_plan_with_the_same_cost(highs, seed):
    day = day_with_rules(seed, visits=4, workers=2)
    day = pinned(day, seed) if seed % 6 == 0 else day
    expected = solved(highs, Formulation(FarSighted(day, admitted(day))).program.arrays())
    search = Search(highs, Network(day, admitted(day)), grown_plan(day, seed) if seed % 3 == 1 else None, {})
    bounds = [search.bound for _ in search.steps()]
    assert search.cost == pytest.approx(expected, abs=1e-4)
    assert search.is_infeasible if math.isinf(expected) else max(bounds) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(30))
def test_breaks_are_judged_together(highs, seed):
    day, plan = crowded_day(Random(seed))
    visits = tuple(replace(visit, latest=visit.latest + 30 * (seed % 3)) for visit in day.visits)
    day = joined(replace(day, visits=visits, weights=Weights(missed_breaks=40, overtime=0.1, availability=15)))
    scored = score(day, plan)
    assert cost_in_the_model(highs, day, plan) == pytest.approx(scored.objective if scored.is_valid else math.inf)
    search = Search(highs, Network(day, admitted(day)), None, {})
    assert max(search.bound for _ in search.steps()) == pytest.approx(search.cost, abs=1e-3)


@pytest.mark.parametrize("seed", range(40))
def test_insertion_keeps_every_rule(seed):
    day = day_with_rules(seed, visits=16, workers=5)
    day = pinned(day, seed) if seed % 3 == 0 else day
    diaries = Diaries(day, Staff(day))
    diaries.complete(lambda: False)
    assert {violation.rule for violation in score(day, diaries.plan()).violations} <= {"pin"}
    assert not sends_part_of_a_whole(day, diaries.plan())


@pytest.fixture
def lunchtime():
    """The first visit waits so as to end as the break begins, and the last for its usual time."""
    worker = Worker(id="w", start=HERE, breaks=(Break(earliest=700, latest=710, duration=30),), latest_return=900)
    visits = (
        Visit(id="a", location=HERE, duration=60, earliest=600, latest=660),
        Visit(id="b", location=HERE, duration=40, earliest=690, latest=800, preferred_start=745),
    )
    weights = Weights(waiting=0.1, deviation=1)
    return Instance(name="lunchtime", travel=Travel(), workers=(worker,), visits=visits, weights=weights)


def test_starts_are_decisions(lunchtime):
    result = solve(lunchtime, "mip", seconds=600)
    assert result.plan.teams() == {"a": {"w": 650}, "b": {"w": 745}}
    assert (result.objective, result.gap) == (pytest.approx(3.5), 0)


def test_an_outside_solvers_starts_survive_the_import(wsrp, tmp_path, lunchtime):
    save_instance(lunchtime, tmp_path / "day.json")
    assert wsrp("mip", "export", "day.json", "day.lp")[0] == 0
    subprocess.run([sys.executable, "-c", SOLVE, "day.lp"], check=True, capture_output=True)
    code, printed = wsrp("mip", "import", "day.json", "model.sol", "--out", "out")
    assert (code, "The score agrees" in printed) == (0, True)
    assert [stop["start"] for stop in read("out/plan.json")["routes"][0]["stops"]] == [650, 745]


def test_a_hard_term_that_no_plan_can_keep_is_named(lunchtime):
    workers = (replace(lunchtime.workers[0], min_minutes=101),)
    with pytest.raises(InputError, match="no plan can keep the hard term 'shortfall', as the exact model proves"):
        solve(replace(lunchtime, workers=workers), "mip", settings={"weights.shortfall": "hard"})


@pytest.mark.parametrize("seed", range(3))
def test_decomposition_keeps_the_rules_that_it_accepts(seed):
    day = random_day(seed, rules=set(RULES) - {"group", "imbalance"}, fixed=True, visits=24, workers=5)
    options = {"solver.cluster_size": 4, "solver.candidates": 2, "solver.passes": 1}
    result = solve(day, "decomposition", seconds=600, settings=NO_BOUND | options)
    assert result.score.is_valid and not sends_part_of_a_whole(day, result.plan)


@pytest.mark.parametrize(
    ("fields", "weights", "name"),
    [
        ({"group": "pair"}, {}, "the group 'pair'"),
        ({"optional": True}, {"skipped": "hard"}, "a hard 'skipped'"),
        ({}, {"shortfall": "hard"}, "a hard 'shortfall'"),
        ({}, {"imbalance": 1}, "the term 'imbalance'"),
    ],
)
def test_decomposition_refuses_the_others_by_name(fields, weights, name):
    visits, workers = (
        (Visit(id="v", location=HERE, duration=9, earliest=0, latest=0, **fields),),
        (Worker(id="w", min_minutes=5),),
    )
    day = Instance(name="day", travel=Travel(), workers=workers, visits=visits, weights=Weights(**weights))
    with pytest.raises(ConfigError, match=f"cannot honour {name}"):
        solve(day, "decomposition")


@pytest.mark.parametrize("name", ["agency-16", "agency-20", "agency-24", "agency-28"])
def test_the_listed_plans_cost_the_same_in_the_model(data, highs, name):
    day = load_instance(data / "agency" / f"{name}.json")
    plan = load_plan(data / "agency" / f"{name}.plan.json", day)
    assert cost_in_the_model(highs, day, plan) == pytest.approx(score(day, plan).objective)
