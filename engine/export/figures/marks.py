"""Draws a panel's series, and their samples in the legend."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from engine.arrays import Floats
from engine.exhibits.figure import DASHES, MARKERS, Series, colour
from engine.export.figures.artists import Fills
from engine.export.figures.canvas import Box, Canvas

_MARKERS = dict(zip(MARKERS, "o^sDvPX*", strict=True))
_OPACITY = {"band": 0.22, "faint": 0.5}
_WHITE = np.ones(3)
_MOST_OVERLAPS = 64
_FAR = 1e5  # points; a PDF cannot hold much more


def draw_series(canvas: Canvas, placed: list[Series], box: Box, small: bool) -> None:
    """The series are in the page's points. What is filled lies below the lines."""
    for series in placed:
        if series.kind == "area":
            _area(canvas, series, box)
    _bands(canvas, [series for series in placed if series.kind == "band"], box)
    for series in placed:
        if series.kind == "bars":
            _bars(canvas, series, box)
    for series in placed:
        if series.stroke:
            canvas.add(_line(series, canvas.opaque, small, box), box)
        elif series.kind in ("points", "rings"):  # one at the edge is drawn whole
            x, y = series.x, series.y
            seen = (np.abs(x.clip(box.left, box.right) - x) < 0.01) & (
                np.abs(y.clip(box.top, box.bottom) - y) < 0.01
            )
            canvas.add(_line(replace(series, x=x[seen], y=y[seen]), canvas.opaque, small, box))


def draw_sample(canvas: Canvas, series: Series, box: Box) -> None:
    middle = box.top + box.height / 2
    if series.kind in ("area", "band", "bars"):
        x = box.left + box.width * np.array([0.2, 0.8, 0.8, 0.2])
        y = middle + box.height * np.array([-0.25, -0.25, 0.25, 0.25])
        _fill(canvas, [np.column_stack([x, y])], _on_white(series), None)
        return
    x = box.left + box.width * np.array([0, 0.5, 1] if series.stroke else [0.5])
    line = _line(replace(series, x=x, y=np.full(len(x), middle)), True, False, box)
    line.set(markevery=[len(x) // 2], markersize=min(max(line.get_markersize(), 4), box.height))
    canvas.add(line)


def _on_white(series: Series, ground: Floats = _WHITE) -> Floats:
    tone: Floats = np.array(to_rgb(colour(series.colour)))
    return ground + _OPACITY.get(series.kind, 1.0) * (tone - ground)


def _line(series: Series, opaque: bool, small: bool, box: Box) -> Line2D:
    x, y, faint = series.x, series.y, series.kind == "faint"
    seen = np.flatnonzero((x >= box.left) & (x <= box.right))
    size = (3.4 if len(seen) < 40 else 2.8 if len(seen) < 400 else 1.6) * (0.75 if small else 1)
    style: dict[str, Any] = {"markersize": series.size * size, "markeredgewidth": 0}
    style |= {"linestyle": "none", "marker": _MARKERS[series.marker or "circle"]}
    if series.kind == "rings":
        style |= {"markersize": 9, "markerfacecolor": "none", "markeredgewidth": 1}
    elif series.stroke:
        every = 1 if series.every_marker else max(len(seen) // 9, 1)
        style |= {
            "linestyle": (0, DASHES[series.stroke]) if DASHES[series.stroke] else "-",
            "linewidth": series.weight * (0.5 if faint else 1.0),
            "marker": style["marker"] if series.marker else "none",
            "markersize": 3.2,
            "markevery": seen[::every].tolist(),
        }
    if opaque:
        return Line2D(x, y, color=tuple(_on_white(series)), **style)
    return Line2D(x, y, color=colour(series.colour), alpha=_OPACITY.get(series.kind), **style)


def _fill(canvas: Canvas, outlines: Any, tone: Floats, box: Box | None) -> None:
    shapes = [outline.clip(-_FAR, _FAR) for outline in outlines]
    canvas.add(Fills(shapes, tone), box)


def _bars(canvas: Canvas, series: Series, box: Box) -> None:
    """On a log axis, a bar from zero starts below the panel."""
    assert series.base is not None
    left, right = series.x - series.width / 2, series.x + series.width / 2
    base = np.where(np.isfinite(series.base), series.base, box.bottom)
    corners = np.array([[left, base], [right, base], [right, series.y], [left, series.y]])
    corners = corners.transpose(2, 0, 1)
    _fill(canvas, corners[np.isfinite(corners).all(axis=(1, 2))], _on_white(series), box)


def _bands(canvas: Canvas, bands: list[Series], box: Box) -> None:
    """Without transparency, each overlap is drawn by itself, in the colour that it would have."""
    drawn: list[tuple[Floats, Floats, Floats, Floats]] = []
    for band in bands:
        assert band.base is not None
        base = np.where(np.isfinite(band.base), band.base, box.bottom)
        known = np.isfinite(band.x + band.y)
        x, top, low = band.x[known], np.fmin(band.y, base)[known], np.fmax(band.y, base)[known]
        if not x.size:
            continue
        if not canvas.opaque:
            tone = np.r_[to_rgb(colour(band.colour)), _OPACITY["band"]]
            _fill(canvas, [_between(x, top, low)], tone, box)
            continue
        new = [(x, top, low, _on_white(band))]
        for under_x, under_top, under_low, under in drawn[:_MOST_OVERLAPS]:
            shared = (x >= under_x[0]) & (x <= under_x[-1])
            upper = np.maximum(top, np.interp(x, under_x, under_top))[shared]
            lower = np.minimum(low, np.interp(x, under_x, under_low))[shared]
            if (lower > upper).any():
                new.append((x[shared], upper, np.maximum(lower, upper), _on_white(band, under)))
        for *edges, tone in new:
            _fill(canvas, [_between(*edges)], tone, box)
        drawn += new


def _between(x: Floats, top: Floats, low: Floats) -> Floats:
    return np.column_stack([np.r_[x, x[::-1]], np.r_[top, low[::-1]]])


def _area(canvas: Canvas, series: Series, box: Box) -> None:
    inside = np.isfinite(series.y)
    codes = np.where(np.r_[False, inside[:-1]], Path.LINETO, Path.MOVETO)[: len(inside)]
    path = Path(np.column_stack([series.x, series.y])[inside].clip(-_FAR, _FAR), codes[inside])
    canvas.add(PathPatch(path, color=colour(series.colour), linewidth=0.2), box)
