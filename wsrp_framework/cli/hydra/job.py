"""One job: a single run, or one of a sweep's. Launchers may call this in another process."""

import signal
import sys
import traceback
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import cast

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from wsrp_framework.api import prepare
from wsrp_framework.base.errors import CheckpointError, ConfigError, InputError, SaveError, WsrpError, cause_of
from wsrp_framework.base.files import discard, user_path
from wsrp_framework.cli.hydra import sweep
from wsrp_framework.cli.hydra.job_folders import checkpoints_of, code_used, finished_figure, own_folder, write_config
from wsrp_framework.cli.hydra.patches import notice_signal
from wsrp_framework.cli.hydra.requeueing import OutOfTimeError, requeueing
from wsrp_framework.cli.hydra.sweep import Lost, Refusal
from wsrp_framework.cli.terminal import say
from wsrp_framework.engine.checkpoint.archive import discard_checkpoint
from wsrp_framework.engine.run import PreparedRun
from wsrp_framework.io.folders.manifest import CHECKPOINT, PLAN
from wsrp_framework.io.folders.transaction import claimed, commit, drafting
from wsrp_framework.model.instance import Instance
from wsrp_framework.replanning.record_files import stored_record
from wsrp_framework.results.result import Result
from wsrp_framework.results.run_folder import Saved, save_run, subject_of
from wsrp_framework.settings.compose import Config, Variant
from wsrp_framework.settings.schema import parse_settings


def run_job(config: DictConfig, launch: str, variants: Mapping[str, Variant]) -> float | Lost | None:
    """A sweep's job gives the figure that it minimised, for a tuner. One that failed gives None: it has no figure."""
    hydra = HydraConfig.get()
    folder = named = Path(hydra.runtime.output_dir)
    variant = variants.get(hydra.runtime.choices["variant"])
    if hydra.mode != RunMode.MULTIRUN:
        try:
            with claimed(folder):
                _single(_prepare(_plain(config), variant), config, folder)
        except (WsrpError, MemoryError, RecursionError, OSError) as error:
            raise Refusal from error
        return None
    try:
        values = _plain(config)
        values["threads"] = values["threads"] or sweep.default_threads(hydra.launcher)
        notice = notice_signal()
        with requeueing(notice, partial(checkpoints_of, named)):
            run = _prepare(values, variant)
            if notice:  # Slurm sends it ahead of a pre-emption too, and then only the notice requeues.
                run.stop_signals.remove(signal.SIGTERM)
            with own_folder(named, run) as folder:
                figure = _swept(run, config, folder)
        for own in (folder, named):  # A job that failed early, or died, had only the plain name.
            discard(own / sweep.FAILURE)
        return figure
    except OutOfTimeError as error:
        return error.lost
    except Exception as error:  # One job's failure must lose no other.
        details = {"traceback": traceback.format_exc(), "unsaved": isinstance(error, SaveError)}
        sweep.record_failure(folder, launch, config, cause_of(error), **details)
    return None


def _plain(config: DictConfig) -> Config:
    return cast(Config, OmegaConf.to_container(config, resolve=True))


def _prepare(values: Config, variant: Variant | None) -> PreparedRun:
    settings = parse_settings(values, variant)
    if values["instance"] is None:
        raise ConfigError("name the day to plan: instance=monday.xlsx, or a bundled one such as instance=F03")
    return prepare(str(values["instance"]), settings.start, settings, list(settings.plugins))


def _single(run: PreparedRun, config: DictConfig, folder: Path) -> None:
    from wsrp_framework.cli.display import progress_display
    from wsrp_framework.cli.summary import show_summary

    with progress_display(run) as display:
        result = run.execute([display.observe], display.announce_compilation, folder / CHECKPOINT)
    advice = [] if run.settings.start else _passed_over(folder, run.instance)
    saved = _save(run, result, config, folder, report=run.settings.report is not False)
    resumable = [CHECKPOINT] if result.stop_reason == "interrupted" and (folder / CHECKPOINT).is_file() else []
    show_summary(result, folder, sorted([*saved.files, *resumable]))
    for note in (*saved.swap.notes, *advice):
        say(note)
    if result.stop_reason == "interrupted":
        sys.exit(130)


def _passed_over(folder: Path, day: Instance) -> list[str]:
    """A run with no start= plans afresh, which is seldom what is meant once the day has a history."""
    with suppress(InputError):
        record = stored_record(folder)
        if record and record.is_of(day) and (record.now is not None or record.absences or record.moved):
            kind = "week" if day.week else "day"
            return [f"This run began afresh. To go on from that {kind}'s absences, past and sheets, name it in start=."]
    return []


def _swept(run: PreparedRun, config: DictConfig, folder: Path) -> float:
    if (figure := finished_figure(run, folder)) is not None:
        say(f"{folder.name}: skipped, already finished")
        return figure
    if (folder / PLAN).is_file() and not any(path.parent == folder.resolve() for path in _inputs(run, config)):
        with drafting(folder):  # It leaves now, so that it cannot pass for this job's if this one dies.
            swap = commit(folder, subject_of(run.instance, run.identity["instance"], run.identity))
        for note in swap.notes:
            say(f"{folder.name}: {note}")
    try:
        result = run.execute(checkpoint=folder / CHECKPOINT)
    except CheckpointError:  # The job's settings have changed, so it starts afresh.
        result = run.execute(checkpoint=folder / CHECKPOINT if discard_checkpoint(folder / CHECKPOINT) else None)
    _save(run, result, config, folder, report=bool(run.settings.report))
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    figure = result.evaluation.value if result.evaluation else result.objective
    say(f"{folder.name}: {figure:.4f} in {result.seconds:.2f} s, {result.proof}")
    return figure


def _inputs(run: PreparedRun, config: DictConfig) -> list[Path]:
    paths = [user_path(str(name)).resolve() for name in (config.instance, run.settings.start) if name]
    return [path / PLAN if path.is_dir() else path for path in paths]


def _save(run: PreparedRun, result: Result, config: DictConfig, folder: Path, report: bool) -> Saved:
    inputs = _inputs(run, config)
    saved = save_run(
        result,
        folder,
        report,
        run.settings.plugins,
        with_instance=run.is_adjusted,  # It lets `wsrp check` reproduce the objective.
        fields={"code": code_used(run)},
        inputs=inputs,
        write_more=partial(write_config, config),
    )
    # Once an input has been replaced, the same command no longer means the same run.
    if result.stop_reason != "interrupted" or any(path.resolve() in inputs for path in saved.swap.gone):
        discard_checkpoint(folder / CHECKPOINT)
    return saved
