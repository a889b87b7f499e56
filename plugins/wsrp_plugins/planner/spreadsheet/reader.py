"""From a workbook or a folder of CSV files to an instance."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from wsrp_framework import InputError, Instance, Link, Source, Travel, Visit
from wsrp_framework.toolkit import check_size, condensed, faults, unknown, with_outranking_weights
from wsrp_plugins.planner.spreadsheet.cells import names, times
from wsrp_plugins.planner.spreadsheet.cells.answers import IGNORE
from wsrp_plugins.planner.spreadsheet.cells.doubts import Doubt, Reading, Unsettled, gathered
from wsrp_plugins.planner.spreadsheet.cells.sheet import TEXTS, Findings, Sheet, heading_key, is_readable, some
from wsrp_plugins.planner.spreadsheet.layout import layouts, rule_columns
from wsrp_plugins.planner.spreadsheet.layout.columns import LATEST, UPGRADE_ADVICE
from wsrp_plugins.planner.spreadsheet.layout.header import Column, Header
from wsrp_plugins.planner.spreadsheet.layout.modes import Modes
from wsrp_plugins.planner.spreadsheet.layout.table import Table
from wsrp_plugins.planner.spreadsheet.mapping import FORMAT, DayMapping, read_mapping
from wsrp_plugins.planner.spreadsheet.opening.sheets import ask_for, open_table
from wsrp_plugins.planner.spreadsheet.opening.sources import Sources, list_sources
from wsrp_plugins.planner.spreadsheet.tables import (
    attributes,
    half_days,
    levels,
    links,
    shifts,
    unread_sheets,
    value_doubts,
)
from wsrp_plugins.planner.spreadsheet.tables.core_doubts import CoreDoubts
from wsrp_plugins.planner.spreadsheet.tables.dates import Calendar
from wsrp_plugins.planner.spreadsheet.tables.day_choice import DayChoice
from wsrp_plugins.planner.spreadsheet.tables.default_rules import with_default_rules
from wsrp_plugins.planner.spreadsheet.tables.journeys import PlaceNames, TravelTable
from wsrp_plugins.planner.spreadsheet.tables.places import Places
from wsrp_plugins.planner.spreadsheet.tables.settings import (
    CHECKSUM,
    NO_ROUTE_FROM,
    NOW,
    SHOWN,
    Settings,
    checksum,
    priced,
    read_settings,
    version_of,
)
from wsrp_plugins.planner.spreadsheet.tables.side_tables import SideTables
from wsrp_plugins.planner.spreadsheet.tables.terms import Terms
from wsrp_plugins.planner.spreadsheet.tables.travel_table import read_travel
from wsrp_plugins.planner.spreadsheet.tables.unread import UnreadColumns
from wsrp_plugins.planner.spreadsheet.tables.visits import VisitReader
from wsrp_plugins.planner.spreadsheet.tables.weekday_columns import with_todays_columns
from wsrp_plugins.planner.spreadsheet.tables.workers import WorkerReader

# A worker needs nothing but an id, so a lone cell among them only heads a group if it reads like it.
_GROUP_OF_WORKERS = re.compile(
    r"(?i)\b(?:staff|team|carers|workers|nurses|run|round|shifts?|earlies|lates|nights)\b|:$"
)


class Survey(NamedTuple):
    """What a reading found, for those who help the user to a mapping."""

    doubts: list[Doubt]
    errors: list[str]  # What no mapping can settle.
    sources: Sources | None
    tables: list[Table]
    shown: tuple[str, ...]  # The headings that the settings put on carers' sheets.


def read(source: Source) -> Instance | None:
    findings = Findings(source.path, asks=True, mapping=source.columns)
    if not list_sources(source.path, findings, DayMapping()):
        return None  # The mapping, if there is one, may be for another reader.
    return _Day(source.path, read_mapping(source.columns), findings).read()


def survey(path: Path, mapping: DayMapping) -> Survey:
    """Read a file for its doubts. An error stops nothing, unless the file cannot be opened at all."""
    findings = Findings(path, asks=True)
    day = _Day(path, mapping.settled({"format": FORMAT}), findings)
    try:
        day.read()
    except Unsettled as refusal:
        if not {"visits", "workers"} <= day.sources.labels.keys():
            unread_sheets.offer_required(day.sources)
            if not findings.doubts:
                raise
        elif not (findings.errors or findings.doubts):
            findings.errors.append(str(refusal))
    doubts = gathered(findings.doubts) if findings.asks else []
    return Survey(
        doubts, condensed(findings.plain_errors()), day.sources, day.tables, day.settings.values.get(SHOWN, ())
    )


def _as_first_format(path: Path) -> Instance:
    return _Day(path, DayMapping(), Findings(path)).read(version=1)


class _Day:
    """The tables of one day. A wrong or doubtful cell is recorded and given a stand-in, so reading carries on."""

    def __init__(self, path: Path, mapping: DayMapping, findings: Findings) -> None:
        self._path, self._mapping, self.findings = path, mapping, findings
        if (sources := list_sources(path, findings, mapping)) is None:
            raise InputError("is not a workbook or a folder of CSV files")
        self.sources = sources
        self.tables: list[Table] = []
        self.settings = Settings()
        self._unread: list[Doubt] = []  # Of columns and sheets that may bear on the plan.

    def read(self, version: int | None = None) -> Instance:
        findings, path = self.findings, self._path.resolve() if self._path.is_dir() else self._path
        self.sources.require_a_day()
        self.version = version or version_of(self.sources.settings(), path)
        if self.version == 2 and self._mapping.document:  # Whoever gives a mapping wants it to count in full.
            self.version = LATEST
        findings.asks = self.version == LATEST
        self._open(self.sources.tables(self.version))
        instance = self._instance(path.name if path.is_dir() else path.stem)
        self._place_faults(instance)
        self._question(instance)
        findings.raise_errors()
        if "availability" in self.settings.assumed and any(one.available or one.areas for one in instance.workers):
            findings.assume(
                "Nobody is sent outside their shift or areas. To allow it at a price, give availability a weight "
                "in the settings."
            )
        instance = with_outranking_weights(replace(instance, notes=findings.condensed_notes()), self.settings.values)
        if self.version > 1:
            instance = with_default_rules(instance, self.settings.values)
            instance = replace(instance, first_reading=partial(_as_first_format, path.resolve()))
        instance = CoreDoubts(self.visits, self.workers, self.places, self.settings, self.mode_tables).noted(instance)
        return instance if version else self._settled(instance)  # An old checkpoint's day is past asking about.

    def _settled(self, instance: Instance) -> Instance:
        """The day, if no doubt is left. An export that nobody has changed holds just what was meant."""
        findings, stated = self.findings, self.settings.values.get(CHECKSUM)
        if findings.doubts and stated and stated == checksum(instance):
            findings.doubts = [doubt for doubt in findings.doubts if doubt.is_layout]
        if not findings.asks and (undefined := self._undefined_doubts()):
            findings.doubts, findings.asks = undefined, True
        if findings.doubts and findings.asks:
            raise findings.refusal()
        if not findings.doubts:
            return instance
        told = [
            str(doubt)
            for doubt in gathered(findings.doubts)
            if not any(doubt.question in note for note in instance.notes)
        ]
        return replace(
            instance, notes=(*told, f"The day has doubts that were not asked. {UPGRADE_ADVICE}", *instance.notes)
        )

    def _undefined_doubts(self) -> list[Doubt]:
        """An earlier format says what its own cells mean, and nothing of what somebody has struck out or added.

        Its exports, which alone state every weight, hold a day's `extra` in columns that only look added.
        """
        is_export = {"preference", "unassigned", "conflict"} <= self.settings.values.keys()
        added = [doubt for doubt in self._unread if not (is_export and doubt.column)]
        return [doubt for doubt in self.findings.doubts if doubt.is_layout] + [
            one for one in added if not one.is_layout
        ]

    def _open(self, sheets: Mapping[str, Sheet]) -> None:
        findings, mapping, self._layout = self.findings, self._mapping, layouts.tables_of(self.version)
        rows = {number: list(row) for number, row in enumerate([("name", "value"), *mapping.settings.items()], 1)}
        mapped = Sheet(f"{mapping.label}, settings", rows)
        self.settings = read_settings(sheets.get("settings"), self.version, findings, mapped)
        self.day = DayChoice(self.settings, mapping)
        self._open_visits(sheets)
        self._open_workers(sheets["workers"])
        check_size(len(self.visits.rows), len(self.workers.rows))
        _drop_lone_guesses([*filter(None, (self.visits, self.clients))], self.workers, "skills" in sheets)
        listed = sheets.get("links")
        self.links = self._table(listed, self._layout["links"]) if listed and listed.rows else None
        sides = {role: table for role in layouts.SIDE_TABLES if (table := self._optional(sheets, role))}
        self.modes = Modes(self._optional(sheets, "modes"), self.settings.speeds, findings)
        self.terms = Terms(self._optional(sheets, "plugin_terms"))
        self.calendar = Calendar([self.visits, self.workers, *filter(None, [sides.get("shifts")])], self.day)
        self.sides = SideTables(sides, self.workers, self.day, self.calendar)
        self.worker_reader = WorkerReader(self.workers, self.settings, self.calendar, self.modes, self.sides)
        self.visit_reader = VisitReader(self.visits, self.clients, self.settings, self.calendar)
        travel, self.mode_tables = self._travel_tables(self.sources)
        positions = self._optional(sheets, "place_positions")
        self.places = Places(self.visits, self.workers, self.clients, self.settings, travel, positions)

    def _open_visits(self, sheets: Mapping[str, Sheet]) -> None:
        self.clients = self._optional(sheets, "clients")
        has_ids = self.clients or "client_id" in (own.field for own in sheets["visits"].answers.columns.values())
        self.visits = self._table(
            sheets["visits"], [*self._layout["visits"], *([rule_columns.CLIENT_ID] if has_ids else [])]
        )
        self.visits.skip_group_headings(lambda text: not is_readable(text, times.time_of_day))
        if self.version > 1:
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
        if self.version > 1:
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
        if self.version == LATEST:
            sheet = with_todays_columns(sheet, known, self.day, self.findings)
        self.tables.append(open_table(sheet, known, self.findings, is_lookup=is_lookup))
        return self.tables[-1]

    def _optional(self, sheets: Mapping[str, Sheet], role: str) -> Table | None:
        """None for a sheet that is absent, or has nothing under its header."""
        if role not in sheets:
            return None
        if len(sheets[role].rows) < 2:
            # A failed export leaves nothing at all. Without these, workers would be sent where they cannot go.
            if role == "shifts" or (
                role in layouts.SIDE_TABLES and not sheets[role].rows and self.sources.kind == "file"
            ):
                self.findings.errors.append(f"{sheets[role].label}: is empty; export it again, or remove it")
            return None
        table = self._table(sheets[role], self._layout[role], is_lookup=role not in layouts.SIDE_TABLES)
        return table if table.rows or not table.is_usable else None

    def _question(self, instance: Instance) -> None:
        """Look for what was not read, or not as it was meant."""
        value_doubts.question_cells(instance, self.visits, self.workers)
        value_doubts.question_zone(instance, self.settings)
        first = len(self.findings.doubts)
        for role, own in (("visits", self.visits), ("workers", self.workers), ("links", self.links)):
            if own and self.version < LATEST:
                _note_later_columns(own, layouts.TABLES[role], are_needs=role == "visits" and self.version > 1)
        unread = UnreadColumns([*filter(None, (self.visits, self.clients))], self.workers)
        for table in self.tables:
            unread.question(table)
            if guessed := [
                f"{table.heading(name)!r} as {name}" for name in table.header.guessed if name in table.positions
            ]:
                self.findings.assume(
                    f"{table.sheet.label}: read {', '.join(guessed)}. Rename a column that means something else."
                )
        known = {
            "workers": {names.loose(worker.id) for worker in instance.workers},
            "clients": {names.loose(visit.client) for visit in instance.visits if visit.client},
            "skills": {names.loose(skill) for visit in instance.visits for skill in visit.skills},
        }
        unread_sheets.question_sheets(self.sources, self.version, known, self.findings)
        self._unread = self.findings.doubts[first:]

    def _travel_tables(self, sources: Sources) -> tuple[TravelTable | None, dict[str, TravelTable]]:
        places, no_route_from = PlaceNames(), self.settings.values.get(NO_ROUTE_FROM, times.DAY)
        main, tables = read_travel(sources.travel, places, no_route_from, self.findings), {}
        for name in self.modes.names:
            load = partial(sources.travel, mode=self.modes.titles(name))
            if table := read_travel(load, places, no_route_from, self.findings):
                tables[name] = table
        return main or (TravelTable("Travel by car", places) if tables else None), tables

    def _instance(self, default_name: str) -> Instance:
        visits = self.visit_reader.read(self.places, self.worker_reader.ids, self.sides.bars)
        visits = list(map(self.worker_reader.unpinned, visits, self.visits.rows))
        workers = self.worker_reader.read(self.places, visits)
        travel, values = priced(self.places.travel(), self.settings, self.findings), self.settings.values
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
            date=self.day.date.isoformat() if self.day.date and self.version > 1 else None,
            timezone=values.get("timezone"),
            shown=self._shown(),
            credits=values.get("credits", ()),
            coordinates=self.places.coordinates() if self.version > 1 else None,
            cancelled=tuple(self.visit_reader.cancellations(self.places, self.worker_reader.ids, self.sides.bars)),
        )
        instance = attributes.with_usual_spellings(_with_usual_spellings(instance))
        return levels.with_levels(instance, self._mapping.levels, self.visits)

    def _modes(self, main: Travel) -> dict[str, Travel]:
        modes = {name: self.modes.travel(name, main) for name in self.modes.names}
        self.modes.note_usual_speeds(modes, set(self.mode_tables))
        return {name: self.places.in_mode(name, mode, main, self.mode_tables.get(name)) for name, mode in modes.items()}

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

    def _shown(self) -> tuple[str, ...] | None:
        tables = (*self.visit_reader.extras.values(), self.worker_reader.extras)
        mapped = [name for extras in filter(None, tables) for name in extras.shown()]
        if SHOWN not in self.settings.values:
            usual = [name for name in TEXTS if any(name in table.positions for table in self.visit_reader.extras)]
            return tuple(dict.fromkeys([*usual, *mapped])) if mapped else None
        known = {heading: name for extras in filter(None, tables) for heading, name in extras.headings().items()}
        meant = {heading_key(text): name for heading, name in known.items() for text in (heading, name)}
        shown = []
        for text in self.settings.values[SHOWN]:
            is_exact = isinstance(text, names.Exact) or text in known.values()
            name = str(text) if is_exact else meant.get(heading_key(text))
            if name is None:
                self.settings.rows[SHOWN].add_fault("value", unknown("column of text", text, known.values()))
            shown.append(name or text)
        return (*shown, *(name for name in mapped if name not in shown))

    def _place_faults(self, instance: Instance) -> None:
        """Put each of the model's faults at its cell."""
        tables = {"visits": self.visits, "workers": self.workers, "links": self.links}
        for fault in faults(instance):
            table = tables.get(fault.section)
            if table is None or fault.position is None or fault.position >= len(table.rows):
                self._place_setting(fault.section, fault.field, fault.message)
                continue
            row, column = table.rows[fault.position], rule_columns.COLUMN_OF_FIELD.get(fault.field, fault.field)
            if fault.field in ("location", "start", "end"):
                if not row.failed and not (row.client and row.client.failed):
                    row.add_fault(self.places.column(fault.field), fault.message)
            elif (self.visits.is_usable and self.workers.is_usable) or not fault.message.startswith("unknown"):
                row.holder(column).add_fault(column, fault.message)

    def _place_setting(self, section: str, field: str, message: str) -> None:
        mode, _, column = field.rpartition(".")
        name = {"links": "client_gap", "shown": SHOWN, "now": NOW}.get(section if section == "links" else field, field)
        if section == "modes" and mode in self.modes.rows and self.modes.rows[mode].has(column):
            self.modes.rows[mode].add_fault(column, message)
        elif section == "weights" and field in self.terms.rows:
            self.terms.rows[field].add_fault("weight", message)
        elif name in self.settings.rows:
            self.settings.rows[name].add_fault("value", f"{name}{':' * (section == 'links')} {message}")
        elif section != "modes" or not self.findings.errors:  # A mode takes over what is wrong with the settings.
            self.findings.errors.append(f"{section}: {field} {message}")


