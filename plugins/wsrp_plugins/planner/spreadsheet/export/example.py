"""An invented day that doubles as the template. Its people and addresses are fiction; its map is Nottingham's."""

import argparse
import datetime as dt
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from wsrp_framework import Break, Instance, Link, Travel, Visit, Weights, Worker, load_instance, save_instance
from wsrp_framework.toolkit import refuse_existing, say, user_path
from wsrp_plugins.planner.spreadsheet.cells.sheet import Record
from wsrp_plugins.planner.spreadsheet.cells.times import spans, time_of_day
from wsrp_plugins.planner.spreadsheet.export.example_week import example_week
from wsrp_plugins.planner.spreadsheet.export.exporter import is_for_sheets, write_day, write_sheets
from wsrp_plugins.planner.spreadsheet.layout.modes import usual_travel
from wsrp_plugins.planner.spreadsheet.tables.default_rules import RULES, with_default_rules
from wsrp_plugins.planner.spreadsheet.tables.priorities import priority

_LEFT_TO_DEFAULT = ("cost_per_minute", "preference", "unassigned", "conflict", *RULES)
_BY_CAR = Travel(metric="haversine", detour=1.3, cost_per_km=0.45, setup_minutes=2)
# Name, home, skills, hours, areas with the favourite first, contracted and most minutes, hourly rate.
_WORKERS = (
    ("Ann", (52.9861, -1.1412), "medication hoist", "07:00-14:00", "north east west", 180, 300, 13.5),
    ("Ben", (52.9290, -1.2140), "medication hoist", "07:00-14:00", "west north", 150, 300, 13.5),
    ("Chloe", (52.9668, -1.0905), "medication dementia", "07:00-14:00", "east north", 150, 270, 13.2),
    ("Dev", (52.9462, -1.1931), "hoist", "07:30-13:30; 17:00-20:00", "west north", 180, 330, 12.6),
    ("Ewa", (52.9770, -1.1120), "medication hoist dementia", "12:00-21:30", "east north west", 120, 360, 14.1),
    ("Farah", (52.9905, -1.1660), "medication dementia", "15:00-21:30", "north west east", 0, 270, 13.2),
)
_WORKING_RULES: dict[str, dict[str, Any]] = {
    "Ann": {"breaks": (Break(earliest=600, latest=690, duration=30),)},
    "Ben": {"latest_return": 870},
    "Chloe": {"mode": "bike"},
    "Ewa": {"breaks": (Break(earliest=870, latest=960, duration=30),)},
}
# Client, address, home, area, skills, favourite worker, and each call's name, usual time, leeway, minutes and workers.
_CLIENTS = (
    ("Mrs Ashby", "12 Larch Row", (52.9832, -1.1498), "north", "medication", "Ann",
     "am 07:30 15 30 1, lunch 12:15 30 30 1, pm 19:00 30 30 1"),
    ("Mr Brook", "3 Tanners Yard", (52.9741, -1.1727), "north", "hoist", "",
     "am 08:45 15 45 2, pm 19:00 15 40 2"),
    ("Ms Carver", "48 Quarry Rise", (52.9973, -1.1335), "north", "", "",
     "am 10:15 45 60 1, tea 16:30 30 30 1"),
    ("Mr Dunn", "7 Weavers Close", (52.9689, -1.1003), "east", "dementia", "Chloe",
     "am 07:45 15 45 1, lunch 12:30 30 45 1, pm 20:15 30 30 1"),
    ("Mrs Ellery", "21 Orchard Gate", (52.9602, -1.1154), "east", "medication", "",
     "am 08:45 0 30 1, tea 16:45 0 30 1"),
    ("Mr Fenn", "5 Kiln Bank", (52.9815, -1.0871), "east", "", "",
     "am 10:00 30 60 1, lunch 13:15 30 30 1"),
    ("Mrs Gill", "60 Ferry Walk", (52.9334, -1.2052), "west", "medication", "Ben",
     "am 07:30 15 30 1, lunch 12:15 45 30 1, tea 17:30 30 30 1"),
    ("Mr Hale", "9 Maltings Way", (52.9525, -1.2168), "west", "", "Dev",
     "am 08:00 30 30 1, lunch 12:30 15 45 1, tea 17:30 30 45 1"),
    ("Ms Iqbal", "14 Lace Court", (52.9571, -1.1809), "west", "hoist", "",
     "am 10:15 15 60 2"),
)  # fmt: skip
_PRIORITIES = {"Ellery am": "critical", "Ellery tea": "critical", "Dunn lunch": "high", "Carver am": "low"}
_MEN, _POLISH_SPEAKERS = ("Ben", "Dev"), ("Ewa",)
_REQUIRES: dict[str, dict[str, tuple[str, ...]]] = {
    "Ms Carver": {"gender": ("female",)},
    "Mr Fenn": {"language": ("Polish", "English")},
}
_NOTES = {"Ellery am": "Insulin", "Ellery tea": "Insulin", "Carver am": "Shopping"}


