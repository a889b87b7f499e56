"""Making a record's absences part of the day."""

import math
from collections.abc import Iterator
from dataclasses import replace

from wsrp_framework.base.reuse import reusable
from wsrp_framework.model.instance import TOLERANCE, Assumption, Instance, Visit, Worker
from wsrp_framework.model.plan import clock_of
from wsrp_framework.model.term import HARD
from wsrp_framework.replanning.record import Absence, DayRecord

_ALWAYS = 7 * 1440.0  # Minutes either side of midnight: a span must have ends.


@reusable()
def with_absences(instance: Instance, record: DayRecord) -> Instance:
    """One that has begun on a day under way, and will end, is a matter of when the worker next sets out."""
    absences = pending(record, instance)
    if not absences:
        return instance
    now = -math.inf if record.now is None else record.now
    workers, gone, later = dict(instance.worker_by_id), set(), []
    for absence in absences:
        name, since, until = absence
        if since is not None and since > now + TOLERANCE:
            workers[name] = _off_duty(workers[name], since, math.inf if until is None else until)
            later.append(absence)
        elif until is None:
            # They stay, with no minutes to give or be owed: removing them would alter how preferences are scored.
            workers[name] = replace(workers[name], max_minutes=0.0, min_minutes=0.0)
            gone.add(name)
        elif record.now is None:
            workers[name] = replace(workers[name], earliest_departure=max(until, workers[name].earliest_departure or 0))

    def released(visit: Visit) -> Visit:
        barred = [name for name in visit.barred_workers if name not in gone]
        if instance.weights.availability != HARD:  # Hours have only a price here, and an absence has none.
            barred += [
                one.worker for one in later if one.worker not in barred and _may_meet(instance, record, visit, one)
            ]
        pinned = [name for name in visit.pinned_workers if name not in gone and name not in barred]
        if (tuple(barred), tuple(pinned)) == (visit.barred_workers, visit.pinned_workers):
            return visit
        return replace(visit, barred_workers=tuple(barred), pinned_workers=tuple(pinned))

    note = Assumption(f"Absent: {', '.join(_told(instance, absences))}.")
    visits = tuple(map(released, instance.visits))
    return replace(instance, workers=tuple(workers.values()), visits=visits, notes=(*instance.notes, note))


def pending(record: DayRecord, day: Instance) -> list[Absence]:
    """Those of the day's workers that are not over."""
    now = -math.inf if record.now is None else record.now
    return [one for one in record.absences if one.worker in day.worker_by_id and (one.until is None or one.until > now)]


def _off_duty(worker: Worker, since: float, until: float) -> Worker:
    spans = ((-_ALWAYS, _ALWAYS),) if worker.spans is None else worker.spans
    parts = [part for opens, closes in spans for part in ((opens, min(closes, since)), (max(opens, until), closes))]
    return replace(worker, available=tuple((opens, closes) for opens, closes in parts if opens < closes))


def _may_meet(instance: Instance, record: DayRecord, visit: Visit, absence: Absence) -> bool:
    """Whether the visit could start during the absence, however late it may be."""
    late = instance.most_late(visit)
    if record.now is not None and not (visit.firm or instance.weights.allows_lateness):
        late = record.rules.minutes_late
    is_after = absence.until is not None and visit.earliest >= absence.until
    return absence.since is not None and visit.latest + late >= absence.since - TOLERANCE and not is_after


def _told(instance: Instance, absences: list[Absence]) -> Iterator[str]:
    clock = clock_of(instance)
    for name, since, until in absences:
        yield (
            name
            + ("" if since is None else f" from {clock(since)}")
            + ("" if until is None else f" until {clock(until)}")
        )
