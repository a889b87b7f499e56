"""What happens during a day or a week, replanning, and undoing."""

import json
from contextlib import suppress
from dataclasses import replace
from random import Random

import pytest

from tests.plugins.board.days import who
from wsrp_framework import InputError, WsrpError
from wsrp_plugins.planner.board.desk import reasons
from wsrp_plugins.planner.board.proposals import proof_of
from wsrp_plugins.planner.board.state import Setup
from wsrp_plugins.planner.board.views import plan_data


def test_a_sick_call_is_replanned_as_a_proposal_that_keeps_hand_moves(day):
    day.move("lunch", "Ben", "Cy")  # Ann would be cheaper.
    view = day.tell("sick", worker="Ben", now="09:30")
    assert (day.broken, view["plan"]["totals"]["uncovered"]) == (["absent"], 1)
    told = [(one["visit"], one["text"]) for one in day.propose(isFree=True)["differences"]]
    assert told == [("hoist", "was Ann, Ben at 10:00, now Ann, Cy at 10:00")]
    with pytest.raises(InputError, match="Accept or discard"):
        day.ask("undo")
    day.decide("discard")
    assert day.view["plan"] == view["plan"]
    day.propose()
    day.decide("accept")
    assert (day.teams["wash"], day.teams["lunch"], day.broken) == ({"Ben": 490}, {"Cy": 720}, [])


def test_a_proposal_says_which_hand_move_cannot_stay(day):
    day.move("pills", "Ann", "Cy", despite=True)
    proposal = day.propose()
    assert (proposal["differences"][0]["wasHeld"], "Cy lacks the skill meds" in proposal["notes"][0]) == (True, True)


@pytest.mark.parametrize(
    ("share", "words"),
    [
        (1, "could not improve"),
        (0.9999, "by 0.1% at most"),
        (0.96, "by 5% at most"),
        (0.5, None),
        (0, None),
        (None, None),
    ],
)
def test_a_proof_is_told_plainly_and_only_if_it_says_something(day, share, words):
    result = day.board.state.result
    told = proof_of(replace(result, lower_bound=share and share * result.objective))
    assert words in told if words else told is None


def test_a_step_works_out_only_the_days_that_it_changes(week):
    week.tell("time", now="12:00", nowDay=2)
    before = week.move("wash", "Ann", "Ben", day=3) and week.board.state.overviews
    week.move("wash", "Ann", "Ben", day=4)
    assert [n for n, day in enumerate(week.board.state.overviews) if day is not before[n]] == [4]


def test_a_visit_that_goes_to_another_day_is_not_said_to_be_dropped(week):
    for name in ("Ann", "Ben", "Cy"):
        week.tell("sick", worker=name, day=1)
    assert [one["kind"] for one in week.propose()["differences"] if one["visit"] == "bath"] == ["New day"] * 2


def test_a_pin_is_not_said_to_be_lost_when_only_the_partner_changes(day):
    day.move("hoist", "Ann", "Cy")
    day.tell("sick", worker="Ben", now="09:30")
    assert {one["visit"]: one["wasHeld"] for one in day.propose()["differences"]}["hoist"] is False


def test_a_large_plan_gives_its_reasons_afterwards(day, monkeypatch):
    whole = day.move("lunch", "Ben", None)["plan"]
    monkeypatch.setattr("wsrp_plugins.planner.board.state._LARGE", 3)
    brief = day.tell("pinned", visit="pills")["plan"]
    assert (whole["awaitsReasons"], brief["awaitsReasons"], "details" in brief["problems"][0]) == (False, True, False)
    assert [one["problems"][0]["kind"] for one in (whole, brief)] == ["Unfilled: someone is free for it", "Unfilled"]
    assert reasons(day.board)["problems"] == whole["problems"] != brief["problems"]


def test_what_lapsed_during_an_absence_is_missed_and_what_followed_stays_made(day):
    day.tell("sick", worker="Ben", until="09:30")
    day.tell("time", now="10:10")
    problems = day.tell("pinned", visit="lunch")["plan"]["problems"]
    assert [(one["visit"], one["kind"]) for one in problems] == [("wash", "Missed visit")]
    assert day.board.state.record.started == {"pills", "hoist"}


