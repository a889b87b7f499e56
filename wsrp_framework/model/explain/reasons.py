"""Why slots are unfilled, and who works outside their hours or areas."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

from wsrp_framework.base.errors import InputError, unknown
from wsrp_framework.model.explain.exclusions import Exclusions
from wsrp_framework.model.explain.openings import Candidate, Openings
from wsrp_framework.model.explain.wording import outside, reason
from wsrp_framework.model.instance import Instance, Visit, Worker
from wsrp_framework.model.plan import Plan, clock, clock_of
from wsrp_framework.model.scoring.rules import Violation

_NEAREST = 3


@dataclass(frozen=True)
class Shortfall:
    """Unfilled slots of one visit that share a cause."""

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
    """Explain each unfilled slot, the most urgent first. The work is done as the answers are taken."""
    day, openings = Exclusions(instance, plan), Openings(instance, plan)
    for visit in sorted(instance.visits, key=lambda visit: (visit.optional, -visit.priority)):
        team = openings.teams[visit.id]
        if (
            not team
            and instance.is_missed(visit)
            and (instance.late_limit is not None or not instance.may_be_late(visit))
        ):
            text = f"it had to start by {clock_of(instance)(visit.latest)}, and nobody had made it"
            yield Shortfall(visit.id, visit.workers, True, (text,), visit.optional, missed=True)
        elif len(team) < visit.workers:
            yield from _shortfalls_of(visit, team, day, openings)


def _shortfalls_of(visit: Visit, team: Collection[str], day: Exclusions, openings: Openings) -> Iterator[Shortfall]:
    missing = visit.workers - len(team)
    # Those who make a visit that needs the same worker come first, however far away they are.
    tied = (
        name for link, other in day.instance.links_of[visit.id] if link.same_worker for name in openings.teams[other]
    )
    linked = [day.instance.worker_by_id[name] for name in dict.fromkeys(tied)]
    nearest = chain(
        (worker for worker in linked if not day.exclusion(visit, worker)),
        (worker for worker in day.able(visit) if worker not in linked),
    )
    able = list(islice((worker for worker in nearest if worker.id not in team), max(missing, _NEAREST)))
    slots, conditions = visit.workers if visit.whole_team else missing, tuple(_conditions(day.instance, visit, team))
    if len(able) < missing:
        lost = slots if visit.is_all_or_none else missing - len(able)
        yield Shortfall(visit.id, lost, True, (*conditions, *day.exclusions(visit)), visit.optional)
        slots -= lost
    elif text := day.never_whole(visit):
        yield Shortfall(visit.id, slots, True, (text,), visit.optional)
        slots = 0
    if slots:
        reasons = (reason(openings, visit, openings.best(visit, worker)) for worker in able[:_NEAREST])
        yield Shortfall(visit.id, slots, False, (*conditions, *reasons), visit.optional)


def candidates(
    instance: Instance, plan: Plan, name: str, replacing: str | None = None, start: float | None = None
) -> list[Candidate]:
    """Each worker who is not at the visit, the best first. `replacing` is taken off it, and is then one of them."""
    if name not in instance.visit_by_id:
        raise InputError(unknown("visit", name, instance.visit_by_id))
    visit, day, openings = instance.visit_by_id[name], Exclusions(instance, plan), Openings(instance, plan)
    team = openings.teams[name]
    if replacing is None and len(team) >= visit.workers:
        if len(team) > 1:
            raise InputError(f"{name} is fully staffed by {', '.join(team)}; say which of them is to be replaced")
        [replacing] = team
    if replacing is not None:
        if replacing not in team:
            raise InputError(f"{replacing} does not make {name}, so cannot be replaced at it")
        openings.adopt({replacing: tuple(stop for stop in openings.stops[replacing] if stop.visit != name)})

    def judged(worker: Worker) -> Candidate:
        excluded = day.exclusion(visit, worker)
        found = Candidate(worker.id, (excluded,)) if excluded else openings.best(visit, worker, start)
        return replace(found, reason=reason(openings, visit, found))

    return sorted((judged(worker) for worker in instance.workers if worker.id not in team), key=lambda one: one.rank)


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
