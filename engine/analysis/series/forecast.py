"""A series' values ahead, with a band from simulated futures."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Flags, Floats, Integers
from engine.data.decomposition import Decomposition, is_counts
from engine.data.periods import parts_of, times_of
from engine.data.table import Table
from engine.errors import InputError
from engine.networks.network import weight_count
from engine.problems.series import SeriesProblem
from engine.training.run import Run
from engine.wording import counted, listed

MOST_AHEAD = 2000
_PATHS = 2000
_CHANGED = 3  # times the training RMSE
_FEWEST_CHECKED = 3  # values of the test
_TRUST = 8  # the training errors count as so many test errors, where those are larger


@dataclass(frozen=True, eq=False)
class Forecast:
    places: Integers  # on the series' timeline
    values: Floats
    low: Floats
    high: Floats
    assumption: str  # about the other inputs
    warning: str


def series_of(run: Run) -> SeriesProblem:
    problem = run.study.problem
    if problem.lag_setting is None:
        raise InputError(
            f"This network learnt from {problem.noun}, not from earlier values, so it cannot look "
            "ahead. Train with --lags auto, or use --at or --data."
        )
    return SeriesProblem.require(problem)


def one_step(run: Run) -> Floats:
    """For each sample, the forecast from the values before it, in the series' own units."""
    problem = series_of(run)
    found, places = problem.decomposed(), problem.places
    errors = found.remainder[places] - run.outputs[:, 0]
    errors -= errors[run.rows()["train"]].mean()
    return found.form.unscaled(found.form.scaled(problem.record.values[places]) - errors)


def changed_lately(run: Run) -> bool:
    """Whether the test's errors are far beyond those of a network that cannot overfit much."""
    if "test" not in run.scores or run.study.method != "br":
        return False
    found, values = series_of(run).decomposed(), series_of(run).record.values
    rounding = (1e-6 * np.ptp(found.form.scaled(values))) ** 2
    return bool(run.scores["test"].mse > _CHANGED**2 * run.scores["train"].mse + rounding)


def forecast(run: Run, ahead: int, given: Table | None = None) -> Forecast:
    """`given` holds the other inputs, a row for each step ahead."""
    problem = series_of(run)
    if not 1 <= ahead <= MOST_AHEAD:
        raise InputError(f"Forecast from 1 to {MOST_AHEAD:,} steps ahead.")
    count = len(problem.record)
    inputs, assumption = _inputs_ahead(problem, ahead, given)
    band = _band(run, _futures(run, problem.decomposed_whole, count, inputs))
    return Forecast(count + np.arange(ahead), *band, assumption, _warning(run, ahead))


def _band(run: Run, z: Floats) -> tuple[Floats, Floats, Floats]:
    """The forecast, the low and the high of these futures."""
    record, form = series_of(run).record, series_of(run).decomposed().form
    paths = form.unscaled(z)
    values = paths.mean(axis=1) if form.scale == "root" else form.unscaled(z.mean(axis=1))
    low, high = np.quantile(paths, (0.025, 0.975), axis=1)
    if is_counts(record.values):
        values = np.maximum(values, 0)
        low, high = np.maximum(low.round(), 0) + 0.0, np.maximum(high.round(), 0) + 0.0
    elif record.values.min() == 0 and (record.values == 0).sum() > 1:  # a floor, as of rainfall
        values, low, high = (np.maximum(each, 0) for each in (values, low, high))
    return values, np.minimum(low, values), np.maximum(high, values)


def _warning(run: Run, ahead: int) -> str:
    record = series_of(run).record
    if changed_lately(run):
        return (
            "The last values, which were held back for the test, behave unlike the earlier ones, "
            "so this forecast may be far off. Set the test to 0 % in the Split step "
            "(--split 100/0/0), and train again."
        )
    outside = _outside_in_test(run, ahead)
    if len(outside) >= _FEWEST_CHECKED and outside.mean() > 0.5:
        return (
            f"The band may be too narrow: when the last {len(outside):,} known values were "
            f"forecast in the same way, {outside.sum():,} fell outside it."
        )
    if 2 * ahead > len(record):
        return (
            f"{counted(len(record), 'value')} say little about {ahead:,} steps ahead. The band "
            "holds only if the series goes on behaving as it has."
        )
    return ""


