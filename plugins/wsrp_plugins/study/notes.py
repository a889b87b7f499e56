"""What a reader must know before trusting a comparison."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from wsrp_framework.toolkit import some
from wsrp_plugins.study import statistics
from wsrp_plugins.study.comparison import Comparison
from wsrp_plugins.study.runs import Run, typed

_SHOWN = 8
_some = partial(some, shown=_SHOWN)
_TOOLS = ("python", "numpy", "numba", "wsrp_framework")
_BY_EVALUATION = "A custom evaluation has a figure of its own, which ranks only the runs that share it and its options."
_BY_NAME = (
    "Runs are matched by the fingerprint of their instance and weights, and a table without fingerprints has only "
    "names, which prove nothing. In particular, the bundled A01 to F07 are generated stand-ins: they share names "
    "and sizes with the paper's instances, but neither data nor weights."
)


def kept_apart(comparisons: list[Comparison]) -> str:
    """Why there are several sections."""
    groups = [comparison.group for comparison in comparisons]
    reasons = {
        _BY_EVALUATION: any(group.evaluation or not group.is_ranked for group in groups),
        _BY_NAME: any(not group.records[0].fingerprint for group in groups),
    }
    return " ".join(
        ["These results are shown apart and never ranked against each other.", *filter(reasons.get, reasons)]
    )


def make_notes(comparison: Comparison) -> list[str]:
    ranking = (_code, _missing, _repeats, _budgets, _too_little, _references) if comparison.group.is_ranked else ()
    return [note for check in (_labels, _evaluation, _failures, _identity, *ranking) for note in check(comparison)]


def _runs(comparison: Comparison) -> list[Run]:
    return [item for row in comparison.cells for cell in row for item in cell if isinstance(item, Run)]


def _labels(comparison: Comparison) -> Iterator[str]:
    if comparison.labels:
        yield f"Labels: {'; '.join(f'{label} is {method}' for label, method in comparison.labels.items())}."


def _evaluation(comparison: Comparison) -> Iterator[str]:
    if evaluation := comparison.group.evaluation:
        yield f"Every cost here is the figure of the evaluation {evaluation}, and not equation (1)."
    if not comparison.group.is_ranked:
        used = _some(dict.fromkeys(run.evaluation for run in _runs(comparison)))
        yield (
            f"These runs minimised a custom evaluation ({used}), but an older release stored only equation (1) "
            "of their plans. They are not ranked, and their bounds are not used; run them again to rank them."
        )


def _failures(comparison: Comparison) -> Iterator[str]:
    if failures := comparison.group.failures:
        yield f"Failed jobs, whose results are missing: {len(failures)}. {some(failures, 3, '; ')}"


def _identity(comparison: Comparison) -> Iterator[str]:
    runs = _runs(comparison)
    if any(run.stand_in for run in runs):
        yield (
            "A01 to F07 are generated stand-ins with the sizes of the paper's instances. "
            "Their costs cannot be compared with the paper's tables."
        )
    if comparison.group.name.startswith("imported"):
        yield "These tables give no fingerprints, so their instances are matched by name alone."
    versions: defaultdict[str, dict[str, Run]] = defaultdict(dict)  # By name and label.
    for label, records in comparison.instances.items():
        for record in records:
            if isinstance(record, Run):
                versions[record.instance][label] = record
    if split := {name: found for name, found in versions.items() if len(found) > 1}:
        differences = {label: told for found in split.values() for label, told in _differences(found).items()}
        has_terms = any(len({str(run.term_options) for run in found.values()}) > 1 for found in split.values())
        yield (
            f"Runs on {_some(split)} share a name but differ in "
            f"{'terms' if has_terms else 'weights' if differences else 'content'}. They count as different "
            "instances, with their fingerprints in brackets, and are never ranked against each other."
            + "".join(f" {label} has {told}." for label, told in islice(differences.items(), _SHOWN))
        )
    names = (sorted({record.instance for record in found}) for found in comparison.instances.values())
    if aliases := [" = ".join(found) for found in names if len(found) > 1]:
        yield f"These names have one fingerprint, and count as one instance: {_some(aliases)}."


def _differences(runs: dict[str, Run]) -> dict[str, str]:
    """For each of these runs, the weights and terms on which they are not all agreed."""

    def told(run: Run, name: str) -> str:
        if name not in run.weights:
            return f"no {name}"
        options = f" ({run.term_options[name]})" if run.term_options.get(name) else ""
        return f"{name}={typed(run.weights[name])}{options}"

    names = dict.fromkeys(name for run in runs.values() for name in run.weights)
    varied = [name for name in names if len({told(run, name) for run in runs.values()}) > 1]
    return {label: ", ".join(told(run, name) for name in varied) for label, run in runs.items() if varied}


def _code(comparison: Comparison) -> Iterator[str]:
    """A term or an evaluation is known by its name and options, which do not change when its code does."""
    versions: defaultdict[str, set[str]] = defaultdict(set)
    for run in _runs(comparison):
        for package, version in run.versions.items():
            if (run.evaluation or run.term_options) and package not in _TOOLS:
                versions[package].add(version)
    if changed := [package for package, found in versions.items() if len(found) > 1]:
        yield (
            f"The runs used several versions of {_some(changed)}. "
            "If a term or an evaluation changed between them, their costs cannot be compared."
        )


def _missing(comparison: Comparison) -> Iterator[str]:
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
        yield f"The methods had unequal budgets: {some(told, _SHOWN, '; ')}."
    elif any(run.budget for run in runs):
        yield f"On each instance all runs had the same budget: {some(methods, _SHOWN, '; ')}."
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
    if all(np.isnan(yardstick.value) for yardstick in comparison.yardsticks):
        yield "No optimum or lower bound is known, so Table V has no gaps."
    if (wrong := np.array([yardstick.is_contradicted for yardstick in comparison.yardsticks])).any():
        yield (
            f"A cost is below the stated optimum or bound on {_some(labels[wrong])}: one of them is wrong. "
            "That bound is not used."
        )
    rows = zip(labels, comparison.yardsticks, comparison.instances.values(), strict=True)
    if swamped := [label for label, stick, found in rows if 2 * max(map(stick.penalties, found)) > stick.value > 0]:
        yield (
            f"Most of the cost on {_some(swamped)} is penalties that no plan can avoid. "
            "Gap% and Dev% include them, and so understate the differences; Table V's gaps do not."
        )
    if (free := best <= 0).any():
        yield f"Percentages leave out {_some(labels[free])} where a cost differs from a best of 0 or less."
