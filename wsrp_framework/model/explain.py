"""Why places are unfilled, and who works outside their hours or areas."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from wsrp_framework.model.exclusions import Exclusions
from wsrp_framework.model.instance import Instance, Visit
from wsrp_framework.model.obstacles import Obstacles, outside
from wsrp_framework.model.plan import Plan, clock
from wsrp_framework.model.rules import Violation

_NEAREST = 3


@dataclass(frozen=True)
class Shortfall:
    """Unfilled places of one visit that share a cause."""

    visit: str
    places: int
    impossible: bool  # No plan at all can fill them.
    reasons: tuple[str, ...]  # The rules that exclude everyone, or what blocks each of the nearest workers.

    @property
    def verdict(self) -> str:
        return "nobody could ever do this" if self.impossible else "does not fit this plan"


def shortfalls(instance: Instance, plan: Plan) -> Iterator[Shortfall]:
    """Explain each unfilled place. The work is done as the answers are taken."""
    day, obstacles = Exclusions(instance, plan), Obstacles(instance, plan)
    for visit in instance.visits:
        team = obstacles.teams.get(visit.id, {})
        missing = visit.workers - len(team)
        if missing <= 0:
            continue
        others = (worker for worker in day.skilled_by_distance(visit) if worker.id not in team)
        able = list(islice((w for w in others if not day.exclusion(visit, w)), max(missing, _NEAREST)))
        if len(able) < missing:
            yield Shortfall(visit.id, missing - len(able), True, tuple(day.exclusions(visit)))
        if able:
            reasons = tuple(f"{worker.id} {obstacles.obstacle(visit, worker)}" for worker in able[:_NEAREST])
            yield Shortfall(visit.id, min(missing, len(able)), False, reasons)


def breaches(instance: Instance, plan: Plan) -> Iterator[Violation]:
    """One for each unit of the `availability` term. These cost a penalty but break no hard rule."""
    for route in plan.routes:
        worker = instance.worker_by_id[route.worker]
        for stop in route.stops:
            visit = instance.visit_by_id[stop.visit]
            for rule, text in outside(visit, worker, stop.start):
                when = f"{clock(stop.start)}-{clock(stop.start + visit.duration)}"
                yield Violation(rule, f"{worker.id} makes {visit.id} ({when}) {text}", visit.id, worker.id)


def described(visit: Visit) -> str:
    """A visit as a planner knows it: `v7 (Mrs Hale, 08:00-08:30)`."""
    window = clock(visit.earliest) + (f"-{clock(visit.latest)}" if visit.latest > visit.earliest else "")
    return f"{visit.id} ({visit.client}, {window})" if visit.client else f"{visit.id} ({window})"
