"""The map between a quantity's own units and the range [-1, 1] in which a network works."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats


@dataclass(frozen=True, eq=False)
class Scaling:
    """value = centre + radius * scaled, for each column."""

    centre: Floats
    radius: Floats

    @classmethod
    def of_range(cls, values: Floats) -> "Scaling":
        low, high = np.nanmin(values, axis=0), np.nanmax(values, axis=0)
        return cls((low + high) / 2, np.where(high > low, (high - low) / 2, 1.0))

    @classmethod
    def identity(cls, columns: int) -> "Scaling":
        return cls(np.zeros(columns), np.ones(columns))

    def scale(self, values: Floats) -> Floats:
        return (values - self.centre) / self.radius

    def restore(self, scaled: Floats) -> Floats:
        return self.centre + self.radius * scaled
