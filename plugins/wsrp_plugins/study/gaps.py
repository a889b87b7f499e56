"""How far one instance's results are from its optimum, measured as `Result.gap` does."""

import math

from wsrp_framework import Record
from wsrp_plugins.study.entries import tolerance, unavoidable


class Yardstick:
    """The optimum of an instance where it is proven, and otherwise its best lower bound; NaN if it has neither."""

    def __init__(self, records: list[Record]) -> None:
        self._costed = sorted((record for record in records if record.cost is not None), key=_cost)
        best = _cost(self._costed[0]) if self._costed else math.inf
        slack = max((tolerance(record) for record in self._costed if record.cost == best), default=0.0)
        stated = [record.lower_bound for record in records if record.lower_bound is not None]
        self.is_contradicted = any(bound > best + slack for bound in stated)
        bound = max((bound for bound in stated if bound <= best + slack), default=math.nan)
        self.is_optimum = best - bound <= slack
        self.value = best if self.is_optimum else bound

    def penalties(self, record: Record) -> float:
        """Those that the record's gap leaves aside. Where its own terms do not tell, the best plan's do."""
        if math.isnan(self.value):
            return 0.0
        own = unavoidable(record, self.value)
        if own is not None and own < self.value:
            return own
        return next((found for item in self._costed if (found := unavoidable(item, self.value)) is not None), 0.0)

    def gap(self, record: Record) -> float:
        """In percent. Infinite if the bound is nothing but penalties, or there is none."""
        excess, rest = _cost(record) - self.value, self.value - self.penalties(record)
        if excess <= tolerance(record):
            return 0.0
        return 100 * excess / rest if rest > 0 else math.inf


def _cost(record: Record) -> float:
    assert record.cost is not None
    return record.cost
