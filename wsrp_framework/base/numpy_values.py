"""Taking NumPy's numbers and arrays as Python's, without importing NumPy, which is slow."""

from dataclasses import fields, is_dataclass, replace
from typing import Any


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
    if is_numpy(value):
        return tuple(map(plain_model, value)) if value.ndim else value.tolist()
    if type(value) is tuple and not set(map(type, value)) <= {int, float, str}:  # A matrix's rows are long.
        items = tuple(map(plain_model, value))
        return value if all(new is old for new, old in zip(items, value, strict=True)) else items
    if type(value) is dict:
        changes = _changes(value)
        return value | changes if changes else value
    if is_dataclass(value) and not isinstance(value, type):
        changes = _changes({item.name: getattr(value, item.name) for item in fields(value) if item.compare})
        return replace(value, **changes) if changes else value
    return value


def _changes(values: dict[str, Any]) -> dict[str, Any]:
    return {name: new for name, old in values.items() if (new := plain_model(old)) is not old}
