"""A day's file and its record, put together."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from wsrp_framework.base.reuse import reusable
from wsrp_framework.base.wording import condensed
from wsrp_framework.model.breaks import break_times
from wsrp_framework.model.changes import Change, changes
from wsrp_framework.model.instance import TOLERANCE, Cancellation, Instance, Visit, Worker
from wsrp_framework.model.plan import Plan, Route, Stop
from wsrp_framework.model.travel import Place
from wsrp_framework.replanning.handouts import changes_since
from wsrp_framework.replanning.progress import Attendance, Progress, Rests
from wsrp_framework.replanning.recognising import kind_of_locations
from wsrp_framework.replanning.record import DayRecord, Departure, KnownVisit, restaffed, stops_by_visit

_LONGEST_JOURNEY = 30  # Minutes before a visit whose location is unknown, in which its worker may have set out.


@dataclass(frozen=True)
class Facts:
    day: Instance  # Without what is cancelled, and with the visits and workers that the past needs.
    record: DayRecord  # Its plan has the past as it was made.
    started: Mapping[str, Attendance] = field(default_factory=dict)
    departures: Mapping[str, Departure] = field(default_factory=dict)
    heading_to: Mapping[str, str] = field(default_factory=dict)
    rests: Mapping[str, Rests] = field(default_factory=dict)  # As each worker's sheet has them.

    @reusable()
    def changes(self, solved: Instance, plan: Plan) -> tuple[Change, ...]:
        """Since what was handed out. If nothing was, what the run has changed is still worth knowing."""
        record = self.record
        if record.handouts:
            found = changes_since(record.handouts, record.renamed, solved, plan, self.day)[0]
        else:
            found = changes(solved, record.plan, plan, self.day)
        # A visit that was missed before, and is on no sheet, is no news.
        return tuple(one for one in found if one.workers_before or one.workers_after or one.visit not in record.missed)

    @reusable()
    def after(self, solved: Instance, plan: Plan) -> DayRecord:
        """The record once this plan has been made from these facts."""
        record, day = self.record, self.day
        pinned = {stop.visit for route in plan.routes for stop in route.stops if stop.pinned}
        teams, starts = plan.teams(), {name: attendance.start for name, attendance in self.started.items()}
        lost = (one.id for one in solved.visits if solved.is_missed(one) and not (one.id in teams or one.optional))
        breaks = {route.worker: _rests(solved, route) for route in plan.routes}
        return replace(
            record,
            date=day.date or record.date,
            plan=plan,
            started=frozenset(self.started),
            name=day.name,
            missed=record.missed.difference(self.started).union(lost),
            delays={},
            moved={visit: is_timed for visit, is_timed in record.moved.items() if visit in pinned},
            planned_at=record.now,
            visits={
                visit.id: KnownVisit(visit.duration, visit.client, visit.location, starts.get(visit.id))
                for visit in day.visits
            },
            places=kind_of_locations(day),
            departures=self.departures,
            breaks={name: rests for name, rests in breaks.items() if solved.worker_by_id[name].breaks},
            notes=(),
            overruled=(),
        )


@reusable()
def facts_of(day: Instance, record: DayRecord) -> Facts:
    statuses = _statuses(day)
    record, stale = _with_missed(day, record, statuses)
    record = replace(record, statuses=statuses, renamed=_still_renamed(record, day))
    visits = {
        name: replace(visit, duration=record.durations[name]) if name in record.durations else visit
        for name, visit in _visits(day, record).items()
    }
    called_off = {*record.cancelled, *(one.id for one in day.cancelled if not one.is_client_away)} - record.made
    if record.now is None:
        return Facts(_current(day, record, (one for one in visits.values() if one.id not in called_off)), record)
    reported = record.made | {name for name, visit in visits.items() if visit.status == "made"} - called_off
    # Of the visits that have left the day, only one that had started by now was made.
    teams = record.plan.teams()
    gone = {name for name in teams.keys() - day.visit_by_id.keys() if min(teams[name].values()) >= record.now}
    called_off |= gone - reported
    leavers = list(_leavers(day, record.plan))
    everyone = replace(day, workers=(*day.workers, *leavers), visits=tuple(visits.values()))
    progress = Progress(everyone, record, visits, called_off, reported)
    started, routes = progress.started, {route.worker: route for route in record.plan.routes}
    notes = [*progress.notes, *_doubts(everyone, record, started, stale)]
    rests = {one.id: _planned_rests(everyone, record, routes.get(one.id), started) for one in everyone.workers}
    departures = {one.id: found for one in day.workers if (found := progress.departure(one, rests[one.id]))}
    heading = {name: progress.heading_to(day.worker_by_id[name], rests[name]) for name in departures}
    unattributed = (reported & day.visit_by_id.keys()) - started.keys()
    notes += [f"{name!r} is made, though no plan had anyone at it, so it is left out." for name in sorted(unattributed)]
    to_make = day.visit_by_id.keys() - called_off - unattributed
    kept = (visit for name, visit in visits.items() if name in started or name in to_make)
    working = {name for attendance in started.values() for name in attendance.workers}
    current = _current(day, record, kept, (one for one in leavers if one.id in working), notes)
    heading_to = {name: visit for name, visit in heading.items() if visit and visit in current.visit_by_id}
    return Facts(current, _with_past(record, started), started, departures, heading_to, rests)


def _statuses(day: Instance) -> dict[str, str]:
    left_out = {one.id: "client_away" if one.is_client_away else "cancelled" for one in day.cancelled}
    return {**left_out, **{visit.id: visit.status for visit in day.visits if visit.status}}


def _with_missed(day: Instance, record: DayRecord, statuses: Mapping[str, str]) -> tuple[DayRecord, set[str]]:
    """Less the stops that the day's file newly says were not made; and those of which it had said so before."""
    teams, now = record.plan.teams(), -math.inf if record.now is None else record.now
    due = {name for name in teams if statuses.get(name) in ("missed", "uncovered") and min(teams[name].values()) < now}
    working = {worker.id for worker in day.workers if not worker.is_off}

    def is_answered(name: str) -> bool:
        """Whether this plan's stop was made to answer the status."""
        is_covered = statuses[name] == "uncovered" and teams[name].keys() <= working
        return is_covered or name in record.missed or name in record.started

    stale = {name for name in due if record.statuses.get(name) == statuses[name] and is_answered(name)}
    news = due - stale - record.made
    plan = restaffed(record.plan, {name: {} for name in news}) if news else record.plan
    return replace(record, plan=plan, started=record.started - news, missed=record.missed | news), stale


