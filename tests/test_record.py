"""The day's record: facts beat the plan, and none is forgotten."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from tests.planned_days import day, plan_of, visit
from tests.programs import read
from wsrp_framework import (
    Break,
    Cancellation,
    ConfigError,
    DayRecord,
    InputError,
    Link,
    Travel,
    Weights,
    Worker,
    events,
    load_instance,
    load_plan,
    load_record,
    review,
    save_instance,
    save_record,
    solve,
)

SAMPLES = Path(__file__).parent / "samples"
HERE, FAR = (0.0, 0.0), (10.0, 0.0)  # Twenty minutes apart.
ANN, BEN = Worker(id="Ann", start=HERE), Worker(id="Ben", start=(-3.0, 0.0), hourly_rate=12)
TWO_CALLS = day([ANN, BEN], [visit("a", 480, client="Mrs Gill"), visit("b", 840, client="Mr Hale")], date="2026-03-09")
BOTH_ANNS = plan_of(Ann=[("a", 480), ("b", 840)])


def replan(instance, start, now=None, **settings):
    result = solve(instance, generations=3, start=start, now=now, settings=settings)
    assert result.score.is_valid
    return result


def handed_out(instance, plan):
    return review(instance, DayRecord.of(instance, plan)).published


def changed(instance, name, **fields):
    return replace(instance, visits=tuple(replace(one, **fields) if one.id == name else one for one in instance.visits))


def without(instance, name, **cancellation):
    """With a cancellation's fields, the row is marked. With none, it is deleted."""
    gone = instance.visit_by_id[name]
    marked = (Cancellation(id=name, client=gone.client, visit=gone, **cancellation),) if cancellation else ()
    return replace(instance, visits=tuple(one for one in instance.visits if one != gone), cancelled=marked)


def has_note(result, text):
    return any(text in note for note in result.instance.notes)


@pytest.mark.parametrize(
    ("place", "time", "team"),
    [(HERE, 610, {"Ben": 610}), (FAR, 601, {"Ann": 601}), ((5.0, 0.0), 608, {"Ann": 608})],
)
@pytest.mark.parametrize("cancellation", [{}, {"is_client_away": False}])
def test_a_worker_on_the_road_goes_on_from_there(cancellation, place, time, team):
    before = day([ANN, BEN], [visit("a", 540), visit("far", 600, location=FAR)])
    record = handed_out(before, plan_of(Ann=[("a", 540), ("far", 600)]))
    after = without(before, "far", **cancellation)
    after = replace(after, visits=(*after.visits, visit("new", time, location=place)))
    result = replan(after, record, "09:59")
    assert result.plan.teams()["new"] == team
    assert replan(after, result.record, "10:00").plan == result.plan


def test_a_worker_who_has_set_out_arrives_no_sooner_than_she_can():
    instance = day([ANN], [visit("far", 480, latest=700, location=FAR, preferred_start=480)])
    instance = replace(instance, weights=Weights(deviation=1))
    assert replan(instance, plan_of(Ann=[("far", 600)]), 590).plan.teams() == {"far": {"Ann": 600}}


def test_a_worker_whose_round_is_over_has_gone_home():
    instance = day([ANN], [visit("far", 480, location=FAR), visit("new", 660, latest=720, location=FAR)])
    assert replan(instance, plan_of(Ann=[("far", 480)]), 660).plan.teams()["new"] == {"Ann": 680}


def test_a_worker_who_drove_on_before_her_break_is_not_made_late():
    rested = replace(ANN, breaks=(Break(earliest=720, latest=720, duration=30),))
    instance = day([rested], [visit("a", 660), visit("far", 750, location=FAR)])
    assert replan(instance, plan_of(Ann=[("a", 660), ("far", 750)]), 730).changes == ()


@pytest.mark.parametrize(("now", "arrival"), [(584, 588), (596, 620)])
def test_between_the_places_of_a_matrix_she_makes_for_the_nearer(now, arrival):
    travel = Travel(metric="matrix", minutes=((0, 20), (20, 0)))
    calls = [visit("a", 540, location=0), visit("far", 600, location=1), visit("new", 570, latest=700, location=0)]
    instance = without(day([Worker(id="Ann")], calls, travel=travel), "far", is_client_away=False)
    assert replan(instance, plan_of(Ann=[("a", 540), ("far", 600)]), now).plan.teams()["new"] == {"Ann": arrival}


