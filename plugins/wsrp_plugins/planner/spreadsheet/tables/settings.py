"""The `settings` sheet: the day's name and date, the travel fields, the weights and the rules' switches."""

import math
import re
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from wsrp_framework import Instance, Travel, Weights
from wsrp_framework.toolkit import METRICS, WEEK_TERMS, fingerprint, unknown
from wsrp_plugins.planner.spreadsheet.cells import names, numbers, times, units
from wsrp_plugins.planner.spreadsheet.cells.date_text import one_date
from wsrp_plugins.planner.spreadsheet.cells.sheet import (
    BadCell,
    Cell,
    Findings,
    Sheet,
    heading_key,
    is_readable,
    misspelt,
    read_or,
)
from wsrp_plugins.planner.spreadsheet.layout import modes
from wsrp_plugins.planner.spreadsheet.layout.columns import FORMAT, forms
from wsrp_plugins.planner.spreadsheet.layout.layouts import SETTINGS
from wsrp_plugins.planner.spreadsheet.layout.modes import TRAVEL_FIELDS
from wsrp_plugins.planner.spreadsheet.layout.table import Row
from wsrp_plugins.planner.spreadsheet.layout.week_columns import DAYS, HOW_TO_ASK, WEEK_FORMAT
from wsrp_plugins.planner.spreadsheet.mapping import DayMapping
from wsrp_plugins.planner.spreadsheet.migrations import (
    FIRST,
    FIRST_SETTINGS,
    FORMATS,
    LATEST,
    UPGRADE_ADVICE,
    WEEK,
    Format,
    keeps_usual_travel,
    with_a_mapping,
)
from wsrp_plugins.planner.spreadsheet.opening.sheets import open_table
from wsrp_plugins.planner.spreadsheet.tables.default_rules import ON, RULES, WEEK_RULES

NO_ROUTE_FROM = "no_route_from"
SHOWN = "carer_sheet_columns"
NOW = "no_journey_before"  # Not `now`: unlike the run's option of that name, it freezes nothing.
CHECKSUM = "checksum"
OFF = "off"
WEIGHTS = tuple(weight.name for weight in fields(Weights) if weight.name != "terms")
_USUAL_TRAVEL = {"detour": 1.3, "cost_per_km": 0.45}
_USUAL = {**_USUAL_TRAVEL, "availability": "hard"}
_COST_PER_MINUTE = 0.225  # What the usual cost per km comes to at the usual speed.
_QUANTITIES = {
    "speed_kmh": units.SPEED,
    "cost_per_km": units.PER_KM,
    "cost_per_minute": units.PER_MINUTE,
    **dict.fromkeys(
        forms("lateness max_lateness overtime waiting shortfall imbalance deviation spread"), units.LATENESS
    ),
    **{f"{kind}_speed": units.SPEED for kind in modes.USUAL},
    NO_ROUTE_FROM: units.TIME,
}
_DURATIONS = ("setup_minutes", "leeway", "client_gap")
_HARD_UNLESS_OFF = ("overtime", "missed_breaks", "short_rest", "extra_days", "extra_workers")
_WEIGHT_FORMS = ("{}", "weight {}", "weights.{}", "{} weight")
_ALIASES = {
    "date": "rota_date plan_date",
    "timezone": "tz",
    SHOWN: "carer_sheets_columns worker_sheet_columns carer_sheet_shows shown",
    "credits": "credit",
    NOW: "",
    CHECKSUM: "",
    "whole_teams": "whole_team",
    "leeway": "tolerance time_tolerance",
    "client_gap": "min_client_gap client_min_gap gap_between_visits min_gap_between_visits time_between_visits",
    "days_per_week": "days_a_week working_days_per_week",
    "setup_minutes": "setup setup_time parking parking_time",
}
_SPEEDS = ("speed", "averagespeed", "avgspeed", "travelspeed", "drivingspeed")
_TRAVEL_COSTS = ("", "cost", "travelcost", "travel", "rate", "mileage", "mileagerate", "mileagecost")
_NAMES = {
    **{heading_key(name): name for name in ("format", "name", "metric", NO_ROUTE_FROM, *TRAVEL_FIELDS)},
    **{heading_key(f"travel.{name}"): name for name in ("metric", *TRAVEL_FIELDS)},
    **{heading_key(form.format(name)): name for name in WEIGHTS for form in _WEIGHT_FORMS},
    **{heading_key(alias): name for name, aliases in _ALIASES.items() for alias in (name, *aliases.split())},
}
_WEEK_NAMES = {
    **{heading_key(form.format(name)): name for name in WEEK_TERMS for form in _WEIGHT_FORMS},
    **dict.fromkeys((DAYS, "daysplanned", "daystoplan"), DAYS),
    **dict.fromkeys(("minrest", "minimumrest"), "min_rest"),
    **dict.fromkeys(
        ("startdate", "firstdate", "firstday", *forms("start starts starting commencing beginning of", "week{}")),
        "date",
    ),
}


