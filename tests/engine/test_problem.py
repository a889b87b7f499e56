"""`context.problem` against the model, and what a stranger can write with it."""

import math
from dataclasses import replace

import numba
import numpy as np
import pytest

from tests.engine.strangers import plugin
from tests.planned_days import day, visit
from tests.random_days import random_day
from wsrp_framework import InputError, Operator, Plan, Term, Travel, Worker, load_instance, score, solve
from wsrp_framework.model.scoring.assignments import assignment_terms
from wsrp_framework.testing import operator_context

ISLAND = Travel(metric="matrix", minutes=((0, 5, None), (7, 0, 2), (1, 3, 0)), cost_per_minute=2)
DAYS = [
    *(random_day(seed, visits=9) for seed in range(12)),
    day([Worker(id="w", start=0)], [visit("a", 480, location=2), visit("b", 400, location=1)], travel=ISLAND),
    day([], []),
]


@pytest.mark.parametrize("instance", DAYS)
def test_journeys_are_the_models(instance):
    with operator_context(instance) as context:
        problem = context.problem
    places = [call.location for call in instance.visits]
    places += [worker.start for worker in instance.workers] + [worker.end for worker in instance.workers]
    rows = np.concatenate([problem.visit_locations, problem.start_locations, problem.end_locations])
    tables = np.stack([problem.journey_km, problem.journey_minutes, problem.journey_costs], axis=-1)
    for origin, row in zip(places, rows, strict=True):
        for destination, column in zip(places, rows, strict=True):
            leg = instance.travel.journey(origin, destination)
            assert tables[row, column] == pytest.approx([math.inf] * 3 if leg.minutes == math.inf else list(leg))


@pytest.mark.parametrize("seed", range(8))
def test_ranks_and_flat_costs_are_the_models(seed):
    instance = random_day(seed, visits=9)
    calls = tuple(replace(call, latest=call.earliest) for call in instance.visits)
    instance = replace(instance, visits=calls, weights=replace(instance.weights, lateness=None, max_lateness=None))
    weights = instance.weights.present()
    with operator_context(instance) as context:
        problem = context.problem
        assert np.array_equal(context.encoding.limits, problem.eligible_counts[problem.gene_visits] + 1)
        for call, costs, ranked in zip(instance.visits, problem.flat_costs, problem.eligible, strict=True):
            for worker, cost in zip(instance.workers, costs, strict=True):
                terms = assignment_terms(call, worker, call.earliest)
                flat = sum(weights.get(name, 0) * value for name, value in terms.items())
                assert cost == pytest.approx(flat if call.admits(worker) else math.inf)
            assert sorted(ranked[ranked >= 0]) == np.flatnonzero(np.isfinite(costs)).tolist()
            assert (np.diff(costs[ranked[ranked >= 0]][len(call.pinned_workers) :]) > -1e-6).all()


def test_it_is_read_only_and_refuses_a_table_that_is_too_large():
    calls = [visit(f"v{number}", 480, location=(number, 0)) for number in range(12_000)]
    with operator_context(day([Worker(id="w")], calls)) as context:
        with pytest.raises(InputError, match=r"too large for context.problem: each table of journeys would take 1.1"):
            _ = context.problem.journey_minutes
        with pytest.raises(ValueError, match="read-only"):
            context.problem.durations[0] = 0
        with pytest.raises(AttributeError):
            context.problem.durations = None


def my_fcx(first, second, context, rng):
    problem = context.problem
    visits = problem.gene_visits
    ours, theirs = (problem.flat_costs[visits, problem.eligible[visits, genes]] for genes in (first, second))
    keep = (ours < theirs) | (np.isclose(ours, theirs, rtol=1e-10) & (first <= second))
    return np.where(keep, first, second), np.where(keep, second, first)


def build_cgx(context):
    problem = context.problem
    visits, eligible, counts, flat = problem.gene_visits, problem.eligible, problem.eligible_counts, problem.flat_costs
    at, homes, ends = problem.visit_locations, problem.start_locations, problem.end_locations
    minutes, money, starts, durations = (
        problem.journey_minutes,
        problem.journey_costs,
        problem.earliest,
        problem.durations,
    )
    unassigned = context.instance.weights.unassigned

    @numba.njit
    def added(visit, gene, place, free):
        for offset in range(counts[visit]):
            worker = eligible[visit, (gene + offset) % counts[visit]]
            here, there, end = place[worker], at[visit], ends[worker]
            if free[worker] + minutes[here, there] <= starts[visit]:
                saved = money[here, end] if free[worker] > -np.inf else 0.0
                return flat[visit, worker] + money[here, there] + money[there, end] - saved, worker
        return unassigned, -1

    def sort_genes(son, daughter):
        place, free = homes.copy(), np.full(len(homes), -np.inf)
        for gene, call in enumerate(visits):
            ours, theirs = (added(call, child[gene], place, free) for child in (son, daughter))
            if theirs[0] < ours[0]:
                son[gene], daughter[gene], ours = daughter[gene], son[gene], theirs
            if ours[1] >= 0:
                place[ours[1]], free[ours[1]] = at[call], starts[call] + durations[call]

    return sort_genes


def my_cgx(first, second, context, rng):
    children = first.copy(), second.copy()
    for son, daughter in zip(*children, strict=True):
        context.shared(build_cgx)(son, daughter)
    return children


@pytest.mark.parametrize(("name", "mine"), [("fcx", my_fcx), ("cgx", my_cgx)])
def test_a_stranger_can_write_the_papers_crossovers(name, mine):
    instance = load_instance("B03")
    workers = tuple(replace(worker, max_minutes=None, earliest_departure=None) for worker in instance.workers)
    instance = replace(instance, workers=workers, visits=instance.visits[::-1])
    plugins, settings = [plugin(crossover=Operator("mine", mine))], {"population_size": 12, "bound": False}
    ours, theirs = (
        solve(instance, "ga", generations=6, settings=settings | {"crossover": chosen}, plugins=plugins)
        for chosen in (name, "mine")
    )
    assert [row.mean for row in theirs.trace] == pytest.approx([row.mean for row in ours.trace])
    assert theirs.plan == ours.plan


def test_a_terms_builder_can_use_it():
    def regret(context):
        flat = context.problem.flat_costs
        above = flat - flat.min(axis=1, keepdims=True)
        return Term(lambda route: above[route.visits, route.worker].sum())

    staff = [Worker(id="cheap", hourly_rate=10), Worker(id="dear", hourly_rate=16)]
    instance, plugins = day(staff, [visit("a", 480), visit("b", 480)]), [plugin(term=Operator("regret", regret))]
    result = solve(instance, "ga", generations=0, settings={"term": ["regret"], "population_size": 2}, plugins=plugins)
    assert (result.score.terms["regret"], score(result.instance, Plan()).terms["regret"]) == (3, 0)
