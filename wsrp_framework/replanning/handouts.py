"""What each worker has been handed, which is what their changes count from."""

import datetime as dt
import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from wsrp_framework.base.reuse import reusable
from wsrp_framework.model.changes import Before, Change, Comparison
from wsrp_framework.model.formats.disclosure import shown_extras
from wsrp_framework.model.instance import Instance, Visit
from wsrp_framework.model.plan import Plan

_ENCODER = json.JSONEncoder(default=float)


@dataclass(frozen=True)
class Booking:
    """One visit on a worker's sheet."""

    visit: str
    start: float
    duration: float  # 0 if it is unknown, for a visit of a bare plan that has since left the day.
    client: str | None = None
    partners: tuple[str, ...] = ()
    details: str = ""  # A hash of the rest that the sheet says of it, such as the address. Empty if unknown.


@dataclass(frozen=True)
class Handout:
    """A worker's sheet."""

    number: int  # From 1. It rises only when the sheet says something new.
    issued: dt.datetime  # When the sheet with this number was first made.
    bookings: tuple[Booking, ...] = ()
    withdrawn: tuple[Booking, ...] = ()  # All that an earlier sheet of theirs had, and this one lacks.
    details: str = ""  # A hash of what it says beside the bookings, such as breaks or an absence. Empty if unknown.


def day_id(day: Instance) -> str:
    """From who visits whom, so that two agencies' days differ even if their names, dates and ids are alike."""
    workers = sorted(repr((worker.id, worker.start)) for worker in day.workers)
    visits = sorted(repr((visit.id, visit.client, visit.location)) for visit in day.visits)
    return digest([day.name, day.date, workers, visits], 24)


def digest(content: object, length: int = 8) -> str:
    """30 and 30.0 are the same content, and so are 0 and -0.0."""
    return _hash(_ENCODER.encode(content))[:length]


@lru_cache(4096)  # A client's details are the same for most of their visits.
def _hash(text: str) -> str:
    plain = json.loads(text, parse_int=float, parse_float=lambda digits: float(digits) + 0.0)
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()


@reusable()
def entries(day: Instance) -> dict[str, Booking]:
    """What a sheet would say of each visit, whoever made it and whenever. No value that it hides is hashed."""
    shown, is_matrix = shown_extras(day)[0], day.travel.metric == "matrix"  # A matrix's numbers are no address.

    def details(visit: Visit) -> str:
        location = None if is_matrix else visit.location
        return digest([location, {name: visit.extra[name] for name in shown if name in visit.extra}])

    return {one.id: Booking(one.id, 0.0, one.duration, one.client, details=details(one)) for one in day.visits}


def linked_starts(day: Instance, plan: Plan) -> dict[str, list[float]]:
    """By worker, the starts of others' visits that limit when their own may start. Their sheet gives these."""
    teams, found = plan.teams(), dict[str, list[float]]()
    for link in day.links:
        pair = link.first, link.second
        if all(name in teams and name in day.visit_by_id for name in pair):
            first, second = (day.visit_by_id[name] for name in pair)
            has_most = link.max_gap is not None and link.max_gap < second.latest - first.earliest
            if has_most or link.min_gap > min(0.0, second.earliest - first.latest):
                for own, other in (pair, pair[::-1]):
                    for worker in teams[own].keys() - teams[other].keys():
                        found.setdefault(worker, []).append(min(teams[other].values()))
    return found


def reissued(
    last: Mapping[str, Handout], details: Mapping[str, str], plan: Plan, visits: Mapping[str, Booking]
) -> dict[str, Handout]:
    """The sheets once the workers in `details` have theirs of this plan. A stop that `visits` lacks is on none."""
    teams, routes = plan.teams(), plan.stops()
    handouts, moment = dict(last), _moment()
    for worker, own in details.items():
        bookings = tuple(
            replace(visits[stop.visit], start=stop.start, partners=tuple(sorted(teams[stop.visit].keys() - {worker})))
            for stop in routes.get(worker, ())
            if stop.visit in visits
        )
        handouts[worker] = _following(last.get(worker), Handout(1, moment, bookings, details=own))
    return handouts


def reissued_week(last: Mapping[str, Handout], days: Sequence[Mapping[str, Handout]]) -> dict[str, Handout]:
    """A person's one sheet is new whenever that of any of their days is."""
    moment, people = _moment(), dict.fromkeys(name for day in days for name in day)
    numbers = {name: digest([day[name].number if name in day else 0 for day in days]) for name in people}
    return {name: _following(last.get(name), Handout(1, moment, details=numbers[name])) for name in people}


def _moment() -> dt.datetime:
    return dt.datetime.now(dt.UTC).replace(microsecond=0)


def _following(last: Handout | None, new: Handout) -> Handout:
    if last is None:
        return new
    if last.bookings == new.bookings and last.details in ("", new.details):
        return replace(last, details=new.details)
    kept = {booking.visit for booking in new.bookings}
    withdrawn = tuple(booking for booking in (*last.withdrawn, *last.bookings) if booking.visit not in kept)
    return replace(new, number=last.number + 1, withdrawn=withdrawn)


def changes_since(
    handouts: Mapping[str, Handout],
    renamed: Mapping[str, str],
    day: Instance,
    plan: Plan,
    given: Instance | None = None,
) -> tuple[tuple[Change, ...], dict[str, tuple[Change, ...]]]:
    """From what was handed out to this plan: for the whole day, and as each worker's own last sheet had it."""
    comparison, whole = Comparison(day, plan, given), dict[str, Before]()
    routes, own, today = plan.stops(), {}, entries(day)
    for worker, handout in handouts.items():
        theirs = {}
        for booking in handout.bookings:
            visit = renamed.get(booking.visit, booking.visit)
            is_outdated = visit in today and booking.details not in ("", today[visit].details)
            known = booking.duration, booking.client, is_outdated
            theirs[visit] = Before(dict.fromkeys((worker, *booking.partners), booking.start), *known)
            whole[visit] = Before({**whole.get(visit, Before({})).team, worker: booking.start}, *known)
        own[worker] = theirs
    by_worker = {}
    for worker, theirs in own.items():
        for visit in (stop.visit for stop in routes.get(worker, ()) if stop.visit not in theirs):
            theirs[visit] = whole.get(visit, Before({}))
        by_worker[worker] = comparison.of(theirs)
    return comparison.of_day(whole), by_worker
