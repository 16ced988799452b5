"""A report, described once for every form in which it is written."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from threading import Thread

from engine.exhibits.diagram import Diagram
from engine.exhibits.figure import Figure
from engine.exhibits.sheet import Sheet


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    aside: bool = False  # set smaller, as a caption is


@dataclass(frozen=True)
class Formulas:
    lines: Sequence[Sequence[str]]  # LaTeX, each in the parts between which it may break


Block = Heading | Paragraph | Formulas | Figure | Diagram | Sheet


@dataclass(frozen=True)
class Part:
    """What the user takes into a report or leaves out. It is worked out only if it is taken."""

    key: str  # for `report --parts`
    title: str
    blocks: Callable[[], Iterable[Block]]
    usual: bool = True  # it is taken unless the user says otherwise
    # Sets another process to find what the blocks need, if anything, while other parts are made.
    errand: Callable[[], Thread | None] = lambda: None
