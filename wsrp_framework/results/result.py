"""What a run produced."""

import logging
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from wsrp_framework.base import PROJECT
from wsrp_framework.base.errors import InputError
from wsrp_framework.base.files import user_path
from wsrp_framework.base.reuse import reusable
from wsrp_framework.contract.heuristics import Outcomes
from wsrp_framework.contract.snapshot import Snapshot
from wsrp_framework.io import standins
from wsrp_framework.io.folders.manifest import RESULT_FORMAT
from wsrp_framework.loading.registry import PluginSource
from wsrp_framework.loading.terms import score
from wsrp_framework.model.changes import Change
from wsrp_framework.model.formats.instance_json import fingerprint
from wsrp_framework.model.instance import Instance, Visit
from wsrp_framework.model.plan import Plan
from wsrp_framework.model.scoring import proof
from wsrp_framework.model.scoring.scorer import Score
from wsrp_framework.model.week import on_day, parted
from wsrp_framework.model.weeks.choices import not_due
from wsrp_framework.model.weeks.days import day_of
from wsrp_framework.replanning.absences import pending
from wsrp_framework.replanning.handouts import Handout, changes_since
from wsrp_framework.replanning.record import DayRecord
from wsrp_framework.replanning.weeks.facts import day_as_planned
from wsrp_framework.replanning.weeks.record import AnyRecord, WeekRecord, record_of
from wsrp_framework.results.views import digest
from wsrp_framework.results.views.rows import plan_rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDE_GAP = 0.2
_WIDEST_SHARE = 1  # A wider gap reads better as an amount.


class Evaluation(NamedTuple):
    """A custom evaluation's figure for a plan."""

    name: str
    value: float


