"""Giving LLVM less to clean up.

numba keeps each variable in memory, loads the whole of it to read one field, and takes a tuple apart again for each
call. With a day of a hundred words, most of what it writes is there only for LLVM to remove.
"""

import operator
from collections import Counter
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.analysis import compute_cfg_from_blocks, compute_use_defs
from numba.core.compiler_machinery import register_pass
from numba.core.errors import NumbaError
from numba.core.ir import Assign, Expr, FreeVar, Global, Var
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

from wsrp_framework.jit.references import Reference, field_of, read_array, read_member

_SCALARS, _WHOLE = (types.Number, types.Boolean), ir.IntType(64)
_arithmetic: dict[tuple[Any, ...], tuple[Any, Any]] = {}  # By operator and types: what writes it, and its signature.


class _Builder(ir.IRBuilder):  # type: ignore[misc]
    def extract_value(self, aggregate: Any, index: Any, name: str = "") -> Any:
        """What was put into a structure is used as it is, not taken out again."""
        position = list(index) if isinstance(index, list | tuple) else [index]
        source = aggregate
        while isinstance(source, ir.InsertValue) and len(source.indices) == len(position) == 1:
            if source.indices[0] == position[0]:
                return source.value
            source = source.aggregate
        return super().extract_value(aggregate, index, name)


class _ArrayFields:
    """What numba's indexing reads of an array. Its own view would first copy the whole array to the stack."""

    def __init__(self, lower: Any, array: Any) -> None:
        self._builder, self._model = lower.builder, lower.context.data_model_manager[lower.typeof(array.name)]
        self._address = lower.unread.get(array.name)
        self._array = lower.loadvar(array.name) if self._address is None else None

    def __getattr__(self, name: str) -> Any:
        index = self._model.get_field_position(name)
        if self._address is None:
            value = self._builder.extract_value(self._array, index)
        else:
            value = read_member(self._builder, self._address, index, name)
        setattr(self, name, value)
        return value


