"""Weeks as planners type them. The week of these tests starts on Monday 2026-03-09."""

import datetime as dt
import json
import os
import random
from pathlib import Path

import pytest

from tests.programs import ROOT
from tests.sheet_days import notes, refusal
from wsrp_framework import Client, Person, Series, Source, load_instance, save_instance
from wsrp_framework.toolkit import WEEK_TERMS, Assumption, choices, fingerprint
from wsrp_plugins.planner.spreadsheet.reader import read

CALLS = "id,client,x,y,start,duration,days\nam,Gill,1,1,08:00,30,daily\nbath,Gill,1,1,11:00,45,Mon/Wed"
SAMPLE = ROOT / "tests" / "samples" / "week-sheets-1"


@pytest.fixture
def sheets(files):
    def write(date="2026-03-09", settings="days,7", visits=CALLS, workers="id,x,y\nAnn,0,0\nBen,2,2", **tables):
        return files(visits=visits, workers=workers, settings=f"name,value\ndate,{date}\n{settings}", **tables)

    return write


@pytest.fixture
def week(sheets, mapped):
    return lambda mapping=None, **tables: mapped(sheets(**tables), mapping)


def calls(*rows, columns="days"):
    return "\n".join(
        [f"id,client,x,y,start,duration,{columns}", *(row.replace(",", ",Gill,1,1,08:00,30,", 1) for row in rows)]
    )


def days(week):
    return {name: [visit.day for visit in own] for name, own in week.occurrences.items()}


def shifts(week):
    return {worker.id: worker.available for worker in week.workers if not worker.is_off}


def test_a_file_is_a_week_only_if_it_asks(week):
    day = week(settings="")
    assert (day.week, list(day.visit_by_id)) == (None, ["am", "bath"])
    assert "To plan a week, add the setting days" in notes(week(settings="", date="2026-03-10"))
    for settings, told in (("format,wsrp-sheets-3\ndays,7", "change the format"), ("days,14", "a week at a time")):
        other = week(settings=settings)
        assert (fingerprint(other), told in notes(other)) == (fingerprint(day), True)
    asked = week(), week(settings="format,wsrp-week-sheets-1"), week("settings: {days: 7}", settings="")
    assert [days(one) for one in asked] == [{"am": list(range(7)), "bath": [0, 2]}] * 3


def test_a_run_may_ask_for_another_week(sheets):
    for settings in ("days,7", ""):
        found = read(Source(sheets(settings=settings), week="2026-03-18"))
        assert (found.date, days(found)["bath"]) == ("2026-03-18", [0, 5])


def test_a_week_may_be_short_and_begin_on_any_day(week):
    visits = calls("a,Fri-Mon").replace("08:00", "07:00") + "\nb,Hale,1,1,09:00,30,3x a week\nc,Roy,1,1,09:00,30,Wed"
    short = week(date="", settings="Week commencing,Sat 14 March 2026\ndays,2", visits=visits)
    assert (short.date, days(short), short.week.series[1].times) == ("2026-03-14", {"a": [0, 1], "b": [0, 1]}, 2)


def test_rules_for_the_days(week):
    visits = (
        "id,client,x,y,start,duration,Days,Frequency,times,Min days apart,patterns,max_spread\n"
        "a,A,1,1,08:00,30,Mon-Fri,twice weekly,,2,,\nb,B,1,1,08:00,30,,,3,,,15\nc,C,1,1,08:00,30,Tue,weekly,,,,\n"
        "d,D,1,1,08:00,30,,,,,Mon Thu; Tue Fri,\ne,E,1,1,08:00,30,,weekly,,,,"
    )
    found = week(date="2026-03-10", visits=visits)
    assert found.week.series == (
        Series(id="a", times=2, min_days_apart=2),
        Series(id="b", times=3, max_spread=15),
        Series(id="c"),
        Series(id="d", patterns=((6, 2), (0, 3))),
        Series(id="e", times=1),
    )
    assert days(found)["a"] == [0, 1, 2, 3, 6]
    told = refusal(week, visits=visits.replace("weekly,,2", "weekly,,5"))
    assert "row 2, column H (Frequency): it is due 2 times, at least 5 days apart" in told


