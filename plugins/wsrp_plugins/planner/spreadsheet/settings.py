"""The `settings` sheet: the day's name, the travel fields and the weights."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

from wsrp_framework import Weights
from wsrp_framework.toolkit import METRICS, unknown
from wsrp_plugins.planner.spreadsheet import names, numbers
from wsrp_plugins.planner.spreadsheet.columns import FORMAT, SETTINGS
from wsrp_plugins.planner.spreadsheet.sheet import BadCell, Cell, Findings, Sheet, heading_key, resembled
from wsrp_plugins.planner.spreadsheet.table import Row, Table

TRAVEL_FIELDS = ("speed_kmh", "detour", "cost_per_km", "cost_per_minute")
WEIGHTS = tuple(weight.name for weight in fields(Weights) if weight.name != "terms")
_WITHOUT_SHEET = {"detour": 1.3, "cost_per_km": 0.45}
_NAMES = {
    **{heading_key(name): name for name in ("format", "name", "metric", *TRAVEL_FIELDS)},
    **{heading_key(f"travel.{name}"): name for name in ("metric", *TRAVEL_FIELDS)},
    **{
        heading_key(form.format(name)): name
        for name in WEIGHTS
        for form in ("{}", "weight {}", "weights.{}", "{} weight")
    },
    "speed": "speed_kmh",
}


@dataclass
class Settings:
    values: dict[str, Any] = field(default_factory=dict)
    rows: dict[str, Row] = field(default_factory=dict)

    def among(self, wanted: tuple[str, ...]) -> dict[str, Any]:
        return {name: self.values[name] for name in wanted if name in self.values}


def read_settings(sheet: Sheet | None, findings: Findings) -> Settings:
    settings = Settings()
    rows = Table(sheet, SETTINGS, findings).rows if sheet and sheet.rows else []
    if not rows:
        findings.notes.append("There are no settings, so travel uses detour 1.3 and cost_per_km 0.45, at speed_kmh 30.")
        return Settings(dict(_WITHOUT_SHEET))
    for row in rows:
        label = row.get("name", names.name)
        if label is not None and row.has("value"):
            _take(settings, row, label)
    unset = {"detour": "detour is 1 (straight lines)", "cost_per_km": "cost_per_km is 0"}
    if defaults := [text for name, text in unset.items() if name not in settings.rows]:
        findings.notes.append(f"Not in the settings, so {' and '.join(defaults)}.")
    return settings


def _take(settings: Settings, row: Row, label: str) -> None:
    name = _NAMES.get(heading_key(label))
    if name is None:
        if resembled(label, _NAMES.values()):
            row.complain("name", unknown("setting", label, set(_NAMES.values())))
        else:
            row.table.findings.notes.append(f"{row.place('name')}: {label!r} is not a setting and is ignored.")
    elif settings.rows.setdefault(name, row) is not row:
        row.complain("name", f"{name} is already set in row {settings.rows[name].number}; keep one")
    else:
        parse = _PARSERS.get(name)
        value = row.get("value", parse) if parse else row.number_in("value")
        if value is not None:
            settings.values[name] = value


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
    "detour": numbers.number,  # Never in the thousands, so 1,300 needs no second look.
}
