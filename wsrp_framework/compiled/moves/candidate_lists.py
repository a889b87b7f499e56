"""For each visit, the few workers who could have it in a good plan."""

from typing import NamedTuple

from wsrp_framework.compiled.data.day import NOBODY, Day, Floats, Integers, Records
from wsrp_framework.compiled.data.ranking import Ranking, ranked
from wsrp_framework.compiled.dice import Dice, share
from wsrp_framework.jit.decorators import inline, wide
from wsrp_framework.jit.references import by_reference

_OFF_THE_LIST = 0.02  # The share of draws that try anyone.


@by_reference
class CandidateLists(NamedTuple):
    first: Integers  # Visit v's candidates are those from first[v] to first[v + 1].
    by_cost: Records
    by_regret: Records
    prices: Floats
    floors: Floats  # Each visit's lowest flat cost.
    margin: float  # Beyond its price plus this, a visit is worth offering to everyone.
    unit: float  # The typical regret of a visit's runners-up. Temperatures are multiples of it.


@inline
def draw_worker(day: Day, ranking: Ranking, lists: CandidateLists, dice: Dice, visit: int) -> tuple[int, float]:
    """A worker to force a visit on to, and their flat cost. Low regrets, or low ranks, are the likelier."""
    count, drawn = lists.first[visit + 1] - lists.first[visit], share(dice)
    if count and share(dice) > _OFF_THE_LIST:
        candidate = lists.by_regret[lists.first[visit] + int(count * drawn * drawn)]
        return wide(candidate.worker), candidate.flat
    if ranking.counts[visit] == 0:
        return NOBODY, 0.0
    choice = ranked(day, ranking, visit, int((ranking.counts[visit] + 1) ** drawn) - 1)
    return choice.worker, choice.flat
