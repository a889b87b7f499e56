"""Files are written by the wall clock, and visits and journeys take real minutes."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from tests.care_weeks import call, carer, document, planned
from tests.planned_days import day, plan_of, result_of, visit
from wsrp_framework import Break, InputError, Worker, load_instance, load_plan, save_instance, score, solve
from wsrp_framework.model.formats.instance_json import instance_to_json
from wsrp_framework.toolkit import real_minutes, wall_minutes

SPRING, AUTUMN = "2026-03-28", "2026-10-24"  # In London the clocks change in the night after each.
NIGHT = Worker(id="Ann", available=((1320, 1860),), breaks=(Break(earliest=1680, latest=1740, duration=20),))


def night(date, zone="Europe/London"):
    """Visits of 45 minutes at 00:30 and 02:00."""
    return day([NIGHT], [visit("a", 1470, duration=45), visit("b", 1560, duration=45)], date=date, timezone=zone)


def typed(instance, folder):
    (folder / "typed.json").write_text(json.dumps(instance_to_json(instance)))
    return load_instance(folder / "typed.json")


@pytest.mark.parametrize(
    ("date", "zone", "wall", "real"),
    [
        (SPRING, "Europe/London", [720, 1470, 1560, 1860], [720, 1470, 1500, 1800]),
        ("2026-03-29", "Europe/London", [30, 120, 540], [90, 120, 540]),
        (AUTUMN, "Europe/London", [1470, 1530, 1560], [1470, 1530, 1620]),
        ("2026-10-03", "Australia/Lord_Howe", [1500, 1620], [1500, 1590]),
        ("2026-06-01", "Europe/London", [30, 1620], [30, 1620]),
    ],
)
def test_readings_and_minutes(date, zone, wall, real):
    instance = night(date, zone)
    assert [real_minutes(instance, time) for time in wall] == real
    assert [wall_minutes(instance, time) for time in real] == wall


def test_a_reading_that_spring_leaves_out_is_the_change_itself():
    assert real_minutes(night(SPRING), 1530) == 1500


@pytest.mark.parametrize(("date", "shift", "conflicts"), [(SPRING, -60, 1), (AUTUMN, 60, 0), ("2026-06-01", 0, 0)])
def test_a_night_has_its_real_length(tmp_path, date, shift, conflicts):
    instance = typed(night(date), tmp_path)
    (worker,) = instance.workers
    assert (worker.available, worker.breaks[0].earliest) == (((1320, 1860 + shift),), 1680 + shift)
    assert score(instance, plan_of(Ann=[("a", 1470), ("b", 1560 + shift)])).terms["conflict"] == conflicts


@pytest.mark.parametrize("name", ["day.json", "day.xlsx", "day"])
@pytest.mark.parametrize("date", [SPRING, AUTUMN])
def test_a_saved_night_comes_back_the_same(tmp_path, date, name):
    instance = typed(night(date), tmp_path)
    save_instance(instance, tmp_path / name)
    again = load_instance(tmp_path / name)
    assert (again.visits, again.workers) == (instance.visits, instance.workers)


def test_a_note_quotes_the_wall_clock(tmp_path):
    instance = typed(replace(night(AUTUMN), visits=(visit("a", 1560, preferred_start=1590),)), tmp_path)
    notes = solve(instance, "ga", generations=0, settings={"bound": False}).instance.notes
    assert [note[-36:] for note in notes if "outside the visit" in note] == ["26:30 is outside the visit's window."]


def test_only_json_can_hold_the_repeated_hour(tmp_path):
    instance = replace(night(AUTUMN), visits=(visit("a", 1590),))
    save_instance(instance, tmp_path / "day.json")
    assert load_instance(tmp_path / "day.json").visits == instance.visits
    with pytest.raises(InputError, match="hour that the clocks repeat"):
        save_instance(instance, tmp_path / "day.xlsx")


def test_a_releases_plan_is_by_the_wall_clock_and_a_new_one_is_not(tmp_path):
    instance = typed(night(AUTUMN), tmp_path)
    plan = plan_of(Ann=[("a", 1470), ("b", 1620)])
    result_of(instance, plan).save(tmp_path / "new", report=False)
    Path(tmp_path / "old").mkdir()
    (tmp_path / "old" / "result.json").write_text('{"format": "wsrp-result-1"}')
    (tmp_path / "old" / "plan.json").write_text((tmp_path / "new" / "plan.json").read_text().replace("1620", "1560"))
    assert [load_plan(tmp_path / name, instance) for name in ("new", "old", "old/plan.json")] == [plan] * 3


def london_week(folder, date, workers, visits):
    (folder / "week.json").write_text(json.dumps(document(workers, visits, date=date, timezone="Europe/London")))
    return load_instance(folder / "week.json")


@pytest.mark.parametrize("name", ["saved.json", "saved.xlsx", "saved"])
@pytest.mark.parametrize(("date", "rest"), [("2026-03-29", 540), ("2026-10-25", 660), ("2026-06-07", 600)])
def test_the_rest_before_a_week_that_starts_on_a_change(tmp_path, date, rest, name):
    """From 22:00 on Saturday to 08:00 on Sunday, by the wall clock."""
    week = london_week(tmp_path, date, [carer("Ann", last_end=-120, min_rest=720)], [call("wash", 480)])
    save_instance(week, tmp_path / name)
    for instance in (week, load_instance(tmp_path / name)):
        assert score(instance, planned(("Ann", "wash", [0], 480))).terms["short_rest"] == 720 - rest


def test_a_week_across_the_autumn_change(tmp_path):
    """The night after Saturday is an hour longer, which is all that makes that rest long enough."""
    visits = [call("wash", 480), call("bed", 1290, days=[4, 5]), call("turn", 1560, days=[5])]
    week = london_week(tmp_path, "2026-10-19", [carer("Ann", min_rest=660), carer("Ben")], visits)
    assert (week.midnights[6] - week.midnights[5], week.visit_by_id["turn@5"].earliest) == (1500, 1620)
    broken = score(week, planned(("Ann", "wash", range(7), 480), ("Ann", "bed", [4, 5], 1290))).violations
    assert [(one.rule, one.amount, "Sat 24 Oct" in one.message) for one in broken] == [("short_rest", 60, True)]
    save_instance(week, tmp_path / "saved.xlsx")
    assert load_instance(tmp_path / "saved.xlsx").visit_by_id["turn@5"].earliest == 1620
