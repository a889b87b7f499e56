"""What the roster, the board and `wsrp roads` use of this package. They import nothing else from it."""

from wsrp_plugins.planner.spreadsheet import migrations
from wsrp_plugins.planner.spreadsheet.cells import names, numbers, times
from wsrp_plugins.planner.spreadsheet.cells.date_text import possible_dates, weekdays
from wsrp_plugins.planner.spreadsheet.cells.doubts import Doubt
from wsrp_plugins.planner.spreadsheet.cells.sheet import (
    NO_ROUTE,
    BadCell,
    Cell,
    Clock,
    Findings,
    Output,
    Sheet,
    Unrecognised,
    Value,
    heading_key,
    misspelt,
    read_or,
    sheet_key,
)
from wsrp_plugins.planner.spreadsheet.drafting import survey, written
from wsrp_plugins.planner.spreadsheet.export.example import write_example
from wsrp_plugins.planner.spreadsheet.files.csv_files import SUFFIXES, parse_csv, read_texts, write_csv
from wsrp_plugins.planner.spreadsheet.files.workbook_reading import is_workbook, read_workbook, sheet_titles
from wsrp_plugins.planner.spreadsheet.files.workbook_writing import write_workbook
from wsrp_plugins.planner.spreadsheet.layout.columns import MOST_LOCATIONS, TRAVEL_SHEETS
from wsrp_plugins.planner.spreadsheet.layout.header import Column, headings
from wsrp_plugins.planner.spreadsheet.layout.layouts import TABLES
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.mapping import DayMapping, read_mapping
from wsrp_plugins.planner.spreadsheet.opening.sources import find_sources
from wsrp_plugins.planner.spreadsheet.tables.journeys import as_matrix
from wsrp_plugins.planner.spreadsheet.tables.settings import format_of, read_settings
from wsrp_plugins.planner.spreadsheet.tables.shifts import worker_columns

__all__ = [
    "MOST_LOCATIONS",
    "NO_ROUTE",
    "SUFFIXES",
    "TABLES",
    "TRAVEL_SHEETS",
    "BadCell",
    "Cell",
    "Clock",
    "Column",
    "DayMapping",
    "Doubt",
    "Findings",
    "Output",
    "Row",
    "Sheet",
    "Table",
    "Unrecognised",
    "Value",
    "as_matrix",
    "find_sources",
    "format_of",
    "heading_key",
    "headings",
    "is_workbook",
    "migrations",
    "misspelt",
    "names",
    "numbers",
    "parse_csv",
    "possible_dates",
    "read_mapping",
    "read_or",
    "read_settings",
    "read_texts",
    "read_workbook",
    "sheet_key",
    "sheet_titles",
    "survey",
    "times",
    "weekdays",
    "worker_columns",
    "write_csv",
    "write_example",
    "write_workbook",
    "written",
]
