import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from tests.brute_force import optimum
from tests.random_days import random_day
from wsrp_framework import Instance, Travel, load_instance, save_instance

SAMPLES = Path(__file__).parents[2] / "samples" / "mip"
DAY = SAMPLES / "day.json"
WITH_OBJECTIVE = [
    *(
        "highs_raw.sol",
        "highs_pretty.sol",
        "highs_sparse.sol",
        "highs_glpsol.sol",
        "gurobi.sol",
        "gurobi.json",
    ),
    *("cplex.sol", "cplex_pool.sol", "scip.sol", "scip_zeros.sol", "cbc.sol", "cbc_all.sol"),
]
# In a process of its own, because highspy and OR-Tools cannot share one.
SOLVE = """
import sys, highspy
highs = highspy.Highs()
highs.setOptionValue("mip_rel_gap", 0.0)
highs.readModel(sys.argv[1]); highs.run(); highs.writeSolution("model.sol", 0)
"""


def stored(folder="run"):
    return json.loads(Path(folder, "result.json").read_text(encoding="utf-8"))


def edited(name, pattern, replacement):
    text, changes = re.subn(pattern, replacement, (SAMPLES / name).read_text(), flags=re.MULTILINE)
    assert changes
    Path("edited.sol").write_text(text)
    return "edited.sol"


@pytest.mark.parametrize("name", [*WITH_OBJECTIVE, "gurobi.mst", "cplex.mst", "cbc.csv"])
def test_files_that_the_solvers_wrote(wsrp, name):
    code, printed = wsrp("mip", "import", DAY, SAMPLES / name, "--out", "run")
    assert code == 0
    assert ("agrees" if name in WITH_OBJECTIVE else "states no objective") in printed
    assert stored()["objective"] == pytest.approx(optimum(load_instance(DAY)))
    assert stored()["variant"] == f"mip_{re.match('[a-z]+', name)[0]}"
    assert wsrp("check", DAY, "run")[0] == 0


@pytest.mark.parametrize(
    ("name", "complaint"),
    [
        ("relaxed_highs.sol", "fractional: assign_1_2 (worker 'Zoë <= 1', visit 'e+5')"),
        ("relaxed_cbc.sol", "fractional"),
        *((path.name, "model is infeasible") for path in sorted(SAMPLES.glob("infeasible_*"))),
        ("highs_glpsol_raw.sol", "no variable names"),
        ("day.json", "not a Gurobi JSON solution"),
        ("make.py", "not a solution file"),
        ("absent.sol", "cannot be read"),
    ],
)
def test_files_that_hold_no_plan(wsrp, name, complaint):
    code, printed = wsrp("mip", "import", DAY, SAMPLES / name, "--out", "run")
    assert code == 2 and name in printed and complaint in printed
    assert not Path("run").exists()


@pytest.mark.parametrize(
    ("pattern", "replacement", "complaint"),
    [
        (r"^start_1 .*", "start_1 100", "before its earliest"),
        (r"^(assign_\d_\d) 0", r"\1 1", "are not one route"),
        (r"^unfilled_(\d) .*", r"unfilled_\1 0", "and 0 unfilled"),
        (r"^assign_1_1 .*", "assign_1_1 yes", "not a number"),
        (r"^assign_1_1 .*", "assign_1_1 nan", "not a finite number"),
        (r"^assign_1_1 .*", "assign_9_1 1", "no variable assign_9_1"),
        (r"^wsrp1_.*", "", "cut short"),
        (r"^wsrp1_", "wsrp2_", "upgrade"),
    ],
)
def test_damaged_solutions(wsrp, pattern, replacement, complaint):
    code, printed = wsrp("mip", "import", DAY, edited("gurobi.sol", pattern, replacement))
    assert code == 2 and complaint in printed


def test_the_same_day_with_other_weights_is_another_instance(wsrp):
    day = load_instance(DAY)
    save_instance(replace(day, weights=replace(day.weights, preference=6)), "other.json")
    code, printed = wsrp("mip", "import", "other.json", SAMPLES / "cplex.sol")
    assert code == 2 and "solves a different instance" in printed


def test_a_wrong_objective_is_reported_and_recorded(wsrp):
    code, printed = wsrp("mip", "import", DAY, edited("scip.sol", r"value: +\S+", "value: 7"), "--out", "run")
    assert code == 0 and "DISAGREEMENT: SCIP's objective is 7.000000" in printed
    assert "DISAGREEMENT" in stored()["notes"][0]


def test_times_within_a_solvers_tolerance_are_made_exact(wsrp):
    noisy = edited("gurobi.sol", r"^(start_\d) (.*)", lambda match: f"{match[1]} {float(match[2]) - 1e-3}")
    assert "agrees" in wsrp("mip", "import", DAY, noisy, "--out", "run")[1]
    assert wsrp("check", DAY, "run")[0] == 0


def test_a_windows_copy_is_read(wsrp):
    Path("wide.sol").write_text((SAMPLES / "highs_raw.sol").read_text(), encoding="utf-16", newline="\r\n")
    assert "agrees" in wsrp("mip", "import", DAY, "wide.sol")[1]


def test_what_the_file_lacks_can_be_given(wsrp):
    arguments = ["mip", "import", DAY, SAMPLES / "cbc.sol", "--out", "run", "--method", "cbc", "--seconds", 4]
    wsrp(*arguments, "--bound", 300)
    assert [stored()[name] for name in ("variant", "seconds_to_best", "lower_bound")] == ["cbc", 4, 300]
    assert "wrong and is left out" in wsrp(*arguments, "--bound", 900)[1]
    assert stored()["lower_bound"] is None
    assert "Table V: cost" in wsrp("compare", "run")[1]


@pytest.mark.parametrize("model", ["model.lp", "model.MPS"])
@pytest.mark.parametrize(
    "day",
    [
        load_instance(DAY),
        random_day(5, fixed=True, visits=5, workers=3),
        Instance(name="empty", travel=Travel(), workers=(), visits=()),
    ],
    ids=lambda day: day.name,
)
def test_export_solve_import(wsrp, day, model):
    save_instance(day, "day.json")
    assert wsrp("mip", "export", "day.json", model)[0] == 0
    subprocess.run([sys.executable, "-c", SOLVE, model], check=True, capture_output=True)
    assert "agrees" in wsrp("mip", "import", "day.json", "model.sol", "--out", "run")[1]
    assert stored()["objective"] == pytest.approx(optimum(day))


def test_the_lp_file_has_no_ids_and_only_headings_that_cbc_knows(wsrp):
    wsrp("mip", "export", DAY, "model.lp")
    text = Path("model.lp").read_text(encoding="ascii")
    assert re.findall(r"(?m)^[a-z]+$", text) == ["min", "st", "bounds", "binaries", "end"]
    assert "wash" not in text


@pytest.mark.parametrize(("day", "file", "complaint"), [("A01", "x.txt", ".lp or .mps"), ("D01", "x.lp", "too large")])
def test_exports_that_are_refused(wsrp, day, file, complaint):
    code, printed = wsrp("mip", "export", day, file)
    assert code == 2 and complaint in printed and not Path(file).exists()
