"""The arrays that kernels read. Visits are numbered in time order; a slot is one place in a visit's team."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Integers = NDArray[Any]
Floats = NDArray[np.float64]

NOBODY = NOWHERE = -1
LONG_AGO = -1e18  # A departure with no limit. It is finite, so that adding a journey with no route gives infinity.
EUCLIDEAN, HAVERSINE, TABLE = range(3)
OUTSIDE_AREA, OUTSIDE_HOURS, CHANGED, PINNED, BARRED = (1 << bit for bit in range(5))


def record_type(floats: str = "", integers: str = "", counters: str = "") -> np.dtype[np.void]:
    kinds = (floats, "f8"), (counters, "i8"), (integers, "i4")
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# Pairs such as first_link and end_link bound a record's own rows in another array.
VISIT = record_type(
    "earliest latest duration stranger_liking",
    "position place team first_slot area has_previous pins first_skill first_wish end_wish "
    "first_relation end_relation first_link end_link",
)
WORKER = record_type(
    "departure max_minutes hourly_rate", "home end goes_anywhere first_area end_area first_span end_span"
)
POINT = record_type("x y cosine")
SPAN = record_type("opens closes")
# Seen from one of its two visits: `other` starts between `least` and `most` minutes after it.
LINK = record_type("least most", "other different")
# A worker's liking for an area, or a visit's for a worker, sorted by key.
RELATION = record_type("liking", "key marks")


class Rules(NamedTuple):
    metric: int
    detour: float
    speed_kmh: float
    cost_per_km: float
    cost_per_minute: float
    soft_windows: bool
    cost: float  # From here on, the weights.
    preference: float
    availability: float
    unassigned: float
    lateness: float
    max_lateness: float
    change: float
    pin: float


class Day(NamedTuple):
    rules: Rules
    visits: Records
    workers: Records
    points: Records
    journeys: Floats  # [origin, destination] holds minutes and money; empty unless the metric is TABLE.
    spans: Records
    links: Records
    relations: Records
    skills: Integers  # Each visit's required skills, then its preferred ones.
    holds: NDArray[np.bool_]  # [worker, skill]
    slot_visit: Integers
