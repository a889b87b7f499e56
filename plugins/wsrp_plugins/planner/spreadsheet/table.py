"""A sheet with a header: finding its columns, and reading cells so that each error names its place."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import NamedTuple, TypeVar

from wsrp_plugins.planner.spreadsheet import numbers, times
from wsrp_plugins.planner.spreadsheet.names import BLANKS, TOTALS
from wsrp_plugins.planner.spreadsheet.sheet import BadCell, Cell, Findings, Sheet, heading_key, resembled, some
from wsrp_plugins.planner.spreadsheet.workbook_reading import UNCALCULATED

Item = TypeVar("Item")

_HEADER_WITHIN = 50
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-Z/0]+[!?]|#+)")
_RULED_LINE = re.compile(r"[-=_*+` ]*")
_IN_HOURS = re.compile(r"\b(?:h|hrs?|hours?)\b", re.IGNORECASE)


class Column(NamedTuple):
    name: str
    hint: str = ""
    required: bool = False
    aliases: tuple[str, ...] = ()  # Other headings, used if the name itself is not there.


def headings(columns: Sequence[Column]) -> list[str]:
    return [heading for column in columns for heading in (column.name, *column.aliases)]


def cell_place(sheet: Sheet, row: int, position: int) -> str:
    letters = ""
    while position >= 0:
        letters, position = chr(ord("A") + position % 26) + letters, position // 26 - 1
    return f"{sheet.label}, row {row}, column {letters}"


class Table:
    """The rows under the header. Titles above it, totals and unknown columns are passed over."""

    def __init__(self, sheet: Sheet, columns: Sequence[Column], findings: Findings) -> None:
        self.sheet, self.findings = sheet, findings
        self.columns = {column.name: column for column in columns}
        keys = set(map(heading_key, headings(columns)))
        first_rows = islice(sheet.rows, _HEADER_WITHIN)
        self.header_row = max(first_rows, key=lambda n: len(keys & set(map(heading_key, sheet.rows[n]))), default=1)
        self.header = sheet.rows.get(self.header_row, ())
        self.positions = dict(self._locate())
        self.is_usable = self._has_required()
        self.rows = list(self._rows()) if self.is_usable else []
        self.decimal_marks = cache(
            lambda: numbers.decimal_marks(row.cell(name) for row in self.rows for name in self.positions)
        )

    def complain(self, message: str) -> None:
        self.findings.errors.append(f"{self.sheet.label}, row {self.header_row}: {message}")

    def unknown_headings(self) -> list[str]:
        used = set(self.positions.values())
        return [str(cell) for position, cell in enumerate(self.header) if cell != "" and position not in used]

    def note_unknown_columns(self) -> None:
        ignored = []
        for heading in self.unknown_headings():
            if meant := resembled(heading, self.columns.keys() - self.positions.keys()):
                self.findings.notes.append(
                    f"{self.sheet.label}: the column {heading!r} is ignored. Did you mean {meant!r}?"
                )
            else:
                ignored.append(repr(heading))
        if ignored:
            self.findings.notes.append(f"{self.sheet.label}: columns not used: {some(ignored, 10)}.")

    def _locate(self) -> Iterator[tuple[str, int]]:
        keys = [heading_key(cell) for cell in self.header]
        for column in self.columns.values():
            key = next((key for key in map(heading_key, headings([column])) if key in keys), None)
            if key is not None:
                if keys.count(key) > 1:
                    self.complain(f"two columns are headed {column.name!r}; rename or remove one")
                yield column.name, keys.index(key)

    def _has_required(self) -> bool:
        missing = [name for name, column in self.columns.items() if column.required and name not in self.positions]
        for name in missing:
            slip = resembled(name, self.unknown_headings())
            fix = f"rename the column {slip!r}" if slip else "add it to the header row"
            self.complain(f"the column {name!r} is missing; {fix}")
        return not missing

    def _rows(self) -> Iterator["Row"]:
        below = {number: cells for number, cells in self.sheet.rows.items() if number > self.header_row}
        shortest = min(map(len, below.values()), default=0)
        for number, cells in below.items():
            row = Row(self, number, cells)
            known = [str(cell) for name in self.positions if (cell := row.cell(name)) != ""]
            first = next(str(cell) for cell in cells if cell != "")
            if _RULED_LINE.fullmatch("".join(known)) or (cells == self.header and len(known) > 1):
                continue
            if first.casefold() in TOTALS or first.startswith("# "):
                self.findings.notes.append(f"{self.sheet.label}, row {number}: {first[:40]!r} is passed over.")
                continue
            spills = len(cells) > shortest or any(cells[len(self.header) :])
            if self.sheet.delimiter and len(cells) > len(self.header) and spills:
                self.findings.errors.append(
                    f"{self.sheet.label}, row {number}: has more cells than the header; "
                    f"put double quotes around a cell that holds {self.sheet.delimiter!r}"
                )
                row.failed.update(self.columns)  # Every cell may be shifted, so say no more of them.
            yield row


@dataclass
class Row:
    table: Table
    number: int
    cells: Sequence[Cell]

    def __post_init__(self) -> None:
        self.failed: set[str] = set()

    def cell(self, column: str) -> Cell:
        position = self.table.positions.get(column)
        return "" if position is None or position >= len(self.cells) else self.cells[position]

    def has(self, column: str) -> bool:
        cell = self.cell(column)
        return cell != "" and str(cell).casefold() not in BLANKS

    def place(self, column: str) -> str:
        position = self.table.positions.get(column)
        if position is None:
            return f"{self.table.sheet.label}, row {self.number}, column {column!r}"
        heading = " ".join(str(self.table.header[position]).split())
        return f"{cell_place(self.table.sheet, self.number, position)} ({heading})"

    def complain(self, column: str, message: str) -> None:
        """Record an error, unless this cell already has one."""
        if column not in self.failed:
            self.failed.add(column)
            self.table.findings.errors.append(f"{self.place(column)}: {message}")

    def get(self, column: str, parse: Callable[[Cell], Item], *, literal: bool = False) -> Item | None:
        """The cell's value; None if it is blank or wrong. Unless `literal`, a dash or n/a is blank."""
        cell = self.cell(column)
        if cell == "" or not (literal or self.has(column)):
            if self.table.columns[column].required:
                self.complain(column, f"is empty; fill it in. {self.table.columns[column].hint}".strip())
            return None
        try:
            return parsed(cell, parse)
        except BadCell as error:
            self.complain(column, str(error))
            return None

    def number_in(self, column: str) -> float | None:
        return self.get(column, lambda cell: numbers.number(cell, self.table.decimal_marks))

    def minutes_in(self, column: str) -> float | None:
        if column not in self.table.positions:
            return None
        heading = str(self.table.header[self.table.positions[column]]).replace("_", " ")
        unit = 60 if _IN_HOURS.search(heading) else 1
        return self.get(column, lambda cell: times.duration(cell, self.table.decimal_marks, unit))


def parsed(cell: Cell, parse: Callable[[Cell], Item]) -> Item:
    """Parse a cell, with a complaint that quotes it."""
    if cell == UNCALCULATED:
        raise BadCell("holds a formula with no saved result; open the workbook and save it again")
    try:
        if isinstance(cell, str) and _SPREADSHEET_ERROR.fullmatch(cell):
            raise BadCell("is a spreadsheet error; mend the formula or type the value")
        return parse(cell)
    except BadCell as error:
        raise BadCell(f"{str(cell)[:60]!r} {error}") from None
