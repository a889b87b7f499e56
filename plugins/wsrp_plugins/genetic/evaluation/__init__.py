"""The paper's equation (1)."""

import numpy as np

from wsrp_framework import Context, Costs, Decoded, Operator, hookimpl


def weighted_sum(decoded: Decoded, context: Context) -> Costs:
    weights = context.shared(_weights)
    names = [name for name in weights if name in decoded.terms]
    terms = np.array([decoded.terms[name] for name in names]).reshape(len(names), len(decoded.genes))
    costs: Costs = np.add.reduce(terms.T * [weights[name] for name in names], axis=1)
    return costs


def _weights(context: Context) -> dict[str, float]:
    return context.instance.weights.present()


@hookimpl
def wsrp_evaluation() -> list[Operator]:
    return [Operator("weighted_sum", weighted_sum, summary="equation (1), plus any terms", honours=("objective",))]
