"""One job: a single run, or one of a sweep's. Launchers may call this in another process."""

import json
import shutil
import sys
import traceback
from pathlib import Path
from typing import Any, cast

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from wsrp_framework.api import prepare
from wsrp_framework.cli import sweep
from wsrp_framework.cli.terminal import say
from wsrp_framework.engine.run import Run
from wsrp_framework.errors import ConfigError, InputError, WsrpError
from wsrp_framework.files import atomic_path, read_json
from wsrp_framework.result import Result
from wsrp_framework.settings.compose import Config
from wsrp_framework.settings.schema import parse_settings
from wsrp_framework.storage import save_instance

CHECKPOINT = "checkpoint.npz"


class Refusal(BaseException):
    """Carries a user's error past Hydra, which would print its own lines for an Exception."""


def run_job(config: DictConfig, launch: str) -> None:
    hydra = HydraConfig.get()
    folder = Path(hydra.runtime.output_dir)
    if hydra.mode != RunMode.MULTIRUN:
        try:
            _single(_prepare(_plain(config)), folder)
        except WsrpError as error:
            raise Refusal from error
        return
    try:
        values = _plain(config)
        values["threads"] = values["threads"] or sweep.default_threads(hydra.launcher)
        say(f"{folder.name}: {_swept(_prepare(values), folder)}")
        (folder / sweep.FAILURE).unlink(missing_ok=True)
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


def _single(run: Run, folder: Path) -> None:
    from wsrp_framework.cli.display import progress_display
    from wsrp_framework.cli.summary import show_summary

    with progress_display(run) as display:
        result = run.execute([display.observe], display.announce_compilation, folder / CHECKPOINT)
    _keep_start(run, folder)
    _save(run, result, folder, report=run.settings.report is not False)
    show_summary(result, folder)
    if result.stop_reason == "interrupted":
        sys.exit(130)


def _keep_start(run: Run, folder: Path) -> None:
    """An edited roster in the run's own folder is about to be overwritten, so keep a copy."""
    start = Path(run.settings.start or "").expanduser().resolve()
    start = start / "plan.json" if run.settings.start and start.is_dir() else start
    if start.is_file() and start.parent == folder.resolve():
        with atomic_path(folder / f"before-{start.name}") as scratch:
            shutil.copyfile(start, scratch)


def _swept(run: Run, folder: Path) -> str:
    if _is_done(run, folder):
        return "skipped, already finished"
    (folder / "result.json").unlink(missing_ok=True)
    try:
        result = run.execute(checkpoint=folder / CHECKPOINT)
    except InputError as error:
        if not str(error).startswith(str(folder / CHECKPOINT)):
            raise
        (folder / CHECKPOINT).unlink()  # The job's settings have changed, so it starts afresh.
        result = run.execute(checkpoint=folder / CHECKPOINT)
    _save(run, result, folder, report=bool(run.settings.report))
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return f"{result.objective:.4f} in {result.seconds:.2f} s, {result.proof}"


def _is_done(run: Run, folder: Path) -> bool:
    try:
        stored = read_json(folder / "result.json")
        same = all(stored["settings"][key] == value for key, value in json.loads(json.dumps(run.identity)).items())
        current = all(stored["versions"][package] == version for package, version in run.versions.items())
        finished = stored["stop_reason"] != "interrupted" and (folder / "plan.json").is_file()
    except (InputError, KeyError, TypeError):
        return False
    return same and current and finished and not (run.settings.report and stored.get("report") is False)


def _save(run: Run, result: Result, folder: Path, report: bool) -> None:
    result.save(folder, report=report, plugins=run.settings.plugins)
    if run.is_adjusted:  # So that `wsrp check` can reproduce the objective.
        save_instance(result.instance, folder / "adjusted-instance.json")
    if result.stop_reason != "interrupted":
        (folder / CHECKPOINT).unlink(missing_ok=True)
