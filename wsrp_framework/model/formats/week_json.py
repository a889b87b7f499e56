"""The `wsrp-week-1` format. It is read as days and then joined, and written from its days with what they share."""

import dataclasses
import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from wsrp_framework.base.errors import InputError, unknown
from wsrp_framework.model.formats import expect as parse
from wsrp_framework.model.formats import instance_json as day_json
from wsrp_framework.model.formats.instance_json import instance_from_json, instance_to_json, object_of, stated
from wsrp_framework.model.instance import Cancellation, Instance, Visit, Worker
from wsrp_framework.model.term import HARD
from wsrp_framework.model.validation.faults import validate
from wsrp_framework.model.validation.week_faults import check_week_size
from wsrp_framework.model.week import MOST_DAYS, WEEK_LIMITS, WEEK_TERMS, Client, Person, Series, Week
from wsrp_framework.model.weeks.days import day_of, week_of

FORMAT = "wsrp-week-1"

Object = dict[str, Any]

_PERSON: dict[str, parse.Parser[Any]] = {
    "id": parse.text,
    "max_days": parse.whole,
    **dict.fromkeys(("max_minutes", "min_minutes", "min_rest", "last_end"), parse.number),
}
_SERIES: dict[str, parse.Parser[Any]] = {
    "id": parse.text,
    **dict.fromkeys(("times", "min_days_apart"), parse.whole),
    "patterns": parse.list_of(parse.list_of(parse.whole)),
    "max_spread": parse.number,
}
_CLIENT: dict[str, parse.Parser[Any]] = {
    "id": parse.text,
    "max_workers": parse.whole,
    "known_workers": parse.list_of(parse.text),
}
_TIMES = ("earliest", "latest", "windows", "preferred_start")  # A change of time replaces them all.


def week_from_json(document: Any, default_name: str = "unnamed") -> tuple[Instance, Instance]:
    """The week, and a day that has each worker and visit once, where the file has them, to place its doubts."""
    parse.check_format(document, FORMAT)
    count = parse.whole(MOST_DAYS if document.get("days") is None else document["days"], "days")
    if not 1 <= count <= MOST_DAYS:
        raise InputError(f"days: is {count} but must be from 1 to {MOST_DAYS}; plan a longer period a week at a time")
    workers, visits, links, cancelled = (
        parse.list_of(parse.mapping)(document.get(name) or [], name)
        for name in ("workers", "visits", "links", "cancelled")
    )
    weights = {"availability": HARD} | _given(parse.mapping(document.get("weights") or {}, "weights"))
    own = {
        name: day_json.weight_from_json(weights.pop(name), f"weights.{name}") for name in WEEK_TERMS if name in weights
    }
    usual: Object = _without(document, "days", "clients", "cancelled") | {"format": day_json.FORMAT, "weights": weights}
    for name, rows, weekly in (
        ("workers", workers, (*_PERSON.keys() - {"id"}, "shifts")),
        ("visits", visits, (*_SERIES.keys() - {"id"}, "days", "changes")),
        ("links", links, ("days",)),
    ):
        usual |= {name: [_without(row, *weekly) for row in rows]} if document.get(name) is not None else {}
    sample = instance_from_json(usual, default_name)
    # Pins and links may contradict each other on no one day, so only the week is judged by those.
    validate(replace(sample, links=()))
    rules = Week(
        days=count,
        people=tuple(_part(Person, _PERSON, row, f"workers[{n}]") for n, row in enumerate(workers)),
        series=tuple(_part(Series, _SERIES, row, f"visits[{n}]") for n, row in enumerate(visits)),
        clients=parse.list_of(object_of(Client, _CLIENT, "id"))(document.get("clients") or [], "clients"),
    )
    staff = [_shifts(row, usual["workers"][n], sample.workers[n], count, n) for n, row in enumerate(workers)]
    calls = [_occurrences(row, usual["visits"][n], sample.visits[n], rules, n) for n, row in enumerate(visits)]
    check_week_size(sum(map(len, calls)), sum(map(len, staff)))
    by_id = {visit.id: own for visit, own in zip(sample.visits, calls, strict=True)}
    gone = [_cancellation(row, by_id, count, f"cancelled[{n}]") for n, row in enumerate(cancelled)]
    linked = [_linked_days(row, by_id, count, f"links[{n}]") for n, row in enumerate(links)]
    days = [
        replace(
            sample,
            workers=tuple(
                own.get(day) or replace(one, available=()) for one, own in zip(sample.workers, staff, strict=True)
            ),
            visits=tuple(own[day] for own in calls if day in own),
            links=tuple(link for link, own in zip(sample.links, linked, strict=True) if day in own),
            cancelled=tuple(one for number, one in gone if number == day),
        )
        for day in range(count)
    ]
    rules = replace(rules, idle_links=tuple(row for row, own in zip(links, linked, strict=True) if not own))
    # Overtime and breaks are hard if any shift has them, which the sample cannot know.
    week = week_of(replace(sample, weights=sample.weights.updated(own)), days, rules)
    return week, sample


