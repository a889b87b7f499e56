"""Writing all of a week's files."""

from pathlib import Path

from wsrp_framework import Result
from wsrp_framework.toolkit import make_folder
from wsrp_plugins.planner.report.own_files import CLIENTS, FOLDER, file_stems, write_own_files, write_pages
from wsrp_plugins.planner.report.templates import template
from wsrp_plugins.planner.report.week.client_sheets import client_sheets
from wsrp_plugins.planner.report.week.overview import week_overview
from wsrp_plugins.planner.report.week.page import write_week_page
from wsrp_plugins.planner.report.week.roster import write_week_roster
from wsrp_plugins.planner.report.week.sheets import week_sheets
from wsrp_plugins.planner.report.wording import title_of


def write_week(result: Result, folder: Path) -> None:
    week, instance = week_overview(result), result.instance
    own, theirs = week_sheets(week), client_sheets(week)
    shared = {"title": title_of(instance), "credits": instance.credits, "notes": week.clock_changes}
    workers = {
        sheet.worker: template("week/sheet.html").render(week=sheet, key=f"s{index}", **shared)
        for index, sheet in enumerate(own)
    }
    clients = {sheet.client: template("week/client_sheet.html").render(sheet=sheet, **shared) for sheet in theirs}
    write_week_roster(folder, week)
    write_week_page(folder / "report.html", week, workers, clients, [one.client for one in theirs if one.changes])
    parts = {sheet.worker: [(week.days[part.label.number], part.sheet) for part in sheet.days] for sheet in own}
    write_own_files(folder / FOLDER, result, week.hours, parts, workers)
    if clients:
        make_folder(folder / FOLDER / CLIENTS)
        write_pages(folder / FOLDER / CLIENTS, instance, file_stems(clients, "client"), clients)
