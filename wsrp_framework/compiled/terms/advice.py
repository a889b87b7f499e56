"""The terms' `Timing`, weighted and as arrays."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wsrp_framework.compiled.data.day import Day, Integers, Records, record_type
from wsrp_framework.jit.references import by_reference
from wsrp_framework.model.breaks import break_windows
from wsrp_framework.model.instance import Worker
from wsrp_framework.model.term import Break, Timing

# An aim, a time to be home by, or a period in which a break may start, from `time` to `latest`. A worker's breaks are
# numbered by `rest`, the most urgent first, and one of each break's periods `is_last`.
# An aim that follows a `group` comes after a visit's others. It has the term's `price`, and the spread as its `latest`.
# It was last set in this `move`.
_ITEM = record_type("time latest duration weight price", "is_work rest is_last group", "move")
# One stop of the route being timed. It starts between `low` and `high`, and the next at least `step` later. Each minute
# more than that costs `idle`, and each after `due` costs `lateness`. Up to `free`, a delay changes nothing else.
# The gap before it `is_anchored` if nothing can move its beginning. It then `opens`, the journey is made from `leaves`
# on, and `arrival` is the soonest with no break.
_STEP = record_type(
    "low high step idle duration share due lateness free opens leaves arrival offset trial start wish",
    "visit wisher is_anchored",
)
_KINK = record_type("time rise")
# One break in a search for their gaps. It is over by `rested` at the soonest, and with those before it in its gap adds
# `pause` to the journey. `cost` includes `idle`, and leaves out the breaks still `unpaid`. The rest is for undoing it.
_LEVEL = record_type("rested pause idle cost unpaid high step low", "item gap")

Aims = Sequence[
    Sequence[tuple[float, float]]
]  # For each visit of the `Day`: times, and the price of a minute from each.
_Item = tuple[float, float, float, float, float, bool, int, bool, int]


@by_reference
class Advice(NamedTuple):
    waiting: float  # The price of an idle minute.
    items: Records
    first: Integers  # Bounds the items of each visit, then of each worker's return, then of each worker's breaks.
    steps: Records
    kinks: Records
    levels: Records


class Counsel(NamedTuple):
    """One term's advice."""

    weight: float
    timing: Timing
    aims: Aims
    spreads: Sequence[tuple[int, int, float]] = ()  # A visit, its group, and the spread that is free.


def given_aims(day: Day, timing: Timing) -> Aims:
    aims = (None if timing.aims is None else timing.aims[position] for position in day.visits["position"])
    return [() if aim is None else ((aim, 1.0),) for aim in aims]


def build_advice(day: Day, workers: Sequence[Worker], counsels: Sequence[Counsel]) -> Advice:
    visits = len(day.visits)
    lists: list[list[_Item]] = [[] for _ in range(visits + len(workers))]
    for weight, timing, aims, _ in counsels:
        returns = [() if time is None else ((time, 1.0),) for time in timing.home_by or ()]
        for own, times in zip(lists, [*aims, *returns], strict=False):
            own += [(time, 0.0, 0.0, weight * price, 0.0, False, 0, False, -1) for time, price in times]
    for counsel in counsels:
        for visit, group, spread in counsel.spreads:
            lists[visit] += 3 * [
                (day.visits["earliest"][visit], spread, 0.0, 0.0, counsel.weight, False, 0, False, group)
            ]
    lists += [list(_breaks(worker, number, counsels)) for number, worker in enumerate(workers)]
    items = np.array([(*item[:5], -1, *item[5:]) for owned in lists for item in owned], _ITEM)
    first = np.cumsum([0, *map(len, lists)]).astype(np.int32)
    steps, kinks = np.zeros(visits + 1, _STEP), np.zeros(len(items) + 2 * visits + 1, _KINK)
    waiting = float(sum(weight for weight, timing, *_ in counsels if timing.waiting))
    return Advice(waiting, items, first, steps, kinks, np.zeros(items["rest"].max(initial=0) + 2, _LEVEL))


def _breaks(worker: Worker, number: int, counsels: Sequence[Counsel]) -> Iterator[_Item]:
    def windows(rest: Break, is_work: bool) -> Sequence[tuple[float, float]]:
        return (not is_work and break_windows(worker, rest)) or [(rest.earliest, rest.latest)]

    breaks = [
        (windows(rest, timing.breaks_are_work), rest.duration, weight, timing.breaks_are_work)
        for weight, timing, *_ in counsels
        for rest in (timing.breaks[number] if timing.breaks else ())
    ]
    for rank, (periods, duration, weight, is_work) in enumerate(sorted(breaks, key=lambda one: one[0][-1][1] + one[1])):
        for period in periods:
            yield *period, duration, weight, 0.0, is_work, rank, period is periods[-1], -1


def own_copy(advice: Advice) -> Advice:
    """For another thread."""
    scratch = ("steps", "kinks", "levels", *["items"] * bool((advice.items["group"] >= 0).any()))
    return advice._replace(**{name: getattr(advice, name).copy() for name in scratch})
