"""The run's destroy, repair and acceptance operators: compiled, drawn by weight, called by address and counted."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from wsrp_framework import Context, Outcomes, Phase, PluginError, WalkerView
from wsrp_framework.compiled import (
    Dice,
    Floats,
    Records,
    addressed,
    begin_compiling,
    by_reference,
    call,
    inline,
    new_dice,
    record_type,
    share,
    wide,
)

ROLES = ("destroy", "repair", "acceptance")
DESTROY, REPAIR = range(2)
_ROW = record_type("", "makes_room is_running", "address data tries acceptances gains")
_BEST, _MOVES, _OWN = range(3)  # A walker's memory. From the last on, it is the acceptance's.
_GAIN = 1e-7


@by_reference
class Operators(NamedTuple):
    """One thread's."""

    rows: Records  # The acceptance is the last.
    wheels: Floats  # [is_rescue, DESTROY or REPAIR, row]: cumulative shares.
    memory: Floats


class Heuristics:
    """`moves` are the names of a search's own, which are only counted. They have the first rows."""

    def __init__(self, context: Context, moves: Sequence[str] = ()) -> None:
        self._context = context
        built = {(role, name): item for role in ROLES for name, item in context.heuristics(role).items()}
        self._names = [*(("move", name) for name in moves), *built]
        self._built = dict(enumerate(built.values(), len(moves)))
        self._rows, self._wheels = np.zeros(len(self._names), _ROW), np.zeros((2, 2, len(self._names)))
        self._compiled: list[Any] = []  # The addresses are good for as long as these live.
        last = len(self._names) - 1
        self._memory = _OWN + self._built[last].memory
        self._compile(last, (WalkerView(0.0, 0.0, 0.0, 0.0, 0, new_dice(np.random.default_rng(0)), np.zeros(1)),))

    def new_memory(self, walkers: int) -> Floats:
        memory = np.zeros((walkers, self._memory))
        memory[:, _BEST] = np.inf
        return memory

    def weigh(self, phase: Phase, samples: Any) -> None:
        """Set the wheels, and compile what they can now draw. `samples()` gives a day, a timetable and a move."""
        wanted: dict[int, int] = {}
        for is_rescue, role in np.ndindex(2, 2):
            rows = [row for row in self._built if self._names[row][0] == ROLES[role]]
            weights = np.zeros(len(self._rows))
            weights[rows] = [self._weight(row, phase._replace(is_rescue=bool(is_rescue))) for row in rows]
            weights[rows] += not weights.any()
            self._wheels[is_rescue, role] = (total := weights.cumsum()) / total[-1]
            wanted |= {row: role for row in rows if weights[row] > 0 and not self._rows["address"][row]}
        given = samples() if wanted else ()
        # The repairs' machine code takes longest, so they go first.
        jobs = [(row, (*given, 0) if wanted[row] == DESTROY else given) for row in sorted(wanted, reverse=True)]
        for row, arguments in jobs:
            begin_compiling(self._built[row].function, arguments, self._built[row].data)
        for row, arguments in jobs:
            self._compile(row, arguments)

    def for_walker(self, memory: Floats) -> Operators:
        return Operators(self._rows.copy(), self._wheels, memory)

    def count(self, operators: Operators) -> None:
        for names, counts in zip(self._names, operators.rows[["tries", "acceptances", "gains"]].tolist(), strict=True):
            if counts[0]:
                self._context.count(Outcomes(*names, *counts))

    @contextmanager
    def blaming(self, operators: Operators) -> Iterator[None]:
        """An error inside a kernel is reported as that of the operator that was running."""
        try:
            yield
        except Exception as error:
            names = [self._described(row) for row in np.flatnonzero(operators.rows["is_running"]).tolist()]
            if not names:
                raise
            raise PluginError(f"{' or '.join(names)} failed: {type(error).__name__}: {error}") from error

    def _described(self, row: int) -> str:
        return "{} {!r}".format(*self._names[row])

    def _weight(self, row: int, phase: Phase) -> float:
        weight = self._built[row].weight
        try:
            value = float(weight(phase) if callable(weight) else weight)
        except Exception as error:
            raise PluginError(f"{self._described(row)} gave no weight: {type(error).__name__}: {error}") from error
        if not 0 <= value < math.inf:
            raise PluginError(f"{self._described(row)} has the weight {value}; it must be a finite number, 0 or more")
        return value

    def _compile(self, row: int, samples: tuple[Any, ...]) -> None:
        built, record = self._built[row], self._rows[row]
        try:
            self._compiled.append(compiled := addressed(built.function, samples, built.data))
        except ValueError as error:
            raise PluginError(f"{self._described(row)}: {error}") from error
        record["address"], record["data"], record["makes_room"] = compiled.address, compiled.data, built.makes_room


@inline
def draw_operator(operators: Operators, dice: Dice, role: int, is_rescue: bool) -> int:
    wheel, drawn, row = operators.wheels[wide(is_rescue), role], share(dice), wide(0)
    while wheel[row] <= drawn:
        row += 1
    return row


@inline
def run_operator(row: Any, arguments: tuple[Any, ...]) -> float:
    row.is_running = 1
    answer = call(row.address, row.data, arguments)
    row.is_running = 0
    return answer


@inline
def allowance_for(operators: Operators, dice: Dice, cost: float, temperature: float, progress: float) -> float:
    """How much dearer the next move may be. It is asked first, because insertion prunes against it."""
    memory = operators.memory
    memory[_BEST], memory[_MOVES] = min(memory[_BEST], cost), memory[_MOVES] + 1
    walker = WalkerView(cost, memory[_BEST], temperature, progress, wide(memory[_MOVES] - 1), dice, memory[_OWN:])
    return run_operator(operators.rows[-1], (walker,)) - cost


@inline
def note_outcome(operators: Operators, row: int, rise: float) -> None:
    """`rise` is infinite for a move that was rejected."""
    counts = operators.rows[row]
    counts.tries += 1
    counts.acceptances += rise < math.inf
    counts.gains += rise < -_GAIN
