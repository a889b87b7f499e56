"""The working rules around a search: settings, warm starts, pins, and plugins that know nothing of them."""

import json
from dataclasses import replace

import numpy as np
import pytest

from tests.engine.strangers import CAP, DIRECT, WITH_DIRECT, plugin
from tests.planned_days import day, plan_of, result_of, rough_plan, visit
from tests.programs import ROOT, read
from tests.random_days import random_day
from wsrp_framework import (
    Break,
    ConfigError,
    InputError,
    Link,
    Operator,
    PluginError,
    Term,
    Travel,
    Weights,
    Worker,
    load_instance,
    save_instance,
    save_plan,
    score,
    solve,
)
from wsrp_framework.loading.terms import joined
from wsrp_framework.model.formats.instance_json import instance_to_json
from wsrp_framework.replanning.salvaging import salvage
from wsrp_framework.testing import operator_context

ANN, BEN = Worker(id="ann"), Worker(id="ben")
A, B = visit("a", 480), visit("b", 600)
PLAN = plan_of(ann=[("a", 480), ("b", 600)])


def offered(instance, plan=PLAN, settings=None, plugins=(), honours=("terms",), **options):
    """A run of a solver that offers one plan."""
    solver = plugin(solver=Operator("fixed", lambda context: context.offer(plan), honours=honours))
    settings = {"solver": "fixed", "bound": False, **(settings or {})}
    return solve(instance, "ga", settings=settings, plugins=[solver, *plugins], **options)


@pytest.mark.parametrize(
    ("ann", "a", "weights"),
    [
        ({}, {"workers": 2, "whole_team": True}, {}),
        ({}, {"workers": 2, "optional": True}, {"skipped": 50}),
        ({}, {"workers": 2, "group": "g"}, {}),
        ({"available": ((500, 900),)}, {}, {"availability": "hard", "conflict": "hard"}),
        ({}, {"previous_workers": ("gone",)}, {"change": "hard"}),
    ],
)
def test_a_strangers_plan_loses_the_stops_that_the_rules_forbid(ann, a, weights):
    instance = day([replace(ANN, **ann)], [replace(A, **a), B], weights=Weights(**weights))
    encoded = solve(instance, "ga", generations=1, settings=WITH_DIRECT | {"bound": False}, plugins=[plugin(**DIRECT)])
    for result in (offered(instance), encoded):
        assert (result.plan, result.score.is_valid) == (plan_of(ann=[("b", 600)]), True)
        assert result.trace[-1].best == result.objective


def test_a_plan_that_breaks_a_hard_term_is_never_returned():
    with pytest.raises(InputError, match=r"hard term 'overtime' .ann is back from b at 10:30"):
        offered(day([replace(ANN, latest_return=620)], [A, B]))


def test_a_solver_must_honour_each_rule_that_counts():
    instance = day([ANN], [A, B], weights=Weights(waiting=1, continuity=0))
    with pytest.raises(ConfigError, match="cannot honour the term 'waiting';"):
        offered(instance, honours=())
    assert offered(instance, honours=("waiting",)).objective == 90


def test_a_rule_has_one_fingerprint_however_it_is_given(tmp_path):
    plain, weighted = day([ANN], [A, B]), day([ANN], [A, B], weights=Weights(waiting=0.1))
    save_instance(joined(weighted), tmp_path / "day.json")
    runs = [offered(weighted), offered(tmp_path / "day.json")]
    runs += [offered(plain, settings=given) for given in ({"weights.waiting": 0.1}, {"term": "waiting"})]
    assert {(run.fingerprint, run.objective) for run in runs} == {(runs[0].fingerprint, 9)}
    assert "terms" not in read(tmp_path / "day.json")


@pytest.mark.parametrize("name", ["overtime", "continuity", "skipped"])
@pytest.mark.parametrize("weight", [4, "hard"])
def test_a_stored_term_that_hid_a_built_in_one_is_renamed(tmp_path, name, weight):
    own = f"own_{name}"
    mine = plugin(term=Operator(own, lambda _: Term(lambda route: len(route.visits) > 5 or weight == 4)))
    document = instance_to_json(day([ANN], [A, B])) | {"terms": {name: {}}, "weights": {name: weight}}
    (tmp_path / "day.json").write_text(json.dumps(document))
    stored = offered(tmp_path / "day.json", plugins=[mine])
    chosen = offered(day([ANN], [A, B]), settings={"term": own, f"weights.{own}": weight}, plugins=[mine])
    assert (stored.fingerprint, stored.instance.weights.terms) == (chosen.fingerprint, {own: weight})
    assert stored.objective == chosen.objective == (4 if weight == 4 else 0)
    with pytest.raises(ConfigError, match=f"'{own}'; install its plugin.*the built-in '{name}', give only"):
        load_instance(tmp_path / "day.json")


