"""A week as ordinary days, with plain ids, and back. All that works on a day can so work on each day of a week."""

import datetime as dt
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from wsrp_framework.base.reuse import reusable
from wsrp_framework.model.instance import Cancellation, Instance, Link, Visit, Worker
from wsrp_framework.model.plan import Plan, Route, Stop
from wsrp_framework.model.week import BY_THE_WEEK, Person, Series, Week, on_day, parted


def day_of(week: Instance, number: int, without: Collection[str] = ()) -> Instance:
    """One day, less these visits, the notes and the terms that span days. Whoever has no shift has no hours."""
    shifts = {worker.person: worker for worker in week.workers if worker.day == number}
    anyone = {worker.person: worker for worker in reversed(week.workers)}
    workers = [shifts.get(person) or anyone[person] for person in week.people]
    visits = [visit for visit in week.visits if visit.day == number]
    made = {visit.id for visit in visits}.difference(without)
    links = [link for link in week.links if link.first in made and link.second in made]
    cancelled = (one for one in week.cancelled if parted(one.id)[1] == number)
    terms = {name: week.weights.terms[name] for name in week.terms if name in week.weights.terms}
    unweighted: dict[str, Any] = dict.fromkeys(BY_THE_WEEK)
    return replace(
        week,
        week=None,
        date=date_of(week, number),
        now=week.now_on(number) if week.now is not None and week.now >= week.midnights[number] else None,
        workers=_plain_workers(number, workers),
        visits=tuple(plain for one, plain in zip(visits, _plain_visits(visits), strict=True) if one.id in made),
        links=_plain_links(links),
        cancelled=tuple(
            replace(one, id=_plain(one.id), visit=one.visit and _plain_visit(one.visit)) for one in cancelled
        ),
        weights=replace(week.weights, **unweighted, terms=terms),
        term_builders={},
        notes=(),
    )


def days_of(week: Instance) -> list[Instance]:
    return [day_of(week, number) for number in range(len(week.midnights))]


def date_of(week: Instance, number: int) -> str | None:
    return week.date and (dt.date.fromisoformat(week.date) + dt.timedelta(days=number)).isoformat()


def week_of(frame: Instance, days: Sequence[Instance], rules: Week | None = None) -> Instance:
    """The workers, visits, links and cancellations of these days, with all else from the frame.

    The `rules` are by default the frame's. People and series that they leave out have none.
    """
    return _week_of(frame, tuple(days), rules or frame.week or Week())


@reusable(4)
def _week_of(frame: Instance, days: Sequence[Instance], rules: Week) -> Instance:
    shifts: dict[str, dict[int, Worker]] = {person.id: {} for person in rules.people}
    for number, day in enumerate(days):
        for worker in day.workers:
            shifts.setdefault(worker.id, {})[number] = worker
    # One who is off all week keeps an empty shift, since there is nowhere else for their home and skills.
    shifts = {
        person: {number: one for number, one in own.items() if not one.is_off} or dict([*own.items()][:1])
        for person, own in shifts.items()
        if own
    }
    named = {person: [on_day(person, number) for number in own] for person, own in shifts.items()}
    occurrences: dict[str, dict[int, Visit]] = {series.id: {} for series in rules.series}
    for number, day in enumerate(days):
        for visit in _occurrences(number, day.visits, named):
            occurrences.setdefault(str(visit.series), {})[number] = visit
    people, series = {one.id: one for one in rules.people}, {one.id: one for one in rules.series}
    return replace(
        frame,
        workers=tuple(_shift(one, number) for own in shifts.values() for number, one in own.items()),
        visits=tuple(one for own in occurrences.values() for one in own.values()),
        links=tuple(_link(link, lambda name: on_day(name, n)) for n, day in enumerate(days) for link in day.links),  # noqa: B023
        cancelled=tuple(_cancellation(one, n, named) for n, day in enumerate(days) for one in day.cancelled),
        week=replace(
            rules,
            days=len(days),
            people=tuple(people.get(name) or Person(id=name) for name in shifts),
            series=tuple(series.get(name) or Series(id=name) for name in occurrences),
        ),
    )


