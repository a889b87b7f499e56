"""Have each solver solve `day.json`, and keep what it writes.

Needs highspy, gurobipy, cplex and pyscipopt (the free editions will do) and `cbc` on the path. Each solver
reads both the LP and the MPS file. `relaxed` and `infeasible` solutions are of altered models.
"""

import contextlib
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent


def highs(model, styles, **options):
    import highspy

    solver = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        solver.setOptionValue(name, value)
    solver.readModel(model)
    solver.run()
    for name, style in styles.items():
        solver.writeSolution(str(HERE / name), style)


def gurobi(model, names, relax=False):
    import gurobipy

    solver = gurobipy.read(model)
    solver = solver.relax() if relax else solver
    solver.optimize()
    for name in names:
        solver.write(str(HERE / name))


def cplex(model, **names):
    import cplex

    solver = cplex.Cplex(model)
    solver.solve()
    if "pool" in names:
        solver.solution.pool.write(str(HERE / names["pool"]))
    else:
        solver.solution.write(str(HERE / names["best"]))
        solver.MIP_starts.write(str(HERE / names["start"]), 0, 0)


def scip(model, name, zeros=False):
    import pyscipopt

    solver = pyscipopt.Model()
    solver.readProblem(model)
    solver.optimize()
    solver.writeBestSol(str(HERE / name), write_zeros=zeros)


def cbc(model, name, *commands):
    subprocess.run(["cbc", model, *commands, "solution", str(HERE / name)], check=True)


def main():
    for model in ("day.lp", "day.mps"):
        export = [sys.executable, "-m", "wsrp_framework", "mip", "export", HERE / "day.json", model]
        subprocess.run(export, check=True)
    Path("impossible.lp").write_text(Path("day.lp").read_text().replace("\nst\n", "\nst\n no: start_1 <= 5\n"))

    highs("day.lp", {"highs_raw.sol": 0, "highs_pretty.sol": 1, "highs_glpsol_raw.sol": 2})
    highs("day.mps", {"highs_glpsol.sol": 3, "highs_sparse.sol": 4})
    highs("day.mps", {"relaxed_highs.sol": 4}, solve_relaxation=True)
    highs("impossible.lp", {"infeasible_highs.sol": 0, "infeasible_highs_pretty.sol": 1})
    gurobi("day.lp", ["gurobi.sol", "gurobi.mst"])
    gurobi("day.mps", ["gurobi.json"])
    gurobi("impossible.lp", ["infeasible_gurobi.json"])
    cplex("day.lp", best="cplex.sol", start="cplex.mst")
    cplex("day.mps", pool="cplex_pool.sol")
    scip("day.lp", "scip.sol")
    scip("day.mps", "scip_zeros.sol", zeros=True)
    scip("impossible.lp", "infeasible_scip.sol")
    cbc("day.lp", "cbc.sol", "solve")
    cbc("day.mps", "cbc_all.sol", "solve", "printingOptions", "all")
    cbc("day.mps", "cbc.csv", "solve", "printingOptions", "csv")
    cbc("day.mps", "relaxed_cbc.sol", "initialSolve")
    cbc("impossible.lp", "infeasible_cbc.sol", "solve")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main()
