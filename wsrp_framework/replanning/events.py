"""What each event does to a day's record.

A time is a number of the day's minutes, or text as on a clock, such as "11:00".
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from wsrp_framework.base.errors import InputError, unknown
from wsrp_framework.model.instance import TOLERANCE, Instance
from wsrp_framework.model.plan import clock_of
from wsrp_framework.replanning.moments import Time, minute_of
from wsrp_framework.replanning.record import Absence, DayRecord, Delay, Event, less

_SECOND = 1 / 60


@dataclass(frozen=True)
class Absent(Event):
    """The worker starts no visit from then on, until they are back. The default is the record's `now`, or all day."""

    worker: str
    since: Time | None = None

    def applied(self, record: DayRecord, day: Instance, is_now: bool) -> DayRecord:
        _check_workers(day, [self.worker])
        since = record.now if self.since is None else minute_of(record.now, day, self.since, "since")
        # It takes in each absence of theirs that is not over by then.
        joined = [
            other
            for other in record.absences
            if other.worker == self.worker and (since is None or other.until is None or other.until > since)
        ]
        for other in joined:
            since = None if since is None or other.since is None else min(since, other.since)
        kept = (other for other in record.absences if other not in joined)
        return replace(record, absences=(*kept, Absence(self.worker, since)))


@dataclass(frozen=True)
class Back(Event):
    """The worker can set out from home again. The default is the record's `now`, or that they were never away."""

    worker: str
    at: Time | None = None

    def applied(self, record: DayRecord, day: Instance, is_now: bool) -> DayRecord:
        _check_workers(day, [self.worker])
        at = record.now if self.at is None else minute_of(record.now, day, self.at, "at")
        theirs = [absence for absence in record.absences if absence.worker == self.worker]
        if not theirs:
            advice = "; their hours are in the day's own file" * day.worker_by_id[self.worker].is_off
            raise InputError(f"the record has no absence of {self.worker}{advice}")
        last = theirs[-1]
        if at is not None and last.until is not None and last.until <= at and self.at is None:
            return record  # They are back already.
        ended = () if at is None or (last.since is not None and at <= last.since) else (last._replace(until=at),)
        return replace(record, absences=(*(other for other in record.absences if other != last), *ended))


@dataclass(frozen=True)
class Delayed(Event):
    """The worker is running late: they reach this visit of theirs only then, and are free for no other before."""

    worker: str
    visit: str
    until: Time

    def applied(self, record: DayRecord, day: Instance, is_now: bool) -> DayRecord:
        _check_workers(day, [self.worker])
        if self.worker not in _team(record, day, self.visit):
            raise InputError(f"{self.worker} is not planned to make {self.visit}")
        if record.now is None:
            raise InputError(f"{self.worker} cannot be late before the day is under way; give now")
        _refuse_if_made(record, day, self.visit)
        delay = Delay(self.visit, minute_of(record.now, day, self.until, "until"))
        return replace(record, delays={**record.delays, self.worker: delay}, started=record.started - {self.visit})


@dataclass(frozen=True)
class Made(Event):
    """The visit has started, as planned but for what is given here. An `end` still to come is an overrun."""

    visit: str
    start: Time | None = None
    end: Time | None = None
    workers: Sequence[str] = ()

    def applied(self, record: DayRecord, day: Instance, is_now: bool) -> DayRecord:
        name, planned, clock = self.visit, _team(record, day, self.visit), clock_of(day)
        team = _check_workers(day, self.workers) or list(planned)
        start = min(planned.values(), default=None)
        start = start if self.start is None else minute_of(record.now, day, self.start, "start")
        record = replace(record, made=record.made | {name}, missed=record.missed - {name})
        record = replace(record, cancelled=record.cancelled - {name})
        if not team or start is None:
            if team or self.start is not None or self.end is not None:
                raise InputError(f"{name} is not in the plan, so give both its workers and its start, or neither")
            return record
        if self.end is not None:
            end = minute_of(record.now, day, self.end, "end")
            if end <= start:
                raise InputError(f"{name} cannot end at {clock(end)}, since it starts at {clock(start)}")
            record = replace(record, durations={**record.durations, name: end - start})
        if record.now is None or (record.now <= start and not is_now):
            record = replace(record, now=start + _SECOND)
        elif self.start is not None and start >= record.now:
            if start > record.now + TOLERANCE:
                raise InputError(f"{name} cannot have started at {clock(start)}, since it is {clock(record.now)}")
            record = replace(record, now=start + _SECOND)
        return replace(record.staffed(name, team, start), started=record.started | {name})


