"""Where visits and homes are: coordinates, names in a travel table, or both."""

import math
from dataclasses import replace
from itertools import permutations

import numpy as np

from wsrp_framework import Travel
from wsrp_framework.toolkit import TOLERANCE, Place, some
from wsrp_plugins.planner.spreadsheet.cells import names
from wsrp_plugins.planner.spreadsheet.cells.answers import IGNORE
from wsrp_plugins.planner.spreadsheet.cells.doubts import Reading, merged
from wsrp_plugins.planner.spreadsheet.layout.columns import COORDINATES
from wsrp_plugins.planner.spreadsheet.layout.modes import TRAVEL_FIELDS
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.opening.likelihood import could_be, is_time
from wsrp_plugins.planner.spreadsheet.tables.journeys import Point, TravelTable, Usage, as_matrix, completed
from wsrp_plugins.planner.spreadsheet.tables.settings import CHECKSUM, Settings

_OWN_NAMES = {"location": ("id", "client"), "start": ("id",), "end": ()}
_LIMITS = {"lat": 90, "lon": 180}
_NEARBY = {"haversine": 0.002, "euclidean": 0.2}  # Two surveys of one house differ by less.
_SAME_SPOT = 1e-4  # Degrees: about ten metres.


class Locations:
    """Reads the locations of rows, and afterwards gives the travel between them."""

    def __init__(
        self,
        visits: Table,
        workers: Table,
        clients: Table | None,
        settings: Settings,
        table: TravelTable | None,
        positions: Table | None,
    ) -> None:
        """`positions` tells where each location was when the table was made."""
        self._findings, self._settings, self.table = visits.findings, settings, table
        self._listed = dict(table.locations.numbers) if table else {}
        self._usage = Usage()
        self._namesakes: dict[int, str] = {}  # The field of the first row to take a location by its own name.
        self.metric = self._choose_metric(visits, workers, clients)
        self._surveyed = self._read_positions(positions) if positions and table else {}
        self.points: dict[tuple[int, str], Point] = {}  # By row and field.
        self.table_label = table.label if table else ""

    def column(self, field: str) -> str:
        """The column to blame for a visit's `location`, or a worker's `start` or `end`."""
        return field if self.table or not self.metric else self.axes(field)[0]

    def holder(self, row: Row, field: str) -> Row:
        """A visit's location is all its own, or all its client's."""
        return row.holder(*self.axes(field), *([field] if self.table else []))

    def read(self, row: Row, field: str) -> Place | None:
        holder = self.holder(row, field)
        point = _point(holder, self.axes(field))
        if point is not None:
            self.points[row.number, field] = point
        location = self._numbered(row, holder, field, point, self.table) if self.table else point
        if not self.table and field != "location" and row.has(field):
            heading = row.table.heading(field)
            if is_time(row.cell(field)):
                table, position = row.table, row.table.positions[field]
                question = "this names a place in a travel table, but holds a time. Working hours go under 'available'"
                meant = "earliest_departure" if field == "start" else "latest_return"
                readings = {f"it is {meant}": meant, "it does not bear on the plan": IGNORE}
                entries = (Reading(meaning, table.entry(position, field=name)) for meaning, name in readings.items())
                table.ask(position, question, *entries, rows=[row.number], samples=[row.cell(field)])
            self._findings.assume(
                f"{row.table.sheet.label}: the column {heading!r} is ignored, as it names places in a travel "
                "table and there is none. Working hours go under 'available'."
            )
        if location is None and field == "location":
            if not self.table and not self.metric:
                row.failed.add(field)  # The header already has the fault.
            elif not holder.failed.intersection(self.axes(field)):
                fix = "name a place of the travel table" if self.table else "give the visit's coordinates"
                holder.add_fault(self.column(field), f"is empty; {fix}")
        return location

    def known(self, row: Row) -> Place | None:
        """The location of a visit that is not planned. It adds none to the travel table."""
        holder = self.holder(row, "location")
        point = _point(holder, self.axes("location"))
        if self.table is None:
            return point
        label = holder.get("location", names.name)
        labels = [*([label] if label else self._own_names(row, holder, "location", point)), str(point)]
        return _first_listed(labels, self.table.locations.numbers)

    def travel(self) -> Travel:
        direct = Travel(metric=self.metric or "euclidean", **self._settings.among(TRAVEL_FIELDS))
        if self.table is None:
            is_empty_matrix = self._settings.values.get("metric") == "matrix" and not self.metric
            return replace(direct, metric="matrix", minutes=()) if is_empty_matrix else direct
        table, usage = self.table, self._usage
        unused = [table.locations.labels[number] for number in self._listed.values() if number not in usage.used]
        if usage.points and unused and not self._surveyed:
            self._findings.assume(f"{table.label}: no visit or worker is at {some(map(repr, unused))}.")
        return self._tabled(table, direct)

    def in_mode(self, name: str, mode: Travel, main: Travel, table: TravelTable | None) -> Travel:
        """A mode with no table of its own goes the main table's way, at its own speed."""
        if table is not None:
            return self._tabled(table, mode)
        if not main.minutes or mode.speed_kmh == main.speed_kmh or mode.speed_kmh <= 0:
            return mode
        minutes = np.array(main.minutes)
        km = np.array(main.km) if main.km else minutes * main.speed_kmh / 60
        source = "its km" if main.km else f"its minutes, taken to be at {main.speed_kmh:g} km/h"
        self._findings.assume(f"{self.table_label}: journeys by {name!r} are worked out from {source}.")
        slowed = np.where(np.isinf(minutes), minutes, np.ceil(km / mode.speed_kmh * 60 - TOLERANCE) + 0.0)
        return replace(mode, minutes=as_matrix(slowed))

    def coordinates(self) -> tuple[Point, ...] | None:
        """The latitude and longitude of a table's places, if all are known."""
        points = {**(self._usage.points if self.metric == "haversine" else {}), **self._surveyed}
        if self.table is None or len(points) < len(self.table.locations.labels):
            return None
        return tuple(point for _, point in sorted(points.items()))

    def _tabled(self, table: TravelTable, direct: Travel) -> Travel:
        usage = self._usage
        has_km = bool(table.km) or (bool(usage.used) and usage.used <= usage.points.keys())
        if not has_km and direct.cost_per_km and direct.cost_per_minute:
            self._findings.assume(f"{table.label}: there are no km, so cost_per_km has no effect.")
        if self.metric == "haversine":
            usage = replace(usage, points=self._surveyed | usage.points)
        direct = replace(direct, metric=self.metric or "euclidean")
        minutes = completed(table, "minutes", usage, direct, self._findings)
        km = completed(table, "km", usage, direct, self._findings) if has_km else None
        return replace(direct, metric="matrix", minutes=minutes, km=km)

    def _read_positions(self, positions: Table) -> dict[int, Point]:
        points: dict[int, Point] = {}
        for row in positions.rows:
            number = self._listed.get(names.loose(row.get("place", names.name) or ""))
            point = _point(row, COORDINATES["haversine"])
            if number is not None and point is not None and points.setdefault(number, point) != point:
                row.add_fault("place", "has other coordinates in an earlier row; keep one")
        return points

    def _choose_metric(self, visits: Table, workers: Table, clients: Table | None) -> str | None:
        """The metric of the coordinates, if there are any."""
        stated = self._settings.values.get("metric")
        headed = visits.positions.keys() | (clients.positions if clients else ())
        offered = [metric for metric, axes in COORDINATES.items() if set(axes) <= headed]
        metric = stated if stated in offered else next(iter(offered), None)
        if metric is None and self.table is None and visits.rows:
            others = f" (not used: {some(map(repr, unused))})" if (unused := visits.unknown_headings()) else ""
            error = visits.add_fault(f"the places are missing; add the columns lat and lon, or x and y{others}")
            for table in (visits, *([clients] if clients else [])):
                _offer_coordinates(table, error)
        elif stated and not self.table and metric and stated != metric:
            need = " and ".join(COORDINATES[stated]) + " columns" if stated in COORDINATES else "a travel table"
            self._settings.rows["metric"].add_fault("value", f"{stated} needs {need}; add that or delete this row")
        homes = {axis for axes in COORDINATES.values() for axis in axes} & workers.positions.keys()
        if metric and homes and not homes.issuperset(COORDINATES[metric]):
            error = workers.add_fault(f"homes need the columns {' and '.join(COORDINATES[metric])}, as the visits have")
            _offer_coordinates(workers, error)
            return metric
        if not self.table and workers.rows and not homes:
            if metric == "haversine":
                _offer_coordinates(workers, "the homes are not read; head their columns lat and lon")
            self._findings.assume(f"{workers.sheet.label}: no homes, so first and last journeys are free.")
        return metric

    def axes(self, field: str) -> tuple[str, ...]:
        return tuple(f"end_{axis}" if field == "end" else axis for axis in COORDINATES.get(self.metric or "", ()))

    def _numbered(self, row: Row, holder: Row, field: str, point: Point | None, table: TravelTable) -> int | None:
        label = holder.get(field, names.name)
        labels = [label] if label else self._own_names(row, holder, field, point)
        number = _first_listed(labels, self._listed)
        if number is not None and point is not None and self._has_moved(number, point):
            if label:
                holder.note(field, f"the table's place {label!r} is not at this row's lat and lon, so it is not used.")
            number = label = None
        if number is not None and not label and point is not None and self._is_anothers(number, point, field):
            number = None  # A row's own coordinates count for more than a name that it happens to share.
        is_visited = number in self._usage.visited and field == "start" and point is None and self._findings.asks
        if number is not None and not label and (self._namesakes.setdefault(number, field) != field or is_visited):
            row.add_fault(
                "id", "names both a visit and a home in the travel table; rename one, or name the home under start"
            )
        if number is None and point is not None:
            number = table.number(label or str(point))
        if number is not None:
            self._usage.used.add(number)
            if field == "location":
                self._usage.visited.add(number)
            if point is not None:
                self._usage.points.setdefault(number, point)
        elif label:
            holder.add_fault(field, f"{label!r} is not in the travel table; add it there, or give coordinates")
        elif field == "start" and field not in row.table.positions:
            self._findings.notes.append(f"{row.address('id')}: not in the travel table, so has no home.")
        return number

    def _own_names(self, row: Row, holder: Row, field: str, point: Point | None) -> list[str]:
        """What a row that names no location may be called in the table."""
        is_export = self._settings.format.asks and CHECKSUM in self._settings.values
        if is_export and field == "start" and field in row.table.positions:
            return []  # An export names every home that there is.
        labels = [row.text(column) or "" for column in _OWN_NAMES[field]]
        if row.client is None:
            return labels
        is_elsewhere = holder is row and point is not None and any(map(row.client.has, self.axes(field)))
        listed = [row.client.text(column) for column in ("client", "client_id") if row.client.has(column)]
        return labels[:1] if is_elsewhere else [*labels, *filter(None, listed)]

    def _is_anothers(self, number: int, point: Point, field: str) -> bool:
        if (other := self._usage.points.get(number)) is None:
            return field == "start" and number in self._usage.visited
        return math.dist(other, point) > _NEARBY[self.metric or "euclidean"]

    def _has_moved(self, number: int, point: Point) -> bool:
        return self.metric == "haversine" and math.dist(self._surveyed.get(number, point), point) > _SAME_SPOT


