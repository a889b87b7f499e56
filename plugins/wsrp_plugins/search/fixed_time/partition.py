"""Splitting the difference between two plans into parts that can be chosen independently.

Two workers are in one part if they trade a visit between the plans. Either plan's routes for a part fit with
either plan's routes elsewhere, so the best mixture is found by taking the cheaper side of every part.
"""

import numpy as np
from numpy.typing import NDArray

from wsrp_framework import ConfigError, Context, Genes
from wsrp_framework.compiled import (
    NOBODY,
    Day,
    Decoder,
    Floats,
    Integers,
    assess,
    build_day,
    individual_of,
    inline,
    journey,
    kernel,
    schedule_of,
)


def partition(first: Genes, second: Genes, context: Context, rng: np.random.Generator) -> tuple[Genes, Genes]:
    """The crossover: the first child is the best mixture of its parents' plans, the second is the rest."""
    starts = fixed_time_day(context).visits["earliest"]
    children = first.copy(), second.copy()
    for pair in np.flatnonzero((first != second).any(axis=1)):
        plans = best_mixture(context, schedule_of(context, first[pair])[0], schedule_of(context, second[pair])[0])
        for child, plan in zip(children, plans, strict=True):
            child[pair] = individual_of(context, plan, starts)
    return children


def fixed_time_day(context: Context) -> Day:
    if not context.instance.is_fixed_time:
        raise ConfigError("it only works on fixed-time days; with windows or a lateness weight use encoding=order")
    return context.shared(build_day)


def best_mixture(context: Context, first: Integers, second: Integers) -> tuple[Integers, Integers]:
    """For two valid fixed-time plans, given as each slot's worker: the best mixture, and what is left over.

    A term that is not a sum over routes can make it less than the best.
    """
    day = context.shared(build_day)
    size = len(day.workers) + len(day.visits)
    savings, groups = np.zeros(size), np.arange(size, dtype=np.int32)
    if context.instance.terms:
        savings[: len(day.workers)] = np.subtract(*context.shared(Decoder).route_costs(np.stack([first, second])))
    taken = np.zeros(len(first), np.bool_)
    _choose(day, (first, second), groups, savings, np.empty(len(day.workers), np.int32), taken)
    return np.where(taken, second, first), np.where(taken, first, second)


@kernel
def _choose(
    day: Day,
    plans: tuple[Integers, Integers],
    groups: Integers,
    savings: Floats,
    last: Integers,
    taken: NDArray[np.bool_],
) -> None:
    """Mark the slots to take from the second plan. Groups are a union-find over workers, then visits."""
    first, second = plans
    workers = len(day.workers)
    for number in range(len(day.visits)):
        visit = day.visits[number]
        team = range(visit.first_slot, visit.first_slot + visit.team)
        for slot in team:
            leaves, joins = first[slot] != NOBODY, second[slot] != NOBODY
            for other in team:
                leaves &= first[slot] != second[other]
                joins &= second[slot] != first[other]
            if leaves:
                _unite(groups, workers + number, first[slot])
            if joins:
                _unite(groups, workers + number, second[slot])
        for position in range(visit.first_link, visit.end_link):
            _unite(groups, workers + number, workers + day.links[position].other)
    for worker in range(workers):  # What the terms save is given for each worker.
        saving, savings[worker] = savings[worker], 0.0
        savings[_root(groups, worker)] += saving
    _add_costs(day, first, groups, savings, last, 1.0)
    _add_costs(day, second, groups, savings, last, -1.0)
    for slot in range(len(taken)):
        taken[slot] = savings[_root(groups, workers + day.slot_visit[slot])] > 1e-9


@inline
def _add_costs(day: Day, plan: Integers, groups: Integers, savings: Floats, last: Integers, sign: float) -> None:
    last[:] = NOBODY
    for slot in range(len(plan)):
        number, worker = day.slot_visit[slot], plan[slot]
        if worker == NOBODY:
            savings[_root(groups, len(day.workers) + number)] += sign * day.rules.unassigned
            continue
        visit = day.visits[number]
        origin = day.workers[worker].home if last[worker] == NOBODY else day.visits[last[worker]].place
        cost = assess(day, visit, worker).flat + day.rules.cost * journey(day, origin, visit.place)[1]
        savings[_root(groups, worker)] += sign * cost
        last[worker] = number
    for worker in range(len(last)):
        if last[worker] != NOBODY:
            money = journey(day, day.visits[last[worker]].place, day.workers[worker].end)[1]
            savings[_root(groups, worker)] += sign * day.rules.cost * money


@inline
def _root(groups: Integers, member: int) -> int:
    while groups[member] != member:
        groups[member] = groups[groups[member]]
        member = groups[member]
    return member


@inline
def _unite(groups: Integers, first: int, second: int) -> None:
    groups[_root(groups, first)] = _root(groups, second)
