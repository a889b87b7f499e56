"""What the prices tell the search: for each visit, the few workers who could have it in a good plan."""

from typing import NamedTuple

import numpy as np

from wsrp_framework.compiled import Day, Floats, Integers, Ranking, Records, record_type

_CANDIDATE = record_type("flat", "worker")
_MOST_CANDIDATES = 30
_TYPICAL_RANK = 4
_REACH = 4.0  # Candidates with a regret beyond this many units are left out.


class Guide(NamedTuple):
    first: Integers  # Visit v's candidates are those from first[v] to first[v + 1].
    by_cost: Records
    by_regret: Records
    prices: Floats
    floors: Floats  # Each visit's lowest flat cost.
    margin: float  # Beyond its price plus this, a visit is worth offering to everyone.
    unit: float  # The typical regret of a visit's runners-up. Temperatures are multiples of it.


def build_guide(day: Day, ranking: Ranking, offers: Records, prices: Floats, scale: float, reach: float) -> Guide:
    """`offers` have a visit, a worker, a flat cost and a regret. Any regret below `reach` is kept."""
    offers = offers[np.isfinite(offers["regret"])]
    offers = offers[np.lexsort((offers["regret"], offers["visit"]))]
    visits = np.arange(len(day.visits) + 1)
    ranks = np.arange(len(offers)) - np.searchsorted(offers["visit"], visits)[offers["visit"]]
    spare = ranks - day.visits["team"][offers["visit"]]
    typical = offers["regret"][spare == _TYPICAL_RANK - 1]
    unit = max(float(np.median(typical)) if 4 * len(typical) > len(day.visits) else scale / 2, scale / 20)
    offers = offers[(spare < _MOST_CANDIDATES) & ((offers["regret"] < max(_REACH * unit, reach)) | (spare < 2))]
    first = np.searchsorted(offers["visit"], visits).astype(np.int32)
    by_cost = _candidates(offers[np.lexsort((offers["flat"], offers["visit"]))])
    floors = np.where(ranking.counts > 0, ranking.head["flat"][0], np.inf)
    return Guide(first, by_cost, _candidates(offers), prices, floors, 2 * _REACH * unit, unit)


def cheapest_offers(ranking: Ranking) -> Records:
    """Stand-ins for offers while there are no prices yet: regret is the flat cost above the cheapest."""
    head = ranking.head[:_MOST_CANDIDATES]
    ranks, visits = np.nonzero(np.arange(len(head))[:, np.newaxis] < ranking.counts)
    offers = np.zeros(len(ranks), record_type("flat regret", "visit worker"))
    offers["flat"], offers["worker"], offers["visit"] = (
        head["flat"][ranks, visits],
        head["worker"][ranks, visits],
        visits,
    )
    offers["regret"] = offers["flat"] - head["flat"][0, visits]
    return offers


def _candidates(offers: Records) -> Records:
    candidates = np.zeros(len(offers), _CANDIDATE)
    candidates["flat"], candidates["worker"] = offers["flat"], offers["worker"]
    return candidates
