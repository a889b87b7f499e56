"""A week's problems. They are found on the whole week, since only that knows its rules, and then put on their days."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from wsrp_framework import Result
from wsrp_framework.toolkit import choices, day_name, parted
from wsrp_plugins.planner.report.overview import Client
from wsrp_plugins.planner.report.problems import Problem, broken_rule, unfilled, unfilled_slots
from wsrp_plugins.planner.report.week.hours import Hours
from wsrp_plugins.planner.report.wording import length

Dated = tuple[int | None, Problem]  # With no day, it is about the whole week.


def broken_rules(result: Result, days: Sequence[Result]) -> Iterator[Dated]:
    """Like the other problems, each has its day's own visit, and plain ids."""
    for broken in result.score.violations:
        (name, number), (worker, shift) = parted(broken.visit or ""), parted(broken.worker or "")
        number = shift if number is None else number
        if number is None or number >= len(days):
            yield None, _with_subject(result, broken.rule, broken_rule(broken, None, None))
        else:
            own = replace(broken, message=broken.message.removeprefix(f"{day_name(result.instance, number)}: "))
            problem = broken_rule(own, days[number].instance.visit_by_id.get(name), worker or None)
            yield number, _with_subject(result, broken.rule, problem)


def unfilled_visits(result: Result, days: Sequence[Result], most: int | None) -> Iterator[Dated]:
    """A series that is short of days is listed on as many days as it could have, so that each gets a roster's row."""
    week, slots, teams = result.instance, result.score.unfilled, result.plan.teams()
    chosen = {choice.series.id: choice.visits for choice in choices(week)}
    listed: set[str] = set()
    for short in unfilled_slots(result, most):
        first = week.visit_by_id[short.visit]
        parts = [(first, short)]
        if first.series in chosen and first.id not in teams:
            owed = (visit for visit in chosen[first.series] if visit.id in slots and visit.id not in teams)
            reasons = (short.heading, *short.reasons) if short.heading else ()
            parts = [
                (one, replace(short, places=slots[one.id], reasons=reasons)) for one in owed if one.id not in listed
            ]
            listed.update(one.id for one, _ in parts)
        for visit, own in parts:
            yield visit.day, unfilled(days[visit.day].instance.visit_by_id[str(visit.series)], own)


def _with_subject(result: Result, rule: str, problem: Problem) -> Problem:
    """A term's words for a group begin or end with its name: a person's, a client's or a series'."""
    week = result.instance
    per = week.built_terms[rule].per if rule in week.term_names else None

    def named(names: Iterable[str], lead: str = "") -> str:
        text = problem.details[0]
        fitting = (one for one in names if text.startswith(f"{lead}{one} ") or text.endswith(f" for {lead}{one}"))
        return max(fitting, key=len, default="")

    if per == "person":
        return problem._replace(worker=named(week.people) or None)
    if per == "client" and (client := named(filter(None, week.clients.values()), "client ")):
        return problem._replace(subject=client, series=_series_of(result, client))
    series = "" if per in (None, "route") else named(week.occurrences)
    return (
        problem._replace(subject=week.occurrences[series][0].client or series, series=(series,)) if series else problem
    )


def limits_passed(result: Result, hours: Iterable[Hours], clients: Iterable[Client]) -> Iterator[Problem]:
    """The weekly rules that were allowed at a price. The hard ones are among the broken rules already."""
    hard = result.instance.weights.hard
    for own in hours:
        name, person = own.person.id, own.person
        if own.has_short_rest and "short_rest" not in hard:
            rest = length(max(0.0, own.shortest_rest or 0.0))
            text = f"{name} rests only {rest} between two working days, short of {length(person.min_rest)}"
            yield Problem("limit", "Short rest", None, name, (text,))
        if own.has_extra_days and "extra_days" not in hard:
            text = f"{name} works on {own.days} days, over the limit of {person.max_days}"
            yield Problem("limit", "Extra days", None, name, (text,))
    for client in () if "extra_workers" in hard else clients:
        if client.limit is not None and len(client.workers) > client.limit:
            text = f"{client.name} sees {len(client.workers)} workers, over the limit of {client.limit}"
            yield Problem(
                "limit", "Extra workers", None, None, (text,), 0, client.name, _series_of(result, client.name)
            )


def _series_of(result: Result, client: str) -> tuple[str, ...]:
    return tuple(name for name, visits in result.instance.occurrences.items() if visits[0].client == client)
