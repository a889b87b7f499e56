"""Real road times: a list of journeys, or a square grid with the locations along both edges."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from wsrp_plugins.planner.spreadsheet.cells import names, numbers, times, units
from wsrp_plugins.planner.spreadsheet.cells.doubts import Doubt, Reading, merged
from wsrp_plugins.planner.spreadsheet.cells.sheet import (
    NO_ROUTE,
    UNCALCULATED,
    BadCell,
    Cell,
    Findings,
    Memo,
    Sheet,
    Struck,
    column_letters,
)
from wsrp_plugins.planner.spreadsheet.layout.header import Header
from wsrp_plugins.planner.spreadsheet.layout.layouts import TRAVEL
from wsrp_plugins.planner.spreadsheet.layout.table import RULED_LINE, SPREADSHEET_ERROR, Table, cell_address, parsed
from wsrp_plugins.planner.spreadsheet.opening.sheets import open_table
from wsrp_plugins.planner.spreadsheet.tables.journeys import Journeys, LocationNames, TravelTable
from wsrp_plugins.planner.spreadsheet.tables.suspicions import question_columns
from wsrp_plugins.planner.spreadsheet.tables.unread import UnreadColumns

_NO_ROUTE = {
    *(NO_ROUTE, "nan", "na", "n/a", "<na>", "nat", "none", "nil", "inf", "+inf", "infinity", "+infinity", "∞"),
    *("no route", "noroute", "unreachable", "impossible", "zero_results", "route_not_found"),
}
_QUANTITIES = {"minutes": units.TIME, "km": units.DISTANCE}
_KM_LIST = [column._replace(required=True) for column in TRAVEL if column.name != "minutes"]
_WIDEST_LIST = 8
_DIGITS = re.compile(r"[0-9]{1,15}(?:\.(?![0-9]{3}$)[0-9]+)?")  # Not 1.250, which may be in thousands.


def read_travel(
    load: Callable[[str], Sheet | None], locations: LocationNames, no_route_from: float, findings: Findings
) -> TravelTable | None:
    """`load` gives the sheet of "minutes" or of "km". None if there is no table, or one with only a header."""
    table = TravelTable("", locations)
    errors, known = len(findings.errors), len(locations.labels)
    for column in _QUANTITIES:
        sheet = load(column)
        if sheet and column == "minutes":
            table.label = sheet.label
        if sheet is None or len(sheet.rows) < 2:
            continue
        if column == "km" and not table.minutes and len(findings.errors) == errors:
            findings.errors.append(f"{sheet.label}: there are no minutes to go with it; add the travel table")
        if Header(sheet, TRAVEL).positions.keys() >= {"from", "to"} or _has_heading_to(sheet):
            _read_list(table, open_table(sheet, TRAVEL if column == "minutes" else _KM_LIST, findings, is_lookup=True))
        else:
            if not sheet.answers.unit:
                table.sources[column] = Doubt(sheet.title, sheet.label, "", ()), sheet.entry
            _read_grid(table, sheet, column, findings)
    if len(findings.errors) > errors and not table.minutes:
        findings.raise_errors()  # With no table at all, every location would be a fault too.
    _close_routes(table, no_route_from, findings)
    return table if table.minutes or len(locations.labels) > known else None


def is_travel_table(sheet: Sheet) -> bool:
    return Header(sheet, TRAVEL).positions.keys() >= {"from", "to", "minutes"} or _corner(sheet) is not None


def _has_heading_to(sheet: Sheet) -> bool:
    """A list with a wrong heading for its origins; a grid may have the word in its corner."""
    return "to" in Header(sheet, TRAVEL).positions and _corner(sheet) is None


def _close_routes(table: TravelTable, no_route_from: float, findings: Findings) -> None:
    for journeys, limit in ((table.minutes, no_route_from), (table.km, math.inf)):
        if journeys:
            blanked = np.flatnonzero(journeys.values.diagonal() >= limit)  # As programs often do.
            journeys.values[blanked, blanked] = 0
    minutes = table.minutes.values
    closed = minutes >= no_route_from
    if closed.any():
        least, minutes[closed] = minutes[closed].min(), math.inf
        note = f"{table.label}: there is no route from {table.locations.listed(closed, 3)}."
        if least < math.inf:
            note += (
                f" A journey of a day or more, such as {least:,.0f} minutes, counts as none; "
                "if the times are seconds, say so in the heading."
            )
        findings.notes.append(note)


def _read_list(table: TravelTable, source: Table) -> None:
    question_columns(source, UnreadColumns([], None))
    parsers = {}
    for column in _QUANTITIES.keys() & source.positions.keys():
        scale, position, sheet = source.scales[column], source.positions[column], source.sheet
        if not source.header.answer(position).unit and not sheet.answers.unit:
            doubt = Doubt(sheet.title, sheet.label, "", (), (), column_letters(position), source.heading(column))
            table.sources[column] = doubt, partial(source.entry, position)
        if column == "minutes" and not units.names_a_unit(source.heading(column), units.TIME):
            scale = _stated_scale(source.sheet, source.header.number, None, column, source.findings)
        parsers[column] = cache(partial(_amount, column=column, scale=scale, marks=source.decimal_marks))
    for row in source.rows:
        origin, destination = row.get("from", names.name), row.get("to", names.name)
        if origin is None or destination is None:
            continue
        pair = table.number(origin), table.number(destination)
        for column, parse in sorted(parsers.items()):
            value = math.inf if _is_no_route(row.cell(column)) else row.get(column, parse)
            if value is not None and (earlier := getattr(table, column).settle(*pair, value)) != value:
                row.add_fault(column, f"an earlier row gives {earlier:g} for this journey; keep one")


def _read_grid(table: TravelTable, sheet: Sheet, column: str, findings: Findings) -> None:
    if sheet.has_struck:
        sheet = replace(
            sheet, rows={n: ["" if isinstance(cell, Struck) else cell for cell in row] for n, row in sheet.rows.items()}
        )
    rows = {n: row for n, row in sheet.rows.items() if not all(RULED_LINE.fullmatch(str(cell)) for cell in row)}
    if (corner := _corner(sheet := replace(sheet, rows=rows))) is None:
        message = (
            "is not a travel table; give it the columns from, to, minutes and km, "
            "or make it a grid with the same place names along the top and down the side"
        )
        findings.errors.append(error := f"{sheet.label}: {message}")
        source = Table(sheet, TRAVEL, Findings(findings.path))
        if 3 <= len(source.header.cells) <= _WIDEST_LIST:
            entry = merged(source.entry(at, field=name) for at, name in enumerate(("from", "to", column)))
            findings.ask(Doubt(sheet.title, sheet.label, message, (Reading("it is a list of journeys", entry),)), error)
        return
    top, edge = corner
    sheet = _without_margins(sheet, top, edge, findings)
    marks = cache(lambda: numbers.decimal_marks(set[Cell]().union(*sheet.rows.values())))
    amount = partial(_amount, column=column, scale=_stated_scale(sheet, top, edge, column, findings), marks=marks)

    def value(cell: Cell) -> float:
        return math.nan if _is_empty(cell) else math.inf if _is_no_route(cell) else parsed(cell, amount)

    values, journeys = Memo(value), getattr(table, column)
    columns: dict[int, int] = {}
    destinations = np.empty(0, dtype=int)
    for number, cells in sheet.rows.items():
        origin = None
        for position, cell in enumerate(cells):
            if number < top or position < edge + (number == top) or _is_empty(cell):
                continue
            try:
                if number == top:
                    columns[position] = table.number(parsed(cell, names.name))
                elif position == edge:
                    origin = table.number(parsed(cell, names.name))
                    if _take_row(journeys, origin, destinations, cells[edge + 1 :], values):
                        break
                elif origin is None or position not in columns:
                    raise BadCell("has no place name at its top or side; add the name or empty the cell")
                elif journeys.settle(origin, columns[position], values[cell]) != values[cell]:
                    raise BadCell("differs from an earlier cell for this journey; name each place once")
            except BadCell as fault:
                findings.errors.append(f"{cell_address(sheet, number, position)}: {fault}")
        if number == top and len(set(columns.values())) == max(columns, default=edge) - edge:
            destinations = np.array(list(columns.values()), dtype=int)  # There is no gap, and no location twice.


def _take_row(
    journeys: Journeys, origin: int, destinations: NDArray[np.int_], cells: Sequence[Cell], values: Memo[Cell, float]
) -> bool:
    """A whole row at once. False if it must be gone through cell by cell, to name what is wrong."""
    if len(cells) > len(destinations) or not np.isnan(journeys.values[origin]).all():
        return False
    try:
        journeys.values[origin, destinations[: len(cells)]] = list(map(values.__getitem__, cells))
    except BadCell:
        return False
    return True


def _is_empty(cell: Cell) -> bool:
    return cell == "" or cell in names.DASHES


def _without_margins(sheet: Sheet, top: int, edge: int, findings: Findings) -> Sheet:
    """Without the rows and columns that are no locations: totals and remarks."""

    def is_total(name: Cell) -> bool:
        return str(name).casefold() in names.TOTALS

    rows = {n: row for n, row in sheet.rows.items() if n <= top or not any(map(is_total, row[edge : edge + 1]))}
    origins = {names.loose(str(cell)) for n, row in rows.items() if n > top for cell in row[edge : edge + 1]}
    for position, name in enumerate(rows[top]):
        if position <= edge or name == "" or names.loose(str(name)) in origins:
            continue
        cells = [cell for n, row in rows.items() if n > top for cell in row[position : position + 1] if cell != ""]
        is_text = bool(cells) and not any(_is_no_route(cell) or re.match(r"[-.\d]", str(cell)) for cell in cells)
        if is_text or is_total(name):
            findings.assume(f"{sheet.label}: the column {name!r} is not a place, and is ignored.")
            rows = {n: row if n < top else [*row[:position], "", *row[position + 1 :]] for n, row in rows.items()}
    return replace(sheet, rows=rows)


def _corner(sheet: Sheet) -> tuple[int, int] | None:
    """The row of destinations and the column of origins: the first origin is among the destinations."""
    for (number, above), (_, below) in pairwise(sheet.rows.items()):
        edge = next(position for position, cell in enumerate(below) if cell != "")
        if names.loose(str(below[edge])) in {names.loose(str(cell)) for cell in above[edge + 1 :]}:
            return None if len(above) <= _WIDEST_LIST and _is_a_journey(sheet, number, edge) else (number, edge)
    return None


def _is_a_journey(sheet: Sheet, top: int, edge: int) -> bool:
    """Whether the row is one of a list's, which only seems a header because its destination is the next origin."""
    locations = {str(cell) for number, row in sheet.rows.items() if number > top for cell in row[edge : edge + 2]}
    origin = str(sheet.rows[top][edge])
    return origin != "" and origin in locations and not origin.isdigit()


