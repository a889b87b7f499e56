"""The checks of parsed JSON that the toolkit offers. Each takes a value and its place, which an error names."""

from typing import Any

from wsrp_framework.model.formats import json_fields
from wsrp_framework.model.formats.json_fields import (
    Item,
    Parser,
    check_format,
    fields,
    flag,
    list_of,
    number,
    numbers,
    pair,
    text,
    whole,
)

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


def mapping(value: Any, where: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise json_fields.refuse(value, where, "an object")
    return value


def mapping_of(parse: Parser[Item]) -> Parser[dict[str, Item]]:
    return lambda value, where: {name: parse(item, f"{where}.{name}") for name, item in mapping(value, where).items()}
