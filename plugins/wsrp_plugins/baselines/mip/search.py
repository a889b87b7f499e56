"""Solving the model: its relaxation first, whose prices rule out most variables, then what is left."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from wsrp_framework import InputError, Plan, score
from wsrp_plugins.baselines.mip.formulation import Formulation
from wsrp_plugins.baselines.mip.highs import Highs
from wsrp_plugins.baselines.mip.network import Network
from wsrp_plugins.baselines.mip.program import Floats, Mask, restricted
from wsrp_plugins.baselines.mip.solution import decode, encode, to_values, to_vector

_OPTIONS = {
    "mip_rel_gap": 1e-7,  # HiGHS's default of 1e-4 would stop short of a proof.
    "mip_abs_gap": 1e-9,
    "mip_feasibility_tolerance": 1e-8,  # Times a big M, this must stay near the rules' tolerance.
}
_ZERO_OR_ONE = ("assign", "first", "go", "last")
_FIRST_MARGIN = 0.002  # Of the bound.
_FIRST_NODES = 100


class Search:
    """No plan that uses a 0-1 variable costs less than the relaxation's bound plus its reduced cost.

    So a quick search among the variables that cost least finds a good plan, and a full search need only keep
    those that could be in a better one.
    """

    def __init__(self, highs: Highs, network: Network, start: Plan | None, options: Mapping[str, Any]) -> None:
        self.plan: Plan | None = None
        self.cost = math.inf
        self.bound = 0.0
        self.is_infeasible = False
        self._highs, self._instance, self._options = highs, network.instance, {**_OPTIONS, **options}
        self._program = Formulation(network).program
        self._arrays = self._program.arrays()
        self._incumbent: Floats | None = None
        if start is not None:
            self._consider(start)

    def steps(self) -> Iterator[bool]:
        """Search, pausing at each better bound (False) and each better plan (True)."""
        relaxed = self._arrays | {"integer": np.zeros_like(self._arrays["integer"])}
        answers = dict(self._highs.solve(relaxed, self._options | {"presolve": "off"}))
        self.is_infeasible = answers.get("done") == "Infeasible"
        if "reduced_costs" not in answers:
            return
        floor = self.bound = float(answers["solution"] @ self._arrays["cost"])
        yield self._take(answers["solution"])
        extra = np.zeros(len(self._arrays["cost"]))
        for kind, _, indices in self._program.columns:
            if kind in _ZERO_OR_ONE:
                extra[indices] = answers["reduced_costs"][indices]
        margin = min(_FIRST_MARGIN * floor, self.cost - floor)
        yield from self._branch(floor, extra, margin, {"mip_max_nodes": _FIRST_NODES})
        yield from self._branch(floor, extra, self.cost - floor, {})

    def _branch(self, floor: float, extra: Floats, margin: float, limits: dict[str, Any]) -> Iterator[bool]:
        if self.plan is not None and self.cost - self.bound <= self._options["mip_rel_gap"] * self.cost + 1e-9:
            return
        kept: Mask = extra <= margin + 1e-6
        start = None
        if self._incumbent is not None:
            kept |= self._incumbent > 0
            start = self._incumbent[kept]
        beyond = floor + extra[~kept].min(initial=np.inf)  # The least that any plan left out can cost.
        for kind, content in self._highs.solve(restricted(self._arrays, kept), limits | self._options, start):
            if kind == "solution":
                vector = np.zeros(len(kept))
                vector[kept] = content
                yield self._take(vector)
            elif kind == "bound" and math.isfinite(content):
                self.bound = max(self.bound, min(content, beyond, self.cost))
                yield False
            elif kind == "done":
                self.is_infeasible = content == "Infeasible" and bool(kept.all())

    def _take(self, vector: Floats) -> bool:
        try:
            return self._consider(decode(self._instance, to_values(self._program, vector)))
        except InputError:  # A fractional solution of the relaxation need not round to a plan.
            return False

    def _consider(self, plan: Plan) -> bool:
        scored = score(self._instance, plan)
        if not scored.is_valid or scored.objective >= self.cost - 1e-9:
            return False
        self.plan, self.cost = plan, scored.objective
        self._incumbent = to_vector(self._program, encode(self._instance, plan))
        return True
