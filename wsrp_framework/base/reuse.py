"""Working out again only what has changed. A step on a week leaves most of its days as they were."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import fields, is_dataclass
from functools import cache, wraps
from itertools import compress, starmap
from operator import attrgetter, is_not
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])
# By function: its latest arguments and answers. Threads may share one, since a lost entry is only worked out again.
Memo = dict[object, list[tuple[tuple[Any, ...], Any]]]

_IN_USE: ContextVar[Memo | None] = ContextVar("memo", default=None)
_FOUR_WEEKS = 28
_PLAIN = (str, float, int)


@contextmanager
def reusing(memo: Memo | None = None) -> Iterator[None]:
    """In this block, `reusable` functions keep their answers in `memo`; or else in the one in use, or in a new one."""
    token = _IN_USE.set(next(one for one in (memo, _IN_USE.get(), {}) if one is not None))
    try:
        yield
    finally:
        _IN_USE.reset(token)


def reusable(kept: int = _FOUR_WEEKS) -> Callable[[Function], Function]:
    """For a pure function of values that never change, given by position. They are compared, not hashed."""

    def decorate(function: Function) -> Function:
        @wraps(function)
        def reuse(*arguments: Any, **named: Any) -> Any:
            if (memo := _IN_USE.get()) is None or named:
                return function(*arguments, **named)
            entry = next((one for one in memo.get(function, ()) if _same(one[0], arguments)), None)
            answer = entry[1] if entry else function(*arguments)
            memo[function] = [(arguments, answer), *(one for one in memo.get(function, ()) if one is not entry)][:kept]
            return answer

        return cast(Function, reuse)

    return decorate


def _same(old: Any, new: Any) -> bool:
    """Stricter than `==`: types, the order of keys, and fields that are not compared all count."""
    if type(old) is not type(new):
        return False
    if isinstance(old, _PLAIN):
        return bool(old == new)
    if isinstance(old, dict):
        old, new = (*old, *old.values()), (*new, *new.values())
    elif values := _fields_of(old.__class__):
        old, new = values(old), values(new)
    elif not isinstance(old, tuple | list):
        return isinstance(old, Hashable) and bool(old == new)
    return len(old) == len(new) and all(starmap(_same, compress(zip(old, new, strict=True), map(is_not, old, new))))


@cache
def _fields_of(kind: type) -> Callable[[Any], tuple[Any, ...]] | None:
    """Those of one plain value come first, since a date or a time soonest tells two days apart."""
    if not is_dataclass(kind):
        return None
    ordered = sorted(fields(kind), key=lambda item: item.type not in (*_PLAIN, str | None, float | None))
    return attrgetter("__class__", *(item.name for item in ordered))
