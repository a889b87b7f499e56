"""The public HHCRSP benchmark format (github.com/iolab-uniud/hhcrsp)."""

from wsrp_framework import Operator, hookimpl

NAME = "hhcrsp"


@hookimpl
def wsrp_reader() -> list[Operator]:
    return [Operator(NAME, f"{__name__}.instances:read_instance", summary="public home-care benchmark JSON")]


@hookimpl
def wsrp_plan_reader() -> list[Operator]:
    return [Operator(NAME, f"{__name__}.solutions:read_solution", summary="its published solution format")]


@hookimpl
def wsrp_output() -> list[Operator]:
    return [Operator(NAME, f"{__name__}.solutions:write_solution", summary="solution.json, for runs on such files")]
