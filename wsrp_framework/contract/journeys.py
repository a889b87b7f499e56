"""Every journey of a day as one table. A test holds it to `Travel.journey`."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.model.travel import EARTH_RADIUS_KM, Place, Travel

Table = NDArray[np.float64]


def journey_tables(modes: Sequence[Travel], places: Sequence[Place]) -> Table:
    """Each mode's km, minutes and money, infinite where there is no route. One more place is no way from any."""
    tables = np.zeros((3, len(modes), len(places) + 1, len(places) + 1))
    for number, travel in enumerate(modes):
        _fill(travel, places, *tables[:, number, :-1, :-1])
    return tables


def _fill(travel: Travel, places: Sequence[Place], km: Table, minutes: Table, money: Table) -> None:
    if travel.minutes is None:
        points = np.array(places, np.float64).reshape(-1, 2)
        for row, origin in enumerate(points):  # A row at a time, so that the tables are all the memory needed.
            km[row] = _distances(travel.metric, origin, points) * travel.detour
            minutes[row] = np.ceil(km[row] / travel.speed_kmh * 60 - 1e-9) + 0.0  # Never minus zero.
    else:
        used = np.array(places, np.intp)
        for row, place in enumerate(used):
            minutes[row] = np.array(travel.minutes[place])[used]
            km[row] = np.array(travel.km[place])[used] if travel.km else 0.0
    for row in range(len(places)):
        minutes[row] += travel.setup_minutes * (minutes[row] > 0)
        is_open = np.isfinite(km[row] + minutes[row])
        money[row, is_open] = km[row, is_open] * travel.cost_per_km + minutes[row, is_open] * travel.cost_per_minute
        km[row, ~is_open] = minutes[row, ~is_open] = money[row, ~is_open] = np.inf


def _distances(metric: str, origin: Table, points: Table) -> Table:
    if metric == "haversine":
        north, east = np.sin(np.radians(points - origin) / 2).T
        chord = north**2 + np.cos(np.radians(origin[0])) * np.cos(np.radians(points[:, 0])) * east**2
        return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(1.0, np.sqrt(chord))))
    return np.asarray(np.hypot(*(points - origin).T))
