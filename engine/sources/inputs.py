"""Reads new inputs for a trained network, which settles what the file alone leaves open."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.problems.opened import goes_by_position
from engine.readers.choices import Choices, Pace, unwatched
from engine.readers.reading import IN_COLUMNS, Pasted, Reading, read
from engine.training.run import Run

_EITHER = "These numbers suit the network either way round: check where the samples stand."
_IN_ROWS = "The samples were taken to stand in rows (--transpose)."


def read_for(run: Run, source: Path | Pasted, choices: Choices, pace: Pace = unwatched) -> Reading:
    reading = read(source, choices, pace)
    if reading.found.value_labels and choices.value_labels is None and _wants_codes(run, reading):
        return read(source, replace(choices, value_labels=False), pace)
    if goes_by_position(run.study.problem) and choices.transpose is None:
        return _way_round(run, reading, source, choices, pace)
    return reading


def _wants_codes(run: Run, reading: Reading) -> bool:
    """Whether it learnt as numbers what an SPSS or Stata file has labels for."""
    samples = run.samples
    names = {name.casefold() for name in (*samples.input_names, *samples.target_names)}
    texts = {c.name.casefold() for c in reading.table.columns if c.kind == "text"}
    return bool(names & texts) and not samples.coding.categories


def _way_round(
    run: Run, reading: Reading, source: Path | Pasted, choices: Choices, pace: Pace
) -> Reading:
    """MATLAB keeps a sample in each column, and most tables have one in each row."""
    inputs, targets = run.study.problem.widths
    widths, (rows, columns) = (inputs, inputs + targets), _shape(reading)
    if rows not in widths or rows * columns < 2 or not reading.has_cells or reading.found.header:
        return reading
    if choices.leave_out or choices.where or _has_text(reading):
        return reading
    turned = read(source, replace(choices, transpose=not reading.found.transpose), pace)
    if _shape(turned) != (columns, rows) or _has_text(turned):  # it has names, after all
        return reading
    ways = [turned, reading] if columns in widths else [turned]
    ways = [way for way in ways if _within_ranges(run, way)] or ways
    if reading.found.variable is None:
        best = min(ways, key=lambda way: bool(way.found.transpose))
    else:  # a MAT file
        best = min(ways, key=lambda way: (_shape(way)[1] != inputs, not way.found.transpose))
    notes = [note for note in best.notes if note != IN_COLUMNS]
    if best.found.transpose or len(ways) > 1:
        notes.append(IN_COLUMNS if best.found.transpose else _IN_ROWS)
    return replace(best, notes=notes + [_EITHER] * (len(ways) > 1))


def _shape(reading: Reading) -> tuple[int, int]:
    return reading.table.row_count, len(reading.table.columns)


def _has_text(reading: Reading) -> bool:
    return any(column.kind != "number" for column in reading.table.columns)


def _within_ranges(run: Run, reading: Reading) -> bool:
    seen = run.samples.inputs
    low, high = np.nanmin(seen, axis=0), np.nanmax(seen, axis=0)
    given = np.column_stack([column.values for column in reading.table.columns[: len(low)]])
    margin = 0.1 * (high - low)
    return not ((given < low - margin) | (given > high + margin)).any()
