"""A result as a planner thinks of it: each worker's round, and the problems."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from wsrp_framework import Instance, Result, Route, Visit, Worker
from wsrp_framework.toolkit import TOLERANCE, Journey, breaches, clock, route_values, shortfalls

_COMBINED = {"sum": "the sum over the routes", "max": "the highest of the routes"}


class Call(NamedTuple):
    visit: Visit
    start: float
    journey: Journey  # To this visit.
    pinned: bool


class Round(NamedTuple):
    worker: Worker
    calls: tuple[Call, ...]
    last_journey: Journey


class Problem(NamedTuple):
    kind: str
    visit: Visit | None
    worker: str | None
    details: tuple[str, ...]
    places: int = 0  # How many it leaves unfilled.


class Rule(NamedTuple):
    """A plugin's term, and where in the plan it comes from."""

    name: str
    options: str
    weight: float | str
    value: float
    combined: str  # How the routes' values make the term's.
    routes: tuple[tuple[str, float], ...]  # The workers whose value is not 0, the highest first.


@dataclass(frozen=True)
class Overview:
    result: Result
    rounds: tuple[Round, ...]  # Of the workers who make a visit, in the plan's order.
    teams: dict[str, dict[str, float]]
    problems: tuple[Problem, ...]  # The gravest first.
    rules: tuple[Rule, ...]

    def start(self, visit: Visit) -> float:
        """When the visit starts, or at the earliest could."""
        return min(self.teams.get(visit.id, {}).values(), default=visit.earliest)

    def remarks(self) -> dict[tuple[str, str | None], str]:
        """What is wrong with each assignment, by visit and worker. No worker means the whole team."""
        found: dict[tuple[str, str | None], list[str]] = {}
        for problem in self.problems:
            if problem.visit and not problem.places:
                found.setdefault((problem.visit.id, problem.worker), []).extend(problem.details)
        return {key: "; ".join(details) for key, details in found.items()}


def overview(result: Result) -> Overview:
    rounds = tuple(_round(result.instance, route) for route in result.plan.routes if route.stops)
    return Overview(result, rounds, result.plan.teams(), tuple(_problems(result, rounds)), tuple(_rules(result)))


def _round(instance: Instance, route: Route) -> Round:
    worker = instance.worker_by_id[route.worker]
    # A journey that has no route is listed as a broken rule, and has no length to draw or add up.
    *journeys, last = (
        journey if journey.minutes < math.inf else journey._replace(minutes=0.0)
        for journey in instance.journeys(worker, [stop.visit for stop in route.stops])
    )
    calls = []
    for stop, journey in zip(route.stops, journeys, strict=True):
        visit = instance.visit_by_id[stop.visit]
        calls.append(Call(visit, stop.start, journey, stop.pinned or worker.id in visit.pinned_workers))
    return Round(worker, tuple(calls), last)


def _rules(result: Result) -> Iterator[Rule]:
    instance, weights = result.instance, result.instance.weights.stated()
    for name, values in route_values(instance, result.plan).items():
        options = ", ".join(f"{option}={value}" for option, value in instance.terms[name].items())
        routes = [(worker.id, value) for worker, value in zip(instance.workers, values.tolist(), strict=True) if value]
        routes.sort(key=lambda route: -route[1])
        combine = instance.built_terms[name].combine
        combined = _COMBINED[combine] if isinstance(combine, str) else "its own function of the routes"
        yield Rule(name, options, weights[name], result.score.terms[name], combined, tuple(routes))


def _problems(result: Result, rounds: tuple[Round, ...]) -> Iterator[Problem]:
    instance, visits = result.instance, result.instance.visit_by_id
    for broken in result.score.violations:
        yield Problem("Broken rule", visits.get(broken.visit or ""), broken.worker, (broken.message,))
    for short in shortfalls(instance, result.plan):
        yield Problem(f"Unfilled: {short.verdict}", visits[short.visit], None, short.reasons, short.places)
    for breach in breaches(instance, result.plan):
        yield Problem(f"Outside {breach.rule}", visits[breach.visit or ""], breach.worker, (breach.message,))
    if instance.weights.lateness is not None:
        for worker, calls, _ in rounds:
            for visit, start, _, _ in calls:
                if start > visit.latest + TOLERANCE:
                    text = f"{worker.id} starts {visit.id} at {clock(start)}, after {clock(visit.latest)}"
                    yield Problem("Late", visit, worker.id, (text,))
