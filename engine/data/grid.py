"""A file's cells as they stand, before anything is known of its header or its columns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats, Integers
from engine.data.dates import Date, read_date
from engine.data.numbers import Number, is_missing, number, plain
from engine.errors import InputError

MOST_CELLS = 50_000_000
IS_NUMBER = 0  # the code of a cell whose value stands in `numbers`
IS_EMPTY = 1


class Kind(IntEnum):
    EMPTY = 0
    MISSING = 1  # NA and its like
    WORD = 2
    NUMBER = 3
    DATE = 4


class Texts:
    """Each spelling that a file holds, with its meaning, which is worked out once."""

    def __init__(self) -> None:
        self.spellings = ["", ""]
        self.meanings: list[Number | Date | None] = [None, None]
        self.kinds = [Kind.NUMBER, Kind.EMPTY]
        self._codes = {"": IS_EMPTY}

    def code(self, cell: str) -> int:
        if cell not in self._codes:
            text = cell.strip().strip("\u200b\u200e\u200f")
            if text.startswith('="') and text.endswith('"'):  # keeps leading zeros from Excel
                text = text[2:-1]
            if text not in self._codes:
                self._codes[text] = len(self.spellings)
                kind, meaning = meaning_of(text)
                self.spellings.append(text)
                self.kinds.append(kind)
                self.meanings.append(meaning)
            self._codes[cell] = self._codes[text]
        return self._codes[cell]


def meaning_of(text: str) -> tuple[Kind, Number | Date | None]:
    if is_missing(text):
        return Kind.MISSING, None
    if found := number(text):
        return Kind.NUMBER, found
    day = read_date(text)
    return Kind.DATE if day else Kind.WORD, day


@dataclass(frozen=True, eq=False)
class Grid:
    name: str
    numbers: Floats  # (rows, columns)
    codes: NDArray[np.int32]  # into `texts`
    texts: Texts
    lines: Integers  # each row's number in the file
    line_word: str = "row"

    @cached_property
    def kinds(self) -> NDArray[np.int8]:
        known = np.array(self.texts.kinds, dtype=np.int8)
        kinds, spelt = np.full_like(self.codes, Kind.NUMBER, np.int8), self.codes != IS_NUMBER
        kinds[np.isnan(self.numbers)] = Kind.MISSING
        for column in np.flatnonzero(spelt.any(axis=0)):
            rows = spelt[:, column]
            kinds[rows, column] = known[self.codes[rows, column]]
        return kinds

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        return int(self.codes.shape[1])

    def text(self, row: int, column: int) -> str:
        code = self.codes[row, column]
        return plain(self.numbers[row, column]) if code == IS_NUMBER else self.texts.spellings[code]

    def row(self, row: int) -> list[str]:
        return [self.text(row, column) for column in range(self.width)]

    def place(self, row: int) -> str:
        return f"{self.name}, {self.line_word} {self.lines[row]}"

    def rows(self, which: Any) -> "Grid":
        parts = {name: getattr(self, name)[which] for name in ("numbers", "codes", "lines")}
        part = replace(self, **parts)
        part.__dict__["kinds"] = self.kinds[which]
        return part

    def columns(self, which: Any) -> "Grid":
        return replace(self, numbers=self.numbers[:, which], codes=self.codes[:, which])

    def transposed(self) -> "Grid":
        lines = np.arange(1, self.width + 1)
        return Grid(self.name, self.numbers.T, self.codes.T, self.texts, lines, "column")


def refuse_size(name: str, cells: float) -> None:
    if cells > MOST_CELLS:
        raise InputError(
            f"{name} spans more than the {MOST_CELLS:,} cells that EpiFit reads. "
            "Keep only the rows and columns that you need."
        )


class GridBuilder:
    """Takes a file's rows block by block. Short rows are filled with empty cells."""

    def __init__(self, name: str) -> None:
        self.name, self.texts = name, Texts()
        self._blocks: list[tuple[Floats, NDArray[np.int32] | None]] = []
        self._lines: list[Integers] = []
        self._height = self._width = 0

    @property
    def ends_in_numbers(self) -> bool:
        codes = self._blocks[-1][1]
        return codes is None or all(
            self.texts.kinds[c] not in (Kind.WORD, Kind.DATE) for c in codes[-1]
        )

    def make_room(self, lines: Sequence[int] | Integers, width: int) -> None:
        self._height, self._width = self._height + len(lines), max(self._width, width)
        refuse_size(self.name, self._height * self._width)
        self._lines.append(np.asarray(lines, dtype=np.int64))

    def add_numbers(self, numbers: Floats, lines: Sequence[int] | Integers) -> None:
        """NaN is an empty cell."""
        self.make_room(lines, numbers.shape[1])
        self._blocks.append((numbers, None))

    def add_columns(self, columns: Sequence[Floats | Sequence[object]]) -> None:
        """After `make_room`. A cell is a number, a date, text or None."""
        shape = len(self._lines[-1]), len(columns)
        numbers, codes = np.full(shape, np.nan), np.full(shape, IS_NUMBER, dtype=np.int32)
        for index, cells in enumerate(columns):
            if isinstance(cells, np.ndarray):
                numbers[:, index] = cells
            else:
                codes[:, index] = found = list(map(self._code, cells))
                if IS_NUMBER in found:
                    pairs = zip(cells, found, strict=True)
                    numbers[:, index] = [np.nan if code else cell for cell, code in pairs]
        self._blocks.append((numbers, codes))

    def add_rows(self, rows: Sequence[Sequence[object]], lines: Sequence[int]) -> None:
        width = max(map(len, rows), default=0)
        self.make_room(lines, width)
        self.add_columns(columns_of(rows, width))

    def _code(self, cell: object) -> int:
        if isinstance(cell, str):
            return self.texts.code(cell)
        if isinstance(cell, float | int) and not isinstance(cell, bool):
            return IS_NUMBER
        if isinstance(cell, date):
            return self.texts.code(cell.isoformat().removesuffix("T00:00:00"))
        return IS_EMPTY if cell is None else self.texts.code(str(cell))

    def grid(self) -> Grid:
        shape, top = (self._height, self._width), 0
        # Column by column, as they are used. Zeros are IS_NUMBER, and cost nothing until written.
        numbers, codes = np.empty(shape, order="F"), np.zeros(shape, np.int32, order="F")
        while self._blocks:
            block, block_codes = self._blocks.pop(0)
            rows, width = slice(top, top + len(block)), block.shape[1]
            numbers[rows, :width], numbers[rows, width:], codes[rows, width:] = (
                block,
                np.nan,
                IS_EMPTY,
            )
            if block_codes is not None or np.isnan(block).any():
                codes[rows, :width] = (
                    IS_EMPTY * np.isnan(block) if block_codes is None else block_codes
                )
            top += len(block)
        lines = np.concatenate([np.empty(0, np.int64), *self._lines])
        return Grid(self.name, numbers, codes, self.texts, lines)


def columns_of(rows: Sequence[Sequence[Any]], width: int) -> list[Sequence[Any]]:
    filled = (row if len(row) == width else [*row, *[""] * (width - len(row))] for row in rows)
    return list(zip(*filled, strict=True))
