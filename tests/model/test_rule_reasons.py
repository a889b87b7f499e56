"""Why a place is unfilled, and what is questioned, under the working rules."""

from dataclasses import replace

import pytest

from tests.brute_force import valid_plans
from tests.planned_days import day, plan_of, rough_plan, visit
from tests.random_days import random_day
from wsrp_framework import Break, Link, Plan, Travel, Weights, Worker, score
from wsrp_framework.cli.summary import show_findings
from wsrp_framework.loading.terms import joined
from wsrp_framework.model.scoring.standing import trimmed
from wsrp_framework.toolkit import described, fits_windows, shortfalls, with_slips

MODES = {"foot": Travel(speed_kmh=5)}
LUNCH = Break(earliest=470, latest=500, duration=30)


def reasons(workers, visits, weights=None, routes=None, **fields):
    instance = day(workers, visits, modes=MODES, weights=Weights(**weights or {}), **fields)
    [found] = (short for short in shortfalls(instance, plan_of(**routes or {})) if short.visit == "v")
    return found


@pytest.mark.parametrize(
    ("worker", "call", "weights", "reason"),
    [
        ({"mode": "foot", "start": (2, 0), "earliest_departure": 470}, {}, {}, "from arriving on foot by 08:00"),
        ({"start": (2, 0), "latest_return": 513}, {}, {}, "unable to be back from it by their latest return"),
        ({"breaks": (LUNCH,)}, {}, {}, "due a break that it leaves no time for"),
        ({"available": ((400, 500),)}, {}, {"availability": "hard"}, "not on duty for the whole of it"),
        ({"areas": {}}, {"area": "north"}, {"availability": "hard"}, "not allowed to work in north"),
        ({}, {"previous_workers": ("Ben",)}, {"change": "hard"}, "not among its previous workers"),
        ({}, {"preferred_skills": ("cooking",)}, {"preference": "hard"}, "short of its preferences"),
        ({}, {"preferred_start": 490}, {"deviation": "hard"}, "unable to start it at 08:10"),
        ({}, {"workers": 2, "whole_team": True}, {}, "it needs 2 workers and only 1 could make it"),
    ],
)
def test_a_hard_rule_excludes_everyone(worker, call, weights, reason):
    found = reasons([Worker(id="Ann", **worker)], [visit("v", 480, **call)], weights)
    assert (found.impossible, found.places) == (True, call.get("workers", 1))
    assert reason in found.reasons[-1]


def test_a_group_falls_with_one_of_its_visits():
    found = reasons([Worker(id="Ann")], [visit("v", 480, group="g"), visit("w", 600, group="g", skills=("peg",))])
    assert found.impossible and "group g, and w can never be fully staffed" in found.reasons[0]


@pytest.mark.parametrize(
    ("worker", "call", "other", "weights", "reason"),
    [
        ({"mode": "foot"}, {"location": (2, 0)}, {}, {}, "Ann is at a 07:20-07:50, 24 minutes away on foot"),
        (
            {},
            {},
            {"duration": 50, "priority": 5},
            {},
            "Ann is at a 07:20-08:10; that is more urgent (priority 5 against 1)",
        ),
        (
            {"breaks": (Break(earliest=450, latest=475, duration=20),)},
            {},
            {},
            {},
            "Ann is free at 08:00, but then has no room around a for their 20-minute break starting 07:30-07:55",
        ),
        (
            {"latest_return": 520},
            {"latest": 600},
            {"duration": 60},
            {},
            "Ann is free at 08:20, but then is back from v at 08:50, after their latest return, 08:40",
        ),
        (
            {"available": ((400, 520),)},
            {"latest": 600},
            {"duration": 60},
            {"availability": "hard"},
            "Ann is free at 08:20, but may not work outside their hours (06:40-08:40)",
        ),
        ({"breaks": (LUNCH,)}, {"latest": 600}, {}, {}, "Ann is free at 08:20"),
        ({}, {"latest": 600, "windows": ((480, 485), (590, 600))}, {"duration": 60}, {}, "Ann is free at 09:50"),
        (
            {"hourly_rate": 20},
            {"optional": True, "priority": 2},
            {},
            {"skipped": 4},
            "Ann is free at 08:00, but it would add 10.00 (10.00 of it cost) while skipping it adds only 8; "
            "raise the skipped weight or its priority",
        ),
    ],
)
def test_what_blocks_a_worker(worker, call, other, weights, reason):
    calls = [visit("a", 440, **other), visit("v", 480, **call)]
    found = reasons([Worker(id="Ann", **worker)], calls, weights, {"Ann": [("a", 440)]})
    assert (found.impossible, found.reasons) == (False, (reason,))


def test_the_same_worker_is_named_first_however_far():
    staff = [*(Worker(id=name, start=(0, 0)) for name in "BCD"), Worker(id="Ann", start=(9, 0), max_minutes=40)]
    links = (Link(first="a", second="v", same_worker=True),)
    found = reasons(staff, [visit("a", 400), visit("v", 480)], routes={"Ann": [("a", 400)]}, links=links)
    assert found.reasons[:2] == (
        "Ann already works 30 of at most 40 minutes",
        "B does not make a, which is linked and needs the same worker",
    )


def test_a_part_of_a_whole_team_is_all_unfilled():
    staff, calls = [Worker(id="Ann"), Worker(id="Ben")], [visit("v", 480, workers=2, whole_team=True)]
    found = reasons(staff, calls, routes={"Ann": [("v", 480)]})
    assert (found.places, "with only Ann it counts as not made" in found.reasons[0]) == (2, True)
    assert "nobody is sent without the rest" in reasons(staff, calls).reasons[0]


