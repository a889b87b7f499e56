"""Standing between Hydra's sweeper and its launcher, so that no job's end is the sweep's."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from hydra.core.utils import JobReturn
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf, open_dict

from wsrp_framework.base.errors import ConfigError
from wsrp_framework.cli.hydra import patches, sweep
from wsrp_framework.cli.hydra.joblib_workers import separate_workers
from wsrp_framework.cli.hydra.overrides import opened, quoted
from wsrp_framework.cli.hydra.requeueing import surviving_lost_jobs
from wsrp_framework.cli.hydra.sweep import Lost
from wsrp_framework.cli.hydra.tuning import Trials, judged
from wsrp_framework.cli.terminal import say


@contextmanager
def supervised_launchers(launch: str) -> Iterator[None]:
    supervisors: list[Supervisor] = []

    def supervised(launcher: Any, hydra_context: HydraContext, config: DictConfig) -> Supervisor:
        kind = config.hydra.launcher._target_
        if "SlurmLauncher" in kind and not shutil.which("srun"):
            raise ConfigError(
                "launcher=slurm needs Slurm, and there is no srun on this machine. Run the command on the cluster's "
                "login node, or rehearse it here with launcher=submitit_local"
            )
        if "JoblibLauncher" in kind:
            stack.enter_context(separate_workers())
        elif "submitit" in kind:
            stack.enter_context(surviving_lost_jobs())
        sweeper = config.hydra.sweeper._target_
        trials = None if "BasicSweeper" in sweeper else Trials()
        if trials and "Optuna" in sweeper:
            stack.enter_context(patches.optuna_overrides(trials.without_cases))
        supervisors.append(Supervisor(launcher, hydra_context, config, launch, trials))
        return supervisors[-1]

    with ExitStack() as stack:
        stack.enter_context(patches.wrapped_launchers(supervised))
        try:
            yield
        except ValueError:  # A tuner looks for its best trial, and there is none if all have failed.
            if not (supervisors and supervisors[-1].have_all_failed) or os.environ.get("WSRP_TRACEBACK"):
                raise
            sweep.close(supervisors[-1].config, launch)
            raise


class Supervisor:
    """Takes a launcher's place."""

    def __init__(
        self, launcher: Any, context: HydraContext, config: DictConfig, launch: str, trials: Trials | None
    ) -> None:
        self.config, self._trials = config, trials
        self._launcher, self._context, self._launch = launcher, context, launch
        self._figures: list[object] = []  # Of the trials.

    @property
    def have_all_failed(self) -> bool:
        return bool(self._figures) and all(figure is None for figure in self._figures)

    def launch(self, job_overrides: Sequence[Sequence[str]], initial_job_idx: int) -> list[JobReturn]:
        if self._trials is None:
            return self._launch_jobs(job_overrides, initial_job_idx)
        batches = [self._trials.jobs(words) for words in job_overrides]
        answers = iter(
            self._launch_jobs([job for batch in batches for job in batch], initial_job_idx * len(batches[0]))
        )
        returns = [
            judged(words, [next(answers) for _ in batch]) for words, batch in zip(job_overrides, batches, strict=True)
        ]
        self._figures += [answer.return_value for answer in returns]
        return returns

    def _launch_jobs(self, job_overrides: Sequence[Sequence[str]], initial_job_idx: int) -> list[JobReturn]:
        jobs = [tuple(map(opened, words)) for words in job_overrides]
        layout: Any = OmegaConf.to_container(self.config.hydra.sweep)
        if layout["subdir"] != sweep.NAMED_FOLDERS:
            return self._run(jobs, initial_job_idx)
        distinct = list(dict.fromkeys(jobs))  # A tuner may ask for one job twice at once.
        returns = dict(zip(distinct, self._run(distinct, initial_job_idx), strict=True))
        return [returns[job] for job in jobs]

    def _run(self, jobs: list[tuple[str, ...]], first: int) -> list[JobReturn]:
        returns: dict[int, JobReturn] = {}
        waiting = dict(enumerate(jobs))
        while waiting:
            answers = dict(zip(waiting, self._launcher.launch(list(waiting.values()), first), strict=True))
            waiting = {}
            for number, answer in answers.items():
                lost = answer.return_value
                if not isinstance(lost, Lost):
                    returns[number] = answer
                    continue
                config = self._composed(jobs[number], first + number)
                subdir = str(config.hydra.sweep.subdir)
                if lost.is_worth_resuming:  # In the same folder, though its number changes.
                    say(f"{subdir}: out of time; resuming from its checkpoint")
                    waiting[number] = (*jobs[number], f"hydra.sweep.subdir={quoted(subdir)}")
                else:
                    sweep.record_failure(Path(config.hydra.sweep.dir, subdir), self._launch, config, lost.reason)
                    returns[number] = sweep.completed(None, jobs[number])
        return [returns[number] for number in range(len(jobs))]

    def _composed(self, words: Sequence[str], number: int) -> DictConfig:
        config = self._context.config_loader.load_sweep_config(self.config, list(words))
        with open_dict(config):
            config.hydra.job.id = config.hydra.job.num = number
        return config
