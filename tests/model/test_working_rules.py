"""Each working rule, on a day small enough to work out by hand."""

import csv
import math
import pickle
from dataclasses import replace

import pytest

from tests.planned_days import day, plan_of, visit
from tests.random_days import RULES, random_day
from wsrp_framework import Break, InputError, Link, Plan, Travel, Weights, Worker, load_instance, load_plan, score
from wsrp_framework.compiled.terms.measures import Measures
from wsrp_framework.loading.terms import joined
from wsrp_framework.model.formats.instance_json import fingerprint, instance_from_json, instance_to_json
from wsrp_framework.model.instance import RULE_TERMS
from wsrp_framework.model.validation.faults import validate
from wsrp_framework.testing import operator_context


@pytest.mark.parametrize("size", [16, 20, 24, 28, 130])
def test_the_agency_plans_score_to_their_listed_cost(data, size):
    folder, name = data / "agency", f"agency-{size}"
    with (folder / "reference.csv").open() as file:
        expected = next(float(row["plan_objective"]) for row in csv.DictReader(file) if row["day"] == name)
    instance = load_instance(folder / f"{name}.json")
    scored = score(instance, load_plan(folder / f"{name}.plan.json", instance))
    assert (scored.objective, scored.violations) == (pytest.approx(expected, abs=5e-5), ())


def test_random_days_survive_json_and_the_empty_plan_keeps_their_rules():
    for seed in range(60):
        instance = random_day(seed, rules=True, fixed=seed % 3 == 0, gaps=seed % 5 == 0)
        document = instance_to_json(instance)
        loaded = instance_from_json(document)
        assert (loaded, fingerprint(loaded), "terms" in document) == (instance, fingerprint(instance), False)
        assert score(loaded, Plan()).is_valid


def judged(workers, visits, routes, weights=None, **fields):
    instance = validate(day(workers, visits, weights=Weights(**weights or {}), **fields))
    return score(instance, plan_of(**routes))


def faults(scored):
    return [(broken.rule, broken.worker, broken.visit) for broken in scored.violations]


ANN, BEN = Worker(id="ann"), Worker(id="ben")
A, B = visit("a", 480, latest=700), visit("b", 480, latest=700, location=(5, 0))  # Ten minutes apart.


def test_a_mode_has_its_own_time_and_money_and_setup_is_only_for_real_journeys():
    travel, modes = Travel(cost_per_minute=1, setup_minutes=3), {"foot": Travel(speed_kmh=5, cost_per_km=0.1)}
    routes = {"ann": [("a", 480), ("b", 523)]}
    driven = judged([replace(ANN, start=(0, 0))], [A, B], routes, travel=travel, modes=modes)
    assert (driven.terms["cost"], driven.is_valid) == (0 + 13 + 13, True)
    walked = judged([replace(ANN, start=(0, 0), mode="foot")], [A, B], routes, travel=travel, modes=modes)
    assert (walked.terms["cost"], faults(walked)) == (1, [("conflict", "ann", "b")])
    assert "before 09:30" in walked.violations[0].message


@pytest.mark.parametrize(
    ("fields", "unfilled", "unassigned", "skipped"),
    [
        ({}, 2, 2, 0),
        ({"priority": 2.5}, 2, 5, 0),
        ({"priority": 2, "whole_team": True}, 3, 6, 0),
        ({"priority": 4, "optional": True}, 2, 0, 4),
    ],
)
def test_what_a_short_team_counts_for(fields, unfilled, unassigned, skipped):
    scored = judged([ANN], [replace(A, workers=3, **fields)], {"ann": [("a", 480)]}, {"skipped": 7})
    assert (scored.unfilled, scored.terms["unassigned"], scored.terms["skipped"]) == (
        {"a": unfilled},
        unassigned,
        skipped,
    )
    assert (scored.objective, scored.is_valid) == (10_000 * unassigned + 7 * skipped, True)


def test_a_group_is_all_or_none_and_is_skipped_once():
    calls = [replace(call, group="g", optional=True, priority=3) for call in (A, B)] + [visit("c", 900, optional=True)]
    assert judged([ANN], calls, {}, {"skipped": 1}).terms["skipped"] == 3 + 1
    assert faults(judged([ANN], calls, {"ann": [("b", 480)]})) == [("group", None, "b")]
    both = judged([ANN], calls, {"ann": [("a", 480), ("b", 520)]}, {"skipped": "hard"})
    assert (faults(both), both.objective) == ([("skipped", None, "c")], 0)


