"""Whether the study's GA runs, kept in docs/study/, are still those that this code makes."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from random import Random
from statistics import geometric_mean

from tests.benchmarks.common import THREADS
from tests.benchmarks.study import kept_runs, tuned_rates
from tests.benchmarks.study_design import READINGS, SETS, WITH_RATES
from tests.programs import PAPER_VARIANTS
from wsrp_framework import solve
from wsrp_framework.settings.compose import compose

GA_METHODS = (*PAPER_VARIANTS, "bandit", "tuned", *(f"{name}-{reading}" for reading in READINGS for name in WITH_RATES))


def study_replay(out):
    """A random run of each GA on each set, repeated: how many end the same, and in what share of their time."""
    budgets = compose(None, {})["automatic"]["sets"]
    with ProcessPoolExecutor(THREADS, get_context("spawn")) as pool:
        for method in GA_METHODS:
            runs = [drawn(method, letter) for letter in SETS]
            endings, seconds = zip(*pool.map(replayed, runs), strict=True)
            shares = [spent / budgets[letter]["seconds"] for letter, spent in zip(SETS, seconds, strict=True)]
            yield {
                "method": method,
                "runs": len(runs),
                "the same": sum(found == ending(run) for found, run in zip(endings, runs, strict=True)),
                **{letter: f"{share:.2f}" for letter, share in zip(SETS, shares, strict=True)},
                "share of the time": f"{geometric_mean(shares):.2f}",
            }


def drawn(method, letter):
    runs = [run for run in kept_runs().values() if run["method"] == method and run["instance"][0] == letter]
    return Random(method + letter).choice(runs)


def ending(run):
    return float(run["cost"]), int(run["evaluations"])


def replayed(run):
    """The ending of the same generations, and the seconds that they take now."""
    variant, _, reading = run["method"].partition("-")
    settings = {f"adaptation.adaptive_rates.{name}": value for name, value in READINGS.get(reading, {}).items()}
    if variant == "tuned":
        variant, settings = "ga", tuned_rates(run["instance"][0])
    options = {"generations": int(run["generations"]), "seed": int(run["seed"]), "threads": 1}
    result = solve(run["instance"], variant, settings=settings | {"bound": False}, **options)
    return (round(result.objective, 6), result.evaluations), result.seconds
