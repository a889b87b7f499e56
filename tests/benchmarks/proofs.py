"""What the bound proves on days and weeks with working rules."""

import logging
from collections import Counter
from statistics import median

from tests.benchmarks.agency_days import agency_day
from tests.benchmarks.common import SEEDS, THREADS, data, needs_data
from tests.programs import ROOT
from tests.ruled_days import day_verdict, week_verdict
from wsrp_framework import solve

_TINY_DAYS, _TINY_WEEKS = 3000, 200
_GENERATED = ((16, 4), (20, 4), (24, 5), (28, 6), (20, 3), (28, 4), (60, 12), (60, 9), (130, 24), (130, 18))


def _row(name, instance, seconds, seeds=SEEDS):
    results = [solve(instance, seconds=seconds, seed=seed, threads=THREADS) for seed in seeds]
    return {
        "instance": name,
        "seconds": seconds,
        "median cost": f"{median(result.objective for result in results):.2f}",
        "unassigned": median(result.score.terms["unassigned"] for result in results),
        "proven least": median(result.least_unassigned for result in results),
        "median bound": f"{median(result.lower_bound for result in results):.2f}",
        "each seed's proven gap": ", ".join("none" if one.gap is None else f"{one.gap:.2%}" for one in results),
    }


@needs_data
def proofs(out):
    """The proven gap on the example day and the agency days."""
    yield _row("example day", ROOT / "docs" / "example-day.xlsx", 10)
    for size, seconds in ((16, 10), (20, 10), (24, 10), (28, 10), (130, 10), (130, 30)):
        yield _row(f"agency-{size}", data("agency", f"agency-{size}.json"), seconds)


def generated_proofs(out):
    """The same on generated days, some of them short of staff: two of each size, and one seed."""
    for visits, workers in _GENERATED:
        for seed in (1, 2):
            day = agency_day(seed, visits=visits, workers=workers)
            yield _row(day.name, day, 30 if visits > 100 else 10, [1])


@needs_data
def week_proofs(out):
    """The same on the weeks, with one seed."""
    for size in (12, 60, 250):
        yield _row(f"week-{size}", data("weeks", f"week-{size}.json"), 60, [1])


def true_bounds(out):
    """The bound against brute force: 3,000 tiny days with every rule, replans and fractions, and 200 tiny weeks."""
    logging.disable(logging.WARNING)
    days = (day_verdict(seed) for seed in range(_TINY_DAYS))
    for kind, verdicts in (("days", days), ("weeks", (week_verdict(seed, out) for seed in range(_TINY_WEEKS)))):
        counts = Counter()
        for seed, verdict in enumerate(verdicts):
            if verdict:
                is_false = verdict.is_false
                counts.update(compared=1, replans=verdict.is_replan, shortages=verdict.least > 0)
                counts.update({"within 0.01": verdict.best - verdict.bound < 0.01, "above the optimum": is_false})
                if is_false:
                    print(f"Seed {seed}: {verdict}", flush=True)
        yield {"what": kind} | {name: int(count) for name, count in counts.items()}
    logging.disable(logging.NOTSET)


SUITES = (proofs, generated_proofs, week_proofs, true_bounds)
