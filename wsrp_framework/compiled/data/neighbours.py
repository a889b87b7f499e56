"""For each visit, the others that are near it in place and time."""

import numpy as np

from wsrp_framework.compiled.data.build import build_day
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
    count = len(day.visits)
    nearest = np.empty((count, min(count, _KEPT)), np.int32)

    def sort_chunk(first: int) -> None:
        distances = np.empty((min(_CHUNK, count - first), count))
        _measure(day, first, waiting, clash, distances)
        # Unique keys, so that ties fall the same way on every machine.
        keys = distances.view(np.int64) & ~0xFFFF | np.arange(count)
        keys.partition(nearest.shape[1] - 1, axis=1)
        nearest[first : first + _CHUNK] = np.sort(keys[:, : nearest.shape[1]]) & 0xFFFF

    with context.paused():  # It is part of loading the day.
        context.map(sort_chunk, range(0, count, _CHUNK))
    return nearest


@kernel
def _measure(day: Day, first: int, waiting: float, clash: float, distances: Floats) -> None:
    for row in range(len(distances)):
        visit = day.visits[first + row]
        for number in range(len(day.visits)):
            other = day.visits[number]
            minutes = journey(day, OWN_TRAVEL, visit.place, other.place)[0]
            apart = max(other.earliest - visit.latest - visit.duration, visit.earliest - other.latest - other.duration)
            late = minutes + min(
                visit.earliest + visit.duration - other.latest, other.earliest + other.duration - visit.latest
            )
            idle = apart - minutes if clash else apart
            distances[row, number] = 1 + minutes + waiting * max(idle, 0.0) + clash * min(max(late, 0.0), 1e6)
        distances[row, first + row] = 0.0