def test_a_column_for_each_weekday(week):
    grid = (
        "client,x,y,usual time,duration,M,T,W,T,F,S,S\nGill,1,1,08:00,30,x,,✓,no,,09:30,\nHale,2,2,,,,12:00-12:45,,,,,"
    )
    assert {visit.id: (visit.earliest, visit.latest, visit.duration) for visit in week(visits=grid).visits} == {
        "Gill 08:00@0": (450, 510, 30),
        "Gill 08:00@2": (450, 510, 30),
        "Gill 08:00@5": (540, 600, 30),
        "Hale 12:00@1": (720, 720, 45),
    }
    timed = "client,x,y,minutes,Monday,Tuesday,Sunday\nGill,1,1,30,08:00,8:00 am,4:30"
    assert "column G (Sunday): '4:30' would be in the early morning" in refusal(week, visits=timed)
    answered = week('sheets: {visits: {columns: {Sunday: {values: {"4:30": "16:30"}}}}}', visits=timed)
    assert [(visit.id, visit.earliest) for visit in answered.visits][1:] == [
        ("Gill 08:00@1", 480),
        ("Gill 08:00@6", 990),
    ]
    assert "this visit has no earliest" in refusal(week, visits=timed.replace("4:30", "x"))


def test_dated_rows_of_one_call_are_a_series(week):
    rows = [("11", "08:00"), ("12", "08:00"), ("14", "08:45"), ("11", "12:30"), ("12", "12:30"), ("13", "19:00")]
    visits = "booking id,client,x,y,date,start,duration\n"
    visits += "\n".join(f"b{n},Gill,1,1,{day}/03/2026,{start},30" for n, (day, start) in enumerate(rows))
    found = week(date="", visits=visits, links="first,second,min_gap\nb1,b4,240")
    assert (found.date, days(found)) == (
        "2026-03-11",
        {"Gill 08:00": [0, 1, 3], "Gill 12:30": [0, 1], "Gill 19:00": [2]},
    )
    assert [(link.first, link.second) for link in found.links] == [("Gill 08:00@1", "Gill 12:30@1")]
    assert found.visit_by_id["Gill 08:00@3"].extra == {"booking id": "b2"}
    assert days(week(date="2026-03-14", visits=visits)) == {"Gill 08:45": [0]}
    assert "but the visits are on 2026-03-11" in refusal(week, date="2026-03-16", visits=visits)


def test_fortnights_count_from_a_date_through_a_year_of_53_weeks(week):
    visits = (
        "id,client,x,y,start,duration,days,Start date\na,A,1,1,08:00,30,every other Tue,2026-12-15\n"
        "b,B,1,1,08:00,30,once a fortnight,2026-12-24\nc,C,1,1,08:00,30,Sun,2026-01-01"
    )
    found = [days(week(date=date, visits=visits)) for date in ("2026-12-21", "2026-12-28", "2027-01-04", "2027-01-11")]
    assert [own.get("a") for own in found] == [None, [1], None, [1]]
    assert [own.get("b") for own in found] == [[3, 4, 5, 6], None, list(range(7)), None]
    assert "does not say which weeks" in refusal(week, visits=calls("a,fortnightly Tue"))
    assert "falls among its days" in refusal(week, visits=calls("a,Mon/Thu fortnightly from 2026-03-12"))


def test_shifts_by_weekday_with_nights_and_leave(week):
    grid = "id,x,y,Contracted hours,Mon,Tue,Wed,Thu,Fri\nAnn,0,0,20,22:00-07:00,,7am-2pm,A/L,07:00-14:00"
    found = week(workers=grid, absences="worker,date,end date\nAnn,2026-03-13,2026-03-20")
    assert shifts(found) == {"Ann@0": ((1320, 1860),), "Ann@2": ((420, 840),)}
    assert found.week.people == (Person(id="Ann", min_minutes=600),)  # Two of her four shifts are left.
    rota = (
        "worker,day,start,end\nAnn,M W,07:00,14:00\nAnn,2026-03-11,15:00,20:00\nAnn,2026-03-08,22:00,07:00\n"
        "Ben,every other weekend from 2026-02-28,22:00,06:00"
    )
    assert shifts(week(shifts=rota)) == {
        "Ann@0": ((420, 840),),
        "Ann@2": ((900, 1200),),
        "Ben@5": ((1320, 1800),),
        "Ben@6": ((1320, 1800),),
    }


