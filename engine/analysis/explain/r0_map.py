"""R0 over two parameters, in bands of colour, with the line R0 = 1."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.analysis.digest import Digest
from engine.analysis.explain.subject import choice_remarks, explanation
from engine.analysis.view import Request
from engine.arrays import Floats
from engine.exhibits.figure import Figure, Panel, Series, point

if TYPE_CHECKING:
    from engine.explaining.explanation import Explanation

_GRID = 41
_REACHES = 1.5, 4.0, 10.0, 30.0, 100.0  # times a parameter's value
_EDGES = 0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, math.inf
_ROLES = "low 3", "low 2", "low 1", "high 1", "high 2", "high 3", "high 4"


def r0_map(request: Request, x: str, y: str) -> Digest:
    from contourpy import contour_generator

    explained, title = explanation(request), f"R0 over {x} and {y}"
    if explained.reproduction.value is None:
        return Digest(title, lead=f"There is no R0. {explained.reproduction.reason}")
    xs, ys = (axis[:: 2 if explained.rough else 1] for axis in _axes(explained, x, y))
    with np.errstate(all="ignore"):
        r0 = explained.r0_grid(x, xs, y, ys)
        # R0 is often a ratio, whose logarithm is far smoother near an axis.
        heights = np.ma.masked_invalid(np.log(np.maximum(r0, 1e-9)))
    contours = contour_generator(xs, ys, heights, fill_type="OuterOffset", line_type="Separate")
    series = []
    for role, (low, high) in zip(_ROLES, pairwise(_EDGES), strict=True):
        found: Any = contours.filled(math.log(low or 1e-10), math.log(min(high, 1e308)))
        rings = [
            ring
            for points, ends in zip(*found, strict=True)
            for ring in np.split(points, ends[1:-1])
        ]
        if rings:
            series.append(Series(_band(low, high), *_joined(rings), "area", role))
    remarks = ["All other parameters keep their values."]
    if lines := contours.lines(0.0):
        series.append(Series("R0 = 1", *_joined(lines), colour="ink"))
    else:
        side = "above" if np.nanmax(r0, initial=0) > 1 else "below"
        remarks.append(f"R0 stays {side} 1 all over this map.")
    if not np.isfinite(r0).all():
        remarks.append("Where the map is blank, there is no R0.")
    now = f"Now: {explained.reproduction.value:.3g}"
    series.append(
        point(now, explained.values[x], explained.values[y], "points", "ink", "diamond", 2.0)
    )
    panel = Panel("", series, x, y, x_range=_span(xs), y_range=_span(ys))
    return Digest(
        title, figure=Figure(title, [panel]), remarks=[*remarks, *choice_remarks(request)]
    )


def _axes(explained: "Explanation", x: str, y: str) -> tuple[Floats, Floats]:
    """The first reaches out until the map holds the line R0 = 1, if that is in reach."""
    ys, level = _axis(explained.values[y], _REACHES[0]), [explained.values[y]]
    ends = [_axis(explained.values[x], reach)[[0, -1]] for reach in _REACHES]
    with np.errstate(all="ignore"):
        r0 = explained.r0_grid(x, np.ravel(ends), y, level).reshape(-1, 2)
    crossing = (r0.min(axis=1) < 1) & (r0.max(axis=1) > 1.2)
    return _axis(explained.values[x], _REACHES[int(crossing.argmax())]), ys


def _axis(value: float, reach: float) -> Floats:
    """To a round number, so that the map holds still while a slider moves its point.

    The points crowd towards 0, where R0 changes fastest, and leave out 0 itself.
    """
    least = abs(value) * reach or 1.0
    decade = 10.0 ** math.floor(math.log10(least))
    end = next(step * decade for step in (1, 2, 5, 10) if step * decade >= least)
    return np.sort(math.copysign(end, value + 0.0) * np.linspace(0.02, 1, _GRID) ** 2)


def _span(values: Floats) -> tuple[float, float]:
    return min(float(values[0]), 0.0), max(float(values[-1]), 0.0)


def _joined(lines: Any) -> tuple[Floats, Floats]:
    points = np.vstack([part for line in lines for part in (line, [[np.nan, np.nan]])])[:-1]
    return points[:, 0], points[:, 1]


def _band(low: float, high: float) -> str:
    if not low:
        return f"R0 below {high:g}"
    return f"{low:g} to {high:g}" if math.isfinite(high) else f"above {low:g}"
