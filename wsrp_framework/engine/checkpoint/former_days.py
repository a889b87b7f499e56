"""Checkpoints of days that an earlier release made otherwise from the same input.

Workbooks have since gained rules and defaults, a replan's day has gained facts, and some terms have new names. Such a
run's population and memory mean nothing on today's day, but its best plan is a good start.
"""

import logging
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from wsrp_framework.base import PROJECT
from wsrp_framework.base.arrays import Genes
from wsrp_framework.base.errors import WsrpError
from wsrp_framework.base.files import atomic_path, storable, unused_path
from wsrp_framework.base.threads import Pool
from wsrp_framework.contract.limits import Limits
from wsrp_framework.contract.search import Search
from wsrp_framework.engine.checkpoint.archive import FIRST_FORMAT, differences, read_checkpoint
from wsrp_framework.engine.checkpoint.migration import first_format_plans
from wsrp_framework.engine.context import RunContext
from wsrp_framework.io import standins
from wsrp_framework.io.migrations import own_name
from wsrp_framework.loading.registry import Registry
from wsrp_framework.model.formats.instance_json import fingerprint
from wsrp_framework.model.formats.plan_json import plan_from_json
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.replanning.adjusting import adjusted
from wsrp_framework.settings.recipe import Recipe
from wsrp_framework.settings.schema import Settings


def former_best(
    path: Path,
    identity: dict[str, Any],
    basis: str,
    given: Instance,
    start: Plan | None,
    settings: Settings,
    registry: Registry,
) -> Plan | None:
    """The best plan in such a checkpoint of this run; None if the file is anything else."""
    header, arrays = read_checkpoint(path)
    stored = header["identity"]
    if header.get("basis") == basis or not differences(stored, identity):
        return None
    if header["format"] == FIRST_FORMAT:
        days = _former_days(given, lambda read: adjusted(read, start, settings, registry, pins_times=False))
        plan = _decoded(arrays["best_genes"], stored, identity, days, settings, registry)
    else:
        plan = plan_from_json(header["plan"])
        is_taken_as_given = given.origin in ("", standins.ORIGIN) and given.timezone is None and start is None
        if _has_renamed_term(stored, identity):
            is_taken_as_given, identity = False, identity | {"plugin": stored["plugin"]}  # That took an edit.
        if (is_taken_as_given and not settings.absent) or not _is_same_run(stored, identity, plan, given):
            return None
    if plan is not None:
        # The day could have been edited since, and then that run is not this one's to replace.
        with atomic_path(unused_path(path.with_stem(f"{path.stem}-earlier"))) as copy:
            shutil.copyfile(path, copy)
        logging.getLogger(PROJECT).warning(
            "resuming from the best plan in %s; the search begins anew, since this day now has other rules", path
        )
    return plan


def _has_renamed_term(stored: dict[str, Any], identity: dict[str, Any]) -> bool:
    then, now = (run.get("term_versions", {}).keys() for run in (stored, identity))
    return any(own_name(name) in now - then for name in then)


def _is_same_run(stored: dict[str, Any], identity: dict[str, Any], plan: Plan, day: Instance) -> bool:
    """As far as can be told without that release's reading: the same seed and limits, and this day's names."""
    is_of_day = plan.teams().keys() <= day.visit_by_id.keys()
    is_of_day &= all(route.worker in day.worker_by_id for route in plan.routes)
    return is_of_day and {"seed", "stop", "bound", "plugin"}.isdisjoint(differences(stored, identity))


def _decoded(
    genes: Genes,
    stored: dict[str, Any],
    identity: dict[str, Any],
    days: Iterable[Instance],
    settings: Settings,
    registry: Registry,
) -> Plan | None:
    """`wsrp-checkpoint-1` has only genes, so their plan needs the very day on which they were made."""
    for day in days:
        recipe = Recipe(settings, day, registry)
        # A start plan is mended differently now, and the day already says what was taken from it.
        then = {"instance": fingerprint(day), "start": stored["start"], **recipe.described()}
        if not differences(stored, identity | storable(then)):
            context = RunContext(day, Search(Limits(), day.weights.present()), Pool(1), settings.seed, 1, recipe)
            return (first_format_plans(context, genes[np.newaxis]) or [context._judge.plan(genes)])[0]
    return None


def _former_days(given: Instance, adjust: Callable[[Instance], Instance]) -> Iterator[Instance]:
    yield adjust(given)
    if given.first_reading is not None:
        with suppress(WsrpError):  # Then the first release could not have run it.
            if (read := given.first_reading()) is not None:
                yield adjust(read)
