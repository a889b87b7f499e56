"""The hard rules, each checked in the plainest way."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from wsrp_framework.model.instance import TOLERANCE, Instance, Link, Visit, Worker
from wsrp_framework.model.plan import Plan, Route, clock


@dataclass(frozen=True)
class Violation:
    rule: str
    message: str
    visit: str | None = None
    worker: str | None = None


def violations(instance: Instance, plan: Plan) -> Iterator[Violation]:
    for route in plan.routes:
        yield from _route_violations(instance, route)
    teams = plan.teams()
    for visit in instance.visits:
        yield from _team_violations(visit, teams.get(visit.id, {}))
    for link in instance.links:
        if link.first in teams and link.second in teams:
            yield from _link_violations(link, teams[link.first], teams[link.second])


def _route_violations(instance: Instance, route: Route) -> Iterator[Violation]:
    worker = instance.worker_by_id[route.worker]
    place, free, previous = worker.start, worker.earliest_departure, None
    minutes = 0.0
    for stop in route.stops:
        visit = instance.visit_by_id[stop.visit]
        faults = dict(_stop_faults(instance, visit, worker, stop.start))
        journey = instance.travel.journey(place, visit.location)
        if journey.minutes == math.inf:
            faults["no_route"] = f"has no route from {previous or 'home'} to {visit.id}"
        elif free is not None:
            arrival = free + journey.minutes
            if stop.start < arrival - TOLERANCE:
                faults["conflict" if previous else "earliest_departure"] = (
                    f"starts {visit.id} at {clock(stop.start)} but cannot arrive "
                    f"from {previous or 'home'} before {clock(arrival)}"
                )
        for rule, text in faults.items():
            yield Violation(rule, f"{worker.id} {text}", visit.id, worker.id)
        place, free, previous = visit.location, stop.start + visit.duration, visit.id
        minutes += visit.duration
    if previous and instance.travel.journey(place, worker.end).minutes == math.inf:
        yield Violation("no_route", f"{worker.id} has no route home from {previous}", previous, worker.id)
    if worker.max_minutes is not None and minutes > worker.max_minutes + TOLERANCE:
        text = f"{worker.id} works {minutes:g} minutes, over the limit of {worker.max_minutes:g}"
        yield Violation("max_minutes", text, None, worker.id)
    for name, count in Counter(stop.visit for stop in route.stops).items():
        if count > 1:
            yield Violation("team_size", f"{worker.id} makes {name} {count} times", name, worker.id)


def _stop_faults(instance: Instance, visit: Visit, worker: Worker, start: float) -> Iterator[tuple[str, str]]:
    if missing := [skill for skill in visit.skills if skill not in worker.skills]:
        yield "skills", f"lacks the skill {', '.join(missing)} that {visit.id} needs"
    if worker.id in visit.barred_workers:
        yield "barred", f"is barred from {visit.id}"
    if start < visit.earliest - TOLERANCE:
        yield "earliest", f"starts {visit.id} at {clock(start)}, before its earliest, {clock(visit.earliest)}"
    if instance.weights.lateness is None and start > visit.latest + TOLERANCE:
        yield "latest", f"starts {visit.id} at {clock(start)}, after its latest, {clock(visit.latest)}"


def _team_violations(visit: Visit, team: Mapping[str, float]) -> Iterator[Violation]:
    if len(team) > visit.workers:
        text = f"{visit.id} needs {visit.workers} but has {len(team)} workers: {', '.join(team)}"
        yield Violation("team_size", text, visit.id)
    if team and max(team.values()) - min(team.values()) > TOLERANCE:
        starts = ", ".join(f"{worker} at {clock(start)}" for worker, start in team.items())
        yield Violation("common_start", f"the team of {visit.id} does not start together: {starts}", visit.id)
    for worker in visit.pinned_workers:
        if worker not in team:
            yield Violation("pin", f"{worker} is pinned to {visit.id} but does not make it", visit.id, worker)


def _link_violations(link: Link, first: Mapping[str, float], second: Mapping[str, float]) -> Iterator[Violation]:
    gap = min(second.values()) - min(first.values())
    told = f"{link.second} starts {gap:g} minutes after {link.first}"
    if gap < link.min_gap - TOLERANCE:
        yield Violation("link", f"{told}; the least allowed is {link.min_gap:g}", link.second)
    if link.max_gap is not None and gap > link.max_gap + TOLERANCE:
        yield Violation("link", f"{told}; the most allowed is {link.max_gap:g}", link.second)
    if link.different_workers:
        for worker in sorted(first.keys() & second.keys()):
            text = f"{worker} makes both {link.first} and {link.second}, which need different workers"
            yield Violation("link", text, link.second, worker)
