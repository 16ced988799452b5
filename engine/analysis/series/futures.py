"""Simulated futures of a series, from any of its values on."""

import numpy as np

from engine.arrays import Floats
from engine.data.decomposition import Decomposition
from engine.errors import InputError
from engine.networks.network import weight_count
from engine.problems.series import SeriesProblem
from engine.training.run import Run

_PATHS = 2000
_TRUST = 8  # the training errors count as so many test errors, where those are larger


def series_of(run: Run) -> SeriesProblem:
    problem = run.study.problem
    if problem.lag_setting is None:
        raise InputError(
            f"This network learnt from {problem.noun}, not from earlier values, so it cannot look "
            "ahead. Train with --lags auto, or use --at or --data."
        )
    return SeriesProblem.require(problem)


def simulate(
    run: Run, found: Decomposition, count: int, inputs: Floats, paths: int = _PATHS
) -> Floats:
    """(steps ahead, paths) on the form's scale, after the first `count` values. Each path has its
    own trend, season and size of noise, as far as the data leave those open, and feeds its own
    values back to the network."""
    problem = series_of(run)
    remainder, lags = found.remainder[:count], np.array(problem.used_lags)
    ahead, reach = len(inputs) - count, lags[-1]
    bias, noise, freedom = _noise(run, found, count)
    random = np.random.RandomState(run.study.seed)
    half = paths // 2
    sizes = np.tile(np.sqrt(freedom / random.chisquare(freedom, half)), 2)
    shifts = found.doubt @ random.standard_normal((found.doubt.shape[1], half))
    shifts = np.hstack([shifts, -shifts]) * sizes * noise.std()
    columns = found.form.columns(inputs)
    # Other coefficients would have left another remainder of the same past.
    moved = found.form.remainder(columns[:count])
    w = np.empty((reach + ahead, paths))
    w[:reach] = remainder[-reach:, None] - moved[-reach:] @ shifts
    others = problem.others(inputs)[count:]
    for step in range(ahead):
        window = np.hstack([w[reach + step - lags].T, np.tile(others[step], (paths, 1))])
        drawn = random.choice(noise, paths)
        w[reach + step] = run.predict(window)[:, 0] + bias + sizes * (drawn - drawn.mean())
    past = np.column_stack([remainder, moved])
    carried = found.form.accumulated(np.pad(past, ((0, ahead), (0, 0))))[count:]
    centre = columns[count:] @ found.coefficients + carried[:, 0]
    doubt = (columns[count:] - carried[:, 1:]) @ shifts
    futures: Floats = centre[:, None] + doubt + found.form.accumulated(w[reach:])
    return futures


def _noise(run: Run, found: Decomposition, before: int) -> tuple[float, Floats, float]:
    """The errors' mean; the errors around it, widened to what new values would give; and their
    degrees of freedom."""
    problem = series_of(run)
    real = problem.record.scored[problem.places] & (problem.places < before)
    errors = found.remainder[problem.places] - run.predict(problem.windows(found.remainder))[:, 0]
    bias = float(errors[real].mean())
    unseen = (errors - bias)[real & ~run.rows()["train"]]
    errors = errors[real] - bias
    count = len(errors)
    weights = run.at("gamma", run.best_epoch)
    weights = min(weight_count(run.network.sizes) if weights is None else weights, count / 2)
    freedom = max(count - weights - len(found.coefficients) - 1, 3.0)
    variance = errors @ errors / freedom * (1 + weights / count)
    variance = max(variance, (unseen @ unseen + _TRUST * variance) / (len(unseen) + _TRUST))
    if not errors.std():
        return bias, errors, freedom
    # Few errors lack the tails, so each is blurred by a normal one.
    blurred = np.random.RandomState(0).standard_normal((1 + 4000 // count, count))
    blurred = (errors / errors.std() + blurred * 1.06 * count**-0.2).ravel()
    return bias, (blurred - blurred.mean()) * np.sqrt(variance) / blurred.std(), freedom