def _first_listed(labels: list[str], numbers: dict[str, int]) -> int | None:
    return next((numbers[key] for key in map(names.loose, labels) if key in numbers), None)


def _offer_coordinates(table: Table, error: str) -> None:
    """Two unread columns that could be lat and lon."""
    header, axes = table.header, [axis for axis in COORDINATES["haversine"] if axis not in table.positions]
    found = [at for at in header.unknown() if could_be(table.columns["lat"], header.filled(at))][: len(axes)]
    if found and len(found) == len(axes):
        table.offered.update(found)
        readings = (
            Reading(
                " and ".join(f"{table.heading_at(at)!r} is {axis}" for at, axis in zip(order, axes, strict=True)),
                merged(table.entry(at, field=axis) for at, axis in zip(order, axes, strict=True)),
            )
            for order in permutations(found)
        )
        table.offer(error, readings)


def _point(row: Row, axes: tuple[str, ...]) -> Point | None:
    if not any(map(row.has, axes)):
        return None
    values = []
    for axis in axes:
        value = row.amount_in(axis)
        limit = _LIMITS.get(axis.removeprefix("end_"), math.inf)
        if value is None:
            row.add_fault(axis, "is empty; give both coordinates")
        elif abs(value) > limit:
            row.add_fault(axis, f"is {value:g} but must be in degrees, from -{limit} to {limit}")
        else:
            values.append(value)
    return (values[0], values[1]) if len(values) == 2 else None
