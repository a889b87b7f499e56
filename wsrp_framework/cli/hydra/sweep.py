"""What a sweep adds to its jobs: lasting folder names, a fair share of the cores, and a list of failures."""

import hashlib
import logging
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from hydra.core.utils import JobReturn, JobStatus
from hydra.experimental.callback import Callback
from omegaconf import DictConfig, OmegaConf, read_write

from wsrp_framework.base import PROJECT
from wsrp_framework.base.errors import ConfigError
from wsrp_framework.base.files import read_json, write_json
from wsrp_framework.base.threads import available_cores
from wsrp_framework.cli.hydra.overrides import split
from wsrp_framework.cli.terminal import printable, say
from wsrp_framework.io import standins
from wsrp_framework.settings.variants import read_config

FAILURE = "failure.json"
FAILURE_FORMAT = "wsrp-failure-1"
NAMED_FOLDERS = "${job_folder:}"
DIED = "its process was killed or crashed, perhaps from lack of memory or in compiled code"
_IN_EVERY_NAME = ("instance", "variant", "seed")
# Unless it is swept, one of these is not in a job's name. A second limit gets a folder from `own_folder`.
_INCIDENTAL = ("stop", "threads", "bound", "report", "checkpoint_seconds", "plugins", "experiment", "launcher")


class Refusal(BaseException):
    """Carries a user's error past Hydra, which would print its own lines for an Exception."""


class Lost(NamedTuple):
    """What a job gives in place of its figure when it was ended from outside."""

    reason: str
    is_worth_resuming: bool = False


def folder_namer(words: Sequence[str]) -> Callable[..., str]:
    """Job folders are named for what they hold, not by number, so a sweep can grow and still find its jobs."""
    swept = dict(filter(None, map(split, words)))

    def name(*, _root_: DictConfig) -> str:
        given = {key.lstrip("+"): str(value) for key, value in (_root_.hydra.sweeper.get("params") or {}).items()}
        varied = {key for key, value in (given | swept).items() if re.match(r"[^[]*,|\w+\(|.*\],\s*\[", value)}
        instance = str(_root_.instance)
        parts = [Path(instance).stem, _root_.variant, f"seed{_root_.seed}"]
        for key, value in sorted(filter(None, map(split, _root_.hydra.overrides.task))):
            if key not in _IN_EVERY_NAME and (key in varied or key.split(".")[0] not in _INCIDENTAL):
                parts.append(f"{key}={value}")
        wanted = "-".join(map(str, parts))
        safe = re.sub(r"[^\w.=-]+", "_", wanted)[:80]
        if safe == wanted and instance in standins.SIZES:
            return safe
        return f"{safe}-{hashlib.sha256(f'{instance} {wanted}'.encode()).hexdigest()[:8]}"

    return name


def default_threads(launcher: Any) -> int | None:
    if "BasicLauncher" in launcher._target_:
        return None
    return int(launcher.get("cpus_per_task") or 1)


def completed(value: object, overrides: Sequence[str] | None = None) -> JobReturn:
    answer = JobReturn(overrides=overrides, status=JobStatus.COMPLETED)
    answer.return_value = value
    return answer


def lost_job(reason: str) -> JobReturn:
    return completed(Lost(reason))


def record_failure(folder: Path, launch: str, config: DictConfig, message: str, **more: Any) -> None:
    written: Any = OmegaConf.to_container(config)
    job = {key: written[key] for key in _IN_EVERY_NAME}
    document = {"format": FAILURE_FORMAT, **job, "error": message, "traceback": "", "launch": launch, **more}
    write_json(folder / FAILURE, document)
    say(f"{folder.name}: FAILED")


def close(config: DictConfig, launch: str) -> None:
    """Say where the sweep is, and leave with 1 if any of its jobs failed."""
    folder = Path(config.hydra.sweep.dir)
    failures = [(path.parent, read_json(path)) for path in sorted(folder.rglob(FAILURE))]
    failures = [(job, failure) for job, failure in failures if failure.get("launch") == launch]
    say(f"The sweep is in {folder}. To compare its runs: wsrp compare {folder} --out comparison")
    for job, failure in failures:
        print(printable(f"failed: {job}: {failure['error']}"), file=sys.stderr)
    if failures:
        print(f"Jobs failed: {len(failures)}. The same command runs only those again.", file=sys.stderr)
        sys.exit(1)


class SweepCallback(Callback):
    launch = ""  # Tells this launch's failures from those of earlier ones in the same folder.
    folder = "the output folder"

    def on_run_start(self, config: DictConfig, **_: Any) -> None:
        """Hydra would ignore a launcher or a sweeper, and run a cluster's job on its login node."""
        for role in ("launcher", "sweeper"):
            name = config.hydra.runtime.choices[f"hydra/{role}"]
            if name == "joblib":
                logging.getLogger(PROJECT).warning("the joblib launcher is for sweeps, and has no effect without -m")
            elif name != "basic":
                raise Refusal from ConfigError(f"the {name} {role} works only in a sweep; add -m, even for one job")

    def on_multirun_start(self, config: DictConfig, **_: Any) -> None:
        """Start no more jobs at once than the cores can hold."""
        launcher, SweepCallback.folder = config.hydra.launcher, str(config.hydra.sweep.dir)
        asked = [config.threads, *re.findall(r"\d+", " ".join(_thread_sweeps(config)))]
        threads = max((int(count) for count in asked if str(count).isdigit()), default=default_threads(launcher) or 1)
        jobs = max(1, available_cores() // max(threads, 1))
        with read_write(config.hydra):
            if "JoblibLauncher" in launcher._target_ and launcher.n_jobs == -1:
                launcher.n_jobs = jobs
            elif "LocalLauncher" in launcher._target_ and config.hydra.sweeper.get("max_batch_size", 0) is None:
                config.hydra.sweeper.max_batch_size = jobs  # submitit would start every job of a batch at once.

    def on_multirun_end(self, config: DictConfig, **_: Any) -> None:
        tuned = Path(config.hydra.sweep.dir, "optimization_results.yaml")
        if "Optuna" in config.hydra.sweeper._target_ and "best_value" in (best := read_config(tuned)):
            words = " ".join(f"{key.lstrip('+')}={value}" for key, value in best["best_params"].items())
            say(f"The best trial reached {best['best_value']:.4f} with: {words}")
        close(config, self.launch)


def _thread_sweeps(config: DictConfig) -> list[str]:
    return [value for key, value in filter(None, map(split, config.hydra.overrides.task)) if key == "threads"]
