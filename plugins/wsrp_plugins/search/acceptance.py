"""The built-in acceptance criteria. Each gives the cost that the next move must stay under."""

from wsrp_framework import ConfigError, Context, Heuristic, WalkerView
from wsrp_framework.compiled import allowance, inline

_EQUAL = 1e-7  # A move that changes nothing but rounding passes.


def annealing(context: Context) -> Heuristic:
    return Heuristic(_metropolis)


def record_to_record(context: Context, *, deviation: float = 5.0) -> Heuristic:
    """Up to `deviation` temperatures above the cycle's best, after Dueck."""
    return Heuristic(_near_the_record, data=(deviation,))


def late_acceptance(context: Context, *, history: int = 200) -> Heuristic:
    """No dearer than `history` moves ago, after Burke and Bykov."""
    if not 1 <= history <= 10**6:
        raise ConfigError("history must be from 1 to 1,000,000")
    return Heuristic(_no_worse_than_before, memory=history)


@inline
def _metropolis(walker: WalkerView) -> float:
    return walker.cost + allowance(walker.dice, walker.temperature)


@inline
def _near_the_record(walker: WalkerView, deviation: float) -> float:
    return max(walker.cost + _EQUAL, walker.best + deviation * walker.temperature)


@inline
def _no_worse_than_before(walker: WalkerView) -> float:
    costs, position = walker.memory, walker.moves % len(walker.memory)
    before: float = costs[position] if walker.moves >= len(costs) else costs[0] if walker.moves else walker.cost
    costs[position] = walker.cost
    return max(before, walker.cost) + _EQUAL
