"""Whether the cells under an unknown heading could be those of a known column."""

import re
from collections.abc import Callable, Sequence

from wsrp_plugins.planner.spreadsheet.cells import numbers, times, units
from wsrp_plugins.planner.spreadsheet.cells.date_text import possible_dates, weekdays
from wsrp_plugins.planner.spreadsheet.cells.sheet import Cell, Padded, is_readable
from wsrp_plugins.planner.spreadsheet.layout import modes
from wsrp_plugins.planner.spreadsheet.layout.columns import forms
from wsrp_plugins.planner.spreadsheet.layout.header import Column

_FLAGS = forms("double_up whole_team optional never_late cancelled active different_workers same_worker")
_END = r"\d\d?(?:[:.h]?\d\d)? ?(?:[ap]\.?m\.?)?"
_SPANS = re.compile(rf"(?:{_END} ?(?:-|to) ?{_END}(?:[;,/& ]+|$))+")
_CLOCK_SIGNS = re.compile(r":|[ap]|^[0-2]\d[0-5]\d ?- ?[0-2]\d[0-5]\d")


def is_time(cell: Cell) -> bool:
    """Surely one: 1400 may as well be a door's code."""
    time = times.date_and_time(cell.shown if isinstance(cell, Padded) else cell)[1]
    return bool(re.search(r"\d[:h]\d\d|\d ?[ap]", numbers.simplified(time))) and is_readable(time, times.time_of_day)


def is_span(cell: Cell) -> bool:
    text = numbers.simplified(cell)
    return times.looks_like_spans(cell) and bool(_SPANS.fullmatch(text) and _CLOCK_SIGNS.search(text))


def is_flag(cell: Cell) -> bool:
    return is_readable(cell, numbers.flag)


def is_date(cell: Cell) -> bool:
    return not str(cell).isdigit() and bool(possible_dates(cell))


def mostly(test: Callable[[Cell], object], cells: Sequence[Cell]) -> bool:
    sample = cells[:200]
    return 2 * sum(bool(test(cell)) for cell in sample) > len(sample)


def could_be(column: Column, cells: Sequence[Cell]) -> bool:
    return mostly(_test(column), cells)


def _test(column: Column) -> Callable[[Cell], object]:
    if column.name in ("available", "windows"):
        return is_span
    if column.quantity is units.CLOCK:
        return lambda cell: is_time(cell) or re.fullmatch(r"[0-2]\d[0-5]\d", str(cell))
    if column.quantity is units.ANGLE:
        return lambda cell: re.fullmatch(r"-?1?\d?\d[.,]\d{2,}°?", numbers.simplified(cell))
    if column.name == "duration":
        return lambda cell: is_readable(cell, times.duration) and _is_a_visits_length(cell)
    if column.name == "breaks":
        return lambda cell: re.search(r"\d", str(cell))
    if column.quantity is not None:
        return lambda cell: is_readable(cell, numbers.number) or is_readable(cell, times.duration)
    if column.name in _FLAGS:
        return is_flag
    if column.name in ("date", "end_date", "expires"):
        return lambda cell: is_date(cell) or weekdays(cell)
    if column.name == "transport":
        return lambda cell: is_flag(cell) or modes.kind_of(cell)
    if column.name == "workers":
        return lambda cell: is_readable(cell, numbers.team_size)
    return lambda cell: (
        not (is_time(cell) or is_span(cell) or is_date(cell) or re.fullmatch(r"-?\d+[.,]\d+", str(cell)))
    )


def _is_a_visits_length(cell: Cell) -> bool:
    return (
        times.duration(cell) <= 4 * 60 if is_time(cell) else not re.search(r"[.,](?!(?:0+|25|50?|75)$)|^-", str(cell))
    )
