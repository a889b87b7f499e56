"""Turning an instance into arrays."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise, starmap
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.compiled.data import day as layout
from wsrp_framework.compiled.data.bundles import bundle_fields
from wsrp_framework.compiled.data.costs import journey
from wsrp_framework.compiled.data.day import BARRED, CHANGED, LONG_AGO, NOWHERE, PINNED, Day, Floats, Records, Rules
from wsrp_framework.compiled.data.pins import pin_weight
from wsrp_framework.compiled.data.series import series_fields, shift_table, spare_priority
from wsrp_framework.compiled.host import Host
from wsrp_framework.jit.decorators import kernel
from wsrp_framework.model.instance import Instance, Link, Visit, Worker
from wsrp_framework.model.periods import allowed_starts, common, fits_windows, only_start, searched_window, time_order
from wsrp_framework.model.travel import Matrix, Place, Travel

_MOST_TABULATED = 2000**2  # Journeys. Trigonometry is slow enough to tabulate, but only up to 64 MB.
_FORBIDDEN = {
    "availability": layout.OUTSIDE_AREA | layout.OUTSIDE_HOURS,
    "preference": layout.DISLIKED,
    "change": CHANGED,
}

# To the kernels, a requirement is one more skill, which those hold who have any of its values.
_Skill = str | tuple[str, frozenset[str]]
_HELD_BY_NOBODY: _Skill = "", frozenset()


def ordered_visits(context: Host) -> list[Visit]:
    return [context.instance.visits[position] for position in time_order(context.instance)]


def build_day(context: Host) -> Day:
    instance, visits = context.instance, context.shared(ordered_visits)
    rows = _Rows(instance, visits)
    series, choices = series_fields(instance, visits)
    fields = zip(visits, bundle_fields(instance, visits), series, strict=True)
    visit_rows = [rows.visit(visit) | bundle | own for visit, bundle, own in fields]
    worker_rows = [rows.worker(worker) for worker in instance.workers]
    day = Day(
        rules=_rules(instance, any(row["bundle"] for row in visit_rows)),
        visits=_records(visit_rows, layout.VISIT),
        workers=_records(worker_rows, layout.WORKER),
        points=_points(instance.travel, list(rows.places)),
        modes=_records([vars(travel) for travel in rows.modes.values()], layout.MODE),
        journeys=np.stack([_matrix(travel, list(rows.places)) for travel in rows.modes.values()]),
        spans=np.array(rows.spans, layout.SPAN),
        links=np.array(rows.links, layout.LINK),
        relations=np.array(rows.relations, layout.RELATION),
        skills=np.array(rows.skills, np.int32),
        holds=_holds(instance.workers, rows.skill_numbers),
        slot_visit=np.repeat(np.arange(len(visits), dtype=np.int32), [visit.workers for visit in visits]),
        choices=choices,
        shifts=shift_table(instance),
    )
    if day.rules.metric == layout.HAVERSINE and len(day.modes) * len(day.points) ** 2 <= _MOST_TABULATED:
        table = np.empty((len(day.modes), len(day.points), len(day.points), 2))
        _tabulate(day, table)
        return day._replace(journeys=table, rules=day.rules._replace(metric=layout.TABLE))
    return day


def days_of(day: Day) -> list[range]:
    """The numbers of each day's visits."""
    return list(starmap(range, pairwise(np.searchsorted(day.visits["day"], range(day.shifts.shape[1] + 1)).tolist())))


