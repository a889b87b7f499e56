"""A day's tables: their titles, their limits, and the columns of the smaller ones."""

from collections.abc import Sequence

from wsrp_framework.toolkit import MAX_VISITS, MAX_WORKERS
from wsrp_plugins.planner.spreadsheet.cells.sheet import Limit
from wsrp_plugins.planner.spreadsheet.cells.units import ANGLE, DISTANCE, PER_KM, PER_MINUTE, SPEED, TIME
from wsrp_plugins.planner.spreadsheet.layout.columns import (
    AXES,
    CARER,
    CLIENTS,
    MOST_LOCATIONS,
    TRAVEL_SHEETS,
    VISITS,
    forms,
    teams,
)
from wsrp_plugins.planner.spreadsheet.layout.header import Column
from wsrp_plugins.planner.spreadsheet.layout.worker_columns import SIDE_TABLES, WORKERS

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
    Column("different_workers", "yes if nobody may make both visits.", aliases=teams("different")),
    Column("same_worker", "yes if someone must make both visits.", aliases=forms(CARER, "same_{} same_{}s")),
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
MODES = (
    Column("mode", "A name for the workers' transport column.", True, forms("transport name")),
    Column("speed_kmh", "Average speed.", aliases=forms("speed average_speed kmh mph"), quantity=SPEED),
    Column("detour", "The way's length divided by the straight line's. Empty means as in the settings."),
    Column("cost_per_km", "Money for each kilometre.", aliases=forms("cost_per_mile mileage_rate"), quantity=PER_KM),
    Column("cost_per_minute", "Money for each minute of travel.", aliases=("cost_per_hour",), quantity=PER_MINUTE),
    Column("setup_minutes", "Added to each journey, as for parking.", aliases=forms("setup setup_time"), quantity=TIME),
    Column("table", "This mode's travel table is the sheet travel_NAME. Empty means the mode's own name."),
)
POSITIONS = (
    Column("place", "A name in the travel table.", True, forms("location name id")),
    *(column._replace(required=True) for column in AXES if column.quantity is ANGLE),
)
TERMS = (
    Column("term", "The name of a plugin's term.", True, ("name",)),
    Column("weight", "A number, or hard. Empty means the term's own."),
    Column("option", "The name of one of its options. Each has a row."),
    Column("value", 'A number, a word, or JSON such as [1, 2] or "text".'),
)
TABLES: dict[str, Sequence[Column]] = {
    "visits": VISITS,
    "workers": WORKERS,
    "links": LINKS,
    "settings": SETTINGS,
    **dict.fromkeys(TRAVEL_SHEETS.values(), TRAVEL),
    "clients": CLIENTS,
    "modes": MODES,
    "place_positions": POSITIONS,
    "plugin_terms": TERMS,
    **SIDE_TABLES,
}
OTHER_TITLES = {
    "visits": forms("calls appointments bookings jobs"),
    "workers": forms("carers caregivers care_workers staff employees nurses"),
    "travel": forms("travel_time travel_times travel_matrix journey_times drive_times journeys"),
    "travel_km": forms("travel_distance travel_distances"),
    "clients": forms("patients service_users customers client_list"),
    "modes": forms("travel_modes transport_modes"),
    "absences": forms("absence unavailability unavailabilities unavailable leave holidays time_off sickness"),
    "shifts": forms("availability availabilities"),
    "skills": forms("skill qualifications training competencies", "{} worker_{} carer_{} staff_{} {}_matrix")
    + forms("worker carer staff", "{}_skills"),
    "bars": forms("exclusions barred do_not_send"),
    "changes": forms("one_offs one_off_changes visit_changes exceptions amendments cancellations"),
}
LIMITS = {
    "visits": Limit(MAX_VISITS, "visits"),
    "workers": Limit(MAX_WORKERS, "workers"),
    **dict.fromkeys(("travel", "travel_km"), Limit(MOST_LOCATIONS, "places", across=True)),
}
