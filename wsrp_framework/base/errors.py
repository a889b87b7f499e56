"""The errors that users can mend. The command line shows them without a traceback."""

from collections.abc import Callable, Iterable
from difflib import get_close_matches


class WsrpError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(WsrpError):
    """An instance, plan or other file is wrong."""


class CheckpointError(InputError):
    """A checkpoint is damaged, or belongs to another run."""


class SaveError(InputError):
    """A run has ended, but its files are not all in its folder."""


class ConfigError(WsrpError):
    """A setting is unknown, out of range or does not fit the others."""


class PluginError(WsrpError):
    """A plugin failed to load, raised, or returned something invalid."""


def cause_of(error: BaseException) -> str:
    """In one line, also for the limits of the machine, which Python words poorly or not at all."""
    if isinstance(error, WsrpError):
        return str(error)
    if isinstance(error, MemoryError):
        return "memory ran out; use a smaller day, fewer threads, or a machine with more"
    if isinstance(error, RecursionError):
        return "something is nested too deeply, or calls itself without end"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return f"{type(error).__name__}: {error}"


def resembled(
    name: str, known: Iterable[str], cutoff: float = 0.6, key: Callable[[str], str] = str.lower
) -> str | None:
    """The known name of which this may be a misspelling. `key` takes away the differences that do not count."""
    names = {key(other): other for other in known}
    return next((names[close] for close in get_close_matches(key(name), names, 1, cutoff)), None)


def did_you_mean(meant: str | None) -> str:
    """A sentence to end a message with, or nothing."""
    return f" Did you mean {meant!r}?" if meant else ""


def unknown(kind: str, name: object, valid: Iterable[str]) -> str:
    """The message for a name that is not among the valid ones."""
    names = sorted(valid)
    return f"unknown {kind} {name!r}.{did_you_mean(resembled(str(name), names))} Valid: {', '.join(names) or 'none'}"
