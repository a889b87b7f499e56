"""Making a tuner's trial a job for each day and seed. Left to choose those, it would take the cheapest and luckiest."""

from collections.abc import Sequence
from itertools import product
from statistics import fmean
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.utils import JobReturn

from wsrp_framework.base.errors import ConfigError
from wsrp_framework.cli.hydra.overrides import split
from wsrp_framework.cli.hydra.sweep import completed

_NEVER_TUNED = ("instance", "seed")


class Trials:
    def __init__(self) -> None:
        self._cases: list[tuple[str, ...]] = [()]  # The words that make each of a trial's jobs.
        self._stated: set[frozenset[tuple[str, str]]] = set()

    def jobs(self, trial: Sequence[str]) -> list[tuple[str, ...]]:
        self._stated.add(frozenset(pair for pair in map(split, trial) if pair and pair[0] in _NEVER_TUNED))
        if len(self._stated) > 1:
            raise ConfigError(
                "this tuner would choose the instance or the seed. Give one of each, "
                "or list them on the command line of hydra/sweeper=optuna, which judges each trial over all of them"
            )
        return [(*trial, *case) for case in self._cases]

    def without_cases(self, words: Sequence[str]) -> list[str]:
        """The words that the tuner may choose among. The days and seeds are kept for `jobs`."""
        parser = OverridesParser.create()
        last = {pair[0]: word for word in words if (pair := split(word)) and pair[0] in _NEVER_TUNED}
        choices = []
        for key, word in last.items():
            override = parser.parse_override(word)
            if override.is_interval_sweep():
                raise ConfigError(f"{key} is never tuned; list its values, and each trial is judged over all of them")
            values = override.sweep_string_iterator() if override.is_sweep_override() else [word.partition("=")[2]]
            choices.append([f"{key}={value}" for value in dict.fromkeys(values)])
        self._cases = list(product(*choices))
        return [word for word in words if (split(word) or ("",))[0] not in last]


def judged(trial: Sequence[str], returns: Sequence[JobReturn]) -> JobReturn:
    """The mean of its jobs' figures. It has none if any failed, since the rest may be the easy ones."""
    figures: list[Any] = [answer.return_value for answer in returns]
    return completed(None if None in figures else fmean(figures), trial)