@pytest.mark.parametrize("name", ["overtime", "waiting", "skipped", "cost"])
def test_a_plugins_term_cannot_hide_a_built_in_one(name):
    mine = plugin(term=Operator(name, lambda _: Term(lambda route: 0)))
    with pytest.raises((ConfigError, PluginError), match=f"term '{name}'.*; rename"):
        offered(day([ANN], [A, B]), settings={"term": name}, plugins=[mine])
    assert offered(day([ANN], [A, B], weights=Weights(waiting=1)), plugins=[mine]).objective == 90


def test_a_built_in_weight_is_not_lost_among_the_terms():
    with pytest.raises(InputError, match=r"Weights\(waiting=...\)"):
        offered(day([ANN], [A, B], weights=Weights(terms={"waiting": 1})))


def test_a_term_that_blames_no_real_visit_is_reported():
    term = Term(lambda route: len(route.visits), "hard", explain=lambda route: [("errs", 0)])
    with pytest.raises(PluginError, match=r"failed to explain the route of ann.*0 is not the id of a visit"):
        score(day([ANN], [A, B], terms={"x": {}}), PLAN, plugins=[plugin(term=Operator("x", lambda _: term))])


def test_term_none_drops_the_days_terms_and_needs_no_plugin(wsrp, tmp_path):
    instance = day([ANN], [A, B], terms={"cap": {}}, weights=Weights(waiting=1, terms={"cap": "hard"}))
    result = offered(instance, settings={"term": "none"}, plugins=[plugin(term=CAP)])
    assert (result.instance.term_names, result.objective) == (("waiting",), 90)
    save_instance(replace(instance, weights=Weights()), tmp_path / "day.json")
    save_plan(PLAN, tmp_path / "plan.json")
    run = ("instance=day.json", "variant=ga", "stop.generations=0", "bound=false", "report=false")
    for words in (("check", "day.json", "plan.json"), run):
        assert [wsrp(*words, *more)[0] for more in ([], ["term="])] == [2, 2]
        code, printed = wsrp(*words, "term=none")
        assert (code, printed.count("'cap', which is left out")) == (0, 1), printed


def test_a_check_counts_a_rule_that_the_run_switched_on(wsrp, tmp_path):
    save_instance(day([ANN], [A, B]), tmp_path / "day.json")
    offered(tmp_path / "day.json", settings={"weights.waiting": 0.5}).save(tmp_path / "out", report=False)
    assert "45.0000" in wsrp("check", "day.json", "out")[1]
    code, printed = wsrp("check", "day.json", "out", "weights.waiting=hard")
    assert (code, "Broken rule (waiting): ann waits 90 minutes before b" in printed) == (1, True)
    assert offered(tmp_path / "day.json", start=tmp_path / "out").instance.weights.waiting == 0.5


def weights_and_notes(tmp_path, rate, settings, stated=None, **call):
    document = instance_to_json(day([replace(ANN, hourly_rate=rate)], [replace(A, **call), B]))
    (tmp_path / "day.json").write_text(json.dumps(document | {"weights": stated or {}}))
    instance = offered(tmp_path / "day.json", settings=settings).instance
    return instance.weights, instance.notes


@pytest.mark.parametrize(
    ("rate", "given", "unassigned"),
    [
        (20, {"cost": 2000}, 1e5),
        (40_000, {"cost": 0.001}, 1e4),
        (40_000, {"preference": 7}, 1e5),
        (40_000, {"unassigned": 5e5}, 5e5),
        (40_000, {"availability": "hard"}, 1e5),
    ],
)
def test_a_weight_in_a_run_settles_the_defaults_as_one_in_the_file_does(tmp_path, rate, given, unassigned):
    weights, notes = weights_and_notes(tmp_path, rate, {"weights": given})
    assert (weights, notes) == weights_and_notes(tmp_path, rate, {}, given)
    assert weights.unassigned == unassigned
    assert not any(f"{name} " in note for name in given for note in notes)


def test_the_least_urgent_place_must_outrank_pay_too(tmp_path):
    assert weights_and_notes(tmp_path, 4000, {})[0].unassigned == 1e4
    assert weights_and_notes(tmp_path, 4000, {}, priority=0.1)[0].unassigned == 1e5


def test_a_note_goes_once_its_weight_is_given(tmp_path):
    assert len(weights_and_notes(tmp_path, 0, {}, optional=True)[1]) == 1
    assert weights_and_notes(tmp_path, 0, {"weights.skipped": 50}, optional=True)[1] == ()


