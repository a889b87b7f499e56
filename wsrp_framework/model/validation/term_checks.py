"""Checking what a term's builder returned. Faults are ValueErrors that name the field."""

import math
from collections.abc import Callable
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np

from wsrp_framework.model.instance import Instance
from wsrp_framework.model.scoring.groups import Groups
from wsrp_framework.model.term import Break, Shape, Timing


def checked_data(data: Any) -> tuple[Any, ...]:
    """The same values, with each array read-only and laid out as compiled code expects."""
    if not isinstance(data, tuple):
        raise ValueError(f"data must be a tuple of NumPy arrays and numbers, not {type(data).__name__}")
    return tuple(_item(f"data[{position}]", item) for position, item in enumerate(data))


def checked_timing(timing: Any, instance: Instance, per: Any) -> Timing | None:
    """The same values, in tuples."""
    if timing is None:
        return None
    if not isinstance(timing, Timing):
        raise ValueError(f"timing must be a Timing or None, not {type(timing).__name__}")
    visits, workers = ("visit", len(instance.visits)), ("worker", len(instance.workers))
    groups = 0 if per in ("route", "person") else len(Groups(instance, per).members)
    return Timing(
        spreads=_one_each("timing.spreads", timing.spreads, "group of visits", groups, _moment),
        aims=_one_each("timing.aims", timing.aims, *visits, _moment),
        waiting=_flag("timing.waiting", timing.waiting),
        home_by=_one_each("timing.home_by", timing.home_by, *workers, _moment),
        breaks=_one_each("timing.breaks", timing.breaks, *workers, _breaks),
        breaks_are_work=_flag("timing.breaks_are_work", timing.breaks_are_work),
    )


def checked_shape(shape: Any, timing: Timing | None, instance: Instance, per: Any) -> Shape | None:
    """The same values, in tuples."""
    if shape is None:
        return None
    if not isinstance(shape, Shape):
        raise ValueError(f"shape must be a Shape or None, not {type(shape).__name__}")
    if (shape.amounts is None) != (shape.at_least is None and shape.at_most is None):
        raise ValueError("shape needs both amounts and a limit, at_least or at_most, or neither")
    if _flag("shape.timing", shape.timing) and (timing is None or timing.breaks_are_work):
        raise ValueError("shape.timing needs the term to have a timing, and one without breaks_are_work")
    visits, workers = ("visit", len(instance.visits)), ("worker", len(instance.workers))
    owners = ("person", len(instance.people)) if per == "person" else workers
    lists = len(shape.faces) if shape.faces is not None and _is_list(shape.faces) else 0
    faces = _one_each("shape.faces", shape.faces, "list", lists, partial(_positions, instance, "visits"))
    if faces and sum(map(len, faces)) > len(set().union(*faces)):
        raise ValueError("shape.faces has a visit in two lists")
    return Shape(
        timing=bool(shape.timing),
        amounts=_one_each("shape.amounts", shape.amounts, *visits, _amount),
        at_least=_one_each("shape.at_least", shape.at_least, *owners, _limit),
        at_most=_one_each("shape.at_most", shape.at_most, *owners, _limit),
        faces=faces,
        known=_one_each("shape.known", shape.known, "list of faces", lists, partial(_positions, instance, "people")),
    )


def checked_per(per: Any, instance: Instance) -> Any:
    """One of the words, or the same lists as tuples."""
    if isinstance(per, str) and per in ("route", "person", "client"):
        return per
    if not _is_list(per) or not all(map(_is_list, per)):
        raise ValueError(f'per must be "route", "person", "client" or lists of visits\' positions, not {per!r:.60}')
    return tuple(_positions(instance, "visits", f"per[{number}]", group) for number, group in enumerate(per))


def _positions(instance: Instance, kind: str, field: str, positions: Any) -> tuple[int, ...]:
    if not _is_list(positions):
        raise ValueError(f"{field} must be a list of positions in instance.{kind}, not {positions!r:.60}")
    for position in positions:
        is_whole = isinstance(position, Integral) and not isinstance(position, bool)
        if not (is_whole and 0 <= int(position) < len(getattr(instance, kind))):
            raise ValueError(f"{field} has {position!r}, which is no position in instance.{kind}")
    if len(set(positions)) < len(positions):
        raise ValueError(f"{field} has a {'visit' if kind == 'visits' else 'person'} twice")
    return tuple(map(int, positions))


def _item(field: str, item: Any) -> Any:
    if type(item) in (np.ndarray, np.recarray, np.memmap):
        array = np.require(item, item.dtype.newbyteorder("="), ("C", "A"))
        array = array.view(np.recarray if isinstance(item, np.recarray) else np.ndarray)
        array.flags.writeable = False
        return array
    if isinstance(item, int) and not -(2**63) <= item < 2**63:
        raise ValueError(f"{field} is {item}, which does not fit in 64 bits")
    if not isinstance(item, int | float | complex | np.number | np.bool_):
        raise ValueError(f"{field} must be a plain NumPy array or a number, not {type(item).__name__}")
    return item


def _one_each(field: str, values: Any, owner: str, count: int, check: Callable[[str, Any], Any]) -> Any:
    if values is None:
        return None
    if not _is_list(values) or len(values) != count:
        found = len(values) if _is_list(values) else type(values).__name__
        raise ValueError(f"{field} must have one entry for each {owner}, which is {count}, not {found}")
    return tuple(check(f"{field}[{position}]", value) for position, value in enumerate(values))


def _is_list(values: Any) -> bool:
    return isinstance(values, list | tuple | range) or (isinstance(values, np.ndarray) and values.ndim > 0)


def _is_number(value: Any) -> bool:
    return isinstance(value, float | int | Real) and not isinstance(value, bool) and not math.isnan(value)


def _moment(field: str, value: Any) -> float | None:
    if value is not None and not (_is_number(value) and math.isfinite(value)):
        raise ValueError(f"{field} must be a finite number of minutes or None, not {value!r}")
    return None if value is None else float(value)


def _amount(field: str, value: Any) -> float:
    if not (_is_number(value) and math.isfinite(value)):
        raise ValueError(f"{field} must be a finite number, not {value!r}")
    return float(value)


def _limit(field: str, value: Any) -> float | None:
    return None if value is None else _amount(field, value)


def _flag(field: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{field} must be True or False, not {value!r}")
    return bool(value)


def _breaks(field: str, breaks: Any) -> tuple[Break, ...]:
    if not _is_list(breaks) or not all(isinstance(rest, Break) for rest in breaks):
        raise ValueError(f"{field} must be a list of Break, not {breaks!r}")
    for rest in breaks:
        is_numbers = all(map(_is_number, (rest.earliest, rest.latest, rest.duration)))
        if not (is_numbers and rest.earliest <= rest.latest and 0 <= rest.duration < math.inf):
            raise ValueError(f"{field} has {rest}; it needs earliest <= latest, and a finite duration of 0 or more")
    return tuple(breaks)
