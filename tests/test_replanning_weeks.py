"""A week that is under way."""

import datetime as dt

import pytest

from tests.care_weeks import ALL, BY_ANN, call, carer, planned, run, week, who
from tests.engine.test_checkpoints import saved_at
from tests.programs import ROOT
from wsrp_framework import ConfigError, InputError, WeekRecord, events, load_record, review, save_record, solve

WEEK = week()
HANDED = WeekRecord.following(WEEK, BY_ANN)


def told(now=None, start=HANDED, instance=WEEK, **settings):
    return review(instance, start, settings={"now": now, **settings})


@pytest.mark.parametrize(
    "text",
    [
        *("Wed 11:00", "wednesday at 11am", "Weds, 11:00", "2026-03-11 11:00", "2026-03-11T11:00", "11/3 11:00"),
        *("3/11/26 11:00", "11.03.2026 11:00", "Wed 11th March 11:00", "Mar 11, 2026 11:00", "day 3 11:00"),
        dt.datetime(2026, 3, 11, 11),
        "3540min",
    ],
)
def test_a_time_as_people_write_it(text):
    assert HANDED.apply(WEEK, now=text).now == 2 * 1440 + 660


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"now": "11:00"}, "must name a day"),
        ({"now": "Wed 11"}, "must be a time"),
        ({"now": "Thu 11 Mar 11:00"}, "not a day of this week, which runs from Mon 9 Mar to Sun 15 Mar"),
        ({"now": "Wed 11:00", "missed": "wash on Fri"}, "Fri 13 Mar, which has not begun"),
        ({"absent": "Ann from Fri until 10 Mar"}, "not a day from Fri 13 Mar on"),
        ({"absent": "Ann soon"}, "cannot read 'soon'"),
        ({"back": "Ann"}, "no absence of Ann"),
    ],
)
def test_what_cannot_be_meant_is_refused(settings, message):
    with pytest.raises(ConfigError, match=message):
        told(**settings)


@pytest.mark.parametrize(
    ("steps", "away"),
    [
        ([{"absent": "Ann"}], "WTWTWTWTWTWTWT"),
        ([{"now": "Wed 11:00", "absent": "Ann"}], ".....TWTWTWTWT"),
        ([{"now": "Wed 11:00", "absent": "Ann until Fri"}], ".....TWT......"),
        ([{"absent": "Ann from Tue 12:00 until Thu 12:00"}], "...TWTW......."),
        ([{"absent": "Ann on Sat,Ann Tue"}], "..WT......WT.."),
        ([{"absent": "Ann on Sat"}, {"now": "Tue 08:00", "absent": "Ann until tomorrow"}], "..WT......WT.."),
        ([{"now": "Wed 11:00", "absent": "Ann"}, {"absent": "Ann until Sat"}], ".....TWTWT...."),
        ([{"now": "Wed 11:00", "absent": "Ann"}, {"back": "Ann on Fri 12:00"}], ".....TWTW....."),
        ([{"absent": "Ann on Tue,Ann on Sat"}, {"now": "Tue 08:00", "back": "Ann"}], "..........WT.."),
        ([{"absent": "Ann"}, {"back": "Ann"}], ".............."),
    ],
)
def test_an_absence_may_last_days(steps, away):
    record = HANDED
    for step in steps:
        result = told(start=record, **step)
        record = result.record
    broken = {one.visit for one in result.score.violations if one.rule == "absent"}
    stops = (f"{name}@{day}" for day in ALL for name in ("wash", "tea"))
    assert "".join(stop[0].upper() if stop in broken else "." for stop in stops) == away
    assert len(result.score.violations) == len(broken)


def test_a_night_belongs_to_the_day_on_which_it_began():
    nights = week([carer("Lee, Ann")], [call("turn", 1560)])
    record = WeekRecord.following(nights, planned(("Lee, Ann", "turn", ALL, 1560)))

    def lost(words, now=None):
        return [one.visit for one in told(now, record, nights, absent=words).score.violations]

    assert lost(["Lee", "Ann from Wed until Fri"]) == ["turn@2", "turn@3"]
    assert lost("Lee, Ann until Thu 01:00", "Wed 01:00") == ["turn@1"]
    assert told("Wed 02:30", record, nights, missed="turn").record.days[1].missed == {"turn"}


