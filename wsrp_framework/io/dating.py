"""A week's file, used again for another week."""

import datetime as dt
from dataclasses import replace

from wsrp_framework.base.errors import ConfigError, InputError
from wsrp_framework.base.wording import some
from wsrp_framework.model.clock_changes import by_the_wall_clock, in_real_minutes
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.week import MOST_DAYS
from wsrp_framework.model.weeks.words import in_words


def first_date(week: object) -> str:
    try:
        return dt.date.fromisoformat(str(week).removesuffix(" 00:00:00")).isoformat()
    except ValueError:
        raise ConfigError(f"week must be next, or its first date as in 2026-03-16, not {week!r}") from None


def dated(week: Instance, date: str) -> Instance:
    """Beginning on this date. What its file says of particular dates cannot be moved."""
    if week.week is None:
        raise InputError(f"week={date} is given, but {week.name!r} is one day")
    if week.date == date:
        return week
    rules, notes = week.week, []
    if week.date is not None:
        if (dt.date.fromisoformat(date) - dt.date.fromisoformat(week.date)).days % MOST_DAYS:
            raise InputError(f"the week begins on {week.date}, so it cannot begin on {date}, which is another weekday")
        once = [*(one.id for one in week.cancelled), *(visit.id for visit in week.visits if visit.status)]
        if once or week.now is not None:
            named = some(in_words(week, name) for name in once) or "its days"
            raise InputError(
                f"the week cannot be moved to {date}, since it says what became of {named}. "
                "Take that out, or write the new week's own file"
            )
        rules = replace(rules, people=tuple(replace(person, last_end=None) for person in rules.people))
    week = by_the_wall_clock(week)
    shapes = {name: {(one.earliest, one.latest, one.duration) for one in own} for name, own in week.occurrences.items()}
    if week.date is not None and (uneven := [name for name, own in shapes.items() if len(own) > 1]):
        notes.append(
            f"As in the week of {week.date}, these differ from day to day: {some(uneven)}. "
            "If that was meant only once, take it out of the week's file."
        )
    return in_real_minutes(replace(week, date=date, week=rules, notes=(*week.notes, *notes)))
