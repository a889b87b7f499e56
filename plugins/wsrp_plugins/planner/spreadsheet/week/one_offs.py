"""The `changes` sheet: one day's visit is cancelled, moved or longer, and its series stays as it is."""

import re
from typing import NamedTuple

from wsrp_plugins.planner.spreadsheet.cells import names, numbers, times
from wsrp_plugins.planner.spreadsheet.cells.answers import plain
from wsrp_plugins.planner.spreadsheet.cells.date_text import possible_dates
from wsrp_plugins.planner.spreadsheet.cells.recurrence import WEEK
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, Padded, is_readable
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.week.days import WeekDays
from wsrp_plugins.planner.spreadsheet.week.schedule import clear_time

CANCELLED, AWAY = "cancelled", "client away"
_OPEN, _SAME_DAY, _WITHDRAWN, MOVED, RESIZED, _OTHER = "open", "same day", "withdrawn", "moved", "longer", "changed"
_KINDS = {
    CANCELLED: r"(?:cancel(?:l?ed)?|cancellation|cxl|called off|not needed|not required|no visit|no call|skip)"
    r"(?: ?[-:,(].*| by .*)?",
    AWAY: r"(?:client )?(?:away|(?:in )?(?:hospital|respite)|(?:on )?(?:holiday|hold)|suspended|paused)",
    MOVED: r"moved?|rescheduled?|earlier|later|(?:time|day|date) changed?",
    RESIZED: r"longer|shorter|extend(?:ed)?|shorten(?:ed)?",
    _OTHER: r"changed?|amended|note|double(?: up)?",
    _WITHDRAWN: r"withdrawn|declined|rejected|reinstated",
}
EDITS = ("new_date", "new_time", "new_latest", "new_duration", "workers", "pinned_workers")
_KEYS = ("visit", "client_id", "client")
_FAR = 10**6  # Days.


class OneOff(NamedTuple):
    row: Row
    days: range
    time: float | None  # The visit's usual start, if that is how the row names it.
    kind: str
    target: int | None
    start: float | None

    @property
    def cancels(self) -> bool:
        return self.kind in (CANCELLED, AWAY)


class OneOffs:
    """Those that bear on this week. Each names a date and a visit, and so outlives any change to the series."""

    def __init__(self, table: Table | None, days: WeekDays) -> None:
        self._days = days
        self._cancels_by_default = table is not None and "cancel" in table.sheet.title.casefold()
        rows = [row for row in table.rows if not row.is_out] if table else []
        dates = [
            day
            for row in rows
            for name in ("date", "end_date", "new_date")
            if possible_dates(day := _parts(row.cell(name))[0])
        ]
        is_known = not (table and dates) or days.is_known(table, table.positions["date"], dates)
        every = [one for row in rows if is_known and (one := self._read(row))]
        # The days of other weeks from which a visit moves into this one.
        self.sources = {one.days[0] for one in every if one.target in days.numbers}.difference(days.numbers)
        self.current = [one for one in every if any(day in one.days for day in (*days.numbers, *self.sources))]
        if table and (others := len(every) - len(self.current)):
            table.findings.assume(f"{table.sheet.label}: rows for other weeks are passed over: {others}.")

    def _read(self, row: Row) -> OneOff | None:
        first = row.get("date", self._day)
        kind = CANCELLED if row.get("cancelled", numbers.flag) else row.get("change", _kind) or ""
        if self._cancels_by_default and not any(map(row.has, ("change", "cancelled", *EDITS))):
            kind = CANCELLED
        if first is None or kind == _WITHDRAWN:
            return None
        word = plain(row.cell("end_date"))
        last = {_OPEN: _FAR, _SAME_DAY: first}[word] if word in (_OPEN, _SAME_DAY) else row.get("end_date", self._day)
        if kind == AWAY and not word and "end_date" in row.table.positions and first < self._days.numbers[-1]:
            question = "this absence has no end. Give its last day, or write open"
            row.doubt("end_date", question, {"they are still away": _OPEN, "it is for one day": _SAME_DAY})
        if last is not None and last < first:
            row.add_fault("end_date", "is before the date; mend one of them")
        target, start = row.get("new_date", lambda cell: self._moved_to(cell, first)) or (None, None)
        start = row.get("new_time", clear_time) if row.has("new_time") else start
        time, start = (
            own + times.DAY if own is not None and own < self._days.starts else own
            for own in (row.get("time", clear_time), start)
        )
        if not any(map(row.has, _KEYS)):
            row.add_fault(naming_column(row), "is empty; name the visit or its client")
        days = range(first, max(first, first if last is None else last) + 1)
        if target is not None and days[1:]:
            row.add_fault("new_date", "is one day, but the row is for several; give each visit that moves a row")
        return None if row.failed else OneOff(row, days, time, kind, target, start)

    def _day(self, cell: Cell) -> int:
        if possible_dates(date := _parts(cell)[0]):
            return self._days.number_of(date)
        if (number := self._days.first_on(cell)) is None:
            raise BadCell("is not a date, with its year; write it like 2026-03-11")
        if self._days.date:
            raise BadCell(f"would change every week; for this one, write {self._days.on(number).date}")
        return number

    def _moved_to(self, cell: Cell, first: int) -> tuple[int | None, float | None]:
        """`Moved to` may hold a day, a time or both. A weekday is the nearest of its name."""
        date, time = _parts(cell)
        start = None if time == "" else clear_time(time)
        if date != "" and self._days.date and (number := self._days.first_on(date)) is not None:
            return first + (number - first + 3) % WEEK - 3, start
        return None if date == "" else self._day(date), start

    def names_from_outside(self) -> set[str]:
        """The loose ids and clients of the visits that move in from other weeks."""
        rows = (one.row for one in self.current if one.days[0] in self.sources)
        return {names.loose(text) for row in rows for name in _KEYS if (text := row.text(name))}


def naming_column(row: Row) -> str:
    return next(filter(row.has, _KEYS), None) or next(filter(row.table.positions.__contains__, _KEYS), _KEYS[0])


def _kind(cell: Cell) -> str:
    """`moved and longer` is either."""
    text = " ".join(numbers.simplified(cell).rstrip(".").split())
    for kind, pattern in _KINDS.items():
        if re.fullmatch(pattern, text if kind == CANCELLED else re.split(r" and |, | & ", text)[0]):
            return kind
    meant = {"it cancels the visit": CANCELLED, "the other cells say what changes": _OTHER}
    raise BadCell("is not a change; write cancelled, client away, moved, longer, shorter or note", meant)


def _parts(cell: Cell) -> tuple[Cell, Cell]:
    """The day and the time in a cell, which may lack either."""
    cell = cell.shown if isinstance(cell, Padded) else cell
    if is_readable(cell, times.time_of_day):
        return "", cell
    found = re.fullmatch(
        r"(.+?)(?:,? +(?:at )?|t)(\d\d?[:h]\d\d.*|\d\d?(?:\.\d\d)? ?[ap]\.?m\.?)", numbers.simplified(cell)
    )
    return (found[1], "" if found[2] == "00:00:00" else found[2]) if found else (cell, "")
