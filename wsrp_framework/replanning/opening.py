"""From a run's start and its options to the day's record."""

from dataclasses import replace

from wsrp_framework.base.errors import ConfigError, InputError
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan, Stop
from wsrp_framework.replanning import events
from wsrp_framework.replanning.moments import advanced
from wsrp_framework.replanning.record import DayRecord, recognised
from wsrp_framework.settings.schema import Settings

_GIVE_THE_TIME = "so the day is under way; give the time, as in now=11:00"

Start = DayRecord | Plan | None


def refuse_doubts(day: Instance, start: Start, settings: Settings) -> None:
    """A replan with no time, of a day that may or may not have a past."""
    record = DayRecord.of(day, start) if isinstance(start, Plan) else start
    if record is None or settings.now is not None or not record.is_of(day):
        return
    if record.now is not None and None in (record.date, day.date) and record.name != day.name:
        raise ConfigError(
            f"the start's record is of {record.name!r}, which was under way, and no dates tell whether {day.name!r} is "
            "the same day. If it is, give now=. If not, start from a copy of the plan that is not beside its record"
        )
    # A bare plan may only warm up a search of a day that is long over, with every visit marked.
    if record.now is None and (record.visits or settings.absent):
        planned = record.plan.teams()
        for visit in day.visits:
            if visit.status == "made" and visit.id in planned and record.statuses.get(visit.id) != "made":
                raise ConfigError(f"{visit.id!r} is marked as made, {_GIVE_THE_TIME}")


def opened(day: Instance, start: Start) -> tuple[DayRecord, Plan | None]:
    """This day's record, and the plan of another date if that is all that there is to start from."""
    if start is None:
        return DayRecord.of(day), None
    record = start if isinstance(start, DayRecord) else DayRecord.following(day, start)
    if record.is_of(day):
        return record, None
    note = f"The start plan is of {record.date}, so it is only a starting point: its past, pins and rules do not count."
    plan = recognised(replace(record, now=None), day).plan
    unpinned = {worker: [Stop(stop.visit, stop.start) for stop in stops] for worker, stops in plan.stops().items()}
    return replace(DayRecord.of(day), notes=(note,)), Plan.of(unpinned)


def told(record: DayRecord, day: Instance, settings: Settings) -> DayRecord:
    """With what the run's options say has happened."""
    record = recognised(replace(record, now=advanced(record.now, day, settings.now)), day)
    if both := set(settings.absent) & set(settings.back) or set(settings.made) & set(settings.missed):
        raise ConfigError(f"{min(both)!r} is named in two options that contradict each other; keep one")
    if record.now is None and (reported := [*settings.made, *settings.missed]):
        raise ConfigError(f"{reported[0]!r} is reported as made or missed, {_GIVE_THE_TIME}")
    options = {
        "absent": events.Absent,
        "back": events.Back,
        "made": events.Made,
        "missed": events.Missed,
        "unpin": events.Unpinned,
    }
    for option, event in options.items():
        for name in getattr(settings, option):
            try:
                record = event(name).applied(record, day, is_now=True)
            except InputError as error:
                raise ConfigError(f"{option}: {error}") from error
    return replace(record, moved={visit: timed for visit, timed in record.moved.items() if visit not in settings.pin})
