"""A Calibration: the outcome of fitting a model to data by a Plan."""

import math
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.problems.model import ModelProblem
from engine.problems.plan import ERROR_TITLES, Plan
from resources import VERSION


@dataclass(frozen=True)
class Estimate:
    name: str
    value: float
    stderr: float  # infinite where the data do not determine it
    bound: Literal["lower", "upper"] | None = None  # the one that it sits on
    interval: tuple[float, ...] = ()  # 95 %, infinite at an open end; none if it was not found

    @property
    def determined(self) -> bool:
        return all(map(math.isfinite, (self.stderr, *self.interval)))


@dataclass(frozen=True, eq=False)
class Fitted:
    """One observed column beside the model."""

    points: Floats  # a row an observation: t, observed, fitted, residual (Pearson's, for counts)
    curve: Floats  # a row a time: t, fitted, and the lower and upper edge of the 95% band


@dataclass(frozen=True, eq=False)
class Curve:
    name: str
    points: Floats


class Score(NamedTuple):
    """Of a forecast, on the rows that were held back."""

    rows: int
    inside: int  # its band
    error: float  # mean absolute
    naive_error: float  # of the last week repeated


@dataclass(frozen=True, eq=False)
class Forecast:
    """Of one observed column. For a running total, all but `totals` are of its increments."""

    points: Floats  # a row a time: t, the median, and the edges of the 95% prediction band
    held: Floats  # for the first of those times: t, observed, and the last week repeated
    totals: Floats | None = None  # as `points`

    def score(self) -> Score:
        _, counts, naive = self.held.T
        _, median, low, high = self.points[: len(counts)].T
        inside = int(((low <= counts) & (counts <= high)).sum())
        error, naive_error = (float(np.abs(counts - guess).mean()) for guess in (median, naive))
        return Score(len(counts), inside, error, naive_error)


@dataclass(frozen=True, eq=False)
class Posterior:
    """What it takes to forecast again, or to write a learnt rate down."""

    values: Floats  # of all unknowns, in the order of engine.calibration.misfit
    root: Floats  # of their covariance
    neurons: Floats  # of a learnt rate, a row each: centre, width, the weight's prior variance


@dataclass(frozen=True, eq=False)
class Calibration:
    title: str
    problem: ModelProblem  # with the first guesses
    plan: Plan
    estimates: tuple[Estimate, ...]
    derived: tuple[Estimate, ...]  # the constant definitions that depend on them
    correlations: Floats
    fitted: tuple[Fitted, ...]  # one for each of the plan's observations
    sse: float  # of the residuals (for normal errors, those that were minimised)
    starts: int  # that ran to their end
    agreeing: int  # starts that found this minimum
    seconds: float
    tangled: tuple[tuple[str, ...], ...] = ()  # groups of which the data fix only a combination
    exact: bool = True  # False where differences stood in for the sensitivities
    ending: Literal["converged", "stopped", "unsettled"] = "converged"
    case: str | None = None  # of the model, once its values have been made one
    version: str = VERSION
    log_likelihood: float | None = None  # None, here and below: from a session that lacks it
    spent: float | None = None  # degrees of freedom, without the errors' own scale
    dispersion: float | None = None  # k, of the negative binomial
    origin: float | None = None  # for dates: the day since 1970 on which t is 0
    threshold: float = 0.0  # the rise of −2 log-likelihood at the ends of an interval
    profiles: tuple[Curve, ...] = ()  # rows of a value and that rise
    forecast: tuple[Forecast, ...] = ()  # one for each of the plan's observations, or none
    peak: tuple[Estimate, ...] = ()  # its time and its height
    over_time: tuple[Curve, ...] = ()  # rows of t, the value, and the edges of its 95% band
    weekdays: tuple[float, ...] = ()  # each one's factor, from Monday or else from t = 0
    notes: tuple[str, ...] = ()  # on the data and on the fitted solution
    better: tuple[str, ...] = ()  # readings of the counts that fit where this one does not
    posterior: Posterior | None = None
    label: str | None = None  # the user's own name for it

    kind: ClassVar[str] = "calibration"
    finished: ClassVar[bool] = True

    @property
    def name(self) -> str:
        """What tells it from its rivals comes first, as lists cut long names short."""
        parts = ["Stopped"] if self.ending == "stopped" else []
        parts += [f"{curve.name} over time" for curve in self.over_time[:1]]
        if self.weekdays:
            parts.append("Weekdays")
        errors = ERROR_TITLES[self.plan.errors].partition(" (")[0]
        parts += [errors, self.title, self.plan.table.name]
        return self.label or " · ".join(parts)

    @property
    def aic(self) -> float | None:
        if self.log_likelihood is None or self.spent is None:
            return None
        scales = 0 if self.plan.errors == "poisson" else 1
        return 2 * (self.spent + scales) - 2 * self.log_likelihood

    @property
    def sound(self) -> bool:
        """Whether its parts fit together, which those from a file may not."""
        count = len(self.estimates)
        arrays = [array for fitted in self.fitted for array in (fitted.points, fitted.curve)]
        arrays += [part.points for part in self.forecast]
        arrays += [curve.points for curve in self.over_time]
        return (
            len(self.fitted) == len(self.plan.observations) > 0
            and all(array.ndim == 2 and array.shape[1] == 4 and array.size for array in arrays)
            and self.correlations.shape == (count, count)
            and 0 < len(self.plan.unknowns) <= count < self.observations
            and len(self.forecast) in (0, len(self.fitted))
            and all(self.tangled)
        )

    @property
    def observations(self) -> int:
        return sum(len(fitted.points) for fitted in self.fitted)

    @property
    def freedom(self) -> float:
        return self.observations - (len(self.estimates) if self.spent is None else self.spent)
