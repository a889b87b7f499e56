"""All that numba freezes into a compiled function, hashed as it stands in memory.

No source file is read: it may have changed since the import, and a notebook has none.
"""

import enum
import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.core.extending import _Intrinsic
from numba.core.registry import CPUDispatcher

from wsrp_framework.base.functions import globals_in

# What comes from these changes only with their versions, which are part of every key.
_LIBRARIES = {"llvmlite", "numba", "numpy", *sys.stdlib_module_names}
_LITERALS = (type(None), type(...), bool, int, float, complex, str, bytes, slice, range, np.generic, np.dtype)


class _OpaqueError(Exception):
    """A value whose effect on the compiled code cannot be told, such as a function with an `@overload`."""


class Ingredients:
    """`digest` is None if a change could go unnoticed. `functions` are the compiled ones that were reached."""

    def __init__(self, dispatcher: Any) -> None:
        self.functions: list[Any] = []
        self.captures_arrays = False  # In a closure or as a default.
        self._seen: dict[object, int] = {}
        self._in_intrinsic = False
        self.digest: str | None = None
        with suppress(_OpaqueError):
            self.digest = hashlib.sha256(repr(self._value(dispatcher, ())).encode()).hexdigest()

    def _value(self, value: Any, names: tuple[str, ...]) -> object:
        """`names` are those that the code which uses the value might look up in it."""
        if type(value) in (int, float, type(None)):  # The commonest come first: numba's classes are slow to test for.
            return repr(value)
        if type(value) is CPUDispatcher:
            if value in self._seen:
                return self._seen[value]
            self.functions.append(value)
            return self._function(value, value.py_func, sorted(value.targetoptions.items()), value.locals)
        if isinstance(value, enum.Enum):
            return value.name, self._value(type(value), names)
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            content = hashlib.sha256(value.tobytes()).hexdigest()
            return type(value).__name__, str(value.dtype), value.shape, value.strides, content
        if isinstance(value, tuple):
            kind = "tuple" if type(value) is tuple else self._value(type(value), names)
            return kind, [self._value(item, names) for item in value]
        if isinstance(value, (*_LITERALS, types.Number, types.Boolean, types.Array)):
            return repr(value)
        if isinstance(value, ModuleType):
            return self._module(value, names)
        if isinstance(value, _Intrinsic):
            return self._intrinsic(value)
        return self._named(value, names)

    def _named(self, value: Any, names: tuple[str, ...]) -> object:
        """A class, or a function that is not compiled."""
        module, name = str(getattr(value, "__module__", "")), getattr(value, "__name__", None)
        if name and (isinstance(value, np.ufunc) or _is_library(module)):
            return module, name, repr(value) if isinstance(value, np.ufunc) else None
        if isinstance(value, enum.EnumType):
            members: Any = value.__members__
            return module, name, [(key, self._value(member.value, names)) for key, member in members.items()]
        if isinstance(value, type) and issubclass(value, tuple) and hasattr(value, "_fields"):
            return module, name, value._fields, self._value(value.__new__.__defaults__, names)
        if isinstance(value, FunctionType) and self._in_intrinsic:
            return self._function(value, value)
        raise _OpaqueError

    def _module(self, module: ModuleType, names: tuple[str, ...]) -> object:
        if _is_library(module.__name__) or (module, names) in self._seen:
            return module.__name__
        self._seen[module, names] = len(self._seen)
        used = [name for name in names if not name.startswith("__") and hasattr(module, name)]
        return [(name, self._value(getattr(module, name), names)) for name in used]

    def _intrinsic(self, intrinsic: Any) -> object:
        """Its definition is run, not compiled, so the plain functions that it calls mean what they say."""
        outer, self._in_intrinsic = self._in_intrinsic, True
        try:
            return self._function(intrinsic, intrinsic._defn)
        finally:
            self._in_intrinsic = outer

    def _function(self, owner: object, function: FunctionType, *options: object) -> object:
        if owner in self._seen:
            return self._seen[owner]
        self._seen[owner] = len(self._seen)
        code = function.__code__
        digest, names = _code(code)
        try:
            held = [cell.cell_contents for cell in function.__closure__ or ()]
        except ValueError as error:  # A variable of the enclosing function that is not set yet.
            raise _OpaqueError from error
        held += [function.__defaults__, tuple(sorted((function.__kwdefaults__ or {}).items()))]
        self.captures_arrays |= any(map(_holds_array, held))
        described = [self._value(value, names) for value in held]
        for name in filter(function.__globals__.__contains__, names):
            value = function.__globals__[name]
            # A name may be an attribute's, and only by chance a global's too. Telling which takes time.
            if isinstance(value, CPUDispatcher | int | float) or name in globals_in(code):
                described.append((name, self._value(value, names)))
        return function.__module__, function.__qualname__, digest, options, described


def _holds_array(value: Any) -> bool:
    return isinstance(value, np.ndarray) or (isinstance(value, tuple) and any(map(_holds_array, value)))


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


@lru_cache(4096)
def _code(outer: CodeType) -> tuple[str, tuple[str, ...]]:
    """A hash of the instructions, and every name in them. Comments and line numbers do not count."""
    parts, names = [], set()
    for code in _nested(outer):
        constants = [
            sorted(map(repr, item)) if isinstance(item, frozenset) else repr(item)  # A set's order varies by process.
            for item in code.co_consts
            if not isinstance(item, CodeType)
        ]
        arguments = (code.co_argcount, code.co_kwonlyargcount, code.co_flags, code.co_varnames, code.co_freevars)
        parts.append((code.co_code, code.co_exceptiontable, code.co_names, constants, arguments))
        names |= {*code.co_names, *(item for item in code.co_consts if isinstance(item, str) and item.isidentifier())}
    return hashlib.sha256(repr(parts).encode()).hexdigest(), tuple(sorted(names))
