"""The `wsrp-record-1` format, and `wsrp-week-record-1`, which holds one of those for each day."""

import datetime as dt
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from typing import Any

from wsrp_framework.base.files import storable
from wsrp_framework.base.reuse import reusable
from wsrp_framework.model.formats import expect as parse
from wsrp_framework.model.formats.instance_json import location_from_json, terms_from_json, weight_from_json
from wsrp_framework.model.formats.plan_json import plan_from_json, plan_to_json
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.validation.values import LARGEST
from wsrp_framework.model.week import MOST_DAYS
from wsrp_framework.replanning.handouts import Booking, Handout
from wsrp_framework.replanning.record import Absence, DayRecord, Delay, Departure, KnownVisit, RulesInForce
from wsrp_framework.replanning.weeks.moments import Moment
from wsrp_framework.replanning.weeks.record import AnyRecord, Habit, WeekRecord

FORMAT, WEEK_FORMAT = "wsrp-record-1", "wsrp-week-record-1"
_NOT_STORED = ("notes", "overruled")

Parser = parse.Parser[Any]


def _object(kind: Callable[..., Any], required: str, **parsers: Parser) -> Parser:
    return lambda value, where: kind(**parse.fields(value, where, parsers, required.split()))


def _ids(value: Any, where: str) -> frozenset[str]:
    return frozenset(parse.list_of(parse.text)(value, where))


def _minute(value: Any, where: str) -> float:
    if abs(minute := parse.number(value, where)) > LARGEST:
        raise parse.refuse(value, where, "a number of minutes")
    return minute


def _date(value: Any, where: str) -> str:
    with suppress(ValueError):
        return dt.date.fromisoformat(parse.text(value, where)).isoformat()
    raise parse.refuse(value, where, "a date such as 2026-03-09")


def _moment(value: Any, where: str) -> dt.datetime:
    with suppress(ValueError):
        if (moment := dt.datetime.fromisoformat(parse.text(value, where))).tzinfo is not None:
            return moment
    raise parse.refuse(value, where, "a time with its zone, such as 2026-03-09T11:00:00+00:00")


_BOOKINGS = parse.list_of(
    _object(
        Booking,
        "visit start duration",
        visit=parse.text,
        start=_minute,
        duration=_minute,
        client=parse.text,
        details=parse.text,
        partners=parse.list_of(parse.text),
    )
)
_RULES = _object(
    RulesInForce,
    "",
    weights=parse.mapping_of(weight_from_json),
    terms=terms_from_json,
    plugins=parse.mapping_of(parse.text),
    drops_terms=parse.flag,
    change_cost=parse.number,
    late_limit=_minute,
)
_RECORD: dict[str, Parser] = {
    **dict.fromkeys(("format", "id", "name", "places"), parse.text),
    **dict.fromkeys(("now", "planned_at"), _minute),
    **dict.fromkeys(("started", "made", "missed", "cancelled"), _ids),
    **dict.fromkeys(("renamed", "statuses"), parse.mapping_of(parse.text)),
    "date": _date,
    "is_replan": parse.flag,
    "plan": lambda value, _: plan_from_json(value),
    "absences": parse.list_of(_object(Absence, "worker", worker=parse.text, since=_minute, until=_minute)),
    "durations": parse.mapping_of(_minute),
    "delays": parse.mapping_of(_object(Delay, "visit until", visit=parse.text, until=_minute)),
    "moved": parse.mapping_of(parse.flag),
    "rules": _RULES,
    "handouts": parse.mapping_of(
        _object(
            Handout,
            "number issued",
            number=parse.whole,
            issued=_moment,
            bookings=_BOOKINGS,
            withdrawn=_BOOKINGS,
            details=parse.text,
        )
    ),
    "visits": parse.mapping_of(
        _object(KnownVisit, "duration", duration=_minute, client=parse.text, location=location_from_json, start=_minute)
    ),
    "departures": parse.mapping_of(_object(Departure, "time", time=_minute, position=location_from_json)),
    "breaks": parse.mapping_of(parse.list_of(parse.pair)),
}


def _day(document: Any, where: str) -> DayRecord:
    parse.check_format(document, FORMAT)
    found = parse.fields(document, where, _RECORD, ("id", "plan"))
    del found["format"]
    return DayRecord(**found)


_NAMES = parse.list_of(parse.text)
_WEEK: dict[str, Parser] = {
    **{name: _RECORD[name] for name in ("format", "id", "name", "date", "now", "rules", "handouts", "is_replan")},
    "days": parse.list_of(_day),
    "is_moved": parse.flag,
    "last_ends": parse.mapping_of(_minute),
    "known_workers": parse.mapping_of(_NAMES),
    "habits": parse.mapping_of(
        _object(Habit, "workers start", workers=_NAMES, start=_minute, times=parse.text, age=parse.whole)
    ),
    "returns": parse.mapping_of(_object(Moment, "day", day=parse.whole, minutes=_minute)),
}


def is_record(document: Any) -> bool:
    return isinstance(document, dict) and str(document.get("format")).startswith(("wsrp-record-", "wsrp-week-record-"))


def record_from_json(document: Any) -> AnyRecord:
    if not (is_record(document) and document["format"].startswith("wsrp-week-")):
        return _day(document, "")
    parse.check_format(document, WEEK_FORMAT)
    found = parse.fields(document, "", _WEEK, ("id", "days"))
    del found["format"]
    if not 1 <= len(found["days"]) <= MOST_DAYS:
        raise parse.refuse(len(found["days"]), "days", f"from 1 to {MOST_DAYS} records")
    return WeekRecord(**found)


@reusable()
def record_to_json(record: AnyRecord) -> dict[str, Any]:
    if isinstance(record, DayRecord):
        return {"format": FORMAT, **_plain(record)}
    document = {
        "format": WEEK_FORMAT,
        **_plain(replace(record, days=())),
        "days": list(map(record_to_json, record.days)),
    }
    return document | ({"last_ends": {}} if record.last_ends == {} else {})


def _plain(value: Any) -> Any:
    """Whatever is empty is left out."""
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Plan):
        return plan_to_json(value)
    if isinstance(value, dt.datetime):
        return value.isoformat()
    if is_dataclass(value) or hasattr(value, "_fields"):
        names = [item.name for item in fields(value)] if is_dataclass(value) else value._fields
        write = storable if isinstance(value, RulesInForce) else _plain  # A term's option may be anything.
        written = {name: write(getattr(value, name)) for name in names if name not in _NOT_STORED}
        return {name: item for name, item in written.items() if item or type(item) in (int, float)}
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, tuple | frozenset):
        return list(map(_plain, value if isinstance(value, tuple) else sorted(value)))
    return storable(value)  # Such as a NumPy number.
