"""The paper's equation (1)."""

import numpy as np

from wsrp_framework import Context, Costs, Decoded, Operator, hookimpl
from wsrp_framework.compiled.pins import pin_weight


def weighted_sum(decoded: Decoded, context: Context) -> Costs:
    weights = context.shared(_weights)
    names = [name for name in weights if name in decoded.terms]
    terms = np.array([decoded.terms[name] for name in names]).reshape(len(names), len(decoded.genes))
    costs: Costs = np.add.reduce(terms.T * [weights[name] for name in names], axis=1)
    return costs


def _weights(context: Context) -> dict[str, float]:
    weights = context.instance.weights
    pinned = any(visit.pinned_workers for visit in context.instance.visits)
    return weights.present() | ({"broken_pins": pin_weight(weights)} if pinned else {})


@hookimpl
def wsrp_evaluation() -> list[Operator]:
    return [Operator("weighted_sum", weighted_sum, summary="equation (1)")]
