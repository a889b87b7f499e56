"""A run's terms, made ready for kernels to call."""

import logging
from typing import TYPE_CHECKING

import numpy as np

from wsrp_framework.base import PROJECT
from wsrp_framework.base.errors import PluginError
from wsrp_framework.compiled.data.build import build_day, km_matrix, metric_of
from wsrp_framework.compiled.data.day import CANDIDATE, NOBODY, NOWHERE, TABLE, Day, Records
from wsrp_framework.compiled.data.ranking import build_ranking
from wsrp_framework.compiled.host import Host
from wsrp_framework.compiled.terms import group_timing, grouping
from wsrp_framework.compiled.terms import ledger as layout
from wsrp_framework.compiled.terms.advice import Counsel, build_advice, given_aims, own_copy
from wsrp_framework.compiled.terms.group_tables import CALLS, Partition, build_groups, own_groups
from wsrp_framework.compiled.terms.ledger import Ledger, book, conclude_ledger, open_page, recount
from wsrp_framework.compiled.terms.probing import probed_aims
from wsrp_framework.jit.decorators import kernel, truth, wide
from wsrp_framework.jit.pointers import SHARES, VISITS_ONLY, WITH_KM, WITH_STARTS
from wsrp_framework.model.plan import Stop
from wsrp_framework.model.scoring.groups import Groups, group_view
from wsrp_framework.model.scoring.measuring import combined, measured, route_view
from wsrp_framework.model.term import Timing

if TYPE_CHECKING:
    from wsrp_framework.jit.callbacks import Callback

_OWN_ARRAYS = ("terms", "state", "values", "marks", "entries", "stops", "figures")
_TICKS = (1.0, 0.5, 0.25, 0.1)  # Minutes. The last serves any day.