@dataclass(frozen=True)
class Missed(Event):
    """Nobody has made the visit, whatever the plan says. It is planned again if there is still time."""

    visit: str

    def applied(self, record: DayRecord, day: Instance, is_now: bool) -> DayRecord:
        _team(record, day, self.visit)
        _refuse_if_marked_made(day, self.visit)
        return replace(_unmade(record, self.visit).staffed(self.visit, ()), missed=record.missed | {self.visit})


@dataclass(frozen=True)
class Cancelled(Event):
    """The visit is not to be made, and was not."""

    visit: str

    def applied(self, record: DayRecord, day: Instance, is_now: bool) -> DayRecord:
        _team(record, day, self.visit)
        _refuse_if_made(record, day, self.visit)
        # Its stops stay until the next plan, since its workers may be on their way.
        return replace(_unmade(record, self.visit), cancelled=record.cancelled | {self.visit})


@dataclass(frozen=True)
class Reinstated(Event):
    """Takes back `Cancelled`."""

    visit: str

    def applied(self, record: DayRecord, day: Instance, is_now: bool) -> DayRecord:
        if self.visit not in record.cancelled:
            raise InputError(f"no event has cancelled {self.visit}; if the day's own file does, change that")
        return replace(record, cancelled=record.cancelled - {self.visit})


@dataclass(frozen=True)
class Moved(Event):
    """A move by hand, to other workers, another time or both. Replans keep it while it breaks no rule."""

    visit: str
    workers: Sequence[str] | None = None  # The whole team. With nobody, the visit is left for the next replan.
    start: Time | None = None

    def applied(self, record: DayRecord, day: Instance, is_now: bool) -> DayRecord:
        name, planned = self.visit, _team(record, day, self.visit)
        if name not in day.visit_by_id or name in record.cancelled:
            raise InputError(f"{name} is cancelled")
        _refuse_if_made(record, day, name)
        if name in record.started:
            raise InputError(f"{name} has started; say that it was missed, or how it was made")
        team = list(planned) if self.workers is None else _check_workers(day, self.workers)
        if self.workers is None and not team:
            raise InputError(f"{name} is not in the plan, so name its workers")
        if self.start is not None:
            start = minute_of(record.now, day, self.start, "start")
        else:
            start = min(planned.values(), default=max(day.visit_by_id[name].earliest, record.now or 0.0))
        if team and record.now is not None and start < record.now:
            raise InputError(f"{name} cannot be moved to {clock_of(day)(start)}, which is past; say how it was made")
        is_timed = self.start is not None or record.moved.get(name, bool(record.pinned(name)))  # As a pin is.
        held = [worker for worker in team if is_timed or worker not in planned or worker in record.pinned(name)]
        record = record.staffed(name, team, start, held)
        return replace(record, moved={**record.moved, name: is_timed}) if held else record


@dataclass(frozen=True)
class Pinned(Event):
    """Replans keep the visit's workers and time."""

    visit: str

    def applied(self, record: DayRecord, day: Instance, is_now: bool) -> DayRecord:
        if not (team := _team(record, day, self.visit)):
            raise InputError(f"{self.visit} is not in the plan, so there is nothing to pin")
        return record.staffed(self.visit, team, min(team.values()), team)


@dataclass(frozen=True)
class Unpinned(Event):
    """Ends a pin, or the hold of a move by hand."""

    visit: str

    def applied(self, record: DayRecord, day: Instance, is_now: bool) -> DayRecord:
        team = _team(record, day, self.visit)
        return record.staffed(self.visit, team, min(team.values(), default=0.0))


def _check_workers(day: Instance, workers: Sequence[str]) -> list[str]:
    names = [workers] if isinstance(workers, str) else list(dict.fromkeys(workers))
    for name in names:
        if name not in day.worker_by_id:
            raise InputError(unknown("worker", name, day.worker_by_id))
    return names


def _team(record: DayRecord, day: Instance, visit: str) -> dict[str, float]:
    team = record.plan.teams().get(visit, {})
    if visit not in day.visit_by_id and not team:
        raise InputError(unknown("visit", visit, day.visit_by_id))
    return team


def _unmade(record: DayRecord, visit: str) -> DayRecord:
    started, made = record.started - {visit}, record.made - {visit}
    return replace(record, started=started, made=made, durations=less(record.durations, visit))


def _refuse_if_made(record: DayRecord, day: Instance, visit: str) -> None:
    _refuse_if_marked_made(day, visit)
    if visit in record.made:
        raise InputError(f"{visit} was reported as made; if it was not, first say that it was missed")


def _refuse_if_marked_made(day: Instance, visit: str) -> None:
    if visit in day.visit_by_id and day.visit_by_id[visit].status == "made":
        raise InputError(f"the day's own file says that {visit} was made; change its status there")