def day_by_day(week: Instance, change: Callable[[Instance], Instance]) -> Instance:
    """With this done to the workers and visits of each day."""
    days = days_of(week)
    changed = list(map(change, days))
    return week if all(new is old for new, old in zip(changed, days, strict=True)) else week_of(week, changed)


def plan_on(plan: Plan, number: int) -> Plan:
    """One day of a week's plan."""
    return _plain_plan([route for route in plan.routes if parted(route.worker)[1] == number])


@reusable()
def _plain_plan(routes: Sequence[Route]) -> Plan:
    return Plan(tuple(_route(route, _plain) for route in routes))


def week_plan(plans: Mapping[int, Plan]) -> Plan:
    """From its days' plans, by number."""
    return Plan(tuple(route for number, plan in plans.items() for route in _dated(number, plan)), is_week=True)


@reusable()
def _dated(day: int, plan: Plan) -> list[Route]:
    return [_route(route, lambda name: on_day(name, day)) for route in plan.routes]


def _plain(name: str) -> str:
    return parted(name)[0]


def _route(route: Route, renamed: Callable[[str], str]) -> Route:
    return Route(renamed(route.worker), tuple(Stop(renamed(one.visit), one.start, one.pinned) for one in route.stops))


@reusable()
def _plain_links(links: Sequence[Link]) -> tuple[Link, ...]:
    return tuple(_link(link, _plain) for link in links)


def _link(link: Link, renamed: Callable[[str], str]) -> Link:
    return replace(link, first=renamed(link.first), second=renamed(link.second))


def _off(worker: Worker) -> Worker:
    unset: dict[str, Any] = dict.fromkeys(("earliest_departure", "latest_return", "heading_to", "sets_out", "position"))
    return replace(worker, available=(), breaks=(), max_minutes=None, **unset)


def _shift(worker: Worker, day: int) -> Worker:
    heading_to = worker.heading_to and on_day(worker.heading_to, day)
    return replace(worker, id=on_day(worker.id, day), day=day, person=worker.id, min_minutes=0.0, heading_to=heading_to)


@reusable()
def _plain_workers(day: int, shifts: Sequence[Worker]) -> tuple[Worker, ...]:
    return tuple(_plain_worker(one if one.day == day else _off(one)) for one in shifts)


def _plain_worker(worker: Worker) -> Worker:
    heading_to = worker.heading_to and _plain(worker.heading_to)
    return replace(worker, id=_plain(worker.id), day=0, person=None, heading_to=heading_to)


@reusable()
def _occurrences(day: int, visits: Sequence[Visit], shifts: Mapping[str, Sequence[str]]) -> list[Visit]:
    return [_occurrence(visit, day, shifts) for visit in visits]


def _occurrence(visit: Visit, day: int, shifts: Mapping[str, Sequence[str]]) -> Visit:
    """Bars and likings name all of a person's shifts, so that none is lost on a day when they are off."""
    return replace(
        visit,
        id=on_day(visit.id, day),
        day=day,
        series=visit.id,
        group=visit.group and on_day(visit.group, day),
        barred_workers=tuple(shift for name in visit.barred_workers for shift in shifts.get(name, [name])),
        preferred_workers={
            shift: liking for name, liking in visit.preferred_workers.items() for shift in shifts.get(name, [name])
        },
        pinned_workers=tuple(on_day(name, day) for name in visit.pinned_workers),
        previous_workers=tuple(on_day(name, day) for name in visit.previous_workers),
    )


@reusable()
def _plain_visits(visits: Sequence[Visit]) -> list[Visit]:
    return list(map(_plain_visit, visits))


def _plain_visit(visit: Visit) -> Visit:
    names: dict[str, Any] = {
        field: tuple(dict.fromkeys(map(_plain, getattr(visit, field))))
        for field in ("barred_workers", "pinned_workers", "previous_workers")
        if getattr(visit, field)
    }
    likings = {_plain(name): liking for name, liking in visit.preferred_workers.items()}
    group = visit.group and _plain(visit.group)
    return replace(visit, id=_plain(visit.id), day=0, series=None, group=group, preferred_workers=likings, **names)


def _cancellation(one: Cancellation, day: int, shifts: Mapping[str, Sequence[str]]) -> Cancellation:
    return replace(one, id=on_day(one.id, day), visit=one.visit and _occurrence(one.visit, day, shifts))
