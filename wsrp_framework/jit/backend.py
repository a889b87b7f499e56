"""LLVM's share of the work: from the text that numba writes to machine code.

It imports nothing of numba or the framework, so that as a script it starts in a tenth of a second. It then answers
pickled requests until its input closes, as that does when the parent dies, however it dies.
"""

import pickle
import sys
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from llvmlite import binding

Options = tuple[tuple[str, Any], ...]  # Of the target machine.


class Built(NamedTuple):
    name: str
    code: bytes
    bitcode: bytes  # For a plain numba function, which must hold all that it calls.
    imports: list[str]


def build(options: Options, name: str, texts: Sequence[str]) -> tuple[Any, ...]:
    """The fields of a `Built`, for the first text's function. Callers must come before their callees."""
    module = tidied(options, texts[0]).clone()
    module.get_function(name).linkage = binding.Linkage.external
    for text in texts[1:]:
        module.link_in(tidied(options, text), preserve=True)
    hide(module, [name])
    optimise_search(module, options)
    module.get_function(name).linkage = binding.Linkage.linkonce_odr
    bitcode = module.as_bitcode()
    module.get_function(name).linkage = binding.Linkage.external
    return name, target_machine(options).emit_object(module), bitcode, imports(module)


@cache
def target_machine(options: Options) -> Any:
    return binding.Target.from_triple(binding.get_process_triple()).create_target_machine(**dict(options))


@cache
def tidied(options: Options, text: str) -> Any:
    """A module that is linked only where it is needed."""
    module = binding.parse_assembly(text)
    module.verify()
    tidy(module, options)
    for function in defined(module):
        if function.linkage == binding.Linkage.external:
            function.linkage = binding.Linkage.linkonce_odr
    return module


def tidy(module: Any, options: Options) -> None:
    """Only a quick pass, so that there is less to copy into each caller."""
    manager = binding.create_new_module_pass_manager()
    manager.add_sroa_pass()
    manager.add_instruction_combine_pass()
    manager.add_simplify_cfg_pass()
    manager.run(module, _pass_builder(options))


def hide(module: Any, exported: Collection[str]) -> None:
    """LLVM can drop the arguments that a private function does not use."""
    for function in defined(module):
        # numba's pruning of reference counts relies on its runtime's functions staying as they are.
        if function.name not in exported and not function.name.startswith("NRT_"):
            function.linkage = binding.Linkage.internal


def optimise_search(module: Any, options: Options) -> None:
    builder = _pass_builder(options)
    manager = builder.getModulePassManager()
    manager.add_refprune_pass()  # A term may allocate.
    manager.run(module, builder)


def defined(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]


def imports(module: Any) -> list[str]:
    return [item.name for item in (*module.functions, *module.global_variables) if item.is_declaration]


def _pass_builder(options: Options) -> Any:
    """A search is not arithmetic on arrays. Unrolling and vectorising only slow it."""
    tuning = binding.create_pipeline_tuning_options(min(2, dict(options)["opt"]))
    tuning.loop_vectorization = tuning.slp_vectorization = tuning.loop_unrolling = tuning.loop_interleaving = False
    return binding.create_pass_builder(target_machine(options), tuning)


if __name__ == "__main__":
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    with suppress(EOFError):
        while True:
            pickle.dump(build(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
            sys.stdout.buffer.flush()
