from dataclasses import replace

import pytest

from tests.planned_days import day, plan_of, result_of, visit
from wsrp_framework import Break, Weights, Worker, load_instance, load_plan
from wsrp_framework.model.changes import changes
from wsrp_plugins.planner.report.overview import overview
from wsrp_plugins.planner.report.problems import verdict

LUNCH = (Break(earliest=490, latest=490, duration=30),)


@pytest.mark.parametrize(
    ("worker", "call", "weights", "expected"),
    [
        ({"min_minutes": 600}, {}, {}, ("good", "No problems")),
        ({}, {"workers": 3}, {}, ("bad", "2 unfilled")),
        ({}, {"skills": ("peg",)}, {}, ("bad", "1 broken rule")),
        ({"available": ((0, 60),), "areas": {}}, {"area": "north"}, {}, ("warn", "2 breaches")),
        ({"available": ((0, 60),)}, {}, {"availability": "hard"}, ("bad", "1 broken rule")),
        ({}, {"earliest": 400, "latest": 470}, {"lateness": 1}, ("warn", "1 late start")),
        (
            {},
            {"earliest": 400, "latest": 600, "windows": ((400, 470), (590, 600))},
            {"lateness": 1},
            ("warn", "1 late start"),
        ),
        ({"latest_return": 500}, {}, {"overtime": 0}, ("warn", "1 on overtime")),
        ({"latest_return": 500}, {}, {}, ("bad", "1 broken rule")),
        ({"breaks": LUNCH}, {}, {"missed_breaks": 5}, ("warn", "1 missed break")),
        ({"breaks": LUNCH}, {}, {}, ("bad", "1 broken rule")),
    ],
)
def test_the_badge_is_green_only_with_nothing_to_act_on(worker, call, weights, expected):
    instance = day([Worker(id="Ann", **worker)], [replace(visit("a", 480), **call)], weights=Weights(**weights))
    assert verdict(overview(result_of(instance, plan_of(Ann=[("a", 480)]))).problems) == expected


def test_unfilled_visits_come_by_priority_and_optional_ones_last():
    calls = [visit("walk", 480, optional=True, priority=9), visit("shop", 480), visit("insulin", 480, priority=5)]
    found = overview(result_of(day([], calls))).problems
    assert [problem.visit.id for problem in found] == ["insulin", "shop", "walk"]
    assert verdict(found) == ("bad", "2 unfilled, 1 skipped")


def test_a_missed_visit_is_one_problem():
    instance, plan = day([Worker(id="Ann")], [visit("a", 480), visit("b", 720)], now=540), plan_of(Ann=[("b", 720)])
    found = overview(result_of(instance, plan, changes=changes(instance, plan, plan))).problems
    assert (verdict(found), [problem.slots for problem in found]) == (("bad", "1 missed visit"), [1])


def test_the_hours_agree_with_the_terms(data):
    instance = load_instance(data / "agency" / "agency-130.json")
    result = result_of(instance, load_plan(data / "agency" / "agency-130.plan.json", instance))
    seen, terms = overview(result), result.score.terms
    for name in ("overtime", "shortfall"):
        assert sum(getattr(work, name) for work in seen.staff) == pytest.approx(terms[name])
    assert sum(len(client.workers) for client in seen.clients) == terms["continuity"]
    unrested = [replace(work, rests=()) for work in seen.rounds]
    assert sum(work.idle for work in unrested) == pytest.approx(terms["waiting"])
