"""The `changes` sheet: one day's visit is cancelled, moved or longer, and its series stays as it is."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from wsrp_framework import Cancellation, Series, Visit
from wsrp_framework.toolkit import did_you_mean, some
from wsrp_plugins.planner.spreadsheet.cells import names, numbers, times
from wsrp_plugins.planner.spreadsheet.cells.answers import plain
from wsrp_plugins.planner.spreadsheet.cells.date_text import possible_dates
from wsrp_plugins.planner.spreadsheet.cells.names import Vocabulary
from wsrp_plugins.planner.spreadsheet.cells.recurrence import WEEK
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, Padded, is_readable, stated
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.week.days import WeekDays
from wsrp_plugins.planner.spreadsheet.week.schedule import clear_time, retimed

CANCELLED, AWAY = "cancelled", "client away"
_OPEN, _SAME_DAY, _WITHDRAWN, _MOVED, _RESIZED, _OTHER = "open", "same day", "withdrawn", "moved", "longer", "changed"
_KINDS = {
    CANCELLED: r"(?:cancel(?:l?ed)?|cancellation|cxl|called off|not needed|not required|no visit|no call|skip)"
    r"(?: ?[-:,(].*| by .*)?",
    AWAY: r"(?:client )?(?:away|(?:in )?(?:hospital|respite)|(?:on )?(?:holiday|hold)|suspended|paused)",
    _MOVED: r"moved?|rescheduled?|earlier|later|(?:time|day|date) changed?",
    _RESIZED: r"longer|shorter|extend(?:ed)?|shorten(?:ed)?",
    _OTHER: r"changed?|amended|note|double(?: up)?",
    _WITHDRAWN: r"withdrawn|declined|rejected|reinstated",
}
_EDITS = ("new_date", "new_time", "new_latest", "new_duration", "workers", "pinned_workers")
_KEYS = ("visit", "client_id", "client")
_FAR = 10**6  # Days.


class Call(NamedTuple):
    visit: Visit
    row: Row


@dataclass
class DayOfCalls:
    calls: list[Call]
    cancelled: list[Cancellation]
    aliases: dict[str, str] = field(default_factory=dict)  # The ids that rows have, and the visits that they became.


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
    """Each names a date and a visit, and no row of `visits`, so that it outlives any change to the series."""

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
        self._all = [one for one in every if any(day in one.days for day in (*days.numbers, *self.sources))]
        if table and (others := len(every) - len(self._all)):
            table.findings.assume(f"{table.sheet.label}: rows for other weeks are passed over: {others}.")

    def _read(self, row: Row) -> OneOff | None:
        first = row.get("date", self._day)
        kind = row.get("change", _kind) or (CANCELLED if row.get("cancelled", numbers.flag) else "")
        kind = kind or (CANCELLED if self._cancels_by_default and not any(map(row.has, _EDITS)) else "")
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
            row.add_fault(_key(row), "is empty; name the visit or its client")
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
        rows = (one.row for one in self._all if one.days[0] in self.sources)
        return {names.loose(text) for row in rows for name in _KEYS if (text := row.text(name))}

    def apply(
        self,
        week: Mapping[int, DayOfCalls],
        rules: Mapping[str, Series],
        ids: Collection[str],
        clients: Mapping[str, str],
        workers: Vocabulary,
    ) -> None:
        """Cancellations come first, so that no other change brings a visit back."""
        self._week, self._rules, self._workers = week, rules, workers
        self._ids, self._known, self._clients = ids, Vocabulary(ids), clients
        self._wanted = {
            one.row.number: (
                (name := one.row.get("visit", names.name)) and self._known.meant(name),
                self._client(one.row),
            )
            for one in self._all
        }
        found = [(one, list(self._matches(one))) for one in self._all]
        for one, matches in found:
            for day, visit in matches if one.cancels else ():
                self._cancel(day, visit.id, one)
        edits: dict[tuple[int, str], list[OneOff]] = {}
        for one, matches in found:
            if not one.cancels and self._is_complete(one, matches):
                for day, visit in matches:
                    edits.setdefault((day, visit.id), []).append(one)
        arrivals = [moved for (day, name), own in edits.items() for moved in self._edit(day, name, own)]
        hit = {one.row.number for one, matches in found if matches}
        for source, day, call in arrivals:
            named = [one for one, _ in found if one.cancels and day in one.days and self._names(one, call.visit, {})]
            # One that names a visit means the day's own, if the day has one.
            named = [one for one in named if one.row.number not in hit or not one.row.has("visit") or one.days[1:]]
            name = self._arrive(source, day, call)
            for one in named:
                self._cancel(day, name, one)
                hit.add(one.row.number)
        for one, _ in found:
            if one.row.number not in hit and not one.row.failed:
                self._tell_unmatched(one)

    def _matches(self, one: OneOff) -> Iterator[tuple[int, Visit | Cancellation]]:
        for day, own in self._week.items():
            visits: list[Visit | Cancellation] = [call.visit for call in own.calls] if day in one.days else []
            visits += own.cancelled if day in one.days else ()
            named = [visit for visit in visits if self._names(one, visit, own.aliases)]
            yield from ((day, visit) for visit in named)

    def _names(self, one: OneOff, visit: Visit | Cancellation, aliases: Mapping[str, str]) -> bool:
        """A window that merely holds the time will not do: once the visit's own time changed, another would be hit."""
        name, client = self._wanted[one.row.number]
        if name is not None and visit.id != aliases.get(name, name):
            return False
        if client is not None and names.loose(client) != names.loose(visit.client or ""):
            return False
        whole = visit.visit if isinstance(visit, Cancellation) else visit
        return one.time is None or whole is None or one.time in (whole.earliest, whole.preferred_start)

    def _client(self, row: Row) -> str | None:
        name = row.text("client_id") or row.text("client")
        return name and self._clients.get(names.loose(name), name)

    def _is_chosen(self, name: str) -> bool:
        return name in self._rules and self._rules[name].is_chosen

    def _take(self, day: int, name: str) -> Call | None:
        calls = self._week[day].calls
        position = next((at for at, call in enumerate(calls) if call.visit.id == name), None)
        return None if position is None else calls.pop(position)

    def _cancel(self, day: int, name: str, one: OneOff) -> None:
        """A visit whose days are chosen is due once less only if that very visit is called off."""
        is_general = bool(one.days[1:]) or not (one.row.has("visit") or one.row.has("time"))
        if call := self._take(day, name):
            self._record(day, call.visit, one.kind == AWAY or (is_general and self._is_chosen(name)))

    def _record(self, day: int, visit: Visit, is_away: bool = False) -> None:
        self._week[day].cancelled.append(
            Cancellation(id=visit.id, client=visit.client, is_client_away=is_away, visit=visit)
        )

    def _is_complete(self, one: OneOff, matches: list[tuple[int, Visit | Cancellation]]) -> bool:
        row, column = one.row, "change" if "change" in one.row.table.positions else "date"
        if one.kind == _MOVED and one.target is None and one.start is None:
            row.add_fault(column, "does not say where the visit moves to; give new_date or new_time")
        elif one.kind == _RESIZED and not row.has("new_duration"):
            row.add_fault(column, "does not say how long the visit is; give new_duration")
        elif not any(map(row.has, _EDITS)) and not (one.kind and row.has("notes")):
            row.add_fault(column, "changes nothing; write cancelled, or give new_date, new_time or new_duration")
        elif len({day for day, _ in matches}) < len(matches) and any(map(row.has, _EDITS)):
            listed = some(dict.fromkeys(repr(visit.id) for _, visit in matches))
            row.add_fault(_key(row), f"could be any of {listed}; give the visit, or its usual time")
        return not row.failed

    def _edit(self, day: int, name: str, changes: list[OneOff]) -> Iterator[tuple[int, int, Call]]:
        """Yields the visit if it leaves its day or its series."""
        calls = self._week[day].calls
        position = next((at for at, call in enumerate(calls) if call.visit.id == name), None)
        if position is None:
            changes[0].row.note(
                _key(changes[0].row), f"{name!r} is cancelled on {self._days.named(day)}, and stays so."
            )
            return
        usual = visit = calls[position].visit
        for earlier, one in enumerate(changes):
            for column in filter(one.row.has, _EDITS):
                if other := next((other for other in changes[:earlier] if other.row.has(column)), None):
                    one.row.add_fault(column, f"row {other.row.number} changes this too; keep one")
            visit = self._edited(visit, one)
        calls[position] = calls[position]._replace(visit=visit)
        target = next((one.target for one in changes if one.target is not None), day)
        # The series' own limit on its starts would otherwise keep it, or the others, from being made.
        is_limited = name in self._rules and self._rules[name].max_spread is not None
        if target != day or (is_limited and (visit.earliest, visit.latest) != (usual.earliest, usual.latest)):
            call = calls.pop(position)
            if target != day or self._is_chosen(name):
                self._record(day, usual)
            if target in self._days.numbers:
                yield day, target, call

    def _edited(self, visit: Visit, one: OneOff) -> Visit:
        row, workers = one.row, self._workers
        visit = visit if one.start is None else retimed(visit, one.start)
        changed: dict[str, Any] = stated(
            latest=row.get(
                "new_latest", lambda cell: _latest(cell, visit.earliest if one.start is None else one.start)
            ),
            duration=row.get("new_duration", lambda cell: _duration(cell, row, visit.duration)),
            workers=row.get("workers", numbers.team_size),
            pinned_workers=row.get(
                "pinned_workers", lambda cell: tuple(map(workers.meant, names.names(cell, workers.knows)))
            ),
        )
        if "latest" in changed:
            changed |= stated(windows=(), earliest=one.start)
        if changed.get("workers", visit.workers) != visit.workers:
            changed["whole_team"] = changed["workers"] > 1
        if strangers := [name for name in changed.get("pinned_workers", ()) if not workers.knows(name)]:
            row.add_fault("pinned_workers", f"unknown worker {strangers[0]!r}; use the id of one of the workers")
            return visit
        if row.has("notes"):
            notes = "\n".join(str(text) for text in (visit.extra.get("notes"), row.cell("notes")) if text)
            changed["extra"] = {**visit.extra, "notes": notes}
        return replace(visit, **changed)

    def _arrive(self, source: int, day: int, call: Call) -> str:
        """It keeps its id, unless its series has that day too, or has rules that it would break."""
        own, name = self._week[day], call.visit.id
        if self._is_chosen(name) and source != day and (choice := self._take(day, name)):
            self._record(day, choice.visit, is_away=True)
        is_taken = name in (*(other.visit.id for other in own.calls), *(one.id for one in own.cancelled))
        if is_taken or self._rules.get(name, Series(id=name)) != Series(id=name):
            name = f"{name} (moved from {self._days.listed([source])})"
            own.aliases |= {call.visit.id: name} if source == day else {}
        own.calls.append(call._replace(visit=replace(call.visit, id=name)))
        return name

    def _tell_unmatched(self, one: OneOff) -> None:
        """It stops the reading, since the visit that was meant would otherwise be made as usual."""
        row, days = one.row, self._days
        name, client = row.text("visit"), self._client(row)
        if name is not None and not self._known.knows(name):
            row.add_fault("visit", f"{name!r} is not a visit's id.{did_you_mean(names.closest(name, self._ids))}")
        elif client is not None and names.loose(client) not in self._clients:
            meant = names.closest(client, self._clients.values())
            row.add_fault(_key(row), f"{client!r} is not a client.{did_you_mean(meant)}")
        elif not one.days[1:] and (one.days[0] in days.numbers or one.target in days.numbers) and one.kind != AWAY:
            at = f" at {row.cell('time')}" if row.has("time") else ""
            advice = "; a new time goes under 'new_time'" if at and not one.cancels else ""
            told = f"{name or client!r} has no visit{at} on {days.named(one.days[0])}"
            row.add_fault(_key(row), f"{told}. Mend this row, or delete it{advice}")
        elif any(day in one.days for day in days.numbers):
            row.note(_key(row), f"{name or client!r} has no such visit on those days of this week, so nothing changes.")


def _key(row: Row) -> str:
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


def _latest(cell: Cell, earliest: float) -> float:
    if (latest := clear_time(cell)) < earliest:
        raise BadCell(f"is before the visit's earliest start; {times.TWELVE_HOUR_ADVICE}")
    return latest


def _duration(cell: Cell, row: Row, usual: float) -> float:
    text, table = numbers.simplified(cell), row.table
    minutes = times.duration(text.lstrip("+- "), table.decimal_marks, table.scales["new_duration"])
    minutes = {"+": usual + minutes, "-": usual - minutes}.get(text[0], minutes)
    word = numbers.simplified(row.cell("change"))
    if re.search("longer|extend", word) and minutes <= usual:  # A spreadsheet drops the sign of +15.
        raise BadCell(f"is not longer than the usual {usual:g} minutes; give the whole new length")
    if minutes <= 0 or (minutes < 3 and is_readable(cell, numbers.number)):
        raise BadCell(f"would leave {minutes:g} minutes; write the new length like 45 min or 1 h 30 min")
    return minutes
