"""Which week is planned, and which of its days a date, a weekday or a recurrence falls on."""

import datetime as dt
from collections.abc import Iterable
from copy import copy
from dataclasses import replace

from wsrp_framework import InputError
from wsrp_framework.toolkit import some
from wsrp_plugins.planner.spreadsheet.cells.date_text import WEEKDAYS
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading
from wsrp_plugins.planner.spreadsheet.cells.recurrence import WEEK, Recurrence, recurrence, written
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, read_or
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.layout.week_columns import DAYS
from wsrp_plugins.planner.spreadsheet.mapping import DayMapping
from wsrp_plugins.planner.spreadsheet.tables.day_choice import DayChoice, date_text
from wsrp_plugins.planner.spreadsheet.tables.settings import Settings


class WeekDays(DayChoice):
    """One day of the week, at first day 0. Days before and after the week have numbers too."""

    is_of_a_week = True

    def __init__(self, settings: Settings, mapping: DayMapping) -> None:
        if mapping.week:
            settings.values["date"], mapping = mapping.week, replace(mapping, date=None)
        super().__init__(settings, mapping)
        self.numbers = range(settings.values.get(DAYS, WEEK))
        self.number = 0
        if self.date and not dt.MINYEAR < self.date.year < dt.MAXYEAR:
            raise InputError(f"the date {self.date} leaves no room for a week; give the week's first day")
        self.weekday = self._first_weekday = self.weekday or 0  # With no date, the week starts on a Monday.

    def on(self, number: int) -> "WeekDays":
        day = copy(self)
        day.number, day.weekday = number, self.weekday_of(number)
        day.date = day._origin = self.date and self.date + dt.timedelta(days=number - self.number)
        return day

    def weekday_of(self, number: int) -> int:
        return (self._first_weekday + number) % WEEK

    def number_of(self, text: Cell) -> int:
        return self.number + self.days_on(text)

    def named(self, number: int) -> str:
        return f"{WEEKDAYS[self.weekday_of(number)].title()} {self.on(number).date or ''}".strip()

    def listed(self, numbers: Iterable[int]) -> str:
        return written([self.weekday_of(number) for number in numbers])

    def settle(self, visits: Table, dated: dict[int, str]) -> dict[int, int]:
        """The day of each row that has a date. If all rows have one, they can say when the week starts."""
        self._is_asked = not visits.is_usable
        self._narrow(set(dated.values()), self.date)
        days = {row.number: day[0] for row in visits.rows if (day := self._day_of(row, dated.get(row.number)))}
        dates, position = sorted(set(days.values())), visits.positions.get("date", visits.positions.get("earliest"))
        is_all_dated = bool(dates) and len(days) == len(visits.rows)
        if self.date is None and is_all_dated:
            self.date = self._origin = dates[0]
            self.weekday = self._first_weekday = self.date.weekday()
            if (dates[-1] - dates[0]).days in self.numbers:
                visits.findings.assume(f"The week starts on {self.named(0)}, its first visit's date.")
            else:
                question = f"the visits run from {dates[0]} to {dates[-1]}. Give the week's first date in the settings"
                starts = {"it starts with them": str(dates[0]), "it is always the coming week": "next Monday"}
                visits.ask(position, question, *(Reading(why, {"date": date}) for why, date in starts.items()))
        if dates:
            self.is_known(visits, position, dated.values())
        numbers = {number: (date - (self.date or dates[0])).days for number, date in days.items()}
        if is_all_dated and not any(number in self.numbers for number in numbers.values()):
            visits.findings.errors.append(
                f"{visits.sheet.label}: the week starts on {self.date}, but the visits are on {some(map(str, dates))}; "
                "make them agree"
            )
        elif others := sum(number not in self.numbers for number in numbers.values()):
            visits.findings.assume(
                f"{visits.sheet.label}: rows with the dates of other weeks are passed over: {others}."
            )
        return numbers

    def _ask_for_date(self, table: Table, position: int | None) -> None:
        if not self._is_asked:
            table.ask(
                position,
                "this depends on the week that is planned, which is not known. Give its first date in the settings",
                Reading("it is always the coming week", {"date": "next Monday"}),
                Reading("it always starts on the next day", {"date": "tomorrow"}),
            )
        self._is_asked = True

    def checked(self, row: Row, column: str, found: Recurrence) -> Recurrence:
        """If it can be placed in this week."""
        dates = [text for text in (found.first, found.last) if text]
        holder = next(filter(row.has, ("first_date", "last_date")), column)
        if dates and not self.is_known(row.table, row.table.positions[holder], dates):
            return found._replace(step=None, first=None, last=None)
        if found.first and found.last and self.days_on(found.last) < self.days_on(found.first):
            raise BadCell("has a last date before its first; mend one of them")
        if found.step is None:
            return found
        if found.first is None:
            raise BadCell("does not say which weeks; give a first_date, or add a date as in: from 2026-03-10")
        ahead = [(day - self.weekday_of(self.number_of(found.first))) % WEEK for day in found.weekdays]
        if ahead != sorted(ahead) and len(ahead) < WEEK and not found.is_chosen and not found.step % WEEK:
            first = WEEKDAYS[found.weekdays[0]].title()
            raise BadCell(f"counts from a date that falls among its days; give the date of its first {first}")
        return found

    def falls_on(self, found: Recurrence, number: int) -> bool:
        """Turns count from the first date. Numbers of weeks would go wrong in a year that has 53."""
        since = number - self.number_of(found.first) if found.first else 0
        is_over = found.last is not None and number > self.number_of(found.last)
        if since < 0 or is_over or (found.weekdays and self.weekday_of(number) not in found.weekdays):
            return False
        if found.step is None:
            return True
        if found.is_chosen:  # It is due in the week in which its turn begins, so that two weeks never share one.
            return any((since - number % WEEK + day) % found.step == 0 for day in range(WEEK))
        return since % found.step < (WEEK if found.weekdays and not found.step % WEEK else 1)

    def fixed_days(self, row: Row, column: str, cell: Cell) -> Recurrence:
        found = recurrence(cell)
        if found.is_chosen or not (found.weekdays or found.first):
            raise BadCell("does not say which days; name them, as in Mon-Fri. To limit their number, give max_days")
        return self.checked(row, column, found)

    def todays(self, table: Table) -> list[Row]:
        """A night shift belongs to the day on which it begins. A row with a date replaces those for the weekday."""
        texts = {row.number: text for row in table.rows if (text := date_text(row))}
        dated = {number: text for number, text in texts.items() if self._possible(text, None)}
        position = table.positions.get("date", table.positions.get("shift_start"))
        if dated and not self.is_known(table, position, dated.values()):
            return [row for row in table.rows if row.number not in dated]
        is_stale = not any(self.number_of(text) in self.numbers for text in dated.values())
        if dated and len(dated) == len(table.rows) and is_stale:
            table.findings.errors.append(
                f"{table.sheet.label}: no row is for the week that is planned; export it again"
            )
        key = "id" if "id" in table.columns else "worker"
        own = {row.number: row for row in table.rows if row.number in dated and not self.days_on(dated[row.number])}
        replaced = {row.cell(key) for row in own.values()}
        for row in table.rows:
            if row.number in dated:
                continue
            found = row.get("date", lambda cell: self.fixed_days(row, "date", cell))  # noqa: B023
            if found is None or self.falls_on(found, self.number):
                if row.cell(key) in replaced:
                    row.assume(key, f"on {self.named(self.number)}, the row with that date replaces this one.")
                else:
                    own[row.number] = row
        return [row for _, row in sorted(own.items())]

    def first_on(self, cell: Cell) -> int | None:
        """The number of the one weekday that a cell names."""
        found = read_or(cell, recurrence, Recurrence())
        is_one_day = len(found.weekdays) == 1 and found == Recurrence(found.weekdays)
        return (found.weekdays[0] - self._first_weekday) % WEEK if is_one_day else None
