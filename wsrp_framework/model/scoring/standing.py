"""How good a plan is, whoever made it, and what must be taken out of it."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from wsrp_framework.base.numpy_values import plain_model
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring.rules import HARD_AT_A_STOP, OF_DAYS, violations
from wsrp_framework.model.scoring.scorer import Score, score

_NOISE = 1e-12  # A smaller relative gain is rounding, and must not hide stagnation.
_MOST_NOISE = 1e-6  # Penalties are whole multiples of a weight: however large, they add only the last digit's noise.
_LAST_DIGIT = 1e-15


class Standing(NamedTuple):
    breach: float  # The pins missed, plus the hard terms' values. A valid plan has 0.
    cost: float  # By the run's evaluation.
    terms: Mapping[str, float]

    def is_beaten_by(self, breach: float, cost: float) -> bool:
        if abs(breach - self.breach) > _NOISE * self.breach:
            return breach < self.breach
        return cost + min(_NOISE * abs(cost), _MOST_NOISE) + _LAST_DIGIT * abs(cost) < self.cost


def missed_pins(scored: Score) -> int:
    return sum(violation.rule == "pin" for violation in scored.violations)


def standing_of(instance: Instance, scored: Score) -> Standing:
    """By the objective."""
    breach = 0.0 if scored.is_valid else missed_pins(scored) + sum(scored.terms[name] for name in instance.weights.hard)
    return Standing(breach, scored.objective, scored.terms)


def vetted(instance: Instance, plan: Plan) -> tuple[Plan, Score]:
    """A plugin's plan and its score. It may miss pins and hard terms.

    A plugin need not know of workers who are off, of hard weights, of a week's days, or of visits that are staffed in
    full or not at all. The stops that those forbid are taken out.
    """
    plan = plain_model(plan)
    off = {worker.id for worker in instance.workers if worker.is_off}
    if any(route.worker in off for route in plan.routes):
        plan = Plan(tuple(route for route in plan.routes if route.worker not in off))
    scored, must_trim = score(instance, plan), False
    for violation in () if scored.is_valid else violations(instance, plan):  # The rules' alone, not the terms'.
        if violation.rule not in ("pin", "group", *HARD_AT_A_STOP, *OF_DAYS):
            raise ValueError(f"it produced a plan that breaks a hard rule: {violation.message}")
        must_trim |= violation.rule != "pin"
    indivisible = {name for name in scored.unfilled if instance.visit_by_id[name].is_all_or_none}
    if must_trim or (indivisible and not indivisible.isdisjoint(plan.teams())):
        plan = trimmed(instance, plan)
        scored = score(instance, plan)
    return plan, scored


def trimmed(instance: Instance, plan: Plan) -> Plan:
    """Less stops, until only its pins and its hard terms may be unmet. No whole is left partly staffed."""
    while unwanted := set(_unwanted(instance, plan)):
        plan = Plan.of({w: [s for s in stops if (w, s.visit) not in unwanted] for w, stops in plan.stops().items()})
    return plan


def _unwanted(instance: Instance, plan: Plan) -> Iterator[tuple[str, str]]:
    """Pairs of a worker and a visit."""
    teams, routes = plan.teams(), plan.stops()
    for broken in violations(instance, plan):
        if broken.rule != "pin":
            for worker in [broken.worker] if broken.worker else teams[str(broken.visit)]:
                yield worker, broken.visit or routes[worker][-1].visit
    for name, team in teams.items():
        visit = instance.visit_by_id[name]
        if visit.is_all_or_none and len(team) < visit.workers:
            yield from ((worker, name) for worker in team)
