"""A report's figures at the width of its text: as images, or as pages of a PDF."""

import io
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TYPE_CHECKING

from engine.exhibits.diagram import Diagram
from engine.exhibits.figure import Figure
from engine.export.pictures import Album, Print, picture, pixels
from engine.export.report.matter import MM, WIDTH
from engine.export.report.png import png

if TYPE_CHECKING:
    from pypdf import PageObject

_PRINT = Print(WIDTH / MM, 300)
_MOST_WAITING = 3  # to be packed; each takes some 10 MB


def images(exhibits: Iterable[Figure | Diagram]) -> dict[Figure | Diagram, bytes]:
    """They are packed on other threads while the next are drawn."""
    found: dict[Figure | Diagram, bytes] = {}
    packed: dict[Figure, Future[bytes]] = {}
    with ThreadPoolExecutor(2) as packer:
        for exhibit in exhibits:
            if isinstance(exhibit, Figure):
                drawn = pixels(exhibit, _PRINT)
                wait([*packed.values()][:-_MOST_WAITING])
                packed[exhibit] = packer.submit(png, drawn, _PRINT.dpi)
            else:
                found[exhibit] = picture(exhibit, ".png", _PRINT)
    return found | {figure: content.result() for figure, content in packed.items()}


def drawings(exhibits: Iterable[Figure | Diagram]) -> "dict[Figure | Diagram, PageObject]":
    from pypdf import PdfReader

    album, places, pages = Album(), {}, dict["Figure | Diagram", "PageObject"]()
    for exhibit in exhibits:
        if isinstance(exhibit, Figure):
            places[exhibit] = album.add(exhibit, _PRINT)
        else:
            pages[exhibit] = PdfReader(io.BytesIO(picture(exhibit, ".pdf", _PRINT))).pages[0]
    if places:
        bound = PdfReader(io.BytesIO(album.bound())).pages
        pages.update((figure, bound[place]) for figure, place in places.items())
    return pages
