"""Contracted hours. A plan is for one day, and a contract is as often for a week."""

import re
from collections.abc import Sequence
from functools import partial

from wsrp_plugins.planner.spreadsheet.cells import numbers, times, units
from wsrp_plugins.planner.spreadsheet.cells.sheet import Cell
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.tables.shifts import Spans

_COLUMN = "min_minutes"
_LONGEST_DAY = 14 * 60
_PER_WEEK = re.compile(r" ?(?:(?:per|a|/) ?(?:week|wk)|p/?w|weekly)$")
_NO_CONTRACT = re.compile(r"(?:zero|0)(?:[ -]hours?)?(?: contract)?|none|no|bank|casual")


def daily_minutes(workers: Table, shifts: Sequence[Spans | None], usual_days: float | None) -> list[float]:
    """One for each row. A week's hours count only if it is known how many days share them."""
    minutes = [row.get(_COLUMN, partial(read_minutes, row=row)) or 0.0 for row in workers.rows]
    if not any(minutes):
        return minutes
    is_weekly = _is_weekly(workers, minutes, shifts)
    shared, unshared = False, False
    for position, row in enumerate(workers.rows):
        if minutes[position] and (is_weekly or is_per_week(row.cell(_COLUMN))):
            days = row.get("days_per_week", numbers.days_a_week) or usual_days
            minutes[position] = minutes[position] / days if days else 0.0
            shared, unshared = shared or bool(days), unshared or not days
    reading = f"{workers.sheet.label}: {workers.heading(_COLUMN)!r} is read as a week's"
    if unshared:
        workers.findings.notes.append(
            f"{reading}, so it is not used where the days are unknown. Give days_per_week in a column or in the "
            "settings; or give today's hours under 'Contracted hours per day'."
        )
    elif shared:
        workers.findings.assume(f"{reading}, and divided by days_per_week.")
    elif not _is_daily(workers):
        workers.findings.assume(f"{workers.sheet.label}: {workers.heading(_COLUMN)!r} is read as today's.")
    return minutes


def is_per_week(cell: Cell) -> bool:
    return bool(_PER_WEEK.search(numbers.simplified(cell)))


def read_minutes(cell: Cell, row: Row, column: str = _COLUMN) -> float:
    text = _PER_WEEK.sub("", numbers.simplified(cell))
    if _NO_CONTRACT.fullmatch(text):
        return 0.0
    text = re.sub(r"^(\d+):([0-5]\d)$", r"\1 h \2 min", text)  # No other duration may be as long as 37:30.
    scale = units.Scale(row.table.scales[column].unit)
    return times.duration(cell if isinstance(cell, float) else text, row.table.decimal_marks, scale)


def _is_daily(workers: Table) -> bool:
    heading = workers.heading(_COLUMN)
    return units.divisor(heading) == "day" or bool(re.search(r"(?i)today|^min.?minutes$", heading))


def _is_weekly(workers: Table, minutes: list[float], shifts: Sequence[Spans | None]) -> bool:
    if units.divisor(workers.heading(_COLUMN)) == "week":
        return True
    bare = [
        (owed, spans)
        for row, owed, spans in zip(workers.rows, minutes, shifts, strict=True)
        if owed and not is_per_week(row.cell(_COLUMN))
    ]
    if _is_daily(workers) or not bare:
        return False
    too_long = [owed > sum(closes - opens for opens, closes in spans) for owed, spans in bare if spans]
    return max(owed for owed, _ in bare) > _LONGEST_DAY or 2 * sum(too_long) > len(too_long)
