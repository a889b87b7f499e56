"""Which of a day's `extra` values may be written beside its plan. The rest may hold anything, such as a door code."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from wsrp_framework.model.instance import Extra, Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring.scorer import score

_USUAL = ("address", "phone", "notes")


def shown_extras(instance: Instance, chosen: Sequence[str] | None = None) -> tuple[list[str], list[str]]:
    """The names in visits' `extra` and in workers' that a sheet carries, in the order of `chosen` or else `shown`."""
    if chosen is None:
        chosen = _USUAL if instance.shown is None else instance.shown
    of_visits = dict.fromkeys(name for visit in instance.visits for name in visit.extra)
    # A worker's address, phone and notes are the office's own, and so is any column that the visits have as well.
    private = set(map(_loose, (*_USUAL, *of_visits)))
    of_workers = dict.fromkeys(name for worker in instance.workers for name in worker.extra)

    def among(names: Collection[str]) -> list[str]:
        return [name for key in dict.fromkeys(map(_loose, chosen)) for name in names if _loose(name) == key]

    return among(of_visits), among([name for name in of_workers if _loose(name) not in private])


def disclosed(instance: Instance, plan: Plan) -> Instance:
    """With only the values that workers' sheets show, and those that a term reads."""
    of_workers, of_visits = _read_by_terms(instance, plan)
    for_visits, for_workers = shown_extras(instance)

    def kept(extra: Extra, read: set[str], shown: list[str]) -> Extra:
        return {name: value for name, value in extra.items() if name in read or name in shown}

    return replace(
        instance,
        workers=tuple(replace(one, extra=kept(one.extra, of_workers, for_workers)) for one in instance.workers),
        visits=tuple(replace(one, extra=kept(one.extra, of_visits, for_visits)) for one in instance.visits),
        cancelled=tuple(replace(one, visit=one.visit and replace(one.visit, extra={})) for one in instance.cancelled),
    )


def _loose(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _read_by_terms(instance: Instance, plan: Plan) -> tuple[set[str], set[str]]:
    """Found by building and measuring them once more, on a day that notes what is looked up."""
    of_workers: set[str] = set()
    of_visits: set[str] = set()
    if instance.terms and (any(one.extra for one in instance.workers) or any(one.extra for one in instance.visits)):
        workers = tuple(replace(one, extra=_Watched(one.extra, of_workers)) for one in instance.workers)
        visits = tuple(replace(one, extra=_Watched(one.extra, of_visits)) for one in instance.visits)
        score(replace(instance, workers=workers, visits=visits), plan)
    return of_workers, of_visits


class _Watched(Mapping[str, str | float]):
    def __init__(self, extra: Extra, read: set[str]) -> None:
        self._extra, self._read = extra, read

    def __getitem__(self, name: str) -> str | float:
        self._read.add(name)
        return self._extra[name]

    def __iter__(self) -> Iterator[str]:
        self._read.update(self._extra)  # The names alone may matter.
        return iter(self._extra)

    def __len__(self) -> int:
        return len(self._extra)
