"""Applying one-off changes to the visits of their days."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from wsrp_framework import Cancellation, Series, Visit
from wsrp_framework.toolkit import did_you_mean, some
from wsrp_plugins.planner.spreadsheet.cells import names, numbers, times
from wsrp_plugins.planner.spreadsheet.cells.names import Vocabulary
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, is_readable, stated
from wsrp_plugins.planner.spreadsheet.layout.table import Row
from wsrp_plugins.planner.spreadsheet.week.days import WeekDays
from wsrp_plugins.planner.spreadsheet.week.one_offs import AWAY, EDITS, MOVED, RESIZED, OneOff, naming_column
from wsrp_plugins.planner.spreadsheet.week.schedule import clear_time, retimed


class Call(NamedTuple):
    visit: Visit
    row: Row


@dataclass
class DayOfCalls:
    calls: list[Call]
    cancelled: list[Cancellation]
    aliases: dict[str, str] = field(default_factory=dict)  # The ids that rows have, and the visits that they became.


class Amender:
    """Changes the days that it is given. `ids` are all that the sheet has, and `clients` are by loose name or id."""

    def __init__(
        self,
        week: Mapping[int, DayOfCalls],
        days: WeekDays,
        rules: Mapping[str, Series],
        ids: Collection[str],
        clients: Mapping[str, str],
        workers: Vocabulary,
    ) -> None:
        self._week, self._days, self._rules, self._workers = week, days, rules, workers
        self._ids, self._known, self._clients = ids, Vocabulary(ids), clients
        self._wanted: dict[int, tuple[str | None, str | None]] = {}  # Each row's visit and client.

    def apply(self, one_offs: Sequence[OneOff]) -> None:
        """Cancellations come first, so that no other change brings a visit back."""
        for one in one_offs:
            typed = one.row.get("visit", names.name)
            self._wanted[one.row.number] = typed and self._known.meant(typed), self._client(one.row)
        found = [(one, list(self._matches(one))) for one in one_offs]
        for one, matches in found:
            if one.cancels and matches and (edit := next(filter(one.row.has, EDITS), None)):
                one.row.note(edit, "the row cancels the visit, so this is not used.")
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
            yield from ((day, visit) for visit in visits if self._names(one, visit, own.aliases))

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
        if one.kind == MOVED and one.target is None and one.start is None:
            row.add_fault(column, "does not say where the visit moves to; give new_date or new_time")
        elif one.kind == RESIZED and not row.has("new_duration"):
            row.add_fault(column, "does not say how long the visit is; give new_duration")
        elif not any(map(row.has, EDITS)) and not (one.kind and row.has("notes")):
            row.add_fault(column, "changes nothing; write cancelled, or give new_date, new_time or new_duration")
        elif len({day for day, _ in matches}) < len(matches) and any(map(row.has, EDITS)):
            listed = some(dict.fromkeys(repr(visit.id) for _, visit in matches))
            row.add_fault(naming_column(row), f"could be any of {listed}; give the visit, or its usual time")
        return not row.failed

    def _edit(self, day: int, name: str, changes: list[OneOff]) -> Iterator[tuple[int, int, Call]]:
        """Yields the visit if it leaves its day or its series."""
        calls = self._week[day].calls
        position = next((at for at, call in enumerate(calls) if call.visit.id == name), None)
        if position is None:
            changes[0].row.note(
                naming_column(changes[0].row), f"{name!r} is cancelled on {self._days.named(day)}, and stays so."
            )
            return
        usual = visit = calls[position].visit
        for earlier, one in enumerate(changes):
            for column in filter(one.row.has, EDITS):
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
            elif day in self._days.numbers:
                row = changes[0].row
                row.assume(naming_column(row), f"{name!r} moves out of this week, to {self._days.named(target)}.")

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
            row.add_fault(naming_column(row), f"{client!r} is not a client.{did_you_mean(meant)}")
        elif not one.days[1:] and (one.days[0] in days.numbers or one.target in days.numbers) and one.kind != AWAY:
            at = f" at {row.cell('time')}" if row.has("time") else ""
            advice = "; a new time goes under 'new_time'" if at and not one.cancels else ""
            told = f"{name or client!r} has no visit{at} on {days.named(one.days[0])}"
            row.add_fault(naming_column(row), f"{told}. Mend this row, or delete it{advice}")
        elif any(day in one.days for day in days.numbers):
            row.note(
                naming_column(row),
                f"{name or client!r} has no such visit on those days of this week, so nothing changes.",
            )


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
