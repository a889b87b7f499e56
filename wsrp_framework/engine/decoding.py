"""From genes to every term of the objective, whatever the encoding leaves out."""

import logging
import math
from collections.abc import Mapping

import numpy as np

from wsrp_framework.base import PROJECT
from wsrp_framework.base.arrays import Costs, Genes
from wsrp_framework.base.errors import PluginError
from wsrp_framework.contract.types import Encoding
from wsrp_framework.engine.answers import array
from wsrp_framework.loading.parts import Part
from wsrp_framework.model.instance import TOLERANCE, Instance
from wsrp_framework.model.scoring.rules import HARD_AT_A_STOP
from wsrp_framework.model.scoring.standing import missed_pins, vetted

# An encoding that reports this vouches for the day's own rules: it counts missed pins and priorities, and
# makes no stop that `vetted` would take out.
BROKEN_PINS = "broken_pins"


class Decoding:
    def __init__(self, part: Part, encoding: Encoding, instance: Instance) -> None:
        self._part, self._encoding, self._instance = part, encoding, instance
        self._names, self._hard = tuple(instance.weights.present()), instance.weights.hard
        self._has_pins = any(visit.pinned_workers for visit in instance.visits)
        self._needs_vouching = (
            self._has_pins
            or any(worker.is_off for worker in instance.workers)
            or any(visit.is_all_or_none or visit.priority != 1 for visit in instance.visits)
            or any(name in HARD_AT_A_STOP for name in self._hard)
        )
        can_skip = instance.weights.skipped is not None and instance.has_data_for("skipped")
        self._needed = (*instance.term_names, *["skipped"] * can_skip)
        self._has_checked = self._has_warned = False

    def __call__(self, genes: Genes) -> tuple[dict[str, Costs], Costs | None]:
        """The objective's terms, and each row's breach; None if no row has one."""
        with self._part:
            terms = self._encoding.decode(genes)
            if not self._has_checked:  # The shapes, once: a generation can take as little as 0.1 ms.
                self._check(terms, len(genes))
            terms = dict(terms)
            unmeasured = [name for name in self._needed if name not in terms]
            if unmeasured or (BROKEN_PINS not in terms and self._needs_vouching):
                terms |= self._from_plans(genes, unmeasured)
        for name in self._instance.term_names:
            if not 0 <= terms[name].min() <= terms[name].max() < math.inf:
                self._from_plans(genes, [])  # If the measure is at fault, the reference scorer words it.
                raise PluginError(f"{self._part} gave the term {name!r} a value that is not a number, 0 or more")
        pins = terms.pop(BROKEN_PINS, 0.0)
        if not (self._has_pins or self._hard):
            return terms, None
        hard = [terms[name] for name in self._hard if name in terms]
        breaches = sum((values * (values > TOLERANCE) for values in hard), np.zeros(len(genes)) + pins)
        return terms, breaches if breaches.any() else None

    def _check(self, terms: object, count: int) -> None:
        if not isinstance(terms, Mapping):
            raise PluginError(f"{self._part} must decode to a dict of terms, not {type(terms).__name__}")
        for name in terms.keys() & {*self._names, BROKEN_PINS}:
            array(f"{self._part}, for {name!r},", terms[name], (count,), "fiub")
        self._has_checked = True

    def _from_plans(self, genes: Genes, unmeasured: list[str]) -> dict[str, Costs]:
        if unmeasured and not self._has_warned:
            self._has_warned = True
            logging.getLogger(PROJECT).warning(
                "%s does not measure %s, so each plan is scored in Python, slowly", self._part, ", ".join(unmeasured)
            )
        scores = [vetted(self._instance, self._encoding.plan(individual))[1] for individual in genes]
        terms = {name: np.array([scored.terms[name] for scored in scores]) for name in self._names}
        return terms | {BROKEN_PINS: np.array([missed_pins(scored) for scored in scores], np.float64)}