class _Lower(Lower):  # type: ignore[misc]
    """For lean functions only."""

    def _find_singly_assigned_variable(self) -> None:
        self._singly_assigned_vars: set[str] = set()
        self._blk_local_varmap: dict[str, Any] = {}
        self._settled = _settled(self.blocks)
        self.unread: dict[str, Any] = {}  # The addresses of arrays in tuples that are passed by reference.

    @property
    def _arrays(self) -> Any:
        from numba.np import arrayobj  # A run that compiles nothing does without it.

        return arrayobj

    def setup_function(self, description: Any) -> None:
        super().setup_function(description)
        self.builder.__class__ = _Builder

    def lower_block(self, block: Any) -> None:
        """Without the search for a `try`, and the text that numba prepares for each step in case it fails."""
        self._cur_ir_block = block
        try:
            for step in block.body:
                self.loc = step.loc
                if type(step) is not Assign:
                    self.lower_inst(step)
                else:
                    self._assign(step, step.target.name, step.value)
        except NumbaError as error:
            error.add_context(f'lowering "{step}" at {step.loc}')
            raise

    def _assign(self, step: Any, name: str, value: Any) -> None:
        """Two kinds of value are made only if they are loaded, since most uses need little or nothing of them."""
        kind = self.typeof(name)
        if type(kind) is types.Dispatcher and type(value) in (Global, FreeVar, Var):
            return  # It is an address in this process.
        is_passing = type(kind) is types.Array and name.startswith("$") and name in self._settled
        owner = self.typeof(value.value.name) if is_passing and type(value) is Expr and value.op == "getattr" else None
        if isinstance(owner, Reference) and owner.content[owner.content.fields.index(value.attr)] == kind:
            self.unread[name] = field_of(self.builder, owner, self.loadvar(value.value.name), value.attr)[1]
        else:
            self.storevar(self.lower_assign(kind, step), name)

    def loadvar(self, name: str) -> Any:
        if type(kind := self.typeof(name)) is types.Dispatcher:
            return self.context.get_constant_generic(self.builder, kind, kind.dispatcher)
        if name in self.unread:
            return read_array(self.context, self.builder, kind, self.unread[name])
        return super().loadvar(name)

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._settled:
            self._blk_local_varmap[name] = value
        else:
            self.builder.store(value, self.getvar(name))

    def delvar(self, name: str) -> None:
        """There is no reference to give up."""

    def lower_binop(self, kind: Any, expression: Any, operation: Any) -> Any:
        signature = self.fndesc.calltypes[expression]
        key = operation, *signature.args
        if operation is operator.pow or not all(isinstance(given, _SCALARS) for given in key[1:]):
            return super().lower_binop(kind, expression, operation)
        if key not in _arithmetic:  # numba would type it again, each time.
            function = self.context.typing_context.resolve_value_type(operation)
            typed = function.get_call_type(self.context.typing_context, signature.args, {})
            _arithmetic[key] = self.context.get_function(function, typed)._callable.func, typed
        generate, typed = _arithmetic[key]
        if hasattr(generate, "libs"):  # It is compiled apart, under this function's flags.
            return super().lower_binop(kind, expression, operation)
        operands = list(map(self._cast_var, (expression.lhs, expression.rhs), signature.args))
        value = generate(self.context, self.builder, typed, operands)
        return self.context.cast(self.builder, value, signature.return_type, kind)

    def lower_getitem(self, kind: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if (address := self._item(array, index, signature)) is None:
            return super().lower_getitem(kind, expression, array, index, signature)
        value = self._arrays.load_item(self.context, self.builder, signature.args[0], address)
        return self.context.cast(self.builder, value, signature.return_type, kind)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        kind, _, given = signature.args
        if not isinstance(given, _SCALARS) or (address := self._item(array, index, signature)) is None:
            return super().lower_setitem(array, index, value, signature)
        item = self.context.cast(self.builder, self._cast_var(value, given), given, kind.dtype)
        return self._arrays.store_item(self.context, self.builder, kind, item, address)

    def _item(self, array: Any, index: Any, signature: Any) -> Any:
        """The address of one item of a contiguous array. None for any other indexing."""
        context, builder, (kind, given, *_) = self.context, self.builder, signature.args
        kinds = given.types if isinstance(given, types.BaseTuple) else (given,)
        is_plain = type(kind) is types.Array and kind.layout == "C" and self.typeof(array.name) == kind
        if not (is_plain and 0 < len(kinds) == kind.ndim and all(isinstance(one, types.Integer) for one in kinds)):
            return None
        fields, value = _ArrayFields(self, array), self._cast_var(index, given)
        values = cgutils.unpack_tuple(builder, value) if isinstance(given, types.BaseTuple) else [value]
        shape = cgutils.unpack_tuple(builder, fields.shape)
        indices = list(map(partial(self._arrays.fix_integer_index, context, builder), kinds, values, shape))
        return cgutils.get_item_pointer2(
            context, builder, fields.data, shape, None, "C", indices, boundscheck=context.enable_boundscheck
        )

    def _lower_call_normal(self, function: Any, expression: Any, signature: Any) -> Any:
        key, given = getattr(function, "typing_key", None), () if expression.vararg else expression.args
        if key is len and given and type(kind := self.typeof(given[0].name)) is types.Array and kind.ndim:
            return self.builder.extract_value(_ArrayFields(self, given[0]).shape, 0)
        if key is range and len(given) in (1, 2) and signature.return_type == types.range_state64_type:
            ends = [_WHOLE(0), *map(self._cast_var, given, signature.args)][-2:]
            return cgutils.make_anonymous_struct(self.builder, [*ends, _WHOLE(1)])
        return super()._lower_call_normal(function, expression, signature)

    def lower_expr(self, kind: Any, expression: Any) -> Any:
        """A range in steps of 1 needs none of numba's divisions and checks."""
        if expression.op == "getiter" and self.typeof(expression.value.name) == types.range_state64_type:
            builder = self.builder
            start, stop, step = cgutils.unpack_tuple(builder, self.loadvar(expression.value.name), 3)
            if isinstance(step, ir.Constant) and step.constant == 1 and kind == types.range_iter64_type:
                length = builder.sub(stop, start)
                count = builder.select(builder.icmp_signed(">", length, _WHOLE(0)), length, _WHOLE(0))
                position, left = (cgutils.alloca_once_value(builder, value) for value in (start, count))
                return cgutils.make_anonymous_struct(builder, [position, stop, step, left])
        return super().lower_expr(kind, expression)


def is_lean(flags: Any, function: Any) -> bool:
    """Whether it counts no references, and numba's graph shows all its paths, which it does not for a `try`."""
    return not (flags.nrt or flags.debuginfo or function.is_generator or function.code.co_exceptiontable)


def _settled(blocks: Any) -> set[str]:
    """The variables that need no memory: they are assigned once, on every path to a use, and in an earlier block."""
    targets = [(step.target.name, label) for label, block in blocks.items() for step in block.find_insts(Assign)]
    counts, dominators = Counter(name for name, _ in targets), compute_cfg_from_blocks(blocks).dominators()
    homes = {name: label for name, label in targets if counts[name] == 1}
    for label, names in compute_use_defs(blocks).usemap.items():  # Those that a block reads before it assigns them.
        for name in names & homes.keys():
            if homes[name] >= label or homes[name] not in dominators.get(label, ()):
                del homes[name]
    return set(homes)


@register_pass(mutates_CFG=True, analysis_only=False)
class LeanLowering(NativeLowering):  # type: ignore[misc]
    _name = "wsrp_lean_lowering"
    lowering_class = _Lower
