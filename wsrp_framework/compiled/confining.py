"""Confining a timetable to some of its workers, so that several threads can each improve a part of one plan."""

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.compiled.day import Day
from wsrp_framework.compiled.timetable import Timetable


def confine(day: Day, table: Timetable, workers: NDArray[np.bool_], fixed: NDArray[np.bool_]) -> None:
    """From now on only these workers may take a visit, and the `fixed` visits keep their starts."""
    starts = table.timings["start"][np.flatnonzero(fixed)]
    for nodes, timings in ((table.nodes, table.timings), (table.kept_nodes, table.kept_timings)):
        nodes["minutes"][len(day.slot_visit) + np.flatnonzero(~workers)] = np.nan
        timings["hold"][np.flatnonzero(fixed)] = timings["until"][np.flatnonzero(fixed)] = starts
