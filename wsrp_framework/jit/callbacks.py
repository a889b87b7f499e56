"""Functions at addresses that kernels can call, so that a new one does not make those kernels compile again.

A term's are run by Python if numba cannot compile them.
"""

import ctypes
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numba import njit, typeof, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaWarning

from wsrp_framework.base.functions import rebuilt
from wsrp_framework.jit.arguments import (
    VALUES,
    arguments,
    as_float,
    group_type,
    or_one,
    packed,
    python_route,
    route_type,
    with_data,
)
from wsrp_framework.jit.cache import enable_cache, is_reusable, is_stored, watch
from wsrp_framework.jit.decorators import is_helper
from wsrp_framework.jit.ingredients import Ingredients
from wsrp_framework.jit.linking import AuthorsCompiler, KernelCompiler
from wsrp_framework.jit.pointers import (
    SHARES,
    VISITS_ONLY,
    WITH_JOURNEYS,
    WITH_KM,
    WITH_STARTS,
    Prototype,
    signature_for,
)
from wsrp_framework.model.term import GroupView

_UNWRAPPED = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


class Callback(NamedTuple):
    address: int
    reads: int
    obstacle: str | None  # Why it is not compiled.
    owner: object  # The addresses are good for as long as this lives.
    data: int = 0  # The address to call it with.


_loaded: dict[tuple[Any, ...], Callback] = {}  # numba never frees machine code, so keeping these costs little.
_helpers: dict[tuple[Any, ...], Callback] = {}  # Like a kernel, each keeps its first build. Hashing would take long.


def measure_callback(measure: Callable[..., Any], data: tuple[Any, ...] = (), is_grouped: bool = False) -> Callback:
    """The least of a route with which the measure compiles is what it reads. The rest need not be filled in."""

    def interpreted(worker: int, count: int, visits: int, figures: int, width: int) -> Any:
        if is_grouped:
            rows = _array(visits, np.int64, 2 * width).reshape(2, width)[:, :count]
            return measure(GroupView(worker, rows[0], rows[1], _array(figures, np.float64, count)), *data)
        table = _array(figures, np.float64, (SHARES + 1) * width).reshape(-1, width)
        return measure(python_route(worker, _array(visits, np.int64, count), table), *data)

    view, most = (group_type, WITH_STARTS) if is_grouped else (route_type, WITH_KM)
    try:
        kinds, words = tuple(map(typeof, data)), packed(data)
        signatures = {reads: signature_for((view(reads), *kinds)) for reads in range(most + 1)}
        callback = _compiled(_term_entry(measure), signatures)
    except Exception as error:  # numba raises many kinds.
        return _calling_back(interpreted, most, _reason(error))
    return callback._replace(owner=(callback.owner, data, words), data=words.ctypes.data)


def combine_callback(combine: Callable[..., Any]) -> Callback:
    def interpreted(worker: int, count: int, visits: int, values: int, width: int) -> Any:
        return combine(_array(values, np.float64, count))

    try:
        return _compiled(_term_entry(combine), {VISITS_ONLY: signature_for((VALUES,))})
    except Exception as error:
        return _calling_back(interpreted, VISITS_ONLY, _reason(error))


def addressed(function: Callable[..., Any], samples: tuple[Any, ...], data: tuple[Any, ...] = ()) -> Callback:
    """For `pointers.call`, with arguments like these and then the data. ValueError says why it does not compile."""
    signature = _signature(samples, data)
    try:
        callback = _helpers.get((function, signature)) if is_helper(function) else None
        callback = callback or _compiled(_entry(function), {0: signature})
    except Exception as error:
        raise ValueError(f"numba cannot compile it: {_reason(error)}") from error
    if is_helper(function):
        _helpers[function, signature] = callback
    words = packed(data)
    return callback._replace(owner=(callback.owner, data, words), data=words.ctypes.data)


def begin_compiling(function: Any, samples: tuple[Any, ...], data: tuple[Any, ...] = ()) -> None:
    """Before several calls of `addressed`: one subroutine is then translated while the last one's code is made."""
    with suppress(Exception):  # `addressed` will word it.
        if is_helper(function) and (function, signature := _signature(samples, data)) not in _helpers:
            entry = enable_cache(_entry(function))
            if not is_stored(entry, Ingredients(entry), signature):
                function.get_call_template((*signature[1], *signature[0].dtype), {})


