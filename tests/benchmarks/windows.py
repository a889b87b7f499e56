from dataclasses import replace

from tests.benchmarks.common import THREADS, above, data, needs_data, read_rows, reference, shared_day
from tests.benchmarks.hhcrsp_check import checked_cost
from wsrp_framework import load_instance, solve


@needs_data
def hhcrsp(out):
    """The default variant on the public home-care instances for 60 s, one seed."""
    for row in read_rows(data("hhcrsp", "best_known.csv")):
        path = data("hhcrsp", "instances", row["file"])
        day = load_instance(path)
        result = solve(day, seconds=60, threads=THREADS)
        result.save(out / "hhcrsp" / day.name, report=False)
        cost = checked_cost(path, out / "hhcrsp" / day.name / "solution.json")
        assert abs(cost - result.objective) < 1e-4
        yield {
            "instance": day.name,
            "patients": row["patients"],
            "best known": f"{float(row['best_known']):.3f}",
            "ours": f"{cost:.3f}",
            "gap": f"{round(above(cost, row['best_known']), 2) + 0:+.2f}%",
        }


@needs_data
def widened(out):
    """Days d and f with every window 30 minutes wider on each side, for 30 s."""
    for name in "df":
        day, best = shared_day(name), reference(name)["best_known"]
        visits = tuple(replace(visit, earliest=visit.earliest - 30, latest=visit.latest + 30) for visit in day.visits)
        cost = solve(replace(day, visits=visits), seconds=30, threads=THREADS).objective
        yield {
            "day": name,
            "fixed-time best known": best,
            "widened": f"{cost:.2f}",
            "change": f"{above(cost, best):+.2f}%",
        }
