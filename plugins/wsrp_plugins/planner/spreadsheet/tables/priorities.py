"""How much a visit matters when workers are short: a word, or the number that multiplies its penalty."""

import re

from wsrp_plugins.planner.spreadsheet.cells import numbers
from wsrp_plugins.planner.spreadsheet.cells.answers import WEIGHT
from wsrp_plugins.planner.spreadsheet.cells.doubts import Entry, Reading
from wsrp_plugins.planner.spreadsheet.cells.sheet import BadCell, Cell, Settled, Value, heading_key, is_readable
from wsrp_plugins.planner.spreadsheet.layout.table import Table

# One of a higher level outweighs a two-worker visit of the next. The first word of each is the one exported.
_LEVELS = {
    25.0: "critical timecritical essential urgent vital veryhigh highest",
    5.0: "high h important red",
    1.0: "normal medium med m standard routine amber",
    0.4: "low l green",
}
_VALUES = {word: value for value, words in _LEVELS.items() for word in words.split()}
_LONGEST_RANKING = 10


def priority(cell: Cell) -> float:
    if (word := heading_key(cell).removesuffix("priority")) in _VALUES:
        return _VALUES[word]
    if weight := re.fullmatch(r"x ?(.+)", numbers.simplified(cell)):
        return numbers.number(weight[1])
    if not is_readable(cell, numbers.number):
        raise BadCell(
            "is not a priority; write critical, high, normal or low, or a weight such as x3",
            {f"it is {word}": word for word in ("normal", "critical", "high", "low")},
        )
    return numbers.number(cell)


def question_ranks(table: Table) -> None:
    """To many planners, priority 1 is the highest."""
    position = table.positions.get("priority")
    if position is None or table.header.answer(position).unit:
        return
    cells = {row.number: row.cell("priority") for row in table.rows}
    rows = [row for row, cell in cells.items() if is_readable(cell, numbers.number) and not isinstance(cell, Settled)]
    values = {numbers.number(cells[row]) for row in rows}
    if not values or not values <= set(range(_LONGEST_RANKING + 1)) or len(set(cells.values())) < 2:
        return
    ranks = [str(rank) for rank in range(min(int(min(values)), 1), max(int(max(values)), 3) + 1)]
    words = ["critical", "high", "normal", "low", *(f"x{0.4**step:.2g}" for step in range(2, _LONGEST_RANKING))]
    typed = {str(cells[row]): str(int(numbers.number(cells[row]))) for row in rows}

    def ranked(order: list[str]) -> Entry:
        meant = dict(zip(order, words, strict=False))
        return table.entry(position, values=meant | {text: meant[rank] for text, rank in typed.items()})

    table.ask(
        position,
        "small whole numbers may be ranks, where 1 comes first, or weights, where more matters more. Write critical, "
        "high, normal or low",
        Reading("the smallest matters most", ranked(ranks)),
        Reading("the largest matters most", ranked(ranks[::-1])),
        Reading("they are weights", table.entry(position, unit=WEIGHT)),
        rows=rows,
        samples=typed,
    )


def written(value: float) -> Value:
    if value in _LEVELS:
        return None if value == 1 else _LEVELS[value].split()[0]
    return f"x{numbers.written(value)}"
