"""The default improvement operators, and the lower bound whose prices steer them."""

from wsrp_framework import Operator, hookimpl


@hookimpl
def wsrp_improvement() -> list[Operator]:
    return [
        Operator(
            "ruin_recreate",
            f"{__name__}.fixed_time.improvement:ruin_recreate",
            encodings=("rank",),
            summary="annealed ruin and recreate, steered by the bound's prices",
        ),
        Operator(
            "string_removal",
            f"{__name__}.lns.improvement:string_removal",
            encodings=("order",),
            summary="annealed removal and reinsertion of strings of visits",
        ),
    ]


@hookimpl
def wsrp_bounder() -> list[Operator]:
    return [
        Operator("lagrangian", f"{__name__}.bound.bounder:lagrangian", summary="prices, and each worker's best route")
    ]


@hookimpl
def wsrp_crossover() -> list[Operator]:
    summary = "the best mixture of two plans' routes"
    return [Operator("partition", f"{__name__}.partition:partition", encodings=("rank", "order"), summary=summary)]
