"""A figure as a journal takes it: on white, at a column's width, with embedded fonts."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from engine.data.table import date_text
from engine.errors import InputError
from engine.exhibits.diagram import Diagram
from engine.exhibits.figure import Figure
from engine.exhibits.sheet import Cell, LazyRows, Sheet
from engine.export.diagrams import diagram_picture

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Page

COLUMN_WIDTHS = {85.0: "One column", 130.0: "One and a half columns", 175.0: "Two columns"}
PICTURE_FORMATS = {
    ".png": "PNG image",
    ".tif": "TIFF image",
    ".svg": "SVG drawing",
    ".pdf": "PDF drawing",
    ".eps": "EPS drawing",
}
PICTURE_ENDINGS = (*PICTURE_FORMATS, ".tiff")
TIFF_DPI = 600  # at least, as journals ask
_MOST_PIXELS = 150e6
_STYLE = {
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "ps.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "epifit",
    "text.hinting": "no_hinting",  # so that text is as wide at any resolution
}
_LIKE_DEJAVU = b"'DejaVu Sans', Verdana, sans-serif"


@dataclass(frozen=True)
class Print:
    width: float = 175.0  # mm, unless the figure has its own
    dpi: int = 600


def picture(figure: Figure | Diagram, ending: str, size: Print) -> bytes:
    if ending in (".tif", ".tiff"):
        dpi = max(size.dpi, TIFF_DPI)
        return _tiff(picture(figure, ".png", Print(size.width, dpi)), dpi)
    if isinstance(figure, Diagram):
        return diagram_picture(figure, ending, size.width, size.dpi)
    content = io.BytesIO()
    with _drawing():
        page = _page(figure, ending, size)
        page.savefig(content, format=ending[1:], dpi=size.dpi, facecolor="white")
        page.clear()
    if ending == ".svg":  # for a machine without the font
        return re.sub(
            rb"(style=\"[^\"<>]*)'DejaVu Sans'", rb"\1" + _LIKE_DEJAVU, content.getvalue()
        )
    return content.getvalue()


def pixels(figure: Figure, size: Print) -> NDArray[np.uint8]:
    """Those of its PNG, as (rows, columns, RGBA)."""
    from matplotlib.backends.backend_agg import RendererAgg

    with _drawing():
        page = _page(figure, ".png", size)
        page.set_dpi(size.dpi)
        width, height = page.canvas.get_width_height()
        renderer: Any = RendererAgg(width, height, size.dpi)  # type: ignore[no-untyped-call]
        page.draw(renderer)
        page.clear()
    return np.asarray(renderer.buffer_rgba())


class Album:
    """A PDF with a page for each figure. They share their fonts, which take longer to embed than
    a figure takes to draw."""

    def __init__(self) -> None:
        from matplotlib.backends.backend_pdf import PdfPages

        self._content = io.BytesIO()
        self._pages: Any = PdfPages(self._content)

    def add(self, figure: Figure, size: Print) -> int:
        """Gives its page, counted from 0."""
        with _drawing():
            page = _page(figure, ".pdf", size)
            self._pages.savefig(page, facecolor="white")
            page.clear()
        return int(self._pages.get_pagecount()) - 1

    def bound(self) -> bytes:
        with _drawing():
            self._pages.close()
        return self._content.getvalue()


def _page(figure: Figure, ending: str, size: Print) -> "Page":
    from engine.export.figures.page import draw_page

    page = draw_page(figure, figure.look.width or size.width, ending)
    if ending == ".png" and np.prod(page.get_size_inches() * size.dpi) > _MOST_PIXELS:
        raise InputError(
            f"{figure.title} is too large for {size.dpi} dots per inch. Save it as PDF, SVG "
            "or EPS, or give it more columns or lower panels under Edit figure."
        )
    return page


@contextmanager
def _drawing() -> Iterator[None]:
    import matplotlib.style

    from engine.equations.typeset.outlines import MATPLOTLIB

    style: Any = ["default", _STYLE]
    with MATPLOTLIB, matplotlib.style.context(style), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of letters that no font has
        yield


def _tiff(png: bytes, dpi: int) -> bytes:
    """Without transparency and compressed without loss, which every journal takes."""
    from PIL.PngImagePlugin import PngImageFile

    content = io.BytesIO()
    image = PngImageFile(io.BytesIO(png)).convert("RGB")
    image.save(content, "TIFF", dpi=(dpi, dpi), compression="tiff_lzw")
    return content.getvalue()


def figure_numbers(figure: Figure) -> Sheet:
    """Every point, one a row. `from` is where a bar starts, or a band's lower edge."""
    header = ["panel", "series", "x", "y", "from"]
    if any(panel.x_origin is not None for panel in figure.every_panel):
        header.append("date")
    parts = [(panel, series) for panel in figure.every_panel for series in panel.series]
    ends = np.cumsum([0, *(len(series.x) for _, series in parts)])

    def line(index: int) -> list[Cell]:
        part = int(np.searchsorted(ends, index, side="right")) - 1
        (panel, series), k = parts[part], index - ends[part]
        x: Cell = float(series.x[k])
        if panel.categories:
            x = panel.categories[round(series.x[k])]
        base = None if series.base is None else float(series.base[k])
        cells: list[Cell] = [panel.title or panel.y_label, series.name, x, float(series.y[k]), base]
        if "date" in header:
            day = panel.day_at(float(series.x[k]))
            cells.append(None if day is None else date_text(day))
        return cells

    return Sheet(figure.title, header, LazyRows(int(ends[-1]), line))
