"""When a term's functions are compiled, and what kernels get from them."""

import ctypes
import math

import numpy as np
import pytest
from numba.core import event

from wsrp_framework.jit import callbacks
from wsrp_framework.jit.pointers import VISITS_ONLY, WITH_JOURNEYS, WITH_KM, WITH_STARTS, Prototype
from wsrp_framework.model.validation.term_checks import checked_data

FEE = 1.0
VISITS, FIGURES = np.array([2, 0]), np.arange(20.0).reshape(5, 4)


@pytest.fixture(autouse=True)
def restart(monkeypatch, tmp_path):
    """An empty cache. Call it to forget all that a new process would not know."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(callbacks, "_loaded", {})
    return callbacks._loaded.clear


def called(callback):
    answer, exception = ctypes.c_double(), ctypes.c_void_p()
    route = (1, len(VISITS), VISITS.ctypes.data, FIGURES.ctypes.data, FIGURES.shape[1])
    failed = Prototype(callback.address)(answer, ctypes.addressof(exception), callback.data, *route)
    return math.nan if failed else answer.value


def tried(measure, *data):
    """The value, and whether anything was compiled."""
    with event.install_recorder("numba:compile") as recorder:
        callback = callbacks.measure_callback(measure, checked_data(data))
    assert callback.obstacle is None
    return called(callback), bool(recorder.buffer)


def fee():
    return FEE


def first(route, table, scale):
    return table[route.visits[0]] * scale + fee()


def test_a_measure_is_compiled_once_for_each_type_of_data(restart):
    assert tried(first, np.arange(3), 10) == (21, True)
    assert tried(first, np.arange(5, 50), 2) == (15, False)
    restart()
    assert tried(first, np.arange(3), 3) == (7, False)
    assert math.isnan(tried(first, np.arange(2), 3)[0])
    assert tried(first, np.arange(3), 0.25) == (1.5, True)


def test_a_change_behind_a_helper_is_noticed(monkeypatch):
    assert tried(first, np.arange(3), 1) == (3, True)
    monkeypatch.setitem(globals(), "FEE", 5.0)
    assert tried(first, np.arange(3), 1) == (7, True)


def test_records_with_their_fields_swapped_are_another_type():
    for names, expected in (("ab", 1), ("ba", 2)):
        table = np.array([(1, 2)], [(name, "f8") for name in names])
        assert tried(lambda route, table: table[0]["a"], table) == (expected, True)


def looking_up(table):
    return lambda route: table[route.worker]


def test_captured_arrays_are_compiled_once_in_a_process_and_never_stored(tmp_path):
    answers = [tried(looking_up(np.array([0, value]))) for value in (4, 4, 5)]
    assert answers == [(4, True), (4, False), (5, True)]
    assert not list(tmp_path.rglob("*.kernel"))


def test_an_array_that_is_captured_by_its_address_is_not_mistaken_for_an_equal_one():
    earlier, later = np.ones(200_000), np.ones(200_000)
    assert tried(looking_up(earlier))[0] == 1
    earlier[:] = 2
    assert tried(looking_up(later))[0] == 1


def test_how_much_is_read_is_remembered(restart):
    def by_position(route):
        return route[4][2]

    assert tried(by_position) == (10, True)
    restart()
    assert tried(by_position) == (10, False)
    assert callbacks.measure_callback(by_position).reads == WITH_KM


@pytest.mark.parametrize(
    ("measure", "reads", "value"),
    [
        (lambda route: route.worker + route.visits[0], VISITS_ONLY, 3),
        (lambda route: route.starts[-1] + route.shares[-1], WITH_STARTS, 1 + 17),
        (lambda route: route.journey_minutes[-1] + route.journey_costs[-1], WITH_JOURNEYS, 6 + 14),
        (lambda route: route._asdict()["shares"][-1], WITH_KM, 17),
    ],
)
def test_each_part_of_a_route_is_where_kernels_write_it(measure, reads, value):
    callback = callbacks.measure_callback(measure)
    assert (callback.reads, called(callback)) == (reads, value)


def test_a_combination_is_stored_too(restart):
    def gap(values):
        return values[-1] - values[0]

    callbacks.combine_callback(gap)
    restart()
    with event.install_recorder("numba:compile") as recorder:
        assert called(callbacks.combine_callback(gap)) == 1
    assert not recorder.buffer


def test_a_stored_measure_can_recurse_allocate_and_print(restart, capsys):
    def depth(count):
        return 0 if count == 0 else 1 + depth(count - 1)

    def chatty(route):
        print("worker", route.worker)
        return depth(len(route.visits.copy()))

    assert tried(chatty)[0] == 2
    restart()
    assert tried(chatty)[0] == 2
    assert capsys.readouterr().out == "worker 1\n" * 2
