"""From a roster, edited or not, back to a plan."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from wsrp_framework import InputError, Instance, Plan, Route, Source, Stop, Visit, day_of, week_plan
from wsrp_framework.toolkit import (
    clock,
    condensed,
    day_name,
    did_you_mean,
    on_day,
    parted,
    real_minutes,
    some,
    wall_minutes,
    warn,
)
from wsrp_plugins.planner.report import roster_format
from wsrp_plugins.planner.report.roster_format import (
    BREAK,
    BY_VISIT,
    BY_WORKER,
    DATE,
    FORMAT,
    WEEK_BY_CLIENT,
    WEEK_BY_WORKER,
    WEEK_FORMAT,
    seconds,
)
from wsrp_plugins.planner.report.week.roster_days import Days, edited_grids
from wsrp_plugins.planner.report.wording import listed, period_of
from wsrp_plugins.planner.spreadsheet.api import (
    SUFFIXES,
    BadCell,
    Cell,
    Column,
    Findings,
    Row,
    Sheet,
    Table,
    Unrecognised,
    heading_key,
    headings,
    is_workbook,
    migrations,
    misspelt,
    names,
    numbers,
    parse_csv,
    possible_dates,
    read_or,
    read_texts,
    read_workbook,
    sheet_titles,
    times,
)

_COLUMNS = (
    Column("worker", required=True, aliases=("carer", "caregiver", "staff")),
    Column("visit", "Give the visit's id, or delete the row.", required=True),
    Column("start", "Write a time such as 08:30.", required=True, aliases=("start_time",)),
    *map(Column, ("end", "pinned", "planned_minute")),
)
_DAY = Column("day", "Write a day such as Wed.", required=True, aliases=("date", "weekday"))
_MOST_SUGGESTIONS = 20  # Each one searches all the ids.
_LATE = 60  # Minutes after its window in which a start typed in a short form is still taken to be the visit's.
_BY_VISIT_COLUMNS = tuple(Column(name, required=True) for name in ("visit", "workers", "start"))
# The headings by which a roster's other sheets are known, once saved on their own.
_OTHER_SHEETS = {
    "Problems": {"problem", "places", "why"},
    BY_VISIT: {"visit", "workers", "unfilled"},
    "Changes": {"visit", "was", "now"},
    "Hours": {"care", "contract", "idle"},
    "Clients": {"client", "sees", "who"},
    WEEK_BY_WORKER: {"worker", "week"},
    WEEK_BY_CLIENT: {"client", "sees"},
}


def read(source: Source, instance: Instance) -> Plan | None:
    findings = Findings(source.path)
    sheets = _sheets(source.path, findings)
    if sheets is None:
        return None
    _refuse_other_sheets(sheets[BY_WORKER])
    table = Table(sheets[BY_WORKER], (*_COLUMNS, _DAY) if instance.week else _COLUMNS, findings)
    if len(table.positions.keys() & {"worker", "visit", "start"}) < 2:
        raise Unrecognised("is not a roster, which has the columns worker, visit and start")
    _check_headings(table, instance)
    ids = _Ids(table, instance)
    plan = _week_plan(table, instance, ids) if instance.week else _Roster(table.rows, instance, ids).plan()
    plan = replace(plan, date=_date(table))
    findings.errors.extend(edited_grids(sheets))
    findings.raise_errors()
    if BY_VISIT in sheets and not instance.week:
        _check_by_visit(sheets, instance, plan, findings)
        findings.raise_errors()
    for note in condensed(findings.notes):
        warn(f"{source.path}: {note}")
    return plan


def _sheets(path: Path, findings: Findings) -> dict[str, Sheet] | None:
    if is_workbook(path):
        titles = {heading_key(title): title for title in (BY_WORKER, BY_VISIT, WEEK_BY_WORKER, WEEK_BY_CLIENT, "about")}
        present = list(sheet_titles(path))
        found = {title: titles[key] for title in present if (key := heading_key(title)) in titles}
        if BY_WORKER not in found.values():
            if len(present) != 1:
                raise Unrecognised(f"a roster needs the sheet {BY_WORKER!r}; this has {some(map(repr, present))}")
            found = {present[0]: BY_WORKER}  # Such as roster.csv, saved as a workbook.
        return {found[title]: sheet for title, sheet in read_workbook(path, dict.fromkeys(found)).items()}
    if path.is_file() and path.suffix.lower() in SUFFIXES:
        return {BY_WORKER: parse_csv(path.name, read_texts([path], findings)[path], headings(_COLUMNS))}
    return None


def _refuse_other_sheets(sheet: Sheet) -> None:
    for row in islice(sheet.rows.values(), 5):
        keys = set(map(heading_key, row))
        for title, telling in _OTHER_SHEETS.items():
            if telling <= keys and not {"worker", "visit"} <= keys:
                raise InputError(
                    f"this is the roster's sheet {title!r}, and only {BY_WORKER!r} is read. Give the whole workbook, "
                    f"or select the sheet {BY_WORKER!r} before you save as CSV"
                )


def _check_headings(table: Table, instance: Instance) -> None:
    known = (WEEK_FORMAT,) if instance.week else (migrations.FIRST_ROSTER, FORMAT)
    for heading in table.unknown_headings():
        version = re.fullmatch(r"wsrp(week)?roster\d+", heading_key(heading))
        if version and bool(version[1]) != bool(instance.week):
            raise InputError(f"is a {version[1] or 'day'}'s roster, but {instance.name!r} is a {period_of(instance)}")
        if version and version[0] not in map(heading_key, known):
            raise InputError(f"is a {heading} file, and this version reads up to {known[-1]}; upgrade wsrp_framework")
        if "pinned" not in table.positions and misspelt(heading, ["pinned"], cutoff=0.65):
            table.findings.notes.append(f"the column {heading!r} is ignored.{did_you_mean('pinned')}")


def _date(table: Table) -> str | None:
    for heading in table.unknown_headings():
        if match := re.fullmatch(rf"{heading_key(DATE)}(\d{{4}})(\d\d)(\d\d)", heading_key(heading)):
            return next((date.isoformat() for date in possible_dates("-".join(match.groups()))), None)
    return None


def _time(cell: Cell) -> float:
    if times.split_date(cell)[0]:
        raise BadCell("has a date; write the time alone, with 25:00 for 1 AM on the next day")
    return times.time_of_day(cell)


class _Ids:
    """Ids that the instance lacks are kept, with a note: a worker may have left, or a visit been cancelled."""

    def __init__(self, table: Table, instance: Instance) -> None:
        self._period, self._stems = period_of(instance), {visit.id_stem for visit in instance.visits}
        visits = [parted(name)[0] for name in instance.clients] if instance.week else instance.clients
        self._known = {"worker": dict.fromkeys(instance.people), "visit": dict.fromkeys(visits)}
        self._spellings = {column: names.Vocabulary(known) for column, known in self._known.items()}
        self._has_breaks = migrations.roster_has_breaks(table.unknown_headings())
        self._strangers: dict[str, set[str]] = {"worker": set(), "visit": set()}
        self._slots = Counter[str]()  # Less the rows that each visit has.
        for visit in instance.visits:
            self._slots[visit.series or visit.id] += visit.workers
        self._planned = set(self._slots)
        self._slots.subtract(self.meant(row, "visit") for row in table.rows if row.has("visit"))

    def meant(self, row: Row, column: str) -> str:
        return self._spellings[column].meant(row.get(column, names.name) or names.Exact())

    def checked(self, row: Row, column: str) -> str:
        name, strangers = self.meant(row, column), self._strangers[column]
        if name not in self._known[column] and name not in strangers and not self._is_retimed(column, name):
            strangers.add(name)
            row.note(column, f"there is no {column} {name!r} in this {self._period}.{self._advice(column, name)}")
        return name

    def is_break(self, row: Row) -> bool:
        text = str(row.cell("visit"))
        return self._has_breaks and bool(BREAK.fullmatch(text)) and text not in self._planned

    def _is_retimed(self, column: str, name: str) -> bool:
        """Whether it may be a made-up id that has changed with its visit's time, which a replan works out."""
        return column == "visit" and re.sub(r" [\d:() -]+$", "", name) in self._stems

    def _advice(self, column: str, name: str) -> str:
        if len(self._strangers[column]) > _MOST_SUGGESTIONS:
            return ""
        # A visit that has all its rows is not the one meant.
        return did_you_mean(names.closest(name, +self._slots if column == "visit" else self._known[column]))