OVERRUN = day([ANN], [visit("a", 420, duration=70), visit("b", 450, latest=480)])
AS_PLANNED = plan_of(Ann=[("a", 420), ("b", 450)])


def test_a_visit_that_cannot_have_started_has_not():
    assert replan(replace(OVERRUN, workers=(ANN, BEN)), AS_PLANNED, 455).plan.teams()["b"] == {"Ben": 461}


@pytest.mark.parametrize(
    ("instance", "settings", "team"),
    [
        (OVERRUN, {}, {"Ann": 490}),
        (changed(OVERRUN, "b", never_late=True), {}, None),
        (OVERRUN, {"late_limit": 5}, None),
        (OVERRUN, {"weights.lateness": "hard"}, None),
        (changed(OVERRUN, "a", duration=106), {}, None),
        (
            replace(changed(OVERRUN, "a", duration=10), links=(Link(first="a", second="b", min_gap=80),)),
            {},
            {"Ann": 500},
        ),
    ],
)
def test_a_little_late_is_better_than_dropped(instance, settings, team):
    assert replan(instance, AS_PLANNED, 440, **settings).plan.teams().get("b") == team


@pytest.mark.parametrize(("duration", "start"), [(70, 490), (120, None)])
def test_after_an_overrun_the_next_visit_started_late_or_is_missed(duration, start):
    result = replan(changed(OVERRUN, "a", duration=duration), AS_PLANNED, 600)
    assert (result.plan.teams().get("b", {}).get("Ann"), "b" in result.record.missed) == (start, start is None)


def test_a_late_start_that_is_learnt_afterwards_moves_what_followed():
    instance = changed(OVERRUN, "a", duration=30)
    record = replan(instance, AS_PLANNED, 460).record.apply(instance, events.Made("a", start=445))
    assert replan(instance, record).plan.teams() == {"a": {"Ann": 445}, "b": {"Ann": 475}}


def test_a_team_has_not_started_while_one_of_it_is_held_up():
    instance = changed(replace(OVERRUN, workers=(ANN, BEN)), "b", workers=2)
    result = replan(instance, plan_of(Ann=[("a", 420), ("b", 450)], Ben=[("b", 450)]), 455)
    assert result.plan.teams()["b"] == {"Ann": 490, "Ben": 490}


def test_a_status_of_missed_is_believed_once():
    instance = day([replace(ANN, available=()), BEN], [visit("a", 450, latest=495, status="missed")])
    result = replan(instance, plan_of(Ann=[("a", 450)]), 460)
    assert result.plan.teams() == {"a": {"Ben": 466}}
    later = replan(instance, result.record, 480)
    assert later.plan == result.plan and has_note(later, "name it in missed=")
    assert replan(instance, result.record, 480, missed=["a"]).plan.teams() == {"a": {"Ben": 486}}


@pytest.mark.parametrize(
    ("before", "after", "start"),
    [("uncovered", "uncovered", 480), ("uncovered", "missed", 490), ("missed", "missed", 490)],
)
def test_a_visit_that_was_uncovered_until_it_was_planned_is_made(before, after, start):
    record = handed_out(changed(TWO_CALLS, "a", status=before), BOTH_ANNS)
    assert replan(changed(TWO_CALLS, "a", status=after), record, 490).plan.teams()["a"] == {"Ann": start}


@pytest.mark.parametrize("cancellation", [{}, {"is_client_away": True}])
def test_a_visit_that_was_made_stays_and_counts(cancellation):
    instance = replace(TWO_CALLS, workers=(replace(ANN, max_minutes=30), BEN))
    record = handed_out(instance, plan := plan_of(Ann=[("a", 480)], Ben=[("b", 840)]))
    result = replan(without(instance, "a", **cancellation), record, 660)
    assert (result.plan, result.changes, result.handouts["Ann"].number) == (plan, (), 1)


def test_a_visit_that_is_marked_cancelled_was_not_made():
    result = replan(without(TWO_CALLS, "a", is_client_away=False), BOTH_ANNS, 660)
    assert list(map(str, result.changes)) == ["a (Mrs Gill): cancelled (was Ann at 08:00)"]


