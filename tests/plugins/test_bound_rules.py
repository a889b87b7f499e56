"""The lower bound counts the terms that have a shape."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

from tests.benchmarks.agency_days import agency_day
from tests.care_weeks import call, carer, week
from tests.engine.strangers import plugin
from tests.mixed_days import mixed_case
from tests.planned_days import day, visit
from tests.ruled_days import day_verdict, ruled_day, week_verdict
from tests.timed_brute_force import best_on_grid
from wsrp_framework import (
    Break,
    Link,
    Operator,
    PluginError,
    Shape,
    Term,
    Travel,
    Weights,
    Worker,
    load_instance,
    load_plan,
    score,
    solve,
)
from wsrp_framework.loading.terms import joined
from wsrp_framework.model.scoring.shapes import promised
from wsrp_framework.testing import check_operator, operator_context
from wsrp_plugins.search.bound.pricing import Pricing
from wsrp_plugins.search.bound.relaxation import Relaxation
from wsrp_plugins.study.entries import Yardstick
from wsrp_plugins.study.runs import read_run

ORDER = {"encoding": "order", "bound": True}
ANN, BEN = Worker(id="ann"), Worker(id="ben", hourly_rate=10)
LUNCH = (Break(earliest=480, latest=490, duration=30),)


def bound_of(instance, iterations=300, **settings):
    with operator_context(joined(instance), ORDER | settings) as context:
        pricing = Pricing(context, {})
        pricing.ascend(math.inf, iterations, context.should_stop)
    return pricing.bound


def test_it_is_never_above_brute_force_and_often_meets_it():
    verdicts = [verdict for seed in range(20) if (verdict := day_verdict(seed))]
    assert not any(verdict.is_false for verdict in verdicts) and any(verdict.least for verdict in verdicts)
    assert sum(verdict.bound > verdict.best - 0.01 for verdict in verdicts) > len(verdicts) / 3


@pytest.mark.parametrize("pairs", [1, 6])
def test_nor_is_it_when_its_tables_are_folded(monkeypatch, tmp_path, pairs):
    monkeypatch.setattr("wsrp_plugins.search.bound.problem._MOST_PAIRS", pairs)
    verdicts = [week_verdict(pairs, tmp_path), *filter(None, map(day_verdict, range(pairs, pairs + 8)))]
    assert len(verdicts) > 4 and not any(verdict.is_false for verdict in verdicts)


def test_its_tables_do_not_grow_with_visits_times_workers():
    """They are in every checkpoint too. In full, these would take 108 MB."""
    staff = [Worker(id=f"w{n}") for n in range(2000)]
    calls = [visit(f"v{n}", 480, latest=500, client=f"c{n}") for n in range(3000)]
    with operator_context(joined(day(staff, calls, weights=Weights(continuity=7))), ORDER) as context:
        [faces] = Relaxation(context, memory := {}).ties.faces
    assert sum(np.asarray(table).nbytes for table in (faces.charges, *memory.values())) < 20e6


@pytest.mark.parametrize("seed", range(4))
def test_nor_is_a_weeks(tmp_path, seed):
    verdict = week_verdict(seed, tmp_path)
    assert 0 < verdict.bound <= verdict.best + 1e-6


@pytest.mark.parametrize(
    ("workers", "visits", "weights", "cost"),
    [
        ([ANN], [visit("a", 480, latest=490), visit("b", 600, latest=700)], {"waiting": 2}, 2 * 80),
        ([ANN], [visit(name, 400, latest=600, preferred_start=480) for name in "ab"], {"deviation": 2}, 2 * 30),
        ([replace(ANN, latest_return=500)], [visit("a", 480, latest=600)], {"overtime": 2}, 2 * 10),
        ([replace(ANN, breaks=LUNCH)], [visit("a", 470, latest=500)], {"missed_breaks": 7}, 7),
        ([replace(ANN, breaks=LUNCH), BEN], [visit("a", 470, latest=500)], {}, 5),
        ([ANN, replace(BEN, min_minutes=50)], [visit("a", 480)], {"shortfall": 2}, 5 + 2 * 20),
        ([ANN, BEN], [visit("a", 480)], {"imbalance": 2}, 2 * 30),
        ([ANN, BEN], [visit(name, 480, latest=500, client="x") for name in "ab"], {"continuity": 7}, 5 + 2 * 7),
    ],
)
def test_each_rule_is_counted_in_full(workers, visits, weights, cost):
    assert bound_of(day(workers, visits, weights=Weights().updated(weights))) == pytest.approx(cost, abs=1e-3)


def test_so_is_a_link():
    calls = [visit(name, 400, latest=600, preferred_start=480) for name in "ab"]
    links = (Link(first="a", second="b", min_gap=100),)
    instance = day([ANN, replace(ANN, id="bo")], calls, links=links, weights=Weights(deviation=2))
    assert bound_of(instance) == pytest.approx(2 * 100, abs=0.1)
    assert bound_of(instance, bound=False) == pytest.approx(2 * 100, rel=0.02)  # By its rent alone, with no tree.


def test_a_team_that_cannot_meet_leaves_its_places_unfilled():
    staff = [replace(ANN, available=((480, 540),)), replace(ANN, id="bo", available=((511, 600),))]
    calls = [visit("hoist", 480, latest=570, workers=2, whole_team=True), visit("tea", 480, latest=570)]
    weights = Weights(availability="hard", waiting=0.1)
    assert bound_of(day(staff, calls, weights=weights)) == pytest.approx(20_000, abs=1e-3)


def test_and_so_does_a_link_that_no_one_worker_can_keep():
    staff = [replace(ANN, available=((480, 540),)), replace(ANN, id="bo", available=((600, 700),))]
    links, weights = (Link(first="a", second="b", same_worker=True),), Weights(availability="hard", waiting=0.1)
    instance = day(staff, [visit("a", 480), visit("b", 600), visit("c", 640)], links=links, weights=weights)
    assert bound_of(instance) == pytest.approx(10_000, abs=1e-3)


def test_a_week_counts_its_faces_and_its_hours():
    given = week([carer("Ann", max_minutes=150), carer("Ben", 15)], [call("wash")], weights={"continuity": 1})
    assert bound_of(given) == pytest.approx(5 * 6 + 2 * 7.5 + 2, abs=1e-3)


def test_fractions_of_a_minute_cost_little():
    calls = [visit("a", 480.4, duration=29.3), visit("b", 600.7, latest=610, location=(1, 0), preferred_start=605.5)]
    instance = day([ANN], calls, travel=Travel(setup_minutes=0.5), weights=Weights(waiting=1, deviation=2))
    best = solve(instance, generations=2, settings={"bound": False}).objective
    assert best - 3 < bound_of(instance) <= best


def test_a_start_long_after_hours_may_save_waiting():
    staff, calls = [replace(ANN, available=((0, 1440),))], [visit("a", 100), visit("b", 600, latest=2000)]
    assert bound_of(day(staff, calls, weights=Weights(waiting=1))) == pytest.approx(200, abs=1e-3)


def test_a_visit_that_does_not_pay_may_make_room_for_a_break():
    """After the last visit, a break must end by the latest return. Before another, that is only overtime."""
    ben = replace(BEN, latest_return=500, breaks=LUNCH)
    instance = joined(day([ben], [visit("a", 455), visit("b", 520)], weights=Weights(overtime=0.1)))
    with operator_context(instance, ORDER) as context:
        bound, _ = Relaxation(context, {}).solve(np.array([10_000.0, 0.0]))
    assert bound <= best_on_grid(instance, 5)[0] == 10 + 5


@pytest.mark.parametrize(("start", "duration"), [(480, 1e-7), (6e8, 0.5), (-6e8, 0.5)])
def test_times_of_more_ticks_than_the_tables_can_count_give_no_false_bound(start, duration):
    calls = [visit("a", start, duration=duration), visit("b", start + 30)]
    assert bound_of(day([ANN], calls, weights=Weights(waiting=1))) <= 30


def test_a_regret_is_what_a_visit_adds_to_the_best_route():
    calls = [visit("a", 480), visit("b", 480), visit("c", 520, latest=580)]
    with operator_context(joined(day([ANN], calls, weights=Weights(waiting=0.1))), ORDER) as context:
        offers = Relaxation(context, {}).regrets(np.array([10.0, 7.0, -2.0]), 5.0)
    assert dict(offers[["visit", "regret"]].tolist()) == pytest.approx({0: 0, 1: 3, 2: 2 + 1})


def overload(route, loads):
    return max(0.0, loads[route.visits].sum() - 3)


def strangers(shape):
    def build(context):
        count = len(context.instance.visits)
        return Term(overload, 4.0, data=(np.full(count, 2.0),), shape=shape(count, len(context.instance.workers)))

    return [plugin(term=Operator("overload", build))]


def most(limit):
    return lambda visits, workers: Shape(amounts=np.full(visits, 2), at_most=[limit] * workers)


@pytest.mark.parametrize(("shape", "bound"), [(most(3), 4 * 3), (lambda *_: None, 0)])
def test_a_strangers_term_is_counted_if_it_has_a_shape(shape, bound):
    instance = day([ANN], [visit(f"v{n}", 480 + 60 * n) for n in range(3)])
    result = solve(instance, generations=3, plugins=strangers(shape), settings={"term": "overload"})
    assert (result.objective, result.lower_bound) == pytest.approx((4 * 3, bound), abs=1e-3)


def test_a_false_promise_is_caught_by_the_check():
    check_operator("term", "overload", plugins=strangers(most(3)))
    with pytest.raises(PluginError, match="but its shape promises"):
        check_operator("term", "overload", plugins=strangers(most(2)))


@pytest.mark.parametrize(
    ("shape", "fault"),
    [
        ("waiting", "must be a Shape"),
        (Shape(timing=True), "needs the term to have a timing"),
        (Shape(amounts=[1, 1]), "both amounts and a limit"),
        (Shape(amounts=[1], at_most=[1]), "shape.amounts must have one entry for each visit"),
        (Shape(amounts=[1, math.nan], at_most=[1]), r"shape.amounts\[1\] must be a finite number"),
        (Shape(faces=[[0, 1], [1]]), "a visit in two lists"),
        (Shape(faces=[0, 1]), r"shape.faces\[0\] must be a list of positions"),
        (Shape(faces=[[0]], known=[[1]]), "no position in instance.people"),
    ],
)
def test_a_bad_shape_is_refused(shape, fault):
    instance, plugins = day([ANN], [visit("a", 480), visit("b", 600)]), strangers(lambda *_: shape)
    with pytest.raises(PluginError, match=fault):
        solve(instance, generations=1, plugins=plugins, settings={"term": "overload"})


def test_the_working_rules_are_just_what_their_shapes_say(data):
    days = [mixed_case(seed, ruled_day)[0] for seed in range(8)]
    cases = [(one, plan) for one in days if (plan := best_on_grid(one, 7.5)[1])]
    for name in ("agency/agency-130", "weeks/week-60"):
        instance = load_instance(data / f"{name}.json")
        cases.append((instance, load_plan(data / f"{name}.plan.json", instance)))
    for instance, plan in cases:
        values = score(instance, plan).terms
        for name, term in instance.built_terms.items():
            if term.shape:
                assert promised(instance, term, plan) == pytest.approx(values[name])


def test_a_run_proves_a_short_staffed_day_optimal():
    result = solve(agency_day(2, visits=24, workers=4), generations=60)
    assert result.stop_reason == "optimal" and result.score.terms["unassigned"] > 0


def test_peaks_prove_the_unfilled_places_that_halves_of_routes_hide():
    """Routes by halves leave 10, and the search's plans 12."""
    with operator_context(joined(agency_day(2, visits=60, workers=12)), ORDER) as context:
        pricing = Pricing(context, memory := {})
        pricing.peaks.grow(pricing._unfilled(), 600, lambda: pricing.least_unassigned >= 12)
        resumed = Pricing(context, memory | {"pricing.peaks": json.loads(json.dumps(memory["pricing.peaks"]))})
        resumed._ascend(12_850, 150, context.should_stop)
    assert resumed.least_unassigned == 12 and 12_600 < resumed.bound < 12_840


