"""What a worker is told of a visit besides its time: the chosen `extra` values, and whether it is time-critical."""

import copy
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from wsrp_framework import Instance, Visit, Worker
from wsrp_framework.toolkit import TOLERANCE, Assumption, shown_extras, some
from wsrp_plugins.planner.spreadsheet.api import heading_key, names, numbers, read_or

ADDRESS = "address"
_PHONE = re.compile(r"phone|mobile|\btel\b", re.IGNORECASE)
_CRITICAL = "timecritical"
_TIGHT_WINDOW = 15
_CRITICAL_PRIORITY = 25  # What a sheet means by the word.
_SETTING = "the setting carer_sheet_columns (in JSON, shown)"

Detail = tuple[str, str]  # A name in `extra`, and its value.


@dataclass(init=False)
class Particulars:
    tells_where: bool
    _chosen: tuple[str, ...] | None
    _for_visits: list[str]
    _for_workers: list[str]
    _choosable: list[str]
    _says_critical: list[str]
    _tightness_tells: bool
    _visits: Mapping[str, Visit]

    def __init__(self, instance: Instance) -> None:
        self._chosen = instance.shown
        self._for_visits, self._for_workers = shown_extras(instance)
        of_visits, of_workers = shown_extras(instance, _names((*instance.visits, *instance.workers)))
        self._choosable = [*of_visits, *of_workers]
        # If the address is left out, a link to a map would give it away.
        self.tells_where = instance.shown is None or any(map(is_address, instance.shown))
        self._visits = instance.visit_by_id
        self._says_critical = [name for name in of_visits if heading_key(name) == _CRITICAL]
        self._tightness_tells = not all(map(_is_tight, instance.visits))

    def on(self, day: int) -> "Particulars":
        """A week's, for one of its days. What is shown, and what counts as tight, is the same on them all."""
        own = copy.copy(self)
        own._visits = {str(visit.series): visit for visit in self._visits.values() if visit.day == day}
        return own

    def of_visit(self, visit: Visit) -> list[Detail]:
        return _details(visit.extra, self._for_visits)

    def address(self, visit: Visit) -> str:
        return ", ".join(value for name, value in self.of_visit(visit) if is_address(name))

    def of_worker(self, worker: Worker) -> list[Detail]:
        return _details(worker.extra, self._for_workers)

    def is_critical(self, visit: Visit) -> bool:
        """As the planner says, or else by its priority; or by its window, unless every visit's is as tight."""
        visit = self._visits.get(visit.id, visit)  # A replan shuts the window of what is pinned or has started.
        for name in self._says_critical:
            if (value := visit.extra.get(name, "")) != "":
                # Any other word, such as "insulin", is a reason why it is.
                return read_or(value if isinstance(value, str) else float(value), numbers.flag, True)
        is_shut = visit.firm and not visit.never_late  # By an earlier run, in a day that it saved.
        return visit.priority >= _CRITICAL_PRIORITY or (self._tightness_tells and _is_tight(visit) and not is_shut)

    def advice(self) -> Iterator[str]:
        """For the coordinator: what the sheets leave out, and how to have it."""
        shown = [*self._for_visits, *self._for_workers]
        if others := [name for name in self._choosable if name not in (*shown, *self._says_critical)]:
            yield Assumption(
                f"Workers' sheets leave out: {some(others, 20)}. To add one, list all that they should "
                f"carry in {_SETTING}, as in: {'; '.join([*shown, others[0]])}"
            )
        if unknown := [name for name in self._chosen or () if names.loose(name) not in map(names.loose, shown)]:
            yield f"No visit has {some(unknown, 20)}, though it is in {_SETTING}."


def is_address(name: str) -> bool:
    return names.loose(name) == ADDRESS


def is_phone(name: str) -> bool:
    return bool(_PHONE.search(name))


def labelled(name: str, value: str) -> str:
    return f"{name[:1].upper()}{name[1:]}: {value}"


def _names(items: Iterable[Visit | Worker]) -> list[str]:
    return list(dict.fromkeys(name for item in items for name in item.extra))


def _details(extra: Mapping[str, str | float], shown: list[str]) -> list[Detail]:
    values = ((name, extra.get(name, "")) for name in shown)
    return [
        (name, value if isinstance(value, str) else numbers.written(value)) for name, value in values if value != ""
    ]


def _is_tight(visit: Visit) -> bool:
    windows = visit.windows or [(visit.earliest, visit.latest)]
    return all(closes - opens <= _TIGHT_WINDOW + TOLERANCE for opens, closes in windows)