def test_a_visit_that_is_made_is_never_planned_again():
    early, unplanned = changed(TWO_CALLS, "b", status="made"), plan_of(Ann=[("a", 480)])
    assert replan(early, BOTH_ANNS, 830, absent=["Ann"]).plan.teams()["b"] == {"Ann": 829}
    assert replan(early, unplanned, 830).plan == unplanned
    with pytest.raises(ConfigError, match="'b' is marked as made, so the day is under way"):
        replan(early, handed_out(TWO_CALLS, BOTH_ANNS))


def test_a_worker_whose_row_is_deleted_has_still_made_her_visits():
    result = replan(replace(TWO_CALLS, workers=(BEN,)), BOTH_ANNS, 490)
    assert result.plan.teams() == {"a": {"Ann": 480}, "b": {"Ben": 840}}


@pytest.mark.parametrize(("time", "is_sure"), [(495, True), (720, False)])
def test_a_made_up_id_follows_its_visit_when_the_time_is_edited(time, is_sure):
    before = day([ANN], [visit("Gill 08:00", 480, id_stem="Gill")])
    record = handed_out(before, plan_of(Ann=[("Gill 08:00", 480)]))
    after = day([ANN], [visit("Gill 09:99", time, latest=time + 30, id_stem="Gill")])
    if is_sure:
        result = replan(after, record, 500)
        assert (result.plan.teams(), result.changes) == ({"Gill 09:99": {"Ann": 480}}, ())
        assert [booking.visit for booking in result.handouts["Ann"].withdrawn] == ["Gill 08:00"]
    else:
        with pytest.raises(InputError, match=r"'Gill 08:00' started at 08:00 .* 'Gill 09:99' instead"):
            replan(after, record, 500)


@pytest.mark.parametrize("absent", [[], ["Ann"]])
@pytest.mark.parametrize("has_more", [True, False])
def test_a_past_with_no_route_home_fails_no_run(absent, has_more):
    travel = Travel(metric="matrix", minutes=((0, 10, 10), (None, 0, 10), (10, 10, 0)))
    staff = [Worker(id="Ann", start=0, latest_return=1020), Worker(id="Ben", start=0, hourly_rate=12)]
    instance = day(staff, [visit("a", 480, location=1), visit("b", 600, location=2)][: 1 + has_more], travel=travel)
    teams = replan(instance, plan_of(Ann=[("a", 480), ("b", 600)]), 540, absent=absent).plan.teams()
    assert teams == {"a": {"Ann": 480}} | ({"b": {"Ben" if absent else "Ann": 600}} if has_more else {})


def test_a_change_cost_needs_no_deviation_term_of_the_days():
    instance = day([ANN], [visit("a", 600, latest=660)], weights=Weights(waiting=0.1))
    result = replan(changed(instance, "a", preferred_start=650), plan_of(Ann=[("a", 610)]), 540, change_cost=20)
    assert (result.changes, result.stated(result.instance.visits[0]).preferred_start) == ((), 650)


def test_a_pin_or_a_contract_that_the_past_rules_out_gives_way():
    instance = changed(replace(OVERRUN, workers=(ANN, BEN)), "b", never_late=True, pinned_workers=("Ann",))
    result = replan(instance, AS_PLANNED, 440)
    assert result.plan.teams()["b"] == {"Ben": 450} and has_note(result, "'b' cannot stay with Ann")
    owed = day([replace(ANN, min_minutes=30)], [visit("a", 480)], weights=Weights(shortfall="hard"))
    assert has_note(replan(owed, None, 600), "breaks the hard term 'shortfall'")


NIGHT = day([replace(ANN, available=((1320, 1860),))], [visit("a", 1380), visit("b", 1620)])


@pytest.mark.parametrize(
    ("now", "minute"), [("01:00", 1500), ("25:00", 1500), ("09:00", 540), ("0100", 1500), (60, 60)]
)
def test_a_time_after_midnight_is_in_the_night_shift(now, minute):
    assert DayRecord.of(NIGHT).apply(NIGHT, now=now).now == minute


