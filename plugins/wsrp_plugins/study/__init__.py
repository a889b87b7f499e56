"""`wsrp compare`: tables, tests and plots from the results of runs."""

from wsrp_framework import Operator, hookimpl


@hookimpl
def wsrp_command() -> list[Operator]:
    return [Operator("compare", f"{__name__}.command:compare_command", summary="tables, tests and plots of results")]
