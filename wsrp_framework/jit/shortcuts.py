"""Sparing numba work that it would repeat, or do for nothing, on each of a search's three hundred functions.

Its methods are replaced only for the length of a kernel's compilation, which holds numba's lock.
"""

import gc
import operator
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from typing import Any, TypeVar

from numba import types
from numba.core import base, interpreter
from numba.core.imputils import lower_builtin
from numba.core.postproc import PostProcessor, VariableLifetime
from numba.core.transforms import canonicalize_cfg

Value = TypeVar("Value")

_RARELY = 200_000  # Allocations between two searches for garbage. Python's own 700 costs a tenth of the time.
_PLAIN = (types.Number, types.Boolean, types.Array, types.Record, types.SliceType, types.StringLiteral, types.Module)
_memories: list[dict[Any, Any]] = []  # One, while a kernel is compiled.


@contextmanager
def sparingly(typing_context: Any) -> Iterator[None]:
    with ExitStack() as undo:
        if not _memories:
            undo.callback(_memories.clear)
            _memories.append({})
            thresholds = gc.get_threshold()
            undo.callback(gc.set_threshold, *thresholds)
            gc.set_threshold(thresholds[0] and max(thresholds[0], _RARELY), *thresholds[1:])
            for owner, name, wrap in (
                (typing_context, "resolve_function_type", partial(_remembering, typing_context)),
                (typing_context, "resolve_getattr", _remembering_attributes),
                (PostProcessor, "run", _without_lifetimes),
                (interpreter, "peep_hole_delete_with_exit", _only_for_with),
                (base, "_has_loc", lambda inspect: partial(for_this_kernel, inspect)),
            ):
                undo.callback(setattr, owner, name, getattr(owner, name))
                setattr(owner, name, wrap(getattr(owner, name)))
        yield


def for_this_kernel(find: Callable[..., Value], *arguments: Any) -> Value:
    """Its answer is kept until the kernel is compiled, since no function or global changes in that time."""
    memory, key = _memories[0] if _memories else {}, (find, *arguments)
    if key not in memory:
        memory[key] = find(*arguments)
    answer: Value = memory[key]
    return answer


def _remembering(typing_context: Any, resolve: Any) -> Any:
    """numba goes through dozens of templates for every `+`, and again on each round of inference."""

    def find(function: Any, *arguments: Any) -> Any:
        is_numeric = all(isinstance(argument, types.Integer | types.Float) for argument in arguments)
        if getattr(function, "typing_key", None) in (min, max) and is_numeric and len(arguments) > 1:
            # numba would compile a function for each combination of types.
            kinds = tuple(map(types.unliteral, arguments))
            function._impl_keys[kinds] = _choosing(operator.lt if function.typing_key is min else operator.gt)
            return typing_context.unify_types(*kinds)(*kinds)
        return resolve(function, arguments, {})

    def resolve_once(function: Any, arguments: Any, keywords: Any) -> Any:
        key = function.typing_key if isinstance(function, types.Function) else function
        is_builtin = isinstance(key, str) or getattr(key, "__module__", "") in ("_operator", "builtins")
        if keywords or not (is_builtin and all(map(_is_plain, arguments))):
            return resolve(function, arguments, keywords)
        return for_this_kernel(find, function, *arguments)

    return resolve_once


def _remembering_attributes(resolve: Any) -> Any:
    return lambda kind, name: for_this_kernel(resolve, kind, name) if _is_plain(kind) else resolve(kind, name)


def _is_plain(kind: Any) -> bool:
    """Unlike a list's type, it is never refined as inference goes on."""
    return all(map(_is_plain, kind.types)) if isinstance(kind, types.BaseAnonymousTuple) else isinstance(kind, _PLAIN)


@cache
def _choosing(is_better: Any) -> Any:
    from numba.cpython.builtins import do_minmax

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return do_minmax(context, builder, signature.args, values, is_better)

    return lower_builtin(generate, types.VarArg(types.Number))(generate)


def _only_for_with(tidy: Any) -> Any:
    return lambda function: tidy(function) if function.func_id.code.co_exceptiontable else function


def _without_lifetimes(run: Any) -> Any:
    """After most passes numba works out where each variable lives. Only generators, `with` and unrolling ask."""

    def run_lazily(processor: Any, emit_dels: bool = False, extend_lifetimes: bool = False) -> None:
        function = processor.func_ir
        code = function.func_id.code
        if emit_dels or function.is_generator or code.co_exceptiontable or "literal_unroll" in code.co_names:
            run(processor, emit_dels, extend_lifetimes)
        else:
            function.blocks, function.generator_info = canonicalize_cfg(function.blocks), None
            function.variable_lifetime = VariableLifetime(function.blocks)

    return run_lazily
