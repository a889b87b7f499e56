"""Search time: wall time, less loading and compiling."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from threading import RLock

from wsrp_framework.jit.compilation import Compilation


class Clock:
    def __init__(self) -> None:
        self._lock = RLock()
        self._banked = 0.0
        self._since = time.perf_counter()
        self._pauses = 1  # It starts stopped.
        self.compilation = Compilation()
        self._is_routine = False

    @property
    def seconds(self) -> float:
        return self._banked + (0.0 if self._pauses else time.perf_counter() - self._since)

    @property
    def compiling(self) -> bool:
        return self.compilation.step is not None

    def add(self, seconds: float) -> None:
        self._banked += seconds

    def pause(self) -> None:
        with self._lock:
            self._banked = self.seconds
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            self._since = time.perf_counter()

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()

    @contextmanager
    def unannounced(self) -> Iterator[None]:
        """A pause for compiling that may be done in every run, and so is not news."""
        self._is_routine = True
        try:
            with self.paused():
                yield
        finally:
            self._is_routine = False

    def ignoring_compilation(self, announce: Callable[[], None]) -> AbstractContextManager[None]:
        """Stop whenever numba loads or compiles a function, a plugin's included. Each step of that is announced."""
        return self.compilation.followed(self.pause, self.resume, lambda: None if self._is_routine else announce())
