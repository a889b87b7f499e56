"""How genes stand for plans."""

from wsrp_framework import Operator, hookimpl


@hookimpl
def wsrp_encoding() -> list[Operator]:
    return [
        Operator("rank", f"{__name__}.rank:RankEncoding", summary="the paper's: a worker's rank for each place"),
        Operator("order", f"{__name__}.order:OrderEncoding", summary="an order of visits, and their workers"),
    ]