def test_a_weeks_limits_hold_beside_a_days(week):
    workers = (
        "id,x,y,days,shift,Max hours (week),Max hours (day),Weekly hours,Max days,Min rest,Last end\n"
        "Ann,0,0,Mon-Tue,07:00-19:00,37:30,8,12.5,2,11,Sun 22:00\nAnn,0,0,Sat,07:00-12:00,,4,,,,\n"
        "Ben,0,0,Sun,07:00-19:00,,,,,,46090.25"
    )
    found = week(workers=workers, settings="days,7\nmin_rest,9")
    assert found.week.people == (
        Person(id="Ann", max_minutes=2250, min_minutes=750, max_days=2, min_rest=660, last_end=-120),
        Person(id="Ben", min_rest=540, last_end=360),
    )
    assert [worker.max_minutes for worker in found.workers] == [480, 480, 240, None]
    assert {"extra_minutes", "short_rest", "extra_days"} <= set(found.weights.hard)
    assert week(workers="id,x,y,max_minutes\nAnn,0,0,2250").week.people[0].max_minutes == 2250
    assert "for each day or for the week" in refusal(week, workers="id,x,y,Max hours\nAnn,0,0,8")
    daily = week("sheets: {workers: {columns: {Max hours: max_minutes}}}", workers="id,x,y,Max hours\nAnn,0,0,8")
    assert (daily.week.people[0].max_minutes, daily.workers[6].max_minutes) == (None, 480)
    assert "differs from row 2" in refusal(week, workers=workers.replace("12:00,,4", "12:00,30,4"))


def test_clients_rules_and_the_doubts_of_a_week_are_told_once_at_their_cells(week):
    found = week(
        clients="client,Max carers,Known carers\nGill,2,ann; Benn\nHale,,",
        visits=CALLS.replace("days", "days,skills").replace("daily", "daily,hoist") + ",\nc,Gill,1,1,15:00,30,Sun,",
        workers="id,x,y,days,shift,Contracted hours per week\nAnn,0,0,Mon,07:00-14:00,16\nBen,0,0,daily,always,",
        links="first,second\nbath,c",
        settings="days,7\nextra_days,50",
    )
    assert found.week.clients == (Client(id="Gill", max_workers=2, known_workers=("Ann", "Benn")), Client(id="Hale"))
    assert found.weights.terms["new_faces"] == 10
    for told in (
        "visits.csv, row 2, column H (skills): no worker has the skill 'hoist'.",
        "clients.csv, row 2, column C (Known carers): 'Benn' is not among the workers. Did you mean 'Ben'?",
        "clients.csv, row 3, column A (client): no visit is for the client 'Hale'.",
        "links.csv: 'bath' and 'c' share no day",
        "(Contracted hours per week): the contract is 960 minutes, but their shifts hold only 420",
        "settings.csv, row 4, column B (value): no worker has max_days",
    ):
        assert notes(found).count(told) == notes(found).count(told.partition(": ")[2]) == 1, notes(found)


def test_doubts_of_a_week_in_json(tmp_path):
    visit = {"id": "v", "location": [1, 1], "duration": 2, "earliest": 480, "client": "Gill", "workers": 2}
    worker = {"id": "Ann", "min_rest": 11, "max_minutes": 40, "last_end": 1320}
    worker["shifts"] = [{"day": day, "available": [[7, 14]]} for day in range(3)]
    document = {"format": "wsrp-week-1", "travel": {"metric": "euclidean"}, "workers": [worker], "visits": [visit]}
    (tmp_path / "w.json").write_text(json.dumps(document | {"clients": [{"id": "Gill", "max_workers": 1}]}))
    told = notes(load_instance(tmp_path / "w.json"))
    for part in (
        "lasts 2 minutes",
        "rest is 11 minutes",
        "limit is 40 minutes",
        "minute -120",
        "span 7 to 14",
        "needs 2",
    ):
        assert told.count(part) == 1, told


