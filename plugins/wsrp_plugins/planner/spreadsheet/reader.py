"""From a workbook or a folder of CSV files to an instance."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from wsrp_framework import InputError, Instance, Link, Source, Travel, Visit
from wsrp_framework.toolkit import check_size, with_outranking_weights
from wsrp_plugins.planner.spreadsheet import migrations
from wsrp_plugins.planner.spreadsheet.cells import names, times
from wsrp_plugins.planner.spreadsheet.cells.doubts import Doubt
from wsrp_plugins.planner.spreadsheet.cells.sheet import Findings, Sheet, is_readable
from wsrp_plugins.planner.spreadsheet.layout.columns import CLIENT_ID
from wsrp_plugins.planner.spreadsheet.layout.header import Column
from wsrp_plugins.planner.spreadsheet.layout.modes import Modes
from wsrp_plugins.planner.spreadsheet.layout.table import Table
from wsrp_plugins.planner.spreadsheet.layout.worker_columns import SIDE_TABLES
from wsrp_plugins.planner.spreadsheet.mapping import DayMapping, read_mapping
from wsrp_plugins.planner.spreadsheet.opening.sheets import ask_for, open_table
from wsrp_plugins.planner.spreadsheet.opening.sources import find_sources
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
from wsrp_plugins.planner.spreadsheet.tables.day_choice import DayChoice
from wsrp_plugins.planner.spreadsheet.tables.default_rules import with_default_rules
from wsrp_plugins.planner.spreadsheet.tables.journeys import LocationNames, TravelTable
from wsrp_plugins.planner.spreadsheet.tables.locations import Locations
from wsrp_plugins.planner.spreadsheet.tables.settings import (
    CHECKSUM,
    NO_ROUTE_FROM,
    NOW,
    Settings,
    checksum,
    format_of,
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


def read(source: Source) -> Instance | None:
    findings = Findings(source.path, asks=True, mapping=source.columns)
    if not find_sources(source.path, findings, DayMapping()):
        return None  # The mapping, if there is one, may be for another reader.
    return Day(source.path, read_mapping(source.columns), findings).read()


def _as_first_format(path: Path) -> Instance:
    return Day(path, DayMapping(), Findings(path)).read(migrations.FIRST)


class Day:
    """The tables of one day. A wrong or doubtful cell is recorded and given a stand-in, so reading carries on."""

    def __init__(self, path: Path, mapping: DayMapping, findings: Findings) -> None:
        self._path, self._mapping, self.findings = path, mapping, findings
        if (sources := find_sources(path, findings, mapping)) is None:
            raise InputError("is not a workbook or a folder of CSV files")
        self.sources = sources
        self.tables: list[Table] = []
        self.settings = Settings()
        self._unread: list[Doubt] = []  # Of columns and sheets that may bear on the plan.

    def read(self, forced: migrations.Format | None = None) -> Instance:
        findings, path = self.findings, self._path.resolve() if self._path.is_dir() else self._path
        self.sources.require_a_day()
        self.format = forced or format_of(self.sources.settings(), path)
        if self._mapping.document:
            self.format = migrations.with_a_mapping(self.format)
        findings.asks = self.format.asks
        self._open(self.sources.tables(self.format.tables))
        instance = self._instance(path.name if path.is_dir() else path.stem)
        core = CoreFindings(self.visits, self.workers, self.locations, self.settings, self.mode_tables)
        core.add_faults(instance, self.links, self.modes, self.terms)
        self._question(instance)
        findings.raise_errors()
        if "availability" in self.settings.assumed and any(one.available or one.areas for one in instance.workers):
            findings.assume(
                "Nobody is sent outside their shift or areas. To allow it at a price, give availability a weight "
                "in the settings."
            )
        instance = with_outranking_weights(replace(instance, notes=findings.condensed_notes()), self.settings.values)
        if self.format.has_rules:
            instance = with_default_rules(instance, self.settings.values)
            instance = replace(instance, first_reading=partial(_as_first_format, path.resolve()))
        instance = core.noted(instance)
        return instance if forced else self._settled(instance)  # An old checkpoint's day is past asking about.

    def _settled(self, instance: Instance) -> Instance:
        """The day, if no doubt is left. An export that nobody has changed holds just what was meant."""
        findings, stated = self.findings, self.settings.values.get(CHECKSUM)
        if findings.doubts and stated and stated == checksum(instance):
            findings.doubts = [doubt for doubt in findings.doubts if doubt.is_layout]
        if not self.format.asks:
            return migrations.with_unasked_doubts(instance, findings, self._unread, self.settings.values)
        if findings.doubts:
            raise findings.refusal()
        return instance

    def _open(self, sheets: Mapping[str, Sheet]) -> None:
        findings, mapping, self._layout = self.findings, self._mapping, self.format.tables
        rows = {number: list(row) for number, row in enumerate([("name", "value"), *mapping.settings.items()], 1)}
        mapped = Sheet(f"{mapping.label}, settings", rows)
        self.settings = read_settings(sheets.get("settings"), self.format, findings, mapped)
        self.day = DayChoice(self.settings, mapping)
        self._open_visits(sheets)
        self._open_workers(sheets["workers"])
        check_size(len(self.visits.rows), len(self.workers.rows))
        drop_lone_guesses([*filter(None, (self.visits, self.clients))], self.workers, "skills" in sheets)
        listed = sheets.get("links")
        self.links = self._table(listed, self._layout["links"]) if listed and listed.rows else None
        sides = {role: table for role in SIDE_TABLES if (table := self._optional(sheets, role))}
        self.modes = Modes(self._optional(sheets, "modes"), self.settings.speeds, findings)
        self.terms = Terms(self._optional(sheets, "plugin_terms"))
        self.calendar = Calendar([self.visits, self.workers, *filter(None, [sides.get("shifts")])], self.day)
        self.sides = SideTables(sides, self.workers, self.day, self.calendar)
        self.worker_reader = WorkerReader(self.workers, self.settings, self.calendar, self.modes, self.sides)
        self.visit_reader = VisitReader(self.visits, self.clients, self.settings, self.calendar)
        travel, self.mode_tables = self._travel_tables()
        positions = self._optional(sheets, "place_positions")
        self.locations = Locations(self.visits, self.workers, self.clients, self.settings, travel, positions)

    def _open_visits(self, sheets: Mapping[str, Sheet]) -> None:
        self.clients = self._optional(sheets, "clients")
        has_ids = self.clients or "client_id" in (own.field for own in sheets["visits"].answers.columns.values())
        self.visits = self._table(sheets["visits"], [*self._layout["visits"], *([CLIENT_ID] if has_ids else [])])
        self.visits.skip_group_headings(lambda text: not is_readable(text, times.time_of_day))
        if self.format.has_rules:
            half_days.apply_marks(self.visits, half_days.VISIT_TIMES)
        self.day.pick(self.visits)
        if self.clients and self.visits.rows and self.visits.positions.keys().isdisjoint(("client", "client_id")):
            message = f"the column 'client' is missing, so no visit can use {self.clients.sheet.label}"
            ask_for(self.visits, ["client"], self.visits.add_fault(message))

    def _open_workers(self, sheet: Sheet) -> None:
        table = self.workers = self._table(
            sheet, shifts.worker_columns(sheet, self._layout["workers"], self.sources.has_travel)
        )
        table.skip_group_headings(lambda text: bool(_GROUP_OF_WORKERS.search(text)))
        if self.format.has_rules:
            half_days.apply_marks(table, half_days.WORKER_TIMES)
        # One who only has rows for other days stays known, as off.
        todays = {row.number: row for row in self.day.todays(table)}
        known = {row.cell("id") for row in todays.values()}
        for row in table.rows:
            if row.cell("id") not in known:
                known.add(row.cell("id"))
                todays[row.number], row.is_out = row, True
        table.rows = [row for _, row in sorted(todays.items())]

    def _table(self, sheet: Sheet, known: Sequence[Column], is_lookup: bool = False) -> Table:
        if self.format.asks:
            sheet = with_todays_columns(sheet, known, self.day, self.findings)
        self.tables.append(open_table(sheet, known, self.findings, is_lookup=is_lookup))
        return self.tables[-1]

    def _optional(self, sheets: Mapping[str, Sheet], role: str) -> Table | None:
        """None for a sheet that is absent, or has nothing under its header."""
        if role not in sheets:
            return None
        if len(sheets[role].rows) < 2:
            # A failed export leaves nothing at all. Without these, workers would be sent where they cannot go.
            if role == "shifts" or (role in SIDE_TABLES and not sheets[role].rows and self.sources.kind == "file"):
                self.findings.errors.append(f"{sheets[role].label}: is empty; export it again, or remove it")
            return None
        table = self._table(sheets[role], self._layout[role], is_lookup=role not in SIDE_TABLES)
        return table if table.rows or not table.is_usable else None

    def _question(self, instance: Instance) -> None:
        """Look for what was not read, or not as it was meant."""
        value_doubts.question_cells(instance, self.visits, self.workers)
        spellings.question(instance, self.visits, self.workers)
        value_doubts.question_zone(instance, self.settings)
        first = len(self.findings.doubts)
        for role, own in (("visits", self.visits), ("workers", self.workers), ("links", self.links)):
            if own and self.format is not migrations.LATEST:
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
        visits = self.visit_reader.read(self.locations, self.worker_reader.ids, self.sides.bars)
        visits = list(map(self.worker_reader.unpinned, visits, self.visits.rows))
        workers = self.worker_reader.read(self.locations, visits)
        travel, values = priced(self.locations.travel(), self.settings, self.findings), self.settings.values
        weights = self.settings.weights()
        instance = Instance(
            name=str(values.get("name", default_name)),
            travel=travel,
            modes=self._modes(travel),
            workers=tuple(workers),
            visits=tuple(visits),
            links=self._links(visits, weights.allows_lateness),
            weights=replace(weights, terms=self.terms.weights),
            terms=self.terms.options,
            now=values.get(NOW),
            date=self.day.date.isoformat() if self.day.date and self.format.has_rules else None,
            timezone=values.get("timezone"),
            shown=extras.shown_names(self.settings, self.visit_reader.extras, self.worker_reader.extras),
            credits=values.get("credits", ()),
            coordinates=self.locations.coordinates() if self.format.has_rules else None,
            cancelled=tuple(self.visit_reader.cancellations(self.locations, self.worker_reader.ids, self.sides.bars)),
        )
        return levels.with_levels(spellings.with_usual(instance), self._mapping.levels, self.visits)

    def _modes(self, main: Travel) -> dict[str, Travel]:
        modes = {name: self.modes.travel(name, main) for name in self.modes.names}
        self.modes.note_usual_speeds(modes, set(self.mode_tables))
        return {
            name: self.locations.in_mode(name, mode, main, self.mode_tables.get(name)) for name, mode in modes.items()
        }

    def _links(self, visits: Sequence[Visit], may_be_late: bool) -> tuple[Link, ...]:
        planned = [visit.id for visit in visits]
        reader = self.visit_reader
        own = links.read_links(self.links, planned, reader.cancelled, reader.aliases) if self.links else []
        gap = self.settings.values.get("client_gap")
        if gap is None or self.findings.errors:
            return tuple(own)
        if visits and all(visit.client is None for visit in visits):
            self.settings.rows["client_gap"].note("value", "no visit names its client, so this has no effect.")
        return (*own, *links.client_gaps(visits, gap, own, may_be_late))