def test_a_time_that_could_be_two_is_refused():
    long = replace(NIGHT, visits=(visit("early", 420), *NIGHT.visits))
    with pytest.raises(ConfigError, match=r"comes twice.*now=30:30.*now=390min"):
        DayRecord.of(long).apply(long, now="06:30")
    evening = DayRecord.of(long).apply(long, now="390min").apply(long, now="22:00")
    assert evening.apply(long, now="06:30").now == 1830
    with pytest.raises(ConfigError, match="now=21:00 is earlier than 22:00"):
        evening.apply(long, now="21:00")


def test_an_absence_lasts_until_the_worker_is_back():
    sick = replan(TWO_CALLS, BOTH_ANNS, 540, absent=["Ann"])
    later = replan(TWO_CALLS, sick.record, 660, absent=["Ann"])
    assert (later.plan.teams()["b"], later.absent) == ({"Ben": 840}, {"Ann": 540})
    assert replan(replace(TWO_CALLS, workers=(replace(ANN, id="ann."), BEN)), sick.published).absent == {"ann.": 540}
    back = replan(TWO_CALLS, later.record, 700, back=["Ann"])
    assert (back.plan, back.absent) == (BOTH_ANNS, {})
    with pytest.raises(ConfigError, match="back: the record has no absence of Ben"):
        replan(TWO_CALLS, later.record, back=["Ben"])


@pytest.mark.parametrize("availability", [0, "hard"])
@pytest.mark.parametrize("now", [None, 400, 600])
@pytest.mark.parametrize(
    ("happenings", "workers"),
    [
        ([events.Absent("Ann", "12:00")], ["Ann", "Ben"]),
        ([events.Absent("Ann", "12:00"), events.Back("Ann", "13:00")], ["Ann", "Ann"]),
        ([events.Absent("Ann", "09:00"), events.Back("Ann", "14:50")], ["Ann", "Ben"]),
    ],
)
def test_an_absence_may_be_known_ahead(happenings, workers, now, availability):
    instance = replace(TWO_CALLS, weights=Weights(availability=availability))
    teams = replan(instance, handed_out(instance, BOTH_ANNS).apply(instance, *happenings), now).plan.teams()
    assert [*teams["a"], *teams["b"]] == workers


def test_an_absence_that_is_learnt_late_undoes_what_was_only_presumed():
    record = replan(TWO_CALLS, BOTH_ANNS, 485).record.apply(TWO_CALLS, events.Absent("Ann", "07:00"))
    assert replan(TWO_CALLS, record, 490).plan.teams()["a"] == {"Ben": 496}


def test_running_late_and_overrunning():
    record, alone = handed_out(TWO_CALLS, BOTH_ANNS), replace(TWO_CALLS, workers=(ANN,))
    late = replan(alone, record.apply(alone, events.Delayed("Ann", "a", "08:20"), now="08:05"))
    assert late.plan.teams()["a"] == replan(alone, late.record, "08:10").plan.teams()["a"] == {"Ann": 500}
    long = replan(alone, record.apply(alone, events.Made("a", start="08:05", end="14:10"), now="09:00"))
    assert long.plan.teams() == {"a": {"Ann": 485}, "b": {"Ann": 850}}


def test_a_move_by_hand_holds_until_it_is_let_go_or_breaks_a_rule():
    record = handed_out(TWO_CALLS, BOTH_ANNS).apply(TWO_CALLS, events.Moved("b", ["Ben"]))
    twice = replan(TWO_CALLS, replan(TWO_CALLS, record).record, 600)
    assert twice.plan.teams()["b"] == {"Ben": 840}
    assert replan(TWO_CALLS, twice.record, unpin=["b"]).plan == BOTH_ANNS
    barred = replan(changed(TWO_CALLS, "b", barred_workers=("Ben",)), record)
    assert barred.plan == BOTH_ANNS and has_note(barred, "'b' cannot stay with Ben")


def test_a_move_to_another_worker_keeps_the_time_only_where_it_can():
    short = replace(BEN, available=((850, 1000),))
    instance = replace(changed(TWO_CALLS, "b", latest=900), workers=(ANN, short), weights=Weights(availability="hard"))
    record = handed_out(instance, BOTH_ANNS).apply(instance, events.Moved("b", ["Ben"]), events.Pinned("a"))
    assert [one.rule for one in review(instance, record).score.violations] == ["availability"]
    assert replan(instance, record).plan == plan_of(Ann=[("a", 480, True)], Ben=[("b", 850, True)])


