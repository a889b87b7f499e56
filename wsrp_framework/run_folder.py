"""Writing a run's folder."""

import csv
import io
import logging
from collections.abc import Iterable
from pathlib import Path

from wsrp_framework.errors import WsrpError
from wsrp_framework.files import write_json, write_text
from wsrp_framework.hookspecs import PROJECT
from wsrp_framework.registry import PluginSource, Registry
from wsrp_framework.result import Result, Snapshot
from wsrp_framework.storage import save_plan


def save_run(result: Result, folder: Path, report: bool, plugins: Iterable[PluginSource]) -> None:
    # result.json marks a finished run, so an older one must not stand beside a newer plan.
    if (folder / "result.json").is_file():
        (folder / "result.json").unlink()
    save_plan(result.plan, folder / "plan.json")
    table = io.StringIO()
    csv.writer(table, lineterminator="\n").writerows([Snapshot._fields, *result.trace])
    write_text(folder / "trace.csv", table.getvalue())
    write_json(folder / "result.json", {**result._document(), "report": report})
    registry = Registry(plugins)
    for entry in registry.entries("output") + (registry.entries("report") if report else []):
        try:
            entry.configured()(result, folder)
        except WsrpError as error:  # The plan is safe, and the other files may still work.
            logging.getLogger(PROJECT).warning("%s", error)
