"""Rows that tell of the reporting rather than of the outbreak. A few can decide a whole fit."""

import math

import numpy as np

from engine.arrays import Floats, Integers

_CUSHION = 5.0  # cases, added before a logarithm, so that chance among few does not count
_MANY = 30.0  # cases in a row
_FEWEST_ROWS = 10
_WEEK = 7


def stray_rows(observed: Floats, model: Floats) -> Integers:
    """Those that miss the model by far more than their neighbours do, the worst first."""
    from scipy.ndimage import median_filter

    if observed.min() < 0 or model.min() < 0:
        return np.empty(0, dtype=int)
    misses = np.log((observed + _CUSHION) / (model + _CUSHION))
    apart = np.abs(misses - median_filter(misses, _WEEK, mode="mirror"))
    busy = misses[model > _MANY]
    if len(busy) < _FEWEST_ROWS:
        return np.empty(0, dtype=int)
    usual = _spread(np.diff(busy)) / math.sqrt(2)
    large = np.maximum(observed, model) > _MANY
    # The logarithm of a noisy count strays further down than up.
    limit = np.where(observed < model, 6 + 3 * usual, 6) * usual
    rows = np.flatnonzero(large & (apart > np.maximum(math.log(4), limit)))
    return rows[np.argsort(-apart[rows])]


def ends_incomplete(times: Floats, observed: Floats) -> bool:
    """Whether the last daily count has fallen, since a week before, as no earlier one did. The
    model has no say in this, as a learnt rate would follow the fall."""
    if len(times) < _WEEK + _FEWEST_ROWS or (np.diff(times[-_WEEK - 1 :]) != 1).any():
        return False
    if observed.min() < 0 or observed[-1 - _WEEK] < _MANY:
        return False
    logs = np.log(observed + _CUSHION)
    changes = (logs[_WEEK:] - logs[:-_WEEK])[-4 * _WEEK :]
    usual = _spread(np.diff(changes[:-3])) / math.sqrt(2)
    # Just past a sharp peak the weekly change falls fast of itself, so its latest value counts too.
    expected = min(np.median(changes[-10:-3]), np.median(changes[-5:-2]))
    return bool(changes[-1] < expected - max(math.log(5), 4.5 * usual))


def _spread(values: Floats) -> float:
    from scipy.stats import median_abs_deviation  # slow to import

    return float(median_abs_deviation(values, scale="normal"))