def _note_later_columns(table: Table, latest: Sequence[Column], are_needs: bool) -> None:
    later = Header(table.sheet, latest)
    newer = {at: text for at, text in table.header.unknown().items() if later.field_at(at) not in (None, "phone")}
    table.offered.update(newer)
    if are_needs:
        for at in newer:
            harmless = Reading("it does not bear on the plan", table.entry(at, field=IGNORE))
            table.ask(at, f"this is not read. {UPGRADE_ADVICE}", harmless)
    elif newer:
        table.findings.notes.append(
            f"{table.sheet.label}: not read: {some(map(repr, newer.values()), 30)}. {UPGRADE_ADVICE}"
        )


def _drop_lone_guesses(needs: Sequence[Table], workers: Table, has_skills_table: bool) -> None:
    """A guessed column of skills or areas that shares no name with the other sheet's means something else."""

    def listed(tables: Sequence[Table], column: str) -> set[str]:
        cells = (str(row.cell(column)) for table in tables for row in table.rows if row.has(column))
        return {names.loose(item.partition(":")[0]) for cell in cells for item in re.split(r"[;,\n]", cell)}

    for wanted, offered in (("skills", "skills"), ("area", "areas"))[has_skills_table:]:
        sides = [(table, wanted, listed([workers], offered)) for table in needs]
        for table, column, others in (*sides, (workers, offered, listed(needs, wanted))):
            if column in table.header.guessed and listed([table], column).isdisjoint(others):
                del table.positions[column]


def _with_usual_spellings(instance: Instance) -> Instance:
    """Make `Hoist` and `hoist ` one skill, and likewise for areas and groups."""
    skill, area = (vocabulary.usual for vocabulary in names.skills_and_areas(instance))
    group = names.Vocabulary(visit.group for visit in instance.visits if visit.group is not None).usual
    workers = (
        replace(
            worker,
            skills=tuple(map(skill, worker.skills)),
            areas=worker.areas and {area(name): liking for name, liking in worker.areas.items()},
        )
        for worker in instance.workers
    )
    visits = (
        replace(
            visit,
            skills=tuple(map(skill, visit.skills)),
            preferred_skills=tuple(map(skill, visit.preferred_skills)),
            area=None if visit.area is None else area(visit.area),
            group=None if visit.group is None else group(visit.group),
        )
        for visit in instance.visits
    )
    return replace(instance, workers=tuple(workers), visits=tuple(visits))
