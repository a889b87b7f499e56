"""Reading the run folders below a folder."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from wsrp_framework import InputError, Record
from wsrp_framework.toolkit import expect, naming, read_json
from wsrp_plugins.study.entries import Entry

Item = TypeVar("Item")

_FORMAT = "wsrp-result-1"
_NOT_CURRENT = ("earlier", "unsaved")  # In a run's folder: runs that it replaced, or could not be replaced by.
_EQUATION_1 = "weighted_sum"  # The evaluation that gives the objective itself.


@dataclass(frozen=True, kw_only=True)
class Run(Entry):
    """A record read from a run's folder, which also tells how the run was made."""

    folder: Path
    budget: str = ""
    stand_in: bool = False
    interrupted: bool = False
    term_options: Mapping[str, str] = field(default_factory=dict)  # Of each of the plugins' terms, as typed.
    term_data: str = ""  # Hashes of what those terms held. Older results have none.
    lacks_figure: bool = False  # It had a custom evaluation, but stored only equation (1), which `cost` then is.
    versions: Mapping[str, str] = field(default_factory=dict)


def job_files(folder: Path) -> Iterator[Path]:
    """The `result.json` of each finished job and the `failure.json` of each failed one, at any depth."""
    seen = set()
    for parent, children, names in os.walk(folder, followlinks=True):
        real = os.path.realpath(parent)
        children[:] = [] if real in seen else sorted(name for name in children if not name.startswith("."))
        seen.add(real)
        if not {"result.json", "failure.json", ".lock", ".manifest.json"}.isdisjoint(names):
            children[:] = [name for name in children if name not in _NOT_CURRENT]
        if "result.json" in names or "failure.json" in names:
            yield Path(parent, "result.json" if "result.json" in names else "failure.json")


def read_run(path: Path) -> Run:
    document = read_json(path)

    def optional(name: str, parser: expect.Parser[Item]) -> Item | None:
        return None if document.get(name) is None else parser(document[name], name)

    with naming(path):
        expect.check_format(document, _FORMAT)
        overrides = optional("overrides", expect.mapping) or {}
        settings = optional("settings", expect.mapping) or {}
        objective = expect.number(document.get("objective"), "objective")
        figure = optional("evaluation", expect.mapping)
        evaluation = _evaluation(settings, figure)
        return Run(
            instance=expect.text(document.get("instance"), "instance"),
            fingerprint=expect.text(document.get("fingerprint"), "fingerprint"),
            term_data=" ".join(_settings(expect.mapping(settings.get("term_data") or {}, "settings.term_data"))),
            method=" ".join([expect.text(document.get("variant"), "variant"), *_settings(overrides)]),
            cost=objective if figure is None else expect.number(figure.get("value"), "evaluation.value"),
            seconds=optional("seconds_to_best", expect.number),
            seed=optional("seed", expect.whole),
            lower_bound=None if evaluation else optional("lower_bound", expect.number),
            folder=path.parent,
            budget=_budget(settings),
            stand_in=bool(optional("stand_in", expect.flag)),
            interrupted="interrupt" in (optional("stop_reason", expect.text) or ""),
            evaluation=evaluation,
            lacks_figure=bool(evaluation) and figure is None,
            weights=optional("weights", expect.mapping_of(_weight)) or {},
            terms=optional("terms", expect.mapping_of(expect.number)) or {},
            traded=optional("traded_terms", expect.list_of(expect.text)) or (),
            term_options=optional("term_options", expect.mapping_of(_options)) or {},
            versions=optional("versions", expect.mapping_of(expect.text)) or {},
        )


def read_failure(path: Path) -> str:
    """A failed job in one line."""
    try:
        document = read_json(path)
    except InputError:
        document = None  # The job failed all the same.
    reason = document.get("error") if isinstance(document, dict) else None
    return f"{path.parent}: {str(reason or 'no reason was recorded').splitlines()[0]}"


def split_by_term_data(records: list[Record]) -> list[Record]:
    """Make an instance of each set of data where a day's terms were given several. Their costs do not compare."""
    found: defaultdict[str | None, set[str]] = defaultdict(set)
    for record in records:
        if isinstance(record, Run) and record.term_data:
            found[record.fingerprint].add(record.term_data)
    return [
        replace(
            record, fingerprint=hashlib.sha256(f"{record.fingerprint} {record.term_data}".encode()).hexdigest()[:16]
        )
        if isinstance(record, Run) and len(found[record.fingerprint]) > 1
        else record
        for record in records
    ]


def split_by_budget(records: list[Record]) -> list[Record]:
    """Make a method of each budget where one was run on the same instance under several."""
    budgets: defaultdict[tuple[str, str | None], set[str]] = defaultdict(set)
    for record in records:
        if isinstance(record, Run):
            budgets[record.method, record.fingerprint].add(record.budget)
    varied = {method for (method, _), found in budgets.items() if len(found) > 1}
    return [
        replace(record, method=f"{record.method} ({record.budget or 'no limit recorded'})")
        if isinstance(record, Run) and record.method in varied
        else record
        for record in records
    ]


def _weight(value: Any, where: str) -> float | str:
    return "hard" if value == "hard" else expect.number(value, where)


def _options(value: Any, where: str) -> str:
    return " ".join(_settings(expect.mapping(value, where)))


def _evaluation(settings: dict[str, Any], figure: dict[str, Any] | None) -> str:
    """A custom evaluation's name and options; empty for equation (1)."""
    options = dict(expect.mapping(settings.get("evaluation") or {}, "settings.evaluation"))
    configured = options.pop("name", _EQUATION_1)
    if figure is None and configured == _EQUATION_1:
        return ""
    name = expect.text(configured if figure is None else figure.get("name"), "evaluation.name")
    return " ".join([name, *_settings(options)])


def _budget(settings: dict[str, Any]) -> str:
    stop = expect.mapping(settings.get("stop") or {}, "settings.stop")
    limits = {f"stop.{name}": value for name, value in stop.items() if value is not None}
    if "stop.seconds" in limits and settings.get("threads", 1) != 1:  # Threads only matter against a clock.
        limits["threads"] = settings["threads"]
    return " ".join(_settings(limits))


def _settings(values: Mapping[str, Any]) -> list[str]:
    return [f"{name}={typed(value)}" for name, value in sorted(values.items())]


def typed(value: Any) -> str:
    """A value as it is typed on the command line."""
    if isinstance(value, list):
        return f"[{','.join(map(typed, value))}]"
    if isinstance(value, dict):
        return f"{{{','.join(f'{name}:{typed(item)}' for name, item in sorted(value.items()))}}}"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
