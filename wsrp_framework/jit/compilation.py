"""How far numba has got. Which kernels a run needs shows only as it goes, so there is no total for them all."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple


class Step(NamedTuple):
    number: int  # Of the kernel in this run, from 1.
    name: str
    done: int  # How many of its functions are translated. Once all are, LLVM makes the machine code.
    total: int


class Compilation:
    def __init__(self) -> None:
        self.step: Step | None = None  # Replaced whole, since a display reads it from another thread.
        self._kernels = self._depth = 0
        self._waiting: set[Any] = set()
        self._banked = self._since = 0.0

    @property
    def seconds(self) -> float:
        return self._banked + (time.perf_counter() - self._since if self.step else 0.0)

    @contextmanager
    def followed(
        self, on_busy: Callable[[], None], on_idle: Callable[[], None], on_step: Callable[[], None]
    ) -> Iterator[None]:
        """Listen to numba. It is busy while it loads or compiles a function, and only compiling has steps."""
        from numba.core import event

        def listening(kind: str, start: Callable[[Any], None], end: Callable[[Any], None]) -> Any:
            methods = {"on_start": lambda _, news: start(news.data), "on_end": lambda _, news: end(news.data)}
            return event.install_listener(f"numba:{kind}", type("Listener", (event.Listener,), methods)())

        def begin_pass(details: Any) -> None:
            if "lowering" in details["name"].partition(" ")[0]:
                self._lower()
                on_step()

        def begin(details: Any) -> None:
            self._begin(details["dispatcher"])
            on_step()

        with (
            listening("compiler_lock", lambda _: on_busy(), lambda _: on_idle()),
            listening("compile", begin, lambda details: self._finish(details["dispatcher"])),
            listening("run_pass", begin_pass, lambda _: None),
        ):
            yield

    def _begin(self, function: Any) -> None:
        from wsrp_framework.jit.ingredients import Ingredients

        self._depth += 1
        if self._depth == 1:
            self._kernels, self._since = self._kernels + 1, time.perf_counter()
            self._waiting = {function, *(other for other in Ingredients(function).functions if not other.overloads)}
            self.step = Step(self._kernels, function.py_func.__name__.strip("_"), 0, len(self._waiting))

    def _finish(self, function: Any) -> None:
        self._depth = max(0, self._depth - 1)  # Another run's thread may have begun before this one listened.
        self._waiting.discard(function)
        if self.step and self._depth:
            self.step = self.step._replace(done=self.step.total - len(self._waiting))
        else:
            self._banked, self.step = self.seconds, None

    def _lower(self) -> None:
        """Once it is the kernel's own turn, any function that is still waiting is not needed."""
        if self.step and self._depth == 1:
            self._waiting.clear()
            self.step = self.step._replace(done=self.step.total)
