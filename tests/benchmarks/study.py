"""The tables of docs/study.md, from the runs kept beside that page. Nothing is timed here."""

from collections import defaultdict
from functools import cache
from statistics import fmean, median

import numpy as np

from tests.benchmarks.common import above, read_rows
from tests.benchmarks.study_design import SETS, WITH_RATES
from tests.programs import PAPER_VARIANTS, ROOT
from wsrp_framework.toolkit import operators
from wsrp_plugins.study.comparison import arrange
from wsrp_plugins.study.effects import effect
from wsrp_plugins.study.sources import gather
from wsrp_plugins.study.statistics import friedman, percent_above, ranks, wilcoxon_tests
from wsrp_plugins.study.tables import make_tables

RUNS = ROOT / "docs" / "study-runs.csv"
READINGS = ROOT / "docs" / "study-readings.csv"
# The variants that differ in one controller alone: the first has it.
_PAIRS = {
    "Adaptive rates": (("aga", "ga"), ("agadp", "gadp"), ("rcagadp", "rcgadp")),
    "Resizing": (("gadp", "ga"), ("agadp", "aga"), ("rcagadp", "rcaga")),
    "Random crossover": (("rcaga", "aga"), ("rcgadp", "gadp"), ("rcagadp", "agadp")),
}
# Each reading's override, and the variants that it changes. The others ran beside those, under their plain names.
_READINGS = {
    "Default": ("", ()),
    "`as_printed`": ("adaptation.adaptive_rates.as_printed=true", WITH_RATES),
    "Ratio 0.5": ("mutation.ratio=0.5", PAPER_VARIANTS),
    "Ratio 0.9": ("mutation.ratio=0.9", PAPER_VARIANTS),
}
_READING_SETS = {"All": SETS, "Sets D to F": "DEF"}
_MIDDLE_RATE = "mutation_rate=0.35"  # Halfway through the range in which it adapts.


def study_ranks(out):
    """The paper's Table III, of the study's runs."""
    for row in _table("table3"):
        yield {
            "Method": f"`{row['method']}`",
            **{name.capitalize(): f"{row[name]:,.0f}" for name in ("mean", "std")},
            **{name.capitalize(): f"{row[name]:.2f}" for name in ("mean rank", "Gap%", "Dev%", "Best", "Score")},
        }


def study_pairs(out):
    """The paper's Table IV, with the size of each difference."""
    for test, size in zip(_table("table4"), _table("table4_effects"), strict=True):
        yield {
            "First": f"`{test['first']}`",
            "Second": f"`{test['second']}`",
            **_difference(test, size),
            "Holm's p": _probability(test["Holm p"]),
            "Better": test["better"] and f"`{test['better']}`",
        }


def study_gaps(out):
    """The paper's Table V by set: each variant's mean percent above the proven bounds."""
    for variant in PAPER_VARIANTS:
        yield {"Method": f"`{variant}`", **_gaps(variant)}


def study_others(out):
    """The same for the other methods, and how each differs from the paper's best variant, or the one it is built on."""
    for method, rival in (("memetic", "aga"), ("bandit", "rcaga"), ("vns", "aga"), ("decomposition", "aga")):
        [test], [size] = (_table(name, (method, rival)) for name in ("table4", "table4_effects"))
        yield {"Method": f"`{method}`", **_gaps(method), "Against": f"`{rival}`", **_difference(test, size)}


def study_controllers(out):
    """What each of the paper's controllers adds to the cost, over all instances and by set."""
    cases = [
        ("All", "cost", SETS),
        *((f"Set {letter}", "cost", letter) for letter in SETS),
        ("All, at half the time", "cost_at_half_time", SETS),
        ("Set D, at half the time", "cost_at_half_time", "D"),
        ("All, at equal evaluations", "cost_at_equal_evaluations", SETS),
    ]
    for label, column, sets in cases:
        yield {"Instances": label, **_added(_excesses(_means(_runs(RUNS), column, PAPER_VARIANTS)), sets)}


def study_readings(out):
    """What each controller adds under the other readings of the paper."""
    for label, sets in _READING_SETS.items():
        for reading in _READINGS:
            yield {"Instances": label, "Reading": reading, **_added(_excesses(_under(reading)), sets)}


def study_reading_ranks(out):
    """The variants' mean ranks under each reading, and what the reading itself adds to the cost."""
    default = _excesses(_under("Default"))
    for reading, (_, changed) in _READINGS.items():
        costs = _under(reading)
        excess = _excesses(costs)
        added = [excess[variant] - default[variant] for variant in changed]
        work = _under(reading, "evaluations") / _under("Default", "evaluations")
        yield {
            "Reading": reading,
            **{f"`{name}`": f"{rank:.2f}" for name, rank in zip(PAPER_VARIANTS, ranks(costs).mean(0), strict=True)},
            "Friedman's p": _probability(friedman(costs).p),
            "Against the default": _described(np.mean(added, 0)) if added else "",
            "Evaluations": f"{np.median(work[:, np.isin(PAPER_VARIANTS, changed)]):.0%}" if changed else "",
        }


