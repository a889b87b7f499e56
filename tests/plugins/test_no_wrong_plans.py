"""Days on which a plan could look right and be wrong: missing routes, workers who are off, and huge penalties."""

import json
import math
from dataclasses import replace

import pytest

from tests.brute_force import optimum
from tests.planned_days import day, plan_of, visit
from tests.random_days import random_day
from wsrp_framework import InputError, Travel, Weights, Worker, load_instance, save_instance, score, solve
from wsrp_framework.io.standins.generator import generate_day
from wsrp_framework.model.explain.reasons import shortfalls

METHODS = ["memetic", "rcagadp", "vns", "mip"]
# Home is 0. The ferry to 1 goes one way, and 2 is the only way back. 3 is an island.
FERRY = Travel(
    metric="matrix",
    minutes=((0, 10, None, None), (None, 0, 10, None), (10, None, 0, None), (None, None, None, 0)),
    cost_per_minute=1,
)


def reasons(instance, plan):
    return {found.visit: found.reasons for found in shortfalls(instance, plan)}


def ferry_day(leeway=0, **fields):
    calls = [visit(name, start, latest=start + leeway, location=place) for name, start, place in CALLS]
    return day([Worker(id="Ann", start=0)], calls, travel=FERRY, **fields)


CALLS = (("out", 480, 1), ("back", 540, 2), ("island", 600, 3))


@pytest.mark.parametrize("variant", METHODS)
@pytest.mark.parametrize(("leeway", "weights"), [(0, Weights()), (30, Weights()), (0, Weights(lateness=0))])
def test_no_method_drives_where_there_is_no_route(variant, leeway, weights):
    result = solve(ferry_day(leeway, weights=weights), variant, generations=4)
    assert (result.objective, result.score.unfilled) == (10_030, {"island": 1})
    assert reasons(result.instance, result.plan) == {"island": ("Ann is without a route to it",)}


def test_a_plan_that_does_breaks_a_rule():
    scored = score(ferry_day(), plan_of(Ann=[("back", 540), ("island", 600)]))
    assert [violation.message for violation in scored.violations] == [
        "Ann has no route from home to back",
        "Ann has no route from back to island",
        "Ann has no route home from island",
    ]
    assert math.isfinite(scored.objective)
    assert reasons(ferry_day(), plan_of())["out"] == ("Ann has no route from it to home",)


def test_no_route_is_null_in_json(tmp_path):
    save_instance(ferry_day(), tmp_path / "day.json")
    assert json.loads((tmp_path / "day.json").read_text())["travel"]["minutes"][3] == [None, None, None, 0]
    assert load_instance(tmp_path / "day.json") == ferry_day()


def test_a_place_always_has_a_route_to_itself():
    with pytest.raises(InputError, match=r"minutes\[0\]\[0\]: says that a place has no route to itself"):
        solve(day([Worker(id="w")], [visit("a", 480, location=0)], travel=Travel(metric="matrix", minutes=((None,),))))


@pytest.mark.parametrize("fixed", [True, False])
def test_tiny_days_with_missing_routes(fixed):
    for seed in range(30):
        instance = random_day(seed, fixed=fixed, gaps=True, visits=4, workers=3)
        best = optimum(instance)
        for variant in ("memetic", "ga", "vns"):
            result = solve(instance, variant, generations=20 if variant == "memetic" else 1)
            assert (result.lower_bound or 0) <= best + 1e-6 <= result.objective + 2e-6, (seed, variant)
            assert variant != "memetic" or result.objective == pytest.approx(best), seed


@pytest.mark.parametrize("variant", [*METHODS, "decomposition"])
def test_a_worker_who_is_off_is_never_used(variant):
    workers = [Worker(id="Off", available=()), Worker(id="On", hourly_rate=2000)]
    instance = day(workers, [visit("a", 480), visit("b", 480)])
    result = solve(instance, variant, generations=3, start=plan_of(Off=[("a", 480)], On=[("b", 480)]))
    assert ([route.worker for route in result.plan.routes], result.objective) == (["On"], 11_000)


def test_the_reasons_say_who_is_off_and_who_is_absent():
    instance = day([Worker(id="Ann"), Worker(id="Ben", available=())], [visit("a", 480)])
    result = solve(instance, generations=1, settings={"absent": ["Ann"]})
    assert reasons(result.instance, result.plan) == {"a": ("Ann is absent", "Ben is off today")}
    with pytest.raises(InputError, match="Ben is pinned to a but is off today"):
        solve(replace(instance, visits=(visit("a", 480, pinned_workers=("Ben",)),)))


def test_a_visit_that_costs_more_than_the_users_penalty_says_so():
    instance = day([Worker(id="Ann", hourly_rate=3000)], [visit("a", 480)], weights=Weights(unassigned=1000))
    [reason] = reasons(instance, solve(instance, generations=2).plan)["a"]
    assert "it would add 1,500.00 (1,500.00 of it cost) while an unfilled place adds only 1,000" in reason


@pytest.mark.parametrize("variant", METHODS)
@pytest.mark.parametrize(
    "spans", [((420, 490), (490, 600)), ((485, 600), (420, 495)), ((420, 485), (485, 500), (500, 510))]
)
def test_spans_that_touch_are_one(variant, spans):
    assert solve(day([Worker(id="Ann", available=spans)], [visit("a", 480)]), variant, generations=2).objective == 0


@pytest.mark.parametrize("weight", ["unassigned", "availability"])
def test_an_unavoidable_penalty_neither_ends_the_search_nor_flatters_the_gap(weight):
    plain = generate_day("plain", visits=30, workers=14, areas=1)
    awkward = visit("x", 1380, location=plain.visits[0].location, skills=("rare",))
    night_owl = Worker(id="owl", skills=("rare",), available=((0, 1),), max_minutes=30)
    workers = (*plain.workers, night_owl) if weight == "availability" else plain.workers
    weights = {"unassigned": 1e9, weight: 1e8 if weight == "availability" else 1e9}
    instance = replace(plain, visits=(*plain.visits, awkward), workers=workers, weights=Weights(**weights))
    best = solve(instance, "mip").objective
    result = solve(instance, generations=40)
    assert result.objective == pytest.approx(best, abs=0.01)
    rough = solve(instance, "ga", generations=30, settings={"population_size": 10})
    assert rough.stop_reason == "generations"
    assert rough.gap >= (rough.objective - best) / (best - weights[weight]) > 1e-3


@pytest.mark.parametrize(
    ("name", "settings", "ordinary"),
    [("huge-weights-fixed.json", {"weights.unassigned": 1e9}, 311.26), ("touching-spans", {}, 1.171)],
)
def test_the_shared_cases(data, name, settings, ordinary):
    terms = solve(data / "cases" / name, generations=30, settings=settings).score.terms
    assert terms["cost"] + 200 * terms["availability"] <= ordinary
