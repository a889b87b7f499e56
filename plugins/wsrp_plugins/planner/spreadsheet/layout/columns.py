"""The columns of visits and of clients, with the other names that people and programs give them."""

from collections.abc import Sequence

from wsrp_plugins.planner.spreadsheet.cells import numbers, times
from wsrp_plugins.planner.spreadsheet.cells.date_text import weekdays
from wsrp_plugins.planner.spreadsheet.cells.sheet import Cell, is_readable
from wsrp_plugins.planner.spreadsheet.cells.units import ANGLE, CLOCK, DISTANCE, TIME
from wsrp_plugins.planner.spreadsheet.layout.header import Column

FORMAT = "wsrp-sheets-3"
TRAVEL_SHEETS = {"minutes": "travel", "km": "travel_km"}
COORDINATES = {"haversine": ("lat", "lon"), "euclidean": ("x", "y")}
MOST_LOCATIONS = 5_000  # The matrices grow with the square of this.
LARGEST_TEAM = 4  # Under a doubtful heading, a larger number is more likely someone's id.


def forms(names: str, patterns: str = "{}") -> list[str]:
    return [form.format(name) for form in patterns.split() for name in names.split()]


def _are_answers(cells: Sequence[Cell]) -> bool:
    return 2 * sum(is_readable(cell, numbers.is_double) for cell in cells) > len(cells)


def _are_team_sizes(cells: Sequence[Cell]) -> bool:
    sizes = [numbers.team_size(cell) for cell in cells if is_readable(cell, numbers.team_size)]
    return 2 * sum(size <= LARGEST_TEAM for size in sizes) > len(cells)


def some_spans(cells: Sequence[Cell]) -> bool:
    return any(times.looks_like_spans(cell) for cell in cells)


def _are_weekdays(cells: Sequence[Cell]) -> bool:
    return bool(cells) and all(map(weekdays, cells))


CARER = "worker carer caregiver care_worker staff employee nurse"
_CARERS = "workers carers caregivers care_workers staff nurses people persons aides"
_SIZES = " ".join(
    f"{before}{{}}{after}"
    for before in ("", "no_of_", "no_", "number_of_", "num_", "n_", "nr_", "how_many_", "required_", "min_")
    for after in ("_needed", "_required", "_req", "_count", "")
)
_CALL = "{} visit_{} call_{} planned_{} scheduled_{} appointment_{} service_{}"
INSTRUCTIONS = (*forms("visit call care carer", "{}_instructions"), "carer_notes", "notes_for_carers", "instructions")
_OWN = "{} home_{} start_{} client_{} gps_{}"


def teams(kind: str, *others: str) -> list[str]:
    return [*forms(f"{_CARERS} {CARER}", f"{kind}_{{}}"), *others]


def status_columns(hint: str, owners: str) -> tuple[Column, ...]:
    return (
        Column("status", hint, aliases=forms(owners, "{}_status")),
        Column("cancelled", aliases=forms("canceled is_cancelled is_canceled")),
        Column("active", aliases=("is_active",)),
    )


