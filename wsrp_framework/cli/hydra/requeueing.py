"""Jobs under submitit that run out of time, are pre-empted or are killed.

submitit warns a job with a signal, whose handler requeues it and exits on the spot, in the middle of whatever
operator is running. Here the search first stops as it does for Ctrl-C, and saves itself.
"""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from wsrp_framework.base.errors import ConfigError
from wsrp_framework.cli.hydra import patches
from wsrp_framework.cli.hydra.sweep import DIED, Lost, lost_job


class OutOfTimeError(Exception):
    """submitit will not requeue the job again."""

    def __init__(self, has_advanced: bool) -> None:
        reason = "it ran out of time with no checkpoint to resume from; raise hydra.launcher.timeout_min"
        self.lost = Lost(reason, is_worth_resuming=has_advanced)


@contextmanager
def requeueing(number: int | None, checkpoints: Callable[[], list[Path]]) -> Iterator[None]:
    if number is None:
        yield
        return
    before, is_noticed = _stamp(checkpoints()), False

    def stop(_: int, frame: Any) -> None:
        nonlocal is_noticed
        if not is_noticed:
            is_noticed = True
            interrupt = signal.getsignal(signal.SIGINT)
            (interrupt if callable(interrupt) else signal.default_int_handler)(signal.SIGINT, frame)

    requeue: Any = signal.signal(number, stop)
    try:
        yield
    except KeyboardInterrupt:
        if not is_noticed:
            raise
        try:
            requeue(number, None)  # It exits, unless the job has used up its time-outs.
        except import_module("submitit.core.utils").UncompletedJobError as error:
            raise OutOfTimeError(_stamp(checkpoints()) not in (before, None)) from error
        raise
    finally:
        signal.signal(number, requeue)


@contextmanager
def surviving_lost_jobs() -> Iterator[None]:
    """In the sweep's own process: a job that left no result is an answer, where submitit would raise."""
    errors = import_module("submitit.core.utils")
    with patches.submitit_losses(lambda log: lost_job(f"{DIED}. Its log is {log}")):
        try:
            yield
        except (errors.FailedJobError, errors.FailedSubmissionError) as error:
            raise ConfigError(f"the jobs could not be submitted: {error}") from error


def _stamp(paths: list[Path]) -> int | None:
    return max((path.stat().st_mtime_ns for path in paths), default=None)