def _stated_scale(sheet: Sheet, top: int, edge: int | None, column: str, findings: Findings) -> units.Scale:
    """The unit in a grid's corner, else in a title above the table, else in the sheet's name."""
    titles = [cell for number, row in sheet.rows.items() if number < top for cell in row]
    corner = () if edge is None else sheet.rows[top][: edge + 1]
    title = re.sub(r"(?i)foot", "", sheet.title)  # In travel_foot it is a mode.
    for text in [f"time ({sheet.answers.unit})"] if sheet.answers.unit else (*corner, *reversed(titles), title):
        try:
            if scale := units.mentioned(text, _QUANTITIES[column]):
                return scale
        except BadCell as error:
            findings.errors.append(f"{sheet.label}: {text!r} {error}")
            break
    return units.AS_IS


def _is_no_route(cell: Cell) -> bool:
    if not isinstance(cell, str) or cell == UNCALCULATED:
        return False
    return cell.casefold() in _NO_ROUTE or (bool(SPREADSHEET_ERROR.fullmatch(cell)) and not cell.endswith("#"))


def _amount(cell: Cell, column: str, scale: units.Scale, marks: numbers.DecimalMarks) -> float:
    if _DIGITS.fullmatch(str(cell)):  # Nearly all are, and this is several times quicker.
        return scale.of(float(cell))
    is_km = column == "km"
    value = units.amount(cell, units.DISTANCE, scale, marks) if is_km else times.duration(cell, marks, scale)
    if value < 0:
        raise BadCell(f"must be 0 or more; if there is no route, write {NO_ROUTE}")
    return value
