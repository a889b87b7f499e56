"""What readers, writers, reports and commands need from the core. docs/plugins.md lists the names."""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from wsrp_framework.base import PROJECT
from wsrp_framework.base.errors import ConfigError, did_you_mean, resembled, unknown
from wsrp_framework.base.files import (
    MAX_FILE_BYTES,
    atomic_path,
    make_folder,
    move,
    read_bytes,
    read_json,
    refuse_existing,
    user_path,
    write_json,
    write_text,
)
from wsrp_framework.base.reuse import Memo, reusable, reusing
from wsrp_framework.base.text import csv_dialect, decoded, number_in
from wsrp_framework.base.threads import available_cores
from wsrp_framework.base.wording import condensed, some
from wsrp_framework.cli.summary import show_findings, show_terms
from wsrp_framework.cli.terminal import printable, say
from wsrp_framework.contract.hookspecs import ROLES
from wsrp_framework.io.folders.manifest import edited_files, mark_as_read
from wsrp_framework.io.folders.transaction import claimed
from wsrp_framework.io.storage import naming
from wsrp_framework.loading.parts import Entry
from wsrp_framework.loading.registry import PluginSource, Registry
from wsrp_framework.loading.terms import joined
from wsrp_framework.model.breaks import break_times, break_windows
from wsrp_framework.model.changes import changes
from wsrp_framework.model.explain import reasons
from wsrp_framework.model.explain.openings import Openings
from wsrp_framework.model.explain.reasons import Shortfall, breaches, described
from wsrp_framework.model.explain.trials import Trial, Trials
from wsrp_framework.model.formats import expect
from wsrp_framework.model.formats.disclosure import shown_extras
from wsrp_framework.model.formats.instance_json import fingerprint
from wsrp_framework.model.formats.plan_json import plan_to_json
from wsrp_framework.model.instance import TOLERANCE, Assumption, Instance
from wsrp_framework.model.periods import fits_windows
from wsrp_framework.model.plan import Plan, clock
from wsrp_framework.model.scoring import measuring
from wsrp_framework.model.scoring.assignments import assignment_terms
from wsrp_framework.model.scoring.proof import tolerance as proof_tolerance
from wsrp_framework.model.scoring.proof import unavoidable as unavoidable_penalties
from wsrp_framework.model.timing.timetable import Timetable
from wsrp_framework.model.travel import METRICS, Journey, Matrix, Place
from wsrp_framework.model.validation.doubts import with_slips
from wsrp_framework.model.validation.faults import MAX_VISITS, MAX_WORKERS, check_size, faults
from wsrp_framework.model.validation.penalties import with_outranking_weights
from wsrp_framework.model.validation.week_faults import check_week_size
from wsrp_framework.model.wall_clock import real_minutes, wall_minutes
from wsrp_framework.model.week import WEEK_TERMS, on_day, parted
from wsrp_framework.model.weeks.choices import choices, not_due
from wsrp_framework.model.weeks.words import day_name, in_words
from wsrp_framework.replanning.record_files import with_edits
from wsrp_framework.replanning.record_json import record_from_json, record_to_json
from wsrp_framework.results.result import Result

__all__ = [
    "MAX_FILE_BYTES",
    "MAX_VISITS",
    "MAX_WORKERS",
    "METRICS",
    "TOLERANCE",
    "WEEK_TERMS",
    "Assumption",
    "Journey",
    "Matrix",
    "Memo",
    "Openings",
    "Place",
    "Shortfall",
    "Timetable",
    "Trial",
    "Trials",
    "assignment_terms",
    "atomic_path",
    "available_cores",
    "breaches",
    "break_times",
    "break_windows",
    "changes",
    "check_size",
    "check_week_size",
    "choices",
    "claimed",
    "clock",
    "condensed",
    "csv_dialect",
    "day_name",
    "decoded",
    "described",
    "did_you_mean",
    "edited_files",
    "expect",
    "faults",
    "fingerprint",
    "fits_windows",
    "in_words",
    "make_folder",
    "mark_as_read",
    "move",
    "naming",
    "not_due",
    "number_in",
    "on_day",
    "operators",
    "parted",
    "plan_to_json",
    "printable",
    "proof_tolerance",
    "read_bytes",
    "read_json",
    "real_minutes",
    "record_from_json",
    "record_to_json",
    "refuse_existing",
    "resembled",
    "reusable",
    "reusing",
    "route_values",
    "say",
    "shortfalls",
    "show_score",
    "shown_extras",
    "some",
    "term_parts",
    "unavoidable_penalties",
    "unknown",
    "user_path",
    "wall_minutes",
    "warn",
    "with_edits",
    "with_outranking_weights",
    "with_slips",
    "write_json",
    "write_text",
]

_FINDINGS_SHOWN = 10


@dataclass(frozen=True)
class _Ready:
    """Loads its operator when called, so that a broken one fails then, and not while the others are listed."""

    entry: Entry

    def __str__(self) -> str:
        return str(self.entry)

    def __call__(self, *arguments: Any) -> Any:
        return self.entry.configured()(*arguments)


def operators(role: str, plugins: Iterable[PluginSource] = ()) -> list[Callable[..., Any]]:
    """The installed operators of a role, ready to call with their default options. `str` of one names it."""
    if role not in ROLES:
        raise ConfigError(unknown("role", role, ROLES))
    return [_Ready(entry) for entry in Registry(plugins).entries(role)]


def shortfalls(instance: Instance, plan: Plan) -> Iterator[Shortfall]:
    """Explain each unfilled slot, the most urgent first. The work is done as the answers are taken."""
    return reasons.shortfalls(joined(instance), plan)


def route_values(instance: Instance, plan: Plan) -> dict[str, measuring.Values]:
    """For each term that is measured on routes, every worker's value."""
    return measuring.route_values(joined(instance), plan)


def term_parts(instance: Instance, plan: Plan) -> dict[str, dict[str, float]]:
    """For each term, the values that are not 0, by a worker's id or by words for a group."""
    found = measuring.TermValues(joined(instance), plan)
    return {
        name: {found.part_name(name, index): value for index, value in enumerate(values.tolist()) if value > TOLERANCE}
        for name, values in found.values.items()
    }


def show_score(result: Result) -> None:
    """Print a result's terms, and what is unfilled or outside anybody's hours, as a run does."""
    show_terms(result.instance, result.score)
    show_findings(joined(result.instance), result.plan, result.score, _FINDINGS_SHOWN)


def warn(message: str) -> None:
    logging.getLogger(PROJECT).warning("%s", message)
