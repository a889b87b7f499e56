"""The rules that a sheet switches on by giving data for them, and what each weighs unless the settings say."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from wsrp_framework import Instance, Weights
from wsrp_framework.toolkit import Assumption, with_outranking_weights
from wsrp_plugins.planner.spreadsheet.layout.modes import cost_of_a_minute

ON = "on"
_SLACK = 10  # At ten times their defaults, the rules still weigh far less than an unfilled slot.


class Rule(NamedTuple):
    weight: float  # In pounds or euros, beside pay of about 0.2 a minute.
    unit: str


RULES = {
    "shortfall": Rule(0.4, "minute short of a contract"),
    "imbalance": Rule(0.1, "minute over or under a fair share"),
    "waiting": Rule(0.1, "idle minute"),
    "continuity": Rule(10.0, "worker that a client sees"),
    "deviation": Rule(0.1, "minute from a usual time"),
    "skipped": Rule(100.0, "optional visit not made"),
}
WEEK_RULES = {
    "new_faces": Rule(10.0, "worker who is new to a client"),
    "spread": Rule(0.1, "minute between a visit's earliest and latest start"),
}
_ALL = RULES | WEEK_RULES


def called_for(instance: Instance) -> list[str]:
    """The rules that the day has data for, and that one plan could keep better than another."""
    working = [worker for worker in instance.workers if not worker.is_off]
    visits, has_choice = instance.visits, len({worker.person or worker.id for worker in working}) > 1
    calls = Counter(visit.client for visit in visits if visit.client is not None)
    has_limits = all(worker.available or worker.max_minutes is not None for worker in working)
    has_shifts = any(worker.available for worker in working)
    found = {
        "shortfall": any(worker.min_minutes for worker in working),
        "imbalance": has_choice and has_limits and len(visits) > len(working),
        "waiting": has_shifts and len(visits) > 1 and (has_choice or not instance.is_fixed_time),
        "continuity": has_choice and max(calls.values(), default=0) > 1,
        "deviation": any(visit.preferred_start is not None for visit in visits),
        "skipped": any(visit.optional for visit in visits),
    }
    if instance.week:
        found |= {name: instance.has_data_for(name) for name in ("shortfall", "new_faces")}
        found["spread"] = any(
            own[1:] and any(visit.earliest < visit.latest for visit in own) for own in instance.occurrences.values()
        )
    # A stored workbook may list a plugin's term in a rule's place, and must not gain the rule as well.
    return [name for name in _ALL if found.get(name) and name not in instance.terms]


def with_default_rules(instance: Instance, settings: Mapping[str, object]) -> Instance:
    """Call this once the other penalties have been raised to suit the currency."""
    wanted = called_for(instance)
    chosen = [name for name in _ALL if settings.get(name) == ON or (name in wanted and name not in settings)]
    if not chosen:
        return instance
    factor = _currency_factor(instance)
    weights = {name: round(_ALL[name].weight * factor, 6) for name in chosen}
    if "waiting" in weights:
        # A longer journey leaves less of a gap to wait in, so waiting must be cheaper than any way of travelling.
        costs = map(cost_of_a_minute, (instance.travel_of(worker) for worker in instance.workers if not worker.is_off))
        halves = (float(f"{cost * instance.weights.cost / 2:.2g}") for cost in costs)
        weights["waiting"] = min([weights["waiting"], *filter(None, halves)])
    listed = "; ".join(f"{name} {weight:g} for each {_ALL[name].unit}" for name, weight in weights.items())
    note = (
        f"These rules are on, with weights that read as money: {listed}. In the settings, each can be a number or off."
    )
    return replace(instance, weights=instance.weights.updated(weights), notes=(*instance.notes, Assumption(note)))


def _currency_factor(instance: Instance) -> float:
    """By how much the day's pay would raise the default penalties, but never so far as to outweigh the day's own."""
    usual, own = Weights(cost=instance.weights.cost), instance.weights
    raised = with_outranking_weights(replace(instance, weights=usual), ()).weights
    shifts = [weights.present()["availability"] for weights in (raised, own) if "availability" not in weights.hard]
    return max(1.0, min(min(shifts) / usual.present()["availability"], _SLACK * own.unassigned / usual.unassigned))