@pytest.mark.parametrize(("start", "late"), [(480, 0), (500, 0), (510, 10), (599, 99), (600, 0), (705, 5)])
def test_a_start_is_judged_by_its_window(start, late):
    calls, routes = [replace(A, windows=((480, 500), (600, 700)))], {"ann": [("a", start)]}
    soft = judged([ANN], calls, routes, {"lateness": 1, "max_lateness": 2})
    assert (soft.objective, soft.is_valid) == (3 * late, True)
    for weights in ({}, {"lateness": "hard"}, {"lateness": 1, "max_lateness": "hard"}):
        assert faults(judged([ANN], calls, routes, weights)) == [("latest", "ann", "a")] * bool(late)


def test_the_same_worker_need_only_be_one_of_a_team():
    calls, links = [replace(A, workers=2), B], (Link(first="a", second="b", same_worker=True),)
    staff, team = [ANN, BEN, Worker(id="cy")], {"ann": [("a", 480)], "ben": [("a", 480)]}
    assert judged(staff, calls, team, links=links).is_valid
    assert judged(staff, calls, team | {"ben": [("a", 480), ("b", 520)]}, links=links).is_valid
    assert faults(judged(staff, calls, team | {"cy": [("b", 520)]}, links=links)) == [("link", None, "b")]


LUNCH = Break(earliest=490, latest=520, duration=30)


@pytest.mark.parametrize(
    ("name", "worker", "call", "value", "blamed", "words"),
    [
        ("availability", {"available": ((400, 550),)}, {}, 1, "b", "ann makes b outside their hours (08:50-09:20)"),
        ("availability", {"areas": {"n": 1}}, {"area": "s"}, 1, "b", "outside their areas (s)"),
        ("preference", {}, {"preferred_workers": {"ann": 0.25}}, 0.75, "b", "does not meet every preference"),
        ("change", {}, {"previous_workers": ("ben",)}, 1, "b", "must stay with ben"),
        ("overtime", {"start": (0, 0), "latest_return": 565}, {}, 5, "b", "back from b at 09:30, after their latest"),
        ("missed_breaks", {"breaks": (LUNCH, LUNCH)}, {}, 2, "a", "30-minute break starting 08:10-08:40"),
        ("deviation", {}, {"preferred_start": 545}, 15, "b", "starts b at 08:50, not at its preferred start, 09:05"),
        ("waiting", {}, {}, 10, "b", "ann waits 10 minutes before b"),
        (
            "shortfall",
            {"min_minutes": 100},
            {},
            40,
            None,
            "ann has 60 minutes of visits, short of their contracted 100",
        ),
    ],
)
def test_a_term_is_charged_or_if_hard_is_named(name, worker, call, value, blamed, words):
    arguments = [replace(ANN, **worker)], [A, replace(B, **call)], {"ann": [("a", 480), ("b", 530)]}
    soft, hard = (judged(*arguments, {"preference": 0, "availability": 0, name: weight}) for weight in (2, "hard"))
    assert (soft.terms[name], soft.objective, soft.is_valid) == (value, 2 * value, True)
    assert (hard.terms[name], hard.objective, set(faults(hard))) == (value, 0, {(name, "ann", blamed)})
    assert words in hard.violations[0].message


@pytest.mark.parametrize(
    ("spans", "idle"), [(None, 80), (((400, 550), (550, 700)), 80), (((510, 600),), 80), (((400, 550), (560, 700)), 0)]
)
def test_waiting_counts_only_inside_one_span(spans, idle):
    scored = judged([replace(ANN, available=spans)], [A, B], {"ann": [("a", 480), ("b", 600)]}, {"waiting": 1})
    assert scored.terms["waiting"] == idle


def test_idle_workers_fall_short_but_have_no_overtime_and_miss_no_break():
    idle = replace(ANN, min_minutes=50, latest_return=0, breaks=(LUNCH,), start=(0, 0), end=(9, 9))
    terms = judged([idle], [A], {}, {"shortfall": 1}).terms
    assert (terms["shortfall"], terms["overtime"], terms["missed_breaks"]) == (50, 0, 0)


def test_fair_shares_follow_each_workers_room():
    staff = [
        replace(ANN, max_minutes=360),
        replace(BEN, available=((480, 600), (540, 660))),
        Worker(id="cy", available=()),
    ]
    calls = [replace(A, workers=2), B]  # 90 minutes, shared as 60, 30 and 0.
    assert judged(staff, calls, {}, {"imbalance": 1}).terms["imbalance"] == 90
    routes = {"ann": [("a", 480)], "ben": [("a", 480), ("b", 520)]}
    assert judged(staff, calls, routes, {"imbalance": 1}).terms["imbalance"] == 30 + 30
    assert judged(staff[2:], calls, {}, {"imbalance": 1}).terms["imbalance"] == 0


