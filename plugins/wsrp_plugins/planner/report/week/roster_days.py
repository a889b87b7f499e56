"""What the roster's reader needs for a week: the day of each row, and whether the grids were edited."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping

from wsrp_framework import Instance
from wsrp_plugins.planner.report.roster_format import BY_WORKER, WEEK_BY_CLIENT, WEEK_BY_WORKER, grid_checksum
from wsrp_plugins.planner.report.wording import day_labels
from wsrp_plugins.planner.spreadsheet.api import BadCell, Cell, Sheet, heading_key, possible_dates, weekdays

_WEEK = 7


class Days:
    """A roster of another week keeps its weekdays: its Monday is this week's Monday."""

    def __init__(self, week: Instance, roster_date: str | None) -> None:
        self._labels, date = day_labels(week), roster_date or week.date
        first = dt.date.fromisoformat(date) if date else None
        self._dates = [first + dt.timedelta(days=number) for number in range(_WEEK)] if first else []
        self._offset = (first - dt.date.fromisoformat(week.date)).days if first and week.date else 0
        self._known: dict[Cell, int] = {}

    def number(self, cell: Cell) -> int:
        if cell not in self._known:
            number = (self._in_the_roster(cell) + self._offset) % _WEEK
            if number >= len(self._labels):
                raise BadCell(f"is not among the week's days, {self._labels[0].short} to {self._labels[-1].short}")
            self._known[cell] = number
        return self._known[cell]

    def _in_the_roster(self, cell: Cell) -> int:
        # Beside dates, a bare 3 might be the third of the month.
        counted = re.fullmatch(r"day0?([1-7])" if self._dates else r"(?:day)?0?([1-7])", _key(cell))
        if counted:
            return int(counted[1]) - 1
        named = weekdays(cell)
        if not self._dates:
            if len(named) != 1:
                raise BadCell(f"is not a day of a week with no date; write Day 1 to Day {len(self._labels)}")
            return min(named)  # Such a week begins on Monday.
        found = [date for date in self._dates if named == {date.weekday()} or date in _dates(cell, date.year)]
        if len(found) != 1:
            first = self._dates[0]
            raise BadCell(
                f"is not one day of the week of {first:%a} {first.day} {first:%b %Y}; "
                f"write a weekday alone, such as {first:%a}, or a date with the right weekday"
            )
        return self._dates.index(found[0])


def _key(cell: Cell) -> str:
    return f"{cell:g}" if isinstance(cell, float) else re.sub(r"\s", "", cell).casefold()


def _dates(cell: Cell, year: int) -> set[dt.date]:
    """The week tells the year, and whether 03/04 has its day or its month first."""
    return possible_dates(cell) or possible_dates(f"{cell} {year}")


def edited_grids(sheets: Mapping[str, Sheet]) -> Iterator[str]:
    """An error for each. Those edits would be lost."""
    about = sheets["about"].rows.values() if "about" in sheets else ()
    written = {heading_key(row[0]): row[1] for row in about if row[1:]}
    for title in (WEEK_BY_WORKER, WEEK_BY_CLIENT):
        if title in sheets and heading_key(title) in written:
            rows = list(sheets[title].rows.values())
            header = next((n for n, row in enumerate(rows) if heading_key(row[0]) in ("worker", "client")), -1)
            if grid_checksum(map(str, row[1:]) for row in rows[header + 1 :]) != written[heading_key(title)]:
                yield (
                    f"{sheets[title].label}: was edited, but only the sheet {BY_WORKER!r} is read; "
                    "make the change there, then delete this sheet"
                )
