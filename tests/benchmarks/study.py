"""The tables of docs/paper.md, from the runs kept in docs/study/. Nothing is timed here."""

from collections import defaultdict
from functools import cache
from statistics import fmean, median

import numpy as np

from tests.benchmarks.common import above, read_rows
from tests.benchmarks.study_design import READING_SEEDS, READINGS, SEEDS, SETS, TEST_DAYS, WITH_RATES
from tests.programs import PAPER_VARIANTS, ROOT
from wsrp_framework.toolkit import operators
from wsrp_plugins.study.comparison import arrange
from wsrp_plugins.study.sources import gather
from wsrp_plugins.study.statistics import effect, percent_above, ranks, wilcoxon_tests

RUNS = ROOT / "docs" / "study" / "runs.csv"
TRIALS = ROOT / "docs" / "study" / "trials.csv"
# The variants that differ in one controller alone: the first has it.
_PAIRS = {
    "Adaptive rates": (("aga", "ga"), ("agadp", "gadp"), ("rcagadp", "rcgadp")),
    "Resizing": (("gadp", "ga"), ("agadp", "aga"), ("rcagadp", "rcaga")),
    "Random crossover": (("rcaga", "aga"), ("rcgadp", "gadp"), ("rcagadp", "agadp")),
}
_OTHERS = {"bandit": SEEDS, "memetic": SEEDS, "vns": SEEDS[:1], "decomposition": SEEDS[:1]}
_RIVALS_OF_TUNING = ("ga", "aga", "rcagadp")


def study_controllers(out):
    """What each of the paper's controllers adds to the cost, over all instances and by set."""
    cases = [
        ("All", "cost", _days()),
        *((f"Set {letter}", "cost", _days(letter)) for letter in SETS),
        ("All, at half the time", "cost_at_half_time", _days()),
        ("All, at equal evaluations", "cost_at_equal_evaluations", _days()),
    ]
    for label, column, days in cases:
        yield {"Instances": label, **{name: _contrast(pairs, days, column=column) for name, pairs in _PAIRS.items()}}


def study_readings(out):
    """Where each reading of the paper takes the rates, and what adapting them then adds to the cost."""
    for reading, suffix in {"Default": "", **{f"`{name}`": f"-{name}" for name in READINGS}}.items():
        changed = [name + suffix for name in WITH_RATES]
        pairs = [(on + suffix, off) for on, off in _PAIRS["Adaptive rates"]]
        yield {
            "Reading": reading,
            "Pc": _range_by_set("second_half_crossover_rate", changed),
            "Pm": _range_by_set("second_half_mutation_rate", changed),
            "Adaptive rates": _contrast(pairs, _days(), READING_SEEDS),
            "Against the default": suffix and _contrast(zip(changed, WITH_RATES, strict=True), _days(), READING_SEEDS),
        }


def tuned_rates(letter):
    """The settings of a set's best trial."""
    trials = defaultdict(list)
    for run in read_rows(TRIALS):
        if run["instance"][0] == letter:
            trials[run["method"]].append(float(run["cost"]))
    _, *settings = min(trials, key=lambda method: fmean(trials[method])).split()
    return {name: float(rate) for name, rate in (setting.split("=") for setting in settings)}


def study_tuned_rates(out):
    """The rates that tuning chose for each set, and the gaps on the days it never saw."""
    for letter in SETS:
        rates = tuned_rates(letter)
        yield {
            "Set": letter,
            "Tuned Pc": f"{rates['crossover_rate']:.2f}",
            "Tuned Pm": f"{rates['mutation_rate']:.2f}",
            **{f"`{method}`": _gap(method, _days(letter, TEST_DAYS)) for method in ("tuned", *_RIVALS_OF_TUNING)},
        }


def study_tuning(out):
    """The tuned GA against variants that were not tuned, and against the same given the tuning's time as well."""
    days = _days(SETS, TEST_DAYS)
    for rival in _RIVALS_OF_TUNING:
        best_of_four = _values("cost", rival, days).reshape(len(days), -1, 4).min(2).mean(1)
        yield {
            "`tuned` against": f"`{rival}`",
            "One run each": _contrast([("tuned", rival)], days),
            "The rival's best of four": _described(_excess("tuned", days) - _above_best(best_of_four, days)),
        }


