"""A week's tables: a day's with the columns for days and weekly rules, and the one-off changes."""

from collections.abc import Sequence

from wsrp_plugins.planner.spreadsheet.cells import numbers
from wsrp_plugins.planner.spreadsheet.cells.recurrence import recurrence
from wsrp_plugins.planner.spreadsheet.cells.sheet import Cell, is_readable
from wsrp_plugins.planner.spreadsheet.cells.units import HOURS, TIME
from wsrp_plugins.planner.spreadsheet.layout.columns import CLIENT_ID, forms, teams
from wsrp_plugins.planner.spreadsheet.layout.header import Column
from wsrp_plugins.planner.spreadsheet.layout.layouts import TABLES

WEEK_FORMAT = "wsrp-week-sheets-1"
DAYS = "days"  # The setting that asks for a week.
HOW_TO_ASK = f"To plan a week, add the setting {DAYS} with the value 7"
AS_A_WEEK = {"settings": {DAYS: "7"}}
_DAYS = forms("day weekday weekdays day_of_week days_of_week days_of_the_week visit_days call_days on_days")
_OF_VISITS = {column.name: column for column in TABLES["visits"]}


def _are_counts(cells: Sequence[Cell]) -> bool:
    return all(is_readable(cell, numbers.days_a_week) or is_readable(cell, recurrence) for cell in cells)


def _changed(role: str, *columns: Column, without: str = "") -> tuple[Column, ...]:
    """Each takes the place of the day's column of its name, if there is one."""
    own = {column.name: column for column in (*TABLES[role], *columns)}
    return tuple(column for column in own.values() if column.name != without)


def _of(role: str, name: str) -> Column:
    return next(column for column in TABLES[role] if column.name == name)