def _given(row: Object) -> Object:
    return {name: value for name, value in row.items() if value is not None}


def _without(row: Mapping[str, Any], *names: str) -> Object:
    return {name: value for name, value in row.items() if name not in names}


def _part(kind: type, parsers: dict[str, parse.Parser[Any]], row: Object, where: str) -> Any:
    return object_of(kind, parsers, "id")({name: row[name] for name in parsers if name in row}, where)


def _day(value: Any, count: int, where: str) -> int:
    if not 0 <= (day := parse.whole(value, where)) < count:
        raise InputError(f"{where}: is {day}, but the days are numbered from 0 to {count - 1}")
    return day


def _days(value: Any, count: int, where: str) -> list[int]:
    days = parse.list_of(lambda item, where: _day(item, count, where))(value, where)
    if len(set(days)) < len(days):
        raise InputError(f"{where}: has day {Counter(days).most_common(1)[0][0]} twice; give each day once")
    return sorted(days)


def _by_day(value: Any, count: int, where: str) -> Iterator[tuple[int, Object, str]]:
    """The other fields of each row in a list of shifts or changes, and where it stands."""
    rows = parse.list_of(parse.mapping)(value, where)
    for position, row in enumerate(rows):
        if row.get("day") is None or "id" in row:
            raise InputError(f"{where}[{position}]: must have the field 'day', and no 'id'")
        yield _day(row["day"], count, f"{where}[{position}].day"), _given(_without(row, "day")), f"{where}[{position}]"
    _days([row["day"] for row in rows], count, where)


def _shifts(row: Object, usual: Object, worker: Worker, count: int, position: int) -> dict[int, Worker]:
    if row.get("shifts") is None:
        return dict.fromkeys(range(count), worker)
    shifts = {}
    for day, own, where in _by_day(row["shifts"], count, f"workers[{position}].shifts"):
        if "min_minutes" in own:
            raise InputError(f"{where}: min_minutes is for the whole week; give it to the worker")
        shifts[day] = day_json.WHOLE_WORKER(usual | own, where)
    return shifts


def _occurrences(row: Object, usual: Object, visit: Visit, rules: Week, position: int) -> dict[int, Visit]:
    series, where = rules.series[position], f"visits[{position}]"
    days = list(range(rules.days)) if row.get("days") is None else _days(row["days"], rules.days, f"{where}.days")
    if row.get("patterns") is not None:
        if others := [name for name in ("days", "times", "min_days_apart") if row.get(name) is not None]:
            raise InputError(f"{where} (id {visit.id!r}): patterns stands in place of {others[0]}; give only one")
        days = sorted({day for one in row["patterns"] for day in _days(one, rules.days, f"{where}.patterns")})
    if not days:
        raise InputError(f"{where} (id {visit.id!r}): has no day to be made on; give one, or remove the visit")
    found = dict.fromkeys(days, visit)
    for day, own, place in _by_day(row.get("changes") or [], rules.days, f"{where}.changes"):
        if day not in found and series.is_chosen:
            raise InputError(
                f"{place}: day {day} is not one that {visit.id!r} may be made on; make it a visit of its own"
            )
        is_moved = "earliest" in own or "windows" in own
        found[day] = day_json.WHOLE_VISIT(_without(usual, *_TIMES * is_moved) | own, place)
    return found


def _cancellation(
    row: Object, visits: Mapping[str, dict[int, Visit]], count: int, where: str
) -> tuple[int, Cancellation]:
    """It also takes the visit out of its series."""
    day, one = _day(row.get("day"), count, f"{where}.day"), day_json.CANCELLATION(_without(row, "day"), where)
    if visit := visits.get(one.id, {}).pop(day, None):
        return day, replace(one, client=one.client or visit.client, visit=one.visit or visit)
    if one.id not in visits and not (one.visit or one.client):
        raise InputError(f"{where}: {unknown('visit', one.id, visits)}")
    return day, one


