"""One result, as the importers hand it to `wsrp compare`."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Record:
    """What one method reached on one instance. Several for the same pair count as repeated runs."""

    instance: str
    method: str
    cost: float | None  # None: the method has no result there.
    seconds: float | None = None  # Until the best plan was found.
    seed: int | None = None
    lower_bound: float | None = None
    fingerprint: str | None = None  # Only a record that has one is ranked against runs.
    reference: bool = False  # A known value, such as an optimum: it sets the gaps and is not ranked.
    credit: str = ""  # The publication that it comes from. Each publication is shown apart.
