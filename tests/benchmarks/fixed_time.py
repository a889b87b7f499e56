import json
import tempfile
from dataclasses import replace
from random import Random
from statistics import mean, median

from tests.benchmarks import peers
from tests.benchmarks.common import SEEDS, THREADS, above, needs_data, percent, process, reference, shared_day
from wsrp_framework import ConfigError, Weights, save_instance, solve
from wsrp_framework.io import standins
from wsrp_framework.io.standins.generator import generate_day

METHODS = {
    "paper's GA": ("rcagadp", {"bound": False}),
    "improvement alone": ("memetic", {"population_size": 1, "crossover_rate": 0, "mutation_rate": 0, "adaptation": []}),
    "together": ("memetic", {}),
}


@needs_data
def days(out):
    """The default variant on days a-g for 10 s and for 1 s, above the reference bounds."""
    for name, seconds in [(name, seconds) for seconds in (10, 1) for name in "abcdefg"]:
        day, bound = shared_day(name), reference(name)["lower_bound"]
        results = [solve(day, seconds=seconds, seed=seed, threads=THREADS) for seed in SEEDS]
        yield {
            "day": name,
            "limit": f"{seconds} s",
            "cost": f"{median(result.objective for result in results):.2f}",
            "above reference bound": percent(median(above(result.objective, bound) for result in results)),
            "own bound against it": percent(median(above(result.lower_bound, bound) for result in results)),
            "seconds": f"{median(result.seconds for result in results):.2f}",
        }


@needs_data
def rivals(out):
    """PyVRP and OR-Tools on the same days for 10 s. They need the [peers] extra."""
    for name in "abcdefg":
        costs = {peer: peers.run(peer, shared_day(name), 10) for peer in peers.PEERS}
        bound = reference(name)["lower_bound"]
        yield {"day": name} | {
            peer: cost if isinstance(cost, str) else percent(above(cost, bound)) for peer, cost in costs.items()
        }


@needs_data
def ablation(out):
    """The paper's GA, the improvement operator alone, and both, for 10 s; with the cost-against-time plot."""
    traces = {}
    for name in "dfg":
        day, bound, row = shared_day(name), reference(name)["lower_bound"], {"day": name}
        for method, (variant, settings) in METHODS.items():
            results = [solve(day, variant, seconds=10, seed=s, threads=THREADS, settings=settings) for s in SEEDS]
            middle = sorted(results, key=lambda result: result.objective)[1]
            traces[name, method] = [(step.seconds, above(step.best, bound)) for step in middle.trace]
            row[method] = percent(above(middle.objective, bound))
        yield row
    _plot(traces, out / "cost-against-time.png")


def _plot(traces, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 3.2), layout="constrained")
    axes = dict(zip("dfg", figure.subplots(1, 3, sharey=True), strict=True))
    for (name, method), points in traces.items():
        axes[name].step(*zip(*points, strict=True), where="post", label=method)
        axes[name].set(xscale="log", yscale="log", xlim=(0.02, 10), title=f"day {name}", xlabel="seconds")
        axes[name].grid(alpha=0.3)
    axes["d"].set_ylabel("% above the lower bound")
    axes["d"].legend(frameon=False)
    figure.savefig(path, dpi=100)


def stand_ins(out):
    """The default variant on the 42 stand-ins for 10 s, one seed: its own proven gaps."""
    results = {name: solve(name, seconds=10, threads=THREADS) for name in standins.SIZES}
    for letter in (*"ABCDEF", ""):
        own = [result for name, result in results.items() if name.startswith(letter)]
        yield {
            "set": letter or "all",
            "mean gap": percent(100 * mean(result.gap for result in own)),
            "worst gap": percent(100 * max(result.gap for result in own)),
            "proven optimal": sum(result.gap == 0 for result in own),
            "unfilled places": sum(len(result.score.unfilled) for result in own),
        }


@needs_data
def stress(out):
    """Days d and g with other weights, odd durations and fewer staff, for 10 s, one seed; day h with three."""
    d, g, dice = shared_day("d"), shared_day("g"), Random(1)
    odd = tuple(replace(visit, duration=visit.duration + dice.uniform(-7, 5)) for visit in g.visits)
    cases = {
        "d, no preferences, availability 1,000": replace(d, weights=Weights(preference=0, availability=1000)),
        "g, cost 3, preference 40, availability 60": replace(
            g, weights=Weights(cost=3, preference=40, availability=60)
        ),
        "g, fractional durations": replace(g, visits=odd),
        **{f"g, {count} of its 112 workers": _with_workers(g, count) for count in (95, 75, 60)},
    }
    for label, day in (cases | {"h, 30 s": shared_day("h")}).items():
        seconds, seeds = (10, SEEDS[:1]) if label in cases else (30, SEEDS)
        results = [solve(day, seconds=seconds, seed=seed, threads=THREADS) for seed in seeds]
        result = sorted(results, key=lambda result: result.objective)[len(results) // 2]
        yield {
            "day": label,
            "objective above bound": percent(above(result.objective, result.lower_bound)),
            "unfilled places": sum(result.score.unfilled.values()),
        }


def _with_workers(day, count):
    kept = {worker.id for worker in day.workers[:count]}
    visits = tuple(
        replace(
            visit, preferred_workers={name: liking for name, liking in visit.preferred_workers.items() if name in kept}
        )
        for visit in day.visits
    )
    return replace(day, workers=day.workers[:count], visits=visits)


def scale(out):
    """Ten times F07 for 100 s, as a whole process."""
    with tempfile.TemporaryDirectory() as folder:
        save_instance(generate_day("ten times F07", visits=17_260, workers=10_110, areas=640), f"{folder}/day.json")
        arguments = [f"instance={folder}/day.json", "stop.seconds=100", f"threads={THREADS}"]
        seconds, megabytes = process(*arguments, f"hydra.run.dir={out / 'scale'}")
    gap = json.loads((out / "scale" / "result.json").read_text())["gap"]
    yield {"proven gap": percent(100 * gap), "whole process": f"{seconds:.0f} s", "MB": round(megabytes)}


@needs_data
def baselines(out):
    """The reconstructed baselines on days a-g for 10 s, one run each, above the reference bounds."""
    for variant in ("mip", "decomposition", "vns"):
        row = {"variant": variant}
        for name in "abcdefg":
            try:
                result = solve(shared_day(name), variant, seconds=10, settings={"bound": variant == "mip"})
            except ConfigError:
                row[name] = "refused"
                continue
            gap = percent(above(result.objective, reference(name)["lower_bound"]))
            row[name] = f"proved in {result.seconds:.1f} s" if result.gap == 0 else gap
        yield row
