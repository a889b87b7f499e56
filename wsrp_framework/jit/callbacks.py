"""A term's functions at addresses that kernels can call: compiled if numba can, and otherwise run by Python."""

import ctypes
import re
import warnings
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numba import njit, typeof
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaWarning

from wsrp_framework.base.functions import rebuilt
from wsrp_framework.jit.arguments import VALUES, arguments, as_float, packed, python_route, route_type
from wsrp_framework.jit.cache import enable_cache, is_reusable, is_stored, watch
from wsrp_framework.jit.ingredients import Ingredients
from wsrp_framework.jit.linking import KernelCompiler
from wsrp_framework.jit.pointers import (
    SHARES,
    VISITS_ONLY,
    WITH_JOURNEYS,
    WITH_KM,
    WITH_STARTS,
    Prototype,
    signature_for,
)

_UNWRAPPED = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


class Callback(NamedTuple):
    address: int
    reads: int
    obstacle: str | None  # Why it is not compiled.
    owner: object  # The addresses are good for as long as this lives.
    data: int = 0  # The address to call it with.


_loaded: dict[tuple[Any, ...], Callback] = {}  # numba never frees machine code, so keeping these costs little.


def measure_callback(measure: Callable[..., Any], data: tuple[Any, ...] = ()) -> Callback:
    """The least of a route with which the measure compiles is what it reads. The rest need not be filled in."""

    def interpreted(worker: int, count: int, visits: int, figures: int, width: int) -> Any:
        table = _array(figures, np.float64, (SHARES + 1) * width).reshape(-1, width)
        return measure(python_route(worker, _array(visits, np.int64, count), table), *data)

    try:
        kinds, words = tuple(map(typeof, data)), packed(data)
        callback = _compiled(measure, {reads: (route_type(reads), *kinds) for reads in range(WITH_KM + 1)})
    except Exception as error:  # numba raises many kinds.
        return _calling_back(interpreted, WITH_KM, _reason(error))
    return callback._replace(owner=(callback.owner, data, words), data=words.ctypes.data)


def combine_callback(combine: Callable[..., Any]) -> Callback:
    def interpreted(worker: int, count: int, visits: int, values: int, width: int) -> Any:
        return combine(_array(values, np.float64, count))

    try:
        return _compiled(combine, {VISITS_ONLY: (VALUES,)})
    except Exception as error:
        return _calling_back(interpreted, VISITS_ONLY, _reason(error))


def _compiled(function: Callable[..., Any], choices: dict[int, tuple[Any, ...]]) -> Callback:
    """With the first of these sets of argument types that works."""
    entry = _entry(function)
    ingredients = Ingredients(entry)
    key = (ingredients.digest, *choices.values())
    if key in _loaded:
        return _loaded[key]
    # Captured arrays are a day's own. They would fill the disk with one build for each day, and with its details.
    (watch if ingredients.captures_arrays else enable_cache)(entry)
    signatures = {reads: signature_for(kinds) for reads, kinds in choices.items()}
    stored = [reads for reads in choices if is_stored(entry, ingredients, signatures[reads])]
    least = stored[0] if stored else min(_named_reads(ingredients), max(choices))
    with global_compiler_lock, warnings.catch_warnings():
        warnings.simplefilter("ignore", NumbaWarning)
        for reads in range(least, max(choices) + 1):
            try:
                entry.compile(signatures[reads])
                break
            except Exception:
                if reads == max(choices):
                    raise
        result = entry.overloads[signatures[reads]]
        callback = Callback(result.library.get_pointer_to_function(result.fndesc.llvm_func_name), reads, None, entry)
    if is_reusable(entry, signatures[reads]):
        _loaded[key] = callback
    return callback


def _entry(function: Callable[..., Any]) -> Any:
    """Calling it from another function makes its default arguments work, and lets it be one of NumPy's."""
    checked = rebuilt(function, lambda plain: watch(njit(boundscheck=True, forceinline=True, **_UNWRAPPED)(plain)))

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
