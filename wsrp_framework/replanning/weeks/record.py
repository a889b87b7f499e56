"""A week's record is its days' records, with what holds for them all and what it passes to the next week."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from wsrp_framework.base.errors import InputError
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.week import on_day, parted
from wsrp_framework.model.weeks.days import date_of, days_of, plan_on, week_plan
from wsrp_framework.model.weeks.words import day_name
from wsrp_framework.replanning.edits import edited
from wsrp_framework.replanning.handouts import Handout, day_id, digest, reissued_week
from wsrp_framework.replanning.record import Absence, DayRecord, Event, KnownVisit, RulesInForce
from wsrp_framework.replanning.weeks.course import Course
from wsrp_framework.replanning.weeks.moments import Moment


class Habit(NamedTuple):
    """Who usually makes one day's visit of a series, and when."""

    workers: tuple[str, ...]
    start: float  # By the wall clock.
    times: str = ""  # A hash of the visit's window and preferred start. With others, `start` no longer counts.
    age: int = 0  # In weeks, since a plan last had it so.


@dataclass(frozen=True, kw_only=True, repr=False)
class WeekRecord:
    """Like a day's, it never changes: each step gives a new one. Its days have plain ids and their own minutes."""

    id: str
    name: str = ""
    date: str | None = None  # Of the first day.
    now: float | None = None  # From the first midnight.
    days: tuple[DayRecord, ...] = ()
    rules: RulesInForce = field(default_factory=RulesInForce)
    handouts: Mapping[str, Handout] = field(default_factory=dict)  # Each person's one sheet. Bookings are the days'.
    is_replan: bool = False
    is_moved: bool = False  # Whether a run's `week` gave the date, which later runs then keep.
    last_ends: Mapping[str, float] | None = None  # These two are from the weeks before, if it follows one.
    known_workers: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    habits: Mapping[str, Habit] = field(default_factory=dict)  # These two are for the weeks after.
    returns: Mapping[str, Moment] = field(default_factory=dict)  # From absences that outlast this one.
    notes: tuple[str, ...] = field(default=(), compare=False)  # What reading it gave rise to. They are not stored.
    overruled: tuple[str, ...] = field(default=(), compare=False)

    def __repr__(self) -> str:
        return f"<WeekRecord of {self.date or self.id}; now: {self.now}, sheets: {len(self.handouts):,}>"

    @classmethod
    def of(cls, week: Instance, plan: Plan | None = None) -> "WeekRecord":
        """For a week of which nothing is known yet, but perhaps a plan."""
        record = cls(id=day_id(week), name=week.name, date=week.date).fitted(week)
        plans = _by_day(plan or Plan(), len(record.days))
        return replace(record, days=tuple(replace(day, plan=own) for day, own in zip(record.days, plans, strict=True)))

    @classmethod
    def following(cls, week: Instance, plan: Plan) -> "WeekRecord":
        """For a plan that comes with no record. It is taken to be what the workers were handed."""
        record = replace(cls.of(week), date=plan.date or week.date)
        plans = _by_day(plan, len(record.days), record.days_until(week))
        days = [
            replace(DayRecord.following(day, own), id=blank.id)
            for blank, day, own in zip(record.days, days_of(week), plans, strict=True)
        ]
        return replace(record, days=tuple(days), handouts=reissued_week({}, [day.handouts for day in days]))

    def fitted(self, week: Instance) -> "WeekRecord":
        """With a record for each of this week's days, if its file has gained or lost some."""
        count = len(week.midnights)
        more = (
            DayRecord(id=digest([self.id, number], 24), name=week.name, date=date_of(week, number))
            for number in range(len(self.days), count)
        )
        return replace(self, days=(*self.days[:count], *more))

    def edited(self, plan: Plan, week: Instance) -> "WeekRecord":
        """With this plan in place of its own. What differs is a move by hand, or corrects the past."""
        record = self.fitted(week) if self.is_of(week) else self
        plans, days = _by_day(plan, len(record.days), self.days_until(week) if plan.date else 0), days_of(week)
        found = [edited(old, plans[number], days[number % len(days)]) for number, old in enumerate(record.days)]
        overruled = (f"{day_name(week, n)}: {text}" for n, day in enumerate(found) for text in day.overruled)
        return replace(record, days=tuple(found), overruled=tuple(overruled))

    def apply(self, week: Instance, *events: Event, now: float | str | None = None) -> "WeekRecord":
        """The record once it is `now` and these have happened. Nothing is replanned."""
        course = self.course(week)
        course.advance(now)
        for event in events:
            course.apply(event, is_now=now is not None)
        return self.after(course, week)

    def course(self, week: Instance) -> Course:
        if not self.is_of(week):
            raise InputError(f"the record is of the week of {self.date}, and {week.name!r} is not that week")
        return Course(week, self.fitted(week).days, self.now, self.returns)

    def after(self, course: Course, week: Instance) -> "WeekRecord":
        return replace(self, name=week.name, now=course.now, days=tuple(course.records), returns=course.returns)

    def published(self, week: Instance, workers: Iterable[str] | None = None) -> "WeekRecord":
        """The record once everyone, or each of these people, has been handed their part of its plan."""
        chosen = None if workers is None else [workers] if isinstance(workers, str) else list(workers)
        pairs = zip(self.fitted(week).days, days_of(week), strict=True)
        days = tuple(record.published(day, chosen) for record, day in pairs)
        return replace(self, days=days, handouts=reissued_week(self.handouts, [day.handouts for day in days]))

    def is_of(self, week: Instance) -> bool:
        """Without two dates to compare, it is taken to be."""
        return week.week is not None and not self.days_until(week)

    def days_until(self, week: Instance) -> int:
        """From its first day to that week's."""
        if self.date is None or week.date is None:
            return 0
        return (dt.date.fromisoformat(week.date) - dt.date.fromisoformat(self.date)).days

    # The rest is what its days have, by the week's ids.

    @property
    def plan(self) -> Plan:
        return week_plan({number: day.plan for number, day in enumerate(self.days)})

    @property
    def absences(self) -> tuple[Absence, ...]:
        found = ((number, one) for number, day in enumerate(self.days) for one in day.absences)
        return tuple(one._replace(worker=on_day(one.worker, number)) for number, one in found)

    @property
    def moved(self) -> Mapping[str, bool]:
        return dict(self._joined("moved"))

    @property
    def visits(self) -> Mapping[str, KnownVisit]:
        return dict(self._joined("visits"))

    @property
    def statuses(self) -> Mapping[str, str]:
        return dict(self._joined("statuses"))

    @property
    def renamed(self) -> Mapping[str, str]:
        return {old: on_day(name, parted(old)[1] or 0) for old, name in self._joined("renamed")}

    def is_absent(self, shift: str, minute: float) -> bool:
        person, day = parted(shift)
        return day is not None and day < len(self.days) and self.days[day].is_absent(person, minute)

    def _joined(self, name: str) -> Iterator[tuple[str, Any]]:
        for number, day in enumerate(self.days):
            yield from ((on_day(key, number), value) for key, value in getattr(day, name).items())


AnyRecord = DayRecord | WeekRecord


def record_of(instance: Instance, plan: Plan | None = None) -> AnyRecord:
    return (WeekRecord if instance.week else DayRecord).of(instance, plan)


def _by_day(plan: Plan, count: int, later: int = 0) -> list[Plan]:
    """`later` is for a roster that was read against a week which begins that many days after its own."""
    for route in plan.routes:
        if (day := parted(route.worker)[1]) is None:
            raise InputError(f"the plan's route of {route.worker!r} has no day, but the instance is a week")
        if day >= count and not later and route.stops:
            raise InputError(f"the plan has a route on day {day + 1}, but the week has only {count} days")
    return [plan_on(plan, (number - later) % 7) for number in range(count)]
