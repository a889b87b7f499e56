"""What a mapping says about one sheet and its columns."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

AUTO, IGNORE, SHOW = "auto", "ignore", "show"
CLOCK_24, WEIGHT = "24-hour clock", "weight"  # Units that convert nothing, but rule out another reading.
ANY = "*"


@dataclass(frozen=True)
class ColumnAnswers:
    field: str = AUTO
    name: str = ""  # Of the skill or the attribute, if that is not the heading.
    unit: str = ""
    weekday: int | None = None  # The column only counts then. Monday is 0.
    values: Mapping[str, str] | None = None  # By `plain` text.
    only: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()
    is_also_shown: bool = False  # As it was typed, besides being read as the field.

    @property
    def names_a_field(self) -> bool:
        return self.field not in (AUTO, IGNORE, SHOW)


@dataclass(frozen=True)
class SheetAnswers:
    table: str = AUTO
    columns: Mapping[str, ColumnAnswers] = field(default_factory=dict)  # By heading, or as `column F`.
    unit: str = ""  # Of a grid.
    hidden_rows: str = ""
    struck_cells: str = ""
    same_time: str = ""
    empty_shift: str = ""
    implied: frozenset[str] = frozenset()  # The columns whose answers follow from the day, and not from the mapping.
    key: str = ""  # As the mapping names the sheet, which may be by a pattern.


NO_ANSWERS = ColumnAnswers()


def plain(cell: str | float) -> str:
    """How a mapping knows a heading or a value: in any case and spacing, and as 3 once a program has made it 3.0."""
    text = " ".join(unicodedata.normalize("NFKC", str(cell)).casefold().split())
    return re.sub(r"^(\d+)[.,]0$|(?<=\w)\.$", r"\1", text) if text.endswith(("0", ".")) else text


def matches(cell: str | float, patterns: Iterable[str]) -> bool:
    """A star stands for any text."""
    text = plain(cell)
    return any(re.fullmatch(".*".join(map(re.escape, plain(one).split(ANY))), text) for one in patterns)