class _Rows:
    """Numbers the instance's names, and gathers the rows that visits and workers point into."""

    def __init__(self, instance: Instance, visits: Sequence[Visit]) -> None:
        self.places = _numbered_places(instance, visits)
        self.modes = _modes_in_use(instance)
        self._positions, self._is_past = instance.visit_positions, instance.is_past
        self._instance = instance
        self.skill_numbers: dict[_Skill, int] = {}
        self.skills: list[int] = []
        self.spans: list[tuple[float, float]] = []
        self.links: list[tuple[float, float, int, bool, bool]] = []
        self.relations: list[tuple[float, int, int]] = []
        self._areas: dict[str, int] = {}
        self._slots = 0
        self._workers = {worker.id: number for number, worker in enumerate(instance.workers)}
        self._ties: defaultdict[str, list[tuple[float, float, int, bool, bool]]] = defaultdict(list)
        self._numbers = numbers = {visit.id: number for number, visit in enumerate(visits)}
        for link in instance.links:
            if not _can_bind(instance, link):
                continue
            most, staffing = (
                math.inf if link.max_gap is None else link.max_gap,
                (link.different_workers, link.same_worker),
            )
            self._ties[link.first].append((link.min_gap, most, numbers[link.second], *staffing))
            self._ties[link.second].append((-most, -link.min_gap, numbers[link.first], *staffing))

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
            if name in self._workers and self._instance.worker_by_id[name].day == visit.day
        ]
        self._slots += visit.workers
        required: list[_Skill] = [(name, frozenset(values)) for name, values in visit.requires.items()]
        earliest, latest, most_late = searched_window(self._instance, visit)
        if (aim := only_start(self._instance, visit)) is not None:
            required += [] if common(allowed_starts(self._instance, visit), [(aim, aim)]) else [_HELD_BY_NOBODY]
        return {
            "earliest": earliest,
            "latest": latest,
            "most_late": most_late,
            "duration": visit.duration,
            "stranger_liking": stranger_liking,
            "position": self._positions[visit.id],
            "place": self.places[visit.location],
            "team": visit.workers,
            "first_slot": self._slots - visit.workers,
            "area": NOWHERE if visit.area is None else _number(self._areas, visit.area),
            "day": visit.day,
            "midnight": self._instance.midnights[visit.day],
            "now": self._instance.now_on(visit.day),
            "is_firm": visit.firm,
            "is_past": self._is_past(visit),
            "has_previous": bool(visit.previous_workers),
            "pins": len(set(visit.pinned_workers)),
            "first_skill": self._skills("skill", [*visit.skills, *required])["first_skill"],
            **self._skills("wish", visit.preferred_skills),
            **_extend(self.relations, "relation", sorted(relations, key=lambda relation: relation[1])),
            **_extend(self.links, "link", self._ties[visit.id]),
            **_extend(self.spans, "window", visit.windows if len(visit.windows) > 1 and earliest < latest else ()),
        }

    def worker(self, worker: Worker) -> dict[str, Any]:
        likings = [(liking, _number(self._areas, area), 0) for area, liking in (worker.areas or {}).items()]
        spans = [(-math.inf, math.inf)] if worker.spans is None else worker.spans
        limit = math.inf if worker.max_minutes is None else worker.max_minutes
        return {
            "departure": LONG_AGO if worker.earliest_departure is None else worker.earliest_departure,
            "latest_return": math.inf if worker.latest_return is None else worker.latest_return,
            "sets_out": -math.inf if worker.sets_out is None else worker.sets_out,
            "max_minutes": 0.0 if worker.is_off else limit,
            "hourly_rate": worker.hourly_rate,
            "home": self._place(worker.start),
            "end": self._place(worker.end),
            "position": self._place(worker.position),
            "mode": list(self.modes).index(worker.mode),
            "heading_to": self._numbers.get(worker.heading_to or "", NOWHERE),
            "day": worker.day,
            "person": self._instance.person_of[self._workers[worker.id]],
            "goes_anywhere": worker.areas is None,
            **_extend(self.relations, "area", sorted(likings, key=lambda relation: relation[1])),
            **_extend(self.spans, "span", spans),
        }

    def _place(self, place: Place | None) -> int:
        return NOWHERE if place is None else self.places[place]

    def _skills(self, kind: str, skills: Iterable[_Skill]) -> dict[str, int]:
        return _extend(self.skills, kind, [_number(self.skill_numbers, skill) for skill in dict.fromkeys(skills)])


