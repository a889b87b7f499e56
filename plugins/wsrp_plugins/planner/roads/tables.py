"""Travel tables as arrays, and their entries as text."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsrp_plugins.planner.roads.profiles import Mode

Point = tuple[float, float]  # Latitude and longitude.
Numbers = NDArray[np.float64]

CREDIT = "Travel times from map data © OpenStreetMap contributors, under the Open Database License."


class Table(NamedTuple):
    """From each row's location to each column's. Infinity is no route."""

    minutes: Numbers
    km: Numbers


class Tables(NamedTuple):
    points: Sequence[Point]
    of_mode: Mapping[Mode, Table]
    implied: Collection[str]  # The modes whose table follows from the main one and their speed.


def spelt_rows(matrix: Numbers, no_route: str, spell: Callable[[str], str] = str) -> Iterator[list[str]]:
    """Each row's entries as text. Millions of entries have only thousands of values, so each is spelt once."""
    values = np.unique(matrix)
    words = [no_route if value == math.inf else spell(repr(value).removesuffix(".0")) for value in values.tolist()]
    lookup = np.array(words, dtype=object)
    return (lookup[np.searchsorted(values, row)].tolist() for row in matrix)
