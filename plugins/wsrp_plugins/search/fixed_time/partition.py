"""Splitting the difference between two plans into parts that can be chosen independently.

Two workers are in one part if they trade a visit between the plans. Either plan's routes for a part fit with
either plan's routes elsewhere, so the best mixture is found by taking the cheaper side of every part.
"""

from typing import cast

import numpy as np
from numpy.typing import NDArray

from wsrp_framework import ConfigError, Context, Genes
from wsrp_framework.compiled.costs import assess, journey
from wsrp_framework.compiled.day import NOBODY, Day, Floats, Integers
from wsrp_framework.compiled.jit import inline, kernel
from wsrp_plugins.genetic.encoding.rank import RankEncoding


def partition(first: Genes, second: Genes, context: Context, rng: np.random.Generator) -> tuple[Genes, Genes]:
    """The crossover: the first child is the best mixture of its parents' plans, the second is the rest."""
    encoding = fixed_time_encoding(context)
    children = first.copy(), second.copy()
    for pair in np.flatnonzero((first != second).any(axis=1)):
        plans = best_mixture(encoding.day, encoding.schedule(first[pair])[0], encoding.schedule(second[pair])[0])
        for child, plan in zip(children, plans, strict=True):
            child[pair] = encoding.individual(plan)
    return children


def fixed_time_encoding(context: Context) -> RankEncoding:
    if not context.instance.is_fixed_time:
        raise ConfigError("it only works on fixed-time days; with windows or a lateness weight use encoding=order")
    return cast(RankEncoding, context.encoding)


def best_mixture(day: Day, first: Integers, second: Integers) -> tuple[Integers, Integers]:
    """For two valid fixed-time plans, given as each slot's worker: the best mixture, and what is left over."""
    size = len(day.workers) + len(day.visits)
    savings, groups = np.zeros(size), np.arange(size, dtype=np.int32)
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
