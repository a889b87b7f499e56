"""The entry point: a subcommand if one is named, otherwise the Hydra application."""

import gc
import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import TextIO, cast

from wsrp_framework.base import PROJECT
from wsrp_framework.base.errors import WsrpError, cause_of
from wsrp_framework.cli import commands
from wsrp_framework.cli.terminal import Tolerant, WarningHandler, printable

BAD_INPUT = 2
INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    output, errors = Tolerant(sys.stdout), Tolerant(sys.stderr)
    with redirect_stdout(cast(TextIO, output)), redirect_stderr(cast(TextIO, errors)), _process_settings():
        code = _exit_code(words)
        output.flush()
        if output.failure and not isinstance(output.failure, BrokenPipeError):
            print(f"error: the printed output was lost, though no file was: {output.failure.strerror}", file=sys.stderr)
            return code or BAD_INPUT
        return code


def _exit_code(words: list[str]) -> int:
    try:
        if words and "=" not in words[0] and words[0][:1] not in "-~":
            return commands.dispatch(words[0], words[1:])
        from wsrp_framework.cli.hydra.application import run_application

        return run_application(words)
    except (WsrpError, MemoryError, RecursionError, OSError) as error:
        if os.environ.get("WSRP_TRACEBACK"):
            raise
        message = cause_of(error)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
    print(f"error: {printable(message)}", file=sys.stderr)  # Only now is the memory that the traceback held free.
    return BAD_INPUT


@contextmanager
def _process_settings() -> Iterator[None]:
    log, handler = logging.getLogger(PROJECT), WarningHandler()
    log.addHandler(handler)
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000)  # Imports, Hydra and reports make many objects and few cycles.
    mask = os.umask(0o077)  # Hydra, its launchers and plugins write too, and their files may name clients.
    try:
        yield
    finally:
        os.umask(mask)
        log.removeHandler(handler)
        gc.set_threshold(*thresholds)
