"""Travel tables from an OpenStreetMap file, through OSRM. docs/spreadsheets.md is the reference."""

from wsrp_framework import Operator, hookimpl


@hookimpl
def wsrp_command() -> list[Operator]:
    return [Operator("roads", f"{__name__}.command:roads", summary="write a day again with travel times from a map")]
