"""Turning Ctrl-C and SIGTERM into an orderly stop."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from wsrp_framework.base.signals import handling
from wsrp_framework.contract.search import Search


@contextmanager
def stopping_on_signals(search: Search, numbers: Sequence[int]) -> Iterator[None]:
    """A signal asks the search to stop. It breaks in at once during compilation, or if it comes again."""

    def handle() -> None:
        impatient = search.interrupted or search.clock.compiling
        search.interrupted = True
        if impatient:
            raise KeyboardInterrupt

    try:
        with handling(numbers, handle):
            yield
    except KeyboardInterrupt:
        search.interrupted = True