def test_a_chain_of_replans_keeps_the_past_and_numbers_the_sheets(tmp_path):
    first = run(WEEK)
    assert (who(first, "wash"), first.changes, first.handouts["Ann"].number) == ("AAAAAAA", None, 1)
    second = run(WEEK, first.published, "Wed 11:00", absent="Ann until Fri", change_cost=20)
    assert (who(second, "wash"), who(second, "tea")) == ("AAABAAA", "AABBAAA")
    assert [one.visit for one in second.changes_for("Ben")] == ["tea@2", "wash@3", "tea@3"]
    assert [str(one) for one in second.day(2).changes] == ["tea: was Ann at 17:00, now Ben at 17:00"]
    assert [second.day(day).handouts["Ann"].number for day in ALL] == [1, 1, 2, 2, 1, 1, 1]
    assert (second.handouts["Ann"].number, second.absent) == (2, {"Ann@2": 660, "Ann@3": None})
    assert "Absent: Ann from Wed 11 Mar 11:00, back Fri 13 Mar." in second.instance.notes

    save_record(second.published, tmp_path / "record.json")
    assert load_record(tmp_path / "record.json", WEEK) == second.published
    third = run(WEEK, tmp_path / "record.json", "Sat 07:00")
    assert (third.plan.stops(), third.changes, third.day_id) == (second.plan.stops(), (), first.day_id)
    assert third.handouts == second.handouts
    with pytest.raises(ConfigError, match="Fri 13 Mar 09:00 is earlier than Sat 14 Mar 07:00"):
        run(WEEK, third.record, "Fri 09:00")


def test_a_changed_series_does_not_rewrite_days_that_are_past():
    changed = week(visits=[call("wash", 600, duration=60, location=[5, 0], max_spread=30), call("new", 700)])
    result = run(changed, told().published, "Wed 07:00")
    assert [(row["visit"], row["start"], row["end"], row["journey_km"]) for row in result.day(1).rows()] == [
        ("wash", 540, 570, 1),
        ("tea", 1020, 1050, 0),
    ]
    assert (who(result, "wash"), who(result, "new"), result.score.unfilled) == ("AAAAAAA", "..AAAAA", {})
    assert result.day(0).changes == result.day(1).changes == ()
    assert {one.kind for one in result.day(2).changes if one.visit == "tea"} == {"cancelled"}


@pytest.mark.parametrize(
    ("limits", "tea", "note"),
    [
        ({"max_minutes": 240}, "AAAABBB", None),
        ({"max_minutes": 100}, "AAABBBB", "Ann works 180 minutes in the week, over the limit of 100"),
        ({"max_days": 2}, "AAABBBB", "Ann works on 3 days of the week, over the limit of 2"),
    ],
)
def test_what_was_worked_counts_and_never_fails_a_run(limits, tea, note):
    result = run(week([carer("Ann", **limits), carer("Ben", 15)]), BY_ANN, "Thu 06:00")
    assert (who(result, "tea") + who(result, "wash")).count("A") == 2 * tea.count("A")
    assert result.score.unfilled == {}
    assert [note in one for one in result.instance.notes if "breaks a limit" in one] == [True] * bool(note)


def test_a_rest_that_was_too_short_leaves_the_rule_hard():
    result = run(week([carer("Ann", min_rest=1000), carer("Ben", 15)]), BY_ANN, "Wed 22:00")
    assert (who(result, "wash")[:4], result.instance.weights.stated()["short_rest"]) == ("AAAB", "hard")
    assert any("Tue 10 Mar: Ann rests 930 minutes before wash" in note for note in result.instance.notes)


def test_a_client_who_has_seen_too_many_sees_no_more():
    staff = [carer("Ann"), carer("Ben"), carer("Cy", 1)]
    plan = planned(("Ann", "wash", [0], 540), ("Ben", "wash", range(1, 7), 540))
    result = run(week(staff, [call("wash")], clients=[{"id": "Wash", "max_workers": 1}]), plan, "Wed 06:00")
    assert set(who(result, "wash")) == {"A", "B"}


@pytest.mark.parametrize(
    ("days", "settings", "made", "short"),
    [
        ([0, 2], {"now": "Thu 06:00"}, "A.A....", 0),
        ([0, 2], {"now": "Sat 12:00", "missed": "bath on Wed"}, "A.....A", 0),
        ([0, 2], {"now": "Sun 12:00", "missed": "bath on Wed"}, "A......", 1),
        ([0, 1, 2], {"now": "Thu 06:00"}, "AAA....", 0),
        ([], {"now": "Sat 12:00"}, "......A", 1),
    ],
)
def test_a_series_gets_only_the_days_that_it_still_needs(days, settings, made, short):
    bathing = week(visits=[call("bath", times=2, min_days_apart=2)], weights={"lateness": 0.01})
    result = run(bathing, planned(("Ann", "bath", days, 540)), late_limit=45, **settings)
    assert (who(result, "bath"), len(result.score.unfilled)) == (made, short)
    assert "cancelled" not in {one.kind for one in result.changes}


