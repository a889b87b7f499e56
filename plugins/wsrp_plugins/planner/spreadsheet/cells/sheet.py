"""Cells as they come from a file or go to one, and what there is to say about them."""

import re
import shlex
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from wsrp_framework import InputError, PluginError
from wsrp_framework.toolkit import Assumption, Matrix, condensed, resembled
from wsrp_plugins.planner.spreadsheet.cells.answers import SheetAnswers
from wsrp_plugins.planner.spreadsheet.cells.doubts import Doubt, Entry, Unsettled, gathered

Cell = str | float  # Only a workbook's fractional numbers are floats. An empty cell is "".

Key = TypeVar("Key")
Item = TypeVar("Item")
Other = TypeVar("Other")

NO_ROUTE = "null"
UNCALCULATED = "#UNCALCULATED!"  # Stands for a formula whose result the file does not hold.
MOST_CELLS = 30_000_000  # In a sheet, with the gaps in its rows. The largest travel table has fewer.
TEXTS = ("address", "notes", "phone")  # The columns that go to `extra` under these names.
_MOST_REMEMBERED = 1 << 18
_ERRORS_SHOWN = 100
_ROOM = 2_000
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))


class Padded(str):
    """A workbook's number or date that is shown otherwise than it is read, as a phone number is with its zero."""

    shown: str


class Timed(str):
    """A workbook's time cell. Unlike typed text, its leading zero does not show that the morning was meant."""


class Struck(str):
    """A cell that is struck through."""


class Amended(str):
    """What is left of a cell of which a part is struck through."""


class Settled(str):
    """A cell that the mapping has translated. Nobody is asked about it again."""


class BadCell(ValueError):
    """A cell cannot be understood. The message says what to write instead."""

    def __init__(self, message: str, choices: Mapping[str, str] | None = None) -> None:
        """`choices` are what it may mean, each with the text that a mapping would translate it to."""
        super().__init__(message)
        self.choices = choices or {}


class Unrecognised(Unsettled, PluginError):
    """Advice on a file that is not ours. As a PluginError it is held back while other readers have a try."""


@dataclass(frozen=True)
class Sheet:
    """A sheet or CSV file as read."""

    label: str  # As messages name it: "sheet 'Visits'" or "visits.csv".
    rows: Mapping[int, Sequence[Cell]]  # By the number that a spreadsheet shows; none is empty.
    delimiter: str | None = None
    title: str = ""  # The sheet's or the file's name, which may give a unit.
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    has_struck: bool = False
    answers: SheetAnswers = field(default_factory=SheetAnswers)

    def entry(self, **answers: object) -> Entry:
        """The part of a mapping that says this of the sheet."""
        return {"sheets": {self.answers.key or sheet_key(self.title): answers}}


def sheet_key(title: str) -> str:
    """A date in an export's name changes every day."""
    return re.sub(
        r"\d{4}-?\d\d-?\d\d(?:[-_T ]?\d\d[-_.]?\d\d(?:[-_.]?\d\d)?)?|\d\d[-.]\d\d[-.]\d{4}", "*", title
    ).strip()


class Limit(NamedTuple):
    """How much of a sheet is read. Titles, headings and totals get some room on top."""

    most: int
    kind: str
    across: bool = False  # Whether it limits the cells of a row, and not the rows.

    def check(self, label: str, rows: int, width: int) -> None:
        if (width if self.across else rows) > self.most + _ROOM:
            raise InputError(f"{label}: is over the limit of {self.most:,} {self.kind}; split the day by region")


@dataclass(frozen=True)
class Clock:
    """A time of day to be written."""

    minutes: float


Value = str | float | Clock | None
Record = dict[str, Value]  # A row to be written, by heading.


@dataclass(frozen=True)
class Output:
    """A sheet or CSV file to be written."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]
    title: str = ""  # This and the rest only matter in a workbook.
    hints: Mapping[str, str] = field(default_factory=dict)
    text_columns: Sequence[str] = ()
    hidden_columns: Sequence[str] = ()
    flagged_rows: int = 0  # How many of the first rows are problems.
    locked: bool = False
    links: Mapping[tuple[int, int], str] = field(default_factory=dict)  # From a row and a column, to such as Hours!A3.


@dataclass(frozen=True)
class Grid:
    """A travel table to be written, with the locations' numbers along both edges."""

    name: str
    unit: str
    matrix: Matrix

    @property
    def heading(self) -> Output:
        return Output(self.name, [self.unit, *map(str, range(len(self.matrix)))], [])


