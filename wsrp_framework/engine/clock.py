"""Search time: wall time, less loading and compiling."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import RLock
from typing import Any


class Clock:
    def __init__(self) -> None:
        self._lock = RLock()
        self._banked = 0.0
        self._since = time.perf_counter()
        self._pauses = 1  # It starts stopped.
        self.compiling = 0
        self._is_routine = False

    @property
    def seconds(self) -> float:
        return self._banked + (0.0 if self._pauses else time.perf_counter() - self._since)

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
        """A pause for compiling that is done in every run, and so is not news."""
        self._is_routine = True
        try:
            with self.paused():
                yield
        finally:
            self._is_routine = False

    @contextmanager
    def ignoring_compilation(self, announce: Callable[[], None]) -> Iterator[None]:
        """Stop whenever numba loads or compiles a function, a plugin's included."""
        from numba.core import event

        def listener(start: Callable[[], None], end: Callable[[], None]) -> Any:
            methods = {"on_start": lambda *_: start(), "on_end": lambda *_: end()}
            return type("Listener", (event.Listener,), methods)()

        def begin() -> None:
            self.compiling += 1
            if not self._is_routine:
                announce()

        def finish() -> None:
            self.compiling -= 1

        with (
            event.install_listener("numba:compiler_lock", listener(self.pause, self.resume)),
            event.install_listener("numba:compile", listener(begin, finish)),
        ):
            yield
