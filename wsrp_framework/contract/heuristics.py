"""What the roles `destroy`, `repair` and `acceptance` build, and what the search tells them."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Phase(NamedTuple):
    """What a search is doing, for an operator whose weight depends on that."""

    is_priced: bool  # Whether the bound's prices steer it.
    is_rescue: bool  # Whether the move begins at an unassigned slot.
    options: Any  # The improvement operator's, as attributes.


@dataclass(frozen=True)
class Heuristic:
    """`function` is compiled, and called with its role's arguments and then the `data`, as a term's measure is.

    Operators of a role are drawn in proportion to their `weight`. A repair that `makes_room` removes visits by itself,
    so no destroy operator goes before it. An acceptance gets `memory` numbers for each walker.
    """

    function: Callable[..., Any]
    _: KW_ONLY
    data: tuple[Any, ...] = ()
    weight: float | Callable[[Phase], float] = 1.0
    makes_room: bool = False
    memory: int = 0


class WalkerView(NamedTuple):
    """What an acceptance is given before each move."""

    cost: float
    best: float  # The lowest cost in this cycle.
    temperature: float
    progress: float  # Through the cycle, from 0 to 1.
    moves: int  # Before this one, in this cycle.
    dice: NDArray[np.uint64]
    memory: NDArray[np.float64]  # Its own to write. A cycle begins with zeros.


class Outcomes(NamedTuple):
    """How one operator fared in a run."""

    role: str
    name: str
    tries: int
    acceptances: int
    gains: int  # The accepted moves that lowered the walker's cost.
