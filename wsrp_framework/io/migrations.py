"""The terms under which a stored plan was made, as its run's result.json records them."""

from pathlib import Path
from typing import Any, NamedTuple

from wsrp_framework.base.errors import InputError
from wsrp_framework.base.files import read_json, user_path
from wsrp_framework.io.folders.manifest import RESULT, RESULT_FORMAT
from wsrp_framework.model.instance import RULE_TERMS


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
    """`plan` is a run's folder, or a file in one. Anything else has none."""
    path = user_path(plan)
    path = (path if path.is_dir() else path.parent) / RESULT
    document = read_json(path) if path.is_file() else None
    if not isinstance(document, dict) or document.get("format") != RESULT_FORMAT:
        return {}
    try:
        plugins, weights = document.get("term_plugins") or {}, document.get("weights") or {}
        rules = {name: RecordedTerm({}, weights[name], "", True) for name in RULE_TERMS if name in weights}
        return rules | {
            name: RecordedTerm(dict(options), weights[name], str(plugins.get(name, "")))
            for name, options in (document.get("term_options") or {}).items()
        }
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path}: its record of the run's terms is damaged") from error
