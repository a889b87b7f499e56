"""When to stop."""

from dataclasses import dataclass
from typing import NamedTuple

DEFAULT_SECONDS = 10.0


class Spent(NamedTuple):
    seconds: float
    generations: int
    evaluations: int
    stagnation: int


@dataclass(frozen=True)
class Limits:
    seconds: float | None = None
    generations: int | None = None
    evaluations: int | None = None
    stagnation: int | None = None

    def reached(self, spent: Spent) -> str | None:
        """The name of a limit that has been reached. Time comes last, so that reruns agree on the reason."""
        for name in ("generations", "evaluations", "stagnation", "seconds"):
            limit = getattr(self, name)
            if limit is not None and getattr(spent, name) >= limit:
                return name
        return None

    def progress(self, spent: Spent) -> float | None:
        """From 0 to 1; None if only stagnation can end the run.

        The generation under way counts as done, so a generous time limit never leads a counted one, and
        schedules built on this stay reproducible.
        """
        used = (
            (spent.seconds, self.seconds),
            (spent.generations + 1, self.generations),
            (spent.evaluations, self.evaluations),
        )
        shares = [min(1.0, amount / limit) if limit else 1.0 for amount, limit in used if limit is not None]
        return max(shares, default=None)
