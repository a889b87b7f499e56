"""A hash of the values that a plugin's functions work with. Its code's hash says nothing of a file that it has read."""

import hashlib
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CellType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from wsrp_framework.base.files import storable
from wsrp_framework.base.functions import globals_in, is_authors_module, names_in
from wsrp_framework.model.instance import Instance

_LITERALS = (type(None), bool, int, float, complex, str, bytes)


def term_data(instance: Instance) -> dict[str, str]:
    """For each of the plugins' terms, as built for this day."""
    digests = {}
    for name in instance.terms:
        term = instance.built_terms[name]
        groups = () if term.per == "route" else (term.per,)
        digests[name] = data_digest(term.measure, term.combine, term.data, repr(term.timing), *groups)
    return digests


def data_digest(*values: object) -> str:
    """Functions stand for all that they capture or name. The same values give the same hash in any process."""
    digest, seen = hashlib.sha256(), {}
    is_own = partial(_is_own, {_top(getattr(value, "__module__", None)) for value in values})
    waiting: list[tuple[Any, frozenset[str]]] = [(values, frozenset())]
    while waiting:
        item, names = waiting.pop()
        key = id(item), names if isinstance(item, ModuleType) else None
        if isinstance(item, _LITERALS):
            digest.update(f"{item!r},".encode())
        elif isinstance(item, np.ndarray | np.generic) and not item.dtype.hasobject:
            digest.update(f"{item.dtype.descr}{item.shape}".encode() + item.tobytes())
        elif key not in seen:
            seen[key] = item  # Kept alive, so that no other object takes its id.
            plain = getattr(item, "py_func", item) if _top(type(item).__module__) == "numba" else item
            names = frozenset(names_in(plain.__code__)) if isinstance(plain, FunctionType) else names
            contents: list[Any] = []
            with suppress(Exception):  # A stranger's object may raise anything when it is looked at.
                contents.extend(_contents(plain, names, is_own))
            digest.update(f"{type(plain).__name__}({len(contents)})".encode())
            waiting += [(part, names) for part in contents]
    return digest.hexdigest()[:12]


def _top(module: object) -> str:
    return str(module).partition(".")[0]


def _is_own(packages: set[str], module: object) -> bool:
    """The plugin's packages, and the files beside them. An installed library's globals are caches, and endless."""
    folders = Path(getattr(sys.modules.get(_top(module)), "__file__", None) or "").parts
    is_library = not {"site-packages", "dist-packages"}.isdisjoint(folders)
    return is_authors_module(module) and (_top(module) in packages or not is_library)


def _contents(item: Any, names: frozenset[str], is_own: Callable[[object], bool]) -> Iterator[Any]:
    """`names` are those that the code which uses the item might look up in it."""
    if isinstance(item, list | tuple):
        yield from item
    elif isinstance(item, set | frozenset):
        yield from sorted(item, key=lambda member: str(storable(member)))
    elif isinstance(item, Mapping):
        yield from item.items()
    elif isinstance(item, np.ndarray):
        yield item.tolist()
    elif isinstance(item, partial):
        yield from (item.func, item.args, item.keywords)
    elif isinstance(item, MethodType):
        yield from (item.__func__, item.__self__)
    elif isinstance(item, FunctionType):
        if is_own(item.__module__):
            yield from (cell.cell_contents for cell in item.__closure__ or () if cell != CellType())
            yield from (item.__defaults__, item.__kwdefaults__)
            yield from (item.__globals__[name] for name in sorted(globals_in(item.__code__) & item.__globals__.keys()))
    elif isinstance(item, ModuleType):
        if is_own(item.__name__):
            yield from (vars(item)[name] for name in sorted(names & vars(item).keys()))
    elif isinstance(item, type):
        if is_own(item.__module__):
            yield {name: value for name, value in vars(item).items() if name[:2] != "__" or callable(value)}
    elif hasattr(type(item), "__array__"):  # Such as a data frame, whose own attributes are mostly caches.
        yield item.__array__()
    elif is_authors_module(type(item).__module__):
        yield from (type(item), object.__getstate__(item))
    elif _top(type(item).__module__) != "wsrp_framework":  # The day has a fingerprint of its own.
        yield storable(item)
