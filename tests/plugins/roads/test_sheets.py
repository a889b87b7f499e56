"""A planner gets her own workbook or folder back, and can go on editing it."""

import csv
import json
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from pytest import approx

from tests.plugins.roads.tiny_map import at, day_of, journey
from wsrp_framework import load_instance, save_instance
from wsrp_plugins.planner.roads import writing
from wsrp_plugins.planner.roads.tables import CREDIT

KEPT = "Your own sheets are as they were"
SHEETS = {
    "Calls": [
        ["Monday's calls"],
        ["id", "client", "time", "duration", "status", "Key safe"],
        ["a", "West", "08:00", 30, "", "0412"],
        ["b", "East", "09:00", 30],
        ["c", "Åsa", "10:00", 30, "cancelled"],
    ],
    "Carers": [
        ["id", "lat", "lon", "transport", "start", "end"],
        ["Ann", *at(0, 500), "car", "07:00", "14:00"],
        ["Ben", *at(0, 600), "walks", "07:00", "14:00"],
        ["Cy", *at(0, 600), "bus", "07:00", "14:00"],
    ],
    "clients": [["client", "lat", "lon"], ["West", *at(200, 0)], ["East", *at(800, 0)], ["Åsa", *at(0, 1900)]],
    "Travel claims": [["who", "miles"], ["Ann", 12]],
}


def write(path, sheets, delimiter=",", encoding="utf-8"):
    if not path.endswith(".xlsx"):
        Path(path).mkdir(exist_ok=True)
        for title, rows in sheets.items():
            with Path(path, f"{title}.csv").open("w", encoding=encoding, newline="") as file:
                csv.writer(file, delimiter=delimiter).writerows(rows)
        return path
    with xlsxwriter.Workbook(path) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def test_her_workbook_is_kept_byte_for_byte_with_its_formulas_and_charts(roads):
    with xlsxwriter.Workbook("day.xlsx") as book:
        for title, rows in SHEETS.items():
            for number, row in enumerate(rows):
                (book.get_worksheet_by_name(title) or book.add_worksheet(title)).write_row(number, 0, row)
        book.worksheets()[0].write_formula("D3", "=20+25", None, 45)
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=Calls!$D$3:$D$5"})
        book.worksheets()[0].insert_chart("H2", chart)
    code, printed = roads("day.xlsx")
    assert code == 0 and KEPT in printed
    with zipfile.ZipFile("day.xlsx") as old, zipfile.ZipFile("day-roads.xlsx") as new:
        changed = {name for name in old.namelist() if old.read(name) != new.read(name)}
    assert changed == {"xl/workbook.xml", "xl/_rels/workbook.xml.rels", "[Content_Types].xml"}
    added = ["travel", "travel_km", "travel_foot", "travel_km_foot", "place_positions", "settings"]
    assert openpyxl.load_workbook("day-roads.xlsx").sheetnames == [*SHEETS, *added]
    day = load_instance("day-roads.xlsx")
    assert (day.visits[0].duration, day.credits, day.travel.cost_per_km) == (45, (CREDIT,), 0.45)
    assert [journey(day, "East", "West", mode)[1] for mode in (None, "foot", "bus")] == approx(
        [3.4, 0.6, 3.4], abs=0.02
    )
    assert journey(day, "East", "West", "bus")[0] == 12  # At 18 km/h.


