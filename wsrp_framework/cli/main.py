"""The entry point: a subcommand if one is named, otherwise the Hydra application."""

import gc
import logging
import os
import sys
from collections.abc import Sequence

from wsrp_framework.cli import commands
from wsrp_framework.cli.terminal import WarningHandler, printable
from wsrp_framework.errors import WsrpError
from wsrp_framework.hookspecs import PROJECT

BAD_INPUT = 2
INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    log = logging.getLogger(PROJECT)
    handler = WarningHandler()
    log.addHandler(handler)
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000)  # Imports, Hydra and reports make many objects and few cycles.
    try:
        if words and "=" not in words[0] and words[0][:1] not in "-~":
            return commands.dispatch(words[0], words[1:])
        from wsrp_framework.cli.application import run_application

        return run_application(words)
    except WsrpError as error:
        if os.environ.get("WSRP_TRACEBACK"):
            raise
        print(f"error: {printable(str(error))}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    finally:
        log.removeHandler(handler)
        handler.finish()
        gc.set_threshold(*thresholds)
