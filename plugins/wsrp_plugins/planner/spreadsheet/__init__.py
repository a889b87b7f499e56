"""Days and weeks as workbooks and as folders of CSV files. docs/spreadsheets.md is the reference."""

from wsrp_framework import Operator, hookimpl

_SUMMARY = "an .xlsx workbook or a folder of CSV files"


@hookimpl
def wsrp_reader() -> list[Operator]:
    return [Operator("spreadsheet", f"{__name__}.reader:read", summary=_SUMMARY)]


@hookimpl
def wsrp_exporter() -> list[Operator]:
    return [Operator("spreadsheet", f"{__name__}.export.exporter:export", summary=_SUMMARY)]


@hookimpl
def wsrp_command() -> list[Operator]:
    return [
        Operator("template", f"{__name__}.export.example:template", summary="write an example day or week to fill in"),
        Operator(
            "columns", f"{__name__}.drafting:columns", summary="draft a mapping for an export's sheets and columns"
        ),
    ]
