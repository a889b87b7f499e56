"""Ids, skills and areas in cells.

Plain names forgive case and spacing. A name in double quotes, with JSON's escapes, is taken exactly as it
stands, which is how any name at all survives an export.
"""

import json
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache

from wsrp_framework import Instance
from wsrp_plugins.planner.spreadsheet.cells.numbers import share, written
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, misspelt, tidy

DASHES = frozenset({"-", "–", "—"})
BLANKS = DASHES | {"n/a", "null", "nan"}
OFF = frozenset(
    {
        *("off", "day off", "off duty", "off sick", "no", "not working", "not available", "unavailable", "absent"),
        *("a/l", "al", "annual leave", "leave", "on leave", "holiday", "hol", "hols", "vacation", "pto", "training"),
        *("sick", "s/l", "sick leave", "maternity", "maternity leave", "rest", "rest day", "r/d", "rd", "rdo"),
    }
)
NOTHING = "none"
EVERYTHING = frozenset({"all", "any", "always"})
TOTALS = frozenset({"total", "totals", "total:", "grand total"})
DITTOS = frozenset({'"', "''", "“", "”", "„", "〃", '-"-', "ditto", "Ditto", "DITTO", "as above", "As above"})
_RESERVED = DITTOS | BLANKS | EVERYTHING | TOTALS | {NOTHING}

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_ITEM = re.compile(rf"\s*{_QUOTED}[^;\n]*|[^;\n]+")
_LIKING = re.compile(rf"({_QUOTED}|[^:]*?)\s*(?::([^:]*))?")
WORKBOOK_ESCAPE = r"(?<=x[0-9A-Fa-f]{4})_"  # Workbook libraries rewrite text such as _x000D_.
_MISREAD = re.compile(rf'^["#]|^[-=_*+` ]+$|^[-+]?\d+,\d+$|{WORKBOOK_ESCAPE}')


class Exact(str):
    """A name that was given in quotes."""


def is_filled(cell: Cell) -> bool:
    return cell != "" and str(cell).casefold() not in BLANKS


def name(cell: Cell) -> str:
    if isinstance(cell, float):
        return written(cell)
    if re.fullmatch(_QUOTED, cell):
        try:
            text = Exact(json.loads(cell))
            text.encode()  # Half of a surrogate pair cannot be written anywhere.
        except ValueError:
            raise BadCell("has a stray backslash between its quotes; double it or drop the quotes") from None
        return text
    return " ".join(cell.split())


def names(cell: Cell, is_one: Callable[[str], bool] = lambda _: False) -> tuple[str, ...]:
    """Split at semicolons and line breaks, and at commas unless `is_one` knows the name with its comma."""
    return tuple(map(name, _items(cell, is_one, ",")))


def likings(cell: Cell, is_one: Callable[[str], bool]) -> dict[str, float]:
    found: dict[str, float] = {}
    for item in _items(cell, lambda item: is_one(item.partition(":")[0]), r"(?<!\d),|,(?!\d)"):
        parts = _LIKING.fullmatch(item)
        try:
            label, liking = (name(parts[1]), share(parts[2] or "1")) if parts and parts[1] else (None, 0.0)
        except BadCell:
            label = None
        if label is None:
            raise BadCell("is not a list of likings; write it like north; south:0.5")
        if found.setdefault(label, liking) != liking or any(
            loose(other) == loose(label) and found[other] != liking and not isinstance(label, Exact) for other in found
        ):
            raise BadCell(f"gives {label!r} two likings; keep one")
    return found


@lru_cache(maxsize=1 << 16)
def loose(text: str) -> str:
    """The same for every case and spacing, and for 007 once a spreadsheet has made it 7."""
    key = re.sub(r"[\s_]", "", unicodedata.normalize("NFKC", text).casefold()).replace("’", "'")
    return re.sub(r"^0*(\d+?)(?:\.0)?$", r"\1", key.rstrip("."))


def closest(text: str, known: Iterable[str]) -> str | None:
    """The id that may be meant: one with these words in it, as `Liz Archer` for `Liz`, or else one spelt much alike."""
    ids, typed = list(known), re.findall(r"\w+", text.casefold())

    def holds(other: str) -> bool:
        words = re.findall(r"\w+", other.casefold())
        return bool(typed) and all(any(word.startswith(part) for word in words) for part in typed)

    return next(filter(holds, ids), None) or misspelt(text, ids)


class Vocabulary:
    """The names of one kind, with the spellings of each."""

    def __init__(self, spellings: Iterable[str]) -> None:
        self._spellings: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for spelling in spellings:
            self._spellings[loose(spelling)][str(spelling)] += 1

    def knows(self, text: str) -> bool:
        return loose(text) in self._spellings

    def usual(self, text: str) -> str:
        """The commonest spelling of a skill or an area."""
        is_own = isinstance(text, Exact) or not self.knows(text)
        return str(text) if is_own else self._spellings[loose(text)].most_common(1)[0][0]

    def meant(self, text: str) -> str:
        """The one id that this can stand for, or else the text as it is."""
        spellings = self._spellings.get(loose(text), ())
        return next(iter(spellings)) if len(spellings) == 1 and not isinstance(text, Exact) else str(text)

    def written(self, text: str, *, listed: bool = False) -> str:
        """The text for a cell: in quotes if it would otherwise be read as something else."""
        if len(self._spellings.get(loose(text), ())) > 1 or (listed and re.search("[;:,]", text)):
            return quoted(text)
        return protected(text)


def skills_and_areas(instance: Instance) -> tuple[Vocabulary, Vocabulary]:
    skills = [skill for worker in instance.workers for skill in worker.skills]
    skills += [skill for visit in instance.visits for skill in (*visit.skills, *visit.preferred_skills)]
    areas = [area for worker in instance.workers for area in worker.areas or ()]
    areas += [visit.area for visit in instance.visits if visit.area is not None]
    return Vocabulary(skills), Vocabulary(areas)


@lru_cache(maxsize=1 << 16)
def protected(text: str) -> str:
    """A name for a cell of its own."""
    plain = text and text.isprintable() and text == " ".join(tidy(text).split())
    return text if plain and text.casefold() not in _RESERVED and not _MISREAD.search(text) else quoted(text)


def quoted(text: str) -> str:
    is_safe = text.isprintable() and tidy(f'"{text}"') == f'"{text}"'
    return re.sub(WORKBOOK_ESCAPE, r"\\u005f", json.dumps(text, ensure_ascii=not is_safe))


def _items(cell: Cell, is_one: Callable[[str], bool], comma: str) -> Iterator[str]:
    text = cell if isinstance(cell, str) else written(cell)
    if text.casefold() == NOTHING:
        return
    for item in map(str.strip, _ITEM.findall(text)):
        parts = [item] if item.startswith('"') or is_one(item) else re.split(comma, item)
        yield from filter(None, map(str.strip, parts))