@pytest.mark.parametrize(
    ("least", "words"),
    [
        (0, ""),
        (1, "; it leaves 2 places unfilled, and every plan at least 1"),
        (2, "; no plan leaves fewer places unfilled"),
    ],
)
def test_a_wide_gap_is_an_amount_and_says_what_is_proven_of_the_unfilled_places(least, words):
    result = solve(day([replace(BEN, max_minutes=30)], [visit(name, 480) for name in "abc"]), generations=2)
    assert result.least_unassigned == 2
    assert (
        replace(result, lower_bound=10_001, least_unassigned=least).proof == f"at most 10,004.00 above optimal{words}"
    )


def test_the_rules_costs_are_not_left_out_of_the_gap(tmp_path):
    result = solve(agency_day(1, visits=12, workers=4), generations=2, settings={"bound": False})
    standing = 1000 * result.score.terms["unassigned"]
    result = replace(result, lower_bound=result.objective - 5)
    assert result.gap == pytest.approx(5 / (result.objective - standing - 5))
    result.save(tmp_path / "run", report=False)
    run = read_run(tmp_path / "run" / "result.json")
    assert Yardstick([run]).gap(run) == pytest.approx(100 * result.gap)


def test_the_prices_and_the_tree_depend_on_neither_threads_nor_a_checkpoint():
    instance, memories = joined(agency_day(3, visits=28, workers=4)), [{}, {}]
    for threads, memory in enumerate(memories, start=1):
        for _ in range(2):
            with operator_context(instance, ORDER | {"threads": threads}) as context:
                Pricing(context, memory).ascend(math.inf, 80, context.should_stop)
            plain = {name: item for name, item in memory.items() if not isinstance(item, np.ndarray)}
            memory.update(json.loads(json.dumps(plain)) if threads == 2 else {})
    assert len(memories[0]["pricing.tree"]["branches"]) > 2
    np.testing.assert_equal(*memories)
