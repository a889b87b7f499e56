"""The mapping file, which keeps a planner's answers so that tomorrow's export needs none. See docs/spreadsheets.md."""

import datetime as dt
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from wsrp_framework import InputError
from wsrp_framework.toolkit import unknown
from wsrp_plugins.planner.spreadsheet.cells import numbers, times
from wsrp_plugins.planner.spreadsheet.cells.answers import AUTO, IGNORE, ColumnAnswers, SheetAnswers, matches, plain
from wsrp_plugins.planner.spreadsheet.cells.date_text import one_date, weekdays
from wsrp_plugins.planner.spreadsheet.cells.doubts import Entry, merged
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Findings, heading_key, tidy
from wsrp_plugins.planner.spreadsheet.files.csv_files import read_texts
from wsrp_plugins.planner.spreadsheet.layout.week_columns import WEEK_TABLES

Item = TypeVar("Item")

FORMAT = "wsrp-columns-1"
ALL_DATES, NO_LEVELS = "all", "none"
DAY_FIRST, MONTH_FIRST = "day first", "month first"
_DAYS_AHEAD = {"today": 0, "tomorrow": 1}
_TOP = ("format", "date", "dates", "day_starts", "levels", "settings", "sheets")
_COLUMN_KEYS = ("field", "name", "unit", "weekday", "values", "only", "skip", "show")
_CHOICES = {
    "hidden_rows": ("read", "skip"),
    "struck_cells": ("row", "cell", "read"),
    "same_time": ("team", "separate", "once"),
    "empty_shift": ("off", "always"),
}
_DEEPEST = 8


@dataclass(frozen=True)
class DayMapping:
    document: Entry = field(default_factory=dict)  # As in the file, but with every short form written out.
    label: str = "the mapping"
    date: dt.date | None = None
    takes_all_dates: bool = False
    day_first: bool | None = None
    day_starts: float | None = None
    levels: tuple[str, ...] | None = None  # From the lowest up.
    settings: Mapping[str, str] = field(default_factory=dict)
    sheets: Mapping[str, SheetAnswers] = field(default_factory=dict)
    week: dt.date | None = None  # The first day of the week that the run asks for, whatever the files say.

    def of_sheet(self, *names: str) -> SheetAnswers:
        """By a sheet's title or a file's name. Its own entry comes before a pattern's."""
        own = [key for key in self.sheets if plain(key) in map(plain, names)]
        fitting = own or [key for key in self.sheets if any(matches(name, [key]) for name in names)]
        return self.sheets[fitting[0]] if fitting else SheetAnswers()

    def settled(self, *entries: Entry) -> "DayMapping":
        """With the entries of these readings added."""
        return parse_mapping(merged([self.document, *entries]), self.label)


