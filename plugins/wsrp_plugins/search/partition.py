"""Splitting the difference between two plans into parts that can be chosen independently.

Two workers are in one part if they share a visit whose team or start differs between the plans. Either plan's routes
for a part fit with either plan's routes elsewhere, so the best mixture takes the cheaper side of every part.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsrp_framework import Context, Genes
from wsrp_framework.compiled import (
    NOBODY,
    TOLERANCE,
    Day,
    Decoder,
    Floats,
    Integers,
    build_day,
    individual_of,
    inline,
    kernel,
    schedule_of,
)


class Schedule(NamedTuple):
    workers: Integers  # For each slot.
    starts: Floats  # For each visit.


def partition(first: Genes, second: Genes, context: Context, rng: np.random.Generator) -> tuple[Genes, Genes]:
    """The crossover: the first child is the best mixture of its parents' plans, the second is the rest."""
    children = first.copy(), second.copy()
    for pair in np.flatnonzero((first != second).any(axis=1)):
        plans = best_mixture(context, schedule_of(context, first[pair]), schedule_of(context, second[pair]))
        for child, plan in zip(children, plans, strict=True):
            child[pair] = individual_of(context, *plan)
    return children


def best_mixture(
    context: Context, first: tuple[Integers, Floats], second: tuple[Integers, Floats]
) -> tuple[Schedule, Schedule]:
    """For two valid plans: the best mixture, and what is left over.

    A term that is not a sum over routes, such as `max_lateness`, can make it less than the best.
    """
    day, decoder = context.shared(build_day), context.shared(Decoder)
    ours, theirs = (Schedule(workers, np.ascontiguousarray(starts)) for workers, starts in (first, second))
    groups = np.arange(len(day.workers) + len(day.visits), dtype=np.int32)
    _group(day, ours, theirs, groups)
    costs = [np.concatenate([decoder.route_costs(*plan), _visit_costs(day, plan)]) for plan in (ours, theirs)]
    by_visit = (np.bincount(groups, costs[0] - costs[1], len(groups)) > 1e-9)[groups[len(day.workers) :]]

    def mixed(taken: NDArray[np.bool_]) -> Schedule:
        workers = np.where(taken[day.slot_visit], theirs.workers, ours.workers)
        return Schedule(workers, np.where(taken, theirs.starts, ours.starts))

    return mixed(by_visit), mixed(~by_visit)


def _visit_costs(day: Day, plan: Schedule) -> Floats:
    """What belongs to no one route: unassigned slots and lateness."""
    missing = np.bincount(day.slot_visit, plan.workers == NOBODY)
    costs: Floats = day.visits["penalty"] * missing + lateness_costs(day, plan.starts) * (missing < day.visits["team"])
    return costs


def lateness_costs(day: Day, starts: Floats) -> Floats:
    latest = day.visits["latest"].copy()
    for number in np.flatnonzero(day.visits["first_window"] < day.visits["end_window"]):
        windows = day.spans[day.visits["first_window"][number] : day.visits["end_window"][number]]
        latest[number] = windows["closes"][np.count_nonzero(windows["opens"][1:] <= starts[number] + TOLERANCE)]
    costs: Floats = day.rules.lateness * np.maximum(starts - latest, 0)
    return costs


@kernel
def _group(day: Day, first: Schedule, second: Schedule, groups: Integers) -> None:
    """A union-find over workers, then visits. It ends with each member pointing at its root."""
    workers = len(day.workers)
    for number in range(len(day.visits)):
        visit = day.visits[number]
        team = range(visit.first_slot, visit.first_slot + visit.team)
        keeps_its_time = abs(first.starts[number] - second.starts[number]) <= TOLERANCE / 1000
        for slot in team:
            leaves, joins = first.workers[slot] != NOBODY, second.workers[slot] != NOBODY
            for other in team:
                leaves &= first.workers[slot] != second.workers[other] or not keeps_its_time
                joins &= second.workers[slot] != first.workers[other]
            if leaves:
                _unite(groups, workers + number, first.workers[slot])
            if joins:
                _unite(groups, workers + number, second.workers[slot])
        for position in range(visit.first_link, visit.end_link):
            _unite(groups, workers + number, workers + day.links[position].other)
        if visit.choice >= 0:
            _unite(groups, workers + number, workers + visit.sibling)
        if visit.bundle:
            _unite(groups, workers + number, workers + visit.fellow)
    for member in range(len(groups)):
        groups[member] = _root(groups, member)


@inline
def _root(groups: Integers, member: int) -> int:
    while groups[member] != member:
        groups[member] = groups[groups[member]]
        member = groups[member]
    return member


@inline
def _unite(groups: Integers, first: int, second: int) -> None:
    groups[_root(groups, first)] = _root(groups, second)
