"""A disk cache for kernels that is never stale and is safe for many processes to fill at once.

numba's own cache misses changes in callees from other files, keeps an index that concurrent writers can
corrupt, and fails at import when it has nowhere to write. Here each build is one file, named by a hash of
all that went into it and moved into place atomically.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.core import compiler, serialize
from numba.core.caching import NullCache

from wsrp_framework.errors import InputError
from wsrp_framework.files import atomic_path


def cache_folder() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen) / "wsrp_framework"
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    return Path(base) / "wsrp_framework"


def enable_cache(dispatcher: Any) -> Any:
    if hasattr(dispatcher, "py_func"):  # It is a plain function under NUMBA_DISABLE_JIT.
        dispatcher._cache = _KernelCache(dispatcher.py_func)
    return dispatcher


class _KernelCache(NullCache):  # type: ignore[misc]
    def __init__(self, function: FunctionType) -> None:
        self._function = function

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        # numba's own cache refreshes the context here, which imports all its NumPy support and much of SciPy.
        # Kernels use neither that nor its runtime, and loading them is several times faster without.
        try:
            content = self._path(signature, target_context.codegen()).read_bytes()
        except OSError:
            return None
        if hashlib.sha256(content[32:]).digest() != content[:32]:
            return None  # Damaged, so it is compiled and written again.
        return compiler.CompileResult._rebuild(target_context, *pickle.loads(content[32:]))

    def save_overload(self, signature: Any, result: Any) -> None:
        content = serialize.dumps(result._reduce())
        with suppress(InputError), atomic_path(self._path(signature, result.codegen)) as scratch:
            scratch.write_bytes(hashlib.sha256(content).digest() + content)

    def _path(self, signature: Any, codegen: Any) -> Path:
        tools = (sys.version, numba.__version__, numba.config.BOUNDSCHECK, codegen.magic_tuple())
        sources = sorted({*_ingredients(self._function, set()), _digest(str(Path(__file__).with_name("jit.py")))})
        key = hashlib.sha256(repr((tools, list(map(_described, signature)), sources)).encode()).hexdigest()
        return cache_folder() / f"{self._function.__name__}-{key[:24]}.kernel"


def _described(kind: Any) -> str:
    """A type as text, with the field names that numba leaves out for named tuples."""
    if hasattr(kind, "instance_class") and hasattr(kind, "types"):
        return f"{kind.instance_class}{kind.fields}{list(map(_described, kind.types))}"
    return str(kind)


def _ingredients(function: FunctionType, seen: set[FunctionType]) -> Iterator[str]:
    """The source of the function and of all it calls, and the constants that get frozen into it."""
    seen.add(function)
    yield f"{function.__module__} {_digest(function.__code__.co_filename)}"
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        callee = getattr(value, "py_func", None)
        if isinstance(callee, FunctionType) and callee not in seen:
            yield from _ingredients(callee, seen)
        elif isinstance(value, int | float | tuple):
            yield f"{name}={value!r}"


@cache
def _digest(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()
