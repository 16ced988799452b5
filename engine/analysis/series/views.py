"""The plots and tables of a series."""

from dataclasses import replace

import numpy as np

from engine.analysis.plots.subsets import points_by_subset
from engine.analysis.preview import Preview, preview
from engine.analysis.series.forecast import MOST_AHEAD, Forecast, changed_lately, forecast, one_step
from engine.analysis.series.futures import series_of
from engine.analysis.series.judging import error_memory, season_length, series_verdict
from engine.analysis.view import Exhibit, Option, Request, View
from engine.data.splitting import SUBSETS
from engine.data.table import Table
from engine.errors import Checkpoint, InputError, carry_on
from engine.exhibits.figure import Figure, Panel, Series
from engine.exhibits.labels import measured
from engine.exhibits.sheet import Sheet
from engine.methods.start import draw_start
from engine.problems.series import SeriesProblem
from engine.training.run import Run
from engine.training.study import Study

AHEAD = "steps ahead"  # its name among what the Use step has typed


def response(request: Request) -> Figure:
    run = request.run
    problem, made, rows = series_of(run), one_step(run), run.rows()
    times = problem.record.timeline.times(problem.places)
    values = np.where(problem.record.filled, np.nan, problem.record.values)[problem.places]
    line = Series("Forecast one step ahead", times, made)
    errors = problem.panel(points_by_subset(rows, times, values - made), "Error")
    upper = problem.panel([line, *points_by_subset(rows, times, values)])
    return Figure("Response over time", [upper], footer=replace(errors, y_marks=(0.0,)))


def error_autocorrelation(request: Request) -> Figure:
    r = error_memory(request.run)
    lags, limit = np.arange(1.0, len(r) + 1), 1.96 / np.sqrt(len(request.run.samples))
    ends = np.array([0.5, len(r) + 0.5])
    series = [
        Series("Autocorrelation", lags, r, "bars", "train", base=np.zeros(len(r)), width=0.6),
        Series("95 % limits of chance", ends, np.full(2, limit), "dashed", "test"),
        Series("", ends, np.full(2, -limit), "dashed", "test"),
    ]
    label = f"Lag ({series_of(request.run).record.timeline.noun}s)"
    return Figure("Autocorrelation of the errors", [Panel("", series, label, whole_x=True)])


def steps_ahead(request: Request) -> int:
    """What the user has asked for; or else a season or two, as far as the series bears it."""
    typed = dict(request.usage.typed).get(AHEAD, "")
    if not typed:
        length = season_length(request.run)
        usual = 2 * length if 0 < length <= 12 else max(length, 12)
        return min(usual, len(series_of(request.run).record) // 3, MOST_AHEAD)
    if not typed.isdecimal():
        raise InputError(f"'{typed}' is no number of steps. Give a whole number, such as 12.")
    return int(typed)


def forecast_sheet(run: Run, ahead: int, given: Table | None) -> Sheet:
    found, line = forecast(run, ahead, given), series_of(run).record.timeline
    numbers = np.column_stack([found.values, found.low, found.high]).tolist()
    rows = [[time, *row] for time, row in zip(line.cells(found.places), numbers, strict=True)]
    header = (measured(line.name), "forecast", "low", "high")
    return Sheet("Forecast", header, rows, found.assumption, 6, _warning(run, found))


def _warning(run: Run, found: Forecast) -> str:
    """The forecast is read away from the verdict, so it repeats one that speaks against it."""
    judged = series_verdict(run)
    if judged.cause != "worse_than_naive" or changed_lately(run):  # which says as much
        return found.warning
    return f"{judged.sentence} {found.warning}".strip()


def forecast_figure(run: Run, ahead: int, given: Table | None) -> Figure:
    found, problem = forecast(run, ahead, given), series_of(run)
    record = problem.record
    past = np.arange(len(record))[-max(8 * ahead, 150) :]
    times = record.timeline.times(np.append(past[-1], found.places))
    values, low, high = (
        np.append(record.values[-1], part) for part in (found.values, found.low, found.high)
    )
    series = [
        Series("95 % band", times, high, "band", "error", base=low),
        Series("Observed", record.timeline.times(past), record.values[past], "line", "train"),
        Series("Forecast", times, values, "line", "error"),
    ]
    warning = f"{_warning(run, found)} {found.assumption}".strip()
    return Figure("Forecast", [problem.panel(series)], warning=warning)


_FORM = Option("ahead form", "Show", "Another way to look at it.", lambda _: ("Plot", "Table"))


def _ahead(request: Request) -> Exhibit:
    asked = request.run, steps_ahead(request), request.usage.points
    if request.picked(_FORM) == "Plot":
        return forecast_figure(*asked)
    sheet = forecast_sheet(*asked)
    return replace(sheet, note=f"Low and high are the ends of the 95 % band. {sheet.note}".strip())


def series_preview(study: Study, checkpoint: Checkpoint = carry_on) -> Preview:
    """Its split is drawn on the series itself, rather than on the remainder."""
    found, problem = preview(study, checkpoint), SeriesProblem.require(study.problem)
    if found.split:
        subsets, record = draw_start(study, problem.samples).subsets, problem.record
        rows = {name: subsets == k for k, name in enumerate(SUBSETS) if k in subsets}
        times, places = record.timeline.times(np.arange(len(record))), problem.places
        points = points_by_subset(rows, times[places], record.values[places])
        line = Series("", times, record.values, "line", "muted")
        found.split = Figure("Values by subset", [problem.panel([line, *points])])
    return found


RESPONSE = View(
    "series-response",
    "Response",
    "Each value beside its forecast from the values before it, and the errors below.",
    response,
)
AUTOCORRELATION = View(
    "autocorrelation",
    "Autocorrelation",
    "Bars well beyond the dashed lines show a pattern that the network has missed.",
    error_autocorrelation,
)
FORECAST = View(
    "ahead",
    "Forecast",
    "The values to expect, with the band that should hold 95 of 100 of them.",
    _ahead,
    lambda request: request.run.finished,
    (_FORM,),
)
