"""A JSON day that has tables and coordinates, among whose numbered locations the user may have typed a [lat, lon]."""

from collections.abc import Iterator
from typing import Any

from wsrp_framework import InputError, Instance
from wsrp_framework.toolkit import expect, parted
from wsrp_plugins.planner.roads.tables import Point

Where = tuple[str, int, str]  # Such as ("workers", 3, "start").

LOCATION_FIELDS = {"visits": ("location",), "workers": ("start", "end")}
_BY_DAY = {"visits": "changes", "workers": "shifts"}  # In a week, these may have locations of their own.


def has_coordinates(document: Any) -> bool:
    return isinstance(document, dict) and isinstance(document.get("coordinates"), list)


def drop_tables(document: dict[str, Any]) -> None:
    """Make it a day of latitudes and longitudes. Whatever is malformed is left for the loader to find."""
    known = dict(enumerate(document.pop("coordinates")))
    for (_, _, field), item in _locations(document):
        if type(item[field]) is int:
            item[field] = known.get(item[field], item[field])
    modes = document.get("modes")
    for travel in (document.get("travel"), *(modes.values() if isinstance(modes, dict) else ())):
        if isinstance(travel, dict):
            travel.update(metric="haversine", minutes=None, km=None)


def take_added_locations(document: dict[str, Any]) -> dict[Where, Point]:
    """Each [lat, lon] gives way to an index, so that the day loads with its tables."""
    added = {}
    for where, item in _locations(document):
        section, number, field = where
        if isinstance(item[field], list):
            added[where] = _position(item[field], f"{section}[{number}].{field}")
            item[field] = 0
    return added


def added_in_a_week(week: Instance, typed: dict[str, Any]) -> dict[Where, Point]:
    """The same by the week's own positions, which are those of shifts and of each day's visits."""
    added: dict[Where, Point] = {}
    for section, fields in LOCATION_FIELDS.items():
        rows = {row["id"]: row for row in typed[section]}
        for number, item in enumerate(getattr(week, section)):
            row = rows[parted(item.id)[0]]
            row = row | next((own for own in row.get(_BY_DAY[section]) or () if own["day"] == item.day), {})
            row |= {} if row.get("end") is not None else {"end": row.get("start")}
            added |= {(section, number, name): (*row[name],) for name in fields if isinstance(row.get(name), list)}
    return added


def _locations(document: dict[str, Any]) -> Iterator[tuple[Where, dict[str, Any]]]:
    for section, fields in LOCATION_FIELDS.items():
        for number, item in enumerate(_objects(document, section)):
            for own in (*_objects(item, _BY_DAY[section]), item):
                if section == "workers" and item.get("end") is None and own.get("end") is None and "start" in own:
                    own["end"] = own["start"]
                yield from (((section, number, field), own) for field in fields if field in own)


def _objects(owner: dict[str, Any], name: str) -> list[dict[str, Any]]:
    items = owner.get(name)
    return [item if isinstance(item, dict) else {} for item in items] if isinstance(items, list) else []


def _position(value: Any, where: str) -> Point:
    latitude, longitude = expect.pair(value, where)
    if abs(latitude) > 90 or abs(longitude) > 180:
        raise InputError(f"{where}: is {value} but must be a latitude (-90 to 90) and a longitude (-180 to 180)")
    return latitude, longitude
