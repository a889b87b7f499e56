"""The arrays that kernels read. Visits are numbered in time order; a slot is one place in a visit's team."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.jit.references import by_reference

Records = NDArray[Any]
Integers = NDArray[Any]
Floats = NDArray[np.float64]

NOBODY = NOWHERE = -1
LONG_AGO = -1e18  # A departure with no limit. It is finite, so that adding a journey with no route gives infinity.
OWN_TRAVEL = 0  # The mode of the day's `travel`.
# A slot's wait. From FIRST_SPAN on: not before that span of the worker. From `rules.first_minute` on: not before
# that many whole minutes after the visit's window opens. On a day with fractions of a minute, the slots' waits are
# followed by two more for each visit: the digits, to this base, of the fraction that its hold has.
WAIT_IF_USEFUL, NEVER_WAIT, FIRST_SPAN = range(3)
FRACTION_BASE = 30_000  # Its square makes seconds and decimals exact, and anything else good to 1e-9.
EUCLIDEAN, HAVERSINE, TABLE = range(3)
OUTSIDE_AREA, OUTSIDE_HOURS, CHANGED, PINNED, BARRED, DISLIKED = (1 << bit for bit in range(6))


def record_type(floats: str = "", integers: str = "", counters: str = "") -> np.dtype[np.void]:
    kinds = (floats, "f8"), (counters, "i8"), (integers, "i4")
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# Pairs such as first_link and end_link bound a record's own rows in another array. A *bundle* is a set of places that
# are filled all together or not at all: `bundle` counts them, and `fellow` leads round a ring of its visits.
# An unfilled place adds its `priority` to a term, and so its `penalty` to the objective. A visit may start up to
# `most_late` minutes after its window. Its times, `now` among them, count from its `day`'s `midnight`. In a week,
# `sibling` leads round a ring of its series' visits. If their days are chosen, `choice` is their row of `Day.choices`.
VISIT = record_type(
    "earliest latest most_late duration stranger_liking penalty priority midnight now",
    "position place team first_slot area has_previous pins first_skill first_wish end_wish "
    "first_relation end_relation first_link end_link first_window end_window bundle fellow is_optional "
    "is_firm is_past day sibling choice",
)
# `sets_out` is minus infinity, and `position` NOWHERE, unless the day is under way and they are known.
WORKER = record_type(
    "departure latest_return sets_out max_minutes hourly_rate",
    "home end position mode heading_to goes_anywhere first_area end_area first_span end_span day person",
)
CANDIDATE = record_type("flat", "worker")
MODE = record_type("detour speed_kmh setup_minutes cost_per_km cost_per_minute")
POINT = record_type("x y cosine")
SPAN = record_type("opens closes")
# Seen from one of its two visits: `other` starts between `least` and `most` minutes after it.
LINK = record_type("least most", "other different same")
# A worker's liking for an area, or a visit's for a worker, sorted by key.
RELATION = record_type("liking", "key marks")


@by_reference
class Rules(NamedTuple):
    metric: int
    soft_windows: bool
    late_limit: float  # The most minutes by which any visit may be late: 0 with hard windows, and often infinity.
    has_bundles: bool  # Or links that need the same worker: rules that only a finished plan can be held to.
    has_pins_in_a_matrix: bool  # Those of the past aside.
    now: float  # Minus infinity unless the day is under way.
    first_minute: int  # The first wait that stands for a time of day.
    forbidden: int  # The marks of a choice that hard weights rule out.
    outside_hours: float  # What a visit outside its worker's hours costs: `availability`, or infinity if that is hard.
    cost: float  # From here on, the weights. A hard one is 0, or for `availability` as much as an unfilled place.
    preference: float
    availability: float
    unassigned: float
    lateness: float
    max_lateness: float
    change: float
    pin: float
    spare_unassigned: float  # What the visits that are only a choice of day would add to these two terms.
    spare_skipped: float


@by_reference
class Day(NamedTuple):
    rules: Rules
    visits: Records
    workers: Records
    points: Records
    modes: Records
    journeys: Floats  # [mode, origin, destination] holds minutes and money; empty unless the metric is TABLE.
    spans: Records  # Workers' hours, and the windows of visits that have several.
    links: Records
    relations: Records
    skills: Integers  # Each visit's required skills, then its preferred ones.
    holds: NDArray[np.bool_]  # [worker, skill]
    slot_visit: Integers
    choices: NDArray[np.bool_]  # [row, a bit for each day]: whether a series may be made on all those days.
    shifts: Integers  # [person, day]: a worker, or NOBODY.
