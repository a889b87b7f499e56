"""When something repeats, as people write it: `Mon-Fri`, `M W F`, `3x a week`, `every other Tue from 2026-03-10`."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

from wsrp_plugins.planner.spreadsheet.cells.date_text import WEEKDAYS, possible_dates, weekdays
from wsrp_plugins.planner.spreadsheet.cells.numbers import simplified
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell

Days = tuple[int, ...]  # Weekdays in the order typed, with Monday as 0.

WEEK = 7
EVERY_DAY: Days = tuple(range(WEEK))
_ADVICE = "is not understood as days; write it like Mon-Fri, daily, Mon or Tue, 3x a week or every other Tue"
_LONGEST = 200
_COUNTS = {
    word: count
    for count, words in enumerate(
        (
            "once one",
            "twice two other second alternate alt",
            "thrice three third",
            "four fourth",
            "five",
            "six",
            "seven",
        ),
        1,
    )
    for word in words.split()
}
_COUNT = r"\d+|once|twice|thrice|one|two|three|four|five|six|seven"
_OTHER = r"(?:every (other|second|third|fourth|\d+(?:st|nd|rd|th)?|two|three|four|five|six)|(alternate|alt\b\.?))"
_A_WEEK = r"(?:(?:a|per|each|every|/) ?(?:week|wk)|weekly|p/?w)"
_PHRASES = {
    r"\b(?:daily|nightly|every ?day|every night|each day|all week|all days|all|7 days(?: a week)?)\b": "mon-sun",
    r"\b(?:week ?days?|work ?days|working days)\b": "mon-fri",
    r"\b(?:week-?ends?|w/e)\b": "sat-sun",
    r"\b(?:once )?(?:a|per|every|each) fortnight\b": " once a week fortnightly ",
    r"\b(?:fortnightly|eow)\b": "every 2 weeks",
    r"[()]": " ",
    "×": "x",
}
_SHORT = {
    **{name[:2]: (day,) for day, name in enumerate(WEEKDAYS)},
    "m": (0,),
    "w": (2,),
    "r": (3,),
    "f": (4,),
    "u": (6,),
    "t": (1, 3),
    "s": (5, 6),
}
_LETTERS = re.compile("|".join(sorted(_SHORT, key=len, reverse=True)))


class Recurrence(NamedTuple):
    """Any part may be missing, since a row can spread them over several columns."""

    weekdays: Days = ()
    times: int | None = None  # In a week.
    patterns: tuple[Days, ...] = ()
    step: int | None = None  # Days from one turn to the next, if it is not a week.
    first: str | None = None  # Dates, as typed: the whole file shows whether the day or the month comes first.
    last: str | None = None
    is_weekly: bool = False  # With no weekdays, that is once a week.

    @property
    def is_chosen(self) -> bool:
        return self.times is not None or bool(self.patterns)

    def joined(self, other: "Recurrence") -> "Recurrence":
        if other.weekdays == EVERY_DAY and self.weekdays:  # `Daily` under one heading, and which days under another.
            other = other._replace(weekdays=())
        own = self._replace(weekdays=()) if self.weekdays == EVERY_DAY and other.weekdays else self
        for name, one, two in zip(own._fields, own, other, strict=True):
            if one and two and (set(own.weekdays) != set(other.weekdays) if name == "weekdays" else one != two):
                raise BadCell("contradicts another cell of the row; make them agree")
        return Recurrence(*(one or two for one, two in zip(own, other, strict=True)))  # type: ignore[arg-type]


@lru_cache(maxsize=1 << 12)
def recurrence(cell: Cell) -> Recurrence:
    text = " ".join(simplified(cell).split())
    _refuse_the_unclear(text)
    text, last = _without_date(text, "until|till|to|ending|ends")
    text, first = _without_date(text, "from|starting|starts|since|beginning")
    for pattern, meant in _PHRASES.items():
        text = re.sub(pattern, meant, text)
    text, step = _without_step(" ".join(text.split()))
    text, times = _without_times(text)
    text, weekly = re.subn(r"\b(?:weekly|(?:every|each) week)\b", " ", text)
    text, any_day = re.subn(r"\b(?:any(?: ?days?)?|flexible)\b", " ", text)
    text = (
        re.sub(r"\b(?:every|each|on|only|either|of|from)\b", " ", text)
        .strip(" ,;:.")
        .removeprefix("- ")
        .removesuffix(" -")
    )
    found = Recurrence(times=times, step=step, first=first, last=last, is_weekly=bool(weekly and not times))
    choices = _alternatives(text, r"\bor\b") if text else []
    if choices[1:]:
        found = found._replace(weekdays=tuple(dict.fromkeys(day for days in choices for day in days)))
        return found._replace(patterns=tuple(choices)) if choices[0][1:] else found._replace(times=times or 1)
    found = found._replace(weekdays=choices[0] if choices else (), times=times or (1 if any_day else None))
    if found == Recurrence():
        raise BadCell(_ADVICE)
    return found


def patterns(cell: Cell) -> Recurrence:
    """Under their own heading, `;` parts them too."""
    text = simplified(cell)
    found = _alternatives(text, r"\bor\b" if re.search(r"\bor\b", text) else r"[;|\n]")
    return Recurrence(patterns=tuple(found))


def _refuse_the_unclear(text: str) -> None:
    if len(text) > _LONGEST:
        raise BadCell(_ADVICE)
    if found := re.search(r"\b(bi|\d|two|three|four)[ -]?weekly\b", text):
        count = 2 if found[1] == "bi" else _count(found[1])
        meant = {f"it is {phrase}": text.replace(found[0], phrase) for phrase in _either(count)}
        raise BadCell(f"could mean {' or '.join(_either(count))}; write one of those", meant)
    if re.fullmatch(r"[1-7](?:\.0)?", text):
        meant = {"it is how often in a week": f"{text[0]}x a week", "Monday is day 1": _name(int(text[0]) - 1)}
        raise BadCell(f"could be a count or a weekday; write it like {text[0]}x a week, or name the day", meant)
    if re.search(r"month|\b(?:odd|even) weeks?|\b(?:week|wk) ?[12ab]\b", text):
        raise BadCell("does not count from a date; write it like Tue every 4 weeks, and give a first_date")
    if re.search(r"(?:twice|\dx|times) ?(?:daily|(?:a|per|/) ?day\b)", text):
        raise BadCell("asks for several visits in a day; give each a row, with its own time")


def _either(count: int) -> tuple[str, str]:
    return f"every {count} weeks", f"{count}x a week"


def _count(word: str) -> int:
    return _COUNTS.get(word.rstrip(".")) or int(re.sub(r"\D", "", word))


def _without_date(text: str, words: str) -> tuple[str, str | None]:
    found = re.fullmatch(rf"(.*)\b(?:{words}) (?:on )?(.+?)\)?", text)
    return (found[1].strip(), found[2]) if found and possible_dates(found[2]) else (text, None)


def _without_step(text: str) -> tuple[str, int | None]:
    found = re.search(rf"\b{_OTHER} ?(?:(weeks?|wks?)\b|(days?|nights?)\b|(?=[mtwfs][a-z]))|^(\d+) weeks$", text)
    if not found:
        return text, None
    if re.match(r"\d+[a-z]", found[1] or "") and not (found[3] or found[4]):
        raise BadCell("may count within the month; write it like Tue every 2 weeks, and give a first_date")
    if not (step := _count(found[1] or found[2] or found[5]) * (1 if found[4] else WEEK)):
        raise BadCell(_ADVICE)
    return text.replace(found[0], {1: " mon-sun ", WEEK: " weekly "}.get(step, " ")), None if step in (
        1,
        WEEK,
    ) else step


def _without_times(text: str) -> tuple[str, int | None]:
    kinds = r"(?:x|times?|days?|nights?|visits?|calls?)"
    found = re.search(
        rf"\b(?:({_COUNT}) ?{kinds}? ?{_A_WEEK}|x ?(\d+)(?: ?{_A_WEEK})?|any ({_COUNT})(?: days?)?|({_COUNT}) ?{kinds}"
        r"|(once|twice|thrice))\b",
        text,
    )
    if not found:
        return text, None
    if not 1 <= (times := _count(next(filter(None, found.groups())))) <= WEEK:
        raise BadCell("is not from 1 to 7 times a week; give each visit of a day its own row")
    return text.replace(found[0], " "), times


def _alternatives(text: str, joint: str) -> list[Days]:
    choices = [_listed(part) for part in re.split(joint, text)]
    if len({len(days) for days in choices}) > 1:
        raise BadCell("has choices of different lengths; write it like Mon or Wed or Fri, or Mon, Thu or Tue, Fri")
    return choices


def _listed(text: str) -> Days:
    text, *others = re.split(r"\b(?:except|excl(?:uding)?|but not|but|not)\b", text, maxsplit=1)
    if others:
        dropped = _listed(others[0])
        if days := tuple(day for day in (_listed(text) if text.strip(" ,") else EVERY_DAY) if day not in dropped):
            return days
        raise BadCell("leaves no day")
    text = re.sub(r" ?(?:-|\b(?:to|thru|through)\b) ?", "-", text.strip())
    items = [run for item in re.split(r"[\s,;/&+.]+", text) if item not in ("", "and") for run in _runs(item)]
    if not items or len(items) > 2 * WEEK:
        raise BadCell(_ADVICE)
    if all(len(end) == 1 for item in items for end in item):
        return tuple(dict.fromkeys(_days([[end[0] for end in item] for item in items])))
    if sum(len(end) > 1 for item in items for end in item) > 4:
        raise BadCell(_ADVICE)
    # T and S each stand for two days. Lists are written in order, which mostly leaves one reading.
    readings = [_days(ends) for ends in product(*(product(*item) for item in items))]
    likely = [days for days in readings if _is_in_order(days)] or readings
    meant = {frozenset(days): written(days) for days in likely}
    if len(meant) > 1:
        texts = list(meant.values())[:4]
        raise BadCell(
            f"could be {' or '.join(map(repr, texts))}, since T and S each start two weekdays; write Tu, Th, Sa or Su",
            {f"it is {text}": text for text in texts},
        )
    return tuple(dict.fromkeys(likely[0]))


def _runs(item: str) -> Iterator[list[Days]]:
    """Each day or range in a word such as `tue`, `m-f`, `mwf` or `m-w-f`, with what each of its ends may be."""
    ends = [tuple(weekdays(end)) or _SHORT.get(end, ()) for end in item.split("-")]
    if all(ends):
        yield from [ends] if len(ends) < 3 else ([end] for end in ends)
    elif "".join(letters := _LETTERS.findall(item)) == item and _may_be_in_order(letters):
        yield from ([_SHORT[letter]] for letter in letters)
    else:
        raise BadCell(_ADVICE)


def _may_be_in_order(letters: Sequence[str]) -> bool:
    """Unlike a word that merely has their letters."""
    return len(letters) <= WEEK and any(map(_is_in_order, product(*map(_SHORT.__getitem__, letters))))


def _days(runs: Sequence[Sequence[int]]) -> Days:
    return tuple((run[0] + step) % WEEK for run in runs for step in range((run[-1] - run[0]) % WEEK + 1))


def _is_in_order(days: Days) -> bool:
    """In a week that starts on Monday or on Sunday."""
    return any(all((one + shift) % WEEK < (two + shift) % WEEK for one, two in pairwise(days)) for shift in (0, 1))


def _name(day: int) -> str:
    return WEEKDAYS[day].title()


def written(days: Sequence[int]) -> str:
    """It reads back in the same order."""
    runs: list[list[int]] = []
    for day in days:
        if runs and (runs[-1][-1] + 1) % WEEK == day:
            runs[-1].append(day)
        else:
            runs.append([day])
    return ", ".join(f"{_name(run[0])}-{_name(run[-1])}" if run[2:] else ", ".join(map(_name, run)) for run in runs)


def lettered(headings: Sequence[Cell]) -> dict[int, str]:
    """The weekday of each heading in a run such as M T W T F S S."""
    texts = [simplified(cell).rstrip(".") for cell in headings[:300]]
    for length, start, first in product((7, 6, 5), range(len(texts)), EVERY_DAY) if _SHORT.keys() & texts else ():
        run = {start + step: (first + step) % WEEK for step in range(length)}
        if max(run) < len(texts) and all(
            day in (_SHORT.get(texts[at]) or weekdays(texts[at])) for at, day in run.items()
        ):
            return {at: WEEKDAYS[day] for at, day in run.items()}
    return {}
