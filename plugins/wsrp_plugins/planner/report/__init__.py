"""What a planner hands out: the roster, which can be edited and read back, and the HTML report."""

from wsrp_framework import Operator, hookimpl


@hookimpl
def wsrp_report() -> list[Operator]:
    return [Operator("handouts", f"{__name__}.handouts:write", summary="roster.xlsx, roster.csv and report.html")]


@hookimpl
def wsrp_plan_reader() -> list[Operator]:
    return [Operator("roster", f"{__name__}.roster_reader:read", summary="an edited roster, .xlsx or .csv")]