@pytest.mark.parametrize(
    ("happenings", "message"),
    [
        ([events.Absent("Anne")], "unknown worker 'Anne'"),
        ([events.Missed("c")], "unknown visit 'c'"),
        ([events.Moved("a", ["Ben"])], "which is past"),
        ([events.Made("a"), events.Cancelled("a")], "was reported as made"),
        ([events.Made("b", start="15:00")], "cannot have started at 15:00"),
        ([events.Made("a", end="07:00")], "cannot end at 07:00"),
        ([events.Delayed("Ben", "b", 900)], "Ben is not planned to make b"),
        ([events.Cancelled("b"), events.Moved("b", ["Ben"])], "b is cancelled"),
        ([events.Reinstated("b")], "no event has cancelled b"),
    ],
)
def test_an_event_that_cannot_be_is_refused(happenings, message):
    with pytest.raises(InputError, match=message):
        DayRecord.of(TWO_CALLS, BOTH_ANNS).apply(TWO_CALLS, *happenings, now="11:00")


def test_changes_count_from_what_each_worker_was_last_handed():
    moved = handed_out(TWO_CALLS, BOTH_ANNS).apply(TWO_CALLS, events.Moved("b", ["Ben"]))
    told_ben = moved.published(TWO_CALLS, ["Ben"])
    seen = review(TWO_CALLS, told_ben)
    assert (seen.changes_for("Ben"), [one.visit for one in seen.changes_for("Ann")]) == ((), ["b"])
    undone = review(TWO_CALLS, told_ben.apply(TWO_CALLS, events.Moved("b", ["Ann"])))
    assert (undone.changes_for("Ann"), [one.visit for one in undone.changes_for("Ben")]) == ((), ["b"])
    assert [(sheet.number, len(sheet.withdrawn)) for sheet in undone.handouts.values()] == [(1, 0), (3, 1)]


@pytest.mark.parametrize(("extra", "number"), [({"notes": "Side door"}, 2), ({"key safe": "4821"}, 1)])
def test_a_sheet_is_new_when_its_words_are(extra, number, tmp_path):
    seen = review(changed(TWO_CALLS, "b", extra=extra), handed_out(TWO_CALLS, BOTH_ANNS))
    assert (seen.handouts["Ann"].number, len(seen.changes)) == (number, number - 1)
    save_record(seen.published, tmp_path / "record.json")
    assert not any(text in (tmp_path / "record.json").read_text() for text in extra.values())


def test_a_sheet_is_new_when_a_visit_that_is_linked_to_it_moves():
    instance = replace(changed(TWO_CALLS, "a", latest=540), links=(Link(first="a", second="b", min_gap=240),))
    record = handed_out(instance, plan_of(Ann=[("a", 480)], Ben=[("b", 840)]))
    assert record.apply(instance, events.Moved("a", start=500)).published(instance).handouts["Ben"].number == 2


def test_another_date_is_only_a_starting_point():
    monday = replan(TWO_CALLS, BOTH_ANNS, 600, absent=["Ann"], pin=["a"], **{"weights.cost": 2})
    tuesday = replan(without(replace(TWO_CALLS, date="2026-03-10"), "a"), monday.published)
    assert (tuesday.plan, tuesday.changes, tuesday.instance.weights.cost) == (plan_of(Ann=[("b", 840)]), None, 1)
    assert tuesday.day_id != monday.day_id == replan(without(TWO_CALLS, "b"), monday.record).day_id
    with pytest.raises(ConfigError, match="no dates tell whether 'other' is the same day"):
        replan(replace(TWO_CALLS, date=None, name="other"), monday.record)


ROUND = day(
    [ANN, BEN],
    [visit("a", 480, latest=660, workers=2, whole_team=True, location=FAR), visit("b", 600), visit("c", 600)],
    date="2026-03-09",
)
ROUND_PLAN = plan_of(Ann=[("a", 480), ("b", 600)], Ben=[("a", 480), ("c", 600)])
LAPSED = DayRecord.of(ROUND, ROUND_PLAN).apply(ROUND, events.Absent("Ann"), events.Back("Ann", 570))


