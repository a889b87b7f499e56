"""Solving the model: its relaxation first, whose prices rule out most variables, then what is left."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from wsrp_framework import InputError, Plan, score
from wsrp_framework.toolkit import proof_tolerance, unavoidable_penalties
from wsrp_plugins.baselines.mip.formulation import Formulation
from wsrp_plugins.baselines.mip.highs import Highs
from wsrp_plugins.baselines.mip.network import Network
from wsrp_plugins.baselines.mip.program import Floats, Mask, restricted
from wsrp_plugins.baselines.mip.rules import sends_part_of_a_whole
from wsrp_plugins.baselines.mip.solution import decode, encode, to_values, to_vector

_OPTIONS = {
    "mip_rel_gap": 0.0,  # It is a share of the whole objective, so any unavoidable penalty would widen it.
    "mip_feasibility_tolerance": 1e-8,  # Times a big M, this must stay near the rules' tolerance.
}
_ZERO_OR_ONE = ("assign", "first", "go", "last")
_FIRST_MARGIN = 0.002  # Of the ordinary costs.
_FIRST_NODES = 100
_SHARE_OF_TOLERANCE = 0.01  # HiGHS is given its gap before it finds the last plan, whose tolerance may be finer.


class Search:
    """No plan that uses a 0-1 variable costs less than the relaxation's bound plus its reduced cost.

    So a quick search among the variables that cost least finds a good plan, and a full search need only keep
    those that could be in a better one. It stops at a proof, or within `gap`, a share of the ordinary costs.
    """

    def __init__(
        self, highs: Highs, network: Network, start: Plan | None, options: Mapping[str, Any], gap: float = 0.0
    ) -> None:
        self.plan: Plan | None = None
        self.cost = math.inf
        self.bound = 0.0
        self.is_infeasible = False
        self._highs, self._instance, self._options = highs, network.instance, {**_OPTIONS, **options}
        self._program = Formulation(network).program
        self._arrays = self._program.arrays()
        self._incumbent: Floats | None = None
        self._terms: Mapping[str, float] = {}  # Of the plan.
        self._gap = gap
        if start is not None:
            self._consider(start)

    def steps(self) -> Iterator[bool]:
        """Search, pausing at each better bound (False) and each better plan (True)."""
        relaxed = self._arrays | {"integer": np.zeros_like(self._arrays["integer"])}
        answers = dict(self._highs.solve(relaxed, self._options | {"presolve": "off"}))
        self.is_infeasible = answers.get("done") == "Infeasible"
        if self.is_infeasible or answers.get("done") in (None, "Time limit reached"):
            return
        floor, extra = 0.0, np.zeros(len(self._arrays["cost"]))
        if "reduced_costs" in answers:  # Very unequal weights can defeat the simplex method; then nothing is ruled out.
            floor = self.bound = math.fsum(answers["solution"] * self._arrays["cost"])
            yield self._take(answers["solution"])
            for kind, _, indices in self._program.columns:
                if kind in _ZERO_OR_ONE:
                    extra[indices] = answers["reduced_costs"][indices]
        margin = min(_FIRST_MARGIN * min(floor, self._ordinary_costs()), self.cost - floor)
        yield from self._branch(floor, extra, margin, {"mip_max_nodes": _FIRST_NODES})
        yield from self._branch(floor, extra, self.cost - floor, {})

    def _ordinary_costs(self) -> float:
        """The plan's cost without its penalties; infinite if there is no plan."""
        day = self._instance
        traded = [name for name, term in day.built_terms.items() if term.is_traded]
        return max(0.0, self.cost - unavoidable_penalties(day.weights.present(), self._terms, 0.0, traded=traded))

    def _slack(self) -> float:
        """How far above the bound the search may end."""
        slack = _SHARE_OF_TOLERANCE * proof_tolerance(self._instance.weights.present(), self._terms)
        return slack if self.plan is None else max(slack, self._gap * self._ordinary_costs())

    def _branch(self, floor: float, extra: Floats, margin: float, limits: dict[str, Any]) -> Iterator[bool]:
        if self.cost - self.bound <= self._slack():
            return
        yield from self._complete_incumbent()
        kept: Mask = extra <= margin + 1e-6
        start = None
        if self._incumbent is not None:
            kept |= self._incumbent > 0
            start = None if np.isnan(self._incumbent).any() else self._incumbent[kept]
        beyond = floor + extra[~kept].min(initial=np.inf)  # The least that any plan left out can cost.
        options = limits | self._options | {"mip_abs_gap": self._slack()}
        for kind, content in self._highs.solve(restricted(self._arrays, kept), options, start):
            if kind == "solution":
                vector = np.zeros(len(kept))
                vector[kept] = content
                yield self._take(vector)
            elif kind == "bound" and math.isfinite(content):
                self.bound = max(self.bound, min(content, beyond, self.cost))
                yield False
            elif kind == "done":
                self.is_infeasible = content == "Infeasible" and bool(kept.all())

    def _complete_incumbent(self) -> Iterator[bool]:
        """Solve for the working rules' variables with the routes fixed, which also finds those routes' best times."""
        if self._incumbent is None or not np.isnan(self._incumbent).any():
            return
        kept, lower = np.ones(len(self._incumbent), bool), self._arrays["lower"].astype(float)
        for kind, _, indices in self._program.columns:
            if kind in _ZERO_OR_ONE:
                kept[indices], lower[indices] = self._incumbent[indices] > 0, self._incumbent[indices]
        answers = dict(self._highs.solve(restricted(self._arrays | {"lower": lower}, kept), self._options))
        if "solution" in answers:
            vector = np.zeros(len(kept))
            vector[kept] = answers["solution"]
            yield self._take(vector)
            self._incumbent = vector

    def _take(self, vector: Floats) -> bool:
        try:
            return self._consider(decode(self._instance, to_values(self._program, vector)))
        except InputError:  # A fractional solution of the relaxation need not round to a plan.
            return False

    def _consider(self, plan: Plan) -> bool:
        scored = score(self._instance, plan)
        if not scored.is_valid or scored.objective >= self.cost - 1e-9:
            return False
        if sends_part_of_a_whole(self._instance, plan):
            return False
        self.plan, self.cost, self._terms = plan, scored.objective, scored.terms
        self._incumbent = to_vector(self._program, encode(self._instance, plan))
        return True
