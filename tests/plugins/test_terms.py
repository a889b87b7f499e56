"""A stranger's term is optimised by every method, and counts wherever a plan is judged."""

import logging
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from numba import njit

from tests.brute_force import optimum
from tests.planned_days import day, plan_of, visit
from tests.programs import PAPER_VARIANTS
from tests.random_days import random_day
from tests.sample_terms import PLUGIN, having, with_random_terms
from wsrp_framework import (
    ConfigError,
    InputError,
    Operator,
    PluginError,
    Term,
    Worker,
    hookimpl,
    load_instance,
    save_instance,
    score,
    solve,
)
from wsrp_framework.model.explain.reasons import shortfalls
from wsrp_framework.testing import operator_context

METHODS = ["memetic", "vns", *PAPER_VARIANTS]


def cheap_and_dear(leeway=0):
    """Left alone, Cheap makes all four visits for 20. Each that Dear makes adds 5."""
    workers = [Worker(id="Cheap", hourly_rate=10), Worker(id="Dear", hourly_rate=20)]
    return day(
        workers, [visit(f"v{number}", 480 + 60 * number, latest=480 + 60 * number + leeway) for number in range(4)]
    )


def plugin_of(measure, **fields):
    class Plugin:
        @hookimpl
        def wsrp_term(self):
            return [Operator("mine", lambda context: Term(measure, **fields))]

    return Plugin()


def solved(measure, variant="memetic", leeway=0, **fields):
    plugins = [plugin_of(measure, **fields)]
    return solve(cheap_and_dear(leeway), variant, generations=3, settings={"term": "mine"}, plugins=plugins)


@pytest.mark.parametrize("variant", METHODS)
def test_every_method_keeps_a_hard_term(variant):
    result = solve(having(cheap_and_dear(), at_most="hard"), variant, generations=4)
    assert (result.objective, result.score.terms["at_most"], result.trace[-1].best) == (30, 0, 30)
    assert result.lower_bound <= 30


def test_pins_that_a_hard_term_forbids_are_refused_with_its_name():
    free = cheap_and_dear()
    pinned = replace(free, visits=tuple(replace(item, pinned_workers=("Cheap",)) for item in free.visits))
    with pytest.raises(InputError, match=r"every pin.*weights\.at_most"):
        solve(having(pinned, at_most="hard"), generations=2)


@pytest.mark.parametrize("variant", ["memetic", "vns", "rcagadp"])
@pytest.mark.parametrize(("leeway", "weight", "objective", "excess"), [(0, 4, 28, 2), (10, 6, 30, 0)])
def test_a_soft_term_is_paid_only_when_that_is_cheaper(variant, leeway, weight, objective, excess):
    result = solve(having(cheap_and_dear(leeway), at_most=weight), variant, generations=6)
    assert (result.objective, result.score.terms["at_most"]) == (objective, excess)


@pytest.mark.parametrize("variant", ["memetic", "vns", "ga"])
@pytest.mark.parametrize("leeway", [0, 10])
def test_a_place_is_left_unfilled_if_a_term_would_cost_more(variant, leeway):
    alone = replace(cheap_and_dear(leeway), workers=cheap_and_dear().workers[:1])
    assert solve(having(alone, at_most=1e6), variant, generations=2).objective == 20_010


@pytest.mark.parametrize("seed", range(5))
def test_the_default_search_finds_the_optimum_of_tiny_days_with_terms(seed):
    instance = with_random_terms(random_day(100 + seed, fixed=True, visits=5, workers=3), seed)
    result, best = solve(instance, generations=20), optimum(instance)
    assert result.objective == pytest.approx(best)
    assert result.lower_bound <= best + 1e-6


@pytest.mark.parametrize(("encoding", "fixed"), [("rank", True), ("order", False)])
@pytest.mark.parametrize("seed", range(5))
def test_decoded_terms_are_the_reference_scorers(encoding, fixed, seed):
    instance = with_random_terms(random_day(seed, fixed=fixed, links=seed % 2, gaps=seed == 4, visits=14), 50 + seed)
    with operator_context(instance, {"encoding": encoding}) as context:
        genes = context.encoding.random(25, np.random.default_rng(seed))
        terms = context.encoding.decode(genes)
        for row, individual in enumerate(genes):
            plan = context.encoding.plan(individual)
            scored = score(instance, plan)
            assert scored.violations == ()
            assert {name: terms[name][row] for name in instance.terms} == pytest.approx(
                {name: scored.terms[name] for name in instance.terms}
            )
            assert context.encoding.plan(context.encoding.encode(plan)).teams().keys() == plan.teams().keys()


@pytest.mark.parametrize("leeway", [0, 10])
def test_a_rule_that_only_longer_routes_keep(leeway):
    instance = cheap_and_dear(leeway)
    instance = replace(instance, workers=(replace(instance.workers[0], max_minutes=90), instance.workers[1]))
    assert solve(having(instance, never_alone="hard"), generations=4).objective == 30  # Not 3 and 1, for 25.


def test_a_rule_that_the_empty_plan_breaks():
    result = solve(having(cheap_and_dear(), short_of="hard"), generations=4)
    assert (result.objective, result.score.is_valid) == (30, True)


def test_the_maximum_and_an_authors_own_combination():
    plan = plan_of(Cheap=[("v0", 480), ("v1", 540), ("v2", 600)], Dear=[("v3", 660)])
    for combine, value in (("sum", 4), ("max", 3), (np.std, 1)):
        instance = replace(cheap_and_dear(), terms={"mine": {}})
        plugins = [plugin_of(lambda route: len(route.visits), combine=combine)]
        assert score(instance, plan, plugins=plugins).terms["mine"] == value
    assert solved(lambda route: len(route.visits), weight=50, combine=np.std).objective == 30


