"""Times that come with a date. An instance is one day, so other dates count on from its midnight."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterable

from wsrp_plugins.planner.spreadsheet.numbers import simplified
from wsrp_plugins.planner.spreadsheet.sheet import BadCell, Cell, some
from wsrp_plugins.planner.spreadsheet.table import Row, Table
from wsrp_plugins.planner.spreadsheet.times import DAY, split_date, time_of_day


class Calendar:
    """The dates of the visits, from their start times or from a `date` column."""

    def __init__(self, visits: Table) -> None:
        dated = [(row, date) for row in visits.rows if (date := _date_of(row))]
        counts = Counter(date for _, date in dated)
        ends = {split_date(row.cell("latest"))[0] for row in visits.rows}
        self._days = _day_numbers([*counts, *filter(None, ends)])
        self._origin = 0
        if self._days and counts:  # The commonest date, or its eve if the visits begin then.
            usual = self._days[counts.most_common(1)[0][0]]
            self._origin = usual - any(self._days[date] == usual - 1 for date in counts)
        self._dates = set(counts)
        if len({self._days.get(date, date) for date in counts}) > 1:
            first_rows = {date: row.number for row, date in reversed(dated)}
            listed = some(f"{date} (first in row {first_rows[date]})" for date in counts)
            effect = "24 hours apart in one plan" if self._days else "as if on the same day"
            visits.findings.notes.append(
                f"{visits.sheet.label}: the visits are on several dates: {listed}. "
                f"They are planned {effect}; keep one day in a file."
            )

    def time(self, row: Row, column: str) -> float | None:
        def parse(cell: Cell) -> float:
            date, time = split_date(cell)
            return time_of_day(time) + DAY * self._offset(date or _date_of(row))

        return row.get(column, parse)

    def _offset(self, date: str | None) -> int:
        if date in self._days and self._dates:
            return self._days[date] - self._origin
        if date is not None and self._dates and date not in self._dates:
            raise BadCell("is on a date that no visit has; write the time alone, such as 08:30")
        return 0


def _date_of(row: Row) -> str | None:
    column = row.cell("date") if row.has("date") else ""
    return split_date(row.cell("earliest"))[0] or split_date(column)[0] or simplified(column) or None


def _day_numbers(dates: Iterable[str]) -> dict[str, int]:
    """Day first or month first, whichever keeps the dates closer together. Empty if neither reads them."""
    readings = []
    for day_first in (True, False):
        try:
            readings.append({date: _day_number(date, day_first) for date in dates})
        except (ValueError, OverflowError):
            continue
    return min(filter(None, readings), key=lambda days: max(days.values()) - min(days.values()), default={})


def _day_number(date: str, day_first: bool) -> int:
    first, second, third = map(int, re.split(r"[-/.]", date))
    if first > 31:
        return dt.date(first, second, third).toordinal()
    day, month = (first, second) if day_first else (second, first)
    return dt.date(third if third > 99 else 2000 + third, month, day).toordinal()
