import json
from collections import defaultdict
from dataclasses import replace
from statistics import mean, median

from tests.benchmarks.agency_days import agency_day
from tests.benchmarks.common import SEEDS, THREADS, above, data, needs_data, process, read_rows
from tests.benchmarks.uhhc_check import checked_cost
from wsrp_framework import load_instance, load_plan, save_instance, score, solve

_RULE_WEIGHTS = ("overtime", "missed_breaks", "waiting", "shortfall", "imbalance", "continuity", "deviation")


def _gap(value):
    return f"{round(value, 2) + 0:+.2f}%"


@needs_data
def uhhc(out):
    """The default variant on the unified home-care benchmarks for 60 s, one seed."""
    gaps = []
    for row in read_rows(data("uhhc", "best_known.csv")):
        path, folder = data("uhhc", "instances", f"{row['instance']}.json"), out / "uhhc" / row["instance"]
        result = solve(path, seconds=60, threads=THREADS)
        result.save(folder, report=False)
        found = {"instance": row["instance"], "patients": row["patients"], "best known": row["best_known"]}
        if result.score.terms["unassigned"]:
            gaps.append(float("inf"))
            yield found | {"ours": f"{result.score.terms['unassigned']:g} services left out", "gap": "none"}
            continue
        cost = checked_cost(path, folder / "solution.json")
        assert abs(cost - result.objective) < 1e-4
        gaps.append(above(cost, row["best_known"]))
        yield found | {"ours": f"{cost:g}", "gap": _gap(gaps[-1])}
    for label, gap in (("mean", mean(gaps)), ("worst", max(gaps))):
        yield {"instance": label, "patients": "", "best known": "", "ours": "", "gap": _gap(gap)}


@needs_data
def agency(out):
    """The days with every working rule, the small ones for 2 s and the largest for 10 s, against CP-SAT's plans."""
    for row in read_rows(data("agency", "reference.csv")):
        day, listed = load_instance(data("agency", f"{row['day']}.json")), float(row["plan_objective"])
        theirs = score(day, load_plan(data("agency", f"{row['day']}.plan.json"), day))
        assert theirs.is_valid and abs(theirs.objective - listed) < 1e-3
        seconds = 10 if len(day.visits) > 100 else 2
        cost = median(solve(day, seconds=seconds, seed=seed, threads=THREADS).objective for seed in SEEDS)
        yield {
            "day": row["day"],
            "seconds": seconds,
            "CP-SAT": f"{listed:.2f}",
            "proven optimal": row["proven_optimal"],
            "ours": f"{cost:.2f}",
            "gap": _gap(above(cost, listed)),
        }


def large_rules(out):
    """Generated days of 1,500 visits with every rule, as whole processes of 30 s."""
    for workers in (350, 250):  # Enough, and too few.
        folder = out / f"large-rules-{workers}"
        save_instance(agency_day(workers=workers), folder / "day.json")
        runs = [_run(folder, 30, seed) for seed in SEEDS]
        yield {
            "workers": workers,
            "costs": " ".join(f"{result['objective']:.0f}" for result, _ in runs),
            "unassigned": " ".join(f"{result['terms']['unassigned']:g}" for result, _ in runs),
            "MB": round(max(megabytes for _, megabytes in runs)),
        }


def _run(folder, seconds, seed):
    run = folder / f"{seconds}-{seed}"
    limits = f"stop.seconds={seconds}", f"seed={seed}", f"threads={THREADS}"
    _, megabytes = process(f"instance={folder}/day.json", *limits, f"hydra.run.dir={run}")
    return json.loads((run / "result.json").read_text()), megabytes


@needs_data
def agency_workbook(out):
    """A planner's workbook for 10 s, planned with the working rules off and on. Both are judged by the whole day."""
    day = load_instance(data("cases", "agency", "agency.xlsx"))
    for label, planned in (("off", _without_rules(day)), ("on", day)):
        found = [_burdens(day, solve(planned, seconds=10, seed=seed, threads=THREADS).plan) for seed in SEEDS]
        yield {"rules": label} | {name: f"{round(median(one[name] for one in found), 2):g}" for name in found[0]}


def _without_rules(day):
    plain = {"mode": None, "latest_return": None, "breaks": (), "min_minutes": 0.0}
    return replace(
        day,
        modes={},
        travel=replace(day.travel, setup_minutes=0.0),
        workers=tuple(replace(worker, **plain) for worker in day.workers),
        visits=tuple(replace(visit, priority=1.0, whole_team=False, preferred_start=None) for visit in day.visits),
        weights=day.weights.updated(dict.fromkeys(_RULE_WEIGHTS)),
    )


def _burdens(day, plan):
    scored = score(replace(day, weights=day.weights.updated({"waiting": 1, "shortfall": 1})), plan)
    teams, faces = plan.teams(), defaultdict(set)
    for name, team in teams.items():
        faces[day.visit_by_id[name].client].update(team)
    journeys = ("conflict", "earliest_departure", "no_route")
    return {
        "impossible journeys": sum(violation.rule in journeys for violation in scored.violations),
        "sent alone": sum(len(team) < day.visit_by_id[name].workers for name, team in teams.items()),
        "unfilled places": sum(visit.workers - len(teams.get(visit.id, ())) for visit in day.visits),
        "idle hours": scored.terms["waiting"] / 60,
        "hours short of contracts": scored.terms["shortfall"] / 60,
        "carers per client": mean(map(len, faces.values())),
        "most carers": max(map(len, faces.values())),
        "cost": scored.terms["cost"],
    }
