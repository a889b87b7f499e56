"""What a result can say of itself beyond a `Record`, and what a lower bound proves of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wsrp_framework import Record
from wsrp_framework.toolkit import proof_tolerance, unavoidable_penalties


@dataclass(frozen=True, kw_only=True)
class Entry(Record):
    evaluation: str = ""  # The custom evaluation, with its options, whose figure `cost` is.
    # A run gives its weights and terms. A table can only give the penalties that were worked out from them.
    weights: Mapping[str, float | str] = field(default_factory=dict)
    terms: Mapping[str, float] = field(default_factory=dict)
    unavoidable: float | None = None


def evaluation_of(record: Record) -> str:
    return record.evaluation if isinstance(record, Entry) else ""


def tolerance(record: Record) -> float:
    """How far above a bound the record's cost may be, and still count as optimal."""
    if isinstance(record, Entry) and record.terms:
        return proof_tolerance(_numeric(record.weights), record.terms)
    return proof_tolerance({"cost": 1.0}, {"cost": abs(record.cost or 0.0)})


def unavoidable(record: Record, bound: float) -> float | None:
    """The penalties in the record's cost that the bound shows no plan can avoid; None if it does not list them."""
    if not isinstance(record, Entry) or record.cost is None:
        return None
    if not record.terms:
        return record.unavoidable
    return unavoidable_penalties(_numeric(record.weights), record.terms, record.cost - bound)


def _numeric(weights: Mapping[str, float | str]) -> dict[str, float]:
    return {name: weight for name, weight in weights.items() if not isinstance(weight, str)}
