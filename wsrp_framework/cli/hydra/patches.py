"""All that replaces, or reaches into, a private part of Hydra or of its launchers and sweepers.

Each is here because there is no hook for it. A test fails when the code that it rests on changes.
"""

import logging
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from importlib import import_module
from typing import Any

from hydra._internal.core_plugins.structured_config_source import StructuredConfigSource
from hydra._internal.utils import create_config_search_path
from hydra.core.plugins import Plugins
from hydra.plugins.config_source import ConfigResult
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext
from omegaconf import DictConfig

SHELF = "wsrp_own"  # Where users' variants are kept in Hydra's store, which launchers copy to their jobs.
_OPTUNA = "hydra_plugins.hydra_optuna_sweeper._impl"
_JOBLIB = "hydra_plugins.hydra_joblib_launcher._core"
_REQUEUE = "checkpoint_and_try_requeue"  # The name of submitit's signal handler.


def wrapped_launchers(wrap: Callable[[Any, HydraContext, DictConfig], Any]) -> AbstractContextManager[None]:
    """Sweepers get what `wrap` makes of their launcher."""
    instantiate = Plugins.instantiate_launcher

    def wrapped(plugins: Plugins, hydra_context: HydraContext, task_function: Any, config: DictConfig) -> Any:
        return wrap(instantiate(plugins, hydra_context, task_function, config), hydra_context, config)

    return _replacing(Plugins, "instantiate_launcher", wrapped)


def quick_validation() -> AbstractContextManager[None]:
    """Hydra composes every job before it launches any, which takes minutes for a study. Each override once will do."""
    validate = Sweeper.validate_batch_is_legal

    def validate_some(sweeper: Sweeper, batch: Sequence[Sequence[str]]) -> None:
        first_with = {word: number for number, job in reversed(list(enumerate(batch))) for word in job}
        validate(sweeper, [batch[number] for number in sorted(set(first_with.values()))])

    return _replacing(Sweeper, "validate_batch_is_legal", validate_some)


def joblib_parallel(substitute: Callable[..., Any]) -> AbstractContextManager[None]:
    """The joblib launcher calls this in place of `joblib.Parallel`."""
    return _replacing(import_module(_JOBLIB), "Parallel", substitute)


def optuna_overrides(keep: Callable[[Sequence[str]], list[str]]) -> AbstractContextManager[None]:
    """Optuna's search space comes only from the overrides that are kept."""
    module = import_module(_OPTUNA)
    parse = module.create_params_from_overrides
    logging.getLogger(_OPTUNA).addFilter(_is_news)
    return _replacing(module, "create_params_from_overrides", lambda words: parse(keep(words)))


def _is_news(record: logging.LogRecord) -> bool:
    """Optuna reports each job that gave no figure. The sweep's last lines say why it gave none."""
    return "Got 'None'" not in record.getMessage()


def submitit_losses(answer: Callable[[str], Any]) -> AbstractContextManager[None]:
    """A job that left no result gives the `answer` for the path of its log, where submitit would raise."""
    submitit = import_module("submitit")
    errors, results = submitit.core.utils, submitit.Job.results

    def results_or_loss(job: Any) -> Any:
        if isinstance(job, submitit.LocalJob):
            job._results_timeout_s = 0  # It would wait for a shared disk to catch up.
        try:
            return results(job)
        except (errors.UncompletedJobError, errors.FailedJobError):
            return [answer(str(job.paths.stderr))]

    return _replacing(submitit.Job, "results", results_or_loss)


def notice_signal() -> int | None:
    """The signal that submitit will send before it requeues this process, if it runs it."""
    if "submitit" not in sys.modules:
        return None
    handlers = ((number, signal.getsignal(number)) for number in signal.valid_signals())
    return next((number for number, handler in handlers if getattr(handler, "__name__", "") == _REQUEUE), None)


def search_path() -> list[str]:
    """Where installed packages have Hydra look for configs."""
    return [item.path for item in create_config_search_path(None).get_path() if item.provider != "hydra"]


class ShelfSource(StructuredConfigSource):
    """A source of their own lets users' variants come before the files that they were read from."""

    @staticmethod
    def scheme() -> str:
        return "wsrp"

    def load_config(self, config_path: str) -> ConfigResult:
        return super().load_config(f"{SHELF}/{config_path}")

    def is_group(self, config_path: str) -> bool:
        return super().is_group(f"{SHELF}/{config_path}")

    def is_config(self, config_path: str) -> bool:
        return super().is_config(f"{SHELF}/{config_path}")

    def list(self, config_path: str, results_filter: Any) -> list[str]:
        found: list[str] = []
        for name in self.store.list(f"{SHELF}/{config_path}".rstrip("/")):
            self._list_add_result(found, f"{config_path}/{name}".lstrip("/"), name, results_filter)
        return found


@contextmanager
def _replacing(owner: object, name: str, substitute: object) -> Iterator[None]:
    original = getattr(owner, name)
    setattr(owner, name, substitute)
    try:
        yield
    finally:
        setattr(owner, name, original)
