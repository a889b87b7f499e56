"""Showing a run as it goes: live on a terminal, plain lines anywhere else."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from wsrp_framework.api import COMPILING
from wsrp_framework.cli.summary import size_of
from wsrp_framework.cli.terminal import console, say
from wsrp_framework.contract.snapshot import Snapshot
from wsrp_framework.engine.run import PreparedRun
from wsrp_framework.jit.compilation import Step

_COMPILING_LINE_SECONDS = 2.0


class Display:
    def __init__(self, run: PreparedRun, plain: bool) -> None:
        self._search = run.search
        self._plain = plain
        self._best = f"best by {run.evaluation}" if run.evaluation else "best"
        self._next_line = 0.0
        self._compilation = run.search.clock.compilation
        self._last_compiling_line: float | None = None

    def announce_compilation(self) -> None:
        step, seconds = self._compilation.step, self._compilation.seconds
        if self._last_compiling_line is None:
            self._last_compiling_line = seconds
            say(COMPILING)
        elif self._plain and step and seconds >= self._last_compiling_line + _COMPILING_LINE_SECONDS:
            self._last_compiling_line = seconds
            say(self._described(step))

    def observe(self, snapshot: Snapshot) -> None:
        if self._plain and snapshot.seconds >= self._next_line:
            self._next_line = snapshot.seconds + max(1.0, snapshot.seconds / 5)
            say("  ".join(f"{name} {value}" for name, value in self._figures().items()))

    def __rich__(self) -> Table | Group:
        if (step := self._compilation.step) is None:
            return self._table()
        line = Table.grid(padding=(0, 1), pad_edge=True)
        bar = ProgressBar(total=step.total, completed=step.done, width=12, pulse=step.done == step.total)
        line.add_row(bar, Text(self._described(step), no_wrap=True))
        return Group(self._table(), line)

    def _described(self, step: Step) -> str:
        stage = "machine code" if step.done == step.total else f"function {step.done + 1} of {step.total}"
        return f"compiling {self._compilation.seconds:.0f}s  part {step.number}, {step.name}: {stage}"

    def _table(self) -> Table:
        figures = self._figures()
        table = Table("progress", *figures, box=None)
        progress = self._search.limits.progress(self._search.spent)
        table.add_row(
            ProgressBar(total=None if progress is None else 1, completed=progress or 0, width=12),
            *figures.values(),
        )
        return table

    def _figures(self) -> dict[str, str]:
        tally, latest = self._search.tally, self._search.latest
        figures = {"time": f"{self._search.clock.seconds:.1f}s", "generation": str(tally.generations)}
        if math.isfinite(tally.best_cost):
            figures[self._best] = f"{tally.best_cost:.2f}"
        if tally.lower_bound is not None:
            figures["bound"] = f"{tally.lower_bound:.2f}"
        if latest and latest.diversity is not None:
            figures["diversity"] = f"{latest.diversity:#.3g}"
            figures["Pc"], figures["Pm"] = f"{latest.crossover_rate:.2f}", f"{latest.mutation_rate:.2f}"
            figures["M"] = str(latest.population_size)
        return figures


@contextmanager
def progress_display(run: PreparedRun) -> Iterator[Display]:
    instance = run.instance
    say(f"{instance.name}: {size_of(instance)}; {run.settings.variant}")
    display = Display(run, plain=not sys.stdout.isatty())
    if sys.stdout.isatty():
        with Live(display, console=console(), refresh_per_second=4, transient=True):
            yield display
    else:
        yield display
