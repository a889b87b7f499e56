"""Flat positions for the route map, with x to the east and y to the north."""

import math
from collections.abc import Callable
from functools import cache
from statistics import fmean, median

from wsrp_framework import Instance, Travel
from wsrp_framework.toolkit import Matrix, Place

Point = tuple[float, float]

_KM_PER_DEGREE = Travel(metric="haversine").journey((0, 0), (1, 0)).km
_BEYOND = 1.5  # Times the longest journey.


def is_to_scale(instance: Instance) -> bool:
    return instance.travel.metric != "matrix" or instance.coordinates is not None


def projection(instance: Instance) -> Callable[[Place], Point]:
    """In kilometres, or for a travel matrix without coordinates in something near minutes."""
    if not is_to_scale(instance):
        sketch = _sketch(instance.travel.minutes or ())
        return lambda location: sketch[location] if isinstance(location, int) else location

    def position(location: Place) -> Point:
        return (instance.coordinates or ())[location] if isinstance(location, int) else location

    points = [position(visit.location) for visit in instance.visits] or [(0.0, 0.0)]
    squeeze, meridian = math.cos(math.radians(median(point[0] for point in points))), points[0][1]

    def project(location: Place) -> Point:
        location = position(location)
        if instance.travel.metric == "euclidean":
            return location
        east = (location[1] - meridian + 180) % 360 - 180  # The day may straddle the date line.
        return east * squeeze * _KM_PER_DEGREE, location[0] * _KM_PER_DEGREE

    return project


def _sketch(minutes: Matrix) -> list[Point]:
    """FastMap (Faloutsos and Lin, 1995): each axis runs between two far-apart locations."""
    locations = range(len(minutes))
    axes: list[list[float]] = []

    @cache
    def far() -> float:
        return _BEYOND * max(value for row in minutes for value in row if value < math.inf) or 1.0

    def apart(origin: int, location: int) -> float:
        """The mean of the ways that have a route. Locations with none are drawn well apart."""
        ways = [value for value in (minutes[origin][location], minutes[location][origin]) if value < math.inf]
        return 0.0 if origin == location else fmean(ways) if ways else far()

    def squares_from(origin: int) -> list[float]:
        """Squared distances, less what the axes so far account for."""
        return [
            apart(origin, location) ** 2 - sum((axis[origin] - axis[location]) ** 2 for axis in axes)
            for location in locations
        ]

    while minutes and len(axes) < 2:
        from_first = squares_from(max(locations, key=squares_from(0).__getitem__))
        second = max(locations, key=from_first.__getitem__)
        from_second, length = squares_from(second), math.sqrt(max(from_first[second], 1e-9))
        axes.append(
            [(from_first[location] + length**2 - from_second[location]) / (2 * length) for location in locations]
        )
        if from_first[second] < 1e-9:
            axes[-1] = [0.0] * len(minutes)
    return [(axes[0][location], axes[1][location]) for location in locations]
