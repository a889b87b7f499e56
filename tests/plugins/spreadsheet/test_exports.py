"""Files as other programs export them: their names, headings, extra rows and flaws."""

import re
import zipfile

import pytest

from tests.sheet_days import VISITS, WORKERS, edited, notes, refusal
from wsrp_framework import Operator, hookimpl, load_instance, save_instance
from wsrp_plugins.planner.spreadsheet.cells import sheet
from wsrp_plugins.planner.spreadsheet.export.example import example_day
from wsrp_plugins.planner.spreadsheet.files import csv_files, workbook_cells
from wsrp_plugins.planner.spreadsheet.layout import layouts

SETTINGS = [["name", "value"], ["speed_kmh", "20"]]


@pytest.mark.parametrize("form", ["monday-{}", "{}-Table 1", "day.xlsx - {}", "{} (2)", "export_{}_2026-03-05"])
def test_file_names(folder, form):
    assert folder(file=lambda name: form.format(name[:-4]) + ".csv", settings=SETTINGS) == folder(settings=SETTINGS)


def test_other_names_for_the_sheets_yield_to_our_own(folder, workbook):
    assert workbook(visits=None, workers=None, Calls=VISITS, **{"Staff list": WORKERS}) == folder()
    day = workbook(
        Staff=[["Name", "Mobile"], ["Ann", "07700 900123"]], **{"Old visits": VISITS[:2], "Old settings": SETTINGS}
    )
    assert day == folder()
    assert "Old Settings' is ignored. Did you mean 'settings'?" in notes(day)


def test_any_other_folder_is_told_the_files_wanted(folder):
    message = refusal(folder, visits=None, workers=None, Sheet1=VISITS)
    assert "needs the files visits.csv and workers.csv; this has 'Sheet1.csv'" in message


def test_another_reader_may_have_a_folder_that_only_resembles_ours(tmp_path):
    class Theirs:
        @hookimpl
        def wsrp_reader(self):
            return [Operator("theirs", lambda source: example_day())]

    for name in ("jobs.csv", "staff.csv"):
        (tmp_path / name).write_text("a,b\n1,2")
    assert load_instance(tmp_path, plugins=[Theirs()]).origin == "theirs"


def test_an_export_spares_files_under_other_names_and_is_read_in_their_place(tmp_path):
    for name in ("Calls.csv", "travel times.csv"):
        (tmp_path / name).write_text("mine\nall mine")
    save_instance(example_day(), tmp_path)
    assert load_instance(tmp_path).travel == example_day().travel
    assert {(tmp_path / name).read_text() for name in ("Calls.csv", "travel times.csv")} == {"mine\nall mine"}


@pytest.mark.parametrize(
    ("heading", "two", "one"),
    [
        *((heading, "2", "1") for heading in ("Carers", "No. of carers", "Staff required", "Team size", "# carers")),
        ("Number of staff needed", "2 carers", "1"),
        ("Carers needed", "x2", "single"),
        ("Double up", "Y", ""),
        ("Double-handed?", "yes", "no"),
    ],
)
def test_team_sizes(folder, heading, two, one):
    day = folder(visits=edited(edited(VISITS, **{heading: two}), 2, **{heading: one}))
    assert [visit.workers for visit in day.visits] == [2, 1]


def test_a_doubtful_heading_is_read_only_if_its_cells_fit(folder):
    day = folder(visits=edited(VISITS, 0, skills="Needs"), workers=edited(WORKERS, 0, skills="Training"))
    assert day == folder()
    assert "read 'Needs' as skills" in notes(day)
    day = folder(visits=edited(VISITS, Staff="1042", Zone="B"))
    assert (day.visits[0].area, day.visits[0].workers) == ("north end", 1)
    assert "not used in planning: 'Staff', 'Zone'" in notes(day)


def test_visits_with_no_ids_are_named_for_client_and_time(folder):
    rows = [row[1:] for row in VISITS]
    day = folder(
        visits=[*rows, rows[2]],
        links=[["first", "second"], ["müller 08:30", "Zoë 13:00"]],
        mapping="sheets: {visits: {same_time: separate}}",
    )
    assert [visit.id for visit in day.visits] == ["Müller 08:30", "Zoë 13:00", "Zoë 13:00 (2)"]
    assert day.links[0].first == "Müller 08:30"


def test_rows_that_head_a_group_are_skipped(folder):
    visits = [VISITS[0], ["EARLY RUN"], VISITS[1], ["", "Lunch"], VISITS[2]]
    day = folder(visits=visits, workers=[*WORKERS[:2], ["Night staff"], WORKERS[2]])
    assert day == folder()
    assert "skipped: 'EARLY RUN' (row 2), 'Lunch' (row 4)" in notes(day)
    assert "is empty" in refusal(folder, visits=[*VISITS, ["v3", "Gill"]])


def test_many_errors_or_notes_of_one_kind_are_one_line(folder):
    def many(**cells):
        return [VISITS[0], *(edited(VISITS, id=f"v{number}", client=f"c{number}", **cells)[1] for number in range(40))]

    assert re.fullmatch(
        r".*row 2.*'soon'.* And 39 more like it: row 3; .*", refusal(folder, visits=many(earliest="soon"))
    )
    day = folder(visits=many(earliest="23:30", latest="00:15", duration="1 min"))
    assert [note.count("And 39 more") for note in day.notes if "row" in note] == [1, 1]


STRICT = (
    (b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"),
    (b"schemas.openxmlformats.org/officeDocument/2006", b"purl.oclc.org/ooxml/officeDocument"),
)


@pytest.mark.parametrize("changes", [STRICT, [(b">visits!$1:$1<", b">#N/A<")], [(b"2000-01-01T00:00:00Z", b"never")]])
def test_strict_workbooks_and_flaws_outside_the_cells(tmp_path, changes):
    save_instance(example_day(), tmp_path / "good.xlsx")
    changed = 0
    with zipfile.ZipFile(tmp_path / "good.xlsx") as good, zipfile.ZipFile(tmp_path / "odd.xlsx", "w") as odd:
        for name in good.namelist():
            content = good.read(name)
            for old, new in changes:
                changed, content = changed + content.count(old), content.replace(old, new)
            odd.writestr(name, content)
    assert changed
    assert load_instance(tmp_path / "odd.xlsx").visits == example_day().visits


def test_reading_stops_at_the_limit(folder, workbook, monkeypatch):
    monkeypatch.setitem(layouts.LIMITS, "visits", sheet.Limit(5, "visits"))
    monkeypatch.setattr(sheet, "_ROOM", 5)
    read = []
    monkeypatch.setattr(csv_files, "_cell", lambda text: read.append(text) or text)
    monkeypatch.setattr(workbook_cells, "_text", lambda runs, is_struck: read.append(runs))
    for load in (folder, workbook):
        assert "over the limit of 5 visits" in refusal(load, visits=[VISITS[0], *[VISITS[1]] * 200])
    assert len(read) < 200
