"""Giving LLVM less to clean up.

numba keeps each variable in memory, loads the whole of it to read one field, and takes a tuple apart again for each
call. With a day of a hundred words, most of what it writes is there only for LLVM to remove.
"""

from collections import Counter
from typing import Any

from llvmlite import ir
from numba.core.analysis import compute_cfg_from_blocks, compute_use_defs
from numba.core.compiler_machinery import register_pass
from numba.core.ir import Assign, Global
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering
from numba.core.unsafe.eh import exception_check


class _Builder(ir.IRBuilder):  # type: ignore[misc]
    def extract_value(self, aggregate: Any, index: Any, name: str = "") -> Any:
        """What was put into a structure is used as it is, not taken out again."""
        position = list(index) if isinstance(index, list | tuple) else [index]
        source = aggregate
        while isinstance(source, ir.InsertValue) and len(source.indices) == len(position) == 1:
            if source.indices[0] == position[0]:
                return source.value
            source = source.aggregate
        return super().extract_value(aggregate, index, name)


class _Lower(Lower):  # type: ignore[misc]
    def init(self) -> None:
        super().init()
        self._is_lean = not (
            self.context.enable_nrt or self.flags.debuginfo or self.generator_info or _catches(self.blocks)
        )
        self._values: dict[str, Any] = dict.fromkeys(_settled(self.blocks) if self._is_lean else ())

    def setup_function(self, description: Any) -> None:
        super().setup_function(description)
        self.builder.__class__ = _Builder

    def _alloca_var(self, name: str, kind: Any) -> None:
        if name not in self._values:
            super()._alloca_var(name, kind)

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._values:
            self._values[name] = value
        else:
            super().storevar(value, name, argidx)

    def loadvar(self, name: str) -> Any:
        return self._values[name] if name in self._values else super().loadvar(name)

    def delvar(self, name: str) -> None:
        if not self._is_lean:  # Otherwise there is no reference to give up.
            super().delvar(name)


def _catches(blocks: Any) -> bool:
    """A `try` leaves a block in its middle, by a path that numba's graph does not show."""
    values = (step.value for block in blocks.values() for step in block.find_insts(Assign))
    return any(isinstance(value, Global) and value.value is exception_check for value in values)


def _settled(blocks: Any) -> set[str]:
    """The variables that need no memory: they are assigned once, on every path to a use, and in an earlier block."""
    targets = [(step.target.name, label) for label, block in blocks.items() for step in block.find_insts(Assign)]
    counts, dominators = Counter(name for name, _ in targets), compute_cfg_from_blocks(blocks).dominators()
    homes = {name: label for name, label in targets if counts[name] == 1}
    for label, names in compute_use_defs(blocks).usemap.items():  # Those that a block reads before it assigns them.
        for name in names & homes.keys():
            if homes[name] >= label or homes[name] not in dominators.get(label, ()):
                del homes[name]
    return set(homes)


@register_pass(mutates_CFG=True, analysis_only=False)
class LeanLowering(NativeLowering):  # type: ignore[misc]
    _name = "wsrp_lean_lowering"
    lowering_class = _Lower
