"""A calendar date as people type it."""

import datetime as dt
import re

from wsrp_plugins.planner.spreadsheet.cells.numbers import simplified
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell

_SERIAL_ZERO = dt.date(1899, 12, 30)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)(?:day|s|sday|nesday|r|rs|rsday|urday)?s?\.?")
_DAY_GROUPS = {"daily": "mon-sun", "every day": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun"}
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def weekdays(cell: Cell) -> set[int]:
    """Those of `Tue`, `Mon, Wed` or `Mon-Fri`, with Monday as 0. None for any other text."""
    days: set[int] = set()
    text = simplified(cell)
    for item in re.split(r"\s*[,;/&]\s*|\s+(?:and\s+)?", re.sub(r" ?- ?| to ", "-", _DAY_GROUPS.get(text, text))):
        ends = [WEEKDAYS.index(found[1]) if (found := _WEEKDAY.fullmatch(end)) else -1 for end in item.split("-")]
        if -1 in ends:
            return set()
        days.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return days


def possible_dates(cell: Cell, day_first: bool | None = None) -> set[dt.date]:
    """Two for 03/04/2026 unless the order is known, and none for what is no date. A weekday must fit."""
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|[ t]\d\d?:\d\d.*", "", simplified(cell))
    if re.fullmatch(r"[4-6]\d{4}", text):  # A date cell that has lost its format.
        return {_SERIAL_ZERO + dt.timedelta(days=int(text))}
    words = [word[:3] for word in re.findall(r"[^\W\d]+", text) if word != "of"]
    parts = [int(digits) for digits in re.findall(r"\d{1,4}", text)]
    months = [_MONTHS.index(word) + 1 for word in words if word in _MONTHS]
    weekdays = {WEEKDAYS.index(word) for word in words if word in WEEKDAYS}
    if len(parts) + len(months) != 3 or len(months) > 1 or len(months) + len(weekdays) != len(words):
        return set()
    first, second, third = (parts[0], *months, *parts[1:])
    orders = [(first, second, third)] if first > 31 else [(third, second, first)]
    if first <= 31 and not months and not day_first:
        orders = [*(orders if day_first is None else ()), (third, first, second)]
    dates = set()
    for year, month, day in orders:
        try:
            dates.add(dt.date(year if year > 99 else 2000 + year, month, day))
        except ValueError:
            continue
    return {date for date in dates if weekdays <= {date.weekday()}}


def one_date(cell: Cell) -> dt.date:
    dates = sorted(possible_dates(cell))
    if not dates:
        raise BadCell("is not a date, with its year and the right weekday; write it like 2026-03-09")
    if dates[1:]:
        raise BadCell(f"could be {dates[0]} or {dates[1]}; write one of those")
    return dates[0]
