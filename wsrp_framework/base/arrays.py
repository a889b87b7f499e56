"""The arrays that pass between layers."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Genes = NDArray[Any]  # Integers or reals, as the encoding chooses.
Costs = NDArray[np.float64]
AnyArray = TypeVar("AnyArray", bound=NDArray[Any])


def frozen(array: AnyArray) -> AnyArray:
    """A read-only view, so that an operator cannot change its inputs by accident."""
    view = array.view()
    view.flags.writeable = False
    return view
