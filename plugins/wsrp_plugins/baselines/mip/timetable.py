"""What a solution has decided about times, as limits on its routes' starts. Breaks become nodes of their own."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from wsrp_framework.toolkit import Timetable
from wsrp_plugins.baselines.mip.rules import due_breaks, time_off

Decisions = Mapping[str, Sequence[tuple[int, ...]]]  # By kind: the keys of the variables that are 1.
Rest = tuple[tuple[int, int], float]  # A break's node, which is its worker's and its own number, and its length.

TIMING_DECISIONS = ("within", "window", "before", "rest", "after", "during", "sooner", "off")


def keep_to(timetable: Timetable, decisions: Decisions) -> None:
    """Add the chosen spans, windows and pauses, and what the hard terms ask."""
    instance, workers, visits = timetable.instance, timetable.instance.workers, timetable.instance.visits
    for worker, visit, span in decisions["within"]:
        opens = (workers[worker].available or ())[span][0]
        closes = min(closes for _, closes in workers[worker].spans or () if closes >= opens)
        timetable.narrow(visits[visit].id, opens, closes - visits[visit].duration)
    for visit, window in decisions["window"]:
        opens, closes = visits[visit].windows[window]
        timetable.narrow(visits[visit].id, opens, closes + instance.most_late(visits[visit]))
    pauses = defaultdict(list)
    for worker, visit, number in decisions["off"]:
        pauses[workers[worker].id, visits[visit].id].append(dict(time_off(instance, workers[worker]))[number])
    for earlier, later, minutes, name in [lag for lag in timetable.lags if isinstance(lag.source, str)]:
        for pause in (own := pauses[str(name), str(later)]):
            timetable.narrow(earlier, high=pause.previous_end - timetable.visit(earlier).duration)
            timetable.narrow(later, low=pause.next_start)
        if instance.weights.waiting == "hard" and not own:
            timetable.add(later, earlier, -minutes)
    for name, order in timetable.orders.items():
        _add_breaks(timetable, instance.worker_positions[name], decisions)
        if instance.weights.overtime == "hard" and (home_by := instance.worker_by_id[name].latest_return) is not None:
            leaves = home_by - timetable.journeys[name][-1]
            timetable.narrow(order[-1], high=leaves - timetable.visit(order[-1]).duration)
        for node in order if instance.weights.deviation == "hard" else ():
            if (aim := timetable.visit(node).preferred_start) is not None:
                timetable.narrow(node, aim, aim)


def _add_breaks(timetable: Timetable, number: int, decisions: Decisions) -> None:
    instance, worker = timetable.instance, timetable.instance.workers[number]
    order, due = timetable.orders[worker.id], {due.number: due for due in due_breaks(worker)}
    windows = {rest: window for owner, rest, window in decisions["during"] if owner == number}
    gaps: defaultdict[int, list[Rest]] = defaultdict(list)  # By the next stop's position in the route.
    for kind in ("before", "rest", "after"):
        for owner, visit, rest in decisions[kind]:
            # It is not among these if the solution is fractional, or was edited.
            if owner == number and rest in due and (name := instance.visits[visit].id) in order:
                one = due[rest]
                window = one.windows[windows[rest]] if rest in windows else (one.earliest, one.latest)
                timetable.narrow((number, rest), *window)
                gaps[order.index(name) + (kind == "after")].append(((number, rest), one.duration))
    for owner, first, second in decisions["sooner"]:
        if owner == number and {(number, first), (number, second)} <= timetable.lowest.keys():
            timetable.add((number, first), (number, second), due[first].duration)
    for position, breaks in gaps.items():
        _hold(timetable, worker.id, position, breaks)


def _hold(timetable: Timetable, name: str, position: int, breaks: Sequence[Rest]) -> None:
    """Make the gap before this position in the worker's route hold its journey, and these breaks."""
    worker, order = timetable.instance.worker_by_id[name], timetable.orders[name]
    earlier, later = order[position - 1] if position else None, order[position] if position < len(order) else None
    busy = 0.0 if earlier is None else timetable.visit(earlier).duration
    needed = busy + timetable.journeys[name][position] + sum(duration for _, duration in breaks)
    departure = -math.inf if worker.earliest_departure is None else worker.earliest_departure
    home_by = math.inf if worker.latest_return is None else worker.latest_return
    spans = [(earlier, rest, busy) for rest, _ in breaks], [(rest, later, duration) for rest, duration in breaks]
    for first, second, minutes in (*spans[0], *spans[1], (earlier, later, needed)):
        if first is not None and second is not None:
            timetable.add(first, second, minutes)
        elif second is not None:
            timetable.narrow(second, low=departure + minutes)
        elif first is not None:
            timetable.narrow(first, high=home_by - minutes)
