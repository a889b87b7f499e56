"""A column of AM and PM beside times on the 12-hour clock. Its word is put into the times' own cells."""

import re
from collections.abc import Iterable, Sequence

from wsrp_framework.toolkit import some
from wsrp_plugins.planner.spreadsheet.cells import times
from wsrp_plugins.planner.spreadsheet.cells.answers import AUTO
from wsrp_plugins.planner.spreadsheet.cells.sheet import Cell, heading_key, read_or
from wsrp_plugins.planner.spreadsheet.cells.times import DAY, NOON
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table

# Each table's times, in the order in which they come in a day.
VISIT_TIMES = ("earliest", "usual_time", "latest", "end")
WORKER_TIMES = ("shift_start", "shift_end", "shift_start_2", "shift_end_2")
_STARTS = ("earliest", "usual_time", "shift_start")
_HEADING = re.compile(r"am(?:or)?pm|meridiem")


def _half(cell: Cell) -> str | None:
    return key if (key := re.sub(r"[. ]", "", str(cell)).casefold()) in ("am", "pm") else None


def may_mark(heading: str, cells: Iterable[Cell]) -> bool:
    return bool(_HEADING.search(heading_key(heading))) or all(map(_half, cells))


def apply_marks(table: Table, order: Sequence[str]) -> None:
    timed = [name for name in order if name in table.positions]
    if not timed:
        return
    is_24_hour = any(_minutes(row.cell(timed[0])) >= NOON + 60 for row in table.rows)
    unknown = {
        position: text
        for position, text in table.header.unknown().items()
        if ":" not in text[:7] and table.header.answer(position).field == AUTO
    }
    marks = [position for position, heading in unknown.items() if _HEADING.search(heading_key(heading))]
    if not marks and order is VISIT_TIMES and not is_24_hour:  # Beside a shift, AM more likely names the shift.
        words = {position: set(map(_half, table.header.filled(position))) for position in unknown}
        marks = [position for position, found in words.items() if "pm" in found and None not in found][:1]
    moved = []
    for row in table.rows if marks else ():
        before = [_minutes(row.cell(name)) for name in timed]
        _rewrite(row, timed, _halves(row, timed, marks), is_24_hour)
        if before != [_minutes(row.cell(name)) for name in timed]:
            moved.append(str(row.number))
    table.header.taken.update(mark for mark in marks if all(map(_half, table.header.filled(mark))))
    if moved:
        listed = some(repr(unknown[mark]) for mark in marks)
        table.findings.assume(f"{table.sheet.label}: {listed} gives the half of the day (row {some(moved)}).")


def _halves(row: Row, timed: list[str], marks: list[int]) -> dict[str, str]:
    """A mark belongs to the time on its left. But a lone one, wherever it stands, is for the start."""
    given = [name for name in timed if row.has(name)]
    halves = {}
    for mark in marks:
        left = [name for name in timed if row.table.positions[name] < mark]
        owner = max(left, key=row.table.positions.__getitem__, default=None)
        if len(marks) == 1 and not (owner in _STARTS and owner in given):
            owner = next(iter(given), None)
        if owner and (half := _half(row.at(mark))):
            halves[owner] = half
    return halves


def _rewrite(row: Row, timed: list[str], halves: dict[str, str], is_24_hour: bool) -> None:
    for name, half in halves.items():
        minutes = _minutes(row.cell(name))
        if times.may_be_either_half(row.cell(name)):
            if not (is_24_hour and half == "am"):  # There, 12:15 is a late call of the morning's run.
                _mark(row, name, half)
        elif NOON + 60 <= minutes < DAY and half == "am":
            row.add_fault(name, f"{row.cell(name)!r} is after noon, but the row says am; make them agree")
    anchor = next((name for name in timed if name in halves and _minutes(row.cell(name)) >= 0), None)
    if anchor is None:
        return
    previous = start = _minutes(row.cell(anchor))
    for name in timed:
        direction = -1 if timed.index(name) < timed.index(anchor) else 1
        if name not in halves and times.may_be_either_half(cell := row.cell(name)):  # It takes the nearer reading.
            near = start if name == "end" else previous
            distances = {half: direction * (_minutes(f"{cell} {half}") - near) % DAY for half in ("am", "pm")}
            _mark(row, name, min(distances, key=distances.__getitem__))
        if direction > 0 and row.has(name):
            previous = _minutes(row.cell(name))


def _mark(row: Row, column: str, half: str) -> None:
    row.put(row.table.positions[column], f"{row.cell(column)} {half}")


def _minutes(cell: Cell) -> float:
    """Below 0 if this is no time."""
    return read_or(cell, times.time_of_day, -1.0)
