"""The journeys that a travel table gives, and the full matrices that follow from them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from wsrp_framework import InputError, Travel
from wsrp_framework.toolkit import Matrix
from wsrp_plugins.planner.spreadsheet.cells import names
from wsrp_plugins.planner.spreadsheet.cells.doubts import Doubt, Entry
from wsrp_plugins.planner.spreadsheet.cells.sheet import Findings, Memo
from wsrp_plugins.planner.spreadsheet.layout.columns import MOST_LOCATIONS

Point = tuple[float, float]
Square = NDArray[np.float64]
Mask = NDArray[np.bool_]


class LocationNames:
    """The locations of all of a day's tables, numbered as they first appear."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}  # By loose name.
        self.labels: list[str] = []

    def number(self, label: str, table: str) -> int:
        """A location is added if it is new."""
        number = self.numbers.setdefault(names.loose(label), len(self.labels))
        if number == MOST_LOCATIONS:
            raise InputError(f"{table}: over {MOST_LOCATIONS:,} places; split the day by region")
        if number == len(self.labels):
            self.labels.append(label)
        return number

    def listed(self, journeys: Mask, shown: int) -> str:
        """The first few of these journeys, in words."""
        pairs = ((origin, end) for origin, row in enumerate(journeys) for end in np.flatnonzero(row))
        first = ", ".join(f"{self.labels[origin]} to {self.labels[end]}" for origin, end in islice(pairs, shown))
        rest = int(journeys.sum()) - shown
        return f"{first} and {rest:,} more" if rest > 0 else first


class Journeys:
    """A value for each pair of locations, which is NaN until it is given."""

    def __init__(self, locations: LocationNames) -> None:
        self._locations = locations
        self._values: Square = np.empty((0, 0))

    @property
    def values(self) -> Square:
        size, room = len(self._locations.labels), len(self._values)
        if size > room:
            self._values = np.pad(self._values, (0, max(size - room, room // 4)), constant_values=np.nan)
        return self._values[:size, :size]

    def __bool__(self) -> bool:
        return not np.isnan(self._values).all()

    def settle(self, origin: int, destination: int, value: float) -> float:
        """Give a journey this value, unless it has one. Returns the one that it has."""
        values = self.values
        if math.isnan(earlier := values.item(origin, destination)):
            values[origin, destination] = earlier = value
        return earlier


class TravelTable:
    def __init__(self, label: str, locations: LocationNames) -> None:
        self.label, self.locations = label, locations
        self.minutes, self.km = Journeys(locations), Journeys(locations)
        # For minutes and km, unless the mapping gives their unit: where a doubt goes, and its entry for `unit=`.
        self.sources: dict[str, tuple[Doubt, Callable[..., Entry]]] = {}

    def number(self, label: str) -> int:
        return self.locations.number(label, self.label)


@dataclass
class Usage:
    """Where the day's rows are among the locations."""

    points: dict[int, Point] = field(default_factory=dict)
    used: set[int] = field(default_factory=set)
    visited: set[int] = field(default_factory=set)


def completed(table: TravelTable, unit: str, usage: Usage, direct: Travel, findings: Findings) -> Matrix:
    """A journey that is not given takes the value of its return, or else that of its coordinates."""
    minutes = table.minutes.values
    given: Square = getattr(table, unit).values
    values, is_closed_back = given.copy(), np.isinf(minutes.T)
    if unit == "km":
        values[np.isnan(given) & (np.isinf(minutes) | (np.isnan(minutes) & is_closed_back))] = 0
    # The km of a return journey that has no route are only a stand-in.
    np.copyto(values, given.T, where=np.isnan(values) & ~(is_closed_back & (unit == "km")))
    groups = usage.used, usage.visited, usage.points
    used, visited, located = (np.isin(range(len(values)), list(some)) for some in groups)
    gaps = np.isnan(values) & np.outer(used, used) & ~np.eye(len(values), dtype=bool)
    values[np.isnan(values)] = 0
    if direct.speed_kmh > 0 and (estimated := gaps & np.outer(located, located)).any():
        _estimate(values, estimated, unit, usage.points, direct)
        gaps &= ~estimated
        findings.assume(f"{table.label}: the {unit} of {estimated.sum():,} missing journeys come from coordinates.")
    gaps &= np.logical_or.outer(visited, visited)  # Nobody goes from home to home.
    if (gaps := np.triu(gaps) | (gaps & is_closed_back)).any():
        findings.errors.append(
            f"{table.label}: no {unit} for {table.locations.listed(gaps, 5)}; "
            "add these journeys, with null if there is no route, or give coordinates"
        )
    return as_matrix(values)


def _estimate(values: Square, wanted: Mask, unit: str, points: Mapping[int, Point], direct: Travel) -> None:
    journey = replace(direct, setup_minutes=0.0).journey  # That is added to the table's minutes later.
    for origin, row in enumerate(wanted):
        ends = np.flatnonzero(row).tolist()
        values[origin, ends] = [getattr(journey(points[origin], points[end]), unit) for end in ends]


def as_matrix(values: Square) -> Matrix:
    shared: Memo[float, float] = Memo(float)  # One object for equal numbers takes a quarter of the memory.
    return tuple(tuple(map(shared.__getitem__, row.tolist())) for row in values)