def template(arguments: list[str]) -> int:
    """Write an example day or week, to be overwritten with your own visits and workers."""
    parser = argparse.ArgumentParser(prog="wsrp template", description=template.__doc__)
    parser.add_argument("file", type=Path, help="a new .xlsx file, or a new folder for CSV files")
    parser.add_argument("--week", action="store_true", help="write a week, which starts next Monday")
    options = parser.parse_args(arguments)
    path = user_path(options.file)
    refuse_existing(path)
    write_example(path, options.week)
    say(f'Wrote {path}. Put your own {"week" if options.week else "day"} in it, then run: wsrp instance="{path}"')
    return 0


def write_example(path: Path, is_week: bool) -> None:
    # Weights that are written out would stand, even in a currency whose pay outweighs them.
    settings: Record = dict.fromkeys(_LEFT_TO_DEFAULT)
    if is_week:
        _write_week(path, settings)
    elif not write_day(example_day(), path, settings):
        save_instance(example_day(), path)


def _write_week(path: Path, settings: Record) -> None:
    today = dt.date.today()
    sheets = list(example_week(example_day(), today + dt.timedelta(days=7 - today.weekday()), settings))
    if is_for_sheets(path):
        write_sheets(path, sheets, ())
        return
    with tempfile.TemporaryDirectory() as folder:
        write_sheets(Path(folder), sheets, ())
        save_instance(replace(load_instance(folder), name=path.stem), path)


def example_day() -> Instance:
    """It has no name, so that each copy takes the name of its file."""
    workers = (
        Worker(
            id=name,
            start=home,
            skills=tuple(skills.split()),
            available=spans(hours),
            areas={area: 0.5 if rank else 1.0 for rank, area in enumerate(areas.split())},
            min_minutes=least,
            max_minutes=most,
            hourly_rate=rate,
            attributes={
                "gender": ("male" if name in _MEN else "female",),
                "language": ("English", "Polish") if name in _POLISH_SPEAKERS else ("English",),
            },
            **_WORKING_RULES.get(name, {}),
        )
        for name, home, skills, hours, areas, least, most, rate in _WORKERS
    )
    visits = (
        Visit(
            id=(name := f"{client.split()[1]} {call}"),
            client=client,
            location=home,
            area=area,
            earliest=time_of_day(usual) - int(leeway),
            latest=time_of_day(usual) + int(leeway),
            preferred_start=time_of_day(usual),
            duration=float(minutes),
            workers=int(team),
            whole_team=int(team) > 1,
            priority=priority(_PRIORITIES.get(name, "normal")),
            skills=tuple(skills.split()),
            requires=_REQUIRES.get(client, {}),
            preferred_workers=dict.fromkeys(favourite.split(), 1.0),
            extra={"address": address} | ({"notes": _NOTES[name]} if name in _NOTES else {}),
        )
        for client, address, home, area, skills, favourite, calls in _CLIENTS
        for call, usual, leeway, minutes, team in map(str.split, calls.split(","))
    )
    day = Instance(
        name="",
        travel=_BY_CAR,
        modes={"bike": usual_travel("bike", _BY_CAR)},
        workers=tuple(workers),
        visits=tuple(visits),
        links=(
            Link(first="Gill am", second="Gill lunch", min_gap=270),  # Time between two doses.
            Link(first="Dunn am", second="Dunn lunch", same_worker=True),  # A face that he knows.
        ),
        weights=Weights(availability="hard"),
    )
    return replace(with_default_rules(day, {}), notes=())
