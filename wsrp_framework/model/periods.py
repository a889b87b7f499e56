"""The times at which a visit may start, as lists of closed periods."""

import math
from collections.abc import Iterable, Sequence
from itertools import product

from wsrp_framework.model.instance import TOLERANCE, Instance, Link, Visit
from wsrp_framework.model.term import HARD

Period = tuple[float, float]


def allowed_starts(instance: Instance, visit: Visit) -> Sequence[Period]:
    periods: list[Period] = []
    for opens, closes in visit.windows or [(visit.earliest, visit.latest)]:
        is_joined = periods and instance.may_be_late(visit) and opens <= periods[-1][1]
        periods.append((periods.pop()[0] if is_joined else opens, closes + instance.most_late(visit)))
    return periods


def only_start(instance: Instance, visit: Visit) -> float | None:
    """The one that a hard `deviation` leaves, whether or not the window allows it."""
    return visit.preferred_start if instance.weights.deviation == HARD and not instance.is_past(visit) else None


def searched_window(instance: Instance, visit: Visit) -> tuple[float, float, float]:
    """The earliest start, the latest, and how late the visit may be."""
    aim = only_start(instance, visit)
    if aim is not None and aim >= visit.earliest and visit.lateness(aim) == 0:
        return aim, aim, 0.0
    return visit.earliest, visit.latest, instance.most_late(visit)


def time_order(instance: Instance) -> list[int]:
    """The visits' positions, in the order in which kernels and genes number them."""
    windows = [(visit.day, *searched_window(instance, visit)[:2]) for visit in instance.visits]
    return sorted(range(len(windows)), key=windows.__getitem__)


def common(periods: Iterable[Period], others: Sequence[Period]) -> list[Period]:
    """The times that are in both."""
    shared = ((max(opens, begins), min(closes, ends)) for opens, closes in periods for begins, ends in others)
    return [(opens, closes) for opens, closes in shared if opens <= closes + TOLERANCE]


def fits_windows(instance: Instance, link: Link) -> bool:
    """Whether the two visits' windows leave any way to keep this link's gap, in turn if one worker makes both."""
    first, second = instance.visit_by_id[link.first], instance.visit_by_id[link.second]
    gaps = [(link.min_gap, math.inf if link.max_gap is None else link.max_gap)]
    if link.same_worker:
        gaps = common(gaps, [(-math.inf, -second.duration), (first.duration, math.inf)])
    pairs = product(allowed_starts(instance, first), allowed_starts(instance, second))
    return bool(common(gaps, [(opens - ends, closes - begins) for (begins, ends), (opens, closes) in pairs]))
