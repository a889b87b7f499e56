"""From a workbook or a folder of CSV files to an instance."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from wsrp_framework import Instance, Link, Source, Travel, Visit
from wsrp_framework.toolkit import check_size, condensed, faults, unknown, with_outranking_weights
from wsrp_plugins.planner.spreadsheet import columns, half_days, links, names, rule_columns, shifts, slips, times
from wsrp_plugins.planner.spreadsheet.dates import Calendar
from wsrp_plugins.planner.spreadsheet.default_rules import with_default_rules
from wsrp_plugins.planner.spreadsheet.header import Column
from wsrp_plugins.planner.spreadsheet.ignored import column_notes
from wsrp_plugins.planner.spreadsheet.journeys import PlaceNames, TravelTable
from wsrp_plugins.planner.spreadsheet.modes import Modes
from wsrp_plugins.planner.spreadsheet.places import Places
from wsrp_plugins.planner.spreadsheet.settings import NO_ROUTE_FROM, NOW, SHOWN, is_first_format, priced, read_settings
from wsrp_plugins.planner.spreadsheet.sheet import Findings, Sheet, heading_key, is_readable
from wsrp_plugins.planner.spreadsheet.sources import Sources, find_sources
from wsrp_plugins.planner.spreadsheet.table import Table
from wsrp_plugins.planner.spreadsheet.terms import Terms
from wsrp_plugins.planner.spreadsheet.travel_table import read_travel
from wsrp_plugins.planner.spreadsheet.visits import VisitReader
from wsrp_plugins.planner.spreadsheet.workers import WorkerReader

# A worker needs nothing but an id, so a lone cell among them only heads a group if it reads like it.
_GROUP_OF_WORKERS = re.compile(
    r"(?i)\b(?:staff|team|carers|workers|nurses|run|round|shifts?|earlies|lates|nights)\b|:$"
)


def read(source: Source) -> Instance | None:
    return _read(source.path, False)


def _read(path: Path, as_first_format: bool) -> Instance | None:
    findings = Findings(path)
    sources = find_sources(path, findings)
    if sources is None:
        return None
    day = _Day(sources, findings, as_first_format or is_first_format(sources.settings(), path))
    path = path.resolve() if path.is_dir() else path
    instance = day.instance(path.name if path.is_dir() else path.stem)
    day.place_faults(instance)
    findings.raise_errors()
    slips.note_own_slips(instance, day.visits, day.workers)
    instance = with_outranking_weights(replace(instance, notes=tuple(condensed(findings.notes))), day.settings.values)
    if not day.settings.is_first_format:
        instance = with_default_rules(instance, day.settings.values)
        instance = replace(instance, first_reading=partial(_read, path.resolve(), True))
    return slips.with_placed_slips(instance, day.visits, day.workers, day.places, day.settings)


class _Day:
    """The tables of one day. A wrong cell is recorded and given a stand-in value, so reading carries on."""

    def __init__(self, sources: Sources, findings: Findings, is_first_format: bool) -> None:
        self.findings, self.is_first_format = findings, is_first_format
        sheets = sources.tables(self.is_first_format)
        self._open(sheets, sources.has_travel)
        self.settings = read_settings(sheets.get("settings"), self.is_first_format, findings)
        self.modes = Modes(self._optional(sheets, "modes"), self.settings.speeds, findings)
        self.terms = Terms(self._optional(sheets, "plugin_terms"))
        self.calendar = Calendar(self.visits, self.workers, self.settings)
        self.worker_reader = WorkerReader(self.workers, self.settings, self.calendar, self.modes)
        self.visit_reader = VisitReader(self.visits, self.clients, self.settings, self.calendar)
        table, self.mode_tables = self._travel_tables(sources)
        sources.note_ignored(self.is_first_format)
        positions = self._optional(sheets, "place_positions")
        self.places = Places(self.visits, self.workers, self.clients, self.settings, table, positions)

    def _open(self, sheets: Mapping[str, Sheet], has_travel: bool) -> None:
        """Find the rows and columns of the visits, the workers, the clients and the links."""
        layout = columns if self.is_first_format else rule_columns
        self.clients = self._table(sheets.get("clients"), rule_columns.CLIENTS)
        reference = [rule_columns.CLIENT_ID] if self.clients else []
        self.visits = Table(sheets["visits"], [*layout.VISITS, *reference], self.findings)
        self.visits.skip_group_headings(lambda text: not is_readable(text, times.time_of_day))
        worker_columns = shifts.worker_columns(sheets["workers"], layout.WORKERS, has_travel)
        self.workers = Table(sheets["workers"], worker_columns, self.findings)
        self.workers.skip_group_headings(lambda text: bool(_GROUP_OF_WORKERS.search(text)))
        check_size(len(self.visits.rows), len(self.workers.rows))
        _drop_lone_guesses([*filter(None, (self.visits, self.clients))], self.workers)
        listed = sheets.get("links")
        self.links = Table(listed, layout.LINKS, self.findings) if listed and listed.rows else None
        if not self.is_first_format:
            half_days.apply_marks(self.visits, half_days.VISIT_TIMES)
            half_days.apply_marks(self.workers, half_days.WORKER_TIMES)
        latest = (rule_columns.VISITS, rule_columns.WORKERS, (), rule_columns.LINKS)
        for table, known in zip((self.visits, self.workers, self.clients, self.links), latest, strict=True):
            self.findings.notes += column_notes(table, known if self.is_first_format else ()) if table else ()
        if self.clients and self.visits.rows and self.visits.positions.keys().isdisjoint(("client", "client_id")):
            self.visits.complain(f"the column 'client' is missing, so no visit can use {self.clients.sheet.label}")

    def _table(self, sheet: Sheet | None, known: Sequence[Column]) -> Table | None:
        """None for a sheet that is absent, or has nothing under its header."""
        table = Table(sheet, known, self.findings) if sheet and len(sheet.rows) > 1 else None
        return table if table and (table.rows or not table.is_usable) else None

    def _optional(self, sheets: Mapping[str, Sheet], role: str) -> Table | None:
        if table := self._table(sheets.get(role), rule_columns.SHEETS[role]):
            self.findings.notes += column_notes(table)
        return table

    def _travel_tables(self, sources: Sources) -> tuple[TravelTable | None, dict[str, TravelTable]]:
        places, no_route_from = PlaceNames(), self.settings.values.get(NO_ROUTE_FROM, times.DAY)
        main, tables = read_travel(sources.travel, places, no_route_from, self.findings), {}
        for name in self.modes.names:
            load = partial(sources.travel, mode=self.modes.titles(name))
            if table := read_travel(load, places, no_route_from, self.findings):
                tables[name] = table
        return main or (TravelTable("Travel by car", places) if tables else None), tables

    def instance(self, default_name: str) -> Instance:
        visits = self.visit_reader.read(self.places, self.worker_reader.ids)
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
            date=self.calendar.date.isoformat() if self.calendar.date else None,
            timezone=values.get("timezone"),
            shown=self._shown(),
            credits=values.get("credits", ()),
            coordinates=None if self.is_first_format else self.places.coordinates(),
        )
        return _with_usual_spellings(instance)

    def _modes(self, main: Travel) -> dict[str, Travel]:
        modes = {name: self.modes.travel(name, main) for name in self.modes.names}
        self.modes.note_usual_speeds(modes, set(self.mode_tables))
        return {name: self.places.in_mode(name, mode, main, self.mode_tables.get(name)) for name, mode in modes.items()}

    def _links(self, visits: Sequence[Visit], may_be_late: bool) -> tuple[Link, ...]:
        planned = [visit.id for visit in visits]
        own = links.read_links(self.links, planned, self.visit_reader.cancelled) if self.links else []
        gap = self.settings.values.get("client_gap")
        if gap is None or self.findings.errors:
            return tuple(own)
        if visits and all(visit.client is None for visit in visits):
            self.settings.rows["client_gap"].note("value", "no visit names its client, so this has no effect.")
        return (*own, *links.client_gaps(visits, gap, own, may_be_late))

    def _shown(self) -> tuple[str, ...] | None:
        if SHOWN not in self.settings.values:
            return None
        tables = (*self.visit_reader.extras.values(), self.worker_reader.extras)
        known = {heading: name for extras in filter(None, tables) for heading, name in extras.headings().items()}
        meant = {heading_key(text): name for heading, name in known.items() for text in (heading, name)}
        shown = []
        for text in self.settings.values[SHOWN]:
            is_exact = isinstance(text, names.Exact) or text in known.values()
            name = str(text) if is_exact else meant.get(heading_key(text))
            if name is None:
                self.settings.rows[SHOWN].complain("value", unknown("column of text", text, known.values()))
            shown.append(name or text)
        return tuple(shown)

    def place_faults(self, instance: Instance) -> None:
        """Put each of the model's complaints at its cell."""
        tables = {"visits": self.visits, "workers": self.workers, "links": self.links}
        for fault in faults(instance):
            table = tables.get(fault.section)
            if table is None or fault.position is None or fault.position >= len(table.rows):
                self._place_setting(fault.section, fault.field, fault.message)
                continue
            row, column = table.rows[fault.position], rule_columns.COLUMN_OF_FIELD.get(fault.field, fault.field)
            if fault.field in ("location", "start", "end"):
                if not row.failed and not (row.client and row.client.failed):
                    row.complain(self.places.column(fault.field), fault.message)
            elif (self.visits.is_usable and self.workers.is_usable) or not fault.message.startswith("unknown"):
                row.holder(column).complain(column, fault.message)

    def _place_setting(self, section: str, field: str, message: str) -> None:
        mode, _, column = field.rpartition(".")
        name = {"links": "client_gap", "shown": SHOWN, "now": NOW}.get(section if section == "links" else field, field)
        if section == "modes" and mode in self.modes.rows and self.modes.rows[mode].has(column):
            self.modes.rows[mode].complain(column, message)
        elif section == "weights" and field in self.terms.rows:
            self.terms.rows[field].complain("weight", message)
        elif name in self.settings.rows:
            self.settings.rows[name].complain("value", f"{name}{':' * (section == 'links')} {message}")
        elif section != "modes" or not self.findings.errors:  # A mode takes over what is wrong with the settings.
            self.findings.errors.append(f"{section}: {field} {message}")


def _drop_lone_guesses(needs: Sequence[Table], workers: Table) -> None:
    """A guessed column of skills or areas that shares no name with the other sheet's means something else."""

    def listed(tables: Sequence[Table], column: str) -> set[str]:
        cells = (str(row.cell(column)) for table in tables for row in table.rows if row.has(column))
        return {names.loose(item.partition(":")[0]) for cell in cells for item in re.split(r"[;,\n]", cell)}

    for wanted, offered in (("skills", "skills"), ("area", "areas")):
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