def _linked_days(row: Object, visits: Mapping[str, dict[int, Visit]], count: int, where: str) -> set[int]:
    for end in ("first", "second"):
        if row[end] not in visits:
            raise InputError(f"{where}.{end}: unknown visit {row[end]!r}; use the id of one of the visits")
    days = range(count) if row.get("days") is None else _days(row["days"], count, f"{where}.days")
    return visits[row["first"]].keys() & visits[row["second"]].keys() & set(days)


def week_to_json(week: Instance) -> Object:
    assert week.week is not None
    rules, days = week.week, [day_of(week, number) for number in range(week.week.days)]
    document = instance_to_json(replace(week, workers=(), visits=(), links=(), cancelled=(), week=None))
    document["weights"] = {
        name: day_json.plain(w) for name, w in week.weights.stated().items() if name not in WEEK_LIMITS
    }
    workers, visits = [], []
    for person, shifts in zip(rules.people, week.shifts, strict=True):
        own = {shift.day: days[shift.day].worker_by_id[person.id] for shift in (week.workers[n] for n in shifts)}
        usual, differences = _folded(own, apart=("max_minutes",))
        workers.append(usual | stated(person) | {"shifts": [{"day": day} | each for day, each in differences.items()]})
    for series in rules.series:
        made = {day: one.visit_by_id[series.id] for day, one in enumerate(days) if series.id in one.visit_by_id}
        if made:
            usual, differences = _folded(made, together=_TIMES)
            changes = [{"day": day} | each for day, each in differences.items() if each]
            shown = {} if series.patterns else {"days": list(made)}
            visits.append(usual | shown | stated(series) | ({"changes": changes} if changes else {}))
    cancelled: list[Object] = [{"day": n} | stated(one) for n, day in enumerate(days) for one in day.cancelled]
    cancelled += _gaps(week, {(row["id"], row["day"]) for row in cancelled})
    return (
        document
        | {"format": FORMAT, "days": rules.days, "clients": list(map(stated, rules.clients))}
        | {"workers": workers, "visits": visits, "links": list(_links(week, days))}
        | ({"cancelled": cancelled} if cancelled else {})
    )


def _folded(
    items: Mapping[int, Any], apart: Sequence[str] = (), together: Sequence[str] = ()
) -> tuple[Object, dict[int, Object]]:
    """The fields that most days share, and each day's others. Null cannot be written, so then nothing is shared."""
    written = {name for item in items.values() for name in stated(item)}
    names = [field.name for field in dataclasses.fields(next(iter(items.values()))) if field.name in written]
    rows = {day: {name: day_json.plain(getattr(item, name)) for name in names} for day, item in items.items()}
    usual: Object = {}
    for unit in (together, *([name] for name in names if name not in (*together, *apart))):
        values = [{name: row[name] for name in unit if name in written} for row in rows.values()]
        if len(unit) > 1 or all(None not in value.values() for value in values):
            usual |= json.loads(Counter(map(json.dumps, values)).most_common(1)[0][0])
    differences = {}
    for day, row in rows.items():
        changed = {name for name in written if row[name] != usual.get(name)}
        changed |= written.intersection(together) if changed.intersection(together) else set()
        differences[day] = _given({name: row[name] for name in names if name in changed})
    return _given({name: usual[name] for name in names if name in usual}), differences


def _gaps(week: Instance, cancelled: set[tuple[str, int]]) -> Iterator[Object]:
    """The days of a pattern on which the week has no such visit, for no reason that it knows."""
    for series in week.week.series if week.week else ():
        made = {visit.day for visit in week.occurrences.get(series.id, ())}
        for day in sorted({day for pattern in series.patterns if made for day in pattern} - made):
            if (series.id, day) not in cancelled:
                yield {"day": day, "id": series.id, "is_client_away": True}


def _links(week: Instance, days: Sequence[Instance]) -> Iterator[Object]:
    found: dict[Any, list[int]] = {}
    for number, day in enumerate(days):
        for link in dict.fromkeys(day.links):
            found.setdefault(link, []).append(number)
    for link, own in found.items():
        shared = [n for n, day in enumerate(days) if link.first in day.visit_by_id and link.second in day.visit_by_id]
        yield stated(link) | ({} if own == shared else {"days": own})
    idle = week.week.idle_links if week.week else ()
    yield from (dict(row) for row in idle if {row["first"], row["second"]} <= week.occurrences.keys())