def _still_renamed(record: DayRecord, day: Instance) -> dict[str, str]:
    booked = {booking.visit for handout in record.handouts.values() for booking in handout.bookings}
    return {old: name for old, name in record.renamed.items() if old in booked and old not in day.visit_by_id}


def _visits(day: Instance, record: DayRecord) -> dict[str, Visit]:
    """The day's, and then those of the plan that it has lost, as far as they are known."""
    visits, cancelled = dict(day.visit_by_id), {one.id: one.visit for one in day.cancelled}
    for route in record.plan.routes if record.now is not None else ():
        worker = day.worker_by_id.get(route.worker)
        before = worker.start if worker else None
        for stop in route.stops:
            known = record.visits.get(stop.visit)
            if stop.visit not in visits and (whole := cancelled.get(stop.visit)):
                visits[stop.visit] = _naming_nobody_unknown(whole, day)
            elif stop.visit not in visits and known and (location := _location(day, known, before)) is not None:
                visits[stop.visit] = Visit(
                    id=stop.visit,
                    client=known.client,
                    location=location,
                    duration=known.duration,
                    earliest=stop.start,
                    latest=stop.start,
                )
            before = visits[stop.visit].location if stop.visit in visits else before
    return visits


def _naming_nobody_unknown(visit: Visit, day: Instance) -> Visit:
    """Nothing has checked a cancelled visit."""
    liked = {name: liking for name, liking in visit.preferred_workers.items() if name in day.worker_by_id}
    return replace(visit, pinned_workers=(), barred_workers=(), preferred_workers=liked)


