"""A job's folder: which one is its own, and the record of Hydra's configuration in it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from wsrp_framework.base.errors import InputError
from wsrp_framework.base.files import read_json, write_text
from wsrp_framework.engine.checkpoint.archive import read_checkpoint
from wsrp_framework.engine.run import PreparedRun
from wsrp_framework.io.folders.manifest import CHECKPOINT, RESULT
from wsrp_framework.io.folders.transaction import claimed


@contextmanager
def own_folder(named: Path, run: PreparedRun) -> Iterator[Path]:
    """The first limit to be swept has the plain name. A job under any other adds that limit to it."""
    limits = run.identity["stop"]
    words = (f"stop.{name}={value:.12g}" for name, value in limits.items() if value is not None)
    other = named.with_name("-".join([named.name, *words]))
    if not other.exists() and _limits_in(named) in (None, limits):
        with claimed(named, waits=True):
            if _limits_in(named) in (None, limits):  # Another sweep may have been at work there.
                yield named
                return
    with claimed(other, waits=True):
        yield other


def checkpoints_of(named: Path) -> list[Path]:
    """Those of the job under every limit."""
    alike = re.compile(rf"{re.escape(named.name)}(-stop\.[a-z]+=[\d.e+-]+)*")
    folders = (folder for folder in named.parent.iterdir() if alike.fullmatch(folder.name))
    return [folder / CHECKPOINT for folder in folders if (folder / CHECKPOINT).is_file()]


def write_config(config: DictConfig, draft: Path) -> None:
    """The files that Hydra would write. It does so before the folder is claimed, and so over another run's."""
    whole: Any = HydraConfig.instance().cfg
    if whole.hydra.output_subdir is None:
        for name, node in (("config", config), ("hydra", whole), ("overrides", whole.hydra.overrides.task)):
            write_text(draft / ".hydra" / f"{name}.yaml", OmegaConf.to_yaml(node))


def _limits_in(folder: Path) -> Any:
    """Of the finished or unfinished run there; None if there is none that can be read."""
    with suppress(InputError, KeyError, TypeError):
        return read_json(folder / RESULT)["settings"]["stop"]
    with suppress(InputError, KeyError, TypeError):
        return read_checkpoint(folder / CHECKPOINT)[0]["identity"]["stop"]
    return None
