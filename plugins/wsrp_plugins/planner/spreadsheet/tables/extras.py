"""The columns that are kept in `extra`: the address, the notes, and any that is not recognised.

Their cells stay text, just as typed. Only under a heading such as `extra: demand` is a number a number.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain, count

from wsrp_framework.toolkit import unknown
from wsrp_plugins.planner.spreadsheet.cells import names, numbers
from wsrp_plugins.planner.spreadsheet.cells.answers import SHOW
from wsrp_plugins.planner.spreadsheet.cells.sheet import (
    TEXTS,
    UNCALCULATED,
    BadCell,
    Cell,
    Padded,
    Struck,
    Value,
    heading_key,
    tidy,
)
from wsrp_plugins.planner.spreadsheet.cells.units import bare_key
from wsrp_plugins.planner.spreadsheet.layout.header import Column, headings
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table, cell_address, parsed
from wsrp_plugins.planner.spreadsheet.tables import half_days
from wsrp_plugins.planner.spreadsheet.tables.settings import SHOWN, Settings

Extra = dict[str, str | float]

_DECLARED = re.compile(r"(?is)extra\s*:\s*(.+)")
_LIKE_A_DAY = re.compile(r"(?i)mon|tue|wed|thu|fri|sat|sun|\d")  # As a day's shift is headed.
_NUMBER = re.compile(r"-?(?:0|[1-9]\d*)(?:[.,]\d+)?(?:e[-+]?\d+)?")


def is_declared(heading: str) -> bool:
    return bool(_DECLARED.fullmatch(heading))


class Extras:
    """The extra columns of one table."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._names = {table.positions[name]: name for name in TEXTS if name in table.positions}
        self._declared: set[int] = set()
        for position, heading in table.header.unknown().items():
            if declared := _DECLARED.fullmatch(heading):
                try:
                    self._names[position] = str(parsed(declared[1], names.name))
                except BadCell as error:
                    table.add_fault(str(error))
                self._declared.add(position)
            else:
                name = " ".join(heading.split())
                numbered = chain([name], (f"{name} ({number})" for number in count(2)))
                self._names[position] = next(free for free in numbered if free not in self._names.values())
        # These have been translated for their field, so their text is taken from the sheet.
        self._typed = {at for at, own in table.header.answers.items() if own.is_also_shown and at not in self._names}
        for position in sorted(self._typed):
            heading = " ".join(str(table.header.cells[position]).split())
            self._names[position] = (
                "notes" if heading_key(heading) == "notes" and "notes" not in table.positions else heading
            )

    def headings(self) -> dict[str, str]:
        """The name in `extra` for each heading."""
        return {str(self._table.header.cells[position]): name for position, name in self._names.items()}

    def shown(self) -> list[str]:
        """The names of the columns that the mapping puts on carers' sheets."""
        answers = ((name, self._table.header.answer(position)) for position, name in self._names.items())
        return [name for name, own in answers if own.field == SHOW or own.is_also_shown]

    def of(self, row: Row) -> Extra:
        extra: Extra = {}
        for position, name in self._names.items():
            declared = position in self._declared
            cell = row.at(position)
            if position in self._typed:
                cell = Row(row.table, row.number, row.table.sheet.rows[row.number]).at(position)
            if not names.is_filled(cell) or (position in self._typed and isinstance(cell, Struck)):
                continue
            try:
                extra[name] = parsed(cell, lambda cell: _value(cell, row)) if declared else _text(cell)
            except BadCell as error:
                findings = row.table.findings
                where = cell_address(row.table.sheet, row.number, position)
                (findings.errors if declared else findings.notes).append(f"{where}: {error}")
        return extra


def _text(cell: Cell) -> str:
    if cell == UNCALCULATED:
        raise BadCell("holds a formula with no saved result, so it is left empty; open the workbook and save it.")
    if isinstance(cell, float):
        return numbers.written(cell)
    return cell.shown if isinstance(cell, Padded) else cell


def _value(cell: Cell, row: Row) -> str | float:
    if isinstance(cell, float) or _NUMBER.fullmatch(cell):
        return numbers.number(cell, row.table.decimal_marks)
    return str(names.name(cell))


class ExtraWriter:
    """Heads each name so that its values come back as they are."""

    def __init__(
        self, extras: Collection[Mapping[str, str | float]], columns: Sequence[Column], declares_all: bool = False
    ) -> None:
        """A week `declares_all`, since it reads headings by their words, and not only from a list."""
        taken = {key(heading) for heading in headings(columns) for key in (heading_key, bare_key)}
        known_texts = {column.name for column in columns}.intersection(TEXTS)
        self.headings: dict[str, str] = {}
        for name in dict.fromkeys(name for extra in extras for name in extra):
            values = [extra[name] for extra in extras if name in extra]
            is_free = taken.isdisjoint((heading_key(name), bare_key(name))) and not half_days.may_mark(name, values)
            is_free = is_free and not (declares_all or _LIKE_A_DAY.match(name))
            is_plain = name in known_texts or (is_free and names.protected(name) == name and ":" not in name)
            self.headings[name] = name if is_plain and _are_plain(values) else f"extra: {names.protected(name)}"

    def record(self, extra: Mapping[str, str | float]) -> dict[str, Value]:
        return {
            self.headings[name]: value if self.headings[name] == name else _declared_cell(value)
            for name, value in extra.items()
        }


def _are_plain(values: Iterable[str | float]) -> bool:
    return all(
        isinstance(text, str)
        and text == tidy(text)
        and text.replace("\n", "").isprintable()
        and text.casefold() not in (*names.BLANKS, *names.DITTOS, "", UNCALCULATED.casefold())
        and not re.search(names.WORKBOOK_ESCAPE, text)
        for text in values
    )


def _declared_cell(value: str | float) -> Value:
    if not isinstance(value, str):
        return float(value)
    return names.quoted(value) if _NUMBER.fullmatch(value) else names.protected(value)


def shown_names(
    settings: Settings, of_visits: Mapping[Table, Extras], of_workers: Extras | None
) -> tuple[str, ...] | None:
    """Those that the settings and the mapping put on carers' sheets. None if neither says."""
    tables = [*filter(None, (*of_visits.values(), of_workers))]
    mapped = [name for extras in tables for name in extras.shown()]
    if SHOWN not in settings.values:
        usual = [name for name in TEXTS if any(name in table.positions for table in of_visits)]
        return tuple(dict.fromkeys([*usual, *mapped])) if mapped else None
    known = {heading: name for extras in tables for heading, name in extras.headings().items()}
    meant = {heading_key(text): name for heading, name in known.items() for text in (heading, name)}
    shown = []
    for text in settings.values[SHOWN]:
        is_exact = isinstance(text, names.Exact) or text in known.values()
        name = str(text) if is_exact else meant.get(heading_key(text))
        if name is None:
            settings.rows[SHOWN].add_fault("value", unknown("column of text", text, known.values()))
        shown.append(name or text)
    return (*shown, *(name for name in mapped if name not in shown))
