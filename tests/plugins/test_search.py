"""The improvement operators and the VNS: their running costs are true, and they find optima."""

import math
from dataclasses import replace
from itertools import permutations
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.brute_force import optimum
from tests.planned_days import day, visit
from tests.random_days import RULES, random_day
from tests.sample_terms import with_random_groups, with_random_terms
from wsrp_framework import ConfigError, Link, Phase, Run, Travel, Weights, Worker, load_instance, score, solve
from wsrp_framework.compiled import (
    EVERYONE,
    LISTED,
    NEARBY,
    Decoder,
    new_dice,
    new_move,
)
from wsrp_framework.testing import operator_context
from wsrp_plugins.search.candidates import build_lists, cheapest_alone, cheapest_flat
from wsrp_plugins.search.fixed_time import annealing as fixed_annealing
from wsrp_plugins.search.fixed_time.exchanges import Round, exchange
from wsrp_plugins.search.fixed_time.routes import load, new_routes
from wsrp_plugins.search.lns import annealing
from wsrp_plugins.search.operators import Heuristics
from wsrp_plugins.search.partition import best_mixture
from wsrp_plugins.search.walkers import Stage

seeds = st.integers(0, 10**9)


def objective(context, workers, starts):
    scored = score(context.instance, context.shared(Decoder).to_plan(workers, starts))
    assert scored.violations == ()
    return scored.objective


def terms_cost(ledger):
    return 0.0 if ledger is None else ledger.state[0]["cost"]


def check_timetable(instance, seed):
    names = ("strings", "cross_strings", "nearest", "force", "cross_exchange", "or_opt")
    weights = {f"destroy.{name}.weight": 1 for name in names}
    with operator_context(instance, {"encoding": "order", "improvement": "auto", **weights}) as context:
        arrays, ranking, decoder = context.encoding.day, context.encoding.ranking, context.shared(Decoder)
        table, visits, heuristics = decoder.timetable(decoder.eligible), len(arrays.visits), Heuristics(context)
        lists = build_lists(arrays, ranking, cheapest_alone(context), np.full(visits, 50.0), 5.0, 0.0)
        dice = new_dice(np.random.default_rng(seed))
        move = new_move(context, lists, dice, np.zeros(visits), np.ones(len(table.nodes)))
        heuristics.weigh(
            Phase(False, False, SimpleNamespace(force_share=0, trade_share=0)), lambda: (arrays, table, move)
        )
        operators, best = (
            heuristics.for_walker(heuristics.new_memory(1)[0]),
            annealing.Best(np.full(1, np.inf), *decoder.read(table)),
        )
        task = annealing.Task(
            annealing.Rescue(0.3, 0.4, 0.1, 50.0), decoder.can_hold, False, np.arange(len(arrays.slot_visit))
        )
        reach = ["neighbours", "has_long_routes", "cliff", "patience", "routes", "length"]
        move.state[reach] = 5, seed % 2, 100.0, np.inf if seed % 3 else 5.0, 4, 6
        for temperature, scope, premium in ((5000.0, NEARBY, np.inf), (100.0, LISTED, 200.0), (1.0, EVERYONE, np.inf)):
            move.state[["scope", "premium"]] = scope, premium
            annealing.anneal(arrays, table, move, operators, best, Stage(500, temperature, 0.5, premium, 1.0), task)
            totals, rules = table.totals[0], arrays.rules
            penalties = rules.max_lateness * totals["max_lateness"] + totals["unfilled"]
            claimed = totals["cost"] + penalties + terms_cost(table.ledger)
            assert claimed == pytest.approx(objective(context, *decoder.read(table)), abs=1e-5)


def fixed_move(context, prices, seed):
    arrays, ranking, heuristics = (
        context.encoding.day,
        context.encoding.ranking,
        Heuristics(context, fixed_annealing.MOVES),
    )
    routes, dice = new_routes(arrays, context.shared(Decoder).new_ledger()), new_dice(np.random.default_rng(seed))
    lists = build_lists(arrays, ranking, cheapest_flat(context), np.full(len(arrays.visits), prices), 5.0, 0.0)
    move = fixed_annealing.new_move(context, routes, lists, dice, np.zeros(len(arrays.visits)))
    return arrays, move, heuristics.for_walker(heuristics.new_memory(1)[0])


