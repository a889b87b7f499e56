import datetime as dt
import re

import pytest

from tests.sheet_days import NAMED, VISITS, WORKERS, edited, planned, refusal
from wsrp_framework.toolkit import Assumption
from wsrp_plugins.planner.spreadsheet.files.csv_files import parse_csv


def test_a_clean_day(folder):
    day = folder()
    first, worker = day.visits[0], day.workers[0]
    assert (first.location, first.earliest, first.latest, first.duration) == ((52.953, -1.15), 510, 780, 45)
    assert (worker.id, worker.skills, worker.areas) == ("007", ("hoist", "peg feed"), {"north end": 0.5})
    assert day.workers[1].available == ((1320, 1800),)
    assert (day.travel.metric, day.travel.detour, day.travel.cost_per_km) == ("haversine", 1.3, 0.45)
    assert day.weights.availability == "hard"
    travel, shifts, rules = day.notes
    assert "detour 1.3 and cost_per_km 0.45" in travel
    assert "Nobody is sent outside their shift" in shifts
    assert "waiting 0.1 for each idle minute" in rules
    assert all(isinstance(note, Assumption) for note in day.notes)


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings_and_delimiters(folder, delimiter, encoding):
    assert folder(delimiter, encoding) == folder()


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ("François Œuvray", "Søren Åberg Muñoz")),
        ("cp1250", ("Małgorzata Dąbrowska", "Paweł Wiśniewski")),
        ("cp1251", ("Зода Бавода", "Лида")),
        ("cp1250", ("Jan Dvořák", "Kovács Győző")),
        ("cp1254", ("Ayşe Yılmaz", "Ali Çelik")),
        ("cp1251", ("Мария Иванова", "Сергей Петров")),
    ],
)
def test_code_pages_are_guessed_aloud(folder, page, names):
    day = folder(encoding=page, visits=edited(edited(VISITS, client=names[0]), 2, client=names[1]))
    assert tuple(visit.client for visit in day.visits) == names
    assert f"code page {page}" in day.notes[0]


@pytest.mark.parametrize(
    ("delimiter", "text"),
    [
        (",", "worker,skills\nAnn,hoist;peg;meds\nBen,hoist;peg;meds\n"),
        (",", "Rota; week 3; north; draft\nworker,available\nAnn,07:00-12:00;16:00-20:00\nBen,07:00-12:00\n"),
        (",", "client,notes\nAnn,padded\0\n"),
        (";", "Visits, Monday 2 March, North\nclient;lat;lon\nAnn;52,9;-1,1\n"),
        ("\t", "Carers, Monday 2 March, North\nworker\tskills\nLee, Ann\thoist, peg\n"),
        ("\t", "Carers, Monday\nworker\tskills\nAnn\thoist;peg;meds\nBen\thoist;peg;meds\n"),
        ("\t", "worker\tskills\nLee, Ann\thoist, peg\nFox, Ben\tmeds, peg\n"),
    ],
)
def test_a_commoner_mark_is_not_taken_for_the_delimiter(delimiter, text):
    assert parse_csv("table.csv", text, ("worker", "skills", "available", "client", "lat")).delimiter == delimiter


def test_decimal_commas(folder):
    visits, workers = ([[cell.replace(".", ",") for cell in row] for row in rows] for rows in (VISITS, WORKERS))
    assert folder(";", visits=visits, workers=workers) == folder()


def test_titles_gaps_totals_and_extra_columns(folder, workbook):
    header, *rows = [["", *row, "x y z"] for row in VISITS]
    header = [f" {cell.upper().replace('_', ' ')} " for cell in header]
    visits = [["Visits; Monday"], [], header, rows[0], [""] * 5, header, rows[1], ["", "Total", "2"]]
    assert folder(visits=visits, file=str.upper) == workbook(visits=visits)
    assert planned(folder(visits=visits)) == folder()


@pytest.mark.parametrize(
    "cells",
    [
        *({"earliest": text} for text in ("8:30", "08:30:00", "8:30 am", "8.30AM", "8h30", "０８:３０", "0.354166667")),
        *({"latest": text} for text in ("1:00 PM", "1pm", "01:00:00 p.m.", "1:00\u202fPM")),
        *({"duration": text} for text in ("0:45", "00:45:00", "45 min", "45.0", "0.75 h", " 45 ")),
        *({"skills": text} for text in ("HOIST;Peg  Feed;", "hoist, peg_feed.")),
        {"area": " NorthEnd"},
        {"client": "Mu\u0308ller\u00a0"},
        {"lon": "\u22121.15°"},
        {"barred_workers": "-"},
        {"earliest": "2026-03-02 08:30", "latest": "2026-03-02T13:00:00"},
    ],
    ids=str,
)
def test_ways_to_type_a_visit(folder, cells):
    assert planned(folder(visits=edited(VISITS, **cells))) == folder()


