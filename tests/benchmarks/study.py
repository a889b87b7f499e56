"""The tables of docs/study.md that `wsrp compare` does not make, from the runs kept beside that page."""

from collections import defaultdict
from functools import cache
from statistics import fmean, median

import numpy as np

from tests.benchmarks.common import above, read_rows
from tests.programs import PAPER_VARIANTS, ROOT
from wsrp_plugins.study.effects import effect
from wsrp_plugins.study.statistics import percent_above, wilcoxon_tests

RUNS = ROOT / "docs" / "study-runs.csv"
_SETS = "ABCDEF"
# The variants that differ in one controller alone: the first has it.
_PAIRS = {
    "Adaptive rates": (("aga", "ga"), ("agadp", "gadp"), ("rcagadp", "rcgadp")),
    "Resizing": (("gadp", "ga"), ("agadp", "aga"), ("rcagadp", "rcaga")),
    "Random crossover": (("rcaga", "aga"), ("rcgadp", "gadp"), ("rcagadp", "agadp")),
}
_WITH_RATES = ("aga", "agadp", "rcaga", "rcagadp")


def study_controllers(out):
    """What each of the paper's controllers adds to the cost, over all instances and by set."""
    cases = [
        ("All 42", "cost", _SETS),
        *((f"Set {letter}", "cost", letter) for letter in _SETS),
        ("All 42, at half the time", "cost_at_half_time", _SETS),
        ("Set D, at half the time", "cost_at_half_time", "D"),
        ("All 42, at equal evaluations", "cost_at_equal_evaluations", _SETS),
    ]
    for label, column, sets in cases:
        excess = _excesses(column, sets)
        added = {name: np.mean([excess[on] - excess[off] for on, off in pairs], 0) for name, pairs in _PAIRS.items()}
        yield {"Instances": label, **{name: _described(differences) for name, differences in added.items()}}


def study_diversity(out):
    """Mean diversity by set, and the mutation rate behind it."""
    without = [variant for variant in PAPER_VARIANTS if variant not in _WITH_RATES]
    for letter in _SETS:
        yield {
            "Set": letter,
            "D at generation 0": f"{_mean('first_diversity', letter, PAPER_VARIANTS):.3f}",
            "At 10": f"{_mean('early_diversity', letter, PAPER_VARIANTS):.3f}",
            "At 100 to 400, fixed rates": f"{_mean('late_diversity', letter, without):.4f}",
            "Adaptive rates": f"{_mean('late_diversity', letter, _WITH_RATES):.4f}",
            "Pm then, fixed": f"{_mean('late_mutation_rate', letter, without):.2f}",
            "Adaptive": f"{_mean('late_mutation_rate', letter, _WITH_RATES):.2f}",
        }


def study_progress(out):
    """How much the paper's variants searched, and what the second half of their time gained."""
    for letter in _SETS:
        runs = _chosen(letter, PAPER_VARIANTS)
        gains = [above(float(run["cost_at_half_time"]), run["cost"]) for run in runs]
        yield {
            "Set": letter,
            "Generations": f"{median(int(run['generations']) for run in runs):,.0f}",
            "Evaluations": f"{median(int(run['evaluations']) for run in runs):,.0f}",
            "Above the final cost at half time": f"{fmean(gains):.2f}%",
        }


@cache
def _by_instance():
    runs = defaultdict(list)
    for run in read_rows(RUNS):
        runs[run["instance"]].append(run)
    return runs


def _chosen(letter, methods):
    days = (runs for name, runs in _by_instance().items() if name[0] == letter)
    return [run for runs in days for run in runs if run["method"] in methods]


def _mean(column, letter, methods):
    return fmean(float(run[column]) for run in _chosen(letter, methods))


def _excesses(column, sets):
    """By variant, its mean cost on each instance, in percent above the best known."""
    days = [runs for name, runs in _by_instance().items() if name[0] in sets]
    best = np.array([min(float(run["cost"]) for run in runs) for runs in days])
    costs = [[fmean(float(run[column]) for run in runs if run["method"] == v) for v in PAPER_VARIANTS] for runs in days]
    return dict(zip(PAPER_VARIANTS, percent_above(np.array(costs), best).T, strict=True))


def _described(differences):
    size = effect(differences)
    [test] = wilcoxon_tests(np.column_stack([differences, np.zeros_like(differences)]))
    p = "p < 0.001" if test.p < 0.001 else f"p = {test.p:.2g}"
    return f"{size.shift:+z.2f} [{size.low:z.2f}, {size.high:z.2f}], {p}"
