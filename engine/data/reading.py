"""Reads a table from a CSV file."""

import csv
import io
import math
from pathlib import Path

import numpy as np

from engine.data.table import Column, Table
from engine.errors import InputError
from engine.files import read_text

LARGEST_FILE = 500_000_000


def read_table(path: Path) -> Table:
    rows = [row for row in csv.reader(io.StringIO(read_text(path, LARGEST_FILE))) if row]
    if len(rows) < 2:
        raise InputError(f"{path.name} has no rows below its header. Choose a file with data.")
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise InputError(
                f"{path.name}, row {number}: {len(row)} cells stand under {len(rows[0])} names. "
                "Give each row the same number of cells."
            )
    return Table(path.name, tuple(_column(path, *cells) for cells in zip(*rows, strict=True)))


def _column(path: Path, name: str, *cells: str) -> Column:
    values, bad = [], []
    for row, cell in enumerate(cells, 2):
        try:
            values.append(float(cell) if cell.strip() else math.nan)
        except ValueError:
            bad.append((row, cell))
    if not bad:
        return Column(name, np.array(values))
    labels, codes = np.unique(cells, return_inverse=True)
    fault = (
        f'{path.name}, row {bad[0][0]}, column "{name}": "{bad[0][1]}" is not a number. '
        "Correct the cell, or leave the column out."
    )
    mostly_numbers = len(bad) <= len(values)
    return Column(name, codes.astype(float), "text", tuple(labels.tolist()), fault * mostly_numbers)