def _signature(samples: tuple[Any, ...], data: tuple[Any, ...]) -> tuple[Any, ...]:
    return types.CPointer(types.Tuple(tuple(map(typeof, data)))), typeof(samples)


def _entry(function: Callable[..., Any]) -> Any:
    target = function if is_helper(function) else _checked(function)

    def entry(data: Any, given: tuple[Any, ...]) -> float:
        return or_one(target(*with_data(given, data)))

    entry.__name__ = function.__name__  # As a run's progress shows it.
    return njit(pipeline_class=KernelCompiler, _nrt=False, **_UNWRAPPED)(entry)


def _compiled(entry: Any, signatures: dict[int, tuple[Any, ...]]) -> Callback:
    """With the first of these signatures that works."""
    ingredients = Ingredients(entry)
    key = (ingredients.digest, *signatures.values())
    if key in _loaded:
        return _loaded[key]
    # Captured arrays are a day's own. They would fill the disk with one build for each day, and with its details.
    (watch if ingredients.captures_arrays else enable_cache)(entry)
    stored = [reads for reads in signatures if is_stored(entry, ingredients, signatures[reads])]
    least = stored[0] if stored else min(_named_reads(ingredients), max(signatures))
    with global_compiler_lock, warnings.catch_warnings():
        warnings.simplefilter("ignore", NumbaWarning)
        for reads in range(least, max(signatures) + 1):
            try:
                entry.compile(signatures[reads])
                break
            except Exception:
                if reads == max(signatures):
                    raise
        result = entry.overloads[signatures[reads]]
        callback = Callback(result.library.get_pointer_to_function(result.fndesc.llvm_func_name), reads, None, entry)
    if is_reusable(entry, signatures[reads]):
        _loaded[key] = callback
    return callback


def _checked(function: Callable[..., Any]) -> Any:
    """An author's plain function, and its helpers, with their indexes checked."""
    compiled = njit(boundscheck=True, forceinline=True, _nrt=True, pipeline_class=AuthorsCompiler, **_UNWRAPPED)
    return rebuilt(function, lambda plain: watch(compiled(plain)))


def _term_entry(function: Callable[..., Any]) -> Any:
    """Calling it from another function makes its default arguments work, and lets it be one of NumPy's."""
    checked = _checked(function)

    def term(data: Any, worker: int, count: int, visits: Any, figures: Any, width: int) -> float:
        return as_float(checked(*arguments(data, worker, count, visits, figures, width)))

    return njit(pipeline_class=KernelCompiler, **_UNWRAPPED)(term)


def _named_reads(ingredients: Ingredients) -> int:
    """A first guess, which saves attempts that would fail."""
    names = {name for function in ingredients.functions for name in function.py_func.__code__.co_names}
    if "journey_km" in names:
        return WITH_KM
    if names & {"journey_minutes", "journey_costs"}:
        return WITH_JOURNEYS
    return WITH_STARTS if names & {"starts", "shares"} else VISITS_ONLY


def _reason(error: Exception) -> str:
    """numba's innermost message and the line that it is about, out of its pages of text."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    lines = [line.strip() for line in text.splitlines()]
    fault = next((line for line in lines if line and not line.startswith("Failed in")), type(error).__name__)
    places = re.findall(r'File "([^"]+)", line (\d+)', text)
    places = [(path, line) for path, line in places if "numba" not in path and not path.endswith("callbacks.py")]
    return fault[:300] + (f" ({places[0][0]}, line {places[0][1]})" if places else "")


def _calling_back(interpreted: Callable[..., Any], reads: int, obstacle: str) -> Callback:
    def call(answer: Any, exception: int, data: int, *given: int) -> bool:
        """Whether it failed."""
        try:
            value = interpreted(*given)
            answer[0] = float(value)
        except BaseException:
            return True
        return not isinstance(value, Real | np.bool_)

    callback = Prototype(call)
    return Callback(ctypes.cast(callback, ctypes.c_void_p).value or 0, reads, obstacle, callback)


def _array(address: int, kind: type, count: int) -> Any:
    memory = memoryview((ctypes.c_char * 2**40).from_address(address)).toreadonly()
    return np.frombuffer(memory, kind, count)
