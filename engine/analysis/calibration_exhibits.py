"""The plot and the tables of a calibration."""

import math

from engine.analysis.figure import Figure, Panel, Series, nth_style
from engine.analysis.labels import MOST_PANELS, input_label, panels_note
from engine.analysis.sheet import Cell, Sheet, array_rows
from engine.calibration.outcome import Calibration, Estimate
from engine.calibration.plan import Observation
from engine.calibration.uncertainty import t_quantile


def _title(entry: Observation) -> str:
    seen = entry.quantity if entry.kind == "level" else f"{entry.kind} of {entry.quantity}"
    return f"{entry.column} ({seen})"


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
    footer = Panel(f"Residual = {formula}", residuals, label, "Residual", y_marks=[0])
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
