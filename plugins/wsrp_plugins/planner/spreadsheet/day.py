"""From a day's tables to an instance."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from wsrp_framework import Instance, Link, Travel, Visit
from wsrp_framework.toolkit import check_size, with_outranking_weights
from wsrp_plugins.planner.spreadsheet import migrations
from wsrp_plugins.planner.spreadsheet.cells import names, times
from wsrp_plugins.planner.spreadsheet.cells.date_text import weekdays
from wsrp_plugins.planner.spreadsheet.cells.doubts import Doubt
from wsrp_plugins.planner.spreadsheet.cells.recurrence import lettered
from wsrp_plugins.planner.spreadsheet.cells.sheet import Findings, Sheet, is_readable
from wsrp_plugins.planner.spreadsheet.layout.columns import CLIENT_ID
from wsrp_plugins.planner.spreadsheet.layout.header import Column
from wsrp_plugins.planner.spreadsheet.layout.modes import Modes
from wsrp_plugins.planner.spreadsheet.layout.table import Table
from wsrp_plugins.planner.spreadsheet.layout.week_columns import HOW_TO_ASK
from wsrp_plugins.planner.spreadsheet.layout.worker_columns import SIDE_TABLES
from wsrp_plugins.planner.spreadsheet.mapping import DayMapping
from wsrp_plugins.planner.spreadsheet.opening.sheets import ask_for, open_table
from wsrp_plugins.planner.spreadsheet.opening.sources import Sources
from wsrp_plugins.planner.spreadsheet.tables import (
    extras,
    half_days,
    levels,
    links,
    shifts,
    spellings,
    unread_sheets,
    value_doubts,
)
from wsrp_plugins.planner.spreadsheet.tables.core_findings import CoreFindings
from wsrp_plugins.planner.spreadsheet.tables.dates import Calendar
from wsrp_plugins.planner.spreadsheet.tables.day_choice import WHOLE_WEEK, DayChoice
from wsrp_plugins.planner.spreadsheet.tables.default_rules import with_default_rules
from wsrp_plugins.planner.spreadsheet.tables.journeys import LocationNames, TravelTable
from wsrp_plugins.planner.spreadsheet.tables.locations import Locations
from wsrp_plugins.planner.spreadsheet.tables.settings import (
    CHECKSUM,
    NO_ROUTE_FROM,
    NOW,
    Settings,
    checksum,
    mapped_settings,
    priced,
    read_settings,
)
from wsrp_plugins.planner.spreadsheet.tables.side_tables import SideTables
from wsrp_plugins.planner.spreadsheet.tables.suspicions import question_columns
from wsrp_plugins.planner.spreadsheet.tables.terms import Terms
from wsrp_plugins.planner.spreadsheet.tables.travel_table import read_travel
from wsrp_plugins.planner.spreadsheet.tables.unread import UnreadColumns, drop_lone_guesses
from wsrp_plugins.planner.spreadsheet.tables.visits import VisitReader
from wsrp_plugins.planner.spreadsheet.tables.weekday_columns import with_todays_columns
from wsrp_plugins.planner.spreadsheet.tables.workers import WorkerReader

# A worker needs nothing but an id, so a lone cell among them only heads a group if it reads like it.
_GROUP_OF_WORKERS = re.compile(
    r"(?i)\b(?:staff|team|carers|workers|nurses|run|round|shifts?|earlies|lates|nights)\b|:$"
)
_OF_FACTS = (*SIDE_TABLES, "changes")  # Every row of these counts. The other optional tables are lookups.


class Day:
    """The tables of one day. A wrong or doubtful cell is recorded and given a stand-in, so reading carries on."""

    def __init__(
        self, path: Path, mapping: DayMapping, findings: Findings, sources: Sources, stated: migrations.Format
    ) -> None:
        self._path, self._mapping, self.findings, self.sources, self.format = path, mapping, findings, sources, stated
        self.tables: list[Table] = []
        self.settings = Settings()
        self._unread: list[Doubt] = []  # Of columns and sheets that may bear on the plan.

    def read(self) -> Instance:
        findings, path = self.findings, self._path.resolve() if self._path.is_dir() else self._path
        self.sources.require_a_day()
        findings.asks = self.format.asks
        sheets = self.sources.tables(self.format.tables)
        self.settings = read_settings(sheets.get("settings"), self.format, findings, mapped_settings(self._mapping))
        instance, core = self._built(sheets, path.name if path.is_dir() else path.stem)
        findings.raise_errors()
        if "availability" in self.settings.assumed and any(one.available or one.areas for one in instance.workers):
            findings.assume(
                "Nobody is sent outside their shift or areas. To allow it at a price, give availability a weight "
                "in the settings."
            )
        instance = with_outranking_weights(replace(instance, notes=findings.condensed_notes()), self.settings.values)
        if self.format.has_rules:
            instance = with_default_rules(instance, self.settings.values)
        return core.noted(instance)

    def settled(self, instance: Instance) -> Instance:
        """The day, if no doubt is left. An export that nobody has changed holds just what was meant."""
        findings, stated = self.findings, self.settings.values.get(CHECKSUM)
        if findings.doubts and stated and stated == checksum(instance):
            findings.doubts = [doubt for doubt in findings.doubts if doubt.is_layout]
        if not self.format.asks:
            return migrations.with_unasked_doubts(instance, findings, self._unread, self.settings.values)
        if findings.doubts:
            raise findings.refusal()
        return instance

    def _built(self, sheets: Mapping[str, Sheet], name: str) -> tuple[Instance, CoreFindings]:
        self._open(sheets)
        instance = self._instance(name)
        core = CoreFindings(self.visits, self.workers, self.locations, self.settings, self.mode_tables)
        core.add_faults(instance, self.links, self.modes, self.terms)
        self._question(instance)
        self._offer_a_week()
        return instance, core

    def _open(self, sheets: Mapping[str, Sheet]) -> None:
        day = self.day = DayChoice(self.settings, self._mapping)
        self.clients = self._optional(sheets, "clients", day)
        self._open_visits(sheets["visits"], self._visit_columns(sheets["visits"]), day)
        day.pick(self.visits)
        self._require_clients()
        self.workers = self._open_workers(sheets["workers"], day)
        self._keep_todays(self.workers, day)
        check_size(len(self.visits.rows), len(self.workers.rows))
        self._drop_lone_guesses(sheets)
        self._open_small_tables(sheets)
        sides = {role: table for role in SIDE_TABLES if (table := self._optional(sheets, role, day))}
        calendar = Calendar([self.visits, self.workers, *filter(None, [sides.get("shifts")])], day)
        self.sides = SideTables(sides, self.workers, day, calendar)
        self.worker_reader = WorkerReader(self.workers, self.settings, calendar, self.modes, self.sides)
        self.visit_reader = VisitReader(self.visits, self.clients, self.settings, calendar)
        self._open_locations(sheets)

    def _visit_columns(self, sheet: Sheet) -> list[Column]:
        has_ids = self.clients or "client_id" in (own.field for own in sheet.answers.columns.values())
        return [*self.format.tables["visits"], *([CLIENT_ID] if has_ids else [])]

    def _open_visits(self, sheet: Sheet, known: Sequence[Column], day: DayChoice | None = None) -> None:
        self.visits = self._table(sheet, known, day)
        self.visits.skip_group_headings(lambda text: not is_readable(text, times.time_of_day))
        if self.format.has_rules:
            half_days.apply_marks(self.visits, half_days.VISIT_TIMES)

    def _require_clients(self) -> None:
        if self.clients and self.visits.rows and self.visits.positions.keys().isdisjoint(("client", "client_id")):
            message = f"the column 'client' is missing, so no visit can use {self.clients.sheet.label}"
            ask_for(self.visits, ["client"], self.visits.add_fault(message))

    def _open_workers(self, sheet: Sheet, day: DayChoice) -> Table:
        known = shifts.worker_columns(sheet, self.format.tables["workers"], self.sources.has_travel)
        table = self._table(sheet, known, day)
        table.skip_group_headings(lambda text: bool(_GROUP_OF_WORKERS.search(text)))
        if self.format.has_rules:
            half_days.apply_marks(table, half_days.WORKER_TIMES)
        return table

    def _keep_todays(self, workers: Table, day: DayChoice) -> list[int]:
        """One who only has rows for other days stays known, as off. Returns the rows that are kept for that."""
        todays = {row.number: row for row in day.todays(workers)}
        known, resting = {row.cell("id") for row in todays.values()}, []
        for row in workers.rows:
            if row.cell("id") not in known:
                known.add(row.cell("id"))
                todays[row.number], row.is_out = row, True
                resting.append(row.number)
        workers.rows = [row for _, row in sorted(todays.items())]
        return resting

    def _drop_lone_guesses(self, sheets: Mapping[str, Sheet]) -> None:
        drop_lone_guesses([*filter(None, (self.visits, self.clients))], self.workers, "skills" in sheets)

    def _open_small_tables(self, sheets: Mapping[str, Sheet]) -> None:
        listed, day = sheets.get("links"), None if self.format.is_week else self.day
        self.links = self._table(listed, self.format.tables["links"], day) if listed and listed.rows else None
        self.modes = Modes(self._optional(sheets, "modes", day), self.settings.speeds, self.findings)
        self.terms = Terms(self._optional(sheets, "plugin_terms", day))

    def _open_locations(self, sheets: Mapping[str, Sheet]) -> None:
        travel, self.mode_tables = self._travel_tables()
        positions = self._optional(sheets, "place_positions", self.day)
        self.locations = Locations(self.visits, self.workers, self.clients, self.settings, travel, positions)

    def _table(self, sheet: Sheet, known: Sequence[Column], day: DayChoice | None, is_lookup: bool = False) -> Table:
        """With a `day`, only its own are read of any columns for each day."""
        if day and self.format.asks:
            sheet = with_todays_columns(sheet, known, day, self.findings)
        self.tables.append(open_table(sheet, known, self.findings, is_lookup=is_lookup))
        return self.tables[-1]

    def _optional(self, sheets: Mapping[str, Sheet], role: str, day: DayChoice | None = None) -> Table | None:
        """None for a sheet that is absent, or has nothing under its header."""
        if role not in sheets:
            return None
        if len(sheets[role].rows) < 2:
            # A failed export leaves nothing at all. Without these, workers would be sent where they cannot go.
            if role == "shifts" or (role in _OF_FACTS and not sheets[role].rows and self.sources.kind == "file"):
                self.findings.errors.append(f"{sheets[role].label}: is empty; export it again, or remove it")
            return None
        table = self._table(sheets[role], self.format.tables[role], day, role not in _OF_FACTS)
        return table if table.rows or not table.is_usable else None

    def _question(self, instance: Instance) -> None:
        """Look for what was not read, or not as it was meant."""
        value_doubts.question_cells(instance, self.visits, self.workers)
        spellings.question(instance, self.visits, self.workers)
        value_doubts.question_zone(instance, self.settings)
        first = len(self.findings.doubts)
        for role, own in (("visits", self.visits), ("workers", self.workers), ("links", self.links)):
            if own and not self.format.asks:
                migrations.question_later_columns(own, role, self.format)
        unread = UnreadColumns([*filter(None, (self.visits, self.clients))], self.workers)
        for table in self.tables:
            question_columns(table, unread)
            guessed = [f"{table.heading(name)!r} as {name}" for name in table.header.guessed if name in table.positions]
            if guessed:
                advice = "Rename a column that means something else."
                self.findings.assume(f"{table.sheet.label}: read {', '.join(guessed)}. {advice}")
        known = {
            "workers": {names.loose(worker.id) for worker in instance.workers},
            "clients": {names.loose(visit.client) for visit in instance.visits if visit.client},
            "skills": {names.loose(skill) for visit in instance.visits for skill in visit.skills},
        }
        unread_sheets.question_sheets(self.sources, self.format, known, self.findings)
        self._unread = self.findings.doubts[first:]

    def _offer_a_week(self) -> None:
        """Visits with a column for each weekday, in a file that cannot be read as one day as it stands."""
        header, findings = self.visits.header, self.findings
        named = lettered(header.cells).keys() | {at for at, cell in enumerate(header.cells) if weekdays(cell)}
        is_a_grid = len(named - header.answers.keys()) >= 5 and self.day.date is None
        if (
            is_a_grid
            and self.format.asks
            and CHECKSUM not in self.settings.values
            and (findings.errors or findings.doubts)
        ):
            self.visits.ask(None, f"there is a column for each weekday. {HOW_TO_ASK}", WHOLE_WEEK, rows=[header.number])

    def _travel_tables(self) -> tuple[TravelTable | None, dict[str, TravelTable]]:
        """The main one, and those of the modes that have their own."""
        locations, no_route_from = LocationNames(), self.settings.values.get(NO_ROUTE_FROM, times.DAY)
        main, tables = read_travel(self.sources.travel, locations, no_route_from, self.findings), {}
        for name in self.modes.names:
            load = partial(self.sources.travel, mode=self.modes.titles(name))
            if table := read_travel(load, locations, no_route_from, self.findings):
                tables[name] = table
        return main or (TravelTable("Travel by car", locations) if tables else None), tables

    def _instance(self, default_name: str) -> Instance:
        reader, arguments = self.visit_reader, (self.locations, self.worker_reader.ids, self.sides.bars)
        visits = list(map(self.worker_reader.unpinned, reader.read(*arguments), self.visits.rows))
        workers = self.worker_reader.read(self.locations, visits)
        frame, planned = self._frame(default_name), [visit.id for visit in visits]
        listed = links.read_links(self.links, planned, reader.cancelled, reader.aliases) if self.links else []
        return self._spelt(
            replace(
                frame,
                workers=tuple(workers),
                visits=tuple(visits),
                links=self._with_gaps(listed, visits, frame),
                cancelled=tuple(reader.cancellations(*arguments)),
            )
        )

    def _frame(self, default_name: str) -> Instance:
        """All but the workers, visits and links. Their rows must have been read, for their locations."""
        travel, values = priced(self.locations.travel(), self.settings, self.findings), self.settings.values
        return Instance(
            name=str(values.get("name", default_name)),
            travel=travel,
            modes=self._modes(travel),
            workers=(),
            visits=(),
            weights=replace(self.settings.weights(), terms=self.terms.weights),
            terms=self.terms.options,
            now=values.get(NOW),
            date=self.day.date.isoformat() if self.day.date and self.format.has_rules else None,
            timezone=values.get("timezone"),
            shown=extras.shown_names(self.settings, self.visit_reader.extras, self.worker_reader.extras),
            credits=values.get("credits", ()),
            coordinates=self.locations.coordinates() if self.format.has_rules else None,
        )

    def _spelt(self, instance: Instance) -> Instance:
        return levels.with_levels(spellings.with_usual(instance), self._mapping.levels, self.visits)

    def _modes(self, main: Travel) -> dict[str, Travel]:
        modes = {name: self.modes.travel(name, main) for name in self.modes.names}
        self.modes.note_usual_speeds(modes, set(self.mode_tables))
        return {
            name: self.locations.in_mode(name, mode, main, self.mode_tables.get(name)) for name, mode in modes.items()
        }

    def _with_gaps(self, own: Sequence[Link], visits: Sequence[Visit], frame: Instance) -> tuple[Link, ...]:
        gap = self.settings.values.get("client_gap")
        if gap is None or self.findings.errors:
            return tuple(own)
        if visits and all(visit.client is None for visit in visits):
            self.settings.rows["client_gap"].note("value", "no visit names its client, so this has no effect.")
        return (*own, *links.client_gaps(visits, gap, own, frame.weights.allows_lateness))
