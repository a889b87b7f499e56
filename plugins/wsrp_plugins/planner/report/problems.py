"""All that a coordinator has to act on."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from wsrp_framework import Result, Violation, Visit
from wsrp_framework.toolkit import TOLERANCE, Shortfall, breaches, shortfalls
from wsrp_plugins.planner.report.clocks import Clock
from wsrp_plugins.planner.report.rounds import Round
from wsrp_plugins.planner.report.wording import counted, length

# Each family, the gravest first, as the badge counts one and several.
_FAMILIES = {
    "broken": ("broken rule", "broken rules"),
    "cover": ("needs cover", "need cover"),
    "missed": ("missed visit", "missed visits"),
    "unfilled": ("unfilled", "unfilled"),
    "breach": ("breach", "breaches"),
    "late": ("late start", "late starts"),
    "break": ("missed break", "missed breaks"),
    "overtime": ("on overtime", "on overtime"),
    "limit": ("weekly limit passed", "weekly limits passed"),
    "skipped": ("skipped", "skipped"),
}
_RANKS = {family: rank for rank, family in enumerate(_FAMILIES)}
_GRAVE = ("broken", "cover", "missed", "unfilled")


class Problem(NamedTuple):
    family: str
    kind: str
    visit: Visit | None
    worker: str | None
    details: tuple[str, ...]
    slots: int = 0  # How many it leaves unfilled.
    subject: str = ""  # The client or the series, if it is about several of a week's visits.
    series: tuple[str, ...] = ()  # Their ids.

    @property
    def rank(self) -> tuple[int, float]:
        """The gravest come first, and unfilled visits by priority."""
        return _RANKS[self.family], -self.visit.priority if self.visit and self.slots else 0

    @property
    def tone(self) -> str:
        return "bad" if self.family in _GRAVE else "warn"


def problems(result: Result, rounds: Sequence[Round], most: int | None = None) -> tuple[Problem, ...]:
    visits = result.instance.visit_by_id
    broken = (broken_rule(one, visits.get(one.visit or ""), one.worker) for one in result.score.violations)
    short = (unfilled(visits[one.visit], one) for one in unfilled_slots(result, most))
    return ranked([*broken, *short, *of_workers(result, rounds)])


def unfilled_slots(result: Result, most: int | None) -> list[Shortfall]:
    """Only the `most` urgent get their reasons, which are slow to find."""
    instance, slots = result.instance, result.score.unfilled
    found = list(islice(shortfalls(instance, result.plan), most)) if slots else []
    if len(found) != most:
        return found
    told = {one.visit for one in found}
    rest = (instance.visit_by_id[name] for name in slots if name not in told)
    return found + [Shortfall(one.id, slots[one.id], False, (), one.optional, instance.is_missed(one)) for one in rest]


def ranked(found: Sequence[Problem]) -> tuple[Problem, ...]:
    return tuple(sorted(found, key=lambda problem: problem.rank))


def verdict(found: Sequence[Problem]) -> tuple[str, str]:
    """The badge's tone and its words."""
    counts: Counter[str] = Counter()
    for problem in found:
        counts[problem.family] += problem.slots if problem.family == "unfilled" else 1
    if not found:
        return "good", "No problems"
    return found[0].tone, ", ".join(counted(count, *_FAMILIES[family]) for family, count in counts.items())


def broken_rule(broken: Violation, visit: Visit | None, worker: str | None) -> Problem:
    """After a sick call nobody has done wrong."""
    family, kind = ("cover", "Needs cover") if broken.rule == "absent" else ("broken", "Broken rule")
    return Problem(family, kind, visit, worker, (broken.message,))


def unfilled(visit: Visit, short: Shortfall) -> Problem:
    if visit.optional:
        family, kind = "skipped", f"Optional, skipped: {short.verdict}"
    elif short.missed:
        family, kind = "missed", "Missed visit"
    else:
        family, kind = "unfilled", f"Unfilled: {short.verdict}" if short.reasons else "Unfilled"
    return Problem(family, kind, visit, None, short.reasons, short.places)


def of_workers(result: Result, rounds: Sequence[Round]) -> Iterator[Problem]:
    """What a hard weight forbids is among the broken rules already."""
    instance, hard, clock = result.instance, result.instance.weights.hard, Clock(result.instance)
    for breach in () if "availability" in hard else breaches(instance, result.plan):
        visit = instance.visit_by_id[breach.visit or ""]
        yield Problem("breach", f"Outside {breach.rule}", visit, breach.worker, (breach.message,))
    for work in rounds:
        name = work.worker.id
        for visit, start, _, _ in work.calls if instance.weights.allows_lateness else ():
            if start > (closes := visit.window_at(start)[1]) + TOLERANCE:
                text = f"{name} starts {visit.id} at {clock.time(start)}, after {clock.time(closes)}"
                yield Problem("late", "Late", visit, name, (text,))
        for due in () if "missed_breaks" in hard else work.missed_breaks:
            window = clock.period(due.earliest, due.latest)
            text = f"{name} has no room for their {due.duration:g}-minute break starting {window}"
            yield Problem("break", "Missed break", None, name, (text,))
        if work.overtime and "overtime" not in hard:
            text = f"{name} is back at {clock.time(work.back)}, {length(work.overtime)} after their latest return"
            yield Problem("overtime", "Overtime", None, name, (text,))
