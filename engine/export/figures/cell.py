"""One panel on the page: the room that its ticks and labels need, and their drawing."""

import math
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.exhibits.extents import scaled, x_extent, y_extent
from engine.exhibits.figure import Look, Panel, Series
from engine.exhibits.lettering import Line
from engine.exhibits.ticks import with_powers, x_ticks, y_ticks
from engine.export.figures.canvas import Box, Canvas
from engine.export.figures.marks import draw_series
from engine.export.figures.type import Type

_MOST_POINTS, _MOST_MARKS = 6000, 200
_TICK, _GAP = 2.5, 2.0
_SMALLEST = 5.0  # points, for crowded categories


class Cell:
    """`set_height` comes first, since the labels on the left decide the width that is left."""

    def __init__(self, panel: Panel, letter: str, look: Look) -> None:
        self.panel, self._grid = panel, look.grid
        self._text, self._small = Type(look.font), Type(0.9 * look.font)
        self._bold = Type(1.05 * look.font, bold=True)
        self._letter = self._bold.lines(letter, math.inf)
        self._x, self._y = x_extent(panel), y_extent(panel)

    def least_height(self) -> float:
        """In which the label on the left takes about two lines."""
        label, line = self.panel.y_label, self._text.line
        longest_word = max((line(word).width for word in label.split()), default=0)
        return max(longest_word + 0.01, 0.62 * line(label).width)

    def label_fits(self, height: float, room: float) -> bool:
        """Whether the label on the left, broken to this height, takes at most that room."""
        lines = len(self._text.lines(self.panel.y_label, height))
        return lines <= max(room / self._text.leading, 2)

    def set_height(self, height: float) -> None:
        self._y_label = self._text.lines(self.panel.y_label, height)
        ticks = y_ticks(self.panel, self._y, min(int(height / (2 * self._small.size)) + 1, 8))
        self._y_ticks = [(at, self._small.line(with_powers(text))) for at, text in ticks]

    def set_width(self, width: float, room: float) -> None:
        """Of the plot, and of the whole cell."""
        self._length, panel = width, self.panel
        self._indent = self._letter[0].width + self._text.size / 2 if self._letter else 0
        self._title = self._text.lines(panel.title, room - self._indent)
        self._x_label = self._text.lines(panel.x_label, room)
        self._tick_type, self._turned = self._small, False

        def printed(text: str) -> Line:
            return self._small.line(with_powers(text) if panel.x_origin is None else text)

        ticks = x_ticks(panel, self._x, width, lambda t: printed(t).width, self._small.leading)
        if panel.categories:
            self._set_categories(ticks, width / (self._x[1] - self._x[0]))
        else:
            self._x_ticks = [(at, [printed(text)]) for at, text in ticks]

    def _set_categories(self, ticks: list[tuple[float, str]], slot: float) -> None:
        """Upright if their words fit; else turned, then smaller, and at last not all of them."""
        kind, room = self._small, min(slot, self._length) - self._small.size / 2
        self._x_ticks = [(at, kind.lines(name, room)) for at, name in ticks]
        words = (word for _, name in ticks for word in name.split())
        if all(kind.line(w).width <= room for w in words) and self._tick_height() < 5 * kind.size:
            return
        self._turned = True
        self._tick_type = kind = Type(min(kind.size, max(slot / 1.3, _SMALLEST)))
        self._x_ticks, most = [], max(int(slot / kind.leading), 1)
        for at, name in ticks[:: math.ceil(kind.leading / slot - 1e-9)]:
            forms = (kind.lines(name, ems * kind.size) for ems in (12, 18, 30, math.inf))
            self._x_ticks.append((at, next(lines for lines in forms if len(lines) <= most)))

    @property
    def left(self) -> float:
        ticks = max((line.width for _, line in self._y_ticks), default=0) + _TICK + _GAP
        return ticks + (len(self._y_label) * self._text.leading + _GAP if self._y_label else 0)

    @property
    def overhang(self) -> float:
        """Of the last tick's label, on the right."""
        if self._turned or not self._x_ticks:
            return 0.0
        at, lines = self._x_ticks[-1]
        beyond = self._length * (self._x[1] - at) / (self._x[1] - self._x[0])
        return max((line.width for line in lines), default=0) / 2 - beyond

    @property
    def above(self) -> float:
        lines = max(len(self._title), len(self._letter))
        return lines * self._text.leading + self._small.size * (0.5 if lines else 0.7)

    @property
    def below(self) -> float:
        return self._under_ticks() + len(self._x_label) * self._text.leading

    def draw(self, canvas: Canvas, plot: Box, cell: Box, small: bool) -> None:
        panel = self.panel
        xs, ys = self._onto(plot, [at for at, _ in self._x_ticks], [at for at, _ in self._y_ticks])
        if self._grid:
            canvas.rule(_across(plot, xs, ys), "#e6e6e6", 0.4)
        marks = self._onto(
            plot,
            scaled(np.array(panel.x_marks[:: len(panel.x_marks) // _MOST_MARKS + 1]), panel.log_x),
            scaled(np.array(panel.y_marks), panel.log_y),
        )
        draw_series(canvas, [self._placed(series, plot) for series in panel.series], plot, small)
        canvas.rule(_across(plot, *marks), "#808080", 0.5, dotted=True)
        axes = [[(plot.left, plot.top), (plot.left, plot.bottom), (plot.right, plot.bottom)]]
        axes += [[(x, plot.bottom), (x, plot.bottom + _TICK)] for x in xs]
        axes += [[(plot.left - _TICK, y), (plot.left, y)] for y in ys]
        canvas.rule(axes, "black", 0.6)
        self._draw_ticks(canvas, plot, cell, xs, ys)
        self._draw_labels(canvas, plot, cell)

    def _draw_ticks(self, canvas: Canvas, plot: Box, cell: Box, xs: Floats, ys: Floats) -> None:
        kind, top = self._tick_type, plot.bottom + _TICK + _GAP / 2
        for x, (_, lines) in zip(xs, self._x_ticks, strict=True):
            if self._turned:
                canvas.write(lines, kind, x - len(lines) * kind.leading / 2, top + 1, 1.0, True)
            else:
                canvas.write(lines, kind, _centre(lines, x, cell.left, cell.right), top)
        for y, (_, line) in zip(ys, self._y_ticks, strict=True):
            top = y - 0.61 * self._small.size
            canvas.write([line], self._small, plot.left - _TICK - _GAP, top, 1.0)

    def _draw_labels(self, canvas: Canvas, plot: Box, cell: Box) -> None:
        kind, middle = self._text, plot.left + plot.width / 2
        canvas.write(self._letter, self._bold, cell.left, cell.top - 0.05 * kind.size, 0.0)
        x = _centre(self._title, middle, cell.left + self._indent, cell.right)
        canvas.write(self._title, kind, x, cell.top if self._letter else plot.top - self.above)
        x = _centre(self._x_label, middle, cell.left, cell.right)
        canvas.write(self._x_label, kind, x, plot.bottom + self._under_ticks())
        canvas.write(self._y_label, kind, cell.left, plot.top + plot.height / 2, turned=True)

    def _tick_height(self) -> float:
        if self._turned:
            return max((line.width for _, lines in self._x_ticks for line in lines), default=0) + 2
        return max((len(lines) for _, lines in self._x_ticks), default=0) * self._small.leading

    def _under_ticks(self) -> float:
        return _TICK + _GAP + self._tick_height()

    def _onto(self, plot: Box, x: Floats | list[float], y: Floats | list[float]) -> list[Floats]:
        (left, right), (low, high) = self._x, self._y
        return [
            plot.left + plot.width * (np.array(x, float) - left) / (right - left),
            plot.bottom - plot.height * (np.array(y, float) - low) / (high - low),
        ]

    def _placed(self, series: Series, plot: Box) -> Series:
        panel = self.panel
        series = series.within(panel.x_range).thinned(_MOST_POINTS)
        x, y = self._onto(plot, scaled(series.x, panel.log_x), scaled(series.y, panel.log_y))
        base = series.base
        if base is not None:
            base = self._onto(plot, [], scaled(base, panel.log_y))[1]
        width = series.width * plot.width / (self._x[1] - self._x[0])
        return replace(series, x=x, y=y, base=base, width=width)


def _across(plot: Box, xs: Floats, ys: Floats) -> list[list[tuple[float, float]]]:
    upright = [[(x, plot.top), (x, plot.bottom)] for x in xs if plot.left <= x <= plot.right]
    return upright + [[(plot.left, y), (plot.right, y)] for y in ys if plot.top <= y <= plot.bottom]


def _centre(lines: list[Line], wanted: float, left: float, right: float) -> float:
    half = max((line.width for line in lines), default=0) / 2
    return min(max(wanted, left + half), right - half)
