"""The visits that are candidates for each worker at a set of prices."""

import math
from typing import NamedTuple

from wsrp_framework.compiled import PINNED, Day, Floats, Ranking, Records, by_reference, kernel, ranked, record_type

LAST = -1
_RANKING_ERROR = 2.0**-35  # The ranking drops the low bits of flat costs, so it is in order only to this share.
_MOST_PAIRS = 2**20
# A visit that a worker could take. `regret` is a lower bound on what taking it adds to their best route.
CANDIDATE = record_type("flat regret taken", "visit worker marks next")
# `value` is that of the worker's best route. `rent` and `shortfall` are where the next search for it begins.
SUBPROBLEM = record_type("value rent shortfall", "first_candidate", "work")


@by_reference
class PricingProblem(NamedTuple):
    prices: Floats
    margins: Floats  # A visit is a candidate for those whose flat cost is within this of its price.
    flat_weight: float  # 1, or 0 to count slots alone.
    pin_reward: float  # For keeping a pin. It must be paid back, and any reward up to the rules' own gives a bound.
    is_rough: bool  # Whether a rent stands in for each worker's hours. It is quicker, and gives a lower bound.
    candidates: Records
    subproblems: Records


def folded(count: int, owners: int) -> int:
    """How many entries each owner gets in a table of `count` things, which is read modulo that.

    In full, a large day's tables would take gigabytes. Things that share an entry can only lower the bound.
    """
    return max(1, min(count, _MOST_PAIRS // max(1, owners)))


@kernel
def make_candidates(day: Day, ranking: Ranking, problem: PricingProblem) -> int:
    """Chain each worker's candidates in time order. Returns their count, or the array's size if it is too small."""
    for subproblem in problem.subproblems:
        subproblem.first_candidate = LAST
    count = 0
    for visit in range(len(day.visits) - 1, -1, -1):
        pins, team, pins_seen = day.visits[visit].pins, day.visits[visit].team, 0
        for rank in range(ranking.counts[visit]):
            choice = ranked(day, ranking, visit, rank)
            flat = problem.flat_weight * choice.flat
            lowest_to_come = flat - _RANKING_ERROR * (flat + 1)
            if choice.marks & PINNED:
                flat += day.rules.pin - problem.pin_reward
                pins_seen += 1
            elif pins_seen == team or (
                lowest_to_come > problem.prices[visit] + problem.margins[visit] and rank >= pins
            ):
                break
            if count == len(problem.candidates):
                return count
            candidate, subproblem = problem.candidates[count], problem.subproblems[choice.worker]
            candidate.flat, candidate.visit, candidate.worker, candidate.marks = (
                flat,
                visit,
                choice.worker,
                choice.marks,
            )
            candidate.regret, candidate.taken = math.inf, 0.0
            candidate.next, subproblem.first_candidate = subproblem.first_candidate, count
            count += 1
    return count
