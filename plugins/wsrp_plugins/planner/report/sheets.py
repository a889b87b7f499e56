"""The words of each worker's sheet. The report and their own page both show these."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import quote

from wsrp_framework import Handout, Instance, Visit
from wsrp_framework.toolkit import TOLERANCE
from wsrp_plugins.planner.report.clocks import Clock
from wsrp_plugins.planner.report.notices import Notice
from wsrp_plugins.planner.report.overview import Overview
from wsrp_plugins.planner.report.particulars import Detail, is_address, is_phone, labelled
from wsrp_plugins.planner.report.rounds import Call, Rest, Round
from wsrp_plugins.planner.report.wording import counted, length, trip

# Unlike geo:, this form opens on every phone and computer.
_MAP = "https://www.google.com/maps/search/?api=1&query="
_NUMBER = re.compile(r"(\+?\(?\d(?:[ ().-]{0,2}\d){6,14}(?!\d))")


class Span(NamedTuple):
    text: str
    link: str = ""


class Line(NamedTuple):
    """A visit or a break."""

    item: Call | Rest
    when: str
    name: str
    number: int = 0  # A visit's, as on the map.
    state: str = ""  # On a day under way, "Under way" or "Next".
    partners: str = ""
    address: str = ""
    map_link: str = ""
    details: tuple[tuple[Span, ...], ...] = ()
    marks: tuple[str, ...] = ()
    limits: tuple[str, ...] = ()  # What its links ask for.
    changes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    about: str = ""
    journey: str = ""


class WorkerSheet(NamedTuple):
    worker: str
    issue: str  # Its number and time.
    absence: str
    facts: tuple[str, ...]
    lines: tuple[Line, ...]  # All that is not yet over.
    finished: tuple[Line, ...]
    notices: tuple[Notice, ...] | None  # None unless the day was replanned.
    is_reissued: bool
    warnings: tuple[str, ...]
    last_journey: str


def sheets(day: Overview) -> list[WorkerSheet]:
    """For everyone who works today or has something to be told. Those with visits come first."""
    return [sheet_of(day, work) for work in day.everyone if day.gets_a_sheet(work)]


def sheet_of(day: Overview, work: Round) -> WorkerSheet:
    name, now = work.worker.id, day.result.instance.now
    told, lines, finished = tuple(day.notices.get(name, ())), [], []
    for line in _lines(day, work, told):
        if now is not None and line.item.end <= now + TOLERANCE:
            finished.append(line)
        else:
            lines.append(line)
    # A week's sheet has these once, at its top.
    details = () if day.label else (labelled(*detail) for detail in day.particulars.of_worker(work.worker))
    return WorkerSheet(
        name,
        issue(day.result.handouts.get(name), day.clock),
        day.absence(name),
        (*_facts(day, work), *details),
        tuple(lines),
        tuple(finished),
        None if day.result.changes_for(name) is None else told,
        name in day.reissued,
        tuple(_day_warnings(work, day.clock)),
        trip(work.last_journey) if work.last_journey.minutes and lines else "",
    )


def _lines(day: Overview, work: Round, told: tuple[Notice, ...]) -> Iterator[Line]:
    instance, number = day.result.instance, 0
    coming = next((call for call in work.calls if not instance.is_past(call.visit)), None)
    for item in work.in_order():
        if isinstance(item, Rest):
            yield Line(item, day.clock.period(item.start, item.end), "Break")
            continue
        number += 1
        is_next = instance.now is not None and item is coming
        state = "Under way" if instance.is_past(item.visit) else "Next" if is_next else ""
        yield _visit_line(day, work.worker.id, item, told)._replace(number=number, state=state)


def issue(handout: Handout | None, clock: Clock) -> str:
    return "" if handout is None else f"Sheet {handout.number}, issued {clock.moment(handout.issued)}"


def _facts(day: Overview, work: Round) -> Iterator[str]:
    clock = day.clock
    if not work.calls:
        if spans := day.stated_worker(work.worker.id).spans:
            yield "Shift " + " and ".join(clock.period(*span) for span in spans)
        return
    from_home = " from home" if work.worker.start is not None else ""
    yield clock.period(work.sets_out(work.calls[0]), work.back) + from_home
    yield counted(len(work.calls), "visit")
    yield f"{length(work.care)} of care"
    if (km := work.km) >= 0.05:
        yield f"{km:,.1f} km"
    if work.worker.mode:
        yield f"travel: {work.worker.mode}"


def _day_warnings(work: Round, clock: Clock) -> Iterator[str]:
    for due in work.missed_breaks:
        window = clock.period(due.earliest, due.latest)
        yield f"There is no room for your {due.duration:g}-minute break starting {window}."
    if work.overtime:
        yield f"You are back at {clock.time(work.back)}, which is {length(work.overtime)} late."


def _visit_line(day: Overview, worker: str, call: Call, told: tuple[Notice, ...]) -> Line:
    visit, particulars, instance = call.visit, day.particulars, day.result.instance
    details, missing = particulars.of_visit(visit), day.missing(visit)
    address = particulars.address(visit)
    # A remark on the whole team may speak of other workers' visits, so it is left to the coordinator.
    warnings = day.remark(visit, worker), missing and f"{counted(missing, 'worker')} short: it needs {visit.workers}"
    return Line(
        call,
        day.clock.period(call.start, call.end),
        visit.client or visit.id,
        partners=", ".join(day.partners(visit, worker)),
        address=address,
        map_link=_map_link(instance, visit, address) if particulars.tells_where else "",
        details=tuple(_spans(detail) for detail in details if not is_address(detail[0])),
        marks=() if instance.is_past(visit) else tuple(_marks(day, call)),
        limits=() if instance.is_past(visit) else tuple(day.linked_times.reasons(visit)),
        changes=tuple(notice.kind for notice in told if notice.visit == visit.id),
        warnings=tuple(warning for warning in warnings if warning),
        about=" · ".join(filter(None, _about(day, call))),
        journey=trip(call.journey) if call.journey.minutes else "",
    )


def _spans(detail: Detail) -> tuple[Span, ...]:
    name, value = detail
    return (Span(labelled(name, "")), *_with_phone_links(value)) if is_phone(name) else (Span(labelled(name, value)),)


def _marks(day: Overview, call: Call) -> Iterator[str]:
    if day.particulars.is_critical(call.visit):
        windows = day.linked_times.windows(call.visit)
        closes = max((closes for opens, closes in windows if opens <= call.start + TOLERANCE), default=call.start)
        when = "as soon as you can" if call.visit.lateness(call.start) > TOLERANCE else "on time"
        yield f"Time-critical: start {'by ' + day.clock.time(closes) if closes > call.start else when}"
    if call.visit.priority > 1:
        yield "High priority"


def _about(day: Overview, call: Call) -> Iterator[str | None]:
    visit, stated = call.visit, day.result.stated(call.visit)
    yield from (visit.client and visit.id, stated.area, ", ".join(stated.skills))
    if window := day.window(visit):
        yield f"window {window}"
    if stated.preferred_start is not None:
        yield f"usually {day.clock.time(stated.preferred_start)}"


def _map_link(instance: Instance, visit: Visit, address: str) -> str:
    """By position if the day has one, since an address often lacks its town. Nothing is sent until it is tapped."""
    location = visit.location
    if isinstance(location, int):
        position = instance.coordinates[location] if instance.coordinates else None
    else:
        position = location if instance.travel.metric == "haversine" else None
    query = "{:.6f},{:.6f}".format(*position) if position else " ".join(address.split())
    return query and _MAP + quote(query, safe="", errors="replace")


def _with_phone_links(text: str) -> tuple[Span, ...]:
    pieces = _NUMBER.split(text)  # Every second one is a number.
    return tuple(Span(piece, _dialled(piece) if index % 2 else "") for index, piece in enumerate(pieces) if piece)


def _dialled(number: str) -> str:
    """In `+44 (0)115`, the 0 is only for those who leave out the +44."""
    return "tel:" + re.sub(r"[^\d+]", "", number.replace("(0)", "") if number.startswith("+") else number)
