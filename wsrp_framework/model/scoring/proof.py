"""What a lower bound proves of a plan.

A penalty that is in both the plan and the bound says nothing of how good the rest of the plan is, however large it
is. So it is left out of the tolerance and of the gap.
"""

import math
from collections.abc import Collection, Mapping

from wsrp_framework.model.instance import Instance

_RELATIVE_TOLERANCE = 1e-6
_HALF_A_CENT = 0.005
_ROUNDING = 1e-13  # Of the whole objective: what sums of doubles cannot tell apart.
_COUNTED = ("unassigned", "availability", "change", "conflict")  # These are paid in whole units.
_DOMINANT = 100

Figures = Mapping[str, float]


def penalties(weights: Figures, terms: Figures) -> dict[str, float]:
    """The weighted terms that are not ordinary costs. Preference is one of them only where it dwarfs the money."""
    weighted = {name: weights[name] * value for name, value in terms.items() if name in weights}
    if not 0 < _DOMINANT * weighted.pop("cost", 0.0) < weighted.get("preference", 0.0):
        weighted.pop("preference", None)
    return weighted


def tolerance(weights: Figures, terms: Figures) -> float:
    """How far above a bound a plan with these terms may be, and still count as optimal."""
    objective = sum(weights[name] * value for name, value in terms.items() if name in weights)
    ordinary = max(0.0, objective - sum(penalties(weights, terms).values()))
    lightest = min((weight for weight in weights.values() if weight > 0), default=0.0)
    # With no ordinary costs to go by, a millionth of the lightest weight is as fine as the model gets.
    return min(_RELATIVE_TOLERANCE * max(ordinary, lightest), _HALF_A_CENT * lightest) + _ROUNDING * objective


def steps(instance: Instance) -> dict[str, float]:
    """For each term that is paid in whole steps on this day, the step."""
    found = dict.fromkeys((*_COUNTED, *(name for name, term in instance.built_terms.items() if term.is_counted)), 1.0)
    for name, is_optional in (("unassigned", False), ("skipped", True)):
        priorities = {visit.priority for visit in instance.visits if visit.optional == is_optional}
        thousandths = [round(1000 * priority) for priority in priorities]
        is_exact = all(abs(1000 * priority - round(1000 * priority)) < 1e-9 for priority in priorities)
        found[name] = math.gcd(*thousandths) / 1000 * is_exact
    return {name: step for name, step in found.items() if step}


def traded(instance: Instance) -> list[str]:
    return [name for name, term in instance.built_terms.items() if term.is_traded]


def unavoidable(
    weights: Figures, terms: Figures, excess: float, steps: Figures | None = None, traded: Collection[str] = ()
) -> float:
    """The penalties that remain even if all of the plan's excess over the bound goes to shedding them.

    Without the day's `steps`, a counted term whose value is whole is taken to move in ones. A `traded` term is an
    ordinary cost unless it is more than all the money.
    """
    if steps is None:
        steps = {name: 1.0 for name in _COUNTED if float(terms.get(name, 0)).is_integer()}
    kept, money = 0.0, weights.get("cost", 0.0) * terms.get("cost", 0.0)
    for name, amount in sorted(penalties(weights, terms).items(), key=lambda item: -weights[item[0]]):
        if amount > money * (name in traded):
            price = weights[name] * steps.get(name, 0.0)
            shed = price * math.floor(excess / price + 1e-9) if price else excess
            shed = min(amount, max(shed, 0.0))
            kept, excess = kept + amount - shed, excess - shed
    return kept
