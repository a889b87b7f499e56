"""Finding a sheet's header, and which heading stands for which column."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import NamedTuple

from wsrp_plugins.planner.spreadsheet.cells import names, units
from wsrp_plugins.planner.spreadsheet.cells.answers import AUTO, NO_ANSWERS, SHOW, ColumnAnswers, plain
from wsrp_plugins.planner.spreadsheet.cells.sheet import (
    TEXTS,
    BadCell,
    Cell,
    Sheet,
    column_letters,
    heading_key,
    is_readable,
    read_or,
)
from wsrp_plugins.planner.spreadsheet.cells.units import Quantity, bare_key

LISTS = (
    *("skills", "preferred_skills", "preferred_workers", "barred_workers", "pinned_workers", "previous_workers"),
    *("barred_clients", "areas", "breaks", "windows"),
)
_ADDED_TO = (*LISTS, "notes", "status", "cancelled", "active", "available", "workers")  # Mapping a column keeps these.
_MEMBER = re.compile(r"(?is)(requires|attribute|skill)\s*:\s*(.+)")
_HEADER_WITHIN = 50
_WIDEST = 300
_FOR_THE_OFFICE = re.compile(r"(?i)[(\[](?!(?:for )?(?:carers?|workers?|optional)[)\]])")  # As in Notes (internal).
_LETTER = re.compile(r"[^\W\d]")


class Column(NamedTuple):
    name: str
    hint: str = ""  # Shown in exported workbooks.
    required: bool = False
    aliases: Sequence[str] = ()  # Other headings, used if the name itself is not there.
    guesses: Sequence[str] = ()  # Headings that might mean something else, so the user is told how they were read.
    quantity: Quantity | None = None
    fits: Callable[[Sequence[Cell]], bool] = bool  # Whether a guess is borne out by the filled cells under it.
    instead: Sequence[str] = ()  # With one of these other columns, it is not required.
    doubts: Sequence[str] = ()  # Headings too unsure to be read, but which the user is asked about.
    # If there is one such column for each name, as in `requires: gender`: the other headings for some names.
    members: Mapping[str, Sequence[str]] | None = None


def headings(columns: Sequence[Column]) -> list[str]:
    found: list[str] = []
    for column in columns:
        others = (column.members or {}).values()
        found += [column.name, *column.aliases, *column.guesses] if column.members is None else chain(*others)
    return found


def _header_row(sheet: Sheet, columns: Sequence[Column]) -> int:
    keys = {*map(heading_key, headings(columns)), *map(heading_key, sheet.answers.columns)}

    def texts(number: int) -> list[str]:
        return [cell for cell in sheet.rows[number][:_WIDEST] if isinstance(cell, str) and _LETTER.search(cell)]

    def known(number: int) -> int:
        return len(keys & {key if (key := heading_key(cell)) in keys else bare_key(cell) for cell in texts(number)})

    top = list(islice(sheet.rows, _HEADER_WITHIN))
    best = max(top, key=known, default=1)
    return best if not top or known(best) else max(top, key=lambda number: len(texts(number)))


class Header:
    """The row with most known headings. Each heading goes to one column, the surest matches first."""

    def __init__(self, sheet: Sheet, columns: Sequence[Column]) -> None:
        self._sheet = sheet
        self.number = _header_row(sheet, columns)
        self.cells = sheet.rows.get(self.number, ())
        self._keys = set(map(heading_key, self.cells))
        self.positions: dict[str, int] = {}
        self.joined: dict[str, list[int]] = {}  # The further columns that the mapping gives to a field.
        self.members: dict[int, tuple[str, str]] = {}  # Such as ("requires", "gender").
        self.taken: set[int] = set()  # Those that are ignored, or are read as a part of other columns.
        self.guessed: list[str] = []
        self.repeated: list[str] = []
        self.misfits: dict[int, str] = {}  # Headings that would have matched but for their unit.
        self.answers = self._answers()
        self._take_answers({column.name: column for column in columns})
        mapped = set(self.positions)
        for family in (column for column in columns if column.members is not None):
            self._take_members(family)
        for match in (self._named, self._unit_added, self._guessed):
            for column in (column for column in columns if column.members is None):
                is_open = column.name not in self.positions or (
                    match == self._named and column.name in mapped and column.name in _ADDED_TO
                )
                if is_open and (position := next(match(column), None)) is not None:
                    self._give(column.name, position)
        self.units = self._row_of_units({column.name for column in columns if column.quantity})

    def answer(self, position: int) -> ColumnAnswers:
        return self.answers.get(position, NO_ANSWERS)

    def key(self, position: int) -> str:
        """How a mapping names this column."""
        own = self.answers.get(position)
        if key := next((key for key, answers in self._sheet.answers.columns.items() if answers is own), None):
            return key
        heading = self.cells[position] if position < len(self.cells) else ""
        is_alone = heading != "" and [*map(plain, self.cells)].count(plain(heading)) == 1
        return " ".join(str(heading).split()) if is_alone else f"column {column_letters(position)}"

    def field_at(self, position: int) -> str | None:
        if position in self.members:
            return self.members[position][0]
        return next(
            (name for name, own in self.positions.items() if position in (own, *self.joined.get(name, ()))), None
        )

    def members_of(self, family: str) -> dict[int, str]:
        return {position: name for position, (own, name) in self.members.items() if own == family}

    def _answers(self) -> dict[int, ColumnAnswers]:
        given = {plain(key): answers for key, answers in self._sheet.answers.columns.items()}
        found = {
            position: given.get(f"column {column_letters(position).lower()}") or given.get(plain(cell))
            for position, cell in enumerate(self.cells if given else ())
        }
        return {position: answers for position, answers in found.items() if answers}

    def _take_answers(self, columns: Mapping[str, Column]) -> None:
        for position, answers in self.answers.items():
            if answers.field in columns and columns[answers.field].members is not None:
                self._add_member(position, answers.field, answers.name or str(self.cells[position]))
            elif answers.field in columns:
                self._give(answers.field, position)
            elif answers.field not in (AUTO, SHOW):
                self.taken.add(position)

    def _give(self, name: str, position: int) -> None:
        if self.positions.setdefault(name, position) != position:
            self.joined.setdefault(name, []).append(position)
            self.taken.add(position)

    def _take_members(self, family: Column) -> None:
        known = {heading_key(heading): name for name, others in (family.members or {}).items() for heading in others}
        for position, heading in self._free(family).items():
            stated = _MEMBER.fullmatch(heading)
            if stated and stated[1].casefold() == family.name and is_readable(stated[2], names.name):
                self._add_member(position, family.name, stated[2])
            elif heading_key(heading) in known and ":" not in heading:
                self._add_member(position, family.name, known[heading_key(heading)])

    def _add_member(self, position: int, family: str, text: str) -> None:
        name = read_or(text, names.name, text)
        self.members[position] = family, str(name) if isinstance(name, names.Exact) else name.casefold()
        self.taken.add(position)

    def _free(self, column: Column) -> dict[int, str]:
        """A column that is mapped to be shown can still be the address or the notes."""
        allowed = (AUTO, SHOW) if column.name in TEXTS else (AUTO,)
        return {position: text for position, text in self.unknown().items() if self.answer(position).field in allowed}

    def unknown(self) -> dict[int, str]:
        used = {*self.positions.values(), *self.taken}
        return {position: str(cell) for position, cell in enumerate(self.cells) if cell != "" and position not in used}

    def filled(self, position: int) -> list[Cell]:
        """The cells under a heading."""
        rows = (row for number, row in self._sheet.rows.items() if number > self.number and row != self.cells)
        return [row[position] for row in rows if position < len(row) and names.is_filled(row[position])]

    def _row_of_units(self, measured: set[str]) -> int | None:
        """The number of the next row, if it holds only the units of the headings above it."""
        number = next((number for number in self._sheet.rows if number > self.number), None)
        filled = {position: cell for position, cell in enumerate(self._sheet.rows.get(number or 0, ())) if cell != ""}
        under = {name for name, position in self.positions.items() if position in filled}
        return number if under and under <= measured and all(map(units.is_only_a_unit, filled.values())) else None

    def with_unit(self, position: int) -> str:
        """A heading, and in brackets the unit under it, if there is one."""
        if stated := self.answer(position).unit:
            return f"{self.cells[position]} ({stated})"
        unit = self._sheet.rows[self.units][position : position + 1] if self.units else ()
        return f"{self.cells[position]} ({str(unit[0]).strip('()[]')})" if any(unit) else str(self.cells[position])

    def _named(self, column: Column) -> Iterator[int]:
        for key in filter(self._keys.__contains__, map(heading_key, (column.name, *column.aliases))):
            found = [position for position, heading in self._free(column).items() if heading_key(heading) == key]
            found = [position for position in found if position not in self._sheet.hidden_columns] or found
            if column.name in TEXTS:
                found = [position for position in found if not _FOR_THE_OFFICE.search(str(self.cells[position]))]
            elif len(found) > 1:
                self.repeated.append(column.name)
            yield from found

    def _unit_added(self, column: Column) -> Iterator[int]:
        """Such as `duration_s` or `Max hrs`."""
        if quantity := column.quantity:
            keys = set(map(bare_key, headings([column]))) - {""}
            for position, heading in self._free(column).items():
                if bare_key(heading) not in keys:
                    continue
                has_unit = units.names_a_unit(heading, quantity) or bare_key(heading) != heading_key(heading)
                if has_unit and self._can_convert(position, quantity):
                    yield position

    def _guessed(self, column: Column) -> Iterator[int]:
        for key in filter(self._keys.__contains__, map(heading_key, column.guesses)):
            for position, heading in self._free(column).items():
                is_meant = heading_key(heading) == key and column.fits(self.filled(position))
                if is_meant and (column.quantity is None or self._can_convert(position, column.quantity)):
                    self.guessed.append(column.name)
                    yield position

    def _can_convert(self, position: int, quantity: Quantity) -> bool:
        try:
            units.scale(self.cells[position], quantity)
        except BadCell as error:
            self.misfits[position] = str(error)
            return False
        return True
