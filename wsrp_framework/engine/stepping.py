"""Stepping, watching and stopping a run.

A whole solver is one blocking call, so a stepped search has a thread of its own, and waits there between steps.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from queue import SimpleQueue
from threading import Event, RLock, Thread, get_ident
from typing import Self

from wsrp_framework.base.errors import WsrpError
from wsrp_framework.contract.search import Search
from wsrp_framework.contract.snapshot import Snapshot
from wsrp_framework.jit.compilation import Step
from wsrp_framework.model.plan import Plan
from wsrp_framework.results.result import Result

Observer = Callable[[Snapshot], None]

_KEEPING_SHARE = 0.05  # Of the wall time, for building the best plan ahead of other threads' asking.


class SteppedRun:
    """One thread steps it and takes its result. Any thread may watch or stop it."""

    def __init__(self, search: Search, execute: Callable[[Sequence[Observer]], Result]) -> None:
        self._search, self._execute = search, execute
        self._outcome: Result | BaseException | None = None
        self._is_stopped = False
        # The search holds this while it works, since building a plan uses the decoder's scratch arrays.
        self._busy = RLock()
        self._searcher: int | None = None
        self._kept: Plan | None = None
        self._kept_from: object = None
        self._next_keeping = 0.0
        self._thread: Thread | None = None
        self._waits = self._is_under_way = False
        self._go = Event()
        self._reached: SimpleQueue[Snapshot | None] = SimpleQueue()

    def step(self) -> Snapshot | None:
        """Search until the next generation, or a whole solver's next better plan. None once the run has ended."""
        if self._searcher is None and self._thread is None:
            self._waits = self._is_under_way = True
            self._thread = Thread(target=self._work, daemon=True)
            self._thread.start()
        self._refuse_its_own_thread()
        snapshot = self._next()
        if snapshot is None:
            self.result()  # It raises what ended the search.
        return snapshot

    def __iter__(self) -> Iterator[Snapshot]:
        return iter(self.step, None)

    def stop(self) -> None:
        """End the search as Ctrl-C would. This returns at once, and `result` waits for it."""
        self._is_stopped = self._search.interrupted = True

    def result(self) -> Result:
        """Search to the end."""
        self._refuse_its_own_thread()
        if self._searcher is None and self._thread is None:
            self._work()
        try:
            self._finish()
        except KeyboardInterrupt:
            self._search.interrupted = True
            self._finish()
        if isinstance(self._outcome, BaseException):
            raise self._outcome
        assert self._outcome is not None
        return self._outcome

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if not self.has_ended:
            self.stop()
            if self._thread is not None:
                self._finish()

    @property
    def has_ended(self) -> bool:
        return self._outcome is not None

    @property
    def snapshot(self) -> Snapshot | None:
        return self._search.latest

    @property
    def progress(self) -> float | None:
        """From 0 to 1; None if only stagnation can end the run."""
        return 1.0 if self.has_ended else self._search.limits.progress(self._search.spent)

    @property
    def lower_bound(self) -> float | None:
        return self._outcome.lower_bound if isinstance(self._outcome, Result) else self._search.tally.lower_bound

    @property
    def compiling(self) -> Step | None:
        return self._search.clock.compilation.step

    @property
    def best_plan(self) -> Plan | None:
        """The best valid plan so far. While the search is at work in another thread, it may be a moment old."""
        if isinstance(self._outcome, Result):
            return self._outcome.plan
        if self._busy.acquire(blocking=False):
            try:
                self._keep()
            finally:
                self._busy.release()
        return self._kept

    def _work(self) -> None:
        self._searcher = get_ident()
        try:
            with self._busy:
                self._outcome = self._execute([self._observe])
        except KeyboardInterrupt as interrupt:
            self._outcome = WsrpError("the run was stopped before it had a plan") if self._is_stopped else interrupt
        except BaseException as error:
            self._outcome = error
        self._reached.put(None)

    def _observe(self, snapshot: Snapshot) -> None:
        if get_ident() != self._searcher:  # A solver may offer plans from its own threads, which hold no lock.
            return
        with self._search.clock.paused():
            if (began := time.perf_counter()) >= self._next_keeping:
                self._keep()
                self._next_keeping = began + (time.perf_counter() - began) / _KEEPING_SHARE
            if self._waits:
                self._busy.release()
                self._reached.put(snapshot)
                self._go.wait()
                self._go.clear()
                self._busy.acquire()

    def _keep(self) -> None:
        build = self._search.best_plan
        if build is not None and build is not self._kept_from and self._search.best_terms is not None:
            with self._search.clock.paused():
                self._kept, self._kept_from = build(), build

    def _next(self) -> Snapshot | None:
        if self.has_ended:
            return None
        if not self._is_under_way:  # It still is if Ctrl-C broke into the last wait.
            self._is_under_way = True
            self._go.set()
        snapshot = self._reached.get()
        self._is_under_way = False
        return snapshot

    def _finish(self) -> None:
        self._waits = False
        while self._next() is not None:
            pass

    def _refuse_its_own_thread(self) -> None:
        if get_ident() == self._searcher and not self.has_ended:
            raise WsrpError("an observer cannot wait for its own run; it can only watch or stop it")
