"""Telling whether a sweep's job has been done already, with the same settings and the same code."""

from pathlib import Path

from wsrp_framework.base.errors import InputError
from wsrp_framework.base.files import read_json
from wsrp_framework.cli.hydra.sweep import FAILURE
from wsrp_framework.engine.run import PreparedRun
from wsrp_framework.io.folders.manifest import PLAN, RESULT
from wsrp_framework.settings.compose import Config


def finished_figure(run: PreparedRun, folder: Path) -> float | None:
    """What the finished job minimised; None if it has to be run."""
    try:
        stored = read_json(folder / RESULT)
        is_same = all(stored["settings"][key] == value for key, value in (run.identity | run.data).items())
        cut_short = ("interrupted", "converged") if run.settings.has_limit else ("interrupted",)
        is_whole = stored["stop_reason"] not in cut_short and (folder / PLAN).is_file()
        is_unsaved = (folder / FAILURE).is_file() and read_json(folder / FAILURE).get("unsaved")
        lacks_report = run.settings.report and not stored["report"]
        if is_unsaved or lacks_report or not (is_same and is_whole and _has_same_code(run, stored)):
            return None
        return float(stored["evaluation"]["value"] if run.evaluation else stored["objective"])
    except (InputError, AttributeError, KeyError, TypeError, ValueError):
        return None


def code_used(run: PreparedRun) -> dict[str, str]:
    """The hash of each package whose code shapes the job's folder."""
    roles = ("output", "report") if run.settings.report else ("output",)
    names = {*run.packages, *(entry.package for role in roles for entry in run.registry.entries(role))}
    return {name: run.registry.packages[name].code for name in sorted(names)}


def _has_same_code(run: PreparedRun, stored: Config) -> bool:
    # The finished run's controllers may have drawn on more packages than this one has yet.
    names = {*code_used(run), *stored["versions"]} & run.registry.packages.keys()
    packages = [run.registry.packages[name] for name in names]
    if "code" in stored:
        # A package that it used and that is gone may have been renamed, and edited too.
        is_complete = stored["code"].keys() & stored["versions"].keys() <= names
        return is_complete and all(stored["code"].get(package.name) == package.code for package in packages)
    # An older result has versions alone, which say nothing about an edit.
    return not any(
        package.is_editable or stored["versions"].get(package.name, package.version) != package.version
        for package in packages
    )
