"""What can happen to a day. `DayRecord.apply` takes these, and docs/python.md shows how."""

from wsrp_framework.replanning.events import (
    Absent,
    Back,
    Cancelled,
    Delayed,
    Made,
    Missed,
    Moved,
    Pinned,
    Reinstated,
    Unpinned,
)
from wsrp_framework.replanning.record import Event

__all__ = [
    "Absent",
    "Back",
    "Cancelled",
    "Delayed",
    "Event",
    "Made",
    "Missed",
    "Moved",
    "Pinned",
    "Reinstated",
    "Unpinned",
]
