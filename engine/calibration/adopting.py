"""Makes a calibration's estimates a new case of its model."""

import math
from dataclasses import replace
from itertools import count

import numpy as np

from engine.calibration.outcome import Calibration, Estimate
from engine.calibration.rate_formula import following_the_rate, rate_lines
from engine.data.clocks import clock_text
from engine.data.table import date_text
from engine.equations.lines.statements import Kind, outline
from engine.equations.models.editing import with_new_case
from engine.errors import InputError
from engine.problems.equations import Equations
from engine.problems.model import ModelProblem
from engine.problems.observed import kept_rows


def adopted(calibration: Calibration, problem: ModelProblem) -> ModelProblem:
    """The model alone, in the new case, whose interval reaches at least as far as the data and
    keeps their date."""
    if not same_model(calibration, problem):
        raise InputError("The model has changed since these values were estimated. Estimate again.")
    problem = replace(ModelProblem.alone(problem), case=calibration.problem.case)
    taken = {case.casefold() for case in problem.cases}
    names = ("fitted" if number == 1 else f"fitted {number}" for number in count(1))
    name = next(name for name in names if name not in taken)
    lines = {
        estimate.name: _value(estimate)
        for estimate in _of_the_model(calibration)
        if (estimate.name,) not in calibration.tangled  # without effect: it keeps its formula
    }
    model, last = problem.model, max(fitted.points[-1, 0] for fitted in calibration.fitted)
    if (rate := calibration.plan.over_time) in lines:
        lines |= rate_lines(calibration, lines[rate], last)
    interval = next(s for s in problem.statements if s.kind is Kind.INTERVAL)
    if last > model.end:
        step = f" step {model.step:.12g}" if model.step else ""
        lines["t"] = f"{model.start:.12g} .. {last:.12g}{step}"
    if since := _since(calibration, model.start):
        lines["t"] = f"{lines.get('t', ' '.join(interval.body.text.split()))}  # {since}"
    text = "\n".join([problem.text.rstrip(), "", *_record(calibration, name)])
    return replace(problem, text=with_new_case(text, problem.case, name, lines), case=name)


def _of_the_model(calibration: Calibration) -> tuple[Estimate, ...]:
    """The estimates but for the reported shares, which follow them."""
    return calibration.estimates[: len(calibration.plan.unknowns)]


def _value(estimate: Estimate) -> str:
    """With a comment that engine.equations.models.editing drops when the value is changed."""
    doubt = f"± {estimate.stderr:.3g}" if estimate.determined else "but not determined"
    return f"{estimate.value:.10g}  # estimated, {doubt}"


def _record(calibration: Calibration, case: str) -> list[str]:
    """Comments with the intervals. They name the values too, and so stay true after an edit."""
    shares = {estimate.name for estimate in calibration.estimates[len(calibration.plan.unknowns) :]}
    at_start, lines = following_the_rate(calibration), []
    for estimate in (*calibration.estimates, *calibration.derived):
        name = " ".join(estimate.name.split())  # a share's holds its column's
        if estimate.name in shares:
            name = f"the reported {name}, which is no part of the model"
        elif estimate.name in at_start:
            name += " at the start"
        if estimate.interval:
            low, high = (
                f"{end:.5g}" if math.isfinite(end) else "open" for end in estimate.interval
            )
            lines.append(f"#   {name}: {estimate.value:.5g} ({low} to {high})")
    return [f"# The fit that gave the case '{case}', with 95% intervals:", *lines] if lines else []


def _since(calibration: Calibration, start: float) -> str:
    """The comment by which t = 0 keeps its date or time; engine.data.calendars reads it."""
    if calibration.origin is not None:
        return f"days since {date_text(calibration.origin)}"
    plan = calibration.plan
    clock = kept_rows(plan).column(plan.time)
    earliest = float(np.nanmin(clock.values))
    if clock.kind == "date":  # in a session that kept no origin
        first = start if plan.first_time is None else plan.first_time
        return f"days since {date_text(earliest - first)}"
    if clock.holds == "time":
        first = earliest if plan.first_time is None else plan.first_time
        return f"hours since {clock_text((earliest - first) % 24)}"
    return ""


def same_model(calibration: Calibration, problem: Equations) -> bool:
    """Whether the text still holds what was fitted, whatever the estimated values stand at."""

    def fixed(text: str) -> dict[str, str]:
        estimated = {estimate.name for estimate in _of_the_model(calibration)}
        statements = outline(text).statements(calibration.problem.case)
        return {s.label: "" if s.label in estimated else s.body.text for s in statements}

    try:
        return fixed(problem.text) == fixed(calibration.problem.text)
    except InputError:
        return False
