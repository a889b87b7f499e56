"""Turning an instance into arrays."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from wsrp_framework.compiled import day as layout
from wsrp_framework.compiled.costs import journey
from wsrp_framework.compiled.day import BARRED, CHANGED, LONG_AGO, NOWHERE, PINNED, Day, Floats, Records, Rules
from wsrp_framework.compiled.jit import kernel
from wsrp_framework.compiled.pins import pin_weight
from wsrp_framework.engine.context import Context
from wsrp_framework.model.instance import Instance, Visit, Worker
from wsrp_framework.model.links import fits_windows
from wsrp_framework.model.travel import Matrix, Place, Travel

_MOST_TABULATED_PLACES = 2000  # Trigonometry is slow enough to tabulate, but only up to 64 MB.


def ordered_visits(context: Context) -> list[Visit]:
    return sorted(context.instance.visits, key=lambda visit: (visit.earliest, visit.latest))


def build_day(context: Context) -> Day:
    instance, visits = context.instance, context.shared(ordered_visits)
    rows = _Rows(instance, visits)
    visit_rows = [rows.visit(visit) for visit in visits]
    worker_rows = [rows.worker(worker) for worker in instance.workers]
    holds = np.zeros((len(instance.workers), len(rows.skill_numbers)), np.bool_)
    for number, worker in enumerate(instance.workers):
        holds[number, [rows.skill_numbers[skill] for skill in worker.skills if skill in rows.skill_numbers]] = True
    day = Day(
        rules=_rules(instance),
        visits=_records(visit_rows, layout.VISIT),
        workers=_records(worker_rows, layout.WORKER),
        points=_points(instance.travel, list(rows.places)),
        journeys=_matrix(instance.travel, list(rows.places)),
        spans=np.array(rows.spans, layout.SPAN),
        links=np.array(rows.links, layout.LINK),
        relations=np.array(rows.relations, layout.RELATION),
        skills=np.array(rows.skills, np.int32),
        holds=holds,
        slot_visit=np.repeat(np.arange(len(visits), dtype=np.int32), [visit.workers for visit in visits]),
    )
    if day.rules.metric == layout.HAVERSINE and len(day.points) <= _MOST_TABULATED_PLACES:
        table = np.empty((len(day.points), len(day.points), 2))
        _tabulate(day, table)
        return day._replace(journeys=table, rules=day.rules._replace(metric=layout.TABLE))
    return day


class _Rows:
    """Numbers the instance's names, and gathers the rows that visits and workers point into."""

    def __init__(self, instance: Instance, visits: Sequence[Visit]) -> None:
        self.places = _numbered_places(instance, visits)
        self._positions = instance.visit_positions
        self.skill_numbers: dict[str, int] = {}
        self.skills: list[int] = []
        self.spans: list[tuple[float, float]] = []
        self.links: list[tuple[float, float, int, bool]] = []
        self.relations: list[tuple[float, int, int]] = []
        self._areas: dict[str, int] = {}
        self._slots = 0
        self._workers = {worker.id: number for number, worker in enumerate(instance.workers)}
        self._ties: defaultdict[str, list[tuple[float, float, int, bool]]] = defaultdict(list)
        numbers = {visit.id: number for number, visit in enumerate(visits)}
        for link in instance.links:
            if instance.is_fixed_time and fits_windows(instance, link) and not link.different_workers:
                continue  # The fixed times keep it whatever the plan.
            most = math.inf if link.max_gap is None else link.max_gap
            self._ties[link.first].append((link.min_gap, most, numbers[link.second], link.different_workers))
            self._ties[link.second].append((-most, -link.min_gap, numbers[link.first], link.different_workers))

    def visit(self, visit: Visit) -> dict[str, Any]:
        stranger_liking = 0.0 if visit.preferred_workers else 1.0
        marks = dict.fromkeys(visit.preferred_workers, 0)
        # Among relations CHANGED marks the previous workers; a choice has it the other way round.
        named = (
            (visit.barred_workers, BARRED),
            (visit.pinned_workers, PINNED),
            (visit.previous_workers, CHANGED),
        )
        for names, mark in named:
            for name in names:
                marks[name] = marks.get(name, 0) | mark
        relations = [
            (visit.preferred_workers.get(name, stranger_liking), self._workers[name], mark)
            for name, mark in marks.items()
            if name in self._workers
        ]
        self._slots += visit.workers
        return {
            "earliest": visit.earliest,
            "latest": visit.latest,
            "duration": visit.duration,
            "stranger_liking": stranger_liking,
            "position": self._positions[visit.id],
            "place": self.places[visit.location],
            "team": visit.workers,
            "first_slot": self._slots - visit.workers,
            "area": NOWHERE if visit.area is None else _number(self._areas, visit.area),
            "has_previous": bool(visit.previous_workers),
            "pins": len(set(visit.pinned_workers)),
            "first_skill": self._skills("skill", visit.skills)["first_skill"],
            **self._skills("wish", visit.preferred_skills),
            **_extend(self.relations, "relation", sorted(relations, key=lambda relation: relation[1])),
            **_extend(self.links, "link", self._ties[visit.id]),
        }

    def worker(self, worker: Worker) -> dict[str, Any]:
        likings = [(liking, _number(self._areas, area), 0) for area, liking in (worker.areas or {}).items()]
        spans = [(-math.inf, math.inf)] if worker.spans is None else worker.spans
        limit = math.inf if worker.max_minutes is None else worker.max_minutes
        return {
            "departure": LONG_AGO if worker.earliest_departure is None else worker.earliest_departure,
            "max_minutes": 0.0 if worker.is_off else limit,
            "hourly_rate": worker.hourly_rate,
            "home": self._place(worker.start),
            "end": self._place(worker.end),
            "goes_anywhere": worker.areas is None,
            **_extend(self.relations, "area", sorted(likings, key=lambda relation: relation[1])),
            **_extend(self.spans, "span", spans),
        }

    def _place(self, place: Place | None) -> int:
        return NOWHERE if place is None else self.places[place]

    def _skills(self, kind: str, skills: Iterable[str]) -> dict[str, int]:
        return _extend(self.skills, kind, [_number(self.skill_numbers, skill) for skill in dict.fromkeys(skills)])


