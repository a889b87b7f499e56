import json
from dataclasses import replace
from statistics import mean, median

from tests.benchmarks.agency_weeks import agency_week
from tests.benchmarks.common import SEEDS, THREADS, above, data, needs_data, process, read_rows
from tests.programs import ROOT
from tests.tiny_weeks import optimum, tiny_week
from wsrp_framework import day_of, load_instance, save_instance, score, solve, week_plan
from wsrp_framework.toolkit import choices


def _run(path, limit, seed, folder):
    """As a whole process. Returns its result, and its peak megabytes."""
    settings = f"stop.{limit}", f"seed={seed}", f"threads={THREADS}", f"hydra.run.dir={folder}"
    _, megabytes = process(f"instance={path}", *settings, "report=false")
    return json.loads((folder / "result.json").read_text()), megabytes


@needs_data
def weeks(out):
    """The shared weeks against their reference plans, as whole processes. The longest run has one seed."""
    listed = {row["week"]: row["plan_objective"] for row in read_rows(data("weeks", "reference.csv"))}
    for name, seconds in (("week-12", 10), ("week-60", 60), ("week-250", 60), ("week-250", 300)):
        path, seeds = data("weeks", f"{name}.json"), SEEDS[: 1 if seconds > 60 else None]
        runs = [_run(path, f"seconds={seconds}", seed, out / "weeks" / f"{name}-{seconds}-{seed}") for seed in seeds]
        assert not any(result.get("violations") for result, _ in runs)
        costs = [result["objective"] for result, _ in runs]
        yield {
            "week": name,
            "seconds": seconds,
            "cost": f"{median(costs):.2f}",
            "above the reference": " ".join(f"{above(cost, listed[name]):+.2f}%" for cost in sorted(costs)),
            "bound": f"{max(result['lower_bound'] or 0 for result, _ in runs):.0f}",
            "MB": f"{max(megabytes for _, megabytes in runs):.0f}",
        }


@needs_data
def pvrp(out):
    """Periodic routing through the example plugin for 60 s, one seed."""
    plugins, gaps = [ROOT / "plugins" / "example_pvrp" / "wsrp_pvrp.py"], []
    for row in read_rows(data("pvrp", "best_known.csv")):
        result = solve(data("pvrp", f"{row['instance']}.txt"), seconds=60, threads=THREADS, plugins=plugins)
        assert result.score.is_valid and not result.score.unfilled
        gaps.append(above(result.objective, row["best_known"]))
        yield row | {"ours": f"{result.objective:.2f}", "gap": f"{gaps[-1]:+.2f}%"}
    yield {"instance": "mean", "best_known": "", "ours": "", "gap": f"{mean(gaps):+.2f}%"}


def generated_weeks(out):
    """Weeks of our own for 20 s, one seed, against their days planned apart for 3 s each."""
    for seed, visits, people in ((1, 300, 24), (2, 800, 48), (3, 800, 30)):
        week = agency_week(seed, visits=visits, people=people)
        result = solve(week, seconds=20, threads=THREADS)
        assert result.score.is_valid
        # A day cannot choose, so it is given the week's choices.
        made, spare = result.plan.teams(), set()
        for choice in choices(week):
            spare |= {one.id for one in sorted(choice.visits, key=lambda one: one.id not in made)[choice.due :]}
        days = [day_of(week, number, without=spare) for number in range(7)]
        apart = score(week, week_plan({n: solve(day, seconds=3, threads=THREADS).plan for n, day in enumerate(days)}))
        clients = len({visit.client for visit in week.visits})
        for label, found in (("as a week", result.score), ("as days", apart)):
            yield {
                "week": week.name,
                "planned": label,
                "unassigned": f"{found.terms['unassigned']:g}",
                "other costs": f"{found.objective - 1000 * found.terms['unassigned']:.0f}",
                "carers per client": f"{found.terms['continuity'] / clients:.1f}",
                "breaches": len(found.violations),
            }


def week_scale(out):
    """A generated week of week-250's size, and one ten times that, as whole processes of four generations."""
    for times in (1, 10):
        week, path = agency_week(visits=3100 * times, people=150 * times), out / f"week-times-{times}.json"
        save_instance(replace(week, name=path.stem), path)
        result, megabytes = _run(path, "generations=4", 1, out / path.stem)
        assert not result.get("violations")
        ends = [float(row["seconds"]) for row in read_rows(out / path.stem / "trace.csv")]
        # The first generation is a tenth as long as the others, and makes the greedy plan.
        moves = 3 / 3.1 * sum(one["tries"] for one in result["operators"] if one["role"] == "acceptance")
        yield {
            "visits": len(week.visits),
            "shifts": len(week.workers),
            "microseconds a move, on each thread": f"{1e6 * THREADS * (ends[-1] - ends[1]) / moves:.0f}",
            "seconds to the first plan": f"{ends[1]:.0f}",
            "MB": f"{megabytes:.0f}",
        }


def tiny_weeks(out):
    """Random weeks of seven visits, with nights, rest and chosen days, against brute force."""
    exact = 0
    for seed in range(count := 300):
        (path := out / "tiny-week.json").write_text(json.dumps(week := tiny_week(seed)))
        result, best = solve(load_instance(path), generations=12, threads=1), optimum(week)
        assert result.score.is_valid and (result.lower_bound or 0) - 1e-6 <= best <= result.objective + 1e-6, seed
        exact += result.objective < best + 1e-6
    yield {"weeks": count, "optimal": exact}


SUITES = (weeks, pvrp, generated_weeks, week_scale, tiny_weeks)
