"""What the roster's writer and reader agree on."""

import hashlib
import json
import re
from collections.abc import Iterable
from unicodedata import normalize

from wsrp_framework import Instance
from wsrp_framework.toolkit import wall_minutes
from wsrp_plugins.planner.spreadsheet.api import Clock

FORMAT = "wsrp-roster-2"  # A heading, so that it survives sorting and deleting rows.
WEEK_FORMAT = "wsrp-week-roster-1"
DATE = "for_date_"  # Begins the heading that has the day's date. In a cell, a spreadsheet would rewrite that.
BREAK = re.compile(r"\(+break\)+", re.IGNORECASE)  # In the column of visits, with brackets enough to be no visit's id.
BY_WORKER = "By worker"
BY_VISIT = "By visit"
CHECKSUM = "by_visit_checksum"
WEEK_BY_WORKER = "Week by worker"
WEEK_BY_CLIENT = "Week by client"

Entry = tuple[str, tuple[str, ...], int]  # A row of the sheet by visit: the visit, its workers, its start.


def entry(visit: str, workers: Iterable[str], start: float) -> Entry:
    return visit, tuple(sorted(workers)), seconds(start)


def seconds(minutes: float) -> int:
    """Rosters show times to the second."""
    return round(minutes * 60)


def shown_time(instance: Instance, minutes: float | None) -> Clock | None:
    """As the clock on the wall has it."""
    return None if minutes is None else Clock(seconds(wall_minutes(instance, minutes)) / 60)


def grid_checksum(rows: Iterable[Iterable[str]]) -> str:
    """Of the rows under a header. It counts letters and digits alone, which no program alters when it saves."""
    return checksum(re.sub(r"[^\w|]", "", normalize("NFKC", "|".join(row))).rstrip("|") for row in rows)


def checksum(entries: Iterable[Entry] | Iterable[str]) -> str:
    """Tells whether a sheet that is not read has been edited. Sorting it changes nothing."""
    return "sha256:" + hashlib.sha256(json.dumps(sorted(entries)).encode()).hexdigest()[:16]
