"""The paper's Tables III, IV and V, as data that every output format shares."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from wsrp_framework import Record
from wsrp_plugins.study import statistics
from wsrp_plugins.study.comparison import Comparison, Floats, reduced
from wsrp_plugins.study.runs import Run, typed
from wsrp_plugins.study.statistics import ALPHA, DECIMALS, effect

Value = str | float


class Column(NamedTuple):
    heading: str
    decimals: int | None = None  # None for text.
    is_probability: bool = False

    def shown(self, value: Value) -> str:
        if isinstance(value, str):
            return value
        if math.isnan(value):
            return "n/a"
        return "<0.0001" if self.is_probability and value < 1e-4 else f"{value:z.{self.decimals}f}"


@dataclass(frozen=True)
class Table:
    name: str  # Of its files.
    title: str
    caption: str
    columns: list[Column]
    rows: list[list[Value]]
    bold: set[tuple[int, int]] = field(default_factory=set)

    def cells(self) -> list[list[tuple[str, Column, bool]]]:
        """Each cell's text, its column and whether it is bold."""
        return [
            [
                (column.shown(value), column, (number, position) in self.bold)
                for position, (column, value) in enumerate(zip(self.columns, row, strict=True))
            ]
            for number, row in enumerate(self.rows)
        ]


def make_tables(comparison: Comparison) -> list[Table]:
    ranking = (_summary, _friedman, _wilcoxon, _effects, _costs, _seconds, _gaps)
    makers = (*(ranking if comparison.group.is_ranked else [_unranked]), _terms)
    return [table for make in makers if (table := make(comparison))]


def _summary(comparison: Comparison) -> Table:
    costs, shared = comparison.costs, comparison.costs[comparison.complete]
    counts = (~np.isnan(costs)).sum(axis=0)
    measures = {
        "mean": np.nanmean(costs, axis=0),
        "std": np.nanstd(costs, axis=0),
        "min": np.nanmin(costs, axis=0),
        "max": np.nanmax(costs, axis=0),
    }
    comparable = set(measures) if len(shared) == counts.max() else set()
    if len(shared):
        best_known = comparison.best_known[comparison.complete]
        measures |= {
            "mean rank": statistics.ranks(shared).mean(axis=0),
            "Gap%": _mean_where_defined(statistics.percent_above(shared, best_known)),
            "Dev%": _mean_where_defined(statistics.percent_above(shared, shared.min(axis=1))),
            "Best": statistics.best_share(shared),
            "Score": statistics.scores(shared),
        }
        comparable |= {"mean rank", "Gap%", "Dev%", "Best", "Score"}
    bold = {
        (row, position)
        for position, (name, values) in enumerate(measures.items(), start=2)
        if name in comparable
        for row in _lowest(-values if name in ("Best", "Score") else values)
    }
    caption = (
        "Mean, population standard deviation, min and max are over each method's own instances. "
        f"The other measures are over the {len(shared)} on which every method has a result. "
        "Gap% is above the best known cost, Dev% above the best of these methods."
    )
    columns = [Column("method"), Column("instances", 0), *(Column(name, 2) for name in measures)]
    grid = np.column_stack([counts, *measures.values()])
    return Table("table3", "Table III: summary", caption, columns, _rows(comparison.methods, grid), bold)


def _friedman(comparison: Comparison) -> Table | None:
    shared = comparison.costs[comparison.complete]
    test = statistics.friedman(shared)
    if isinstance(test, str):
        return None
    verdict = "The methods differ" if test.p < ALPHA else "No difference between the methods is shown"
    columns = [Column("instances", 0), Column("methods", 0), Column("chi-square", 3), Column("df", 0)]
    return Table(
        "table3_friedman",
        "Table III: Friedman's test",
        f"{verdict} at the {ALPHA} level. Tied methods share a rank, and the statistic allows for that.",
        [*columns, Column("p", 4, is_probability=True)],
        [[*shared.shape, *test]],
    )


def _wilcoxon(comparison: Comparison) -> Table | None:
    methods = comparison.methods
    tests = statistics.wilcoxon_tests(comparison.costs)
    if not tests:
        return None
    level = ALPHA / len(methods)
    rows: list[list[Value]] = []
    for test, adjusted in zip(tests, statistics.holm(np.array([test.p for test in tests])), strict=True):
        is_shown = test.p < level or adjusted < ALPHA
        leader = methods[test.leader] if is_shown and test.leader is not None else ""
        counts = [test.wins, test.ties, test.losses]
        verdicts: list[Value] = [test.p, _verdict(test.p, level), float(adjusted), _verdict(adjusted, ALPHA)]
        rows.append([methods[test.first], methods[test.second], *counts, leader, test.z, *verdicts])
    columns = [
        *(Column(name) for name in ("first", "second")),
        *(Column(name, 0) for name in ("wins", "ties", "losses")),
        *(Column("better"), Column("Z", 2)),
        *(Column("p", 4, is_probability=True), Column("significant (paper)")),
        *(Column("Holm p", 4, is_probability=True), Column("significant (Holm)")),
    ]
    caption = (
        "Two-sided, on the instances where both methods have a result; wins are the first method's, and "
        f"ties are dropped. The paper's level is {ALPHA} / {len(methods)} = {level:.4f}; Holm's adjusted p "
        f"is held to {ALPHA}. With fewer than {statistics.FEWEST_FOR_NORMAL} differing instances, p is exact. "
        "A method is named better only if one of the two rules finds the difference significant."
    )
    return Table("table4", "Table IV: Wilcoxon signed-rank tests", caption, columns, rows)


