"""Every method keeps the working rules, and the default search chooses starts well."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.planned_days import day, visit
from tests.random_days import on_the_road, random_day
from wsrp_framework import Break, Link, Operator, Term, Travel, Weights, Worker, hookimpl, score, solve
from wsrp_framework.testing import operator_context

seeds = st.integers(0, 10**9)
ANN, BEN = Worker(id="ann"), Worker(id="ben")
LUNCH = (Break(earliest=500, latest=560, duration=30),)


def starts(instance, **options):
    result = solve(instance, generations=15, **options)
    assert result.score.is_valid
    return {name: min(team.values()) for name, team in result.plan.teams().items()}


def is_alone(instance, plan):
    teams = plan.teams()
    return any(0 < len(teams.get(v.id, ())) < v.workers for v in instance.visits if v.whole_team or v.optional)


@pytest.mark.parametrize("encoding", ["rank", "order"])
@settings(max_examples=200)
@given(seed=seeds, fixed=st.booleans(), gaps=st.booleans(), has_begun=st.booleans())
def test_any_genes_decode_to_what_the_reference_scorer_says(encoding, seed, fixed, gaps, has_begun):
    instance = random_day(seed, fixed=fixed, gaps=gaps, rules=True, visits=10, workers=5)
    instance = on_the_road(instance, Random(seed)) if has_begun else instance
    with operator_context(instance, {"encoding": encoding}) as context:
        coder, rng = context.encoding, np.random.default_rng(seed)
        genes = coder.random(4, rng)
        first = len(instance.visits) * (encoding == "order")
        genes[2:, first:] = rng.integers(coder.limits[first:], size=genes[2:, first:].shape)
        terms = coder.decode(genes)
        for row, individual in enumerate(genes):
            plan = coder.plan(individual)
            scored = score(instance, plan)
            assert scored.violations == () and not is_alone(instance, plan)
            assert {name: terms[name][row] for name in scored.terms if name != "conflict"} == pytest.approx(
                {name: value for name, value in scored.terms.items() if name != "conflict"}, abs=1e-6
            )


@pytest.mark.parametrize("seed", range(15))
def test_every_method_keeps_the_hard_rules_and_its_bound_is_true(seed):
    instance = random_day(seed, fixed=seed % 3 == 0, gaps=seed % 5 == 0, rules=True, visits=10)
    results = [
        solve(instance, generations=4),
        solve(instance, "rcagadp", generations=2, settings={"population_size": 8}),
        solve(instance, "vns", generations=2),
    ]
    for result in results:
        assert score(instance, result.plan).is_valid and not is_alone(instance, result.plan), result.variant
        assert (result.lower_bound or 0) <= min(other.objective for other in results) + 1e-6, result.variant


@pytest.mark.parametrize("variant", ["memetic", "rcagadp", "vns"])
def test_a_visit_is_delayed_to_make_room_for_a_break(variant):
    calls = [visit("a", 480), visit("b", 510, latest=545), visit("c", 540, latest=600)]
    found = starts(day([replace(ANN, breaks=LUNCH)], calls), variant=variant)
    assert found.keys() == {"a", "b", "c"} and max(found.values()) == 570


@pytest.mark.parametrize("variant", ["memetic", "rcagadp", "vns"])
def test_a_worker_on_the_road_goes_on_from_there_and_is_late_only_up_to_the_limit(variant):
    done = visit("done", 400, firm=True, pinned_workers=("ann",))
    calls = [done, visit("near", 480, location=(10, 0)), visit("far", 480, location=(40, 0))]
    ann = replace(ANN, sets_out=505, position=(5, 0))
    instance = day([ann], calls, now=500, late_limit=45, weights=Weights(lateness=1))
    assert starts(instance, variant=variant) == {"done": 400, "near": 515}


def roads(*minutes):
    return Travel(metric="matrix", cost_per_minute=1, minutes=minutes)


@pytest.mark.parametrize("variant", ["memetic", "rcagadp", "vns"])
def test_nobody_is_left_stranded_when_a_team_stands_down(variant):
    staff = [replace(ANN, start=0, end=0), replace(BEN, start=0, end=0, max_minutes=10)]
    calls = [visit("island", 500, location=1), visit("ferry", 620, location=2, workers=2, whole_team=True)]
    assert starts(day(staff, calls, travel=roads((0, 5, 5), (None, 0, 5), (5, 5, 0))), variant=variant) == {}


@pytest.mark.parametrize("variant", ["memetic", "rcagadp", "vns"])
def test_a_pinned_visit_is_reached_by_way_of_others(variant):
    ring = roads((0, 5, None, None), (None, 0, 5, None), (None, None, 0, 5), (5, None, None, 0))
    calls = [visit("a", 400, location=1), visit("b", 500, location=2), visit("c", 600, location=3)]
    calls[2] = replace(calls[2], pinned_workers=("ann",))
    assert starts(day([replace(ANN, start=0, end=0)], calls, travel=ring), variant=variant).keys() == {"a", "b", "c"}


def test_a_team_is_delayed_for_one_members_break():
    calls = [visit("a", 480, workers=2), visit("b", 510, latest=560, workers=2), visit("c", 570, workers=2)]
    rest = (Break(earliest=500, latest=520, duration=30),)
    assert starts(day([replace(ANN, breaks=rest), BEN], calls)) == {"a": 480, "b": 540, "c": 570}


def test_waiting_is_cut_by_starting_later():
    calls = [visit("a", 480, latest=700, workers=2), visit("b", 480, latest=700), visit("c", 660, workers=2)]
    found = starts(day([ANN, BEN], calls, weights=Weights(waiting=1)))
    assert found["a"] in (630, 690)


def test_preferred_times_are_traded_off_across_a_link():
    calls = [
        visit("a", 480, latest=700, preferred_start=600, workers=2),
        visit("b", 480, latest=900, preferred_start=650),
    ]
    links = (Link(first="a", second="b", min_gap=100),)
    calls += [visit("c", 480, latest=900, preferred_start=650)]
    links += (Link(first="a", second="c", min_gap=100),)
    found = starts(day([ANN, BEN], calls, links=links, weights=Weights(deviation=1)))
    assert found == {"a": 550, "b": 650, "c": 650}


def test_a_term_with_no_advice_is_met_by_delaying_too():
    class Siesta:
        @hookimpl
        def wsrp_term(self):
            return [Operator("siesta", lambda context: Term(lambda route: np.abs(route.starts - 617).sum()))]

    found = starts(day([ANN], [visit("a", 480, latest=700)]), plugins=[Siesta()], settings={"term": "siesta"})
    assert found == {"a": 617}


def test_a_later_window_is_used_when_the_first_is_taken():
    calls = [visit("a", 480), visit("b", 480, latest=720, windows=((480, 490), (700, 720)))]
    assert starts(day([ANN], calls)) == {"a": 480, "b": 700}


def test_nobody_is_sent_alone_and_the_urgent_visit_is_kept():
    calls = [visit("hoist", 480, workers=2, whole_team=True), visit("shop", 480), visit("insulin", 480, priority=5)]
    assert starts(day([ANN], calls)).keys() == {"insulin"}


def test_a_pinned_worker_is_given_a_partner_whatever_that_displaces():
    calls = [visit("hoist", 480, workers=2, whole_team=True, pinned_workers=("ann",)), visit("other", 480, priority=9)]
    assert starts(day([ANN, BEN], calls)).keys() == {"hoist"}


@pytest.mark.parametrize(("skipped", "made"), [(15, set()), (25, {"a", "b"})])
def test_an_optional_group_is_made_only_if_it_pays_as_a_whole(skipped, made):
    calls = [visit(name, time, group="g", optional=True) for name, time in (("a", 480), ("b", 600))]
    assert starts(day([replace(ANN, hourly_rate=20)], calls, weights=Weights(skipped=skipped))).keys() == made


def test_the_same_worker_makes_both_even_if_another_is_cheaper():
    calls = [visit("a", 480, skills=("hoist",)), visit("b", 600)]
    staff = [replace(ANN, skills=("hoist",), hourly_rate=20), BEN]
    result = solve(day(staff, calls, links=(Link(first="a", second="b", same_worker=True),)), generations=5)
    assert [route.worker for route in result.plan.routes] == ["ann"]


def test_a_walker_is_not_given_what_only_a_driver_can_reach():
    calls = [visit("a", 480), replace(visit("b", 530), location=(5.0, 0.0))]
    staff = [replace(ANN, mode="foot"), replace(BEN, hourly_rate=20)]
    result = solve(day(staff, calls, modes={"foot": Travel(speed_kmh=5)}), generations=5)
    assert not result.score.unfilled and result.score.terms["cost"] == pytest.approx(10)
