"""Writes a report. PDF, Word and LaTeX are three writers of the same blocks."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from importlib import import_module
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from engine.analysis.view import Request
from engine.errors import Checkpoint, InputError, carry_on
from engine.exhibits.diagram import Diagram
from engine.exhibits.document import Block, Heading
from engine.exhibits.figure import Figure
from engine.exhibits.sheet import Sheet
from engine.export.printable import printable
from engine.export.report.matter import Matter, Plate, caption, tabular
from engine.export.report.plates import drawings, images
from engine.files import check_writable
from engine.results.catalogue import presentation


class Form(NamedTuple):
    title: str
    writer: str  # a module here, with `write(title, matter, path, checkpoint)`
    pictures: Callable[[Iterable[Figure | Diagram]], Mapping[Figure | Diagram, Any]]


FORMS = {
    ".pdf": Form("PDF", "pdf", drawings),
    ".docx": Form("Word", "word", images),
    ".tex": Form("LaTeX", "latex", drawings),
}
Progress = Callable[[str, float], object]
"""Is told what is being done, and the share of the work that is behind."""

_WORKED_OUT, _DRAWN = 0.2, 0.95


def form_of(path: Path) -> Form:
    if (ending := path.suffix.lower()) not in FORMS:
        raise InputError(
            f"{path.name}: a report is a PDF, a Word or a LaTeX document. "
            "Give a name that ends in .pdf, .docx or .tex."
        )
    return FORMS[ending]


def _unseen(words: str, share: float) -> None:
    """The progress of a report that nobody watches."""


def write_report(
    request: Request,
    path: Path | str,
    checkpoint: Checkpoint = carry_on,
    parts: Collection[str] | None = None,
    progress: Progress = _unseen,
) -> None:
    """Of the parts with those keys, or else of the usual ones. The file is whole or untouched."""
    path, shown = Path(path), presentation(request.outcome)
    form_of(path)
    check_writable(path)
    progress("Working out the results", 0.0)
    blocks: list[Block] = []
    headings = len(shown.parts(request)) if parts is None else len(parts)
    for block in shown.report(request, parts, checkpoint):
        checkpoint()
        blocks.append(block)
        if isinstance(block, Heading):
            done = sum(isinstance(earlier, Heading) for earlier in blocks)
            progress("Working out the results", _WORKED_OUT * min(done / max(headings, 1), 1))
    write_blocks(shown.title(request), blocks, path, checkpoint, progress)


def write_blocks(
    title: str,
    blocks: Sequence[Block],
    path: Path,
    checkpoint: Checkpoint = carry_on,
    progress: Progress = _unseen,
) -> None:
    form = form_of(path)
    exhibits = [block for block in blocks if isinstance(block, Figure | Diagram)]

    def in_turn() -> Iterator[Figure | Diagram]:
        for done, exhibit in enumerate(exhibits):
            checkpoint()
            share = _WORKED_OUT + (_DRAWN - _WORKED_OUT) * done / len(exhibits)
            progress(f"Drawing figure {done + 1} of {len(exhibits)}", share)
            yield exhibit

    matter = _matter(blocks, form.pictures(in_turn()))
    progress(f"Writing {path.name}", _DRAWN)
    writer = import_module(f"{__name__}.{form.writer}")
    writer.write(" ".join(printable(title).split()), matter, path, checkpoint)


def _matter(blocks: Sequence[Block], pictures: Mapping[Figure | Diagram, Any]) -> list[Matter]:
    plates, tables = count(1), count(1)
    matter: list[Matter] = []
    for block in blocks:
        if isinstance(block, Figure | Diagram):
            matter.append(Plate(next(plates), caption(block), pictures[block]))
        else:
            matter.append(tabular(block, next(tables)) if isinstance(block, Sheet) else block)
    return matter
