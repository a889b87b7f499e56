"""Passing a named tuple of arrays to compiled code as one address.

numba passes each array as seven or more words, and a day and a timetable have dozens. Every call would then take
hundreds of arguments, which is slow to compile, and which leads LLVM to copy whole subroutines into their callers.
"""

import hashlib
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba._dispatcher import compute_fingerprint
from numba.core import cgutils
from numba.core.datamodel import models
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.core.typing.typeof import typeof_impl
from numba.extending import NativeValue, register_model, unbox

Kind = TypeVar("Kind", bound=type)
_OWNERS = ("meminfo", "parent")  # An array that has none is not counted, and the caller keeps it alive.


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, content: Any) -> None:
        self.content = content
        described = f"{content.instance_class.__module__} {content.fields} {content}"
        super().__init__(f"{content.instance_class.__name__}_{hashlib.sha256(described.encode()).hexdigest()[:16]}")


def by_reference(kind: Kind) -> Kind:
    """Decorates a named tuple that is made in Python. Compiled code can then read its fields, and pass it on."""

    known: dict[bytes, Any] = {}

    def by_members(value: Any, context: Any) -> Any:
        members = [typeof_impl(member, context) for member in value]
        return None if any(member is None for member in members) else Reference(types.NamedTuple(members, kind))

    def type_of(value: Any, context: Any) -> Any:
        """That takes milliseconds for a day, so it is remembered by the key that a call of a kernel uses."""
        try:
            key = compute_fingerprint(value)
        except (NotImplementedError, ValueError):
            return by_members(value, context)
        return known.get(key) or known.setdefault(key, by_members(value, context))

    typeof_impl.register(kind, type_of)
    return kind


@register_model(Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.content).get_value_type().as_pointer())


@unbox(Reference)  # type: ignore[untyped-decorator]
def _unbox(kind: Reference, value: Any, context: Any) -> Any:
    """The content is kept on the stack of the function that unpacks Python's arguments, so it outlives the call."""
    builder, address = (
        context.builder,
        cgutils.alloca_once(context.builder, context.context.get_value_type(kind.content)),
    )
    prototype = ir.FunctionType(cgutils.int32_t, [context.pyapi.pyobj, cgutils.voidptr_t])
    adapt = cgutils.get_or_insert_function(builder.module, prototype, "numba_adapt_ndarray")
    is_error, others = cgutils.false_bit, []
    for position, member in enumerate(kind.content):
        item, field = context.pyapi.tuple_getitem(value, position), cgutils.gep_inbounds(builder, address, 0, position)
        if type(member) is types.Array:  # numba's own way takes ten times the code, to check the type once more.
            code = builder.call(adapt, [item, builder.bitcast(field, cgutils.voidptr_t)])
            is_error = builder.or_(is_error, cgutils.is_not_null(builder, code))
        else:
            native = context.unbox(member, item)
            builder.store(native.value, field)
            is_error = builder.or_(is_error, native.is_error)
            others.append((member, native))
    # LLVM must not see through the address, or it could move an invariant load to before these stores.
    opaque = ir.FunctionType(address.type, [address.type])
    hidden = builder.asm(opaque, "", "=r,0,~{memory}", [address], True)

    def release() -> None:
        for member, native in others:
            if native.cleanup:
                native.cleanup()
            if context.context.enable_nrt:
                context.context.nrt.decref(builder, member, native.value)

    return NativeValue(hidden, is_error=is_error, cleanup=release)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.content[kind.content.fields.index(name)] if name in kind.content.fields else None


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, kind: Reference, address: Any, name: str) -> Any:
    member, address = field_of(builder, kind, address, name)
    return read_array(context, builder, member, address) if isinstance(member, types.Array) else _load(builder, address)


def field_of(builder: Any, kind: Reference, address: Any, name: str) -> tuple[Any, Any]:
    """Its type and its address."""
    position = kind.content.fields.index(name)
    return kind.content[position], cgutils.gep_inbounds(builder, address, 0, position)


def read_array(context: Any, builder: Any, kind: Any, address: Any) -> Any:
    value = ir.Constant(address.type.pointee, None)
    for index, name in enumerate(context.data_model_manager[kind]._fields):
        if name not in _OWNERS:
            value = builder.insert_value(value, read_member(builder, address, index, name), index)
    return value


def read_member(builder: Any, address: Any, index: int, name: str) -> Any:
    """One of an array's, such as its shape."""
    if name in _OWNERS:
        return address.type.pointee.elements[index](None)
    return _load(builder, cgutils.gep_inbounds(builder, address, 0, index))


def _load(builder: Any, address: Any) -> Any:
    """Word by word, each marked as never changing, so that LLVM may keep it in a register across stores."""
    kind = address.type.pointee
    if isinstance(kind, ir.Aggregate):
        value = ir.Constant(kind, None)
        for index in range(len(kind.elements)):
            value = builder.insert_value(value, _load(builder, cgutils.gep_inbounds(builder, address, 0, index)), index)
        return value
    value = builder.load(address)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value
