"""Condenses a sweep, whose traces are too large to keep, to a row for each run. `wsrp compare` reads the table.

The table keeps its rows of other instances and methods, so a study can be made a part at a time.
"""

import argparse
import csv
import json
from collections import defaultdict
from operator import itemgetter
from pathlib import Path

import numpy as np

from tests.benchmarks.common import read_rows
from tests.programs import PAPER_VARIANTS
from wsrp_plugins.study.comparison import arrange
from wsrp_plugins.study.sources import gather
from wsrp_plugins.study.traces import SERIES, held

_LATE = slice(100, 401)  # The generations of the paper's Figure 2.
_FROM_TRACES = (
    *("cost_at_half_time", "cost_at_equal_evaluations"),
    *("first_diversity", "early_diversity", "late_diversity", "late_mutation_rate", "largest_population"),
    *("second_half_crossover_rate", "second_half_mutation_rate"),
)


def rows(sweep):
    [group] = gather([sweep], [])
    if group.failures:
        raise SystemExit(f"A job failed: {group.failures[0]}")
    comparison = arrange(group)
    for runs, yardstick in zip(comparison.instances.values(), comparison.yardsticks, strict=True):
        results = {run.folder: json.loads((run.folder / "result.json").read_text()) for run in runs}
        counts = defaultdict(list)
        for run in runs:
            if run.method in PAPER_VARIANTS:
                counts[run.seed].append(results[run.folder]["evaluations"])
        for run in sorted(runs, key=lambda run: (run.method, run.seed)):
            result = results[run.folder]
            # Equal evaluations need all seven. A reading of one of them is named like `aga-peak`.
            is_traced = run.method.split("-")[0] in PAPER_VARIANTS and len(counts[run.seed]) == len(PAPER_VARIANTS)
            traced = _traced(run.folder, result, min(counts[run.seed])) if is_traced else {}
            yield {
                **{name: getattr(run, name) for name in ("instance", "fingerprint", "method", "seed")},
                "cost": round(run.cost, 6),
                "seconds": round(run.seconds, 3),
                "lower_bound": run.lower_bound,
                "unavoidable_penalties": round(yardstick.penalties(run), 6) or None,
                **{name: result[name] for name in ("generations", "evaluations")},
                **dict.fromkeys(_FROM_TRACES),
                **traced,
            }


def _traced(folder, result, evaluations):
    """Read in full, since `wsrp compare` only samples the later generations."""
    with (folder / "trace.csv").open() as file:
        names = file.readline().strip().split(",")
        columns = np.loadtxt(file, delimiter=",", usecols=[names.index(name) for name in SERIES], unpack=True)
    trace = dict(zip(SERIES, columns, strict=True))
    half_time = result["settings"]["stop"]["seconds"] / 2
    figures = (
        held(trace["seconds"], trace["best"], half_time),
        held(trace["evaluations"], trace["best"], evaluations),
        trace["diversity"][0],
        trace["diversity"][10],
        trace["diversity"][_LATE].mean(),
        trace["mutation_rate"][_LATE].mean(),
        trace["population_size"].max(),
        *(trace[rate][trace["seconds"] >= half_time].mean() for rate in ("crossover_rate", "mutation_rate")),
    )
    return {name: f"{round(float(figure), 6):.15g}" for name, figure in zip(_FROM_TRACES, figures, strict=True)}


def condense(sweep, table):
    found = list(rows(sweep))
    part = itemgetter("instance", "method")
    new = set(map(part, found))
    kept = [row for row in read_rows(table) if part(row) not in new] if table.exists() else []
    with table.open("w", newline="") as file:
        writer = csv.DictWriter(file, found[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(sorted(kept + found, key=part))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.study_runs", description=__doc__)
    parser.add_argument("sweep", type=Path)
    parser.add_argument("table", type=Path)
    options = parser.parse_args()
    condense(options.sweep, options.table)
