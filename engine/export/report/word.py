"""A report as a Word document, with real tables, numbered captions and editable equations."""

import io
import re
import unicodedata
from collections.abc import Sequence
from datetime import UTC, datetime
from html import escape
from pathlib import Path
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH as Align
from docx.oxml.ns import nsdecls, qn
from docx.oxml.parser import parse_xml
from docx.oxml.shape import CT_Inline
from docx.shared import Emu, Mm, Pt, RGBColor

from engine.equations.typeset.breaking import INDENT, fitted
from engine.errors import Checkpoint
from engine.exhibits.document import Formulas, Heading, Paragraph
from engine.export.printable import printable
from engine.export.report.matter import (
    PADDING,
    TALLEST,
    UNBROKEN,
    WIDTH,
    Columns,
    Entry,
    Matter,
    Plate,
    Tabular,
    serif_width,
)
from engine.export.report.omml import omml
from engine.files import write_file

_FONT, _SIZE = "Times New Roman", 11.0
_FORMULA_ROOM = WIDTH / 12  # ems; LibreOffice sets all equations in 12 points
_TWIPS = 20  # to a point
_POWER = re.compile(r"(?<=\b10)⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3}")
_RAISED = '<w:vertAlign w:val="superscript"/>'
_SIZES = {9.0: 1.04, 8.0: 1.04, 7.0: 1.04}  # fonts that stand in for Times may be a little wider
_NAMESPACES = nsdecls("w", "m")
# Each style's size, the space before and after it, and what else sets it apart.
_STYLES: dict[str, tuple[float, float, float, dict[str, Any]]] = {
    "Normal": (_SIZE, 0, 6, {}),
    "Title": (17, 0, 8, {"keep_with_next": True}),
    "Heading 1": (13, 14, 5, {"keep_with_next": True}),
    "Caption": (9, 4, 10, {"keep_together": True}),
    "Table Caption": (9, 10, 4, {"keep_with_next": True}),
    "Aside": (9, 4, 6, {}),
    "Equation": (_SIZE, 3, 3, {}),
    "Figure": (_SIZE, 8, 0, {"keep_with_next": True, "alignment": Align.CENTER}),
    "Table Text": (9, 1, 1, {}),
    "Table Gap": (4, 0, 4, {}),
    "Footer": (9, 0, 0, {"alignment": Align.CENTER}),
}


def write(title: str, matter: Sequence[Matter], path: Path, checkpoint: Checkpoint) -> None:
    document = _blank(title)
    _add(document, _paragraph("Title", _run(title)))
    for item in matter:
        checkpoint()
        match item:
            case Heading():
                _add(document, _paragraph("Heading 1", _run(item.text)))
            case Paragraph():
                _add(document, _paragraph("Aside" if item.aside else "Normal", _run(item.text)))
            case Formulas():
                _formulas(document, item)
            case Plate():
                _figure(document, item)
            case Tabular():
                _table(document, item)
    document.save(content := io.BytesIO())
    checkpoint()
    write_file(path, content.getbuffer())


def _blank(title: str) -> Any:
    document: Any = docx.Document()
    about = document.core_properties
    about.title, about.author, about.comments, about.last_modified_by = title[:255], "", "", ""
    about.created = about.modified = datetime.now(UTC)
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = (page.page_width - Pt(WIDTH)) // 2
    page.top_margin, page.bottom_margin, page.footer_distance = Mm(18), Mm(20), Mm(10)
    for name, (size, before, after, more) in _STYLES.items():
        _define(
            document.styles,
            name,
            size,
            {"space_before": Pt(before), "space_after": Pt(after)} | more,
        )
    for setting in document.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), "15")  # or Word would open it as an old document
    number = parse_xml(f"<w:p {_NAMESPACES}>{_field('PAGE', '1')}</w:p>")
    page.footer.paragraphs[0]._p.extend(number)
    return document


def _define(styles: Any, name: str, size: float, spacing: dict[str, Any]) -> None:
    if name not in styles:
        added = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        added.base_style = styles["Caption" if "Caption" in name else "Normal"]
    style = styles[name]
    for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:tabs"):
        inherited.getparent().remove(inherited)
    style.font.name, style.font.size, style.font.color.rgb = _FONT, Pt(size), RGBColor(0, 0, 0)
    style.font.bold = name in ("Title", "Heading 1")
    for setting, value in (spacing | {"line_spacing": 1.0}).items():
        setattr(style.paragraph_format, setting, value)


def _add(document: Any, xml: str) -> None:
    """As XML, since python-docx has no equations or fields, and is slow with a table's cells."""
    for element in list(parse_xml(f"<w:body {_NAMESPACES}>{xml}</w:body>")):
        document.element.body.sectPr.addprevious(element)


def _paragraph(style: str, content: str, look: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style.replace(" ", "")}"/>{look}</w:pPr>{content}</w:p>'