def test_a_visit_is_not_put_off_to_a_later_day_though_lateness_has_no_limit():
    result = run(week(weights={"lateness": 0.01}), BY_ANN, "Wed 06:00", missed="tea on Mon")
    assert (result.score.unfilled, [one.kind for one in result.changes]) == ({"tea@0": 1}, ["missed"])


def test_only_the_day_in_hand_may_run_late():
    solved = told("Wed 06:00").instance
    assert [solved.most_late(solved.visit_by_id[f"tea@{day}"]) for day in (2, 3)] == [45, 0]


def test_a_visit_that_changes_its_day_is_not_cancelled():
    bathing = week([carer("Ann")], [call("bath", days=[1, 4], times=1)])
    plan = planned(("Ann", "bath", [1], 540))
    assert run(bathing, plan, change_cost=5).changes == ()
    result = run(bathing, plan, absent="Ann on Tue", change_cost=5)
    assert [(one.visit, one.kind) for one in result.changes] == [("bath@1", "changed"), ("bath@4", "changed")]
    assert (result.score.terms["change"], result.day(1).changes_for("Ann")[0].kind) == (1, "changed")


def test_a_move_by_hand_to_a_wrong_day_gives_way_with_a_note():
    instance = week([carer("Ann"), carer("Ben", days=[0])], [call("wash", days=[0, 1])])
    record = WeekRecord.following(instance, planned(("Ann", "wash", [0, 1], 540)))
    result = run(instance, record.edited(planned(("Ben", "wash", [1], 540), ("Ann", "wash", [2], 540)), instance))
    assert [note for note in result.instance.notes if "overruled" in note] == [
        "The roster is overruled: Ben has no shift on Tue 10 Mar, but makes wash.",
        "The roster is overruled: Ann makes wash on Wed 11 Mar, when it is not to be made.",
    ]


@pytest.mark.parametrize(("is_pinned", "has_record"), [(True, True), (False, True), (False, False)])
def test_a_rosters_row_on_a_forbidden_day_reaches_the_notes(tmp_path, is_pinned, has_record):
    instance = week([carer("Ann")], [call("wash", days=[0, 1])])
    record = WeekRecord.following(instance, planned(("Ann", "wash", [0, 1], 540)))
    review(instance, record.apply(instance, *[events.Pinned("wash")] * is_pinned)).save(tmp_path)
    roster = tmp_path / "roster.csv"
    roster.write_text(roster.read_text("utf-8").replace("Tue 10 Mar,Ann", "Wed,Ann"), "utf-8")
    if not has_record:
        (tmp_path / "record.json").unlink()
    note = "The roster is overruled: Ann makes wash on Wed 11 Mar, when it is not to be made."
    assert note in run(instance, roster).instance.notes


def test_events_name_a_visit_with_its_day():
    record = HANDED.apply(
        WEEK,
        events.Made("wash", end="09:50"),
        events.Cancelled("tea on Thu"),
        events.Moved("tea@4", workers=["Ben"]),
        events.Absent("Ann", "Sun"),
        now="Wed 10:00",
    )
    result = run(WEEK, record)
    assert (who(result, "tea"), result.day(2).rows()[0]["end"]) == ("AAA.BAB", 590)
    with pytest.raises(InputError, match="Mon 9 Mar: wash has started"):
        result.record.apply(WEEK, events.Moved("wash on Mon", start="10:00"))


def test_now_is_read_off_the_wall_when_the_clocks_change():
    spring = week(date="2026-03-23", timezone="Europe/London")
    record = WeekRecord.following(spring, BY_ANN).apply(spring, now="Sun 09:10")
    assert (record.now, record.days[6].now) == (6 * 1440 + 550 - 60, 550)


def test_a_replan_resumes_from_its_checkpoint(tmp_path):
    settings = {"absent": "Ann until Fri", "checkpoint_seconds": 0, "bound": False}
    options = {"generations": 2, "start": HANDED, "now": "Wed 11:00", "settings": settings}
    whole, seen = saved_at(1, tmp_path / "run.npz", WEEK, **options), []
    resumed = solve(WEEK, checkpoint=tmp_path / "run.npz", observer=seen.append, **options)
    assert ([row.generation for row in seen], resumed.plan, resumed.record) == ([2], whole.plan, whole.record)


def test_a_stored_record_opens():
    record = load_record(ROOT / "tests" / "samples" / "week-record-1" / "record.json", WEEK)
    assert (record.date, record.now, record.last_ends, record.returns) == (
        "2026-03-16",
        3540,
        {"Ann": -390},
        {"Ann": (8, None)},
    )
    result = review(week(date="2026-03-16"), record)
    assert (who(result, "tea"), result.score.violations, result.changes) == ("AABBBBB", (), ())
    assert result.handouts["Ben"].number == 2
