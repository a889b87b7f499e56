"""A sheet as a table of the day: as a person sees it, with the mapping's translations and filters applied."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from wsrp_framework.toolkit import some, unknown
from wsrp_plugins.planner.spreadsheet.cells import names, numbers, times
from wsrp_plugins.planner.spreadsheet.cells.answers import (
    ANY,
    AUTO,
    CLOCK_24,
    IGNORE,
    SHOW,
    ColumnAnswers,
    matches,
    plain,
)
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading, merged
from wsrp_plugins.planner.spreadsheet.cells.sheet import (
    Cell,
    Findings,
    Settled,
    Sheet,
    column_letters,
    heading_key,
    is_readable,
    read_or,
)
from wsrp_plugins.planner.spreadsheet.layout.header import LISTS, Column, headings
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.opening import appearance
from wsrp_plugins.planner.spreadsheet.opening.likelihood import could_be

_JOINTS = {"id": " ", "worker": " ", "client": " ", "address": ", ", "notes": "\n"}
_ANY_OF = ("status", "cancelled", "active")


def open_table(sheet: Sheet, columns: Sequence[Column], findings: Findings, *, is_lookup: bool = False) -> Table:
    """A lookup's rows only count when another table names them, so it does not matter that some are hidden."""
    table = Table(sheet, columns, findings)
    if sheet.rows:
        _check_answers(table)
    for column, error in table.missing.items():
        ask_for(table, [column, *table.columns[column].instead], error)
    for column, error in table.repeated.items():
        _ask_which(table, column, error)
    appearance.read_as_seen(table, is_lookup)
    for position, answers in table.header.answers.items():
        _filter(table, position, answers)
    for position, answers in table.header.answers.items():
        if answers.values or answers.unit == CLOCK_24:
            for row in table.rows:
                row.put(position, _translated(row.at(position), answers, table.header.field_at(position) in LISTS))
    for column, others in table.header.joined.items():
        for row in table.rows:
            _join(row, column, others)
    return table


def ask_for(table: Table, fields: Sequence[str], error: str) -> None:
    """Offer the unread columns that could be a missing one. It may be any of `fields`."""
    header, found = table.header, []
    for position, heading in header.unknown().items():
        cells = header.filled(position)
        for rank, name in enumerate(fields):
            if position not in table.offered and header.answer(position).field == AUTO and cells:
                keys = map(heading_key, headings([table.columns[name]]))
                likeness = max(SequenceMatcher(None, heading_key(heading), key).ratio() for key in keys)
                if could_be(table.columns[name], cells):
                    found.append((-likeness * (likeness > 0.7), rank, position, name))
    if found:
        table.offered.add(min(found)[2])
        readings = (
            Reading(f"{str(header.cells[at])!r} is {name}", table.entry(at, field=name))
            for *_, at, name in sorted(found)[:3]
        )
        table.offer(error, readings)


def _ask_which(table: Table, column: str, error: str) -> None:
    header = table.header
    first = header.joined.get(column, [table.positions[column]])[-1]
    key = heading_key(header.cells[first])
    twins = [first, *(at for at, text in header.unknown().items() if heading_key(text) == key)]
    table.offered.update(twins)
    choices = {f"column {column_letters(at)} counts": [at] for at in twins}
    readings = (
        Reading(meaning, merged(table.entry(at, field=column if at in kept else IGNORE) for at in twins))
        for meaning, kept in (({"they add up": twins} if column in LISTS else {}) | choices).items()
    )
    table.offer(error, readings)


def _check_answers(table: Table) -> None:
    label, errors, found = table.sheet.label, table.findings.errors, list(map(id, table.header.answers.values()))
    for heading, answers in table.sheet.answers.columns.items():
        if answers.names_a_field and answers.field not in table.columns:
            fault = unknown("field", answers.field, (*table.columns, AUTO, IGNORE, SHOW))
            errors.append(f"{label}: the mapping of {heading!r}: {fault}")
        elif (answers.names_a_field or answers.only) and id(answers) not in found:
            there = some((repr(str(cell)) for cell in table.header.cells if cell != ""), 30)
            errors.append(f"{label}: has no column {heading!r}, which the mapping names; its columns are {there}")


def _filter(table: Table, position: int, answers: ColumnAnswers) -> None:
    if not (answers.only or answers.skip):
        return
    kept = [
        row
        for row in table.rows
        if not matches(row.at(position), answers.skip) and matches(row.at(position), answers.only or [ANY])
    ]
    if count := len(table.rows) - len(kept):
        heading = str(table.header.cells[position])
        table.findings.assume(f"{table.sheet.label}: the mapping of {heading!r} leaves out {count:,} of the rows.")
    table.rows = kept


def _translated(cell: Cell, answers: ColumnAnswers, is_list: bool) -> Cell:
    values = answers.values or {}
    if plain(cell) in values:
        return Settled(values[plain(cell)])
    items = [item.strip() for item in re.split(r"[;,\n]", str(cell))] if is_list else []
    if any(item and plain(item) in values for item in items):
        return "; ".join(filter(None, (values.get(plain(item), item) for item in items if item)))
    if ANY in values and cell != "" and plain(cell) not in names.BLANKS:
        return Settled(values[ANY])
    return times.on_24_hour_clock(cell) if answers.unit == CLOCK_24 else cell


def _join(row: Row, column: str, others: Sequence[int]) -> None:
    """Several columns for one field become one cell, in the first of them."""
    first = row.table.positions[column]
    cells = [cell for cell in map(row.at, (first, *others)) if cell != "" and plain(cell) not in names.BLANKS]
    if len(cells := list(dict.fromkeys(cells))) > 1:
        if column == "workers":
            cells = [max(cells, key=lambda cell: read_or(cell, numbers.team_size, 99))]
        elif column == "available":
            spans = [cell for cell in cells if not read_or(cell, numbers.flag, False)]
            off = [cell for cell in spans if plain(cell) in names.OFF or is_readable(cell, numbers.flag)]
            is_todays = row.table.header.key(first) in row.table.sheet.answers.implied and row.at(first) in spans
            # A day's own shift replaces the usual one.
            cells = off[:1] or (spans[:1] if is_todays else spans) or cells[:1]
        elif column not in (*LISTS, *_JOINTS, *_ANY_OF):
            row.add_fault(column, f"{cells[0]!r} and {cells[1]!r} are both mapped to {column}; ignore one column")
            return
    if cells:
        row.put(first, _JOINTS.get(column, "; ").join(map(str, cells)) if cells[1:] else cells[0])
