"""Turning parsed JSON into typed values. Each check takes a value and where it stands, which an error names.

pydantic does not fit: its lax mode reads `true` as 1.0, and its strict mode refuses the 2.0 and null of stored days.
"""

import math
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from wsrp_framework.base.errors import InputError, unknown

__all__ = [
    "Parser",
    "check_format",
    "fields",
    "flag",
    "list_of",
    "mapping",
    "mapping_of",
    "number",
    "numbers",
    "pair",
    "text",
    "whole",
]

Item = TypeVar("Item")
Parser = Callable[[Any, str], Item]


def refuse(value: Any, where: str, wanted: str) -> InputError:
    shown = repr(value)
    return InputError(f"{where}: expected {wanted}, found {shown if len(shown) < 60 else shown[:57] + '...'}")


def text(value: Any, where: str) -> str:
    if not isinstance(value, str):
        raise refuse(value, where, "text in quotes")
    if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
        raise refuse(value, where, "valid Unicode text")
    return value


def number(value: Any, where: str) -> float:
    if type(value) not in (int, float) or abs(value) > 1e300 or math.isnan(value):
        raise refuse(value, where, "a finite number")
    return float(value)


def whole(value: Any, where: str) -> int:
    if not number(value, where).is_integer():
        raise refuse(value, where, "a whole number")
    return int(value)


def flag(value: Any, where: str) -> bool:
    if not isinstance(value, bool):
        raise refuse(value, where, "true or false")
    return value


def pair(value: Any, where: str) -> tuple[float, float]:
    if not isinstance(value, list) or len(value) != 2:
        raise refuse(value, where, "a list of two numbers")
    return number(value[0], where), number(value[1], where)


def list_of(parse: Parser[Item]) -> Parser[tuple[Item, ...]]:
    def parse_list(value: Any, where: str) -> tuple[Item, ...]:
        if not isinstance(value, list):
            raise refuse(value, where, "a list")
        return tuple(parse(item, f"{where}[{position}]") for position, item in enumerate(value))

    return parse_list


def mapping(value: Any, where: str, wanted: str = "an object") -> dict[str, Any]:
    if not isinstance(value, dict):
        raise refuse(value, where, wanted)
    return value


def mapping_of(parse: Parser[Item], wanted: str = "an object") -> Parser[dict[str, Item]]:
    return lambda value, where: {
        text(name, where): parse(item, f"{where}.{name}") for name, item in mapping(value, where, wanted).items()
    }


def numbers(value: Any, where: str) -> tuple[float, ...]:
    """A list of numbers, read fast enough for the rows of a large matrix."""
    if isinstance(value, list) and set(map(type, value)) <= {int, float}:
        try:
            if math.isfinite(sum(row := tuple(map(float, value)))):
                return row
        except OverflowError:
            pass  # The slow way below names the entry.
    return list_of(number)(value, where)


def fields(
    value: Any, where: str, parsers: Mapping[str, Parser[Any]], required: Collection[str] = ()
) -> dict[str, Any]:
    """An object's parsed fields. Null counts as absent; an unknown field is an error."""
    label = where or "top level"
    suffix = f" (id {value['id']!r})" if isinstance(mapping(value, label).get("id"), str) else ""
    for name in value:
        if name not in parsers:
            raise InputError(f"{label}{suffix}: {unknown('field', name, parsers)}")
    for name in required:
        if value.get(name) is None:
            raise InputError(f"{label}{suffix}: the field {name!r} is missing; add it")
    prefix = f"{where}." if where else ""
    return {name: parsers[name](item, f"{prefix}{name}{suffix}") for name, item in value.items() if item is not None}


def check_format(document: Any, expected: str) -> None:
    found = document.get("format") if isinstance(document, dict) else None
    if found != expected:
        newer = isinstance(found, str) and found.rpartition("-")[0] == expected.rpartition("-")[0]
        advice = "; upgrade wsrp_framework to read it" if newer else ""
        raise InputError(f'"format" must be "{expected}" but is {repr(found) if found else "missing"}{advice}')
