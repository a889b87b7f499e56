"""What the prices tell the search: for each visit, the few workers who could have it in a good plan."""

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import (
    CANDIDATE,
    CandidateLists,
    Day,
    Dice,
    Floats,
    Ranking,
    Records,
    build_day,
    build_ranking,
    inline,
    journey,
    kernel,
    ranked,
    record_type,
    share,
)

_MOST_CANDIDATES = 30
_RATED = record_type("flat regret", "visit worker")
_SOLO_CANDIDATES = 12
_TIME_IN_WAGES = 0.5
_FAR = 1e4  # Minutes, in place of a missing route.
_CHUNK = 256
_WIDE_RUINS = 0.5  # The share of forced moves that take out more than the clashes,
_WIDEST = 0.5  # and the most of both routes that those take.
_TYPICAL_RANK = 4
_REACH = 4.0  # Candidates with a regret beyond this many units are left out.


def build_lists(
    day: Day, ranking: Ranking, candidates: Records, prices: Floats, scale: float, reach: float
) -> CandidateLists:
    """`candidates` have a visit, a worker, a flat cost and a regret. Any regret below `reach` is kept."""
    candidates = candidates[np.isfinite(candidates["regret"])]
    candidates = candidates[np.lexsort((candidates["regret"], candidates["visit"]))]
    visits = np.arange(len(day.visits) + 1)
    ranks = np.arange(len(candidates)) - np.searchsorted(candidates["visit"], visits)[candidates["visit"]]
    spare = ranks - day.visits["team"][candidates["visit"]]
    typical = candidates["regret"][spare == _TYPICAL_RANK - 1]
    unit = max(float(np.median(typical)) if 4 * len(typical) > len(day.visits) else scale / 2, scale / 20)
    candidates = candidates[
        (spare < _MOST_CANDIDATES) & ((candidates["regret"] < max(_REACH * unit, reach)) | (spare < 2))
    ]
    first = np.searchsorted(candidates["visit"], visits).astype(np.int32)
    by_cost = _listed(candidates[np.lexsort((candidates["flat"], candidates["visit"]))])
    floors = np.where(ranking.counts > 0, ranking.head["flat"][0], np.inf)
    return CandidateLists(first, by_cost, _listed(candidates), prices, floors, 2 * _REACH * unit, unit)


def cheapest_flat(context: Context) -> Records:
    """Candidates while there are no prices yet: regret is the flat cost above the cheapest."""
    ranking = context.shared(build_ranking)
    head = ranking.head[:_MOST_CANDIDATES]
    ranks, visits = np.nonzero(np.arange(len(head))[:, np.newaxis] < ranking.counts)
    candidates = np.zeros(len(ranks), _RATED)
    candidates["flat"], candidates["worker"], candidates["visit"] = (
        head["flat"][ranks, visits],
        head["worker"][ranks, visits],
        visits,
    )
    candidates["regret"] = candidates["flat"] - head["flat"][0, visits]
    return candidates


def cheapest_alone(context: Context) -> Records:
    """Or the workers for whom a visit would be cheapest as their only one, journeys included.

    Their time counts too, or those who walk for nothing would head the list of every visit, however far off.
    """
    day = context.shared(build_day)
    time_price = _TIME_IN_WAGES * day.rules.cost * float(np.mean(day.workers["hourly_rate"])) / 60
    candidates = ranked_alone(context, _SOLO_CANDIDATES, time_price)
    candidates["regret"] -= np.minimum(candidates["regret"][:, :1], day.rules.unassigned)
    return candidates.ravel()


def ranked_alone(context: Context, count: int, time_price: float) -> Records:
    """[visit, rank], with that cost as the `regret`. It is infinite where there is nobody left."""
    day, ranking = context.shared(build_day), context.shared(build_ranking)
    candidates = np.zeros((len(day.visits), count), _RATED)
    candidates["regret"] = np.inf
    context.map(
        lambda first: _cost_alone(day, ranking, first, time_price, candidates[first : first + _CHUNK]),
        range(0, len(candidates), _CHUNK),
    )
    return candidates


@kernel
def _cost_alone(day: Day, ranking: Ranking, first: int, time_price: float, candidates: Records) -> None:
    for row in range(len(candidates)):
        number, kept = first + row, candidates[row]
        location, count = day.visits[number].place, ranking.counts[number]
        for rank in range(count):
            choice = ranked(day, ranking, number, rank)
            if choice.flat >= kept[-1].regret:
                break
            worker = day.workers[choice.worker]
            there, back = (
                journey(day, worker.mode, worker.home, location),
                journey(day, worker.mode, location, worker.end),
            )
            cost = choice.flat + day.rules.cost * (there[1] + back[1]) + time_price * min(there[0] + back[0], _FAR)
            cost += 1e-9 * ((rank - number) % count)  # Workers who are alike are spread over the visits.
            position = len(kept)
            while position and kept[position - 1].regret > cost:
                position -= 1
                if position + 1 < len(kept):
                    kept[position + 1] = kept[position]
            if position < len(kept):
                candidate = kept[position]
                candidate.flat, candidate.regret, candidate.visit, candidate.worker = (
                    choice.flat,
                    cost,
                    number,
                    choice.worker,
                )


@inline
def random_share(dice: Dice) -> float:
    """How much of both routes a forced move takes out beside the clashes."""
    return share(dice) * _WIDEST if share(dice) < _WIDE_RUINS else 0.0


def _listed(candidates: Records) -> Records:
    listed = np.zeros(len(candidates), CANDIDATE)
    listed["flat"], listed["worker"] = candidates["flat"], candidates["worker"]
    return listed
