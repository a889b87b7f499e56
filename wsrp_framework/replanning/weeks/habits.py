"""Who usually makes each visit, and when. Cover for sickness or leave is not meant to last, so it is not learnt."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from wsrp_framework.model.instance import Instance, Visit
from wsrp_framework.model.plan import Plan, Stop
from wsrp_framework.model.wall_clock import real_minutes, wall_minutes
from wsrp_framework.model.week import on_day, parted
from wsrp_framework.model.weeks.choices import choices, not_due
from wsrp_framework.replanning.handouts import digest
from wsrp_framework.replanning.weeks.record import Habit, WeekRecord

_ANOTHER_DAY = "another day"  # As a visit's previous worker, it makes a change of day cost what one of worker does.


class Usual(NamedTuple):
    """What a run is to stay near."""

    plan: Plan
    teams: Mapping[str, tuple[str, ...]]
    starts: Mapping[str, float]

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> "Usual":
        teams = {visit: tuple(team) for visit, team in plan.teams().items()}
        return cls(plan, teams | _other_days(instance, plan), plan.starts())


def _other_days(week: Instance, plan: Plan) -> dict[str, tuple[str, ...]]:
    """Of the series that have all their days in this plan."""
    found, made = dict[str, tuple[str, ...]](), plan.teams()
    for choice in choices(week):
        if sum(visit.id in made for visit in choice.visits) >= choice.due:
            found |= {one.id: (on_day(_ANOTHER_DAY, one.day),) for one in choice.visits if one.id not in made}
    return found


def learnt(record: WeekRecord, week: Instance) -> dict[str, Habit]:
    """The record's habits, with what its plan adds to them."""
    teams, is_disturbed = record.plan.teams(), record.now is not None or bool(record.absences)
    spare = set() if is_disturbed else not_due(week, teams)
    habits = {name: habit for name, habit in record.habits.items() if name not in spare}
    settled = {parted(name)[0] for name in habits} & {choice.series.id for choice in choices(week)}
    for visit in (visit for visit in week.visits if visit.id in teams):
        team, old = teams[visit.id], habits.get(visit.id)
        start = wall_minutes(week, min(team.values()), visit.day)
        new = Habit(tuple(sorted(parted(shift)[0] for shift in team)), start, _times(week, visit))
        if old is None:
            if not (is_disturbed and visit.series in settled):
                habits[visit.id] = new
        elif is_disturbed or any(_is_off(week, name, visit.day) for name in old.workers):
            habits[visit.id] = old._replace(age=0) if old.workers == new.workers else old
        else:
            habits[visit.id] = new
    return habits


def _is_off(week: Instance, person: str, day: int) -> bool:
    shift = week.worker_by_id.get(on_day(person, day))
    return shift.is_off if shift else person in week.people


def _times(week: Instance, visit: Visit) -> str:
    times = visit.earliest, visit.latest, visit.preferred_start
    return digest([time if time is None else wall_minutes(week, time, visit.day) for time in times])


def usual(week: Instance, habits: Mapping[str, Habit]) -> Usual:
    """A day that is new to a series takes after its other days."""
    by_series, stops = dict[str, list[Habit]](), dict[str, list[Stop]]()
    for name, habit in habits.items():
        by_series.setdefault(parted(name)[0], []).append(habit)
    teams, starts = {}, {}
    for visit in week.visits:
        own = habits.get(visit.id)
        alike, times = [own] if own else by_series.get(str(visit.series), []), _times(week, visit)
        if not alike:
            continue
        teams[visit.id] = tuple(dict.fromkeys(on_day(name, visit.day) for habit in alike for name in habit.workers))
        if known := Counter(habit.start for habit in alike if habit.times in ("", times)):
            start = real_minutes(week, known.most_common(1)[0][0], visit.day)
            starts[visit.id] = min(max(start, visit.earliest), visit.latest + week.most_late(visit))
        for shift in teams[visit.id] if own else ():
            stops.setdefault(shift, []).append(Stop(visit.id, starts.get(visit.id, visit.earliest)))
    plan = Plan.of({shift: sorted(own, key=lambda stop: stop.start) for shift, own in stops.items()})
    return Usual(plan, teams | _other_days(week, plan), starts)
