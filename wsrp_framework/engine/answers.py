"""Checks on what operators return, so that no kernel ever sees bad genes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.base.arrays import Genes, frozen
from wsrp_framework.base.errors import PluginError
from wsrp_framework.contract.types import Encoding
from wsrp_framework.engine.kernels import within_limits


class GeneCheck:
    """Holds batches of genes to one encoding's limits."""

    def __init__(self, author: object, encoding: Encoding) -> None:
        if not isinstance(encoding, Encoding):
            raise PluginError(f"{author} must return a wsrp_framework.Encoding")
        limits = getattr(encoding, "limits", None)
        if not (isinstance(limits, np.ndarray) and limits.ndim == 1 and limits.dtype.kind in "iuf"):
            raise PluginError(f"{author}: `limits` must be a NumPy array of one number for each gene")
        self._is_real = limits.dtype.kind == "f"
        if self._is_real and limits.dtype not in (np.float32, np.float64):
            raise PluginError(f"{author}: real `limits` must be float32 or float64, not {limits.dtype}")
        for position in np.flatnonzero(~((limits > 0) & np.isfinite(limits)))[:1]:
            raise PluginError(f"{author}: the limit of gene {position} is {limits[position]}, not a number above 0")
        self._encoding, self._limits = encoding, frozen(np.ascontiguousarray(limits))
        # A real gene may equal its limit, where clipping and rounding put it.
        self._beyond = frozen(np.nextafter(limits, limits.dtype.type(np.inf))) if self._is_real else self._limits

    def __call__(self, author: object, answer: Any, count: int) -> Genes:
        limits = self._limits
        genes = array(author, answer, (count, len(limits)), "fiu" if self._is_real else "iu")
        if genes.dtype != limits.dtype or not within_limits(frozen(genes), self._beyond):
            # Look before casting, which could wrap a wild value into the valid range.
            for row, position in np.argwhere(~((genes >= 0) & (genes < self._beyond)))[:1]:
                raise PluginError(
                    f"{author} returned {genes[row, position]} for gene {position}, "
                    f"which must be from 0 to {limits[position] - (not self._is_real)}"
                )
            genes = np.minimum(genes.astype(limits.dtype), limits)
        if fault := self._encoding.fault(frozen(genes)):
            raise PluginError(f"{author} returned invalid genes: {fault}")
        return genes


def two(author: object, answer: Any, wanted: str) -> Any:
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise PluginError(f"{author} must return {wanted}, not {type(answer).__name__}")
    return answer


def array(author: object, answer: Any, shape: tuple[int, ...], kinds: str) -> NDArray[Any]:
    """A first length of -1 stands for any."""
    if not isinstance(answer, np.ndarray):
        raise PluginError(f"{author} must return a NumPy array, not {type(answer).__name__}")
    if answer.shape != shape and (shape[0] != -1 or answer.ndim == 0 or answer.shape[1:] != shape[1:]):
        raise PluginError(f"{author} returned an array of shape {answer.shape}, not {shape}")
    if answer.dtype.kind not in kinds and answer.size:
        raise PluginError(f"{author} must return {'numbers' if 'f' in kinds else 'integers'}, not {answer.dtype}")
    return np.ascontiguousarray(answer)
