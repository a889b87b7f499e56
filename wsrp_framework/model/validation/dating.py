"""What is wrong with a day's date, its time zone, or its choice of what sheets show."""

import datetime
import zoneinfo
from collections.abc import Iterator
from difflib import get_close_matches

from wsrp_framework.model.instance import Instance


def dating_faults(instance: Instance) -> Iterator[tuple[str, str]]:
    if instance.date is not None and not _is_date(instance.date):
        yield "date", f"is {instance.date!r} but must be a date written as 2026-03-09"
    if instance.timezone is not None and not _is_zone(instance.timezone):
        zones = {zone.lower(): zone for zone in sorted(zoneinfo.available_timezones())}
        zones = {name.rpartition("/")[2]: zone for name, zone in zones.items()} | zones  # A city alone, too.
        zones = zones | {"bst": "Europe/London"}
        close = get_close_matches(str(instance.timezone).lower(), zones, 1, 0.8)
        advice = f". Did you mean {zones[close[0]]!r}?" if close else ""
        yield "timezone", f"is {instance.timezone!r} but must name a time zone, such as Europe/London{advice}"
    if isinstance(instance.shown, str) or not all(isinstance(name, str) and name for name in instance.shown or ()):
        yield "shown", f"is {instance.shown!r} but must be a list of names in `extra`"


def _is_date(text: str) -> bool:
    try:
        return datetime.date.fromisoformat(text).isoformat() == text  # It also takes forms such as 2026-W11-1.
    except (TypeError, ValueError):
        return False


def _is_zone(name: str) -> bool:
    try:
        zoneinfo.ZoneInfo(name)
    except (TypeError, ValueError, OSError, zoneinfo.ZoneInfoNotFoundError):
        return False
    return True
