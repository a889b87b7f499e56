"""Sparing numba work that it would repeat, or do for nothing, on each of a search's two hundred functions."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType
from typing import Any

from numba import types
from numba.core.typed_passes import NativeLowering, NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

from wsrp_framework.jit.lowering import LeanLowering

_RARELY = 200_000  # Allocations between two searches for garbage. Python's own 700 costs a tenth of the time.
_PLAIN = (types.Number, types.Boolean, types.Array)
_RESOLVE = "resolve_function_type"


def lean_passes(passes: list[tuple[type, str]], code: CodeType) -> list[tuple[type, str]]:
    """The typed rewrites only fuse expressions that allocate arrays."""
    has_closures = any(isinstance(constant, CodeType) for constant in code.co_consts)
    idle = {NopythonRewrites} if has_closures else {NopythonRewrites, InlineClosureLikes}
    return [(LeanLowering if step is NativeLowering else step, text) for step, text in passes if step not in idle]


@contextmanager
def sparingly(typing_context: Any) -> Iterator[None]:
    """For the length of a kernel's compilation, which holds numba's lock."""
    if _RESOLVE in vars(typing_context):
        yield
        return
    thresholds = gc.get_threshold()
    gc.set_threshold(thresholds[0] and max(thresholds[0], _RARELY), *thresholds[1:])
    setattr(typing_context, _RESOLVE, _remembering(getattr(typing_context, _RESOLVE)))
    try:
        yield
    finally:
        delattr(typing_context, _RESOLVE)
        gc.set_threshold(*thresholds)


def _remembering(resolve: Any) -> Any:
    """numba goes through dozens of templates for every `+`, and again on each round of inference."""
    known: dict[Any, Any] = {}

    def resolve_once(function: Any, arguments: Any, keywords: Any) -> Any:
        is_builtin = isinstance(function, types.Function) and getattr(function.typing_key, "__module__", "") in (
            "_operator",
            "builtins",
        )
        if keywords or not (is_builtin and all(isinstance(argument, _PLAIN) for argument in arguments)):
            return resolve(function, arguments, keywords)
        key = (function, *arguments)
        if key not in known:
            known[key] = resolve(function, arguments, keywords)
        return known[key]

    return resolve_once