def test_continuity_counts_pairs():
    calls = [
        visit(name, 480 + 60 * n, client=client)
        for n, (name, client) in enumerate(zip("abcde", ["x", "y", "x", "x", None], strict=True))
    ]
    routes = {"ann": [("a", 480), ("b", 540), ("c", 600), ("e", 720)], "ben": [("d", 660)]}
    assert judged([ANN, BEN], calls, routes, {"continuity": 1}).terms["continuity"] == 3


@pytest.mark.parametrize("team", [["ann"], ["ann", "ben"], ["ann", "ben", "cy"]])
def test_a_team_of_any_size_deviates_once(team):
    staff, call = [ANN, BEN, Worker(id="cy")], replace(A, workers=3, preferred_start=500)
    scored = judged(staff, [call], {name: [("a", 488)] for name in team}, {"deviation": 1})
    assert scored.terms["deviation"] == pytest.approx(12)


def test_the_default_of_hard_follows_the_data():
    plain = day([ANN], [A])
    due = replace(plain, workers=(replace(ANN, latest_return=500),))
    assert (plain.weights.hard, due.weights.hard) == ((), ("overtime",))
    assert not score(pickle.loads(pickle.dumps(joined(due))), plan_of(ann=[("a", 480)])).is_valid
    assert fingerprint(replace(joined(due), workers=(ANN,))) == fingerprint(plain)
    later = replace(joined(due), workers=(replace(ANN, latest_return=505),), weights=Weights(overtime=2, waiting=0))
    assert score(later, plan_of(ann=[("a", 480)])).terms.items() >= {"overtime": 5, "waiting": 0}.items()


@pytest.mark.parametrize(
    ("worker", "call", "fields", "fault"),
    [
        ({"mode": "foot"}, {}, {}, "the day has no modes"),
        ({"mode": "fot"}, {}, {"modes": {"foot": Travel()}}, "Did you mean 'foot'"),
        ({}, {}, {"modes": {"foot": Travel(metric="haversine")}}, "modes.foot.metric"),
        ({}, {}, {"modes": {"foot": Travel(speed_kmh=0)}}, "modes.foot.speed_kmh"),
        ({}, {}, {"travel": Travel(setup_minutes=-1)}, "travel.setup_minutes"),
        ({"breaks": (replace(LUNCH, latest=0),)}, {}, {}, "ends before it starts"),
        ({"breaks": (replace(LUNCH, duration=0),)}, {}, {}, "a duration is 0"),
        ({"latest_return": math.nan}, {}, {}, "latest_return"),
        ({"min_minutes": -1}, {}, {}, "min_minutes"),
        ({"extra": {"keys": [1]}}, {}, {}, "text or a number"),
        ({}, {"priority": -1}, {}, "priority"),
        ({}, {"windows": ((600, 700), (480, 500))}, {}, "in time order"),
        ({}, {"windows": ((480, 500), (600, 650))}, {}, "run from 480 to 650"),
        ({}, {"group": "g", "optional": True}, {}, "make all of a group's visits optional"),
        ({}, {}, {"weights": Weights(unassigned="hard")}, "must be a number"),
        ({}, {}, {"weights": Weights(waiting="soft")}, 'a number or "hard"'),
        ({}, {}, {"links": (Link(first="a", second="b", same_worker=True, different_workers=True),)}, "contradicts"),
    ],
)
def test_a_bad_rule_is_refused(worker, call, fields, fault):
    with pytest.raises(InputError, match=fault):
        validate(day([replace(ANN, **worker)], [replace(A, **call), replace(B, group="g")], **fields))


def test_in_json_windows_can_stand_alone():
    document = instance_to_json(day([], [A]))
    bare = {"id": "a", "location": [0, 0], "duration": 30}
    for windows, expected in (
        ([[480, 700]], A),
        ([[480, 500], [600, 700]], replace(A, windows=((480, 500), (600, 700)))),
    ):
        assert instance_from_json(document | {"visits": [bare | {"windows": windows}]}).visits == (expected,)
    with pytest.raises(InputError, match="'earliest' is missing"):
        instance_from_json(document | {"visits": [bare | {"windows": []}]})


def test_the_seven_measures_compile():
    with operator_context(random_day(0, rules=RULES, workers=6)) as context:
        measures = context.shared(Measures)
    assert (measures.names, measures.obstacles) == (RULE_TERMS, {})
