import json
import math
from dataclasses import replace
from random import Random
from statistics import median

from tests.benchmarks import peers
from tests.benchmarks.common import (
    SEEDS,
    THREADS,
    above,
    data,
    needs_data,
    percent,
    process,
    read_rows,
    reference,
    shared_day,
    with_leeway,
)
from tests.benchmarks.hhcrsp_check import checked_cost
from tests.programs import ROOT
from tests.random_days import random_day
from wsrp_framework import (
    Instance,
    Plan,
    Route,
    Stop,
    Travel,
    Visit,
    Worker,
    load_instance,
    save_instance,
    score,
    solve,
)
from wsrp_framework.io.standins.generator import generate_day


@needs_data
def hhcrsp(out):
    """The default variant on the public home-care instances for 60 s: three seeds above 100 patients, else one."""
    for row in read_rows(data("hhcrsp", "best_known.csv")):
        path = data("hhcrsp", "instances", row["file"])
        seeds = SEEDS if int(row["patients"]) > 100 else SEEDS[:1]
        cost = median(_checked_run(path, seed, out / "hhcrsp") for seed in seeds)
        yield {
            "instance": path.stem,
            "patients": row["patients"],
            "listed": f"{float(row['best_known']):.3f}",
            "ours": f"{cost:.3f}",
            "gap": f"{round(above(cost, row['best_known']), 2) + 0:+.2f}%",
        }


def _checked_run(path, seed, out):
    result, folder = solve(path, seconds=60, seed=seed, threads=THREADS), out / f"{path.stem}-seed{seed}"
    result.save(folder, report=False)
    cost = checked_cost(path, folder / "solution.json")
    assert abs(cost - result.objective) < 1e-4
    return cost


@needs_data
def window_days(out):
    """The days with windows for 10 s, then fixed-time days with one minute of leeway on one visit."""
    cases = [(row["day"], shared_day(row["day"]), row["lower_bound"]) for row in read_rows(data("days", "windows.csv"))]
    for name in "dfg":
        day = shared_day(name)
        visits = (replace(day.visits[0], latest=day.visits[0].latest + 1), *day.visits[1:])
        cases.append((f"{name}, one minute", replace(day, visits=visits), reference(name)["lower_bound"]))
    for label, day, bound in cases:
        results = [solve(day, seconds=10, seed=seed, threads=THREADS) for seed in SEEDS]
        cost = median(result.objective for result in results)
        yield {
            "day": label,
            "cost": f"{cost:.2f}",
            "above reference bound": percent(above(cost, bound)),
            "proven gap": percent(median(100 * result.gap for result in results)),
        }


def wide_windows(out):
    """Random visits with all day to make them in, after 1 s, against nearest neighbour."""
    for visits, workers, duration, latest in ((2000, 1, 1, 100_000), (3000, 150, 10, 600)):
        dice = Random(1)
        places = [(dice.uniform(0, 20), dice.uniform(0, 20)) for _ in range(visits + workers)]
        calls = (
            Visit(id=f"v{n}", location=places[n], duration=duration, earliest=0, latest=latest) for n in range(visits)
        )
        staff = (Worker(id=f"w{n}", start=places[visits + n]) for n in range(workers))
        day = Instance(name="wide", travel=Travel(cost_per_km=1), workers=tuple(staff), visits=tuple(calls))
        cost = median(solve(day, seconds=1, seed=seed, threads=THREADS).objective for seed in SEEDS)
        yield {
            "visits": visits,
            "workers": workers,
            "nearest neighbour": f"{_nearest_neighbour(day):.0f}",
            "ours": f"{cost:.0f}",
        }


@needs_data
def repeated_addresses(out):
    """A day with many visits at each address, after 1 s, with five seeds."""
    day = load_instance(data("cases", "repeated-addresses.json"))
    yield {f"seed {n}": f"{solve(day, seconds=1, seed=n, threads=THREADS).objective:.2f}" for n in range(1, 6)}


def _nearest_neighbour(day):
    """Each worker in turn goes on to the nearest visit left, for as long as that is in time."""
    left, routes = list(day.visits), []
    for worker in day.workers:
        place, free, stops = worker.start, None, []
        while left:
            visit = min(left, key=lambda visit, place=place: math.dist(place, visit.location))
            start = visit.earliest if free is None else free + day.travel.journey(place, visit.location).minutes
            if start > visit.latest:
                break
            left.remove(visit)
            place, free, stops = visit.location, start + visit.duration, [*stops, Stop(visit.id, start)]
        routes.append(Route(worker.id, tuple(stops)))
    return score(day, Plan(tuple(routes))).objective


def window_scale(out):
    """Ten times F07, with up to 30 minutes of leeway either way, for 100 s as a whole process."""
    day = with_leeway(generate_day("ten times F07", visits=17_260, workers=10_110, areas=640))
    folder = out / "window-scale"
    save_instance(day, folder / "day.json")
    _, megabytes = process(
        f"instance={folder}/day.json", "stop.seconds=100", f"threads={THREADS}", f"hydra.run.dir={folder}"
    )
    result = json.loads((folder / "result.json").read_text())
    early = min(float(row["best"]) for row in read_rows(folder / "trace.csv") if float(row["seconds"]) <= 10)
    yield {
        "above the final bound after 10 s": percent(above(early, result["lower_bound"])),
        "proven gap": percent(100 * result["gap"]),
        "MB": round(megabytes),
    }


def tiny_days(out):
    """1,000 random days of up to 9 visits with every feature, for 60 generations, against the MIP."""
    proven = missed = unsettled = 0
    for seed in range(1000):
        day = random_day(seed, visits=9, workers=4, fixed=seed % 4 == 0, gaps=seed % 7 == 0)
        ours = solve(day, generations=60, threads=THREADS)
        if ours.gap == 0:
            proven += 1
        else:
            exact = solve(day, "mip", seconds=10, threads=THREADS)
            missed += ours.objective > exact.objective + 1e-4
            unsettled += exact.gap != 0
    yield {
        "proven by our own bound": proven,
        "dearer than the MIP": missed,
        "not settled by the MIP in 10 s": unsettled,
    }


@needs_data
def vrptw(out):
    """Gehring and Homberger's instances for 10 s and 60 s, one seed, with capacity as a term, beside PyVRP."""
    import vrplib

    plugins = [ROOT / "plugins" / "example_vrptw" / "wsrp_vrptw.py"]
    for path in sorted(data("vrptw").glob("*.vrp")):
        best, day = vrplib.read_solution(path.with_suffix(".sol"))["cost"], load_instance(path, plugins=plugins)
        row = {"instance": path.stem}
        for seconds in (10, 60):
            row[f"ours, {seconds} s"] = percent(above(solve(day, seconds=seconds, threads=THREADS).objective, best))
            row[f"PyVRP, {seconds} s"] = percent(above(peers.pyvrp_on_file(path, seconds), best))
        yield row
