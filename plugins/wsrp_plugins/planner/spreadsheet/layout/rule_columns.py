"""The columns and sheets that the second format adds. A day in the first format is read without them."""

from wsrp_plugins.planner.spreadsheet.cells.times import looks_like_spans
from wsrp_plugins.planner.spreadsheet.cells.units import ANGLE, CLOCK, CONTRACT, PER_KM, PER_MINUTE, SPEED, TIME
from wsrp_plugins.planner.spreadsheet.layout import columns, modes
from wsrp_plugins.planner.spreadsheet.layout.columns import CARER, forms
from wsrp_plugins.planner.spreadsheet.layout.header import Column

COLUMN_OF_FIELD = {"preferred_start": "usual_time", "group": "all_or_none", "mode": "transport", "firm": "never_late"}
_CLIENT = "client patient customer service_user"
_ADDRESS = Column(
    "address",
    "Only shown. Journeys go by the coordinates or the travel table.",
    aliases=forms(f"{_CLIENT} visit home street full", "{}_address"),
)
_NOTES = Column(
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


def _status(hint: str, owners: str) -> tuple[Column, ...]:
    return (
        Column("status", hint, aliases=forms(owners, "{}_status")),
        Column("cancelled", aliases=forms("canceled is_cancelled is_canceled")),
        Column("active", aliases=("is_active",)),
    )


VISITS = (
    *(
        column._replace(instead=("usual_time", "windows")) if column.name == "earliest" else column
        for column in columns.VISITS
    ),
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
        fits=lambda cells: any(map(looks_like_spans, cells)),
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
    *_status(
        "cancelled leaves the visit out. done or missed tells a replan what happened.", "visit call booking appointment"
    ),
    _ADDRESS,
    _NOTES,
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
    _ADDRESS,
    *(column for column in columns.VISITS if column.name in _INHERITED),
    _PRIORITY,
    *_status("in hospital or away leaves out all of this client's visits.", _CLIENT),
    _NOTES,
)
WORKERS = (
    *columns.WORKERS,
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
    *_status("sick or off leaves the worker out. Empty means working.", CARER),
    _ADDRESS,
    _NOTES._replace(hint="For the office. It is on no sheet."),
)
LINKS = (
    *columns.LINKS,
    Column("same_worker", "yes if someone must make both visits.", aliases=forms(CARER, "same_{} same_{}s")),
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
PLACES = (
    Column("place", "A name in the travel table.", True, forms("location name id")),
    *(column._replace(required=True) for column in columns.PLACE if column.quantity is ANGLE),
)
TERMS = (
    Column("term", "The name of a plugin's term.", True, ("name",)),
    Column("weight", "A number, or hard. Empty means the term's own."),
    Column("option", "The name of one of its options. Each has a row."),
    Column("value", 'A number, a word, or JSON such as [1, 2] or "text".'),
)
SHEETS = {"clients": CLIENTS, "modes": MODES, "place_positions": PLACES, "plugin_terms": TERMS}
OTHER_TITLES = {
    "clients": forms("patients service_users customers client_list"),
    "modes": forms("travel_modes transport_modes"),
}
