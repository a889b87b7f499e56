"""What the roster's writer and reader agree on."""

import hashlib
import json
from collections.abc import Iterable

FORMAT = "wsrp-roster-1"  # The last heading, so that it survives sorting and deleting rows.
BY_WORKER = "By worker"
BY_VISIT = "By visit"
CHECKSUM = "by_visit_checksum"

Entry = tuple[str, tuple[str, ...], int]  # A row of the sheet by visit: the visit, its workers, its start.


def entry(visit: str, workers: Iterable[str], start: float) -> Entry:
    return visit, tuple(sorted(workers)), seconds(start)


def seconds(minutes: float) -> int:
    """Rosters show times to the second."""
    return round(minutes * 60)


def checksum(entries: Iterable[Entry]) -> str:
    """Tells whether the sheet by visit has been edited. Sorting it changes nothing."""
    return "sha256:" + hashlib.sha256(json.dumps(sorted(entries)).encode()).hexdigest()[:16]
