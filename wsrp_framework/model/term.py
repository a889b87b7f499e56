"""A rule of the user's own: a function of one worker's route, or of a group of visits across routes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

HARD = "hard"
Weight = float | Literal["hard"]


class RouteView(NamedTuple):
    """What a measure is given. The arrays are read-only, and last only for the call."""

    worker: int  # A position in `instance.workers`.
    visits: NDArray[np.int64]  # Positions in `instance.visits`, in route order.
    starts: NDArray[np.float64]
    # The journey to each visit, then the one home. An idle worker makes none.
    journey_minutes: NDArray[np.float64]
    journey_km: NDArray[np.float64]
    journey_costs: NDArray[np.float64]
    shares: NDArray[np.float64]  # For each stop, 1 / the number of workers now at that visit.


class GroupView(NamedTuple):
    """What a measure is given if its term has `per`: an entry for each filled slot, by start and then by visit."""

    index: int  # type: ignore[assignment]  # The person's, the client's or the list's position.
    visits: NDArray[np.int64]
    people: NDArray[np.int64]  # Positions in `instance.people`.
    starts: NDArray[np.float64]  # From the first day's midnight.


@dataclass(frozen=True, kw_only=True)
class Break:
    earliest: float  # The window is for its start.
    latest: float
    duration: float


@dataclass(frozen=True, kw_only=True)
class Timing:
    """What a term charges for in a route's times, so that the search can work out good starts instead of trying many.

    It is only advice: the measure alone says what a route costs.
    """

    aims: Sequence[float | None] | None = None  # For each visit: 1 for each minute that it starts away from this.
    waiting: bool = False  # 1 for each idle minute between two stops inside one span.
    home_by: Sequence[float | None] | None = None  # For each worker: 1 for each minute that they are back after this.
    breaks: Sequence[Sequence[Break]] | None = None  # For each worker: 1 for each of these that is left out.
    breaks_are_work: bool = False  # Then a break is not idle, and is taken after setting out and before going home.
    # For each group of a term with `per`: 1 for each minute by which its times of day are further apart than this.
    spreads: Sequence[float | None] | None = None


@dataclass(frozen=True, kw_only=True)
class Shape:
    """A promise that in every plan the term is at least the sum of these parts. The lower bound then counts them.

    A false promise makes a false bound. `check_operator` tests it.
    """

    timing: bool = False  # The `aims`, `waiting`, `home_by` and `breaks` of the term's `Timing`.
    # `amounts` has a number for each visit. For each worker, or each person if the term is per person: 1 for each unit
    # by which the total of their visits is below `at_least` or above `at_most`.
    amounts: Sequence[float] | None = None
    at_least: Sequence[float | None] | None = None
    at_most: Sequence[float | None] | None = None
    # Lists of visits' positions, none in two: 1 for each person who makes any of a list, unless they are `known` to it.
    faces: Sequence[Sequence[int]] | None = None
    known: Sequence[Sequence[int]] | None = None  # For each of those lists, positions in `instance.people`.


@dataclass(frozen=True)
class Term:
    """`measure` gives 0 or more for any route, an empty one too. `combine` turns all routes' values into one.

    With `data`, a tuple of arrays and numbers, the measure is called as `measure(route, *data)`. It then need not be a
    closure, and so is compiled once for all days.

    `explain` is given a route whose measure is not 0. It yields what the worker does wrong, as the words that follow
    their id, each with the id of the visit at fault or None.

    With `per`, all three are about groups in place of routes: each person's visits, each client's, or those at each
    list of positions in `instance.visits`.
    """

    measure: Callable[..., Any]
    weight: Weight = 1.0
    combine: Literal["sum", "max"] | Callable[[NDArray[np.float64]], Any] = "sum"
    data: tuple[Any, ...] = ()
    timing: Timing | None = None
    explain: Callable[[Any], Iterable[tuple[str, str | None]]] | None = None
    per: Literal["route", "person", "client"] | Sequence[Sequence[int]] = "route"
    shape: Shape | None = None
    # For the proven gap, which leaves out penalties that no plan avoids:
    is_traded: bool = False  # Plans trade it against money, so it is no penalty unless it is more than all the money.
    is_counted: bool = False  # Its value is always whole.
