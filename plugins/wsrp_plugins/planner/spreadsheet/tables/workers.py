"""From the rows of `workers` to workers."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from wsrp_framework import Visit, Worker
from wsrp_framework.toolkit import some
from wsrp_plugins.planner.spreadsheet.cells import names, numbers
from wsrp_plugins.planner.spreadsheet.cells.names import Vocabulary
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, stated
from wsrp_plugins.planner.spreadsheet.layout.modes import Modes
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.tables import attributes, contracts, levels, shift_times, shifts, statuses
from wsrp_plugins.planner.spreadsheet.tables.dates import Calendar
from wsrp_plugins.planner.spreadsheet.tables.extras import Extras
from wsrp_plugins.planner.spreadsheet.tables.locations import Locations
from wsrp_plugins.planner.spreadsheet.tables.settings import Settings
from wsrp_plugins.planner.spreadsheet.tables.side_tables import SideTables


class Attendance(NamedTuple):
    """What a day adds to a worker's week."""

    is_rostered: bool  # It is one of their working days, even if they are on leave.
    share: float  # Of the shift, after absences.
    owed: float  # By a contract for each day.


class WorkerReader:
    """Once it is made, the table has one row for each worker, and `modes` knows those in use."""

    def __init__(
        self,
        table: Table,
        settings: Settings,
        calendar: Calendar,
        modes: Modes,
        sides: SideTables,
        resting: Collection[int] = (),
    ) -> None:
        """`resting` are the rows of those who only work on other days."""
        self._table, self._calendar, self._sides, self._resting = table, calendar, sides, resting
        self._shifts = shifts.read_shifts(table, calendar)
        if sides.shifts is not None:
            self._shifts = [sides.shifts.get(row.text("id") or "", ()) for row in table.rows]
        self._contracts = contracts.daily_minutes(table, self._shifts, settings.values.get("days_per_week"))
        self._modes = {row.number: row.get("transport", modes.named) for row in table.rows}
        self._left_out = {
            row.number: row.text("id")
            for row, spans in zip(table.rows, self._shifts, strict=True)
            if statuses.is_left_out(row, statuses.WORK)
            or (spans != () and sides.present(row.text("id") or "", spans) == ())
        }
        self.extras = Extras(table) if settings.format.has_rules else None
        self.ids = Vocabulary(text for row in table.rows if (text := row.text("id")) is not None)
        if self._left_out and not settings.format.is_week:
            listed = some(map(repr, self._left_out.values()), 20)
            table.findings.notes.append(f"{table.sheet.label}: left out, and so off today: {listed}.")

    def read(self, locations: Locations, visits: Sequence[Visit]) -> list[Worker]:
        areas = Vocabulary(visit.area for visit in visits if visit.area is not None)
        rows = zip(self._table.rows, self._shifts, self._contracts, strict=True)
        return [self._worker(row, spans, owed, locations, areas) for row, spans, owed in rows]

    def attendance(self) -> Iterator[Attendance]:
        for row, spans, owed in zip(self._table.rows, self._shifts, self._contracts, strict=True):
            name, is_left_out = row.text("id") or "", row.number in self._left_out
            is_on_leave = shifts.is_on_leave(row) or name in self._sides.on_leave
            is_gone = row.is_out and row.number not in self._resting
            share = 0.0 if is_left_out or spans == () else 1.0
            if share and spans and (whole := _minutes(spans)):
                share = _minutes(self._sides.present(name, spans) or ()) / whole
            yield Attendance(spans != () or is_gone or (is_on_leave and not row.is_out), share, owed)

    def unpinned(self, visit: Visit, row: Row) -> Visit:
        """A pin must not stand in the way of leaving a worker out."""
        gone = [name for name in visit.pinned_workers if name in self._left_out.values()]
        if not gone:
            return visit
        row.note("pinned_workers", f"{gone[0]!r} is left out today, so that pin is dropped.")
        return replace(visit, pinned_workers=tuple(name for name in visit.pinned_workers if name not in gone))

    def _worker(
        self, row: Row, spans: shifts.Spans | None, owed: float, locations: Locations, areas: Vocabulary
    ) -> Worker:
        # One who is left out stays in the day, as off, so that a roster that names them can still be read.
        is_left_out = row.number in self._left_out
        is_on_leave = is_left_out or (spans == () and numbers.simplified(row.cell("available")) != names.NOTHING)
        name = row.text("id") or ""
        skills = (*(row.get("skills", names.names) or ()), *levels.in_columns(row), *self._sides.skills.get(name, ()))
        return Worker(
            id=name,
            skills=skills,
            attributes=attributes.of_worker(row),
            start=locations.read(row, "start"),
            end=locations.read(row, "end"),
            available=() if is_left_out else self._sides.present(name, spans),
            areas=row.get("areas", lambda cell: _areas(cell, areas), literal=True),
            mode=self._modes[row.number],
            latest_return=shift_times.latest_return(row, self._calendar, spans),
            breaks=shift_times.breaks(row, spans),
            min_minutes=0.0 if is_on_leave else owed,
            heading_to=row.text("heading_to"),
            extra=self.extras.of(row) if self.extras else {},
            **stated(
                max_minutes=row.minutes_in("max_minutes"),
                hourly_rate=row.amount_in("hourly_rate"),
                earliest_departure=self._calendar.time(row, "earliest_departure"),
            ),
        )


def _minutes(spans: shifts.Spans) -> float:
    return sum(closes - opens for opens, closes in spans)


def _areas(cell: Cell, known: Vocabulary) -> dict[str, float] | None:
    """An empty cell means no limit, the very opposite of `none`."""
    word = str(cell).casefold()
    if word in names.BLANKS:
        raise BadCell(
            "could mean no limit or nothing at all; empty the cell, or write none",
            {"it means everywhere": "all", "it means nowhere": "none"},
        )
    return None if word in names.EVERYTHING else names.likings(cell, known.knows)
