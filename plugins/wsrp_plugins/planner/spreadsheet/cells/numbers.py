"""Numbers and yes-or-no answers as people type them."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from wsrp_framework.toolkit import number_in
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell

_CURRENCY = r"eur|gbp|usd|chf|sek|nok|dkk|pln|czk|huf|jpy|inr|aud|cad|kr\.?|zł|kč|円"
_UNIT = re.compile(rf"^(?:{_CURRENCY})|(?:{_CURRENCY}|°)$")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,250 is a thousand and more, or one and a bit.
_DECIMAL = re.compile(r"[-+]?\d+([.,])\d+")
_YES = {"yes", "y", "true", "1", "1.0", "x", "✓", "✔", "ja", "wahr", "oui", "vrai", "sí", "si"}
_NO = {"no", "n", "false", "0", "0.0", "nein", "nee", "falsch", "non", "faux"}
_TEAMS = {"single": 1, "one": 1, "double": 2, "two": 2, "triple": 3, "three": 3}

DecimalMarks = Callable[[], set[str]]  # Those that the sheet uses; only asked for when it matters.


def simplified(cell: Cell) -> str:
    """Lower case, with wide digits, odd spaces and dashes made plain."""
    text = str(cell)
    if not text.isascii():
        text = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text))
    return text.lower().strip()


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that can only be decimal in these cells."""
    texts = (_bare(cell) for cell in cells if isinstance(cell, str))
    return {found[1] for text in texts if (found := _DECIMAL.fullmatch(text)) and not _EITHER.fullmatch(text)}


def number(cell: Cell, marks: DecimalMarks | None = None) -> float:
    """Without `marks`, the quantity is never in the thousands, so a lone comma or point is decimal."""
    if isinstance(cell, float):
        return cell
    text = _bare(cell)
    likely = ",." if text.rfind(",") > text.rfind(".") else ".,"  # The last mark is the decimal one, if it can be.
    if marks and _EITHER.fullmatch(text) and _groups_thousands(text, likely[0], marks()):
        likely = likely[1]
    for mark in likely:
        if (value := number_in(text, mark)) is not None:
            return value
    raise BadCell("is not a number; write one such as 12.5")


def whole(cell: Cell) -> int:
    if not (value := number(cell)).is_integer():
        raise BadCell("is not a whole number; write one such as 2")
    return int(value)


def team_size(cell: Cell) -> int:
    """From `2`, `x2`, `2 carers`, `2:1` or `double`."""
    text = simplified(cell)
    if found := re.fullmatch(r"x ?(\d+)|(\d+) ?(?:x|:1|to 1|carers?|staff|workers?|people|persons?)", text):
        return int(found[1] or found[2])
    word = re.sub(r"[ -]*(?:up|handed|hander|call|carers?|person)$", "", text)
    return _TEAMS[word] if word in _TEAMS else whole(cell)


def days_a_week(cell: Cell) -> float:
    if not 0 < (days := number(cell)) <= 7:
        raise BadCell("is not a number of days in a week; write one such as 5")
    return days


def share(cell: Cell) -> float:
    text = simplified(cell)
    return number(text[:-1]) / 100 if text.endswith("%") else number(cell)


def flag(cell: Cell) -> bool:
    text = simplified(cell)
    if text not in _YES | _NO:
        raise BadCell("is not an answer; write yes or no", {"it means yes": "yes", "it means no": "no"})
    return text in _YES


def is_double(cell: Cell) -> bool:
    """An answer under a heading such as `Double up`."""
    return flag(cell) if simplified(cell) in _YES | _NO else team_size(cell) > 1


def written(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(value)).removesuffix(".0")


def _bare(cell: str) -> str:
    text = "".join(character for character in simplified(cell) if unicodedata.category(character) != "Sc")
    return _UNIT.sub("", text.strip()).strip()


def _groups_thousands(text: str, mark: str, marks: set[str]) -> bool:
    if len(marks) == 1:
        return mark not in marks
    if mark == "." and not text.endswith("000"):
        return False
    small = written(float(text.replace(",", ".")))
    raise BadCell(f"could mean {text.replace(mark, '')} or {small}; write it with no thousands separator")
