from collections import Counter
from itertools import pairwise, product
from math import inf
from random import Random

import pytest

from tests.planned_days import day, plan_of, rough_plan, visit
from tests.random_days import crowded_day, on_the_road, random_day
from wsrp_framework import Break, Route, Worker, score
from wsrp_framework.loading.terms import joined
from wsrp_framework.toolkit import break_times, break_windows, route_values


def times_of(*breaks, second=720, not_due=0, **fields):
    """Ann is at a from 09:00 to 09:30. Both b and her home are 10 minutes from it, and b takes 30."""
    rests = tuple(Break(earliest=opens, latest=closes, duration=minutes) for opens, closes, minutes in breaks)
    ann = Worker(id="ann", start=(5, 0), breaks=rests, **fields)
    instance = day([ann], [visit("a", 540), visit("b", second, location=(5, 0))])
    plan = plan_of(ann=[("a", 540), ("b", second)])
    times = break_times(instance, plan.routes[0])
    assert score(instance, plan).terms["missed_breaks"] == times.count(None) - not_due
    return times


@pytest.mark.parametrize(
    ("rest", "second", "start"),
    [
        ((400, 800, 30), 720, 570),  # Between two visits, rather than before or after both.
        ((600, 660, 30), 720, 600),
        ((560, 600, 30), 610, 570),  # The gap is exactly the journey and the break.
        ((560, 600, 30), 609, None),
        ((575, 600, 30), 610, 580),  # After the journey, which 575 would cut in two.
        ((575, 575, 30), 610, 575),
        ((581, 600, 30), 610, None),
        ((540, 569, 30), 720, None),
        ((400, 560, 30), 580, 500),  # Over as she sets out.
        ((510, 560, 30), 580, 510),
        ((511, 609, 30), 580, None),
        ((511, 610, 30), 580, 610),
        ((900, 960, 30), 580, 900),
    ],
)
def test_one_break(rest, second, start):
    assert times_of(rest, second=second) == (start,)


@pytest.mark.parametrize(
    ("rest", "fields", "start"),
    [
        ((570, 700, 30), {"available": ((500, 570), (660, 800))}, 660),
        ((700, 790, 30), {"available": ((500, 779),)}, None),  # b ends at 750, and the shift too soon after.
        ((700, 790, 30), {"available": ((500, 780),)}, 750),
        ((400, 520, 30), {"earliest_departure": 500}, 500),  # Then the 10 minutes to a.
        ((400, 520, 30), {"earliest_departure": 501}, None),
        ((700, 790, 30), {"latest_return": 790, "end": (0, 0)}, 750),
        ((700, 790, 30), {"latest_return": 789, "end": (0, 0)}, None),  # Driving home is no break.
    ],
)
def test_a_break_lies_inside_the_working_day(rest, fields, start):
    assert times_of(rest, **fields) == (start,)


def test_a_break_that_no_span_could_hold_is_not_due():
    assert times_of((540, 545, 30), available=((500, 560), (700, 800)), not_due=1) == (None,)


def test_breaks_are_judged_together():
    assert times_of((600, 700, 30), (600, 610, 30)) == (630, 600)
    assert times_of((570, 600, 60), (580, 580, 10)) == (590, 580)
    assert times_of((560, 700, 30), (560, 600, 30), second=610) == (640, 570)
    assert times_of((600, 600, 30), (610, 610, 30)) == (600, None)
    assert times_of((570, 600, 20), (570, 600, 20), second=619) == (570, None)  # The journey needs its time too.
    assert times_of((600, 600, 40), (610, 610, 35), (645, 645, 5), (590, 590, 20)) == (None, 610, 645, 590)


def test_many_breaks_alike_are_no_burden():
    assert times_of(*[(570, 700, 20)] * 30).count(None) == 23


@pytest.mark.parametrize(("second", "missed"), [(639, 1), (640, 0)])
def test_under_way_the_journey_and_the_break_both_come_after_now(second, missed):
    ann = Worker(id="ann", breaks=(Break(earliest=600, latest=600, duration=30),))
    calls = [visit("a", 480, firm=True, pinned_workers=("ann",)), visit("b", second, location=(5, 0))]
    instance, plan = day([ann], calls, now=600), plan_of(ann=[("a", 480), ("b", second)])
    assert score(instance, plan).terms["missed_breaks"] == break_times(instance, plan.routes[0]).count(None) == missed


def test_a_missed_break_is_explained_by_what_narrows_its_window():
    rests = Break(earliest=570, latest=640, duration=30), Break(earliest=570, latest=575, duration=20)
    ann = Worker(id="ann", breaks=rests, available=((500, 610),), latest_return=610)
    (broken,) = score(day([ann], [visit("a", 540)]), plan_of(ann=[("a", 540)])).violations
    assert broken.message == (
        "ann has no room around a for their 30-minute break starting 09:30-10:40, "
        "within their hours, in time to get home, apart from their other breaks"
    )


def test_an_idle_worker_takes_none():
    instance = day([Worker(id="ann", breaks=(Break(earliest=0, latest=0, duration=5),))], [])
    assert break_times(instance, Route("ann", ())) == ()


def keeps_the_rule(instance, times):
    ann, calls = instance.workers[0], instance.visits
    taken = sorted((t, t + rest.duration) for t, rest in zip(times, ann.breaks, strict=True) if t is not None)
    opens = [-inf if ann.earliest_departure is None else ann.earliest_departure, *(v.earliest + 10 for v in calls)]
    closes = [*(call.earliest for call in calls), inf if ann.latest_return is None else ann.latest_return]
    held = 0
    for first, last, leg in zip(opens, closes, instance.journeys(ann, [call.id for call in calls]), strict=True):
        inside = [end - start for start, end in taken if first <= start and end <= last]
        held += len(inside) * (sum(inside) + leg.minutes <= last - first)
    return held == len(taken) and all(one[1] <= other[0] for one, other in pairwise(taken))


def test_the_fewest_are_left_out_of_all_ways_to_take_them():
    counts = Counter()
    for seed in range(300):
        instance, plan = crowded_day(Random(seed))
        ann, times = instance.workers[0], break_times(instance, plan.routes[0])
        options = [
            [t for t in range(rest.earliest, rest.latest + 1, 10) if ann.is_available(t, t + rest.duration)]
            for rest in ann.breaks
        ]
        ways = (way for way in product(*([*own, None] for own in options)) if keeps_the_rule(instance, way))
        fewest = min(way.count(None) for way in ways)
        assert times.count(None) == fewest and keeps_the_rule(instance, times)
        assert all(time is None or time in own for time, own in zip(times, options, strict=True))
        assert score(instance, plan).terms["missed_breaks"] == fewest - options.count([])
        counts[fewest - options.count([])] += 1
    assert min(counts[missed] for missed in range(4)) > 5


def test_times_agree_with_the_term():
    for seed in range(80):
        instance = random_day(seed, rules=("missed_breaks", "overtime", "modes", "setup_minutes"), gaps=seed % 4 == 0)
        instance = joined(on_the_road(instance, Random(seed))) if seed % 2 else instance
        plan = rough_plan(instance)
        for route in plan.routes:
            worker, times = instance.worker_by_id[route.worker], break_times(instance, route)
            missed = route_values(instance, plan)["missed_breaks"][instance.workers.index(worker)] if times else 0
            assert times.count(None) == missed + sum(not break_windows(worker, rest) for rest in worker.breaks)