def test_a_warm_start_is_judged_with_the_term():
    lopsided = solve(cheap_and_dear(), generations=2).plan
    for weight in (100, "hard"):
        assert solve(having(cheap_and_dear(), at_most=weight), generations=3, start=lopsided).objective == 30


def test_a_day_is_stored_with_its_terms(tmp_path):
    settings = {"term": "at_most", "term.at_most.most": 3, "weights.at_most": "hard"}
    result = solve(cheap_and_dear(), generations=2, settings=settings, plugins=[PLUGIN])
    save_instance(result.instance, tmp_path / "day.json")
    loaded = load_instance(tmp_path / "day.json", plugins=[PLUGIN])
    assert (loaded.terms, loaded.weights.hard) == ({"at_most": {"most": 3}}, ("at_most",))
    assert result.fingerprint != solve(cheap_and_dear(), generations=0).fingerprint
    copy = pickle.loads(pickle.dumps(result))
    assert score(loaded, result.plan) == score(copy.instance, copy.plan) == result.score
    with pytest.raises(ConfigError, match="uses the term 'at_most'; install its plugin"):
        load_instance(tmp_path / "day.json")


def test_a_changed_day_gets_a_new_measure():
    instance, plan = having(cheap_and_dear(), short_of=1), plan_of(Cheap=[("v0", 480)])
    assert score(instance, plan).terms["short_of"] == 10 + 40
    assert score(replace(instance, visits=(visit("v0", 480, duration=35),)), plan).terms["short_of"] == 5 + 40


@pytest.mark.parametrize(
    ("weight", "reason"),
    [
        ("hard", "Cheap is free at 10:00, but that would break at_most"),
        (20_000, "Cheap is free at 10:00, but it would add 20,005.00 (20,000.00 of it at_most) while"),
    ],
)
def test_an_unfilled_place_names_the_term(weight, reason):
    instance = having(replace(cheap_and_dear(), workers=cheap_and_dear().workers[:1]), at_most=weight)
    assert next(shortfalls(instance, plan_of(Cheap=[("v0", 480), ("v1", 540)]))).reasons[0].startswith(reason)


TABLE = np.zeros(2)


@njit
def unchecked(position):
    return TABLE[position]


def raising(route):
    if len(route.visits) == 3:
        raise ValueError("too many")
    return 0


def writing(route):
    if len(route.visits):
        route.visits[0] = 10**9
    return 0


@pytest.mark.parametrize(
    ("measure", "fault"),
    [
        (raising, r"failed on the route of \w+ \(v\d, v\d, v\d\): ValueError: too many"),
        (lambda route: TABLE[route.visits[0]], r"failed on the route of Cheap \(no visits\): IndexError"),
        (lambda route: unchecked(10**9 * len(route.visits)), "failed on the route of .*IndexError"),
        (lambda route: math.nan if len(route.visits) == 2 else 0.0, "returned nan on the route"),
        (lambda route: 2 - len(route.visits), "returned -[12] on the route"),
        (lambda route: math.inf if len(route.visits) else 0.0, 'returned inf .* make the weight "hard"'),
        (lambda route: None, "returned None"),
        (writing, "failed .* read-only"),
    ],
)
def test_a_faulty_measure_is_named(measure, fault):
    with pytest.raises(PluginError, match=f"term 'mine' {fault}"):
        solved(measure)


def test_a_fault_inside_the_other_searches_and_in_a_combination_is_named():
    for variant in ("memetic", "vns"):
        with pytest.raises(PluginError, match=r"term 'mine' failed .* too many"):
            solved(raising, variant, leeway=10)
    with pytest.raises(PluginError, match=r"term 'mine' returned -\S+ when it combined"):
        solved(lambda route: len(route.visits), combine=lambda values: 2 - values.sum())


@pytest.mark.parametrize("leeway", [0, 10])
def test_what_numba_cannot_compile_runs_slowly_with_the_reason(caplog, leeway):
    limits = {0: 1, 1: 4}
    with caplog.at_level(logging.WARNING):
        result = solved(lambda route: len(route.starts) > limits[route.worker], leeway=leeway, weight="hard")
    assert result.objective == 35
    [warning] = [record.getMessage() for record in caplog.records if "plain Python" in record.getMessage()]
    assert all(part in warning for part in ("term 'mine'", "'limits'", "test_terms.py"))


def test_helpers_defaults_and_array_expressions_compile(caplog):
    def helper(route):
        return route.starts[route.starts > 500].size

    assert solved(lambda route, most=2: max(0, helper(route) - most), weight=50).objective == 25
    assert "plain Python" not in caplog.text


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"weights.at_most": 3}, r"not part of this run; add term=at_most"),
        ({"term.at_most.most": 3}, r"select it with term=at_most"),
        ({"term": "at_most", "term.at_most.mots": 3}, "Did you mean 'most'"),
        ({"term": "at_most", "weights.at_most": "soft"}, "weights.at_most must be a number"),
        ({"term": "at_most", "weights.at_most": 1e30}, "weights.at_most must be a number, from 0 to"),
        ({"term": "at_most", "variant": "mip"}, "at_most"),
    ],
)
def test_what_cannot_be_meant_is_refused(settings, fault):
    with pytest.raises(ConfigError, match=fault):
        solve(cheap_and_dear(), settings=settings, plugins=[PLUGIN])
