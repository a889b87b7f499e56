"""The sheets of a day and their columns, with the other names that people and programs give them."""

import re
from collections.abc import Sequence

from wsrp_framework.toolkit import MAX_VISITS, MAX_WORKERS
from wsrp_plugins.planner.spreadsheet.cells import numbers, times
from wsrp_plugins.planner.spreadsheet.cells.sheet import Cell, Limit, is_readable
from wsrp_plugins.planner.spreadsheet.cells.units import ANGLE, CLOCK, DISTANCE, PER_HOUR, TIME
from wsrp_plugins.planner.spreadsheet.layout.header import Column

FORMATS = {"wsrp-sheets-1": 1, "wsrp-sheets-2": 2, "wsrp-sheets-3": 3}
FIRST_FORMAT, *_, FORMAT = FORMATS
LATEST = FORMATS[FORMAT]
UPGRADE_ADVICE = f"The settings give an earlier format; change that to {FORMAT} to use all rules and checks."
TRAVEL_SHEETS = {"minutes": "travel", "km": "travel_km"}
COORDINATES = {"haversine": ("lat", "lon"), "euclidean": ("x", "y")}
MOST_PLACES = 5_000  # The matrices grow with the square of this.
LARGEST_TEAM = 4  # Under a doubtful heading, a larger number is more likely someone's id.
SHIFTS = (("shift_start", "shift_end"), ("shift_start_2", "shift_end_2"))


def forms(names: str, patterns: str = "{}") -> list[str]:
    return [form.format(name) for form in patterns.split() for name in names.split()]


def _are_answers(cells: Sequence[Cell]) -> bool:
    return 2 * sum(is_readable(cell, numbers.is_double) for cell in cells) > len(cells)


def _are_team_sizes(cells: Sequence[Cell]) -> bool:
    sizes = [numbers.team_size(cell) for cell in cells if is_readable(cell, numbers.team_size)]
    return 2 * sum(size <= LARGEST_TEAM for size in sizes) > len(cells)


def some_times(cells: Sequence[Cell]) -> bool:
    """Well written or not: a shift of 7 to 14 must be refused, and not ignored."""
    return any(re.search(r"\d[:h]\d\d|^[\d.,]+$|\d ?[ap]\.?m", numbers.simplified(cell)) for cell in cells)


def _some_spans(cells: Sequence[Cell]) -> bool:
    return any(times.looks_like_spans(cell) for cell in cells)


CARER = "worker carer caregiver care_worker staff employee nurse"
_CARERS = "workers carers caregivers care_workers staff nurses people persons aides"
_SIZES = " ".join(
    f"{before}{{}}{after}"
    for before in ("", "no_of_", "no_", "number_of_", "num_", "n_", "nr_", "how_many_", "required_", "min_")
    for after in ("_needed", "_required", "_req", "_count", "")
)
_CALL = "{} visit_{} call_{} planned_{} scheduled_{} appointment_{} service_{}"
_OWN = "{} home_{} start_{} client_{} gps_{}"


def _teams(kind: str, *others: str) -> list[str]:
    return [*forms(f"{_CARERS} {CARER}", f"{kind}_{{}}"), *others]