@pytest.mark.parametrize("most_tried", [500, 1])
def test_she_edits_the_new_workbook_and_runs_it_again(roads, monkeypatch, most_tried):
    monkeypatch.setattr(writing, "_MOST_TRIED_IN_FULL", most_tried)
    settings = {"settings": [["Remark", "Value", "Name"], ["agreed in May", 0.3, "cost_per_km"]]}
    roads(write("day.xlsx", SHEETS | settings))
    book = openpyxl.load_workbook("day-roads.xlsx")
    book["Calls"]["E5"] = None  # No longer cancelled.
    book["clients"]["B3"], book["clients"]["C3"] = at(1000, 500)  # East has moved.
    book.save("day-roads.xlsx")
    assert any("come from coordinates" in note for note in load_instance("day-roads.xlsx").notes)
    assert KEPT in roads("day-roads.xlsx")[1]
    day = load_instance("day-roads-2.xlsx")
    assert [journey(day, "West", end)[1] for end in ("East", "Åsa")] == approx([1.3, 3.7], abs=0.02)
    assert (day.credits, day.travel.cost_per_km, len(day.coordinates)) == ((CREDIT,), 0.3, 5)
    assert journey(day, "East", "West", "foot")[1] == approx(1.3, abs=0.02)
    assert not any("come from coordinates" in note for note in day.notes)
    again = openpyxl.load_workbook("day-roads-2.xlsx")
    assert again.sheetnames == book.sheetnames and again["Travel claims"]["B2"].value == 12


@pytest.mark.parametrize(("delimiter", "encoding"), [(",", "utf-8"), (";", "cp1252"), ("\t", "utf-16")])
def test_her_folder_is_kept(roads, delimiter, encoding):
    write("day", SHEETS | {"settings": [["name", "value"], ["name", "Måndag"]]}, delimiter, encoding)
    assert KEPT in roads("day")[1] and KEPT in roads("day-roads")[1]
    assert all(
        Path("day-roads-2", f"{title}.csv").read_bytes() == Path("day", f"{title}.csv").read_bytes() for title in SHEETS
    )
    day = load_instance("day-roads-2")
    assert (day.name, day.credits, journey(day, "West", "East", "foot")[0]) == ("Måndag", (CREDIT,), 8)


def test_rows_that_name_their_places_and_a_table_of_her_own(roads):
    visits = [
        ["client", "location", "lat", "lon", "time", "duration"],
        ["West", "High Street", *at(200, 0), "08:00", 30],
        ["East", "High Street", *at(800, 0), "09:00", 30],
        ["Isle", "<Isle> & co", *at(3000, 100), "10:00", 30],
    ]
    own = [["from", "to", "minutes"], ["High Street", "Closed down", 99]]
    _, printed = roads(write("day.xlsx", {"visits": visits, "workers": [["id"], ["Ann"]], "Travel": own}))
    assert KEPT in printed and "replace the day's earlier ones" in printed
    day = load_instance("day-roads.xlsx")
    assert [journey(day, "West", end)[0] for end in ("East", "Isle")] == [2, float("inf")]


def test_a_strict_workbook_with_a_limit_on_journeys(roads):
    write("usual.xlsx", SHEETS | {"settings": [["name", "value"], ["no_route_from", 5]]})
    with zipfile.ZipFile("usual.xlsx") as usual, zipfile.ZipFile("day.xlsx", "w") as strict:
        for name in usual.namelist():
            moved = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/"
            strict.writestr(name, re.sub(moved, rb"purl.oclc.org/ooxml/\1/", usual.read(name)))
    assert KEPT in roads("day.xlsx")[1]
    day = load_instance("day-roads.xlsx")
    assert (journey(day, "West", "East")[0], journey(day, "East", "West")[0]) == (2, float("inf"))
    with zipfile.ZipFile("day-roads.xlsx") as book:
        assert not any(b"spreadsheetml/2006" in book.read(name) for name in book.namelist())


def test_her_own_bus_times_are_kept(roads):
    write("day", SHEETS | {"travel_bus": [["from", "to", "minutes"], ["West", "East", 25]]})
    assert "keeps the times it had" in roads("day")[1]
    assert journey(load_instance("day-roads"), "West", "East", "bus")[0] == 25


@pytest.mark.parametrize(
    ("setting", "reason"),
    [(["format", "wsrp-sheets-1"], "change that to wsrp-sheets-3"), (["credits", "Ours"], "already set")],
)
def test_sheets_that_cannot_take_the_tables_give_way_to_the_standard_layout(roads, setting, reason):
    visits = [
        ["client", "lat", "lon", "time", "duration"],
        ["West", *at(200, 0), "8:00", 30],
        ["East", *at(800, 0), "9:00", 30],
    ]
    write("day.xlsx", {"visits": visits, "workers": [["id"], ["Ann"]], "settings": [["name", "value"], setting]})
    _, printed = roads("day.xlsx")
    day = load_instance("day-roads.xlsx")
    assert "standard layout" in printed and reason in printed
    assert CREDIT in day.credits and journey(day, "West", "East")[0] == 2


