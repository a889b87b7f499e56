"""A week's sheets, calendars and roster."""

import csv
import datetime as dt
import re
from pathlib import Path

import openpyxl
import pytest
from icalendar import Calendar

from tests.planned_days import AWKWARD_NAMES, result_of
from tests.plugins.report.days import RULED_DAY
from tests.plugins.report.weeks import FRI, HOME, PLAN, SAT, SUN, loaded, planned, words_of
from wsrp_framework import InputError, load_plan
from wsrp_plugins.planner.report.handouts import write
from wsrp_plugins.planner.report.week.overview import week_overview

SAMPLES = Path(__file__).parents[2] / "samples"


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    return loaded(tmp_path_factory.mktemp("week"))


@pytest.fixture(scope="module")
def out(week, tmp_path_factory):
    write(result_of(week, PLAN), folder := tmp_path_factory.mktemp("out"))
    return folder


def events(path):
    return {str(event["uid"]): event for event in Calendar.from_ical(path.read_bytes()).events}


def test_a_worker_has_one_sheet_for_the_week(out):
    assert {path.name for path in (out / "handouts").glob("*.html")} == {"Ann.html", "Ben.html"}  # Cy is off.
    assert words_of(out / "handouts" / "Ben.html") == (
        "Ben Week of Friday 27 March 2026 2 days · 2 visits · 8 h 30 of care Fri Off Sat 22:00 07:00 Sun 08:30 09:00 "
        "The clocks go forward by 1 h on the night of Saturday 28 March. The times allow for that. "
        "Friday 27 March Off "
        "Saturday 28 March 22:00–07:00 next day · 1 visit · 8 h of care "
        "1 22:00–07:00 next day Mr Ito Time-critical: start on time sit · night "
        "Sunday 29 March 08:30–09:00 · 1 visit · 30 min of care "
        "1 08:30–09:00 Mrs Hale 1 Mill Lane Map Notes: Can be rude meds · window 08:00–09:00 Roads © a map's makers"
    )


def test_a_client_s_sheet_says_who_comes_when_and_nothing_else(out):
    assert words_of(out / "handouts" / "clients" / "Mrs Hale.html") == (
        "Mrs Hale Week of Friday 27 March 2026 Coming to you this week: Ann and Ben "
        "The clocks go forward by 1 h on the night of Saturday 28 March. The times allow for that. "
        "Friday 27 March 08:00–08:30 Ann 10:00–10:30 Ann Saturday 28 March 08:00–08:30 Ann "
        "Sunday 29 March 08:30–09:00 Ben Roads © a map's makers"
    )
    page = out / "handouts" / "clients" / "Mr Ito.html"
    assert "No visit Saturday 28 March 22:00–07:00 next day Ben Sunday 29 March 22:00 To be arranged" in words_of(page)
    assert not re.search("Hale|Ann|Mill", page.read_text("utf-8"))


def test_no_file_has_a_hidden_detail_or_a_day_s_id(out):
    texts = [path.read_text("utf-8") for path in out.rglob("*.*") if path.suffix != ".xlsx"]
    texts += [str([*sheet.values]) for sheet in openpyxl.load_workbook(out / "roster.xlsx") if sheet.title != "about"]
    assert not re.findall(r"safe: 4207|probation|900123|\w@\d", "".join(texts))


def test_each_visit_is_its_own_event_across_the_change_of_the_clocks(out):
    ann, ben = (events(out / "handouts" / f"{name}.ics") for name in ("Ann", "Ben"))
    assert [f"{event.start:%d %H:%M} {event.end:%d %H:%M%z}" for event in ben.values()] == [
        "28 22:00 29 06:00+0000",
        "29 07:30 29 08:00+0000",
    ]
    assert [(event.start.day, event["summary"][:5]) for event in ann.values()] == [
        *((27, "Visit"), (27, "Visit"), (27, "Break")),
        *((28, "Visit"), (28, "Break")),
    ]
    assert not re.search("RRULE|Hale|Ito|Mill", (out / "handouts" / "Ben.ics").read_text("utf-8"))


