"""Units, as headings and cells name them. A unit is converted or refused, never passed over."""

import re
import unicodedata
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from wsrp_plugins.planner.spreadsheet.cells import numbers
from wsrp_plugins.planner.spreadsheet.cells.answers import CLOCK_24
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, heading_key

Sizes = Mapping[str, Fraction]


def _sizes(sizes: Mapping[str, str], base: int = 1) -> Sizes:
    return {word: Fraction(size) / base for words, size in sizes.items() for word in words.split()}


_TIMES = {
    "ms msec millis millisecond milliseconds": "1/60000",
    "s sec secs second seconds sek sekunden": "1/60",
    "m mn min mins minute minutes minuten minuter minutos": "1",
    "h hr hrs hour hours std stunde stunden heure heures timmar timme uur horas": "60",
}
_KM = _sizes(
    {
        "km kms kilometre kilometres kilometer kilometers": "1",
        "m metre metres meter meters": "0.001",
        "mi mile miles": "1.609344",
        "yd yds yard yards": "0.0009144",
        "ft foot feet": "0.0003048",
    }
)
_MINUTES, _HOURS = _sizes(_TIMES), _sizes(_TIMES, 60)
_COINS = _sizes({"p pence c ct cent cents öre øre": "0.01"})
_DEGREES = _sizes({"deg degree degrees": "1"})
_OCCASIONS = _sizes({"day visit call shift journey trip": "1"})
_OTHERS = {"%", "percent", "rad", "radians", "days", "weeks", "quarters", "slots", "units", "blocks", "knots", "dms"}
_WORDS = {*_KM, *_MINUTES, *_COINS, *_DEGREES, *_OTHERS}
_SHORT_FORMS = {
    r"kmh|kph|kmph": "km per hour",
    r"mph": "miles per hour",
    r"mps": "metres per second",
    r"hourly|ph|p/h|p/hr|an hour": "per hour",
    r"daily|a day": "per day",
    r"weekly|pw|p/w|a week": "per week",
    r"monthly": "per month",
    r"yearly|annual": "per year",
    r"eastings?": "easting metres",
    r"northings?": "northing metres",
    r"h+[: ]mm(?:[: ]ss)?": "",  # A way to write the cells, which show it themselves.
}
# What else may stand in brackets after a quantity. Any other word might be a unit that is not known here.
_REMARKS = re.compile(
    r"in|of|the|a|or|and|required|optional|planned|scheduled|agreed|expected|usual|total|approx|est|estimated|average|"
    r"max|maximum|minimum|decimal|number|numeric|home|client|visit|call|travel|car|driving|walking|road|gross|net|"
    r"paid|unpaid|today|"
    r"basic|standard|weekday|weekend|gps|wgs|wgs84|84|dd|n|e|north|east|utm|bng|osgb|osgb36|one|way|each|money|"
    r"gbp|eur|usd|chf|sek|nok|dkk|isk|pln|czk|huf|ron|jpy|cny|krw|inr|idr|aud|nzd|cad|zar|brl|mxn|kr|zł|kč|"
    r"pounds?|euros?|dollars?|kronor|kroner|yen|円"
)
_LEADS = {"in", "time", "times", "duration", "durations", "travel", "distance", "distances", "matrix"}
_UNMISTAKABLE = {"seconds", "secs", "minutes", "mins", "metres", "meters", "kilometres", "kilometers"}
_BRACKETS = re.compile(r"\((.*?)\)|\[(.*?)\]")
_AMOUNT_AND_UNIT = re.compile(r"(.*\d)\s*([^\d\s.,][^\d]*)")


class Quantity(NamedTuple):
    """What a column measures: the size of each unit in the model's own, above and below any `per`."""

    advice: str
    units: Sizes
    per: Sizes
    is_money: bool = False


