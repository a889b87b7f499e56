"""The day's record: what is known to have happened, what was decided by hand, and what was handed out."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from wsrp_framework.base.errors import InputError, unknown
from wsrp_framework.model.formats.disclosure import shown_extras
from wsrp_framework.model.instance import TOLERANCE, Instance
from wsrp_framework.model.plan import Plan, Route, Stop
from wsrp_framework.model.term import Weight
from wsrp_framework.model.travel import Place
from wsrp_framework.replanning.handouts import Booking, Handout, day_id, digest, entries, linked_starts, reissued
from wsrp_framework.replanning.moments import advanced
from wsrp_framework.replanning.recognising import has_same_locations, kind_of_locations, renames, respellings

_LATE_LIMIT = 45.0


class Event(ABC):
    @abstractmethod
    def applied(self, record: "DayRecord", day: Instance, is_now: bool) -> "DayRecord":
        """The record with this in it. `is_now` says that its `now` is the present, and not just the last time known."""


class Absence(NamedTuple):
    worker: str
    since: float | None = None  # None is from the start of the day.
    until: float | None = None  # None is until they are said to be back.

    def covers(self, minute: float) -> bool:
        has_begun = self.since is None or self.since <= minute + TOLERANCE
        return has_begun and (self.until is None or minute < self.until - TOLERANCE)


class Delay(NamedTuple):
    """A worker cannot be at this visit before then."""

    visit: str
    until: float


class Departure(NamedTuple):
    """When a worker can next set out, and from where if that is not their last stop."""

    time: float
    position: Place | None = None


class KnownVisit(NamedTuple):
    """Enough of a visit to keep it in the past, and to name it, once its row is gone."""

    duration: float
    client: str | None = None
    location: Place | None = None
    start: float | None = None  # If it had started.


@dataclass(frozen=True, kw_only=True)
class RulesInForce:
    """What runs have set beyond the day's own file."""

    weights: Mapping[str, Weight] = field(default_factory=dict)
    terms: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # The options that were given.
    plugins: Mapping[str, str] = field(default_factory=dict)  # Only ever shown: a record does not name code to run.
    drops_terms: bool = False
    change_cost: float | None = None
    late_limit: float | None = None

    @property
    def minutes_late(self) -> float:
        """How late a visit may be on a day under way, unless the day has a rule of its own."""
        return _LATE_LIMIT if self.late_limit is None else self.late_limit


