"""The hard rules, each checked in the plainest way."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass

from wsrp_framework.model.instance import TOLERANCE, Instance, Link, Visit, Worker
from wsrp_framework.model.plan import Plan, Route, clock_of
from wsrp_framework.model.scoring.assignments import assignment_terms
from wsrp_framework.model.term import HARD
from wsrp_framework.model.weeks.choices import Choice, choices, mask_of
from wsrp_framework.model.weeks.words import day_names

HARD_AT_A_STOP = ("availability", "preference", "change")  # Weights that, if hard, judge each stop by itself.
OF_DAYS = ("days", "times", "min_days_apart", "patterns")  # A week's rules on when a visit may be made.


@dataclass(frozen=True)
class Violation:
    rule: str
    message: str
    visit: str | None = None
    worker: str | None = None
    amount: float | None = None  # By how many minutes or workers; for a term, its value. None if it has no measure.


Breach = tuple[str, str, float | None]  # At one stop: the rule, what the worker does wrong, and the amount.


def violations(instance: Instance, plan: Plan) -> Iterator[Violation]:
    for route in plan.routes:
        yield from route_violations(instance, route)
    everything = instance.visits, instance.links, instance.groups, choices(instance)
    yield from staffing_violations(instance, plan.teams(), *everything)


def staffing_violations(
    instance: Instance,
    teams: Mapping[str, Mapping[str, float]],
    visits: Iterable[Visit],
    links: Iterable[Link],
    groups: Iterable[str],
    series: Iterable[Choice],
) -> Iterator[Violation]:
    """Of the rules that span routes, those on these parts of the instance."""
    for visit in visits:
        yield from _team_violations(instance, visit, teams.get(visit.id, {}))
    for link in links:
        if link.first in teams and link.second in teams:
            yield from link_violations(link, teams[link.first], teams[link.second])
    for name in groups:
        yield from _group_violations(name, instance.groups[name], teams)
    for choice in series:
        yield from _series_violations(instance, choice, teams)


def route_violations(instance: Instance, route: Route) -> Iterator[Violation]:
    worker = instance.worker_by_id[route.worker]
    origin, free, previous = worker.start, worker.earliest_departure, None
    travel, minutes, clock = instance.travel_of(worker), 0.0, clock_of(instance, worker.day)
    for stop in route.stops:
        visit = instance.visit_by_id[stop.visit]
        faults = list(_stop_faults(instance, visit, worker, stop.start))
        journey = travel.journey(origin, visit.location)
        soonest = instance.first_arrival(worker, visit, journey.minutes, instance.visit_by_id.get(previous or ""))
        if instance.is_past(visit):
            pass
        elif journey.minutes == math.inf or soonest == math.inf:
            faults.append(("no_route", f"has no route from {previous or 'home'} to {visit.id}", None))
        elif stop.start < soonest - TOLERANCE:
            text = f"starts {visit.id} at {clock(stop.start)} but can no longer be there before {clock(soonest)}"
            faults.append(("now", text, soonest - stop.start))
        elif free is not None and stop.start < (arrival := free + journey.minutes) - TOLERANCE:
            text = f"but cannot arrive from {previous or 'home'} before {clock(arrival)}"
            rule = "conflict" if previous else "earliest_departure"
            faults.append((rule, f"starts {visit.id} at {clock(stop.start)} {text}", arrival - stop.start))
        for rule, text, amount in faults:
            yield Violation(rule, f"{worker.id} {text}", visit.id, worker.id, amount)
        origin, free, previous = visit.location, stop.start + visit.duration, visit.id
        minutes += visit.duration
    if previous and travel.journey(origin, worker.end).minutes == math.inf:
        yield Violation("no_route", f"{worker.id} has no route home from {previous}", previous, worker.id)
    if worker.max_minutes is not None and minutes > worker.max_minutes + TOLERANCE:
        text = f"{worker.id} works {minutes:g} minutes, over the limit of {worker.max_minutes:g}"
        yield Violation("max_minutes", text, None, worker.id, minutes - worker.max_minutes)
    for name, count in Counter(stop.visit for stop in route.stops).items():
        if count > 1:
            yield Violation("team_size", f"{worker.id} makes {name} {count} times", name, worker.id, count - 1)


def requirements(visit: Visit, names: Sequence[str]) -> str:
    return " and ".join(f"{name} {' or '.join(visit.requires[name])}" for name in names)


def _stop_faults(instance: Instance, visit: Visit, worker: Worker, start: float) -> Iterator[Breach]:
    clock = clock_of(instance, visit.day)
    if worker.day != visit.day:
        yield "days", f"cannot make {visit.id}, which is another day", None
    if missing := [skill for skill in visit.skills if skill not in worker.skills]:
        yield "skills", f"lacks the skill {', '.join(missing)} that {visit.id} needs", None
    if unmet := visit.unmet_by(worker):
        yield "requires", f"does not have the {requirements(visit, unmet)} that {visit.id} requires", None
    if worker.id in visit.barred_workers:
        yield "barred", f"is barred from {visit.id}", None
    if start < visit.earliest - TOLERANCE:
        text = f"starts {visit.id} at {clock(start)}, before its earliest, {clock(visit.earliest)}"
        yield "earliest", text, visit.earliest - start
    if (excess := visit.lateness(start) - instance.most_late(visit)) > TOLERANCE:
        when = f"after its latest, {clock(visit.latest)}"
        if start < visit.latest:
            when = f"between its windows, {', '.join(f'{clock(a)}-{clock(b)}' for a, b in visit.windows)}"
        if instance.may_be_late(visit):
            when += f", by more than {instance.late_limit:g} minutes"
        yield "latest", f"starts {visit.id} at {clock(start)}, {when}", excess
    yield from _hard_weight_faults(instance, visit, worker, start)


def _hard_weight_faults(instance: Instance, visit: Visit, worker: Worker, start: float) -> Iterator[Breach]:
    """The terms of one assignment that are hard and not 0, each with what the worker does wrong."""
    weights = instance.weights
    if HARD not in (weights.availability, weights.preference, weights.change):
        return
    terms = assignment_terms(visit, worker, start)
    if weights.availability == HARD and terms["availability"]:
        end, clock = start + visit.duration, clock_of(instance, visit.day)
        outside = [] if worker.is_available(start, end) else [f"their hours ({clock(start)}-{clock(end)})"]
        outside += [] if worker.covers(visit.area) else [f"their areas ({visit.area})"]
        minutes = min((max(opens - start, end - closes) for opens, closes in worker.spans or ()), default=0.0)
        yield (
            "availability",
            f"makes {visit.id} outside {' and '.join(outside)}",
            minutes if minutes > TOLERANCE else None,
        )
    if weights.preference == HARD and terms["preference"] > TOLERANCE:
        yield "preference", f"does not meet every preference at {visit.id}", terms["preference"]
    if weights.change == HARD and terms["change"]:
        yield "change", f"makes {visit.id}, which must stay with {', '.join(visit.previous_workers)}", None


def _team_violations(instance: Instance, visit: Visit, team: Mapping[str, float]) -> Iterator[Violation]:
    if len(team) > visit.workers:
        text = f"{visit.id} needs {visit.workers} but has {len(team)} workers: {', '.join(team)}"
        yield Violation("team_size", text, visit.id, None, len(team) - visit.workers)
    if team and (apart := max(team.values()) - min(team.values())) > TOLERANCE:
        starts = ", ".join(f"{worker} at {clock_of(instance, visit.day)(start)}" for worker, start in team.items())
        yield Violation(
            "common_start", f"the team of {visit.id} does not start together: {starts}", visit.id, None, apart
        )
    for worker in visit.pinned_workers:
        if worker not in team:
            yield Violation("pin", f"{worker} is pinned to {visit.id} but does not make it", visit.id, worker)


def link_violations(link: Link, first: Mapping[str, float], second: Mapping[str, float]) -> Iterator[Violation]:
    gap = min(second.values()) - min(first.values())
    told = f"{link.second} starts {gap:g} minutes after {link.first}"
    if gap < link.min_gap - TOLERANCE:
        yield Violation("link", f"{told}; the least allowed is {link.min_gap:g}", link.second, None, link.min_gap - gap)
    if link.max_gap is not None and gap > link.max_gap + TOLERANCE:
        yield Violation("link", f"{told}; the most allowed is {link.max_gap:g}", link.second, None, gap - link.max_gap)
    if link.different_workers:
        for worker in sorted(first.keys() & second.keys()):
            text = f"{worker} makes both {link.first} and {link.second}, which need different workers"
            yield Violation("link", text, link.second, worker)
    if link.same_worker and first.keys().isdisjoint(second):
        text = f"{link.first} ({', '.join(first)}) and {link.second} ({', '.join(second)}) need the same worker"
        yield Violation("link", text, link.second)


def _group_violations(name: str, visits: Sequence[Visit], teams: Mapping[str, Sized]) -> Iterator[Violation]:
    made = [visit.id for visit in visits if visit.id in teams]
    short = [visit.id for visit in visits if len(teams.get(visit.id, ())) < visit.workers]
    if made and short:
        text = f"the group {name} must be staffed in full or not at all, but has unfilled places at {', '.join(short)}"
        yield Violation("group", text, made[0])


def _series_violations(instance: Instance, choice: Choice, teams: Mapping[str, Sized]) -> Iterator[Violation]:
    """The blame goes to the last visit that is not pinned."""
    series, made = choice.series, [visit for visit in choice.visits if visit.id in teams]
    if mask_of(visit.day for visit in made) not in choice.allowed:
        rule, text = "min_days_apart", f"they must be at least {series.min_days_apart} days apart"
        if len(made) > choice.due:
            rule, text = "times", f"it is due on only {choice.due} day{'s' * (choice.due != 1)}"
        elif series.patterns:
            rule, text = "patterns", "those lie within none of its patterns"
        blamed = max(made, key=lambda visit: (not visit.pinned_workers, visit.day))
        days = day_names(instance, (visit.day for visit in made))
        yield Violation(rule, f"{series.id} is made on {days}, but {text}", blamed.id)
