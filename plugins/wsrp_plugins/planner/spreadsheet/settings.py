"""The `settings` sheet: the day's name, the travel fields and the weights."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any

from wsrp_framework import Travel, Weights
from wsrp_framework.toolkit import METRICS, unknown
from wsrp_plugins.planner.spreadsheet import names, numbers, units
from wsrp_plugins.planner.spreadsheet.columns import FORMAT, SETTINGS
from wsrp_plugins.planner.spreadsheet.sheet import BadCell, Cell, Findings, Sheet, heading_key, resembled
from wsrp_plugins.planner.spreadsheet.table import Row, Table

NO_ROUTE_FROM = "no_route_from"
TRAVEL_FIELDS = ("speed_kmh", "detour", "cost_per_km", "cost_per_minute")
WEIGHTS = tuple(weight.name for weight in fields(Weights) if weight.name != "terms")
_WITHOUT_SHEET = {"detour": 1.3, "cost_per_km": 0.45}
_COST_PER_MINUTE = 0.225  # What the usual cost per km comes to at the usual speed.
_QUANTITIES = {
    "speed_kmh": units.SPEED,
    "cost_per_km": units.PER_KM,
    "cost_per_minute": units.PER_MINUTE,
    "lateness": units.LATENESS,
    "max_lateness": units.LATENESS,
    NO_ROUTE_FROM: units.TIME,
}
_SPEEDS = ("speed", "averagespeed", "avgspeed", "travelspeed", "drivingspeed")
_TRAVEL_COSTS = ("", "cost", "travelcost", "travel", "rate", "mileage", "mileagerate", "mileagecost")
_NAMES = {
    **{heading_key(name): name for name in ("format", "name", "metric", NO_ROUTE_FROM, *TRAVEL_FIELDS)},
    **{heading_key(f"travel.{name}"): name for name in ("metric", *TRAVEL_FIELDS)},
    **{
        heading_key(form.format(name)): name
        for name in WEIGHTS
        for form in ("{}", "weight {}", "weights.{}", "{} weight")
    },
}


@dataclass
class Settings:
    values: dict[str, Any] = field(default_factory=dict)
    rows: dict[str, Row] = field(default_factory=dict)
    is_given: bool = True

    def among(self, wanted: tuple[str, ...]) -> dict[str, Any]:
        return {name: self.values[name] for name in wanted if name in self.values}


def read_settings(sheet: Sheet | None, findings: Findings) -> Settings:
    settings = Settings()
    rows = Table(sheet, SETTINGS, findings).rows if sheet and sheet.rows else []
    for row in rows:
        label = row.get("name", names.name)
        if label is not None and row.has("value"):
            _take(settings, row, label)
    return settings if rows else Settings(dict(_WITHOUT_SHEET), is_given=False)


def priced(travel: Travel, settings: Settings, findings: Findings) -> Travel:
    """Travel that costs something, unless the settings plainly say otherwise. Notes tell of each default taken."""
    has_km = travel.minutes is None or any(0 < km < math.inf for row in travel.km or () for km in row)
    if not settings.is_given and has_km:
        findings.notes.append("There are no settings, so travel uses detour 1.3 and cost_per_km 0.45, at speed_kmh 30.")
    is_free = not travel.cost_per_minute and not (travel.cost_per_km and has_km) and travel.minutes != ()
    unset = {"detour": "detour is 1 (straight lines)"} | ({} if is_free else {"cost_per_km": "cost_per_km is 0"})
    if settings.is_given and (defaults := [text for name, text in unset.items() if name not in settings.rows]):
        findings.notes.append(f"Not in the settings, so {' and '.join(defaults)}.")
    if not is_free:
        return travel
    # A template's 0, left beside a cost per km that a table of minutes has made idle, is no wish for free travel.
    if "cost_per_minute" in settings.rows and (not travel.cost_per_km or settings.values.get("metric") == "matrix"):
        findings.notes.append("With these settings travel costs nothing, so plans will not keep journeys short.")
        return travel
    cause = "The travel table has no km" if travel.cost_per_km else "There is no cost_per_km"
    findings.notes.append(
        f"{cause}, so travel would cost nothing. It is given a cost_per_minute of {_COST_PER_MINUTE}; "
        "set your own in the settings, or set both costs to 0."
    )
    return replace(travel, cost_per_minute=_COST_PER_MINUTE)


def _named(label: str) -> str | None:
    bare, per = units.bare_key(label), units.divisor(label)
    if bare in _SPEEDS:
        return "speed_kmh"
    if per and bare in _TRAVEL_COSTS:
        return "cost_per_minute" if per in units.PER_MINUTE.per else "cost_per_km"
    return _NAMES.get(heading_key(label)) or _NAMES.get(bare)


def _take(settings: Settings, row: Row, label: str) -> None:
    with_unit = f"{label} ({row.cell('unit')})" if row.has("unit") else label
    name = _named(with_unit)
    if name is None:
        if resembled(label, _NAMES.values()):
            row.complain("name", unknown("setting", label, set(_NAMES.values())))
        else:
            row.note("name", f"{label!r} is not a setting and is ignored.")
    elif settings.rows.setdefault(name, row) is not row:
        row.complain("name", f"{name} is already set in row {settings.rows[name].number}; keep one")
    elif (value := _value(row, name, with_unit)) is not None:
        settings.values[name] = value


def _value(row: Row, name: str, label: str) -> object:
    if name in _PARSERS:
        return row.get("value", _PARSERS[name])
    quantity = _QUANTITIES.get(name, units.PLAIN)
    try:
        scale = units.scale(label, quantity)
    except BadCell as error:
        row.complain("name", f"{label!r} {error}")
        return None
    marks = None if name == "detour" else row.table.decimal_marks  # Never in the thousands, so 1,300 is clear.
    return row.get("value", lambda cell: units.amount(cell, quantity, scale, marks))


def _format(cell: Cell) -> str:
    if numbers.simplified(cell) != FORMAT:
        raise BadCell(f"is not {FORMAT}, the format that this version reads; upgrade wsrp_framework")
    return FORMAT


def _metric(cell: Cell) -> str:
    if (metric := numbers.simplified(cell)) not in METRICS:
        raise BadCell(f"is not a metric; write one of {', '.join(METRICS)}")
    return metric


_PARSERS: dict[str, Callable[[Cell], object]] = {
    "format": _format,
    "name": names.name,
    "metric": _metric,
}
