"""The default weights read as pounds or euros. In a smaller unit of money they must grow with the pay."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import TypeVar

from wsrp_framework.model.instance import Instance, Weights
from wsrp_framework.model.term import Weight
from wsrp_framework.model.validation.values import LARGEST

Item = TypeVar("Item")

_BY_PRIORITY = ("conflict", "unassigned", "availability", "preference")
_ORDINARY_JOURNEY = 240  # Minutes. A longer one is more likely a misplaced point than part of the day's costs.
_RAISED = "Pay and travel here would outweigh the default penalties, so these weights are raised: "
_SAMPLE = 60
_MARGIN = 3  # One breach can set off a chain of savings.
_STEP = 4  # One assignment can add up to three to a term, and must still cost less than one of the next.


def with_outranking_weights(instance: Instance, given: Collection[str]) -> Instance:
    """Raise the weights that the user has not `given`, if money would outweigh them, and add a note."""
    if raised := _raised(instance, given):
        listed = ", ".join(f"{name} {weight:.0f}" for name, weight in reversed(raised.items()))
        note = f"{_RAISED}{listed}. A weight that you give is used instead."
        instance = replace(instance, weights=instance.weights.updated(raised), notes=(*instance.notes, note))
    return with_open_weights(instance, given)


def with_open_weights(instance: Instance, given: Collection[str] = ()) -> Instance:
    """Remember which penalties the user has not `given`."""
    settled = {name: getattr(instance.weights, name) for name in _BY_PRIORITY if name not in given}
    return replace(instance, open_weights=settled)


def with_weights(instance: Instance, given: Mapping[str, Weight]) -> Instance:
    """The day as if its file had given these weights too."""
    still_open = {
        name: getattr(Weights(), name)
        for name, settled in instance.open_weights.items()
        if name not in given and getattr(instance.weights, name) == settled
    }
    notes = tuple(note for note in instance.notes if not note.startswith(_RAISED))
    instance = replace(instance, weights=instance.weights.updated({**still_open, **given}), notes=notes)
    return with_outranking_weights(instance, set(_BY_PRIORITY) - still_open.keys())


def _raised(instance: Instance, given: Collection[str]) -> dict[str, float]:
    stakes = {name: money for name, money in outweighed(instance).items() if name not in given}
    weights, factor = instance.weights.present(), 10
    while any(weights[name] * factor < _MARGIN * money for name, money in stakes.items()):
        factor *= 10
    raised, ceiling = {}, LARGEST
    for name in _BY_PRIORITY if stakes else ():
        if name in instance.weights.hard:
            continue
        weight = weights[name]
        if name not in given and min(weight * factor, ceiling) > weight:
            weight = raised[name] = min(weight * factor, ceiling)
        if name != "conflict" or name not in given:  # No search makes conflicts, so a low weight holds nothing down.
            ceiling = weight * (_least_priority(instance) if name == "unassigned" else 1.0) / _STEP
    return raised


def _least_priority(instance: Instance) -> float:
    """The share of the `unassigned` weight that the least urgent slot is worth, if that is under 1."""
    return min([1.0, *(visit.priority for visit in instance.visits if visit.priority > 0 and not visit.optional)])


def outweighed(instance: Instance) -> dict[str, float]:
    """The penalties, still at their defaults, that are less than the weighted money that one of them can save."""
    workers = [worker for worker in instance.workers if worker.available != ()]
    if not (workers and instance.visits):
        return {}
    hours = max(visit.duration for visit in instance.visits) / 60
    rates = [worker.hourly_rate for worker in workers]
    travel = 2 * _dearest_journey(instance)
    savings = {"unassigned": (max(rates) * hours + travel) / _least_priority(instance)}
    if any(worker.available is not None or worker.areas is not None for worker in workers):
        savings["availability"] = (max(rates) - min(rates)) * hours + travel
    weights, defaults = instance.weights, Weights()
    return {
        name: money * weights.cost
        for name, money in savings.items()
        if getattr(weights, name) == getattr(defaults, name) <= money * weights.cost
    }


def spread(items: Sequence[Item], most: int) -> Sequence[Item]:
    """An even sample, which keeps a check quick on the largest days."""
    return items[:: 1 + len(items) // (most + 1)]


def _dearest_journey(instance: Instance) -> float:
    visited = spread(list(dict.fromkeys(visit.location for visit in instance.visits)), _SAMPLE)
    homes = [location for worker in instance.workers for location in (worker.start, worker.end)]
    pairs = [*product([*spread(list(dict.fromkeys(homes)), _SAMPLE), *visited], visited)]
    modes = {worker.mode: instance.travel_of(worker) for worker in instance.workers}
    journeys = (travel.journey(*pair) for travel in modes.values() for pair in pairs)
    return max((journey.money for journey in journeys if journey.minutes <= _ORDINARY_JOURNEY), default=0.0)
