"""Solving from Python, without Hydra."""

import logging
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from wsrp_framework.engine.run import Run
from wsrp_framework.hookspecs import PROJECT
from wsrp_framework.model.instance import Instance
from wsrp_framework.model.plan import Plan
from wsrp_framework.registry import PluginSource, Registry
from wsrp_framework.result import Result, Snapshot
from wsrp_framework.settings.compose import compose
from wsrp_framework.settings.schema import Settings, parse_settings
from wsrp_framework.storage import load_instance, load_plan

COMPILING = "Compiling for this machine. It happens once, and does not count as search time."


def solve(
    instance: Instance | str | Path,
    variant: str | None = None,
    *,
    seconds: float | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    stagnation: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    start: Plan | str | Path | None = None,
    settings: Mapping[str, Any] | None = None,
    plugins: Iterable[PluginSource] = (),
    observer: Callable[[Snapshot], None] | None = None,
    checkpoint: str | Path | None = None,
) -> Result:
    """Plan a day.

    `settings` takes any other key of the command line, such as {"crossover": "hux"}. `plugins` are .py files,
    or modules or objects with hooks. With `checkpoint`, the run saves itself to that file and resumes from it.
    Ctrl-C ends the search early and returns the best plan so far.
    """
    named = {
        "stop.seconds": seconds,
        "stop.generations": generations,
        "stop.evaluations": evaluations,
        "stop.stagnation": stagnation,
        "seed": seed,
        "threads": threads,
    }
    overrides = {**(settings or {}), **{key: value for key, value in named.items() if value is not None}}
    parsed = parse_settings(compose(variant or overrides.pop("variant", None), overrides))
    run = prepare(instance, start or parsed.start, parsed, [*parsed.plugins, *plugins])
    path = None if checkpoint is None else Path(checkpoint)
    result = run.execute([observer] if observer else [], _announce, path)
    if path and result.stop_reason != "interrupted":
        from wsrp_framework.engine.checkpoint import discard_checkpoint

        discard_checkpoint(path)
    return result


def prepare(
    instance: Instance | str | Path,
    start: Plan | str | Path | None,
    settings: Settings,
    plugins: list[PluginSource],
) -> Run:
    registry = Registry(plugins)
    if not isinstance(instance, Instance):
        instance = load_instance(instance, plugins=plugins)
    if isinstance(start, str | Path):
        start = load_plan(start, instance, plugins=plugins)
    return Run(instance, start, settings, registry)


@cache
def _announce() -> None:
    logging.getLogger(PROJECT).warning(COMPILING)
