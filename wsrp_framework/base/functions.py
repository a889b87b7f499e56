"""Copying an author's function together with the helper functions that it calls."""

import dis
import sys
from collections.abc import Callable
from functools import cache
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

_LIBRARIES = {"numpy", "numba", "scipy", "wsrp_framework", *sys.stdlib_module_names} - {"__main__"}

Wrap = Callable[[FunctionType], Any]


def is_authors_module(name: object) -> bool:
    return str(name).partition(".")[0] not in _LIBRARIES


def rebuilt(function: Any, wrap: Wrap) -> Any:
    """A copy in which the function and each of its helpers is the plain Python one, passed through `wrap`."""
    return _copied(function, frozenset(), wrap, {})


def names_in(code: CodeType) -> set[str]:
    """Of globals and of attributes."""
    return set(code.co_names).union(*(names_in(inner) for inner in code.co_consts if isinstance(inner, CodeType)))


@cache
def globals_in(code: CodeType) -> set[str]:
    read = {step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"}
    return read.union(*(globals_in(inner) for inner in code.co_consts if isinstance(inner, CodeType)))


def _copied(value: Any, names: frozenset[str], wrap: Wrap, done: dict[Any, Any]) -> Any:
    """`names` are those that the code which uses the value might look up in it, as in `helpers.excess`."""
    if isinstance(value, ModuleType):
        return _module(value, names, wrap, done) if is_authors_module(value.__name__) else value
    plain = getattr(value, "py_func", value)  # numba may have wrapped it.
    if not (isinstance(plain, FunctionType) and is_authors_module(plain.__module__)):
        return value
    if plain not in done:
        scope, cells = dict(plain.__globals__), tuple(CellType() for _ in plain.__closure__ or ())
        copy = FunctionType(plain.__code__, scope, plain.__name__, plain.__defaults__, cells)
        copy.__kwdefaults__ = plain.__kwdefaults__
        done[plain], names = wrap(copy), frozenset(names_in(plain.__code__))
        scope.update({name: _copied(scope[name], names, wrap, done) for name in names & scope.keys()})
        for cell, original in zip(cells, plain.__closure__ or (), strict=True):
            if original != CellType():  # A variable that was never given a value.
                cell.cell_contents = _copied(original.cell_contents, names, wrap, done)
    return done[plain]


def _module(module: ModuleType, names: frozenset[str], wrap: Wrap, done: dict[Any, Any]) -> ModuleType:
    if (module, names) not in done:
        scope = vars(done.setdefault((module, names), ModuleType(module.__name__)))
        scope.update(vars(module))
        scope.update({name: _copied(scope[name], names, wrap, done) for name in names & scope.keys()})
    copy: ModuleType = done[module, names]
    return copy
