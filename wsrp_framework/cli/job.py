"""One job: a single run, or one of a sweep's. Launchers may call this in another process."""

import shutil
import signal
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import cast

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from wsrp_framework.api import prepare
from wsrp_framework.cli import sweep
from wsrp_framework.cli.finished import code_used, finished_figure
from wsrp_framework.cli.requeueing import OutOfTimeError, notice_signal, requeueing
from wsrp_framework.cli.sweep import Lost, Refusal
from wsrp_framework.cli.terminal import say
from wsrp_framework.engine.checkpoint import discard_checkpoint
from wsrp_framework.engine.run import Run
from wsrp_framework.errors import CheckpointError, ConfigError, WsrpError
from wsrp_framework.files import atomic_path, discard, user_path
from wsrp_framework.result import Result
from wsrp_framework.run_folder import RESULT, Saved, save_run
from wsrp_framework.settings.compose import Config, Variant
from wsrp_framework.settings.schema import parse_settings

CHECKPOINT = "checkpoint.npz"


def run_job(config: DictConfig, launch: str, variants: Mapping[str, Variant]) -> float | Lost | None:
    """A sweep's job gives the figure that it minimised, for a tuner. One that failed gives None: it has no figure."""
    hydra = HydraConfig.get()
    folder = Path(hydra.runtime.output_dir)
    variant = variants.get(hydra.runtime.choices["variant"])
    if hydra.mode != RunMode.MULTIRUN:
        try:
            _single(_plain(config), variant, folder)
        except WsrpError as error:
            raise Refusal from error
        return None
    try:
        values = _plain(config)
        values["threads"] = values["threads"] or sweep.default_threads(hydra.launcher)
        notice = notice_signal()
        with requeueing(notice, folder / CHECKPOINT):
            run = _prepare(values, variant)
            if notice:  # Slurm sends it ahead of a pre-emption too, and then only the notice requeues.
                run.stop_signals.remove(signal.SIGTERM)
            figure = _swept(run, folder)
        discard(folder / sweep.FAILURE)
        return figure
    except OutOfTimeError as error:
        return error.lost
    except _LockedError as error:
        sweep.record_failure(folder, launch, config, str(error), locked=True)
    except Exception as error:  # One job's failure must lose no other.
        message = str(error) if isinstance(error, WsrpError) else f"{type(error).__name__}: {error}"
        sweep.record_failure(folder, launch, config, message, traceback=traceback.format_exc())
    return None


class _LockedError(Exception):
    """The folder mixes this job's files with an earlier one's, so it must not pass for finished."""


def _plain(config: DictConfig) -> Config:
    return cast(Config, OmegaConf.to_container(config, resolve=True))


def _prepare(values: Config, variant: Variant | None) -> Run:
    settings = parse_settings(values, variant)
    if values["instance"] is None:
        raise ConfigError("name the day to plan: instance=monday.xlsx, or a bundled one such as instance=F03")
    return prepare(str(values["instance"]), settings.start, settings, list(settings.plugins))


def _single(values: Config, variant: Variant | None, folder: Path) -> None:
    from wsrp_framework.cli.display import progress_display
    from wsrp_framework.cli.summary import show_summary

    run = _prepare(values, variant)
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


def _swept(run: Run, folder: Path) -> float:
    if (figure := finished_figure(run, folder)) is not None:
        say(f"{folder.name}: skipped, already finished")
        return figure
    discard(folder / RESULT)
    try:
        result = run.execute(checkpoint=folder / CHECKPOINT)
    except CheckpointError:  # The job's settings have changed, so it starts afresh.
        result = run.execute(checkpoint=folder / CHECKPOINT if discard_checkpoint(folder / CHECKPOINT) else None)
    saved = _save(run, result, folder, report=bool(run.settings.report))
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    if saved.locked:
        names = ", ".join(f"{name} (written as {spare})" for name, spare in saved.locked.items())
        raise _LockedError(f"locked, and so out of date: {names}. Close the program that has it open")
    figure = result.evaluation.value if result.evaluation else result.objective
    say(f"{folder.name}: {figure:.4f} in {result.seconds:.2f} s, {result.proof}")
    return figure


def _save(run: Run, result: Result, folder: Path, report: bool) -> Saved:
    # The adjusted instance lets `wsrp check` reproduce the objective.
    saved = save_run(
        result, folder, report, run.settings.plugins, with_instance=run.is_adjusted, fields={"code": code_used(run)}
    )
    if result.stop_reason != "interrupted":
        discard_checkpoint(folder / CHECKPOINT)
    return saved
