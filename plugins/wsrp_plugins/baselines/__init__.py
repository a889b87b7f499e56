"""Our reconstruction of the paper's VNS baseline. The two MIP baselines are in `mip`."""

from wsrp_framework import Operator, hookimpl


@hookimpl
def wsrp_solver() -> list[Operator]:
    return [Operator("vns", f"{__name__}.vns:vns", summary="variable neighbourhood search")]
