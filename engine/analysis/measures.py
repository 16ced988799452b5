"""How close outputs come to their targets. Missing targets are left out; NaN means undefined."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats


@dataclass(frozen=True)
class Score:
    """With all outputs pooled, as nftool pools them. outputs ≈ slope * targets + intercept."""

    samples: int
    mse: float = math.nan
    r: float = math.nan
    r_squared: float = math.nan
    slope: float = math.nan
    intercept: float = math.nan


def score(targets: Floats, outputs: Floats) -> Score:
    present = ~np.isnan(targets)
    t, y = targets[present], outputs[present]
    if not t.size:
        return Score(len(targets))
    with np.errstate(all="ignore"):
        mse = float(np.mean((t - y) ** 2))
        if t.min() == t.max():
            return Score(len(targets), mse)
        variance, covariance = t.var(), np.mean((t - t.mean()) * (y - y.mean()))
        r = float(np.clip(covariance / (np.sqrt(variance) * y.std()), -1, 1))
        slope = float(covariance / variance)
        intercept = float(y.mean() - slope * t.mean())
        return Score(len(targets), mse, r, float(1 - mse / variance), slope, intercept)