class Memo(dict[Key, Item]):
    """A function's results. Over the millions of cells of a travel table, this is far quicker than `cache`."""

    def __init__(self, function: Callable[[Key], Item]) -> None:
        self._function = function

    def __missing__(self, key: Key) -> Item:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        self[key] = result = self._function(key)
        return result


@dataclass
class Findings:
    """Errors, doubts and notes, gathered so that the user gets them all at once."""

    path: Path
    errors: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    error_type: type[Unsettled] = Unsettled
    doubts: list[Doubt] = field(default_factory=list)
    asks: bool = False  # Whether a doubt stops the reading. Only some do in the formats from before mappings.
    mapping: Path | None = None

    def assume(self, text: str) -> None:
        self.notes.append(Assumption(text))

    def ask(self, doubt: Doubt, instead_of: str = "") -> None:
        """Reading goes on with the plainest reading. `instead_of` is the error, if there is no such reading."""
        self.doubts.append(replace(doubt, error=instead_of))

    @contextmanager
    def muted(self) -> Iterator[list[str]]:
        """Forget what is found in the block. The list then holds its errors."""
        lists: tuple[list[Any], ...] = self.errors, self.notes, self.doubts
        sizes, errors = list(map(len, lists)), list[str]()
        yield errors
        errors += self.errors[sizes[0] :]
        for found, size in zip(lists, sizes, strict=True):
            del found[size:]

    def condensed_notes(self) -> tuple[str, ...]:
        routine = condensed(note for note in self.notes if isinstance(note, Assumption))
        return (*condensed(note for note in self.notes if not isinstance(note, Assumption)), *map(Assumption, routine))

    def raise_errors(self) -> None:
        """The doubts, if there are any, are listed with them."""
        if self.errors:
            raise self.refusal()

    def _advice(self) -> str:
        command = f"wsrp columns {shlex.quote(str(self.path))}"
        if self.mapping:
            again = f"{command} --columns {shlex.quote(str(self.mapping))}"
            return f"Change the file, or add the answers to {self.mapping}: `{again}` prints it with a guess for each"
        return (
            f"Change the file, or answer once for every day in a mapping: `{command} --out columns.yaml` drafts one, "
            "to check and then give as columns=columns.yaml"
        )

    def plain_errors(self) -> list[str]:
        """Those that are not put to the user as doubts."""
        offered = {doubt.error for doubt in self.doubts if self.asks}
        return [error for error in self.errors if error not in offered]

    def refusal(self) -> Unsettled:
        doubts, errors = gathered(self.doubts if self.asks else []), self.plain_errors()
        points = [[line] for line in condensed(errors)] + [list(doubt.lines()) for doubt in doubts[:_ERRORS_SHOWN]]
        lines = [line for point in points[:_ERRORS_SHOWN] for line in point]
        if len(points) > _ERRORS_SHOWN or len(doubts) > _ERRORS_SHOWN:
            lines.append("and more")
        if points[1:]:
            lines.insert(0, f"{len(set(errors)) + len(doubts):,} things to {'settle' if doubts else 'mend'}:")
        if doubts:
            lines.append(self._advice())
        refusal = self.error_type(f"{self.path}: " + "\n  ".join(lines))
        refusal.doubts = tuple(doubts)
        return refusal


def column_letters(position: int) -> str:
    letters = ""
    while position >= 0:
        letters, position = chr(ord("A") + position % 26) + letters, position // 26 - 1
    return letters


def read_or(cell: Cell, parse: Callable[[Cell], Item], otherwise: Other) -> Item | Other:
    try:
        return parse(cell)
    except BadCell:
        return otherwise


def is_readable(cell: Cell, parse: Callable[[Cell], object]) -> bool:
    return read_or(cell, parse, None) is not None


def tidy(text: str) -> str:
    """Text without the differences that cannot be seen in a cell."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


@lru_cache(maxsize=1 << 12, typed=True)
def heading_key(cell: Cell) -> str:
    """The same for every way to write a heading: `Hourly rate (£)` and `hourly_rate`."""
    text = unicodedata.normalize("NFKC", str(cell)).casefold()
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", text)


def misspelt(heading: str, known: Iterable[str], cutoff: float = 0.75) -> str | None:
    """The known name of which this heading may be a misspelling."""
    return resembled(heading, known, cutoff, heading_key)


def stated(**fields: object) -> dict[str, Any]:
    """The fields that a row gives. The others keep the model's defaults."""
    return {name: value for name, value in fields.items() if value is not None}
