"""The cheapest assignment on a sparse graph, by shortest augmenting paths."""

import math

import numpy as np

from wsrp_framework.compiled import Integers, Records, inline, kernel, record_type, wide

ARC = record_type("cost", "column")
FREE = -1
# The search from the row `source` has reached a column from the row `before`, by an arc of this `cost`.
_COLUMN = record_type("price distance cost", "owner source before is_settled")


def cheapest_assignment(first: Integers, arcs: Records, width: int) -> Integers:
    """The row that takes each of so many columns, or FREE. A row's arcs begin at `first[row]`, and it must take one."""
    taken, columns = np.zeros(len(first) - 1, ARC), np.zeros(width, _COLUMN)
    taken["column"] = columns["owner"] = columns["source"] = FREE
    _assign(first, arcs, taken, columns, np.empty(first[-1] + 1, ARC), np.empty(width, np.int32))
    return columns["owner"]


@kernel
def _assign(first: Integers, arcs: Records, taken: Records, columns: Records, heap: Records, settled: Integers) -> None:
    for source in range(len(taken)):
        size, count, row, column, distance = wide(0), 0, wide(source), wide(FREE), 0.0
        while row != FREE:  # Dijkstra's search, in which a column costs its price too.
            for arc in arcs[first[row] : first[row + 1]]:
                target = columns[arc.column]
                if target.source != source:
                    target.source, target.distance, target.is_settled = source, math.inf, 0
                if distance + arc.cost + target.price < target.distance and not target.is_settled:
                    target.distance, target.before, target.cost = distance + arc.cost + target.price, row, arc.cost
                    size = _push(heap, size, target.distance, arc.column)
            while column == FREE or columns[column].is_settled:
                if size == 0:
                    raise ValueError("the rows cannot all have a column")
                column, size = _pop(heap, size), size - 1
            target, row = columns[column], wide(columns[column].owner)
            target.is_settled, settled[count], count = 1, column, count + 1
            distance = target.distance - target.price - taken[row].cost
        for other in settled[:count]:
            columns[other].price += columns[column].distance - columns[other].distance
        while column != FREE:
            target, arc = columns[column], taken[columns[column].before]
            target.owner, arc.cost, arc.column, column = target.before, target.cost, column, wide(arc.column)


@inline
def _push(heap: Records, size: int, cost: float, column: int) -> int:
    hole = size
    while hole and heap[(hole - 1) // 2].cost > cost:
        heap[hole], hole = heap[(hole - 1) // 2], (hole - 1) // 2
    heap[hole].cost, heap[hole].column = cost, column
    return size + 1


@inline
def _pop(heap: Records, size: int) -> int:
    column, last, hole = wide(heap[0].column), size - 1, wide(0)
    while 2 * hole + 1 < last:  # The hole sinks to a leaf, from which the last entry rises.
        child = 2 * hole + 1 + (heap[2 * hole + 2].cost < heap[2 * hole + 1].cost)
        heap[hole], hole = heap[child], child
    _push(heap, hole, heap[last].cost, heap[last].column)
    return column