@dataclass(frozen=True, kw_only=True, repr=False)
class DayRecord:
    """It never changes: each step gives a new one, so keeping the old one is an undo. Times are the day's minutes."""

    id: str
    name: str = ""
    date: str | None = None
    now: float | None = None  # None until the day is under way.
    plan: Plan = field(default_factory=Plan)  # With its pins, and with the past as it was made.
    absences: tuple[Absence, ...] = ()
    started: frozenset[str] = frozenset()  # The plan's past, whether it was reported or follows from the time.
    made: frozenset[str] = frozenset()  # By an event, as is `cancelled`. What the day's file says is in `statuses`.
    cancelled: frozenset[str] = frozenset()
    missed: frozenset[str] = frozenset()  # Not made at their time, and not since.
    durations: Mapping[str, float] = field(default_factory=dict)  # Those reported, in place of the day's.
    delays: Mapping[str, Delay] = field(default_factory=dict)  # By worker, until a plan has allowed for them.
    moved: Mapping[str, bool] = field(default_factory=dict)  # Pins that hand moves made, and whether each set a time.
    rules: RulesInForce = RulesInForce()
    handouts: Mapping[str, Handout] = field(default_factory=dict)
    renamed: Mapping[str, str] = field(default_factory=dict)  # From an id on a handout to the visit's id today.
    # The rest is how things stood when the plan was made. The next replan tells what is new by it.
    is_replan: bool = False  # Whether it was made from an earlier one.
    planned_at: float | None = None
    visits: Mapping[str, KnownVisit] = field(default_factory=dict)
    statuses: Mapping[str, str] = field(default_factory=dict)
    places: str = ""  # What the locations are: a metric, with the size of a matrix.
    departures: Mapping[str, Departure] = field(default_factory=dict)
    breaks: Mapping[str, tuple[tuple[float, float], ...]] = field(default_factory=dict)  # Each start and length.
    # What reading it gave rise to. Neither is stored.
    notes: tuple[str, ...] = field(default=(), compare=False)
    overruled: tuple[str, ...] = field(default=(), compare=False)  # Edits to a roster that the facts contradict.

    def __repr__(self) -> str:
        counts = f"started: {len(self.started):,}, absences: {len(self.absences):,}, sheets: {len(self.handouts):,}"
        return f"<DayRecord of {self.date or self.id}; now: {self.now}, {counts}>"

    @classmethod
    def of(cls, day: Instance, plan: Plan | None = None) -> "DayRecord":
        """For a day of which nothing is known yet, but perhaps a plan."""
        return cls(id=day_id(day), name=day.name, date=day.date, plan=plan or Plan())

    @classmethod
    def following(cls, day: Instance, plan: Plan) -> "DayRecord":
        """For a plan that comes with no record. It is taken to be what the workers were handed."""
        record = replace(cls.of(day, plan), date=plan.date or day.date)
        lengths = {one.id: one.visit.duration for one in day.cancelled if one.visit}
        gone = {name: Booking(name, 0.0, lengths.get(name, 0.0), day.clients.get(name)) for name in plan.teams()}
        workers = dict.fromkeys([*day.worker_by_id, *(route.worker for route in plan.routes)], "")
        return replace(record, handouts=reissued({}, workers, plan, gone | entries(day)))

    def apply(self, day: Instance, *events: Event, now: float | str | None = None) -> "DayRecord":
        """The record once it is `now` and these have happened. Nothing is replanned."""
        if not self.is_of(day):
            raise InputError(f"the record is of {self.date}, and the day of {day.date}")
        record = recognised(replace(self, name=day.name, now=advanced(self.now, day, now)), day)
        for event in events:
            record = event.applied(record, day, is_now=now is not None)
        return record

    def published(self, day: Instance, workers: Iterable[str] | None = None) -> "DayRecord":
        """The record once every worker, or each of these, has been handed their part of its plan."""
        record = self.apply(day)
        staff = [*day.worker_by_id, *record.handouts, *(route.worker for route in record.plan.routes)]
        chosen = staff if workers is None else [workers] if isinstance(workers, str) else list(workers)
        if strangers := set(chosen).difference(staff):
            raise InputError(unknown("worker", min(strangers), day.worker_by_id))
        shown, linked = shown_extras(day)[1], linked_starts(day, record.plan)
        details = {name: digest([record._details(name, day, shown), linked.get(name)]) for name in chosen}
        return replace(record, handouts=reissued(record.handouts, details, record.plan, record._entries(day)))

    def _entries(self, day: Instance) -> dict[str, Booking]:
        """A visit that has left the day stays on a sheet only if it was made."""
        past = ((name, self.visits[name]) for name in self.started & self.visits.keys())
        found = {name: Booking(name, 0.0, known.duration, known.client) for name, known in past} | entries(day)
        # What a sheet said of a visit that has started is no longer news.
        booked = (booking for handout in self.handouts.values() for booking in handout.bookings)
        said = {booking.visit: booking.details for booking in booked if booking.visit in self.started}
        return {
            name: replace(one, duration=self.durations.get(name, one.duration), details=said.get(name, one.details))
            for name, one in found.items()
            if name not in self.cancelled
        }

    def _details(self, worker: str, day: Instance, shown: Collection[str]) -> str:
        extra = day.worker_by_id[worker].extra if worker in day.worker_by_id else {}
        absences = [absence for absence in self.absences if absence.worker == worker]
        return digest([absences, self.breaks.get(worker, ()), {name: extra[name] for name in shown if name in extra}])

    def is_of(self, day: Instance) -> bool:
        """Without two dates to compare, it is taken to be."""
        return day.week is None and (None in (self.date, day.date) or self.date == day.date)

    def is_absent(self, worker: str, minute: float) -> bool:
        return any(absence.worker == worker and absence.covers(minute) for absence in self.absences)

    def pinned(self, visit: str) -> list[str]:
        """The workers whom the plan pins to this visit."""
        stops = ((route.worker, stop) for route in self.plan.routes for stop in route.stops)
        return [worker for worker, stop in stops if stop.visit == visit and stop.pinned]

    def staffed(self, visit: str, team: Iterable[str], start: float = 0.0, pinned: Collection[str] = ()) -> "DayRecord":
        """With this team at the visit, in place of the plan's. Whatever hand move it had is forgotten."""
        stops = {worker: Stop(visit, start, worker in pinned) for worker in team}
        return replace(self, plan=restaffed(self.plan, {visit: stops}), moved=less(self.moved, visit))


