"""A small thread pool.

Kernels release the interpreter lock, so plain threads run them in parallel. Unlike numba's own parallel
loops they survive a fork, and unlike `concurrent.futures` the calling thread works too, which matters when a
whole generation takes a millisecond.
"""

import os
from collections.abc import Callable, Iterable
from queue import SimpleQueue
from threading import Thread
from typing import Any, TypeVar

Item = TypeVar("Item")
Value = TypeVar("Value")

_warm: set[object] = set()


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool:
    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._helpers: list[Thread] = []
        self._work: SimpleQueue[Callable[[], None] | None] = SimpleQueue()

    def map(self, function: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
        pending = list(enumerate(items))
        values: list[Any] = [None] * len(pending)
        remaining = iter(pending)

        def work() -> None:
            for position, item in remaining:
                values[position] = function(item)

        # A first call may compile, and only on the main thread can Ctrl-C break into that.
        code = getattr(function, "__code__", None)
        if pending and code not in _warm:
            values[0] = function(next(remaining)[1])
            _warm.add(code)
        helpers = [self.begin(work) for _ in range(min(self._threads, len(pending)) - 1)]
        work()
        for finish in helpers:
            finish()
        return values

    def begin(self, task: Callable[[], Value]) -> Callable[[], Value]:
        """Offer a task to the other threads. The returned function gives its value, running it if none has."""
        if self._threads == 1:
            return task
        unclaimed = [task]
        outcome: SimpleQueue[tuple[Any, BaseException | None]] = SimpleQueue()

        def attempt() -> None:
            try:
                claimed = unclaimed.pop()
            except IndexError:
                return
            try:
                outcome.put((claimed(), None))
            except BaseException as error:
                outcome.put((None, error))

        def finish() -> Value:
            attempt()
            value: Value
            value, error = outcome.get()
            if error is not None:
                raise error
            return value

        while len(self._helpers) < self._threads - 1:
            self._helpers.append(Thread(target=self._serve, daemon=True))
            self._helpers[-1].start()
        self._work.put(attempt)
        return finish

    def close(self) -> None:
        for _ in self._helpers:
            self._work.put(None)
        self._helpers.clear()

    def _serve(self) -> None:
        while work := self._work.get():
            work()
