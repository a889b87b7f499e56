"""Warnings about things that are allowed but seldom meant."""

import math
from collections.abc import Iterator
from statistics import median

from wsrp_framework import Instance
from wsrp_framework.toolkit import clock, great_circle_km
from wsrp_plugins.planner.spreadsheet.places import Places
from wsrp_plugins.planner.spreadsheet.sheet import resembled
from wsrp_plugins.planner.spreadsheet.table import Table
from wsrp_plugins.planner.spreadsheet.times import DAY

_FAR_KM = 100
_FAR_FACTOR = 5  # Times the usual distance from the middle, so that a wide region raises no alarm.
_SHORT_VISIT = 3
_LONG_VISIT = 14 * 60
_EACH_KIND = 5


def find(instance: Instance, visits: Table, workers: Table, places: Places) -> Iterator[str]:
    for warnings in (
        _unheld_skills(instance, visits),
        _uncovered_areas(instance, visits),
        _far_places(places),
        _odd_durations(instance, visits),
        _night_visits(instance, visits),
        _odd_workers(instance, workers),
    ):
        found = list(warnings)
        yield from found[:_EACH_KIND]
        if len(found) > _EACH_KIND:
            yield f"There are {len(found) - _EACH_KIND:,} more like the last."
    for table in (visits, workers):
        if not table.rows:
            yield f"{table.sheet.label}: there are no rows under the header."


def _unheld_skills(instance: Instance, visits: Table) -> Iterator[str]:
    held = {skill for worker in instance.workers for skill in worker.skills}
    seen = set(held)
    for column in ("skills", "preferred_skills"):
        for visit, row in zip(instance.visits, visits.rows, strict=True):
            for skill in getattr(visit, column):
                if skill not in seen:
                    seen.add(skill)
                    yield f"{row.place(column)}: no worker has the skill {skill!r}.{_suggestion(skill, held)}"


def _uncovered_areas(instance: Instance, visits: Table) -> Iterator[str]:
    if any(worker.areas is None for worker in instance.workers):
        return
    covered = {area for worker in instance.workers for area in worker.areas or ()}
    seen = set(covered)
    for visit, row in zip(instance.visits, visits.rows, strict=True):
        if visit.area is not None and visit.area not in seen:
            seen.add(visit.area)
            yield f"{row.place('area')}: no worker covers {visit.area!r}.{_suggestion(visit.area, covered)}"


def _suggestion(name: str, known: set[str]) -> str:
    return f" Did you mean {meant!r}?" if (meant := resembled(name, sorted(known))) else ""


def _far_places(places: Places) -> Iterator[str]:
    points = [point for _, _, point in places.points]
    if len(points) < 3:
        return
    middle = median(point[0] for point in points), median(point[1] for point in points)
    distance = great_circle_km if places.is_global else math.dist
    limit = max(_FAR_KM, _FAR_FACTOR * median(distance(point, middle) for point in points))
    for row, column, point in places.points:
        if (km := distance(point, middle)) > limit:
            is_swapped = distance((point[1], point[0]), middle) <= limit
            advice = "Are its two coordinates swapped?" if is_swapped else "Check its signs and digits."
            yield f"{row.place(column)}: this place is {km:,.0f} km from the rest. {advice}"


def _odd_durations(instance: Instance, visits: Table) -> Iterator[str]:
    for visit, row in zip(instance.visits, visits.rows, strict=True):
        if not _SHORT_VISIT <= visit.duration <= _LONG_VISIT:
            yield (
                f"{row.place('duration')}: this visit lasts {visit.duration:g} minutes. "
                "A plain number is minutes, and 1:30 is an hour and a half."
            )


def _night_visits(instance: Instance, visits: Table) -> Iterator[str]:
    spans = [span for worker in instance.workers for span in worker.available or ()]
    last_closing = max((closes for _, closes in spans), default=0)
    first_opening = min((opens for opens, _ in spans), default=0)
    for visit, row in zip(instance.visits, visits.rows, strict=True):
        if 0 <= visit.earliest <= visit.latest < first_opening and visit.earliest + DAY < last_closing:
            yield (
                f"{row.place('earliest')}: {clock(visit.earliest)} is before every shift. "
                f"If the night shift should make this visit, write {clock(visit.earliest + DAY)}."
            )


def _odd_workers(instance: Instance, workers: Table) -> Iterator[str]:
    filled = [sum(map(row.has, workers.positions)) for row in workers.rows]
    others_say_more = max(filled, default=0) > 1
    for worker, row, cells in zip(instance.workers, workers.rows, filled, strict=True):
        if cells == 1 and others_say_more:
            yield f"{row.place('id')}: {worker.id!r} stands alone, and is read as a worker with no limits."
        if worker.max_minutes is not None and 0 < worker.max_minutes <= 12:
            yield f"{row.place('max_minutes')}: the limit is {worker.max_minutes:g} minutes, not hours."
        for opens, closes in worker.available or ():
            if opens == closes:
                whole_day = f"{clock(opens)}-{clock(opens + DAY)}"
                yield f"{row.place('available')}: a span has no length. For 24 hours, write {whole_day}."