def restaffed(plan: Plan, teams: Mapping[str, Mapping[str, Stop]]) -> Plan:
    """With each of these visits made by these workers. A route that gains a stop is put in time order."""
    routes = {route.worker: [stop for stop in route.stops if stop.visit not in teams] for route in plan.routes}
    for team in teams.values():
        for worker, stop in team.items():
            routes.setdefault(worker, []).append(stop)
    for worker in {worker for team in teams.values() for worker in team}:
        routes[worker].sort(key=lambda stop: stop.start)
    return Plan.of(routes)


def stops_by_visit(plan: Plan) -> dict[str, dict[str, Stop]]:
    found: dict[str, dict[str, Stop]] = {}
    for route in plan.routes:
        for stop in route.stops:
            found.setdefault(stop.visit, {})[route.worker] = stop
    return found


def less(mapping: Mapping[str, Any], key: str) -> dict[str, Any]:
    return {name: value for name, value in mapping.items() if name != key}


def recognised(record: DayRecord, day: Instance) -> DayRecord:
    """With today's ids, and without the locations that no longer mean what they did."""
    if found := dict(renames(day, record.plan.starts(), record.visits, record.now)):
        record = _renamed(record, found)
    if strangers := {one.worker for one in record.absences}.difference(day.worker_by_id):
        meant, notes = respellings(strangers, (name for name in day.worker_by_id if name not in record.handouts))
        absences = tuple(one._replace(worker=meant.get(one.worker, one.worker)) for one in record.absences)
        record = replace(record, absences=absences, notes=tuple(dict.fromkeys([*record.notes, *notes])))
    if has_same_locations(day, record.places, {name: known.location for name, known in record.visits.items()}):
        return record
    return replace(
        record,
        places=kind_of_locations(day),
        visits={name: known._replace(location=None) for name, known in record.visits.items()},
        departures={name: known._replace(position=None) for name, known in record.departures.items()},
    )


def _renamed(record: DayRecord, new_ids: Mapping[str, str]) -> DayRecord:
    def new(name: str) -> str:
        return new_ids.get(name, name)

    def rekeyed(mapping: Mapping[str, Any]) -> dict[str, Any]:
        return {new(name): value for name, value in mapping.items()}

    # If a roster already has the new id, the visit is where the old one had started, or else where the roster has it.
    twice = [(old, name) for old, name in new_ids.items() if name in record.plan.teams()]
    plan = restaffed(record.plan, {name if old in record.started else old: {} for old, name in twice})
    routes = (Route(one.worker, tuple(replace(s, visit=new(s.visit)) for s in one.stops)) for one in plan.routes)
    renamed = {**new_ids, **{old: new(name) for old, name in record.renamed.items()}}
    notes = [f"{name!r} is taken to be the visit that was {old!r}." for old, name in new_ids.items()]
    return replace(
        record,
        plan=Plan(tuple(routes)),
        started=frozenset(map(new, record.started)),
        made=frozenset(map(new, record.made)),
        missed=frozenset(map(new, record.missed)),
        cancelled=frozenset(map(new, record.cancelled)),
        durations=rekeyed(record.durations),
        moved=rekeyed(record.moved),
        visits=rekeyed(record.visits),
        statuses=rekeyed(record.statuses),
        delays={worker: delay._replace(visit=new(delay.visit)) for worker, delay in record.delays.items()},
        renamed={old: name for old, name in renamed.items() if old != name},
        notes=(*record.notes, *notes),
    )
