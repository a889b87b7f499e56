"""A group's records laid out as a grid: a row for each instance, a column for each method."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cached_property
from statistics import fmean, median

import numpy as np
from numpy.typing import NDArray

from wsrp_framework import ConfigError, Record
from wsrp_framework.toolkit import unknown
from wsrp_plugins.study.entries import Yardstick
from wsrp_plugins.study.sources import Group

Floats = NDArray[np.float64]
AGGREGATES: dict[str, Callable[[list[float]], float]] = {"mean": fmean, "median": median, "best": min}


@dataclass(frozen=True)
class Comparison:
    """Missing values are NaN."""

    group: Group
    aggregate: str
    methods: list[str]
    # Each instance's records by its label, those of references and of methods left out included.
    instances: dict[str, list[Record]]
    labels: dict[str, str] = field(default_factory=dict)  # The full name behind each short one.

    @cached_property
    def cells(self) -> list[list[list[Record]]]:
        """The records that have a cost, by instance and method."""
        return [
            [[record for record in found if _is_result(record, method)] for method in self.methods]
            for found in self.instances.values()
        ]

    @cached_property
    def costs(self) -> Floats:
        return np.array([[self.aggregated(cell, lambda record: record.cost) for cell in row] for row in self.cells])

    @cached_property
    def seconds(self) -> Floats:
        return np.array([[self.aggregated(cell, lambda record: record.seconds) for cell in row] for row in self.cells])

    @cached_property
    def complete(self) -> NDArray[np.bool_]:
        """The instances on which every method has a result."""
        return np.array([all(row) for row in self.cells])

    @cached_property
    def best_known(self) -> Floats:
        """The lowest cost of any single run or reference."""
        costs = ([record.cost for record in found] for found in self.instances.values())
        return np.array([reduced(min, values) for values in costs])

    @cached_property
    def yardsticks(self) -> list[Yardstick]:
        return [Yardstick(found) for found in self.instances.values()]

    @cached_property
    def gaps(self) -> Floats:
        """Percent above the optimum or bound."""
        rows = zip(self.yardsticks, self.cells, strict=True)
        gaps = np.array([[self.aggregated(cell, yardstick.gap) for cell in row] for yardstick, row in rows])
        return np.where(np.isfinite(gaps), gaps, np.nan)

    def aggregated(self, cell: list[Record], figure: Callable[[Record], float | None]) -> float:
        if self.aggregate == "best":  # Every figure must be that of the run whose cost is shown.
            least = min((record.cost or 0.0 for record in cell), default=None)
            cell = [record for record in cell if record.cost == least]
        return reduced(AGGREGATES[self.aggregate], list(map(figure, cell)))


def arrange(
    group: Group, aggregate: str = "mean", methods: Sequence[str] = (), instances: Sequence[str] = ()
) -> Comparison | None:
    """Lay out the methods and instances that match the patterns. None if no result is left."""
    labelled = _by_instance(group.records)
    chosen = {label: labelled[label] for label in select(sorted(labelled, key=_natural), instances)}
    present = dict.fromkeys(
        record.method for found in chosen.values() for record in found if _is_result(record, record.method)
    )
    # A table's own order is its author's choice; that of run folders is chance.
    names = select(sorted(present, key=_natural) if group.records[0].fingerprint else list(present), methods)
    return Comparison(group, aggregate, names, chosen) if names else None


def select(names: list[str], patterns: Sequence[str]) -> list[str]:
    """The names that match, in the order of the patterns. No pattern means all."""
    matches = (
        name
        for pattern in patterns or ["*"]
        for name in names
        if name == pattern or (pattern not in names and fnmatchcase(name.lower(), pattern.lower()))
    )
    return list(dict.fromkeys(matches))


def reduced(reduce: Callable[[list[float]], float], values: list[float | None]) -> float:
    known = [value for value in values if value is not None]
    return float(reduce(known)) if known else np.nan


def _is_result(record: Record, method: str) -> bool:
    return record.method == method and record.cost is not None and not record.reference


def _by_instance(records: list[Record]) -> dict[str, list[Record]]:
    by_content: defaultdict[str, list[Record]] = defaultdict(list)
    for record in records:
        by_content[record.fingerprint or record.instance].append(record)
    names = {key: min(record.instance for record in found) for key, found in by_content.items()}
    uses = Counter(names.values())
    return {name if uses[name] == 1 else f"{name} [{key}]": by_content[key] for key, name in names.items()}


def _natural(name: str) -> list[str]:
    """A sort key that puts day2 before day10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def labelled(comparisons: list[Comparison], pairs: Sequence[Sequence[str]], known: set[str]) -> list[Comparison]:
    """`pairs` are methods, which must be among the `known`, and their labels."""
    labels: dict[str, str] = {}
    for method, label in pairs:
        if method not in known:
            raise ConfigError(f"--label: {unknown('method', method, known)}")
        if not label.strip():
            raise ConfigError(f"--label: the label of {method!r} is empty")
        if labels.setdefault(method, label) != label:
            raise ConfigError(f"--label: {method!r} has two labels")
    return [_renamed(comparison, labels) for comparison in comparisons]


def _renamed(comparison: Comparison, labels: Mapping[str, str]) -> Comparison:
    owners: dict[str, str] = {}
    for method in dict.fromkeys(record.method for record in comparison.group.records):
        label = labels.get(method, method)
        if owners.setdefault(label, method) != method:  # Their runs would be taken for one method's.
            raise ConfigError(f"--label: {owners[label]!r} and {method!r} would both be called {label!r}")

    def renamed(records: list[Record]) -> list[Record]:
        return [replace(record, method=labels.get(record.method, record.method)) for record in records]

    return replace(
        comparison,
        group=replace(comparison.group, records=renamed(comparison.group.records)),
        methods=[labels.get(method, method) for method in comparison.methods],
        instances={name: renamed(records) for name, records in comparison.instances.items()},
        labels={labels[method]: method for method in comparison.methods if method in labels},
    )
