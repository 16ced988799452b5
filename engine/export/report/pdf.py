"""A report as a PDF: headings, prose, formulas, tables and vector figures on A4 pages."""

import io
from collections.abc import Sequence
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from pypdf import PdfReader, PdfWriter
from pypdf.generic import DictionaryObject, NameObject, StreamObject
from reportlab import rl_config
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import (
    CondPageBreak,
    Flowable,
    KeepTogether,
    Paragraph,
    SimpleDocTemplate,
    Spacer,
    Table,
)

from engine.equations.typeset.breaking import unfolded
from engine.equations.typeset.outlines import Formula, flow, shape
from engine.errors import Checkpoint
from engine.exhibits import document
from engine.export.printable import printable
from engine.export.report.matter import (
    PADDING,
    TALLEST,
    UNBROKEN,
    WIDTH,
    Columns,
    Matter,
    Plate,
    Tabular,
)
from engine.files import write_file

rl_config.useA85 = 0  # spelling the pages out in ASCII only makes them slower and larger

_CELL, _EM = 7.2, 10.5
_FORMULAS_TOGETHER = 14
_LONGEST_LEAD = 250  # letters of a first paragraph that waits with its heading
_FONT, _BOLD = "DejaVuSans", "DejaVuSans-Bold"
_MUTED = HexColor("#5b6777")


def write(title: str, matter: Sequence[Matter], path: Path, checkpoint: Checkpoint) -> None:
    pages = _Pages(title)
    for item in matter:
        checkpoint()
        match item:
            case document.Heading():
                pages.heading(item.text)
            case document.Paragraph():
                pages.text(item.text, "caption" if item.aside else "text")
            case document.Formulas():
                lines = unfolded(item.lines, WIDTH / _EM)
                pages.formulas([tuple(map(shape, line)) for line in lines])
            case Plate():
                pages.figure(item)
            case Tabular():
                pages.table(item)
    content = pages.pdf()
    checkpoint()
    write_file(path, content)


@cache
def _styles() -> dict[str, ParagraphStyle]:
    for name in (_FONT, _BOLD):
        file = Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")
        pdfmetrics.registerFont(TTFont(name, str(file)))

    def style(size: float, font: str = _FONT, **more: Any) -> ParagraphStyle:
        return ParagraphStyle("", fontName=font, fontSize=size, leading=1.42 * size, **more)

    return {
        "title": style(17, _BOLD, spaceAfter=3),
        "heading": style(11.5, _BOLD, spaceBefore=12, spaceAfter=5),
        "text": style(9, spaceAfter=6),
        "caption": style(7.8, textColor=_MUTED, spaceBefore=3, spaceAfter=4),
        "cell": style(_CELL),
        "name": style(_CELL, _BOLD),
        "number name": style(_CELL, _BOLD, alignment=TA_RIGHT),
    }


def _paragraph(text: str, style: str) -> Paragraph:
    return Paragraph(escape(printable(text)), _styles()[style])


class _Formulas(Flowable):
    def __init__(self, formulas: Sequence[Formula]) -> None:
        super().__init__()
        self._placed, width, height = flow(formulas, WIDTH / _EM, most_columns=1)
        self._em = min(_EM, WIDTH / max(width, 1), TALLEST / max(height, 1))
        self.width, self.height = WIDTH, height * self._em

    def draw(self) -> None:
        self.canv.setFillColor("black")
        steps = []  # as PDF's own commands: reportlab is slow to write so many numbers
        for term, left, baseline in self._placed:
            for outline in term.outlines:
                points = (outline + np.array([left, -baseline])) * self._em + [0, self.height]
                pattern = "%.3f %.3f m\n" + "%.3f %.3f l\n" * (len(points) - 1) + "h\n"
                steps.append(pattern % tuple(points.ravel().tolist()))
        if steps:
            self.canv.addLiteral("".join(steps) + "f")  # filled by winding, as fonts are


class _Picture(Flowable):
    """Calls a figure's own PDF page by a name, which the report's page is given afterwards."""

    def __init__(self, plate: Plate) -> None:
        super().__init__()
        self.page = plate.picture
        self.name, box = NameObject(f"/Figure{plate.number}"), self.page.mediabox
        self.scale = min(1.0, WIDTH / box.width, TALLEST / box.height)
        self.width, self.height = WIDTH, self.scale * box.height
        self.page_number = 0

    def draw(self) -> None:
        self.page_number = self.canv.getPageNumber()
        self.canv.translate((WIDTH - self.scale * self.page.mediabox.width) / 2, 0)
        self.canv.scale(self.scale, self.scale)
        self.canv.addLiteral(f"{self.name} Do")

    def join(self, writer: PdfWriter) -> None:
        """As a form, whose drawing commands need not be parsed as merged ones would."""
        drawing: Any = self.page["/Contents"].get_object()
        form = StreamObject()
        form.set_data(drawing.get_data())
        form[NameObject("/Subtype")] = NameObject("/Form")
        form[NameObject("/BBox")] = self.page.mediabox
        form[NameObject("/Resources")] = self.page["/Resources"].clone(writer)
        resources: Any = writer.pages[self.page_number - 1]["/Resources"]
        forms = resources.setdefault(NameObject("/XObject"), DictionaryObject())
        forms[self.name] = writer._add_object(form.flate_encode())