def study_middle_rate(out):
    """Whether adapting the rates gains more than a better fixed mutation rate does."""
    methods = ("ga", f"ga {_MIDDLE_RATE}", f"aga {_MIDDLE_RATE}")
    fixed, middle, adapted = _excesses(_means(_runs(READINGS), "cost", methods), methods).values()
    default = _excesses(_under("Default"))
    contrasts = {
        "`aga` against `ga`": default["aga"] - default["ga"],
        "`ga` at 0.35 against `ga`": middle - fixed,
        "`aga` against `ga`, both from 0.35": adapted - middle,
    }
    for label, sets in _READING_SETS.items():
        yield {"Instances": label, **_each_described(contrasts, sets)}


def study_diversity(out):
    """Mean diversity by set, and the mutation rate behind it."""
    without = [variant for variant in PAPER_VARIANTS if variant not in WITH_RATES]
    for letter in SETS:
        yield {
            "Set": letter,
            "Diversity at generation 0": f"{fmean(_values('first_diversity', letter)):.3f}",
            "At 10": f"{fmean(_values('early_diversity', letter)):.3f}",
            "At 100 to 400, fixed rates": f"{fmean(_values('late_diversity', letter, without)):.4f}",
            "Adaptive rates": f"{fmean(_values('late_diversity', letter, WITH_RATES)):.4f}",
            "Mutation rate then, fixed": f"{fmean(_values('late_mutation_rate', letter, without)):.2f}",
            "Adaptive": f"{fmean(_values('late_mutation_rate', letter, WITH_RATES)):.2f}",
        }


def study_progress(out):
    """How much the paper's variants searched, and what the second half of their time gained."""
    for letter in SETS:
        gains = map(above, _values("cost_at_half_time", letter), _values("cost", letter))
        yield {
            "Set": letter,
            "Generations": f"{median(_values('generations', letter)):,.0f}",
            "Evaluations": f"{median(_values('evaluations', letter)):,.0f}",
            "Above the final cost at half time": f"{fmean(gains):.2f}%",
        }


SUITES = (
    *(study_controllers, study_readings, study_reading_ranks, study_middle_rate),
    *(study_ranks, study_pairs, study_gaps, study_others, study_diversity, study_progress),
)


@cache
def _comparison(*methods):
    [group] = gather([RUNS], operators("importer"))
    return arrange(group, methods=methods)


def _table(name, methods=PAPER_VARIANTS):
    [table] = [table for table in make_tables(_comparison(*methods)) if table.name == name]
    return [dict(zip((column.heading for column in table.columns), row, strict=True)) for row in table.rows]


def _difference(test, size):
    return {
        "Wins, ties, losses": "{wins}, {ties}, {losses}".format(**test),
        "Shift": _interval(size["shift%"], size["low%"], size["high%"]),
        "r": f"{size['r']:z.2f}",
        "p": _probability(test["p"]),
    }


def _gaps(method):
    comparison = _comparison()
    gaps = comparison.gaps[:, comparison.methods.index(method)]
    return {letter: f"{gaps[_among(letter)].mean():.2f}" for letter in SETS}


def _among(sets):
    return np.array([name[0] in sets for name in _comparison().instances])


@cache
def _runs(path):
    return read_rows(path)


def _values(column, letter, methods=PAPER_VARIANTS):
    return [float(run[column]) for run in _runs(RUNS) if run["instance"][0] == letter and run["method"] in methods]


def _means(runs, column, methods):
    """Over the seeds, with a row for each instance and a column for each method."""
    values = defaultdict(list)
    for run in runs:
        values[run["instance"], run["method"]].append(run[column])
    return np.array([[fmean(map(float, values[day, name])) for name in methods] for day in _comparison().instances])


def _under(reading, column="cost"):
    """The default runs are cut to the readings' seeds, so that all start from the same populations."""
    override, changed = _READINGS[reading]
    seeds = {run["seed"] for run in _runs(READINGS)}
    runs = [run for run in _runs(READINGS if override else RUNS) if run["seed"] in seeds]
    return _means(runs, column, [f"{name} {override}" if name in changed else name for name in PAPER_VARIANTS])


def _excesses(costs, methods=PAPER_VARIANTS):
    """By method, in percent above each instance's best known cost."""
    return dict(zip(methods, percent_above(costs, _comparison().best_known).T, strict=True))


def _added(excess, sets):
    added = {name: np.mean([excess[on] - excess[off] for on, off in pairs], 0) for name, pairs in _PAIRS.items()}
    return _each_described(added, sets)


def _each_described(contrasts, sets):
    return {name: _described(values[_among(sets)]) for name, values in contrasts.items()}


def _described(differences):
    [test] = wilcoxon_tests(np.column_stack([differences, np.zeros_like(differences)]))
    return f"{_interval(*effect(differences)[:3])}; {_probability(test.p)}"


def _interval(shift, low, high):
    return f"{shift:z.2f} [{low:z.2f}, {high:z.2f}]"


def _probability(p):
    return "<0.001" if p < 0.001 else f"{p:.2g}"
