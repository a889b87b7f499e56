"""The Hydra application: composing the configuration, and launching one job or a sweep of them."""

import os
import re
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

import hydra
from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from wsrp_framework.base.errors import ConfigError, InputError, unknown
from wsrp_framework.cli.hydra import overrides, patches, sweep
from wsrp_framework.cli.hydra.job import run_job
from wsrp_framework.cli.hydra.launching import supervised_launchers
from wsrp_framework.cli.hydra.own_variants import CONFIG_DIR_FLAGS, OwnVariants
from wsrp_framework.cli.hydra.sweep import Refusal
from wsrp_framework.loading.registry import Registry
from wsrp_framework.settings.compose import CONF, LIST_ROLES, SINGLE_ROLES, Variant, choice
from wsrp_framework.settings.recipe import HEURISTIC_ROLES, NONE, OPTIONAL_ROLES
from wsrp_framework.settings.schema import AUTO

_EXTRAS = {"joblib": "joblib", "submitit_local": "slurm", "submitit_slurm": "slurm", "optuna": "optuna"}


def run_application(words: list[str]) -> int:
    own = OwnVariants(words or ["--help"])
    own.offer()
    named = dict(filter(None, map(overrides.split, words))).get("plugins", "[]")
    registry = Registry([*own.plugins, *([named] if os.path.isfile(named) else overrides.list_items(named))])
    _offer_operators(registry)
    try:
        return _run(overrides.rewritten(own.words), own.by_option, registry)
    except _NotASweepError:  # Only Hydra can tell, since a config file may ask for a sweep. Nothing has run yet.
        return _run(overrides.rewritten(own.words, is_sweep=False), own.by_option, registry)


class _NotASweepError(ConfigError):
    """A single run was given several values for one key."""


def _run(words: list[str], variants: dict[str, Variant], registry: Registry) -> int:
    launch = uuid.uuid4().hex
    OmegaConf.register_new_resolver("job_folder", sweep.folder_namer(words), replace=True)
    sweep.SweepCallback.launch = launch

    @hydra.main(version_base="1.3", config_path=str(CONF), config_name="config")
    def application(config: DictConfig) -> object:
        return run_job(config, launch, variants)

    try:
        with _arguments(words), _plain_errors(registry), patches.quick_validation(), supervised_launchers(launch):
            application()
    except Refusal as refusal:
        assert refusal.__cause__ is not None
        raise refusal.__cause__ from refusal.__cause__.__cause__
    except SystemExit as leaving:
        return int(leaving.code or 0)
    return 0


def _offer_operators(registry: Registry) -> None:
    """Make every installed operator an option of its role's config group."""
    store = ConfigStore.instance()
    for role in (*SINGLE_ROLES, *LIST_ROLES):
        store.repo.pop(role, None)
        special = [AUTO] * (role in ("encoding", "crossover", "mutation", "improvement", *HEURISTIC_ROLES))
        special += [NONE] * (role in (*OPTIONAL_ROLES, *LIST_ROLES))
        for name in [*special, *(entry.operator.name for entry in registry.entries(role))]:
            store.store(name, choice(role, name), group=role)


@contextmanager
def _arguments(words: list[str]) -> Iterator[None]:
    """Hydra reads `sys.argv`, and hands exceptions back only under HYDRA_FULL_ERROR."""
    arguments, setting = sys.argv, os.environ.get("HYDRA_FULL_ERROR")
    # Its parser wants the overrides side by side, so the flags that people put anywhere go first.
    early = [
        word.partition("=")[0] in ("-m", "--multirun", *CONFIG_DIR_FLAGS) or before in CONFIG_DIR_FLAGS
        for before, word in pairwise(["", *words])
    ]
    sys.argv = ["wsrp", *(word for _, word in sorted(zip(early, words, strict=True), key=lambda pair: not pair[0]))]
    os.environ["HYDRA_FULL_ERROR"] = "1"
    try:
        yield
    finally:
        sys.argv = arguments
        if setting is None:
            del os.environ["HYDRA_FULL_ERROR"]


@contextmanager
def _plain_errors(registry: Registry) -> Iterator[None]:
    try:
        yield
    except MissingConfigException as error:
        group, _, name = str(error.missing_cfg_file).rpartition("/")
        if group in (*SINGLE_ROLES, *LIST_ROLES):
            registry.find(group, name)
        if group in ("hydra/launcher", "hydra/sweeper") and name in _EXTRAS:
            kind = group.removeprefix("hydra/")
            raise ConfigError(f"the {name} {kind} is missing; install the [{_EXTRAS[name]}] extra") from error
        raise ConfigError(unknown(group or "config", name, error.options or ())) from error
    except OverrideParseException as error:
        raise overrides.unreadable(error.override) from error
    except (HydraException, OmegaConfBaseException) as error:
        if str(error).startswith("Ambiguous value"):
            found = re.search(r"'(?:\+\+)?([^=]*)=", str(error))
            raise _NotASweepError(
                f"{found[1] if found else 'a key'} has several values; add -m to sweep them"
            ) from error
        raise ConfigError(str(error).strip() or str(error.__cause__)) from error
    except OSError as error:  # A job words its own, so this is Hydra's, in making a folder or a sweep's record.
        folder = error.filename or sweep.SweepCallback.folder
        raise InputError(f"{folder}: cannot be written: {error.strerror}; choose another output folder") from error
