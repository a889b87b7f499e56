"""Turning the addresses that a kernel passes into what a term's function expects.

The arrays made here have no owner, and LLVM can see that, so no references are counted. What a function does not use
is never even read.
"""

from collections.abc import Callable, Iterator
from itertools import count as counting
from typing import Any

import numpy as np
from numba import typeof, types
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np.numpy_support import as_dtype
from numpy.typing import NDArray

from wsrp_framework.jit.pointers import KM, MINUTES, MONEY, SHARES, STARTS, WITH_JOURNEYS, WITH_KM, WITH_STARTS
from wsrp_framework.model.term import GroupView, RouteView

VALUES = types.Array(types.float64, 1, "C", readonly=True)
_ROWS = (STARTS, MINUTES, KM, MONEY, SHARES)  # In the order of RouteView's fields.
_PER_STOP = (STARTS, SHARES)
_NEEDS = {STARTS: WITH_STARTS, SHARES: WITH_STARTS, MINUTES: WITH_JOURNEYS, MONEY: WITH_JOURNEYS, KM: WITH_KM}
_NUMBER_WORDS = 2  # Room for the widest, which is complex.


def route_type(reads: int) -> Any:
    """The parts of a route that are not read are None, so that using one fails to compile."""
    figures = [VALUES if reads >= _NEEDS[row] else types.none for row in _ROWS]
    return types.NamedTuple([types.int64, VALUES.copy(dtype=types.int64), *figures], RouteView)


def group_type(reads: int) -> Any:
    positions = VALUES.copy(dtype=types.int64)
    return types.NamedTuple([types.int64, positions, positions, VALUES if reads else types.none], GroupView)


def python_route(worker: int, visits: NDArray[np.int64], figures: Any) -> RouteView:
    stops, legs = len(visits), len(visits) + (len(visits) > 0)
    return RouteView(worker, visits, *(figures[row, : stops if row in _PER_STOP else legs] for row in _ROWS))


def packed(data: tuple[Any, ...]) -> NDArray[np.int64]:
    """Each number's bytes, and each C-ordered array's address and shape. The arrays must outlive this."""
    words: list[int] = []
    for item in data:
        if isinstance(item, np.ndarray):
            words += [item.ctypes.data, *item.shape]
        else:
            content = np.array(item, as_dtype(typeof(item))).tobytes().ljust(8 * _NUMBER_WORDS, b"\0")
            words += np.frombuffer(content, np.int64).tolist()
    return np.array(words, np.int64)


def _array(context: Any, builder: Any, kind: Any, address: Any, shape: list[Any]) -> Any:
    array = context.make_array(kind)(context, builder)
    size = context.get_constant(types.intp, context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    strides = [size]
    for length in reversed(shape):
        strides.insert(0, builder.mul(strides[0], length))
    address = builder.bitcast(address, array.data.type)
    context.populate_array(array, data=address, shape=shape, strides=strides[1:], itemsize=size, meminfo=None)
    return array._getvalue()


def _unpacked(context: Any, builder: Any, kinds: list[Any], address: Any) -> Iterator[Any]:
    start = builder.bitcast(address, cgutils.intp_t.as_pointer())
    words = (cgutils.gep(builder, start, position) for position in counting())
    for kind in kinds:
        if isinstance(kind, types.Array):
            first, *shape = [builder.load(next(words)) for _ in range(1 + kind.ndim)]
            yield _array(context, builder, kind, builder.inttoptr(first, cgutils.voidptr_t), shape)
        else:
            first, *_ = [next(words) for _ in range(_NUMBER_WORDS)]
            yield context.unpack_value(builder, kind, builder.bitcast(first, context.get_data_type(kind).as_pointer()))


def _route(context: Any, builder: Any, kind: Any, given: Any) -> Any:
    _, worker, stops, visits, figures, width = given
    legs = builder.add(stops, builder.zext(cgutils.is_not_null(builder, stops), stops.type))
    members = [worker, _array(context, builder, kind[1], visits, [stops])]
    for row, member in zip(_ROWS, kind.types[2:], strict=True):
        if member == types.none:
            members.append(context.get_dummy_value())
        else:
            first = builder.gep(figures, [builder.mul(width, width.type(row))])
            members.append(_array(context, builder, member, first, [stops if row in _PER_STOP else legs]))
    return context.make_tuple(builder, kind, members)


def _group(context: Any, builder: Any, kind: Any, given: Any) -> Any:
    """Its people are the row after its visits."""
    _, index, count, visits, starts, width = given
    members = [
        index,
        *(_array(context, builder, kind[1], row, [count]) for row in (visits, builder.gep(visits, [width]))),
    ]
    last = context.get_dummy_value() if kind[3] == types.none else _array(context, builder, kind[3], starts, [count])
    return context.make_tuple(builder, kind, [*members, last])


def _arguments(typing_context: Any, data: Any, worker: Any, count: Any, visits: Any, figures: Any, width: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        kind, *rest = data.dtype
        if isinstance(kind, types.Array):
            first = _array(context, builder, kind, given[4], [given[2]])
        else:
            first = (_group if kind.instance_class is GroupView else _route)(context, builder, kind, given)
        return context.make_tuple(builder, data.dtype, [first, *_unpacked(context, builder, rest, given[0])])

    return data.dtype(data, worker, count, visits, figures, width), generate


def _with_data(typing_context: Any, given: Any, data: Any) -> Any:
    kind = types.Tuple([*given, *data.dtype])

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rest = _unpacked(context, builder, list(data.dtype), values[1])
        return context.make_tuple(builder, kind, [*cgutils.unpack_tuple(builder, values[0]), *rest])

    return kind(given, data), generate


def _or_one(typing_context: Any, answer: Any) -> Any:
    """For a function that need not return anything, on some paths or on all."""
    if answer == types.none:
        return types.float64(answer), lambda context, *_: context.get_constant(types.float64, 1.0)
    if not isinstance(answer, types.Optional):
        return _as_float(typing_context, answer)

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        optional = context.make_helper(builder, answer, given[0])
        value = context.cast(builder, optional.data, answer.type, types.float64)
        return builder.select(cgutils.as_bool_bit(builder, optional.valid), value, value.type(1.0))

    return types.float64(answer), generate


def _as_float(typing_context: Any, answer: Any) -> Any:
    if not isinstance(answer, types.Integer | types.Float | types.Boolean):
        raise TypeError(f"it does not always return a number, but {answer}")
    return types.float64(types.float64), lambda context, builder, signature, given: given[0]


arguments: Callable[..., tuple[Any, ...]] = intrinsic(_arguments)
as_float: Callable[[Any], float] = intrinsic(_as_float)
with_data: Callable[[tuple[Any, ...], Any], tuple[Any, ...]] = intrinsic(_with_data)
or_one: Callable[[Any], float] = intrinsic(_or_one)
