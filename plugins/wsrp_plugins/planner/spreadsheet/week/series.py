"""Which rows of `visits` are one visit through the week, what it is called, and its rule."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count, pairwise
from typing import NamedTuple

from wsrp_framework import Series
from wsrp_framework.toolkit import clock, some
from wsrp_plugins.planner.spreadsheet.cells import names
from wsrp_plugins.planner.spreadsheet.cells.recurrence import WEEK
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.tables import statuses
from wsrp_plugins.planner.spreadsheet.tables.clients import Clients
from wsrp_plugins.planner.spreadsheet.tables.dates import Calendar
from wsrp_plugins.planner.spreadsheet.tables.visit_times import Timer
from wsrp_plugins.planner.spreadsheet.week.days import WeekDays
from wsrp_plugins.planner.spreadsheet.week.schedule import Schedule

_SAME_CALL = 90  # Minutes. A call may be this much later on some days, and is still not the next one.


class Entry(NamedTuple):
    """A row, with what tells its call from the others."""

    row: Row
    id: str | None
    client: str | None
    stem: str
    start: float
    days: frozenset[int]
    rule: Series


class SeriesNames:
    """Rows with one id are a series. So are the dated rows of one client at about one time."""

    def __init__(
        self,
        table: Table,
        clients: Table | None,
        schedule: Schedule,
        days: WeekDays,
        calendars: Mapping[int, Calendar],
    ) -> None:
        """`calendars` has one for each day that is read."""
        self._table, self._schedule, self._days, self._calendars = table, schedule, days, calendars
        self.clients: dict[str, str] = {}  # Each one's name, by any loose name or id.
        with table.findings.muted():
            self._listed = Clients(clients) if clients else None
        self._client_rows = clients.rows if clients else []
        for name, row in self.listed_clients():
            self._note_client(row, name)
        self.entries = [self._entry(row) for row in schedule.rows]
        self.ids: dict[int, str] = {}  # By row.
        self.stems: dict[int, str] = {}
        self._taken: dict[str, list[Entry]] = {}
        self._replaced: set[tuple[str, int]] = set()
        self._name_all()
        if self.stems:
            example = self.ids[min(self.stems)]
            table.findings.assume(
                f"{table.sheet.label}: a call's id in the week is its client and time, as in {example!r}."
            )

    def _note_client(self, row: Row, name: str) -> None:
        for text in (name, *(str(row.cell(column)) for column in ("client", "client_id") if row.has(column))):
            self.clients.setdefault(names.loose(text), name)

    def _entry(self, row: Row) -> Entry:
        schedule = self._schedule
        days = frozenset(number for number in self._calendars if schedule.is_due(row, number))
        own = schedule.copied(row)
        with self._table.findings.muted():
            if self._listed:
                self._listed.attach(own)
            client = self._listed.name(own.client) if self._listed and own.client else own.text("client")
            start = Timer(self._calendars[min(days, default=0)], None).start(own)
            name, stem = own.text("id"), client or own.text("location") or "Visit"
        if client:
            self._note_client(row, client)
        return Entry(row, name, client, stem, start, days, schedule.rule(row))

    def _name_all(self) -> None:
        dated = self._schedule.dated
        seen: dict[str | None, set[int | None]] = {}
        for entry in self.entries:
            seen.setdefault(entry.id, set()).add(dated.get(entry.row.number))
        loose = []
        for entry in self.entries:
            is_shared = entry.id is not None and (None in seen[entry.id] or len(seen[entry.id]) > 1)
            if name := entry.row.text("series") or (entry.id if is_shared else None):
                self._give(name, [entry])
            else:
                loose.append(entry)
        self._kept = {*self._taken, *filter(None, seen)}
        for entry in loose:
            if entry.row.number not in dated:
                self._make_up([entry])
        calls: dict[str, list[Entry]] = {}
        usual = {
            (one.stem, one.start, day): one for one in self.entries if one.row.number not in dated for day in one.days
        }
        for entry in (entry for entry in loose if entry.row.number in dated and entry.days):
            series = usual.get((entry.stem, entry.start, min(entry.days)))
            if series and statuses.is_left_out(entry.row, statuses.CARE):
                self._give(self.ids[series.row.number], [entry])
            elif entry.id and not (entry.client or entry.row.has("location")):
                self._give(entry.id, [entry])
            else:
                calls.setdefault(entry.stem, []).append(entry)
        for call in (call for entries in calls.values() for call in _same_calls(entries)):
            # Among usual visits, such a row is an extra one. In an export, its id would be another next week.
            if call[0].id and not call[1:] and len(dated) < len(self.entries):
                self._give(call[0].id, call)
            else:
                self._make_up(call)
        for name, entries in self._taken.items():
            self._replaced.update((name, day) for one in entries if one.row.number in dated for day in one.days)

    def _give(self, name: str, entries: Sequence[Entry]) -> None:
        self._taken.setdefault(name, []).extend(entries)
        self.ids |= {entry.row.number: name for entry in entries}

    def _make_up(self, entries: Sequence[Entry]) -> None:
        """From the client and the usual time. Rows for other days that come to the same name share it."""
        first, days = entries[0], frozenset[int]().union(*(entry.days for entry in entries))
        label = f"{first.stem} {clock(Counter(entry.start for entry in entries).most_common(1)[0][0])}"
        for name in chain([label], (f"{label} ({number})" for number in count(2))):
            others = self._taken.get(name, ())
            if name not in self._kept and all(not one.days & days and one.rule == first.rule for one in others):
                self._give(name, entries)
                self.stems |= {entry.row.number: first.stem for entry in entries}
                return

    def on(self, number: int) -> Iterator[Entry]:
        """A row with that day's date replaces its series' usual one."""
        for entry in self.entries:
            is_usual = entry.row.number not in self._schedule.dated
            if number in entry.days and not (is_usual and (self.ids[entry.row.number], number) in self._replaced):
                yield entry

    def listed_clients(self) -> Iterator[tuple[str, Row]]:
        yield from ((self._listed.name(row), row) for row in self._client_rows if self._listed)

    def known(self) -> list[str]:
        """Every id that the sheet has or gives, in any week."""
        return [*self._taken, *(entry.id for entry in self.entries if entry.id)]

    def rules(self, planned: Collection[str]) -> dict[str, tuple[Series, Row]]:
        """Those of these series, in the order of the sheet, and the row that states each."""
        found = {}
        for name in dict.fromkeys(self.ids[number] for number in sorted(self.ids)):
            entries = [entry for entry in self._taken[name] if not entry.days.isdisjoint(self._days.numbers)]
            if name in planned and entries:
                entries = [entry for entry in entries if entry.row.number not in self._schedule.dated] or entries
                found[name] = self._fitted(replace(_agreed(entries), id=name), entries), entries[0].row
        close = [name for name, (rule, row) in found.items() if (rule.times or 0) > 1 and not row.has("min_days_apart")]
        if close:
            self._table.findings.assume(
                f"{self._table.sheet.label}: {some(map(repr, close))} may be made on days in a row. To space the days "
                "out, give min_days_apart."
            )
        return found

    def _fitted(self, rule: Series, entries: Sequence[Entry]) -> Series:
        """To what its dates, or a short week, leave of its days."""
        numbers, row = self._days.numbers, entries[0].row
        days = sorted({day for entry in entries for day in entry.days if day in numbers})
        if rule.patterns:
            if not (whole := tuple(pattern for pattern in rule.patterns if max(pattern) in numbers)):
                row.add_fault(
                    "patterns" if row.has("patterns") else "days", "each choice has a day that is not planned"
                )
            return replace(rule, patterns=whole)
        usual = {
            (day - self._days.weekday_of(0)) % WEEK for one in entries for day in self._schedule.weekdays_of(one.row)
        }
        if rule.times is None or len(days) >= len(usual):
            return rule
        spaced = days[:1]
        for _, day in pairwise(days):
            spaced += [day] * (day - spaced[-1] >= rule.min_days_apart)
        if len(spaced) < rule.times:
            told = f"{rule.id!r} has only {self._days.listed(days)} in this week, so it is due {len(spaced)}x."
            self._table.findings.assume(f"{self._table.sheet.label}: {told}")
        return replace(rule, times=min(rule.times, len(spaced)))


def _same_calls(entries: Sequence[Entry]) -> list[list[Entry]]:
    """One client's dated rows: those with one start, joined by the nearest that are on other days."""
    seen: Counter[object] = Counter()
    exact: dict[object, list[Entry]] = {}
    for entry in entries:
        seen[entry.start, entry.days] += 1
        exact.setdefault((entry.start, seen[entry.start, entry.days]), []).append(entry)
    calls: list[list[Entry]] = []
    for own in sorted(exact.values(), key=len, reverse=True):
        days = {entry.days for entry in own}
        free = (call for call in calls if days.isdisjoint(entry.days for entry in call))
        near = min(free, key=lambda call: abs(call[0].start - own[0].start), default=None)
        if near and abs(near[0].start - own[0].start) <= _SAME_CALL:
            near += own
        else:
            calls.append(own)
    return calls


def _agreed(entries: Sequence[Entry]) -> Series:
    first, *others = entries
    rule = first.rule
    for entry in others:
        own = entry.rule
        spreads = {rule.max_spread, own.max_spread} - {None}
        if (own.times, own.patterns, own.min_days_apart) != (rule.times, rule.patterns, rule.min_days_apart) or len(
            spreads
        ) > 1:
            message = f"this is the visit of row {first.row.number}, with other rules for its days; make them agree"
            entry.row.add_fault("id", f"{message}, or give it another id")
        rule = replace(rule, max_spread=next(iter(spreads), None))
    return rule
