"""A small mixed-integer program about times, in which a rule may be broken at a price that outranks every cost."""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.model.instance import TOLERANCE

Floats = NDArray[np.float64]

_TIE = 1e-3  # For each minute away from a wanted time,
_LIGHTEST = 1e3  # against this for the lightest price. Both are well above HiGHS's tolerances.
_MOST_NODES = 2_000  # Of branch and bound. A limit on seconds would make the answer depend on the machine.


class Price(NamedTuple):
    cost: float = 0.0
    breach: float = 0.0


class Row(NamedTuple):
    """The sum of factor x variable is at least `least`."""

    factors: dict[int, float]
    least: float


class Program:
    """Variables are numbered. In a strict one, whatever would be a breach is forbidden."""

    def __init__(self, is_strict: bool) -> None:
        self.is_proven = True  # Until a search is cut short.
        self._is_strict, self._is_impossible = is_strict, False
        self._columns: list[tuple[float, float, float, float, float, bool]] = []
        self._rows: list[Row] = []

    def time(self, low: float, high: float, wanted: float | None = None) -> int:
        """Of equally good times, it takes the nearest to `wanted`, or else the earliest."""
        time = self._variable(low, high, Price(), tie=wanted is None)
        if wanted is not None:
            away = self._variable(0.0, math.inf, Price(), tie=True)
            self.require(Row({away: 1, time: -1}, -wanted), Row({away: 1, time: 1}, wanted))
        return time

    def free(self, low: float, high: float) -> int:
        """A time that is of no interest in itself."""
        return self._variable(low, high, Price())

    def hull(self, times: Iterable[int]) -> tuple[float, float]:
        lows, highs = zip(*(self._columns[time][:2] for time in times), strict=True)
        return min(lows), max(highs)

    @property
    def has_options(self) -> bool:
        return any(column[-1] for column in self._columns)

    def copy(self) -> "Program":
        other = copy(self)
        other._columns, other._rows = list(self._columns), list(self._rows)
        return other

    def include(self, other: "Program", values: Floats) -> int:
        """Take in another program, with its options as these values have them. Gives its first variable."""
        first = len(self._columns)
        for (low, high, *prices, is_whole), value in zip(other._columns, values.tolist(), strict=False):
            low, high = (round(value),) * 2 if is_whole else (low, high)
            self._columns.append((low, high, prices[0], prices[1], prices[2], False))
        self._rows += [Row({first + n: factor for n, factor in row.factors.items()}, row.least) for row in other._rows]
        return first

    def amount(self, price: Price, least: float = 0.0) -> int:
        """Something that is paid for by the minute."""
        return self._variable(least, least if self._is_strict and price.breach else math.inf, price)

    def require(self, *rows: Row, when: int | None = None) -> None:
        """Always, or only if that option is taken."""
        for row in rows:
            if (short := row.least - self._extreme(row, -1)) > TOLERANCE / 10:  # Or else the bounds keep it.
                eased = {} if when is None else {when: row.factors.get(when, 0.0) - short}
                self._rows.append(Row(row.factors | eased, row.least - (short if eased else 0.0)))

    def either(self, options: Iterable[tuple[Price, Sequence[Row]]]) -> list[int | None]:
        """Take one option, pay its price and keep its rows. Gives each one's 0-1 variable, or None if it cannot be."""
        options = list(options)
        possible = [
            not (self._is_strict and price.breach)
            and all(self._extreme(row, 1) >= row.least - TOLERANCE / 2 for row in rows)
            for price, rows in options
        ]
        is_forced, chosen = sum(possible) == 1, list[int | None]()
        for (price, rows), is_possible in zip(options, possible, strict=True):
            chosen.append(self._variable(is_forced, 1.0, price, is_whole=not is_forced) if is_possible else None)
            if is_possible:
                self.require(*rows, when=None if is_forced else chosen[-1])
        self._is_impossible |= not any(possible)
        taken = [option for option in chosen if option is not None]
        self.require(Row(dict.fromkeys(taken, 1), 1), Row(dict.fromkeys(taken, -1), -1))
        return chosen

    def is_kept(self, rows: Iterable[Row]) -> bool:
        """Whether the bounds alone keep these."""
        return all(self._extreme(row, -1) >= row.least - TOLERANCE / 10 for row in rows)

    def solve(self) -> Floats | None:
        """Each variable's value: the least breach, then the least cost with that breach. None if there is none."""
        if self._is_impossible:
            return None
        low, high, costs, breaches, ties, is_whole = np.array(self._columns, np.float64).T
        found = None
        if not self._is_strict and (found := self._least(breaches, ties, low, high, is_whole)) is not None:
            high = np.where(breaches > 0, np.maximum(low, found), high)
        cheapest = self._least(costs, ties, low, high, is_whole)
        return found if cheapest is None else cheapest

    def _least(self, prices: Floats, ties: Floats, low: Floats, high: Floats, is_whole: Floats) -> Floats | None:
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import coo_array

        entries = [(number, *entry) for number, row in enumerate(self._rows) for entry in row.factors.items()]
        rows, columns, factors = np.array(entries, np.float64).reshape(-1, 3).T
        matrix = coo_array((factors, (rows.astype(np.int32), columns.astype(np.int32))), (len(self._rows), len(low)))
        constraints = LinearConstraint(matrix.tocsc(), np.array([row.least for row in self._rows]))
        # Prices further apart than this are beyond the solver's precision, and the lightest then count as ties.
        unit = max(prices[prices > 0].min(initial=math.inf), prices.max() / 1e6)
        objective = prices / unit * _LIGHTEST + ties * _TIE
        found = milp(
            objective,
            integrality=is_whole.astype(np.int64),
            bounds=Bounds(low, high),
            constraints=constraints,
            options={"mip_rel_gap": 0.0, "node_limit": _MOST_NODES},
        )
        self.is_proven &= found.status in (0, 2)  # Optimal, or infeasible.
        if found.x is not None and is_whole.any():
            # A 0-1 variable is only whole to within a tolerance, which its big M magnifies. So fix them all.
            bounds = Bounds(*(np.where(is_whole > 0, found.x.round(), edge) for edge in (low, high)))
            exact = milp(objective, bounds=bounds, constraints=constraints)
            found = found if exact.x is None else exact
        return found.x

    def _variable(self, low: float, high: float, price: Price, tie: bool = False, is_whole: bool = False) -> int:
        self._columns.append((low, high, *price, tie, is_whole))
        return len(self._columns) - 1

    def _extreme(self, row: Row, side: int) -> float:
        """The most (side 1) or the least (side -1) that the row's sum can be."""
        return sum(factor * self._columns[column][factor * side > 0] for column, factor in row.factors.items())
