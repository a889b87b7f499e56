"""Planning whole weeks."""

import json

import numpy as np
import pytest

from tests.benchmarks.agency_weeks import agency_week
from tests.care_weeks import call, carer, week
from tests.programs import ROOT
from tests.tiny_weeks import optimum, tiny_week
from wsrp_framework import InputError, Operator, Term, hookimpl, score, solve
from wsrp_framework.compiled import Decoder
from wsrp_framework.testing import operator_context
from wsrp_plugins.search.lns.improvement import GeneralSearch, _Options
from wsrp_plugins.search.partition import Schedule

QUICK = {"bound": False, "improvement.insertions": 1500}
PVRP = [ROOT / "plugins" / "example_pvrp" / "wsrp_pvrp.py"]
# Customer 1 is due daily, and the others once. 2 lies on the way to 1, but only one more load fits in a vehicle.
PERIODIC = "1 1 3 2\n100 10\n100 10\n0 0 0 0 0 0 0\n1 4 0 1 5 2 1 3\n2 2 0 1 5 1 2 1 2\n3 4 3 1 5 1 2 1 2\n"


@pytest.fixture(scope="module")
def agency():
    return agency_week(visits=150, people=14)


@pytest.mark.parametrize("seed", range(8))
def test_a_tiny_week_is_solved_and_its_bound_is_true(tmp_path, seed):
    (tmp_path / "week.json").write_text(json.dumps(tiny_week(seed)))
    result = solve(tmp_path / "week.json", generations=12)
    assert (result.objective, result.score.violations) == (pytest.approx(optimum(tiny_week(seed))), ())
    assert result.lower_bound <= result.objective


@pytest.mark.parametrize("variant", ["ga", "aga", "rcagadp", "vns"])
def test_the_papers_variants_give_valid_weeks(agency, variant):
    settings = {"bound": False} | ({} if variant == "vns" else {"population_size": 6})
    result = solve(agency if variant != "vns" else week(), variant, generations=1, settings=settings)
    assert result.score.violations == () and len(result.plan.teams()) > len(result.instance.visits) / 3


def test_every_weekly_move_gains_and_a_resumed_run_is_the_same(agency, tmp_path):
    whole = solve(agency, generations=8, settings=QUICK, threads=1)
    gaining = {one.name for one in whole.operators if one.gains}
    assert gaining >= {"trade", "copy_day", "whole_series", "reassign_series", "cover", "best_day"}
    assert whole.score.violations == ()

    def break_off(snapshot):
        if snapshot.generation == 5:
            raise RuntimeError("power cut")

    given = {"generations": 8, "settings": QUICK | {"checkpoint_seconds": 1e-9}, "checkpoint": tmp_path / "run.npz"}
    with pytest.raises(Exception, match="power cut"):
        solve(agency, observer=break_off, **given)
    seen = []
    assert solve(agency, threads=2, observer=seen.append, **given).plan == whole.plan
    assert seen[0].generation > 1


@pytest.mark.parametrize("seed", range(3))
def test_a_weeks_regions_fit_together_again(agency, seed):
    rng = np.random.default_rng(seed)
    with operator_context(agency, {"encoding": "order", "improvement": "auto"}) as context:
        search = GeneralSearch(context)
        search.options = _Options(None, 300, 1e4, 10.0, 1.0, 4, 6, 0.15, 0.1)
        search.cycles.begin(1, 1, False, 1, 0)
        search.cycles._state.update(length=20, restarts=False)
        search.state.update(regions=2 + seed, heat=30.0, greedily=True, novelty=10.0)
        search.place(Schedule(*context.encoding.schedule(context.encoding.random(1, rng)[0])), 2 + seed)
        for _ in range(10):
            search.walk(search._course(600), rng)
            assert score(agency, context.shared(Decoder).to_plan(*search.walkers[0][:2])).violations == ()


def test_a_strangers_term_for_a_day_holds_on_each_day():
    class Plugin:
        @hookimpl
        def wsrp_term(self):
            return [Operator("one_stop", lambda context: Term(lambda route: max(0, len(route.visits) - 1), "hard"))]

    given = week([carer("Ann"), carer("Ben", 15)], [call("wash"), call("tea", 1020, times=3)])
    result = solve(given, generations=2, plugins=[Plugin()], settings={"term": "one_stop", "bound": False})
    assert [len(route.stops) for route in result.plan.routes if route.stops] == [1] * 10


def test_the_example_plugin_chooses_days_that_fit_the_vehicles(tmp_path):
    (tmp_path / "tiny.txt").write_text(PERIODIC, "utf-8-sig", newline="\r\n")  # As Notepad saves it.
    result = solve(tmp_path / "tiny.txt", generations=3, plugins=PVRP, settings={"bound": False})
    assert (result.objective, result.score.violations) == (pytest.approx(8 + 12), ())


@pytest.mark.parametrize(
    ("text", "fault"),
    [(PERIODIC[:-20], "cut short"), (PERIODIC.replace("2 1 3", "2 2 3"), "has 1 patterns, not 2")],
)
def test_and_refuses_a_broken_file(tmp_path, text, fault):
    (tmp_path / "broken.txt").write_text(text)
    with pytest.raises(InputError, match=fault):
        solve(tmp_path / "broken.txt", plugins=PVRP)
