"""What 20fb072 stored for a day on which a plugin's term, `waiting`, hid the built-in one."""

import shutil

import pytest

from tests.programs import ROOT, read
from wsrp_framework import load_instance, load_plan, score, solve
from wsrp_framework.engine.checkpoint.archive import read_checkpoint

STORED = ROOT / "tests" / "samples" / "hidden-term-1"
RENAMED = """
from wsrp_framework import Operator, Term, hookimpl


def crowding(context, *, most=1):
    return Term(lambda route, most: max(0, len(route.visits) - most), data=(most,))


@hookimpl
def wsrp_term():
    return [Operator("own_waiting", crowding)]
"""


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine.py").write_text(RENAMED)
    return tmp_path / "mine.py"


@pytest.mark.parametrize("name", ["day.json", "sheets"])
def test_a_day_scores_as_it_did(mine, name):
    day, then = load_instance(STORED / name, plugins=[mine]), read(STORED / "run" / "result.json")
    scored = score(day, load_plan(STORED / "run", day))
    assert (day.terms, day.weights.waiting) == ({"own_waiting": {"most": 2}}, None)
    assert scored.terms["own_waiting"] == then["terms"]["waiting"] > 0
    assert scored.objective == pytest.approx(then["objective"])


def test_a_check_counts_the_term_that_the_run_added(wsrp, mine):
    code, printed = wsrp("check", STORED / "plain.json", STORED / "run", "--plugin", mine)
    assert (code, "'own_waiting', which is counted here too" in printed) == (0, True), printed


def test_a_checkpoint_resumes_with_its_best_plan(mine, tmp_path):
    shutil.copy(STORED / "checkpoint.npz", tmp_path / "run.npz")
    options = {"generations": 30, "settings": {"population_size": 12, "bound": False}, "plugins": [mine]}
    resumed = solve(STORED / "day.json", "ga", checkpoint=tmp_path / "run.npz", **options)
    fresh = solve(STORED / "day.json", "ga", **options)
    assert resumed.trace[0].best == pytest.approx(read_checkpoint(STORED / "checkpoint.npz")[0]["tally"]["best_cost"])
    assert resumed.trace[0].best < fresh.trace[0].best