def test_the_roster_s_grids_and_hours(out):
    book = openpyxl.load_workbook(out / "roster.xlsx")
    assert book.sheetnames[:4] == ["Problems", "Week by worker", "Week by client", "By worker"]
    rows = {sheet.title: [*sheet.values][2:] for sheet in book}
    assert rows["Problems"][0][:5] == ("Sun 29 Mar", "Unfilled: does not fit this plan", 1, "sit", "Mr Ito")
    assert re.search("Ben .* 990 minutes in the week, over the limit of 570", rows["Problems"][0][6])
    assert rows["Week by worker"][0] == (
        "Ann",
        "08:00–10:30 (1 h)",
        "08:00–08:30 (30 min)",
        "No visits",
        "1 h 30 of 3 h",
    )
    assert rows["Week by client"][1:] == [
        ("Mrs Hale", "bath", "10:00 Ann", None, None, "2 workers"),
        ("Mr Ito", "sit", None, "22:00 Ben", "22:00 UNFILLED", "1 worker"),
    ]
    # Ann last worked until 20:00 on Thursday. Ben's night ends at 07:00 by the new time.
    assert [row[:10] for row in rows["Hours"][:2]] == [
        ("Ann", 3, 1.5, 3, 1.5, None, 2, 3, 12, 11),
        ("Ben", 2, 8.5, None, None, 9.5, 2, None, 1.5, None),
    ]
    assert rows["Clients"][0] == ("Mrs Hale", 4, 2, 2, "Ann; Ben", "Ben")
    for title, cell, expected in (("Week by worker", "C4", "Ben"), ("Week by client", "D3", "Ann")):
        sheet, row = re.fullmatch(r"'(.*)'!A(\d+)", book[title][cell].hyperlink.location).groups()
        assert [one.value for one in book[sheet][int(row)][:2]] == ["Sat 28 Mar", expected]


def test_a_roster_reads_back_and_so_do_stored_ones(week, out, caplog):
    for path in (
        out / "roster.xlsx",
        out / "roster.csv",
        *(SAMPLES / f"week-roster-1.{end}" for end in ("xlsx", "csv")),
    ):
        plan = load_plan(path, week)
        assert (plan, plan.is_week, plan.date, caplog.text) == (PLAN, True, "2026-03-27", "")


@pytest.fixture
def edited(out, tmp_path):
    def save(cells, title="By worker"):
        """By worker has the unfilled sit in row 3, Friday's meds and bath in 4 and 5, and Sunday's meds in 10."""
        book = openpyxl.load_workbook(out / "roster.xlsx")
        for cell, value in cells.items():
            book[title][cell] = value
        book.save(tmp_path / "roster.xlsx")
        return tmp_path / "roster.xlsx"

    return save


def test_another_worker_time_and_day(week, edited):
    path = edited({"A5": dt.datetime(2026, 3, 29), "B5": "ben", "C10": "8:45"})
    assert load_plan(path, week) == planned({"Ann": [("meds", 480)]}, SAT, {"Ben": [("meds", 525), ("bath", 600)]})


def test_an_edit_to_a_grid_is_not_lost(week, edited):
    with pytest.raises(InputError, match="'Week by client': was edited, but only the sheet 'By worker' is read"):
        load_plan(edited({"C3": "08:00 Ben"}, "Week by client"), week)


def typed(folder, week, day, heading=""):
    (folder / "typed.csv").write_text(f'Day,Carer,Visit,Start,{heading}\n"{day}",Ann,meds,08:00,')
    return load_plan(folder / "typed.csv", week).routes[0].worker


def test_days_as_people_type_them(week, tmp_path):
    for day in ("Sun", "sunday", "Sun 29 Mar", "29 March", "29/03/2026", "3/29/26", "2026-03-29", "29-Mar", "Day 3"):
        assert typed(tmp_path, week, day) == "Ann@2", day
    for day, error in (
        *((day, "is not one day of the week of Fri 27 Mar 2026") for day in ("Sat 29 Mar", "Fri-Sat", "3", "5 Apr")),
        ("Mon", "is not among the week's days, Fri 27 Mar to Sun 29 Mar"),
        ("", "is empty"),
    ):
        with pytest.raises(InputError, match=f"row 2, column A .*{error}"):
            typed(tmp_path, week, day)
    assert typed(tmp_path, week, "Sat 21 Mar", "for_date_2026-03-16") == "Ann@1"  # Another week's keeps its weekdays.


