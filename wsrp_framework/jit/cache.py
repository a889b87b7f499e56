"""A disk cache for kernels that is never stale and is safe for many processes to fill at once.

numba's own cache misses changes in callees from other files, keeps an index that concurrent writers can
corrupt, and fails at import when it has nowhere to write. Here each build is one file, named by a hash of
all that went into it and moved into place atomically. A kernel for which that hash cannot be trusted is
compiled in each process instead.
"""

import hashlib
import itertools
import os
import pickle
import re
import secrets
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite.binding import address_of_symbol
from numba import types
from numba.core import compiler, serialize
from numba.core.bytecode import FunctionIdentity
from numba.core.caching import NullCache
from numba.core.runtime import rtsys
from platformdirs import user_cache_path

from wsrp_framework.base import PROJECT
from wsrp_framework.base.files import atomic_path
from wsrp_framework.jit import backend, parts
from wsrp_framework.jit.ingredients import Ingredients
from wsrp_framework.jit.shortcuts import for_this_kernel

_LAYOUT = 6  # Of a file's content, and of the code that linking.py and the modules it uses put in it.
_CHECKSUM_BYTES = 32


def cache_folder() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen) / PROJECT
    return user_cache_path(PROJECT, appauthor=False, opinion=False)


def enable_cache(dispatcher: Any) -> Any:
    if hasattr(dispatcher, "py_func"):  # It is a plain function under NUMBA_DISABLE_JIT.
        dispatcher._cache = _KernelCache(dispatcher)
    return dispatcher


def watch(dispatcher: Any) -> Any:
    """For a function that is stored only as a part of the kernels that call it."""
    if hasattr(dispatcher, "py_func"):
        dispatcher._cache = _Watcher(dispatcher)
    return dispatcher


def is_stored(dispatcher: Any, ingredients: Ingredients, signature: Any) -> bool:
    cache, codegen = dispatcher._cache, dispatcher.targetctx.codegen()
    path = cache.path(ingredients.digest, signature, codegen) if isinstance(cache, _KernelCache) else None
    return path is not None and os.path.isfile(path)


def is_reusable(dispatcher: Any, signature: Any) -> bool:
    """Whether this build serves for any function with the same ingredients."""
    holds_addresses = dispatcher.overloads[signature].library.has_dynamic_globals
    return dispatcher._cache.built_from[signature] is not None and not holds_addresses


class _Watcher(NullCache):  # type: ignore[misc]
    """Remembers what a function was built from. numba keeps using a build after its globals have changed."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        self.built_from: dict[Any, str | None] = {}

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        self._begin(signature)

    def _begin(self, signature: Any) -> Ingredients:
        # Symbols are told apart by a count that starts anew in each process. Builds from two processes, such as
        # two closures of one function, could then share a name, and one would run in place of the other.
        FunctionIdentity._unique_ids = itertools.count(secrets.randbits(62))
        ingredients = for_this_kernel(Ingredients, self._dispatcher)
        self.built_from[signature] = ingredients.digest if all(map(_is_current, ingredients.functions[1:])) else None
        return ingredients


class _KernelCache(_Watcher):
    def load_overload(self, signature: Any, target_context: Any) -> Any:
        digest = self._begin(signature).digest
        path = self.path(digest, signature, target_context.codegen())
        result = None
        with suppress(Exception):  # Missing, damaged, or naming a module that is gone: it is compiled again.
            result = path and _rebuilt(path.read_bytes(), signature, target_context)
        if result:
            self.built_from[signature] = digest
        return result

    def save_overload(self, signature: Any, result: Any) -> None:
        path = self.path(self.built_from[signature], signature, result.codegen)
        if path is None or result.lifted or result.library.has_dynamic_globals:  # These hold this process's addresses.
            return
        with suppress(Exception):  # Nowhere to write, or something that cannot be pickled.
            symbols = backend.imports(result.library._final_module)
            called = parts.called(symbols)
            needed = list(filter(address_of_symbol, set(symbols).union(*(part.imports for part in called))))
            content = serialize.dumps((needed, called, result._reduce()))
            with atomic_path(path) as scratch:
                scratch.write_bytes(hashlib.sha256(content).digest() + content)

    def path(self, digest: str | None, signature: Any, codegen: Any) -> Path | None:
        arguments = list(map(_described, signature))
        if digest is None or None in arguments:
            return None
        versions = (_LAYOUT, sys.version, numba.__version__, llvmlite.__version__, np.__version__)
        tools = (versions, numba.config.BOUNDSCHECK, repr(numba.config.OPT), codegen.magic_tuple())
        key = hashlib.sha256(repr((tools, arguments, digest)).encode()).hexdigest()
        name = re.sub(r"\W", "", self._dispatcher.py_func.__name__)
        return cache_folder() / f"{name}-{key[:24]}.kernel"


def _is_current(callee: Any) -> bool:
    """Whether every build of it that a caller might be linked to matches what it is made of now."""
    if not isinstance(callee._cache, _Watcher):  # Plain `njit`, which keeps no record.
        return not callee.overloads and isinstance(callee._cache, NullCache)
    builds = {callee._cache.built_from.get(signature) for signature in callee.overloads}
    return not builds or builds == {for_this_kernel(Ingredients, callee).digest}


def _rebuilt(stored: bytes, signature: Any, target_context: Any) -> Any:
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    if hashlib.sha256(content).digest() != checksum:
        return None
    needed, called, fields = pickle.loads(content)
    # A refresh imports all numba's NumPy support and much of SciPy. Few kernels need even its runtime, and they
    # load several times faster without. An unknown symbol would abort the process.
    for prepare in (lambda: rtsys.initialize(target_context), target_context.refresh):
        if not all(map(address_of_symbol, needed)):
            prepare()
    if not all(map(address_of_symbol, needed)):
        return None
    parts.load(target_context.codegen(), called)
    result = compiler.CompileResult._rebuild(target_context, *fields)
    result.library._get_module_for_linking = partial(parts.with_its_parts, result.library._shared_module)
    # A class from a notebook is unpickled as a copy, which the caller's arguments would never match.
    return result if tuple(result.signature.args) == tuple(signature) else None


def _described(kind: Any) -> str | None:
    """A type as text, with the field names that numba leaves out. None if it stands for code as well as data."""
    if hasattr(kind, "content"):  # A tuple that is passed by reference.
        content = _described(kind.content)
        return content and f"&{content}"
    if isinstance(kind, types.BaseTuple):
        items = list(map(_described, kind.types))
        named = (getattr(kind, "instance_class", ""), getattr(kind, "fields", ""))
        return None if None in items else f"{named}{items}"
    is_code = isinstance(kind, types.Callable | types.Module | types.ClassInstanceType | types.StructRef)
    return None if is_code else str(kind)
