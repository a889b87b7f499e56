"""Reading a day for its positions, whether or not it has travel tables already."""

import json
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from wsrp_framework import InputError, Instance, Source, Travel, load_instance
from wsrp_framework.toolkit import Place, naming, user_path, write_text
from wsrp_plugins.planner.roads.own_json import (
    LOCATION_FIELDS,
    Where,
    added_in_a_week,
    drop_tables,
    has_coordinates,
    take_added_locations,
)
from wsrp_plugins.planner.roads.own_sheets import OwnSheets
from wsrp_plugins.planner.roads.sheet_copies import CannotCopy
from wsrp_plugins.planner.roads.tables import Point


class Day:
    """`located` is the day with a latitude and longitude for each location, and no tables."""

    def __init__(self, name: str, plugins: Sequence[str], columns: Path | None = None) -> None:
        self.path, self.columns, self._name, self._plugins = user_path(name), columns, name, plugins
        self._added: dict[Where, Point] = {}
        self.sheets: OwnSheets | None = None
        with suppress(InputError):  # Reading it in full says what is wrong, if anything.
            self.sheets = None if columns else OwnSheets(self.path)  # That knows only the usual headings.
        self.had_tables = bool(self.sheets and self.sheets.has_main_table)
        day = self._without_its_tables() or self.as_read
        self.had_tables |= day.travel.minutes is not None
        self.notes = day.notes if day.travel.minutes is None else ()  # Else some are about tables that will go.
        self.located = locate(day, self._added, name)

    @cached_property
    def as_read(self) -> Instance:
        if not self.sheets and has_coordinates(document := Source(self.path).json):
            with naming(self.path):
                self._added = take_added_locations(document)
            if self._added:
                day = self._load(document)
                if day.week:
                    self._added = added_in_a_week(day, Source(self.path).json)
                return day
        return load_instance(self._name, plugins=self._plugins, columns=self.columns)

    def earlier_numbers(self) -> dict[Point, int]:
        """Where each position is in the tables that the day came with."""
        earlier, located = locations_of(self.as_read), locations_of(self.located)
        return {
            point: number
            for where, number in earlier.items()
            if isinstance(number, int) and isinstance(point := located[where], tuple) and where not in self._added
        }

    def _without_its_tables(self) -> Instance | None:
        """That is quicker, and the old tables cannot get in the way. None if the rows do not stand by themselves."""
        with suppress(InputError, CannotCopy):
            if not self.sheets and has_coordinates(document := Source(self.path).json):
                self.had_tables = True
                drop_tables(document)
                return self._load(document)
            if self.sheets and self.sheets.has_tables and not self.sheets.has_bare_names():
                with standing_in(self.path) as copy:
                    self.sheets.copy_without_tables(copy)
                    day = load_instance(copy, plugins=self._plugins)
                return day if day.travel.metric == "haversine" else None
        return None

    def _load(self, document: Any) -> Instance:
        with standing_in(self.path) as copy:
            write_text(copy, json.dumps(document))  # With any NaN, for the loader to name.
            return load_instance(copy, plugins=self._plugins)


def locate(day: Instance, added: dict[Where, Point], name: str) -> Instance:
    if day.travel.metric == "haversine":
        return day
    if (known := day.coordinates) is None:
        has = "x and y" if day.travel.metric == "euclidean" else "a travel table, but not a position for each place"
        raise InputError(f"{name}: a map needs the lat and lon of every visit and home, and this day has {has}")
    day = with_locations(
        day, lambda where, location: added.get(where, known[location] if isinstance(location, int) else location)
    )
    modes = {mode: _without_tables(travel) for mode, travel in day.modes.items()}
    return replace(day, travel=_without_tables(day.travel), modes=modes, coordinates=None)


def locations_of(day: Instance) -> dict[Where, Place | None]:
    return {
        (section, number, field): getattr(item, field)
        for section, fields in LOCATION_FIELDS.items()
        for number, item in enumerate(getattr(day, section))
        for field in fields
    }


def with_locations(day: Instance, choose: Callable[[Where, Place | None], Place | None]) -> Instance:
    sections: dict[str, Any] = {
        section: tuple(
            replace(item, **{field: choose((section, number, field), getattr(item, field)) for field in fields})
            for number, item in enumerate(getattr(day, section))
        )
        for section, fields in LOCATION_FIELDS.items()
    }
    cancelled = []
    for number, row in enumerate(day.cancelled):  # Such a visit is of no use without its location.
        location = choose(("cancelled", number, "location"), row.visit.location) if row.visit else None
        cancelled.append(
            replace(row, visit=replace(row.visit, location=location) if row.visit and location is not None else None)
        )
    return replace(day, **sections, cancelled=tuple(cancelled))


@contextmanager
def standing_in(path: Path) -> Iterator[Path]:
    """A scratch path of the same name. An error in the block names the user's file instead."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, (path.resolve() if path.is_dir() else path).name)
        try:
            yield copy
        except InputError as error:
            raise InputError(str(error).replace(str(copy), str(path))) from error


def _without_tables(travel: Travel) -> Travel:
    return replace(travel, metric="haversine", minutes=None, km=None)
