"""A page of matplotlib's, on which things are put by position."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.figure import Figure as Page
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox

from engine.exhibits.lettering import RISE, Line
from engine.export.figures.artists import Rules, Words
from engine.export.figures.type import Type

POINTS_PER_MM = 72 / 25.4
_BASELINE = 0.97  # ems below the top of a line
_SIDES: dict[float, Any] = {0.0: "left", 0.5: "center", 1.0: "right"}


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height


class Canvas:
    def __init__(self, width: float, ending: str) -> None:
        self.width, self.opaque = width, ending == ".eps"  # which has no transparency
        self._editable = ending == ".svg"
        self._page, self._from_top = Page(), Affine2D()
        self.transform = self._from_top + self._page.dpi_scale_trans

    def finished(self, height: float) -> Page:
        self._page.set_size_inches(self.width / 72, height / 72)
        self._from_top.translate(0, -height).scale(1 / 72, -1 / 72)
        return self._page

    def add(self, artist: Artist, within: Box | None = None) -> None:
        """What comes later lies on top."""
        artist.set_transform(self.transform)
        artist.set_zorder(1)
        artist.set_snap(False)
        self._page.add_artist(artist)
        if within:
            corners = Bbox([[within.left, within.top], [within.right, within.bottom]])
            artist.set_clip_box(TransformedBbox(corners, self.transform))
            artist.set_clip_on(True)

    def rule(self, lines: Sequence[Any], tone: str, width: float, dotted: bool = False) -> None:
        if lines:
            self.add(Rules(lines, tone, width, dotted))

    def write(
        self,
        lines: Sequence[Line],
        kind: Type,
        x: float,
        y: float,
        side: float = 0.5,
        turned: bool = False,
    ) -> None:
        """(x, y) is on the top of the first line, `side` of the way along it. Turned text reads
        upwards, with its top to the left."""
        for row, line in enumerate(lines):
            for left, span in line.spans:
                if not (words := span.text.strip()):
                    continue
                # Whole lines are anchored as they are aligned, so that they stay so when edited.
                anchored = self._editable and len(line.spans) == 1
                lead = span.text[: len(span.text) - len(span.text.lstrip())]
                start = left + kind.measure(span._replace(text=lead))
                along = 0 if anchored else start - side * line.width
                down = row * kind.leading + (_BASELINE - RISE[span.level]) * kind.size
                place = (x + down, y - along) if turned else (x + along, y + down)
                if not self._editable:
                    self.add(Words(*place, words, kind.font(span), turned))
                    continue
                text = Text(
                    *place,
                    words,
                    fontproperties=kind.font(span),
                    horizontalalignment=_SIDES[side if anchored else 0.0],
                    verticalalignment="baseline",
                    rotation=90 if turned else 0,
                    rotation_mode="anchor",
                    parse_math=False,
                )
                self.add(text)
