"""Days with time windows and links: timetables, and the search that improves them."""

from wsrp_framework import Operator, hookimpl


@hookimpl
def wsrp_improvement() -> list[Operator]:
    summary = "annealed removal and reinsertion of strings of visits"
    return [Operator("string_removal", f"{__name__}.improvement:string_removal", encodings=("order",), summary=summary)]
