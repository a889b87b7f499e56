"""A second core for compiling. llvmlite serves one thread at a time, so it takes a second process.

That process only turns text into machine code. It runs nobody's program, starts no other and writes no file, and
whatever it fails to deliver is built here instead.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

_SCRIPT = Path(__file__).with_name("backend.py")


class _Backend:
    """It starts with the first request, so a run that compiles little or nothing has none."""

    def __init__(self) -> None:
        self._process: Any = None
        self._courier = ThreadPoolExecutor(1)

    def submit(self, request: tuple[Any, ...]) -> Future[Any]:
        if self._process is None:
            self._process = subprocess.Popen(
                [sys.executable, "-P", _SCRIPT],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
            )
        return self._courier.submit(self._exchange, request)

    def _exchange(self, request: tuple[Any, ...]) -> Any:
        try:
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except Exception:  # Such as a greeting from a `sitecustomize`. No later answer could be trusted.
            self._process.kill()
            self._process.stdout.close()
            raise

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._courier.shutdown(cancel_futures=True)
            self._process.wait()
            self._process.stdout.close()
            with suppress(OSError):  # Half a request may be left in it.
                self._process.stdin.close()


_current: ContextVar[_Backend | None] = ContextVar("backend", default=None)


@contextmanager
def offloading(threads: int) -> Iterator[None]:
    """Let what this thread compiles use another core, if it may have more than one."""
    is_python = sys.executable and not hasattr(sys, "frozen")  # A frozen program would start itself again.
    with closing(_Backend()) as backend:
        token = _current.set(backend if threads > 1 and is_python else None)
        try:
            yield
        finally:
            _current.reset(token)


def offload(*request: Any) -> Future[Any] | None:
    """Begin `backend.build` on the second core, if there is one."""
    if backend := _current.get():
        with suppress(OSError, RuntimeError):  # No more processes, or no more threads.
            return backend.submit(request)
    return None
