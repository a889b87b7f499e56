"""Optimising a kernel once, as a whole.

numba optimises and assembles every function that it compiles, with copies of all its callees, so a deep kernel is
built many times over. It also passes each array as seven or more words, and a day has dozens. Here helpers are only
translated. A kernel then makes them private to itself, which lets LLVM drop the words that they do not use.
"""

from typing import Any

from llvmlite import binding
from numba import config
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from wsrp_framework.jit.translating import lean_passes, sparingly

# A kernel of more functions than this is a search, not arithmetic on arrays. Unrolling and vectorising only slow it.
_MOST_TO_VECTORISE = 20


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """Only a quick tidying, so that there is less to copy into each caller."""
        module.data_layout = self._codegen._data_layout
        manager = binding.create_new_module_pass_manager()
        manager.add_sroa_pass()
        manager.add_instruction_combine_pass()
        manager.add_simplify_cfg_pass()
        manager.run(module, self._codegen._pass_builder())


class _KernelLibrary(_Library):
    _linking_libraries: list[Any]

    def add_ir_module(self, module: Any) -> None:
        for function in _defined(module):
            # The wrapper for Python is often most of the code, and spends its time in calls to the interpreter.
            if function.name.startswith("_ZN7cpython"):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def finalize(self) -> None:
        self._exported = {function.name for function in _defined(self._final_module)}
        self._linking_libraries = list(_with_their_callees(self._linking_libraries, {}))
        super().finalize()

    def _optimize_final_module(self) -> None:
        functions = _defined(self._final_module)
        # numba's pruning of reference counts relies on its runtime's functions staying as they are.
        runtime = {function.name for function in functions if function.name.startswith("NRT_")}
        # A recursive call is made through the function's name, which must then stay public.
        if not any("unresolved" in variable.name for variable in self._final_module.global_variables):
            for function in functions:
                if function.name not in self._exported and function.name not in runtime:
                    function.linkage = binding.Linkage.internal
        if len(functions) - len(runtime) <= _MOST_TO_VECTORISE:
            super()._optimize_final_module()
        else:
            self._optimize_search()

    def _optimize_search(self) -> None:
        options = binding.create_pipeline_tuning_options(min(2, config.OPT))
        options.loop_vectorization = options.slp_vectorization = False
        options.loop_unrolling = options.loop_interleaving = False
        builder = binding.create_pass_builder(self._codegen._tm, options)
        manager = builder.getModulePassManager()
        manager.add_refprune_pass()  # A term may allocate.
        manager.run(self._final_module, builder)


class _HelperLibrary(_Library):
    def add_ir_module(self, module: Any) -> None:
        # LLVM takes far longer over one huge function than over its parts, so a subroutine stays one.
        for function in _defined(module):
            if function.name.startswith("_ZN") and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    @property
    def codegen(self) -> Any:
        return _WithoutEnvironments(self._codegen)

    def finalize(self) -> None:
        """Its callees are left for the kernel to link, once, unless a plain numba function should call it."""
        self._finalize_dynamic_globals()
        self._finalized = True

    def for_linking_alone(self) -> Any:
        return super()._get_module_for_linking()

    def _get_module_for_linking(self) -> Any:
        module = self.for_linking_alone().clone()
        for library in _with_their_callees(self._linking_libraries, {}):
            module.link_in(library._get_module_for_linking(), preserve=True)
        return module

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _Alone:
    """A helper's library without its callees."""

    def __init__(self, library: _HelperLibrary) -> None:
        self._reload_init, self._get_module_for_linking = library._reload_init, library.for_linking_alone


def _with_their_callees(libraries: list[Any], found: dict[Any, Any]) -> Any:
    """Callers come first, since LLVM links only the functions that something already needs."""
    for library in libraries:
        if library not in found:
            is_helper = isinstance(library, _HelperLibrary)
            _with_their_callees(library._linking_libraries if is_helper else [], found)
            found[library] = _Alone(library) if is_helper else library
    return reversed(found.values())


class _WithoutEnvironments:
    """A helper has no machine code of its own, and so no place to keep the Python objects that numba offers it."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class KernelCompiler(Compiler):  # type: ignore[misc]
    library_class: type = _KernelLibrary

    def define_pipelines(self) -> list[Any]:
        [pipeline] = super().define_pipelines()
        pipeline.passes = lean_passes(pipeline.passes, self.state.func_id.code, isinstance(self, HelperCompiler))
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library_class(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        with sparingly(self.state.typingctx):
            return super().compile_extra(function)


class HelperCompiler(KernelCompiler):
    library_class = _HelperLibrary


def _defined(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]
