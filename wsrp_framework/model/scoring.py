"""The reference scorer: the paper's equation (1) in plain Python. Every other cost is tested against it."""

from collections import Counter
from dataclasses import dataclass

from wsrp_framework.errors import InputError
from wsrp_framework.model.instance import TOLERANCE, Instance, Visit, Worker
from wsrp_framework.model.measuring import combined, route_values, term_violations
from wsrp_framework.model.plan import Plan, Route
from wsrp_framework.model.rules import Violation, violations


@dataclass(frozen=True)
class Score:
    objective: float
    terms: dict[str, float]  # Before weighting.
    violations: tuple[Violation, ...]  # Broken hard rules.
    unfilled: dict[str, int]  # Missing workers, by visit.

    def __repr__(self) -> str:
        terms = ", ".join(f"{name}: {value:.10g}" for name, value in self.terms.items())
        return f"<Score {self.objective:.12g}; {terms}; violations: {len(self.violations):,}>"

    @property
    def is_valid(self) -> bool:
        return not self.violations


def score(instance: Instance, plan: Plan) -> Score:
    """For an instance whose terms have their builders."""
    _check_references(instance, plan)
    teams = plan.teams()
    broken = tuple(violations(instance, plan))
    unfilled = {
        visit.id: missing for visit in instance.visits if (missing := visit.workers - len(teams.get(visit.id, ()))) > 0
    }
    delays = [
        delay
        for visit, team in teams.items()
        if (delay := max(team.values()) - instance.visit_by_id[visit].latest) > TOLERANCE
    ]
    values = {
        "cost": sum(_journey_money(instance, route) for route in plan.routes),
        "preference": 0.0,
        "availability": 0.0,
        "change": 0.0,
        "unassigned": sum(unfilled.values()),
        "conflict": sum(violation.rule == "conflict" for violation in broken),
        "lateness": sum(delays),
        "max_lateness": max(delays, default=0.0),
    }
    for route in plan.routes:
        for stop in route.stops:
            visit, worker = instance.visit_by_id[stop.visit], instance.worker_by_id[route.worker]
            for name, value in assignment_terms(visit, worker, stop.start).items():
                values[name] += value
    for name, by_route in route_values(instance, plan).items():
        values[name] = combined(instance, name, by_route)
        if name in instance.weights.hard:
            broken += tuple(term_violations(instance, name, by_route))
    weights = instance.weights.present()
    terms = {name: float(values[name]) for name in weights}
    return Score(sum(weights[name] * terms[name] for name in weights), terms, broken, unfilled)


def assignment_terms(visit: Visit, worker: Worker, start: float) -> dict[str, float]:
    """What one worker at one visit adds to each term, travel aside."""
    outside_area = not worker.covers(visit.area)
    outside_hours = not worker.is_available(start, start + visit.duration)
    return {
        "cost": worker.hourly_rate * visit.duration / 60,
        "preference": 3 - _satisfaction(visit, worker),
        "availability": outside_area + outside_hours,
        "change": bool(visit.previous_workers) and worker.id not in visit.previous_workers,
    }


def _satisfaction(visit: Visit, worker: Worker) -> float:
    """The paper's rho, from 0 to 3."""
    for_worker = visit.preferred_workers.get(worker.id, 0.0) if visit.preferred_workers else 1.0
    for_area = 1.0 if visit.area is None or worker.areas is None else worker.areas.get(visit.area, 0.0)
    wanted = set(visit.preferred_skills)
    for_skills = len(wanted.intersection(worker.skills)) / len(wanted) if wanted else 1.0
    return for_worker + for_area + for_skills


def _journey_money(instance: Instance, route: Route) -> float:
    legs = instance.journeys(instance.worker_by_id[route.worker], [stop.visit for stop in route.stops])
    return sum(leg.money for leg in legs)


def _check_references(instance: Instance, plan: Plan) -> None:
    routes = Counter(route.worker for route in plan.routes)
    for route in plan.routes:
        if route.worker not in instance.worker_by_id:
            raise InputError(f"the plan's worker {route.worker!r} is not in the instance {instance.name!r}")
        if routes[route.worker] > 1:
            raise InputError(f"the plan has two routes for worker {route.worker!r}; join them")
        for stop in route.stops:
            if stop.visit not in instance.visit_by_id:
                raise InputError(
                    f"the plan's visit {stop.visit!r} (worker {route.worker!r}) "
                    f"is not in the instance {instance.name!r}"
                )