@pytest.mark.parametrize(("first", "then"), [(610, 610), (610, 700), (575, 610)])
def test_a_stop_that_has_lapsed_changes_nothing_in_a_second_review(first, then):
    once = review(ROUND, LAPSED.apply(ROUND, now=first)).record
    twice = review(ROUND, once.apply(ROUND, now=then)).record
    assert (twice.started, twice.plan) == ({"b", "c"}, ROUND_PLAN)


def test_cancelling_a_past_visit_leaves_the_later_ones_started():
    record = review(ROUND, DayRecord.of(ROUND, ROUND_PLAN).apply(ROUND, now=610)).record
    assert review(ROUND, record.apply(ROUND, events.Cancelled("a"))).record.started == {"b", "c"}
    assert review(ROUND, record.apply(ROUND, events.Delayed("Ann", "a", 620))).record.started == set()


def test_the_command_line_goes_on_from_a_stop_that_has_lapsed(wsrp, tmp_path):
    save_instance(ROUND, tmp_path / "day.json")
    review(ROUND, LAPSED.apply(ROUND, now=610)).save(tmp_path / "out")
    wsrp("instance=day.json", "start=out", "now=10:10", "stop.generations=1", "hydra.run.dir=new")
    assert load_record(tmp_path / "new", ROUND).started == {"b", "c"}


def test_a_pin_keeps_its_time_when_the_visit_goes_to_another_worker():
    instance = changed(TWO_CALLS, "a", latest=540, preferred_start=480)
    instance = replace(instance, weights=instance.weights.updated({"deviation": 1}))
    record = DayRecord.of(instance, plan_of(Ann=[("a", 510), ("b", 840)]))
    for told, start in (([], 480), ([events.Pinned("a")], 510)):
        moved = record.apply(instance, *told, events.Moved("a", ["Ben"]))
        assert replan(instance, moved).plan.teams()["a"] == {"Ben": start}


def test_rules_stay_in_force_until_a_run_says_otherwise():
    first = replan(TWO_CALLS, BOTH_ANNS, change_cost=20, **{"weights.availability": "hard", "weights.waiting": 1})
    kept = replan(TWO_CALLS, first.record).instance.weights
    assert (kept.availability, kept.waiting, kept.change) == ("hard", 1, 20)
    ended = replan(TWO_CALLS, first.record, change_cost=0, **{"weights.waiting": None}).instance.weights
    assert (ended.availability, ended.waiting, ended.change) == ("hard", None, None)


def test_the_stored_sample_still_opens():
    instance = load_instance(SAMPLES / "record-1" / "day.json")
    record = load_record(SAMPLES / "record-1" / "record.json", instance)
    seen = review(instance, record)
    assert (seen.score.is_valid, seen.changes, seen.absent, record.now) == (True, (), {"Cy": 540}, 590)
    assert (record.made, record.cancelled, record.moved) == ({"a"}, {"c"}, {"b": False})
    assert (seen.instance.weights.availability, record.handouts["Ann"].number) == ("hard", 2)


@pytest.fixture
def folder(wsrp, tmp_path):
    """`out` has Ann at both visits, as handed out."""
    save_instance(TWO_CALLS, tmp_path / "day.json")
    review(TWO_CALLS, DayRecord.of(TWO_CALLS, BOTH_ANNS)).save(tmp_path / "out")
    return tmp_path / "out"


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


RUN = ("instance=day.json", "stop.generations=2")


@pytest.mark.parametrize("start", ["out", "out/roster.csv"])
def test_an_edited_roster_is_a_move_by_hand_that_both_workers_are_told_of(wsrp, folder, start):
    edit(folder / "roster.csv", "Ann,14:00", "Ben,14:00")
    assert wsrp(*RUN, f"start={start}", "now=11:00", "hydra.run.dir=out")[0] == 0
    ann, ben = ((folder / "handouts" / f"{name}.html").read_text(encoding="utf-8") for name in ("Ann", "Ben"))
    assert ("Do not go" in ann, "Added" in ben) == (True, True)
    assert load_record(folder / "roster.xlsx", TWO_CALLS).moved == {"b": False}
    edit(folder / "roster.csv", ",yes,", ",,")
    assert replan(TWO_CALLS, folder).plan == BOTH_ANNS


