"""Selection."""

from wsrp_framework import Operator, hookimpl


@hookimpl
def wsrp_selection() -> list[Operator]:
    return [Operator("tournament", f"{__name__}.tournament:tournament", summary="binary tournaments, with elitism")]