def test_every_format_gives_the_same_day_and_can_be_run_again(roads):
    save_instance(day_of({"West": (200, 0), "East": (800, 0), "Isle": (3000, 100)}, ["On foot", "Tram 4"]), "day.json")
    for out in ("a.json", "b.xlsx", "c"):
        assert roads("day.json", "--out", out)[0] == 0
    assert KEPT in roads("b.xlsx")[1] and KEPT in roads("c")[1] and roads("b-roads.xlsx", "--out", "d.json")[0] == 0
    day = load_instance("a.json")
    assert [name for name in ("b.xlsx", "c", "b-roads.xlsx", "c-roads", "d.json") if load_instance(name) != day] == []


def test_tables_that_a_workbook_cannot_hold_are_refused_at_once(roads, monkeypatch):
    monkeypatch.setattr(writing, "MAX_FILE_BYTES", 1000)
    code, printed = roads(write("day.xlsx", SHEETS))
    assert code == 2 and "for CSV" in printed and "Finding routes" not in printed


def test_a_cancelled_visit_keeps_its_place_only_if_the_tables_have_it(roads):
    calls = [*SHEETS["Calls"], ["d", "East", "11:00", 30, "cancelled"]]
    assert roads(write("day", SHEETS | {"Calls": calls}), "--out", "timed.json")[0] == 0
    day = load_instance("timed.json")
    places = {row.id: row.visit and row.visit.location for row in day.cancelled}
    assert places == {"c": None, "d": day.visit_by_id["b"].location}


def test_a_day_that_needs_a_mapping_comes_back_needing_none(roads):
    calls = [["id", "client", "Off we go", "duration"], ["a", "West", "08:00", 30], ["b", "East", "09:00", 30]]
    Path("columns.yaml").write_text("format: wsrp-columns-1\nsheets: {Calls: {columns: {Off we go: earliest}}}")
    path = write("day.xlsx", SHEETS | {"Calls": calls})
    assert roads(path)[0] == 2
    code, printed = roads(path, "--columns", "columns.yaml")
    assert code == 0 and "without columns=" in printed
    day = load_instance("day-roads.xlsx")
    assert (day.visits[1].earliest, journey(day, "West", "East")[0]) == (540, 2)


def test_a_week_keeps_its_sheets_and_its_json_takes_a_new_place_for_one_day(roads):
    week = {
        "visits": [["client", "duration", "Mon", "Tue"], ["West", 30, "08:00", "08:30"], ["East", 30, "", "09:00"]],
        "changes": [["date", "client", "change"], ["Mon", "West", "cancelled"]],
        "settings": [["name", "value"], ["days", 2]],
    }
    printed = roads(write("week.xlsx", {name: SHEETS[name] for name in ("Carers", "clients")} | week))[1]
    assert KEPT in printed and "bus (1 worker)" in printed
    routed = load_instance("week-roads.xlsx")
    assert (list(routed.visit_by_id), routed.cancelled[0].id) == (["West 08:00@1", "East 09:00@1"], "West 08:00@0")
    assert journey(routed, "West", "East")[1] == approx(0.6, abs=0.02)
    assert roads("week.xlsx", "--out", "week.json")[0] == 0
    document = json.loads(Path("week.json").read_bytes())
    document["workers"][0]["shifts"][1]["end"] = at(1000, 500)
    document["modes"]["bus"]["minutes"][0][1] = 25
    Path("week.json").write_text(json.dumps(document))
    assert "keeps the times it had" in roads("week.json")[1]
    again = load_instance("week-roads.json")
    assert [again.coordinates[shift.end] for shift in again.workers[:2]] == [at(0, 500), at(1000, 500)]
    assert journey(again, "West", "East", "bus")[0] == 25
