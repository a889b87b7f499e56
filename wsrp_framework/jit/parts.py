"""Large subroutines, which get machine code of their own.

Each is then optimised once for all the kernels that call it, and on a second core while numba translates the next.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from llvmlite import binding
from numba import config

from wsrp_framework.jit import backend
from wsrp_framework.jit.backend import Built, Options
from wsrp_framework.jit.offloading import offload

_loaded: dict[str, Built] = {}


class Part:
    def __init__(self, codegen: Any, name: str, texts: Sequence[str]) -> None:
        self._request = machine_options(codegen), name, texts
        self._elsewhere = offload(*self._request)
        self._built: Built | None = None

    def build_unless_begun(self) -> None:
        if self._elsewhere is None or self._elsewhere.cancel():
            self.built()

    def built(self) -> Built:
        if self._built is None:
            fields = None
            with suppress(Exception):  # The other process has failed, or was ended with an earlier run.
                fields = self._elsewhere and self._elsewhere.result()
            self._built = Built(*(fields or backend.build(*self._request)))
        return self._built


def machine_options(codegen: Any) -> Options:
    options = {"opt": int(config.OPT)}
    codegen._customize_tm_options(options)
    return tuple(options.items())


def finish(parts: Sequence[Part]) -> list[Built]:
    """Rather than wait for the second core, take over its queue from the far end."""
    for part in reversed(parts):
        part.build_unless_begun()
    return [part.built() for part in parts]


def load(codegen: Any, parts: Iterable[Built]) -> None:
    """Callees must come first. The kernel that is loaded next resolves their symbols."""
    for part in parts:
        if part.name not in _loaded:
            codegen._engine._ee.add_object_file(binding.ObjectFileRef.from_data(part.code))
            _loaded[part.name] = part


def called(names: Iterable[str]) -> list[Built]:
    """The loaded parts that these symbols need, callees first."""
    found: dict[str, Built] = {}
    for name in filter(_loaded.__contains__, names):
        found |= {part.name: part for part in (*called(_loaded[name].imports), _loaded[name])}
    return list(found.values())


def with_its_parts(module: Any) -> Any:
    """For a function that calls a kernel, and may be stored by numba's own cache, which knows nothing of parts."""
    module = module.clone()
    for part in reversed(called(backend.imports(module))):
        module.link_in(binding.parse_bitcode(part.bitcode))
    return module