class Measures:
    """Share one per run, with `context.shared(Measures)`."""

    def __init__(self, context: Host) -> None:
        self._instance, self._day = instance, day = context.instance, context.shared(build_day)
        self.names = instance.term_names
        self.obstacles: dict[str, str] = {}  # Why numba could not compile a term, by name.
        self._callbacks: list[Callback] = []
        self._reads: dict[str, int] = {}
        terms = instance.built_terms
        self._groups = {name: Groups(instance, term.per) for name, term in terms.items() if term.per != "route"}
        sizes = (6 * len(day.slot_visit), len(day.workers), *(len(groups.members) for groups in self._groups.values()))
        self._fault = np.zeros(3 + max(sizes))
        self._faults = np.zeros(1, np.int64)
        with context._unannounced():
            rows = [self._row(name) for name in self.names]
        if _can_be_stranded(day):
            rows.append({"weight": day.rules.pin, "kind": layout.WAY_HOME, "hard": 1, "end": len(day.workers)})
        self._empty = self._empty_ledger(context, rows) if rows else None
        self.check()

    def new_ledger(self) -> Ledger | None:
        """For the empty plan; None if the day has nothing to book."""
        empty = self._empty
        if empty is None:
            return None
        return empty._replace(
            advice=own_copy(empty.advice),
            needs=own_copy(empty.needs),
            groups=own_groups(empty.groups) if self._groups else empty.groups,
            **{name: getattr(empty, name).copy() for name in _OWN_ARRAYS},
        )

    def check(self) -> None:
        """Raise the error of a term that failed inside a kernel, by giving it the same part in plain Python."""
        if not self._faults[0]:
            return
        instance, (number, part, count) = self._instance, self._fault[:3].astype(int).tolist()
        name, details = self.names[number], self._fault[3:]
        entries = [(start, int(visit), int(person)) for visit, person, start in details[: 3 * count].reshape(-1, 3)]
        if part == NOBODY:
            value = combined(instance, name, details[: self._parts(name)])
        elif name in self._groups:
            value = measured(instance, name, group_view(part, entries))
        else:
            stops = [Stop(instance.visits[visit].id, start) for start, visit, _ in entries]
            value = measured(instance, name, route_view(instance, part, stops))
        raise PluginError(
            f"term {name!r} failed during the search where, asked again in plain Python, it gives {value:g}. It must "
            "depend on its argument alone, keep integers within 64 bits, and never divide by 0"
        )

    def _parts(self, name: str) -> int:
        return len(self._groups[name].members if name in self._groups else self._day.workers)

    def _row(self, name: str) -> dict[str, float]:
        from wsrp_framework.jit.callbacks import combine_callback, measure_callback

        term, hard = self._instance.built_terms[name], name in self._instance.weights.hard
        callbacks = [
            measure_callback(term.measure, term.data, name in self._groups),
            *([combine_callback(term.combine)] if callable(term.combine) else []),
        ]
        self._callbacks += callbacks
        self._reads[name] = callbacks[0].reads
        for obstacle in filter(None, (callback.obstacle for callback in callbacks)):
            self.obstacles[name] = obstacle
            logging.getLogger(PROJECT).warning(
                "term %r runs as plain Python, about a hundred times slower, because numba cannot compile it: %s. "
                "Let it use only numbers, tuples, NumPy arrays and functions of those",
                *(name, obstacle),
            )
        is_timed = name in self._groups and callbacks[0].reads != VISITS_ONLY
        return {
            "weight": self._day.rules.pin if hard else self._instance.weights.present()[name],
            "kind": layout.CUSTOM if callable(term.combine) else layout.MAX if term.combine == "max" else layout.SUM,
            "hard": hard,
            "end": self._parts(name),
            "is_grouped": name in self._groups,
            "is_timed": is_timed,
            "is_asked": is_timed and (hard or term.timing is None or term.timing.spreads is None),
            "measure": callbacks[0].address,
            "data": callbacks[0].data,
            "combine": callbacks[-1].address,
        }

    def _empty_ledger(self, context: Host, rows: list[dict[str, float]]) -> Ledger:
        day, terms, state = self._day, np.zeros(len(rows), layout.TERM), np.zeros(4, layout.STATE)
        for term, row in zip(terms, rows, strict=True):
            for field, value in row.items():
                term[field] = value
        terms["end"] = terms["end"].cumsum()
        terms["first"][1:] = terms["end"][:-1]
        partitions: dict[object, Partition] = {}
        for name, own in self._groups.items():
            partition = partitions.setdefault(self._instance.built_terms[name].per, Partition(own, [], []))
            partition.terms.append(self.names.index(name))
            partition.timed.append(self._reads[name] != VISITS_ONLY)
        days_overlap = "overlap" in self.names and self._instance.week is not None
        groups, cells = build_groups(day, list(partitions.values()), days_overlap, int(terms["end"][-1]))
        state["has_timed_groups"] = terms["is_timed"].any() and len(groups.groups) > 0
        state["has_groups"] = len(groups.groups) > 0
        # A group is in the order of its starts, so they matter even to a measure that does not read them.
        state["reads"] = max([WITH_STARTS if self._groups else VISITS_ONLY, *self._reads.values()])
        state["metric"] = metric_of(self._instance.travel)
        state["has_peaks"] = ((terms["kind"] == layout.MAX) & (terms["hard"] == 0)).any()
        no_advice = build_advice(day, self._instance.workers, [])
        workers, width = len(day.workers), len(day.visits) + 1
        ledger = Ledger(
            terms=terms,
            state=state,
            values=np.zeros((2, cells)),
            marks=np.zeros(max(cells, workers) + 1, layout.MARK),
            entries=np.zeros((1 + bool(self._groups)) * cells + 1, layout.ENTRY),  # A seat may be left, then taken.
            stops=np.zeros((2, width), np.int64),
            figures=np.zeros((SHARES + 1, width)),
            advice=no_advice,
            needs=no_advice,
            groups=groups,
            km=km_matrix(context) if state["reads"][0] == WITH_KM else np.zeros((0, 0, 0)),
            fault=self._fault,
            faults=self._faults,
        )
        if self._groups:
            _link_groups(day, ledger)
        _book_idle_workers(day, ledger)
        state["tick"] = 1.0
        if (terms["kind"] == layout.WAY_HOME).any():  # A search must know beforehand that a later stop can lead home.
            state["relief"] = day.rules.pin * layout.STRANDED
        return ledger if self._instance.is_fixed_time or not state["reads"][0] else self._advised(context, ledger)

    def _advised(self, context: Host, ledger: Ledger) -> Ledger:
        day, instance, state = self._day, self._instance, ledger.state
        counsels, needs = [], []
        for number, (name, row) in enumerate(zip(self.names, ledger.terms, strict=False)):
            if counsel := row["weight"] and self._counsel(context, ledger, number):
                counsels.append(counsel)
                # A plugin's aim may pull a stop later than its measure wants. The working rules' advice is exact.
                state["is_rough"] |= name in instance.terms and any(counsel.aims)
                if row["hard"] or (counsel.timing.breaks and not counsel.timing.breaks_are_work):
                    needs.append(counsel._replace(spreads=()))
                    is_need = counsel.timing.breaks or counsel.timing.waiting or any(counsel.aims)
                    row["is_need"] = bool(is_need) and name not in self._groups
        advice = build_advice(day, instance.workers, counsels)
        state["has_advice"], state["has_needs"] = (
            bool(counsels),
            (ledger.terms["is_need"] | ledger.terms["is_asked"]).any(),
        )
        state["has_spreads"] = any(counsel.spreads for counsel in counsels)
        state["tick"] = _tick(day, advice.items)
        return ledger._replace(advice=advice, needs=build_advice(day, instance.workers, needs))

    def _counsel(self, context: Host, ledger: Ledger, number: int) -> Counsel | None:
        name, weight = self.names[number], float(ledger.terms["weight"][number])
        term = self._instance.built_terms[name]
        if term.timing is not None:
            return Counsel(
                weight, term.timing, given_aims(self._day, term.timing), _spreads(ledger, number, term.timing)
            )
        if self._reads[name] == VISITS_ONLY or term.combine != "sum" or name in (*self.obstacles, *self._groups):
            return None
        aims = probed_aims(self._day, context.shared(build_ranking), ledger, number)
        return None if aims is None else Counsel(weight, Timing(), aims)


