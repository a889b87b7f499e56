"""From an instance to a workbook or a folder of CSV files that reads back as the same instance."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

from wsrp_framework import InputError, Instance, Link, Visit, Worker
from wsrp_framework.toolkit import Matrix, Place
from wsrp_plugins.planner.spreadsheet import columns
from wsrp_plugins.planner.spreadsheet.csv_files import write_csv
from wsrp_plugins.planner.spreadsheet.header import Column
from wsrp_plugins.planner.spreadsheet.names import NOTHING, Vocabulary, protected, skills_and_areas
from wsrp_plugins.planner.spreadsheet.numbers import written
from wsrp_plugins.planner.spreadsheet.settings import NO_ROUTE_FROM, TRAVEL_FIELDS, WEIGHTS
from wsrp_plugins.planner.spreadsheet.sheet import Clock, Output, Value
from wsrp_plugins.planner.spreadsheet.sources import files_by_role
from wsrp_plugins.planner.spreadsheet.times import DAY, exact_clock
from wsrp_plugins.planner.spreadsheet.travel_table import NO_ROUTE

Record = dict[str, Value]

_TEXT_COLUMNS = ("id", "client", "area", "areas", "available", "first", "second")
_ONLY_IF_USED = ("previous_workers", "end", "end_lat", "end_lon", "end_x", "end_y")
_MEANINGS = {
    "format": "The version of this layout.",
    "name": "The day's name. Empty means the file's name.",
    "metric": "haversine for lat and lon, euclidean for x and y, matrix for a travel table.",
    "speed_kmh": "Average speed on the road.",
    "detour": "Road distance divided by straight-line distance.",
    "cost_per_km": "Money for each kilometre.",
    "cost_per_minute": "Money for each minute of travel.",
    NO_ROUTE_FROM: "A journey of this many minutes or more means that there is no route. Empty means a day.",
    "cost": "Weight of each unit of money.",
    "preference": "Weight of each preference not met. Empty means 5, or more if pay is high.",
    "availability": "Weight of each visit outside a worker's hours or areas. Empty means 200, or more if pay is high.",
    "unassigned": "Weight of each unfilled place. Empty means 10000, or more if pay is high.",
    "conflict": "Weight of each clash in a plan made by hand. Empty means 100000, or more if pay is high.",
    "lateness": "Weight of each minute late. Empty forbids late starts.",
    "max_lateness": "Weight of each minute of the longest delay.",
    "change": "Weight of each place given to someone not in previous_workers.",
}


def export(instance: Instance, path: Path) -> bool:
    return write_day(instance, path)


def write_day(instance: Instance, path: Path, unset: Collection[str] = ()) -> bool:
    """False if the path asks for another format. The `unset` settings are left empty."""
    is_workbook = path.suffix.lower() == ".xlsx"
    if not (is_workbook or not path.suffix or path.is_dir()):
        return False
    if instance.terms:
        raise InputError(
            f"{path}: a spreadsheet cannot hold this day's terms ({', '.join(instance.terms)}); "
            "export it to a .json file instead"
        )
    if is_workbook:
        from wsrp_plugins.planner.spreadsheet.workbook_writing import write_workbook

        write_workbook(path, _outputs(instance, unset))
    else:
        _write_folder(path, _outputs(instance, unset))
    return True


def _write_folder(folder: Path, outputs: list[Output]) -> None:
    earlier = files_by_role(folder) if folder.is_dir() else {}
    for output in outputs:
        write_csv(earlier.pop(output.name, folder / f"{output.name}.csv"), output)
    for role, file in earlier.items():  # Another day's travel table must not be read with this one.
        write_csv(file, Output(role, [column.name for column in columns.TRAVEL], []))


def _outputs(instance: Instance, unset: Collection[str]) -> list[Output]:
    writer, travel = _Writer(instance), instance.travel
    axes = {axis for metric, pair in columns.COORDINATES.items() if metric != travel.metric for axis in pair}
    unused = axes if travel.metric == "matrix" else axes | {"location", "start"}
    outputs = [
        _table("visits", columns.VISITS, [writer.visit(visit) for visit in instance.visits], unused),
        _table("workers", columns.WORKERS, [writer.worker(worker) for worker in instance.workers], unused),
        _table("links", columns.LINKS, [writer.link(link) for link in instance.links], unused),
        _settings(instance, unset),
    ]
    grids = (("travel", "minutes", travel.minutes), ("travel_km", "km", travel.km))
    return outputs + [_grid(name, unit, matrix) for name, unit, matrix in grids if matrix is not None]


def _table(name: str, known: Sequence[Column], records: list[Record], unused: set[str]) -> Output:
    header = [
        column.name
        for column in known
        if column.hint  # The others are only for reading.
        and column.name not in unused
        and (column.name not in _ONLY_IF_USED or any(record.get(column.name) is not None for record in records))
    ]
    rows = [[record.get(heading) for heading in header] for record in records]
    hints = {column.name: column.hint for column in known}
    return Output(name, header, rows, hints=hints, text_columns=_TEXT_COLUMNS)


def _settings(instance: Instance, unset: Collection[str]) -> Output:
    rows_of_minutes = (row for row in instance.travel.minutes or () if max(row) >= DAY)
    longest = max((minutes for row in rows_of_minutes for minutes in row if minutes < math.inf), default=0)
    values: Record = {
        "format": columns.FORMAT,
        "name": protected(instance.name) if instance.name else None,
        "metric": instance.travel.metric,
        **{name: getattr(instance.travel, name) for name in TRAVEL_FIELDS},
        **({NO_ROUTE_FROM: math.floor(longest) + 1} if longest >= DAY else {}),
        **{name: getattr(instance.weights, name) for name in WEIGHTS},
    }
    rows = [(name, None if name in unset else value, _MEANINGS.get(name)) for name, value in values.items()]
    return Output("settings", ("name", "value", "meaning"), rows)


def _grid(name: str, unit: str, matrix: Matrix) -> Output:
    rows = [(number, *(NO_ROUTE if value == math.inf else value for value in row)) for number, row in enumerate(matrix)]
    return Output(name, [unit, *map(str, range(len(matrix)))], rows)


class _Writer:
    def __init__(self, instance: Instance) -> None:
        self._metric = instance.travel.metric
        self._skills, self._areas = skills_and_areas(instance)
        previous = [name for visit in instance.visits for name in visit.previous_workers]
        self._workers = Vocabulary([*instance.worker_by_id, *previous])

    def visit(self, visit: Visit) -> Record:
        return {
            "id": protected(visit.id),
            "client": None if visit.client is None else protected(visit.client),
            **self._place("location", visit.location),
            "area": None if visit.area is None else self._areas.written(visit.area),
            "earliest": Clock(visit.earliest),
            "latest": None if visit.latest == visit.earliest else Clock(visit.latest),
            "duration": visit.duration,
            "workers": visit.workers,
            "skills": _names(self._skills, visit.skills),
            "preferred_skills": _names(self._skills, visit.preferred_skills),
            "preferred_workers": _likings(self._workers, visit.preferred_workers),
            "barred_workers": _names(self._workers, visit.barred_workers),
            "pinned_workers": _names(self._workers, visit.pinned_workers),
            "previous_workers": _names(self._workers, visit.previous_workers),
        }

    def worker(self, worker: Worker) -> Record:
        spans = "; ".join("-".join(map(exact_clock, span)) for span in worker.available or ())
        departure = worker.earliest_departure
        return {
            "id": protected(worker.id),
            **self._place("start", worker.start),
            **self._place("end", None if worker.end == worker.start else worker.end),
            "skills": _names(self._skills, worker.skills),
            "available": None if worker.available is None else spans or NOTHING,
            "areas": None if worker.areas is None else _likings(self._areas, worker.areas) or NOTHING,
            "max_minutes": worker.max_minutes,
            "hourly_rate": worker.hourly_rate,
            "earliest_departure": None if departure is None else Clock(departure),
        }

    def link(self, link: Link) -> Record:
        return {
            "first": protected(link.first),
            "second": protected(link.second),
            "min_gap": link.min_gap,
            "max_gap": link.max_gap,
            "different_workers": "yes" if link.different_workers else "no",
        }

    def _place(self, field: str, place: Place | None) -> Record:
        if not isinstance(place, tuple):
            return {field: place}
        prefix = "end_" if field == "end" else ""
        return {prefix + axis: value for axis, value in zip(columns.COORDINATES[self._metric], place, strict=True)}


def _names(vocabulary: Vocabulary, names: Iterable[str]) -> str | None:
    return "; ".join(vocabulary.written(name, listed=True) for name in names) or None


def _likings(vocabulary: Vocabulary, likings: Mapping[str, float]) -> str | None:
    items = (
        vocabulary.written(name, listed=True) + ("" if liking == 1 else f":{written(liking)}")
        for name, liking in likings.items()
    )
    return "; ".join(items) or None
