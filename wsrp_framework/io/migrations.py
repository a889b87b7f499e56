"""Reading the days and runs' folders that earlier releases stored. `engine/checkpoint` does so for checkpoints."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from wsrp_framework.base.errors import InputError
from wsrp_framework.base.files import read_json, user_path
from wsrp_framework.loading.registry import Package
from wsrp_framework.model.formats.expect import check_format
from wsrp_framework.model.instance import RULE_TERMS, Instance

_ONCE_SHARED = ("skipped", *RULE_TERMS)  # A plugin's term could have one of these names, and hide the built-in one.
# These are what was stored then, whatever today's files are called.
_PLAN, _RESULT, _TRACE, _RESULT_FORMAT = "plan.json", "result.json", "trace.csv", "wsrp-result-1"
# What the releases that kept no manifest wrote. A file that was locked then got a name such as roster-new.xlsx.
_UNLISTED = (
    *(_PLAN, _RESULT, _TRACE, "adjusted-instance.json", "solution.json", "report.html", "roster.csv", "roster.xlsx"),
    *("plan-new*.json", "result-new*.json", "report-new*.html", "roster-new*.csv", "roster-new*.xlsx"),
    *("handouts/*.html", "handouts/*.ics", "handouts/README.txt", ".hydra/*.yaml"),
)


def own_name(term: str) -> str:
    """What a plugin's term of this name is called now."""
    return f"own_{term}" if term in _ONCE_SHARED else term


def with_own_names(document: Any) -> Any:
    """A day's JSON, with such terms renamed."""
    if not (isinstance(document, dict) and isinstance(terms := document.get("terms"), dict)):
        return document
    parts = (part for part in ("terms", "weights") if isinstance(document.get(part), dict))
    return document | {part: _renamed(document[part], terms) for part in parts}


def day_with_own_names(day: Instance) -> Instance:
    """The same for a day from a workbook."""
    shared: dict[str, Any] = dict.fromkeys(name for name in day.terms if name in _ONCE_SHARED)
    if not shared:
        return day
    weights = {name: weight for name, weight in day.weights.stated().items() if name in day.terms}
    renamed = replace(day.weights, **shared, terms=_renamed(weights, day.terms))
    return replace(day, terms=_renamed(dict(day.terms), day.terms), weights=renamed)


def _renamed(values: dict[str, Any], terms: Collection[str]) -> dict[str, Any]:
    for name in terms:
        if own_name(name) != name and own_name(name) in terms:
            raise InputError(f"the term {name!r} has the name of a built-in term, and {own_name(name)!r} is taken")
    return {own_name(name) if name in terms else name: value for name, value in values.items()}


def unlisted_files(folder: Path) -> list[str]:
    """The names of a run's files, in a folder that has no manifest."""
    is_run = _has_format(folder / _RESULT, _RESULT_FORMAT) or (
        (folder / _TRACE).is_file() and _has_format(folder / _PLAN, "wsrp-plan-1")
    )
    found = (path for pattern in _UNLISTED if is_run for path in sorted(folder.glob(pattern)) if path.is_file())
    return [path.relative_to(folder).as_posix() for path in found]


def _has_format(path: Path, name: str) -> bool:
    with suppress(InputError):
        check_format(read_json(path), name)
        return True
    return False


def is_by_the_wall_clock(plan: Path) -> bool:
    """The releases that kept no manifest did not allow for a change of the clocks."""
    return not plan.with_name(".manifest.json").exists() and plan.name in unlisted_files(plan.parent)


def plan_in(folder: Path) -> Path:
    """Releases that wrote around a locked plan.json have the name that they used in result.json."""
    names = [_PLAN]
    with suppress(InputError, KeyError, TypeError):
        names.insert(0, Path(read_json(folder / _RESULT)["plan_file"]).name)
    return next((folder / name for name in names if (folder / name).is_file()), folder)


def is_by_the_same_releases(versions: Mapping[str, str], packages: Iterable[Package]) -> bool:
    """An older result has no hashes of its code. Its versions say nothing about an edit."""
    return not any(one.is_editable or versions.get(one.name, one.version) != one.version for one in packages)


class RecordedTerm(NamedTuple):
    options: dict[str, Any]
    weight: Any
    plugin: str  # Only ever shown to the user: a data file does not get to name code to run.
    is_working_rule: bool = False

    def words(self, name: str) -> str:
        """What to give a run for it to have this term."""
        if self.is_working_rule:
            return f"weights.{name}={self.weight}"
        return f"term={name} with its plugin, options and weight"


def recorded_terms(plan: str | Path) -> dict[str, RecordedTerm]:
    """For a run that left no record: the terms that its result.json names. `plan` is its folder, or a file there."""
    path = user_path(plan)
    path = (path if path.is_dir() else path.parent) / _RESULT
    document = read_json(path) if path.is_file() else None
    if not isinstance(document, dict) or document.get("format") != _RESULT_FORMAT:
        return {}
    try:
        plugins, weights = document.get("term_plugins") or {}, document.get("weights") or {}
        listed = document.get("term_options") or {}
        rules = [name for name in RULE_TERMS if name in weights and name not in listed]
        return {name: RecordedTerm({}, weights[name], "", True) for name in rules} | {
            own_name(name): RecordedTerm(dict(options), weights[name], str(plugins.get(name, "")))
            for name, options in listed.items()
        }
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path}: its record of the run's terms is damaged") from error
