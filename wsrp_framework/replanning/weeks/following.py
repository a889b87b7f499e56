"""The next week starts from this one: its habits, its rules, each person's last visit, and who knows whom."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from zoneinfo import ZoneInfo

from wsrp_framework.base.errors import InputError
from wsrp_framework.base.wording import some
from wsrp_framework.model.instance import Assumption, Instance
from wsrp_framework.model.week import MOST_DAYS, Client, on_day, parted
from wsrp_framework.model.weeks.words import in_words
from wsrp_framework.replanning.weeks.moments import Moment
from wsrp_framework.replanning.weeks.record import Habit, WeekRecord

_CHANGE_COST = 20.0  # About an hour's pay. Like the default weights, it suits pounds or euros.
_LEAST_SHARE = 50  # An unfilled slot is worth at least this many changes.
_OLDEST = 4  # Weeks. It keeps a four-weekly visit's habit, and lets the cover for longer leave become the usual.


def followed(last: WeekRecord, week: Instance, later: int) -> WeekRecord:
    """The first record of a week that begins this many days after the last one did."""
    habits = dict(_habits(last, later))
    known = {parted(name)[0] for name in habits}
    if habits and week.visits and known.isdisjoint([*week.occurrences, *week.days_off]):
        raise InputError(f"the start plan has none of the visits of {week.name!r}; is it for another round?")
    record = replace(WeekRecord.of(week), habits=habits)
    if later < 0:
        note = f"The start plan is of a later week, {last.date}, so it is only a starting point."
        return replace(record, notes=(*last.notes, note))
    ends, carers = dict[str, float](), {client: dict.fromkeys(names) for client, names in last.known_workers.items()}
    for person, client, end in _worked(last, week, later):
        ends[person] = max(end, ends.get(person, end))
        if client is not None:
            carers.setdefault(client, {})[person] = None
    rules = last.rules
    if rules.change_cost is None and week.weights.change is None:
        rules = replace(rules, change_cost=min(_CHANGE_COST, week.weights.unassigned / _LEAST_SHARE))
    record = replace(
        record,
        rules=rules,
        last_ends=ends,
        known_workers={client: tuple(names) for client, names in carers.items()},
        notes=(*last.notes, *_notes(last, week, later)),
    )
    course = record.course(week)
    for name, back in last.returns.items():
        if name in week.people and (back := Moment(back.day - later, back.minutes)).day >= (not back.minutes):
            course.absent_until(name, Moment(0), back)
    return record.after(course, week)


def _habits(last: WeekRecord, later: int) -> Iterator[tuple[str, Habit]]:
    """On the same weekdays. A plan that came with no record stands for them, and so does a move made since its run."""
    habits, is_calm = dict(last.habits), last.now is None and not last.absences
    moved = last.moved if is_calm else {}
    for name, team in last.plan.teams().items():
        if name in moved or not last.habits:
            people = tuple(sorted(parted(shift)[0] for shift in team))
            habits[name] = Habit(people, min(team.values()), habits[name].times if name in habits else "")
    for name, habit in habits.items():
        series, day = parted(name)
        if habit.age < _OLDEST:
            yield on_day(series, ((day or 0) - later) % MOST_DAYS), habit._replace(age=habit.age + 1)


def _worked(last: WeekRecord, week: Instance, later: int) -> Iterator[tuple[str, str | None, float]]:
    """Each slot's person, client and end, from the new week's first midnight. What is to come is taken as planned."""
    for number, day in enumerate(last.days[:later]):
        midnight = _minutes_before(week, later - number)
        for person, stop in ((route.worker, stop) for route in day.plan.routes for stop in route.stops):
            is_lost = stop.visit in day.cancelled or (
                stop.visit not in day.started and day.is_absent(person, stop.start)
            )
            known = day.visits.get(stop.visit) or next(iter(week.occurrences.get(stop.visit, ())), None)
            if not is_lost:
                duration = day.durations.get(stop.visit, known.duration if known else 0.0)
                yield person, known.client if known else None, stop.start + duration - midnight


def _minutes_before(week: Instance, days: int) -> float:
    """From that earlier day's minute 0 to the week's. The clocks may have changed between the two."""
    zone = ZoneInfo(week.timezone) if week.date and week.timezone else dt.UTC
    noon = dt.datetime.fromisoformat(week.date or "2001-01-01").replace(hour=12, tzinfo=zone)
    return (noon.timestamp() - (noon - dt.timedelta(days=days)).timestamp()) / 60


def _notes(last: WeekRecord, week: Instance, later: int) -> Iterator[str]:
    yield Assumption(
        f"This week follows {f'that of {last.date}' if last.date and last.date != week.date else 'the start plan'}. "
        "It keeps carers and times where it can, and counts each carer's rest from their last visit."
    )
    if later > MOST_DAYS:
        yield f"Nothing is known of the {later - len(last.days)} days in between, so no rest counts from them."
    away = {one.worker for one in last.days[-1].absences if one.until is None} - last.returns.keys()
    if away := away.intersection(week.people):
        yield f"Taken to be back from last week's absence: {', '.join(sorted(away))}. If not, name them in absent=."
    off = {on_day(name, (n - later) % MOST_DAYS) for n, day in enumerate(last.days) for name in day.statuses}
    if again := [in_words(week, one.id) for one in week.cancelled if one.id in off and not one.is_client_away]:
        yield f"Cancelled last week too: {some(again)}. If that was meant only once, take it out of the week's file."


def with_last_week(week: Instance, record: WeekRecord) -> Instance:
    """A `last_end` in the week's own file counts too, unless that file was written for another week."""
    if record.last_ends is None or week.week is None:
        return week
    people = []
    for person in week.week.people:
        ends = (record.last_ends.get(person.id), None if record.is_moved else person.last_end)
        people.append(replace(person, last_end=max((end for end in ends if end is not None), default=None)))
    clients, staff = {client.id: client for client in week.week.clients}, set(week.people)
    for name in dict.fromkeys(visit.client for visit in week.visits if visit.client in record.known_workers):
        client = clients.get(str(name)) or Client(id=str(name))
        known = [*(client.known_workers or ()), *(one for one in record.known_workers[client.id] if one in staff)]
        clients[client.id] = replace(client, known_workers=tuple(dict.fromkeys(known)))
    return replace(week, week=replace(week.week, people=tuple(people), clients=tuple(clients.values())))