def _link_groups(day: Day, ledger: Ledger) -> None:
    from wsrp_framework.jit.callbacks import addressed, begin_compiling

    samples = ((0, 0), (), (0, 0), (0,), (0, True), (0, True), (0, np.zeros(0, CANDIDATE), 0))
    functions = [getattr(grouping, name, None) or getattr(group_timing, name) for name in CALLS]
    for function, rest in zip(functions, samples, strict=True):
        begin_compiling(function, (day, ledger, *rest))
    for name, function, rest in zip(CALLS, functions, samples, strict=True):
        ledger.groups.state[name] = addressed(function, (day, ledger, *rest)).address


def _spreads(ledger: Ledger, term: int, timing: Timing) -> list[tuple[int, int, float]]:
    tables, found = ledger.groups, []
    for number, group in enumerate(tables.groups if timing.spreads else ()):
        is_its_own = term in tables.terms[group["first_term"] : group["end_term"]]
        if is_its_own and timing.spreads and (spread := timing.spreads[group["index"]]) is not None:
            found += [(visit, number, spread) for visit in tables.members[group["first_member"] : group["end_member"]]]
    return found


def _tick(day: Day, items: Records) -> float:
    """Some best plan's starts are sums and differences of the day's times, so they are multiples of what those are."""
    fields = (
        (day.visits, "earliest latest most_late duration"),
        (day.workers, "departure latest_return sets_out"),
        (day.spans, "opens closes"),
        (day.links, "least most"),
        (day.modes, "setup_minutes"),
        (items, "time latest duration"),
    )
    columns = [records[name] for records, names in fields for name in names.split()]
    times = np.concatenate([*columns, day.journeys[..., 0].ravel(), [day.rules.now]])
    times = times[np.isfinite(times) & (times != np.floor(times))]
    return next((tick for tick in _TICKS if not (times % tick).any()), _TICKS[-1])


def _can_be_stranded(day: Day) -> bool:
    ends = np.setdiff1d(day.workers["end"], [NOWHERE])
    return day.rules.metric == TABLE and bool(np.isinf(day.journeys[:, :, ends, 0]).any())


@kernel
def _book_idle_workers(day: Day, ledger: Ledger) -> None:
    for worker in range(len(day.workers)):
        open_page(ledger)
        book(day, ledger, worker, wide(0))
    conclude_ledger(ledger, truth(True))
    recount(ledger)
