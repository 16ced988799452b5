"""The array types that pass between the engine's parts."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


def stacked(columns: Sequence[Floats | float], rows: int) -> Floats:
    """A program's results side by side, the constant ones filled out."""
    table = np.empty((rows, len(columns)))
    for index, column in enumerate(columns):
        table[:, index] = column
    return table
