"""How the sheets and rosters that earlier releases stored are read: each as its own release read it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from wsrp_framework import Instance
from wsrp_framework.toolkit import some
from wsrp_plugins.planner.spreadsheet.cells.answers import IGNORE
from wsrp_plugins.planner.spreadsheet.cells.doubts import Doubt, Reading, gathered
from wsrp_plugins.planner.spreadsheet.cells.sheet import Findings, Sheet, heading_key
from wsrp_plugins.planner.spreadsheet.layout.columns import FORMAT, INSTRUCTIONS, forms
from wsrp_plugins.planner.spreadsheet.layout.header import Column, Header
from wsrp_plugins.planner.spreadsheet.layout.layouts import TABLES
from wsrp_plugins.planner.spreadsheet.layout.table import Table
from wsrp_plugins.planner.spreadsheet.layout.week_columns import WEEK_FORMAT, WEEK_TABLES
from wsrp_plugins.planner.spreadsheet.layout.worker_columns import SIDE_TABLES
from wsrp_plugins.planner.spreadsheet.opening.sources import Sources

UPGRADE_ADVICE = f"The settings give an earlier format; change that to {FORMAT} to use all rules and checks."
FIRST_ROSTER = "wsrp-roster-1"
FIRST_SETTINGS = {
    *forms("format name metric no_route_from speed_kmh detour cost_per_km cost_per_minute"),
    *forms("cost preference availability unassigned conflict lateness max_lateness change"),
}
_FIRST_COLUMNS = {
    "visits": "id client location lat lon x y area date earliest latest duration end workers double_up skills "
    "preferred_skills preferred_workers barred_workers pinned_workers previous_workers",
    "workers": "id start lat lon x y end end_lat end_lon end_x end_y skills available shift_start shift_end "
    "shift_start_2 shift_end_2 areas max_minutes hourly_rate earliest_departure",
    "links": "first second min_gap max_gap different_workers",
    "settings": "name value meaning unit",
    **dict.fromkeys(("travel", "travel_km"), "from to minutes km"),
}
_SECOND_COLUMNS = {  # Besides those.
    "visits": "usual_time leeway windows priority whole_team optional never_late all_or_none status cancelled active "
    "address notes",
    "workers": "transport min_minutes days_per_week breaks break_window break_start break_end break_latest "
    "latest_return heading_to status cancelled active address notes",
    "links": "same_worker",
    "clients": "client client_id address location lat lon x y area workers double_up skills preferred_skills "
    "preferred_workers barred_workers priority status cancelled active notes",
    "modes": "mode speed_kmh detour cost_per_km cost_per_minute setup_minutes table",
    "place_positions": "place lat lon",
    "plugin_terms": "term weight option value",
}
_LATER_HEADINGS = ("weekday", "day_of_week", "day", "days", *INSTRUCTIONS)


class Format(NamedTuple):
    name: str
    tables: Mapping[str, Sequence[Column]]
    has_rules: bool = True  # The working rules, and with them `extra`, whole teams, AM and PM columns, and a date.
    asks: bool = True  # Whether every doubt stops the reading. Only then are a rota's weekday columns read.
    is_week: bool = False


def _tables(*parts: Mapping[str, str]) -> dict[str, list[Column]]:
    """Today's tables, cut down to these columns and to the headings that they then had."""
    names = {role: " ".join(part.get(role, "") for part in parts).split() for role in TABLES}

    def earlier(column: Column, kept: list[str]) -> Column:
        return column._replace(
            aliases=[text for text in column.aliases if text not in _LATER_HEADINGS],
            guesses=[text for text in column.guesses if text not in _LATER_HEADINGS],
            instead=[name for name in column.instead if name in kept],
        )

    return {
        role: [earlier(column, kept) for column in TABLES[role] if column.name in kept]
        for role, kept in names.items()
        if kept
    }


FIRST = Format("wsrp-sheets-1", _tables(_FIRST_COLUMNS), has_rules=False, asks=False)
_SECOND = Format("wsrp-sheets-2", _tables(_FIRST_COLUMNS, _SECOND_COLUMNS), asks=False)
LATEST = Format(FORMAT, TABLES)
WEEK = Format(WEEK_FORMAT, WEEK_TABLES, is_week=True)
FORMATS = {known.name: known for known in (FIRST, _SECOND, LATEST, WEEK)}


def with_a_mapping(stated: Format) -> Format:
    """Whoever gives a mapping wants it to count in full."""
    return LATEST if stated is _SECOND else stated


def keeps_usual_travel(sheet: Sheet | None, settings: Mapping[str, object]) -> bool:
    """In the first format, any of its settings takes away the defaults for travel."""
    is_own = any(name in FIRST_SETTINGS and value != "hard" for name, value in settings.items())
    return sheet is None or len(sheet.rows) < 2 or (bool(settings) and not is_own)


def question_later_columns(table: Table, role: str, stated: Format) -> None:
    """Those that only a later format reads. What a visit needs is asked about, and the rest is noted."""
    later = Header(table.sheet, TABLES[role])
    newer = {at: text for at, text in table.header.unknown().items() if later.field_at(at) not in (None, "phone")}
    table.offered.update(newer)
    if role == "visits" and stated.has_rules:
        for at in newer:
            harmless = Reading("it does not bear on the plan", table.entry(at, field=IGNORE))
            table.ask(at, f"this is not read. {UPGRADE_ADVICE}", harmless)
    elif newer:
        listed = some(map(repr, newer.values()), 30)
        table.findings.notes.append(f"{table.sheet.label}: not read: {listed}. {UPGRADE_ADVICE}")


def question_later_sheet(sources: Sources, label: str, stated: Format, is_current: bool, findings: Findings) -> bool:
    """The same for a sheet that is not read. False if it is none of those."""
    key = heading_key(sources.titles[label])
    is_later = key in map(heading_key, TABLES.keys() - stated.tables.keys())
    if is_later and key in SIDE_TABLES and is_current:
        question = f"this is not read, so workers may go where they cannot. {UPGRADE_ADVICE}"
        sources.ask(label, question, Reading("it does not bear on the plan", sources.entry(label, IGNORE)))
    elif is_later:
        findings.notes.append(f"The {sources.kind} {label!r} is ignored. {UPGRADE_ADVICE}")
    return is_later


def with_unasked_doubts(day: Instance, findings: Findings, unread: list[Doubt], settings: Collection[str]) -> Instance:
    """An earlier format says what its own cells mean, so doubts about those are only notes.

    It says nothing of what somebody has struck out or added, which is still refused. But its exports, which alone
    state every weight, hold a day's `extra` in columns that only look added.
    """
    is_export = all(name in settings for name in ("preference", "unassigned", "conflict"))
    added = [doubt for doubt in unread if not (doubt.is_layout or (is_export and doubt.column))]
    if undefined := [doubt for doubt in findings.doubts if doubt.is_layout] + added:
        findings.doubts, findings.asks = undefined, True
        raise findings.refusal()
    if not findings.doubts:
        return day
    told = [str(doubt) for doubt in gathered(findings.doubts) if not any(doubt.question in note for note in day.notes)]
    return replace(day, notes=(*told, f"The day has doubts that were not asked. {UPGRADE_ADVICE}", *day.notes))


def roster_has_breaks(headings: Iterable[str]) -> bool:
    """The first had no rows for them, so there `(break)` is a visit's id."""
    return heading_key(FIRST_ROSTER) not in map(heading_key, headings)
