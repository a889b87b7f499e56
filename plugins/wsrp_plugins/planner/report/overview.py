"""A result as a planner thinks of it: each worker's round, and the problems."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from wsrp_framework import Instance, Result, Route, Visit, Worker
from wsrp_framework.toolkit import TOLERANCE, Journey, breaches, clock, shortfalls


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


@dataclass(frozen=True)
class Overview:
    result: Result
    rounds: tuple[Round, ...]  # Of the workers who make a visit, in the plan's order.
    teams: dict[str, dict[str, float]]
    problems: tuple[Problem, ...]  # The gravest first.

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
    return Overview(result, rounds, result.plan.teams(), tuple(_problems(result, rounds)))


def _round(instance: Instance, route: Route) -> Round:
    worker = instance.worker_by_id[route.worker]
    place, calls = worker.start, []
    for stop in route.stops:
        visit = instance.visit_by_id[stop.visit]
        journey = instance.travel.journey(place, visit.location)
        calls.append(Call(visit, stop.start, journey, stop.pinned or worker.id in visit.pinned_workers))
        place = visit.location
    return Round(worker, tuple(calls), instance.travel.journey(place, worker.end))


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
