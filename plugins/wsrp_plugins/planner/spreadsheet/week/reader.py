"""From a week's tables to an instance."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from itertools import islice, product

from wsrp_framework import Client, Instance, Link, Person, Week, Worker, week_of
from wsrp_framework.toolkit import WEEK_TERMS, check_week_size, did_you_mean, some
from wsrp_plugins.planner.spreadsheet.cells import names
from wsrp_plugins.planner.spreadsheet.cells.answers import IGNORE
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading
from wsrp_plugins.planner.spreadsheet.cells.names import Vocabulary
from wsrp_plugins.planner.spreadsheet.cells.sheet import Sheet
from wsrp_plugins.planner.spreadsheet.day import Day
from wsrp_plugins.planner.spreadsheet.layout.header import Header
from wsrp_plugins.planner.spreadsheet.layout.table import Row
from wsrp_plugins.planner.spreadsheet.layout.worker_columns import SIDE_TABLES
from wsrp_plugins.planner.spreadsheet.tables import links, statuses
from wsrp_plugins.planner.spreadsheet.tables.dates import Calendar
from wsrp_plugins.planner.spreadsheet.tables.side_tables import SideTables
from wsrp_plugins.planner.spreadsheet.tables.visits import VisitReader
from wsrp_plugins.planner.spreadsheet.tables.workers import Attendance, WorkerReader
from wsrp_plugins.planner.spreadsheet.week import headings, rules
from wsrp_plugins.planner.spreadsheet.week.amending import Amender, Call, DayOfCalls
from wsrp_plugins.planner.spreadsheet.week.days import WeekDays
from wsrp_plugins.planner.spreadsheet.week.findings import DailyNotes, WeekFindings
from wsrp_plugins.planner.spreadsheet.week.one_offs import OneOffs
from wsrp_plugins.planner.spreadsheet.week.schedule import Schedule
from wsrp_plugins.planner.spreadsheet.week.series import SeriesNames

_TITLES = {"changes": r"(?i)cancel|one.?off|exception|change|amend", "absences": r"(?i)absen|leave"}


@dataclass
class _Rota:
    """One day's workers, with the rows that they come from."""

    reader: WorkerReader
    sides: SideTables
    rows: list[Row]
    workers: list[Worker] = field(default_factory=list)


