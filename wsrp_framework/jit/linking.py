"""Optimising each function once.

numba optimises and assembles every function that it compiles, with copies of all its callees, so a deep kernel is
built many times over. It also passes each array as seven or more words, and a day has dozens. Here helpers are only
translated. A kernel or a part then makes them private to itself, which lets LLVM drop the words that they do not use.
"""

import re
from typing import Any

from numba.core.cgutils import normalize_ir_text
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from wsrp_framework.jit import backend, parts
from wsrp_framework.jit.shortcuts import sparingly
from wsrp_framework.jit.translating import LeanPasses, lean_passes

_MOST_TO_VECTORISE = 16  # A kernel of more functions than this is a search.
_LINES_IN_A_PART = 2000  # With its helpers'. Beside so much work, a call that LLVM cannot see into costs nothing.
# Instructions that use Python objects, addresses in this process, or recursion. Only a kernel can provide for them.
_SPECIAL = re.compile(r' @"?(_ZN08NumbaEnv|numba\.dynamic\.globals|\.numba\.unresolved)')


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    _linking_libraries: list[Any]

    def add_ir_module(self, module: Any) -> None:
        for function in backend.defined(module):
            # The wrapper for Python is often most of the code, and spends its time in calls to the interpreter.
            if function.name.startswith("_ZN7cpython"):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        backend.tidy(module, parts.machine_options(self._codegen))

    def finalize(self) -> None:
        self._exported = {function.name for function in backend.defined(self._final_module)}
        reached = _reached(self._linking_libraries, through_parts=True)
        self._reload_init.update(*(library._reload_init for library in reached))
        self._parts = [library.part for library in reversed(reached) if _is_part(library)]
        own = [library for library in _reached(self._linking_libraries) if not _is_part(library)]
        self._linking_libraries = [_Alone(library) if _is_helper(library) else library for library in own]
        super().finalize()
        variables = {variable.name for variable in self._final_module.global_variables}
        for library in filter(_is_helper, own):
            for name in variables.intersection(library.environments if library.is_special else ()):
                self._codegen.set_env(name, library.environments[name])

    def _optimize_final_module(self) -> None:
        module = self._final_module
        # A recursive call is made through the function's name, which must then stay public.
        if not any("unresolved" in variable.name for variable in module.global_variables):
            backend.hide(module, self._exported)
        count = sum(not function.name.startswith("NRT_") for function in backend.defined(module))
        if self._parts or count > _MOST_TO_VECTORISE:
            backend.optimise_search(module, parts.machine_options(self._codegen))
        else:
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        """Its own machine code is made before it waits for its parts', and numba is handed it as if from a cache."""
        code = self._compiled_object = self._codegen._tm.emit_object(self._final_module)
        parts.load(self._codegen, parts.finish(self._parts))
        super()._finalize_final_module()
        self._compiled_object = code

    def _get_module_for_linking(self) -> Any:
        return parts.with_its_parts(super()._get_module_for_linking())

    def serialize_using_object_code(self) -> Any:
        return self.name, "object", (self._get_compiled_object(), super()._get_module_for_linking().as_bitcode())


class _HelperLibrary(JITCodeLibrary):  # type: ignore[misc]
    """It holds only text, for whichever process builds a caller."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.text, self.lines, self.is_special = "", 0, False
        self.part: parts.Part | None = None
        self.environments: dict[str, Any] = {}
        self.subroutine: str | None = None  # Its symbol, unless it is copied into its callers.

    def add_ir_module(self, module: Any) -> None:
        # LLVM takes far longer over one huge function than over its pieces, so a subroutine stays one.
        for function in backend.defined(module):
            if function.name.startswith("_ZN") and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        # Beside its own function, numba may have written a generator's steps, or private ones such as for `%`.
        first, *others = (function for function in backend.defined(module) if not function.linkage)
        self.subroutine = None if others or "alwaysinline" in first.attributes else first.name
        assert not self.text  # Only wrappers come as further modules.
        self.text = normalize_ir_text(str(module))
        self.is_special = _is_special(self.text)
        self._dynamic_globals += [name for name in module.globals if name.startswith("numba.dynamic.globals")]

    @property
    def codegen(self) -> Any:
        return _KeepingEnvironments(self._codegen, self.environments)

    def finalize(self) -> None:
        self._finalized = True
        copied = (callee for callee in self._linking_libraries if _is_helper(callee) and not callee.subroutine)
        self.lines = self.text.count("\n") + sum(callee.lines for callee in copied)  # It is listed for each call.
        if self.subroutine:
            own = [library for library in _reached([self]) if not _is_part(library)]
            if sum(library.lines for library in filter(_is_helper, own) if library.subroutine) >= _LINES_IN_A_PART:
                texts = [other.text if _is_helper(other) else str(other._get_module_for_linking()) for other in own]
                if not any(map(_is_special, texts)):
                    self.part = parts.Part(self._codegen, self.subroutine, texts)

    def alone(self) -> Any:
        return backend.tidied(parts.machine_options(self._codegen), self.text)

    def _get_module_for_linking(self) -> Any:
        """For a plain numba function, which links only what it calls itself."""
        module = self.alone().clone()
        for library in _reached(self._linking_libraries, through_parts=True):
            module.link_in(library.alone() if _is_helper(library) else library._get_module_for_linking(), preserve=True)
        return module

    def get_llvm_str(self) -> str:
        return self.text

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _Alone:
    """A helper's library without its callees."""

    def __init__(self, library: _HelperLibrary) -> None:
        self._reload_init, self._get_module_for_linking = library._reload_init, library.alone


class _KeepingEnvironments:
    """A helper has no machine code of its own, so the Python objects that numba offers it wait for a kernel's."""

    def __init__(self, codegen: Any, environments: dict[str, Any]) -> None:
        self._codegen, self.set_env = codegen, environments.__setitem__

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)


def _is_helper(library: Any) -> bool:
    return isinstance(library, _HelperLibrary)


def _is_part(library: Any) -> bool:
    return _is_helper(library) and library.part is not None


def _is_special(text: str) -> bool:
    return _SPECIAL.search(text) is not None


def _reached(libraries: list[Any], through_parts: bool = False) -> list[Any]:
    """Callers come first, since LLVM links only the functions that something already needs."""
    found: dict[Any, None] = {}

    def visit(library: Any) -> None:
        if library not in found:
            if _is_helper(library) and (through_parts or library.part is None):
                for callee in library._linking_libraries:
                    visit(callee)
            found[library] = None

    for library in libraries:
        visit(library)
    return list(reversed(found))


class KernelCompiler(Compiler):  # type: ignore[misc]
    library_class: type = _KernelLibrary

    def define_pipelines(self) -> list[Any]:
        [pipeline] = super().define_pipelines()
        lean = LeanPasses(pipeline.pipeline_name)
        lean.passes = lean_passes(pipeline.passes, self.state, isinstance(self, HelperCompiler))
        lean.finalize()
        return [lean]

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library_class(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        with sparingly(self.state.typingctx):
            result = super().compile_extra(function)
        if self.library_class is _KernelLibrary:
            return result
        # These hold the whole of a helper's translation, which Python would search for garbage until the process ends.
        result.fndesc.typemap = result.fndesc.calltypes = None
        return result._replace(type_annotation="", metadata=None)


class HelperCompiler(KernelCompiler):
    library_class = _HelperLibrary


class AuthorsCompiler(KernelCompiler):
    """For a plugin's plain function, which may allocate and so gets all numba's passes. Its caller is its kernel."""

    library_class = _HelperLibrary
    define_pipelines = Compiler.define_pipelines
