"""What a result can say of itself beyond a `Record`, and what a lower bound proves of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from wsrp_framework import Record
from wsrp_framework.toolkit import proof_tolerance, unavoidable_penalties


@dataclass(frozen=True, kw_only=True)
class Entry(Record):
    evaluation: str = ""  # The custom evaluation, with its options, whose figure `cost` is.
    # A run gives its weights and terms. A table can only give the penalties that were worked out from them.
    weights: Mapping[str, float | str] = field(default_factory=dict)
    terms: Mapping[str, float] = field(default_factory=dict)
    traded: Sequence[str] = ()
    unavoidable: float | None = None


def evaluation_of(record: Record) -> str:
    return record.evaluation if isinstance(record, Entry) else ""


def _tolerance(record: Record) -> float:
    """How far above a bound the record's cost may be, and still count as optimal."""
    if isinstance(record, Entry) and record.terms:
        return proof_tolerance(_numeric(record.weights), record.terms)
    return proof_tolerance({"cost": 1.0}, {"cost": abs(record.cost or 0.0)})


def _unavoidable(record: Record, bound: float) -> float | None:
    """The penalties in the record's cost that the bound shows no plan can avoid; None if it does not list them."""
    if not isinstance(record, Entry) or record.cost is None:
        return None
    if not record.terms:
        return record.unavoidable
    return unavoidable_penalties(_numeric(record.weights), record.terms, record.cost - bound, traded=record.traded)


def _numeric(weights: Mapping[str, float | str]) -> dict[str, float]:
    return {name: weight for name, weight in weights.items() if not isinstance(weight, str)}


class Yardstick:
    """The optimum of an instance where it is proven, and otherwise its best lower bound; NaN if it has neither.

    Gaps are measured from it as `Result.gap` does.
    """

    def __init__(self, records: list[Record]) -> None:
        self._costed = sorted((record for record in records if record.cost is not None), key=_cost)
        best = _cost(self._costed[0]) if self._costed else math.inf
        slack = max((_tolerance(record) for record in self._costed if record.cost == best), default=0.0)
        stated = [record.lower_bound for record in records if record.lower_bound is not None]
        self.is_contradicted = any(bound > best + slack for bound in stated)
        bound = max((bound for bound in stated if bound <= best + slack), default=math.nan)
        self.is_optimum = best - bound <= slack
        self.value = best if self.is_optimum else bound

    def penalties(self, record: Record) -> float:
        """Those that the record's gap leaves aside. Where its own terms do not tell, the best plan's do."""
        if math.isnan(self.value):
            return 0.0
        own = _unavoidable(record, self.value)
        if own is not None and own < self.value:
            return own
        return next((found for item in self._costed if (found := _unavoidable(item, self.value)) is not None), 0.0)

    def gap(self, record: Record) -> float:
        """In percent. Infinite if the bound is nothing but penalties, or there is none."""
        excess, rest = _cost(record) - self.value, self.value - self.penalties(record)
        if excess <= _tolerance(record):
            return 0.0
        return 100 * excess / rest if rest > 0 else math.inf


def _cost(record: Record) -> float:
    assert record.cost is not None
    return record.cost
