"""From an instance to a workbook or a folder of CSV files that reads back as the same instance."""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from wsrp_framework import InputError, Instance, Travel
from wsrp_framework.toolkit import WEEK_TERMS, move
from wsrp_plugins.planner.spreadsheet.cells.names import NOTHING, Vocabulary, protected, quoted
from wsrp_plugins.planner.spreadsheet.cells.sheet import TEXTS, Clock, Grid, Output, Record, Value
from wsrp_plugins.planner.spreadsheet.cells.times import DAY
from wsrp_plugins.planner.spreadsheet.export.records import LOCATION_COLUMNS, Records, answer
from wsrp_plugins.planner.spreadsheet.export.week_records import WeekRecords
from wsrp_plugins.planner.spreadsheet.files.csv_files import write_csv
from wsrp_plugins.planner.spreadsheet.layout import columns, layouts
from wsrp_plugins.planner.spreadsheet.layout.header import Column
from wsrp_plugins.planner.spreadsheet.layout.modes import TRAVEL_FIELDS, USUAL, usual_travel
from wsrp_plugins.planner.spreadsheet.layout.week_columns import DAYS, WEEK_FORMAT, WEEK_TABLES
from wsrp_plugins.planner.spreadsheet.opening.sources import added_files, files_by_role, is_travel_title
from wsrp_plugins.planner.spreadsheet.tables import default_rules
from wsrp_plugins.planner.spreadsheet.tables.extras import is_declared
from wsrp_plugins.planner.spreadsheet.tables.settings import CHECKSUM, NO_ROUTE_FROM, NOW, OFF, SHOWN, WEIGHTS, checksum
from wsrp_plugins.planner.spreadsheet.tables.terms import term_records

_TEXT_COLUMNS = columns.forms(
    "id client area areas available first second windows breaks value visit days new_duration"
)
_ONLY_IF_USED = {
    *columns.forms("previous_workers end end_lat end_lon end_x end_y"),
    *columns.forms("leeway windows whole_team optional never_late all_or_none heading_to table phone"),
}
_MEANINGS = {
    "format": "The version of this layout.",
    CHECKSUM: "While the day is as it was exported, nothing in it is questioned.",
    "name": "The day's name. Empty means the file's name.",
    "date": "Such as 2026-03-09. Carers' sheets and calendar files carry it.",
    "timezone": "Such as Europe/London, for calendar files.",
    SHOWN: "The columns of text on carers' sheets, such as: address; notes; Key safe",
    "credits": "Lines that every output shows, separated by ;",
    "metric": "haversine for lat and lon, euclidean for x and y, matrix for a travel table.",
    "speed_kmh": "Average speed on the road.",
    "detour": "Road distance divided by straight-line distance.",
    "cost_per_km": "Money for each kilometre.",
    "cost_per_minute": "Money for each minute of travel.",
    "setup_minutes": "Added to each journey by car, for parking and the door.",
    NOW: "The time at which this day was replanned.",
    "whole_teams": "yes: a visit for two gets both or nobody. no: one may go alone.",
    "leeway": "Minutes either side of a usual_time, where there is no earliest and latest. Empty means 30.",
    "client_gap": "The fewest minutes from the end of a client's visit to the start of their next.",
    NO_ROUTE_FROM: "A journey of this many minutes or more means that there is no route. Empty means a day.",
    "cost": "Weight of each unit of money.",
    "preference": "Weight of each preference not met. Empty means 5, or more if pay is high.",
    "availability": "Weight of each visit outside hours or areas, or hard. Empty means hard.",
    "unassigned": "Weight of each unfilled place. Empty means 10000, or more if pay is high.",
    "conflict": "Weight of each clash in a plan made by hand. Empty means 100000, or more if pay is high.",
    "lateness": "Weight of each minute late. Empty forbids late starts.",
    "max_lateness": "Weight of each minute of the longest delay.",
    "change": "Weight of each place given to someone not in previous_workers.",
    "overtime": "Weight of each minute past a latest_return. Empty forbids it.",
    "missed_breaks": "Weight of each break that does not fit. Empty forbids it.",
    **{
        name: f"Weight of each {rule.unit}, or off. Empty means {rule.weight:g} if the day has data for it."
        for name, rule in default_rules.RULES.items()
    },
}
_WEEK_MEANINGS = {
    "name": "The week's name. Empty means the file's name.",
    "date": "The week's first day, such as 2026-03-09. For the next week, change only this. Empty means a Monday.",
    DAYS: "How many days are planned, up to 7.",
    **{
        name: f"Weight of each {rule.unit}, or off. Empty means {rule.weight:g} if the week has data for it."
        for name, rule in default_rules.WEEK_RULES.items()
    },
    "short_rest": "Weight of each minute short of a min_rest. Empty forbids it.",
    "extra_days": "Weight of each day worked beyond max_days. Empty forbids it.",
    "extra_workers": "Weight of each worker beyond a client's max_workers. Empty forbids it.",
}
_IN_A_WEEK = {"date": "days", "max_minutes": "max_per_day"}  # The workers' headings.


