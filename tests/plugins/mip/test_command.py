import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from tests.brute_force import optimum
from tests.planned_days import day as day_of
from tests.planned_days import visit
from tests.plugins.mip.days import SOLVE, broken_up
from tests.random_days import random_day
from wsrp_framework import Instance, Travel, Weights, Worker, load_instance, save_instance
from wsrp_plugins.baselines.mip.model_file import marker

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
    ("name", "fault"),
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
def test_files_that_hold_no_plan(wsrp, name, fault):
    code, printed = wsrp("mip", "import", DAY, SAMPLES / name, "--out", "run")
    assert code == 2 and name in printed and fault in printed
    assert not Path("run").exists()


@pytest.mark.parametrize(
    ("pattern", "replacement", "fault"),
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
def test_damaged_solutions(wsrp, pattern, replacement, fault):
    code, printed = wsrp("mip", "import", DAY, edited("gurobi.sol", pattern, replacement))
    assert code == 2 and fault in printed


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
        broken_up(random_day(11, visits=4, workers=3), 11),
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


def solution_of(day, objective, bound, *ones):
    """A file as HiGHS writes it, in which these variables are 1."""
    save_instance(day, "day.json")
    values = "".join(f"{name} 1\n" for name in (marker(day), *ones))
    Path("made.sol").write_text(
        f"Model status\nOptimal\nObjective {objective}\nObjective_bound {bound}\n# Columns\n{values}"
    )
    return "mip", "import", "day.json", "made.sol", "--out", "run"


@pytest.mark.parametrize(
    ("objective", "bound", "gap", "told"),
    [
        (20, 20, 0, "Proven optimal"),
        (20, 10, 1, "At most 100.00% above optimal, leaving aside 1,000,000,000"),
        (20, 70, None, "wrong and is left out"),
        (70, 10, 1, "DISAGREEMENT"),
    ],
)
def test_a_huge_penalty_hides_nothing_in_a_solution_file(wsrp, objective, bound, gap, told):
    visits = [visit("a", 480, duration=60), visit("b", 600, skills=("peg",))]
    day = day_of([Worker(id="Ann", hourly_rate=20)], visits, weights=Weights(unassigned=1e9))
    printed = wsrp(*solution_of(day, 1e9 + objective, 1e9 + bound, "assign_1_1", "unfilled_2"))[1]
    assert told in printed and stored()["gap"] == gap


def test_a_model_from_before_spans_were_joined_gives_its_plan_but_no_bound(wsrp):
    day = day_of([Worker(id="Ann", available=((490, 600), (400, 490)))], [visit("a", 480)])
    code, printed = wsrp(*solution_of(day, 200, 200, "assign_1_1"))
    assert code == 0 and "older release" in printed
    assert (stored()["objective"], stored()["lower_bound"]) == (0, None)
    assert "Proven optimal" in wsrp(*solution_of(day, 0, 0, "assign_1_1", "spans_joined"))[1]
    wsrp("mip", "export", "day.json", "model.lp")
    assert "spans_joined" in Path("model.lp").read_text()


def test_a_solution_that_uses_somebody_who_is_off_is_refused(wsrp):
    day = day_of([Worker(id="Ann", available=())], [visit("a", 480)])
    code, printed = wsrp(*solution_of(day, 200, 200, "assign_1_1"))
    assert code == 2 and "Ann, who is off today" in printed


def test_a_solution_that_takes_a_missing_route_is_refused(wsrp):
    travel = Travel(metric="matrix", minutes=((0, None), (5, 0)))
    day = day_of([Worker(id="Ann", start=0, earliest_departure=0)], [visit("a", 480, location=1)], travel=travel)
    code, printed = wsrp(*solution_of(day, 0, 0, "assign_1_1"))
    assert code == 2 and "Ann has no route from home to a" in printed


@pytest.mark.parametrize(("action", "file"), [("export", "model.lp"), ("import", SAMPLES / "cbc.sol")])
def test_a_day_with_terms_is_refused(wsrp, action, file):
    Path("rule.py").write_text(
        "from wsrp_framework import Operator, Term, hookimpl\n"
        "wsrp_term = hookimpl(lambda: [Operator('calls', lambda context: Term(lambda route: len(route.visits)))])\n"
    )
    save_instance(replace(load_instance(DAY), terms={"calls": {}}), "day.json")
    code, printed = wsrp("mip", action, "day.json", file, "--plugin", "rule.py")
    assert code == 2 and "'calls', which the exact model cannot express" in printed
    assert not Path("model.lp").exists()


def test_the_lp_file_has_no_ids_and_only_headings_that_cbc_knows(wsrp):
    wsrp("mip", "export", DAY, "model.lp")
    text = Path("model.lp").read_text(encoding="ascii")
    assert re.findall(r"(?m)^[a-z]+$", text) == ["min", "st", "bounds", "binaries", "end"]
    assert "wash" not in text


@pytest.mark.parametrize(("day", "file", "fault"), [("A01", "x.txt", ".lp or .mps"), ("D01", "x.lp", "too large")])
def test_exports_that_are_refused(wsrp, day, file, fault):
    code, printed = wsrp("mip", "export", day, file)
    assert code == 2 and fault in printed and not Path(file).exists()