PLACE = (
    Column("lat", "Latitude in degrees, such as 52.9548.", False, forms("lat latitude", _OWN), quantity=ANGLE),
    Column("lon", "Longitude, such as -1.1581.", False, forms("lon longitude lng long", _OWN), quantity=ANGLE),
    Column("x", "Kilometres east.", False, forms("x easting eastings", _OWN), quantity=DISTANCE),
    Column("y", "Kilometres north.", False, forms("y northing northings", _OWN), quantity=DISTANCE),
)
VISITS = (
    Column(
        "id",
        "Any text, different for each visit.",
        aliases=("visit_id", "visit", *forms("visit call appointment job booking", "{}_id {}_ref {}_no {}_number")),
    ),
    Column(
        "client",
        "Who is visited.",
        aliases=forms("client patient customer service_user", "{}_name {}"),
        guesses=("name",),
    ),
    Column("location", "The place's name in the travel table.", aliases=("place",)),
    *PLACE,
    Column("area", "The district. Empty suits every worker.", guesses=forms("zone district patch region locality")),
    Column("date", aliases=forms("date", f"{_CALL} start_{{}}")),
    Column(
        "earliest",
        "The earliest start, such as 08:30.",
        True,
        (
            *forms("earliest_start start start_time time earliest_time earliest_start_time"),
            *forms("window_start time_window_start tw_start not_before"),
            *forms("start start_time time", _CALL),
            *forms("from time_from begin starts starts_at arrival arrival_time start_date_time"),
        ),
        quantity=CLOCK,
    ),
    Column(
        "latest",
        "The latest start. Empty means exactly at the earliest.",
        aliases=forms("latest_start latest_time latest_start_time start_by no_later_than"),
        guesses=forms("window_end time_window_end tw_end"),
        quantity=CLOCK,
    ),
    Column(
        "duration",
        "Minutes, such as 45.",
        True,
        (
            *forms("duration_minutes duration_min duration_hours minutes minute mins hours hour hrs seconds"),
            *forms("duration length minutes", _CALL),
        ),
        quantity=TIME,
        instead=("end",),
    ),
    Column(
        "end",
        aliases=(*forms("end end_time finish finish_time", _CALL), *forms("to time_to until ends end_date_time")),
        quantity=CLOCK,
    ),
    Column(
        "workers",
        "How many workers must come together. Empty means 1.",
        aliases=("workers_needed", "team_size", "crew_size", "headcount"),
        guesses=(*forms(_CARERS, _SIZES), *forms(CARER, "{}_count"), "staffing", "crew", "handed"),
        fits=_are_team_sizes,
    ),
    Column(
        "double_up",
        aliases=forms("double_up double_handed double_hander double_call two_handed two_carers 2_carers two_person"),
        guesses=("double", "2_person", "second_carer_needed", "second_carer_required"),
        fits=_are_answers,
    ),
    Column(
        "skills",
        "What each worker must have, such as: medication; hoist",
        aliases=forms("skills skill qualifications training", "required_{} {}_required {}_needed"),
        guesses=forms("skill qualifications qualification competencies needs requires requirements"),
    ),
    Column("preferred_skills", "Skills that are welcome but not needed."),
    Column(
        "preferred_workers",
        "Workers and likings from 0 to 1, such as: Ann; Ben:0.5",
        aliases=_teams("preferred"),
    ),
    Column(
        "barred_workers",
        "Workers who must not come, separated by ;",
        aliases=_teams("barred", *_teams("excluded"), *_teams("banned"), "barred", "do_not_send"),
    ),
    Column("pinned_workers", "Workers who must make this visit, separated by ;", aliases=_teams("pinned")),
    Column("previous_workers", "Who had this visit before. Anyone else costs the change weight."),
)
WORKERS = (
    Column(
        "id",
        "Any text, different for each worker.",
        True,
        ("worker_id", "worker", "name", *forms(CARER, "{}_name {} {}_id"), "full_name", "staff_member"),
    ),
    Column("start", "The home's name in the travel table.", aliases=("home", "location", "place")),
    *PLACE,
    Column("end", "Where the day ends, if not at home."),
    *(Column(f"end_{axis.name}", "Where the day ends, if not at home.", quantity=axis.quantity) for axis in PLACE),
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
        fits=_some_spans,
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
)
LINKS = (
    Column("first", "The id of a visit.", True, ("first_visit",)),
    Column("second", "The id of another visit.", True, ("second_visit",)),
    Column(
        "min_gap",
        "The fewest minutes from the start of the first to the start of the second.",
        aliases=("minimum_gap",),
        quantity=TIME,
    ),
    Column(
        "max_gap",
        "The most minutes between the two starts. Empty means no limit.",
        aliases=("maximum_gap",),
        quantity=TIME,
    ),
    Column("different_workers", "yes if nobody may make both visits.", aliases=_teams("different")),
)
SETTINGS = (
    Column("name", required=True, aliases=("setting", "parameter", "key")),
    Column("value", required=True),
    Column("meaning"),
    Column("unit", aliases=("units",)),
)
_ENDS = "{} {}_id {}_name {}_place {}_location"
_JOURNEY = "{} travel_{} total_{} total_travel_{} drive_{} driving_{} journey_{} road_{}"
TRAVEL = (
    Column("from", "A place's name.", True, (*forms("from origin source", _ENDS), "input_id")),
    Column("to", "A place's name.", True, forms("to destination dest target", _ENDS)),
    Column(
        "minutes",
        "The journey's minutes.",
        True,
        (*forms("minutes time duration mins min seconds secs hours", _JOURNEY), "travel_time_p50"),
        quantity=TIME,
    ),
    Column(
        "km",
        aliases=("distance_km", *forms("km kilometres kilometers miles metres meters", _JOURNEY)),
        guesses=forms("distance dist length", _JOURNEY),
        quantity=DISTANCE,
    ),
)
SHEETS = {
    "visits": VISITS,
    "workers": WORKERS,
    "links": LINKS,
    "settings": SETTINGS,
    "travel": TRAVEL,
    "travel_km": TRAVEL,
}
OTHER_TITLES = {
    "visits": forms("calls appointments bookings jobs"),
    "workers": forms("carers caregivers care_workers staff employees nurses"),
    "travel": forms("travel_time travel_times travel_matrix journey_times drive_times journeys"),
    "travel_km": forms("travel_distance travel_distances"),
}
LIMITS = {
    "visits": Limit(MAX_VISITS, "visits"),
    "workers": Limit(MAX_WORKERS, "workers"),
    **dict.fromkeys(("travel", "travel_km"), Limit(MOST_PLACES, "places", across=True)),
}
