import json
import tempfile
from dataclasses import replace
from statistics import median

from tests.benchmarks.agency_weeks import agency_week
from tests.benchmarks.common import SEEDS, THREADS, percent, process, with_leeway
from tests.programs import ROOT
from wsrp_framework import load_instance, save_instance, solve


def throughput(out):
    """Evaluations a second of rcagadp on F07, on one thread and on two, in turns."""
    rates = {1: [], 2: []}
    for seed in (*SEEDS, 4, 5):
        for threads, found in rates.items():
            result = solve("F07", "rcagadp", seconds=10, seed=seed, threads=threads, settings={"bound": False})
            found.append(result.evaluations / result.seconds)
    for threads, found in rates.items():
        yield {
            "threads": threads,
            "evaluations a second": f"{median(found):,.0f}",
            "range": f"{min(found):,.0f} to {max(found):,.0f}",
            "speed-up": f"{median(found) / median(rates[1]):.2f}",
        }


def overheads(out):
    """Whole processes: time outside the search, memory, first compilation, and a sweep's cost per job."""
    folder = out / "overheads"
    common = [f"threads={THREADS}", f"hydra.run.dir={folder}"]

    def outside(*arguments, **environment):
        seconds, megabytes = process(*arguments, *common, **environment)
        return seconds - json.loads((folder / "result.json").read_text())["seconds"], megabytes

    jobs = {"rcagadp on F03": ["variant=rcagadp", "instance=F03"], "memetic on F07": ["instance=F07"]}
    save_instance(with_leeway(load_instance("F07")), folder / "windows.json")
    jobs["memetic on F07 with windows"] = [f"instance={folder / 'windows.json'}"]
    jobs["memetic on the example day, with windows and rules"] = [f"instance={ROOT / 'docs' / 'example-day.xlsx'}"]
    save_instance(agency_week(visits=130, people=9), folder / "week.json")
    jobs["memetic on a week of 130 visits, with every rule"] = [f"instance={folder / 'week.json'}"]
    for job, arguments in jobs.items():
        arguments += ["stop.seconds=2"]
        runs = {"first run": [], "compiled": []}
        for _ in SEEDS:
            with tempfile.TemporaryDirectory() as cache:
                for figures in runs.values():
                    figures.append(outside(*arguments, NUMBA_CACHE_DIR=cache))
        for state, figures in runs.items():
            seconds, megabytes = map(median, zip(*figures, strict=True))
            yield {
                "job": f"{job}, {state}",
                "outside the search": f"{seconds:.1f} s",
                "MB": round(megabytes),
            }
    with tempfile.TemporaryDirectory() as sweep:
        arguments = ["-m", "variant=ga,rcagadp", "instance=A", "seed=1,2,3", "stop.seconds=0.1"]
        seconds, megabytes = process(*arguments, f"hydra.sweep.dir={sweep}")
    yield {
        "job": "each of 42 small sweep jobs",
        "outside the search": f"{seconds / 42 - 0.1:.2f} s",
        "MB": round(megabytes),
    }


def _overrunning(day, plan, now):
    starts = {name: min(team.values()) for name, team in plan.teams().items()}
    running = [one.id for one in day.visits if 0 < now - starts.get(one.id, now) < one.duration][:20]
    visits = (replace(one, duration=one.duration + 40) if one.id in running else one for one in day.visits)
    return replace(day, visits=tuple(visits))


def replanning(out):
    """F07 with a change cost of 20 and a 2 s limit, as it is and with up to 30 minutes of leeway either way."""
    fixed = load_instance("F07")
    for kind, day in (("fixed", fixed), ("windows", with_leeway(fixed))):
        record = solve(day, seconds=10, threads=THREADS).published
        start = record.plan
        busiest = max(start.routes, key=lambda route: len(route.stops))
        longer = replace(day, visits=(*day.visits, replace(day.visits[0], id="added")))
        cases = (
            (f"a worker with {len(busiest.stops)} visits is absent", day, {"absent": [busiest.worker]}),
            ("the same from 11:00", day, {"absent": [busiest.worker], "now": "11:00"}),
            ("at 08:30, 20 visits overrun by 40 minutes", _overrunning(day, start, 510), {"now": "08:30"}),
            ("a visit is added", longer, {}),
        )
        for label, instance, event in cases:
            result = solve(instance, seconds=2, threads=THREADS, start=record, settings=event | {"change_cost": 20})
            yield {
                "times": kind,
                "event": label,
                "visits changed": len(result.changes),
                "unfilled": len(result.score.unfilled),
                "seconds to best": f"{result.seconds_to_best:.2f}",
                "seconds in all": f"{result.seconds:.2f}",
                "proven gap": "none" if result.gap is None else percent(100 * result.gap),
            }
