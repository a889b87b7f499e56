"""A term's data and timing."""

import re
from dataclasses import replace

import numpy as np
import pytest

from wsrp_framework import Break, Operator, PluginError, Term, Timing, hookimpl
from wsrp_framework.io.standins.generator import generate_day
from wsrp_framework.loading.registry import Registry
from wsrp_framework.loading.terms import with_terms
from wsrp_framework.testing import check_operator

DAY = generate_day("data", visits=6, workers=3, areas=1)


def plugin(term):
    class Plugin:
        @hookimpl
        def wsrp_term(self):
            return [Operator("mine", lambda context: term)]

    return Plugin()


def built(term):
    return with_terms(DAY, Registry([plugin(term)]), {"mine": {}}).built_terms["mine"]


def nothing(route, *data):
    return 0.0


def of_every_kind(route, table, records, flags, scale, offset, is_on):
    total = 0.0
    for stop, visit in enumerate(route.visits):
        total += table[route.worker, visit] * route.shares[stop] + records[visit]["size"] * flags[visit]
    return total * scale + offset if is_on else 0.0


def test_data_of_every_kind_gives_the_same_values_compiled():
    table = np.arange(18, dtype=">f4").reshape(6, 3).T
    records = np.array([(number, number / 7) for number in range(6)], [("kind", "i1"), ("size", "f8")])
    data = (table, records, (np.arange(12) % 3 == 0)[::2], 0.5, np.int16(3), True)
    check_operator("term", "mine", plugins=[plugin(Term(of_every_kind, data=data))], instance=DAY)


def test_the_measure_cannot_write_to_the_builders_arrays():
    mine = np.arange(3)
    (given,) = built(Term(nothing, data=(mine,))).data
    assert given.tolist() == [0, 1, 2]
    assert mine.flags.writeable
    assert not given.flags.writeable


def test_timing_is_kept():
    rest = Break(earliest=600, latest=700, duration=30)
    timing = Timing(aims=np.arange(6), waiting=True, home_by=[None, 900, None], breaks=[[], [rest], []])
    expected = replace(timing, aims=(0, 1, 2, 3, 4, 5), home_by=(None, 900, None), breaks=((), (rest,), ()))
    assert built(Term(nothing, timing=timing)).timing == expected


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"data": np.zeros(2)}, "data must be a tuple of NumPy arrays and numbers, not ndarray"),
        ({"data": (1, [2])}, "data[1] must be a plain NumPy array or a number, not list"),
        ({"data": (np.ma.masked_all(2),)}, "not MaskedArray"),
        ({"data": (2**63,)}, "does not fit in 64 bits"),
        ({"timing": {"waiting": True}}, "timing must be a Timing or None, not dict"),
        ({"timing": Timing(aims=[1, 2])}, "timing.aims must have one entry for each visit, which is 6, not 2"),
        ({"timing": Timing(home_by=900)}, "timing.home_by must have one entry for each worker, which is 3, not int"),
        ({"timing": Timing(home_by=[1, np.nan, 2])}, "timing.home_by[1] must be a finite number of minutes or None"),
        ({"timing": Timing(waiting="no")}, "timing.waiting must be True or False"),
        ({"timing": Timing(breaks=[[], [], [(1, 2, 3)]])}, "timing.breaks[2] must be a list of Break"),
        ({"timing": Timing(breaks=[[Break(earliest=2, latest=1, duration=3)]] * 3)}, "it needs earliest <= latest"),
    ],
)
def test_bad_data_or_timing_is_refused_by_name(fields, fault):
    with pytest.raises(PluginError, match=f"mine.*{re.escape(fault)}"):
        built(Term(nothing, **fields))