def test_someone_absent_is_owed_nothing_and_has_no_share():
    instance = day([ANN, replace(BEN, min_minutes=100)], [A, B], weights=Weights(shortfall=1, imbalance=1))
    assert offered(instance).objective == 100 + 30 + 30
    assert offered(instance, settings={"absent": "ben"}).objective == 0


def test_a_warm_start_loses_only_the_visit_in_the_way_of_a_break():
    ann = replace(ANN, breaks=(Break(earliest=470, latest=490, duration=30),))
    assert salvage(joined(day([ann], [A, B])), PLAN) == plan_of(ann=[("b", 600)])


def test_what_is_salvaged_breaks_no_rule_and_sends_nobody_alone():
    kept = 0
    for seed in range(80):
        instance = random_day(seed, rules=True, gaps=seed % 5 == 0)
        plan = salvage(instance, rough_plan(instance))
        scored = score(instance, plan)
        assert {broken.rule for broken in scored.violations} <= set(instance.term_names)
        assert not any(instance.visit_by_id[name].is_all_or_none for name in plan.teams().keys() & scored.unfilled)
        kept += len(plan.teams())
    assert kept > 60


@pytest.mark.parametrize(
    ("ann", "a", "fields", "fault"),
    [
        ({"latest_return": 500}, {}, {}, "pinned to a but is unable to be back"),
        ({"available": ((500, 900),)}, {}, {"weights": Weights(availability="hard")}, "not on duty"),
        ({}, {"workers": 3, "whole_team": True}, {}, "its whole team of 3 can never be found"),
        ({}, {}, {"links": (Link(first="a", second="b", same_worker=True),)}, "pinned to different ones"),
    ],
)
def test_a_pin_that_a_hard_rule_forbids_is_refused_at_once(ann, a, fields, fault):
    calls = [replace(A, pinned_workers=("ann",), **a), replace(B, pinned_workers=("ben",))]
    with pytest.raises(InputError, match=fault):
        offered(day([replace(ANN, **ann), BEN], calls, **fields))


def test_pins_that_only_a_driver_could_keep_clash_on_foot():
    calls = [replace(A, pinned_workers=("ann",)), replace(B, location=(10, 0), pinned_workers=("ann",))]
    assert offered(day([ANN], calls)).score.is_valid
    with pytest.raises(InputError, match="which clash"):
        offered(day([replace(ANN, mode="foot")], calls, modes={"foot": Travel(speed_kmh=5)}))


@pytest.mark.parametrize(
    ("priority", "bound", "words"), [(1, 20_090, "aside 20,000 of"), (0.5, 5090, "5,010.00"), (0.5, 90, "10,010.00")]
)
def test_standing_penalties_move_in_steps_of_priority(priority, bound, words):
    calls = [A, *(visit(name, 900, priority=priority) for name in "xy")]
    result = result_of(day([replace(ANN, hourly_rate=200)], calls), plan_of(ann=[("a", 480)]), lower_bound=bound)
    assert words in result.proof
    assert result.gap == pytest.approx((result.objective - result.lower_bound) / 90)


@pytest.mark.parametrize("seed", range(6))
def test_a_plugins_arrays_hold_the_rules(seed):
    instance = random_day(seed, rules=("modes", "setup_minutes", "windows", "priority"), gaps=seed == 0, workers=6)
    with operator_context(instance) as context:
        problem = context.problem
    tables = np.stack([problem.mode_km, problem.mode_minutes, problem.mode_costs], axis=-1)
    for worker, mode, home in zip(instance.workers, problem.worker_modes, problem.start_locations, strict=True):
        for call, place in zip(instance.visits, problem.visit_locations, strict=True):
            leg = instance.travel_of(worker).journey(worker.start, call.location)
            assert tables[mode, home, place] == pytest.approx([np.inf] * 3 if leg.minutes == np.inf else list(leg))
    for call, windows, priority in zip(instance.visits, problem.windows, problem.priorities, strict=True):
        assert (set(map(tuple, windows)), priority) == (
            set(call.windows or [(call.earliest, call.latest)]),
            call.priority,
        )
    if len({worker.mode for worker in instance.workers}) > 1:
        with pytest.raises(ValueError, match="travel in different ways"):
            _ = problem.journey_minutes
    else:
        assert np.array_equal(problem.journey_minutes, problem.mode_minutes[0])


def test_the_manuals_example(wsrp, tmp_path):
    page = (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")
    instance, plan, verdict = (block.partition("\n")[2] for block in page.split("```")[1:6:2])
    (tmp_path / "day.json").write_text(instance)
    (tmp_path / "plan.json").write_text(plan)
    code, printed = wsrp("check", "day.json", "plan.json")
    assert code == 1
    assert [line for line in verdict.splitlines() if " ".join(line.split()) not in " ".join(printed.split())] == []
