from dataclasses import replace

from tests.benchmarks.common import THREADS, above, data, needs_data, read_rows, reference, shared_day
from wsrp_framework import load_instance, load_plan, score, solve


@needs_data
def hhcrsp(out):
    """The default variant on the public home-care instances for 60 s, one seed."""
    for row in read_rows(data("hhcrsp", "best_known.csv")):
        day = load_instance(data("hhcrsp", "instances", row["file"]))
        result = solve(day, seconds=60, threads=THREADS)
        result.save(out / "hhcrsp" / day.name, report=False)
        # The figure comes from the file as written, read back and scored afresh.
        scored = score(day, load_plan(out / "hhcrsp" / day.name / "solution.json", day))
        assert scored.is_valid and not scored.unfilled
        yield {
            "instance": day.name,
            "patients": row["patients"],
            "best known": f"{float(row['best_known']):.3f}",
            "ours": f"{scored.objective:.3f}",
            "gap": f"{round(above(scored.objective, row['best_known']), 2) + 0:+.2f}%",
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
