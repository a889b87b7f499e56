"""Copying an author's function together with the helper functions that it calls."""

import sys
from collections.abc import Callable
from types import CellType, CodeType, FunctionType
from typing import Any

_LIBRARIES = {"numpy", "numba", "scipy", "wsrp_framework", *sys.stdlib_module_names} - {"__main__"}


def _is_authors(function: Any) -> bool:
    """Whether this is a Python function, or one that numba has wrapped, from outside the libraries."""
    plain = getattr(function, "py_func", function)
    return isinstance(plain, FunctionType) and str(plain.__module__).partition(".")[0] not in _LIBRARIES


def rebuilt(function: Any, wrap: Callable[[FunctionType], Any], done: dict[Any, Any] | None = None) -> Any:
    """A copy in which the function and each of its helpers is the plain Python one, passed through `wrap`."""
    if not _is_authors(function):
        return function
    plain, done = getattr(function, "py_func", function), {} if done is None else done
    if plain not in done:
        scope, cells = dict(plain.__globals__), tuple(CellType() for _ in plain.__closure__ or ())
        copy = FunctionType(plain.__code__, scope, plain.__name__, plain.__defaults__, cells)
        copy.__kwdefaults__ = plain.__kwdefaults__
        done[plain] = wrap(copy)
        scope.update({name: rebuilt(scope[name], wrap, done) for name in _names(plain.__code__) & scope.keys()})
        for cell, original in zip(cells, plain.__closure__ or (), strict=True):
            if original != CellType():  # A variable that was never given a value.
                cell.cell_contents = rebuilt(original.cell_contents, wrap, done)
    return done[plain]


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(inner) for inner in code.co_consts if isinstance(inner, CodeType)))
