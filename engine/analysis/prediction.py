"""Using a trained network on new inputs."""

import numpy as np

from engine.arrays import Floats
from engine.data.table import Table
from engine.training.problems import TableProblem
from engine.training.run import Run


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
    outside = (inputs < low) | (inputs > high)
    if not outside.any():
        return ""
    ranges = "; ".join(
        f"{run.samples.input_names[index]} from {low[index]:g} to {high[index]:g}"
        for index in np.flatnonzero(outside.any(axis=0))[:4]
    )
    count = int(outside.any(axis=1).sum())
    which = "This point lies" if len(inputs) == 1 else f"{count} of {len(inputs)} points lie"
    return f"{which} outside the training range ({ranges}), where the network can be far off."
