"""The terms under which a stored plan was made, as its run's result.json records them."""

from pathlib import Path
from typing import Any, NamedTuple

from wsrp_framework.errors import InputError
from wsrp_framework.files import read_json, user_path
from wsrp_framework.result import FORMAT


class RecordedTerm(NamedTuple):
    options: dict[str, Any]
    weight: Any
    plugin: str  # Only ever shown to the user: a data file does not get to name code to run.


def recorded_terms(plan: str | Path) -> dict[str, RecordedTerm]:
    """`plan` is a run's folder, or a file in one. Anything else has none."""
    path = user_path(plan)
    path = (path if path.is_dir() else path.parent) / "result.json"
    document = read_json(path) if path.is_file() else None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        return {}
    try:
        plugins = document.get("term_plugins") or {}
        return {
            name: RecordedTerm(dict(options), document["weights"][name], str(plugins.get(name, "")))
            for name, options in (document.get("term_options") or {}).items()
        }
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path}: its record of the run's terms is damaged") from error