def read_mapping(path: Path | None) -> DayMapping:
    if path is None:
        return DayMapping()
    import yaml

    text = read_texts([path], Findings(path))[path].replace("\xa0", " ")
    try:
        # Composing leaves every value as text. Loading would make 08:30 a number, and No a truth value.
        node = yaml.compose(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f"line {mark.line + 1}, column {mark.column + 1}: " if mark else ""
        cause = getattr(error, "problem", None) or "it holds something other than text"
        raise InputError(
            f"{path}: {where}not valid YAML: {cause}. Indent with spaces, and put double quotes around a name that "
            "holds : # or *"
        ) from None
    document = {} if node is None else _texts(node, path, set())
    stated = document.get("format") if isinstance(document, dict) else None
    if stated is None:
        raise InputError(f"{path}: is not a mapping, which starts with `format: {FORMAT}`; wsrp columns drafts one")
    if plain(str(stated)) != FORMAT:
        raise InputError(f"{path}: its format is {stated!r}, and this version reads {FORMAT}; upgrade wsrp_framework")
    return parse_mapping(document, str(path))


def _texts(node: Any, path: Path, seen: set[int], depth: int = 0) -> Any:
    line = node.start_mark.line + 1
    if node.id == "scalar":
        return tidy(node.value)
    if depth > _DEEPEST or (id(node) in seen and any(_is_nested(item) for item in node.value)):
        raise InputError(f"{path}: line {line}: is nested more deeply than a mapping can be")
    seen.add(id(node))
    if node.id == "sequence":
        return [_texts(item, path, seen, depth + 1) for item in node.value]
    found: dict[str, Any] = {}
    for key, value in node.value:
        if key.id != "scalar" or tidy(key.value) in found:
            what = (
                f"{key.value!r} is there twice; keep one" if key.id == "scalar" else "put double quotes around the name"
            )
            raise InputError(f"{path}: line {key.start_mark.line + 1}: {what}")
        found[tidy(key.value)] = _texts(value, path, seen, depth + 1)
    return found


def _is_nested(item: Any) -> bool:
    """An alias may repeat a list of values, but not a list of lists, which could grow without end."""
    return bool((item[1] if isinstance(item, tuple) else item).id != "scalar")


def parse_mapping(document: Entry, label: str = "the mapping") -> DayMapping:
    parser = _Parser(Findings(Path(label)))
    mapping = parser.mapping(document)
    parser.findings.raise_errors()
    return replace(mapping, label=label)


class _Parser:
    def __init__(self, findings: Findings) -> None:
        self.findings = findings

    def mapping(self, document: Entry) -> DayMapping:
        top = self._section(document, "", _TOP)
        sheets = {
            title: self._section(sheet, f"sheets: {title}", ("table", "columns", "unit", *_CHOICES), "table")
            for title, sheet in self._section(top.get("sheets", ""), "sheets").items()
        }
        answers = {title: self._sheet(title, sheet) for title, sheet in sheets.items()}
        settings = self._section(top.get("settings", ""), "settings")
        takes_all_dates = plain(str(top.get("date"))) == ALL_DATES
        order = self._choice(top, "dates", "", (DAY_FIRST, MONTH_FIRST))
        levels = self._list(top, "levels", "")
        return DayMapping(
            document=top | {"sheets": sheets},
            date=None if takes_all_dates else self._value(top, "date", "", _date),
            takes_all_dates=takes_all_dates,
            day_first=order == DAY_FIRST if order else None,
            day_starts=self._value(top, "day_starts", "", _morning),
            levels=() if levels == (NO_LEVELS,) else tuple(map(plain, levels)) or None,
            settings={name: self._value(settings, name, "settings", str) or "" for name in settings},
            sheets=answers,
        )

    def _sheet(self, title: str, sheet: dict[str, Any]) -> SheetAnswers:
        where = f"sheets: {title}"
        table = "_".join(plain(self._value(sheet, "table", where, str) or AUTO).split())
        if table not in (AUTO, IGNORE, *WEEK_TABLES) and not table.startswith("travel_"):
            self._add_fault(where, unknown("table", table, (AUTO, IGNORE, *WEEK_TABLES)))
        columns = {
            heading: self._section(column, f"{where}: {heading}", _COLUMN_KEYS, "field")
            for heading, column in self._section(sheet.get("columns", ""), f"{where}: columns").items()
        }
        if columns:
            sheet["columns"] = columns
        choices: dict[str, Any] = {name: self._choice(sheet, name, where, words) for name, words in _CHOICES.items()}
        return SheetAnswers(
            table=table,
            columns={heading: self._column(column, f"{where}: {heading}") for heading, column in columns.items()},
            unit=self._value(sheet, "unit", where, plain) or "",
            key=title,
            **choices,
        )

    def _column(self, column: dict[str, Any], where: str) -> ColumnAnswers:
        values = self._section(column.get("values", ""), f"{where}: values")
        return ColumnAnswers(
            field="_".join(plain(self._value(column, "field", where, str) or AUTO).split()),
            name=self._value(column, "name", where, str) or "",
            unit=self._value(column, "unit", where, plain) or "",
            weekday=self._value(column, "weekday", where, _weekday),
            values={plain(text): self._value(values, text, where, str) or "" for text in values} or None,
            only=self._list(column, "only", where),
            skip=self._list(column, "skip", where),
            is_also_shown=bool(self._value(column, "show", where, numbers.flag)),
        )

    def _section(self, value: Any, where: str, keys: Collection[str] = (), short: str = "") -> dict[str, Any]:
        """`short` is the key that a lone word stands for."""
        if isinstance(value, str) and (short or not value):
            return {short: value} if value else {}
        if not isinstance(value, Mapping):
            self._add_fault(where, "must be lines of `name: value`, indented under it")
            return {}
        if not keys:
            return dict(value)
        known, found = {heading_key(key): key for key in keys}, {}
        for key, item in value.items():
            if heading_key(key) in known:
                found[known[heading_key(key)]] = item
            else:
                self._add_fault(where, unknown("entry", key, keys))
        return found

    def _value(self, section: Entry, key: str, where: str, parse: Callable[[str], Item]) -> Item | None:
        value = section.get(key, "")
        try:
            if not isinstance(value, str):
                raise BadCell("must be one value; put double quotes around it")
            return parse(value) if value else None
        except BadCell as error:
            self._add_fault(where, f"{key}: {str(value)[:60]!r} {error}")
            return None

    def _choice(self, section: Entry, key: str, where: str, words: Collection[str]) -> str:
        word = self._value(section, key, where, plain) or ""
        if word and word not in words:
            self._add_fault(where, f"{key} is {word!r} but must be {' or '.join(words)}")
        return word

    def _list(self, section: Entry, key: str, where: str) -> tuple[str, ...]:
        value = section.get(key) or []
        items = [value] if isinstance(value, str) else value
        if not isinstance(items, list) or not all(isinstance(item, str) for item in items):
            self._add_fault(where, f"{key} must be a list, such as [a, b]")
            return ()
        return tuple(items)

    def _add_fault(self, where: str, message: str) -> None:
        self.findings.errors.append(f"{where}: {message}" if where else message)


def _date(text: str) -> dt.date:
    ahead = _DAYS_AHEAD.get(plain(text))
    if plain(text).startswith("next "):
        ahead = (_weekday(text[5:]) - dt.date.today().weekday() - 1) % 7 + 1
    return one_date(text) if ahead is None else dt.date.today() + dt.timedelta(days=ahead)


def _morning(text: str) -> float:
    if not 0 <= (minutes := times.time_of_day(text)) < times.DAY:
        raise BadCell("is not a time of day; write it like 04:00")
    return minutes


def _weekday(text: str) -> int:
    if len(days := weekdays(text)) != 1:
        raise BadCell("is not a weekday; write it like Mon")
    return min(days)