def _outside_in_test(run: Run, ahead: int) -> Flags:
    """Which of the latest values a forecast of this length misses, as far as they were held back.
    The verdict looks one step ahead, where a wrong trend hardly shows."""
    problem = series_of(run)
    record, end = problem.record, len(problem.record)
    start = max(end - ahead, problem.known)
    if end - start < _FEWEST_CHECKED:
        return np.zeros(0, bool)
    _, low, high = _band(run, _futures(run, problem.decomposed(), start, record.inputs[:end]))
    values, rounding = record.values[start:], 1e-6 * np.ptp(record.values)
    return ((values < low - rounding) | (values > high + rounding))[~record.filled[start:]]


def _futures(run: Run, found: Decomposition, count: int, inputs: Floats) -> Floats:
    """(steps ahead, paths) on the form's scale, after the first `count` values. Each path has its
    own trend, season and size of noise, as far as the data leave those open, and feeds its own
    values back to the network."""
    problem = series_of(run)
    remainder, lags = found.remainder[:count], np.array(problem.used_lags)
    ahead, reach = len(inputs) - count, lags[-1]
    bias, noise, freedom = _noise(run, found, count)
    random = np.random.RandomState(run.study.seed)
    half = _PATHS // 2
    sizes = np.tile(np.sqrt(freedom / random.chisquare(freedom, half)), 2)
    shifts = found.doubt @ random.standard_normal((found.doubt.shape[1], half))
    shifts = np.hstack([shifts, -shifts]) * sizes * noise.std()
    columns = found.form.columns(inputs)
    # Other coefficients would have left another remainder of the same past.
    moved = found.form.remainder(columns[:count])
    w = np.empty((reach + ahead, _PATHS))
    w[:reach] = remainder[-reach:, None] - moved[-reach:] @ shifts
    others = problem.others(inputs)[count:]
    for step in range(ahead):
        window = np.hstack([w[reach + step - lags].T, np.tile(others[step], (_PATHS, 1))])
        drawn = random.choice(noise, _PATHS)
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
    if not errors.any():
        return bias, errors, freedom
    # Few errors lack the tails, so each is blurred by a normal one.
    blurred = np.random.RandomState(0).standard_normal((1 + 4000 // count, count))
    blurred = (errors / errors.std() + blurred * 1.06 * count**-0.2).ravel()
    return bias, (blurred - blurred.mean()) * np.sqrt(variance) / blurred.std(), freedom


def _inputs_ahead(problem: SeriesProblem, ahead: int, given: Table | None) -> tuple[Floats, str]:
    """The other inputs from the first time to the last one ahead, and where they come from."""
    record, count = problem.record, len(problem.record)
    if not problem.inputs:
        return np.empty((count + ahead, 0)), ""
    inputs, source = record.inputs, "the table's rows after the last value"
    if given is not None:
        inputs, source = np.vstack([inputs[:count], _rows_ahead(problem, given)]), given.name
    inputs, names = inputs[: count + ahead], listed(problem.inputs)
    told = len(inputs) - count
    said = [f"The values of {names} ahead are those of {source}."] if told else []
    if told < ahead:
        last = listed([f"{n} = {v:.6g}" for n, v in zip(problem.inputs, inputs[-1], strict=True)])
        said.append(
            f"From {record.timeline.text(len(inputs))} on, {last} is assumed, as at the last known "
            "time. Give a table of the values ahead to change that (Inputs ahead, --data)."
        )
    said.append("The band takes these inputs as certain.")
    return np.pad(inputs, ((0, ahead - told), (0, 0)), "edge"), " ".join(said)


def _rows_ahead(problem: SeriesProblem, given: Table) -> Floats:
    """In order of time, and from the first step ahead, if the table has the time column."""
    rows = np.column_stack([given.column(name).numbers() for name in problem.inputs])
    line, count = problem.record.timeline, len(problem.record)
    parts = parts_of(problem.table, problem.time) if problem.time else ()
    if {problem.time, *parts} <= set(given.names):
        times = times_of(given, problem.time, parts).values
        due = line.times(count + np.arange(len(rows) + 1))
        slack = 0.2 * np.diff(due).min()
        order = np.argsort(times)
        order = order[times[order] >= due[0] - slack]
        wrong = np.abs(times[order] - due[: len(order)]) > slack
        if wrong.any() or not len(order):
            lacking = line.text(count + (int(wrong.argmax()) if wrong.any() else 0))
            raise InputError(
                f"{given.name} has no row for {lacking}. Give one row for each step ahead."
            )
        rows = rows[order]
    if not (sound := np.abs(rows) < 1e100).all():
        row, k = np.argwhere(~sound)[0]
        raise InputError(
            f'{given.name}: "{problem.inputs[k]}" has no usable value for '
            f"{line.text(count + int(row))}. Fill it in."
        )
    return rows