class _Pages:
    def __init__(self, title: str) -> None:
        self._title = title
        self._story: list[Flowable] = [_paragraph(title, "title")]
        self._pictures: list[_Picture] = []
        self._heading: list[Flowable] = []  # it waits, to stay on one page with what follows

    def heading(self, text: str) -> None:
        self._end_section()
        self._heading = [_paragraph(text, "heading")]

    def text(self, text: str, style: str = "text") -> None:
        if len(self._heading) == 1 and len(text) <= _LONGEST_LEAD:
            self._heading.append(_paragraph(text, style))
        else:
            self._together(_paragraph(text, style))

    def formulas(self, formulas: Sequence[Formula]) -> None:
        for first in range(0, len(formulas), _FORMULAS_TOGETHER):
            self._together(_Formulas(formulas[first : first + _FORMULAS_TOGETHER]))

    def figure(self, plate: Plate) -> None:
        self._pictures.append(_Picture(plate))
        words = _paragraph(f"Figure {plate.number}. {plate.caption}", "caption")
        self._together(self._pictures[-1], words, Spacer(0, 8))

    def table(self, tabular: Tabular) -> None:
        words = f"Table {tabular.number}. {tabular.caption}"
        for columns in tabular.fitted(_ems, {_CELL: 1.0})[1]:
            caption, table = _paragraph(words, "caption"), _table(columns)
            table.spaceAfter = 12  # a Spacer could spill over, and leave a page blank
            if len(columns.rows) - 1 <= UNBROKEN:
                self._together(caption, table)
            else:
                self._story += [CondPageBreak(45 * mm), *self._heading, caption, table]
            words, self._heading = f"Table {tabular.number}, continued.", []

    def _end_section(self) -> None:
        if len(self._heading) > 1:
            self._together()

    def _together(self, *parts: Flowable) -> None:
        self._story.append(KeepTogether([*self._heading, *parts]))
        self._heading = []

    def pdf(self) -> bytes:
        def foot(canvas: Any, template: Any) -> None:
            canvas.setFont(_FONT, 7.5)
            canvas.setFillColor(_MUTED)
            canvas.drawCentredString(A4[0] / 2, 10 * mm, str(template.page))

        self._end_section()
        text, side = io.BytesIO(), (A4[0] - WIDTH) / 2 - 6  # a frame has 6 points of padding
        margins: dict[str, Any] = {
            "leftMargin": side,
            "rightMargin": side,
            "topMargin": 16 * mm,
            "bottomMargin": 16 * mm,
        }
        SimpleDocTemplate(
            text,
            pagesize=A4,
            title=self._title,
            author="",
            creator="EpiFit",
            initialFontName=_FONT,
            **margins,
        ).build(self._story, foot, foot)
        writer, content = PdfWriter(clone_from=PdfReader(text)), io.BytesIO()
        for picture in self._pictures:
            picture.join(writer)
        writer.write(content)
        return content.getvalue()


def _ems(text: str, bold: bool) -> float:
    return pdfmetrics.stringWidth(text, _BOLD if bold else _FONT, 1)


def _table(columns: Columns) -> Table:
    (header, *body), widths, worded = columns.rows, columns.widths, columns.worded
    names = [
        _paragraph(name.text, "name" if words else "number name")
        for name, words in zip(header, worded, strict=True)
    ]
    rows: list[list[Any]] = [
        [
            _paragraph(cell.text, "cell")
            if _CELL * _ems(cell.text, False) > width - 2 * PADDING
            else cell.text
            for cell, width in zip(row, widths, strict=True)
        ]
        for row in body
    ]
    whole = (0, 0), (-1, -1)
    style: list[Any] = [
        ("FONT", *whole, _FONT, _CELL, 1.42 * _CELL),
        ("VALIGN", *whole, "TOP"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        *((f"{side}PADDING", *whole, PADDING) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", *whole, 1.2) for side in ("TOP", "BOTTOM")),
        ("LINEABOVE", (0, 0), (-1, 0), 0.7, "black"),
        ("LINEBELOW", (0, 0), (-1, 0), 0.35, "black"),
        ("LINEBELOW", (0, -1), (-1, -1), 0.7, "black"),
        *(("ALIGN", (k, 0), (k, -1), "RIGHT") for k, words in enumerate(worded) if not words),
    ]
    return Table([names, *rows], widths, style=style, repeatRows=1, hAlign="LEFT")
