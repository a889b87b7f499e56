"""Sparing numba work that it would repeat, or do for nothing, on each of a search's two hundred functions."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType
from typing import Any

from numba import types
from numba.core.compiler_machinery import register_pass
from numba.core.typed_passes import NativeLowering, NopythonRewrites, NopythonTypeInference
from numba.core.untyped_passes import InlineClosureLikes

from wsrp_framework.jit.lowering import LeanLowering

_RARELY = 200_000  # Allocations between two searches for garbage. Python's own 700 costs a tenth of the time.
_PLAIN = (types.Number, types.Boolean, types.Array)
_RESOLVE = "resolve_function_type"


@register_pass(mutates_CFG=True, analysis_only=False)
class _HelperTyping(NopythonTypeInference):  # type: ignore[misc]
    """Without counted references numba lets no function return a slice. A helper's never outlives its kernel."""

    _name = "wsrp_helper_typing"

    def run_pass(self, state: Any) -> Any:
        context, state.targetctx = state.targetctx, state.targetctx.subtarget(enable_nrt=True)
        try:
            return super().run_pass(state)
        finally:
            state.targetctx = context


def lean_passes(passes: list[tuple[type, str]], code: CodeType, is_helper: bool) -> list[tuple[type, str]]:
    """The typed rewrites only fuse expressions that allocate arrays."""
    has_closures = any(isinstance(constant, CodeType) for constant in code.co_consts)
    idle = {NopythonRewrites} if has_closures else {NopythonRewrites, InlineClosureLikes}
    own = {NativeLowering: LeanLowering} | ({NopythonTypeInference: _HelperTyping} if is_helper else {})
    return [(own.get(step, step), text) for step, text in passes if step not in idle]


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
