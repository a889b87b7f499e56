"""From a workbook or a folder of CSV files to an instance."""

import re
from dataclasses import replace
from typing import Any

from wsrp_framework import Instance, Link, Source, Visit, Weights, Worker
from wsrp_framework.toolkit import check_size, condensed, faults, with_outranking_weights
from wsrp_plugins.planner.spreadsheet import columns, names, numbers, shifts, slips, times, visit_times
from wsrp_plugins.planner.spreadsheet.dates import Calendar
from wsrp_plugins.planner.spreadsheet.ignored import column_notes
from wsrp_plugins.planner.spreadsheet.names import Vocabulary
from wsrp_plugins.planner.spreadsheet.places import Places
from wsrp_plugins.planner.spreadsheet.settings import NO_ROUTE_FROM, WEIGHTS, priced, read_settings
from wsrp_plugins.planner.spreadsheet.sheet import BadCell, Cell, Findings, Sheet, is_readable
from wsrp_plugins.planner.spreadsheet.sources import find_sheets
from wsrp_plugins.planner.spreadsheet.table import Row, Table
from wsrp_plugins.planner.spreadsheet.travel_table import read_travel

# A worker needs nothing but an id, so a lone cell among them only heads a group if it reads like it.
_GROUP_OF_WORKERS = re.compile(
    r"(?i)\b(?:staff|team|carers|workers|nurses|run|round|shifts?|earlies|lates|nights)\b|:$"
)


def read(source: Source) -> Instance | None:
    findings = Findings(source.path)
    sheets = find_sheets(source.path, findings)
    if sheets is None:
        return None
    day = _Day(sheets, findings)
    path = source.path.resolve() if source.path.is_dir() else source.path
    instance = day.instance(path.name if path.is_dir() else path.stem)
    day.place_faults(instance)
    findings.raise_errors()
    slips.note_own_slips(instance, day.visits, day.workers)
    instance = with_outranking_weights(replace(instance, notes=tuple(condensed(findings.notes))), day.settings.values)
    return slips.with_placed_slips(instance, day.visits, day.workers, day.places, day.settings)


