"""Where visits and homes are: coordinates, names in a travel table, or both."""

import math
from dataclasses import replace

from wsrp_framework import Travel
from wsrp_framework.toolkit import Matrix, Place
from wsrp_plugins.planner.spreadsheet import names
from wsrp_plugins.planner.spreadsheet.columns import COORDINATES, MOST_PLACES
from wsrp_plugins.planner.spreadsheet.settings import TRAVEL_FIELDS, Settings
from wsrp_plugins.planner.spreadsheet.sheet import some
from wsrp_plugins.planner.spreadsheet.table import Row, Table
from wsrp_plugins.planner.spreadsheet.travel_table import Pairs, TravelTable

Point = tuple[float, float]

_OWN_NAMES = {"location": ("id", "client"), "start": ("id",), "end": ()}
_LIMITS = {"lat": 90, "lon": 180}


class Places:
    """Reads the places of rows, and afterwards gives the travel between them."""

    def __init__(self, visits: Table, workers: Table, settings: Settings, table: TravelTable | None) -> None:
        self._findings, self._settings, self._table = visits.findings, settings, table
        self._listed = dict(table.places) if table else {}
        self._points: dict[int, Point] = {}
        self._used: set[int] = set()
        self._visited: set[int] = set()
        self._namesakes: dict[int, str] = {}  # The field of the first row to take a place by its own name.
        self.metric = self._choose_metric(visits, workers)
        self.points: dict[tuple[int, str], Point] = {}  # By row and field.
        self.table_label = table.label if table else ""

    def axis(self, field: str) -> str:
        """The column of the first coordinate."""
        return self._axes(field)[0]

    def column(self, field: str) -> str:
        """The column to blame for a visit's `location`, or a worker's `start` or `end`."""
        return field if self._table or not self.metric else self.axis(field)

    def read(self, row: Row, field: str) -> Place | None:
        point = self._point(row, field)
        place = self._numbered(row, field, point, self._table) if self._table else point
        if not self._table and field != "location" and row.has(field):
            heading = row.table.heading(field)
            self._findings.notes.append(
                f"{row.table.sheet.label}: the column {heading!r} is ignored, as it names places in a travel "
                "table and there is none. Working hours go under 'available'."
            )
        if place is None and field == "location":
            if not self._table and not self.metric:
                row.failed.add(field)  # The header has been complained of.
            elif not row.failed.intersection(self._axes(field)):
                fix = "name a place of the travel table" if self._table else "give the visit's coordinates"
                row.complain(self.column(field), f"is empty; {fix}")
        return place

    def travel(self) -> Travel:
        direct = Travel(metric=self.metric or "euclidean", **self._settings.among(TRAVEL_FIELDS))
        if self._table is None:
            is_empty_matrix = self._settings.values.get("metric") == "matrix" and not self.metric
            return replace(direct, metric="matrix", minutes=()) if is_empty_matrix else direct
        table = self._table
        if len(table.labels) > MOST_PLACES:
            self._findings.errors.append(f"{table.label}: over {MOST_PLACES:,} places; split the day by region")
            self._findings.raise_errors()
        if self._points and (unused := [table.labels[n] for n in self._listed.values() if n not in self._used]):
            self._findings.notes.append(f"{table.label}: no visit or worker is at {some(map(repr, unused))}.")
        has_km = bool(table.km) or (bool(self._used) and self._used <= self._points.keys())
        if not has_km and direct.cost_per_km and direct.cost_per_minute:
            self._findings.notes.append(f"{table.label}: there are no km, so cost_per_km has no effect.")
        minutes = self._matrix(table, table.minutes, "minutes", direct)
        km = self._matrix(table, table.km, "km", direct) if has_km else None
        return replace(direct, metric="matrix", minutes=minutes, km=km)

    def _choose_metric(self, visits: Table, workers: Table) -> str | None:
        """The metric of the coordinates, if there are any."""
        stated = self._settings.values.get("metric")
        offered = [metric for metric, axes in COORDINATES.items() if set(axes) <= visits.positions.keys()]
        metric = stated if stated in offered else next(iter(offered), None)
        if metric is None and self._table is None and visits.rows:
            others = f" (not used: {some(map(repr, unused))})" if (unused := visits.unknown_headings()) else ""
            visits.complain(f"the places are missing; add the columns lat and lon, or x and y{others}")
        elif stated and not self._table and metric and stated != metric:
            need = " and ".join(COORDINATES[stated]) + " columns" if stated in COORDINATES else "a travel table"
            self._settings.rows["metric"].complain("value", f"{stated} needs {need}; add that or delete this row")
        homes = {axis for axes in COORDINATES.values() for axis in axes} & workers.positions.keys()
        if metric and homes and not homes.issuperset(COORDINATES[metric]):
            workers.complain(f"homes need the columns {' and '.join(COORDINATES[metric])}, as the visits have")
            return metric
        if not self._table and workers.rows and not homes:
            self._findings.notes.append(f"{workers.sheet.label}: no homes, so first and last journeys are free.")
        return metric

    def _axes(self, field: str) -> tuple[str, ...]:
        return tuple(f"end_{axis}" if field == "end" else axis for axis in COORDINATES.get(self.metric or "", ()))

    def _point(self, row: Row, field: str) -> Point | None:
        axes = self._axes(field)
        if not any(map(row.has, axes)):
            return None
        values = []
        for axis in axes:
            value = row.amount_in(axis)
            limit = _LIMITS.get(axis.removeprefix("end_"), float("inf"))
            if value is None:
                row.complain(axis, "is empty; give both coordinates")
            elif abs(value) > limit:
                row.complain(axis, f"is {value:g} but must be in degrees, from -{limit} to {limit}")
            else:
                values.append(value)
        if len(values) < 2:
            return None
        return self.points.setdefault((row.number, field), (values[0], values[1]))

    def _numbered(self, row: Row, field: str, point: Point | None, table: TravelTable) -> int | None:
        label = row.get(field, names.name)
        labels = [label] if label else [row.get(column, names.name) or "" for column in _OWN_NAMES[field]]
        number = next((self._listed[key] for key in map(names.loose, labels) if key in self._listed), None)
        if number is not None and not label and self._namesakes.setdefault(number, field) != field:
            row.complain("id", "names both a visit and a home in the travel table; rename one")
        if number is None and point is not None:
            number = table.place(label or str(point))
        if number is not None:
            self._used.add(number)
            if field == "location":
                self._visited.add(number)
            if point is not None:
                self._points.setdefault(number, point)
        elif label:
            row.complain(field, f"{label!r} is not in the travel table; add it there, or give coordinates")
        elif field == "start" and field not in row.table.positions:
            self._findings.notes.append(f"{row.place('id')}: not in the travel table, so has no home.")
        return number

    def _matrix(self, table: TravelTable, pairs: Pairs, unit: str, direct: Travel) -> Matrix:
        """A journey that is not given takes the value of its return, or else that of its coordinates."""
        missing: list[str] = []
        estimated = 0

        def value(origin: int, destination: int) -> float:
            nonlocal estimated
            if (given := pairs.get((origin, destination))) is not None:
                return given
            there, back = table.minutes.get((origin, destination)), table.minutes.get((destination, origin))
            if unit == "km" and (back if there is None else there) == math.inf:
                return 0.0
            # The km of a return journey that has no route are only a stand-in.
            if (given := pairs.get((destination, origin))) is not None and (unit != "km" or back != math.inf):
                return given
            if origin == destination or origin not in self._used or destination not in self._used:
                return 0.0
            if origin in self._points and destination in self._points and direct.speed_kmh > 0:
                estimated += 1
                return float(getattr(direct.journey(self._points[origin], self._points[destination]), unit))
            is_needed = origin in self._visited or destination in self._visited  # Nobody goes from home to home.
            if is_needed and (origin < destination or back == math.inf):
                missing.append(f"{table.labels[origin]} to {table.labels[destination]}")
            return 0.0

        size = range(len(table.labels))
        matrix = tuple(tuple(value(origin, destination) for destination in size) for origin in size)
        if missing:
            self._findings.errors.append(
                f"{table.label}: no {unit} for {some(missing)}; "
                "add these journeys, with null if there is no route, or give coordinates"
            )
        if estimated:
            self._findings.notes.append(
                f"{table.label}: the {unit} of {estimated:,} missing journeys come from coordinates."
            )
        return matrix
