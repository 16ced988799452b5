"""Generated series of many kinds. Each takes a length and a random state."""

import numpy as np
from scipy.signal import lfilter

from engine.data.table import Column, Table


def _season(n, random, period):
    t = np.arange(n)
    shape = (
        np.sin(2 * np.pi * (t / period + random.rand())) + 0.4 * random.randn(period)[t % period]
    )
    return shape * random.uniform(0.7, 1.5)


def _ar(n, random, *memory):
    return lfilter([1], [1, *(-np.array(memory))], random.randn(n + 100))[100:]


def _walk(n, random):
    return np.cumsum(random.randn(n))


def _threshold(n, random):
    y = np.zeros(n)
    for t in range(1, n):
        y[t] = (0.8 * y[t - 1] + 1 if y[t - 1] < 1.5 else -0.9 * y[t - 1]) + 0.3 * random.randn()
    return y


def _growth(n, random):
    level = np.linspace(0, random.uniform(0.5, 2), n) + 0.015 * _walk(n, random)
    return 50 * np.exp(level + 0.2 * _season(n, random, 12) + 0.04 * random.randn(n))


def _moving_season(n, random):
    drift = lfilter([1], np.r_[1, np.zeros(11), -1], 0.5 * random.randn(n))
    return 100 + 5 * _season(n, random, 12) + drift + 0.3 * _walk(n, random) + random.randn(n)


KINDS = {  # the step of its dates, and its values
    "noise": ("", lambda n, r: 10 + r.randn(n)),
    "trend": ("M", lambda n, r: 20 + r.uniform(-0.3, 0.3) * np.arange(n) + 2 * r.randn(n)),
    "season": ("M", lambda n, r: 30 + 4 * _season(n, r, 12) + _ar(n, r, 0.4)),
    "undated season": ("", lambda n, r: 0.1 * np.arange(n) + 4 * _season(n, r, 9) + r.randn(n)),
    "growth with season": ("M", _growth),
    "changing season": ("M", _moving_season),
    "random walk": ("D", lambda n, r: 200 + _walk(n, r)),
    "walk with drift": ("", lambda n, r: 0.4 * np.arange(n) + _walk(n, r)),
    "wandering slope": ("", lambda n, r: np.cumsum(0.2 * _ar(n, r, 0.95)) + r.randn(n)),
    "AR(1)": ("", lambda n, r: _ar(n, r, r.uniform(0.4, 0.9))),
    "AR(2) cycle": ("", lambda n, r: _ar(n, r, 1.4, -0.75)),
    "threshold": ("", _threshold),
    "counts with zeros": ("W", lambda n, r: r.poisson(np.exp(0.3 + 0.3 * _ar(n, r, 0.7)))),
    "weekly counts": (
        "D",
        lambda n, r: r.poisson(40 * np.exp(0.4 * _season(n, r, 7) + 0.02 * _walk(n, r))),
    ),
}


def _counts(n, random, e_folds, start=1.0, week=(1,), size=1e6):
    """`size` is the negative binomial's; a large one gives Poisson counts."""
    mean = start * np.exp(e_folds * np.arange(n) / n) * np.resize(week, n)
    return random.negative_binomial(size, size / (size + mean))


def _wave(n, random):
    peak = random.uniform(0.3, 1.4)
    return random.poisson(1 + 3000 / np.cosh(4 * (np.arange(n) / n - peak)) ** 2)


OUTBREAKS = {  # daily counts
    "growth": lambda n, r: _counts(n, r, r.uniform(5, 9)),
    "overdispersed growth": lambda n, r: _counts(n, r, r.uniform(5, 9), size=20),
    "growth with weekends": lambda n, r: _counts(n, r, 7, week=(1.2, 1.1, 1, 1, 1, 0.6, 0.4)),
    "decline": lambda n, r: _counts(n, r, -r.uniform(4, 7), 5000),
    "a wave": _wave,
}


def _curve(shape, least, most):
    """`shape` takes the time from 0 to 1, and a number between `least` and `most`."""
    return lambda n, r: shape(np.arange(n) / n, r.uniform(least, most)) + r.randn(n)


BENDING = {  # no form is right for these
    "cumulative counts of a wave": lambda n, r: np.cumsum(_wave(n, r)),
    "logistic curve": _curve(lambda t, middle: 100 / (1 + np.exp(8 * (middle - t))), 0.4, 1),
    "parabola": _curve(lambda t, size: 10 + size * t**2, 50, 200),
    "exponential with even noise": _curve(lambda t, rate: 5 * np.exp(rate * t), 2, 4),
}


def table_of(values, step=""):
    """`step` is one of numpy's units of dates; without it there is no column of times."""
    columns = [Column("y", np.asarray(values, float))]
    if step:
        dates = np.datetime64("2000-01-01", step) + np.arange(len(values))
        columns.insert(0, Column("date", dates.astype("datetime64[D]").astype(float), "date"))
    return Table("made.csv", tuple(columns))
