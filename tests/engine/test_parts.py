"""Large subroutines are built apart, on a second core if there is one, and numba's shortcuts change no answer."""

import math
import signal
import subprocess
import sys

import numpy as np
import pytest

from tests.engine.test_cache import cell
from wsrp_framework.compiled import addressed, call, inline, kernel, subroutine
from wsrp_framework.jit import backend, linking, offloading


@pytest.fixture(autouse=True)
def built_here(monkeypatch, tmp_path):
    """The names of the parts that this process builds. Every subroutine is one."""
    names, build = [], backend.build
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(linking, "_LINES_IN_A_PART", 0)
    monkeypatch.setattr(backend, "build", lambda *request: names.append(request[1]) or build(*request))
    return names


def translated():
    @subroutine
    def halved(number):
        if number % 2:
            raise ValueError("odd")
        return number // 2

    halved.compile("int64(int64)")
    return halved, halved.overloads[halved.signatures[0]].library.part


def test_a_second_process_builds_a_part_for_two_kernels_and_ends_with_the_run(built_here):
    with offloading.offloading(2):
        halved, part = translated()
        process = offloading._current.get()._process
        part._elsewhere.result()
        first, second = kernel(lambda number: halved(number)), kernel(lambda number: halved(halved(number)))
        assert (first(8), second(8), built_here) == (4, 2, [])
    assert process.returncode is not None
    with pytest.raises(ValueError, match="odd"):
        second(6)


def test_one_thread_starts_no_process(built_here, monkeypatch):
    monkeypatch.delattr(subprocess, "Popen")
    with offloading.offloading(1):
        halved, _ = translated()
        assert (kernel(lambda number: halved(number))(8), len(built_here)) == (4, 1)


@pytest.mark.parametrize("script", [None, "", "print('Welcome'); input()"])
def test_what_the_second_process_fails_to_deliver_is_built_here(built_here, monkeypatch, tmp_path, script):
    if script is None:
        monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    else:
        (tmp_path / "broken.py").write_text(script)
        monkeypatch.setattr(offloading, "_SCRIPT", tmp_path / "broken.py")
    with offloading.offloading(2):
        (first, _), (second, _) = translated(), translated()
        assert (kernel(lambda number: first(second(number)))(8), len(built_here)) == (2, 2)


def test_a_part_outlives_an_interrupted_run():
    with pytest.raises(KeyboardInterrupt), offloading.offloading(2):
        halved, _ = translated()
        signal.raise_signal(signal.SIGINT)
    assert kernel(lambda number: halved(number))(8) == 4


def test_the_second_process_ends_when_its_input_does():
    assert subprocess.run([sys.executable, "-P", backend.__file__], stdin=subprocess.DEVNULL).returncode == 0


def test_a_stored_kernel_brings_its_parts_even_into_numbas_own_cache(tmp_path):
    (tmp_path / "deep.py").write_text(
        "import numba\nfrom wsrp_framework.jit import decorators, linking\nlinking._LINES_IN_A_PART = 0\n"
        "inner = decorators.subroutine(lambda number: number + 1)\n"
        "outer = decorators.subroutine(lambda number: 2 * inner(number))\n"
        "own = decorators.kernel(lambda number: outer(number))\n"
        "@numba.njit(cache=True)\ndef plain(number):\n    return own(number)\n"
    )
    source = "import deep\nfor function in ([deep.own], [deep.own, deep.plain], [deep.plain])[N]: show(function, 1)"
    assert [cell(tmp_path, source, number) for number in range(3)] == [[(4, 0)], [(4, 1), (4, 0)], [(4, 1)]]


def test_a_plugins_function_may_print_and_recurse(capfd):
    def countdown(number):
        if number <= 0:
            return 0
        print("at", number)
        return 1 + countdown(number - 1)

    compiled = addressed(countdown, (0,))
    assert kernel(lambda address, data: call(address, data, (2,)))(compiled.address, compiled.data) == 2
    assert capfd.readouterr().out.split() == ["at", "2", "at", "1"]


def test_only_a_subroutine_is_a_part_whatever_numba_writes_beside_it(built_here):
    copied, apart = inline(lambda number: number % 1.0), subroutine(lambda number: number % 2.0)
    assert kernel(lambda number: copied(number) + apart(number))(3.25) == 1.5
    assert built_here == [apart.overloads[apart.signatures[0]].fndesc.mangled_name]


def test_indexes_are_checked_on_request(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    source = """
@kernel
def copy(table, row, column):
    table[0, column] = table[row, 0]
for row, column in ((-2, 2), (2, 0), (-3, 0), (0, 3)):
    try:
        copy(np.zeros((2, 3)), row, column)
    except IndexError:
        print(row, column)
"""
    assert cell(tmp_path, source, 0) == [(2, 0), (-3, 0), (0, 3)]


def test_indexes_ranges_and_extremes_are_pythons():
    def mixed(table, row, start, stop, number):
        total = table[row, -1] + table.T[0, row] + len(table) + len(table[row])
        for step in range(start, stop):
            table[row, step % 3] += step
        for step in range(stop, start, -2):
            total += step
        for step in range(stop):
            total += min(step, 1) + max(step, 0.5, row)
        return total, min(number, 1.0), max(1.0, number), table[row, 1]

    compiled = kernel(mixed)
    for given in ((-1, -2, 4, math.nan), (0, 3, -1, 0.25), (1, 2, 2, 7.0)):
        answers = [function(np.arange(6.0).reshape(2, 3), *given) for function in (compiled, mixed)]
        assert np.array_equal(*answers, equal_nan=True)
