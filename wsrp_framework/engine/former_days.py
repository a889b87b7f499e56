"""Checkpoints of days that the first release made otherwise from the same input.

It read workbooks without the working rules, and a pin did not fix a time. Such a run's population and memory mean
nothing on today's day, but its best plan is a good start.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from wsrp_framework.engine.checkpoint import FIRST_FORMAT, differences, read_checkpoint
from wsrp_framework.engine.context import Context
from wsrp_framework.engine.limits import Limits
from wsrp_framework.engine.migration import first_format_plans
from wsrp_framework.engine.search import Search
from wsrp_framework.engine.threads import Pool
from wsrp_framework.errors import WsrpError
from wsrp_framework.files import storable
from wsrp_framework.hookspecs import PROJECT
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.instance_json import fingerprint
from wsrp_framework.model.plan import Plan
from wsrp_framework.registry import Registry
from wsrp_framework.replanning.adjusting import adjusted
from wsrp_framework.settings.recipe import Recipe
from wsrp_framework.settings.schema import Settings


def former_best(
    path: Path, identity: dict[str, Any], given: Instance, start: Plan | None, settings: Settings, registry: Registry
) -> Plan | None:
    """The best plan in such a checkpoint of this run; None if the file is anything else."""
    header, arrays = read_checkpoint(path)
    stored = header["identity"]
    if header["format"] != FIRST_FORMAT or stored["instance"] == identity["instance"]:
        return None
    for day in _former_days(given, lambda read: adjusted(read, start, settings, registry, pins_times=False)):
        recipe = Recipe(settings, day, registry)
        # A start plan is mended differently now, and the day already says what was taken from it.
        then = {"instance": fingerprint(day), "start": stored["start"], **recipe.described()}
        if not differences(stored, identity | storable(then)):
            context = Context(day, Search(Limits(), day.weights.present()), Pool(1), settings.seed, 1, recipe)
            genes = arrays["best_genes"]
            logging.getLogger(PROJECT).warning(
                "resuming from the best plan in %s; the search begins anew, since this day now has more rules", path
            )
            return (first_format_plans(context, genes[np.newaxis]) or [context._judge.plan(genes)])[0]
    return None


def _former_days(given: Instance, adjust: Callable[[Instance], Instance]) -> Iterator[Instance]:
    yield adjust(given)
    if given.first_reading is not None:
        with suppress(WsrpError):  # Then the first release could not have run it.
            if (read := given.first_reading()) is not None:
                yield adjust(read)
