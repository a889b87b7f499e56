"""The words and tables that close a run or a check."""

from itertools import islice
from pathlib import Path

from wsrp_framework.cli.terminal import console, printable, say
from wsrp_framework.model.changes import Change
from wsrp_framework.model.explain.reasons import breaches, shortfalls
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan, clock_of
from wsrp_framework.model.scoring.measuring import TermValues
from wsrp_framework.model.scoring.scorer import Score, on_its_days
from wsrp_framework.model.timing.plan_mode import TimedPlan
from wsrp_framework.model.week import parted
from wsrp_framework.model.weeks.choices import not_due
from wsrp_framework.model.weeks.words import day_name, in_words
from wsrp_framework.results.result import Result

_LINES = 10
_PRICED_RULES = {
    "overtime": "Late returns",
    "missed_breaks": "Missed breaks",
    "short_rest": "Short rests",
    "extra_days": "Workers with too many days",
    "extra_workers": "Clients with too many workers",
}


def size_of(instance: Instance) -> str:
    """A week's visits are those that are due."""
    visits = len(instance.visits) - len(not_due(instance, ()))
    days = f" in {instance.week.days} days" if instance.week else ""
    return f"{visits:,} visits{days}, {len(instance.people):,} workers"


def show_summary(result: Result, folder: Path, files: list[str]) -> None:
    say(
        f"\n{result.variant} on {result.instance.name}: {result.generations:,} generations, "
        f"{result.evaluations:,} evaluations, {result.seconds:.2f} s "
        f"(best at {result.seconds_to_best:.2f} s); stopped by: {result.stop_reason}"
    )
    show_terms(result.instance, result.score)
    if result.evaluation:
        say(f"The search minimised the evaluation {result.evaluation.name!r}: {result.evaluation.value:.10g}.")
    bound = "" if result.gap is None else f" (lower bound {result.lower_bound:.4f})"
    say(f"{result.proof.capitalize()}{bound}.")
    if result.lower_bound and result.is_bound_loose:
        say(f"That is too wide to judge the plan by: {_why_wide(result)}.")
    if result.changes is not None:
        say(f"Visits changed: {len(result.changes)}.")
        show_some([_told(result.instance, change) for change in result.changes], _LINES)
    show_findings(result.instance, result.plan, result.score, _LINES)
    for note in result.instance.notes:
        say(f"Note: {note}")
    for credit in result.instance.credits:
        say(credit)
    say(f"Files in {folder}: {', '.join(files)}")


def _told(instance: Instance, change: Change) -> str:
    if instance.week is None:
        return change.told(clock_of(instance))
    day = parted(change.visit)[1] or 0
    return f"{day_name(instance, day)}: {change.plain().told(clock_of(instance, day))}"


def show_times(timed: TimedPlan) -> None:
    instance = timed.instance
    say(f"The best times for these orders{'' if timed.is_proven else ' that were found; better ones may exist'}:")
    for route in timed.plan.routes:
        clock = clock_of(instance, instance.worker_by_id[route.worker].day)
        stops = ", ".join(f"{clock(stop.start)} {stop.visit}" for stop in route.stops)
        say(f"  {in_words(instance, f'{route.worker}: {stops}')}")
    for visits in timed.deadlocks:
        text = f"by their teams or links, {', '.join(visits)} must each wait for the others"
        say(f"Deadlock: {in_words(instance, text)}. Change an order.")


def show_terms(instance: Instance, scored: Score) -> None:
    from rich.table import Table

    table = Table("term", box=None)
    for heading in ("value", "weight", "weighted"):
        table.add_column(heading, justify="right")
    for name, weight in instance.weights.stated().items():
        value = scored.terms[name]
        weighted = (weight, "") if isinstance(weight, str) else (f"{weight:g}", f"{weight * value:.4f}")
        table.add_row(printable(name), f"{value:.4f}", *weighted)
    table.add_row("objective", "", "", f"{scored.objective:.4f}", style="bold")
    console().print(table)


def show_findings(instance: Instance, plan: Plan, scored: Score, limit: int | None) -> None:
    """Say what is unfilled and why, and who works outside their hours or areas, or misses a break."""
    optional = [name for name in scored.unfilled if instance.visit_by_id[name].optional]
    plan = on_its_days(instance, plan)[0]
    spare = not_due(instance, plan.teams())
    due = [visit for visit in instance.visits if visit.id not in spare]
    missing = sum(scored.unfilled.values())
    if required := missing - sum(scored.unfilled[name] for name in optional):
        needed = sum(visit.workers for visit in due if not visit.optional)
        say(f"The plan is INCOMPLETE: {required:,} of {needed:,} places unfilled.")
    else:
        say(f"Every place is filled{', but for those of optional visits' * bool(optional)}.")
    if optional:
        say(f"Optional visits left out: {len(optional):,} of {sum(visit.optional for visit in due):,}.")
    if missing:
        for shortfall in islice(shortfalls(instance, plan), limit):
            missing -= shortfall.places
            say(f"  {shortfall.heading}, {shortfall.places} short: {shortfall.verdict}")
            for reason in shortfall.reasons:
                say(f"    {reason}")
        _show_rest(missing)
    hard = instance.weights.hard  # What breaks one of these is listed as a broken rule.
    if "availability" not in hard and (outside := [breach.message for breach in breaches(instance, plan)]):
        say(f"Availability breaches: {len(outside):,}.")
        show_some(outside, limit)
    for name, heading in _PRICED_RULES.items():
        if name not in (*hard, *instance.terms) and scored.terms.get(name):
            lines = [violation.message for violation in TermValues(instance, plan).violations(name)]
            say(f"{heading}: {len(lines):,}.")
            show_some(lines, limit)


def show_some(lines: list[str], limit: int | None) -> None:
    shown = lines[:limit]
    for line in shown:
        say(f"  {line}")
    _show_rest(len(lines) - len(shown))


def _show_rest(count: int) -> None:
    if count:
        say(f"  and {count:,} more, listed in the run's files")


def _why_wide(result: Result) -> str:
    weights, terms = result.instance.weights.present(), result.score.terms
    shapeless = (name for name, term in result.instance.built_terms.items() if term.shape is None)
    left_out = {name: cost for name in shapeless if (cost := weights[name] * terms[name])}
    half = (result.objective - (result.lower_bound or 0.0)) / 2
    if sum(left_out.values()) > half:
        return f"most of it is {', '.join(left_out)}, which the bound does not count"
    if result.least_unassigned and weights["unassigned"] * (terms["unassigned"] - result.least_unassigned) > half:
        return "it is not known whether the other places can be filled"
    return f"either the bound is weak on this {'week' if result.instance.week else 'day'}, or the plan is poor"
