"""What is asked of each worker and each client over the whole week."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

from wsrp_framework import Client, Person
from wsrp_framework.toolkit import some
from wsrp_plugins.planner.spreadsheet.cells import names, numbers, times, units
from wsrp_plugins.planner.spreadsheet.cells.date_text import possible_dates
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading
from wsrp_plugins.planner.spreadsheet.cells.names import Vocabulary
from wsrp_plugins.planner.spreadsheet.cells.recurrence import WEEK
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, Padded, is_readable, read_or, stated
from wsrp_plugins.planner.spreadsheet.cells.times import DAY, NOON
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.tables import contracts, value_doubts
from wsrp_plugins.planner.spreadsheet.tables.workers import Attendance
from wsrp_plugins.planner.spreadsheet.week.days import WeekDays

Item = TypeVar("Item")

FIRST_DAY = "first day"  # In `last_end`, for a week with no date.
WEEKLY = ("max_per_week", "min_per_week", "max_days", "min_rest", "last_end")
# Under a heading that names no unit, numbers up to these are hours.
_MOST_HOURS = {"max_minutes": 24, "min_minutes": 24, "max_per_week": 168, "min_per_week": 168, "min_rest": 72}
_LONGEST_DAY = {"max_per_week": DAY, "min_per_week": 14 * 60}
_FEWEST_MINUTES = 60


def settle_units(workers: Table) -> None:
    """People give limits and rests in hours, and seldom say so."""
    for column in _MOST_HOURS.keys() & workers.positions.keys():
        position, heading = workers.positions[column], workers.heading(column)
        bare = [numbers.number(cell) for cell in workers.header.filled(position) if is_readable(cell, numbers.number)]
        if (
            any(bare)
            and max(bare) <= _MOST_HOURS[column]
            and not units.names_a_unit(re.sub(r"(?i)^min(?![a-z])", "", heading), units.TIME)
        ):
            workers.scales[column] = units.Scale(Fraction(60))
            workers.findings.assume(f"{workers.sheet.label}: {heading!r} is read as hours.")


def question_periods(workers: Table, rows: Sequence[Row], unclear: Iterable[int]) -> None:
    """A limit whose heading names no period is the week's, unless every one would also do for a day."""
    for position in unclear:
        column = workers.header.field_at(position) or ""
        given = {row.number: minutes for row in rows if (minutes := _hours(row, column))}
        is_said = any(contracts.is_per_week(row.cell(column)) for row in rows)
        if given and max(given.values()) <= _LONGEST_DAY[column] and not is_said:
            workers.ask(
                position,
                "this may be for each day or for the week. Put 'per day' or 'per week' in the heading",
                Reading("it is for each day", workers.entry(position, field=f"{column[:3]}_minutes")),
                Reading("it is for the week", workers.entry(position, field=column)),
                rows=list(given)[:1],
            )
        elif given:
            workers.findings.assume(f"{workers.sheet.label}: {workers.heading(column)!r} is read as the week's.")


def people(
    rows: Sequence[Row], attendance: Mapping[str, Sequence[Attendance]], days: WeekDays, min_rest: float | None
) -> Iterator[tuple[Person, Row]]:
    """Any of a worker's rows may hold a rule. `attendance` has their days, and `min_rest` is that of the settings."""
    own: dict[str, list[Row]] = {}
    for row in rows:
        own.setdefault(row.text("id") or "", []).append(row)
    lessened = []
    for name, held in own.items():
        fields: dict[str, Any] = stated(
            max_minutes=_one(held, "max_per_week", _hours),
            max_days=_one(held, "max_days", lambda row, column: row.get(column, _day_count)),
            min_rest=_one(held, "min_rest", _hours),
            last_end=_one(held, "last_end", lambda row, column: row.get(column, partial(_last_end, row, days))),
        )
        rostered = [day for day in attendance.get(name, ()) if day.is_rostered]
        owed = _one(held, "min_per_week", _hours)
        if owed and (present := sum(day.share for day in rostered)) < len(rostered):
            owed = float(round(owed * present / len(rostered)))
            lessened.append(f"{name} {owed / 60:.3g} h")
        if owed is None:
            owed = sum(sorted((day.owed * day.share for day in rostered), reverse=True)[: fields.get("max_days")])
        yield Person(id=name, min_minutes=float(owed), **{**stated(min_rest=min_rest), **fields}), held[0]
    if lessened:
        table = rows[0].table
        table.findings.assume(f"{table.sheet.label}: leave lessens this week's contract to: {some(lessened, 20)}.")


