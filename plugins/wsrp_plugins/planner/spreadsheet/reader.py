"""From a workbook or a folder of CSV files to an instance: a day, or a week if the settings ask for one."""

import datetime as dt
from dataclasses import replace
from functools import partial
from pathlib import Path

from wsrp_framework import InputError, Instance, Source
from wsrp_plugins.planner.spreadsheet import migrations
from wsrp_plugins.planner.spreadsheet.cells.sheet import Findings
from wsrp_plugins.planner.spreadsheet.day import Day
from wsrp_plugins.planner.spreadsheet.mapping import DayMapping, read_mapping
from wsrp_plugins.planner.spreadsheet.opening.sources import find_sources
from wsrp_plugins.planner.spreadsheet.tables.settings import format_of
from wsrp_plugins.planner.spreadsheet.week.reader import WholeWeek


def read(source: Source) -> Instance | None:
    findings = Findings(source.path, asks=True, mapping=source.columns)
    if not find_sources(source.path, findings, DayMapping()):
        return None  # The mapping, if there is one, may be for another reader.
    week = dt.date.fromisoformat(source.week) if source.week else None
    reader = opened(source.path, replace(read_mapping(source.columns), week=week), findings)
    instance = reader.settled(reader.read())
    if reader.format.has_rules and not reader.format.is_week:
        return replace(instance, first_reading=partial(_as_first_format, source.path.resolve()))
    return instance


def opened(path: Path, mapping: DayMapping, findings: Findings, forced: migrations.Format | None = None) -> Day:
    if (sources := find_sources(path, findings, mapping)) is None:
        raise InputError("is not a workbook or a folder of CSV files")
    stated = forced or format_of(sources.settings(), path, mapping)
    return (WholeWeek if stated.is_week else Day)(path, mapping, findings, sources, stated)


def _as_first_format(path: Path) -> Instance:
    """An old checkpoint's day is past asking about, so its doubts are not settled."""
    return opened(path, DayMapping(), Findings(path), migrations.FIRST).read()
