"""Takes trend, season and growing swings out of a series, and leaves a remainder for a network.

On its scale the series is z = X b + C(B) w. X holds a constant, the trend, the season's waves and
the other inputs. C(B) is exponential smoothing in its error-correction form: of each remainder w,
a share stays in the level, in the slope and in the season. With no shares, w = z - X b.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

import numpy as np

from engine.arrays import Floats
from engine.errors import Checkpoint

Scale = Literal["plain", "root", "log"]
_DAMPING = 0.95  # a change of slope fades by this much a step
_ANSCOMBE = 0.375  # added to counts before the root, which then evens out their variance
_MOST_GROWTH = 100.0  # as an exponent, which keeps the squares finite
_MOST_BEND = 0.25  # of the rate of growth
_FEW_ZEROS = 0.25  # with more, the geometric mean lies far below the mean
_LONGEST_MOVING_SEASON = 200
_MOST_AUTO_LAGS = 12
_CAUTION = 3.0  # on the scale of the criterion
_CHOOSING_ROWS = 4000  # the latest; more would only take longer
_CHOOSING_LAGS = 60  # the first; each form that is tried takes a time that goes by their square


@dataclass(frozen=True)
class Form:
    scale: Scale = "plain"
    trend: bool = False
    season: tuple[float, int] = (0.0, 0)  # its length in steps, and its number of waves
    long_season: tuple[float, int] = (0.0, 0)  # such as the year above the week
    level_share: float = 0.0
    slope_share: float = 0.0  # of the level's share
    season_share: float = 0.0
    delay: int = 0  # the other inputs act up to so many steps later
    growth: float = 0.0  # of the root, a step: the trend and the waves are then exponential
    offset: float = 0.0  # added before the logarithm, for counts with zeros

    @property
    def period(self) -> int:
        return round(self.season[0])

    def scaled(self, values: Floats) -> Floats:
        if self.scale == "plain":
            return values
        return np.log(values + self.offset) if self.scale == "log" else np.sqrt(values + _ANSCOMBE)

    def unscaled(self, z: Floats) -> Floats:
        if self.scale == "plain":
            return z
        if self.scale == "log":
            return np.asarray(np.maximum(np.exp(np.minimum(z, 300)) - self.offset, 0))
        return np.asarray(np.maximum(np.maximum(z, 0) ** 2 - _ANSCOMBE, 0))

    def columns(self, inputs: Floats) -> Floats:
        """X, with a row for each row of the other inputs."""
        t = np.arange(len(inputs), dtype=float)
        size = np.exp(np.minimum(self.growth * t, _MOST_GROWTH))
        columns = [np.ones(len(t)), t] if self.trend else [np.ones(len(t))]
        if self.growth:  # the second is the first's derivative, and so carries the rate's doubt
            columns += [size, t * size]
        for period, waves in (self.season, self.long_season):
            for k in range(1, waves + 1):
                columns.append(size * np.cos(2 * np.pi * k * t / period))
                if 2 * k != period:
                    columns.append(size * np.sin(2 * np.pi * k * t / period))
        return np.column_stack([*columns, delayed(inputs - inputs[0], self.delay)])

    def remainder(self, z: Floats) -> Floats:
        """C(B)⁻¹, along the first axis."""
        above, below = self._polynomials()
        return _filtered(below, above, z)

    def accumulated(self, w: Floats) -> Floats:
        """C(B), along the first axis."""
        return _filtered(*self._polynomials(), w)

    @property
    def stable(self) -> bool:
        """Whether the distant past fades from the remainder."""
        impulse = np.zeros(40 * max(self.period, 10) if self.season_share else 400)
        impulse[0] = 1
        return bool(np.abs(self.remainder(impulse)[len(impulse) // 2 :]).max() < 0.1)

    def _polynomials(self) -> tuple[Floats, Floats]:
        """The numerator and the denominator of C(B), in rising powers of B."""
        m = self.period if self.season_share else 1
        fading = np.array([1.0, -_DAMPING if self.slope_share else 0.0])
        below = np.convolve(np.r_[1.0, np.zeros(m - 1), -1.0], fading)
        lags = np.arange(len(below))
        slope = self.level_share * self.slope_share * (np.cumsum(_DAMPING**lags) - 1)
        response = self.level_share + slope + self.season_share * (lags % m == 0)
        response[0] = 1
        return np.convolve(response, below)[: len(below)], below


@dataclass(frozen=True, eq=False)
class Decomposition:
    form: Form
    coefficients: Floats  # b
    doubt: Floats  # a square root of their covariance, for a noise of variance 1
    remainder: Floats  # w, at every time
    order: int  # how many of the lags a linear fit to the remainder has use for
    criterion: float  # the lower, the better the form suits


def delayed(inputs: Floats, delay: int) -> Floats:
    """The columns, then each 1 to `delay` steps earlier. Before the start they are as at it."""
    rows = np.arange(len(inputs))
    return np.hstack([inputs[np.maximum(rows - back, 0)] for back in range(delay + 1)])


def decompose(
    form: Form, values: Floats, inputs: Floats, lags: Sequence[int], known: int
) -> Decomposition:
    """Everything is estimated from the first `known` values."""
    z = form.scaled(values)
    both = form.remainder(np.column_stack([form.columns(inputs[: len(z)]), z]))
    x, y = both[:known, :-1], both[:known, -1]
    b, doubt = _least_squares(x, y)
    floor: float = known * (1e-9 * float(np.ptp(z[:known])) + 1e-150) ** 2
    shares = np.count_nonzero([form.level_share, form.slope_share, form.season_share])
    count: int = x.shape[1] + int(shares) + (form.scale != "plain")

    def criterion(squares: float, order: int) -> float:
        """Between Akaike's and Schwarz's, with the correction for short series."""
        k = count + order
        if known < 1.5 * k + 3:
            return math.inf
        price = max(2.0, 0.75 * math.log(known))
        return known * math.log(max(squares, floor) / known) + price * k * known / (known - k - 1)

    w = y - x @ b
    past = _earlier(w, lags)
    explained = np.append(0, np.cumsum((np.linalg.qr(past)[0].T @ w) ** 2))
    scores = [criterion(w @ w - part, order) for order, part in enumerate(explained)]
    order = int(np.argmin(scores))
    if order:  # generalised least squares, since the remainder remembers
        memory = np.zeros(lags[order - 1] + 1)
        memory[0], memory[list(lags[:order])] = 1, -_least_squares(past[:, :order], w)[0]
        white = _filtered(memory, np.ones(1), both[:known])
        b, doubt = _least_squares(white[:, :-1], white[:, -1])
        scores[order] = criterion(float(np.sum((white[:, -1] - white[:, :-1] @ b) ** 2)), order)
    stretch = 0.0  # the Jacobian, by which scales compare
    if form.scale != "plain":
        stretch = np.sum(z[:known] if form.scale == "log" else np.log(2 * z[:known]))
    # A wandering series often passes for a fixed trend, which would promise far too much.
    caution = _CAUTION * (1 + form.trend) if not form.level_share and order else 0
    score = scores[order] + 2 * float(stretch) + caution
    return Decomposition(form, b, doubt, both[:, -1] - both[:, :-1] @ b, order, score)


def candidate_lags(count: int) -> tuple[int, ...]:
    return tuple(range(1, min(_MOST_AUTO_LAGS, max(count // 8, 2)) + 1))


def choose_form(
    values: Floats,
    inputs: Floats,
    lags: Sequence[int],
    known: int,
    periods: Sequence[float] | None,
    checkpoint: Checkpoint,
    outbreaks: bool,
) -> Form:
    """One choice at a time is improved until none can be, from a fixed and a moving level.

    With `outbreaks`, counts may grow or die away exponentially, also from or to zero.
    """
    scales: list[Scale] = ["plain"]
    if values.min() >= 0:
        scales += ["root", "log"] if values.min() > 0 else ["root"] if is_counts(values) else []
    rows = slice(max(known - _CHOOSING_ROWS, 0), known)
    growth = _growth(values[rows]) if outbreaks and is_counts(values) else 0.0
    offset = 0.0
    if growth and "log" not in scales and (values[rows] == 0).mean() < _FEW_ZEROS:
        scales, offset = [*scales, "log"], 1.0
    values, inputs, lags = values[rows], inputs[rows], lags[:_CHOOSING_LAGS]
    lengths = dict.fromkeys(
        [*((4, 7, 12) if periods is None else periods), *_likely_periods(values)]
    )
    seasons = [
        (float(period), waves)
        for period in lengths
        if len(values) >= 1.9 * period
        for waves in sorted({min(k, int(period // 2)) for k in (1, 2, 4, 6, 12, 26)})
    ]
    choices: dict[str, Sequence[Any]] = {
        "season": [(0.0, 0), *seasons],
        "trend": (False, True),
        "delay": range(min(7, len(values) // 12) + 1 if inputs.shape[1] else 1),
        "scale": scales,
        "level_share": (0.0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 1.0),
        "season_share": (0.0, 0.1, 0.2, 0.35, 0.5, 0.75),
        "slope_share": (0.0, 0.05, 0.15, 0.4, 0.8),
        "long_season": [(0.0, 0), *(season for season in seasons if season[0] in (periods or ()))],
    }

    @cache
    def score(form: Form) -> float:
        checkpoint()
        length = form.season[0]
        may_move = length % 1 == 0 and 0 < length <= _LONGEST_MOVING_SEASON
        if (form.season_share and not may_move) or (form.slope_share and not form.level_share):
            return math.inf
        if form.growth and (form.scale != "root" or form.trend or form.slope_share):
            return math.inf
        if (form.long_season[1] and not 0 < length < form.long_season[0]) or not form.stable:
            return math.inf
        # Of many lengths that are tried, one would pass by chance.
        search = 2 * _CAUTION if length and length not in (periods or ()) else 0
        found = decompose(form, values, inputs, lags, len(values))
        if form.growth:
            search += _CAUTION if _keeps_its_rate(found) else math.inf
        return found.criterion + search

    def improved(form: Form) -> Form:
        while True:
            before = form
            for name, options in choices.items():
                form = min([form, *(replace(form, **{name: o}) for o in options)], key=score)
            if form == before:
                return form

    starts = [Form(), Form(trend=True), Form(level_share=0.35, trend=True), Form(level_share=1.0)]
    if growth:
        starts.append(Form("root", growth=growth))
    return min((improved(replace(start, offset=offset)) for start in starts), key=score)


def _growth(counts: Floats) -> float:
    """Of their root, a step, by Poisson regression; 0 unless they change tenfold in all."""
    t = np.arange(len(counts))
    weights, logs = counts + 0.5, np.log(counts + 0.5)
    for _ in range(20):
        line = np.polyfit(t, logs, 1, w=np.sqrt(weights))
        fitted = np.polyval(line, t).clip(-20, 240)
        weights = np.exp(fitted)
        logs = fitted + np.minimum(counts / weights - 1, 5)
    return float(line[0] / 2) if abs(line[0]) * len(t) > math.log(10) else 0.0


def _keeps_its_rate(found: Decomposition) -> bool:
    """The second column can also bend the curve, as for a wave that is turning."""
    _, size, bend = found.coefficients[:3]
    last = size + bend * len(found.remainder)
    return bool(abs(bend) < _MOST_BEND * abs(found.form.growth) * min(size, last))


def is_counts(values: Floats) -> bool:
    return bool(values.min() >= 0 and (values % 1 == 0).mean() >= 0.75)


def autocorrelation(values: Floats, most: int) -> Floats:
    """At the lags 0 to `most`."""
    centred = values - values.mean()
    sums = np.array([centred[k:] @ centred[: len(centred) - k] for k in range(most + 1)])
    return sums / sums[0] if sums[0] else sums


def _likely_periods(values: Floats) -> list[int]:
    """Those at which the series most resembles itself."""
    found, t = set[int](), np.arange(len(values))
    for series in (np.diff(values), values - np.polyval(np.polyfit(t, values, 1), t)):
        r = autocorrelation(series, min(len(series) // 2, 400))
        peaks = [k for k in range(2, len(r) - 1) if r[k - 1] < r[k] >= r[k + 1]]
        peaks = [k for k in peaks if r[k] > 2.5 / math.sqrt(len(series))]
        found.update(peaks[:1], sorted(peaks, key=lambda k: -r[k])[:2])
    return sorted(found)


def _earlier(w: Floats, lags: Sequence[int]) -> Floats:
    return np.column_stack([np.append(np.zeros(lag), w)[: len(w)] for lag in lags])


def _least_squares(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The solution, and a square root of (XᵀX)⁻¹. Columns may repeat or be empty."""
    sizes = np.linalg.norm(x, axis=0)
    sizes[sizes == 0] = 1
    unit = x / sizes
    spread, axes = np.linalg.eigh(unit.T @ unit)
    kept = spread > 1e-11
    root = axes[:, kept] / np.sqrt(spread[kept]) / sizes[:, None]
    return root @ (root.T @ (x.T @ y)), root


def _filtered(above: Floats, below: Floats, values: Floats) -> Floats:
    from scipy.signal import lfilter

    return np.asarray(lfilter(above, below, values, axis=0), dtype=float)
