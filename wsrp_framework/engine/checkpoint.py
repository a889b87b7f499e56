"""The `wsrp-checkpoint-2` format: an .npz archive of arrays and one JSON header. Nothing is pickled."""

import json
import logging
import zipfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from wsrp_framework.engine.context import Context
from wsrp_framework.engine.judge import Champion
from wsrp_framework.engine.migration import carried_over, from_first_format
from wsrp_framework.engine.population import Population
from wsrp_framework.engine.search import Tally
from wsrp_framework.engine.standing import Standing
from wsrp_framework.engine.state import State
from wsrp_framework.engine.types import Controls
from wsrp_framework.errors import CheckpointError, InputError, PluginError
from wsrp_framework.files import atomic_path, discard
from wsrp_framework.hookspecs import PROJECT
from wsrp_framework.model.json_fields import check_format
from wsrp_framework.model.plan_json import plan_from_json, plan_to_json
from wsrp_framework.result import Snapshot

FORMAT = "wsrp-checkpoint-2"
FIRST_FORMAT = "wsrp-checkpoint-1"  # It has genes only: no plan, and no standing.
_SCALARS = ("mean_mutation_rate", "waited", "diversity", "max_diversity")
_MEMORY = "memory:"

log = logging.getLogger(PROJECT)


class Checkpoint:
    """Saves a run now and then. `identity` is what must match for a later run to carry on from it."""

    def __init__(self, path: Path | None, interval: float, identity: Any, context: Context) -> None:
        self._path, self._interval, self._context = path, interval, context
        self._search, self._memory = context._search, context.memory
        self._identity = identity
        self._due = interval
        self._has_warned = False
        self.is_superseded = False  # The file's best plan has been taken, and the rest of it cannot be used.

    def save_if_due(self, state: State) -> None:
        search = self._search
        if self._path is None or not (search.interrupted or search.clock.seconds >= self._due):
            return
        if search.interrupted and self._memory:
            return  # An operator with state may have cut its work short; the last checkpoint is exact.
        with search.clock.paused():
            try:
                self._save(self._path, state)
            except InputError as error:  # Locked, or the disk is full. Neither is worth the plan.
                if not self._has_warned:
                    log.warning("%s. The run goes on, but could not be resumed from this point", error)
                self._has_warned = True
        self._due = search.clock.seconds + self._interval

    def _save(self, path: Path, state: State) -> None:
        arrays = {_MEMORY + name: item for name, item in self._memory.items() if isinstance(item, np.ndarray)}
        assert state.champion is not None and self._search.best_plan is not None
        header = {
            "format": FORMAT,
            "identity": self._identity,
            "seconds": self._search.clock.seconds,
            "tally": asdict(self._search.tally),
            "trace": self._search.trace,
            "controls": asdict(state.controls),
            "standing": state.champion.standing,
            "plan": plan_to_json(self._search.best_plan()),
            "rng": state.rng.bit_generator.state,
            "memory": {name: item for name, item in self._memory.items() if _MEMORY + name not in arrays},
            **{name: getattr(state, name) for name in _SCALARS},
        }
        arrays |= {"best_genes": state.champion.genes, **state.population._asdict()}
        arrays["header"] = np.frombuffer(json.dumps(header, default=_plain).encode(), np.uint8)
        with atomic_path(path) as scratch, scratch.open("wb") as file:
            np.savez(file, **arrays)  # type: ignore[arg-type]

    def load(self) -> State | None:
        if self._path is None or self.is_superseded or not self._path.is_file():
            return None
        header, arrays = read_checkpoint(self._path)
        # Only what the checkpoint recorded is compared, so settings added in later releases do not matter.
        if differing := differences(header["identity"], self._identity):
            names = dict.fromkeys("plugin" if name == "term_versions" else name for name in differing)
            raise CheckpointError(
                f"{self._path}: belongs to an unfinished run with another {', '.join(names)}. "
                "Repeat that run's command to resume it, or delete the file, or use another folder"
            )
        log.warning("resuming from %s at generation %d", self._path, header["tally"]["generations"])
        return self._restore(header, arrays)

    def _restore(self, header: dict[str, Any], arrays: dict[str, Any]) -> State:
        search = self._search
        search.tally = Tally(**header["tally"])
        search.trace = [Snapshot(*row) for row in header["trace"]]
        search.clock.add(header["seconds"] - search.clock.seconds)
        self._due = header["seconds"] + self._interval
        self._memory.update(header["memory"])
        self._memory.update({name.removeprefix(_MEMORY): arrays[name] for name in arrays if _MEMORY in name})
        rng = np.random.default_rng(0)
        rng.bit_generator.state = header["rng"]
        population = Population(arrays["genes"], arrays["costs"])
        if header["format"] == FORMAT:
            champion = Champion(arrays["best_genes"], Standing(*header["standing"]))
            population = carried_over(self._context, population, champion, plan_from_json(header["plan"]))
        else:
            population = from_first_format(self._context, population.genes, arrays["best_genes"])
        return State(
            population=population,
            controls=Controls(**header["controls"]),
            rng=rng,
            champion=self._context._judge.champion,
            **{name: header[name] for name in _SCALARS},
        )


def read_checkpoint(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """Its header and its arrays."""
    try:
        with np.load(path) as archive:
            arrays = dict(archive)
        header = json.loads(arrays["header"].tobytes())
        if not (isinstance(header, dict) and header.get("format") == FIRST_FORMAT):
            check_format(header, FORMAT)
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, InputError) as error:
        raise CheckpointError(f"{path}: cannot be resumed ({error}); delete it to start afresh") from error
    return header, arrays


def discard_checkpoint(path: Path) -> bool:
    is_gone = discard(path)
    if not is_gone:
        log.warning("%s is locked, and is no longer needed. Delete it before the next run in that folder", path)
    return is_gone


def differences(stored: Any, current: Any, path: str = "") -> list[str]:
    if isinstance(stored, dict) and isinstance(current, dict):
        return [found for name in stored for found in differences(stored[name], current.get(name), path or name)]
    return [] if stored == current else [path]


def _plain(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    raise PluginError(f"context.memory holds a {type(value).__name__}; keep only arrays and JSON values there")
