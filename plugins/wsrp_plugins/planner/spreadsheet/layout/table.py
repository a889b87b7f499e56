"""A sheet with a header: finding its columns, and reading cells so that each error says where it is."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

from wsrp_framework.toolkit import some
from wsrp_plugins.planner.spreadsheet.cells import names, numbers, times, units
from wsrp_plugins.planner.spreadsheet.cells.answers import WEIGHT
from wsrp_plugins.planner.spreadsheet.cells.doubts import Doubt, Entry, Reading, merged
from wsrp_plugins.planner.spreadsheet.cells.sheet import (
    TEXTS,
    UNCALCULATED,
    BadCell,
    Cell,
    Findings,
    Settled,
    Sheet,
    column_letters,
    misspelt,
)
from wsrp_plugins.planner.spreadsheet.layout.header import Column, Header

Item = TypeVar("Item")

SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-Z/0]+[!?]|#+)")
RULED_LINE = re.compile(r"[-=_*+` ]*")


def cell_address(sheet: Sheet, row: int, position: int) -> str:
    return f"{sheet.label}, row {row}, column {column_letters(position)}"


class Table:
    """The rows under the header. Titles above it, totals and unknown columns are passed over."""

    def __init__(self, sheet: Sheet, columns: Sequence[Column], findings: Findings) -> None:
        self.sheet, self.findings = sheet, findings
        self.columns = {column.name: column for column in columns}
        self.header = Header(sheet, columns)
        self.positions = self.header.positions
        self.repeated: dict[str, str] = {}  # Each column that is there twice, with its error.
        for name in self.header.repeated:
            self.repeated[name] = self.add_fault(f"two columns are headed {name!r}; rename or remove one")
        self.scales = {name: self._scale(name) for name in self.positions}
        self.missing: dict[str, str] = {}  # Each required column that is not there, with its error.
        self.offered: set[int] = set()  # The unread columns that the user has been told of already.
        self.is_usable = self._has_required()
        self._distinct: dict[int, set[Cell]] = {}
        self.rows = list(self._rows()) if self.is_usable else []
        self.decimal_marks = cache(
            lambda: numbers.decimal_marks(row.cell(name) for row in self.rows for name in self.positions)
        )

    def add_fault(self, message: str) -> str:
        self.findings.errors.append(error := f"{self.sheet.label}, row {self.header.number}: {message}")
        return error

    def entry(self, position: int, **answers: object) -> Entry:
        """The part of a mapping that says this of a column."""
        return self.sheet.entry(columns={self.header.key(position): answers})

    def ask(
        self,
        position: int | None,
        question: str,
        *readings: Reading,
        rows: Iterable[int] = (),
        samples: Iterable[Cell] = (),
        is_layout: bool = False,
        instead_of: str = "",
    ) -> None:
        """Raise a doubt about a column, or about whole rows."""
        letters, heading = ("", "") if position is None else (column_letters(position), self.heading_at(position))
        texts = tuple(dict.fromkeys(str(cell) for cell in samples if cell != ""))
        sheet = self.sheet
        doubt = Doubt(sheet.title, sheet.label, question, readings, tuple(rows), letters, heading, texts, is_layout)
        self.findings.ask(doubt, instead_of)

    def offer(self, error: str, readings: Iterable[Reading]) -> None:
        """Raise a doubt in place of a fault in the header."""
        question = error.removeprefix(f"{self.sheet.label}, row {self.header.number}: ")
        self.ask(None, question, *readings, rows=[self.header.number], instead_of=error)

    def distinct(self, position: int) -> set[Cell]:
        if position not in self._distinct:
            self._distinct[position] = {cell for row in self.rows if names.is_filled(cell := row.at(position))}
        return self._distinct[position]

    def heading_at(self, position: int) -> str:
        return " ".join(self.header.with_unit(position).split()) if position < len(self.header.cells) else ""

    def heading(self, column: str) -> str:
        """As the user wrote it, or empty if the column is not there."""
        return self.heading_at(self.positions[column]) if column in self.positions else ""

    def unknown_headings(self) -> list[str]:
        return list(self.header.unknown().values())

    def skip_group_headings(self, is_heading: Callable[[str], bool]) -> None:
        """Drop the rows that hold only one text, such as MORNING RUN, if `is_heading` agrees."""
        texts = {row.number: {cell for cell in row.cells if cell != ""} for row in self.rows}
        lone = {number: str(*cells) for number, cells in texts.items() if len(cells) == 1}
        skipped = {number: text for number, text in lone.items() if is_heading(text)}
        if skipped and len(lone) < len(self.rows):
            self.rows = [row for row in self.rows if row.number not in skipped]
            listed = some((f"{text[:40]!r} (row {number})" for number, text in skipped.items()), 10)
            self.findings.assume(f"{self.sheet.label}: rows that only head a group are skipped: {listed}.")

    def _scale(self, name: str) -> units.Scale:
        quantity = self.columns[name].quantity
        stated = self.header.answer(self.positions[name]).unit
        try:
            if stated and (
                stated != WEIGHT if quantity is None else quantity is units.CLOCK and not units.is_for_clocks(stated)
            ):
                raise BadCell("is mapped with a unit that it cannot have; remove that")
            return units.scale(f"({stated})" if stated else self.heading(name), quantity) if quantity else units.AS_IS
        except BadCell as error:
            self.add_fault(f"the heading {self.heading(name)!r} {error}")
            return units.AS_IS

    def _has_required(self) -> bool:
        if not self.sheet.rows:
            self.findings.errors.append(f"{self.sheet.label}: is empty; export it again, or fill it in")
            return False
        missing = [
            column
            for column in self.columns.values()
            if column.required and self.positions.keys().isdisjoint((column.name, *column.instead))
        ]
        for column in missing:
            meant = misspelt(column.name, self.unknown_headings())
            fix = f"rename the column {meant!r}" if meant else "add it to the header row"
            if not meant and (unused := self.unknown_headings()):
                fix += f", or rename one of {some(map(repr, unused))}"
            self.missing[column.name] = self.add_fault(f"the column {column.name!r} is missing; {fix}")
        return not missing

    def _rows(self) -> Iterator["Row"]:
        header = self.header.cells
        below = {
            number: cells
            for number, cells in self.sheet.rows.items()
            if number > (self.header.units or self.header.number)
        }
        shortest = min(map(len, below.values()), default=0)
        for number, cells in below.items():
            row = Row(self, number, cells)
            known = [str(cell) for name in self.positions if name not in TEXTS and (cell := row.cell(name)) != ""]
            first = next(str(cell) for cell in cells if cell != "")
            if RULED_LINE.fullmatch("".join(known)) or (cells == header and len(known) > 1):
                continue
            if first.casefold() in names.TOTALS or first.startswith("# "):
                self.findings.assume(f"{self.sheet.label}, row {number}: {first[:40]!r} is passed over.")
                continue
            spills = len(cells) > shortest or any(cells[len(header) :])
            if self.sheet.delimiter and len(cells) > len(header) and spills:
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
    client: "Row | None" = None  # A visit's row in the clients sheet.
    is_out: bool = False  # It is struck through, or is for another day, but what it names stays known.

    def __post_init__(self) -> None:
        self.failed: set[str] = set()

    def cell(self, column: str) -> Cell:
        position = self.table.positions.get(column)
        return "" if position is None else self.at(position)

    def at(self, position: int) -> Cell:
        return self.cells[position] if position < len(self.cells) else ""

    def put(self, position: int, cell: Cell) -> None:
        if cell is not self.at(position):
            gap = [""] * (position - len(self.cells))
            self.cells = [*self.cells[:position], *gap, cell, *self.cells[position + 1 :]]

    def has(self, column: str) -> bool:
        return names.is_filled(self.cell(column))

    def holder(self, *columns: str) -> "Row":
        """The row to read these columns from: the client's, if this one leaves them all empty."""
        if self.client is None or any(map(self.has, columns)):
            return self
        return self if self.client.table.positions.keys().isdisjoint(columns) else self.client

    def text(self, column: str) -> str | None:
        text = self.get(column, names.name)
        return None if text is None else str(text)

    def address(self, column: str) -> str:
        position = self.table.positions.get(column)
        if position is None:
            return f"{self.table.sheet.label}, row {self.number}, column {column!r}"
        return self.address_at(position)

    def address_at(self, position: int) -> str:
        return f"{cell_address(self.table.sheet, self.number, position)} ({self.table.heading_at(position)})"

    def note(self, column: str, message: str) -> None:
        self.table.findings.notes.append(f"{self.address(column)}: {message}")

    def assume(self, column: str, message: str) -> None:
        self.table.findings.assume(f"{self.address(column)}: {message}")

    def retyped(self, positions: Sequence[int], cells: Iterable[Cell]) -> Entry:
        """The part of a mapping that reads these cells in place of the row's own."""
        pairs = zip(positions, cells, strict=True)
        return merged(self.table.entry(at, values={str(self.at(at)): str(cell)}) for at, cell in pairs)

    def doubt(
        self,
        column: str,
        question: str,
        texts: Mapping[str, str],
        units: Mapping[str, str] | None = None,
        error: str = "",
    ) -> None:
        """Ask about a cell, unless the mapping has spoken of it.

        Each reading is a meaning with the text that would say so, or with the unit of the whole column.
        """
        table, position, cell = self.table, self.table.positions[column], self.cell(column)
        if isinstance(cell, Settled) or (units and table.header.answer(position).unit):
            return
        readings = [Reading(meaning, self.retyped([position], [text])) for meaning, text in texts.items()]
        readings += [Reading(meaning, table.entry(position, unit=unit)) for meaning, unit in (units or {}).items()]
        table.ask(position, question, *readings, rows=[self.number], samples=[cell], instead_of=error)

    def add_fault(self, column: str, message: str) -> None:
        """Record an error, unless this cell already has one."""
        if column not in self.failed:
            self.failed.add(column)
            self.table.findings.errors.append(f"{self.address(column)}: {message}")

    def get(self, column: str, parse: Callable[[Cell], Item], *, literal: bool = False) -> Item | None:
        """The cell's value; None if it is blank or wrong. Unless `literal`, a dash or n/a is blank."""
        cell = self.cell(column)
        if cell == "" or not (literal or self.has(column)):
            known = self.table.columns.get(column)
            if known and known.required and column in self.table.positions:
                self.add_fault(column, f"is empty; fill it in. {known.hint}".strip())
            elif known and known.required:
                self.add_fault(next(filter(self.table.positions.__contains__, known.instead)), "is empty; fill it in")
            return None
        try:
            return parsed(cell, parse)
        except BadCell as error:
            if error.choices and column not in self.failed:
                self.doubt(column, str(error), error.choices, error=f"{self.address(column)}: {error}")
            self.add_fault(column, str(error))
            return None

    def get_at(self, position: int, parse: Callable[[Cell], Item]) -> Item | None:
        """The same for one of a family of columns."""
        try:
            return parsed(self.at(position), parse) if names.is_filled(self.at(position)) else None
        except BadCell as error:
            self.table.findings.errors.append(f"{self.address_at(position)}: {error}")
            return None

    def amount_in(self, column: str) -> float | None:
        """A number in the model's unit."""
        table, quantity = self.table, self.table.columns[column].quantity or units.PLAIN
        scale = table.scales.get(column, units.AS_IS)
        is_small = quantity in (units.ANGLE, units.DISTANCE) and scale.unit >= 1  # Degrees or km: 1.250 is a fraction.
        return self.get(
            column, lambda cell: units.amount(cell, quantity, scale, None if is_small else table.decimal_marks)
        )

    def minutes_in(self, column: str) -> float | None:
        return self.get(column, lambda cell: times.duration(cell, self.table.decimal_marks, self.table.scales[column]))


def parsed(cell: Cell, parse: Callable[[Cell], Item]) -> Item:
    """Parse a cell. A fault quotes it."""
    if cell == UNCALCULATED:
        raise BadCell("holds a formula with no saved result; open the workbook and save it again")
    try:
        if isinstance(cell, str) and SPREADSHEET_ERROR.fullmatch(cell):
            raise BadCell("is a spreadsheet error; mend the formula or type the value")
        return parse(cell)
    except BadCell as error:
        raise BadCell(f"{str(cell)[:60]!r} {error}", error.choices) from None
