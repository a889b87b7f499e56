import os
import subprocess
import sys

CALLER = """
from callee import STEP, helper
from wsrp_framework.compiled.jit import kernel

@kernel
def total(number):
    return helper(number) + STEP

if __name__ == "__main__":
    print(total(1), sum(total.stats.cache_hits.values()))
"""
CALLEE = """
from wsrp_framework.compiled.jit import inline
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
