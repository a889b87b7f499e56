"""Spreading annealing runs over the generations of a GA.

A cycle cools a few walkers from hot to cold, a slice in each generation, so that generations stay short
enough to stop, show and checkpoint. Cycles double in length, and the last is fitted to what is left of the run.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsrp_framework import Context
from wsrp_framework.compiled import Day

SMALL = 40  # Slots. Such a day has time for many cycles.
_BRIEF = 4  # Generations.
_REPEATS = 4  # In a row, after which a search has plainly converged.


class Cycles:
    """Its state lives in `context.memory`, so that a checkpoint keeps it."""

    def __init__(self, context: Context, key: str) -> None:
        self._context = context
        fresh = {"count": 0, "length": 0, "position": 1.0, "progress": 0.0, "pace": 0.0}
        self._state: dict[str, Any] = context.memory.setdefault(key, fresh)

    @property
    def count(self) -> int:
        """Cycles begun so far."""
        return int(self._state["count"])

    @property
    def generations(self) -> float:
        """The length of this cycle, with what the last one is stretched by."""
        return float(self._state.get("span", self._state["length"]))

    @property
    def is_opening(self) -> bool:
        """Whether this is one of the first two, which are too short to cool from any extra heat."""
        return self.count <= 2

    @property
    def is_brief(self) -> bool:
        """Whether this cycle is only a step on the way to a longer one."""
        return bool(self._state["length"] < _BRIEF and not (self._state.get("last") or self._state.get("is_full")))

    @property
    def has_tried(self) -> bool:
        """Whether one that was not brief has ended, so that the best plan says something about the day."""
        return bool(self._state.get("has_tried"))

    @property
    def is_over(self) -> bool:
        return bool(self._state["position"] >= 1)

    def fresh(self, walkers: int) -> NDArray[np.bool_]:
        """Which walkers begin with no plan. A plan seldom gives up a penalty that it has settled on."""
        is_fresh: NDArray[np.bool_] = (np.arange(walkers) + self.count) % 2 == 1
        return is_fresh & bool(self._state.get("restarts", True))

    def forgo_restarts(self) -> None:
        self._state["restarts"] = False

    def note_repeat(self, is_repeat: bool) -> None:
        """Whether a fresh walker has ended at the cost of the best plan known, neither above nor below."""
        state = self._state
        state["repeats"] = state.get("repeats", 0) + 1 if is_repeat else 0
        if state["repeats"] >= _REPEATS and state.get("is_full", False):
            self._context.converge()

    def begin(self, growth: float, longest: float, restarts: bool, stretch: float, reserve: float) -> None:
        """Lengths are in generations. Without `restarts`, only the first two and full ones have fresh walkers.

        The first two take one generation each: for a first plan, and to learn the pace. One that is not yet full takes
        the rest of the run if that is under `stretch` times as long, but for the share `reserve` of the run.
        """
        state = self._state
        length = min(math.ceil(state["length"] * growth) if state["count"] > 1 else 1, longest)
        state["reserve"] = reserve * (state["progress"] < 1 - 2 * reserve)
        left = self._generations_left()
        # Rather one long cycle than a full one and a stub.
        state["length"], state["last"] = length, left < min(stretch * length, 1.7 * longest)
        state["span"], state["interlude"] = left if state["last"] else length, 0
        state["count"], state["position"], state["is_full"] = state["count"] + 1, 0.0, length == longest
        state["restarts"] = restarts or self.is_opening or (state["is_full"] and not state["last"])

    def begin_interlude(self, longest: float, share: float) -> None:
        """One of up to so many generations, and this share of what is left. The others grow as if it had not been."""
        state = self._state
        state.update(position=0.0, restarts=False, interlude=longest, reserve=(1 - share) * (1 - state["progress"]))

    @property
    def is_interlude(self) -> bool:
        """Whether this cycle, or the one that has just ended, is such."""
        return bool(self._state.get("interlude"))

    def next_slice(self) -> tuple[float, float]:
        """The part of the cycle, from 0 to 1, that this generation must cover."""
        state, start = self._state, self._state["position"]
        fitted = (1 - start) / max(self._generations_left() - 0.5, 1)
        longest = state.get("interlude") or (math.inf if state["last"] else state["length"])
        step = max(1 / longest, fitted)
        state["position"] = 1.0 if start + step > 1 - 1e-9 else start + step
        state["has_tried"] = self.has_tried or (self.is_over and not self.is_brief)
        return start, state["position"]

    def set_aside(self, progress: float) -> None:
        """Leave work that is not annealing, which began at this progress, out of the pace."""
        self._state["progress"] += ((self._context.progress or 0.0) - progress) * self._context.is_timed

    def note_progress(self) -> None:
        """Call once per generation, first."""
        state, progress = self._state, self._context.progress or 0.0
        if state["count"] > 1:
            spent = progress - state["progress"]
            state["pace"] += (spent - state["pace"]) * (0.3 if state["pace"] else 1.0)
        state["progress"] = progress

    def _generations_left(self) -> float:
        """Counting this one. It errs low, since a cycle cut off while hot is wasted."""
        pace = self._state["pace"]
        return (1 - self._state.get("reserve", 0.0) - self._state["progress"]) / pace * 0.98 if pace > 0 else math.inf


def random_heat(day: Day, unit: float, rng: np.random.Generator) -> float:
    """A first temperature for one of a small day's cycles, some of which must be hot enough to pass a penalty."""
    return float(unit * max(1.0, day.rules.unassigned / unit) ** rng.random())
