"""How large the difference between two methods is, and how well that is known."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from wsrp_plugins.study.comparison import Floats
from wsrp_plugins.study.statistics import ALPHA, DECIMALS


class Effect(NamedTuple):
    """All are negative if the first method is the cheaper."""

    shift: float
    low: float
    high: float
    correlation: float


def effect(differences: Floats) -> Effect:
    """Hodges and Lehmann's estimate of paired differences, its interval, and their rank-biserial correlation."""
    differences = differences[np.isfinite(differences)].round(DECIMALS)
    if len(differences) == 0:
        return Effect(np.nan, np.nan, np.nan, np.nan)
    first, second = np.triu_indices(len(differences))
    averages, cut = np.sort(differences[first] + differences[second]) / 2, _excluded(len(differences))
    low, high = (averages[cut], averages[-1 - cut]) if cut >= 0 else (np.nan, np.nan)
    unequal = differences[differences != 0]
    ranks = stats.rankdata(abs(unequal))
    correlation = np.sign(unequal) @ ranks / ranks.sum() if len(unequal) else 0.0
    return Effect(float(np.median(averages)), float(low), float(high), float(correlation))


def _excluded(count: int) -> int:
    """The largest sum of signed ranks that is significant, by its exact distribution; -1 if none is."""
    chances = np.zeros(count * (count + 1) // 2 + 1)
    chances[0] = 1.0
    for rank in range(1, count + 1):
        chances[rank:] = chances[rank:] + chances[:-rank]
        chances /= 2
    return int(np.searchsorted(np.cumsum(chances), ALPHA / 2, side="right")) - 1
