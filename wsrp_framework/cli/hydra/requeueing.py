"""Jobs under submitit that run out of time, are pre-empted or are killed.

submitit warns a job with a signal, whose handler requeues it and exits on the spot, in the middle of whatever
operator is running. Here the search first stops as it does for Ctrl-C, and saves itself.
"""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from wsrp_framework.base.errors import ConfigError
from wsrp_framework.cli.hydra.sweep import DIED, Lost, lost_job, replacing

_REQUEUE = "checkpoint_and_try_requeue"  # The name of submitit's handler.


class OutOfTimeError(Exception):
    """submitit will not requeue the job again."""

    def __init__(self, has_advanced: bool) -> None:
        reason = "it ran out of time with no checkpoint to resume from; raise hydra.launcher.timeout_min"
        self.lost = Lost(reason, is_worth_resuming=has_advanced)


def notice_signal() -> int | None:
    """The signal that submitit will send, if it runs this process."""
    if "submitit" not in sys.modules:
        return None
    numbers = (number for number in signal.valid_signals() if _name(signal.getsignal(number)) == _REQUEUE)
    return next(numbers, None)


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
    submitit = import_module("submitit")
    errors, results = submitit.core.utils, submitit.Job.results

    def results_or_loss(job: Any) -> Any:
        if isinstance(job, submitit.LocalJob):
            job._results_timeout_s = 0  # It would wait for a shared disk to catch up.
        try:
            return results(job)
        except (errors.UncompletedJobError, errors.FailedJobError):
            return [lost_job(f"{DIED}. Its log is {job.paths.stderr}")]

    with replacing(submitit.Job, "results", results_or_loss):
        try:
            yield
        except (errors.FailedJobError, errors.FailedSubmissionError) as error:
            raise ConfigError(f"the jobs could not be submitted: {error}") from error


def _name(handler: object) -> str:
    return getattr(handler, "__name__", "")


def _stamp(paths: list[Path]) -> int | None:
    return max((path.stat().st_mtime_ns for path in paths), default=None)
