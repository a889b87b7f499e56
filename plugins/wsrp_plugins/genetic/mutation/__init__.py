"""Mutations."""

from wsrp_framework import Operator, hookimpl


@hookimpl
def wsrp_mutation() -> list[Operator]:
    return [
        Operator("fcf", f"{__name__}.flat_cost_flip:fcf", encodings=("rank",), summary="flat-cost flip"),
        Operator("shift", f"{__name__}.shift:shift", encodings=("order",), summary="move and reassign a visit"),
        Operator(
            "random_reset", f"{__name__}.random_reset:random_reset", not_for=("order",), summary="redraw one gene"
        ),
    ]
