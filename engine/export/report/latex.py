"""A report as a LaTeX document for pdflatex, with its figures in a folder beside it."""

import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from pypdf import PageObject, PdfWriter
from pypdf.generic import DictionaryObject, NameObject

from engine.equations.typeset.breaking import fitted
from engine.errors import Checkpoint
from engine.exhibits.document import Formulas, Heading, Paragraph
from engine.export.printable import printable
from engine.export.report.figure_folder import folder_for, write_with_figures
from engine.export.report.letters import LETTERS, declarations
from engine.export.report.matter import (
    MM,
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
from engine.export.tex_text import tex_math, tex_text

_FORMULA_ROOM = WIDTH / 10
_LINES_A_BLOCK = 100  # TeX holds a whole block in its memory
_SIZES = {9.0: r"\small", 8.0: r"\footnotesize", 7.0: r"\scriptsize"}
_WIDENING = {9.0: 1.0, 8.0: 1.04, 7.0: 1.13}  # Computer Modern widens as it gets smaller
_LONG_WORD = re.compile(r"\S{25,}")
_PREAMBLE = rf"""\documentclass[a4paper]{{article}}
\usepackage[textwidth={WIDTH / MM:.0f}mm, top=18mm, bottom=24mm]{{geometry}}
\usepackage{{amsmath, array, booktabs, float, graphicx, longtable}}
\usepackage[font=small, labelfont=bf, labelsep=period]{{caption}}
\newcolumntype{{L}}[1]{{>{{\raggedright\arraybackslash}}p{{#1}}}}
\newcolumntype{{R}}[1]{{>{{\raggedleft\arraybackslash}}p{{#1}}}}
\setlength{{\tabcolsep}}{{{PADDING:g}bp}}
\setlength{{\LTcapwidth}}{{\textwidth}}
\setlength{{\parindent}}{{0pt}}
\setlength{{\jot}}{{6pt}}
\setlength{{\intextsep}}{{6pt}}
\captionsetup{{skip=5pt}}
\setlength{{\parskip}}{{5pt}}
\setlength{{\emergencystretch}}{{4em}}
\renewcommand{{\arraystretch}}{{1.15}}
\setcounter{{MaxMatrixCols}}{{20}}
\setcounter{{secnumdepth}}{{0}}
\DeclareTextCommand{{\textunderscore}}{{OT1}}{{{{\usefont{{OT1}}{{cmtt}}{{m}}{{n}}\char95}}}}
\allowdisplaybreaks
\raggedbottom"""


def write(title: str, matter: Sequence[Matter], path: Path, checkpoint: Checkpoint) -> None:
    folder, files = folder_for(path), dict[str, bytes]()
    lines = [rf"{{\raggedright\LARGE\bfseries {_text(title)}\par}}"]
    for item in matter:
        checkpoint()
        lines.append("")
        match item:
            case Heading():
                lines.append(rf"\section{{{_text(item.text)}}}")
            case Paragraph():
                lines.append(
                    rf"{{\small {_text(item.text)}\par}}" if item.aside else _text(item.text)
                )
            case Formulas():
                lines[-1:] = _formulas(item)
            case Plate():
                words = re.sub("[^a-z0-9]+", "-", item.caption.partition(". ")[0].lower())
                name = f"{item.number:02}-{words[:40]}".strip("-") + ".pdf"
                files[name] = _alone(item.picture)
                lines += _figure(item, f"{folder}/{name}")
            case Tabular():
                lines += _table(item)
    body = "\n".join(lines)
    declared, letters = declarations(body, f"{folder}/{LETTERS}")
    files |= {LETTERS: letters} if letters else {}
    text = "\n".join(
        [_PREAMBLE, *declared, "", r"\begin{document}", body, "", r"\end{document}", ""]
    )
    checkpoint()
    write_with_figures(path, text, folder, files)


def _text(text: str) -> str:
    """A very long word may break anywhere, rather than run off the page."""
    marked = _LONG_WORD.sub(lambda word: "\0".join(re.findall(".{1,6}", word[0])), printable(text))
    return " ".join(
        r"\allowbreak{}".join(tex_text(piece, any_letter=True) for piece in word.split("\0"))
        for word in marked.split()
    )


def _formulas(formulas: Formulas) -> Iterator[str]:
    rows = []
    for head, *own in fitted(formulas.lines, _FORMULA_ROOM):
        rows.append(" ".join([head, "&", *own[:1]]).strip())
        rows += [rf"&\qquad {{}}{row}" for row in own[1:]]
    for first in range(0, len(rows), _LINES_A_BLOCK):
        block = " \\\\\n".join(rows[first : first + _LINES_A_BLOCK])
        # Fractions in a matrix would touch each other.
        block = re.sub(
            r"\\begin\{bmatrix\}.*?\\end\{bmatrix\}",
            lambda matrix: matrix[0].replace(
                r" \\ ", r" \\[1.6ex] " if "frac" in matrix[0] else r" \\ "
            ),
            block,
        )
        yield from (r"\begin{align*}", tex_math(block, any_letter=True), r"\end{align*}")


def _alone(page: PageObject) -> bytes:
    """Without the fonts and markers that only the other pages of its album use."""
    drawing: Any = page["/Contents"]
    resources: Any = page["/Resources"]
    used = {name.decode("latin-1") for name in re.findall(rb"/[^\s/]+", drawing.get_data())}
    own = DictionaryObject(resources)
    for kind in map(NameObject, ("/Font", "/XObject")):
        shared: Any = own[kind]
        own[kind] = DictionaryObject({name: it for name, it in shared.items() if name in used})
    page[NameObject("/Resources")] = own
    writer, content = PdfWriter(), io.BytesIO()
    writer.add_page(page)
    writer.write(content)
    return content.getvalue()


def _figure(plate: Plate, file: str) -> Iterator[str]:
    box = plate.picture.mediabox
    share = min(box.width / WIDTH, 1.0, TALLEST / box.height * box.width / WIDTH)
    yield from (r"\begin{figure}[H]", r"\centering")
    yield rf"\includegraphics[width={share:.3g}\linewidth]{{{file}}}".replace("=1\\", "=\\")
    yield rf"\caption{{{_text(plate.caption)}}}\label{{fig:{plate.number}}}"
    yield r"\end{figure}"


def _table(table: Tabular) -> Iterator[str]:
    size, parts = table.fitted(_width, _WIDENING)
    caption = rf"\caption{{{_text(table.caption)}}}\label{{tab:{table.number}}}"
    going_on = r"\caption*{Table~\thetable, continued.}"
    for index, columns in enumerate(parts):
        sides, head, rows = _columns(columns)
        if len(rows) <= UNBROKEN:
            yield from (
                r"\begin{table}[H]",
                rf"\centering{_SIZES[size]}",
                going_on if index else caption,
            )
            yield from (rf"\begin{{tabular}}{{{sides}}}", head, *rows, r"\bottomrule")
            yield from (r"\end{tabular}", r"\end{table}")
            continue
        if index:  # a longtable counts itself, even without a caption
            yield r"\addtocounter{table}{-1}"
        yield rf"{{{_SIZES[size]}\begin{{longtable}}{{{sides}}}"
        yield from (rf"{going_on if index else caption} \\", head, r"\endfirsthead")
        yield from (rf"{going_on} \\", head, r"\endhead", r"\bottomrule", r"\endfoot")
        yield from (*rows, r"\end{longtable}}")


def _width(text: str, bold: bool) -> float:
    """In Computer Modern, whose letters are wider than those of Times, and its signs more so."""
    letters = sum(map(str.isalpha, text)) > 1
    signs = sum(0.8 for letter in text if letter in "<>|=+±×%&~" or not letter.isascii())
    factor = 1.26 if bold else 1.2 if letters else 1.11
    return factor * serif_width(text, bold) + 0.4 * (signs + text.startswith("-"))


def _columns(columns: Columns) -> tuple[str, str, list[str]]:
    sides = " ".join(
        f"{'L' if worded else 'R'}{{{width - 2 * PADDING:.1f}bp}}"
        for width, worded in zip(columns.widths, columns.worded, strict=True)
    )
    header, *body = columns.rows
    names = " & ".join(rf"\textbf{{{_text(entry.text)}}}" for entry in header)
    rows = [" & ".join(map(_cell, row)) + r" \\" for row in body]
    return sides, f"\\toprule\n{names} \\\\\n\\midrule", rows


def _cell(entry: Entry) -> str:
    if entry.power:
        return rf"${entry.digits}{{\times}}10^{{{entry.power}}}$"
    if entry.digits:
        return f"${entry.digits}$" if entry.digits.startswith("-") else entry.digits
    text = _text(entry.text)
    return f"{{}}{text}" if text.startswith("(") else text  # or it would belong to \midrule
