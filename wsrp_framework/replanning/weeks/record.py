"""A week's record is its days' records, with what holds for them all."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.weeks.days import day_of, plan_on, week_plan
from wsrp_framework.replanning.handouts import Handout, day_id, digest, reissued_week
from wsrp_framework.replanning.record import DayRecord, RulesInForce


@dataclass(frozen=True, kw_only=True, repr=False)
class WeekRecord:
    """Like a day's, it never changes: each step gives a new one."""

    id: str
    name: str = ""
    date: str | None = None  # Of the first day.
    now: float | None = None  # From the first midnight.
    days: tuple[DayRecord, ...] = ()
    rules: RulesInForce = field(default_factory=RulesInForce)
    handouts: Mapping[str, Handout] = field(default_factory=dict)  # Each person's one sheet. Bookings are the days'.

    @classmethod
    def of(cls, week: Instance, plan: Plan | None = None) -> "WeekRecord":
        """For a week of which nothing is known yet, but perhaps a plan."""
        own = day_id(week)
        days = (
            replace(DayRecord.of(day, plan_on(plan or Plan(), number)), id=digest([own, number], 24))
            for number, day in enumerate(days_of(week))
        )
        return cls(id=own, name=week.name, date=week.date, days=tuple(days))

    @property
    def plan(self) -> Plan:
        return week_plan({number: day.plan for number, day in enumerate(self.days)})

    def published(self, week: Instance, workers: Iterable[str] | None = None) -> "WeekRecord":
        """The record once everyone, or each of these people, has been handed their part of its plan."""
        chosen = None if workers is None else [workers] if isinstance(workers, str) else list(workers)
        days = tuple(record.published(day, chosen) for record, day in zip(self.days, days_of(week), strict=True))
        return replace(self, days=days, handouts=reissued_week(self.handouts, [day.handouts for day in days]))


def days_of(week: Instance) -> list[Instance]:
    return [day_of(week, number) for number in range(len(week.midnights))]
