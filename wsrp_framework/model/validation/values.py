"""Checks of single values."""

from collections.abc import Iterator

LARGEST = 1e9  # Beyond this, sums lose the precision that the 1e-6 tolerance needs.

FieldFaults = Iterator[tuple[str, str]]  # Each is a field, and what is wrong with it.


def out_of_range(field: str, value: float | None, low: float = -LARGEST, high: float = LARGEST) -> FieldFaults:
    if value is not None and not low <= value <= high:  # NaN fails both comparisons.
        limits = "0 or more" if value < low == 0 and high == LARGEST else f"a number from {low:g} to {high:g}"
        yield field, f"is {value:g} but must be {limits}"


def not_positive(field: str, value: float) -> FieldFaults:
    if value <= 0:
        yield field, f"is {value:g} but must be above 0"
    else:
        yield from out_of_range(field, value, 1e-3)


def bad_period(field: str, kind: str, opens: float, closes: float) -> FieldFaults:
    yield from out_of_range(field, opens)
    yield from out_of_range(field, closes)
    if closes < opens:
        yield field, f"the {kind} {opens:g} to {closes:g} ends before it starts; add 1440 after midnight"
