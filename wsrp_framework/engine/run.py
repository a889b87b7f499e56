"""One run, from checked settings to a scored result."""

import platform
import signal
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import asdict
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from wsrp_framework.base import PROJECT
from wsrp_framework.base.errors import InputError, PluginError
from wsrp_framework.base.files import storable
from wsrp_framework.base.threads import Pool, available_cores
from wsrp_framework.contract.heuristics import Outcomes
from wsrp_framework.contract.limits import Limits
from wsrp_framework.contract.search import Search
from wsrp_framework.contract.snapshot import Snapshot
from wsrp_framework.engine.context import RunContext
from wsrp_framework.engine.interrupts import stopping_on_signals
from wsrp_framework.jit.offloading import offloading
from wsrp_framework.loading.plugin_data import data_digest, term_data
from wsrp_framework.loading.registry import Registry
from wsrp_framework.model.formats.instance_json import fingerprint
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring import proof
from wsrp_framework.model.scoring.scorer import Score, score
from wsrp_framework.model.scoring.standing import standing_of, vetted
from wsrp_framework.replanning.adjusting import situation, with_pins
from wsrp_framework.replanning.opening import Start
from wsrp_framework.replanning.past import has_hasty_past
from wsrp_framework.replanning.restoring import restored
from wsrp_framework.replanning.salvaging import salvage, yielded
from wsrp_framework.results.result import Evaluation, Result
from wsrp_framework.settings.recipe import Recipe
from wsrp_framework.settings.schema import Settings
from wsrp_framework.settings.sets import with_seconds

_version = cache(version)  # Each lookup searches the installed packages.
_BOUND_SLACK = 1e-5  # Of the ordinary costs: how far a solver's own tolerances may lift its bound above a plan.


