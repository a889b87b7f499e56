"""Which day is planned, when a file holds several: the rows and the weekday columns that belong to it."""

import datetime as dt
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from wsrp_framework.toolkit import some
from wsrp_plugins.planner.spreadsheet.cells import times
from wsrp_plugins.planner.spreadsheet.cells.date_text import WEEKDAYS, possible_dates, weekdays
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading
from wsrp_plugins.planner.spreadsheet.cells.numbers import simplified
from wsrp_plugins.planner.spreadsheet.cells.recurrence import recurrence
from wsrp_plugins.planner.spreadsheet.cells.sheet import Cell, read_or
from wsrp_plugins.planner.spreadsheet.cells.times import DAY, split_date, split_zone
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.layout.week_columns import AS_A_WEEK, HOW_TO_ASK
from wsrp_plugins.planner.spreadsheet.mapping import ALL_DATES, DAY_FIRST, MONTH_FIRST, DayMapping
from wsrp_plugins.planner.spreadsheet.tables.settings import Settings

_STARTS = ("earliest", "usual_time", "shift_start")
WHOLE_WEEK = Reading("a whole week is planned", AS_A_WEEK)
_NIGHT_ENDS = 6 * 60  # If the last date has only visits before this, they are the night of the date before.
_NEAR = 62  # Days. Of two orders of day and month, only one keeps an export's dates this close.


def date_text(row: Row) -> str | None:
    """That of a row's start, or else of its `date` column."""
    column = row.cell("date") if row.has("date") else ""
    return split_date(row.cell(start_column(row)))[0] or split_date(column)[0] or simplified(column) or None


def start_column(row: Row) -> str:
    return next(filter(row.has, _STARTS), _STARTS[0])


