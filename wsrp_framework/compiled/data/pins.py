"""Pins are a hard rule, which the search meets by pricing a broken one above all else."""

from wsrp_framework.model.instance import Instance


def pin_weight(instance: Instance) -> float:
    weights = instance.weights.present()
    priority = max((visit.priority for visit in instance.visits), default=1.0)
    counted = [weight for name, weight in weights.items() if name != "conflict"]
    return 100 * max(*counted, priority * weights["unassigned"], priority * weights.get("skipped", 0.0), 100.0)
