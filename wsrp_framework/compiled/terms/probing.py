"""Advice for a term that gives none, from what it charges for each visit alone at each minute of its window."""

import numpy as np

from wsrp_framework.compiled.data.day import Day, Floats
from wsrp_framework.compiled.data.ranking import Ranking
from wsrp_framework.compiled.terms.advice import Aims
from wsrp_framework.compiled.terms.ledger import Ledger, measure_stops, write_journeys, write_stop
from wsrp_framework.jit.decorators import kernel, wide
from wsrp_framework.model.instance import TOLERANCE

_CORNERS = np.array([0, 5, 15, 45, 135])  # Minutes from the cheapest starts. The advice is straight between them.
_LONGEST, _LATEST = 1440, 120  # Minutes of a window, and after a soft one, that are tried.


def probed_aims(day: Day, ranking: Ranking, ledger: Ledger, term: int) -> Aims | None:
    """None if delaying a visit by itself never pays."""
    curves = [_curve(day, ranking, ledger, term, number) for number in range(len(day.visits))]
    if not any(len(costs) and costs.min() < costs[0] - TOLERANCE for costs in curves):
        return None
    firsts = np.ceil(day.visits["earliest"]).tolist()
    return [_aims(first, costs) if len(costs) else () for first, costs in zip(firsts, curves, strict=True)]


def _curve(day: Day, ranking: Ranking, ledger: Ledger, term: int, number: int) -> Floats:
    """Empty unless it has the same shape for two workers, since advice is for whoever makes the visit."""
    visit, count = day.visits[number], ranking.counts[number]
    minutes = np.floor(visit["latest"] + min(visit["most_late"], _LATEST)) - np.ceil(visit["earliest"]) + 1
    costs = np.zeros((2, int(min(minutes, _LONGEST)) if count and minutes > 1 else 0))
    for row, rank in enumerate((0, count - 1) if costs.size else ()):
        _sample(day, ledger, term, int(ranking.workers[number, rank]), number, costs[row])
    is_usable = costs.size and np.isfinite(costs).all() and np.ptp(costs[0] - costs[1]) <= TOLERANCE
    return costs[0] if is_usable else np.zeros(0)


def _aims(first: float, costs: Floats) -> list[tuple[float, float]]:
    """A convex curve through the corners, as distances from times, each at a price. The cheapest start comes first."""
    is_cheapest = np.append(costs <= costs.min() + TOLERANCE, False)
    opens = int(is_cheapest.argmax())
    closes = opens + int(is_cheapest[opens:].argmin()) - 1
    corners = np.unique(np.concatenate([opens - _CORNERS, closes + _CORNERS]).clip(0, len(costs) - 1))
    slopes, falling = np.diff(costs[corners]) / np.diff(corners), np.count_nonzero(corners < opens)
    slopes[:falling] = np.minimum.accumulate(slopes[:falling][::-1])[::-1]
    slopes[falling:] = np.maximum.accumulate(slopes[falling:])
    # A distance turns the slope by twice its price. One at either end makes up the difference between the two sides.
    tilt = (slopes[0] + slopes[-1]) / 2
    prices = [max(tilt, 0.0), *(np.diff(slopes) / 2), max(-tilt, 0.0)]
    aims = [(first + corner, float(price)) for corner, price in zip(corners.tolist(), prices, strict=True) if price > 0]
    return sorted(aims, key=lambda aim: abs(aim[0] - first - opens))


@kernel
def _sample(day: Day, ledger: Ledger, term: int, worker: int, number: int, costs: Floats) -> None:
    for minute in range(len(costs)):
        count = write_stop(day, ledger, wide(0), number, np.ceil(day.visits[number].earliest) + minute, wide(1))
        write_journeys(day, ledger, worker, count)
        costs[minute] = measure_stops(day, ledger, term, worker, count)
