"""A series' values ahead, with a band from simulated futures."""

from dataclasses import dataclass

import numpy as np

from engine.analysis.series.backtest import widening
from engine.analysis.series.futures import series_of, simulate
from engine.arrays import Floats, Integers
from engine.data.decomposition import is_counts
from engine.data.periods import parts_of, times_of
from engine.data.table import Table
from engine.errors import InputError
from engine.problems.series import SeriesProblem
from engine.training.run import Run
from engine.wording import counted, listed

MOST_AHEAD = 2000
_CHANGED = 3  # times the training RMSE
_MUCH_WIDER = 2.5


@dataclass(frozen=True, eq=False)
class Forecast:
    places: Integers  # on the series' timeline
    values: Floats
    low: Floats
    high: Floats
    assumption: str  # about the other inputs
    warning: str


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
    wider = widening(run, ahead)
    band = _band(run, simulate(run, problem.decomposed_whole, count, inputs), wider)
    warning = _warning(run, ahead, float(wider[-1]))
    return Forecast(count + np.arange(ahead), *band, assumption, warning)


def _band(run: Run, z: Floats, wider: Floats) -> tuple[Floats, Floats, Floats]:
    """The forecast, the low and the high of these futures."""
    record, form = series_of(run).record, series_of(run).decomposed().form
    centre = z.mean(axis=1)
    values = form.unscaled(z).mean(axis=1) if form.scale == "root" else form.unscaled(centre)
    low, high = form.unscaled(centre + wider * (np.quantile(z, (0.025, 0.975), axis=1) - centre))
    if is_counts(record.values):
        values = np.maximum(values, 0)
        low, high = np.maximum(low.round(), 0) + 0.0, np.maximum(high.round(), 0) + 0.0
    elif record.values.min() == 0 and (record.values == 0).sum() > 1:  # a floor, as of rainfall
        values, low, high = (np.maximum(each, 0) for each in (values, low, high))
    return values, np.minimum(low, values), np.maximum(high, values)


def _warning(run: Run, ahead: int, wider: float) -> str:
    record = series_of(run).record
    if changed_lately(run):
        return (
            "The last values, which were held back for the test, behave unlike the earlier ones, "
            "so this forecast may be far off. Set the test to 0 % in the Split step "
            "(--split 100/0/0), and train again."
        )
    if wider > _MUCH_WIDER:
        return (
            "Tried on the latest known values, such forecasts missed by far more than expected. "
            "The band was widened for that, and the forecast itself may be far off."
        )
    if 2 * ahead > len(record):
        return (
            f"{counted(len(record), 'value')} say little about {ahead:,} steps ahead. The band "
            "holds only if the series goes on behaving as it has."
        )
    return ""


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
