"""Writing sheets as an .xlsx file in which text is never taken for a formula or a number."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from wsrp_framework import InputError
from wsrp_framework.toolkit import atomic_path
from wsrp_plugins.planner.spreadsheet.cells.numbers import written
from wsrp_plugins.planner.spreadsheet.cells.sheet import Clock, Grid, Output, Value
from wsrp_plugins.planner.spreadsheet.cells.times import DAY, exact_clock, is_whole_seconds
from wsrp_plugins.planner.spreadsheet.files.workbook_grids import grid_rows

_WIDEST = 90
_MEASURED_ROWS = 200
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#17494D"}
_FLAGGED = {"bg_color": "#FDE8E4"}
_KINDS: dict[str, dict[str, str]] = {
    "general": {"align": "left"},
    "text": {"num_format": "@"},
    "minutes": {"num_format": "[hh]:mm", "align": "left"},
    "seconds": {"num_format": "[hh]:mm:ss", "align": "left"},
}


def write_workbook(path: Path, outputs: Sequence[Output | Grid], about: Mapping[str, str] | None = None) -> None:
    """`about` goes on a hidden sheet of that name."""
    content = io.BytesIO()
    book = Workbook(content, {"in_memory": True})
    book.set_properties({"created": dt.datetime(2000, 1, 1)})  # The same content gives the same bytes.
    for output in outputs:
        _write_sheet(book, output.heading if isinstance(output, Grid) else output, path)
    if about:
        _write_sheet(book, Output("about", ("name", "value"), list(about.items())), path).hide()
    book.close()
    grids = {f"xl/worksheets/sheet{n}.xml": grid for n, grid in enumerate(outputs, 1) if isinstance(grid, Grid)}
    with atomic_path(path) as scratch:
        scratch.write_bytes(_with_grids(content, grids) if grids else content.getvalue())


def _with_grids(content: io.BytesIO, grids: Mapping[str, Grid]) -> bytes:
    """The workbook again, with each grid's rows put under the header that its part already has."""
    filled = io.BytesIO()
    with zipfile.ZipFile(content) as old, zipfile.ZipFile(filled, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            with new.open(name, "w") as part:
                if name not in grids:
                    part.write(old.read(name))
                    continue
                head, end, tail = old.read(name).partition(b"</sheetData>")
                last = xl_rowcol_to_cell(*[len(grids[name].matrix)] * 2)
                part.write(re.sub(rb'(?<=<dimension ref=")[^"]*', f"A1:{last}".encode(), head))
                part.writelines(grid_rows(grids[name]))
                part.write(end + re.sub(rb"<autoFilter [^>]*/>", b"", tail))
    return filled.getvalue()


def _write_sheet(book: Any, output: Output, path: Path) -> Any:
    sheet = book.add_worksheet(output.name)
    plain = {kind: book.add_format(style) for kind, style in _KINDS.items()}
    flagged = {kind: book.add_format(style | _FLAGGED) for kind, style in _KINDS.items()}
    top = 1 if output.title else 0
    if output.title:
        _write(sheet, 0, 0, output.title, book.add_format({"bold": True, "valign": "vcenter"}))
        sheet.set_row(0, 26)
    _write_header(sheet, output, top, book.add_format(_HEADER), plain["text"])
    kinds = ["text" if heading in output.text_columns else "general" for heading in output.header]
    for (index, column), target in output.links.items():  # The cell's text is written over the link's.
        sheet.write_url(top + 1 + index, column, f"internal:{target}")
    for index, row in enumerate(output.rows):
        styles = flagged if index < output.flagged_rows else plain
        for column, value in enumerate(row):
            if value is None and styles is plain:
                continue
            kind = kinds[column]
            if isinstance(value, Clock):
                value, kind = _time(value.minutes)
            elif isinstance(value, float) and float(f"{value:.15g}") != value:
                value = written(value)  # Excel keeps 15 digits of a number, and all of a text.
            if _write(sheet, top + 1 + index, column, value, styles[kind]):
                raise InputError(
                    f"{path}: sheet {output.name!r}, row {top + index + 2}: "
                    "holds more than a workbook can; write a folder of CSV files instead"
                )
    _finish(sheet, output, top)
    return sheet


def _write_header(sheet: Any, output: Output, top: int, style: Any, text_style: Any) -> None:
    for column, heading in enumerate(output.header):
        _write(sheet, top, column, heading, style)
        values = (row[column] for row in output.rows[:_MEASURED_ROWS])
        longest = max((len(value) for value in values if isinstance(value, str)), default=0)
        sheet.set_column(
            column,
            column,
            min(_WIDEST, max(len(heading) + 4, longest + 2, 10)),
            text_style if heading in output.text_columns else None,  # So that 007, typed later, stays 007.
            {"hidden": heading in output.hidden_columns},
        )
        if hint := output.hints.get(heading):
            prompt = {"validate": "any", "input_title": heading, "input_message": hint}
            sheet.data_validation(top, column, top, column, prompt)


def _finish(sheet: Any, output: Output, top: int) -> None:
    sheet.freeze_panes(top + 1, 0 if output.title else 1)
    sheet.autofilter(top, 0, top + len(output.rows), len(output.header) - 1)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(top)
    if output.locked:
        sheet.protect("", {"autofilter": True, "format_columns": True})


def _time(minutes: float) -> tuple[Value, str]:
    if minutes < 0 or not is_whole_seconds(minutes):
        return exact_clock(minutes), "text"
    return minutes / DAY, "seconds" if minutes % 1 else "minutes"


def _write(sheet: Any, row: int, column: int, value: Value, style: Any) -> int:
    """Returns XlsxWriter's status, which is 0 unless the cell does not fit."""
    if isinstance(value, str):
        # XlsxWriter would pass <r>...</r> through as markup; a space, which reading trims, prevents it.
        status = sheet.write_string(row, column, f"{value} " if value.endswith("</r>") else value, style)
    elif value is None:
        status = sheet.write_blank(row, column, None, style)
    else:
        status = sheet.write_number(row, column, value, style)
    return int(status)
