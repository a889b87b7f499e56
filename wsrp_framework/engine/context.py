"""The context of a run that has a method, and so has genes and operators."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from wsrp_framework.base.arrays import Costs, Genes
from wsrp_framework.base.errors import PluginError
from wsrp_framework.base.threads import Pool
from wsrp_framework.contract.context import Context
from wsrp_framework.contract.heuristics import Heuristic
from wsrp_framework.contract.search import Search
from wsrp_framework.contract.types import Encoding
from wsrp_framework.loading.parts import Part
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring.standing import vetted
from wsrp_framework.model.validation.term_checks import checked_data
from wsrp_framework.settings.recipe import Recipe

if TYPE_CHECKING:
    from wsrp_framework.engine.judge import Judge


class RunContext(Context):
    _has_genes = True

    def __init__(self, instance: Instance, search: Search, pool: Pool, seed: int, threads: int, recipe: Recipe) -> None:
        super().__init__(instance, search, pool, seed, threads)
        self._recipe = recipe
        self.has_own_evaluation = recipe.has_own_evaluation

    @property
    def encoding(self) -> Encoding:
        return self._judge.encoding

    def evaluate(self, genes: Genes) -> Costs:
        costs = self._judge.evaluate(genes)
        if "solver" in self._recipe.parts and self._judge.submit():  # The GA takes stock once a generation.
            self._announce()
        return costs

    def check_crossover(self, name: str) -> None:
        self._recipe.crossover(name)

    def heuristics(self, role: str) -> dict[str, Heuristic]:
        return {part.name: self._heuristic(part) for part in self._recipe.heuristics if part.entry.role == role}

    def _heuristic(self, part: Part) -> Heuristic:
        built = part(self)
        if not (isinstance(built, Heuristic) and callable(built.function)):
            raise PluginError(f"{part} must return a Heuristic of a function, not {type(built).__name__}")
        with part:
            if not (isinstance(built.memory, int) and built.memory >= 0):
                raise ValueError(f"memory must be a whole number, 0 or more, not {built.memory!r}")
            return replace(built, data=checked_data(built.data))

    def offer(self, plan: Plan) -> None:
        if not (self.has_own_evaluation and self.instance.visits and self.instance.workers):
            super().offer(plan)
            return
        # An evaluation can only judge genes.
        self._judge.costs(self._judge.encode(vetted(self.instance, plan)[0]), counted=False)
        if self._judge.submit():
            self._announce()

    @cached_property
    def _judge(self) -> "Judge":
        """Made when first needed, since most solvers use no genes."""
        with self.paused():
            from wsrp_framework.engine.judge import Judge

            return Judge(self._recipe.parts["encoding"], self._recipe.parts["evaluation"], self)