def _effects(comparison: Comparison) -> Table | None:
    methods, above = comparison.methods, statistics.percent_above(comparison.costs, comparison.best_known)
    rows: list[list[Value]] = [
        [methods[first], methods[second], *effect(above[:, first] - above[:, second])]
        for first, second in combinations(range(len(methods)), 2)
    ]
    if not rows:
        return None
    caption = (
        "The first method's cost less the second's, in percent of each instance's best known cost. The shift is the "
        f"Hodges-Lehmann estimate, with a {1 - ALPHA:.0%} interval that needs 6 instances and does not allow for the "
        "number of pairs. r is the rank-biserial correlation: -1 if the first is always cheaper, and 1 if never."
    )
    columns = [Column("first"), Column("second"), *(Column(name, 3) for name in ("shift%", "low%", "high%"))]
    return Table("table4_effects", "Table IV: effect sizes", caption, [*columns, Column("r", 2)], rows)


def _costs(comparison: Comparison) -> Table:
    caption = f"The {comparison.aggregate} of each method's runs on the instance."
    known = {"best known": comparison.best_known}
    return _by_instance(comparison, "table5_cost", "cost", caption, comparison.costs, known)


def _seconds(comparison: Comparison) -> Table | None:
    if np.isnan(comparison.seconds).all():
        return None
    caption = "Search time until the run found its best plan, whatever that plan costs."
    timed = [item for item in comparison.group.records if item.reference and item.seconds is not None]
    known = {
        name: np.array(
            [
                reduced(min, [record.seconds for record in found if record.method == name])
                for found in comparison.instances.values()
            ]
        )
        for name in dict.fromkeys(record.method for record in timed)
    }
    return _by_instance(comparison, "table5_seconds", "seconds to best", caption, comparison.seconds, known)


def _gaps(comparison: Comparison) -> Table | None:
    values = np.array([yardstick.value for yardstick in comparison.yardsticks])
    if np.isnan(values).all():
        return None
    proven = np.array([yardstick.is_optimum for yardstick in comparison.yardsticks])
    caption = (
        "Percent above the optimum where it is proven, and otherwise above the best lower bound. "
        "Penalties that no plan can avoid are left out of both."
    )
    known = {"optimum": np.where(proven, values, np.nan), "lower bound": np.where(proven, np.nan, values)}
    return _by_instance(comparison, "table5_gap", "gap to the optimum or bound", caption, comparison.gaps, known)


def _terms(comparison: Comparison) -> Table | None:
    rows: list[list[Value]] = []
    for (label, records), cells in zip(comparison.instances.items(), comparison.cells, strict=True):
        for run in [record for record in records if isinstance(record, Run)][:1]:  # One fingerprint, so any will do.
            for name, options in run.term_options.items():
                values = [comparison.aggregated(cell, partial(_term, name)) for cell in cells]
                rows.append([label, name, options, typed(run.weights.get(name)), *values])
    if not rows:
        return None
    caption = (
        f"The {comparison.aggregate} of each method's runs, before weighting. "
        "Equation (1) includes each term at its weight; a hard one must be 0."
    )
    columns = [
        *map(Column, ("instance", "term", "options", "weight")),
        *(Column(name, 2) for name in comparison.methods),
    ]
    return Table("terms", "Terms: the plugins' terms in force", caption, columns, rows)


def _term(name: str, record: Record) -> float | None:
    return record.terms.get(name) if isinstance(record, Run) else None


def _unranked(comparison: Comparison) -> Table:
    caption = (
        f"The {comparison.aggregate} of each method's runs. It is not what they minimised, so none is marked best."
    )
    table = _by_instance(comparison, "table5_objective", "equation (1), not ranked", caption, comparison.costs, {})
    return replace(table, bold=set())


def _by_instance(
    comparison: Comparison, name: str, subject: str, caption: str, grid: Floats, known: dict[str, Floats]
) -> Table:
    known = {heading: values for heading, values in known.items() if not np.isnan(values).all()}
    columns = [Column("instance"), *(Column(heading, 2) for heading in [*known, *comparison.methods])]
    rows = _rows(list(comparison.instances), np.column_stack([*known.values(), grid]))
    bold = {(row, 1 + len(known) + position) for row, values in enumerate(grid) for position in _lowest(values)}
    return Table(name, f"Table V: {subject}", caption, columns, rows, bold)


def _rows(labels: list[str], grid: Floats) -> list[list[Value]]:
    return [[label, *values] for label, values in zip(labels, grid.tolist(), strict=True)]


def _lowest(values: Floats) -> list[int]:
    rounded = values.round(DECIMALS)
    return [] if len(values) < 2 else list(map(int, np.flatnonzero(rounded == np.fmin.reduce(rounded))))


def _mean_where_defined(percentages: Floats) -> Floats:
    defined = percentages[~np.isnan(percentages).any(axis=1)]
    return np.asarray(defined.mean(axis=0)) if len(defined) else np.full(percentages.shape[1], np.nan)


def _verdict(p: float, level: float) -> str:
    return "n/a" if math.isnan(p) else "yes" if p < level else "no"