def _holds(workers: Sequence[Worker], numbers: Mapping[_Skill, int]) -> NDArray[np.bool_]:
    holds = np.zeros((len(workers), len(numbers)), np.bool_)
    requirements = [skill for skill in numbers if isinstance(skill, tuple)]
    for row, worker in zip(holds, workers, strict=True):
        met = [(name, values) for name, values in requirements if values.intersection(worker.attributes.get(name, ()))]
        row[[numbers[skill] for skill in worker.skills if skill in numbers] + [numbers[skill] for skill in met]] = True
    return holds


def _can_bind(instance: Instance, link: Link) -> bool:
    """False if the visits' windows keep the link whatever the plan."""
    if link.different_workers or link.same_worker or instance.weights.allows_lateness:
        return True
    if instance.is_fixed_time:
        return not fits_windows(instance, link)
    first, second = instance.visit_by_id[link.first], instance.visit_by_id[link.second]
    is_capped = link.max_gap is not None and second.latest - first.earliest > link.max_gap
    return is_capped or second.earliest - first.latest < link.min_gap


def _modes_in_use(instance: Instance) -> dict[str | None, Travel]:
    """The day's own travel comes first."""
    return {None: instance.travel} | {worker.mode: instance.travel_of(worker) for worker in instance.workers}


def _numbered_places(instance: Instance, visits: Sequence[Visit]) -> dict[Place, int]:
    places: list[Place | None] = [visit.location for visit in visits]
    places += (place for worker in instance.workers for place in (worker.start, worker.end, worker.position))
    return {place: number for number, place in enumerate(place for place in dict.fromkeys(places) if place is not None)}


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


def km_matrix(context: Host) -> Floats:
    """By mode, origin and destination, if the instance has such tables."""
    modes = _modes_in_use(context.instance).values()
    if not any(travel.km for travel in modes):
        return np.zeros((0, 0, 0))
    places = list(_numbered_places(context.instance, context.shared(ordered_visits)))
    return np.stack([_among(travel.km, places) if travel.km else np.zeros((len(places),) * 2) for travel in modes])


def _among(matrix: Matrix, places: Sequence[Place]) -> Floats:
    used = np.array(places, np.intp)
    return np.array(matrix, np.float64)[np.ix_(used, used)]


def _rules(instance: Instance, has_bundles: bool) -> Rules:
    weights, hard = instance.weights.present(), instance.weights.hard
    late_limit = math.inf if instance.late_limit is None else float(instance.late_limit)
    return Rules(
        metric=metric_of(instance.travel),
        soft_windows=instance.weights.allows_lateness,
        late_limit=late_limit if instance.weights.allows_lateness else 0.0,
        has_bundles=has_bundles or any(link.same_worker for link in instance.links),
        has_pins_in_a_matrix=instance.travel.metric == "matrix"
        and any(visit.pinned_workers and not instance.is_past(visit) for visit in instance.visits),
        now=-math.inf if instance.now is None else float(instance.now),
        first_minute=layout.FIRST_SPAN + max(1 if w.spans is None else len(w.spans) for w in instance.workers),
        forbidden=sum(_FORBIDDEN.get(name, 0) for name in hard),
        outside_hours=math.inf if "availability" in hard else weights["availability"],
        cost=weights["cost"],
        preference=weights["preference"],
        availability=weights["unassigned" if "availability" in hard else "availability"],
        unassigned=weights["unassigned"],
        lateness=weights.get("lateness", 0.0),
        max_lateness=weights.get("max_lateness", 0.0),
        change=weights.get("change", 0.0),
        pin=pin_weight(instance),
        spare_unassigned=spare_priority(instance, optional=False),
        spare_skipped=spare_priority(instance, optional=True),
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
    minutes += travel.setup_minutes * (minutes > 0)
    money = km * travel.cost_per_km + minutes * travel.cost_per_minute
    return np.stack([np.where(no_route, np.inf, minutes), money], axis=-1)


@kernel
def _tabulate(day: Day, table: Floats) -> None:
    for mode in range(len(table)):
        for origin in range(len(day.points)):
            for destination in range(len(day.points)):
                leg = table[mode, origin, destination]
                leg[0], leg[1] = journey(day, mode, origin, destination)
