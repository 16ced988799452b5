"""Lays a figure out. Every text is measured first and the page grows to hold it, so none is cut."""

from dataclasses import dataclass, replace

from matplotlib.figure import Figure as Page

from engine.exhibits.figure import Figure, Panel, Series
from engine.exhibits.lettering import Line
from engine.exhibits.offsets import with_offsets
from engine.export.figures.canvas import POINTS_PER_MM, Box, Canvas
from engine.export.figures.cell import Cell
from engine.export.figures.marks import draw_sample
from engine.export.figures.type import Type

_EDGE = 2.0
_GAP = 0.75  # between cells, in ems
_USUAL_CELL, _LEAST_PLOT = 14.5, 5.5  # their widths, in ems
_TALLEST_PLOT = 65 * POINTS_PER_MM


def draw_page(figure: Figure, width: float, ending: str) -> Page:
    """`width` is in mm; `ending` is that of the file which the page is for."""
    figure, canvas = with_offsets(figure), Canvas(width * POINTS_PER_MM, ending)
    em, room = figure.look.font, canvas.width - 2 * _EDGE
    bold = Type(1.15 * em, bold=True)
    heading = bold.lines(figure.heading, room)
    canvas.write(heading, bold, canvas.width / 2, _EDGE)
    top = _EDGE + len(heading) * bold.leading
    top = _draw_legend(canvas, figure.legend(), Type(0.95 * em), top)
    for columns in range(_columns(figure, room), 0, -1):
        grid = _Grid(figure, columns, room)
        if grid.plot_width >= _LEAST_PLOT * em:
            break
    return canvas.finished(grid.draw(canvas, top) + _EDGE)


def _columns(figure: Figure, room: float) -> int:
    """As many as fit and leave at most one cell empty."""
    count, most = len(figure.panels), max(int(room // (_USUAL_CELL * figure.look.font)), 1)
    tried = (count if count <= 3 else 2 if count == 4 else min(most, 4), 3, 2, 1)
    fitting = next(n for n in tried if n <= most and (n == count or count % n in (0, n - 1)))
    return min(figure.columns or fitting, count)


class _Grid:
    def __init__(self, figure: Figure, columns: int, room: float) -> None:
        self._em, self._room = figure.look.font, room
        panels = [*_sharing_labels(list(figure.panels), columns), *filter(None, [figure.footer])]
        cells = [Cell(*pair, figure.look) for pair in zip(panels, figure.letters, strict=True)]
        count = len(figure.panels)
        self._rows = [cells[k : min(k + columns, count)] for k in range(0, count, columns)]
        self._footer = cells[-1] if figure.footer else None
        across, given = room / columns, figure.height and figure.height * POINTS_PER_MM
        usual = 0.62 * across if columns > 1 or count == 1 else min(0.5 * across, 10 * self._em)
        self._heights = [_settle_height(cells[:count], given, usual, across)] * len(self._rows)
        if self._footer:
            self._rows.append([self._footer])
            lower = given and 0.6 * given
            self._heights.append(_settle_height(cells[count:], lower, 7 * self._em, across))
        self._lefts = [
            max(row[k].left for row in self._rows if k < len(row)) for k in range(columns)
        ]
        self._right = 3.0  # with the edge, room for half a ring
        for _ in range(2):  # the ticks depend on the width, and it on how far the last overhangs
            self._set_widths()
            self._right = max(self._right, *(cell.overhang for cell in cells))
        self._set_widths()

    def _set_widths(self) -> None:
        columns = len(self._lefts)
        spare = self._room - sum(self._lefts) - (columns - 1) * _GAP * self._em
        self.plot_width = max(spare / columns - self._right, self._em)
        for row in self._rows:
            for cell, (_, margin, width) in zip(row, self._columns(row), strict=False):
                cell.set_width(width, margin + width + self._right)

    def _columns(self, row: list[Cell]) -> list[tuple[float, float, float]]:
        """Where each starts, its margin, and the width of its plot."""
        if row[0] is self._footer:
            margin = self._lefts[0]
            return [(_EDGE, margin, max(self._room - margin - self._right, self._em))]
        found, left = [], _EDGE
        for margin in self._lefts:
            found.append((left, margin, self.plot_width))
            left += margin + self.plot_width + self._right + _GAP * self._em
        return found

    def draw(self, canvas: Canvas, top: float) -> float:
        """Returns where it ends."""
        small = self.plot_width < 55 * POINTS_PER_MM
        for row, height in zip(self._rows, self._heights, strict=True):
            above, below = max(cell.above for cell in row), max(cell.below for cell in row)
            for cell, (left, margin, width) in zip(row, self._columns(row), strict=False):
                whole = Box(left, top, margin + width + self._right, above + height + below)
                cell.draw(canvas, Box(left + margin, top + above, width, height), whole, small)
            top += above + height + below + _GAP * self._em
        return top - _GAP * self._em


def _settle_height(cells: list[Cell], given: float | None, usual: float, across: float) -> float:
    """Even a height that was given grows, if the label beside it would leave the plot no room."""
    height = given or min(max(usual, *(cell.least_height() for cell in cells)), _TALLEST_PLOT)
    while not all(cell.label_fits(height, across / 4) for cell in cells):
        height *= 1.1
    for cell in cells:
        cell.set_height(height)
    return height


def _sharing_labels(panels: list[Panel], columns: int) -> list[Panel]:
    """A label that all panels of a column or a row have is written once, at its end."""

    def bare(index: int, panel: Panel) -> Panel:
        first = index - index % columns
        under, beside = panels[index % columns :: columns], panels[first : first + columns]
        if index + columns < len(panels) and len({other.x_label for other in under}) == 1:
            panel = replace(panel, x_label="")
        if index > first and len({other.y_label for other in beside}) == 1:
            panel = replace(panel, y_label="")
        return panel

    return [bare(*pair) for pair in enumerate(panels)]


@dataclass
class _Entry:
    series: Series
    lines: list[Line]
    width: float


def _draw_legend(canvas: Canvas, named: list[Series], kind: Type, top: float) -> float:
    """Above the panels, where it hides no data, in as many columns as fit. Returns its end."""
    if not named:
        return top
    room, sample, gap = canvas.width - 2 * _EDGE, 2.6 * kind.size, 1.2 * kind.size
    indent, entries = sample + kind.size / 2, []
    for series in named:
        lines = kind.lines(series.name, room - indent)
        entries.append(_Entry(series, lines, indent + max((s.width for s in lines), default=0)))
    for depth in range(1, len(entries) + 1):
        columns = [entries[k : k + depth] for k in range(0, len(entries), depth)]
        widths = [max(entry.width for entry in column) + gap for column in columns]
        if sum(widths) - gap <= room:
            break
    left, bottom = (canvas.width - sum(widths) + gap) / 2, top
    for column, width in zip(columns, widths, strict=True):
        y = top
        for entry in column:
            draw_sample(canvas, entry.series, Box(left, y, sample, kind.leading))
            canvas.write(entry.lines, kind, left + indent, y, 0.0)
            y += max(len(entry.lines), 1) * kind.leading
        left, bottom = left + width, max(bottom, y)
    return bottom + kind.size / 2