def check_routes(instance, seed):
    with operator_context(instance, {"encoding": "rank", "improvement": "auto"}) as context:
        arrays, move, operators = fixed_move(context, 50.0, seed)
        routes, slots = move.routes, np.arange(len(arrays.slot_visit))
        for temperature in (500.0, 5.0):
            fixed_annealing.anneal(arrays, move, operators, Stage(1000, temperature, 0.5, 300.0, 1.0), slots)
            prices = np.full(len(arrays.workers) + 1, 1e15)
            exchange(
                arrays,
                move,
                operators,
                Round(500, temperature, 0.5, prices, arrays.rules.unassigned, 0.0, slots, slots[:0]),
            )
            fixed_annealing.fill(arrays, move)
            workers, running = routes.nodes["worker"][: len(arrays.slot_visit)].copy(), terms_cost(routes.ledger)
            load(arrays, routes, workers)
            assert running == pytest.approx(terms_cost(routes.ledger), abs=1e-6)
            claimed = routes.totals[0]["cost"] + running + arrays.visits["penalty"][arrays.slot_visit] @ (workers < 0)
            assert claimed == pytest.approx(objective(context, workers, arrays.visits["earliest"]), abs=1e-5)


@pytest.mark.parametrize(("check", "fixed"), [(check_timetable, False), (check_routes, True)])
@settings(max_examples=300)
@given(seed=seeds, gaps=st.booleans())
def test_running_costs_agree_with_the_reference_scorer(check, fixed, seed, gaps):
    check(random_day(seed, fixed=fixed, gaps=gaps, visits=16, workers=5), seed)


@pytest.mark.parametrize(("check", "fixed"), [(check_timetable, False), (check_routes, True)])
@pytest.mark.parametrize(("terms", "seeds"), [(with_random_terms, 8), (with_random_groups, 40)])
def test_they_agree_with_terms_too(check, fixed, terms, seeds):
    for seed in range(seeds):
        check(terms(random_day(seed, fixed=fixed, gaps=seed % 4 == 0, visits=16, workers=5), seed), seed)


@pytest.mark.parametrize(("check", "fixed"), [(check_timetable, False), (check_timetable, True), (check_routes, True)])
@settings(max_examples=150)
@given(seed=seeds, gaps=st.booleans())
def test_they_agree_on_days_with_working_rules(check, fixed, seed, gaps):
    # The fixed-time search leaves the rules that bind several places together to the decoder.
    rules = check is check_timetable or set(RULES) - {"whole_team", "same_worker", "group", "optional", "deviation"}
    check(random_day(seed, fixed=fixed, gaps=gaps, rules=rules, visits=16, workers=5), seed)


@settings(max_examples=150)
@given(seed=seeds, fixed=st.booleans())
def test_a_mixture_is_valid_and_no_worse_than_either_parent(seed, fixed):
    instance = random_day(seed, fixed=fixed, visits=10, workers=14)
    instance = replace(instance, weights=replace(instance.weights, max_lateness=None))  # It is not a sum.
    with operator_context(instance, {"encoding": "rank" if fixed else "order"}) as context:
        encoding = context.encoding
        parents = [encoding.schedule(genes) for genes in encoding.random(2, np.random.default_rng(seed))]
        first, second, best, rest = (objective(context, *plan) for plan in [*parents, *best_mixture(context, *parents)])
    assert best <= min(first, second) + 1e-6
    assert best + rest == pytest.approx(first + second)


def reaches(instance, cost):
    """Within 25 generations. The rest of them could only repeat it."""
    run = Run(instance, generations=25, observer=lambda snapshot: snapshot.best <= cost and run.stop())
    return run.result().objective <= cost


@pytest.mark.parametrize("fixed", [True, False])
def test_the_default_variant_finds_the_optimum_of_tiny_days(fixed):
    days = [random_day(seed, fixed=fixed, visits=4, workers=3) for seed in range(150)]
    assert [day.name for day in days if not reaches(day, optimum(day) + 1e-5)] == []


@pytest.mark.parametrize("seed", range(30))
def test_vns_is_valid_and_repeats_itself(seed):
    instance = random_day(seed, visits=14, workers=5)
    first, second = (solve(instance, "vns", generations=3) for _ in range(2))
    assert first.score.is_valid
    assert first.plan == second.plan


def test_a_day_with_more_work_than_hours_is_packed_exactly():
    lengths = [15, 30, 45, 60] * 6 + [60]
    calls = [visit(f"v{n}", 70 * n, duration=length, location=(n % 5, n % 3)) for n, length in enumerate(lengths)]
    staff = [Worker(id=f"w{n}", start=(n, 0), max_minutes=150, hourly_rate=10 + n) for n in range(6)]
    result = solve(day(staff, calls, travel=Travel(speed_kmh=60, cost_per_km=1)), generations=12)
    assert result.score.is_valid and result.score.terms["unassigned"] == 1


@pytest.mark.parametrize(("surplus", "left_out"), [(0.0, 45), (60.0, 60)])
def test_levelling_leaves_out_enough_minutes_even_if_a_shorter_visit_is_cheaper(surplus, left_out):
    calls = [visit("long", 480, duration=60), visit("far", 480, duration=45, location=(50, 0))]
    instance = day([Worker(id="w", start=(0, 0), max_minutes=600)], calls, travel=Travel(cost_per_km=1))
    with operator_context(instance, {"encoding": "rank", "improvement": "auto"}) as context:
        arrays, move, operators = fixed_move(context, 0.0, 1)
        stage = Round(
            200, 0.01, 0.5, np.array([0.0, 10.0]), arrays.rules.unassigned, surplus, np.arange(2), np.arange(1)
        )
        exchange(arrays, move, operators, stage)
    assert arrays.visits["duration"] @ (move.routes.nodes["worker"][:2] < 0) == left_out


