"""For each visit, the others of its day that are near it in space and time."""

import numpy as np

from wsrp_framework.compiled.data.build import build_day, days_of
from wsrp_framework.compiled.data.costs import journey
from wsrp_framework.compiled.data.day import OWN_TRAVEL, Day, Floats, Integers
from wsrp_framework.compiled.host import Host
from wsrp_framework.jit.decorators import kernel

_KEPT = 64
_CHUNK = 128
_WAITING = 0.2  # A minute between two visits' windows counts as this much of a minute's journey.
_WAITING_BETWEEN, _CLASH = 0.1, 100.0  # The same for a minute idle, and one late, if one follows the other.


def nearest_visits(context: Host) -> Integers:
    """[visit, n], nearest first. Each visit is its own first neighbour."""
    return _nearest(context, _WAITING, 0.0)


def adjacent_visits(context: Host) -> Integers:
    """The same, but those that no worker could make just before or after the visit come last."""
    return _nearest(context, _WAITING_BETWEEN, _CLASH)


def _nearest(context: Host, waiting: float, clash: float) -> Integers:
    day = context.shared(build_day)
    days = days_of(day)
    nearest = np.empty((len(day.visits), min(max(map(len, days)), _KEPT)), np.int32)

    def sort_chunk(given: tuple[range, int]) -> None:
        own, first = given
        distances = np.empty((min(_CHUNK, own.stop - first), len(own)))
        _measure(day, first, own.start, waiting, clash, distances)
        # Unique keys, so that ties fall the same way on every machine.
        keys, kept = distances.view(np.int64) & ~0xFFFF | np.array(own), min(nearest.shape[1], len(own))
        keys.partition(kept - 1, axis=1)
        # A day of a week may have too few to fill its rows, and then repeats them.
        nearest[first : first + len(keys)] = (np.sort(keys[:, :kept]) & 0xFFFF)[:, np.arange(nearest.shape[1]) % kept]

    with context.paused():  # It is part of loading the day.
        context.map(sort_chunk, [(own, first) for own in days for first in own[::_CHUNK]])
    return nearest


@kernel
def _measure(day: Day, first: int, opens: int, waiting: float, clash: float, distances: Floats) -> None:
    for row in range(len(distances)):
        visit = day.visits[first + row]
        for number in range(distances.shape[1]):
            other = day.visits[opens + number]
            minutes = journey(day, OWN_TRAVEL, visit.place, other.place)[0]
            apart = max(other.earliest - visit.latest - visit.duration, visit.earliest - other.latest - other.duration)
            late = minutes + min(
                visit.earliest + visit.duration - other.latest, other.earliest + other.duration - visit.latest
            )
            idle = apart - minutes if clash else apart
            distances[row, number] = 1 + minutes + waiting * max(idle, 0.0) + clash * min(max(late, 0.0), 1e6)
        distances[row, first + row - opens] = 0.0
