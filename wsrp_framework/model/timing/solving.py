"""The best starts for a timetable, found for one set of routes at a time where that is possible."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from wsrp_framework.model.instance import TOLERANCE
from wsrp_framework.model.periods import Period
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.timing.coupling import Couplings
from wsrp_framework.model.timing.formulation import Formulation
from wsrp_framework.model.timing.program import Floats, Program
from wsrp_framework.model.timing.timetable import Lag, Node, Timetable, visit_id

_MOST_TOGETHER = 40  # Visits whose routes, if they are coupled, go into one program.


class _Solved(NamedTuple):
    model: Formulation  # Without the couplings.
    values: Floats


class Solver:
    """A week's rests and spreads couple nearly all of its routes, which is too much for one MIP.

    So each set of routes chooses its options, such as the gaps for breaks, with the others' starts as they are. One
    linear program then moves all the starts together, and both steps are taken once more.
    """

    def __init__(
        self,
        timetable: Timetable,
        plan: Plan,
        bounds: Mapping[Node, Period],
        given: Mapping[str, float],
        fixed: Mapping[str, float],
    ) -> None:
        instance = timetable.instance
        self._timetable, self._bounds, self._is_proven, self._worst = timetable, bounds, True, 0.0
        self._starts = {node: low for node, (low, _) in bounds.items()}
        self._wanted = {node: given[visit_id(node)] for node in bounds if visit_id(node) in given}
        self._movable = {node for node, (low, high) in bounds.items() if high - low > TOLERANCE / 10}
        self._couplings = Couplings(instance, plan, set(map(visit_id, self._movable)))
        self._ranges = {visit: (start, start) for visit, start in fixed.items()}
        for node, (low, high) in bounds.items():
            start = self._wanted.get(node)
            self._ranges[visit_id(node)] = (low, high) if start is None else (min(max(start, low), high),) * 2
        if instance.weights.present().get("max_lateness"):
            self._worst = max((instance.visit_by_id[name].lateness(at) for name, at in fixed.items()), default=0.0)

    def solved(self) -> tuple[dict[Node, float], bool]:
        """The starts, and whether they are proven best. Where no visit has a choice, no solver is loaded."""
        weights = self._timetable.instance.weights
        is_one = weights.allows_lateness and bool(weights.max_lateness)
        is_one |= bool(self._couplings) and len(self._movable) <= _MOST_TOGETHER
        parts = list(_parts(self._timetable, self._movable, is_one))
        found = [self._alone(*part) for part in parts]
        if not self._couplings or len(parts) < 2:
            return self._starts, self._is_proven
        self._together(found)
        found = [
            (self._alone(*part) or old) if old and old.model.program.has_options else old
            for part, old in zip(parts, found, strict=True)
        ]
        self._together(found)
        return self._starts, False

    def _alone(self, workers: list[str], lags: list[Lag]) -> _Solved | None:
        for is_strict in (True, False):
            model = Formulation(self._timetable, workers, lags, self._bounds, self._wanted, self._worst, is_strict)
            program = model.program.copy()
            self._couplings.add(program, self._own(model.times), self._ranges)
            values = program.solve()
            self._is_proven &= program.is_proven
            if values is not None:
                self._adopt(model.times, values)
                return _Solved(model, values)
        return None

    def _together(self, found: list[_Solved | None]) -> None:
        program, times = Program(is_strict=False), dict[Node, int]()
        for model, own in filter(None, found):
            first = program.include(model.program, own)
            times |= {node: first + time for node, time in model.times.items()}
        self._couplings.add(program, self._own(times), self._ranges)
        if (values := program.solve()) is not None:
            self._adopt(times, values)

    def _own(self, times: Mapping[Node, int]) -> dict[str, int]:
        return {visit_id(node): time for node, time in times.items() if node in self._movable}

    def _adopt(self, times: Mapping[Node, int], values: Floats) -> None:
        for node, time in times.items():
            start = self._starts[node] = _tidied(values[time], *self._bounds[node])
            self._ranges[visit_id(node)] = start, start


def _tidied(start: float, low: float, high: float) -> float:
    """Cleared of the solver's noise."""
    return min(max(round(float(start), 8), low), high)


def _parts(timetable: Timetable, movable: Collection[Node], is_one: bool) -> Iterator[tuple[list[str], list[Lag]]]:
    """Workers whose times depend on each other's, with the lags of their movable nodes."""
    lags: defaultdict[Node, list[Lag]] = defaultdict(list)
    slots: defaultdict[str, list[Node]] = defaultdict(list)
    workers: defaultdict[Node, list[str]] = defaultdict(list)
    for worker, order in timetable.orders.items():
        for node in order:
            workers[node].append(worker)
    for node in workers:
        slots[visit_id(node)].append(node)
    together = (Lag(*ends, 0.0) for team in slots.values() for pair in pairwise(team) for ends in (pair, pair[::-1]))
    for lag in (*timetable.lags, *together):
        lags[lag.earlier].append(lag)
        lags[lag.later].append(lag)
    left = {worker: None for node in workers if node in movable for worker in workers[node]}
    while left:
        part, own = list(left) if is_one else [next(iter(left))], dict[Lag, None]()
        left = {worker: None for worker in left if worker not in part}
        for worker in part:  # It grows as it is walked.
            for node in (node for node in timetable.orders[worker] if node in movable):
                own |= dict.fromkeys(lags[node])
                ends = [node, *(end for lag in lags[node] for end in lag[:2] if end in movable)]
                for other in (other for end in ends for other in workers[end] if other in left):
                    del left[other]
                    part.append(other)
        yield part, list(own)
