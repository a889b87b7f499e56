"""A day's visits, clients, workers and links as rows of cells."""

from collections.abc import Iterable, Mapping

from wsrp_framework import Instance, Link, Visit, Week, Worker
from wsrp_framework.toolkit import Place
from wsrp_plugins.planner.spreadsheet.cells.names import NOTHING, Vocabulary, protected, skills_and_areas
from wsrp_plugins.planner.spreadsheet.cells.numbers import written
from wsrp_plugins.planner.spreadsheet.cells.sheet import Clock, Record
from wsrp_plugins.planner.spreadsheet.cells.times import written_spans
from wsrp_plugins.planner.spreadsheet.layout import columns, layouts, modes
from wsrp_plugins.planner.spreadsheet.tables import attributes, priorities, shift_times
from wsrp_plugins.planner.spreadsheet.tables.extras import ExtraWriter
from wsrp_plugins.planner.spreadsheet.tables.value_doubts import LONGEST, SHORTEST

LOCATION_COLUMNS = ("location", "lat", "lon", "x", "y")
_NEEDS = ("area", "skills", "preferred_skills", "preferred_workers", "barred_workers")


class Records:
    def __init__(self, instance: Instance, week: Week | None = None) -> None:
        """With a `week`, the instance has each form of its visits and shifts."""
        self._instance, clients = instance, week.clients if week else ()
        self._skills, self._areas = skills_and_areas(instance)
        previous = [name for visit in instance.visits for name in visit.previous_workers]
        self._workers = Vocabulary(
            [*instance.worker_by_id, *previous, *(name for one in clients for name in one.known_workers or ())]
        )
        self._groups = Vocabulary(visit.group for visit in instance.visits if visit.group is not None)
        self._clients = Vocabulary(
            [*(visit.client for visit in instance.visits if visit.client is not None), *(one.id for one in clients)]
        )
        self._values = attributes.vocabulary(instance)
        self._has_shifts = any(worker.available for worker in instance.workers)
        self._modes = Vocabulary(instance.modes)
        of_visits = (*columns.VISITS, *columns.CLIENTS)
        self._visit_extras = ExtraWriter([visit.extra for visit in instance.visits], of_visits, bool(week))
        self._worker_extras = ExtraWriter(
            [worker.extra for worker in instance.workers], layouts.TABLES["workers"], bool(week)
        )
        # A table with no km would take them from coordinates in the rows.
        self.has_positions = bool(instance.coordinates) and all(
            travel.km for travel in (instance.travel, *instance.modes.values())
        )
        self.sends_whole_teams = all(visit.whole_team for visit in instance.visits if visit.workers > 1)
        self.visits = [self._visit(visit) for visit in instance.visits]
        self.clients = self._moved_to_clients() if any("address" in visit.extra for visit in instance.visits) else []
        self.workers = [self._worker(worker) for worker in instance.workers]
        self.links = [link_record(link) for link in instance.links]
        self.changes: list[Record] = []

    def _visit(self, visit: Visit) -> Record:
        is_usual = visit.whole_team == (self.sends_whole_teams and visit.workers > 1)
        return {
            "id": protected(visit.id),
            "client": None if visit.client is None else self._clients.written(visit.client),
            **self._location("location", visit.location),
            "area": None if visit.area is None else self._areas.written(visit.area),
            "earliest": Clock(visit.earliest),
            "latest": None if visit.latest == visit.earliest else Clock(visit.latest),
            "duration": visit.duration if SHORTEST <= visit.duration <= LONGEST else f"{written(visit.duration)} min",
            "workers": visit.workers,
            "skills": listed_names(self._skills, visit.skills),
            "preferred_skills": listed_names(self._skills, visit.preferred_skills),
            "preferred_workers": _likings(self._workers, visit.preferred_workers),
            "barred_workers": listed_names(self._workers, visit.barred_workers),
            "pinned_workers": listed_names(self._workers, visit.pinned_workers),
            "previous_workers": listed_names(self._workers, visit.previous_workers),
            "usual_time": None if visit.preferred_start is None else Clock(visit.preferred_start),
            "windows": written_spans(visit.windows) or None,
            "priority": priorities.written(visit.priority),
            "whole_team": None if is_usual else answer(visit.whole_team),
            "optional": "yes" if visit.optional else None,
            "never_late": "yes" if visit.firm else None,
            "all_or_none": None if visit.group is None else self._groups.written(visit.group),
            "status": visit.status,
            **attributes.record("requires", visit.requires, self._values),
            **self._visit_extras.record(visit.extra),
        }

    def _moved_to_clients(self) -> list[Record]:
        """Take out of the visits each column on which all of every client's visits agree."""
        calls: dict[object, list[Record]] = {}
        for record in self.visits:
            if record["client"] is not None:
                calls.setdefault(record["client"], []).append(record)
        clients: list[Record] = [{"client": records[0]["client"]} for records in calls.values()]
        required = dict.fromkeys(name for record in self.visits for name in record if name.startswith("requires: "))
        for together in (
            LOCATION_COLUMNS,
            *([name] for name in (*_NEEDS, *required, *self._visit_extras.headings.values())),
        ):
            if all(
                own.get(name) == first.get(name) for first, *rest in calls.values() for own in rest for name in together
            ):
                for client, records in zip(clients, calls.values(), strict=True):
                    client |= {name: own.pop(name) for own in records for name in together if name in own}
        return clients

    def _worker(self, worker: Worker) -> Record:
        always = "always" if self._has_shifts else None
        departure = worker.earliest_departure
        by_car = modes.CAR if self._instance.modes and self._instance.modes.keys() <= modes.USUAL.keys() else None
        return {
            "id": protected(worker.id),
            **self._location("start", worker.start),
            **self._location("end", None if worker.end == worker.start else worker.end),
            "skills": listed_names(self._skills, worker.skills),
            "available": always if worker.available is None else written_spans(worker.available) or NOTHING,
            "areas": None if worker.areas is None else _likings(self._areas, worker.areas) or NOTHING,
            "max_minutes": worker.max_minutes,
            "hourly_rate": worker.hourly_rate,
            "earliest_departure": None if departure is None else Clock(departure),
            "transport": by_car if worker.mode is None else self._modes.written(worker.mode),
            "min_minutes": worker.min_minutes or None,
            "breaks": shift_times.written_breaks(worker),
            "latest_return": shift_times.written_return(worker),
            "heading_to": None if worker.heading_to is None else protected(worker.heading_to),
            **attributes.record("attribute", worker.attributes, self._values),
            **self._worker_extras.record(worker.extra),
        }

    def _location(self, field: str, location: Place | None) -> Record:
        metric, coordinates = self._instance.travel.metric, self._instance.coordinates
        record: Record = {}
        if not isinstance(location, tuple):
            record[field] = location
            if location is None or coordinates is None or not self.has_positions:
                return record
            metric, location = "haversine", coordinates[location]
        prefix = "end_" if field == "end" else ""
        return record | {
            prefix + axis: value for axis, value in zip(columns.COORDINATES[metric], location, strict=True)
        }


def answer(value: bool) -> str:
    return "yes" if value else "no"


def link_record(link: Link) -> Record:
    return {
        "first": protected(link.first),
        "second": protected(link.second),
        "min_gap": link.min_gap,
        "max_gap": link.max_gap,
        "different_workers": answer(link.different_workers),
        "same_worker": answer(link.same_worker),
    }


def listed_names(vocabulary: Vocabulary, names: Iterable[str]) -> str | None:
    return "; ".join(vocabulary.written(name, listed=True) for name in names) or None


def _likings(vocabulary: Vocabulary, likings: Mapping[str, float]) -> str | None:
    items = (
        vocabulary.written(name, listed=True) + ("" if liking == 1 else f":{written(liking)}")
        for name, liking in likings.items()
    )
    return "; ".join(items) or None
