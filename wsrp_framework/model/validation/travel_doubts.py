"""Locations and journeys that suggest a wrong unit, a wrong digit or a stand-in for "no route"."""

import math
from collections.abc import Iterator
from statistics import median
from typing import Any

from wsrp_framework.model.instance import Instance
from wsrp_framework.model.travel import WALKING, Matrix, Travel, great_circle_km
from wsrp_framework.model.validation.faults import Fault
from wsrp_framework.model.validation.penalties import spread

DAY = 1440

Point = tuple[float, float]


class Misreading(Fault):
    """A doubt that has another reading, so that a reader which can ask its user may do so."""

    suspect: str  # The unit that may have been meant, or "swapped" or "far" for a location.


def _suspecting(suspect: str, *fault: Any) -> Misreading:
    doubt = Misreading(*fault)
    doubt.suspect = suspect
    return doubt


_FAR_KM = 100
_FAR_FACTOR = 5  # Times the usual distance from the middle, so that a wide region raises no alarm.
_LONG_JOURNEY = 120  # Minutes. If the usual journey is longer, the numbers are more likely seconds.
_LONG_WAY = 5 * 60  # Minutes from the middle. If most locations are further, the coordinates are more likely metres.
_SLOWEST_KMH, _FASTEST_KMH = 2, 250
_FASTEST_WALK = 8
_MOST_SLOWER = 30  # Times as long as by `travel`. A mode that is slower still is more likely in seconds.
_LONG_SETUP = 60
_SAMPLE = 100


def travel_doubts(instance: Instance) -> Iterator[Fault]:
    if instance.travel.minutes is None:
        yield from _coordinates(instance)
    else:
        yield from _units(instance.travel.minutes, instance.travel.km)
        yield from _long_journeys(instance.travel.minutes)
    yield from _setup(instance.travel)
    for name, mode in instance.modes.items():
        for doubt in _mode(name, mode, instance.travel):
            placed = "modes", None, f"{name}.{doubt.field}", f"for the mode {name!r}, {doubt.message}"
            yield _suspecting(doubt.suspect, *placed) if isinstance(doubt, Misreading) else Fault(*placed)


def _mode(name: str, mode: Travel, usual: Travel) -> Iterator[Fault]:
    if mode.minutes is not None and usual.minutes is not None:
        yield from _units(mode.minutes, mode.km, _MOST_SLOWER * max(_usual_minutes(usual.minutes), 1.0))
    elif mode.minutes is None and name.casefold() in WALKING and mode.speed_kmh > _FASTEST_WALK:
        yield Fault("travel", None, "speed_kmh", f"the speed is {mode.speed_kmh:g} km/h. People walk at about 5.")
    yield from _setup(mode)


def _setup(travel: Travel) -> Iterator[Fault]:
    if travel.setup_minutes >= _LONG_SETUP:
        message = f"each journey gets {travel.setup_minutes:g} minutes of set-up. That is read as minutes, not seconds."
        yield Fault("travel", None, "setup_minutes", message)


def _coordinates(instance: Instance) -> Iterator[Fault]:
    locations = [(("visits", position, "location"), visit.location) for position, visit in enumerate(instance.visits)]
    for position, worker in enumerate(instance.workers):
        ends = {"start": worker.start, "end": None if worker.end == worker.start else worker.end}
        locations += [
            (("workers", position, field), location) for field, location in ends.items() if location is not None
        ]
    located = [(where, location) for where, location in locations if isinstance(location, tuple)]
    points = [point for _, point in located]
    if len(points) < 2:
        return
    is_global = instance.travel.metric == "haversine"
    distance = great_circle_km if is_global else math.dist
    middle = median(point[0] for point in points), median(point[1] for point in points)
    usual = median(distance(point, middle) for point in points)
    limit = max(_FAR_KM, _FAR_FACTOR * usual)
    far = [(where, point, km) for where, point in located if (km := distance(point, middle)) > limit]
    for where, point, km in far:
        is_swapped = distance((point[1], point[0]), middle) <= limit
        advice = "Are its two coordinates swapped?" if is_swapped else "Check its signs and digits."
        yield _suspecting(
            "swapped" if is_swapped else "far", *where, f"this place is {km:,.0f} km from the rest. {advice}"
        )
    if not far:
        yield from _scale(instance, points, middle)


def _scale(instance: Instance, points: list[Point], middle: Point) -> Iterator[Fault]:
    travel = instance.travel
    is_flat = travel.metric == "euclidean"
    edge = max(points, key=lambda point: travel.journey(point, middle).km)
    longest = max(travel.journey(edge, point) for point in points)
    usual = median(travel.journey(point, middle).minutes for point in points)
    if longest.minutes >= DAY or (is_flat and usual > _LONG_WAY and longest.km > 10 * _FAR_KM):
        advice = "Are x and y metres? They are read as km." if is_flat else "Are some coordinates swapped?"
        message = f"some journeys are {longest.km:,.0f} km long and take {longest.minutes / 60:,.0f} hours. {advice}"
        yield _suspecting("metres" if is_flat else "", "travel", None, "metric", message)
    elif is_flat and 0 < longest.km < 1 and 20 < max(map(abs, middle)) <= 180 and min(map(abs, middle)) <= 90:
        message = "all the places are within a kilometre. Are x and y degrees? They are read as km."
        yield _suspecting("degrees", "travel", None, "metric", message)


def _sample(minutes: Matrix) -> list[tuple[int, int]]:
    locations = spread(range(len(minutes)), _SAMPLE)
    return [(row, column) for row in locations for column in locations if 0 < minutes[row][column] < math.inf]


def _usual_minutes(minutes: Matrix) -> float:
    return median([minutes[row][column] for row, column in _sample(minutes)] or [0.0])


def _units(minutes: Matrix, km: Matrix | None, too_long: float = _LONG_JOURNEY) -> Iterator[Fault]:
    pairs, usual = _sample(minutes), _usual_minutes(minutes)
    if not pairs:
        return
    speeds = [60 * km[row][column] / minutes[row][column] for row, column in pairs if km and km[row][column]]
    speed = median(speeds) if speeds else None
    suspect = "seconds"
    if speed is not None and speed < _SLOWEST_KMH:
        message = f"the usual journey is made at {speed:.1f} km/h. Are the times seconds? They are read as minutes."
    elif speed is not None and _FASTEST_KMH < speed < math.inf:
        suspect = "metres"
        message = (
            f"the usual journey is made at {speed:,.0f} km/h. Are the distances metres, or the times hours? "
            "They are read as km and minutes."
        )
    elif usual >= too_long and (speed is None or speed > _FASTEST_KMH / 2):
        message = f"the usual journey takes {usual:,.0f} minutes. Are the times seconds? They are read as minutes."
    elif speed is None and max(minutes[row][column] for row, column in pairs) < 1:
        suspect = "hours"
        message = "the journeys take under a minute. Are the times hours? They are read as minutes."
    else:
        return
    yield _suspecting(suspect, "travel", None, "minutes", message)


def _long_journeys(minutes: Matrix) -> Iterator[Fault]:
    rows = [row for row in minutes if max(row) >= DAY]  # A quick pass first: matrices are large.
    if count := sum(DAY <= value < math.inf for row in rows for value in row):
        first = next(value for row in rows for value in row if DAY <= value < math.inf)
        message = (
            f"journeys of a day or more ({count:,}, such as {first:,.0f} minutes) are taken as they stand. "
            "If there is no route, write null."
        )
        yield Fault("travel", None, "minutes", message)
