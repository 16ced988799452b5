"""A part of a sheet: a range of cells, or one of the blocks that empty rows and columns part."""

import re
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.arrays import Integers
from engine.errors import InputError
from engine.readers.choices import Ambiguous, Choices
from engine.readers.grid import Grid, Kind

_RANGE = re.compile(r"([A-Z]{0,3})(\d{0,9}):([A-Z]{0,3})(\d{0,9})")
_MOST_BLOCKS = 50
_CUTS = 3  # how often a piece is cut again


class Block(NamedTuple):
    cells: str  # as in B3:F40
    names: tuple[str, ...]  # its first full row
    lines: tuple[int, int]  # of that row, and of its last

    @property
    def title(self) -> str:
        return f"{self.cells} ({', '.join(self.names)[:40]})"


def region(grid: Grid, choices: Choices) -> tuple[Grid, list[Block], str]:
    """The part that is chosen, the blocks to choose from, and the part's cells if it is one."""
    if choices.range is not None and choices.block is not None:
        raise InputError("A range of cells and a block each say what to read. Give only one.")
    found = blocks(grid)
    cells = choices.range
    if choices.block is not None and (found or choices.block != 1):
        if not 1 <= choices.block <= len(found):
            raise InputError(
                f"{grid.name} has no block {choices.block}. "
                + (f"Its blocks are {_numbered(found)}." if found else "It holds one table.")
            )
        cells = found[choices.block - 1].cells
    if cells is None:
        return grid, found, ""
    cells = re.sub(r"[\s$]", "", cells).upper()
    return _within(grid, cells), found, cells


def blocks_note(name: str, found: list[Block]) -> str:
    """Empty where they are likely one table: with a spare column, or with its header again."""
    abreast = len({block.lines for block in found}) == 1
    stacked = all(one.lines[1] < other.lines[0] for one, other in pairwise(found))
    names = {block.names for block in found}
    if not found or (abreast and len(names) == len(found)) or (stacked and len(names) == 1):
        return ""
    return (
        f"{name} seems to hold {len(found)} tables, which were read as one: {_numbered(found)}. "
        "Choose one (--block)."
    )


def which_block(name: str, found: list[Block]) -> Ambiguous:
    cause = f"{name} holds {len(found)} tables: {_numbered(found)}."
    numbers = [str(k) for k in range(1, len(found) + 1)]
    return Ambiguous(cause, "block", numbers, [block.title for block in found])


def _numbered(found: list[Block]) -> str:
    listed = ", ".join(f"{k} in {block.cells}" for k, block in enumerate(found[:6], 1))
    return listed + (" and more" if len(found) > 6 else "")


def _within(grid: Grid, cells: str) -> Grid:
    match = _RANGE.fullmatch(cells)
    if not match or not ((match[1] or match[2]) and (match[3] or match[4])):
        raise InputError(
            f'"{cells[:40]}" is no range of cells. Write it as a spreadsheet does: B3:F40, or B:F '
            "for whole columns, or 3:40 for whole rows."
        )
    first, last = column_number(match[1]) or 1, column_number(match[3]) or np.inf
    top, bottom = int(match[2] or 1), int(match[4]) if match[4] else np.inf
    numbers = grid.left + np.arange(1, grid.width + 1)
    columns = (min(first, last) <= numbers) & (numbers <= max(first, last))
    rows = (min(top, bottom) <= grid.lines) & (grid.lines <= max(top, bottom))
    if not (grid.kinds[rows][:, columns] != Kind.EMPTY.value).any():
        span = f" Its cells lie in {_cells(grid)}." if len(grid) and grid.width else ""
        raise InputError(f"{grid.name} has nothing in {cells}.{span} Choose another range.")
    named = grid.lines == 0  # the format itself gives the names
    return replace(grid.rows(rows | named).columns(columns), left=int(numbers[columns][0]) - 1)


def column_number(letters: str) -> int:
    """A is 1."""
    return reduce(lambda number, letter: 26 * number + ord(letter) - 64, letters, 0)


def _letters(number: int) -> str:
    before, last = divmod(number - 1, 26)
    return (_letters(before) if before else "") + chr(65 + last)


def _cells(grid: Grid) -> str:
    first, last = _letters(grid.left + 1), _letters(grid.left + grid.width)
    return f"{first}{max(grid.lines[0], 1)}:{last}{grid.lines[-1]}"


def blocks(grid: Grid) -> list[Block]:
    """From the top, then from the left; none unless there are several."""
    if not len(grid) or grid.lines[0] == 0:
        return []
    pieces = _pieces(grid, _CUTS)
    tables = [piece for piece in pieces if _is_table(piece)] if len(pieces) > 1 else []
    tables.sort(key=lambda piece: (piece.lines[0], piece.left))
    return list(map(_block, tables)) if len(tables) > 1 else []


def _is_table(piece: Grid) -> bool:
    return piece.width > 1 and (piece.kinds >= Kind.NUMBER.value).any(axis=1).sum() > 1


def _block(piece: Grid) -> Block:
    head = int((piece.kinds[:20] != Kind.EMPTY.value).sum(axis=1).argmax())
    names = tuple(filter(None, piece.row(head)))
    return Block(_cells(piece), names, (int(piece.lines[head]), int(piece.lines[-1])))


def _pieces(grid: Grid, cuts: int) -> list[Grid]:
    """Each without an empty edge."""
    filled = grid.kinds != Kind.EMPTY.value
    rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
    if not rows.size:
        return []
    runs = np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)
    tops = [int(rows[0]), *_new_tables(grid, rows), int(rows[-1]) + 1]
    if cuts and 2 < len(tops) <= _MOST_BLOCKS and len(runs) == 1:
        parts = [grid.rows(slice(top, bottom)) for top, bottom in pairwise(tops)]
    elif cuts and 1 < len(runs) <= _MOST_BLOCKS:
        parts = [_columns(grid, int(run[0]), int(run[-1])) for run in runs]
    else:
        return [_columns(grid.rows(slice(tops[0], tops[-1])), int(columns[0]), int(columns[-1]))]
    return [piece for part in parts for piece in _pieces(part, cuts - 1)]


def _columns(grid: Grid, first: int, last: int) -> Grid:
    return replace(grid.columns(slice(first, last + 1)), left=grid.left + first)


def _new_tables(grid: Grid, rows: Integers) -> list[int]:
    """Of the filled rows, those after a gap with which names begin, perhaps below a title."""
    starts = np.flatnonzero(np.diff(grid.lines[rows]) > 1) + 1
    if not starts.size:
        return []
    kinds = grid.kinds[rows]
    valued = (kinds >= Kind.NUMBER.value).sum(axis=1) > 0
    worded = ((kinds == Kind.WORD.value).sum(axis=1) > 1) & ~valued
    heads = np.flatnonzero(worded[starts[0] :]) + starts[0]
    gaps = starts[np.searchsorted(starts, heads, side="right") - 1]
    values_so_far = np.cumsum(valued)
    return [
        int(row) for row in np.unique(rows[gaps[values_so_far[heads] == values_so_far[gaps - 1]]])
    ]