def test_the_summary_puts_the_urgent_first_and_the_optional_apart(capsys):
    calls = [visit("shop", 400, optional=True), visit("wash", 400), visit("insulin", 400, priority=9), visit("a", 480)]
    instance = joined(day([Worker(id="Ann", breaks=(LUNCH,))], calls, weights=Weights(missed_breaks=5)))
    plan = plan_of(Ann=[("a", 480)])
    show_findings(instance, plan, score(instance, plan), None)
    assert [line for line in capsys.readouterr().out.splitlines() if not line.startswith("    ")] == [
        "The plan is INCOMPLETE: 2 of 3 places unfilled.",
        "Optional visits left out: 1 of 1.",
        "  insulin (06:40), 1 short: someone is free for it",
        "  wash (06:40), 1 short: someone is free for it",
        "  shop (06:40), 1 short: optional, and left out of this plan",
        "Missed breaks: 1.",
        "  Ann has no room around a for their 30-minute break starting 07:50-08:20",
    ]


def test_every_unfilled_place_of_a_random_day_is_explained_once():
    for seed in range(80):
        instance = random_day(seed, rules=True, gaps=seed % 5 == 0)
        for plan in (rough_plan(instance), trimmed(instance, rough_plan(instance))):
            places = {}
            for short in shortfalls(instance, plan):
                places[short.visit] = places.get(short.visit, 0) + short.places
                assert short.reasons
            assert places == score(instance, plan).unfilled


def test_no_valid_plan_fills_a_place_that_is_called_impossible():
    claims = 0
    for seed in range(60):
        instance = random_day(seed, rules=True, gaps=seed % 5 == 0, visits=3, workers=2)
        lost = {short.visit: short.places for short in shortfalls(instance, Plan()) if short.impossible}
        apart = [link for link in instance.links if not fits_windows(instance, link)]
        claims += len(lost) + len(apart)
        for plan, scored in valid_plans(instance):
            assert all(scored.unfilled.get(name, 0) >= places for name, places in lost.items()), seed
            assert not any({link.first, link.second} <= plan.teams().keys() for link in apart), seed
    assert claims > 30


def test_a_link_must_fit_one_pair_of_windows_and_one_workers_time():
    calls = [visit("a", 480), visit("b", 480, latest=700, windows=((480, 500), (600, 700)))]
    instance, link = day([], calls), Link(first="a", second="b", max_gap=100)
    assert described(calls[1]) == "b (08:00-08:20 or 10:00-11:40)"
    assert fits_windows(instance, link)
    assert not fits_windows(instance, replace(link, min_gap=30))
    assert not fits_windows(instance, replace(link, same_worker=True))
    assert fits_windows(instance, replace(link, same_worker=True, max_gap=120))


@pytest.mark.parametrize(
    ("worker", "call", "fields", "note"),
    [
        ({"min_minutes": 300, "max_minutes": 200}, {}, {}, "above their limit of 200"),
        ({"min_minutes": 2250, "available": ((420, 900),)}, {}, {}, "available for only 480"),
        ({"min_minutes": 7.5}, {}, {}, "7.5 minutes, not hours"),
        ({"min_minutes": 60, "available": ()}, {}, {}, "off today"),
        ({"min_minutes": 60}, {}, {}, "without the weight shortfall"),
        ({"latest_return": 360, "available": ((1320, 1800),)}, {}, {}, "06:00 is before their day begins"),
        ({"breaks": (replace(LUNCH, duration=0.5),)}, {}, {}, "a break lasts 0.5 minutes"),
        ({"breaks": (LUNCH,), "available": ((540, 900),)}, {}, {}, "lies outside their hours"),
        ({}, {"preferred_start": 500}, {}, "08:20 is outside the visit's window"),
        ({}, {"optional": True}, {}, "leaving an optional visit out costs nothing"),
        ({}, {"priority": 0}, {}, "at priority 0"),
        ({}, {"group": "g"}, {}, "no other visit is in the group"),
        ({}, {}, {"weights": Weights(overtime=2)}, "no worker has a latest_return"),
        ({}, {"client": "c"}, {"weights": Weights(continuity="hard")}, "no client is visited"),
        ({}, {}, {"modes": {"foot": Travel()}}, "People walk at about 5"),
        ({}, {}, {"travel": Travel(setup_minutes=180)}, "180 minutes of set-up"),
    ],
)
def test_a_doubtful_value_gets_one_note(worker, call, fields, note):
    instance = with_slips(with_slips(day([Worker(id="Ann", **worker)], [visit("v", 480, **call)], **fields)))
    assert sum(note in line for line in instance.notes) == 1


@pytest.mark.parametrize("spelling", ["zoë hale", "Zoë Hale.", "Zoë  Hale", "Zoe\u0308 Hale"])
@pytest.mark.parametrize(("field", "continuity", "notes"), [("group", None, 1), ("client", 3, 1), ("client", None, 0)])
def test_two_spellings_are_noted_where_the_name_is_a_rule(field, continuity, notes, spelling):
    calls = [visit(f"v{n}", 480, **{field: name}) for n, name in enumerate(["Zoë Hale", spelling] * 2)]
    found = with_slips(day([], calls, weights=Weights(continuity=continuity))).notes
    assert ["Spell them alike" in note for note in found] == [True] * notes


@pytest.mark.parametrize(("slower", "notes"), [(12, 0), (360, 1)])
def test_a_slow_mode_is_not_taken_for_seconds(slower, notes):
    travel, foot = (Travel(metric="matrix", minutes=((0, minutes), (minutes, 0))) for minutes in (12, 12 * slower))
    found = with_slips(day([], [], travel=travel, modes={"foot": foot})).notes
    assert ["for the mode 'foot'" in note and "seconds" in note for note in found] == [True] * notes
