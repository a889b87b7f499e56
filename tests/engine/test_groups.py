"""Terms over people, clients and lists of visits."""

import numpy as np
import pytest

from tests.brute_force import optimum
from tests.planned_days import day, plan_of, visit
from tests.random_days import random_day
from tests.sample_terms import GROUPED, PLUGIN, having, with_random_groups
from wsrp_framework import Operator, Plan, PluginError, Route, Stop, Term, Travel, Worker, hookimpl, score, solve
from wsrp_framework.model.scoring.measuring import TermValues
from wsrp_framework.testing import check_operator, operator_context


def building(count=2, latest=600, **weights):
    """Each visit needs its own carer, and all are at one address."""
    staff = [Worker(id=f"w{n}", start=(0, 0), skills=(f"s{n}",)) for n in range(count)]
    fields = {"latest": latest, "duration": 30, "location": (5, 0), "client": "Cy", "extra": {"building": 1}}
    calls = [visit(f"v{n}", 540, skills=(f"s{n}",), **fields) for n in range(count)]
    return having(day(staff, calls, travel=Travel(cost_per_km=1)), **weights)


def plugin_of(term):
    class Plugin:
        @hookimpl
        def wsrp_term(self):
            return [Operator("mine", lambda context: term)]

    return {"plugins": [Plugin()], "settings": {"term": "mine"}}


@pytest.mark.parametrize("weight", ["hard", 10.0])
@pytest.mark.parametrize("variant", ["memetic", "ga", "vns"])
def test_one_of_two_carers_waits_until_the_building_is_free(variant, weight):
    result = solve(building(one_at_a_time=weight), variant, generations=3)
    assert result.objective == pytest.approx(20) and result.lower_bound <= 20 + 1e-6
    assert sorted(start for team in result.plan.teams().values() for start in team.values()) == [540, 570]


def test_starts_are_decisions_under_an_evaluation_too():
    def crowding(decoded, context):
        plans = map(context.encoding.plan, decoded.genes)
        return np.array([score(building(one_at_a_time=10.0), plan).objective for plan in plans])

    class Plugin:
        @hookimpl
        def wsrp_evaluation(self):
            return [Operator("crowding", crowding)]

    result = solve(building(), generations=15, plugins=[Plugin()], settings={"evaluation": "crowding"})
    assert result.evaluation.value == pytest.approx(20)


def test_a_queue_for_the_building_fills_its_window_exactly():
    result = solve(building(13, latest=540 + 11 * 30, one_at_a_time="hard"), generations=3)
    assert result.score.is_valid and sum(result.score.unfilled.values()) == 1


def test_a_gap_that_is_no_visits_end_is_found_to_the_minute():
    def too_close(group):
        return np.sum(np.diff(group.starts) < 47)

    result = solve(building(), "ga", generations=1, **plugin_of(Term(too_close, per="client", weight="hard")))
    assert sorted(stop.start for route in result.plan.routes for stop in route.stops) == [540, 587]


def test_a_group_has_each_filled_slot_by_start_and_then_by_visit():
    seen = {}

    def note(group):
        seen[group.index] = (group.visits.tolist(), group.people.tolist(), group.starts.tolist())
        return 0

    calls = [
        visit("a", 600, client="X"),
        visit("none", 0),
        visit("b", 500, client="Y"),
        visit("c", 500, client="X", workers=2),
    ]
    plan = plan_of(u=[("c", 500), ("a", 600)], v=[("none", 0), ("c", 500)])
    instance = day([Worker(id="u"), Worker(id="v")], calls, terms={"mine": {}})
    score(instance, plan, plugins=plugin_of(Term(note, per="client"))["plugins"])
    assert seen == {0: ([3, 3, 0], [0, 1, 0], [500, 500, 600]), 1: ([], [], [])}


def test_the_scorer_explains_a_breach_by_group():
    instance = building(one_at_a_time="hard", handovers="hard")
    broken = score(instance, plan_of(w0=[("v0", 540)], w1=[("v1", 550)])).violations
    assert [(each.rule, each.message, each.visit, each.worker) for each in broken] == [
        ("handovers", "client Cy sees 2 carers", "v1", None),
        ("one_at_a_time", "one_at_a_time is 20 for group 0 (v0, v1)", None, None),
    ]