def export(instance: Instance, path: Path) -> bool:
    return write_day(instance, path)


def write_day(instance: Instance, path: Path, settings: Mapping[str, Value] | None = None) -> bool:
    """False if the path asks for another format. `settings` are written in place of the day's own."""
    if not is_for_sheets(path):
        return False
    if instance.late_limit is not None or any(
        worker.sets_out is not None or worker.position is not None for worker in instance.workers
    ):
        raise InputError(f"{path}: sheets cannot say where workers are on a day that is under way; export it as .json")
    records = WeekRecords(instance, instance.week) if instance.week else Records(instance)
    write_sheets(path, list(outputs(instance, records, settings or {})), _table_titles(instance).values())
    return True


def is_for_sheets(path: Path) -> bool:
    return path.suffix.lower() in (".xlsx", "") or path.is_dir()


def write_sheets(path: Path, sheets: list[Output | Grid], modes: Iterable[str]) -> None:
    if path.suffix.lower() == ".xlsx":
        from wsrp_plugins.planner.spreadsheet.files.workbook_writing import write_workbook

        write_workbook(path, sheets)
    else:
        _write_folder(path, sheets, list(modes))


def _write_folder(folder: Path, outputs: list[Output | Grid], modes: list[str]) -> None:
    """Another day's tables must not be read with this one."""
    earlier = files_by_role(folder) if folder.is_dir() else {}
    written = [earlier.pop(output.name, folder / f"{output.name}.csv") for output in outputs]
    for file, output in zip(written, outputs, strict=True):
        write_csv(file, output)
    for role, file in earlier.items():
        write_csv(file, Output(role, [column.name for column in layouts.TRAVEL], []))
    for file in added_files(folder, modes):
        if not any(map(file.samefile, written)):  # It may be the user's own list of clients, so it is kept.
            spare = (file.with_name(f"{file.name}.old{number or ''}") for number in count())
            try:
                move(file, next(name for name in spare if not name.exists()))
            except OSError as error:
                raise InputError(f"{file}: is another day's, and cannot be moved aside: {error.strerror}") from error


def outputs(
    instance: Instance, records: Records, settings: Mapping[str, Value], without: Collection[str] = ()
) -> Iterator[Output | Grid]:
    """Those of a week, if it is one or the settings ask for one. Empty columns are kept, but for those `without`."""
    is_week, metric = instance.week is not None or DAYS in settings, instance.travel.metric
    layout = WEEK_TABLES if is_week else layouts.TABLES
    used = columns.COORDINATES.get("haversine" if records.has_positions else metric, ())
    unused = {axis for pair in columns.COORDINATES.values() for axis in pair if axis not in used} | {*without}
    unused |= set() if metric == "matrix" else {"location", "start"}
    moved = {name for client in records.clients for name in client} & {*LOCATION_COLUMNS, "area", "address"}
    visits = sorted(layout["visits"], key=lambda column: column.name not in ("id", "client", "days"))
    yield table("visits", visits, records.visits, unused | moved)
    workers = table(
        "workers",
        sorted(layout["workers"], key=lambda column: column.name not in ("id", "date")),
        records.workers,
        unused | {"address", "notes"},
    )
    yield _renamed(workers, _IN_A_WEEK) if is_week else workers
    if records.clients:
        yield table("clients", layout["clients"], records.clients, unused | {"workers"})
    if is_week:
        yield table("changes", layout["changes"], records.changes)
    yield table("links", layout["links"], records.links)
    values = _settings(instance, records.sends_whole_teams, is_week) | dict(settings)
    if not settings:  # Otherwise it is not this day that the sheets hold.
        values[CHECKSUM] = checksum(instance)
    meanings = _MEANINGS | (_WEEK_MEANINGS if is_week else {})
    yield Output("settings", ("name", "value", "meaning"), [(*item, meanings.get(item[0])) for item in values.items()])
    if instance.terms:
        yield table("plugin_terms", layouts.TERMS, list(term_records(instance)))
    yield from _travel(instance)


