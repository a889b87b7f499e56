"""Writing the files that a run leaves for people to read, into a folder that has none of them yet."""

from pathlib import Path

from wsrp_framework import Result
from wsrp_plugins.planner.report.overview import overview
from wsrp_plugins.planner.report.own_files import FOLDER, write_own_files
from wsrp_plugins.planner.report.page import write_page
from wsrp_plugins.planner.report.roster import by_worker, write_roster_workbook
from wsrp_plugins.planner.report.sheets import sheets
from wsrp_plugins.planner.report.templates import article
from wsrp_plugins.planner.report.week.handouts import write_week
from wsrp_plugins.planner.spreadsheet.api import write_csv


def write(result: Result, folder: Path) -> None:
    if result.instance.week:
        write_week(result, folder)
    else:
        _write_day(result, folder)


def _write_day(result: Result, folder: Path) -> None:
    day = overview(result)
    own, rows = sheets(day), by_worker(day)
    articles = {sheet.worker: article(sheet, result.instance) for sheet in own}
    write_csv(folder / "roster.csv", rows)
    write_roster_workbook(folder / "roster.xlsx", day, rows)
    write_page(folder / "report.html", day, articles)
    everyone, parts = (work.worker.id for work in day.everyone), {sheet.worker: [(day, sheet)] for sheet in own}
    write_own_files(folder / FOLDER, result, everyone, parts, articles)