class Scale(NamedTuple):
    """The sizes of a unit and of the one after its `per`, of which a cell may overrule either."""

    unit: Fraction = Fraction(1)
    per: Fraction = Fraction(1)

    def of(self, value: float) -> float:
        size = self.unit / self.per
        return value if size == 1 else value * size.numerator / size.denominator


AS_IS = Scale()
TIME = Quantity("seconds, minutes or hours", _MINUTES, _OCCASIONS)
CONTRACT = Quantity("hours or minutes, for a day or a week", _MINUTES, {**_OCCASIONS, "week": Fraction(7)})
HOURS = Quantity("hours or minutes", _MINUTES, {**_OCCASIONS, "week": Fraction(1), "wk": Fraction(1)})
CLOCK = Quantity("clock times, such as 08:30", _MINUTES, {})
DISTANCE = Quantity("km, metres or miles", _KM, _OCCASIONS)
ANGLE = Quantity("degrees", _DEGREES, {})
SPEED = Quantity("km/h or mph", _KM, _HOURS)
PER_HOUR = Quantity("money per hour or per minute", _COINS, _HOURS, is_money=True)
PER_MINUTE = Quantity("money per minute or per hour", _COINS, _MINUTES, is_money=True)
PER_KM = Quantity("money per km or per mile", _COINS, _KM, is_money=True)
LATENESS = Quantity("a weight per minute or per hour", {}, _MINUTES, is_money=True)
PLAIN = Quantity("a plain number", {}, {**_OCCASIONS, "place": Fraction(1)}, is_money=True)


def scale(heading: Cell, quantity: Quantity) -> Scale:
    """What one of the heading's unit is in the model's. A unit in brackets overrules one in the name."""
    name, bracketed = _parts(heading)
    if quantity is CLOCK:
        return _clock_scale(name, bracketed)
    if re.search(r"(?<![h:])\bmm?:ss", str(heading), re.IGNORECASE):
        raise BadCell(f"is in minutes and seconds, which would be taken for hours and minutes; use {quantity.advice}")
    if quantity.is_money:
        bracketed = _without_remarks(bracketed)  # SEK is a currency here, and not a second.
    for before, word in _pairs(bracketed):
        is_period = quantity is HOURS and word in quantity.per  # As in Max hours (week).
        if not (word in _WORDS or "per" in (before, word) or is_period or _REMARKS.fullmatch(word)):
            raise BadCell(f"has {word!r} in brackets, which is not a known unit; write {quantity.advice}, or nothing")
    name = name[1:] if name[:1] == ["min"] and len(name) > 1 else name  # As in min_gap.
    unit, per = (stated or named for stated, named in zip(_unit(bracketed), _unit(name), strict=True))
    return _overruled(AS_IS, unit, per, quantity)


def names_a_unit(heading: Cell, quantity: Quantity) -> bool:
    name, bracketed = _parts(heading)
    return any(word in quantity.units for word in (*name, *bracketed))


def is_only_a_unit(cell: Cell) -> bool:
    """Such as `(seconds)`, `£/h` or `hh:mm`, in a second row of headings."""
    words = _without_remarks(_words(str(cell)))
    return not re.search(r"\d|^[-–—]$", str(cell)) and all(word in (*_WORDS, "per") for word in words)


def is_for_clocks(unit: str) -> bool:
    """Whether a mapping may give this unit to a column of times of day."""
    return unit == CLOCK_24 or scale(f"({unit})", CLOCK) is not AS_IS


def divisor(heading: Cell) -> str | None:
    """The word after `per`."""
    name, bracketed = _parts(heading)
    return _unit([*name, *bracketed])[1]


