"""A JSON day that has tables and coordinates, among whose numbered locations the user may have typed a [lat, lon]."""

from collections.abc import Iterator
from typing import Any

from wsrp_framework import InputError
from wsrp_framework.toolkit import expect
from wsrp_plugins.planner.roads.tables import Point

Where = tuple[str, int, str]  # Such as ("workers", 3, "start").

LOCATION_FIELDS = {"visits": ("location",), "workers": ("start", "end")}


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


def _locations(document: dict[str, Any]) -> Iterator[tuple[Where, dict[str, Any]]]:
    for section, fields in LOCATION_FIELDS.items():
        for number, item in enumerate(items if isinstance(items := document.get(section), list) else ()):
            if isinstance(item, dict):
                if section == "workers" and item.get("end") is None:
                    item["end"] = item.get("start")
                yield from (((section, number, field), item) for field in fields if field in item)


def _position(value: Any, where: str) -> Point:
    latitude, longitude = expect.pair(value, where)
    if abs(latitude) > 90 or abs(longitude) > 180:
        raise InputError(f"{where}: is {value} but must be a latitude (-90 to 90) and a longitude (-180 to 180)")
    return latitude, longitude
