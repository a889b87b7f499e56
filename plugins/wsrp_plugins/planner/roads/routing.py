"""Asking OSRM, in this process, for the journeys between addresses."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from wsrp_plugins.planner.roads.progress import Remark
from wsrp_plugins.planner.roads.road_map import Network
from wsrp_plugins.planner.roads.tables import Numbers, Point, Table

DOORSTEP_METRES = 100  # Up to here the way from the road to the door is part of the set-up minutes.

_WALKING_METRES_A_SECOND = 5 / 3.6  # As in OSRM's foot profile.
_PAST_FRAGMENT_METRES = 200  # How much further than a fragment a connected road may be, and be taken instead.
_ROWS_AT_ONCE = 1000  # Python hears Ctrl-C only between two questions.


class Routes(NamedTuple):
    table: Table
    nearest_metres: Numbers  # From each address to its nearest road.
    walked_metres: Numbers  # To the road that its journeys use. Infinity if none is within reach.


def find_routes(network: Network, points: Sequence[Point], reach: float, remark: Remark) -> Routes:
    """An address with no road within `reach` metres has no route to or from any other."""
    router = _Router(network)
    nearest = np.array([router.metres_to_road(point) for point in points])
    served = np.flatnonzero(nearest <= reach)
    # With no limit, OSRM would move an address on a small island to the mainland, however far that is.
    limits = np.minimum(nearest[served] + _PAST_FRAGMENT_METRES, reach) + 0.5
    seconds, metres = np.full((2, len(points), len(points)), np.inf)
    walked = np.where(nearest <= reach, nearest, np.inf)
    for first in range(0, len(served) if len(served) > 1 else 0, _ROWS_AT_ONCE):
        remark(f"{first:,} of {len(served):,} addresses")
        rows = range(first, min(first + _ROWS_AT_ONCE, len(served)))
        answer = router.table([points[number] for number in served.tolist()], limits.tolist(), rows)
        block = np.ix_(served[rows], served)
        seconds[block], metres[block] = _array(answer["durations"]), _array(answer["distances"])
        walked[served[rows]] = [source["distance"] for source in answer["sources"]]
    walk = np.maximum(walked - DOORSTEP_METRES, 0) / _WALKING_METRES_A_SECOND
    return Routes(_rounded(seconds + walk[:, None] + walk, metres), nearest, walked)


def is_by_a_road(network: Network, point: Point, reach: float) -> bool:
    return abs(point[0]) <= 90 and _Router(network).metres_to_road(point) <= reach


def _array(rows: Any) -> Numbers:
    values = np.array([list(row) for row in rows], dtype=float)
    return np.where(np.isnan(values), np.inf, values)


def _rounded(seconds: Numbers, metres: Numbers) -> Table:
    """Whole minutes, as for straight lines. Next door is a minute away, so that its set-up minutes count."""
    minutes = np.maximum(np.ceil(seconds / 60), 1)
    km = np.where(np.isinf(minutes), np.inf, np.round(np.maximum(metres, 0) / 1000, 2))
    for matrix in (minutes, km):
        np.fill_diagonal(matrix, 0)
    return Table(minutes, km)


class _Router:
    def __init__(self, network: Network) -> None:
        import osrm

        self._parameters = osrm.TableParameters
        self._engine = osrm.OSRM(storage_config=str(network.stem), algorithm=network.algorithm, use_shared_memory=False)

    def metres_to_road(self, point: Point) -> float:
        # A table of the location alone finds its road just as the whole table will, which `Nearest` does not promise.
        return float(self.table([point, point], [], range(1))["sources"][0]["distance"])

    def table(self, points: Sequence[Point], limits: list[float], rows: range) -> Any:
        return self._engine.Table(
            self._parameters(
                coordinates=[(longitude, latitude) for latitude, longitude in points],
                radiuses=limits,
                sources=list(rows),
                annotations=["duration", "distance"],
                generate_hints=False,
            )
        )