def mentioned(title: Cell, quantity: Quantity) -> Scale | None:
    """The unit that free text gives, as in `Drive times in seconds`, but not in `Peak hours` or `Second draft`."""
    name, bracketed = _parts(title)
    if "per" in bracketed:  # Such as a speed.
        bracketed = []
    elif bracketed and name and name[-1] in _LEADS and len(bracketed) == 1 and not bracketed[0].isdigit():
        scale(f"({bracketed[0]})", quantity)  # In `time (...)` it is surely a unit, so it must be a known one.
    led = [word for before, word in _pairs(name) if len(name) == 1 or before in _LEADS or word in _UNMISTAKABLE]
    found = [word for word in (*bracketed, *led) if word in _WORDS]
    fitting = [word for word in found if word in quantity.units]
    return _overruled(AS_IS, (fitting or found)[0], None, quantity) if found else None


def amount(cell: Cell, quantity: Quantity, heading: Scale, marks: numbers.DecimalMarks | None = None) -> float:
    """A number in the heading's unit, unless the cell names its own, as `20 mph` does."""
    found = _AMOUNT_AND_UNIT.fullmatch(numbers.simplified(cell)) if isinstance(cell, str) else None
    words = _without_remarks(_words(found[2])) if found else []
    if found and words and all(word in (*_WORDS, *_OCCASIONS, "per") for word in words) and words[-1] != "per":
        return _overruled(heading, *_unit(words), quantity).of(numbers.number(found[1], marks))
    return heading.of(numbers.number(cell, marks))


@lru_cache(maxsize=1 << 12)
def bare_key(heading: Cell) -> str:
    """The key of a heading without the units at its end: the same for `duration_s` and `Duration in hours`."""
    words = _words(_BRACKETS.sub(" ", str(heading)))
    while words and (words[-1] in (*_WORDS, "in") or words[-2:-1] == ["per"]):
        del words[-2 if words[-2:-1] == ["per"] else -1 :]
    return heading_key("".join(words))


def _clock_scale(name: list[str], bracketed: list[str]) -> Scale:
    """For a time of day. Any scale but AS_IS means that a bare number counts from midnight."""
    if bracketed == ["pm"]:
        raise BadCell("puts pm in the heading, where it is not read; write it in each cell")
    words = {*name, *bracketed}
    if "decimal" in words:
        return Scale(_MINUTES["h"])
    sizes = {_MINUTES[word] for word in words & _MINUTES.keys() - {"m"}}
    return Scale(*sizes) if len(sizes) == 1 and max(sizes) <= 1 else AS_IS


def _pairs(words: list[str]) -> list[tuple[str, str]]:
    """Each word with the one before it."""
    return list(zip(["", *words], words, strict=False))


def _without_remarks(words: list[str]) -> list[str]:
    return [word for before, word in _pairs(words) if before == "per" or not _REMARKS.fullmatch(word)]


def _parts(heading: Cell) -> tuple[list[str], list[str]]:
    text = unicodedata.normalize("NFKC", str(heading))
    text = re.sub(r"(?i)(minute|min|hour|second|mile|metre|meter)\(s\)", r"\1s", text)
    bracketed = " ".join(round_ or square for round_, square in _BRACKETS.findall(text))
    return _words(_BRACKETS.sub(" ", text)), _words(bracketed)


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|_", " ", text).casefold()
    for short, full in _SHORT_FORMS.items():
        text = re.sub(rf"\b(?:{short})\b", full, text)
    return re.findall(r"[^\W_]+|%", text.replace("/", " per "))


def _unit(words: list[str]) -> tuple[str | None, str | None]:
    """The unit, and the one after `per`."""
    pairs = _pairs(words)
    units = [word for before, word in pairs if before != "per" and word in _WORDS]
    pers = [word for before, word in pairs if before == "per"]
    return (units[-1] if units else None), (pers[-1] if pers else None)


def _overruled(usual: Scale, unit: str | None, per: str | None, quantity: Quantity) -> Scale:
    for word, sizes, form in ((unit, quantity.units, "{}"), (per, quantity.per, "per {}")):
        if word is not None and word not in sizes:
            raise BadCell(f"names the unit {form.format(word)!r}, which cannot be used here; give {quantity.advice}")
    return Scale(quantity.units[unit] if unit else usual.unit, quantity.per[per] if per else usual.per)
