import importlib
import os
import subprocess
import sys

from tests.programs import ROOT
from wsrp_framework.jit.ingredients import Ingredients

CALLER = """
from callee import STEP, helper
from wsrp_framework.jit.decorators import kernel

@kernel
def total(number):
    return helper(number) + STEP

if __name__ == "__main__":
    print(total(1), sum(total.stats.cache_hits.values()))
"""
CALLEE = """
from wsrp_framework.jit.decorators import inline
STEP = {step}

@inline
def helper(number):
    return {factor} * number
"""


def answer(folder, cache, factor=2, step=0):
    """The kernel's value, and whether it came from the cache."""
    (folder / "caller.py").write_text(CALLER)
    (folder / "callee.py").write_text(CALLEE.format(factor=factor, step=step))
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.check_output([sys.executable, "-B", "caller.py"], cwd=folder, env=environment, text=True).split()


def test_a_change_in_another_file_or_a_damaged_entry_is_noticed(tmp_path):
    cache = tmp_path / "cache"
    assert [answer(tmp_path, cache) for _ in range(2)] == [["2", "0"], ["2", "1"]]
    assert answer(tmp_path, cache, factor=3) == ["3", "0"]
    for path in cache.rglob("*.kernel"):
        path.write_bytes(path.read_bytes()[:-100])
    assert answer(tmp_path, cache) == ["2", "0"]


def test_nowhere_to_write_is_no_error(tmp_path):
    assert answer(tmp_path, tmp_path / "caller.py" / "cache") == ["2", "0"]


HEAD = """
import sys
from typing import NamedTuple
import numba
import numpy as np
from wsrp_framework.jit.decorators import inline, kernel, subroutine
N = int(sys.argv[1])
def show(function, *arguments):
    print(function(*arguments), sum(function.stats.cache_hits.values()))
"""


def cell(folder, source, number):
    """Run code that has no file, as a notebook does. Gives a (value, cache hits) pair for each kernel shown."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-B", "-c", HEAD + source, str(number)]
    lines = subprocess.check_output(command, cwd=folder, env=environment, text=True).splitlines()
    return [tuple(map(int, line.split())) for line in lines]


def test_an_edit_between_the_import_and_the_first_call_poisons_nothing(tmp_path):
    source = """
from pathlib import Path
from caller import total
Path("callee.py").write_text(Path("callee.py").read_text().replace("2 *", "3 *"))
show(total, 1)
"""
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(factor=2, step=0))
    assert [cell(tmp_path, source, 0) for _ in range(2)] == [[(2, 0)], [(3, 0)]]


def test_every_way_to_reach_a_value_is_followed(tmp_path):
    (tmp_path / "face.py").write_text("import inner\nfrom inner import helper")
    (tmp_path / "inner.py").write_text(
        "import sys\nfrom wsrp_framework.compiled import inline\nN = int(sys.argv[1])\nhelper = inline(lambda: N)"
    )
    source = """
import face
TABLE, NESTED = np.array([0, N]), (1, (np.array([N]),))
def closing(table):
    return kernel(lambda: table[0])
@inline
def defaulted(number=N):
    return number
@kernel
def outer():
    def inner():
        return N
    return inner()
for function in (
    kernel(lambda: face.inner.N), kernel(lambda: face.helper()), kernel(lambda: TABLE[1]),
    kernel(lambda: NESTED[1][0][0]), closing(np.array([N])), kernel(lambda: defaulted()), outer,
):
    show(function)
"""
    assert [set(cell(tmp_path, source, number)) for number in (1, 2, 1)] == [{(1, 0)}, {(2, 0)}, {(1, 1)}]


def test_closures_that_were_compiled_apart_can_be_loaded_together(tmp_path):
    source = """
def adding(step):
    helper = subroutine(lambda number: number + step)
    return kernel(lambda number: helper(number))
for function in [adding(step) for step in ([N] if N else [1, 2])]:
    show(function, 10)
"""
    assert [cell(tmp_path, source, number) for number in (1, 2, 0)][-1] == [(11, 1), (12, 1)]


def test_a_callee_built_before_its_global_changed_is_not_stored_as_new(tmp_path):
    source = """
STEP = 1
helper = subroutine(lambda: STEP)
if N:
    kernel(lambda: helper() + 0)()
STEP = 2
show(kernel(lambda: helper()))
"""
    assert [cell(tmp_path, source, number) for number in (1, 0)] == [[(1, 0)], [(2, 0)]]


def test_what_cannot_be_stored_safely_still_runs(tmp_path):
    source = """
from numba.extending import overload
LARGE, SAME = np.full(500_000, N), np.full(500_000, 1)
def stub(): ...
overload(stub)(lambda: lambda: N)
class Pair(NamedTuple):
    first: int
    second: float
allocating = numba.njit(lambda size: np.ones(size, np.int64).sum(), _nrt=True)
show(kernel(lambda size: allocating(size)), N)
show(kernel(lambda place: LARGE[place]), 7)
show(kernel(lambda place: SAME[place] * N), 7)
show(kernel(lambda: stub()))
show(kernel(lambda pair: pair.first), Pair(N, 0.5))
show(kernel(lambda function: function()), numba.njit(lambda: N))
"""
    assert [{value for value, _ in cell(tmp_path, source, number)} for number in (1, 1, 2)] == [{1}, {1}, {2}]


def test_every_built_in_kernel_can_be_cached():
    kernels = set()
    for top in (ROOT / "wsrp_framework", ROOT / "plugins" / "wsrp_plugins"):
        for path in (path for path in top.rglob("*.py") if "@kernel" in path.read_text()):
            module = importlib.import_module(".".join(path.relative_to(top.parent).with_suffix("").parts))
            kernels |= {item for item in vars(module).values() if hasattr(item, "py_func")}
    assert len(kernels) > 50
    assert [item.__name__ for item in kernels if Ingredients(item).digest is None] == []


def test_fields_swapped_inside_a_tuple_passed_by_reference_are_noticed(tmp_path):
    source = """
from wsrp_framework.compiled import by_reference
import shapes
show(kernel(lambda outer: outer.inner.a), by_reference(shapes.Outer)(shapes.Inner(1, 2)))
"""
    answers = []
    for fields in ("a b", "b a"):
        shapes = f"Inner, Outer = namedtuple('Inner', '{fields}'), namedtuple('Outer', 'inner')"
        (tmp_path / "shapes.py").write_text(f"from collections import namedtuple\n{shapes}")
        answers += cell(tmp_path, source, 0)
    assert answers == [(1, 0), (2, 0)]