_CLIENT = "client patient customer service_user"
ADDRESS = Column(
    "address",
    "Only shown. Journeys go by the coordinates or the travel table.",
    aliases=forms(f"{_CLIENT} visit home street full", "{}_address"),
)
NOTES = Column(
    "notes",
    "What the carer should know. It goes on their sheet, and has no effect on the plan.",
    # Not `Comments`, `Remarks` or `Client notes`, under which an office keeps what is its own.
    aliases=("note", *forms("visit call care", "{}_notes")),
)
_PRIORITY = Column(
    "priority",
    "critical, high, normal or low: what to keep when workers are short. Empty means normal.",
    aliases=forms("importance visit_priority call_priority priority_level"),
    doubts=forms("urgency rag rag_rating critical essential"),
)
_CARE_NOTES = NOTES._replace(aliases=(*NOTES.aliases, *INSTRUCTIONS))
GENDER, LANGUAGE = "gender sex", "language languages"
_ASKED = "required_{} {}_required {}_requirement {}_needed carer_{} worker_{} required_carer_{} carer_{}_required"
_REQUIRES = Column(
    "requires",
    "Each worker must have one of these, such as: female. The workers' sheet has theirs under 'attribute: NAME'.",
    members={"gender": forms(GENDER, _ASKED), "language": forms(LANGUAGE, _ASKED)},
)
SKILL = Column("skill", members={})  # A column for one skill, with yes, no or a level in its cells.
_PHONE = Column(
    "phone",
    "The client's. It goes on the carer's sheet.",
    aliases=forms("phone telephone tel", "{} {}_no {}_number client_{} home_{}"),
)
_LATEST_END = Column(
    "latest_end", aliases=forms("finish_by must_finish_by end_by latest_finish latest_end_time"), quantity=CLOCK
)
DATE = Column("date", aliases=forms("shift_date rota_date weekday"), guesses=("day",), fits=_are_weekdays)
AXES = (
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
    *AXES,
    Column("area", "The district. Empty suits every worker.", guesses=forms("zone district patch region locality")),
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
        instead=("usual_time", "windows"),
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
        aliases=teams("preferred"),
    ),
    Column(
        "barred_workers",
        "Workers who must not come, separated by ;",
        aliases=teams("barred", *teams("excluded"), *teams("banned"), "barred", "do_not_send"),
    ),
    Column("pinned_workers", "Workers who must make this visit, separated by ;", aliases=teams("pinned")),
    Column("previous_workers", "Who had this visit before. Anyone else costs the change weight."),
    Column(
        "usual_time",
        "When the client expects the visit. With no earliest and latest, it may start within the leeway of this.",
        aliases=forms("usual preferred ideal target normal", "{}_time {}_start {}_start_time {}_call_time"),
        quantity=CLOCK,
    ),
    Column(
        "leeway",
        "Minutes either side of the usual time.",
        aliases=forms("tolerance time_tolerance flexibility flex"),
        quantity=TIME,
    ),
    Column(
        "windows",
        "If it may start in any of several: 08:00-09:00; 11:00-12:00",
        aliases=("start_windows",),
        guesses=forms("window time_window time_windows start_window arrival_window"),
        quantity=CLOCK,
        fits=some_spans,
    ),
    _PRIORITY,
    Column("whole_team", "no if a part of the team may go. Empty means as in the settings.", aliases=("whole_teams",)),
    Column("optional", "yes if the visit is only made when that is worth its cost.", aliases=("is_optional",)),
    Column("never_late", "yes if it must start in its window, even on a day that allows lateness."),
    # Under a planner's own heading `group` there is more likely a run or a kind of client.
    Column(
        "all_or_none",
        "Visits with the same name here are all made, or none is.",
        aliases=forms("all_or_nothing all_or_none_group"),
        doubts=("group",),
    ),
    *status_columns(
        "cancelled leaves the visit out. done or missed tells a replan what happened.", "visit call booking appointment"
    ),
    ADDRESS,
    _CARE_NOTES,
    DATE._replace(aliases=(*forms("date", f"{_CALL} start_{{}}"), "weekday", "day_of_week"), guesses=("day", "days")),
    *(_LATEST_END, _PHONE, _REQUIRES, SKILL),
)
CLIENT_ID = Column("client_id", aliases=forms(_CLIENT, "{}_id {}_ref {}_no {}_number"))
_INHERITED = forms(
    "location lat lon x y area workers double_up skills preferred_skills preferred_workers barred_workers"
)
CLIENTS = (
    Column(
        "client",
        "The name that visits give in their client column.",
        True,
        (*forms(_CLIENT, "{}_name {}"), "name", "full_name"),
        instead=("client_id",),
    ),
    CLIENT_ID._replace(aliases=(*CLIENT_ID.aliases, "id", "ref")),
    ADDRESS,
    *(column for column in VISITS if column.name in _INHERITED),
    _PRIORITY,
    *status_columns("in hospital or away leaves out all of this client's visits.", _CLIENT),
    *(_CARE_NOTES, _PHONE, _REQUIRES, SKILL),
)
