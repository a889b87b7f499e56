"""A week's file and its record, put together a day at a time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from wsrp_framework.base.reuse import reusable
from wsrp_framework.base.wording import condensed
from wsrp_framework.model.changes import Change
from wsrp_framework.model.instance import TOLERANCE, Assumption, Instance, Visit
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.week import on_day
from wsrp_framework.model.weeks.choices import choices, not_due
from wsrp_framework.model.weeks.days import day_of, days_of, plan_on, week_of
from wsrp_framework.model.weeks.words import day_name
from wsrp_framework.replanning.absences import with_absences
from wsrp_framework.replanning.facts import Facts, facts_of
from wsrp_framework.replanning.progress import Attendance
from wsrp_framework.replanning.record import DayRecord, RulesInForce
from wsrp_framework.replanning.weeks.course import closing
from wsrp_framework.replanning.weeks.habits import learnt
from wsrp_framework.replanning.weeks.moments import Moment
from wsrp_framework.replanning.weeks.record import WeekRecord


@dataclass(frozen=True)
class WeekFacts:
    """It has what a day's `Facts` have, by the week's ids."""

    day: Instance  # The week.
    record: WeekRecord
    days: Sequence[Facts]

    @property
    def started(self) -> Mapping[str, Attendance]:
        return {on_day(name, n): one for n, facts in enumerate(self.days) for name, one in facts.started.items()}

    def after(self, solved: Instance, plan: Plan) -> WeekRecord:
        days = tuple(
            replace(facts.after(day, own), rules=RulesInForce()) for facts, day, own in self._each(solved, plan)
        )
        record = replace(self.record, date=self.day.date or self.record.date, days=days, notes=(), overruled=())
        return replace(record, habits=learnt(record, self.day))

    def changes(self, solved: Instance, plan: Plan) -> tuple[Change, ...]:
        days = enumerate(self._each(solved, plan))
        found = (one.on_day(number) for number, (facts, day, own) in days for one in facts.changes(day, own))
        # A series that is short of days has missed no day in particular, unless somebody had it.
        open_days = {visit.id for choice in choices(solved) for visit in choice.visits}
        return tuple(one for one in found if one.workers_before or one.workers_after or one.visit not in open_days)

    def _each(self, solved: Instance, plan: Plan) -> Iterator[tuple[Facts, Instance, Plan]]:
        spare = not_due(solved, plan.teams())
        return ((facts, *day_as_planned(solved, plan, number, spare)) for number, facts in enumerate(self.days))


def day_as_planned(week: Instance, plan: Plan, number: int, spare: set[str]) -> tuple[Instance, Plan]:
    """Less the `spare` visits, and any stop that is not to be made that day."""
    day, routes = day_of(week, number, spare), plan_on(plan, number).stops()
    return day, Plan.of({one: [stop for stop in routes[one] if stop.visit in day.visit_by_id] for one in routes})


def week_facts(week: Instance, record: WeekRecord) -> WeekFacts:
    stated = days_of(week)
    chosen = frozenset(series.id for series in (week.week.series if week.week else ()) if series.is_chosen)
    is_known = any(day.visits for day in record.days)  # Or else no run has planned it.
    days = [
        facts_of(_as_it_was(day, own, chosen) if is_known else day, replace(own, rules=record.rules))
        for day, own in zip(stated, record.days, strict=True)
    ]
    notes = [*record.notes, *(note for n, facts in enumerate(days) for note in headed(week, n, facts.day.notes))]
    week = rejoined(replace(week, notes=(*week.notes, *condensed(notes))), stated, [facts.day for facts in days])
    return WeekFacts(week, replace(record, days=tuple(facts.record for facts in days)), days)


@reusable()
def _as_it_was(day: Instance, record: DayRecord, chosen: frozenset[str]) -> Instance:
    """A series that is changed or begun in mid-week must not rewrite a day that is over."""
    if record.now is None or record.now < closing(day):
        return day

    def frozen(visit: Visit) -> Visit:
        if (known := record.visits.get(visit.id)) is None:
            return visit
        location = visit.location if known.location is None else known.location
        return replace(visit, duration=known.duration, location=location)

    had = {*record.visits, *record.plan.teams(), *record.cancelled, *record.statuses, *chosen}
    return without(replace(day, visits=tuple(map(frozen, day.visits))), day.visit_by_id.keys() - had)


def without(instance: Instance, visits: set[str]) -> Instance:
    workers = (replace(one, heading_to=None) if one.heading_to in visits else one for one in instance.workers)
    return replace(
        instance,
        workers=tuple(workers),
        visits=tuple(visit for visit in instance.visits if visit.id not in visits),
        links=tuple(link for link in instance.links if visits.isdisjoint((link.first, link.second))),
    )


def headed(week: Instance, number: int, notes: Sequence[str]) -> Iterator[str]:
    return (type(note)(f"{day_name(week, number)}: {note}") for note in notes)


def rejoined(week: Instance, before: Sequence[Instance], after: Sequence[Instance]) -> Instance:
    """A week whose days have not changed stays the very same, and so keeps its fingerprint."""
    pairs = zip(before, after, strict=True)
    is_same = all((old.workers, old.visits) == (new.workers, new.visits) for old, new in pairs)
    return week if is_same else week_of(week, after)


def week_with_absences(facts: WeekFacts) -> Instance:
    """Nobody is owed the contracted minutes of the shifts that they miss."""
    week, before = facts.day, [one.day for one in facts.days]
    if not facts.record.absences:
        return week
    assert week.week is not None
    after = [with_absences(one.day, one.record) for one in facts.days]
    people = list(week.week.people)
    for number, person in enumerate(people):
        shifts = [after[week.workers[shift].day].worker_by_id.get(person.id) for shift in week.shifts[number]]
        kept = sum(shift is not None and shift.max_minutes != 0 for shift in shifts)
        people[number] = replace(person, min_minutes=person.min_minutes * kept / len(shifts))
    told = list(_absences(week, facts.record))
    notes = [Assumption(f"Absent: {'; '.join(told)}.")] if told else []
    week = replace(week, week=replace(week.week, people=tuple(people)), notes=(*week.notes, *notes))
    return rejoined(week, before, after)


def _absences(week: Instance, record: WeekRecord) -> Iterator[str]:
    """Those that are not over, each as one span however many days it touches."""
    spans: dict[str, list[tuple[Moment, Moment]]] = {}
    for number, day in enumerate(record.days):
        for name, since, until in day.absences:
            own, begins = spans.setdefault(name, []), Moment(number, since)
            ends = Moment(number + 1) if until is None else Moment(number, until)
            if own and begins.on(week, 0) <= max(own[-1][1].on(week, 0), own[-1][0].on(week, 0)) + TOLERANCE:
                begins = own.pop()[0]
            own.append((begins, ends))
    for name in (name for name in week.people if name in spans):
        for begins, ends in spans[name]:
            back = ends if ends.day < len(record.days) else record.returns.get(name)
            if back is None or record.now is None or back.on(week, 0) > record.now:
                yield f"{name} from {begins.told(week)}, " + (
                    f"back {back.told(week)}" if back else "for the rest of the week"
                )