_OF_A_CLIENT = (
    Column(
        "max_workers",
        "The most different workers that the client may see in the week.",
        aliases=(
            *teams("max"),
            *teams("maximum"),
            *teams("max_different"),
            *forms("carers workers", "max_{}_per_week"),
        ),
    ),
    Column(
        "known_workers",
        "Workers whom the client knows, separated by ; Anyone else costs the new_faces weight.",
        aliases=(*teams("known"), *teams("familiar"), "knows"),
    ),
)
_VISITS = _changed(
    "visits",
    # A column for each weekday can give these two.
    *(_OF_VISITS[name]._replace(required=False) for name in ("earliest", "duration")),
    _OF_VISITS["date"]._replace(aliases=[text for text in _OF_VISITS["date"].aliases if text not in _DAYS], guesses=()),
    Column("days", "Such as: Mon-Fri, daily, M W F, Mon or Tue, 3x a week, every other Tue", aliases=_DAYS),
    Column("frequency", aliases=forms("freq repeat repeats recurs recurrence every how_often pattern schedule")),
    Column(
        "times_a_week",
        "On how many of its days it is due. The plan chooses which. Empty means on each.",
        aliases=forms("times visits calls days", "{}_per_week {}_a_week"),
        guesses=("times",),
        fits=_are_counts,
    ),
    Column(
        "min_days_apart",
        "The fewest days from one visit to the next: 2 leaves a day between them.",
        aliases=forms("days_apart minimum_days_apart"),
    ),
    Column("patterns", "Sets of days to choose from, such as: Mon, Thu or Tue, Fri", aliases=("day_patterns",)),
    Column("max_spread", "The most minutes between its earliest and its latest start in the week.", quantity=TIME),
    Column(
        "first_date",
        "It is not made before this date. A fortnightly visit counts from it.",
        aliases=forms("from_date date_from valid_from effective_from starts_on first_visit first_visit_date first_day"),
    ),
    Column(
        "last_date",
        "It is not made after this date.",
        aliases=forms("end_date to_date date_to until_date valid_to valid_until effective_to ends_on last_day"),
    ),
    Column("series", aliases=forms("series recurrence schedule", "{}_id {}_ref")),
    *(column._replace(hint="") for column in _OF_A_CLIENT),
)
_WORKING_DAYS = (*_DAYS, *forms("days working_days work_days days_worked available_days days_available"))
_WORKERS = _changed(
    "workers",
    _of("workers", "max_minutes")._replace(hint="The most visit time in one day, such as 8 h.", quantity=HOURS),
    _of("workers", "min_minutes")._replace(hint="", doubts=()),
    _of("workers", "date")._replace(
        hint="The days that this row is for, such as Mon-Fri. A worker may have several rows.",
        aliases=("shift_date", "rota_date", *_WORKING_DAYS),
    ),
    Column("max_per_week", "The most visit time in the week, such as 37.5 h.", quantity=HOURS),
    Column(
        "min_per_week",
        "Contracted visit time in the week, such as 30 h. Leave lessens it.",
        quantity=HOURS,
        doubts=_of("workers", "min_minutes").doubts,
    ),
    Column(
        "max_days",
        "The most days with any visit.",
        aliases=forms("max maximum", "{}_days {}_days_per_week {}_days_a_week {}_working_days {}_days_worked"),
        doubts=("days_per_week", *_of("workers", "days_per_week").aliases),
    ),
    Column(
        "min_rest",
        "From one day's last visit to the next day's first, such as 11 h.",
        aliases=forms("rest minimum_rest daily_rest rest_between_shifts rest_between_days rest_period"),
        quantity=HOURS,
    ),
    Column(
        "last_end",
        "When their last visit before this week ended, such as 2026-03-08 22:00.",
        aliases=forms("last_finish last_finished last_shift_end last_shift_ended last_visit_end previous_end"),
    ),
    without="days_per_week",
)
_OLD, _NEW = "usual_{} original_{} old_{} call_{} visit_{}", "new_{} moved_to_{} changed_{}"
_CHANGES = (
    Column("date", "The day of the visit that changes.", True, (*forms("date", _OLD), *forms("day from start_date"))),
    Column("end_date", "For a run of days: the last one, or open.", aliases=forms("last_date until to_date date_to")),
    Column("visit", "Its id. Or give the client.", aliases=("id", "call", *_OF_VISITS["id"].aliases)),
    _OF_VISITS["client"]._replace(hint="With no visit and no time, all of this client's visits."),
    CLIENT_ID,
    Column("time", "Which of the client's visits: its usual start.", aliases=forms("time start", _OLD)),
    Column(
        "change",
        "cancelled, client away, moved, longer, shorter or note.",
        aliases=forms("status action what type change_type"),
    ),
    Column("cancelled", aliases=("canceled",)),
    Column("new_date", "The day that it moves to.", aliases=(*forms("date day", _NEW), "moved_to", "move_to")),
    Column("new_time", "The time that it moves to.", aliases=forms("time start start_time earliest", _NEW)),
    Column("new_latest", aliases=forms("latest latest_start", f"{{}} {_NEW}")),
    Column(
        "new_duration",
        "Minutes, such as 60; or +15 for so many more.",
        aliases=forms("duration minutes length", f"{_NEW} {{}}"),
        quantity=TIME,
    ),
    _OF_VISITS["workers"]._replace(hint="", aliases=(*_OF_VISITS["workers"].aliases, "new_workers")),
    _OF_VISITS["pinned_workers"]._replace(hint=""),
    _OF_VISITS["notes"]._replace(hint="For the carer's sheet, on that day."),
)
WEEK_TABLES: dict[str, Sequence[Column]] = {
    **TABLES,
    "visits": _VISITS,
    "workers": _WORKERS,
    "clients": _changed("clients", *_OF_A_CLIENT),
    "links": _changed("links", Column("days", "The days on which it holds. Empty means all.", aliases=_DAYS)),
    "shifts": _changed(
        "shifts", _of("shifts", "date")._replace(aliases=(*_of("shifts", "date").aliases, *_WORKING_DAYS))
    ),
    "changes": _CHANGES,
}
