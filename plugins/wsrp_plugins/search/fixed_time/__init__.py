"""Fixed-time days: prices that prove a lower bound, and a search that those prices steer."""

from wsrp_framework import Operator, hookimpl


@hookimpl
def wsrp_improvement() -> list[Operator]:
    summary = "annealed ruin and recreate, steered by the bound's prices"
    return [Operator("ruin_recreate", f"{__name__}.improvement:ruin_recreate", encodings=("rank",), summary=summary)]


@hookimpl
def wsrp_bounder() -> list[Operator]:
    return [Operator("lagrangian", f"{__name__}.bounder:lagrangian", summary="for fixed-time days")]


@hookimpl
def wsrp_crossover() -> list[Operator]:
    summary = "the best mixture of two fixed-time plans' routes"
    return [Operator("partition", f"{__name__}.partition:partition", encodings=("rank",), summary=summary)]
