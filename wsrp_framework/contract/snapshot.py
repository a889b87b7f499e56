"""A run's state at one moment, as observers are told it."""

from typing import NamedTuple


class Snapshot(NamedTuple):
    """One row of `trace.csv`. Whole solvers leave the GA's series empty."""

    generation: int
    seconds: float
    evaluations: int
    best: float
    mean: float | None = None
    diversity: float | None = None
    crossover_rate: float | None = None
    mutation_rate: float | None = None
    population_size: int | None = None
    crossover: str | None = None
