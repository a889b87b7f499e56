"""What makes a week's own rules wrong, or contradictory."""

from collections import Counter
from collections.abc import Iterator

from wsrp_framework.base.errors import InputError
from wsrp_framework.model.instance import TOLERANCE, Instance, Visit, Worker
from wsrp_framework.model.validation.values import FieldFaults, out_of_range
from wsrp_framework.model.week import MOST_DAYS, Person, Series, Week, on_day
from wsrp_framework.model.weeks.choices import allowed_days, choices, days_in, mask_of, stated_times

MAX_WEEK_VISITS = 32_000  # Genes and the bound's labels number them in 15 bits.
MAX_SHIFTS = 12_000
_ALL_ALIKE = ("workers", "priority", "optional", "whole_team")


def check_week_size(visits: int, shifts: int) -> None:
    for count, limit, kind in ((visits, MAX_WEEK_VISITS, "visits, counting each day"), (shifts, MAX_SHIFTS, "shifts")):
        if count > limit:
            raise InputError(f"the week has {count:,} {kind}, over the limit of {limit:,}; split it by region")


def week_faults(instance: Instance, week: Week) -> Iterator[tuple[str, int | None, str, str]]:
    """Each as a section of `Week`, a position there, a field and a message."""
    if shapeless := list(_shape(instance, week)):
        yield from (("day", None, "week", message) for message in shapeless)
        return
    for position, person in enumerate(week.people):
        yield from (("people", position, *wrong) for wrong in _person(person))
    wrong_series = [
        ("series", n, *wrong) for n, series in enumerate(week.series) for wrong in _series(series, instance)
    ]
    yield from wrong_series
    counts = Counter(client.id for client in week.clients)
    for position, client in enumerate(week.clients):
        yield from (("clients", position, *wrong) for wrong in out_of_range("max_workers", client.max_workers, 0))
        if counts[client.id] > 1:
            yield "clients", position, "id", f"duplicate id {client.id!r}; give each client one entry"
    for choice in () if wrong_series else choices(instance):
        position = week.series.index(choice.series)
        ahead = [visit for visit in choice.visits if visit.latest >= instance.now_on(visit.day)]  # The rest are facts.
        pinned = mask_of(visit.day for visit in choice.visits if visit.pinned_workers)
        if pinned not in choice.allowed:
            days = ", ".join(map(str, days_in(pinned)))
            yield "series", position, "pinned_workers", f"it is pinned on days {days}, but may not be made on them all"
        for field in _ALL_ALIKE:
            if any(getattr(visit, field) != getattr(ahead[0], field) for visit in ahead):
                yield "series", position, field, "must be the same on every day, since its days are chosen"
        if any(visit.group is not None for visit in choice.visits):
            yield "series", position, "group", "needs the visit's days to be fixed; give them, or remove the group"


def _shape(instance: Instance, week: Week) -> Iterator[str]:
    """Only a program can get these wrong."""
    if not 1 <= week.days <= MOST_DAYS:
        yield f"has {week.days} days, but must have from 1 to {MOST_DAYS}"
    people, series = {person.id for person in week.people}, {one.id for one in week.series}
    items: list[tuple[Worker | Visit, str | None, set[str]]] = [(one, one.person, people) for one in instance.workers]
    for item, owner, known in (*items, *((one, one.series, series) for one in instance.visits)):
        if owner not in known or not 0 <= item.day < week.days or item.id != on_day(str(owner), item.day):
            yield f"{item.id!r} belongs to none of its days, people and series; build a week with `week_of`"
            return
    if idle := people - {worker.person for worker in instance.workers}:
        yield f"{min(idle)!r} has no shift, not even an empty one; build a week with `week_of`"


def _person(person: Person) -> FieldFaults:
    for field in ("max_minutes", "min_minutes", "max_days", "min_rest"):
        yield from out_of_range(field, getattr(person, field), 0)
    yield from out_of_range("last_end", person.last_end)
    if person.max_minutes is not None and person.min_minutes > person.max_minutes + TOLERANCE:
        yield "min_minutes", f"is {person.min_minutes:g}, above max_minutes ({person.max_minutes:g})"


def _series(series: Series, instance: Instance) -> FieldFaults:
    wrong = [*out_of_range("times", series.times, 1), *out_of_range("min_days_apart", series.min_days_apart, 1)]
    wrong += out_of_range("max_spread", series.max_spread, 0)
    if len({len(pattern) for pattern in series.patterns}) > 1 or () in series.patterns:
        wrong.append(("patterns", "must all have the same number of days, and at least one"))
    yield from wrong
    days = mask_of(
        [*(visit.day for visit in instance.occurrences.get(series.id, ())), *instance.days_off.get(series.id, ())]
    )
    times = stated_times(series, days.bit_count())
    if not (wrong or series.patterns) and days:
        allowed = allowed_days(days, min(times, MOST_DAYS), series.min_days_apart, ())
        if (most := max(mask.bit_count() for mask in allowed)) < times:
            apart = f", at least {series.min_days_apart} days apart," * (series.min_days_apart > 1)
            yield "times", f"it is due {times} times{apart} but its days allow only {most}"
