"""A workbook is read as a person sees it, however much they do not see."""

import datetime as dt
import zipfile

import pytest
import xlsxwriter
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from tests.sheet_days import VISITS, WORKERS, edited, notes, refusal, settings
from wsrp_framework import load_instance
from wsrp_plugins.planner.spreadsheet.files import workbook_package


@pytest.fixture
def written(tmp_path):
    """A workbook from a program that calculates nothing, with `xml` put under the visits."""

    def load(visits=VISITS, xml=b"", change=(b"", b"")):
        with xlsxwriter.Workbook(tmp_path / "plain.xlsx") as book:
            for name, rows in (("visits", visits), ("workers", WORKERS)):
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
        with zipfile.ZipFile(tmp_path / "plain.xlsx") as old, zipfile.ZipFile(tmp_path / "day.xlsx", "w") as new:
            for name in old.namelist():
                added = xml if name.endswith("sheet1.xml") else b""
                new.writestr(name, old.read(name).replace(b"</sheetData>", added + b"</sheetData>").replace(*change))
        return load_instance(tmp_path / "day.xlsx")

    return load


def test_a_value_far_beyond_the_table_is_named(written):
    told = refusal(written, xml=b'<row r="9"><c r="XFD9"><v>1</v></c></row>')
    assert "sheet 'visits', row 9, column XFD: holds a value far beyond the table" in told


def test_empty_cells_are_passed_over_up_to_a_limit(written, folder, monkeypatch):
    xml = b"".join(b'<row r="%d">%s</row>' % (number, b'<c s="0"/>' * 1000) for number in range(9, 200))
    assert written(xml=xml) == folder()
    monkeypatch.setattr(workbook_package, "_MOST_TRIMMED", 100_000)
    assert "has millions of empty cells" in refusal(written, xml=xml)


@pytest.mark.parametrize(
    ("saved", "text"),
    [
        (b"Zo_x00EB__x0020_Hale", "Zoë Hale"),
        (b"a_x000D__x000A_b_x0009_c", "a\nb\tc"),
        (b"_xD83D__xDE00_", "😀"),
        (b"_x005F_x0041_", "_x0041_"),
    ],
)
def test_every_escape_is_read(written, saved, text):
    assert written(edited(VISITS, notes="TEXT"), change=(b"TEXT", saved)).visits[0].extra == {"notes": text}


def test_a_formula_that_was_never_calculated_is_refused(written):
    visits = edited(VISITS, 2, earliest="=TIME(13,0,0)")
    assert "row 3, column F (earliest): holds a formula with no saved result" in refusal(written, visits=visits)
    calculated = written(edited(VISITS, lon="=1-1"), change=(b' fullCalcOnLoad="1"', b""))
    assert calculated.visits[0].location == (52.953, 0)


def striking(sheet, *cells):
    def touch(book):
        for cell in cells:
            for one in book[sheet][cell] if isinstance(cell, int) else [book[sheet][cell]]:
                one.font = Font(strike=True)

    return touch


def test_a_struck_row_is_left_out(workbook):
    read = workbook(striking(" Visits", 3))
    assert ([visit.id for visit in read.visits], [gone.id for gone in read.cancelled]) == (["v1"], ["v2"])
    assert "struck through are left out (row 3)" in notes(read)
    assert [worker.is_off for worker in workbook(striking(" Workers", 2)).workers] == [True, False]
    again = workbook(striking(" Workers", 2), workers=[*WORKERS, edited(WORKERS, available="09:00-17:00")[1]])
    assert again.worker_by_id["007"].available == ((540, 1020),)


def test_a_struck_skill_is_not_held(workbook):
    assert workbook(striking(" Workers", "D2")).workers[0].skills == ()
    partly = CellRichText(TextBlock(InlineFont(strike=True), "hoist; "), "peg feed")
    assert workbook(workers=edited(WORKERS, skills=partly)).workers[0].skills == ("peg feed",)


@pytest.mark.parametrize(
    ("answer", "clients"), [("row", ["Müller"]), ("cell", ["Müller", None]), ("read", ["Müller", "Zoë"])]
)
def test_a_lone_struck_cell_is_a_doubt(workbook, answer, clients):
    touch = striking(" Visits", "B3")
    assert "row 3, column B (client): this cell is struck through" in refusal(workbook, touch=touch)
    read = workbook(touch, f"sheets: {{visits: {{struck_cells: {answer}}}}}")
    assert [visit.client for visit in read.visits] == clients


def test_hidden_rows_and_columns_are_doubts_but_hidden_coordinates_are_not(workbook):
    def touch(book):
        book[" Visits"].row_dimensions[3].hidden = True
        for letter in "CDI":
            book[" Visits"].column_dimensions[letter].hidden = True

    told = refusal(workbook, touch=touch)
    assert all(
        text in told for text in ("2 things", "row 3: this row is hidden", "column I (skills): this column is hidden")
    )
    read = workbook(touch, "sheets: {visits: {hidden_rows: skip, columns: {skills: ignore}}}")
    assert [(visit.id, visit.skills, visit.location) for visit in read.visits] == [("v1", (), (52.953, -1.15))]
    assert workbook(touch, "sheets: {visits: {hidden_rows: read, columns: {skills: skills}}}") == workbook()


def test_a_hidden_sheet_gives_way_to_a_visible_one_or_is_a_doubt(workbook):
    def hiding(title):
        return lambda book: setattr(book[title], "sheet_state", "hidden")

    assert [visit.id for visit in workbook(hiding(" Visits"), Calls=VISITS[:2]).visits] == ["v1"]
    tables = {"touch": hiding(" Settings"), "settings": settings(detour=2)}
    assert "sheet ' Settings': this sheet is hidden" in refusal(workbook, **tables)
    assert [
        workbook(**tables, mapping=f"sheets: {{Settings: {answer}}}").travel.detour for answer in ("settings", "ignore")
    ] == [2, 1.3]


def test_a_time_cells_leading_zero_proves_nothing(workbook):
    visits = edited(VISITS, 2, earliest=dt.time(4, 30))
    assert "would be in the early morning" in refusal(workbook, visits=visits, workers=WORKERS[:2])
    assert workbook(visits=edited(VISITS, 2, earliest="04:30"), workers=WORKERS[:2]).visits[1].earliest == 270


@pytest.mark.parametrize("mark", ['"', "〃", "ditto", "''"])
def test_a_ditto_mark_is_the_cell_above(workbook, mark):
    read = workbook(visits=edited(VISITS, 2, client=mark, lat=mark, skills=mark))
    assert [(visit.client, visit.location[0], visit.skills) for visit in read.visits] == [
        ("Müller", 52.953, ("hoist", "peg feed"))
    ] * 2
    assert "a ditto mark with nothing above it" in refusal(workbook, visits=edited(VISITS, client=mark))
