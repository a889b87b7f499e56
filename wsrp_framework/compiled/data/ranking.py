"""Each visit's eligible workers, cheapest flat cost first."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.compiled.data.build import build_day, days_of
from wsrp_framework.compiled.data.costs import Choice, assess, has
from wsrp_framework.compiled.data.day import BARRED, CHANGED, NOBODY, Day, Floats, Integers, Records, record_type
from wsrp_framework.compiled.host import Host
from wsrp_framework.jit.decorators import inline, kernel, unsigned, wide
from wsrp_framework.jit.references import by_reference

_CHOICE = record_type("flat preference", "worker marks")
_HEAD = 192  # Costs are stored for this many ranks. The rest are rarely wanted, and are computed again.
_CHUNK = 128
_RUNNERS_UP = 4
_WORKER_BITS = np.uint64(0xFFFF)


@by_reference
class Ranking(NamedTuple):
    counts: Integers  # Eligible workers per visit.
    workers: NDArray[np.uint16]  # [visit, rank]
    head: Records  # [rank, visit], so that a pass through the day reads the cheap ranks in sequence.


def build_ranking(context: Host) -> Ranking:
    day = context.shared(build_day)
    staff = [np.flatnonzero(day.workers["day"] == number) for number in range(day.shifts.shape[1])]
    shape = len(day.visits), max(1, *map(len, staff))  # A visit has only its own day's workers to choose from.
    head = np.zeros((min(shape[1], _HEAD), shape[0]), _CHOICE)
    ranking = Ranking(np.zeros(shape[0], np.int32), np.zeros(shape, np.uint16), head)

    def rank_chunk(chunk: range) -> None:
        workers = staff[day.visits["day"][chunk.start]]
        costs = np.empty((len(chunk), len(workers)))
        _flat_costs(day, chunk.start, workers, costs, ranking.counts)
        # Doubles of one sign sort like their bits. The worker's number in the lowest bits breaks ties the
        # same way on every machine, and sorting plain integers is many times faster than a stable argsort.
        keys = costs.view(np.uint64) & ~_WORKER_BITS | workers.astype(np.uint64)
        keys.sort(axis=1)
        ranking.workers[chunk.start : chunk.stop, : len(workers)] = keys
        _fill_head(day, ranking, chunk.start, chunk.stop)

    context.map(
        rank_chunk, [own[first : first + _CHUNK] for own in days_of(day) for first in range(0, len(own), _CHUNK)]
    )
    return ranking


@inline
def ranked(day: Day, ranking: Ranking, visit: int, rank: int) -> Choice:
    if rank < len(ranking.head):
        stored = ranking.head[unsigned(rank), unsigned(visit)]
        return Choice(stored.flat, stored.preference, wide(stored.worker), wide(stored.marks))
    return assess(day, day.visits[visit], wide(ranking.workers[visit, rank]))


@inline
def flat_spread(day: Day, ranking: Ranking, number: int) -> tuple[float, int]:
    """How much dearer than the cheapest a visit's runner-up is, and who that is; NOBODY if there is no choice."""
    visit, count = day.visits[number], ranking.counts[number]
    if not count >= visit.team > visit.pins:
        return 0.0, NOBODY
    cheapest = other = ranked(day, ranking, number, wide(visit.pins))
    for rank in range(visit.pins + 1, min(visit.team + _RUNNERS_UP + 1, count)):
        choice = ranked(day, ranking, number, rank)
        if (choice.marks ^ cheapest.marks) & ~CHANGED == 0:  # A penalty is a cliff, not a typical difference.
            other = choice
    change = day.rules.change * (has(other.marks, CHANGED) - has(cheapest.marks, CHANGED))
    return max(0.0, other.flat - cheapest.flat - change), other.worker


@inline
def rank_of(ranking: Ranking, visit: int, worker: int) -> int:
    """The count of eligible workers, which as a gene means "unfilled", if the worker is not among them."""
    for rank in range(ranking.counts[visit]):
        if ranking.workers[visit, rank] == worker:
            return rank
    return ranking.counts[visit]  # type: ignore[no-any-return]


@kernel
def to_ranks(day: Day, ranking: Ranking, workers: Integers, ranks: Integers) -> None:
    for slot in range(len(workers)):
        ranks[slot] = rank_of(ranking, day.slot_visit[slot], workers[slot])


@kernel
def _flat_costs(day: Day, first: int, workers: Integers, costs: Floats, counts: Integers) -> None:
    for row in range(len(costs)):
        for column in range(len(workers)):
            choice = assess(day, day.visits[first + row], workers[column])
            eligible = not choice.marks & BARRED
            # Pinned workers come first, at 0. The 1 keeps everyone else above them.
            costs[row, column] = max(choice.flat + 1, 0.0) if eligible else np.inf
            counts[first + row] += eligible


@kernel
def _fill_head(day: Day, ranking: Ranking, first: int, end: int) -> None:
    for visit in range(first, end):
        for rank in range(min(ranking.counts[visit], len(ranking.head))):
            stored = ranking.head[rank, visit]
            choice = assess(day, day.visits[visit], wide(ranking.workers[visit, rank]))
            stored.flat, stored.preference, stored.worker, stored.marks = choice
