"""Chaining a fleet's stops anew, and the assignment problem behind it."""

import math
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from tests.planned_days import day, visit
from tests.plugins.test_search import objective
from tests.random_days import random_day
from wsrp_framework import Run, Travel, Worker, solve
from wsrp_framework.compiled import NOBODY
from wsrp_framework.testing import operator_context
from wsrp_plugins.search.lns import rechaining, survey
from wsrp_plugins.search.lns.assignment import ARC, FREE, cheapest_assignment
from wsrp_plugins.search.partition import Schedule

TRAVEL = Travel(speed_kmh=60, cost_per_km=1)


def assigned(costs):
    rows, columns = np.nonzero(np.isfinite(costs))
    arcs = np.zeros(len(rows), ARC)
    arcs["column"], arcs["cost"] = columns, costs[rows, columns]
    return cheapest_assignment(np.searchsorted(rows, range(len(costs) + 1)).astype(np.int32), arcs, costs.shape[1])


def test_the_assignment_is_the_cheapest_or_is_refused():
    dice, refused = np.random.default_rng(1), 0
    for _ in range(300):
        rows, width = sorted(dice.integers(1, 7, 2).tolist())
        costs = np.where(dice.random((rows, width)) < 0.6, dice.integers(-9, 9, (rows, width)), math.inf)
        best = min(costs[range(rows), columns].sum() for columns in permutations(range(width), rows))
        if best == math.inf:
            refused += 1
            with pytest.raises(ValueError, match="cannot all have a column"):
                assigned(costs)
            continue
        owners = assigned(costs)
        taken = np.flatnonzero(owners != FREE)
        assert sorted(owners[taken]) == list(range(rows))
        assert costs[owners[taken], taken].sum() == best
    assert 0 < refused < 150


@pytest.fixture
def small_fleets(monkeypatch):
    for module in (survey, rechaining):
        monkeypatch.setattr(module, "FEWEST_FLEET_STOPS", 2)


def with_a_fleet(instance):
    """Visits still bar, prefer and remember these workers by name."""
    first = instance.workers[0]
    alike = (replace(first, id=f"w{number}") for number in range(max(4, len(instance.workers))))
    return replace(instance, workers=tuple(alike))


@pytest.mark.usefixtures("small_fleets")
def test_a_rechained_plan_is_valid_and_no_dearer():
    gains = 0
    for seed in range(120):
        instance = with_a_fleet(random_day(seed, gaps=seed % 5 == 0, rules=seed % 3 == 0, visits=16))
        with operator_context(instance, {"encoding": "order"}) as context:
            dice = np.random.default_rng(seed)
            plan = Schedule(*context.encoding.schedule(context.encoding.random(1, dice)[0]))
            if new := rechaining.Rechainer(context, "test").rechained(plan, 0.0, dice):
                rise = objective(context, *new) - objective(context, *plan)
                assert rise < 0.01
                gains += rise < -0.01
    assert gains >= 10


@pytest.mark.usefixtures("small_fleets")
@pytest.mark.parametrize(("fee", "routes"), [(0.0, 3), (1000.0, 1)])
def test_routes_are_opened_and_closed_all_at_once(fee, routes):
    """Going home between two corners is cheaper than crossing."""
    minutes = ((0, 10, 10, 10), (10, 0, 50, 50), (10, 50, 0, 50), (10, 50, 50, 0))
    calls = [visit(f"v{n}", 480 + 100 * n, latest=481 + 100 * n, location=1 + n % 3) for n in range(9)]
    staff = [Worker(id=f"w{n}", start=0) for n in range(40)]
    instance = day(staff, calls, travel=Travel(metric="matrix", minutes=minutes, cost_per_minute=1))
    with operator_context(instance, {"encoding": "order"}) as context:
        plan = Schedule(np.arange(9, dtype=np.int32) // 5, context.encoding.day.visits["earliest"].copy())
        new = rechaining.Rechainer(context, "test").rechained(plan, fee, np.random.default_rng(1))
        assert NOBODY not in new.workers and len(set(new.workers)) == routes
        assert objective(context, *new) == {3: 3 * 20, 1: 20 + 8 * 50}[routes]


def fleet_day(**fields):
    dice = np.random.default_rng(1)
    opens, places = dice.uniform(0, 600, 60), dice.uniform(0, 40, (60, 2))
    calls = [visit(f"v{n}", opens[n], latest=opens[n] + 120, duration=5, location=tuple(places[n])) for n in range(60)]
    staff = [Worker(id=f"w{n}", start=(20, 20), extra={"van": n}, **fields) for n in range(6)]
    return day([*staff, Worker(id="other", start=(0, 0), **fields)], calls, travel=TRAVEL)


def test_a_fleet_is_those_who_differ_only_in_name():
    with operator_context(fleet_day(areas={"north": 1.0}), {"encoding": "order"}) as context:
        assert [fleet.tolist() for fleet in survey.fleets(context)] == [[0, 1, 2, 3, 4, 5]]


def test_a_fleets_run_does_not_depend_on_threads_or_on_a_stop(tmp_path, monkeypatch):
    calls, rechained = [], rechaining.Rechainer.rechained
    monkeypatch.setattr(rechaining.Rechainer, "rechained", lambda *given: calls.append(1) or rechained(*given))
    options = {"generations": 12, "settings": {"bound": False}}
    run = Run(fleet_day(), checkpoint=tmp_path / "run.npz", threads=2, **options)
    for _ in range(5):
        run.step()
    run.stop()
    resumed = solve(fleet_day(), checkpoint=tmp_path / "run.npz", threads=2, **options)
    assert calls and resumed.plan == solve(fleet_day(), threads=1, **options).plan
