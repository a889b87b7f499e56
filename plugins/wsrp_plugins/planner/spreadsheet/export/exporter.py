"""From an instance to a workbook or a folder of CSV files that reads back as the same instance."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path

from wsrp_framework import InputError, Instance, Travel
from wsrp_plugins.planner.spreadsheet.cells.names import NOTHING, Vocabulary, protected, quoted
from wsrp_plugins.planner.spreadsheet.cells.sheet import TEXTS, Clock, Grid, Output, Record, Value
from wsrp_plugins.planner.spreadsheet.cells.times import DAY
from wsrp_plugins.planner.spreadsheet.export.records import LOCATION_COLUMNS, Records, answer
from wsrp_plugins.planner.spreadsheet.files.csv_files import write_csv
from wsrp_plugins.planner.spreadsheet.layout import columns, layouts
from wsrp_plugins.planner.spreadsheet.layout.header import Column
from wsrp_plugins.planner.spreadsheet.layout.modes import TRAVEL_FIELDS, USUAL, usual_travel
from wsrp_plugins.planner.spreadsheet.opening.sources import added_files, files_by_role, is_travel_title
from wsrp_plugins.planner.spreadsheet.tables import default_rules
from wsrp_plugins.planner.spreadsheet.tables.extras import is_declared
from wsrp_plugins.planner.spreadsheet.tables.settings import CHECKSUM, NO_ROUTE_FROM, NOW, OFF, SHOWN, WEIGHTS, checksum
from wsrp_plugins.planner.spreadsheet.tables.terms import term_records

_TEXT_COLUMNS = ("id", "client", "area", "areas", "available", "first", "second", "windows", "breaks", "value")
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


def export(instance: Instance, path: Path) -> bool:
    return write_day(instance, path)


def write_day(instance: Instance, path: Path, settings: Mapping[str, Value] | None = None) -> bool:
    """False if the path asks for another format. `settings` are written in place of the day's own."""
    is_workbook = path.suffix.lower() == ".xlsx"
    if not (is_workbook or not path.suffix or path.is_dir()):
        return False
    if instance.late_limit is not None or any(
        worker.sets_out is not None or worker.position is not None for worker in instance.workers
    ):
        raise InputError(f"{path}: sheets cannot say where workers are on a day that is under way; export it as .json")
    outputs = list(_outputs(instance, settings or {}))
    if is_workbook:
        from wsrp_plugins.planner.spreadsheet.files.workbook_writing import write_workbook

        write_workbook(path, outputs)
    else:
        _write_folder(path, outputs, list(_table_titles(instance).values()))
    return True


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
                file.rename(next(name for name in spare if not name.exists()))
            except OSError as error:
                raise InputError(f"{file}: is another day's, and cannot be moved aside: {error.strerror}") from error


def _outputs(instance: Instance, settings: Mapping[str, Value]) -> Iterator[Output | Grid]:
    records, metric = Records(instance), instance.travel.metric
    used = columns.COORDINATES.get("haversine" if records.has_positions else metric, ())
    unused = {axis for pair in columns.COORDINATES.values() for axis in pair if axis not in used}
    unused |= set() if metric == "matrix" else {"location", "start"}
    moved = {name for client in records.clients for name in client} & {*LOCATION_COLUMNS, "area", "address"}
    yield _table("visits", columns.VISITS, records.visits, unused | moved)
    yield _table("workers", layouts.TABLES["workers"], records.workers, unused | {"address", "notes"})
    if records.clients:
        yield _table("clients", columns.CLIENTS, records.clients, unused | {"workers"})
    yield _table("links", layouts.LINKS, records.links)
    values = _settings(instance, records.sends_whole_teams) | dict(settings)
    if not settings:  # Otherwise it is not this day that the sheets hold.
        values[CHECKSUM] = checksum(instance)
    yield Output("settings", ("name", "value", "meaning"), [(*item, _MEANINGS.get(item[0])) for item in values.items()])
    if instance.terms:
        yield _table("plugin_terms", layouts.TERMS, list(term_records(instance)))
    yield from _travel(instance)


def _table(name: str, known: Sequence[Column], records: list[Record], unwanted: Collection[str] = ()) -> Output:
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


def _settings(instance: Instance, sends_whole_teams: bool) -> Record:
    travels = (instance.travel, *instance.modes.values())
    rows_of_minutes = (row for travel in travels for row in travel.minutes or () if max(row) >= DAY)
    longest = max((max(set(row) - {math.inf}) for row in rows_of_minutes), default=0)
    weights: Record = {name: getattr(instance.weights, name) for name in WEIGHTS}
    kept = set[str]().union(*(visit.extra for visit in instance.visits), *(own.extra for own in instance.workers))
    shown = [_listed(name) if name in kept else quoted(name) for name in instance.shown or ()]
    return {
        "format": columns.FORMAT,
        "name": protected(instance.name) if instance.name else None,
        "date": instance.date,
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
        yield _table("modes", layouts.MODES, modes)
    if instance.coordinates:
        locations: list[Record] = [
            {"place": n, "lat": lat, "lon": lon} for n, (lat, lon) in enumerate(instance.coordinates)
        ]
        yield _table("place_positions", layouts.POSITIONS, locations)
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