def test_a_roster_of_another_kind_is_named(week, out, tmp_path):
    for path, instance, error in (
        (out / "roster.csv", RULED_DAY, "is a week's roster, but 'day' is a day"),
        (SAMPLES / "roster-2.csv", week, "is a day's roster, but 'week' is a week"),
    ):
        with pytest.raises(InputError, match=error):
            load_plan(path, instance)
    with pytest.raises(InputError, match="reads up to wsrp-week-roster-1; upgrade"):
        typed(tmp_path, week, "Fri", "wsrp-week-roster-2")
    with (tmp_path / "saved.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(openpyxl.load_workbook(out / "roster.xlsx")["Week by worker"].values)
    with pytest.raises(InputError, match=r"sheet 'Week by worker'.*select the sheet 'By worker'"):
        load_plan(tmp_path / "saved.csv", week)


def test_text_stays_text_in_a_week_with_no_date(tmp_path, caplog):
    names = [*AWKWARD_NAMES, "Ann@1", "../up", "clients", "README"]
    visits = [{"id": name, "client": name, "earliest": 480, "days": [1], **HOME} for name in names]
    week = loaded(
        tmp_path, date=None, timezone=None, clients=[], workers=[{"id": name} for name in names], visits=visits
    )
    plan, out = planned({}, {name: [(name, 480)] for name in names}), tmp_path / "out"
    write(result_of(week, plan), out)
    assert load_plan(out / "roster.xlsx", week) == load_plan(out / "roster.csv", week) == plan and not caplog.text
    assert not [
        c for sheet in openpyxl.load_workbook(out / "roster.xlsx") for r in sheet for c in r if c.data_type == "f"
    ]
    assert [len([*out.glob(f"handouts/{kind}")]) for kind in ("*.html", "clients/*", "*.ics")] == [len(names)] * 2 + [0]
    assert not any(re.search("<img|<script>window", page.read_text("utf-8")) for page in out.rglob("*.html"))
    assert "Day 1 No visit Day 2 08:00–08:30 Total Day 3" in words_of(out / "handouts" / "clients" / "Total.html")
    with pytest.raises(InputError, match="write Day 1 to Day 3"):
        typed(tmp_path, week, "28 Mar")
    assert typed(tmp_path, week, "Tue") == typed(tmp_path, week, "2") == "Ann@1"


@pytest.mark.parametrize("is_hard", [True, False])
def test_weekly_rules_are_problems_of_whom_they_concern(tmp_path, is_hard):
    def tighten(week):
        week["workers"][0]["max_days"], week["workers"][1]["min_rest"], week["clients"][0]["max_workers"] = 1, 600, 1

    weights = {} if is_hard else dict.fromkeys(("short_rest", "extra_days", "extra_workers"), 1)
    found = week_overview(result_of(loaded(tmp_path, tighten, weights=weights), planned(FRI, SAT, SUN))).problems
    told = {one.worker or one.subject or one.visit.id: one for _, one in found if not one.slots}
    assert {problem.family for problem in told.values()} == {"broken" if is_hard else "limit"}
    assert ("over the limit of 1" in told["Ann"].details[0], told["Mrs Hale"].series) == (True, ("meds", "bath"))
    assert re.match("Ben rests (90 minutes before meds,|only 1 h 30)", told["Ben"].details[0])


def test_a_series_that_is_short_of_days_has_a_row_for_each_and_no_promised_day(tmp_path):
    week = loaded(tmp_path, lambda week: week["visits"][1].update(days=[0, 1, 2], times=2))
    write(result_of(week, planned({"Ann": [("meds", 480)]}, SAT, SUN)), tmp_path)
    rows = [
        row
        for row in csv.DictReader((tmp_path / "roster.csv").read_text("utf-8-sig").splitlines())
        if row["visit"] == "bath"
    ]
    assert [(row["day"], row["possible_days"]) for row in rows] == [
        (f"{day} Mar", "Fri; Sat; Sun") for day in ("Fri 27", "Sat 28")
    ]
    assert "made on 0 of its 2 days" in rows[0]["problem"]
    sheet = words_of(tmp_path / "handouts" / "clients" / "Mrs Hale.html")
    assert "2 visits of 30 min are still to be arranged." in sheet and "10:00" not in sheet
