"""From the rows of `visits`, and of their clients, to visits."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from typing import TypeVar

from wsrp_framework import Cancellation, Visit
from wsrp_framework.toolkit import Place, some
from wsrp_plugins.planner.spreadsheet.cells import names, numbers
from wsrp_plugins.planner.spreadsheet.cells.names import Vocabulary
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, stated
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.tables import attributes, levels, priorities, statuses, teams, visit_times
from wsrp_plugins.planner.spreadsheet.tables.clients import Clients
from wsrp_plugins.planner.spreadsheet.tables.dates import Calendar
from wsrp_plugins.planner.spreadsheet.tables.extras import Extra, Extras
from wsrp_plugins.planner.spreadsheet.tables.locations import Locations
from wsrp_plugins.planner.spreadsheet.tables.settings import Settings

Item = TypeVar("Item")
Bars = Mapping[str, Sequence[str]]  # The workers whom each client bars, by the client's loose name or id.

_REPLACED = ("address", "phone")  # A visit elsewhere has its own. Any other text of the client's holds there too.


class VisitReader:
    """Once it is made, the table has only the rows that are to be planned."""

    def __init__(
        self,
        table: Table,
        clients: Table | None,
        settings: Settings,
        calendar: Calendar,
        ids: Mapping[int, str] | None = None,
        stems: Mapping[int, str] | None = None,
    ) -> None:
        """A week gives the `ids` by row, and the `stems` of those that it made up, since its days must agree."""
        self._table, self._settings = table, settings
        self._clients = Clients(clients) if clients else None
        self._timer = visit_times.Timer(calendar, settings.values.get("leeway"))
        self._name_visit = visit_times.Namer()
        self._ids, self._is_named = dict(ids or {}), ids is not None
        self._gone: set[int] = set()
        self.extras = {own: Extras(own) for own in (table, clients) if own and settings.format.has_rules}
        self._stems = dict(stems or {})
        self._left_out: list[tuple[Row, bool]] = []  # Each with whether only its client is away.
        table.rows = [row for row in table.rows if self._is_planned(row)]
        self._joined = teams.join_rows(table)
        for row in sorted([*table.rows, *(row for row, _ in self._left_out)], key=lambda row: row.number):
            if not self._is_named:
                self._name(row)
        self.cancelled = [self._ids[row.number] or f"row {row.number}" for row, _ in self._left_out]
        # The ids of a team's further rows, and the visit's that they now stand for.
        self.aliases = {
            other: self._ids[number]
            for number, rows in self._joined.items()
            for row in rows
            if (other := row.text("id"))
        }
        if self.cancelled:
            listed = some(map(repr, self.cancelled), 20)
            table.findings.notes.append(f"{table.sheet.label}: cancelled, and so not planned: {listed}.")

    def _is_planned(self, row: Row) -> bool:
        is_cancelled = statuses.is_left_out(row, statuses.CARE)
        if self._clients:
            with self._table.findings.muted() if is_cancelled else nullcontext():
                self._clients.attach(row)
        is_away = row.client is not None and statuses.is_left_out(row.client, statuses.CARE)
        if is_cancelled or is_away:
            self._left_out.append((row, not is_cancelled))
            self._gone.add(row.number)
        return not (is_cancelled or is_away)

    def _name(self, row: Row) -> None:
        """A cancelled visit is still named, so that no other takes its id and, with that, its place in a roster."""
        with self._table.findings.muted() if row.number in self._gone else nullcontext():
            if "id" in self._table.positions:
                self._ids[row.number] = row.text("id") or ""
            else:
                stem = self._stems[row.number] = self._client(row) or row.text("location") or "Visit"
                self._ids[row.number] = self._name_visit(stem, self._timer.start(row))

    def cancellations(self, locations: Locations, worker_ids: Vocabulary, bars: Bars) -> Iterator[Cancellation]:
        """What else is wrong with such a row does not matter, but then only its id and its client are known."""
        for (row, is_client_away), name in zip(self._left_out, self.cancelled, strict=True):
            with self._table.findings.muted() as errors:
                location, client = locations.known(row), self._client(row)
                visit = None if location is None else self._visit(row, location, worker_ids, bars)
            is_whole = visit is not None and not (errors or row.failed) and visit.duration > 0 and visit.id == name
            yield Cancellation(id=name, client=client, is_client_away=is_client_away, visit=visit if is_whole else None)

    def read(self, locations: Locations, worker_ids: Vocabulary, bars: Bars) -> list[Visit]:
        visits = [self._visit(row, locations.read(row, "location"), worker_ids, bars) for row in self._table.rows]
        label, assume = self._table.sheet.label, self._table.findings.assume
        if visits and "id" not in self._table.positions and not self._is_named:
            assume(f"{label}: has no ids, so visits get ones like {visits[0].id!r}.")
        by_default = (
            visit.whole_team for visit, row in zip(visits, self._table.rows, strict=True) if not row.has("whole_team")
        )
        if "whole_teams" not in self._settings.values and any(by_default):
            assume(
                "A visit for several workers gets its whole team or nobody. To let a part of a team go, "
                "set whole_teams to no in the settings."
            )
        for table in self.extras:
            priorities.question_ranks(table)
        visit_times.question_window_end(self._table)
        return visits

    def _visit(self, row: Row, location: Place | None, worker_ids: Vocabulary, bars: Bars) -> Visit:
        def team(cell: Cell) -> tuple[str, ...]:
            return tuple(map(worker_ids.meant, names.names(cell, worker_ids.knows)))

        timing = self._timer.timing(row)
        liked = _inherited(row, "preferred_workers", lambda cell: names.likings(cell, worker_ids.knows)) or {}
        keys = {
            names.loose(str(own.cell(name))) for own in (row, row.client) if own for name in ("client", "client_id")
        }
        barred = self._added(row, "barred_workers", team, [name for key in sorted(keys) for name in bars.get(key, ())])
        in_columns = [skill for own in (row.client, row) if own for skill in levels.in_columns(own)]
        size = _team_size(row.holder("workers", "double_up"))
        if self._table.sheet.answers.same_time == "team" and row.number in self._joined:
            size = max(size or 1, 1 + len(self._joined[row.number]))
        is_whole = row.get("whole_team", numbers.flag)
        if is_whole is None and self._settings.format.has_rules:
            is_whole = (size or 1) > 1 and self._settings.values.get("whole_teams", True)
        return Visit(
            id=self._ids[row.number],
            location=(0.0, 0.0) if location is None else location,
            earliest=timing.earliest,
            latest=timing.latest,
            duration=1.0 if timing.duration is None else timing.duration,
            preferred_start=timing.usual,
            windows=timing.windows,
            preferred_workers={worker_ids.meant(name): liking for name, liking in liked.items()},
            extra=self._extra(row),
            requires=attributes.of_visit(row),
            skills=self._added(row, "skills", names.names, in_columns),
            preferred_skills=self._added(row, "preferred_skills", names.names),
            barred_workers=barred,
            status=statuses.outcome(row),
            id_stem=self._stems.get(row.number),
            **stated(
                client=self._client(row),
                area=_inherited(row, "area", names.name),
                workers=size,
                whole_team=is_whole,
                pinned_workers=row.get("pinned_workers", team),
                previous_workers=row.get("previous_workers", team),
                priority=_inherited(row, "priority", priorities.priority),
                optional=row.get("optional", numbers.flag),
                never_late=row.get("never_late", numbers.flag),
                group=row.get("all_or_none", names.name),
            ),
        )

    def _added(
        self, row: Row, column: str, parse: Callable[[Cell], tuple[str, ...]], more: Iterable[str] = ()
    ) -> tuple[str, ...]:
        """A client's list holds for all their visits, whatever those add."""
        own = row.get(column, parse)
        parts = [part for part in (row.client.get(column, parse) if row.client else None, own, tuple(more)) if part]
        if not parts[1:] and row.number not in self._joined:
            return parts[0] if parts else ()
        return tuple({names.loose(name): name for part in parts for name in part}.values())

    def _client(self, row: Row) -> str | None:
        return self._clients.name(row.client) if self._clients and row.client else row.text("client")

    def _extra(self, row: Row) -> Extra:
        extra: Extra = {}
        for own in filter(None, (row.client, row) if self.extras else ()):
            for name, value in self.extras[own.table].of(own).items():
                earlier = None if name in _REPLACED else extra.get(name)
                adds_up = isinstance(earlier, str) and isinstance(value, str) and earlier not in value
                extra[name] = f"{earlier}\n{value}" if adds_up else value
        return extra


def _inherited(row: Row, column: str, parse: Callable[[Cell], Item]) -> Item | None:
    return row.holder(column).get(column, parse)


def _size(cell: Cell) -> int:
    try:
        return numbers.team_size(cell)
    except BadCell as error:
        raise BadCell(str(error), {"it is one worker": "1", "it is two": "2"}) from None


def _team_size(row: Row) -> int | None:
    size = row.get("workers", _size)
    if not row.get("double_up", numbers.is_double):
        return size
    if size == 1:
        row.add_fault("double_up", "asks for two workers, but the row's team size is 1; make them agree")
    return 2 if size is None else size
