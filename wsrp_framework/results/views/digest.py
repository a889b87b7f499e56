"""A result in a few lines, as text and as HTML."""

from html import escape
from typing import TYPE_CHECKING

from wsrp_framework.model.week import parted
from wsrp_framework.model.weeks.choices import not_due

if TYPE_CHECKING:
    from wsrp_framework.results.result import Result


def as_text(result: "Result") -> str:
    lines = [f"Result of {result.variant} on {result.instance.name!r}", *(f"  {fact}" for fact in _facts(result))]
    return "<" + "\n".join(lines) + ">"


def as_html(result: "Result") -> str:
    rows = [("term", "value", "weight", "weighted")]
    for name, weight in result.instance.weights.stated().items():
        value = result.score.terms[name]
        weighting = (weight, "") if isinstance(weight, str) else (f"{weight:,.10g}", f"{weight * value:,.2f}")
        rows.append((name, f"{value:,.2f}", *weighting))
    table = "".join(
        "<tr>" + "".join(_element("td" if number else "th", cell) for cell in row) + "</tr>"
        for number, row in enumerate(rows)
    )
    lines = [
        _element("b", f"{result.variant} on {result.instance.name}"),
        *(_element("span", f) for f in _facts(result)),
    ]
    # The classes stop a notebook's MathJax from reading dollar signs in a name as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{"<br>".join(lines)}</p><table>{table}</table></div>'


def _element(tag: str, text: str) -> str:
    return f"<{tag}>{escape(text)}</{tag}>"


def _facts(result: "Result") -> list[str]:
    instance, score = result.instance, result.score
    spare = not_due(instance, result.plan.teams())
    places = sum(visit.workers for visit in instance.visits if visit.id not in spare)
    working = len({parted(one.worker)[0] if instance.week else one.worker for one in result.plan.routes if one.stops})
    facts = [
        f"objective {result.objective:,.2f}; {result.proof}",
        f"{places - sum(score.unfilled.values()):,} of {places:,} places filled, "
        f"by {working:,} of {len(instance.people):,} workers",
        f"{result.seconds:,.2f} s, {result.generations:,} generations; stopped by: {result.stop_reason}",
    ]
    if result.evaluation:
        facts.insert(0, f"evaluation {result.evaluation.name} {result.evaluation.value:,.2f}")
    if score.violations:
        facts.insert(0, f"INVALID: broken hard rules: {len(score.violations):,}")
    return [*facts, *instance.credits]
