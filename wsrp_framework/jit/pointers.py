"""Calling a function through its address, from a kernel that was compiled without knowing it.

The call follows numba's own convention, so a compiled function needs no wrapper: it returns a status, and is given
where to put its answer and its exception. Then comes the address of its data. A measure also gets the worker or the
group, the number of stops, their visits, their figures, and the length of a row of figures. A `combine` gets the parts'
values as the figures.
"""

import ctypes
import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

VISITS_ONLY, WITH_STARTS, WITH_JOURNEYS, WITH_KM = range(4)  # How much of a route the measures read.
STARTS, MINUTES, KM, MONEY, SHARES = range(5)  # The rows of figures.

_ADDRESS, _WHOLE = ctypes.c_void_p, ctypes.c_int64
Prototype = ctypes.CFUNCTYPE(
    ctypes.c_int32, ctypes.POINTER(ctypes.c_double), _ADDRESS, _ADDRESS, _WHOLE, _WHOLE, _ADDRESS, _ADDRESS, _WHOLE
)


def signature_for(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """The same in numba's types. That of the data's address says what the author's function is to be called with."""
    whole, pointer = types.int64, types.CPointer
    return pointer(types.Tuple(arguments)), whole, whole, pointer(whole), pointer(types.float64), whole


def _call(builder: Any, address: Any, data: Any, rest: list[Any]) -> Any:
    """NaN if the function raises, because no exception can pass through a kernel."""
    answer, exception = (cgutils.alloca_once(builder, kind) for kind in (ir.DoubleType(), cgutils.voidptr_t))
    arguments = [answer, exception, builder.inttoptr(data, cgutils.voidptr_t), *rest]
    kind = ir.FunctionType(ir.IntType(32), [argument.type for argument in arguments])
    status = builder.call(builder.inttoptr(address, kind.as_pointer()), arguments)
    return builder.select(cgutils.is_null(builder, status), builder.load(answer), ir.DoubleType()(math.nan))


def _call_measure(
    typing_context: Any, address: Any, data: Any, worker: Any, count: Any, stops: Any, figures: Any
) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        visits = context.make_array(stops)(context, builder, given[4])
        table = context.make_array(figures)(context, builder, given[5])
        width = builder.extract_value(table.shape, 1)
        return _call(builder, given[0], given[1], [*given[2:4], visits.data, table.data, width])

    return types.float64(types.int64, types.int64, types.int64, types.int64, stops, figures), generate


def _call_combine(typing_context: Any, address: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        array, zero = context.make_array(values)(context, builder, given[1]), ir.IntType(64)(0)
        return _call(builder, given[0], zero, [zero, array.nitems, cgutils.voidptr_t(None), array.data, zero])

    return types.float64(types.int64, values), generate


def _caller(may_raise: bool) -> Any:
    def call(typing_context: Any, address: Any, data: Any, given: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            convention, kinds = context.call_conv, [types.voidptr, given]
            target = builder.inttoptr(values[0], convention.get_function_type(types.float64, kinds).as_pointer())
            arguments = [builder.inttoptr(values[1], cgutils.voidptr_t), values[2]]
            status, answer = convention.call_function(builder, target, types.float64, kinds, arguments)
            if may_raise:
                with cgutils.if_unlikely(builder, status.is_error):
                    convention.return_status_propagate(builder, status)
            return answer

        return types.float64(types.int64, types.int64, given), generate

    return intrinsic(call)


# For what `callbacks.addressed` has compiled: its address, that of its data, and arguments just like its samples.
# A call that may raise makes every caller above it test for that, so the core's own functions go without.
call: Callable[[int, int, tuple[Any, ...]], float] = _caller(may_raise=True)
call_own: Callable[[int, int, tuple[Any, ...]], float] = _caller(may_raise=False)
call_measure: Callable[[int, int, int, int, Any, Any], float] = intrinsic(_call_measure)
call_combine: Callable[[int, Any], float] = intrinsic(_call_combine)
