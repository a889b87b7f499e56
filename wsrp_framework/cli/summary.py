"""The words and tables that close a run or a check."""

from pathlib import Path

from rich.table import Table

from wsrp_framework.cli.terminal import console, say
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring import Score
from wsrp_framework.result import Result

_LINES = 10


def show_summary(result: Result, folder: Path) -> None:
    say(
        f"\n{result.variant} on {result.instance.name}: {result.generations:,} generations, "
        f"{result.evaluations:,} evaluations, {result.seconds:.2f} s (best at {result.seconds_to_best:.2f} s); "
        f"stopped by: {result.stop_reason}"
    )
    show_terms(result.instance, result.score)
    bound = "" if result.gap is None else f" (lower bound {result.lower_bound:.4f})"
    say(f"{result.proof.capitalize()}{bound}.")
    if result.changes is not None:
        say(f"Visits changed from the start plan: {len(result.changes)}.")
        show_some([str(change) for change in result.changes], _LINES)
    show_findings(result.instance, result.plan, result.score, _LINES)
    for note in result.instance.notes:
        say(f"Note: {note}")
    say(f"Files in {folder}: {', '.join(sorted(path.name for path in folder.iterdir() if path.is_file()))}")


def show_terms(instance: Instance, scored: Score) -> None:
    table = Table("term", box=None)
    for heading in ("value", "weight", "weighted"):
        table.add_column(heading, justify="right")
    for name, weight in instance.weights.present().items():
        table.add_row(name, f"{scored.terms[name]:.4f}", f"{weight:g}", f"{weight * scored.terms[name]:.4f}")
    table.add_row("objective", "", "", f"{scored.objective:.4f}", style="bold")
    console().print(table)


def show_findings(instance: Instance, plan: Plan, scored: Score, limit: int | None) -> None:
    """Say what is unfilled and why, and who works outside their hours or areas."""
    if scored.unfilled:
        say(f"The plan is INCOMPLETE: unfilled places: {sum(scored.unfilled.values())}.")
        show_some(list(scored.unfilled), limit)
    else:
        say("Every place is filled.")


def show_some(lines: list[str], limit: int | None) -> None:
    for line in lines[:limit]:
        say(f"  {line}")
    if limit is not None and len(lines) > limit:
        say(f"  and {len(lines) - limit} more, listed in the run's files")
