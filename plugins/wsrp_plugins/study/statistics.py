"""The measures and tests of the paper's section V. Costs have a row per instance, a column per method."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import stats

from wsrp_plugins.study.comparison import Floats

ALPHA = 0.05
DECIMALS = 6  # Without rounding, 3.02 - 3.00 and 1.44 - 1.42 would not tie.
FEWEST_FOR_NORMAL = 10  # With fewer differing pairs, the normal approximation overstates significance.


class Friedman(NamedTuple):
    chi_square: float
    degrees_of_freedom: int
    p: float


class Wilcoxon(NamedTuple):
    first: int
    second: int
    wins: int  # Instances on which the first method is cheaper.
    ties: int
    losses: int
    leader: int | None = None  # The method that the signed ranks favour.
    z: float = np.nan
    p: float = np.nan


def ranks(costs: Floats) -> Floats:
    """1 for the cheapest on each instance; tied methods share the mean of their ranks."""
    return np.asarray(stats.rankdata(costs.round(DECIMALS), axis=1), dtype=np.float64)


def percent_above(costs: Floats, references: Floats) -> Floats:
    """NaN where the reference is missing, or is not positive and differs from the cost."""
    excess = (costs - references[:, None]).round(DECIMALS)
    base = np.where(references > 0, references, np.nan)[:, None]
    return np.where(excess == 0, 0.0, 100 * excess / base)


def best_share(costs: Floats) -> Floats:
    """The share of instances on which each method matches the best of them."""
    rounded = costs.round(DECIMALS)
    return np.asarray((rounded == rounded.min(axis=1, keepdims=True)).mean(axis=0))


def scores(costs: Floats) -> Floats:
    """The share of (instance, rival) pairs in which the rival is not cheaper."""
    instances, methods = costs.shape
    if methods < 2:
        return np.full(methods, np.nan)
    rounded = costs.round(DECIMALS)
    beaten = (rounded[:, :, None] > rounded[:, None, :]).sum(axis=(0, 2))
    return np.asarray(1 - beaten / (instances * (methods - 1)))


def friedman(costs: Floats) -> Friedman | str:
    """The test, corrected for ties, or the reason why it cannot be made."""
    instances, methods = costs.shape
    if methods < 3:
        return f"it needs at least 3 methods, not {methods}"
    if instances < 2:
        return f"it needs at least 2 instances on which every method has a result, not {instances}"
    rounded = costs.round(DECIMALS)
    if (rounded == rounded[:, :1]).all():
        return "all methods tie on every instance"
    test = stats.friedmanchisquare(*rounded.T)
    return Friedman(float(test.statistic), methods - 1, float(test.pvalue))


def wilcoxon_tests(costs: Floats) -> list[Wilcoxon]:
    """Every pair of methods, each on the instances where both have a result."""
    return [_wilcoxon(costs, first, second) for first, second in combinations(range(costs.shape[1]), 2)]


def _wilcoxon(costs: Floats, first: int, second: int) -> Wilcoxon:
    differences = (costs[:, first] - costs[:, second]).round(DECIMALS)
    wins, ties, losses = (int(np.sum(np.sign(differences) == sign)) for sign in (-1, 0, 1))
    counts = Wilcoxon(first, second, wins, ties, losses)
    differences = differences[np.abs(differences) > 0]
    if not len(differences) or wins + ties + losses < 2:
        return counts
    signed_ranks = np.sign(differences) * stats.rankdata(np.abs(differences))
    # This is the usual Z with ties corrected for, and negative as SPSS and the paper print it.
    z = -abs(signed_ranks.sum()) / np.sqrt((signed_ranks**2).sum()) + 0.0
    p = 2 * stats.norm.cdf(z) if len(differences) >= FEWEST_FOR_NORMAL else _exact_p(signed_ranks)
    leader = None if z == 0 else first if signed_ranks.sum() < 0 else second
    return counts._replace(leader=leader, z=float(z), p=float(p))


def _exact_p(signed_ranks: Floats) -> float:
    """The share of all choices of signs that are as one-sided. SciPy's exact tables assume no ties."""
    sums = np.zeros(1)
    for rank in signed_ranks:
        sums = np.concatenate([sums + rank, sums - rank])
    return float(np.mean(np.abs(sums) >= abs(signed_ranks.sum())))


def holm(p_values: Floats) -> Floats:
    """Holm's adjusted p-values. A test that could not be made is NaN, and is not counted."""
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1)))
    return adjusted


def critical_difference(instances: int, methods: int) -> float:
    """The least difference in mean rank that Nemenyi's test finds significant."""
    quantile = stats.studentized_range.ppf(1 - ALPHA, methods, np.inf) / np.sqrt(2)
    return float(quantile * np.sqrt(methods * (methods + 1) / (6 * instances)))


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
