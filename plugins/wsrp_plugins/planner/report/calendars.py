"""A worker's times as an iCalendar file (RFC 5545).

A phone copies its calendars to other firms' servers, and shows them when locked. So an event has no name, no address
and none of the day's text: it says when, and leaves who and where to the sheet.

The file has no METHOD. With one it would be a scheduling message (RFC 5546), which must name an organiser.
"""

import json
import re
import uuid
from collections.abc import Iterable, Iterator, Sequence

from icalendar import Calendar, Event, vText

from wsrp_framework import Break, Handout
from wsrp_plugins.planner.report.overview import Overview
from wsrp_plugins.planner.report.rounds import Rest
from wsrp_plugins.planner.report.sheets import Line, WorkerSheet
from wsrp_plugins.planner.report.wording import initials

_PRODUCT = "-//wsrp_framework//handout//EN"
# The namespace of the events' ids. To change it is to change them all.
_EVENTS = uuid.UUID("58498e0e-3104-4a3b-9aa9-2bdd14637593")
_FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")

Key = tuple[str, str | int]  # A visit's id, or a break's position.


class _Text(vText):
    """The library would turn a backslash before N into a line break, and pass on control characters."""

    def to_ical(self) -> bytes:
        return rb"\\".join(vText(part).to_ical() for part in _FORBIDDEN.sub(" ", self).split("\\"))


def calendar_of(handout: Handout, days: Iterable[tuple[Overview, WorkerSheet]]) -> bytes | None:
    """None if there are no events, since the format allows no empty calendar.

    No event recurs: a visit that is at the same time each day would drift by an hour when the clocks change.
    """
    parts, events = list(days), dict[str, Event]()
    # A shift that was taken away no longer says what breaks it had. The worker's other shifts do.
    breaks = [day.stated_worker(sheet.worker).breaks for day, sheet in parts]
    for (day, sheet), own in zip(parts, breaks, strict=True):
        for event in _DayEvents(day, sheet, handout).events(own or max(breaks, key=len)):
            events.setdefault(str(event["uid"]), event)
    calendar = Calendar()
    calendar.add("version", "2.0")
    calendar.add("prodid", _PRODUCT)
    for event in events.values():
        calendar.add_component(event)
    return bytes(calendar.to_ical()) if events else None


class _DayEvents:
    """A sheet's events on one day, and a cancelled one for all that any earlier sheet had and this one lacks."""

    def __init__(self, day: Overview, sheet: WorkerSheet, handout: Handout) -> None:
        self._day, self._sheet, self._handout = day, sheet, handout

    def events(self, breaks: Sequence[Break]) -> Iterator[Event]:
        yield from map(self._planned, (*self._sheet.finished, *self._sheet.lines))
        yield from self._cancellations(breaks)

    def _planned(self, line: Line) -> Event:
        item = line.item
        key: Key = ("break", item.number) if isinstance(item, Rest) else ("visit", item.visit.id)
        event = self._event(key, item.start, item.end, "Break" if isinstance(item, Rest) else _title(item.visit.client))
        journey = line.journey and f"Journey there: {line.journey}"
        paragraphs = *line.marks, *line.limits, journey, f"The details are on sheet {self._handout.number}."
        text = "\n".join(filter(None, (*paragraphs, *self._day.result.instance.credits)))
        event.update(status=vText("CONFIRMED"), description=_Text(text))
        return event

    def _cancellations(self, breaks: Sequence[Break]) -> Iterator[Event]:
        """Also of the breaks that are still planned, which the caller passes over."""
        if (handout := self._day.result.handouts.get(self._sheet.worker)) is None:
            return
        for booking in handout.withdrawn:
            yield self._cancelled(("visit", booking.visit), booking.start, booking.duration, _title(booking.client))
        worker = self._day.stated_worker(self._sheet.worker)
        if handout.number > 1 and (handout.bookings or handout.withdrawn):
            for number, due in enumerate(breaks if worker.is_off else worker.breaks):
                yield self._cancelled(("break", number), due.earliest, due.duration, "Break")

    def _cancelled(self, key: Key, start: float, minutes: float, title: str) -> Event:
        # Some programs still show a cancelled event, so its title says so too.
        event = self._event(key, start, start + minutes, f"Cancelled {title[0].lower()}{title[1:]}")
        event.update(status=vText("CANCELLED"), transp=vText("TRANSPARENT"))
        return event

    def _event(self, key: Key, start: float, end: float, title: str) -> Event:
        clock, event = self._day.clock, Event()
        identity = json.dumps([self._day.result.day_id, self._sheet.worker, *key])
        event.add("uid", str(uuid.uuid5(_EVENTS, identity)))
        event.add("sequence", self._handout.number - 1)
        event.add("dtstamp", self._handout.issued.replace(microsecond=0))
        event.add("dtstart", clock.instant(start))
        event.add("dtend", clock.instant(max(end, start + 1)))
        event.add("class", "PRIVATE")
        event["summary"] = _Text(title)
        return event


def _title(client: str | None) -> str:
    return f"Visit: {letters}" if (letters := initials(client or "")) else "Visit"
