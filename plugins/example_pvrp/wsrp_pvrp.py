"""Periodic vehicle routing: a reader for Cordeau, Gendreau and Laporte's files, and each vehicle's load as a term."""

import codecs
import re

import numpy as np
from numpy.typing import NDArray

from wsrp_framework import (
    Context,
    InputError,
    Instance,
    Operator,
    Person,
    RouteView,
    Series,
    Source,
    Term,
    Travel,
    Visit,
    Week,
    Worker,
    hookimpl,
    week_of,
)

_HEADING = re.compile(rb"\s*1(?:[ \t]+\d+){3}\s*")  # The type, which is 1; vehicles a day; customers; days.
_ALL_DAY = 1440.0


def overload(context: Context) -> Term:
    """A visit's `extra` has its demand, and a worker's their capacity."""
    loads = np.array([visit.extra["demand"] for visit in context.instance.visits], np.float64)
    limits = np.array([worker.extra["capacity"] for worker in context.instance.workers], np.float64)
    return Term(_overload, weight="hard", data=(loads, limits))


def _overload(route: RouteView, loads: NDArray[np.float64], limits: NDArray[np.float64]) -> float:
    load: float = -limits[route.worker]
    for visit in route.visits:
        load += loads[visit]
    return max(0.0, load)


def read(source: Source) -> Instance | None:
    """Distance is time and cost."""
    if source.path.suffix.lower() not in ("", ".txt") or not source.path.is_file():
        return None
    content = source.path.read_bytes().removeprefix(codecs.BOM_UTF8)
    heading, *lines = [line for line in content.splitlines() if line.strip()] or [b""]
    if not _HEADING.fullmatch(heading):
        return None
    _, vehicles, customers, days = map(int, heading.split())
    if len(lines) != days + 1 + customers:
        raise InputError(f"has {len(lines)} lines after the first, not {days + 1 + customers}; it may be cut short")
    try:
        rows = [[float(number) for number in line.split()] for line in lines]
        return _week(source.path.stem, vehicles, rows[:days], rows[days], rows[days + 1 :])
    except (ValueError, IndexError) as error:
        raise InputError(f"is not a periodic routing file that can be read: {error}") from error


def _week(
    name: str, vehicles: int, limits: list[list[float]], depot: list[float], nodes: list[list[float]]
) -> Instance:
    travel, home = Travel(speed_kmh=60, cost_per_km=1), (depot[1], depot[2])
    series = [_series(node, len(limits)) for node in nodes]
    days = []
    for day, (duration, capacity) in enumerate(limits):
        back = duration or _ALL_DAY  # 0 is no limit.
        workers = tuple(
            Worker(
                id=f"vehicle {number}",
                start=home,
                earliest_departure=0,
                latest_return=back,
                extra={"capacity": capacity},
            )
            for number in range(1, vehicles + 1)
        )
        visits = tuple(
            Visit(id=one.id, location=(x, y), duration=service, earliest=0, latest=back, extra={"demand": demand})
            for one, (_, x, y, service, demand, *_) in zip(series, nodes, strict=True)
            if any(day in pattern for pattern in one.patterns)
        )
        days.append(Instance(name=name, travel=travel, workers=workers, visits=visits, terms={"overload": {}}))
    people = tuple(Person(id=worker.id) for worker in days[0].workers)
    return week_of(days[0], days, Week(days=len(days), people=people, series=tuple(series)))


def _series(node: list[float], days: int) -> Series:
    """A pattern is a bit mask whose highest bit is the first day."""
    number, count, masks = int(node[0]), int(node[6]), map(int, node[7:])
    patterns = tuple(tuple(day for day in range(days) if mask >> (days - 1 - day) & 1) for mask in masks)
    if not 0 < len(patterns) == count:
        raise ValueError(f"customer {number} has {len(patterns)} patterns, not {count}")
    return Series(id=str(number), patterns=patterns)


@hookimpl
def wsrp_term() -> list[Operator]:
    return [Operator("overload", overload, summary="each vehicle's load beyond its capacity")]


@hookimpl
def wsrp_reader() -> list[Operator]:
    return [Operator("pvrp", read, summary="a periodic routing file of Cordeau, Gendreau and Laporte")]
