"""The roles destroy, repair and acceptance, as a third party would fill them."""

import json
import sys

import numpy as np
import pytest

from tests.random_days import random_day
from wsrp_framework import ConfigError, Heuristic, Operator, PluginError, hookimpl, solve
from wsrp_framework.compiled import END, NOBODY, first_stop, put_back, remove, removed, take_out, worker_of
from wsrp_framework.testing import check_operator

PLUGIN = sys.modules[__name__]
DAY = random_day(56, visits=20)


def empty_route(day, table, move, slot, most):
    worker = worker_of(table, slot)
    for _ in range(most):
        if worker == NOBODY or first_stop(day, table, worker) == END:
            return
        take_out(day, table, move, first_stop(day, table, worker))


def route(context, *, most=9):
    return Heuristic(empty_route, data=(most,), weight=0.5)


def unpruned(day, table, move):
    for entry in removed(move):
        put_back(day, table, move, entry.slot, day.visits[day.slot_visit[entry.slot]].penalty)


def behind_its_back(day, table, move, slot):
    if worker_of(table, slot) != NOBODY:
        remove(day, table, slot)


def by_case(day, table, move, slot, case):
    if case == 1:
        take_out(day, table, move, len(day.slot_visit))
    elif case == 2:
        take_out(day, table, move, move.nearest[0, 100])
    elif case == 3:
        take_out(day, table, move, np.random.randint(len(day.slot_visit)))


def faulty(context, *, case=0):
    return Heuristic(by_case, data=(case,))


def simple(name, function, **fields):
    return Operator(name, lambda context: Heuristic(function, **fields))


@hookimpl
def wsrp_destroy():
    return [
        Operator("route", route),
        Operator("faulty", faulty),
        Operator("bare", lambda context: empty_route),
        simple("sneaky", behind_its_back),
        simple("pythonic", lambda day, table, move, slot: {"a": [DAY]}),
        simple("weightless", behind_its_back, weight=lambda phase: -1),
    ]


@hookimpl
def wsrp_repair():
    return [simple("unpruned", unpruned)]


@hookimpl
def wsrp_acceptance():
    return [simple("never", lambda walker: -np.inf), simple("downhill", lambda walker: walker.cost - 1e-3)]


def run(instance=DAY, variant=None, **settings):
    return solve(instance, variant, generations=3, plugins=[PLUGIN], settings={"bound": False, **settings})


def counts(result, role):
    return {outcomes.name: outcomes for outcomes in result.operators if outcomes.role == role}


@pytest.mark.parametrize(("role", "name"), [("destroy", "route"), ("repair", "unpruned"), ("acceptance", "downhill")])
def test_a_strangers_operator_passes_the_kit_and_replaces_the_built_in_ones(role, name):
    check_operator(role, name, plugins=[PLUGIN], instance=DAY)
    result = run(**{role: name})
    [outcomes] = counts(result, role).values()
    assert outcomes.name == name and outcomes.tries > outcomes.acceptances >= outcomes.gains > 0
    assert result.score.is_valid and result.objective < result.trace[0].best


def test_auto_keeps_the_built_in_ones_and_weights_set_the_shares():
    result = run(destroy=["auto", "route"], **{"destroy.nearest.weight": 0, "destroy.route.most": 2})
    tries = {name: outcomes.tries for name, outcomes in counts(result, "destroy").items()}
    assert set(tries) == {"strings", "force", "cross_exchange", "or_opt", "shake", "route"}
    assert tries["route"] / sum(tries.values()) == pytest.approx(0.5 / 1.45, abs=0.05)
    assert {"name": "route", "most": 2} in result.settings["destroy"]
    assert result.overrides["destroy"] == ["auto", "route"]


def test_the_counts_add_up_and_are_saved_and_plotted(tmp_path):
    result = run()
    [accepted] = counts(result, "acceptance").values()
    for field in ("acceptances", "gains"):
        assert sum(getattr(outcomes, field) for outcomes in counts(result, "repair").values()) == getattr(
            accepted, field
        )
    result.save(tmp_path)
    assert json.loads((tmp_path / "result.json").read_text())["operators"] == [
        row._asdict() for row in result.operators
    ]
    assert f"{counts(result, 'destroy')['strings'].tries:,}" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("instance", [DAY, "B03"])
def test_both_searches_go_by_the_acceptance(instance):
    assert counts(run(instance, acceptance="never"), "acceptance")["never"].acceptances == 0
    downhill = counts(run(instance, acceptance="downhill"), "acceptance")["downhill"]
    assert downhill.acceptances == downhill.gains > 0


def test_own_moves_take_a_fixed_time_day_to_the_general_search():
    assert run("A01", destroy="route").settings["improvement"]["name"] == "string_removal"


@pytest.mark.parametrize(
    ("variant", "settings", "message"),
    [
        ("ga", {"destroy": "route"}, "a plain GA takes no destroy"),
        ("vns", {"acceptance": "never"}, "'vns'.* takes no acceptance"),
        (None, {"repair": "greedy", "encoding": "rank"}, "'ruin_recreate'.* takes no repair"),
        (None, {"destroy": "string"}, "Did you mean 'strings'"),
    ],
)
def test_a_choice_that_would_be_ignored_is_refused(variant, settings, message):
    with pytest.raises(ConfigError, match=message):
        run("A01", variant, **settings)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("faulty", {"case": 0}, "never led to an accepted move"),
        ("faulty", {"case": 1}, "destroy 'faulty' failed: IndexError: it took out a slot that does not exist"),
        ("faulty", {"case": 2}, "destroy 'faulty' failed: IndexError"),
        ("faulty", {"case": 3}, "take all randomness from the dice"),
        ("sneaky", {}, "destroy 'sneaky' or repair 'greedy' failed: .* without take_out"),
        ("pythonic", {}, r"destroy 'pythonic': numba cannot compile it: .*test_heuristics.py, line"),
        ("bare", {}, "must return a Heuristic"),
        ("weightless", {}, "has the weight -1"),
    ],
)
def test_the_kit_names_what_is_wrong(name, options, message):
    with pytest.raises(PluginError, match=message):
        check_operator("destroy", name, options=options, plugins=[PLUGIN], instance=DAY)
