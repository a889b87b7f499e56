"""One job: a single run, or one of a sweep's. Launchers may call this in another process."""

import shutil
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any, cast

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from wsrp_framework.api import prepare
from wsrp_framework.cli import sweep
from wsrp_framework.cli.terminal import say
from wsrp_framework.engine.checkpoint import discard_checkpoint
from wsrp_framework.engine.run import Run
from wsrp_framework.errors import CheckpointError, ConfigError, InputError, WsrpError
from wsrp_framework.files import atomic_path, discard, read_json, user_path
from wsrp_framework.result import Result
from wsrp_framework.run_folder import RESULT, Saved, save_run
from wsrp_framework.settings.compose import Config
from wsrp_framework.settings.schema import parse_settings

CHECKPOINT = "checkpoint.npz"


class Refusal(BaseException):
    """Carries a user's error past Hydra, which would print its own lines for an Exception."""


def run_job(config: DictConfig, launch: str) -> None:
    hydra = HydraConfig.get()
    folder = Path(hydra.runtime.output_dir)
    if hydra.mode != RunMode.MULTIRUN:
        try:
            _single(_plain(config), folder)
        except WsrpError as error:
            raise Refusal from error
        return
    try:
        values = _plain(config)
        values["threads"] = values["threads"] or sweep.default_threads(hydra.launcher)
        say(f"{folder.name}: {_swept(_prepare(values), folder)}")
        discard(folder / sweep.FAILURE)
    except Exception as error:  # One job's failure must lose no other.
        message = str(error) if isinstance(error, WsrpError) else f"{type(error).__name__}: {error}"
        sweep.record_failure(folder, launch, message, traceback.format_exc(), _identify(config))
        say(f"{folder.name}: FAILED")


def _plain(config: DictConfig) -> Config:
    return cast(Config, OmegaConf.to_container(config, resolve=True))


def _identify(config: DictConfig) -> dict[str, Any]:
    written = cast(Config, OmegaConf.to_container(config))
    return {key: written[key] for key in ("instance", "variant", "seed")}


def _prepare(values: Config) -> Run:
    settings = parse_settings(values)
    if values["instance"] is None:
        raise ConfigError("name the day to plan: instance=monday.xlsx, or a bundled one such as instance=F03")
    return prepare(str(values["instance"]), settings.start, settings, list(settings.plugins))


def _single(values: Config, folder: Path) -> None:
    from wsrp_framework.cli.display import progress_display
    from wsrp_framework.cli.summary import show_summary

    run = _prepare(values)
    with progress_display(run) as display:
        result = run.execute([display.observe], display.announce_compilation, folder / CHECKPOINT)
    with _keeping([name for name in (str(values["instance"]), run.settings.start) if name], folder) as copies:
        saved = _save(run, result, folder, report=run.settings.report is not False)
    resumable = [CHECKPOINT] if result.stop_reason == "interrupted" and (folder / CHECKPOINT).is_file() else []
    kept = [copy.name for copy in copies if copy.exists()]
    show_summary(result, folder, sorted([*saved.files, *resumable, *kept]))
    if result.stop_reason == "interrupted":
        sys.exit(130)


@contextmanager
def _keeping(inputs: list[str], folder: Path) -> Iterator[list[Path]]:
    """An input in the run's own folder may be overwritten by an output of the same name, so keep a copy."""
    copies = {}
    for name in inputs:
        path = user_path(name).resolve()
        path = path / "plan.json" if path.is_dir() else path
        if path.is_file() and path.parent == folder.resolve():
            names = (folder / f"before{number or ''}-{path.name}" for number in count())
            copies[path] = next(copy for copy in names if not copy.exists())
            with atomic_path(copies[path]) as scratch:
                shutil.copyfile(path, scratch)
    yield list(copies.values())
    for path, copy in copies.items():
        if path.read_bytes() == copy.read_bytes():
            discard(copy)
        else:
            say(f"Note: {path.name} was an input and is now an output. The input is kept as {copy.name}.")
            discard_checkpoint(folder / CHECKPOINT)  # The same command no longer means the same run.


def _swept(run: Run, folder: Path) -> str:
    if _is_done(run, folder):
        return "skipped, already finished"
    discard(folder / RESULT)
    try:
        result = run.execute(checkpoint=folder / CHECKPOINT)
    except CheckpointError:  # The job's settings have changed, so it starts afresh.
        result = run.execute(checkpoint=folder / CHECKPOINT if discard_checkpoint(folder / CHECKPOINT) else None)
    _save(run, result, folder, report=bool(run.settings.report))
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return f"{result.objective:.4f} in {result.seconds:.2f} s, {result.proof}"


def _is_done(run: Run, folder: Path) -> bool:
    try:
        stored = read_json(folder / "result.json")
        same = all(stored["settings"][key] == value for key, value in run.identity.items())
        finished = stored["stop_reason"] != "interrupted" and (folder / "plan.json").is_file()
        return same and finished and _has_same_code(run, stored) and (stored["report"] or not run.settings.report)
    except (InputError, KeyError, TypeError):
        return False


def _has_same_code(run: Run, stored: Config) -> bool:
    """The finished run's controllers may have drawn on more packages than this one has yet."""
    packages = run.registry.packages
    for package in (packages[name] for name in {*_packages(run), *stored["versions"]} & packages.keys()):
        if "code" in stored:
            if stored["code"].get(package.name) != package.code:
                return False
        elif package.is_editable or stored["versions"].get(package.name, package.version) != package.version:
            return False  # An older result has versions alone, which say nothing about an edit.
    return True


def _packages(run: Run) -> list[str]:
    """All whose code shapes the job's folder."""
    roles = ("output", "report") if run.settings.report else ("output",)
    return sorted({*run.packages, *(entry.package for role in roles for entry in run.registry.entries(role))})


def _save(run: Run, result: Result, folder: Path, report: bool) -> Saved:
    code = {name: run.registry.packages[name].code for name in _packages(run)}
    # The adjusted instance lets `wsrp check` reproduce the objective.
    saved = save_run(result, folder, report, run.settings.plugins, with_instance=run.is_adjusted, fields={"code": code})
    if result.stop_reason != "interrupted":
        discard_checkpoint(folder / CHECKPOINT)
    return saved
