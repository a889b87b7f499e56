"""From a run's start and its options to the record of its day or week."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from wsrp_framework.base.errors import ConfigError, InputError
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan, Stop
from wsrp_framework.model.week import MOST_DAYS
from wsrp_framework.model.weeks.words import in_words
from wsrp_framework.replanning import events
from wsrp_framework.replanning.moments import advanced
from wsrp_framework.replanning.record import DayRecord, recognised
from wsrp_framework.replanning.weeks.following import followed
from wsrp_framework.replanning.weeks.habits import Usual, usual
from wsrp_framework.replanning.weeks.record import AnyRecord, WeekRecord, record_of
from wsrp_framework.settings.schema import NEXT, Settings

Start = AnyRecord | Plan | None


def refuse_another_kind(instance: Instance, start: Start) -> None:
    is_week = isinstance(start, WeekRecord) or (isinstance(start, Plan) and start.is_week)
    if instance.week is None and is_week:
        raise InputError(f"the plan is a week's, but {instance.name!r} is one day")
    if instance.week is not None and isinstance(start, DayRecord):
        raise InputError(f"the plan is of one day, but {instance.name!r} is a week")


def refuse_doubts(day: Instance, start: Start, settings: Settings) -> None:
    """A replan with no time, of a day that may or may not have a past."""
    refuse_another_kind(day, start)
    record = record_of(day, start) if isinstance(start, Plan) else start
    if record is None or settings.now is not None or settings.week == NEXT or not record.is_of(day):
        return
    if record.now is not None and None in (record.date, day.date) and record.name != day.name:
        other = "add week=next" if day.week else "start from a copy of the plan that is not beside its record"
        raise ConfigError(
            f"the start's record is of {record.name!r}, which was under way, and no dates tell whether {day.name!r} is "
            f"the same {'week' if day.week else 'day'}. If it is, give now=. If not, {other}"
        )
    # A bare plan may only warm up a search of a day that is long over, with every visit marked.
    if record.now is None and (record.visits or settings.absent):
        planned, statuses = record.plan.teams(), record.statuses
        for visit in day.visits:
            if visit.status == "made" and visit.id in planned and statuses.get(visit.id) != "made":
                raise ConfigError(in_words(day, f"{visit.id!r} is marked as made, {_give_the_time(day)}"))


def _give_the_time(day: Instance) -> str:
    kind, example = ("week", '"now=Wed 11:00"') if day.week else ("day", "now=11:00")
    return f"so the {kind} is under way; give the time, as in {example}"


def opened(day: Instance, start: Start) -> tuple[DayRecord, Usual | None]:
    """This day's record, and the plan of another date if that is all that there is to start from."""
    assert not isinstance(start, WeekRecord)
    if start is None:
        return DayRecord.of(day), None
    record = start if isinstance(start, DayRecord) else DayRecord.following(day, start)
    if record.is_of(day):
        return record, None
    note = f"The start plan is of {record.date}, so it is only a starting point: its past, pins and rules do not count."
    plan = recognised(replace(record, now=None), day).plan
    unpinned = {worker: [Stop(stop.visit, stop.start) for stop in stops] for worker, stops in plan.stops().items()}
    return replace(DayRecord.of(day), notes=(note,)), Usual.of(day, Plan.of(unpinned))


def opened_week(week: Instance, start: Start, settings: Settings) -> tuple[WeekRecord, Usual | None]:
    """This week's record, and the habits of another week if it starts from one."""
    assert not isinstance(start, DayRecord)
    record = WeekRecord.following(week, start) if isinstance(start, Plan) else start or WeekRecord.of(week)
    later = record.days_until(week) or (MOST_DAYS if start is not None and settings.week == NEXT else 0)
    if later:
        record = followed(record, week, later)
    is_moved = record.is_moved or settings.week is not None
    return replace(record, is_moved=is_moved), usual(week, record.habits) if later else None


def told(record: DayRecord, day: Instance, settings: Settings) -> DayRecord:
    """With what the run's options say has happened."""
    record = recognised(replace(record, now=advanced(record.now, day, settings.now)), day)
    _check_options(record.now, day, settings)
    options = {
        "absent": events.Absent,
        "back": events.Back,
        "made": events.Made,
        "missed": events.Missed,
        "unpin": events.Unpinned,
    }
    for option, event in options.items():
        for name in getattr(settings, option):
            with _naming(option):
                record = event(name).applied(record, day, is_now=True)
    return replace(record, moved={visit: timed for visit, timed in record.moved.items() if visit not in settings.pin})


def told_week(record: WeekRecord, week: Instance, settings: Settings) -> WeekRecord:
    course = record.course(week)
    course.advance(settings.now)
    _check_options(course.now, week, settings)
    for option in ("absent", "back", "made", "missed", "unpin", "pin"):
        with _naming(option):
            course.tell(option, getattr(settings, option))
    return record.after(course, week)


def _check_options(now: float | None, day: Instance, settings: Settings) -> None:
    if both := set(settings.absent) & set(settings.back) or set(settings.made) & set(settings.missed):
        raise ConfigError(f"{min(both)!r} is named in two options that contradict each other; keep one")
    if now is None and (reported := [*settings.made, *settings.missed]):
        raise ConfigError(f"{reported[0]!r} is reported as made or missed, {_give_the_time(day)}")


@contextmanager
def _naming(option: str) -> Iterator[None]:
    try:
        yield
    except (InputError, ConfigError) as error:
        raise ConfigError(f"{option}: {error}") from error
