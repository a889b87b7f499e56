"""Moves by hand, the best carers for a visit, and the best slots for a new one."""

import pytest

from tests.plugins.board.days import DAY, PLAN, stored, who
from wsrp_framework import InputError


def test_a_change_of_carer_keeps_the_time_and_costs_what_it_said(day):
    before, verdict = day.board.state.result.objective, day.check("lunch", "Ben", "Cy")
    assert (verdict["tone"], verdict["heading"], verdict["km"]) == ("good", "Cy, 12:00–12:30", 2)
    assert day.move("lunch", "Ben", "Cy")["undo"].endswith("moved to Cy at 12:00")
    assert day.teams["lunch"] == {"Cy": 720}
    assert verdict["cost"] == pytest.approx(day.board.state.result.objective - before) == 1 + 1.5


def test_the_time_gives_way_if_it_must_and_then_other_visits_do(day):
    assert day.check("wash", "Ben", "Ann")["remarks"] == ["Wash moves from 08:10 to 08:32"]
    assert day.check("wash", "Ben", "Ann", start="08:00")["remarks"] == ["Pills moves from 08:00 to 08:32"]
    day.move("wash", "Ben", "Ann", start=480)
    assert (day.teams["wash"], day.teams["pills"], day.broken) == ({"Ann": 480}, {"Ann": 512}, [])
    assert dict(day.board.state.record.moved) == {"wash": True}


def test_a_team_stays_together(day):
    day.move("hoist", "Ann", "Ann", start=615)
    assert day.teams["hoist"] == {"Ann": 615, "Ben": 615}
    day.move("hoist", "Ben", "Cy")
    assert day.teams["hoist"] == {"Ann": 615, "Cy": 615}
    assert day.check("hoist", "Cy", "Ann")["refusal"] == "Ann is already at this visit."
    problems = day.move("hoist", "Cy", None)["plan"]["problems"]
    assert [(one["visit"], one["slots"], bool(one["details"])) for one in problems] == [("hoist", 2, True)]


def test_a_broken_rule_needs_a_yes_and_stays_flagged(day, opened):
    assert day.check("pills", "Ann", "Cy")["broken"] == ["Cy lacks the skill meds that pills needs"]
    with pytest.raises(InputError, match="needs a yes"):
        day.move("pills", "Ann", "Cy")
    day.move("pills", "Ann", "Cy", despite=True)
    plan = opened().view["plan"]
    assert (plan["verdict"], plan["days"][0]["rounds"][2]["calls"][0]["isBroken"]) == (("bad", "1 broken rule"), True)


def test_the_past_cannot_be_moved_nor_anyone_sent_who_is_absent(day):
    day.tell("sick", worker="Cy", now="09:00")
    assert "has started" in day.check("pills", "Ann", "Ben")["refusal"]
    assert "is past" in day.check("lunch", "Ben", "Ben", start="08:30")["refusal"]
    assert day.check("lunch", "Ben", "Cy")["broken"] == ["Cy is absent then"]


def test_the_best_carers_and_what_stops_the_others(day):
    carers = day.ask("visit", visit="lunch")["carers"]
    assert [(one["worker"], one["cost"]) for one in carers["best"]] == [("Ann", -1.5), ("Cy", 2.5)]
    carers = day.ask("visit", visit="pills")["carers"]
    assert [(one["worker"], one["at"], one["isRetimed"]) for one in carers["best"]] == [("Ben", "08:42", True)]
    assert carers["others"] == [{"worker": "Cy", "reason": "Cy is without the skill meds"}]


def test_this_one_or_all_from_here_on(week):
    week.move("wash", "Ann", "Ben", day=0)
    verdict = week.check("wash", "Ann", "Ben", day=3, onward=True)
    assert (verdict["count"], verdict["remarks"]) == (3, ["Ben has no shift on Sat 14 Mar. That visit stays as it is."])
    week.move("wash", "Ann", "Ben", day=3, onward=True, start="09:30")
    assert (who(week, "wash"), week.teams["wash@6"]) == ("BAABBAB", {"Ben@6": 570})


def test_a_rule_of_the_week_is_judged_on_all_the_days_together(week):
    assert week.check("tea", "Ann", "Cy", day=4)["tone"] == "good"
    assert "over the limit of 2" in week.check("tea", "Ann", "Cy", day=4, onward=True)["broken"][0]


def test_a_visit_goes_to_another_of_its_days(week):
    assert week.ask("visit", visit="bath", day=1)["otherDays"] == [3, 5]
    week.move("bath", "Ann", "Ben", day=1, toDay="3")
    assert (who(week, "bath"), week.broken, week.view["plan"]["problems"]) == ("...B...", [], [])


@pytest.mark.parametrize(("fields", "stops"), [({}, 3), ({"times": 2}, 2), ({"carers": 2}, 3)])
def test_the_best_slots_for_a_new_client(week, fields, stops):
    new = {"client": "Young", "position": "1, 1", "earliest": "9:00", "latest": "10am", "length": "45", **fields}
    new |= {"days": ["0", "2", "5"]}
    offers = week.ask("slots", **new)["offers"]
    ranks = [(one["short"], one["cost"]) for one in offers]
    assert ranks == sorted(ranks) and len(offers) > 1
    assert (len(offers[0]["stops"]), offers[0]["stops"][0]["workers"][0] in ("Ann", "Ben")) == (stops, True)
    assert week.ask("add", **new, stops=offers[0]["stops"])["plan"]["verdict"] == ("good", "No problems")
    assert sum(name.startswith("Young 09:00@") for name in week.teams) == stops


def test_a_clients_new_visit_keeps_their_bars(opened, tmp_path):
    barred = {**DAY, "visits": [DAY["visits"][0] | {"barred_workers": ["Ben"]}, *DAY["visits"][1:]]}
    day = opened(stored(tmp_path, barred, PLAN))
    offers = day.ask("slots", client="Pills", earliest="13:00", length=15)["offers"]
    assert [one["stops"][0]["workers"] for one in offers] == [["Ann"], ["Cy"]]
    with pytest.raises(InputError, match="Say where"):
        day.ask("add", client="Stranger", earliest="13:00", length=15)