def test_a_day_of_events_can_be_undone_and_redone(day):
    plans = [day.view["plan"]["days"]]

    def tell(kind, **fields):
        plans.append(day.tell(kind, **fields)["plan"]["days"])

    tell("pinned", visit="lunch")
    tell("made", visit="pills", end="08:50", now="08:20")
    assert day.board.state.result.instance.visit_by_id["pills"].duration == 50
    tell("missed", visit="wash", now="08:30")
    assert "wash" not in day.teams
    tell("late", visit="hoist", worker="Ben", until="10:20", now="09:50")
    tell("time", now="10:10")
    assert ("now" in day.broken, "hoist" in day.board.state.record.started) == (True, False)
    tell("cancelled", visit="lunch")
    tell("reinstated", visit="lunch")
    tell("sick", worker="Cy", since="11:00")
    tell("back", worker="Cy", at="12:30")
    assert day.board.state.record.absences == (("Cy", 660, 750),)
    tell("shift", worker="Cy", hours="7am-5pm")
    assert day.board.state.day.worker_by_id["Cy"].available == ((420, 1020),)
    assert [day.ask("undo")["plan"]["days"] for _ in plans[1:]] == plans[-2::-1]
    assert [day.ask("redo")["plan"]["days"] for _ in plans[1:]] == plans[1:]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"kind": "sick", "worker": "Anne"}, "Did you mean 'Ann'"),
        ({"kind": "time", "now": "soon"}, "'soon' "),
        ({"kind": "late", "visit": "lunch", "worker": "Ben", "until": "12:10"}, "Give the time now"),
        ({"kind": "shift", "worker": "Ann", "hours": "early"}, "'early' "),
        ({"kind": "back", "worker": "Ann"}, "no absence"),
        ({"kind": "missed", "visit": ["wash"], "now": "10:00"}, "expected text"),
    ],
)
def test_a_wrong_form_changes_nothing(day, fields, message):
    with pytest.raises(WsrpError, match=message):
        day.ask("event", **fields)
    assert day.view["undo"] is None


@pytest.mark.parametrize(("onward", "days"), [(False, [2]), (True, [2, 3, 4, 5, 6])])
def test_one_day_or_all_from_here_on(week, onward, days):
    week.tell("sick", worker="Ann", day=2, onward=onward, now="12:00", nowDay=2)
    assert sorted({int(one.visit[-1]) for one in week.board.state.result.score.violations}) == days
    assert "wash" in week.board.state.record.days[2].started
    week.tell("cancelled", visit="tea", day=2, onward=onward)
    assert [number for number, initial in enumerate(who(week, "tea")) if initial == "."] == days
    week.tell("shift", worker="Ann", day=3, hours="", onward=onward)
    assert who(week, "wash") == ("AAA...." if onward else "AAA.AAA")


def test_back_on_a_later_day_of_a_week_that_has_not_begun(week):
    week.tell("sick", worker="Ann", day=1, onward=True)
    week.tell("back", worker="Ann", day=3, nowDay=3)
    assert [one.worker for one in week.board.state.record.absences] == ["Ann@1", "Ann@2"]


def test_next_week_has_the_usual_carers_and_what_was_meant_to_last(week):
    week.move("wash", "Ann", "Ben", day=0)
    week.tell("cancelled", visit="tea", day=5, onward=True)
    week.tell("shift", worker="Ann", day=5, hours="08:00-13:00", onward=True)
    for client, onward in (("Once", False), ("Weekly", True)):
        week.ask("add", client=client, near="Wash", earliest="11:00", length=30, days=["4"], onward=onward)
    assert week.ask("next-week")["plan"]["title"] == "Week of Monday 16 March 2026"
    following = week.board.state.day
    assert (list(following.occurrences), who(week, "wash")) == (["wash", "bath", "Weekly 11:00"], "BAAAAAA")
    assert following.worker_by_id["Ann@0"].available == ((480, 780),)
    assert [one["visit"] for one in week.propose()["differences"]] == ["Weekly 11:00"]


@pytest.mark.parametrize(("name", "seed"), [("day", 1), ("week", 10)])
def test_no_run_of_steps_breaks_the_board_or_belies_a_check(request, name, seed, opened):
    desk, dice, minute = request.getfixturevalue(name), Random(seed), 400
    kinds = ["sick", "back", "late", "made", "missed", "cancelled", "reinstated", "pinned", "unpinned", "shift"]
    for step in range(50):
        state, minute = desk.board.state, minute + dice.randrange(14 if name == "day" else 300)
        visit = dice.choice(state.day.visits)
        team, worker = list(map(state.plain, state.teams.get(visit.id, [""]))), dice.choice(state.day.people)
        time = state.clock(visit.earliest + dice.choice([0, 10, 40]), visit.day)
        fields = {"day": visit.day, "onward": dice.random() < 0.3}
        if dice.random() < 0.5 and visit.id in state.result.instance.visit_by_id:
            fields |= {"start": dice.choice([time, None, None])}
            verdict = desk.check(state.plain(visit.id), team[0], worker, **fields)
            if "refusal" not in verdict:
                desk.move(state.plain(visit.id), team[0], worker, despite=True, **fields)
                old, new = (
                    {(one.rule, one.worker) for one in own.result.score.violations} for own in (state, desk.board.state)
                )
                assert bool(new) if verdict["broken"] else new <= old
        else:
            fields |= {"now": state.clock(minute % 1440, 0), "nowDay": minute // 1440, "visit": state.plain(visit.id)}
            with suppress(WsrpError):
                hours = dice.choice(["", "09:00-12:00"])
                desk.tell(dice.choice(kinds), worker=worker, until=time, hours=hours, **fields)
        if step % 2 and visit.id in desk.board.state.result.instance.visit_by_id:
            json.dumps(desk.ask("visit", visit=state.plain(visit.id), day=visit.day), allow_nan=False)
        if step % 7 == 0:  # A step reviews its record only once, and reuses work, where that comes to the same.
            state = desk.board.state
            assert plan_data(state) == plan_data(Setup().state(state.day, state.record))
    days = desk.view["plan"]["days"]
    assert len(desk.board.history.steps) > 10 and opened().view["plan"]["days"] == days