class WholeWeek(Day):
    """Its tables hold the rows of whichever day is being read or checked."""

    day: WeekDays

    def _built(self, sheets: Mapping[str, Sheet], name: str) -> tuple[Instance, WeekFindings]:
        days = self.day = WeekDays(self.settings, self._mapping)
        self._notes = DailyNotes(self.findings, days)
        self._open_series(sheets)
        self._open_small_tables(sheets)
        rotas = self._open_rotas(sheets)
        self._open_locations(sheets)
        week = {number: self._calls(number, rotas[max(0, min(number, days.numbers[-1]))]) for number in self._calendars}
        series = self._series.rules({call.visit.id for own in week.values() for call in own.calls})
        known = {name: rule for name, (rule, _) in series.items()}
        if not (self.visits.is_usable and self.workers.is_usable):
            self.findings.raise_errors()  # Whatever names a visit or a worker would be a fault too.
        amender = Amender(week, days, known, self._series.known(), self._series.clients, self.worker_reader.ids)
        amender.apply(self._one_offs.current)
        calls = [week[number] for number in days.numbers]
        visits = [call.visit for own in calls for call in own.calls]
        for number, rota in enumerate(rotas):
            with self._notes.on(number):
                rota.workers = rota.reader.read(self.locations, visits)
                calls[number].calls = list(_unpinned(calls[number].calls, rota.workers))
        check_week_size(len(visits), sum(not worker.is_off for rota in rotas for worker in rota.workers))
        self._notes.tell()
        frame = self._frame(name)
        core = WeekFindings(self.visits, self.workers, self.locations, self.settings, self.mode_tables)
        each_day, idle_links = self._checked_days(frame, calls, rotas, core)
        people, clients = self._people(rotas), self._clients(each_day)
        self.findings.raise_errors()
        made = {visit.id for day in each_day for visit in day.visits}
        stated = Week(
            people=tuple(person for person, _ in people),
            series=tuple(rule for rule in known.values() if rule.id in made),
            clients=tuple(client for client, _ in clients),
            idle_links=idle_links,
        )
        instance = week_of(
            replace(frame, weights=frame.weights.updated(self.settings.weights_of(WEEK_TERMS))), each_day, stated
        )
        assert instance.week is not None
        core.links_label = self.links.sheet.label if self.links else ""
        core.rules = {
            "people": [row for _, row in people],
            "series": [series[one.id][1] if one.id in series else None for one in instance.week.series],
            "clients": [row for _, row in clients],
        }
        core.add_week_faults(instance)
        self._take_rows_of(instance, calls, rotas)
        return instance, core

    def _open_series(self, sheets: Mapping[str, Sheet]) -> None:
        days = self.day
        self.clients = self._optional(sheets, "clients")
        sheet, columns, weekdays = headings.of_visits(sheets["visits"], self._visit_columns(sheets["visits"]))
        self._open_visits(sheet, columns)
        self._require_clients()
        self._schedule = Schedule(self.visits, weekdays, days)
        self._one_offs = OneOffs(self._optional(sheets, "changes"), days)
        self.visits.decimal_marks()  # What a cell is read by must not differ from day to day.
        for position in self.visits.header.members:
            self.visits.distinct(position)
        numbers = [*days.numbers, *sorted(self._one_offs.sources)]
        dated = self._schedule.dated
        self._rows = [row for row in self._schedule.rows if dated.get(row.number, 0) in numbers]
        self._calendars: dict[int, Calendar] = {}
        for number in numbers:
            self.visits.rows = [row for row in self._rows if dated.get(row.number, number) == number]
            with self._notes.on(number):
                self._calendars[number] = Calendar([self.visits], days.on(number))
        self._series = SeriesNames(self.visits, self.clients, self._schedule, days, self._calendars)
        check_week_size(sum(len(entry.days) for entry in self._series.entries), 0)
        self.visits.rows = self._rows
        for table in filter(None, (self.visits, self.clients)):
            if any(own.weekday is not None for own in table.header.answers.values()):
                table.add_fault("in a week, only ticks and times can be mapped to a weekday; give other days a row")

    def _open_rotas(self, sheets: Mapping[str, Sheet]) -> list[_Rota]:
        """The sheets about workers are opened again for each day, since they may have columns for each."""
        days, rotas = self.day, []
        sheet, unclear = headings.of_workers(sheets["workers"], self.format.tables["workers"])
        for number in days.numbers:
            day, tables = days.on(number), len(self.tables)
            with self._notes.on(number):
                table = self._open_workers(sheet, day)
                rules.settle_units(table)
                table.header.taken.update(table.positions[name] for name in rules.WEEKLY if name in table.positions)
                if not number:
                    self.workers, self._staff = table, [row for row in table.rows if not row.is_out]
                    self._drop_lone_guesses(sheets)
                for name in table.positions.keys() & {"skills", "areas"} - self.workers.positions.keys():
                    del table.positions[name]
                resting = self._keep_todays(table, day)
                sides = {role: side for role in SIDE_TABLES if (side := self._optional(sheets, role, day))}
                calendar = Calendar([self.visits, table, *filter(None, [sides.get("shifts")])], day)
                facts = SideTables(sides, table, day, calendar)
                reader = WorkerReader(table, self.settings, calendar, self.modes, facts, resting)
            rotas.append(_Rota(reader, facts, table.rows))
            del self.tables[tables if number else len(self.tables) :]
        rules.question_periods(self.workers, self._staff, unclear)
        self.worker_reader = rotas[0].reader
        return rotas

    def _calls(self, number: int, rota: _Rota) -> DayOfCalls:
        """Of a day in another week, only those that may move into this one."""
        entries, ids = list(self._series.on(number)), self._series.ids
        if number not in self.day.numbers:
            wanted = self._one_offs.names_from_outside()
            wanted |= {names.loose(self._series.clients.get(name, name)) for name in wanted}
            entries = [
                one
                for one in entries
                if wanted & {names.loose(text or "") for text in (ids[one.row.number], one.id, one.client)}
            ]
        self.visits.rows = [self._schedule.copied(entry.row, number) for entry in entries]
        with self._notes.on(number):
            reader = VisitReader(
                self.visits, self.clients, self.settings, self._calendars[number], ids, self._series.stems
            )
            arguments = self.locations, self.worker_reader.ids, rota.sides.bars
            visits, cancelled = reader.read(*arguments), list(reader.cancellations(*arguments))
        self.visit_reader = reader
        calls = [
            Call(self._schedule.timed(visit, row, number), row)
            for visit, row in zip(visits, self.visits.rows, strict=True)
        ]
        calls = [self._with_its_own_id(call) for call in calls]
        planned = {visit.id for visit in visits}
        aliases = {entry.id: ids[entry.row.number] for entry in entries if entry.id} | reader.aliases
        return DayOfCalls(calls, list({one.id: one for one in cancelled if one.id not in planned}.values()), aliases)

    def _with_its_own_id(self, call: Call) -> Call:
        """A booking's id must not be lost where its series has another."""
        visit, own = call.visit, call.row.text("id")
        if own is None or own == visit.id:
            return call
        return call._replace(visit=replace(visit, extra={**visit.extra, self.visits.heading("id"): own}))

    def _checked_days(
        self, frame: Instance, calls: Sequence[DayOfCalls], rotas: Sequence[_Rota], core: WeekFindings
    ) -> tuple[list[Instance], tuple[dict[str, object], ...]]:
        """Each day with its links, and the links that no day has. Spellings and doubts are judged on all together."""
        self.visits.rows = [call.row for own in calls for call in own.calls]
        self.workers.rows = [row for rota in rotas for row in rota.rows]
        together = self._spelt(
            replace(
                frame,
                visits=tuple(call.visit for own in calls for call in own.calls),
                workers=tuple(worker for rota in rotas for worker in rota.workers),
            )
        )
        self._question(together)
        self._question_dated_sheets()
        visits, workers = iter(together.visits), iter(together.workers)
        listed, used, days = list(self._listed_links()), set(), []
        for number, (own, rota) in enumerate(zip(calls, rotas, strict=True)):
            made = tuple(islice(visits, len(own.calls)))
            ids = {visit.id for visit in made}
            held = [(row, _renamed(link, own.aliases)) for row, link, numbers in listed if number in numbers]
            held = [(row, link) for row, link in held if {link.first, link.second} <= ids]
            used |= {row.number for row, _ in held}
            day = replace(
                frame,
                visits=made,
                workers=tuple(islice(workers, len(rota.workers))),
                links=self._with_gaps([link for _, link in held], made, frame),
                cancelled=tuple(own.cancelled),
            )
            self.visits.rows, self.workers.rows = [call.row for call in own.calls], rota.rows
            if self.links:
                self.links.rows = [row for row, _ in held]
            core.add_faults(day, self.links, self.modes, self.terms)
            days.append(day)
        aliases, ids = dict[str, str](), {visit.id for visit in together.visits}
        for own in calls:
            aliases |= {name: meant for name, meant in own.aliases.items() if name not in ids}
        idle = [(_renamed(link, aliases), numbers) for row, link, numbers in listed if row.number not in used]
        return days, tuple(_as_json(link, numbers) for link, numbers in idle if {link.first, link.second} <= ids)

    def _listed_links(self) -> Iterator[tuple[Row, Link, list[int]]]:
        ids, days = self._series.known(), self.day
        known = Vocabulary(ids)
        for row in self.links.rows if self.links else ():
            link = links.read_link(row, known, {})
            for end, name in (("first", link.first), ("second", link.second)):
                if not known.knows(name):
                    row.add_fault(end, f"unknown visit {name!r}.{did_you_mean(names.closest(name, ids))}")
            found = row.get("days", partial(days.fixed_days, row, "days"))
            yield row, link, [number for number in days.numbers if found is None or days.falls_on(found, number)]

    def _question_dated_sheets(self) -> None:
        """A second sheet of one-offs or of leave, or one under another title, must not go unread."""
        sources, asked = self.sources, {doubt.sheet for doubt in self.findings.doubts}
        for label, (role, pattern) in product(sources.unread(), _TITLES.items()):
            title = sources.titles[label]
            sheet = sources.peek(label) if re.search(pattern, title) and title not in asked else None
            if sheet and len(sheet.rows) > 1 and "date" in Header(sheet, self.format.tables[role]).positions:
                meant = {} if role in sources.labels else {f"it is the {role}": role}
                meant |= {"it does not bear on the plan": IGNORE}
                question = f"this is not read, but looks like {role}. Keep those in one table named {role!r}"
                sources.ask(label, question, *(Reading(why, sources.entry(label, own)) for why, own in meant.items()))

    def _people(self, rotas: Sequence[_Rota]) -> list[tuple[Person, Row]]:
        attendance: dict[str, list[Attendance]] = {}
        for rota in rotas:
            for worker, day in zip(rota.workers, rota.reader.attendance(), strict=True):
                attendance.setdefault(worker.id, []).append(day)
        staff = {row.text("id") for row in self._staff}
        rows = sorted(
            [*self._staff, *(row for row in rotas[0].rows if row.text("id") not in staff)], key=lambda row: row.number
        )
        working = {worker.id for rota in rotas for worker in rota.workers if not worker.is_off}
        if off := [repr(name) for name in attendance if name not in working]:
            self.findings.notes.append(f"{self.workers.sheet.label}: off all week: {some(off, 20)}.")
        return list(rules.people(rows, attendance, self.day, self.settings.values.get("min_rest")))

    def _clients(self, days: Sequence[Instance]) -> list[tuple[Client, Row]]:
        series, rows = self._series, dict[str, list[Row]]()
        called_on = [entry.client for entry in series.entries]
        for name, row in series.listed_clients():
            rows[name] = [row]
            called_on += [name] * statuses.is_left_out(row, statuses.CARE)
        for entry in series.entries:
            if entry.client and entry.days:
                rows.setdefault(entry.client, []).append(entry.row)
        visited = (client for day in days for client in day.clients.values())
        return list(rules.clients(rows, visited, called_on, self.worker_reader.ids))

    def _take_rows_of(self, week: Instance, calls: Sequence[DayOfCalls], rotas: Sequence[_Rota]) -> None:
        visits = {(call.visit.id, number): call.row for number, own in enumerate(calls) for call in own.calls}
        workers = {
            (worker.id, number): row
            for number, rota in enumerate(rotas)
            for worker, row in zip(rota.workers, rota.rows, strict=True)
        }
        self.visits.rows = [visits[str(visit.series), visit.day] for visit in week.visits]
        self.workers.rows = [workers[str(worker.person), worker.day] for worker in week.workers]


def _unpinned(calls: Sequence[Call], workers: Sequence[Worker]) -> Iterator[Call]:
    """A series is pinned for the days on which that worker works."""
    off = {worker.id for worker in workers if worker.is_off}
    for visit, row in calls:
        for name in off.intersection(visit.pinned_workers):
            row.table.findings.notes.append(f"{name!r} is off, so the pin on {visit.id!r} is dropped.")
            visit = replace(visit, pinned_workers=tuple(other for other in visit.pinned_workers if other != name))
        yield Call(visit, row)


def _renamed(link: Link, aliases: Mapping[str, str]) -> Link:
    return replace(link, first=aliases.get(link.first, link.first), second=aliases.get(link.second, link.second))


def _as_json(link: Link, days: list[int]) -> dict[str, object]:
    return {name: value for name, value in asdict(link).items() if value is not None} | {"days": days}