def _one(rows: Sequence[Row], column: str, read: Callable[[Row, str], Item | None]) -> Item | None:
    given = [(row, value) for row in rows if (value := read(row, column)) is not None]
    for row, value in given[1:]:
        if value != given[0][1]:
            first = given[0][0]
            where = f"row {first.number}" + f" of {first.table.sheet.label}" * (
                first.table.sheet is not row.table.sheet
            )
            row.add_fault(column, f"differs from {where}, but holds for the whole week; make them agree")
    return given[0][1] if given else None


def _hours(row: Row, column: str) -> float | None:
    if column != "min_per_week" and numbers.simplified(row.cell(column)) in (names.NOTHING, "no limit", "unlimited"):
        return None
    minutes = row.get(column, partial(contracts.read_minutes, row=row, column=column))
    if minutes and 0 < minutes < _FEWEST_MINUTES:
        value_doubts.question_unit(row, column, minutes, "hours")
    return minutes


def _day_count(cell: Cell) -> int:
    return numbers.whole(re.sub(r" ?days?(?: (?:a|per) week)?$", "", numbers.simplified(cell)))


def _last_end(row: Row, days: WeekDays, cell: Cell) -> float:
    """From a date and a time; or a weekday and a time, which is the last such before the week gets under way."""
    cell = cell.shown if isinstance(cell, Padded) else cell
    if serial := re.fullmatch(r"([4-6]\d{4})[.,](\d+)", str(cell)):  # A cell that has lost its format.
        cell = f"{serial[1]} {times.exact_clock(round(float(f'0.{serial[2]}') * DAY))}"
    if (minute := read_or(cell, times.time_of_day, None)) is not None:
        if 0 <= minute <= NOON:
            raise BadCell("could be on the week's first day or before it; put the date or the weekday in front")
        return minute if minute < 0 else minute - DAY
    found = re.fullmatch(r"(.+?)(?:,? +|t)(\d+[:h]\d\d.*|\d\d?(?:\.\d\d)? ?[ap]\.?m\.?)", numbers.simplified(cell))
    if found and found[1] == FIRST_DAY:
        return times.time_of_day(found[2])
    if found and possible_dates(found[1]):
        is_known = days.is_known(row.table, row.table.positions["last_end"], [found[1]])
        if (number := days.number_of(found[1]) if is_known else -1) > 0:
            raise BadCell(f"is after the week has begun, on {days.date}; mend it, or empty the cell")
        return DAY * number + times.time_of_day(found[2])
    if found and (weekday := days.first_on(found[1])) is not None:
        minute = times.time_of_day(found[2])
        return minute + DAY * (weekday - WEEK * (weekday > 0 or minute > NOON))
    raise BadCell("is not a day and a time; write it like 2026-03-08 22:00 or Sun 22:00")


def clients(
    rows: Mapping[str, Sequence[Row]],
    visited: Iterable[str | None],
    called_on: Iterable[str | None],
    workers: Vocabulary,
) -> Iterator[tuple[Client, Row]]:
    """Those who are `visited` this week and have a rule; and those whom no row `called_on`, for that to be noted."""

    def known(row: Row, column: str) -> tuple[str, ...] | None:
        return row.get(column, lambda cell: tuple(map(workers.meant, names.names(cell, workers.knows))))

    this_week, ever = set(visited), set(called_on)
    for name, held in rows.items():
        most = _one(held, "max_workers", lambda row, column: row.get(column, numbers.team_size))
        client = Client(id=name, max_workers=most, known_workers=_one(held, "known_workers", known))
        if name not in ever or (name in this_week and client != Client(id=name)):
            yield client, next((row for row in held if row.has("max_workers") or row.has("known_workers")), held[0])
