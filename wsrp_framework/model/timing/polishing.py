"""Better starts for plugins' terms, of which only the values are known: an iterated local search."""

from collections.abc import Iterator, Mapping

import numpy as np

from wsrp_framework.base.errors import PluginError
from wsrp_framework.model.instance import TOLERANCE
from wsrp_framework.model.periods import Period
from wsrp_framework.model.scoring.measuring import View, measured
from wsrp_framework.model.timing.moves import Moves
from wsrp_framework.model.timing.timetable import Node

_TRIALS = 20_000  # In all. Each measures the routes that it touches.
_TRIALS_WITH_KICKS = 6_000  # Only a small problem gets this far.
_GRID = 24  # Starts that are tried across a visit's range,
_REACH = 480.0  # as far as this from its earliest.
_STEPS = (30.0, 10.0, 5.0, 1.0, 0.25, 1 / 60)


def unsettled(moves: Moves) -> list[View]:
    """The parts of the plan for which such a term reads the starts, if other starts might do better."""
    instance, found = moves.timetable.instance, list[View]()
    names = [name for name in instance.terms if instance.weights.stated()[name]]
    # Every part that has one of the timetable's stops is touched by moving them all.
    shifted = {node: start + 1 for node, start in moves.starts.items()}
    parts = moves.values.touched({w: moves.route(w, shifted).stops for w in moves.timetable.orders}) if names else {}
    for name in names:
        if instance.built_terms[name].timing or moves.values.total(name) > TOLERANCE:
            for view in parts[name].values():
                try:
                    measured(instance, name, view._replace(starts=None))  # type: ignore[arg-type]
                except PluginError:
                    found.append(view)
    return found


class Polisher:
    """`bounds` has the range of each node that may move."""

    def __init__(self, moves: Moves, bounds: Mapping[Node, Period], parts: list[View]) -> None:
        self._moves, self._bounds, self._trials = moves, bounds, 0
        timetable = self._timetable = moves.timetable
        positions = timetable.instance.visit_positions
        nodes = {positions[timetable.visit(node).id]: node for node in moves.starts}
        self._fellows: dict[Node, dict[Node, None]] = {node: {} for node in bounds}  # Those measured with it.
        for view in parts:
            members = dict.fromkeys(nodes[visit] for visit in view.visits.tolist() if visit in nodes)
            for node in members.keys() & bounds.keys():
                self._fellows[node] |= members

    def polish(self) -> None:
        """Descend; then put each visit somewhere else and descend again, for as long as that gains."""
        self._descend()
        has_gained = True
        while has_gained:
            has_gained = False
            for node in self._bounds:
                for start in (*self._bounds[node], *self._beside_fellows(node)):
                    if self._trials >= _TRIALS_WITH_KICKS:
                        return
                    has_gained |= self._kick(node, start)

    def _kick(self, node: Node, start: float) -> bool:
        before, moved = dict(self._moves.starts), self._moved({node: start})
        if not moved:
            return False
        self._moves.adopt(moved)
        self._descend(held=node)
        self._descend()
        back = self._moves.rise({one: before[one] for one in self._bounds})
        if back.breach > TOLERANCE or (back.breach >= -TOLERANCE and back.cost > TOLERANCE):
            return True
        self._moves.adopt({one: before[one] for one in self._bounds})
        return False

    def _descend(self, held: Node | None = None) -> None:
        while sum(self._improve(node, held) for node in self._bounds if self._trials < _TRIALS):
            pass

    def _improve(self, node: Node, held: Node | None) -> bool:
        """Make the move that gains most and, of those, moves least."""
        gains, starts = [], self._moves.starts
        for wanted in self._options(node):
            if (moved := self._moved(wanted)) and held not in moved:
                self._trials += 1
                if (rise := self._moves.rise(moved)).is_gain:
                    distance = sum(abs(start - starts[one]) for one, start in moved.items())
                    gains.append(((round(rise.breach, 9), round(rise.cost, 9), distance), moved))
        if gains:
            self._moves.adopt(min(gains, key=lambda gain: gain[0])[1])
        return bool(gains)

    def _moved(self, wanted: Mapping[Node, float]) -> dict[Node, float] | None:
        """With those that must make way. None if nothing would move, or something would leave its range."""
        starts, bounds = self._moves.starts, self._bounds
        moved = self._timetable.moved(starts, {node: start for node, start in wanted.items() if start != starts[node]})
        for node, start in (moved or {}).items():
            if node not in bounds or not bounds[node][0] - TOLERANCE / 10 <= start <= bounds[node][1] + TOLERANCE / 10:
                return None
        return moved

    def _options(self, node: Node) -> Iterator[dict[Node, float]]:
        starts, visit, (low, high) = self._moves.starts, self._timetable.visit(node), self._bounds[node]
        instance, workers = self._timetable.instance, self._moves.workers[node]
        spans = [span for name in workers for span in instance.worker_by_id[name].spans or ()]
        times = [starts[node], low, high, *(edge for window in visit.windows for edge in window), visit.latest]
        times += [time for opens, closes in spans for time in (opens, closes - visit.duration)]
        times += [] if visit.preferred_start is None else [visit.preferred_start]
        times += [*self._beside_fellows(node), *np.linspace(low, min(high, low + _REACH), _GRID).round().tolist()]
        steps = [side * step for step in _STEPS for side in (-1, 1)]
        times += [starts[node] + step for step in steps]
        yield from ({node: time} for time in dict.fromkeys(times) if low <= time <= high)
        # Alone it may only add waiting, so it also takes along the visits before it, or those after.
        for order in map(self._timetable.orders.__getitem__, workers):
            for run in (order[: order.index(node) + 1], order[order.index(node) :]):
                for step in steps if len(run) > 1 else ():
                    yield {one: starts[one] + step for one in run if one in self._bounds}

    def _beside_fellows(self, node: Node) -> Iterator[float]:
        """With each, just before it, and just after."""
        for other in self._fellows[node]:
            if other != node:
                start = self._moves.starts[other]
                yield from (start - self._timetable.visit(node).duration, start)
                yield start + self._timetable.visit(other).duration
