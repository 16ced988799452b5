"""How much wider a band must be, by what it would have missed of the latest values.

Simulated futures take the form as right. Where it is not, as for a series that keeps bending, the
errors one step ahead hardly show it, while those further ahead outgrow the band.
"""

from collections.abc import Iterator

import numpy as np

from engine.analysis.series.futures import series_of, simulate
from engine.arrays import Floats
from engine.training.run import Run

_STARTS = 12
_LATEST = 5  # they lie in the last fifth of the series
_REACH = 24  # steps ahead that are checked; the widening grows no further
_PATHS = 300
_RATES = np.append(0, np.geomspace(1e-3, 100, 80))  # at which the variance's factor grows, a step
_BY_CHANCE = 0.1  # the gain in -2 log likelihood, for each error, that leaves the band as it is


def widening(run: Run, ahead: int) -> Floats:
    """A factor of 1 or more for each step ahead, on the form's scale."""
    found = list(_misses(run))
    if not found:
        return np.ones(ahead)
    steps, misses = np.array(found).T
    variances = 1 + np.outer(_RATES, steps)
    # Student's t with 3 degrees of freedom, so that one stray value does not rule the band. The
    # 2 sets its scale such that normal errors get about their own variance.
    costs = np.mean(np.log(variances) + 4 * np.log1p(misses**2 / (2 * variances)), axis=1)
    costs[0] -= _BY_CHANCE
    rate = _RATES[costs.argmin()]
    return np.asarray(np.sqrt(1 + rate * np.minimum(np.arange(1, ahead + 1), _REACH)))


def _misses(run: Run) -> Iterator[tuple[int, float]]:
    """Of forecasts from earlier starts: the steps ahead, and the error in standard deviations."""
    problem = series_of(run)
    record, count = problem.record, len(problem.record)
    z = problem.decomposed().form.scaled(record.values)
    rounding = 1e-6 * np.ptp(z) + 1e-150
    scored = problem.places[record.scored[problem.places]]
    latest = min(count // _LATEST, len(scored) // 3)
    for back in np.unique(np.linspace(1, latest, min(_STARTS, latest)).round().astype(int)):
        start = int(scored[-back])
        end = min(start + _REACH, count)
        futures = simulate(run, problem.decomposed_from(start), start, record.inputs[:end], _PATHS)
        misses = (z[start:end] - futures.mean(axis=1)) / (futures.std(axis=1) + rounding)
        yield from ((k + 1, misses[k]) for k in np.flatnonzero(record.scored[start:end]).tolist())
