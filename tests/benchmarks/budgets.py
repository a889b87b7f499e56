from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import mean

from tests.benchmarks.common import THREADS, above
from tests.programs import PAPER_VARIANTS
from wsrp_framework import solve
from wsrp_framework.io.standins import SIZES
from wsrp_framework.settings.compose import compose

_MULTIPLES = (0.25, 0.5, 1, 2)
_LONGER = 4


def budgets(out):
    """How far the paper's variants are above their cost at four times a set's budget. Each runs on one of its days."""
    with ProcessPoolExecutor(THREADS, get_context("spawn")) as pool:
        for letter, values in compose(None, {})["automatic"]["sets"].items():
            names, seconds = [name for name in SIZES if name[0] == letter], values["seconds"]
            runs = list(pool.map(_excesses, names, PAPER_VARIANTS, [seconds] * len(names)))
            found = dict(zip(_MULTIPLES, zip(*runs, strict=True), strict=True))
            means = {f"x {multiple}": f"{mean(excesses):.2f}%" for multiple, excesses in found.items()}
            yield {"set": letter, "budget": f"{seconds} s", **means, "worst at x 1": f"{max(found[1]):.2f}%"}


def _excesses(name, variant, seconds):
    result = solve(name, variant, seconds=_LONGER * seconds, threads=1, settings={"bound": False})
    costs = (min(row.best for row in result.trace if row.seconds <= multiple * seconds) for multiple in _MULTIPLES)
    return [above(cost, result.objective) for cost in costs]
