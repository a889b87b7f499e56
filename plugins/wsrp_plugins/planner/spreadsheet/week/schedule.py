"""The days on which each row of `visits` may be made, and what is asked of them together."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from wsrp_framework import Series, Visit
from wsrp_plugins.planner.spreadsheet.cells import names, numbers, times, units
from wsrp_plugins.planner.spreadsheet.cells.answers import AUTO
from wsrp_plugins.planner.spreadsheet.cells.date_text import possible_dates, weekdays
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading
from wsrp_plugins.planner.spreadsheet.cells.recurrence import EVERY_DAY, WEEK, Recurrence, patterns, recurrence
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, Settled, Timed, heading_key, is_readable, stated
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.tables import statuses
from wsrp_plugins.planner.spreadsheet.tables.day_choice import date_text
from wsrp_plugins.planner.spreadsheet.week.days import WeekDays
from wsrp_plugins.planner.spreadsheet.week.headings import DayColumn

STARTS = ("earliest", "usual_time", "windows")
_SAYING_WHEN = ("date", "days", "frequency", "times_a_week", "patterns")
_ONCE = re.compile(r"once|one.?off|ad.?hoc|single|none|no|1")
_SMALL_HOURS = (60, 6 * 60)


class Mark(NamedTuple):
    """What a weekday's column says of a visit that is due. A tick leaves both as the row has them."""

    start: float | None = None
    duration: float | None = None


