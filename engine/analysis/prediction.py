"""Using a trained network on new inputs."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.data.table import Table
from engine.equations.times import MOST_TIMES, parse_times
from engine.errors import InputError
from engine.training.problems import TableProblem
from engine.training.run import Run


@dataclass(frozen=True)
class Usage:
    """What the Use step asks of whichever run is chosen."""

    typed: tuple[tuple[str, str], ...] = ()  # an input's name, and its values as they were typed
    points: Table | None = None  # a file of inputs, in their place
    test: Table | None = None


def default_values(run: Run) -> dict[str, str]:
    """A grid over the one input; or each of several at a middle value."""
    inputs = run.samples.inputs
    if inputs.shape[1] == 1:
        low, high = inputs.min(), inputs.max()
        return {run.samples.input_names[0]: f"{low:.12g}:{(high - low) / 10:.12g}:{high:.12g}"}
    middles = np.percentile(inputs[:: len(inputs) // 1000 + 1], 50, axis=0, method="lower")
    return {name: f"{x:.12g}" for name, x in zip(run.samples.input_names, middles, strict=True)}


def typed_inputs(run: Run, usage: Usage) -> Floats:
    """Every combination of the inputs' values."""
    axes = []
    for name, default in default_values(run).items():
        try:
            axes.append(parse_times(dict(usage.typed).get(name, "").strip() or default))
        except InputError as fault:
            raise InputError(f"{name}: {str(fault).replace('times', 'values')}") from None
    if (count := math.prod(map(len, axes))) > MOST_TIMES:
        raise InputError(f"These values make {count:,} combinations. Take longer steps.")
    rows, columns = np.arange(count), []
    for axis in reversed(axes):
        rows, place = np.divmod(rows, len(axis))
        columns.append(axis[place])
    return np.column_stack(columns[::-1])


def inputs_from_table(run: Run, table: Table) -> Floats:
    """The network's inputs, found by name. Dates count from the training table's first."""
    problem = run.study.problem
    columns = []
    for name in run.samples.input_names:
        origin = problem.table.column(name).origin if isinstance(problem, TableProblem) else None
        columns.append(table.column(name).numbers(origin))
    return np.column_stack(columns)


def range_warning(run: Run, inputs: Floats) -> str:
    """Empty if every input lies within the range that the network was trained on."""
    low, high = run.samples.inputs.min(axis=0), run.samples.inputs.max(axis=0)
    slack = 1e-10 * (high - low)
    outside = (inputs < low - slack) | (inputs > high + slack)
    if not outside.any():
        return ""
    ranges = "; ".join(
        f"{run.samples.input_names[index]} from {low[index]:g} to {high[index]:g}"
        for index in np.flatnonzero(outside.any(axis=0))[:4]
    )
    count = int(outside.any(axis=1).sum())
    which = "This point lies" if len(inputs) == 1 else f"{count} of {len(inputs)} points lie"
    return f"{which} outside the training range ({ranges}), where the network can be far off."
