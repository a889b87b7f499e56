"""Turning Ctrl-C and SIGTERM into an orderly stop."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from wsrp_framework.engine.search import Search


@contextmanager
def stopping_on_signals(search: Search, numbers: Sequence[int]) -> Iterator[None]:
    """A signal asks the search to stop. It breaks in at once during compilation, or if it comes again."""

    def handle(number: int, frame: object) -> None:
        impatient = search.interrupted or search.clock.compiling
        search.interrupted = True
        if impatient:
            raise KeyboardInterrupt

    on_main_thread = threading.current_thread() is threading.main_thread()
    previous = {number: signal.signal(number, handle) for number in numbers if on_main_thread}
    try:
        yield
    except KeyboardInterrupt:
        search.interrupted = True
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