@pytest.mark.parametrize(
    ("row", "cells"),
    [
        *((1, {"hourly_rate": text}) for text in ("£12.50", "12,50 €", "$ 12.5", "EUR 12.50", "£12.50/h")),
        *((1, {"available": text}) for text in ("7:00 – 14:00", "7am to 2pm", "7:00 AM-2:00 PM")),
        (1, {"areas": "North End : 50%"}),
        (1, {"max_minutes": "5:00"}),
        (2, {"available": "22:00-06:00"}),
    ],
    ids=str,
)
def test_ways_to_type_a_worker(folder, row, cells):
    assert folder(workers=edited(WORKERS, row, **cells)) == folder()


def test_references_forgive_case_and_lost_zeros(folder):
    assert folder(visits=edited(VISITS, barred_workers="7, ANN")).visits[0].barred_workers == ("007", "Ann")


def test_a_heading_in_hours(folder):
    assert folder(workers=edited([row[:-1] for row in WORKERS], **{"Max hours": "5"})) == folder()


def test_typed_and_merged_cells(workbook, folder):
    def touch(book):
        book[" Workers"]["A2"].number_format = "000"
        book[" Visits"].merge_cells("E2:E3")

    visits = edited(VISITS, earliest=dt.time(8, 30), latest=13 / 24, duration=dt.timedelta(minutes=45), lat=52.953)
    visits = edited(visits, 2, earliest=dt.datetime(2026, 3, 2, 13), duration=dt.time(0, 30), barred_workers=7)
    assert planned(workbook(touch, visits=visits, workers=edited(WORKERS, id=7, hourly_rate=12.5))) == folder()


def test_times_after_midnight(folder, workbook):
    visits = edited(edited(VISITS, earliest="23:30", latest="00:15"), 2, earliest=dt.datetime(1900, 1, 1, 1, 30))
    assert [(visit.earliest, visit.latest) for visit in workbook(visits=visits).visits] == [
        (1410, 1455),
        (1530, 1530),
    ]
    dated = edited(edited(VISITS, date="01/03/2026"), 2, date="02/03/2026", earliest="01:00")
    assert [visit.earliest for visit in folder(visits=dated).visits] == [510, 1500]


def test_all_errors_come_at_once_with_their_cells(workbook):
    visits = edited(edited(VISITS, earliest=830, duration=-5, lat=529.53), 2, id="v1", barred_workers="Bob")
    workers = edited(edited(WORKERS, available="9:00-5:00", areas="north:2"), 2, hourly_rate="=1+1", skills="#REF!")
    links = [["first", "second"], ["v1", "v9"]]
    settings = [["name", "value"], ["speed_kmh", 0], ["detuor", 1.2]]
    message = refusal(workbook, visits=visits, workers=workers, links=links, settings=settings)
    assert "12 things to mend" in message
    for expected in (
        "Visits', row 2, column F (earliest): '830' is not a clock time; write it like 08:30",
        "Visits', row 2, column H (duration): is -5 but must be above 0",
        "Visits', row 2, column C (lat): is 529.53 but must be in degrees",
        "Visits', row 3, column A (id): duplicate id 'v1'",
        "Visits', row 3, column J (barred_workers): unknown worker 'Bob'",
        "Workers', row 2, column E (available): '9:00-5:00' ends before it starts",
        "Workers', row 2, column F (areas): is 2 but must be a number from 0 to 1",
        "Workers', row 3, column G (hourly_rate): holds a formula with no saved result",
        "Workers', row 3, column D (skills): '#REF!' is a spreadsheet error",
        "Links', row 2, column B (second): unknown visit 'v9'",
        "Settings', row 2, column B (value): speed_kmh is 0",
        "Settings', row 3, column A (name): unknown setting 'detuor'. Did you mean 'detour'?",
    ):
        assert expected in message


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"visits": edited(VISITS, earliest="8.30")}, "is not a clock time"),
        ({"visits": edited(VISITS, latest="8:00")}, "08:00 is before the earliest start, 08:30"),
        ({"visits": edited(VISITS, duration="45:00")}, "would be 45 hours"),
        ({"visits": edited(VISITS, lon="")}, "column D (lon): is empty; give both coordinates"),
        (
            {"visits": edited(VISITS, lat="", lon="")},
            "column C (lat): is empty; give the visit's coordinates",
        ),
        (
            {"visits": edited(VISITS, 0, duration="duraton")},
            "'duration' is missing; rename the column 'duraton'",
        ),
        ({"visits": edited(VISITS, 0, lon="lan")}, "add the columns lat and lon"),
        ({"visits": edited(VISITS, 0, client="Skills")}, "two columns are headed 'skills'"),
        ({"visits": ""}, "visits.csv: is empty"),
        ({"workers": edited(WORKERS, available="-")}, "could mean no limit or nothing at all"),
        ({"workers": edited(WORKERS, 0, lat="x", lon="y")}, "homes need the columns lat and lon"),
        ({"workers": "id;skills;areas\n007;hoist;peg;\nAnn;hoist;"}, "row 2: has more cells than the header"),
        ({"workers": 'id,skills\n007,"hoist\nAnn,peg'}, "workers.csv, row 2: a double quote is not closed"),
        ({"settings": [["name", "value"], ["unassigned", "10,000"]]}, "could mean 10000 or 10"),
        ({"settings": [["name", "value"], ["format", "wsrp-sheets-4"]]}, "upgrade wsrp_framework"),
        ({"settings": [["name", "value"], ["metric", "matrix"]]}, "matrix needs a travel table"),
        ({"Monday - visits": VISITS}, "hold the visits; rename or remove one"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(folder, tables, expected):
    assert expected in refusal(folder, **tables)


@pytest.mark.parametrize(("weight", "detour"), [("10,000", "1.2"), ("10.000", "1,2"), ("10 000", "1,200")])
def test_the_sheet_shows_which_mark_is_decimal(folder, weight, detour):
    day = folder(settings=[["name", "value"], ["Weight: availability", weight], ["Detour", detour]])
    assert (day.weights.availability, day.travel.detour) == (10_000, 1.2)


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"visits": edited(VISITS, skills="stoma")}, "row 2.*no worker has the skill 'stoma'"),
        ({"visits": edited(VISITS, area="south")}, "no worker covers 'south'"),
        ({"visits": edited(VISITS, **{"requires: gender": "F"})}, "row 2.*no worker has the gender 'female'"),
        ({"mileage": [["week", "miles"], ["1", "20"]]}, "'mileage.csv' is ignored"),
        ({"link": [["first", "second"]]}, "'link.csv' is ignored. Did you mean 'links'"),
    ],
)
def test_doubtful_values_are_noted(folder, tables, expected):
    assert re.search(expected, "\n".join(folder(**tables).notes))


