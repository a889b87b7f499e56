"""The passes that take a kernel or a helper from bytecode to LLVM's text."""

import gc
from types import CodeType
from typing import Any

from numba.core.compiler_machinery import PassManager, register_pass
from numba.core.typed_passes import IRLegalization, NativeLowering, NopythonRewrites, NopythonTypeInference
from numba.core.untyped_passes import InlineClosureLikes

from wsrp_framework.jit.lowering import LeanLowering, is_lean


@register_pass(mutates_CFG=True, analysis_only=False)
class _HelperTyping(NopythonTypeInference):  # type: ignore[misc]
    """Without counted references numba lets no function return a slice. A helper's never outlives its kernel."""

    _name = "wsrp_helper_typing"

    def run_pass(self, state: Any) -> Any:
        context, state.targetctx = state.targetctx, state.targetctx.subtarget(enable_nrt=True)
        try:
            return super().run_pass(state)
        finally:
            state.targetctx = context


class LeanPasses(PassManager):  # type: ignore[misc]
    def _runPass(self, index: int, step: Any, state: Any) -> None:
        """numba's timing and announcing take longer than most passes. A run's progress needs only the lowering's."""
        if isinstance(step, NativeLowering):
            if gc.isenabled():  # The last function's garbage is still in the processor's cache, which halves the cost.
                gc.collect(0)
            super()._runPass(index, step, state)
        else:
            step.analysis = self._analysis
            step.run_pass(state)


def lean_passes(passes: list[tuple[type, str]], state: Any, is_helper: bool) -> list[tuple[type, str]]:
    idle = {NopythonRewrites}  # They only fuse expressions that allocate arrays.
    if not any(isinstance(constant, CodeType) for constant in state.func_id.code.co_consts):
        idle.add(InlineClosureLikes)
    own = {NopythonTypeInference: _HelperTyping} if is_helper else {}
    if is_lean(state.flags, state.func_id):
        idle.add(IRLegalization)  # It marks where each variable dies, for its reference to be given up.
        own[NativeLowering] = LeanLowering
    return [(own.get(step, step), text) for step, text in passes if step not in idle]
