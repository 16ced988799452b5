"""The plot and the tables of a calibration."""

import math

import numpy as np

from engine.analysis.figure import Figure, Panel, Series, nth_style
from engine.analysis.labels import MOST_PANELS, input_label, panels_note
from engine.analysis.sheet import Cell, Sheet, array_rows
from engine.calibration.outcome import Calibration, Estimate
from engine.calibration.plan import Observation, Plan
from engine.calibration.uncertainty import t_quantile
from engine.errors import InputError


def _title(entry: Observation) -> str:
    seen = entry.quantity if entry.kind == "level" else f"{entry.kind} of {entry.quantity}"
    return f"{entry.column} ({seen})"


def observed_figure(plan: Plan) -> Figure | None:
    """The observed columns as they stand in the table; None while there is nothing to show."""
    try:
        times = plan.table.column(plan.time).numbers()
        columns = [plan.table.column(entry.column).numbers() for entry in plan.observations]
    except InputError:
        return None
    panels = [
        Panel(_title(entry), [Series("", times, values, "points", *nth_style(k))], plan.time)
        for k, (entry, values) in enumerate(zip(plan.observations, columns, strict=True), 1)
    ]
    return Figure("Observations", panels[:MOST_PANELS]) if panels else None


def fit_figure(calibration: Calibration) -> Figure:
    plan, panels, residuals = calibration.plan, [], []
    pairs = list(zip(plan.observations, calibration.fitted, strict=True))
    for k, (entry, fitted) in enumerate(pairs[:MOST_PANELS]):
        times, observed, _, left = fitted.points.T
        at, curve, low, high = fitted.curve.T
        style = nth_style(k + 1)
        name = entry.column if len(pairs) > 1 else "Observed"
        series = [
            Series("95% band", at, high, "band", "train", base=low),
            Series("Fitted model", at, curve, colour="train"),
            Series(name, times, observed, "points", *style),
        ]
        panels.append(Panel(_title(entry), series, y_label=entry.column * (len(pairs) == 1)))
        residuals.append(Series("", times, left, "points", *style))
    label, clock = input_label(calibration.problem), plan.table.column(plan.time)
    if clock.kind == "date":
        first = calibration.problem.model.start if plan.first_time is None else plan.first_time
        label = f"t (days; {next(iter(clock.spellings(1)))} is {first:g})"
    formula = "√observed − √fitted" if plan.residuals == "sqrt" else "observed − fitted"
    span = np.concatenate([fitted.curve[[0, -1], 0] for fitted in calibration.fitted])
    zero = Series("", np.sort(span), np.zeros(len(span)), colour="muted")  # aligns the time axes
    footer = Panel(f"Residual = {formula}", [zero, *residuals], label, "Residual")
    return Figure("Fit to data", panels, footer=footer, note=panels_note(len(pairs)))


def estimates_sheet(calibration: Calibration) -> Sheet:
    reach = t_quantile(calibration.freedom)

    def line(estimate: Estimate, remark: str) -> list[Cell]:
        name, value, error = estimate.name, estimate.value, estimate.stderr
        if not math.isfinite(error):
            return [name, value, None, None, None, "not determined"]
        remark = f"on its {estimate.bound} bound" if estimate.bound else remark
        return [name, value, error, value - reach * error, value + reach * error, remark]

    rows = [line(estimate, "") for estimate in calibration.estimates]
    rows += [line(estimate, "follows from the others") for estimate in calibration.derived]
    header = ("Name", "Estimate", "Standard error", "95% from", "95% to", "Remark")
    return Sheet("Estimates", header, rows)


def correlations_sheet(calibration: Calibration) -> Sheet:
    names = [estimate.name for estimate in calibration.estimates]
    rows = array_rows(calibration.correlations, names)
    return Sheet("Correlations of the estimates", ("", *names), rows, digits=3)


def observations_sheet(calibration: Calibration) -> Sheet:
    rows = [
        [entry.column, *point]
        for entry, fitted in zip(calibration.plan.observations, calibration.fitted, strict=True)
        for point in fitted.points.tolist()
    ]
    return Sheet("Observed and fitted", ("Column", "t", "Observed", "Fitted", "Residual"), rows)
