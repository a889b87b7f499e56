"""Running the joblib launcher's jobs so that a process that dies takes no other job with it.

joblib's workers share one pool. When one dies the pool kills the rest, and does not tell which was first.
"""

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from wsrp_framework.base.threads import available_cores
from wsrp_framework.cli.hydra import patches
from wsrp_framework.cli.hydra.sweep import DIED, lost_job

_IDLE_SECONDS = 300  # As in joblib. It also ends the workers of a sweep that was itself killed.
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


@contextmanager
def separate_workers() -> Iterator[None]:
    workers = _Workers()
    try:
        with patches.joblib_parallel(workers.configured):
            yield
    finally:
        workers.close()


class _Workers:
    """Stands in for `joblib.Parallel`, with a pool of one process for each job that runs at once."""

    def __init__(self) -> None:
        self._count, self._timeout = 1, None
        self._idle: list[Any] = []
        self._busy: dict[Future[Any], tuple[int, Any]] = {}

    def configured(self, n_jobs: int, timeout: Any = None, **_: Any) -> "_Workers":
        self._count, self._timeout = import_module("joblib").effective_n_jobs(n_jobs), timeout
        return self

    def __call__(self, calls: Iterable[tuple[Any, Any, Any]]) -> list[Any]:
        answers: dict[int, Any] = {}
        for number, (function, arguments, options) in enumerate(calls):
            while len(self._busy) >= self._count:
                answers |= self._collect()
            self._submit(number, function, *arguments, **options)
        while self._busy:
            answers |= self._collect()
        return [answers[number] for number in sorted(answers)]

    def close(self) -> None:
        for pool in self._idle:
            pool.shutdown()
        for _, pool in self._busy.values():
            pool.shutdown(kill_workers=True)

    def _submit(self, number: int, *call: Any, **options: Any) -> None:
        pool = self._idle.pop() if self._idle else self._pool()
        try:
            future = pool.submit(*call, **options)
        except BrokenExecutor:  # It died between two jobs.
            pool = self._pool()
            future = pool.submit(*call, **options)
        self._busy[future] = number, pool

    def _pool(self) -> Any:
        share = str(max(1, available_cores() // self._count))
        environment = {name: os.environ.get(name, share) for name in _THREAD_LIMITS}
        environment["PYTHONFAULTHANDLER"] = os.environ.get("PYTHONFAULTHANDLER", os.environ.get("WSRP_TRACEBACK", ""))
        return import_module("joblib.externals.loky").ProcessPoolExecutor(1, timeout=_IDLE_SECONDS, env=environment)

    def _collect(self) -> dict[int, Any]:
        answers = {}
        done = wait(self._busy, self._timeout, FIRST_COMPLETED).done
        for future in done or [next(iter(self._busy))]:
            number, pool = self._busy.pop(future)
            if done and not isinstance(future.exception(), BrokenExecutor | KeyboardInterrupt):
                self._idle.append(pool)
                answers[number] = future.result()
            else:
                pool.shutdown(kill_workers=True)
                answers[number] = lost_job(DIED if done else "it ran for longer than hydra.launcher.timeout")
        return answers