class PreparedRun:
    def __init__(self, instance: Instance, start: Start, settings: Settings, registry: Registry) -> None:
        self._situation = situation(instance, start, settings, registry)
        self.instance = self._situation.instance
        self.is_adjusted = self.instance != instance
        self.settings = settings = with_seconds(settings, self.instance)
        self.registry = registry
        self._given, self._earlier = instance, self._situation.earlier
        self._start = None if self._earlier is None else salvage(self.instance, self._earlier)
        self._recipe = Recipe(settings, self.instance, registry)
        self.evaluation = self._recipe.parts["evaluation"].name if self._recipe.has_own_evaluation else None
        wants_bound = settings.bound and self.evaluation is None  # Bounds are on the objective.
        wants_bound = wants_bound and not (self.instance.now is not None and has_hasty_past(self.instance))
        self.search = Search(settings.stop, self.instance.weights.present(), wants_bound, not settings.has_limit)
        self.stop_signals = [signal.SIGINT, signal.SIGTERM]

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

    @cached_property
    def data(self) -> dict[str, Any]:
        """Hashes of what strangers' terms and operators hold before the search: the files that they read, above all."""
        hashes = {"term_data": term_data(self.instance), "operator_data": self._recipe.operator_data()}
        return {kind: found for kind, found in hashes.items() if found}

    @property
    def packages(self) -> list[str]:
        """Those whose operators the run has used so far, its terms included."""
        return sorted(self._recipe.versions())

    def execute(
        self,
        observers: Sequence[Callable[[Snapshot], None]] = (),
        announce: Callable[[], None] = lambda: None,
        checkpoint: Path | None = None,
    ) -> Result:
        search, threads = self.search, self.settings.threads or available_cores()
        search.observers = [*observers, *self._recipe.observers]
        reason = ""
        _ = self.data  # Hashed now, since the search may change what an operator holds.
        with closing(Pool(threads)) as pool, stopping_on_signals(search, self.stop_signals):
            context = RunContext(self.instance, search, pool, self.settings.seed, threads, self._recipe)
            with offloading(threads), search.clock.ignoring_compilation(announce):
                self._search(context, checkpoint)
                reason = search.stop_reason() or "finished"
                search.clock.pause()
                self._bound(context)
        if search.interrupted and search.best_plan is None and (self._start is None or self.evaluation):
            raise KeyboardInterrupt  # There is nothing to save, and an empty plan must not replace an earlier one.
        return self._result("interrupted" if search.interrupted else reason, threads)

    def _search(self, context: RunContext, path: Path | None) -> None:
        from wsrp_framework.engine.checkpoint.archive import Checkpoint
        from wsrp_framework.engine.checkpoint.former_days import former_best
        from wsrp_framework.engine.genetic.algorithm import GeneticAlgorithm

        search = self.search
        if not (self.instance.visits and self.instance.workers):
            context.offer(Plan())
            context.prove(context.best_cost)  # There is no other plan.
            return
        solver = self._recipe.parts.get("solver")
        algorithm = None if solver else GeneticAlgorithm(self._recipe, context, search)
        # An edited plugin makes another run. An upgrade of ours must not: checkpoints are a stored format.
        code = {name: self.registry.packages[name].code for name in self.packages if name != PROJECT}
        identity = {**self.identity, "plugin": code}
        basis = data_digest(self.registry.packages[PROJECT].code, self.data.get("term_data"))
        checkpoint = Checkpoint(path, self.settings.checkpoint_seconds, identity, basis, context)
        start = self._start
        if path is not None and path.is_file():
            best = former_best(path, identity, basis, self._given, self._earlier, self.settings, self.registry)
            if best is not None:
                start, checkpoint.is_superseded = salvage(self.instance, best), True
        if solver:
            checkpoint.follow_solver()
            if start is not None:
                context.offer(start)
            search.clock.resume()
            solver(context)
            if search.best_plan is None and self.evaluation and not search.interrupted:
                context.offer(Plan())  # The result of a solver that found nothing needs its figure too.
        elif algorithm:
            search.clock.resume()
            algorithm.run(start, checkpoint.load(), checkpoint.save_if_due)

    def _bound(self, context: RunContext) -> None:
        search, bounder = self.search, self._recipe.parts.get("bounder")
        if bounder and search.wants_bound and search.tally.lower_bound is None and not search.interrupted:
            search.limits, search.converged = Limits(), False  # The bounder stops only for an interrupt.
            bound = bounder(context)
            if bound is not None:
                with bounder:
                    context.prove(bound)

    def _result(self, reason: str, threads: int) -> Result:
        search, tally = self.search, self.search.tally
        instance, plan, scored = self._best()
        if self._earlier is not None and self.evaluation is None and not instance.is_fixed_time:
            plan = restored(instance, plan, self._earlier)
            scored = score(instance, plan)
        bound = tally.lower_bound if instance is self.instance else None  # It was on a stricter day.
        if bound is not None and bound > scored.objective + self._bound_slack(scored):
            raise PluginError(f"a plugin claimed the lower bound {bound}, but a plan costs {scored.objective}")
        if search.latest and search.trace[-1] is not search.latest:
            search.trace.append(search.latest)
        evaluation = None
        if self.evaluation and self.instance.visits and self.instance.workers:
            evaluation = Evaluation(self.evaluation, tally.best_cost)
        tools = {"python": platform.python_version(), "numpy": _version("numpy"), "numba": _version("numba")}
        return Result(
            **self._situation.outcome(instance, with_pins(instance, plan)),
            score=scored,
            evaluation=evaluation,
            variant=self.settings.variant,
            stop_reason=reason,
            lower_bound=None if bound is None else min(bound, scored.objective),
            least_unassigned=0.0 if bound is None else min(search.least_unassigned, scored.terms["unassigned"]),
            seconds=search.clock.seconds,
            seconds_to_best=tally.seconds_to_best,
            generations=tally.generations,
            evaluations=tally.evaluations,
            operators=tuple(
                Outcomes(role, name, *counts) for role, own in tally.operators.items() for name, counts in own.items()
            ),
            seed=self.settings.seed,
            trace=tuple(search.trace or [search.snapshot()._replace(best=scored.objective)]),
            settings={**self.identity, **self.data, "threads": threads},
            overrides=storable(self.settings.overrides),
            versions={
                PROJECT: _version(PROJECT),
                **{name: self.registry.packages[name].version for name in self.packages},
                **tools,
            },
        )

    def _bound_slack(self, scored: Score) -> float:
        weights = self.search.weights
        ordinary = scored.objective - sum(proof.penalties(weights, scored.terms).values())
        return _BOUND_SLACK * ordinary + 3 * proof.tolerance(weights, scored.terms) + 1e-6

    def _best(self) -> tuple[Instance, Plan, Score]:
        """The search's plan, checked by the reference scorer; or the start plan, if that is no worse.

        The day is the run's own, unless it had to let go of a pin or a hard term.
        """
        with self._recipe.parts.get("solver") or self._recipe.parts["encoding"]:
            found, scored = vetted(self.instance, self.search.best_plan() if self.search.best_plan else Plan())
        # A custom evaluation has judged the start plan already, as an individual of the search.
        if self._start is not None and self.evaluation is None:
            fallback = score(self.instance, self._start)
            beaten = standing_of(self.instance, fallback).is_beaten_by(0.0, scored.objective + 1e-9)
            if fallback.is_valid and not (scored.is_valid and beaten):
                return self.instance, self._start, fallback
        if scored.is_valid:
            return self.instance, found, scored
        if eased := yielded(self.instance, [found, self._start or found], self._situation.yielding):
            return *eased, score(*eased)
        raise InputError(_why_invalid(scored, self.instance.weights.hard))


def _why_invalid(scored: Score, hard: tuple[str, ...]) -> str:
    """Why a run that met no valid plan has failed."""
    rules = dict.fromkeys(violation.rule for violation in scored.violations)
    if "pin" in rules:  # A decoder drops a pinned visit rather than break a hard term, which is then the cause.
        rules |= dict.fromkeys(name for name in hard if name != "conflict")
    kept = " and ".join("every pin" if rule == "pin" else f"the hard term {rule!r}" for rule in rules)
    cures = ["remove a pin" if rule == "pin" else f"give weights.{rule} a number" for rule in rules]
    examples = "; ".join(violation.message for violation in scored.violations[:5])
    return f"no plan was found that keeps {kept} ({examples}). Allow more time, or {', or '.join(cures)}"