CHANGES = "date,visit,client,time,change,Moved to,new duration\n"


def test_one_offs_leave_the_series_alone_and_the_next_week_too(week):
    changes = CHANGES + (
        "2026-03-11,am,,,cancelled,,\n2026-03-12,,Gill,08:00,moved,09:30,\n2026-03-13,AM,,,longer,,+15\n"
        "2026-03-09,bath,,,moved,Tue 14:00,\n2026-03-11,bath,,,moved,2026-03-17,\n2026-02-02,gone,,,cancelled,,"
    )
    found = week(changes=changes)
    assert days(found) == {"am": [0, 1, 3, 4, 5, 6], "bath": [1]}
    starts = {visit.id: (visit.earliest, visit.duration) for visit in found.visits}
    assert [starts[name] for name in ("am@1", "am@3", "am@4", "bath@1")] == [(480, 30), (570, 30), (480, 45), (840, 45)]
    assert {one.id for one in found.cancelled} == {"am@2", "bath@0", "bath@2"}
    following = week(date="2026-03-16", changes=changes)
    assert (days(following), following.cancelled) == ({"am": list(range(7)), "bath": [0, 1, 2]}, ())
    assert week(date="2026-03-23", changes=changes).visits == week(date="2026-03-23").visits


def test_nothing_revives_a_cancelled_visit(week):
    changes = CHANGES + "2026-03-11,am,,,moved,2026-03-14,60\n2026-03-11,am,,,cancelled,,"
    later = CALLS.replace("days", "days,from,until").replace("daily", "daily,,2026-03-09") + ",,"
    later += "\nam,Gill,1,1,09:00,60,daily,2026-03-10,"
    found = week(visits=later, changes=changes)
    assert (list(days(found)), days(found)["am"], found.visit_by_id["am@1"].earliest) == (
        ["am", "bath"],
        [0, 1, 3, 4, 5, 6],
        540,
    )
    assert "'am' is cancelled on Wed 2026-03-11, and stays so" in notes(found)
    by_time = CHANGES + "2026-03-11,,Gill,08:00,cancelled,,"
    assert "'Gill' has no visit at 08:00 on Wed 2026-03-11" in refusal(week, visits=later, changes=by_time)
    away = "date,end date,visit,client,change,new date\n2026-03-01,2026-03-10,,Gill,in hospital,\n"
    assert days(week(changes=away + "2026-03-11,,bath,,moved,2026-03-10")) == {"am": [2, 3, 4, 5, 6]}
    row = calls("am,daily,,", "am,,2026-03-11,cancelled", columns="days,date,status")
    assert days(week(visits=row)) == {"am": [0, 1, 3, 4, 5, 6]}


def test_one_offs_of_a_series_with_rules(week):
    visits = CALLS.replace("Mon/Wed", "3x a week,").replace("days", "days,max_spread").replace("daily", "daily,15")

    def due(changes):
        return [choice.due for choice in choices(week(visits=visits, changes=CHANGES + changes))]

    assert (due("2026-03-11,bath,,,cancelled,,"), due("2026-03-11,,Gill,,cancelled,,")) == ([2], [3])
    moved = week(visits=visits, changes=CHANGES + "2026-03-11,am,,,,15:00,\n2026-03-12,bath,,,,Fri,")
    assert days(moved) == {
        "am": [0, 1, 3, 4, 5, 6],
        "bath": [0, 1, 2, 5, 6],
        "am (moved from Wed)": [2],
        "bath (moved from Thu)": [4],
    }


