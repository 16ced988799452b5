"""Judges a page by where matplotlib has put its texts, apart from what the layout measured."""

from itertools import combinations

from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from engine.export.figures.page import draw_page

_SLACK = 2.0  # points; a text's box has room for descenders that it may not have


def faults(figure, width):
    """Texts that cross the page's edge, or each other."""
    page = draw_page(figure, width, ".svg")
    page.set_dpi(288)
    renderer = FigureCanvasAgg(page).get_renderer()
    texts = [text for text in page.artists if isinstance(text, Text) and text.get_text()]
    with rc_context({"text.hinting": "no_hinting"}):  # as pictures are drawn
        boxes = [(text, text.get_window_extent(renderer)) for text in texts]
    found = [
        f"{text.get_text()!r} is cut"
        for text, box in boxes
        if min(box.x0, box.y0, page.bbox.x1 - box.x1, page.bbox.y1 - box.y1) < 0
    ]
    for (one, a), (other, b) in combinations(boxes, 2):
        shared = min(min(a.x1, b.x1) - max(a.x0, b.x0), min(a.y1, b.y1) - max(a.y0, b.y0))
        if shared > _SLACK * 4:
            found.append(f"{one.get_text()!r} lies on {other.get_text()!r}")
    return found
