"""The columns of workers, and of the tables that have a row for each fact about one."""

import re
from collections.abc import Sequence

from wsrp_plugins.planner.spreadsheet.cells import numbers
from wsrp_plugins.planner.spreadsheet.cells.sheet import Cell
from wsrp_plugins.planner.spreadsheet.cells.units import CLOCK, CONTRACT, PER_HOUR, TIME
from wsrp_plugins.planner.spreadsheet.layout import columns, modes
from wsrp_plugins.planner.spreadsheet.layout.columns import AXES, CARER, forms
from wsrp_plugins.planner.spreadsheet.layout.header import Column

SHIFTS = (("shift_start", "shift_end"), ("shift_start_2", "shift_end_2"))


def some_times(cells: Sequence[Cell]) -> bool:
    """Well written or not: a shift of 7 to 14 must be refused, and not ignored."""
    return any(re.search(r"\d[:h]\d\d|^[\d.,]+$|\d ?[ap]\.?m", numbers.simplified(cell)) for cell in cells)


_ATTRIBUTE = Column(
    "attribute",
    "What a visit can require, such as: Polish; English",
    members={
        "gender": forms(columns.GENDER),
        "language": [*forms(columns.LANGUAGE, "{} {}_spoken spoken_{}"), "speaks"],
    },
)
WORKERS = (
    Column(
        "id",
        "Any text, different for each worker.",
        True,
        ("worker_id", "worker", "name", *forms(CARER, "{}_name {} {}_id"), "full_name", "staff_member"),
    ),
    Column("start", "The home's name in the travel table.", aliases=("home", "location", "place")),
    *AXES,
    Column("end", "Where the day ends, if not at home."),
    *(Column(f"end_{axis.name}", "Where the day ends, if not at home.", quantity=axis.quantity) for axis in AXES),
    Column(
        "skills",
        "Such as: medication; hoist",
        guesses=forms("skill qualifications qualification competencies training trained_in certifications"),
    ),
    Column(
        "available",
        "Such as: 07:00-14:00; 17:00-21:00; or off, or always.",
        aliases=("availability", "shift"),
        guesses=forms("shifts shift_times shift_time shift_hours working_hours work_hours available_hours hours rota"),
        quantity=CLOCK,
        fits=columns.some_spans,
    ),
    Column(
        "shift_start",
        aliases=forms("shift_start_time start_time shift_from available_from shift_start_1 shift_1_start start_1"),
        guesses=forms("from time_from work_start on_duty"),
        quantity=CLOCK,
        fits=some_times,
    ),
    Column(
        "shift_end",
        aliases=forms(
            "shift_end_time shift_finish end_time finish_time shift_to available_to available_until "
            "shift_end_1 shift_1_end end_1 finish_1"
        ),
        guesses=forms("finish to until time_to work_end off_duty"),
        quantity=CLOCK,
        fits=some_times,
    ),
    Column("shift_start_2", aliases=forms("shift_2_start start_2 start_time_2 from_2"), quantity=CLOCK),
    Column("shift_end_2", aliases=forms("shift_2_end end_2 end_time_2 finish_2 to_2"), quantity=CLOCK),
    Column(
        "areas",
        "Areas covered and likings from 0 to 1, such as: north; south:0.5. Empty means everywhere.",
        aliases=("areas_covered",),
        guesses=forms("area zone district patch region", "{} {}s"),
    ),
    Column(
        "max_minutes",
        "The most visit time in the day. Empty means no limit.",
        aliases=forms("max_hours maximum_hours maximum_minutes max_daily_hours daily_max_hours hours_limit max_time"),
        quantity=TIME,
    ),
    Column(
        "hourly_rate",
        "Pay for an hour of visit time.",
        aliases=forms("hourly_pay hourly_wage hourly_cost cost_per_hour"),
        guesses=forms("rate pay_rate rate_of_pay pay wage"),
        quantity=PER_HOUR,
        fits=lambda cells: any(character.isdigit() for cell in cells for character in str(cell)[:2]),
    ),
    Column("earliest_departure", "The worker cannot leave home before this time.", quantity=CLOCK),
    Column(
        "transport",
        "car, walks, bike, bus, or a name from the modes sheet. Empty means car.",
        aliases=forms("mode travel_mode transport_mode mode_of_transport mode_of_travel transportation travels_by"),
        guesses=forms("travel vehicle travel_method transport_type travel_type driver driver_walker"),
        fits=lambda cells: 2 * sum(modes.kind_of(cell) is not None for cell in cells) > len(cells),
        doubts=forms("driver drives car has_car own_car walker"),
    ),
    Column(
        "min_minutes",
        "Contracted minutes of visits today. For hours, head the column 'Contracted hours'.",
        aliases=(
            *forms("min minimum daily", "{}_hours {}_minutes"),
            *forms("contracted contract guaranteed", "{}_daily_hours daily_{}_hours {}_hours_today {}_hours_per_day"),
            *forms("contracted contract guaranteed", "{}_hours {}_minutes {}_weekly_hours weekly_{}_hours"),
            *forms("hours_contracted weekly_hours hours_per_week"),
        ),
        quantity=CONTRACT,
        doubts=forms("contracted contract hours"),
    ),
    Column("days_per_week", aliases=forms("days_a_week working_days_per_week days_worked_per_week contracted_days")),
    Column(
        "breaks",
        "Such as: 30 min between 12:00 and 14:00; 17:00-17:15",
        aliases=forms("break lunch_break meal_break rest_break unpaid_break break_duration break_length"),
        quantity=TIME,
        doubts=("lunch",),  # It may as well say who works the lunch run.
    ),
    Column("break_window", aliases=forms("break_time break_times break_between break_at lunch_time lunch_window")),
    Column("break_start", aliases=forms("break lunch", "{}_start {}_from {}_earliest earliest_{} {}_start_time")),
    Column("break_end", aliases=forms("break lunch", "{}_end {}_to {}_until {}_finish {}_end_time")),
    Column("break_latest", aliases=forms("break lunch", "{}_latest latest_{} {}_latest_start")),
    Column(
        "latest_return",
        "The worker must be home by this time.",
        aliases=forms("home back return be_home must_be_home", "{}_by"),
        quantity=CLOCK,
        doubts=forms("finish_by latest_finish must_finish_by"),
    ),
    Column("heading_to", "The visit that they are on their way to at the setting no_journey_before."),
    *columns.status_columns("sick or off leaves the worker out. Empty means working.", CARER),
    columns.ADDRESS,
    columns.NOTES._replace(hint="For the office. It is on no sheet."),
    *(columns.DATE, _ATTRIBUTE, columns.SKILL),
    Column("barred_clients", aliases=forms("barred excluded banned", "{}_clients {}_from")),
)
_WORKER = Column(
    "worker", "A worker's id.", True, (*forms(CARER, "{} {}_id {}_name"), "name", "full_name", "staff_member", "id")
)
_STATUS = Column("status", aliases=("approval", "state"))
_OF_WORKERS = {column.name: column for column in WORKERS}
# Tables with a row for each fact about a worker, as a database exports them.
SIDE_TABLES = {
    "absences": (
        _WORKER,
        Column("date", aliases=forms("start_date from_date date_from first_day absence_date day weekday")),
        Column("end_date", aliases=forms("to_date date_to last_day until_date")),
        Column("start", aliases=forms("from start_time time_from begin starts start_date_time"), fits=some_times),
        Column("end", aliases=forms("to until end_time time_to finish ends end_date_time"), fits=some_times),
        Column("hours", aliases=forms("time times period")),
        _STATUS,
    ),
    "shifts": (
        _WORKER,
        columns.DATE._replace(aliases=(*columns.DATE.aliases, "day", "start_date")),
        _OF_WORKERS["available"],
        Column("shift_start", "", False, ("start", "from", *_OF_WORKERS["shift_start"].aliases), quantity=CLOCK),
        Column("shift_end", "", False, ("end", "to", "finish", *_OF_WORKERS["shift_end"].aliases), quantity=CLOCK),
        _STATUS,
    ),
    "skills": (
        _WORKER,
        Column("skills", aliases=forms("skill qualification competency training course certificate", "{} {}_name")),
        Column("level", aliases=forms("skill_level proficiency grade")),
        Column(
            "expires", aliases=forms("expiry expiry_date expires_on expiration expiration_date valid_until valid_to")
        ),
        _STATUS,
        columns.SKILL,
    ),
    "bars": (_WORKER, Column("client", "A client.", True, forms("client patient service_user", "{} {}_name {}_id"))),
}
