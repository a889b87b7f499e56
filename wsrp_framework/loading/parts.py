"""An installed operator, and the same with its options checked and filled in."""

import inspect
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from wsrp_framework.base import PROJECT
from wsrp_framework.base.errors import ConfigError, PluginError, WsrpError, cause_of, unknown
from wsrp_framework.base.numpy_values import is_numpy, plain
from wsrp_framework.contract.hookspecs import Operator
from wsrp_framework.model.instance import RULE_TERMS


@dataclass(frozen=True)
class Entry:
    """An operator, and where it came from."""

    role: str
    operator: Operator
    package: str
    version: str
    source: str = ""  # The package, or the path of the file.

    def __str__(self) -> str:
        return f"{self.role} {self.operator.name!r} (from {self.package})"

    @property
    def is_working_rule(self) -> bool:
        """Whether this measures one of the model's own terms."""
        name = self.operator.name
        return self.role == "term" and self.package == PROJECT and (name in RULE_TERMS or name.startswith("weekly_"))

    @cached_property
    def function(self) -> Callable[..., Any]:
        target = self.operator.function
        try:
            function: Callable[..., Any] = pkgutil.resolve_name(target) if isinstance(target, str) else target
        except Exception as error:
            raise PluginError(f"{self} failed to load: {type(error).__name__}: {error}") from error
        if not callable(function):
            raise PluginError(f"{self} is not a function")
        return function

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """The options: the function's keyword-only parameters."""
        parameters = inspect.signature(getattr(self.function, "py_func", self.function)).parameters
        return {name: item.default for name, item in parameters.items() if item.kind is item.KEYWORD_ONLY}

    def configured(self, options: Mapping[str, Any] | None = None) -> "Part":
        chosen = dict(self.defaults)
        for name, value in (options or {}).items():
            if name not in chosen:
                raise ConfigError(f"{self}: {unknown('option', name, chosen)}")
            chosen[name] = self._like(name, value, self.defaults[name])
        for name, value in chosen.items():
            if value is inspect.Parameter.empty:
                raise ConfigError(f"{self}: the option {name!r} has no default; give it a value")
        return Part(self, chosen)

    def _like(self, name: str, value: Any, default: Any) -> Any:
        """The value as the type of the option's default."""
        kinds = {
            bool: "true or false",
            int: "a whole number",
            float: "a number",
            str: "text",
            tuple: "a list",
        }
        if is_numpy(default) and default.ndim and (is_numpy(value) or isinstance(value, list | tuple)):
            import numpy

            return numpy.asarray(value)
        kind = type(plain(default))
        value = plain(value, arrays=kind in kinds or kind is list)
        if kind is float and type(value) is int:
            return float(value)
        if kind is tuple and isinstance(value, list):
            return tuple(value)
        if kind in kinds and (type(value) is not kind or value != value):
            raise ConfigError(f"{self}: the option {name!r} must be {kinds[kind]}, not {value!r}")
        return value


@dataclass(frozen=True)
class Part:
    """An operator ready to call. Whatever goes wrong inside it is reported under its name."""

    entry: Entry
    options: Mapping[str, Any]

    def __str__(self) -> str:
        return str(self.entry)

    @property
    def name(self) -> str:
        return self.entry.operator.name

    def __call__(self, *arguments: Any) -> Any:
        with self:
            return self.entry.function(*arguments, **self.options)

    def __enter__(self) -> None:
        """Inside `with part:`, an unexpected error is reported as this part's."""

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if error is None:
            return
        if isinstance(error, ConfigError):
            raise ConfigError(f"{self}: {error}") from error
        exits = isinstance(error, SystemExit) and self.entry.role != "command"
        if exits or (isinstance(error, Exception) and not isinstance(error, WsrpError | BrokenPipeError)):
            cause = cause_of(error) if isinstance(error, MemoryError) else f"{type(error).__name__}: {error}"
            raise PluginError(f"{self} failed: {cause}") from error