def study_methods(out):
    """The paper's Tables III and V in brief: each variant's mean rank, and each method's gap by set."""
    costs = _comparison().costs[:, [_comparison().methods.index(name) for name in PAPER_VARIANTS]]
    mean_ranks = {name: f"{rank:.2f}" for name, rank in zip(PAPER_VARIANTS, ranks(costs).mean(0), strict=True)}
    for method, seeds in (dict.fromkeys(PAPER_VARIANTS, SEEDS) | _OTHERS).items():
        against = _excess(method, _days(), seeds) - _excess("aga", _days())
        yield {
            "Method": f"`{method}`",
            "Mean rank": mean_ranks.get(method, ""),
            **{letter: _gap(method, _days(letter)) for letter in SETS},
            "Against `aga`": "" if method == "aga" else _described(against),
        }


def study_progress(out):
    """How far the paper's variants searched, what the second half of their time gained, and their diversity."""
    fixed = [name for name in PAPER_VARIANTS if name not in WITH_RATES]
    for letter in SETS:
        gains = map(above, _in_set("cost_at_half_time", letter), _in_set("cost", letter))
        yield {
            "Set": letter,
            "Generations": f"{median(_in_set('generations', letter)):,.0f}",
            "Above the final cost at half time": f"{fmean(gains):.2f}%",
            "Diversity at generation 0": f"{fmean(_in_set('first_diversity', letter)):#.2g}",
            "At 10": f"{fmean(_in_set('early_diversity', letter)):#.2g}",
            "At 100 to 400, fixed rates": f"{fmean(_in_set('late_diversity', letter, fixed)):#.2g}",
            "Adaptive rates": f"{fmean(_in_set('late_diversity', letter, WITH_RATES)):#.2g}",
        }


TABLES = (study_controllers, study_readings, study_tuning, study_methods)
SUITES = (*TABLES, study_tuned_rates, study_progress)


@cache
def kept_runs():
    return {(run["instance"], run["method"], int(run["seed"])): run for run in read_rows(RUNS)}


@cache
def _comparison():
    """Best known costs and gaps are those of `wsrp compare`, which leaves out the penalties that no plan avoids."""
    [group] = gather([RUNS], operators("importer"))
    return arrange(group)


def _days(sets=SETS, numbers=range(1, 8)):
    return [f"{letter}{number:02}" for letter in sets for number in numbers]


def _values(column, method, days, seeds=SEEDS):
    """With a row for each day and a column for each seed."""
    return np.array([[float(kept_runs()[day, method, seed][column]) for seed in seeds] for day in days])


def _in_set(column, letter, methods=PAPER_VARIANTS, seeds=SEEDS):
    return np.ravel([_values(column, method, _days(letter), seeds) for method in methods])


def _range_by_set(column, methods):
    means = [_in_set(column, letter, methods, READING_SEEDS).mean() for letter in SETS]
    return f"{min(means):.2f} to {max(means):.2f}"


def _positions(days):
    return [list(_comparison().instances).index(day) for day in days]


def _gap(method, days):
    return f"{_comparison().gaps[_positions(days), _comparison().methods.index(method)].mean():.2f}"


def _above_best(costs, days):
    return percent_above(costs[:, None], _comparison().best_known[_positions(days)])[:, 0]


def _excess(method, days, seeds=SEEDS, column="cost"):
    """The mean over the seeds, in percent above each day's best known cost."""
    return _above_best(_values(column, method, days, seeds).mean(1), days)


def _contrast(pairs, days, seeds=SEEDS, column="cost"):
    differences = [_excess(first, days, seeds, column) - _excess(other, days, seeds, column) for first, other in pairs]
    return _described(np.mean(differences, 0))


def _described(differences):
    [test] = wilcoxon_tests(np.column_stack([differences, np.zeros_like(differences)]))
    shift, low, high = effect(differences)[:3]
    return f"{shift:z.2f} [{low:z.2f}, {high:z.2f}]; {'<0.001' if test.p < 0.001 else f'{test.p:.2g}'}"
