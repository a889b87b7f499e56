"""Reading as much of each `trace.csv` as a figure can show, and averaging traces."""

from pathlib import Path

import numpy as np

from wsrp_framework import InputError
from wsrp_framework.toolkit import read_bytes
from wsrp_plugins.study.comparison import Floats

Trace = dict[str, Floats]  # By column; NaN where a method has no such series.

SERIES = (
    "generation",
    "seconds",
    "evaluations",
    "best",
    "diversity",
    "crossover_rate",
    "mutation_rate",
    "population_size",
)
LAST_GENERATION_IN_FULL = 400  # Where the paper's Figure 2 ends.
_LATER_ROWS = 150


def read_trace(path: Path) -> Trace | None:
    """The first rows and a sample of the rest: a study's traces have tens of millions of rows in all.

    None if the trace has no rows.
    """
    header, *rows = read_bytes(path).strip().split(b"\n", LAST_GENERATION_IN_FULL + 2)
    if not rows:
        return None
    if len(rows) > LAST_GENERATION_IN_FULL + 1:
        rest = rows.pop()
        rows += _sample(rest, skipped=sum(map(len, rows)))
    try:
        names = header.decode("utf-8-sig").strip().split(",")
        text = b"\n".join(rows).replace(b",,", b",nan,").replace(b",,", b",nan,").decode()
        columns = [names.index(name) for name in SERIES]
        table = np.loadtxt(text.splitlines(), delimiter=",", usecols=columns, ndmin=2, comments=None)
    except ValueError as error:
        raise InputError(f"{path}: is damaged, or is not a run's trace") from error
    return dict(zip(SERIES, table.T, strict=True))


def _sample(text: bytes, skipped: int) -> list[bytes]:
    """Lines evenly spread on a logarithmic axis, the last included, found without splitting the text."""
    offsets = np.geomspace(skipped, skipped + len(text), _LATER_ROWS).round().astype(int) - skipped
    starts = sorted({text.rfind(b"\n", 0, offset) + 1 for offset in offsets.tolist()})
    return [text[start : end if (end := text.find(b"\n", start)) >= 0 else None] for start in starts]


def held(positions: Floats, values: Floats, grid: Floats) -> Floats:
    """The latest value at each point of the grid; NaN before the first."""
    latest = np.searchsorted(positions, grid, side="right") - 1
    return np.where(latest >= 0, values[latest], np.nan)


def mean_by_generation(instances: list[list[Trace]], series: str, grid: Floats) -> Floats:
    """It ends with the first instance to end, since losing one would look like a change in the series."""
    return np.asarray(np.mean([_mean_of_runs(traces, series, grid) for traces in instances], axis=0))


def _mean_of_runs(traces: list[Trace], series: str, grid: Floats) -> Floats:
    """The mean over the runs that reach each generation, as long as half of them do."""
    values = np.array(
        [
            np.where(grid <= trace["generation"][-1], held(trace["generation"], trace[series], grid), np.nan)
            for trace in traces
        ]
    )
    counts = np.isfinite(values).sum(axis=0)
    return np.where(2 * counts >= len(traces), np.nansum(values, axis=0) / np.maximum(counts, 1), np.nan)


def quartiles(instances: list[list[Trace]], axis: str, series: str, grid: Floats) -> Floats:
    """Three rows: the lower quartile, median and upper quartile of each instance's runs, averaged over the instances.

    Pooling the runs instead would show how instances differ, and not how seeds do.
    """
    each = [
        np.quantile([held(trace[axis], trace[series], grid) for trace in traces], (0.25, 0.5, 0.75), axis=0)
        for traces in instances
    ]
    return np.asarray(np.mean(each, axis=0))
