"""From a workbook or a folder of CSV files to an instance."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from wsrp_framework import Instance, Link, Source, Visit, Weights, Worker
from wsrp_framework.toolkit import check_size, clock, faults
from wsrp_plugins.planner.spreadsheet import columns, names, numbers, slips, times
from wsrp_plugins.planner.spreadsheet.dates import Calendar
from wsrp_plugins.planner.spreadsheet.names import Vocabulary
from wsrp_plugins.planner.spreadsheet.places import Places
from wsrp_plugins.planner.spreadsheet.settings import WEIGHTS, read_settings
from wsrp_plugins.planner.spreadsheet.sheet import BadCell, Cell, Findings, Sheet
from wsrp_plugins.planner.spreadsheet.sources import find_sheets
from wsrp_plugins.planner.spreadsheet.table import Row, Table
from wsrp_plugins.planner.spreadsheet.travel_table import read_travel

_LONGEST_NIGHT_WINDOW = 12 * 60  # Beyond this, a latest before the earliest is more likely a slip.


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
    findings.notes += slips.find(instance, day.visits, day.workers, day.places)
    return replace(instance, notes=tuple(dict.fromkeys(findings.notes)))


class _Day:
    """The tables of one day. A wrong cell is recorded and given a stand-in value, so reading carries on."""

    def __init__(self, sheets: dict[str, Sheet], findings: Findings) -> None:
        self.findings = findings
        self.visits = Table(sheets["visits"], columns.VISITS, findings)
        self.workers = Table(sheets["workers"], columns.WORKERS, findings)
        check_size(len(self.visits.rows), len(self.workers.rows))
        links = sheets.get("links")
        self.links = Table(links, columns.LINKS, findings) if links and links.rows else None
        for table in filter(None, (self.visits, self.workers, self.links)):
            table.note_unknown_columns()
        self.settings = read_settings(sheets.get("settings"), findings)
        travel = read_travel(sheets.get("travel"), sheets.get("travel_km"), findings)
        self.places = Places(self.visits, self.workers, self.settings, travel)
        self.calendar = Calendar(self.visits)
        self.visit_ids = _vocabulary(self.visits, "id")
        self.worker_ids = _vocabulary(self.workers, "id")
        self.visit_areas = _vocabulary(self.visits, "area")

    def instance(self, default_name: str) -> Instance:
        visits = [self._visit(row) for row in self.visits.rows]
        workers = [self._worker(row) for row in self.workers.rows]
        instance = Instance(
            name=str(self.settings.values.get("name", default_name)),
            travel=self.places.travel(),
            workers=tuple(workers),
            visits=tuple(visits),
            links=tuple(self._link(row) for row in (self.links.rows if self.links else ())),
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
        identity = _text(row, "id") or ""
        location = self.places.read(row, "location")
        earliest, latest = self._window(row)
        duration = row.minutes_in("duration")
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
                workers=row.get("workers", numbers.whole),
                skills=row.get("skills", names.names),
                preferred_skills=row.get("preferred_skills", names.names),
                barred_workers=row.get("barred_workers", self._team),
                pinned_workers=row.get("pinned_workers", self._team),
                previous_workers=row.get("previous_workers", self._team),
            ),
        )

    def _window(self, row: Row) -> tuple[float, float]:
        earliest, latest = self.calendar.time(row, "earliest"), self.calendar.time(row, "latest")
        if earliest is None or latest is None:
            return earliest or 0.0, earliest or 0.0
        if 0 < latest + times.DAY - earliest < _LONGEST_NIGHT_WINDOW:
            self.findings.notes.append(f"{row.place('latest')}: {clock(latest)} is taken to be after midnight.")
            latest += times.DAY
        elif latest < earliest:
            fix = f"use the 24-hour clock, or write {clock(latest + times.DAY)} for the next day"
            row.complain("latest", f"{clock(latest)} is before the earliest start, {clock(earliest)}; {fix}")
        return earliest, latest

    def _team(self, cell: Cell) -> tuple[str, ...]:
        return tuple(map(self.worker_ids.meant, names.names(cell, self.worker_ids.knows)))

    def _worker(self, row: Row) -> Worker:
        return Worker(
            id=_text(row, "id") or "",
            start=self.places.read(row, "start"),
            end=self.places.read(row, "end"),
            available=_limit(row, "available", times.spans, ()),
            areas=_limit(row, "areas", lambda cell: names.likings(cell, self.visit_areas.knows), {}),
            **_given(
                skills=row.get("skills", names.names),
                max_minutes=row.minutes_in("max_minutes"),
                hourly_rate=row.number_in("hourly_rate"),
                earliest_departure=self.calendar.time(row, "earliest_departure"),
            ),
        )

    def _link(self, row: Row) -> Link:
        return Link(
            first=self.visit_ids.meant(row.get("first", names.name) or names.Exact()),
            second=self.visit_ids.meant(row.get("second", names.name) or names.Exact()),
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


def _limit(row: Row, column: str, parse: Callable[[Cell], Any], nothing: object) -> Any:
    """A column in which an empty cell means no limit, the very opposite of `none`."""

    def parse_limit(cell: Cell) -> Any:
        word = str(cell).casefold()
        if word in names.BLANKS:
            raise BadCell("could mean no limit or nothing at all; empty the cell, or write none")
        return None if word in names.EVERYTHING else nothing if word == names.NOTHING else parse(cell)

    return row.get(column, parse_limit, literal=True)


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
