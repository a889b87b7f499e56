"""Notes on things that are allowed but seldom meant, whichever reader or program built the day."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from wsrp_framework.base.errors import did_you_mean, resembled
from wsrp_framework.base.wording import condensed
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import clock
from wsrp_framework.model.validation.faults import Fault, place_of
from wsrp_framework.model.validation.penalties import outweighed
from wsrp_framework.model.validation.rule_doubts import name_doubts, unmatched_weights, visit_doubts, worker_doubts
from wsrp_framework.model.validation.travel_doubts import DAY, travel_doubts
from wsrp_framework.model.validation.week_doubts import UsualDay, week_doubts

_SHORT_VISIT = 3
_LONG_VISIT = 14 * 60
_SMALL_LIMIT = 12
_NOON = DAY // 2
_MORNING = 7 * 60  # An earlier time that nobody works may be an afternoon on the 12-hour clock.


def with_slips(
    instance: Instance, place: Callable[[Fault], str] | None = None, *, about_weights: bool = True
) -> Instance:
    """Add a note on each doubtful value of a valid instance. A reader can `place` them in its own file's terms.

    What a note already says is left out, so the reader, the loader and the run can each call this.
    In a week, each doubt is told once for a person or a series, and not for every day.
    """
    notes = list(instance.notes)
    checks = (
        _unheld_skills,
        _unmet_requirements,
        _uncovered_areas,
        _spellings,
        _durations,
        _early_visits,
        visit_doubts,
        _workers,
    )
    usual = UsualDay(instance) if instance.week else None
    for check in (*checks, name_doubts, worker_doubts, *[_weights] * about_weights, travel_doubts):
        doubts = usual.doubts(check) if usual and check is not _weights else check(instance)
        notes += _new_lines(instance, list(doubts), place)
    if instance.week:
        notes += _new_lines(instance, list(week_doubts(instance, instance.week)), place)
    return replace(instance, notes=tuple(notes)) if len(notes) > len(instance.notes) else instance


def without_outdated_doubts(before: Instance, after: Instance) -> Instance:
    """The day after a change of weights, less the notes that held only for the weights before."""
    outdated = {doubt.message for doubt in _weights(before)} - {doubt.message for doubt in _weights(after)}
    return replace(after, notes=tuple(note for note in after.notes if not any(text in note for text in outdated)))


def _new_lines(instance: Instance, doubts: list[Fault], place: Callable[[Fault], str] | None) -> Iterator[str]:
    lines = condensed(f"{place(doubt) if place else place_of(instance, doubt)}: {doubt.message}" for doubt in doubts)
    for line in lines:
        said = next(text for doubt in doubts if (text := doubt.message.removesuffix(".")) in line)
        if not any(said in note for note in instance.notes):
            yield line


def _loose(name: str) -> str:
    return re.sub(r"[\s_]", "", name.casefold())


def _suggestion(name: str, known: Iterable[str]) -> str:
    return did_you_mean(resembled(name, sorted(known), 0.75, _loose))


def _unheld_skills(instance: Instance) -> Iterator[Fault]:
    held = {skill for worker in instance.workers for skill in worker.skills}
    seen = set(held)
    for field in ("skills", "preferred_skills"):
        for position, visit in enumerate(instance.visits):
            for skill in getattr(visit, field):
                if skill not in seen:
                    seen.add(skill)
                    message = f"no worker has the skill {skill!r}.{_suggestion(skill, held)}"
                    yield Fault("visits", position, field, message)


def _unmet_requirements(instance: Instance) -> Iterator[Fault]:
    held: dict[str, set[str]] = {}
    for worker in instance.workers:
        for name, values in worker.attributes.items():
            held.setdefault(name, set()).update(values)
    seen = set()
    for position, visit in enumerate(instance.visits):
        for name, values in visit.requires.items():
            if held.get(name, set()).isdisjoint(values) and (name, *values) not in seen:
                seen.add((name, *values))
                advice = _suggestion(values[0], held[name]) if values and name in held else _suggestion(name, held)
                message = f"no worker has the {name} {' or '.join(map(repr, values))}.{advice}"
                yield Fault("visits", position, "requires", message)


def _uncovered_areas(instance: Instance) -> Iterator[Fault]:
    if any(worker.areas is None for worker in instance.workers):
        return
    covered = {area for worker in instance.workers for area in worker.areas or ()}
    seen = set(covered)
    for position, visit in enumerate(instance.visits):
        if visit.area is not None and visit.area not in seen:
            seen.add(visit.area)
            yield Fault(
                "visits", position, "area", f"no worker covers {visit.area!r}.{_suggestion(visit.area, covered)}"
            )


def _spellings(instance: Instance) -> Iterator[Fault]:
    """A worker's `MEDS` does not meet a visit's `meds`, which goes unseen while someone else has `meds`."""
    skills = {skill for visit in instance.visits for skill in (*visit.skills, *visit.preferred_skills)}
    areas = {visit.area for visit in instance.visits if visit.area is not None}
    for field, wanted in (("skills", skills), ("areas", areas)):
        held = {name for worker in instance.workers for name in getattr(worker, field) or ()}
        met = sorted(wanted & held)  # The rest are noted as skills that nobody has.
        spellings: dict[str, list[str]] = {}
        for name in met:
            spellings.setdefault(_loose(name), []).append(name)
        for position, worker in enumerate(instance.workers):
            own = getattr(worker, field) or ()
            for name in own:
                if meant := next((other for other in spellings.get(_loose(name), ()) if other not in own), None):
                    message = f"{name!r} does not count as {meant!r}, as case and spacing matter. Spell them alike."
                    yield Fault("workers", position, field, message)


def _durations(instance: Instance) -> Iterator[Fault]:
    for position, visit in enumerate(instance.visits):
        if not _SHORT_VISIT <= visit.duration <= _LONG_VISIT:
            meant = "hours" if visit.duration < _SHORT_VISIT else "seconds"
            message = f"this visit lasts {visit.duration:g} minutes. A plain number is minutes, not {meant}."
            yield Fault("visits", position, "duration", message)


def _early_visits(instance: Instance) -> Iterator[Fault]:
    spans = [span for worker in instance.workers for span in worker.available or ()]
    last_closing = max((closes for _, closes in spans), default=0)
    first_opening = min((opens for opens, _ in spans), default=0)
    for position, visit in enumerate(instance.visits):
        if not 0 <= visit.earliest <= visit.latest < first_opening:
            continue
        advice = ""
        if visit.earliest + DAY < last_closing:
            advice += f" If the night shift should make this visit, write {_both_ways(visit.earliest + DAY)}."
        if visit.earliest < _MORNING:
            advice += f" If this is the 12-hour clock, write {_both_ways(visit.earliest + _NOON)}."
        if advice:
            yield Fault("visits", position, "earliest", f"{clock(visit.earliest)} is before every shift.{advice}")


def _both_ways(minutes: float) -> str:
    return f"{clock(minutes)} (minute {minutes:g})"


def _workers(instance: Instance) -> Iterator[Fault]:
    for position, worker in enumerate(instance.workers):
        if worker.max_minutes is not None and 0 < worker.max_minutes <= _SMALL_LIMIT:
            yield Fault("workers", position, "max_minutes", f"the limit is {worker.max_minutes:g} minutes, not hours.")
        for opens, closes in worker.available or ():
            if opens == closes:
                message = f"a span has no length. For 24 hours, write {clock(opens)}-{clock(opens + DAY)}."
                yield Fault("workers", position, "available", message)
            elif 0 <= opens < closes <= 24:
                message = f"the span {opens:g} to {closes:g} is in minutes after midnight, not hours."
                yield Fault("workers", position, "available", message)


def _weights(instance: Instance) -> Iterator[Fault]:
    """Weights that were given stand, but the defaults may only have been copied."""
    for name, money in outweighed(instance).items():
        effect = "leave a visit unfilled" if name == "unassigned" else "send someone outside their hours or areas"
        message = (
            f"the weight {name} is less than the {money:,.0f} that pay and travel can come to, "
            f"so a plan may {effect} to save money. Raise it."
        )
        yield Fault("weights", None, name, message)
    yield from unmatched_weights(instance)