@dataclass
class Settings:
    values: dict[str, Any] = field(default_factory=dict)
    rows: dict[str, Row] = field(default_factory=dict)
    format: Format = LATEST
    assumed: list[str] = field(default_factory=list)  # Those that take the value that suits a planner's day.

    def among(self, wanted: tuple[str, ...]) -> dict[str, Any]:
        return {name: self.values[name] for name in wanted if name in self.values}

    @property
    def speeds(self) -> dict[str, float]:
        return {kind: self.values[name] for kind in modes.USUAL if (name := f"{kind}_speed") in self.values}

    def weights(self) -> Weights:
        """Without the rules that are simply on, whose weights depend on the rest of the day."""
        return Weights(**self.weights_of(WEIGHTS))

    def weights_of(self, wanted: tuple[str, ...]) -> dict[str, Any]:
        weights = {name: weight for name, weight in self.among(wanted).items() if weight != ON}
        for name in [name for name, weight in weights.items() if weight == OFF]:
            weights[name] = None if getattr(Weights(), name, None) is None and name not in _HARD_UNLESS_OFF else 0.0
        return {name: weight for name, weight in weights.items() if weight is not None}


def format_of(sheet: Sheet | None, path: Path, mapping: DayMapping | None = None) -> Format:
    """A file that states no format is a planner's own: a week if it asks for several days, and else the latest day."""
    own, mapped = (
        read_settings(one, WEEK, Findings(path)).values for one in (sheet, mapped_settings(mapping or DayMapping()))
    )
    stated = FORMATS[own.get("format", FORMAT)]
    days = mapped.get(DAYS, 1 if "format" in own else own.get(DAYS, 1))
    if days > 1 or mapped.get("format") == WEEK_FORMAT or (mapping and mapping.week and "format" not in own):
        return WEEK
    return with_a_mapping(stated) if mapping and mapping.document else stated


def mapped_settings(mapping: DayMapping) -> Sheet:
    rows = {number: list(row) for number, row in enumerate([("name", "value"), *mapping.settings.items()], 1)}
    return Sheet(f"{mapping.label}, settings", rows)


def read_settings(sheet: Sheet | None, stated: Format, findings: Findings, mapped: Sheet | None = None) -> Settings:
    """Those of the mapping overrule the sheet's."""
    settings = Settings(format=stated)
    for source in (sheet, mapped):
        own = Settings(format=stated)
        for row in open_table(source, SETTINGS, findings, is_lookup=True).rows if source and source.rows else ():
            label = row.get("name", names.name)
            if label is not None and row.has("value"):
                _take(own, row, label)
        settings.values |= own.values
        settings.rows |= own.rows
    usual: Mapping[str, object] = _USUAL
    if not stated.has_rules:
        usual = _USUAL_TRAVEL if keeps_usual_travel(sheet, settings.values) else {}
    settings.assumed = [name for name in usual if name not in settings.values]
    settings.values = {**usual, **settings.values}
    return settings


def checksum(instance: Instance) -> str:
    """It starts with a letter, so that no spreadsheet takes it for a number."""
    return f"c{zlib.crc32(f'{fingerprint(instance)} {instance.date} {instance.timezone}'.encode()):08x}"


def priced(travel: Travel, settings: Settings, findings: Findings) -> Travel:
    """Travel that costs something, unless the settings plainly say otherwise. Notes tell of each default taken."""
    has_km = travel.minutes is None or any(0 < km < math.inf for row in travel.km or () for km in row)
    if assumed := [f"{name} {settings.values[name]}" for name in _USUAL_TRAVEL if name in settings.assumed and has_km]:
        findings.assume(
            f"Travel uses {' and '.join(assumed)}, at speed_kmh {travel.speed_kmh:g}. The settings can change each."
        )
    is_free = not travel.cost_per_minute and not (travel.cost_per_km and has_km) and travel.minutes != ()
    unset = {"detour": "detour is 1 (straight lines)"} | ({} if is_free else {"cost_per_km": "cost_per_km is 0"})
    if defaults := [text for name, text in unset.items() if name not in settings.values]:
        findings.assume(f"Not in the settings, so {' and '.join(defaults)}.")
    if not is_free:
        return travel
    # A template's 0, left beside a cost per km that a table of minutes has made idle, is no wish for free travel.
    if "cost_per_minute" in settings.rows and (not travel.cost_per_km or settings.values.get("metric") == "matrix"):
        findings.notes.append("With these settings travel costs nothing, so plans will not keep journeys short.")
        return travel
    cause = "The travel table has no km" if travel.cost_per_km else "There is no cost_per_km"
    findings.assume(
        f"{cause}, so travel would cost nothing. It is given a cost_per_minute of {_COST_PER_MINUTE}; "
        "set your own in the settings, or set both costs to 0."
    )
    return replace(travel, cost_per_minute=_COST_PER_MINUTE)


