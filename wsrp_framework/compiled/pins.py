"""Pins are a hard rule, which the search meets by pricing a broken one above all else."""

from wsrp_framework.model.instance import Weights


def pin_weight(weights: Weights) -> float:
    counted = [weight for name, weight in weights.present().items() if name != "conflict"]
    return 100 * max(*counted, 100.0)