def _numbered_places(instance: Instance, visits: Sequence[Visit]) -> dict[Place, int]:
    homes = (place for worker in instance.workers for place in (worker.start, worker.end) if place is not None)
    return {
        place: number for number, place in enumerate(dict.fromkeys([*(visit.location for visit in visits), *homes]))
    }


def _number(numbers: dict[Any, int], key: object) -> int:
    return numbers.setdefault(key, len(numbers))


def _extend(rows: list[Any], kind: str, more: Sequence[Any]) -> dict[str, int]:
    rows.extend(more)
    return {f"first_{kind}": len(rows) - len(more), f"end_{kind}": len(rows)}


def _records(rows: Sequence[Mapping[str, Any]], kind: np.dtype[np.void]) -> Records:
    names = kind.names or ()
    return np.array([tuple([row[name] for name in names]) for row in rows], kind)


def metric_of(travel: Travel) -> int:
    return {"euclidean": layout.EUCLIDEAN, "haversine": layout.HAVERSINE, "matrix": layout.TABLE}[travel.metric]


def km_matrix(context: Context) -> Floats:
    """Between the day's places, if the instance has such a table."""
    km, places = context.instance.travel.km, _numbered_places(context.instance, context.shared(ordered_visits))
    return _among(km, list(places)) if km else np.zeros((0, 0))


def _among(matrix: Matrix, places: Sequence[Place]) -> Floats:
    used = np.array(places, np.intp)
    return np.array(matrix, np.float64)[np.ix_(used, used)]


def _rules(instance: Instance) -> Rules:
    travel, weights = instance.travel, instance.weights.present()
    return Rules(
        metric=metric_of(travel),
        detour=float(travel.detour),
        speed_kmh=float(travel.speed_kmh),
        cost_per_km=float(travel.cost_per_km),
        cost_per_minute=float(travel.cost_per_minute),
        soft_windows="lateness" in weights,
        cost=weights["cost"],
        preference=weights["preference"],
        availability=weights["availability"],
        unassigned=weights["unassigned"],
        lateness=weights.get("lateness", 0.0),
        max_lateness=weights.get("max_lateness", 0.0),
        change=weights.get("change", 0.0),
        pin=pin_weight(instance.weights),
    )


def _points(travel: Travel, places: Sequence[Place]) -> Records:
    points = np.zeros(len(places), layout.POINT)
    if travel.metric != "matrix":
        coordinates = np.array(places, np.float64).reshape(-1, 2)
        points["x"], points["y"] = (np.radians(coordinates) if travel.metric == "haversine" else coordinates).T
        points["cosine"] = np.cos(points["x"])
    return points


def _matrix(travel: Travel, places: Sequence[Place]) -> Floats:
    if travel.minutes is None:
        return np.empty((0, 0, 2))
    minutes = _among(travel.minutes, places)
    km = _among(travel.km, places) if travel.km else np.zeros_like(minutes)
    no_route = np.isinf(minutes) | np.isinf(km)
    minutes[no_route] = km[no_route] = 0.0
    money = km * travel.cost_per_km + minutes * travel.cost_per_minute
    return np.stack([np.where(no_route, np.inf, minutes), money], axis=-1)


@kernel
def _tabulate(day: Day, table: Floats) -> None:
    for origin in range(len(table)):
        for destination in range(len(table)):
            table[origin, destination, 0], table[origin, destination, 1] = journey(day, origin, destination)