def _week_plan(table: Table, week: Instance, ids: _Ids) -> Plan:
    date = _date(table)
    days, rows = Days(week, date), dict[int, list[Row]]()
    for row in table.rows:
        is_read = row.has("day") or (not ids.is_break(row) and (row.has("worker") or row.has("pinned")))
        if is_read and (number := row.get("day", days.number)) is not None:
            rows.setdefault(number, []).append(row)
            if row.has("worker") and row.has("visit") and not ids.is_break(row) and date in (None, week.date):
                _note_wrong_day(row, week, number, ids)
    return week_plan({number: _Roster(rows[number], day_of(week, number), ids).plan() for number in sorted(rows)})


def _note_wrong_day(row: Row, week: Instance, number: int, ids: _Ids) -> None:
    """The stop is kept, for `wsrp check` to judge. A replan cannot keep it."""
    worker, visit = ids.meant(row, "worker"), ids.meant(row, "visit")
    if visit in week.occurrences and on_day(visit, number) not in week.clients:
        possible = listed([day_name(week, one.day) for one in week.occurrences[visit]], "or")
        row.note("day", f"{visit!r} cannot be made on {day_name(week, number)}, but only on {possible}.")
    elif on_day(worker, number) not in week.worker_by_id and worker in week.people:
        row.note("worker", f"{worker!r} has no shift on {day_name(week, number)}.")


