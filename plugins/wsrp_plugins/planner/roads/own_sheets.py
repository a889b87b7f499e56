"""The planner's own workbook or folder: copied without its travel tables to be read, or with new ones to be kept."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile

import numpy as np

from wsrp_framework import InputError
from wsrp_plugins.planner.roads.sheet_copies import CannotCopy, NewSheet, copy_folder, copy_workbook, csv_line
from wsrp_plugins.planner.roads.tables import CREDIT, Point, Tables
from wsrp_plugins.planner.spreadsheet.api import (
    TABLES,
    TRAVEL_SHEETS,
    DayMapping,
    Findings,
    Row,
    Sheet,
    Table,
    find_sources,
    format_of,
    heading_key,
    migrations,
    names,
    read_settings,
    read_texts,
    worker_columns,
)

_POSITIONS = "place_positions"
_EMPTY = NewSheet([("from", "to", "minutes", "km")])  # A table with only a header counts as none.
# The sheet, the column that names a location, and what the headings of its lat and lon start with.
_NAMING = (
    ("visits", "location", ""),
    ("clients", "location", ""),
    ("workers", "start", ""),
    ("workers", "end", "end_"),
)


class OwnSheets:
    def __init__(self, path: Path) -> None:
        """Raises `InputError` unless this is a spreadsheet's day."""
        self.path, self._findings = path, Findings(path)
        sources = find_sources(path, self._findings, DayMapping())
        if sources is None:
            raise InputError(f"{path}: is no spreadsheet")
        sources.require_a_day()
        self._format = format_of(sources.settings(), path)
        self._sheets = sources.tables(self._format.tables)
        self._titles = list(sources.titles.values())
        others = {sheet.title for sheet in self._sheets.values()}
        self._tables = [title for title in self._titles if "travel" in title.casefold() and title not in others]
        self.has_main_table = sources.has_travel
        self.has_tables = sources.has_travel or bool(self._tables)

    def names_locations(self) -> bool:
        return any(label for label, _ in self._named_points())

    def has_bare_names(self) -> bool:
        """Whether a row gives its location by a name alone, which means nothing without the tables."""
        return any(
            row.has(column) and not _point(row, prefix) for role, column, prefix in _NAMING for row in self._rows(role)
        )

    def copy_without_tables(self, target: Path) -> None:
        titles = [*self._tables, *map(self._title, TRAVEL_SHEETS.values())]
        self._copy(target, dict.fromkeys(titles, _EMPTY))

    def copy_with_tables(self, target: Path, tables: Tables, *, is_hollow: bool = False) -> list[str]:
        """Returns the titles of the sheets that hold the tables. In a hollow copy they have only a header."""
        if not self._format.has_rules:
            raise CannotCopy(
                f"its settings say {self._format.name}, which has no room for the map's credit; "
                f"change that to {migrations.LATEST.name} to keep them"
            )
        locations = self._locations(tables.points)
        labels, order = list(locations), list(locations.values())
        sheets = {}
        for mode, table in tables.of_mode.items():
            for unit, matrix in table._asdict().items():
                title = self._title(TRAVEL_SHEETS[unit] + ("" if mode is None else f"_{self._mode_title(mode)}"))
                if mode not in tables.implied and not is_hollow:
                    sheets[title] = NewSheet([[CREDIT], [unit, *labels]], labels, matrix[np.ix_(order, order)])
                elif title in self._titles or mode is None:
                    sheets[title] = _EMPTY
        sheets[self._title(_POSITIONS)] = NewSheet([("place", "lat", "lon")], labels, np.array(tables.points)[order])
        written = [title for title, sheet in sheets.items() if sheet is not _EMPTY]
        settings = self._sheets.get("settings")
        if settings is None or not settings.rows:
            sheets[settings.title if settings else "settings"] = NewSheet([("name", "value"), ("credits", CREDIT)])
            settings = None
        credits = read_settings(settings, self._format, self._findings).values.get("credits", ())
        self._copy(target, sheets, None if CREDIT in credits else settings)
        return written

    def _copy(self, target: Path, sheets: Mapping[str, NewSheet], to_credit: Sheet | None = None) -> None:
        rows = {to_credit.title: self._credit_row(to_credit)} if to_credit else {}
        if not self.path.is_dir():
            try:
                copy_workbook(self.path, target, sheets, rows)
            except (LookupError, ValueError, ExpatError, BadZipFile) as error:  # In a part that no reader needs.
                raise CannotCopy(f"the workbook is damaged or of an unusual kind ({error})") from error
            return
        copy_folder(self.path, target, sheets)
        if to_credit:
            files = [self.path / sheet.label for sheet in self._sheets.values()]
            text = read_texts(files, self._findings)[self.path / to_credit.label].rstrip("\r\n")
            line = csv_line(rows[to_credit.title], to_credit.delimiter or ",")
            (target / to_credit.label).write_text(f"{text}\r\n{line}\r\n", encoding="utf-8-sig", newline="")

    def _credit_row(self, settings: Sheet) -> list[str]:
        positions = Table(settings, TABLES["settings"], self._findings).positions
        cells = {positions["name"]: "credits", positions["value"]: CREDIT}
        return [cells.get(position, "") for position in range(max(cells) + 1)]

    def _title(self, wanted: str) -> str:
        """As the user spelt it, if the sheet is there."""
        return next((title for title in self._titles if heading_key(title) == heading_key(wanted)), wanted)

    def _mode_title(self, mode: str) -> str:
        rows = (row for row in self._rows("modes") if row.text("mode") == mode)
        return "_".join(re.findall(r"[^\W_]+", next((row.text("table") for row in rows), None) or mode))

    def _locations(self, points: Sequence[Point]) -> dict[str, int]:
        """Each name that a row will look for in the tables, and the number of its point.

        A row that names no location looks for its position, so a client who moves house never keeps her old times.
        """
        numbers = {point: number for number, point in enumerate(points)}
        named: dict[str, tuple[str, Point]] = {}
        unnamed = set()
        for label, point in self._named_points():
            if point not in numbers:
                continue
            if not label or named.setdefault(names.loose(label), (label, point))[1] != point:
                unnamed.add(point)
        by_position = unnamed | (numbers.keys() - {point for _, point in named.values()})
        labelled = [*named.values(), *((str(point), point) for point in points if point in by_position)]
        return {label: numbers[point] for label, point in labelled}

    def _named_points(self) -> Iterator[tuple[str | None, Point | None]]:
        listed = {names.loose(row.text("place") or ""): _point(row) for row in self._rows(_POSITIONS)}
        for role, column, prefix in _NAMING:
            for row in self._rows(role):
                label = row.text(column)
                yield label, _point(row, prefix) or listed.get(names.loose(label or ""))

    def _rows(self, role: str) -> list[Row]:
        if (sheet := self._sheets.get(role)) is None:
            return []
        known = (self._format.tables if self._format.is_week else TABLES)[role]
        columns = worker_columns(sheet, known, has_travel=True) if role == "workers" else known
        return Table(sheet, columns, self._findings).rows


def _point(row: Row, prefix: str = "") -> Point | None:
    latitude, longitude = (
        row.amount_in(f"{prefix}{axis}") if row.has(f"{prefix}{axis}") else None for axis in ("lat", "lon")
    )
    return None if latitude is None or longitude is None else (latitude, longitude)