def _named(label: str) -> str | None:
    bare, per = units.bare_key(label), units.divisor(label)
    if bare in _SPEEDS:
        return "speed_kmh"
    if (kind := modes.kind_of(re.sub(r"^speed(?:on|by)?|speed$", "", bare))) in modes.USUAL and "speed" in bare:
        return f"{kind}_speed"
    if per and per != "week" and bare in _TRAVEL_COSTS:
        return "cost_per_minute" if per in units.PER_MINUTE.per else "cost_per_km"
    return _NAMES.get(heading_key(label)) or _NAMES.get(bare)


def _take(settings: Settings, row: Row, label: str) -> None:
    with_unit = f"{label} ({row.cell('unit')})" if row.has("unit") else label
    name, weekly = _named(with_unit), _WEEK_NAMES.get(heading_key(label)) or _WEEK_NAMES.get(units.bare_key(label))
    known = set(_NAMES.values()) if settings.format.has_rules else FIRST_SETTINGS
    if settings.format.is_week:
        name, known = weekly or name, known | set(_WEEK_NAMES.values())
    if name is None and weekly:
        row.note("name", f"{label!r} is ignored, and one day is planned. {_why_a_day(row, weekly)}.")
    elif name is not None and not settings.format.has_rules and name not in known:
        row.note("name", f"{label!r} is ignored. {UPGRADE_ADVICE}")
    elif name is None:
        if misspelt(label, sorted(known)):
            row.add_fault("name", unknown("setting", label, known))
        else:
            row.note("name", f"{label!r} is not a setting and is ignored.")
    elif settings.rows.setdefault(name, row) is not row:
        row.add_fault("name", f"{name} is already set in row {settings.rows[name].number}; keep one")
    elif (value := _value(row, name, with_unit)) is not None:
        settings.values[name] = value


def _why_a_day(row: Row, name: str) -> str:
    if name != DAYS:
        return HOW_TO_ASK
    if read_or(row.cell("value"), _days, 1) > 1:
        return f"To plan a week, change the format to {WEEK_FORMAT}"
    return "A week has from 2 to 7 days, and a longer period is planned a week at a time"


def _days(cell: Cell) -> int:
    if not 1 <= (days := numbers.whole(re.sub(r" ?days?$", "", numbers.simplified(cell)))) <= 7:
        raise BadCell("is not from 1 to 7; plan a longer period a week at a time")
    return days


def _rest(cell: Cell) -> float:
    """Nobody rests for so few minutes, so a small number is hours."""
    minutes = times.duration(cell)
    return minutes * 60 if is_readable(cell, numbers.number) and minutes <= 72 else minutes


def _value(row: Row, name: str, label: str) -> object:
    if name in _PARSERS:
        return row.get("value", _PARSERS[name])
    if word := _word(name, numbers.simplified(row.cell("value")).removesuffix(".")):
        return word
    quantity = units.TIME if name in _DURATIONS else _QUANTITIES.get(name, units.PLAIN)
    try:
        scale = units.AS_IS if name == "extra_days" else units.scale(label, quantity)  # Its `days` is no unit.
    except BadCell as error:
        row.add_fault("name", f"{label!r} {error}")
        return None
    if name in _DURATIONS:
        return row.get("value", lambda cell: times.span_of_time(cell, row.table.decimal_marks, scale))
    marks = None if name == "detour" else row.table.decimal_marks  # Never in the thousands, so 1,300 is clear.
    return row.get("value", lambda cell: units.amount(cell, quantity, scale, marks))


def _word(name: str, text: str) -> str | None:
    """What a weight can be instead of a number."""
    if name not in (*WEIGHTS, *WEEK_TERMS) or name in ("cost", "unassigned"):
        return None
    if text in (OFF, "no", "none", "false"):
        return OFF
    if text in (ON, "yes", "true") and name in (*RULES, *WEEK_RULES, *_HARD_UNLESS_OFF):
        return ON
    return text if text == "hard" else None


def _format(cell: Cell) -> str:
    if (text := numbers.simplified(cell)) not in FORMATS:
        raise BadCell(
            f"is not among the formats that this version reads, {FIRST.name} to {FORMAT} and {WEEK_FORMAT}; "
            "upgrade wsrp_framework"
        )
    return text


def _switch(cell: Cell) -> bool:
    return text == ON if (text := numbers.simplified(cell)) in (ON, OFF) else numbers.flag(cell)


def _metric(cell: Cell) -> str:
    if (metric := numbers.simplified(cell)) not in METRICS:
        raise BadCell(f"is not a metric; write one of {', '.join(METRICS)}")
    return metric


_PARSERS: dict[str, Callable[[Cell], object]] = {
    "format": _format,
    "name": names.name,
    CHECKSUM: numbers.simplified,
    "metric": _metric,
    "date": one_date,
    NOW: times.time_of_day,
    "timezone": lambda cell: str(names.name(cell)),
    SHOWN: names.names,
    "credits": lambda cell: tuple(map(str, names.names(cell, lambda _: True))),
    "whole_teams": _switch,
    "days_per_week": numbers.days_a_week,
    DAYS: _days,
    "min_rest": _rest,
}
