"""On which of its days a series' visit may be made together. A set of days is a mask, with a bit for each."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from itertools import combinations, pairwise
from typing import NamedTuple

from wsrp_framework.model.instance import Instance, Visit
from wsrp_framework.model.week import MOST_DAYS, Series, parted


class Choice(NamedTuple):
    """A series that is due on fewer days than it may be made on."""

    series: Series
    visits: tuple[Visit, ...]  # Those that are past come first, since they are sure to count.
    due: int
    allowed: frozenset[int]  # Every part of one that is allowed is allowed too.


def mask_of(days: Iterable[int]) -> int:
    return sum(1 << day for day in set(days))


def days_in(mask: int) -> list[int]:
    return [day for day in range(MOST_DAYS) if mask >> day & 1]


@cache
def allowed_days(days: int, times: int, apart: int, patterns: tuple[tuple[int, ...], ...]) -> frozenset[int]:
    return frozenset(
        mask_of(chosen)
        for count in range(times + 1)
        for chosen in combinations(days_in(days), count)
        if all(second - first >= apart for first, second in pairwise(chosen))
        and (not patterns or any(set(chosen) <= set(pattern) for pattern in patterns))
    )


def stated_times(series: Series, days: int) -> int:
    return len(series.patterns[0]) if series.patterns else days if series.times is None else series.times


def choices(instance: Instance) -> Iterator[Choice]:
    """A cancelled visit counts as one of its `times`. A client's absence only takes days away."""
    cancelled = Counter(parted(one.id)[0] for one in instance.cancelled if not one.is_client_away)
    for series in instance.week.series if instance.week else ():
        own = instance.occurrences.get(series.id, ()) if series.is_chosen else ()
        visits = tuple(sorted(own, key=lambda visit: not instance.is_past(visit)))
        if visits:
            times = max(0, stated_times(series, len(visits)) - cancelled[series.id])
            days = mask_of(visit.day for visit in visits)
            allowed = allowed_days(days, min(times, MOST_DAYS), series.min_days_apart, series.patterns)
            if days not in allowed:
                yield Choice(series, visits, max(mask.bit_count() for mask in allowed), allowed)


def not_due(instance: Instance, made: Collection[str]) -> set[str]:
    """The visits that were only a choice of day, and were not chosen.

    Of a series that is made too seldom, those that are left to count as unfilled are the first that it could have.
    """
    spare: set[str] = set()
    for _, visits, due, allowed in choices(instance):
        used = mask_of(visit.day for visit in visits if visit.id in made)
        fullest = max((mask for mask in allowed if mask & used == used), key=lambda m: (m.bit_count(), -m), default=0)
        unmade = sorted((visit for visit in visits if visit.id not in made), key=lambda v: not fullest >> v.day & 1)
        spare.update(visit.id for visit in unmade[max(0, due - used.bit_count()) :])
    return spare