class _Roster:
    """One day's rows."""

    def __init__(self, rows: Sequence[Row], instance: Instance, ids: _Ids) -> None:
        self._rows, self._instance, self._ids = rows, instance, ids
        # A start that still shows as it was planned keeps what is not shown: fractions of a second, and which of
        # the two it is in the hour that autumn repeats.
        self._planned = {
            (ids.meant(row, "visit"), seconds(wall_minutes(instance, minute))): minute
            for row in rows
            if row.has("visit") and (minute := row.get("planned_minute", numbers.number)) is not None
        }

    def plan(self) -> Plan:
        routes: dict[str, list[Stop]] = {}
        for row in self._rows:
            if self._ids.is_break(row):
                _note_moved_break(row, self._instance)
            elif row.has("worker"):
                worker, visit = self._ids.checked(row, "worker"), self._ids.checked(row, "visit")
                stop = Stop(visit, self._start(row, visit), bool(row.get("pinned", numbers.flag)))
                routes.setdefault(worker, []).append(stop)
            elif row.get("pinned", numbers.flag):
                row.add_fault("worker", "is empty in a pinned row; name the worker, or empty pinned")
        return Plan(tuple(Route(name, tuple(sorted(own, key=lambda stop: stop.start))) for name, own in routes.items()))

    def _start(self, row: Row, name: str) -> float:
        visit = self._instance.visit_by_id.get(name)
        if visit and not row.has("start") and visit.earliest == visit.latest:
            return visit.earliest
        start = row.get("start", _time) or 0.0
        real = partial(real_minutes, self._instance)
        if (name, seconds(start)) in self._planned:
            start = self._planned[name, seconds(start)]
            if visit and row.get("planned_minute", numbers.number) == start:
                _note_changed_end(row, visit, wall_minutes(self._instance, start + visit.duration))
            return start
        if visit and real(start) < visit.earliest <= real(start + times.DAY) <= visit.latest + _LATE:
            return real(start + times.DAY)  # 01:00, typed for a visit in the night after the day.
        if visit and _lacks_pm(row, visit, start):
            start += times.NOON
            row.note("start", f"is taken to be on the 12-hour clock, and read as {clock(start)}.")
        return real(start)


def _lacks_pm(row: Row, visit: Visit, start: float) -> bool:
    fits_later = (
        start < min(visit.earliest, times.NOON) and visit.earliest <= start + times.NOON <= visit.latest + _LATE
    )
    return fits_later and times.may_be_either_half(row.cell("start"))


def _note_changed_end(row: Row, visit: Visit, end: float) -> None:
    if abs(read_or(row.cell("end"), _time, end) - end) >= 1:
        advice = "To change that, edit its duration among the day's visits."
        row.note("end", f"is not read; {visit.id!r} lasts {visit.duration:g} minutes. {advice}")


def _note_moved_break(row: Row, instance: Instance) -> None:
    try:
        planned = wall_minutes(instance, numbers.number(row.cell("planned_minute")))
        is_moved = seconds(_time(row.cell("start"))) != seconds(planned)
    except BadCell:
        is_moved = True
    if is_moved and "planned_minute" in row.table.positions:
        row.note("start", "is not read; breaks are placed around the visits. To fix one, narrow its window in the day.")


def _check_by_visit(sheets: Mapping[str, Sheet], instance: Instance, plan: Plan, findings: Findings) -> None:
    """Refuse edits to the sheet that is not read, unless the one that is read says the same."""
    rows: list[tuple[Row, roster_format.Entry]] = []
    table = Table(sheets[BY_VISIT], _BY_VISIT_COLUMNS, findings)
    for row in table.rows:
        team = row.get("workers", names.names) if row.has("workers") else ()
        visit, start = row.get("visit", names.name), row.get("start", _time)
        rows.append((row, roster_format.entry(visit or "", team or (), start or 0.0)))
    digest = roster_format.checksum(entry for _, entry in rows)
    if not table.is_usable or ("about" in sheets and any(digest in row for row in sheets["about"].rows.values())):
        return
    advice = f"only the sheet {BY_WORKER!r} is read; make the change there, then match or delete this sheet"
    teams = plan.teams()
    for row, (visit, workers, second) in rows:
        team_there = teams.pop(visit, {})
        if set(map(names.loose, workers)) != set(map(names.loose, team_there)):
            row.add_fault(
                "workers", f"{visit} has {', '.join(team_there) or 'nobody'} on the other sheet, and {advice}"
            )
        elif any(seconds(wall_minutes(instance, start)) != second for start in team_there.values()):
            row.add_fault("start", f"{visit} has another time on the other sheet, and {advice}")
    if teams:
        findings.errors.append(f"{table.sheet.label}: has no row for {some(teams)}, but {advice}")
