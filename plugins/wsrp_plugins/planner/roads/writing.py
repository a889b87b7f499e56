"""Writing the day with its new tables, in the format that the path asks for."""

import json
import re
import uuid
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from wsrp_framework import InputError, Instance, Travel, load_instance, save_instance
from wsrp_framework.toolkit import MAX_FILE_BYTES, atomic_path, read_json
from wsrp_plugins.planner.roads.own_sheets import OwnSheets
from wsrp_plugins.planner.roads.positions import Day, locate, locations_of, standing_in, with_locations
from wsrp_plugins.planner.roads.sheet_copies import CannotCopy
from wsrp_plugins.planner.roads.tables import CREDIT, Numbers, Table, Tables, spelt_rows
from wsrp_plugins.planner.spreadsheet.api import as_matrix

_MOST_TRIED_IN_FULL = 500
_JOURNEY_BYTES = {".json": 10, ".xlsx": 36, ".xlsm": 36}  # Its minutes and its km, unpacked.


def check_format(day: Day, addresses: int, path: Path, plugins: Sequence[str]) -> None:
    """A format that is unknown, or cannot hold the day, is refused before a map is built and not after."""
    if addresses**2 * (1 + len(day.located.modes)) * _JOURNEY_BYTES.get(path.suffix.lower(), 0) > MAX_FILE_BYTES:
        raise InputError(f"{path}: the tables would pass the limit of 1 GiB; give --out a name with no ending, for CSV")
    if not _is_same_kind(day, path):
        with standing_in(path) as trial:
            save_instance(day.located, trial, plugins=plugins)


def write_day(day: Day, tables: Tables, path: Path, plugins: Sequence[str]) -> str | None:
    """Returns what became of the user's own sheets, if the day had any."""
    credited = replace(day.located, credits=tuple(dict.fromkeys([*day.located.credits, CREDIT])))
    remark = "It has the standard layout, so plan it without columns=." if day.columns else None
    if day.sheets and _is_same_kind(day, path):
        try:
            titles = _checked_copy(day.sheets, path, credited, tables, plugins)
            return f"Your own sheets are as they were. The tables are in: {', '.join(titles)}."
        except CannotCopy as error:
            if path.suffix.lower() == ".xlsm":
                raise InputError(
                    f"{day.path}: cannot take the tables, because {error}; give --out an .xlsx name"
                ) from error
            remark = f"It has the standard layout, without your own sheets and cancelled rows, because {error}."
    numbers = {point: number for number, point in enumerate(tables.points)}
    numbered = with_locations(
        credited, lambda _, location: numbers.get(location) if isinstance(location, tuple) else None
    )
    if path.suffix.lower() == ".json":
        _write_json(numbered, tables, path)
    else:
        save_instance(_with_tables(numbered, tables), path, plugins=plugins)
    return remark


def _is_same_kind(day: Day, path: Path) -> bool:
    return bool(day.sheets) and path.suffix.lower() == ("" if day.path.is_dir() else day.path.suffix.lower() or None)


def _checked_copy(sheets: OwnSheets, path: Path, day: Instance, tables: Tables, plugins: Sequence[str]) -> list[str]:
    """A sheet can be read in other ways once a table lies beside it, so a trial copy has to prove itself first."""
    # Reading large tables takes longer than finding their routes, and rows that name no location cannot miss theirs.
    is_hollow = len(tables.points) > _MOST_TRIED_IN_FULL and not sheets.names_locations()
    with standing_in(path) as trial:
        sheets.copy_with_tables(trial, tables, is_hollow=is_hollow)
        copy = _read_back(trial, day, plugins)
    if not is_hollow:
        _check_journeys(copy, tables)
    return sheets.copy_with_tables(path, tables)


def _read_back(path: Path, day: Instance, plugins: Sequence[str]) -> Instance:
    try:
        copy = load_instance(path, plugins=plugins)
        located = locate(copy, {}, path.name)
    except InputError as error:
        cause = " ".join(str(error).removeprefix(f"{path}:").split()).rstrip(".")
        raise CannotCopy(f"with the tables added they could not be read ({cause})") from error
    if replace(located, name=day.name) != day:
        raise CannotCopy("with the tables added they would be read as another day")
    return copy


def _check_journeys(copy: Instance, tables: Tables) -> None:
    numbers = {point: number for number, point in enumerate(tables.points)}
    used = sorted({location for location in locations_of(copy).values() if isinstance(location, int)})
    meant = [numbers[(copy.coordinates or ())[location]] for location in used]
    for mode, table in tables.of_mode.items():
        if mode in tables.implied:
            continue
        read = np.array((copy.travel if mode is None else copy.modes[mode]).minutes)[np.ix_(used, used)]
        # The settings may close long journeys, through no_route_from.
        if not (np.isinf(read) | (read == table.minutes[np.ix_(meant, meant)])).all():
            raise CannotCopy("some of their rows would not find their place in the tables")


def _with_tables(numbered: Instance, tables: Tables) -> Instance:
    def tabled(travel: Travel, table: Table) -> Travel:
        return replace(travel, metric="matrix", minutes=as_matrix(table.minutes), km=as_matrix(table.km))

    return replace(
        numbered,
        travel=tabled(numbered.travel, tables.of_mode[None]),
        modes={mode: tabled(travel, tables.of_mode[mode]) for mode, travel in numbered.modes.items()},
        coordinates=tuple(tables.points),
    )


def _write_json(numbered: Instance, tables: Tables, path: Path) -> None:
    """The core writes the day, and the tables are then filled in: in seconds, and with a line for each row."""
    save_instance(replace(numbered, coordinates=()), path)
    document = read_json(path)
    marker = uuid.uuid4().hex
    arrays: list[Numbers] = []

    def gap(array: Numbers) -> str:
        arrays.append(array)
        return f"{marker}{len(arrays) - 1}"

    for mode, table in tables.of_mode.items():
        travel = document["travel"] if mode is None else document["modes"][mode]
        travel.update(metric="matrix", minutes=gap(table.minutes), km=gap(table.km))
    document["coordinates"] = gap(np.array(tables.points))
    for bulky in ("coordinates", "travel", "modes"):  # Last, so that what people edit is at the top.
        if bulky in document:
            document[bulky] = document.pop(bulky)
    pieces = re.split(rf'"{marker}(\d+)"', json.dumps(document, indent=1, ensure_ascii=False))
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        for text, number in zip(pieces[::2], pieces[1::2], strict=False):
            file.write(f"{text}[")
            for position, row in enumerate(spelt_rows(arrays[int(number)], "null")):
                file.write(f"{',' if position else ''}\n  [{','.join(row)}]")
            file.write("]")
        file.write(f"{pieces[-1]}\n")
