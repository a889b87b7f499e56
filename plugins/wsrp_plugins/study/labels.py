"""Short names for methods."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from wsrp_framework import ConfigError, Record
from wsrp_framework.toolkit import unknown
from wsrp_plugins.study.comparison import Comparison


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
