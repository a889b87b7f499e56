"""Taking NumPy's numbers and arrays as Python's, without importing NumPy, which is slow."""

from dataclasses import fields, is_dataclass, replace
from functools import cache
from typing import Any

_PLAIN = frozenset({int, float, str, bool, type(None)})


def is_numpy(value: Any) -> bool:
    """Whether this is a NumPy scalar or array, or a look-alike such as a pandas column."""
    return hasattr(value, "ndim") and hasattr(value, "tolist")


def plain(value: Any, arrays: bool = True) -> Any:
    """With Python's numbers in place of NumPy's, at any depth, and lists in place of arrays if `arrays`."""
    if is_numpy(value) and (arrays or not value.ndim):
        return value.tolist()
    if type(value) in (list, tuple):
        return type(value)(plain(item, arrays) for item in value)
    if type(value) is dict:
        return {key: plain(item, arrays) for key, item in value.items()}
    return value


def plain_model(value: Any) -> Any:
    """The same for a day or a plan, whose lists are tuples. Whatever holds nothing from NumPy is kept as it is."""
    if type(value) is tuple:
        if _PLAIN.issuperset(map(type, value)):  # A matrix's rows are long.
            return value
        items = tuple(map(plain_model, value))
        return value if all(new is old for new, old in zip(items, value, strict=True)) else items
    if type(value) is dict:
        changes = _changes(value)
        return value | changes if changes else value
    kind: type = type(value)
    if names := _compared(kind):
        changes = _changes({name: getattr(value, name) for name in names})
        return replace(value, **changes) if changes else value
    if is_numpy(value):
        return tuple(map(plain_model, value)) if value.ndim else value.tolist()
    return value


@cache
def _compared(kind: type) -> tuple[str, ...]:
    return tuple(item.name for item in fields(kind) if item.compare) if is_dataclass(kind) else ()


def _changes(values: dict[str, Any]) -> dict[str, Any]:
    return {
        name: new for name, old in values.items() if type(old) not in _PLAIN and (new := plain_model(old)) is not old
    }
