"""The planning board: a small server on this machine, and the page that a planner works in."""

from wsrp_framework import Operator, hookimpl


@hookimpl
def wsrp_command() -> list[Operator]:
    return [Operator("board", f"{__name__}.command:board", summary="plan, edit and publish in the browser")]
