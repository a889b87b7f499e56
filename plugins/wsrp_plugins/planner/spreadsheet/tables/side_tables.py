"""Tables with a row for each fact about a worker: a shift, an absence, a skill, or a client who bars them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

from wsrp_framework.toolkit import did_you_mean, some
from wsrp_plugins.planner.spreadsheet.cells import names, times
from wsrp_plugins.planner.spreadsheet.cells.answers import IGNORE, plain
from wsrp_plugins.planner.spreadsheet.cells.date_text import possible_dates, weekdays
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading, merged
from wsrp_plugins.planner.spreadsheet.cells.names import Vocabulary
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, Padded
from wsrp_plugins.planner.spreadsheet.cells.times import DAY
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.opening.sheets import ask_for
from wsrp_plugins.planner.spreadsheet.tables import levels, shifts, statuses
from wsrp_plugins.planner.spreadsheet.tables.dates import Calendar
from wsrp_plugins.planner.spreadsheet.tables.day_choice import DayChoice
from wsrp_plugins.planner.spreadsheet.tables.shifts import Spans

_ALWAYS: Spans = ((0.0, 2.0 * DAY),)  # What an absence is taken out of, for a worker with no shift.
_OPEN, _SAME_DAY = "open", "same day"


class SideTables:
    def __init__(self, tables: Mapping[str, Table], workers: Table, day: DayChoice, calendar: Calendar) -> None:
        self._workers, self._day, self._calendar = workers, day, calendar
        self._ids = [text for row in workers.rows if (text := row.text("id")) is not None]
        self._known = Vocabulary(self._ids)
        self.on_leave: set[str] = set()  # By the table of shifts.
        self.shifts = self._shifts(tables["shifts"]) if "shifts" in tables else None
        self.absences: dict[str, list[times.Span]] = {}
        self.skills: dict[str, list[str]] = {}
        self.bars: dict[str, list[str]] = {}  # By the client's loose name or id.
        if table := tables.get("absences"):
            self._absences(table)
        if table := tables.get("skills"):
            self._skills(table)
        for worker, row in self._by_worker(tables["bars"]) if "bars" in tables else ():
            self.bars.setdefault(names.loose(row.text("client") or ""), []).append(worker)
        for row in workers.rows:
            for client in row.get("barred_clients", names.names) or ():
                self.bars.setdefault(names.loose(client), []).append(row.text("id") or "")

    def present(self, worker: str, spans: Spans | None) -> Spans | None:
        """What is left of a worker's shifts."""
        if worker not in self.absences:
            return spans
        left = list(_ALWAYS if spans is None else spans)
        for start, end in self.absences[worker]:
            parts = (
                part for opens, closes in left for part in ((opens, min(closes, start)), (max(opens, end), closes))
            )
            left = [(opens, closes) for opens, closes in parts if opens < closes]
        is_away_all_day = any(start <= 0 and end >= DAY for start, end in self.absences[worker])
        return () if is_away_all_day else tuple(left)

    def _by_worker(self, table: Table, rows: Sequence[Row] | None = None) -> Iterator[tuple[str, Row]]:
        """Such tables also list people who have left. But a name that is nearly a worker's may be a misspelling."""
        strangers: dict[str, Row] = {}
        found = 0
        for row in table.rows if rows is None else rows:
            if (name := row.get("worker", names.name)) is None or statuses.is_left_out(row, statuses.ENTRY):
                continue
            if self._known.knows(name):
                found += 1
                yield self._known.meant(name), row
            else:
                strangers.setdefault(name, row)
        for name, row in list(strangers.items())[:50]:
            if meant := names.closest(name, self._ids) if not name.isdigit() else None:
                question = f"{name!r} is not in {self._workers.sheet.label}.{did_you_mean(meant)}"
                row.doubt("worker", question, {"it is that worker": meant, "it is someone else": name})
        has_nobody = not any(self._known.knows(str(row.cell("worker"))) for row in table.rows)
        if strangers and not found and self._workers.is_usable and has_nobody:
            table.ask(
                table.positions["worker"],
                f"none of these is in {self._workers.sheet.label}. Name the workers alike in both",
                Reading("this table does not count", table.sheet.entry(table=IGNORE)),
                Reading("they are all other people", table.entry(table.positions["worker"], skip=list(strangers))),
            )
        elif strangers:
            table.findings.notes.append(
                f"{table.sheet.label}: not among the workers, so passed over: {some(map(repr, strangers))}."
            )

    def _shifts(self, table: Table) -> dict[str, Spans | None]:
        own = [self._workers.positions[name] for name in shifts.COLUMNS if name in self._workers.positions]
        if any(row.at(position) != "" for row in self._workers.rows for position in own):
            columns = (self._workers.entry(position, field=IGNORE) for position in own)
            self._workers.ask(
                own[0],
                f"{table.sheet.label} gives shifts too. Keep them in one place",
                Reading("that table counts", merged(columns)),
                Reading("this column counts", table.sheet.entry(table=IGNORE)),
                is_layout=True,
            )
        if table.is_usable and table.positions.keys().isdisjoint(("available", "shift_start")):
            error = table.add_fault("the shifts are missing; add the columns start and end")
            ask_for(table, ["available", "shift_start"], error)
        shifts.check_pairs(table)
        found: dict[str, Spans | None] = {}
        for worker, row in self._by_worker(table, self._day.todays(table)):
            spans = shifts.available(row, self._calendar)
            spans = shifts.if_empty(row) if spans is None else spans
            self.on_leave.update([worker] * shifts.is_on_leave(row))
            earlier = found.get(worker, ())
            found[worker] = None if spans is None or earlier is None else (*earlier, *spans)
        table.findings.assume(f"{table.sheet.label}: a worker with no shift here for the day is off.")
        return found

    def _skills(self, table: Table) -> None:
        dated = [row.cell("expires") for row in table.rows if row.has("expires")]
        is_dated = bool(dated) and self._day.is_known(table, table.positions["expires"], dated)
        for worker, row in self._by_worker(table):
            if is_dated and (row.get("expires", self._days_on) or 0) < 0:
                row.note("expires", f"this has expired, so {worker} does not have the skill.")
                continue
            level = row.text("level")
            listed = (f"{skill} {plain(level)}" if level else skill for skill in row.get("skills", names.names) or ())
            self.skills.setdefault(worker, []).extend((*listed, *levels.in_columns(row)))

    def _days_on(self, cell: Cell) -> int:
        if self._day.date_of(cell) is None:
            raise BadCell("is not a date, with its year; write it like 2026-03-09")
        return self._day.days_on(cell)

    def _absences(self, table: Table) -> None:
        columns = [name for name in ("date", "start", "end_date", "end") if name in table.positions]
        days = {name: [day for row in table.rows if (day := _parts(row, name)[0])] for name in columns}
        dated = [name for name in columns if days[name]]
        if dated and not self._day.is_known(table, table.positions[dated[0]], chain(*days.values())):
            return
        spans = {row.number: self._away(row) for row in table.rows}
        todays = [row for row in table.rows if any(start < 2 * DAY and end > 0 for start, end in spans[row.number])]
        for worker, row in self._by_worker(table, todays):
            self.absences.setdefault(worker, []).extend(spans[row.number])
        if away := [name for name, spans in self.absences.items() if any(start < DAY for start, _ in spans)]:
            table.findings.assume(f"{table.sheet.label}: away for all or a part of the day: {some(away, 20)}.")

    def _away(self, row: Row) -> list[times.Span]:
        """In minutes from the planned day's midnight. A last date is a day of absence too."""
        first, last = (
            _parts(row, time)[0] or _parts(row, date)[0] for date, time in (("date", "start"), ("end_date", "end"))
        )
        if first and not possible_dates(first):
            if not weekdays(first):
                row.add_fault("date", f"{first!r} is not a date, with its year, or a weekday; write it like 2026-03-09")
            if self._day.weekday not in weekdays(first):
                return []
        if last and not possible_dates(last):
            row.add_fault("end_date", f"{last!r} is not a date, with its year; write it like 2026-03-09")
        since, until = DAY * self._day.days_on(first), DAY * self._day.days_on(last or first)
        if hours := row.get(
            "hours", lambda cell: times.spans(cell) if plain(cell) not in ("all day", "full day") else ()
        ):
            return [(start, end) for start, end in hours if since <= 0 <= until]
        start, end = (row.get(name, lambda _: self._minute(row, name)) for name in ("start", "end"))  # noqa: B023
        ending = next((name for name in ("end_date", "end") if name in row.table.positions), None)
        if ending and plain(row.cell(ending)) == _OPEN:
            return [(since + (start or 0), math.inf)]
        if ending and first and since < 0 and not last and end is None and plain(row.cell(ending)) != _SAME_DAY:
            question = "this absence began earlier and has no end. Give its last day"
            row.doubt(ending, question, {"they are still away": _OPEN, "it was for one day": _SAME_DAY})
        opens, closes = since + (start or 0), until + (DAY if end is None else end)
        is_a_night = closes <= opens and not last and closes + DAY - opens <= times.NOON + 120
        if is_a_night and not times.may_be_either_half(row.cell("end")):
            closes += DAY
        if closes <= opens:
            advice = f"{times.TWELVE_HOUR_ADVICE}, and give the date if it is the next day"
            row.add_fault(ending or "start", f"is not after the start; {advice}")
        return [(opens, closes)]

    def _minute(self, row: Row, column: str) -> float | None:
        time = _parts(row, column)[1]
        return None if time == "" else times.time_of_day(time) + self._calendar.zone_gap(row.cell(column))


def _parts(row: Row, column: str) -> tuple[Cell | None, Cell]:
    """The date and the time in a cell, which may lack either."""
    cell = row.cell(column) if row.has(column) and plain(row.cell(column)) not in (_OPEN, _SAME_DAY) else ""
    cell = cell.shown if isinstance(cell, Padded) else cell
    date, time = times.date_and_time(cell)
    if date is None and cell != "" and (column.endswith("date") or possible_dates(cell)):
        return cell, ""
    return date, time
