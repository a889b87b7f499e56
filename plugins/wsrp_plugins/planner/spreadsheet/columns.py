"""The sheets of a day and their columns. The hints appear in exported workbooks."""

from wsrp_plugins.planner.spreadsheet.table import Column

FORMAT = "wsrp-sheets-1"
COORDINATES = {"haversine": ("lat", "lon"), "euclidean": ("x", "y")}

_PLACE = (
    Column("lat", "Latitude in degrees, such as 52.9548.", aliases=("latitude", "home_lat", "start_lat")),
    Column("lon", "Longitude, such as -1.1581.", aliases=("longitude", "lng", "long", "home_lon", "start_lon")),
    Column("x", "Kilometres east.", aliases=("home_x", "start_x")),
    Column("y", "Kilometres north.", aliases=("home_y", "start_y")),
)
VISITS = (
    Column("id", "Any text, different for each visit.", True, ("visit_id", "visit")),
    Column("client", "Who is visited.", aliases=("client_name",)),
    Column("location", "The place's name in the travel table.", aliases=("place",)),
    *_PLACE,
    Column("area", "The district. Empty suits every worker."),
    Column("date"),
    Column(
        "earliest",
        "The earliest start, such as 08:30.",
        True,
        ("earliest_start", "start", "start_time", "time"),
    ),
    Column("latest", "The latest start. Empty means exactly at the earliest.", aliases=("latest_start",)),
    Column(
        "duration",
        "Minutes, such as 45.",
        True,
        ("duration_minutes", "duration_min", "duration_hours", "minutes"),
    ),
    Column("workers", "How many workers must come together. Empty means 1.", aliases=("workers_needed",)),
    Column("skills", "What each worker must have, such as: medication; hoist", aliases=("required_skills",)),
    Column("preferred_skills", "Skills that are welcome but not needed."),
    Column("preferred_workers", "Workers and likings from 0 to 1, such as: Ann; Ben:0.5"),
    Column("barred_workers", "Workers who must not come, separated by ;"),
    Column("pinned_workers", "Workers who must make this visit, separated by ;"),
    Column("previous_workers", "Who had this visit before. Anyone else costs the change weight."),
)
WORKERS = (
    Column("id", "Any text, different for each worker.", True, ("worker_id", "worker", "name")),
    Column("start", "The home's name in the travel table.", aliases=("home", "location", "place")),
    *_PLACE,
    Column("end", "Where the day ends, if not at home."),
    *(Column(f"end_{axis.name}", "Where the day ends, if not at home.") for axis in _PLACE),
    Column("skills", "Such as: medication; hoist"),
    Column(
        "available",
        "Such as: 07:00-14:00; 17:00-21:00. Empty means always.",
        aliases=("availability", "shift"),
    ),
    Column("areas", "Areas covered and likings from 0 to 1, such as: north; south:0.5. Empty means everywhere."),
    Column("max_minutes", "The most visit time in the day. Empty means no limit.", aliases=("max_hours",)),
    Column("hourly_rate", "Pay for an hour of visit time."),
    Column("earliest_departure", "The worker cannot leave home before this time."),
)
LINKS = (
    Column("first", "The id of a visit.", True),
    Column("second", "The id of another visit.", True),
    Column("min_gap", "The fewest minutes from the start of the first to the start of the second."),
    Column("max_gap", "The most minutes between the two starts. Empty means no limit."),
    Column("different_workers", "yes if nobody may make both visits."),
)
SETTINGS = (
    Column("name", required=True, aliases=("setting",)),
    Column("value", required=True),
    Column("meaning"),
)
TRAVEL = (
    Column("from", "A place's name.", True, ("origin",)),
    Column("to", "A place's name.", True, ("destination",)),
    Column("minutes", "The journey's minutes.", True, ("time", "duration")),
    Column("km", aliases=("distance_km",)),
)
SHEETS = {
    "visits": VISITS,
    "workers": WORKERS,
    "links": LINKS,
    "settings": SETTINGS,
    "travel": TRAVEL,
    "travel_km": (),
}