def table(name: str, known: Sequence[Column], records: list[Record], unwanted: Collection[str] = ()) -> Output:
    """A column that holds something is written, even if it is `unwanted`."""
    filled = dict.fromkeys(heading for record in records for heading, value in record.items() if value is not None)
    hints = {column.name: column.hint for column in known if column.hint}  # The others are only for reading.
    families = {name: hints.pop(name) for name in ("requires", "attribute") if name in hints}
    header = [name for name in hints if name in filled or not (name in unwanted or name in _ONLY_IF_USED)]
    extras = [heading for heading in filled if heading not in hints]
    hints |= {
        heading: families[family]
        for heading in extras
        if (family := heading.partition(": ")[0]) in families and ":" in heading
    }
    rows = [[record.get(heading) for heading in (*header, *extras)] for record in records]
    texts = (*_TEXT_COLUMNS, *TEXTS, *(heading for heading in extras if not is_declared(heading)))
    return Output(name, [*header, *extras], rows, hints=hints, text_columns=texts)


def _renamed(output: Output, headings: Mapping[str, str]) -> Output:
    hints = {headings.get(name, name): hint for name, hint in output.hints.items()}
    return replace(output, header=[headings.get(name, name) for name in output.header], hints=hints)


def _settings(instance: Instance, sends_whole_teams: bool, is_week: bool) -> Record:
    travels = (instance.travel, *instance.modes.values())
    rows_of_minutes = (row for travel in travels for row in travel.minutes or () if max(row) >= DAY)
    longest = max((max(set(row) - {math.inf}) for row in rows_of_minutes), default=0)
    weights: Record = {name: getattr(instance.weights, name) for name in WEIGHTS}
    weights |= {name: instance.weights.terms.get(name) for name in WEEK_TERMS if is_week and name not in instance.terms}
    kept = set[str]().union(*(visit.extra for visit in instance.visits), *(own.extra for own in instance.workers))
    shown = [_listed(name) if name in kept else quoted(name) for name in instance.shown or ()]
    return {
        "format": WEEK_FORMAT if is_week else columns.FORMAT,
        "name": protected(instance.name) if instance.name else None,
        "date": instance.date,
        **({DAYS: len(instance.midnights)} if is_week else {}),
        "timezone": instance.timezone,
        SHOWN: None if instance.shown is None else "; ".join(shown) or NOTHING,
        **({"credits": "; ".join(map(_listed, instance.credits))} if instance.credits else {}),
        "metric": instance.travel.metric,
        **{name: getattr(instance.travel, name) for name in TRAVEL_FIELDS},
        **({NO_ROUTE_FROM: math.floor(longest) + 1} if longest >= DAY else {}),
        **({} if instance.now is None else {NOW: Clock(instance.now)}),
        "whole_teams": answer(sends_whole_teams),
        "leeway": None,
        "client_gap": None,
        **weights,
        **{name: OFF for name in default_rules.called_for(instance) if weights[name] is None},
    }


def _listed(text: str) -> str:
    return Vocabulary(()).written(text, listed=True)


def _table_titles(instance: Instance) -> dict[str, str]:
    """What follows `travel_` in the name of each mode's table. Not every text can name a sheet or a file."""
    titles = {}
    for number, name in enumerate(instance.modes, 1):
        is_word = re.fullmatch(r"(?!km)[a-z]{1,20}(?<!km)", name) and not is_travel_title(f"travel_{name}")
        titles[name] = name if is_word else f"mode{number}"
    return titles


def _travel(instance: Instance) -> Iterator[Output | Grid]:
    titles, names = _table_titles(instance), Vocabulary(instance.modes)
    modes: list[Record] = [
        {
            "mode": names.written(name),
            **{field: getattr(mode, field) for field in TRAVEL_FIELDS},
            **({"cost_per_minute": None} if _has_usual_price(name, mode, instance.travel) else {}),
            "table": None if titles[name] == name else titles[name],
        }
        for name, mode in instance.modes.items()
    ]
    if modes:
        yield table("modes", layouts.MODES, modes)
    if instance.coordinates:
        locations: list[Record] = [
            {"place": n, "lat": lat, "lon": lon} for n, (lat, lon) in enumerate(instance.coordinates)
        ]
        yield table("place_positions", layouts.POSITIONS, locations)
    yield from _grids(instance.travel, "")
    for name, mode in instance.modes.items():
        yield from _grids(mode, f"_{titles[name]}")


def _has_usual_price(name: str, mode: Travel, main: Travel) -> bool:
    """If so it is left empty, and then follows a change of the settings."""
    return name in USUAL and mode.cost_per_minute == usual_travel(name, main).cost_per_minute


def _grids(travel: Travel, ending: str) -> Iterator[Grid]:
    for unit, title in columns.TRAVEL_SHEETS.items():
        if (matrix := getattr(travel, unit)) is not None:
            yield Grid(title + ending, unit, matrix)