@pytest.mark.parametrize(
    ("row", "told"),
    [
        ("2026-03-11,bth,,,cancelled,,", "'bth' is not a visit's id. Did you mean 'bath'?"),
        ("2026-03-10,bath,,,cancelled,,", "row 2, column B (visit): 'bath' has no visit on Tue 2026-03-10"),
        ("2026-03-11,,Gil,,away,,", "'Gil' is not a client. Did you mean 'Gill'?"),
        ("Wed,am,,,cancelled,,", "would change every week; for this one, write 2026-03-11"),
        ("2026-03-11,,Gill,,longer,,60", "could be any of 'am', 'bath'"),
        ("2026-03-11,am,,,moved,,", "does not say where"),
        ("2026-03-11,am,,,longer,,15", "is not longer than the usual 30"),
        ("2026-03-11,am,,,,,", "changes nothing"),
    ],
)
def test_a_one_off_that_is_unclear_is_named(week, row, told):
    assert told in refusal(week, changes=CHANGES + row)


@pytest.mark.parametrize("visits", [CALLS, "client,x,y,duration,Mon,Tue,Wed,Thu,Fri\nGill,1,1,30,08:00,,08:00,,09:00"])
def test_a_drafted_mapping_asks_for_the_week(sheets, wsrp, tmp_path, visits):
    path = sheets(
        date="", settings="", visits=visits, workers="id,x,y,Max hours,Mon,Tue,Wed,Thu,Fri\nAnn,0,0,30,7am-2pm,,,,"
    )
    assert wsrp("columns", path, "--out", tmp_path / "map.yaml")[0] == 0
    found = load_instance(path, columns=tmp_path / "map.yaml")
    assert fingerprint(found) == fingerprint(
        load_instance(sheets(date="", visits=visits, workers=(path / "workers.csv").read_text()))
    )
    assert found.week.people[0].max_minutes == 1800


@pytest.mark.parametrize(
    ("columns", "cells", "told"),
    [
        ("When", ("Tue", "Tue"), "on which days"),
        ("days,Package ends", ("Tue,2026-03-01", "Wed,"), "until when"),
        ("days,Rota week", ("Tue,A", "Tue,B"), "in which weeks"),
        (
            "date,end date",
            ("2026-03-09,2026-03-20", "2026-03-09,"),
            "row 2, column H (end date): '2026-03-20' does not fit",
        ),
        ("date,Mon,Tue", ("2026-03-09,x,", "2026-03-09,x,x"), "row 3, column I (Tue): 'x' does not fit"),
        ("days,pinned_workers", ("Mon or Tue,Ann", "Wed,"), "a pin needs the visit's days"),
    ],
)
def test_what_may_say_when_is_never_passed_over(week, columns, cells, told):
    assert told in refusal(week, visits=calls(f"a,{cells[0]}", f"b,{cells[1]}", columns=columns))


def test_a_workbooks_own_dates_and_times(workbook):
    monday = dt.datetime(2026, 3, 9)
    found = workbook(
        visits=[["client", "x", "y", "duration", monday, "Wed"], ["Gill", 1, 1, 30, dt.time(8), dt.time(9, 30)]],
        workers=[
            ["id", "x", "y", "Max weekly hours", "Min rest", "Last end"],
            ["Ann", 0, 0, dt.timedelta(hours=37.5), dt.time(11), monday - dt.timedelta(hours=2)],
        ],
        changes=[["date", "client", "time", "moved to"], [monday, "Gill", dt.time(8), monday.replace(day=10, hour=14)]],
        settings=[["name", "value"], ["date", monday], ["days", 7]],
    )
    assert {visit.id: visit.earliest for visit in found.visits} == {"Gill 08:00@1": 840, "Gill 08:00@2": 570}
    assert found.week.people == (Person(id="Ann", max_minutes=2250, min_rest=660, last_end=-120),)


def test_one_offs_and_leave_are_never_lost_unseen(week):
    assert "changes.csv: is empty; export it again" in refusal(week, changes="")
    assert "looks like changes" in refusal(week, changes=CHANGES, cancellations="date,visit\n2026-03-11,am")
    assert "looks like absences" in refusal(week, absences="date,end date\n2026-03-11,2026-03-12")
    assert days(week(cancellations="date,visit\n2026-03-11,bath"))["bath"] == [0]