@pytest.mark.parametrize(
    ("per", "message"),
    [
        ("worker", "per must be"),
        ([0, 1], "per must be"),
        ([[0, 2]], r"per\[0\] has 2, which is no position"),
        ([[0], ["v0"]], r"per\[1\] has 'v0'"),
        ([[1, 1]], r"per\[0\] has a visit twice"),
    ],
)
def test_bad_groups_are_named(per, message):
    with pytest.raises(PluginError, match=message):
        solve(building(), generations=1, **plugin_of(Term(lambda group: 0, per=per)))


def test_a_measure_that_fails_inside_a_kernel_names_its_group():
    term = Term(lambda group: -1.0 if len(group.people) == 2 else 0.0, per="client")
    with pytest.raises(PluginError, match=r"returned -1.0 on the visits of client Cy \(v0, v1\)"):
        solve(building(), generations=1, **plugin_of(term))


def test_a_measure_that_numba_cannot_compile_still_counts(caplog):
    names = {0: "one", 1: "other"}
    term = Term(lambda group: len({names[person] for person in group.people}) > 1, per="client", weight="hard")
    assert sum(solve(building(), generations=2, **plugin_of(term)).score.unfilled.values()) == 1
    assert "runs as plain Python" in caplog.text


def test_a_day_without_clients_has_no_groups():
    instance = having(day([Worker(id="w")], [visit("a", 480, latest=500)]), handovers="hard")
    assert solve(instance, generations=2).plan.teams() == {"a": {"w": 480}}


@pytest.mark.parametrize("term", GROUPED)
def test_the_conformance_kit_takes_them(term):
    check_operator("term", term.__name__, plugins=[PLUGIN], instance=building(4, latest=700))


@pytest.mark.parametrize("encoding", ["rank", "order"])
@pytest.mark.parametrize("fixed", [True, False])
def test_any_genes_decode_to_a_valid_plan_at_its_true_cost(encoding, fixed):
    for seed in range(25):
        instance = with_random_groups(random_day(seed, fixed=fixed, links=seed % 2, visits=14, workers=5), seed)
        with operator_context(instance, {"encoding": encoding}) as context:
            genes = context.encoding.random(4, np.random.default_rng(seed))
            scores = [score(instance, context.encoding.plan(individual)) for individual in genes]
            assert [each.violations for each in scores] == [()] * 4
            assert context.evaluate(genes) == pytest.approx([each.objective for each in scores])


@pytest.mark.parametrize("fixed", [True, False])
def test_tiny_days_reach_the_optimum_and_the_bound_stays_below(fixed):
    for seed in range(20):
        instance = with_random_groups(random_day(seed, fixed=fixed, visits=4, workers=3), seed)
        result = solve(instance, generations=20)
        best = optimum(instance)  # It tries no delays, so with windows the search may do better.
        assert result.score.is_valid and result.objective <= best + 1e-5, seed
        assert (result.lower_bound or 0) <= best + 1e-5


@pytest.mark.parametrize("seed", range(10))
def test_changed_routes_are_measured_as_the_whole_plan_would_be(seed):
    instance = with_random_groups(random_day(seed, rules=True, visits=12), seed)
    dice = np.random.default_rng(seed)

    def routes(workers):
        picks = {worker.id: dice.permutation(instance.visits)[:3] for worker in workers}
        return {name: tuple(Stop(call.id, call.earliest) for call in calls) for name, calls in picks.items()}

    def planned(stops):
        return Plan(tuple(map(Route, stops, stops.values())))

    before, changes = routes(instance.workers[1:]), routes(instance.workers[:2])
    values, after = TermValues(instance, planned(before)), TermValues(instance, planned(before | changes))
    assert values.rises(changes) == pytest.approx(
        {name: after.total(name) - values.total(name) for name in after.values}
    )
    values.adopt(changes)
    assert all(np.allclose(values.values[name], after.values[name]) for name in after.values)


def test_a_start_plan_that_breaks_a_group_is_mended():
    start = plan_of(w0=[("v0", 540)], w1=[("v1", 540)])
    result = solve(building(one_at_a_time="hard"), generations=3, start=start)
    assert result.score.is_valid and not result.score.unfilled