class Schedule:
    def __init__(self, table: Table, columns: Sequence[DayColumn], days: WeekDays) -> None:
        self._table, self._columns, self._days = table, columns, days
        self._says_when = bool(columns) or not table.positions.keys().isdisjoint(_SAYING_WHEN)
        self._place_dates()
        texts = {row.number: text for row in table.rows if (text := date_text(row)) and possible_dates(text)}
        self.dated = days.settle(table, texts)
        self._check_columns()
        self._marks = {row.number: self._read_marks(row) for row in table.rows if row.number not in self.dated}
        self._repeats = {row.number: self._read(row) for row in table.rows if row.number not in self.dated}
        self.rows = [row for row in table.rows if row.number in self.dated or self._repeats[row.number] is not None]
        for row in table.rows:
            if row.number in self.dated:
                self._check_dated(row, texts[row.number])
        if table.rows and not self._says_when and not self.dated:
            table.findings.notes.append(f"{table.sheet.label}: there is no column 'days', so every visit is daily.")
        spare = max([len(table.header.cells), *(len(row.cells) for row in table.rows)])
        for position, name in enumerate(("earliest", "duration") if columns else (), spare):
            table.positions.setdefault(name, position)  # Where each day's copy of a row takes that day's time.
            table.scales.setdefault(name, units.AS_IS)

    def _place_dates(self) -> None:
        """`Day` may hold dates. `Start date` is when one visit starts, or when a series does."""
        table, positions = self._table, self._table.positions
        if "date" not in positions and any(possible_dates(row.cell("days")) for row in table.rows):
            positions["date"] = positions.pop("days")
        is_open = "date" in positions and table.header.answer(positions["date"]).field == AUTO
        if not is_open or "first_date" in positions or not heading_key(table.heading("date")).startswith("start"):
            return
        told = [(row, name) for row in table.rows for name in _SAYING_WHEN[1:] if row.has(name) and row.has("date")]
        if self._columns or not all(_is_its_weekday(row.cell(name), row.cell("date")) for row, name in told):
            positions["first_date"] = positions.pop("date")
        elif told:
            table.ask(
                positions["date"],
                "this may be the date of one visit, or the first of a weekly one. Head it 'date' or 'first_date'",
                Reading("each row is one visit", table.entry(positions["date"], field="date")),
                Reading("each row repeats from then", table.entry(positions["date"], field="first_date")),
            )

    def _check_columns(self) -> None:
        table, days = self._table, self._days
        dated = [column for column in self._columns if possible_dates(column.day)]
        is_known = dated and days.is_known(table, table.positions[dated[0].name], [column.day for column in dated])
        if is_known and not any(days.number_of(column.day) in days.numbers for column in dated):
            table.add_fault("there are columns for other dates, but none for the week that is planned; add them")

    def _check_dated(self, row: Row, text: str) -> None:
        """Nothing else in the row may say that it repeats."""
        number, days = self.dated[row.number], self._days
        wrong = [
            name
            for name in filter(row.has, _SAYING_WHEN[1:])
            if not (_ONCE.fullmatch(numbers.simplified(row.cell(name))) or _is_its_weekday(row.cell(name), text))
        ]
        marks = self._read_marks(row)
        wrong += [one.name for one in self._columns if one.day in marks and not _is_its_weekday(one.day, text)]
        if (
            days.date
            and possible_dates(last := row.cell("last_date"))
            and days.number_of(last) > max(number, days.number_of(text)) + 1
        ):
            wrong.append("last_date")
        for name in wrong[:1]:
            advice = "For a visit that repeats, put the date under 'first_date', and give its days"
            row.add_fault(name, f"{str(row.cell(name))!r} does not fit the row's date, {text}. {advice}")

    def _read_marks(self, row: Row) -> dict[str, Mark]:
        marks = {column.day: row.get(column.name, partial(_mark, row, column)) for column in self._columns}
        return {day: mark for day, mark in marks.items() if mark is not None}

    def _read(self, row: Row) -> Recurrence | None:
        """None for a row that is never due."""
        parts: dict[str, Callable[[Cell], Recurrence]] = {
            "first_date": lambda cell: Recurrence(first=_date(cell)),
            "last_date": lambda cell: Recurrence(last=_date(cell)),
            **dict.fromkeys(("date", "days", "frequency"), recurrence),
            "times_a_week": _times,
            "patterns": patterns,
        }
        marks = self._marks[row.number]
        has_dates = not all(map(weekdays, marks))
        found = Recurrence(() if has_dates else tuple(day for text in marks for day in sorted(weekdays(text))))
        for name, parse in parts.items():
            found = row.get(name, lambda cell: found.joined(parse(cell))) or found  # noqa: B023
        given = [name for name in _SAYING_WHEN if row.has(name)]
        if row.failed:
            return None
        if self._says_when and not (marks or given):
            self._without_days(row)
            return None
        if found.patterns and found.times not in (None, len(found.patterns[0])):
            row.add_fault(given[-1], f"its patterns have {len(found.patterns[0])} days each, not {found.times}")
        elif found.patterns:
            found = found._replace(times=None, weekdays=found.weekdays or tuple({*sum(found.patterns, ())}))
        elif found.is_weekly and not (found.weekdays or found.times or found.step or marks):
            found = found._replace(times=1)
        if given and not marks and found._replace(first=None, last=None) == Recurrence():
            row.add_fault(given[0], "does not say which days; write it like Mon-Fri or daily")
        column = next(filter(row.has, ("frequency", *given, "first_date", "last_date")), None)
        return row.get(column, lambda _: self._days.checked(row, column, found)) if column else found

    def _without_days(self, row: Row) -> None:
        if statuses.is_left_out(row, statuses.CARE):
            return
        if any(row.cell(column.name) != "" for column in self._columns):
            row.note(self._columns[0].name, "this visit is due on no day, so it is not planned.")
        elif self._columns:
            row.add_fault(self._columns[0].name, "no day is ticked; tick one, or give the status cancelled")
        else:
            column = next(filter(self._table.positions.__contains__, ("days", *_SAYING_WHEN)))
            error = "is empty; give this visit's days, such as daily, or its date"
            row.doubt(column, error, {"an empty cell means daily": "daily"}, error=f"{row.address(column)}: {error}")
            row.add_fault(column, error)

    def is_due(self, row: Row, number: int) -> bool:
        if row.number in self.dated:
            return self.dated[row.number] == number
        found = self._repeats[row.number]
        is_marked = not self._marks[row.number] or self._mark_on(row, number) is not None
        return found is not None and is_marked and self._days.falls_on(found, number)

    def _mark_on(self, row: Row, number: int) -> Mark | None:
        days = self._days
        for text, mark in self._marks.get(row.number, {}).items():
            if days.number_of(text) == number if possible_dates(text) else days.weekday_of(number) in weekdays(text):
                return mark
        return None

    def copied(self, row: Row, number: int | None = None) -> Row:
        """The row as a day's reader needs it. With no day, it has the time that it has most often."""
        own, positions = replace(row), self._table.positions
        if row.number not in self.dated and "date" in positions:
            own.put(positions["date"], "")
        marks = list(self._marks.get(row.number, {}).values())
        mark = (max(marks, key=marks.count, default=None) if number is None else self._mark_on(row, number)) or Mark()
        if mark.start is not None and not any(map(row.has, STARTS)):
            own.put(positions["earliest"], Settled(times.exact_clock(mark.start)))
            if not row.has("duration") and mark.duration is not None:
                own.put(positions["duration"], Settled(f"{numbers.written(mark.duration)} min"))
        for name, others in (("earliest", STARTS), ("duration", ("duration", "end"))) if self._columns else ():
            if not any(map(own.has, others)):
                blamed = next(filter(row.has, (column.name for column in self._columns)), self._columns[0].name)
                row.add_fault(blamed, f"this visit has no {name}; give it in a column, or write a day like 08:00-08:45")
                own.failed.add(name)
        return own

    def timed(self, visit: Visit, row: Row, number: int) -> Visit:
        """With the time that the weekday's column has in place of the row's own."""
        mark = self._mark_on(row, number) or Mark()
        if mark.start is not None:
            visit = retimed(visit, mark.start + times.DAY * (mark.start < self._days.starts))
        return visit if mark.duration is None else replace(visit, duration=mark.duration)

    def rule(self, row: Row) -> Series:
        """What the row asks of its days together."""
        found = self._repeats.get(row.number) or Recurrence()
        first = self._days.weekday_of(0)
        return Series(
            id="",
            times=found.times,
            patterns=tuple(tuple((day - first) % WEEK for day in pattern) for pattern in found.patterns),
            **stated(min_days_apart=row.get("min_days_apart", _days_apart), max_spread=row.minutes_in("max_spread")),
        )

    def weekdays_of(self, row: Row) -> Iterator[int]:
        """Those that it has in a whole week, whatever its dates."""
        if found := self._repeats.get(row.number):
            yield from found.weekdays or EVERY_DAY


