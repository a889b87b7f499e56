"""Writing the three files that a run leaves for people to read."""

from pathlib import Path

from wsrp_framework import InputError, Result
from wsrp_plugins.planner.report.overview import overview
from wsrp_plugins.planner.report.page import write_page
from wsrp_plugins.planner.report.roster import write_roster_csv, write_roster_workbook

_WRITERS = {"roster.csv": write_roster_csv, "roster.xlsx": write_roster_workbook, "report.html": write_page}


def write(result: Result, folder: Path) -> None:
    day = overview(result)
    failures = []
    for name, writer in _WRITERS.items():
        try:
            writer(folder / name, day)
        except InputError as error:  # The rest may still be written.
            failures.append(str(error))
    if failures:
        raise InputError("\n".join(failures))
