"""The Hydra application: composing the configuration, and launching one job or a sweep of them."""

import os
import re
import sys
import uuid
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager

import hydra
from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from wsrp_framework.cli import overrides, sweep
from wsrp_framework.cli.job import Refusal, run_job
from wsrp_framework.errors import ConfigError, InputError, PluginError, unknown
from wsrp_framework.registry import Registry
from wsrp_framework.settings.compose import CONF, LIST_ROLES, SINGLE_ROLES, choice
from wsrp_framework.settings.recipe import AUTO, NONE, OPTIONAL_ROLES


def run_application(words: list[str]) -> int:
    pairs = dict(filter(None, map(overrides.split, words)))
    registry = Registry(overrides.list_items(pairs.get("plugins", "[]")))
    _offer_operators(registry)
    words = overrides.rewritten(words or ["--help"])
    launch = uuid.uuid4().hex
    OmegaConf.register_new_resolver("job_folder", sweep.folder_namer(words), replace=True)
    sweep.SweepCallback.launch = launch

    @hydra.main(version_base="1.3", config_path=str(CONF), config_name="config")
    def application(config: DictConfig) -> None:
        run_job(config, launch)

    with _arguments(words), _plain_errors(registry), sweep.quick_validation():
        try:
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
        special = [AUTO] * (role in ("encoding", "crossover", "mutation", "improvement"))
        special += [NONE] * (role in (*OPTIONAL_ROLES, *LIST_ROLES))
        for name in [*special, *(entry.operator.name for entry in registry.entries(role))]:
            store.store(name, {} if name == NONE and role in LIST_ROLES else choice(role, name), group=role)


@contextmanager
def _arguments(words: list[str]) -> Iterator[None]:
    """Hydra reads `sys.argv`, and hands exceptions back only under HYDRA_FULL_ERROR."""
    arguments, setting = sys.argv, os.environ.get("HYDRA_FULL_ERROR")
    # Its parser wants the overrides side by side, so the flag that people put anywhere goes first.
    sys.argv = ["wsrp", *sorted(words, key=lambda word: word not in ("-m", "--multirun"))]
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
        extra = {"joblib": "joblib", "submitit_local": "slurm", "submitit_slurm": "slurm"}.get(name)
        if group == "hydra/launcher" and extra:
            raise ConfigError(f"the {name} launcher is missing; install the [{extra}] extra") from error
        raise ConfigError(unknown(group or "config", name, error.options or ())) from error
    except OverrideParseException as error:
        raise ConfigError(f"cannot read {error.override!r}: write KEY=VALUE, and quote odd values") from error
    except (HydraException, OmegaConfBaseException) as error:
        if str(error).startswith("Ambiguous value"):
            found = re.search(r"'(?:\+\+)?([^=]*)=", str(error))
            raise ConfigError(f"{found[1] if found else 'a key'} has several values; add -m to sweep them") from error
        raise ConfigError(str(error).strip() or str(error.__cause__)) from error
    except BrokenExecutor as error:
        raise PluginError(
            "a job's process died, from lack of memory or a crash in compiled code. Finished jobs are kept, and the "
            "same command carries on with the rest"
        ) from error
    except (PermissionError, FileExistsError, NotADirectoryError, FileNotFoundError) as error:
        raise InputError(f"{error.filename}: {error.strerror}; choose another output folder") from error
