"""Why slots are unfilled, and who works outside their hours or areas."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

from wsrp_framework.base.errors import InputError, unknown
from wsrp_framework.model.explain.exclusions import Exclusions
from wsrp_framework.model.explain.openings import Candidate, Openings
from wsrp_framework.model.explain.wording import WRONG_DAY, outside, reason
from wsrp_framework.model.instance import Instance, Visit, Worker
from wsrp_framework.model.plan import Plan, clock, clock_of
from wsrp_framework.model.scoring.rules import Violation
from wsrp_framework.model.week import on_day
from wsrp_framework.model.weeks.choices import Choice, not_due
from wsrp_framework.model.weeks.words import day_name, day_names, in_words

_NEAREST = 3
_ASKED_IN_A_WEEK = 20  # Of the nearest workers: one of them may be free, and held back only by a weekly rule.


@dataclass(frozen=True)
class Shortfall:
    """Unfilled slots of one visit that share a cause."""

    visit: str
    places: int
    impossible: bool  # No plan at all can fill them.
    reasons: tuple[str, ...]  # The rules that exclude everyone, or what blocks each of the nearest workers.
    optional: bool = False
    missed: bool = False  # Its window closed before the day was planned again.
    heading: str = ""  # The visit in words; or its series, if that is short of days and this stands for them all.
    has_room: bool = False  # It could be filled as the plan stands, such as after an edit by hand.

    @property
    def verdict(self) -> str:
        if self.missed:
            return "missed"
        if self.impossible:
            return "nobody could ever do this" + " optional visit" * self.optional
        if self.optional:
            return "optional, and left out of this plan"
        return "someone is free for it" if self.has_room else "does not fit this plan"


def shortfalls(instance: Instance, plan: Plan) -> Iterator[Shortfall]:
    """Explain each unfilled slot, the most urgent first. The work is done as the answers are taken."""
    day, openings = Exclusions(instance, plan), Openings(instance, plan)
    passed = not_due(instance, plan.teams())
    for visit in sorted(instance.visits, key=lambda visit: (visit.optional, -visit.priority)):
        if visit.id in passed:
            continue
        if visit.series in openings.choices and not openings.teams[visit.id]:
            choice = openings.choices[visit.series]
            passed.update(other.id for other in choice.visits if not openings.teams[other.id])
            yield _short_of_days(choice, visit, day, openings)
        else:
            yield from _explained(visit, day, openings)


def _explained(visit: Visit, day: Exclusions, openings: Openings) -> Iterator[Shortfall]:
    instance, team, found = day.instance, openings.teams[visit.id], list[Shortfall]()
    if not team and instance.is_missed(visit) and (instance.late_limit is not None or not instance.may_be_late(visit)):
        text = f"it had to start by {clock_of(instance, visit.day)(visit.latest)}, and nobody had made it"
        found.append(Shortfall(visit.id, visit.workers, True, (text,), visit.optional, missed=True))
    elif len(team) < visit.workers:
        found += _shortfalls_of(visit, team, day, openings)
    for one in found:
        reasons = tuple(in_words(instance, text, visit.day) for text in one.reasons)
        yield replace(one, reasons=reasons, heading=described(visit, instance))


def _short_of_days(choice: Choice, first: Visit, day: Exclusions, openings: Openings) -> Shortfall:
    """With what stops it on each of its other days. Days with the same reason share a line."""
    instance, unmade = day.instance, [visit for visit in choice.visits if not openings.teams[visit.id]]
    made, days_of, ways = len(choice.visits) - len(unmade), dict[str, list[int]](), list[Shortfall]()
    for visit in unmade:
        if obstacle := openings.wrong_day(visit):
            other = obstacle.visit and f"its visit on {day_name(instance, instance.visit_by_id[obstacle.visit].day)}"
            reasons = [WRONG_DAY[obstacle.rule].format(amount=obstacle.amount, other=other)]
        else:
            ways += (own := list(_explained(visit, day, openings)))
            reasons = [text for one in own for text in one.reasons][: _NEAREST - 1]
        for text in reasons:
            days_of.setdefault(text, []).append(visit.day)
    series = _described(first, choice.series.id, clock_of(instance, first.day))
    return Shortfall(
        first.id,
        (choice.due - made) * first.workers,
        not made and all(one.impossible for one in ways),
        tuple(f"{day_names(instance, days)}: {text}" for text, days in days_of.items()),
        first.optional,
        bool(ways) and all(one.missed for one in ways),
        f"{series}, made on {made} of its {choice.due} days" if choice.due > 1 else f"{series}, due once in the week",
    )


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
    asked = _ASKED_IN_A_WEEK if day.instance.week else _NEAREST
    able = list(islice((worker for worker in nearest if worker.id not in team), max(missing, asked)))
    slots, conditions = visit.workers if visit.whole_team else missing, tuple(_conditions(day.instance, visit, team))
    if len(able) < missing:
        lost = slots if visit.is_all_or_none else missing - len(able)
        yield Shortfall(visit.id, lost, True, (*conditions, *day.exclusions(visit)), visit.optional)
        slots -= lost
    elif text := day.never_whole(visit):
        yield Shortfall(visit.id, slots, True, (text,), visit.optional)
        slots = 0
    if slots:
        found = [openings.best(visit, worker) for worker in able[:asked]]
        if day.instance.week:
            weekly = {name for name, term in day.instance.built_terms.items() if term.per != "route"}
            found.sort(key=lambda one: any(obstacle.rule not in weekly for obstacle in one.obstacles))
        reasons = (reason(openings, visit, one) for one in found[:_NEAREST])
        is_free = any(one.fits and one.rises.get("availability", 0.0) <= 0 for one in found[:_NEAREST])
        has_room = is_free and slots == 1 and not (conditions or visit.group)
        yield Shortfall(visit.id, slots, False, (*conditions, *reasons), visit.optional, has_room=has_room)


def candidates(
    instance: Instance, plan: Plan, name: str, replacing: str | None = None, start: float | None = None
) -> list[Candidate]:
    """Its day's workers who are not at the visit, the best first. `replacing` is taken off it, and is then one."""
    if name not in instance.visit_by_id:
        raise InputError(unknown("visit", name, instance.visit_by_id))
    visit, day, openings = instance.visit_by_id[name], Exclusions(instance, plan), Openings(instance, plan)
    team = openings.teams[name]
    if instance.week and replacing is not None and replacing not in team:
        replacing = on_day(replacing, visit.day) if replacing in instance.people else replacing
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

    others = (worker for worker in instance.workers if worker.day == visit.day and worker.id not in team)
    return sorted(map(judged, others), key=lambda one: one.rank)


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
    for route in plan.routes:
        worker = instance.worker_by_id[route.worker]
        time = clock_of(instance, worker.day)
        for stop in route.stops:
            visit = instance.visit_by_id[stop.visit]
            for rule, text in outside(visit, worker, stop.start, time):
                when = f"{time(stop.start)}-{time(stop.start + visit.duration)}"
                yield Violation(
                    rule, in_words(instance, f"{worker.id} makes {visit.id} ({when}) {text}"), visit.id, worker.id
                )


def described(visit: Visit, instance: Instance | None = None) -> str:
    """A visit as a planner knows it: `v7 (Mrs Hale, 08:00-08:30)`. Its day tells if the clocks change."""
    if instance is None:
        return _described(visit, visit.id, clock)
    return _described(visit, in_words(instance, visit.id), clock_of(instance, visit.day))


def _described(visit: Visit, name: str, time: Callable[[float], str]) -> str:
    windows = visit.windows or [(visit.earliest, visit.latest)]
    window = " or ".join(time(opens) + f"-{time(closes)}" * (closes > opens) for opens, closes in windows)
    return f"{name} ({visit.client}, {window})" if visit.client else f"{name} ({window})"
