"""The three kinds of compiled function.

None of them may allocate. That lets numba drop reference counting, whose atomic updates would otherwise make
threads fight over every shared array. Callers pass scratch arrays in.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit, types
from numba.core.errors import NumbaError
from numba.extending import intrinsic

from wsrp_framework.jit.cache import enable_cache, watch
from wsrp_framework.jit.linking import HelperCompiler, KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_COMMON = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_HELPER = {**_COMMON, "no_cpython_wrapper": True, "pipeline_class": HelperCompiler}


def kernel(function: Function) -> Function:
    """Called from Python. It is cached on disk and releases the interpreter lock."""
    return cast(Function, enable_cache(njit(nogil=True, pipeline_class=KernelCompiler, **_COMMON)(function)))


def inline(function: Function) -> Function:
    """Called from compiled code only, and copied into each caller."""
    return cast(Function, _widening(watch(njit(forceinline=True, **_HELPER)(function))))


def subroutine(function: Function) -> Function:
    """Called from compiled code only, and too large to copy into each caller."""
    # Left unsaid, `forceinline` would be inherited from whichever caller happened to be compiled first.
    return cast(Function, _widening(watch(njit(forceinline=False, **_HELPER)(function))))


def is_helper(function: Any) -> bool:
    """Whether it is an `inline` or a `subroutine`."""
    return getattr(getattr(function, "_compiler", None), "pipeline_class", None) is HelperCompiler


def _widening(helper: Any) -> Any:
    """One build serves every signed integer and every constant, for each of which numba would make its own."""
    if not hasattr(helper, "py_func"):
        return helper
    as_given = helper.get_call_template

    def get_call_template(arguments: Any, keywords: Any) -> Any:
        try:
            return as_given(tuple(map(_widened, arguments)), keywords)
        except NumbaError:  # It may need the constant, as an index into a tuple of mixed types does.
            return as_given(arguments, keywords)

    helper.get_call_template = get_call_template
    return helper


def _widened(kind: Any) -> Any:
    if isinstance(kind, types.Boolean):
        return types.boolean
    return types.int64 if isinstance(kind, types.Integer) and kind.signed else kind


def _claim(typing_context: Any, cursor: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = context.make_array(cursor)(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", address, context.get_constant(types.int64, 1), "monotonic")

    return types.int64(cursor), generate


# Take the next number from a one-element int64 array. Threads share out a batch by claiming its rows.
claim: Callable[[Any], int] = intrinsic(_claim)

# Casts for compiled code. `wide` and `truth` give a value one type, whatever it came from.
# An `unsigned` index skips the check for a negative one.
wide = cast(Callable[[Any], int], np.int64)
truth = cast(Callable[[Any], bool], np.bool_)
unsigned = cast(Callable[[Any], int], np.uint32)
