"""A job's folder: which one is its own, whether it has been done there already, and Hydra's files in it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from wsrp_framework.base.errors import InputError
from wsrp_framework.base.files import read_json, write_text
from wsrp_framework.cli.hydra.sweep import FAILURE
from wsrp_framework.engine.checkpoint.archive import read_checkpoint
from wsrp_framework.engine.run import PreparedRun
from wsrp_framework.io.folders.manifest import CHECKPOINT, PLAN, RESULT
from wsrp_framework.io.folders.transaction import claimed
from wsrp_framework.io.migrations import is_by_the_same_releases
from wsrp_framework.settings.compose import Config


@contextmanager
def own_folder(named: Path, run: PreparedRun) -> Iterator[Path]:
    """The first limit to be swept has the plain name. A job under any other adds that limit to it."""
    limits = run.identity["stop"]
    words = (f"stop.{name}={value:.12g}" for name, value in limits.items() if value is not None)
    other = named.with_name("-".join([named.name, *words]))
    if not other.exists() and _limits_in(named) in (None, limits):
        with claimed(named, waits=True):
            if _limits_in(named) in (None, limits):  # Another sweep may have been at work there.
                yield named
                return
    with claimed(other, waits=True):
        yield other


def checkpoints_of(named: Path) -> list[Path]:
    """Those of the job under every limit."""
    alike = re.compile(rf"{re.escape(named.name)}(-stop\.[a-z]+=[\d.e+-]+)*")
    folders = (folder for folder in named.parent.iterdir() if alike.fullmatch(folder.name))
    return [folder / CHECKPOINT for folder in folders if (folder / CHECKPOINT).is_file()]


def write_config(config: DictConfig, draft: Path) -> None:
    """The files that Hydra would write. It does so before the folder is claimed, and so over another run's."""
    whole: Any = HydraConfig.instance().cfg
    if whole.hydra.output_subdir is None:
        for name, node in (("config", config), ("hydra", whole), ("overrides", whole.hydra.overrides.task)):
            write_text(draft / ".hydra" / f"{name}.yaml", OmegaConf.to_yaml(node))


def _limits_in(folder: Path) -> Any:
    """Of the finished or unfinished run there; None if there is none that can be read."""
    with suppress(InputError, KeyError, TypeError):
        return read_json(folder / RESULT)["settings"]["stop"]
    with suppress(InputError, KeyError, TypeError):
        return read_checkpoint(folder / CHECKPOINT)[0]["identity"]["stop"]
    return None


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
    if "code" not in stored:
        return is_by_the_same_releases(stored["versions"], packages)
    # A package that it used and that is gone may have been renamed, and edited too.
    is_complete = stored["code"].keys() & stored["versions"].keys() <= names
    return is_complete and all(stored["code"].get(package.name) == package.code for package in packages)