class _Day:
    """The tables of one day. A wrong cell is recorded and given a stand-in value, so reading carries on."""

    def __init__(self, sheets: dict[str, Sheet], findings: Findings) -> None:
        self.findings = findings
        self.visits = Table(sheets["visits"], columns.VISITS, findings)
        self.visits.skip_group_headings(lambda text: not is_readable(text, times.time_of_day))
        self.workers = Table(sheets["workers"], shifts.worker_columns(sheets["workers"], "travel" in sheets), findings)
        self.workers.skip_group_headings(lambda text: bool(_GROUP_OF_WORKERS.search(text)))
        check_size(len(self.visits.rows), len(self.workers.rows))
        _drop_lone_guesses(self.visits, self.workers)
        links = sheets.get("links")
        self.links = Table(links, columns.LINKS, findings) if links and links.rows else None
        for table in filter(None, (self.visits, self.workers, self.links)):
            findings.notes += column_notes(table)
        self.settings = read_settings(sheets.get("settings"), findings)
        no_route_from = self.settings.values.get(NO_ROUTE_FROM, times.DAY)
        travel = read_travel(sheets.get("travel"), sheets.get("travel_km"), no_route_from, findings)
        self.places = Places(self.visits, self.workers, self.settings, travel)
        self.calendar = Calendar(self.visits, self.workers)
        self.shifts = shifts.read_shifts(self.workers, self.calendar)
        self.name_visit = visit_times.Namer()
        self.worker_ids = _vocabulary(self.workers, "id")
        self.visit_areas = _vocabulary(self.visits, "area")

    def instance(self, default_name: str) -> Instance:
        visits = [self._visit(row) for row in self.visits.rows]
        if visits and "id" not in self.visits.positions:
            self.findings.notes.append(
                f"{self.visits.sheet.label}: has no ids, so visits get ones like {visits[0].id!r}."
            )
        workers = [self._worker(row, spans) for row, spans in zip(self.workers.rows, self.shifts, strict=True)]
        visit_ids = Vocabulary(visit.id for visit in visits)
        instance = Instance(
            name=str(self.settings.values.get("name", default_name)),
            travel=priced(self.places.travel(), self.settings, self.findings),
            workers=tuple(workers),
            visits=tuple(visits),
            links=tuple(_link(row, visit_ids) for row in (self.links.rows if self.links else ())),
            weights=Weights(**self.settings.among(WEIGHTS)),
        )
        return _with_usual_spellings(instance)

    def place_faults(self, instance: Instance) -> None:
        """Put each of the model's complaints at its cell."""
        tables = {"visits": self.visits, "workers": self.workers, "links": self.links}
        for fault in faults(instance):
            table = tables.get(fault.section)
            if table is None or fault.position is None:
                if fault.field in self.settings.rows:
                    self.settings.rows[fault.field].complain("value", f"{fault.field} {fault.message}")
                else:
                    self.findings.errors.append(f"{fault.section}: {fault.field} {fault.message}")
                continue
            row = table.rows[fault.position]
            if fault.field in ("location", "start", "end"):
                if not row.failed:
                    row.complain(self.places.column(fault.field), fault.message)
            elif (self.visits.is_usable and self.workers.is_usable) or not fault.message.startswith("unknown"):
                row.complain(fault.field, fault.message)

    def _visit(self, row: Row) -> Visit:
        location = self.places.read(row, "location")
        earliest, latest, duration = visit_times.timing(row, self.calendar)
        if "id" in self.visits.positions:
            identity = _text(row, "id") or ""
        else:
            identity = self.name_visit(_text(row, "client") or _text(row, "location"), earliest)
        liked = row.get("preferred_workers", lambda cell: names.likings(cell, self.worker_ids.knows)) or {}
        return Visit(
            id=identity,
            location=(0.0, 0.0) if location is None else location,
            earliest=earliest,
            latest=latest,
            duration=1.0 if duration is None else duration,
            preferred_workers={self.worker_ids.meant(name): liking for name, liking in liked.items()},
            **_given(
                client=_text(row, "client"),
                area=row.get("area", names.name),
                workers=_team_size(row),
                skills=row.get("skills", names.names),
                preferred_skills=row.get("preferred_skills", names.names),
                barred_workers=row.get("barred_workers", self._team),
                pinned_workers=row.get("pinned_workers", self._team),
                previous_workers=row.get("previous_workers", self._team),
            ),
        )

    def _team(self, cell: Cell) -> tuple[str, ...]:
        return tuple(map(self.worker_ids.meant, names.names(cell, self.worker_ids.knows)))

    def _worker(self, row: Row, available: shifts.Spans | None) -> Worker:
        return Worker(
            id=_text(row, "id") or "",
            start=self.places.read(row, "start"),
            end=self.places.read(row, "end"),
            available=available,
            areas=row.get("areas", self._areas, literal=True),
            **_given(
                skills=row.get("skills", names.names),
                max_minutes=row.minutes_in("max_minutes"),
                hourly_rate=row.amount_in("hourly_rate"),
                earliest_departure=self.calendar.time(row, "earliest_departure"),
            ),
        )

    def _areas(self, cell: Cell) -> dict[str, float] | None:
        """An empty cell means no limit, the very opposite of `none`."""
        word = str(cell).casefold()
        if word in names.BLANKS:
            raise BadCell("could mean no limit or nothing at all; empty the cell, or write none")
        return None if word in names.EVERYTHING else names.likings(cell, self.visit_areas.knows)


def _drop_lone_guesses(visits: Table, workers: Table) -> None:
    """A guessed column of skills or areas that shares no name with the other sheet's means something else."""

    def listed(table: Table, column: str) -> set[str]:
        cells = (str(row.cell(column)) for row in table.rows if row.has(column))
        return {names.loose(item.partition(":")[0]) for cell in cells for item in re.split(r"[;,\n]", cell)}

    for wanted, offered in (("skills", "skills"), ("area", "areas")):
        if listed(visits, wanted).isdisjoint(listed(workers, offered)):
            for table, column in ((visits, wanted), (workers, offered)):
                if column in table.header.guessed:
                    del table.positions[column]


def _team_size(row: Row) -> int | None:
    size = row.get("workers", numbers.team_size)
    if not row.get("double_up", numbers.is_double):
        return size
    if size == 1:
        row.complain("double_up", "asks for two workers, but the row's team size is 1; make them agree")
    return 2 if size is None else size


def _link(row: Row, visit_ids: Vocabulary) -> Link:
    return Link(
        first=visit_ids.meant(row.get("first", names.name) or names.Exact()),
        second=visit_ids.meant(row.get("second", names.name) or names.Exact()),
        **_given(
            min_gap=row.minutes_in("min_gap"),
            max_gap=row.minutes_in("max_gap"),
            different_workers=row.get("different_workers", numbers.flag),
        ),
    )


def _given(**fields: object) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _text(row: Row, column: str) -> str | None:
    text = row.get(column, names.name)
    return None if text is None else str(text)


def _vocabulary(table: Table, column: str) -> Vocabulary:
    return Vocabulary(text for row in table.rows if (text := _text(row, column)) is not None)


def _with_usual_spellings(instance: Instance) -> Instance:
    """Make `Hoist` and `hoist ` one skill, and likewise for areas."""
    skill, area = (vocabulary.usual for vocabulary in names.skills_and_areas(instance))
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
        )
        for visit in instance.visits
    )
    return replace(instance, workers=tuple(workers), visits=tuple(visits))
