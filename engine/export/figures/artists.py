"""Text and plain shapes, handed straight to a renderer. A report has thousands of them, and
matplotlib's own artists take longer over options that are not used here than over the drawing."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

from engine.arrays import Floats

_DOTS = (1.0, 1.65)  # a dot and a gap, in widths of the line
_BLACK = (0.0, 0.0, 0.0, 1.0)


class Words(Artist):
    """Black text on one line, from the start of its baseline. Turned, it reads upwards."""

    def __init__(self, x: float, y: float, text: str, font: FontProperties, turned: bool) -> None:
        super().__init__()
        self._start, self._text, self._font, self._turned = (x, y), text, font, turned

    def draw(self, renderer: Any) -> None:
        (x, y), font = self.get_transform().transform(self._start), self._font
        pen = renderer.new_gc()
        outlined: bool = isinstance(renderer, RendererAgg)  # which would render each letter anew
        if outlined:
            size = renderer.points_to_pixels(font.get_size_in_points()) / text_to_path.FONT_SCALE
            cos, sin = (0, size) if self._turned else (size, 0)
            place = Affine2D.from_values(cos, sin, -sin, cos, x, y)
            pen.set_linewidth(0)
            pen.set_snap(False)
            renderer.draw_path(pen, _outline(self._text, font), place, _BLACK)
        else:
            renderer.draw_text(pen, x, y, self._text, font, 90 * self._turned)
        pen.restore()


@lru_cache(maxsize=2048)
def _outline(text: str, font: FontProperties) -> Path:
    points, codes = text_to_path.get_text_path(font, text)
    return Path(np.array(points, float), np.array(codes, Path.code_type))


class Rules(Artist):
    """Lines of one colour and width, each given by its points."""

    def __init__(self, lines: Sequence[Any], tone: str, width: float, dotted: bool) -> None:
        super().__init__()
        self._path, self._tone, self._width, self._dotted = _joined(lines), tone, width, dotted

    def draw(self, renderer: Any) -> None:
        pen = _pen(self, renderer, self._width)
        pen.set_foreground(self._tone)
        if self._dotted:
            pen.set_dashes(0, [self._width * length for length in _DOTS])
        renderer.draw_path(pen, self._path, self.get_transform())
        pen.restore()


class Fills(Artist):
    """Polygons of one colour, without an edge."""

    def __init__(self, outlines: Sequence[Floats], tone: Floats) -> None:
        super().__init__()
        self._paths = [Path(np.vstack([line, line[:1]]), closed=True) for line in outlines]
        self._tone = to_rgba(tuple(tone))

    def draw(self, renderer: Any) -> None:
        pen = _pen(self, renderer, 0)
        for path in self._paths:
            renderer.draw_path(pen, path, self.get_transform(), self._tone)
        pen.restore()


def _joined(lines: Sequence[Any]) -> Path:
    codes = [Path.LINETO if k else Path.MOVETO for line in lines for k in range(len(line))]
    return Path(np.array([point for line in lines for point in line], float), codes)


def _pen(artist: Artist, renderer: Any, width: float) -> Any:
    pen = renderer.new_gc()
    pen.set_linewidth(width)
    pen.set_snap(False)
    pen.set_clip_rectangle(artist.get_clip_box())
    return pen
