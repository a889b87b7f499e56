"""The `wsrp-checkpoint-2` format: an .npz archive of arrays and one JSON header. Nothing is pickled."""

import json
import logging
import math
import zipfile
from dataclasses import asdict, replace
from pathlib import Path
from threading import get_ident
from typing import Any

import numpy as np

from wsrp_framework.base import PROJECT
from wsrp_framework.base.errors import CheckpointError, InputError, PluginError
from wsrp_framework.base.files import atomic_path, discard
from wsrp_framework.contract.search import Tally
from wsrp_framework.contract.snapshot import Snapshot
from wsrp_framework.contract.types import Controls
from wsrp_framework.engine.checkpoint.migration import carried_over, from_first_format
from wsrp_framework.engine.context import RunContext
from wsrp_framework.engine.genetic.population import Population
from wsrp_framework.engine.genetic.state import State
from wsrp_framework.engine.judge import Champion
from wsrp_framework.model.formats.expect import check_format
from wsrp_framework.model.formats.plan_json import plan_from_json, plan_to_json
from wsrp_framework.model.scoring.standing import Standing, trimmed

FORMAT = "wsrp-checkpoint-2"
FIRST_FORMAT = "wsrp-checkpoint-1"  # It has genes only: no plan, and no standing.
_SCALARS = ("mean_mutation_rate", "waited", "diversity")
_MEMORY = "memory:"

log = logging.getLogger(PROJECT)


class Checkpoint:
    """Saves a run now and then. `identity` is what must match for a later run to carry on from it.

    `basis` stands for the code and data that costs and memory came from. Under another, only genes and plans are kept.
    """

    def __init__(self, path: Path | None, interval: float, identity: Any, basis: str, context: RunContext) -> None:
        self._path, self._interval, self._context = path, interval, context
        self._search, self._memory = context._search, context.memory
        self._identity, self._basis = identity, basis
        self._due = interval
        self._has_warned = False
        self.is_superseded = False  # The file's best plan has been taken, and the rest of it cannot be used.

    def save_if_due(self, state: State) -> None:
        # An operator with state may have cut its work short for an interrupt; the last checkpoint is exact.
        if self._is_due() and not (self._search.interrupted and self._memory):
            with self._search.clock.paused():
                self._save(*self._of_algorithm(state))

    def load(self) -> State | None:
        found = self._read()
        return found and self._state_in(*found)

    def follow_solver(self) -> None:
        """A whole solver's state is its own, so it goes on from its best plan, with the time that is left.

        Under a counted limit it starts again instead, which gives the unbroken run's plan.
        """
        search, thread = self._search, get_ident()

        def save() -> None:
            if get_ident() == thread and search.best_plan is not None and self._is_due():
                with search.clock.paused():
                    self._save({}, {})

        if found := self._read():
            stored = replace(search.tally)
            search.tally.best_cost = math.inf
            self._context.offer(trimmed(self._context.instance, plan_from_json(found[0]["plan"])))
            bound = stored.lower_bound if found[0]["basis"] == self._basis else None
            search.tally = replace(stored, best_cost=search.tally.best_cost, lower_bound=bound)
        if self._context.is_timed:
            search.on_poll = save

    def _is_due(self) -> bool:
        return self._path is not None and (self._search.interrupted or self._search.clock.seconds >= self._due)

    def _of_algorithm(self, state: State) -> tuple[dict[str, Any], dict[str, Any]]:
        arrays = {_MEMORY + name: item for name, item in self._memory.items() if isinstance(item, np.ndarray)}
        if any(array.dtype.hasobject for array in arrays.values()):
            raise PluginError("context.memory holds an array of Python objects; keep only numbers and text in it")
        assert state.champion is not None
        header = {
            "controls": asdict(state.controls),
            "standing": state.champion.standing,
            "rng": state.rng.bit_generator.state,
            "memory": {name: item for name, item in self._memory.items() if _MEMORY + name not in arrays},
            "aligned": [name for name, array in arrays.items() if array.dtype.isalignedstruct],
            "max_diversity": state.peak_diversity,
            **{name: getattr(state, name) for name in _SCALARS},
        }
        return header, arrays | {"best_genes": state.champion.genes, **state.population._asdict()}

    def _save(self, header: dict[str, Any], arrays: dict[str, Any]) -> None:
        search = self._search
        assert self._path is not None and search.best_plan is not None
        common = {
            "format": FORMAT,
            "identity": self._identity,
            "basis": self._basis,
            "seconds": search.clock.seconds,
            "tally": asdict(search.tally),
            "trace": search.trace,
            "plan": plan_to_json(search.best_plan()),
        }
        arrays["header"] = np.frombuffer(json.dumps(common | header, default=_plain).encode(), np.uint8)
        try:
            with atomic_path(self._path) as scratch, scratch.open("wb") as file:
                np.savez(file, **arrays)
        except InputError as error:  # Locked, or the disk is full. Neither is worth the plan.
            if not self._has_warned:
                log.warning("%s. The run goes on, but could not be resumed from this point", error)
            self._has_warned = True
        self._due = search.clock.seconds + self._interval

    def _read(self) -> tuple[dict[str, Any], dict[str, Any]] | None:
        """The file's header and arrays, with the run's clock, counts and trace set to its."""
        if self._path is None or self.is_superseded or not self._path.is_file():
            return None
        header, arrays = read_checkpoint(self._path)
        # Only what the checkpoint recorded is compared, so settings added in later releases do not matter.
        if differing := differences(header["identity"], self._identity):
            raise CheckpointError(
                f"{self._path}: belongs to an unfinished run with another {', '.join(dict.fromkeys(differing))}. "
                "Repeat that run's command to resume it, or delete the file, or use another folder"
            )
        log.warning("resuming from %s at generation %d", self._path, header["tally"]["generations"])
        search = self._search
        search.tally = Tally(**header["tally"])
        search.trace = [Snapshot(*row) for row in header["trace"]]
        search.clock.add(header["seconds"] - search.clock.seconds)
        self._due = header["seconds"] + self._interval
        return header, arrays

    def _state_in(self, header: dict[str, Any], arrays: dict[str, Any]) -> State:
        rng = np.random.default_rng(0)
        rng.bit_generator.state = header["rng"]
        population = Population(arrays["genes"], arrays["costs"])
        if header["format"] == FIRST_FORMAT:
            population = from_first_format(self._context, population.genes, arrays["best_genes"])
        else:
            champion = Champion(arrays["best_genes"], Standing(*header["standing"]))
            memory = _memory_in(header, arrays) if header.get("basis") == self._basis else None
            population = carried_over(self._context, population, champion, plan_from_json(header["plan"]), memory)
        return State(
            population=population,
            controls=Controls(**header["controls"]),
            rng=rng,
            champion=self._context._judge.champion,
            peak_diversity=header["max_diversity"],
            **{name: header[name] for name in _SCALARS},
        )