@dataclass(frozen=True, kw_only=True)
class Result:
    instance: Instance
    plan: Plan
    score: Score
    variant: str
    stop_reason: str
    evaluation: Evaluation | None = None  # What the search minimised, if that was not the objective.
    lower_bound: float | None = None
    least_unassigned: float = 0.0  # It is proven that no plan has less of that term.
    seconds: float = 0.0
    seconds_to_best: float = 0.0
    generations: int = 0
    evaluations: int = 0
    operators: tuple[Outcomes, ...] = ()  # How the search's moves fared.
    seed: int | None = None
    trace: tuple[Snapshot, ...] = ()
    changes: tuple[Change, ...] | None = None  # Since what was handed out. None unless this is a replan.
    record: AnyRecord | None = None  # With this plan in it, not yet handed out. None if no run made the result.
    given: Instance | None = None  # The day before the run's absences, past and pins became part of it.
    settings: Mapping[str, Any] = field(default_factory=dict)  # All that shaped the search, resolved.
    overrides: Mapping[str, Any] = field(default_factory=dict)  # Those that differ from the variant's.
    versions: Mapping[str, str] = field(default_factory=dict)

    @property
    def objective(self) -> float:
        return self.score.objective

    @property
    def day_id(self) -> str:
        """It differs between agencies and days, and every replan keeps it."""
        return self._record.id

    @cached_property
    def absent(self) -> Mapping[str, float | None]:
        """The workers who are absent, or are to be, and from which minute. None is the whole day."""
        if isinstance(self._record, WeekRecord):
            return {on_day(name, n): since for n, day in enumerate(self._days) for name, since in day.absent.items()}
        stated = {worker.id: None for worker in self.instance.workers if worker.max_minutes == 0}
        return {**stated, **{worker: since for worker, since, _ in reversed(pending(self._record, self.instance))}}

    @property
    def handouts(self) -> Mapping[str, Handout]:
        """The sheet that this plan gives to each worker of the day, and to anyone else who had one."""
        return self.published.handouts

    @cached_property
    def published(self) -> AnyRecord:
        """The record once those sheets are handed out."""
        return self._record.published(self.given or self.instance)

    def changes_for(self, worker: str) -> tuple[Change, ...] | None:
        """Since the sheet that this worker was last handed. None if they have had none."""
        if self.instance.week:
            days = [day.changes_for(worker) for day in self._days]
            found = tuple(one.on_day(number) for number, own in enumerate(days) for one in own or ())
            return None if all(own is None for own in days) else found
        if self.record is None and self.changes is not None:
            return tuple(one for one in self.changes if worker in (*one.workers_before, *one.workers_after))
        return self._own_changes.get(worker)

    @cached_property
    def _own_changes(self) -> Mapping[str, tuple[Change, ...]]:
        return changes_since(self._record.handouts, self._record.renamed, self.instance, self.plan, self.given)[1]

    @cached_property
    def _record(self) -> AnyRecord:
        return self.record or record_of(self.given or self.instance, self.plan)

    def day(self, number: int) -> "Result":
        """One day of a week, with plain ids, less the visits whose days were chosen otherwise."""
        if self.instance.week is None or not 0 <= number < self.instance.week.days:
            raise InputError(f"{self.instance.name!r} has no day {number}")
        return self._days[number]

    @cached_property
    def _days(self) -> list["Result"]:
        assert isinstance(self._record, WeekRecord)
        spare = not_due(self.instance, self.plan.teams())
        return [self._day(number, record, spare) for number, record in enumerate(self._record.days)]

    def _day(self, number: int, record: DayRecord, spare: set[str]) -> "Result":
        day, plan = day_as_planned(self.instance, self.plan, number, spare)
        day = replace(day, term_builders=self.instance.term_builders)
        changes = (one.plain() for one in self.changes or () if parted(one.visit)[1] == number)
        own = replace(
            self,
            instance=day,
            plan=plan,
            score=Score(0.0, {}, (), {}),
            lower_bound=None,
            least_unassigned=0.0,
            evaluation=None,
            changes=None if self.changes is None else tuple(changes),
            record=replace(record, rules=self._record.rules),
            given=day_of(self.given or self.instance, number),
            settings={},
        )
        return own._scored()

    @reusable()
    def _scored(self) -> "Result":
        return replace(self, score=score(self.instance, self.plan))

    def stated(self, visit: Visit) -> Visit:
        """The visit as the day gave it, with its own window and usual time, which a replan may have narrowed."""
        return (self.given or self.instance).visit_by_id.get(visit.id, visit)

    @cached_property
    def fingerprint(self) -> str:
        return str(self.settings.get("instance") or fingerprint(self.instance))  # A run has hashed it already.

    @property
    def gap(self) -> float | None:
        """The most that the plan can be above the optimum, as a share of it; None if unknown.

        Penalties that the bound shows to be unavoidable are left out of both, since they would flatter it.
        """
        if self.lower_bound is None:
            return None
        excess, rest = self.objective - self.lower_bound, self.lower_bound - self._unavoidable
        if excess <= proof.tolerance(self.instance.weights.present(), self.score.terms):
            return 0.0
        return excess / rest if rest > 0 else None

    @property
    def proof(self) -> str:
        """The gap in words, rounded up so that the claim stays true."""
        if self.evaluation:
            return "no bound applies to a custom evaluation"
        if self.gap == 0:
            return "proven optimal"
        if not self.lower_bound:
            return "no useful lower bound is known"
        if self.gap is None or self.gap > _WIDEST_SHARE:
            size, aside = f"{math.ceil((self.objective - self.lower_bound) * 100) / 100:,.2f}", ""
        else:
            size = f"{math.ceil(self.gap * 10_000) / 100:,.2f}%"
            aside = f", leaving aside {self._unavoidable:,.0f} of standing penalties" * (self._unavoidable >= 1)
        return f"at most {size} above optimal{aside}{self._shortage * self.is_bound_loose}"

    @property
    def _shortage(self) -> str:
        least, own = self.least_unassigned, self.score.terms["unassigned"]
        counted = ", counted by priority" * any(visit.priority != 1 for visit in self.instance.visits)
        if least > own - 1e-9:
            return f"; no plan leaves fewer places unfilled{counted}" * (least > 0)
        return f"; it leaves {own:,g} places unfilled{counted}, and every plan at least {least:,g}" * (least > 0)

    @property
    def is_bound_loose(self) -> bool:
        """Whether the lower bound, if there is one, is too far below the plan to judge it by."""
        return self.objective - (self.lower_bound or 0.0) >= 1 if self.gap is None else self.gap > _WIDE_GAP

    @property
    def _unavoidable(self) -> float:
        day, excess = self.instance, self.objective - (self.lower_bound or 0.0)
        return proof.unavoidable(day.weights.present(), self.score.terms, excess, proof.steps(day), proof.traded(day))

    def __repr__(self) -> str:
        return digest.as_text(self)

    def _repr_html_(self) -> str:
        return digest.as_html(self)

    def rows(self) -> list[dict[str, Any]]:
        """A row for each stop, as `pandas.DataFrame` takes them."""
        if self.instance.week:
            days = enumerate(self._days)
            return [{"day": number, "date": day.instance.date} | row for number, day in days for row in day.rows()]
        return plan_rows(self.instance, self.plan)

    def plot_timeline(self, ax: "Axes | None" = None, *, workers: Iterable[str] | None = None) -> "Axes":
        """Draw each worker's day, or only these workers', on Matplotlib axes."""
        from wsrp_framework.results.views.timeline import draw_timeline

        self._refuse_a_week("plot_timeline")
        return draw_timeline(self.instance, self.plan, self.score.unfilled, ax, workers)

    def plot_map(self, ax: "Axes | None" = None, *, workers: Iterable[str] | None = None) -> "Axes":
        """Draw each worker's route, or only these workers', on Matplotlib axes."""
        from wsrp_framework.results.views.route_map import draw_map

        self._refuse_a_week("plot_map")
        return draw_map(self.instance, self.plan, self.score.unfilled, ax, workers)

    def _refuse_a_week(self, plot: str) -> None:
        if self.instance.week:
            raise InputError(f"a week is drawn a day at a time, as in result.day(0).{plot}()")

    def save(self, folder: str | Path, *, report: bool = True, plugins: Iterable[PluginSource] = ()) -> None:
        """Write the run's folder. `report=False` leaves out the roster and the HTML report."""
        from wsrp_framework.results.run_folder import save_run

        for note in save_run(self, user_path(folder), report, plugins).swap.notes:
            logging.getLogger(PROJECT).warning(note)

    def _document(self) -> dict[str, Any]:
        return {
            "format": RESULT_FORMAT,
            "instance": self.instance.name,
            "fingerprint": self.fingerprint,
            "stand_in": self.instance.origin == standins.ORIGIN,
            "variant": self.variant,
            "seed": self.seed,
            "objective": self.objective,
            "evaluation": self.evaluation and self.evaluation._asdict(),
            "terms": self.score.terms,
            "weights": self.instance.weights.stated(),
            "term_options": self.instance.terms,
            "traded_terms": proof.traded(self.instance),
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "least_unassigned": self.least_unassigned,
            "unfilled": self.score.unfilled,
            "seconds": self.seconds,
            "seconds_to_best": self.seconds_to_best,
            "generations": self.generations,
            "evaluations": self.evaluations,
            "operators": [outcomes._asdict() for outcomes in self.operators],
            "stop_reason": self.stop_reason,
            "changes": None if self.changes is None else [asdict(change) for change in self.changes],
            "notes": self.instance.notes,
            "credits": self.instance.credits,
            "overrides": self.overrides,
            "settings": self.settings,
            "versions": self.versions,
        }