@pytest.mark.parametrize(("number", "optimum"), [(312, 628.325), (948, 30871.2083)])
def test_a_small_fixed_time_day_gets_past_a_rival_link_and_a_visit_that_needs_a_way_round(number, optimum):
    instance = random_day(number, visits=9, workers=4, fixed=True)  # The optima are the MIP's.
    assert [solve(instance, generations=60, seed=n).objective for n in range(4)] == pytest.approx(
        [optimum] * 4, abs=1e-3
    )


def test_vns_comes_near_the_bound():
    assert solve("B03", "vns", generations=40).gap < 0.02


def test_a_chain_of_links_pulls_earlier_visits_later():
    calls = [visit("a", 480, latest=900), visit("b", 480, latest=900), visit("c", 800, workers=2)]
    links = (Link(first="a", second="b", min_gap=40, max_gap=60), Link(first="b", second="c", min_gap=45, max_gap=45))
    result = solve(day([Worker(id="x"), Worker(id="y")], calls, links=links), generations=5)
    starts = {name: min(team.values()) for name, team in result.plan.teams().items()}
    assert starts == {"a": 695, "b": 755, "c": 800}


@pytest.mark.parametrize(("per_minute", "start"), [(1, 540), (10, 480)])
def test_it_is_late_for_a_workers_hours_only_if_that_is_cheaper(per_minute, start):
    instance = day([Worker(id="w", available=((540, 700),))], [visit("a", 480)], weights=Weights(lateness=per_minute))
    assert solve(instance, generations=5).plan.teams() == {"a": {"w": start}}


def test_a_link_that_the_windows_rule_out_is_named():
    instance = day([Worker(id="w")], [visit("a", 480), visit("b", 600)], links=(Link(first="b", second="a"),))
    result = solve(instance, generations=3)
    assert sum(result.score.unfilled.values()) == 1
    assert "link between b and a contradicts" in result.instance.notes[0]


def test_the_encoding_follows_the_day_and_misfits_are_refused():
    flexible = day([Worker(id="w")], [visit("a", 480, latest=500)])
    assert solve(flexible, generations=1).settings["encoding"]["name"] == "order"
    assert solve("A05", generations=1).settings["encoding"]["name"] == "rank"
    with pytest.raises(ConfigError, match=r"'hux'.*does not fit the 'order' encoding"):
        solve(flexible, settings={"crossover": "hux"})
    with pytest.raises(ConfigError, match=r"'ruin_recreate'.*only works on fixed-time days"):
        solve(flexible, "ga", generations=1, settings={"improvement": "ruin_recreate"})


def test_a_day_with_windows_is_proven():
    instance = load_instance("B03")
    visits = tuple(replace(call, earliest=call.earliest - 15, latest=call.latest + 15) for call in instance.visits)
    assert solve(replace(instance, visits=visits), generations=40).gap < 0.005


def test_visits_at_one_address_move_together():
    corners = [(0, 0), (9, 1), (2, 8), (10, 9), (5, 4), (1, 4), (8, 5)]
    calls = [visit(f"v{n}", 420, latest=1300, duration=3, location=corners[n % 7]) for n in range(70)]
    instance = day([Worker(id="w", start=(5, 0))], calls, travel=Travel(speed_kmh=60, cost_per_km=1))
    shortest = min(sum(map(math.dist, [(5, 0), *tour], [*tour, (5, 0)])) for tour in permutations(corners))
    assert [solve(instance, generations=6, seed=seed).objective for seed in range(3)] == pytest.approx([shortest] * 3)


def test_a_large_day_begins_from_a_greedy_plan():
    dice = np.random.default_rng(1)
    calls = [visit(f"v{n}", 0, latest=1e5, duration=1, location=tuple(dice.uniform(0, 20, 2))) for n in range(500)]
    instance = day([Worker(id="w", start=(0, 0))], calls, travel=Travel(cost_per_km=1))
    # The shortest tour of n random points in an area A is about 0.74 sqrt(nA) at this size.
    assert solve(instance, generations=1, settings={"bound": False}).objective < 1.2 * 0.74 * math.sqrt(500 * 400)


def test_only_a_run_without_a_limit_ends_by_converging():
    instance = random_day(43, visits=9, workers=4)  # Its bound is too weak to prove anything.
    assert solve(instance).stop_reason == "converged"
    assert solve(instance, generations=60).stop_reason == "generations"