def retimed(visit: Visit, start: float) -> Visit:
    """Its leeway around a usual time moves with it. Any other window gives way to the exact time."""
    usual = visit.preferred_start
    if start == (visit.earliest if usual is None else usual):
        return visit
    if usual is None or visit.windows:
        return replace(
            visit, earliest=start, latest=start, windows=(), preferred_start=None if usual is None else start
        )
    earliest = max(visit.earliest + start - usual, min(start, 0))
    return replace(visit, earliest=earliest, latest=visit.latest + start - usual, preferred_start=start)


def clear_time(cell: Cell) -> float:
    minute = times.time_of_day(cell)
    is_bare = re.fullmatch(r"\d:\d\d(?::00)?", str(cell)) or isinstance(cell, Timed)
    if is_bare and _SMALL_HOURS[0] <= minute < _SMALL_HOURS[1]:
        early, late = (times.exact_clock(minute + half) for half in (0, times.NOON))
        meant = {"it is in the afternoon": late, "it is in the early morning": early}
        raise BadCell(f"would be in the early morning; write {late} or {early} am", meant)
    return minute


def _mark(row: Row, column: DayColumn, cell: Cell) -> Mark | None:
    def ask(question: str, texts: dict[str, str]) -> None:
        raise BadCell(question, texts)

    if numbers.simplified(cell) in ("off", names.NOTHING):
        return None
    if is_readable(cell, numbers.flag):
        return Mark() if numbers.flag(cell) else None
    if row.has(column.end) or times.looks_like_spans(cell):
        text = f"{cell}-{row.cell(column.end)}" if row.has(column.end) else cell
        (start, end), *others = times.spans(text, ask=ask)  # type: ignore[arg-type]
        if others:
            raise BadCell("has several visits in one day; give each a row")
        if not any(map(row.has, STARTS)) and row.minutes_in("duration") not in (None, end - start):
            raise BadCell("is not as long as the row's duration; give only the start here, or empty the duration")
        return Mark(start, end - start)
    if not is_readable(cell, times.time_of_day):
        meant = {"the visit is due": "yes", "it is not": "no"}
        raise BadCell("is not a tick or a time; write yes, or the start like 08:30, or leave it empty", meant)
    return Mark(clear_time(cell))


def _date(cell: Cell) -> str:
    if not possible_dates(cell):
        raise BadCell("is not a date, with its year; write it like 2026-03-09")
    return numbers.simplified(cell)


def _times(cell: Cell) -> Recurrence:
    return recurrence(f"{numbers.whole(cell)}x a week" if is_readable(cell, numbers.number) else cell)


def _days_apart(cell: Cell) -> int:
    return numbers.whole(re.sub(r" ?days?$", "", numbers.simplified(cell)))


def _is_its_weekday(cell: Cell, date: Cell) -> bool:
    return any(weekdays(cell) == {one.weekday()} for one in possible_dates(date))
