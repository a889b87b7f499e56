"""Finding a record's visits in a day whose file has been edited since."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping

from wsrp_framework.base.errors import InputError
from wsrp_framework.model.instance import Instance, Visit
from wsrp_framework.model.plan import clock_of
from wsrp_framework.model.travel import Place

_SAME_VISIT = 60  # Minutes. Further off, a client's new row may well be another visit.


def respellings(strangers: Collection[str], names: Iterable[str]) -> tuple[dict[str, str], list[str]]:
    """Which of these names each absent stranger now has, and notes on the rest. Retyping must not bring them back."""
    known = {_letters(name): name for name in names}
    meant = {name: known[_letters(name)] for name in strangers if _letters(name) in known}
    return meant, [
        f"{name} is absent, and no longer in the day. If they are there by another name, give it in absent=."
        for name in sorted(strangers)
        if known and name not in meant
    ]


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


def kind_of_locations(day: Instance) -> str:
    return day.travel.metric + (f" of {len(day.travel.minutes)}" if day.travel.minutes else "")


def has_same_locations(day: Instance, kind: str, known: Mapping[str, Place | None]) -> bool:
    """A reader may number a matrix's locations anew whenever a row is added or deleted."""
    is_kept = (known.get(visit.id) in (None, visit.location) for visit in day.visits)
    return kind == kind_of_locations(day) and (day.travel.metric != "matrix" or all(is_kept))


def renames(
    day: Instance, starts: Mapping[str, float], known: Collection[str], now: float | None
) -> Iterator[tuple[str, str]]:
    """A reader makes an id up from the client and the time, so it changes when the time is edited."""
    gone = [name for name in starts if name not in day.clients]
    fresh: dict[str, list[Visit]] = {}
    for visit in day.visits if gone else ():
        if visit.id_stem is not None and visit.id not in (known or starts):
            fresh.setdefault(visit.id_stem, []).append(visit)
    for stem, visits in fresh.items():
        names = [name for name in gone if _has_stem(name, stem)]
        near = [(name, visit.id) for name in names for visit in visits if _distance(visit, starts[name]) <= _SAME_VISIT]
        sure = dict(pair for pair in near if sum(pair[0] == name or pair[1] == other for name, other in near) == 1)
        yield from sure.items()
        others = [repr(visit.id) for visit in visits if visit.id not in sure.values()]
        for name in names:
            if others and name not in sure and now is not None and starts[name] < now:
                raise InputError(
                    f"{name!r} started at {clock_of(day)(starts[name])} and is no longer in the day, which has "
                    f"{' and '.join(others)} instead. Visits have no ids, so it is unsure whether it is the same one. "
                    "If it is, give it its old time back. If not, put the old row back as well, with its status"
                )


def _has_stem(name: str, stem: str) -> bool:
    """Whether this id could have been made up for that client: only a time, and perhaps a count, follow the name."""
    return re.fullmatch(rf"{re.escape(stem)} [\d:() -]+", name) is not None


def _distance(visit: Visit, start: float) -> float:
    return max(visit.earliest - start, start - visit.latest, 0.0)
