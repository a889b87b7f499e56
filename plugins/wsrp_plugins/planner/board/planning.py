"""A search in the background, and the proposal that it ends in."""

import math
import secrets
import threading
from dataclasses import replace
from statistics import fmean
from typing import Any

from wsrp_framework import Result, Run, Snapshot, WsrpError, score
from wsrp_framework.toolkit import available_cores
from wsrp_plugins.planner.board.state import AnyRecord, Setup, State, blank

_CHANGE_COST = 20.0  # About an hour's pay, in pounds or euros.
_PLOTTED = 200


class Planning:
    """`record` is the board's, with the time moved on. The board itself stays as it is until this is accepted."""

    def __init__(self, setup: Setup, base: State, record: AnyRecord, seconds: float | None, is_steady: bool) -> None:
        self.id, self.base = secrets.token_hex(8), base
        self.result: Result | None = None
        self.proposal: State | None = None
        self.error: str | None = None
        self._run: Run | None = None
        self._is_stopped, self._is_wanted = False, True
        self._points: list[tuple[float, float]] = []
        settings = {"threads": max(1, available_cores() - 1), **setup.settings}  # One is left for the page.
        if seconds is not None:
            settings["stop.seconds"] = seconds
        if base.teams:
            pay = fmean(worker.hourly_rate for worker in base.day.workers)
            settings["change_cost"] = (record.rules.change_cost or max(_CHANGE_COST, pay)) if is_steady else 0
        self._thread = threading.Thread(target=self._work, args=(setup, record, settings), daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self.proposal is None and self.error is None

    def stop(self) -> None:
        self._is_stopped = True
        if self._run:
            self._run.stop()

    def abandon(self) -> None:
        """Nobody wants its proposal, which would hold up the next step."""
        self._is_wanted = False
        self.stop()

    def _work(self, setup: Setup, record: AnyRecord, settings: dict[str, Any]) -> None:
        day = self.base.day
        try:
            start = None if record == blank(day) else record
            self._run = Run(day, start=start, settings=settings, plugins=setup.plugins, observer=self._observe)
            self.result = self._run.result()
            assert self.result.record
            if self._is_wanted:
                self.proposal = setup.state(day, self.result.record)
        except WsrpError as error:
            self.error = str(error)
        except BaseException:
            self.error = "The search failed, and the terminal has the details."
            raise

    def _observe(self, snapshot: Snapshot) -> None:
        if math.isfinite(snapshot.best) and (not self._points or snapshot.best != self._points[-1][1]):
            self._points.append((snapshot.seconds, snapshot.best))
        if self._is_stopped:  # It may have been asked before there was a run.
            self.stop()

    def progress(self) -> dict[str, Any]:
        run, points = self._run, list(self._points)
        step, snapshot = run and run.compiling, run and run.snapshot
        return {
            "id": self.id,
            "isRunning": self.is_running,
            "isStopping": self._is_stopped,
            "isFirst": not self.base.teams,
            "error": self.error,
            "compiling": step and {"number": step.number, "done": step.done, "total": step.total},
            "progress": run.progress if run and snapshot else None,
            "seconds": snapshot.seconds if snapshot else 0.0,
            "best": points[: -1 : len(points) // _PLOTTED + 1] + points[-1:],
            "improvements": len(points),
        }

    def best_so_far(self) -> State | None:
        """Only to look at: it has the board's own time and past."""
        if self._run is None or (plan := self._run.best_plan) is None:
            return None
        base, instance = self.base.result, self.base.result.instance
        routes = (
            replace(route, stops=tuple(stop for stop in route.stops if stop.visit in instance.visit_by_id))
            for route in plan.routes
            if route.worker in instance.worker_by_id
        )
        plan = replace(base.plan, routes=tuple(routes))
        scored = replace(score(instance, plan), violations=())
        return replace(self.base, result=replace(base, plan=plan, score=scored), is_brief=True)
