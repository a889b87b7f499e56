"""Tables for the terminal, as CSV and as LaTeX. Users' names stay text in each."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence

from tabulate import tabulate

from wsrp_framework.toolkit import printable
from wsrp_plugins.study.comparison import Comparison
from wsrp_plugins.study.tables import Column, Table

_ROWS_ON_A_PAGE = 45
_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # After a row's end, these two would be read as its options.
    "*": "{*}",
}


def one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", text)


def as_text(table: Table) -> str:
    """Aligned columns, however wide: a table that is wrapped or cut to fit loses its figures."""
    headings = [printable(one_line(column.heading)) for column in table.columns]
    rows = [[printable(one_line(text)) for text, _, _ in row] for row in table.cells()]
    sides = ["left" if column.decimals is None else "right" for column in table.columns]
    return tabulate(rows, headings, "plain", disable_numparse=True, colalign=sides)


def as_csv(table: Table) -> str:
    return _csv([[column.heading for column in table.columns], *table.rows])


def records_as_csv(comparison: Comparison) -> str:
    """Every single result, as a long table that `wsrp compare` reads back."""
    names = ("instance", "method", "cost", "seconds", "seed", "lower_bound", "fingerprint")
    rows = (
        [*(getattr(record, name) for name in names), comparison.group.evaluation, yardstick.penalties(record) or None]
        for found, yardstick in zip(comparison.instances.values(), comparison.yardsticks, strict=True)
        for record in found
        if record.reference or record.method in comparison.methods
    )
    return _csv([(*names, "custom_evaluation", "unavoidable_penalties"), *rows])


def _csv(rows: Iterable[Sequence[str | float | None]]) -> str:
    def written(value: str | float | None) -> str | int | None:
        if isinstance(value, str):  # The apostrophe stops a spreadsheet from running it as a formula.
            return f"'{value}" if value.lstrip("' \t\r\n").startswith(tuple("=+-@")) else value
        if isinstance(value, float):
            return "n/a" if math.isnan(value) else f"{value:.15g}"
        return value

    text = io.StringIO()
    csv.writer(text).writerows(map(written, row) for row in rows)
    return text.getvalue()


def as_latex(table: Table, context: str, label: str) -> str:
    """Floats to `\\input`, one for each page that the table fills. `context` joins the caption."""
    rows = [" & ".join(_latex_cell(*cell) for cell in row) + r" \\" for row in table.cells()]
    subject = table.title.partition(": ")[2]
    caption = _escaped(f"{subject[0].upper()}{subject[1:]}. {table.caption} {context}".strip())
    lines = ["% Needs \\usepackage{booktabs,graphicx}"]
    for first in range(0, len(rows), _ROWS_ON_A_PAGE):
        lines += [
            r"\begin{table}[htbp]",
            r"\centering\footnotesize",
            r"\caption{Continued.}" if first else rf"\caption{{{caption}}}\label{{tab:{label}}}",
            r"\smallskip\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{''.join('l' if c.decimals is None else 'r' for c in table.columns)}}}",
            r"\toprule",
            " & ".join(_escaped(column.heading) for column in table.columns) + r" \\",
            r"\midrule",
            *rows[first : first + _ROWS_ON_A_PAGE],
            r"\bottomrule",
            r"\end{tabular}}",
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def _latex_cell(text: str, column: Column, bold: bool) -> str:
    cell = _escaped(text) if column.decimals is None else _escaped(text).replace("-", "$-$")
    return rf"\textbf{{{cell}}}" if bold else cell


def _escaped(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in one_line(text))
