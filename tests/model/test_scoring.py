import csv
from dataclasses import replace

import pytest

from tests.planned_days import day, plan_of, visit
from wsrp_framework import InputError, Link, Plan, Travel, Weights, Worker, load_instance, load_plan, score


def test_every_term_by_hand():
    ann = Worker(
        id="ann",
        skills=("cooking",),
        start=(0, 0),
        end=(0, 4),
        hourly_rate=12,
        areas={"n": 0.5},
        available=((480, 540),),
    )
    calls = [
        visit(
            "a",
            480,
            location=(3, 4),
            area="n",
            preferred_skills=("cooking", "driving"),
            preferred_workers={"ann": 0.25},
        ),
        visit("b", 500, location=(3, 0), area="s", workers=2, previous_workers=("bob",)),
        visit("c", 900),
    ]
    weights = Weights(lateness=2, max_lateness=3, change=7)
    instance = day([ann], calls, travel=Travel(cost_per_km=0.5, cost_per_minute=0.1), weights=weights)
    scored = score(instance, plan_of(ann=[("a", 490), ("b", 525)]))
    km, minutes = 5 + 4 + 5, 10 + 8 + 10
    terms = {
        "cost": km * 0.5 + minutes * 0.1 + 2 * 6,
        "preference": (3 - 0.25 - 0.5 - 0.5) + (3 - 1 - 0 - 1),
        "availability": 2,
        "unassigned": 2,
        "conflict": 1,  # Visit a ends at 520, and the journey takes 8 minutes.
        "lateness": 10 + 25,
        "max_lateness": 25,
        "change": 1,
    }
    assert scored.terms == pytest.approx(terms)
    assert scored.objective == pytest.approx(21.8 + 5 * 2.75 + 400 + 20_000 + 100_000 + 70 + 75 + 7)
    assert scored.unfilled == {"b": 1, "c": 1}


def test_journeys():
    assert Travel().journey((0, 0), (0, 5.001)).minutes == 11
    assert Travel(detour=2, speed_kmh=60).journey((0, 0), (0.1 + 0.2, 0.4)).minutes == 1
    assert Travel(metric="haversine").journey((0, 0), (0, 1)).km == pytest.approx(111.19508)
    one_way = Travel(metric="matrix", minutes=((0, 2.5), (7, 0)), cost_per_minute=2)
    assert (one_way.journey(0, 1), one_way.journey(1, 0)) == ((0, 2.5, 5), (0, 7, 14))


def test_an_idle_worker_travels_nowhere():
    instance = day([Worker(id="w", start=(0, 0), end=(9, 9))], [], travel=Travel(cost_per_km=1))
    assert score(instance, plan_of(w=[])).objective == 0


BASE = day(
    [Worker(id="x", start=(0, 5), earliest_departure=400, max_minutes=60), Worker(id="y"), Worker(id="z")],
    [visit("a", 400, latest=600), visit("b", 400, latest=600, workers=2), visit("c", 400, latest=700)],
)


def changed(**fields):
    return replace(BASE, visits=(replace(BASE.visits[0], **fields), *BASE.visits[1:]))


def linked(**fields):
    return replace(BASE, links=(Link(first="a", second="c", **fields),))


@pytest.mark.parametrize(
    ("rule", "instance", "routes"),
    [
        ("skills", changed(skills=("hoist",)), {"y": [("a", 400)]}),
        ("barred", changed(barred_workers=("y",)), {"y": [("a", 400)]}),
        ("pin", changed(pinned_workers=("z",)), {"y": [("a", 400)]}),
        ("earliest", BASE, {"y": [("a", 399.99)]}),
        ("latest", BASE, {"y": [("a", 600.01)]}),
        ("earliest_departure", BASE, {"x": [("a", 409)]}),
        ("conflict", BASE, {"y": [("a", 400), ("c", 429)]}),
        ("max_minutes", BASE, {"x": [("a", 410), ("b", 450), ("c", 500)]}),
        ("team_size", BASE, {"y": [("a", 400)], "z": [("a", 400)]}),
        ("team_size", BASE, {"y": [("b", 400), ("b", 500)]}),
        ("common_start", BASE, {"y": [("b", 400)], "z": [("b", 401)]}),
        ("link", linked(min_gap=50), {"y": [("a", 400), ("c", 449)]}),
        ("link", linked(max_gap=50), {"y": [("a", 400), ("c", 451)]}),
        ("link", linked(different_workers=True), {"y": [("a", 400), ("c", 451)]}),
    ],
)
def test_each_hard_rule_is_named(rule, instance, routes):
    assert [violation.rule for violation in score(instance, plan_of(**routes)).violations] == [rule]


def test_the_tolerance_and_half_made_links_are_allowed():
    assert score(linked(min_gap=500), plan_of(y=[("a", 400 - 9e-7), ("b", 430 - 1.5e-6)])).is_valid


@pytest.mark.parametrize("plan", [plan_of(q=[]), plan_of(x=[("q", 1)]), Plan(plan_of(x=[]).routes * 2)])
def test_a_plan_for_another_day_is_refused(plan):
    with pytest.raises(InputError, match=r"'q'|two routes"):
        score(BASE, plan)


@pytest.mark.parametrize("name", "abdf")
def test_the_scored_plans_to_four_decimals(data, name):
    with (data / "days" / "reference.csv").open() as file:
        expected = next(row["plan_objective"] for row in csv.DictReader(file) if row["day"] == name)
    instance = load_instance(data / "days" / f"{name}.json")
    scored = score(instance, load_plan(data / "days" / f"{name}.plan.json", instance))
    assert (f"{scored.objective:.4f}", scored.violations) == (expected, ())
