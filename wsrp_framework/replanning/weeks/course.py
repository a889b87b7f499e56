"""What the time and each event do to the records of a week's days."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from wsrp_framework.base.errors import ConfigError, InputError, unknown
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.week import DAY, parted
from wsrp_framework.model.weeks.days import days_of
from wsrp_framework.model.weeks.words import day_name, day_names
from wsrp_framework.replanning import events
from wsrp_framework.replanning.moments import Time, end_of, refuse_going_back
from wsrp_framework.replanning.record import DayRecord, Event, recognised
from wsrp_framework.replanning.weeks.moments import Moment, day_number, moment_at, moment_of
from wsrp_framework.settings.times import Reading, reading

_LONGEST_JOURNEY = 180  # Minutes before its first visit in which a day's workers may have set out.
_OVERRUN = 60  # Minutes after its last visit or shift in which they may still be at work.
_SPAN = re.compile(r"(?:on (?P<on>.+)|(?:from )?(?P<since>.*?) ?(?:\b(?:until|till) (?P<until>.+))?)", re.IGNORECASE)


def closing(day: Instance) -> float:
    """The minute from which one of a week's days is over."""
    return max(DAY, end_of(day) + _OVERRUN)


class Course:
    """`returns` has those who are absent into a later week, and when they are back."""

    def __init__(
        self, week: Instance, records: Sequence[DayRecord], now: float | None, returns: Mapping[str, Moment]
    ) -> None:
        self._week, self._days = week, days_of(week)
        self.records, self.now, self.returns = list(records), now, dict(returns)

    @property
    def _present(self) -> Moment | None:
        return None if self.now is None else moment_at(self._week, self.now)

    @property
    def _today(self) -> int | None:
        return self._present and self._present.day

    def advance(self, now: Time | Reading | None) -> None:
        """Each day that has begun gets the time, in its own minutes."""
        week = self._week
        if now is not None:
            minute = moment_of(week, now if isinstance(now, Reading) else reading("now", now), "now").on(week, 0)
            refuse_going_back(self.now, minute, lambda time: moment_at(week, time).told(week))
            self.now = minute if self.now is None else max(self.now, minute)
        for number, (record, day) in enumerate(zip(self.records, self._days, strict=True)):
            begins = min([0.0, *(visit.earliest - _LONGEST_JOURNEY for visit in day.visits)])
            if self.now is not None and self.now - week.midnights[number] >= begins:
                record = replace(record, now=self.now - week.midnights[number])
            self.records[number] = recognised(replace(record, name=day.name), day)

    def apply(self, event: Event, is_now: bool) -> None:
        if isinstance(event, events.Absent):
            since = None if event.since is None else moment_of(self._week, event.since, "since", self._today)
            self._absent(self._person(event.worker), since)
        elif isinstance(event, events.Back):
            at = None if event.at is None else moment_of(self._week, event.at, "at", self._today, self._today or 0)
            self._back(self._person(event.worker), at)
        elif hasattr(event, "visit"):
            for name, number in self._visits(event.visit, isinstance(event, events.Pinned | events.Unpinned)):
                self._on_its_day(event, name, number, is_now)
        else:
            raise InputError(f"{type(event).__name__} names no visit, so it is unsure which day of the week it is of")

    def tell(self, option: str, words: Sequence[str]) -> None:
        """What one of a run's options says. Each name may be followed by its days."""
        if option in ("absent", "back"):
            for name, rest in named(words, self._week.people, "worker"):
                (self._absent_as_told if option == "absent" else self._back_as_told)(name, rest)
            return
        event = {"made": events.Made, "missed": events.Missed, "pin": events.Pinned, "unpin": events.Unpinned}[option]
        for name, rest in named(words, self._series, "visit"):
            self.apply(event(name + " " * (rest[:1] not in "@") + rest), is_now=True)
            if option == "pin":  # It no longer gives way, as a move by hand would.
                self.records = [
                    replace(one, moved={visit: timed for visit, timed in one.moved.items() if visit != name})
                    for one in self.records
                ]

    def absent_until(self, name: str, since: Moment, until: Moment) -> None:
        week = self._week
        if until.on(week, 0) <= since.on(week, 0):
            raise InputError(f"{name} cannot be back by {until.told(week)}, if absent from {since.told(week)}")
        self._absent(name, since, until)
        self._back(name, until, is_told=False)

    def _person(self, name: str) -> str:
        person = name if name in self._week.people else parted(name)[0]
        if person not in self._week.people:
            raise InputError(unknown("worker", name, self._week.people))
        return person

    @property
    def _series(self) -> Collection[str]:
        planned = (name for record in self.records for name in record.plan.teams())
        return dict.fromkeys([*self._week.occurrences, *self._week.days_off, *planned])

    def _visits(self, text: str, is_whole: bool) -> list[tuple[str, int]]:
        """A series' name alone means today's visit or, if it `is_whole`, all that are planned and still to come."""
        [(name, rest)] = named([text], self._series, "visit")
        planned = [number for number, record in enumerate(self.records) if name in record.plan.teams()]
        own = sorted({*planned, *(number for number, day in enumerate(self._days) if name in day.clients)})
        if rest.startswith("@"):
            days = [parted(rest)[1] or 0]
        elif rest:
            days = [day_number(self._week, rest.removeprefix("on "), name, self._today)]
        elif is_whole:
            days = [number for number in planned if name not in self.records[number].started] or own[-1:]
        else:
            days = [number for number in own if self._is_under_way(number)] if own[1:] else own
            days = sorted(days, key=lambda number: self._remoteness(name, number))[:1]
        if not days or days[0] not in own:
            example = f'as in "{name} on {day_name(self._week, own[0])}"'
            raise InputError(f"{name} is on {day_names(self._week, own)}; name one of those days, {example}")
        return [(name, number) for number in days]

    def _is_under_way(self, number: int) -> bool:
        now = self.records[number].now
        return now is not None and now < closing(self._days[number])

    def _remoteness(self, name: str, number: int) -> float:
        """In the night, two days are under way."""
        record, visit = self.records[number], self._days[number].visit_by_id.get(name)
        return abs(record.plan.starts().get(name, visit.earliest if visit else 0.0) - (record.now or 0.0))

    def _on_its_day(self, event: Any, name: str, number: int, is_now: bool) -> None:
        week, record = self._week, self.records[number]
        is_report = isinstance(event, events.Missed | events.Delayed) or (is_now and isinstance(event, events.Made))
        if is_report and record.now is None and self.now is not None:
            raise InputError(f"{name} is on {day_name(week, number)}, which has not begun")
        fields: dict[str, Any] = {"visit": name}
        for field, value in vars(event).items():
            if field == "worker":
                fields[field] = self._person(value)
            elif field == "workers" and value:
                fields[field] = list(map(self._person, [value] if isinstance(value, str) else value))
            elif field in ("start", "end", "until") and isinstance(value, str) and reading(field, value).day:
                fields[field] = moment_of(week, value, field).on(week, number)
        try:
            record = self.records[number] = replace(event, **fields).applied(record, self._days[number], is_now)
        except InputError as error:
            raise InputError(f"{day_name(week, number)}: {error}") from error
        if record.now is not None:  # A report may have moved the time on.
            self.now = max(week.midnights[number] + record.now, self.now or 0.0)
            self.advance(None)

    def _absent_as_told(self, name: str, words: str) -> None:
        span = _SPAN.fullmatch(words)
        assert span is not None
        week, first = self._week, span["on"] or span["since"]
        since = moment_of(week, _named_time(first), name, self._today) if first else None
        begins = since or self._present or Moment(0)
        if span["on"] or (first and not (span["until"] or words.lower().startswith("from "))):
            self._absent(name, since, Moment(begins.day + 1))
        elif span["until"]:
            self.absent_until(name, begins, moment_of(week, _named_time(span["until"]), name, self._today, begins.day))
        else:
            self._absent(name, since)

    def _back_as_told(self, name: str, words: str) -> None:
        self.apply(events.Back(name, re.sub(r"(?i)^(on|at|from) ", "", words) or None), is_now=True)

    def _absent(self, name: str, since: Moment | None, until: Moment | None = None) -> None:
        """To the end of each day that it touches."""
        since = since or self._present or Moment(0)
        last = len(self._days) if until is None else until.day + (until.minutes is not None)
        for number, start in self._days_from(since):
            if number < last:
                record, event = self.records[number], events.Absent(name, start if start > 0 else None)
                self.records[number] = replace(
                    event.applied(replace(record, now=None), self._days[number], True), now=record.now
                )
        if until is None:
            self.returns.pop(name, None)

    def _back(self, name: str, at: Moment | None, is_told: bool = True) -> None:
        """It ends the absence that they have then, on all of its days. If it `is_told`, that may be their next one."""
        if not any(one.worker == name for record in self.records for one in record.absences):
            raise InputError(f"the record has no absence of {name}")
        at, has_begun = at or self._present or Moment(0), False
        if at.day >= len(self._days):
            self.returns[name] = at
        for number, minute in self._days_from(at):
            record = self.records[number]
            theirs = [
                one for one in record.absences if one.worker == name and (one.until is None or one.until > minute)
            ]
            if has_begun or not is_told:
                theirs = [one for one in theirs if one.since is None or one.since <= minute]
            if theirs:
                ended = () if minute <= (theirs[0].since or 0.0) else (theirs[0]._replace(until=minute),)
                others = (one for one in record.absences if one != theirs[0])
                self.records[number], has_begun = replace(record, absences=(*others, *ended)), True
            if theirs[0].until is not None if theirs else has_begun or not (is_told or number < at.day):
                break
        if not any(one.worker == name and one.until is None for one in self.records[-1].absences):
            self.returns.pop(name, None)

    def _days_from(self, moment: Moment) -> Iterator[tuple[int, float]]:
        """The days that are not over by then, and that moment in the minutes of each."""
        for number, day in enumerate(self._days):
            minute = moment.on(self._week, number)
            if number >= moment.day or (moment.minutes is not None and minute < closing(day)):
                yield number, minute


def _named_time(words: str) -> Reading:
    try:
        return reading("", words)
    except ConfigError:
        raise InputError(f"cannot read {words!r}; write as in 'Ann on Thu' or 'Ann from Wed 11:00 until Fri'") from None


def named(words: Sequence[str], known: Collection[str], kind: str) -> Iterator[tuple[str, str]]:
    """Each known name in a list, and the words that follow it. A comma parts two, unless it is part of a name."""
    spelt = {re.sub(r"\s*,\s*", ",", name): name for name in known}
    text = re.sub(r"\s*,\s*", ",", ",".join(words))
    while text:
        ends = [end for end in range(len(text), 0, -1) if text[end : end + 1] in ",@ " and text[:end] in spelt]
        if not ends:
            raise InputError(unknown(kind, text.partition(",")[0], known))
        rest, _, following = text[ends[0] :].partition(",")
        yield spelt[text[: ends[0]]], rest.strip()
        text = following
