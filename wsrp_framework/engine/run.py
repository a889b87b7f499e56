"""One run, from checked settings to a scored result."""

import platform
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import asdict
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from wsrp_framework.engine.context import Context
from wsrp_framework.engine.interrupts import stopping_on_signals
from wsrp_framework.engine.limits import Limits
from wsrp_framework.engine.search import Search
from wsrp_framework.engine.threads import Pool, available_cores
from wsrp_framework.errors import InputError, PluginError
from wsrp_framework.files import storable
from wsrp_framework.hookspecs import PROJECT, ROLES
from wsrp_framework.model.changes import changes
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.instance_json import fingerprint
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring import Score, score
from wsrp_framework.registry import Registry
from wsrp_framework.replanning import adjusted, salvage, with_pins
from wsrp_framework.result import OPTIMALITY_TOLERANCE, Result, Snapshot
from wsrp_framework.settings.recipe import Recipe
from wsrp_framework.settings.schema import Settings

_VERSION = version(PROJECT)


class Run:
    def __init__(self, instance: Instance, start: Plan | None, settings: Settings, registry: Registry) -> None:
        self.instance = adjusted(instance, start, settings, registry)
        self.is_adjusted = self.instance != instance
        self.settings = settings
        self._registry = registry
        self._earlier = start
        self._start = None if start is None else salvage(self.instance, start)
        self._recipe = Recipe(settings, self.instance, registry)
        self.search = Search(settings.stop, wants_bound=settings.bound)

    @cached_property
    def identity(self) -> dict[str, Any]:
        """All that decides the outcome. Threads do not."""
        identity = {
            "instance": fingerprint(self.instance),
            "start": self._start and self._start.digest(),
            "seed": self.settings.seed,
            "stop": asdict(self.settings.stop),
            "bound": self.settings.bound,
            **self._recipe.described(),
        }
        return dict(storable(identity))

    def has_versions(self, stored: Mapping[str, str]) -> bool:
        """Whether a finished run used today's code. Its controllers may have drawn on more packages than ours yet."""
        installed = {entry.package: entry.version for role in ROLES for entry in self._registry.entries(role)}
        return all(stored[package] == installed[package] for package in stored.keys() & installed.keys())

    def execute(
        self,
        observers: Sequence[Callable[[Snapshot], None]] = (),
        announce: Callable[[], None] = lambda: None,
        checkpoint: Path | None = None,
    ) -> Result:
        search, threads = self.search, self.settings.threads or available_cores()
        search.observers = [*observers, *self._recipe.observers]
        reason = ""
        with closing(Pool(threads)) as pool, stopping_on_signals(search):
            context = Context(self.instance, search, pool, self.settings.seed, threads)
            with search.clock.ignoring_compilation(announce):
                self._search(context, checkpoint)
                reason = search.stop_reason() or "finished"
                search.clock.pause()
                self._bound(context)
        if search.interrupted and search.best_plan is None and self._start is None:
            raise KeyboardInterrupt  # There is nothing to save, and an empty plan must not replace an earlier one.
        return self._result("interrupted" if search.interrupted else reason, threads)

    def _search(self, context: Context, path: Path | None) -> None:
        from wsrp_framework.engine.checkpoint import Checkpoint
        from wsrp_framework.engine.genetic import GeneticAlgorithm

        search = self.search
        if not (self.instance.visits and self.instance.workers):
            context.offer(Plan())
            context.prove(context.best_cost)  # There is no other plan.
        elif solver := self._recipe.parts.get("solver"):
            if self._start is not None:
                context.offer(self._start)
            search.clock.resume()
            solver(context)
        else:
            algorithm = GeneticAlgorithm(self._recipe, context, search)
            checkpoint = Checkpoint(path, self.settings.checkpoint_seconds, self.identity, search, context.memory)
            search.clock.resume()
            algorithm.run(self._start, checkpoint)

    def _bound(self, context: Context) -> None:
        search, bounder = self.search, self._recipe.parts.get("bounder")
        if bounder and search.tally.lower_bound is None and not search.interrupted:
            search.limits = Limits()  # The bounder sets its own pace, and stops only for an interrupt.
            bound = bounder(context)
            if bound is not None:
                with bounder:
                    context.prove(bound)

    def _result(self, reason: str, threads: int) -> Result:
        import numba
        import numpy

        search, tally = self.search, self.search.tally
        plan, scored = self._best()
        bound = tally.lower_bound
        if bound is not None and bound > scored.objective * (1 + 10 * OPTIMALITY_TOLERANCE) + 1e-6:
            raise PluginError(f"a plugin claimed the lower bound {bound}, but a plan costs {scored.objective}")
        if search.latest and search.trace[-1] is not search.latest:
            search.trace.append(search.latest)
        tools = {"python": platform.python_version(), "numpy": numpy.__version__, "numba": numba.__version__}
        return Result(
            instance=self.instance,
            plan=with_pins(self.instance, plan),
            score=scored,
            variant=self.settings.variant,
            stop_reason=reason,
            lower_bound=None if bound is None else min(bound, scored.objective),
            seconds=search.clock.seconds,
            seconds_to_best=tally.seconds_to_best,
            generations=tally.generations,
            evaluations=tally.evaluations,
            seed=self.settings.seed,
            trace=tuple(search.trace or [search.snapshot()._replace(best=scored.objective)]),
            changes=None if self._earlier is None else changes(self._earlier, plan),
            settings={**self.identity, "threads": threads},
            overrides=storable(self.settings.overrides),
            versions={PROJECT: _VERSION, **self._recipe.versions(), **tools},
        )

    def _best(self) -> tuple[Plan, Score]:
        """The search's plan, checked by the reference scorer; or the start plan, if that is no worse."""
        author = self._recipe.parts.get("solver") or self._recipe.parts["encoding"]
        with author:
            found = self.search.best_plan() if self.search.best_plan else Plan()
        scored = score(self.instance, found)
        for violation in scored.violations:
            if violation.rule != "pin":
                raise PluginError(f"{author} produced a plan that breaks a hard rule: {violation.message}")
        if self._start is not None:
            fallback = score(self.instance, self._start)
            if fallback.is_valid and (fallback.objective <= scored.objective + 1e-9 or not scored.is_valid):
                return self._start, fallback
        if not scored.is_valid:
            names = "; ".join(violation.message for violation in scored.violations[:5])
            raise InputError(f"no plan was found that keeps every pin ({names}). Remove a pin or allow more time")
        return found, scored