def reads_back(week, *paths):
    for path in paths:
        save_instance(week, path)
        back = load_instance(path)
        assert (back.visits, back.workers, back.links, back.weights) == (
            week.visits,
            week.workers,
            week.links,
            week.weights,
        )
        assert fingerprint(back) == fingerprint(week)


def random_week(draw):
    count = draw.choice([7, 7, 7, 3, 1])

    def some_days():
        return draw.sample(range(count), draw.randint(1, count))

    def maybe(**fields):
        return {name: value for name, value in fields.items() if draw.random() < 0.35}

    workers = [
        {"id": name, "start": [draw.randint(0, 5), 1], "skills": ["meds"]}
        | maybe(max_minutes=draw.choice([40, 2251.5]), min_minutes=30, max_days=3, min_rest=draw.choice([11, 660]))
        | maybe(last_end=draw.choice([-120, 360, -1500.25, 1320]), extra={"Max hours": "4", "M": "x"})
        | maybe(
            shifts=[{"day": day} | maybe(available=[[1320, 1860]], max_minutes=8, end=[0, 0]) for day in some_days()]
        )
        | ({"shifts": []} if draw.random() < 0.1 else {})
        for name in ("Ann", "ann", "Mon")
    ]
    visits, cancelled = [], []
    for name in ("a", "b", "2026-03-09", "T"):
        own = some_days()
        rule = draw.choice([{"days": own}, {"days": own, "times": 1}, {"patterns": [own[:2], own[-2:]]}])
        own = own[:2] if "patterns" in rule else own
        visits.append(
            {"id": name, "location": [1, 2], "duration": 30, "earliest": draw.choice([120, 480, 1500]), **rule}
            | maybe(
                client=draw.choice(["Gill", "gill"]), max_spread=20, barred_workers=["ann"], extra={"address": "1 Row"}
            )
            | maybe(changes=[{"day": own[0], "earliest": 600, "latest": 630, "duration": 50}])
        )
        cancelled += [{"day": own[-1], "id": name} | maybe(is_client_away=True)] * (draw.random() < 0.4)
    links = [{"first": "a", "second": other} | maybe(days=some_days(), min_gap=5) for other in ("T", "b")]
    return (
        {"format": "wsrp-week-1", "days": count, "travel": {"metric": "euclidean", "cost_per_km": 1}}
        | {"workers": workers, "visits": visits, "links": links, "cancelled": cancelled}
        | maybe(date=f"2026-03-{draw.randint(22, 29)}", timezone="Europe/London")
        | {"weights": maybe(spread=0.5, short_rest=0, new_faces="hard", extra_days=9, availability=50)}
        | {
            "clients": [
                {"id": name} | maybe(max_workers=2, known_workers=draw.choice([[], ["Ann", "x"]]))
                for name in ("Roy", "Gill")
            ]
        }
    )


def test_any_week_is_exported_and_reads_back(tmp_path):
    for seed in range(16):
        (file := tmp_path / f"{seed}.json").write_text(json.dumps(random_week(random.Random(seed))))
        reads_back(load_instance(file), tmp_path / (f"{seed}" if seed % 4 else f"{seed}.xlsx"))


@pytest.mark.skipif("WSRP_DATA" not in os.environ, reason="WSRP_DATA is not set")
def test_a_shared_week_reads_back(tmp_path):
    reads_back(load_instance(Path(os.environ["WSRP_DATA"], "weeks", "week-12.json")), tmp_path / "week.xlsx")


def test_the_template_and_the_stored_sample(wsrp, tmp_path):
    assert wsrp("template", "--week", tmp_path / "week.xlsx")[0] == 0
    template, sample = load_instance(tmp_path / "week.xlsx"), load_instance(SAMPLE)
    assert all(isinstance(note, Assumption) for note in template.notes)
    assert all(template.has_data_for(name) for name in (*WEEK_TERMS, "shortfall", "extra_minutes", "extra_spread"))
    assert fingerprint(sample) == "c36e87746e7220ae"
    reads_back(template, tmp_path / "again", tmp_path / "again.json")
