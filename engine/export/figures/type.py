"""Text at one size and weight: measured, broken into lines, and drawn as text."""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal

from matplotlib.font_manager import FontProperties, get_font_names
from matplotlib.textpath import text_to_path

from engine.exhibits.lettering import SMALL, Line, set_line, wrapped
from engine.exhibits.markup import Span, from_spans, spans_of
from engine.export.printable import printable

_FOR_OTHER_SCRIPTS = ("Noto Sans CJK SC", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS")
_MOST_LETTERS = 300  # a column's name can be a whole paragraph


@dataclass(frozen=True)
class Type:
    size: float
    bold: bool = False

    @property
    def leading(self) -> float:
        return 1.3 * self.size

    def font(self, span: Span) -> FontProperties:
        return _font(self.size * (SMALL if span.level else 1), self.bold, span.italic)

    def measure(self, span: Span) -> float:
        return self.size * (SMALL if span.level else 1) * _ems(span.text, self.bold, span.italic)

    def line(self, text: str) -> Line:
        return _line(self, spans_of(text))

    def lines(self, text: str, room: float) -> list[Line]:
        whole = self.line(text)
        if text and whole.width <= room and text == " ".join(text.split()) and text.isprintable():
            return [whole]
        return wrapped(_printable(text), room, self.measure)


@lru_cache(maxsize=4096)
def _line(kind: Type, spans: tuple[Span, ...]) -> Line:
    return set_line(_printable(from_spans(spans)), kind.measure)


def _printable(text: str) -> str:
    spans = spans_of(text if len(text) <= _MOST_LETTERS else f"{text[:_MOST_LETTERS]}…")
    return from_spans(span._replace(text=printable(span.text)) for span in spans)


@cache
def _font(size: float, bold: bool, italic: bool) -> FontProperties:
    families = ["DejaVu Sans", *(name for name in _FOR_OTHER_SCRIPTS if name in get_font_names())]
    slant: Literal["oblique", "normal"] = "oblique" if italic else "normal"
    return FontProperties(
        family=families, style=slant, weight="bold" if bold else "normal", size=size
    )


def _ems(text: str, bold: bool, italic: bool) -> float:
    """Measured between two strokes, so that spaces at its ends count."""
    return _stroked(text, bold, italic) - _stroked("", bold, italic) if text else 0.0


@lru_cache(maxsize=8192)
def _stroked(text: str, bold: bool, italic: bool) -> float:
    font = _font(1, bold, italic)
    return float(text_to_path.get_text_width_height_descent(f"|{text}|", font, False)[0])
