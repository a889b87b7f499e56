"""Taking over Ctrl-C and SIGTERM for a while."""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager


@contextmanager
def deferring_signals() -> Iterator[None]:
    """A signal interrupts once the block is done, or at once if it comes again."""
    is_pending = False

    def handle() -> None:
        nonlocal is_pending
        if is_pending:
            raise KeyboardInterrupt
        is_pending = True

    # One that a launcher has taken over is left to it.
    usual = (signal.SIG_DFL, signal.default_int_handler)
    with handling([number for number in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(number) in usual], handle):
        yield
    if is_pending:
        raise KeyboardInterrupt


@contextmanager
def handling(numbers: Sequence[int], handle: Callable[[], None]) -> Iterator[None]:
    on_main_thread = threading.current_thread() is threading.main_thread()
    previous = {number: signal.signal(number, lambda *_: handle()) for number in numbers if on_main_thread}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
