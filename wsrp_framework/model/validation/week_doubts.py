"""The doubts that only a week has, and how those of a day are judged once for each of its people and series."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from operator import attrgetter

from wsrp_framework.base.errors import did_you_mean, resembled
from wsrp_framework.model.instance import TOLERANCE, Instance, Visit, Worker
from wsrp_framework.model.plan import clock
from wsrp_framework.model.validation.faults import Fault
from wsrp_framework.model.week import DAY, Client, Person, Week, parted

Check = Callable[[Instance], Iterator[Fault]]

_HOURS_OF_REST, _HOURS_OF_WORK = 48, 80  # Up to these, a number of minutes is more likely one of hours.
# What a day's doubts read, and that may differ from one day to the next.
_OF_A_VISIT = attrgetter("series", "location", "duration", "earliest", "latest", "preferred_start", "skills", "area")
_OF_A_SHIFT = attrgetter("person", "start", "end", "skills", "available", "max_minutes", "latest_return", "breaks")


class UsualDay:
    """A day that has each different shift and visit of a week once."""

    def __init__(self, week: Instance) -> None:
        self._week = week
        self._positions = {
            "visits": _firsts([_OF_A_VISIT(visit) for visit in week.visits]),
            "workers": _firsts([_OF_A_SHIFT(worker) for worker in week.workers]),
        }
        visits = (week.visits[position] for position in self._positions["visits"])
        self._day = replace(
            week,
            week=None,
            links=(),
            visits=tuple(replace(visit, group=visit.group and parted(visit.group)[0]) for visit in visits),
            workers=tuple(week.workers[position] for position in self._positions["workers"]),
        )

    def doubts(self, check: Check) -> Iterator[Fault]:
        """Placed in the week, at the first day that has each."""
        seen = set()
        for doubt in check(self._day):
            if doubt.position is None:
                yield doubt
                continue
            position = self._positions[doubt.section][doubt.position]
            owner = parted(getattr(self._week, doubt.section)[position].id)[0]
            if (key := (doubt.section, owner, doubt.field, doubt.message)) not in seen:
                seen.add(key)
                placed = doubt._replace(position=position)
                if type(doubt) is not Fault:  # A misreading also holds its suspect.
                    vars(placed).update(vars(doubt))
                yield placed


def _firsts(keys: Sequence[object]) -> list[int]:
    return sorted({key: position for position, key in reversed([*enumerate(keys)])}.values())


def week_doubts(instance: Instance, week: Week) -> Iterator[Fault]:
    for position, (person, own) in enumerate(zip(week.people, instance.shifts, strict=True)):
        doubts = (*_units(person), *_contract(person, [instance.workers[shift] for shift in own]))
        yield from (Fault("people", position, *doubt) for doubt in doubts)
    visits: dict[str | None, list[Visit]] = {one.client: [] for one in instance.cancelled}
    for visit in instance.visits:
        visits.setdefault(visit.client, []).append(visit)
    for position, client in enumerate(week.clients):
        yield from (Fault("clients", position, *doubt) for doubt in _client(client, visits, instance.people))
    for position, series in enumerate(week.series):
        made = instance.occurrences.get(series.id, ())
        if made and series.max_spread is not None and not series.is_chosen:
            ends = (visit.latest + instance.most_late(visit) for visit in made)
            if (least := max(visit.earliest for visit in made) - min(ends)) > series.max_spread + TOLERANCE:
                message = f"its times are {least:g} minutes apart on some days, so it cannot be made on all of them."
                yield Fault("series", position, "max_spread", message)
    for link in week.idle_links:
        first, second = (_days(instance, link[end]) for end in ("first", "second"))
        if first.isdisjoint(second):
            message = f"{link['first']!r} and {link['second']!r} share no day, so the link between them binds nothing."
            yield Fault("day", None, "links", message)


def _days(instance: Instance, series: str) -> set[int]:
    return {*(visit.day for visit in instance.occurrences.get(series, ())), *instance.days_off.get(series, ())}


def _units(person: Person) -> Iterator[tuple[str, str]]:
    if 0 < person.min_rest <= _HOURS_OF_REST:
        yield "min_rest", f"the rest is {person.min_rest:g} minutes, not hours."
    elif person.min_rest > 7 * DAY:
        yield "min_rest", f"the rest is {person.min_rest:g} minutes, not seconds, and so over a week."
    for field, what in (("max_minutes", "limit"), ("min_minutes", "contract")):
        if 0 < (minutes := getattr(person, field) or 0) <= _HOURS_OF_WORK:
            yield field, f"the week's {what} is {minutes:g} minutes, not hours."
        elif minutes > 7 * DAY:
            yield field, f"the week's {what} is {minutes:g} minutes, not seconds, and so over a week."
    if person.last_end is not None and person.last_end > DAY / 2:
        told = f"{clock(person.last_end)} is on the week's first day."
        yield "last_end", f"{told} The evening before it is minute {person.last_end - DAY:g}."


def _contract(person: Person, shifts: Sequence[Worker]) -> Iterator[tuple[str, str]]:
    room = sum(sorted(map(_room, shifts), reverse=True)[: person.max_days])
    if person.min_minutes > room + TOLERANCE:
        held = "their shifts hold" if person.max_days is None else f"{person.max_days} of their shifts hold"
        told = f"the contract is {person.min_minutes:g} minutes, but {held} only {room:g}"
        yield "min_minutes", f"{told}, so it cannot be met."


def _room(shift: Worker) -> float:
    hours = DAY if shift.spans is None else sum(closes - opens for opens, closes in shift.spans)
    return hours if shift.max_minutes is None else min(hours, shift.max_minutes)


def _client(client: Client, visits: dict[str | None, list[Visit]], people: Sequence[str]) -> Iterator[tuple[str, str]]:
    if client.id not in visits:
        yield (
            "id",
            f"no visit is for the client {client.id!r}.{did_you_mean(resembled(client.id, filter(None, visits)))}",
        )
    for name in client.known_workers or ():
        if name not in people:
            yield "known_workers", f"{name!r} is not among the workers.{did_you_mean(resembled(name, people))}"
    team = max((visit.workers for visit in visits.get(client.id, ())), default=0)
    if client.max_workers is not None and client.max_workers < team:
        yield "max_workers", f"the limit is {client.max_workers}, but one of this client's visits needs {team}."
