"""CSV result tables for `wsrp compare`, and the paper's Table V as one of them."""

from wsrp_framework import Operator, hookimpl


@hookimpl
def wsrp_importer() -> list[Operator]:
    return [
        Operator("csv", f"{__name__}.importer:import_table", summary="a long or wide table of results"),
        Operator("table5", f"{__name__}.importer:import_table5", summary="the paper's Table V, by this name"),
    ]
