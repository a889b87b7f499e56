"""Why places are unfilled, and who works outside their hours or areas."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from wsrp_framework.model.explain.exclusions import Exclusions
from wsrp_framework.model.explain.obstacles import Obstacles
from wsrp_framework.model.explain.offers import outside
from wsrp_framework.model.instance import Instance, Visit
from wsrp_framework.model.plan import Plan, clock, clock_of
from wsrp_framework.model.scoring.rules import Violation

_NEAREST = 3


@dataclass(frozen=True)
class Shortfall:
    """Unfilled places of one visit that share a cause."""

    visit: str
    places: int
    impossible: bool  # No plan at all can fill them.
    reasons: tuple[str, ...]  # The rules that exclude everyone, or what blocks each of the nearest workers.
    optional: bool = False
    missed: bool = False  # Its window closed before the day was planned again.

    @property
    def verdict(self) -> str:
        if self.missed:
            return "missed"
        if self.impossible:
            return "nobody could ever do this" + " optional visit" * self.optional
        return "optional, and left out of this plan" if self.optional else "does not fit this plan"


def shortfalls(instance: Instance, plan: Plan) -> Iterator[Shortfall]:
    """Explain each unfilled place, the most urgent first. The work is done as the answers are taken."""
    day, obstacles = Exclusions(instance, plan), Obstacles(instance, plan)
    for visit in sorted(instance.visits, key=lambda visit: (visit.optional, -visit.priority)):
        team = obstacles.teams.get(visit.id, {})
        if (
            not team
            and instance.is_missed(visit)
            and (instance.late_limit is not None or not instance.may_be_late(visit))
        ):
            reason = f"it had to start by {clock_of(instance)(visit.latest)}, and nobody had made it"
            yield Shortfall(visit.id, visit.workers, True, (reason,), visit.optional, missed=True)
        elif len(team) < visit.workers:
            yield from _shortfalls_of(visit, team, day, obstacles)


def _shortfalls_of(visit: Visit, team: Collection[str], day: Exclusions, obstacles: Obstacles) -> Iterator[Shortfall]:
    missing = visit.workers - len(team)
    linked = [worker for worker in obstacles.linked_workers(visit) if visit.admits(worker)]
    nearest = chain(
        (worker for worker in linked if not day.exclusion(visit, worker)),
        (worker for worker in day.able(visit) if worker not in linked),
    )
    able = list(islice((worker for worker in nearest if worker.id not in team), max(missing, _NEAREST)))
    places, conditions = visit.workers if visit.whole_team else missing, tuple(_conditions(day.instance, visit, team))
    if len(able) < missing:
        lost = places if visit.is_all_or_none else missing - len(able)
        yield Shortfall(visit.id, lost, True, (*conditions, *day.exclusions(visit)), visit.optional)
        places -= lost
    elif reason := day.never_whole(visit):
        yield Shortfall(visit.id, places, True, (reason,), visit.optional)
        places = 0
    if places:
        reasons = (f"{worker.id} {obstacles.obstacle(visit, worker)}" for worker in able[:_NEAREST])
        yield Shortfall(visit.id, places, False, (*conditions, *reasons), visit.optional)


def _conditions(instance: Instance, visit: Visit, team: Collection[str]) -> Iterator[str]:
    """Why one free worker may not be enough."""
    if visit.whole_team and team:
        yield f"it needs its whole team of {visit.workers}, so with only {', '.join(team)} it counts as not made"
    elif visit.workers > 1 and (visit.whole_team or visit.optional):
        yield f"it needs its whole team of {visit.workers} at the same time, and nobody is sent without the rest"
    if visit.group is not None and (others := [v.id for v in instance.groups[visit.group] if v is not visit]):
        listed = ", ".join(others[:_NEAREST]) + f" and {len(others) - _NEAREST} more" * (len(others) > _NEAREST)
        yield f"it is made only with all of the group {visit.group}, which also has {listed}"


def breaches(instance: Instance, plan: Plan) -> Iterator[Violation]:
    """One for each unit of the `availability` term. Unless it is hard, these only cost a penalty."""
    time = clock_of(instance)
    for route in plan.routes:
        worker = instance.worker_by_id[route.worker]
        for stop in route.stops:
            visit = instance.visit_by_id[stop.visit]
            for rule, text in outside(visit, worker, stop.start, time):
                when = f"{time(stop.start)}-{time(stop.start + visit.duration)}"
                yield Violation(rule, f"{worker.id} makes {visit.id} ({when}) {text}", visit.id, worker.id)


def described(visit: Visit, instance: Instance | None = None) -> str:
    """A visit as a planner knows it: `v7 (Mrs Hale, 08:00-08:30)`. Its day tells if the clocks change."""
    time = clock if instance is None else clock_of(instance)
    windows = visit.windows or [(visit.earliest, visit.latest)]
    window = " or ".join(time(opens) + f"-{time(closes)}" * (closes > opens) for opens, closes in windows)
    return f"{visit.id} ({visit.client}, {window})" if visit.client else f"{visit.id} ({window})"
