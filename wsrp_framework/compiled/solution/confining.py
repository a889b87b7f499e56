"""Confining a timetable to some of its workers, so that several threads can each improve a part of one plan."""

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.compiled.data.day import Day, Floats
from wsrp_framework.compiled.solution.timetable import Timetable


def confine(day: Day, table: Timetable, workers: NDArray[np.bool_], fixed: Floats) -> None:
    """From now on only these workers may take a visit, and each visit keeps the start in `fixed` unless that is NaN.

    They must be the starts that the timetable was decoded from. `shed_holds` must come next.
    """
    visits = np.flatnonzero(~np.isnan(fixed))
    for nodes, timings in ((table.nodes, table.timings), (table.kept_nodes, table.kept_timings)):
        nodes["minutes"][len(day.slot_visit) + np.flatnonzero(~workers)] = np.nan
        timings["hold"][visits] = timings["until"][visits] = np.maximum(fixed[visits], table.timings["start"][visits])