class DayChoice:
    is_of_a_week = False

    def __init__(self, settings: Settings, mapping: DayMapping) -> None:
        self._settings, self._mapping = settings, mapping
        self._orders = [True, False] if mapping.day_first is None else [mapping.day_first]  # Whether the day is first.
        self._possible = cache(possible_dates)
        self.starts = mapping.day_starts or 0.0
        self.date: dt.date | None = settings.values.get("date") or mapping.date
        if mapping.date and mapping.date != self.date:
            settings.rows["date"].add_fault("value", f"is {self.date}, but the mapping says {mapping.date}; keep one")
        self.weekday = self.date.weekday() if self.date else None
        self._origin = self.date  # The date that times count from. It is set even if day and month may be swapped.
        self._is_asked = False

    def date_of(self, text: Cell) -> dt.date | None:
        return next((date for order in self._orders for date in self._possible(text, order)), None)

    def days_on(self, text: Cell | None) -> int:
        """How long after the planned day this date is."""
        date = None if text is None else self.date_of(text)
        return (date - self._origin).days if date and self._origin else 0

    def zone(self) -> int | None:
        """Minutes ahead of UTC at noon on the day, if the settings name a zone."""
        if self._origin is None:
            return 0 if self._settings.values.get("timezone") == "UTC" else None
        return self._zone_on(self._origin)

    def needs_date(self, table: Table) -> bool:
        """Whether there is a zone that cannot be applied for want of a date. If so, the user is asked for one."""
        if "timezone" not in self._settings.values or self._origin is not None:
            return False
        self._ask_for_date(table, None)
        return True

    def _zone_on(self, date: dt.date) -> int | None:
        try:
            ahead = dt.datetime.combine(date, dt.time(12), ZoneInfo(self._settings.values["timezone"])).utcoffset()
        except (KeyError, ValueError, OSError, ZoneInfoNotFoundError):
            return None  # There is none, or the model refuses it.
        return None if ahead is None else ahead // dt.timedelta(minutes=1)

    def pick(self, visits: Table) -> None:
        """Settle the day, and drop the visits of other days."""
        self._is_asked = not visits.is_usable  # Its dates may well name the day, once they can be read.
        texts = {row.number: text for row in visits.rows if (text := date_text(row))}
        self._narrow(set(texts.values()), self.date)
        dated = {row.number: day for row in visits.rows if (day := self._day_of(row, texts.get(row.number)))}
        if dated:
            self._pick_date(visits, dated)
        if labels := {number: text for number, text in texts.items() if number not in dated}:
            self._pick_label(visits, labels)

    def _narrow(self, texts: Iterable[Cell], wanted: dt.date | None = None) -> None:
        """Keep the orders of day and month that read all these dates, keep them close, and find the wanted one."""
        known = [text for text in texts if self._possible(text, None)]
        read = {order: [date for text in known for date in self._possible(text, order)] for order in self._orders}
        for is_met in (
            lambda dates: len(dates) == len(known),
            lambda dates: wanted and len(dates) > 2 and (max(dates) - min(dates)).days < _NEAR,
            lambda dates: wanted in dates,
            lambda dates: self._origin is None and len(dates) > 1 and (max(dates) - min(dates)).days < len(dates) + 7,
        ):
            self._orders = [order for order in self._orders if is_met(read[order])] or self._orders

    def _day_of(self, row: Row, text: str | None) -> tuple[dt.date, float] | None:
        """The day that a dated row belongs to, and the minute of it at which the row starts."""
        if text is None or (date := self.date_of(text)) is None:
            return None
        local, zone = split_zone(row.cell(start_column(row)))
        time = split_date(local)[1]
        if not 0 <= (minute := read_or(time, times.time_of_day, -1.0)) < DAY:
            return date, times.NOON
        if zone is not None and (own := self._zone_on(date)) is not None:
            minute += own - zone
        days = (minute - self.starts) // DAY if dt.MINYEAR < date.year < dt.MAXYEAR else 0
        return date + dt.timedelta(days=days), minute - days * DAY

    def _pick_date(self, visits: Table, dated: dict[int, tuple[dt.date, float]]) -> None:
        dates = sorted({date for date, _ in dated.values()})
        is_night = self._mapping.day_starts is None and _is_one_night(dates, dated.values())
        if (is_night and self.date != dates[1]) or self._mapping.takes_all_dates:
            if dates[1:]:
                visits.findings.assume(f"{visits.sheet.label}: the visits of {dates[0]} to {dates[-1]} are one plan.")
            dates = dates[:1]
        if self.date and self.date not in dates:
            listed = f"is {self.date}, but the visits are on {some(map(str, dates))}; make them agree"
            if "date" in self._settings.rows:
                self._settings.rows["date"].add_fault("value", listed)
            else:
                visits.findings.errors.append(f"{self._mapping.label}: date {listed}")
        elif self.date and dates[1:]:
            self._keep(visits, {number for number, (date, _) in dated.items() if date == self.date}, set(dated))
        elif dates[1:]:
            self._ask_which(visits, dates, dated)
        self._origin = self.date or dates[0]
        if self.date is None and not dates[1:]:
            self._name_the_day(visits, date_text(next(row for row in visits.rows if row.number in dated)) or "")
        self.weekday = self.date.weekday() if self.date else None

    def _name_the_day(self, visits: Table, text: str) -> None:
        dates = sorted({date for order in self._orders for date in self._possible(text, order)})
        if dates[1:]:
            visits.findings.notes.append(
                f"{visits.sheet.label}: the date could be {dates[0]} or {dates[1]}, so the day has none. Give date in "
                "the settings."
            )
        else:
            self.date = self._origin

    def _ask_which(self, visits: Table, dates: Sequence[dt.date], dated: dict[int, tuple[dt.date, float]]) -> None:
        firsts = {date: number for number, (date, _) in reversed(dated.items())}
        listed = some(f"{date} (first in row {firsts[date]})" for date in dates)
        readings = [Reading(f"{date} is to be planned", {"date": str(date)}) for date in dates[:3]]
        visits.ask(
            visits.positions.get("date", visits.positions.get(start_column(visits.rows[0]))),
            f"the visits are on several dates: {listed}. Keep one day in the file, or give date in the settings. "
            f"{HOW_TO_ASK}",
            *readings,
            Reading("it is always the next day", {"date": "tomorrow"}),
            Reading("they are all one plan", {"date": ALL_DATES}),
            WHOLE_WEEK,
            rows=[firsts[dates[1]]],
        )
        self._is_asked = True

    def _pick_label(self, visits: Table, labels: dict[int, str]) -> None:
        """For weekdays, and for dates that cannot be understood."""
        days = {number: weekdays(text) for number, text in labels.items()}
        if self.weekday is not None and all(days.values()):
            self._keep(visits, {number for number in days if self.weekday in days[number]}, set(days))
        elif (
            len(set(labels.values())) > 1
            and not self._mapping.takes_all_dates
            and len({*map(frozenset, days.values())} - {frozenset()}) != 1
        ):
            self._ask_which_label(visits, labels)
        elif all(days.values()) and len(every := set[int]().union(*days.values())) == 1:
            self.weekday = every.pop()

    def _ask_which_label(self, visits: Table, labels: dict[int, str]) -> None:
        position = visits.positions.get("date", visits.positions.get(start_column(visits.rows[0]), 0))
        firsts = {str(row.at(position)): row.number for row in reversed(visits.rows) if row.number in labels}
        texts = sorted(firsts, key=firsts.__getitem__)
        repeats = any((found := read_or(text, recurrence, None)) and len(found.weekdays) != 1 for text in texts)
        visits.ask(
            position,
            f"the visits are on several dates: {some(map(repr, texts))}. Keep one day in the file, or give date in the "
            f"settings and a weekday or a full date here. {HOW_TO_ASK}",
            *[WHOLE_WEEK] * repeats,
            *(Reading(f"{text!r} is to be planned", visits.entry(position, only=[text])) for text in texts[:3]),
            Reading("it is always the next day", {"date": "tomorrow"}),
            Reading("they are all one plan", {"date": ALL_DATES}),
            *[WHOLE_WEEK] * (not repeats),
            rows=[firsts[texts[-1]]],
        )
        self._is_asked = True

    def _keep(self, visits: Table, kept: set[int], dated: set[int]) -> None:
        if kept == dated:
            return
        for row in visits.rows:
            if date_text(row) is None and "date" in visits.positions:
                row.add_fault("date", "is empty, and the file holds several days; give this visit's")
        visits.rows = [row for row in visits.rows if row.number in kept or row.number not in dated]
        day = self.date or WEEKDAYS[self.weekday or 0].title()
        visits.findings.assume(
            f"{visits.sheet.label}: {day} is planned, and not the {len(dated - kept):,} rows of other days. "
            f"{HOW_TO_ASK}, in the file or in a mapping."
        )

    def is_known(self, table: Table, position: int | None, texts: Iterable[Cell]) -> bool:
        """Whether these dates or weekdays can be placed against the planned day. If not, the user is asked."""
        dates = {text for text in texts if self._possible(text, None)}
        self._narrow(dates)
        unclear = [
            text for text in dates if len({*(day for order in self._orders for day in self._possible(text, order))}) > 1
        ]
        if unclear and not self._is_asked:
            table.ask(
                position,
                f"{min(map(str, unclear))!r} may have its day or its month first. Write dates like 2026-03-09",
                Reading("the day is first", {"dates": DAY_FIRST}),
                Reading("the month is first", {"dates": MONTH_FIRST}),
            )
        elif (self._origin if dates else self.weekday) is None:
            self._ask_for_date(table, position)
        else:
            return not unclear
        self._is_asked = True
        return False

    def _ask_for_date(self, table: Table, position: int | None) -> None:
        if not self._is_asked:
            table.ask(
                position,
                "this depends on the day that is planned, which is not known. Give date in the settings",
                Reading("it is always the next day", {"date": "tomorrow"}),
                Reading("it is always the same day", {"date": "today"}),
                WHOLE_WEEK,
            )
        self._is_asked = True

    def todays(self, table: Table) -> list[Row]:
        """The rows of shifts that fall on the day, with those of the night before it."""
        texts = {row.number: text for row in table.rows if (text := date_text(row))}
        has_one_day = len(set(texts.values())) == 1 and self._origin is None and self.weekday is None
        position = table.positions.get("date", table.positions.get("shift_start"))
        if not texts or has_one_day or self._mapping.takes_all_dates:
            return table.rows
        if not self.is_known(table, position, texts.values()):
            return [row for row in table.rows if texts.get(row.number) in (None, *list(texts.values())[:1])]
        rows = [row for row in table.rows if row.number not in texts or self._falls_today(row, texts[row.number])]
        if not rows:
            table.findings.errors.append(f"{table.sheet.label}: no row is for the day that is planned; export it again")
        return rows

    def _falls_today(self, row: Row, text: str) -> bool:
        if self.date_of(text):
            return self.days_on(text) == 0 or (self.days_on(text) == -1 and _ends_at(row) > DAY + self.starts)
        if not (days := weekdays(text)):
            row.add_fault("date", f"{text!r} is not a date, with its year, or a weekday; write it like 2026-03-09")
        return self.weekday in days


def _is_one_night(dates: Sequence[dt.date], starts: Collection[tuple[dt.date, float]]) -> bool:
    """Whether the second of two dates has only the small hours, and the first does not have those too."""
    if len(dates) != 2 or (dates[1] - dates[0]).days != 1:
        return False
    eve, morning = ([minute for own, minute in starts if own == date] for date in dates)
    return max(morning) < min(_NIGHT_ENDS, *eve)


def _ends_at(row: Row) -> float:
    """Roughly: it only tells whether a shift runs into the next day."""
    opens, closes = (times.date_and_time(row.cell(name))[1] for name in ("shift_start", "shift_end"))
    text = row.cell("available") if opens == "" else f"{opens}-{closes}"
    return max((end for _, end in read_or(text, times.spans, ())), default=0)