def _location(day: Instance, known: KnownVisit, before: Place | None) -> Place | None:
    """If a matrix has been numbered anew: that of another visit to the client, or else where the worker was before."""
    same_client = (visit.location for visit in day.visits if known.client is not None and visit.client == known.client)
    locations = (known.location, next(same_client, None), before, *(visit.location for visit in day.visits[:1]))
    return next((location for location in locations if location is not None), None)


def _leavers(day: Instance, plan: Plan) -> Iterator[Worker]:
    """A worker whose row is gone has still made their visits."""
    return (Worker(id=route.worker, available=()) for route in plan.routes if route.worker not in day.worker_by_id)


def _doubts(day: Instance, record: DayRecord, started: Mapping[str, Attendance], stale: set[str]) -> Iterator[str]:
    assert record.now is not None
    for name in sorted((stale & started.keys()) - record.started):
        yield (
            f"{name!r} is marked as not made, but was so before it was last planned, and is taken to have been made "
            "since. If it was not, name it in missed=."
        )
    for name in (name for name in started if name not in record.started and day.visit_by_id[name].status != "made"):
        for worker in (worker for worker in started[name].workers if day.worker_by_id[worker].is_off):
            yield f"{name!r} is taken to have been made by {worker}, who is now off. If it was not, name it in missed=."
    for route in record.plan.routes:
        ahead = next((stop for stop in route.stops if stop.start >= record.now), None)
        if ahead and ahead.visit not in day.visit_by_id and ahead.start - record.now <= _LONGEST_JOURNEY:
            yield f"{route.worker} may be on the way to {ahead.visit!r}, whose place is no longer known. Ask them."


def _rests(day: Instance, route: Route) -> tuple[tuple[float, float], ...]:
    times = zip(day.worker_by_id[route.worker].breaks, break_times(day, route), strict=False)
    return tuple((start, rest.duration) for rest, start in times if start is not None)


def _planned_rests(day: Instance, record: DayRecord, route: Route | None, started: Mapping[str, Attendance]) -> Rests:
    """Less those that a visit has since turned out to run into."""
    if route is None or not day.worker_by_id[route.worker].breaks:
        return ()
    stops = tuple(stop for stop in route.stops if stop.visit in day.visit_by_id)
    rests = record.breaks.get(route.worker, ())
    if not rests and record.planned_at is None:  # A replan that kept none of their breaks has said so.
        rests = _rests(day, Route(route.worker, stops))
    made = [
        (started[stop.visit].start, day.visit_by_id[stop.visit].duration) for stop in stops if stop.visit in started
    ]
    return [
        (start, length)
        for start, length in rests
        if not any(
            start < begun + minutes - TOLERANCE and begun < start + length - TOLERANCE for begun, minutes in made
        )
    ]


def _with_past(record: DayRecord, started: Mapping[str, Attendance]) -> DayRecord:
    planned = stops_by_visit(record.plan)
    made = {name: dict.fromkeys(workers, Stop(name, start)) for name, (workers, start) in started.items()}
    return replace(
        record, plan=restaffed(record.plan, {name: made[name] for name in made if made[name] != planned[name]})
    )


def _current(
    day: Instance, record: DayRecord, visits: Iterable[Visit], leavers: Iterable[Worker] = (), notes: Iterable[str] = ()
) -> Instance:
    """The day with these visits. Those that it leaves out keep only their names."""
    visits = tuple(visits)
    kept = {visit.id for visit in visits}
    left_out = [replace(one, visit=None) for one in day.cancelled if one.id not in kept]
    dropped = record.cancelled - kept
    left_out += [Cancellation(id=one.id, client=one.client) for one in day.visits if one.id in dropped]
    workers = (
        one if one.heading_to is None or one.heading_to in kept else replace(one, heading_to=None)
        for one in day.workers
    )
    return replace(
        day,
        workers=(*workers, *leavers),
        visits=visits,
        links=tuple(link for link in day.links if link.first in kept and link.second in kept),
        cancelled=tuple(left_out),
        notes=(*day.notes, *condensed([*record.notes, *notes])),
    )