JOURNEYS = [
    ["from", "to", "minutes"],
    ["Office", "Hale", "5"],
    ["Office", "Gill", "7"],
    ["Hale", "Gill", "3"],
    ["Gill", "Hale", "0:04"],
]
GRID = [
    ["Road times"],
    ["", "Office", "Hale", "Gill"],
    ["Office", "-", "5", "7"],
    ["Hale", "", "", "3"],
    ["Gill", "7", "4", "0"],
]


@pytest.mark.parametrize("table", [JOURNEYS, GRID])
def test_a_travel_table_as_a_list_or_a_grid(folder, table):
    day = folder(";", **NAMED, travel=table)
    assert day.travel.minutes == ((0, 5, 7), (5, 0, 3), (7, 4, 0))
    assert (day.workers[0].start, *(visit.location for visit in day.visits)) == (0, 1, 2)


def test_gaps_in_a_travel_table_are_refused_without_coordinates(folder):
    assert "no minutes for Hale to Gill" in refusal(folder, **NAMED, travel=JOURNEYS[:3])
    assert "row 6, column C (minutes): an earlier row gives 3" in refusal(
        folder, **NAMED, travel=[*JOURNEYS, ["hale", "gill", "9"]]
    )


def test_a_visit_and_a_worker_cannot_share_a_name_in_the_travel_table(folder):
    message = refusal(folder, visits=NAMED["visits"], workers=[["id"], ["Hale"]], travel=JOURNEYS)
    assert "workers.csv, row 2, column A (id): names both a visit and a home" in message


def test_gaps_in_a_travel_table_are_filled_from_coordinates(folder):
    plain, day = folder(), folder(travel=[["from", "to", "minutes", "km"], ["v1", "v2", "25", "9"]])
    assert day.travel.journey(day.visits[1].location, day.visits[0].location)[:2] == (9, 25)
    first, second = (each.travel.journey(each.workers[0].start, each.visits[0].location) for each in (day, plain))
    assert first == second


@pytest.mark.parametrize(
    ("file", "advice"),
    [
        ("day.xlsx", "is damaged"),
        ("day.ods", "save it as an Excel workbook"),
        ("visits.csv", "give the folder"),
    ],
)
def test_other_files_get_advice(wsrp, tmp_path, file, advice):
    (tmp_path / file).write_text("id,duration")
    code, printed = wsrp("export", file, "out.json")
    assert code == 2
    assert re.search(f"{file}: .*{advice}", printed)
