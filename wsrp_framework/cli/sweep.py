"""What a sweep adds to its jobs: lasting folder names, a fair share of the cores, and a list of failures."""

import hashlib
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hydra.experimental.callback import Callback
from hydra.plugins.sweeper import Sweeper
from omegaconf import DictConfig, read_write

from wsrp_framework import standins
from wsrp_framework.cli.overrides import split
from wsrp_framework.cli.terminal import printable, say
from wsrp_framework.engine.threads import available_cores
from wsrp_framework.files import read_json, write_json

FAILURE = "failure.json"
FAILURE_FORMAT = "wsrp-failure-1"
_IN_EVERY_NAME = ("instance", "variant", "seed")
# Unless it is swept, changing one of these redoes or keeps a job in place. Anything else makes a new job.
_INCIDENTAL = (
    "stop",
    "threads",
    "bound",
    "report",
    "checkpoint_seconds",
    "plugins",
    "experiment",
    "launcher",
)


def folder_namer(words: Sequence[str]) -> Callable[..., str]:
    """Job folders are named for what they hold, not by number, so a sweep can grow and still find its jobs."""
    swept = dict(filter(None, map(split, words)))

    def name(*, _root_: DictConfig) -> str:
        given = {key.lstrip("+"): str(value) for key, value in (_root_.hydra.sweeper.get("params") or {}).items()}
        varied = {key for key, value in (given | swept).items() if re.match(r"[^[]*,|\w+\(", value)}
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


@contextmanager
def quick_validation() -> Iterator[None]:
    """Hydra composes every job before it launches any, which takes minutes for a study. Each override once will do."""
    validate = Sweeper.validate_batch_is_legal

    def validate_some(sweeper: Sweeper, batch: Sequence[Sequence[str]]) -> None:
        first_with = {word: number for number, job in reversed(list(enumerate(batch))) for word in job}
        validate(sweeper, [batch[number] for number in sorted(set(first_with.values()))])

    Sweeper.validate_batch_is_legal = validate_some  # type: ignore[method-assign, assignment]
    try:
        yield
    finally:
        Sweeper.validate_batch_is_legal = validate  # type: ignore[method-assign]


def default_threads(launcher: Any) -> int | None:
    if "BasicLauncher" in launcher._target_:
        return None
    return int(launcher.get("cpus_per_task") or 1)


def record_failure(folder: Path, launch: str, message: str, details: str, job: dict[str, Any]) -> None:
    document = {"format": FAILURE_FORMAT, **job, "error": message, "traceback": details, "launch": launch}
    write_json(folder / FAILURE, document)


class SweepCallback(Callback):
    launch = ""  # Tells this launch's failures from those of earlier ones in the same folder.

    def on_multirun_start(self, config: DictConfig, **_: Any) -> None:
        """Start no more jobs at once than the cores can hold."""
        launcher = config.hydra.launcher
        asked = [config.threads, *re.findall(r"\d+", " ".join(_thread_sweeps(config)))]
        threads = max((int(count) for count in asked if str(count).isdigit()), default=default_threads(launcher) or 1)
        jobs = max(1, available_cores() // max(threads, 1))
        with read_write(config.hydra):
            if "JoblibLauncher" in launcher._target_ and launcher.n_jobs == -1:
                launcher.n_jobs = jobs
            elif "LocalLauncher" in launcher._target_ and config.hydra.sweeper.get("max_batch_size", 0) is None:
                config.hydra.sweeper.max_batch_size = jobs  # submitit would start every job of a batch at once.

    def on_multirun_end(self, config: DictConfig, **_: Any) -> None:
        folder = Path(config.hydra.sweep.dir)
        failures = [(path.parent, read_json(path)) for path in sorted(folder.rglob(FAILURE))]
        failures = [(job, failure) for job, failure in failures if failure.get("launch") == self.launch]
        say(f"The sweep is in {folder}. To compare its runs: wsrp compare {folder} --out comparison")
        for job, failure in failures:
            print(printable(f"failed: {job}: {failure['error']}"), file=sys.stderr)
        if failures:
            print(f"Jobs failed: {len(failures)}. The same command runs only those again.", file=sys.stderr)
            sys.exit(1)


def _thread_sweeps(config: DictConfig) -> list[str]:
    return [value for key, value in filter(None, map(split, config.hydra.overrides.task)) if key == "threads"]
