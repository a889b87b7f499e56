"""What the roster and `wsrp roads` use of this package. They import nothing else from it."""

from wsrp_plugins.planner.spreadsheet.cells import names, numbers, times
from wsrp_plugins.planner.spreadsheet.cells.names import Vocabulary, loose, protected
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
    resembled,
    some,
)
from wsrp_plugins.planner.spreadsheet.cells.times import DAY
from wsrp_plugins.planner.spreadsheet.files.csv_files import SUFFIXES, parse_csv, read_texts, write_csv
from wsrp_plugins.planner.spreadsheet.files.workbook_reading import is_workbook, read_workbook, sheet_titles
from wsrp_plugins.planner.spreadsheet.files.workbook_writing import write_workbook
from wsrp_plugins.planner.spreadsheet.layout import rule_columns
from wsrp_plugins.planner.spreadsheet.layout.columns import FIRST_FORMAT, FORMAT, MOST_PLACES, SETTINGS, TRAVEL_SHEETS
from wsrp_plugins.planner.spreadsheet.layout.header import Column
from wsrp_plugins.planner.spreadsheet.layout.table import Row, Table
from wsrp_plugins.planner.spreadsheet.opening.sources import find_sources
from wsrp_plugins.planner.spreadsheet.tables.journeys import as_matrix
from wsrp_plugins.planner.spreadsheet.tables.settings import read_settings, version_of
from wsrp_plugins.planner.spreadsheet.tables.shifts import worker_columns

__all__ = [
    "DAY",
    "FIRST_FORMAT",
    "FORMAT",
    "MOST_PLACES",
    "NO_ROUTE",
    "SETTINGS",
    "SUFFIXES",
    "TRAVEL_SHEETS",
    "BadCell",
    "Cell",
    "Clock",
    "Column",
    "Findings",
    "Output",
    "Row",
    "Sheet",
    "Table",
    "Unrecognised",
    "Value",
    "Vocabulary",
    "as_matrix",
    "find_sources",
    "heading_key",
    "is_workbook",
    "loose",
    "names",
    "numbers",
    "parse_csv",
    "protected",
    "read_settings",
    "read_texts",
    "read_workbook",
    "resembled",
    "rule_columns",
    "sheet_titles",
    "some",
    "times",
    "version_of",
    "worker_columns",
    "write_csv",
    "write_workbook",
]
