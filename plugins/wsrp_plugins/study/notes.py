"""What a reader must know before trusting a comparison."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from wsrp_framework.toolkit import OPTIMALITY_TOLERANCE
from wsrp_plugins.study import statistics
from wsrp_plugins.study.comparison import Comparison
from wsrp_plugins.study.runs import Run

KEPT_APART = (
    "These results are shown apart and never ranked against each other. Runs are matched by the fingerprint "
    "of their instance and weights, and a table without fingerprints has only names, which prove nothing. "
    "In particular, the bundled A01 to F07 are generated stand-ins: they share names and sizes with the "
    "paper's instances, but neither data nor weights."
)


def make_notes(comparison: Comparison) -> list[str]:
    checks = (_identity, _missing, _repeats, _budgets, _too_little, _references)
    return [note for check in checks for note in check(comparison)]


def _runs(comparison: Comparison) -> list[Run]:
    return [item for row in comparison.cells for cell in row for item in cell if isinstance(item, Run)]


def _some(items: Iterable[str], separator: str = ", ", shown: int = 8) -> str:
    names = list(items)
    rest = f" and {len(names) - shown} more" if len(names) > shown else ""
    return separator.join(names[:shown]) + rest


def _identity(comparison: Comparison) -> Iterator[str]:
    runs = _runs(comparison)
    if any(run.stand_in for run in runs):
        yield (
            "A01 to F07 are generated stand-ins with the sizes of the paper's instances. "
            "Their costs cannot be compared with the paper's tables."
        )
    if comparison.group.name == "imported":
        yield "These tables give no fingerprints, so their instances are matched by name alone."
    versions: defaultdict[str, dict[str | None, Run]] = defaultdict(dict)
    for run in runs:
        versions[run.instance][run.fingerprint] = run
    if split := {name: list(found.values()) for name, found in versions.items() if len(found) > 1}:
        reweighted = any(run.weights != found[0].weights for found in split.values() for run in found)
        yield (
            f"Runs on {_some(split)} share a name but differ in {'weights' if reweighted else 'content'}. "
            "They count as different instances, with their fingerprints in brackets."
        )
    names = (sorted({record.instance for record in found}) for found in comparison.instances.values())
    if aliases := [" = ".join(found) for found in names if len(found) > 1]:
        yield f"These names have one fingerprint, and count as one instance: {_some(aliases)}."


def _missing(comparison: Comparison) -> Iterator[str]:
    if failures := comparison.group.failures:
        yield f"Failed jobs, whose results are missing: {len(failures)}. {_some(failures, '; ', shown=3)}"
    labels = np.array(list(comparison.instances))
    for method, absent in zip(comparison.methods, np.isnan(comparison.costs).T, strict=True):
        if absent.any():
            count = f"{absent.sum()} of {len(labels)} instances"
            yield f"{method} has no result on {count}: {_some(labels[absent])}."
    if not comparison.complete.all():
        yield (
            f"Ranks, Gap%, Dev%, Best, Score and Friedman's test use only the {comparison.complete.sum()} "
            "instances that every method has; narrow --methods to use more. "
            "Means over different instances cannot be compared."
        )
    records = [record for found in comparison.instances.values() for record in found]
    solved = {record.method for record in records if record.cost is not None or record.reference}
    if empty := sorted({record.method for record in records} - solved):
        yield f"Left out for having no result at all: {_some(empty)}."


def _repeats(comparison: Comparison) -> Iterator[str]:
    counts = np.array([[len(cell) for cell in row] for row in comparison.cells])
    fewest, most = counts[counts > 0].min(), counts.max()
    if fewest < most:
        spans = [sorted({column[column > 0].min(), column.max()}) for column in counts.T]
        told = (" to ".join(map(str, span)) for span in spans)
        listed = ", ".join(f"{method} {span}" for method, span in zip(comparison.methods, told, strict=True))
        effect = "more runs favour a method" if comparison.aggregate == "best" else "each instance counts once"
        yield (
            f"Unequal seed counts (runs per instance: {listed}). "
            f"Each cost is the {comparison.aggregate} of the runs there are, and {effect}."
        )
    elif most > 1:
        yield f"Each cost is the {comparison.aggregate} of {most} runs."
    seeds = Counter((run.fingerprint, run.method, run.seed) for run in _runs(comparison))
    if repeated := sum(count - 1 for (*_, seed), count in seeds.items() if seed is not None):
        yield f"Runs that repeat another's method, instance and seed, and so add no evidence: {repeated}."


def _budgets(comparison: Comparison) -> Iterator[str]:
    runs = _runs(comparison)
    by_instance: defaultdict[str | None, set[str]] = defaultdict(set)
    methods: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for run in runs:
        by_instance[run.fingerprint].add(run.budget)
        methods[run.budget or "no limit recorded"][run.method] = None
    if any(len(budgets) > 1 for budgets in by_instance.values()):
        told = (f"{budget} for {_some(names)}" for budget, names in methods.items())
        yield f"The methods had unequal budgets: {_some(told, '; ')}."
    elif any(run.budget for run in runs):
        yield f"On each instance all runs had the same budget: {_some(methods, '; ')}."
    if cut := [str(run.folder) for run in runs if run.interrupted]:
        yield f"Interrupted before their limit, and counted as they stood: {_some(cut)}."


def _too_little(comparison: Comparison) -> Iterator[str]:
    shared = comparison.costs[comparison.complete]
    test = statistics.friedman(shared)
    if isinstance(test, str):
        yield f"There is no Friedman test or critical-difference diagram: {test}."
    elif len(shared) < statistics.FEWEST_FOR_NORMAL:
        yield f"With only {len(shared)} instances, Friedman's p is a rough approximation."
    if len(comparison.methods) < 2:
        yield "There are no Wilcoxon tests: they need at least 2 methods."
    elif any(np.isnan(test.p) for test in statistics.wilcoxon_tests(comparison.costs)):
        yield "Wilcoxon's test is n/a for methods that always tie, or that share fewer than 2 instances."
    if len(comparison.methods) > 1 and len(comparison.instances) < 6:
        yield "With fewer than 6 instances, no Wilcoxon test can reach significance."


def _references(comparison: Comparison) -> Iterator[str]:
    labels, best = np.array(list(comparison.instances)), comparison.best_known
    if known := dict.fromkeys(record.method for record in comparison.group.records if record.reference):
        yield f"Taken as known values, which set the gaps and are not ranked: {_some(known)}."
    if np.isnan(comparison.bounds).all():
        yield "No optimum or lower bound is known, so Table V has no gaps."
    if (wrong := comparison.bounds > best + OPTIMALITY_TOLERANCE * (1 + np.abs(best))).any():
        yield f"A cost is below the stated optimum or bound on {_some(labels[wrong])}: one of them is wrong."
    if (free := best <= 0).any():
        yield f"Percentages leave out {_some(labels[free])} where a cost differs from a best of 0 or less."