def _run(text: str, look: str = "") -> str:
    """Few fonts have all the raised digits, so a power of ten is raised by its format."""
    if power := _POWER.search(text):
        raised = unicodedata.normalize("NFKC", power[0])
        before, after = text[: power.start()], text[power.end() :]
        return _run(before, look) + _run(raised, look + _RAISED) + _run(after, look)
    words = f'<w:t xml:space="preserve">{escape(printable(text))}</w:t>'
    return f"<w:r><w:rPr>{look}</w:rPr>{words}</w:r>"


def _field(instruction: str, value: str, look: str = "") -> str:
    return f'<w:fldSimple w:instr=" {instruction} ">{_run(value, look)}</w:fldSimple>'


def _caption(label: str, number: int, words: str) -> str:
    """Numbered by a field, so that Word can renumber it and refer to it."""
    counter = _field(rf"SEQ {label} \* ARABIC", str(number), "<w:b/>")
    return _run(f"{label} ", "<w:b/>") + counter + _run(".", "<w:b/>") + _run(f" {words}")


def _formulas(document: Any, formulas: Formulas) -> None:
    left = '<m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>'
    for head, *rows in fitted(formulas.lines, _FORMULA_ROOM):
        rows[:1] = [" ".join([head, *rows[:1]])]
        for k, row in enumerate(rows):
            indent = round(_TWIPS * _SIZE * (1 + INDENT * bool(k)))
            look = "<w:keepNext/>" * (k < min(len(rows) - 1, 2)) + f'<w:ind w:left="{indent}"/>'
            equation = f"<m:oMathPara>{left}{omml(row, k > 0)}</m:oMathPara>"
            _add(document, _paragraph("Equation", equation, look))


def _figure(document: Any, plate: Plate) -> None:
    """Not by `add_picture`, which searches the whole document for a free number each time."""
    link, image = document.part.get_or_add_image(io.BytesIO(plate.picture))
    scale = min(1, Pt(WIDTH) / image.width, Pt(TALLEST) / image.height)
    width, height = (Emu(int(scale * length)) for length in (image.width, image.height))
    picture = CT_Inline.new_pic_inline(plate.number, link, image.filename, width, height)
    picture.docPr.set("descr", plate.caption)
    _add(document, _paragraph("Figure", "<w:r/>"))
    document.element.body.sectPr.getprevious().r_lst[0].add_drawing(picture)
    _add(document, _paragraph("Caption", _caption("Figure", plate.number, plate.caption)))


def _table(document: Any, table: Tabular) -> None:
    size, parts = table.fitted(serif_width, _SIZES)
    words = _caption("Table", table.number, table.caption)
    for columns in parts:
        _add(document, _paragraph("Table Caption", words) + _columns(columns, size))
        words = _run(f"Table {table.number}, continued.")
    _add(document, _paragraph("Table Gap", ""))


def _columns(columns: Columns, size: float) -> str:
    widths = [round(_TWIPS * width) for width in columns.widths]
    margins = (
        f'<w:{side} w:w="{_TWIPS * PADDING:.0f}" w:type="dxa"/>' for side in ("left", "right")
    )
    look = (
        f'<w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f"<w:tblBorders>{_rule('top', 8)}{_rule('bottom', 8)}</w:tblBorders>"
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{"".join(margins)}</w:tblCellMar>'
    )
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    body = len(columns.rows) - 1
    held = body if body <= UNBROKEN else 3  # rows that stay on one page with the next
    rows = []
    for number, row in enumerate(columns.rows):
        cells = (
            _cell(entry, width, size, worded, header=not number, held=number < held)
            for entry, width, worded in zip(row, widths, columns.worded, strict=True)
        )
        kind = "<w:cantSplit/>" + "<w:tblHeader/>" * (not number)
        rows.append(f"<w:tr><w:trPr>{kind}</w:trPr>{''.join(cells)}</w:tr>")
    return f"<w:tbl><w:tblPr>{look}</w:tblPr><w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"


def _rule(side: str, eighths: int) -> str:
    return f'<w:{side} w:val="single" w:sz="{eighths}" w:space="0" w:color="000000"/>'


def _cell(entry: Entry, width: int, size: float, worded: bool, header: bool, held: bool) -> str:
    look = "<w:b/>" * header + f'<w:sz w:val="{2 * size:.0f}"/>'
    content = _run(entry.digits.replace("-", "−") + "×10" * bool(entry.power) or entry.text, look)
    if entry.power:
        content += _run(entry.power.replace("-", "−"), look + _RAISED)
    place = "<w:keepNext/>" * held + ("" if worded else '<w:jc w:val="right"/>')
    edge = f'<w:tcBorders>{_rule("bottom", 4)}</w:tcBorders><w:vAlign w:val="bottom"/>' * header
    frame = f'<w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{edge}</w:tcPr>'
    return f"<w:tc>{frame}{_paragraph('Table Text', content, place)}</w:tc>"