def _memory_in(header: dict[str, Any], arrays: dict[str, Any]) -> dict[str, Any]:
    aligned = {name: arrays[name].view(_aligned(arrays[name].dtype)) for name in header["aligned"]}
    kept = {name: array for name, array in (arrays | aligned).items() if name.startswith(_MEMORY)}
    return {**header["memory"], **{name.removeprefix(_MEMORY): array for name, array in kept.items()}}


def _aligned(kind: Any) -> Any:
    """An .npz file keeps a record's layout but not its flag, and without that numba takes it for another type."""
    if kind.subdtype:
        return np.dtype((_aligned(kind.base), kind.shape))
    if kind.names is None:
        return kind
    formats, offsets = zip(*((_aligned(kind[name]), kind.fields[name][1]) for name in kind.names), strict=True)
    return np.dtype(
        {"names": kind.names, "formats": formats, "offsets": offsets, "itemsize": kind.itemsize}, align=True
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
        # The terms' versions rise with ours, and "plugin" tells when a stranger's code has changed.
        names = [name for name in stored if path or name != "term_versions"]
        return [found for name in names for found in differences(stored[name], current.get(name), path or name)]
    if isinstance(stored, list) and isinstance(current, list) and len(stored) == len(current):
        return [found for pair in zip(stored, current, strict=True) for found in differences(*pair, path=path)]
    return [] if stored == current else [path]


def _plain(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    raise PluginError(f"context.memory holds a {type(value).__name__}; keep only arrays and JSON values there")
