"""What the board adds to a day's file: new visits, changed shifts and ended series.

They are kept as data, by the wall clock, so that they still hold when a newer file is opened, or the next week.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from wsrp_framework import InputError, Instance, Series, Visit, day_of, week_of
from wsrp_framework.toolkit import Place, clock, real_minutes
from wsrp_plugins.planner.board.forms import Form
from wsrp_plugins.planner.board.history import Amendment
from wsrp_plugins.planner.spreadsheet.api import BadCell, times

_LARGEST_TEAM = 6


def new_visit(form: Form) -> Amendment:
    state, client, earliest = form.state, form.text("client").strip(), form.time("earliest")
    if not client or earliest is None:
        raise InputError("Give the client's name, and the earliest start.")
    latest = earliest if (given := form.time("latest")) is None else given
    if latest < earliest:
        raise InputError("The latest start is before the earliest. After midnight, write as in 25:00.")
    days = sorted({Form({"day": day}, state).day() for day in form.names("days")}) if state.day.week else [0]
    if not days or days[0] < state.today:
        raise InputError("Choose the days of the visit, from today on.")
    taken = {state.plain(name) for name in (*state.day.clients, *state.record.visits)}
    names = (f"{client} {clock(earliest)}{f' ({n})' * (n > 1)}" for n in count(1))
    found: dict[str, Any] = {
        "kind": "visit",
        "id": next(name for name in names if name not in taken),
        "client": client,
        "near": form.text("near"),
        "earliest": earliest,
        "latest": latest,
        "duration": form.number("length", 1, 1440),
        "workers": int(form.number("carers", 1, _LARGEST_TEAM, 1)),
        "skills": form.names("skills"),
        "extra": {name: text for name in ("address", "notes") if (text := form.text(name).strip())},
        "days": days,
        "times": int(form.number("times", 1, len(days), len(days))),
        "lasts": form.flag("onward"),
    }
    if form.text("position"):
        found["position"] = _position(form)
    elif _neighbour(found, state.day) is None:
        raise InputError("Say where the visit is: give its position, or choose a client who lives close by.")
    return found


def _position(form: Form) -> tuple[float, ...]:
    parts, metric = form.text("position").replace(",", " ").split(), form.state.day.travel.metric
    if len(parts) != 2 or metric == "matrix":
        raise InputError("Write the position as two numbers, such as 52.9548, -1.1581, or choose a client close by.")
    limits = {"latitude": 90.0, "longitude": 180.0} if metric == "haversine" else {"x": 1e6, "y": 1e6}
    pair = Form(dict(zip(limits, parts, strict=True)), form.state)
    return tuple(pair.number(name, -limit, limit) for name, limit in limits.items())


def new_shift(form: Form) -> Amendment:
    state, person, day, text = form.state, form.worker(), form.day(), form.text("hours").strip()
    if day < state.today:
        raise InputError("That day is over.")
    try:
        spans = () if text.casefold() in ("", "off") else times.spans(text)
    except BadCell as error:
        raise InputError(f"{text!r} {error}") from None
    shifts = (one for one in state.day.workers if one.person == person and not one.is_off)
    later = [shift.day for shift in shifts if shift.day > day and form.flag("onward")]
    return {"kind": "shift", "id": person, "spans": spans, "days": [day, *later], "lasts": form.flag("onward")}


def ended(series: str) -> Amendment:
    """This week's visits are cancelled in its record, so it only counts from the next."""
    return {"kind": "end", "id": series, "days": (), "lasts": True}


def carried_on(amendments: Sequence[Amendment], week: Instance) -> Iterator[Amendment]:
    """Those that hold in a later week too, from its first day."""
    for one in (one for one in amendments if one.get("lasts")):
        if one["kind"] == "shift":
            worked = {shift.day for shift in week.workers if shift.person == one["id"] and not shift.is_off}
            one = {**one, "days": sorted({*worked, *one["days"]})}
        yield {**one, "days": list(range(len(week.midnights)))} if one["kind"] == "end" else one


def fits(amendment: Amendment, instance: Instance) -> bool:
    """Whether it still means anything for a newer file."""
    if amendment["kind"] != "visit":
        return amendment["kind"] == "end" or amendment["id"] in instance.people
    has_place = instance.travel.metric != "matrix" if "position" in amendment else _neighbour(amendment, instance)
    return bool(has_place) and amendment["id"] not in (*instance.clients, *instance.occurrences, *instance.days_off)


def amended(instance: Instance, amendments: Sequence[Amendment]) -> Instance:
    if not amendments:
        return instance
    days = [day_of(instance, n) for n in range(instance.week.days)] if instance.week else [instance]
    series: dict[str, Series] = {}
    for one in amendments:
        neighbour = _neighbour(one, *days) if one["kind"] == "visit" else None
        for number in (number for number in one["days"] if number < len(days)):
            days[number] = _amended_day(days[number], one, neighbour)
        if one["kind"] == "visit" and one["times"] < len(one["days"]):
            series[one["id"]] = Series(id=one["id"], times=one["times"])
    if instance.week is None:
        return days[0]
    return week_of(instance, days, replace(instance.week, series=(*instance.week.series, *series.values())))


def _amended_day(day: Instance, amendment: Amendment, neighbour: Visit | None) -> Instance:
    name = amendment["id"]
    if amendment["kind"] == "visit":
        return replace(day, visits=(*day.visits, _visit(day, amendment, neighbour)))
    if amendment["kind"] == "end":
        links = tuple(link for link in day.links if name not in (link.first, link.second))
        return replace(day, visits=tuple(one for one in day.visits if one.id != name), links=links)
    spans = tuple((real_minutes(day, opens), real_minutes(day, closes)) for opens, closes in amendment["spans"])
    old = day.worker_by_id[name]
    new = replace(old, available=spans)
    if old.spans and new.spans:  # Leaving home and being back move with the shift's two ends.
        early, late = new.spans[0][0] - old.spans[0][0], new.spans[-1][1] - old.spans[-1][1]
        departure = None if old.earliest_departure is None else old.earliest_departure + early
        back = None if old.latest_return is None else old.latest_return + late
        new = replace(new, earliest_departure=departure, latest_return=back)
    return replace(day, workers=tuple(new if one is old else one for one in day.workers))


def _visit(day: Instance, amendment: Amendment, neighbour: Visit | None) -> Visit:
    location: Place | None = tuple(amendment["position"]) if "position" in amendment else None
    if location is None:
        assert neighbour is not None
        location = neighbour.location
    visit = Visit(
        id=amendment["id"],
        client=amendment["client"],
        location=location,
        area=neighbour.area if neighbour else None,
        duration=amendment["duration"],
        earliest=real_minutes(day, amendment["earliest"]),
        latest=real_minutes(day, amendment["latest"]),
        workers=amendment["workers"],
        whole_team=amendment["workers"] > 1,
        skills=tuple(amendment["skills"]),
        extra=amendment["extra"],
    )
    if neighbour is None or neighbour.client != visit.client:
        return visit
    # What holds for the client holds for their new visit: whom they will not have, above all.
    return replace(
        visit,
        barred_workers=neighbour.barred_workers,
        preferred_workers=neighbour.preferred_workers,
        requires=neighbour.requires,
        extra={name: value for name, value in neighbour.extra.items() if name in ("address", "phone")}
        | {**visit.extra},
    )


def _neighbour(amendment: Amendment, *days: Instance) -> Visit | None:
    """A visit of the client, or else of the one who lives close by."""
    visits = [visit for day in days for visit in day.visits]
    names = amendment["client"], amendment["near"]
    return next((one for name in names for one in visits if (one.client or one.series or one.id) == name), None)