def test_a_check_knows_the_edit_the_absence_and_the_past(wsrp, folder):
    assert wsrp(*RUN, "start=out", "now=11:00", "absent=Ann", "hydra.run.dir=out")[0] == 0
    assert [wsrp("check", name, "out")[0] for name in ("day.json", "out/adjusted-instance.json")] == [0, 0]
    edit(folder / "roster.csv", "Ben,14:00", "Ann,14:00")
    code, printed = wsrp("check", "day.json", "out")
    assert (code, "Ann is absent, but has b at 14:00" in printed, "broken: 1." in printed) == (1, True, True)
    assert wsrp("check", "day.json", "out", "back=Ann", "now=12:00")[0] == 0
    (folder / "roster.csv").write_text("worker,start,visit\nBen,14:00,b\nBen,15:00,a")
    code, printed = wsrp("check", "day.json", "out")
    assert (code, "Ann started a at 08:00" in printed) == (1, True)
    (folder / "roster.csv").write_text("worker,start,visit\nBen,14:00,b")
    assert replan(TWO_CALLS, folder).plan.teams()["a"] == {"Ann": 480}
    assert "This run began afresh" in wsrp(*RUN, "hydra.run.dir=out")[1]


def test_two_edited_files_must_agree(folder):
    edit(folder / "roster.csv", "Ann,14:00", "Ben,14:00")
    (folder / "roster.xlsx").write_bytes((folder / "roster.xlsx").read_bytes() + b"\0")  # As if only saved again.
    assert load_record(folder, TWO_CALLS).plan.teams()["b"] == {"Ben": 840}
    edit(folder / "plan.json", "840", "841")
    with pytest.raises(InputError, match=r"plan\.json and roster\.csv were both edited, and disagree"):
        load_record(folder, TWO_CALLS)


def test_a_folder_from_before_the_record_gives_its_edited_roster(folder):
    for name in ("record.json", ".manifest.json"):
        (folder / name).unlink()
    assert load_record(folder, TWO_CALLS).plan == BOTH_ANNS
    edit(folder / "roster.csv", "Ann,14:00", "Ben,14:00")
    assert load_record(folder, TWO_CALLS).plan.teams()["b"] == {"Ben": 840}


def test_a_roster_knows_its_date_away_from_its_folder(folder, tmp_path):
    shutil.copy(folder / "roster.xlsx", tmp_path)
    assert replan(replace(TWO_CALLS, date="2026-03-10"), tmp_path / "roster.xlsx").changes is None
    assert has_note(replan(TWO_CALLS, tmp_path / "roster.xlsx"), "has no record.json with it")


def test_a_run_that_writes_no_sheets_hands_out_none(folder, tmp_path):
    replan(TWO_CALLS, folder, absent=["Ann"]).save(tmp_path / "draft", report=False)
    assert len(replan(TWO_CALLS, tmp_path / "draft").changes_for("Ann")) == 2


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"format": "wsrp-record-2"}, "upgrade"),
        ({"now": "noon"}, "expected a finite number"),
        ({"plan": None}, "'plan' is missing"),
    ],
)
def test_a_damaged_record_is_refused(wsrp, folder, damage, message):
    (folder / "record.json").write_text(json.dumps(read("out/record.json") | damage))
    code, printed = wsrp("check", "day.json", "out/roster.csv")
    assert (code, "record.json" in printed, message in printed) == (2, True, True)


@pytest.mark.parametrize(("date", "shown"), [("2026-03-28", "26:10"), ("2026-10-24", "25:10")])
def test_rosters_and_now_go_by_the_wall_clock(tmp_path, date, shown):
    """At minute 1510 the clocks have just gone forward, and at 1570 back."""
    start = 1510 if shown == "26:10" else 1570
    night = day([ANN], [visit("a", 1380), visit("b", start, latest=1700)], date=date, timezone="Europe/London")
    review(night, DayRecord.of(night, plan := plan_of(Ann=[("a", 1380), ("b", start)]))).save(tmp_path)
    assert [load_plan(tmp_path / name, night) for name in ("roster.csv", "roster.xlsx")] == [plan, plan]
    edit(tmp_path / "roster.csv", f"Ann,{shown}", "Ann,03:00")
    three = 1560 if shown == "26:10" else 1680
    assert load_plan(tmp_path / "roster.csv", night).teams()["b"] == {"Ann": three}
    assert DayRecord.of(night).apply(night, now="03:00").now == three
