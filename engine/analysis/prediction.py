"""Using a trained network on new inputs."""

import math
from dataclasses import dataclass

import numpy as np

from engine.analysis.dated_inputs import date_origins, input_text, with_day_numbers
from engine.arrays import Floats
from engine.data.table import Table
from engine.equations.times import MOST_TIMES, parse_times
from engine.errors import InputError
from engine.training.run import Run


@dataclass(frozen=True)
class Usage:
    """What the Use step asks of whichever run is chosen."""

    typed: tuple[tuple[str, str], ...] = ()  # an input's name, and its values as they were typed
    points: Table | None = None  # a file of inputs, in their place
    test: Table | None = None


def default_values(run: Run) -> dict[str, str]:
    """A grid over the one input; or each of several at a middle value."""
    inputs, names, origins = run.samples.inputs, run.samples.input_names, date_origins(run)
    if inputs.shape[1] == 1:
        low, high = inputs.min(), inputs.max()
        step = (high - low) / 10
        step = math.ceil(step) if origins and step >= 0.5 else step  # whole days
        start, end = (input_text(x, origins.get(0), 12) for x in (low, high))
        return {names[0]: f"{start}:{step:.12g}:{end}"}
    middles = np.percentile(inputs[:: len(inputs) // 1000 + 1], 50, axis=0, method="lower")
    return {name: input_text(middles[k], origins.get(k), 12) for k, name in enumerate(names)}


def typed_values(run: Run, index: int, text: str) -> Floats:
    """Of one input."""
    try:
        return parse_times(with_day_numbers(text, date_origins(run).get(index)))
    except InputError as fault:
        cause = str(fault).replace("times", "values")
        raise InputError(f"{run.samples.input_names[index]}: {cause}") from None


def typed_inputs(run: Run, usage: Usage) -> Floats:
    """Every combination of the inputs' values."""
    axes = [
        typed_values(run, index, dict(usage.typed).get(name, "").strip() or default)
        for index, (name, default) in enumerate(default_values(run).items())
    ]
    if (count := math.prod(map(len, axes))) > MOST_TIMES:
        raise InputError(f"These values make {count:,} combinations. Take longer steps.")
    rows, columns = np.arange(count), []
    for axis in reversed(axes):
        rows, place = np.divmod(rows, len(axis))
        columns.append(axis[place])
    return np.column_stack(columns[::-1])


def inputs_from_table(run: Run, table: Table) -> Floats:
    """The network's inputs, found by name. Dates count from the training table's first."""
    origins, names = date_origins(run), run.samples.input_names
    columns = []
    for index, name in enumerate(names):
        column = table.column(name)
        if column.kind == "date" and index not in origins and run.curve is None:
            raise InputError(
                f'{table.name}: column "{name}" holds dates, but the network was trained on '
                "numbers there. Give it numbers."
            )
        columns.append(column.numbers(origins.get(index)))
    return np.column_stack(columns)


def trained_range(run: Run, index: int) -> str:
    values, origin = run.samples.inputs[:, index], date_origins(run).get(index)
    return f"from {input_text(values.min(), origin)} to {input_text(values.max(), origin)}"


def range_warning(run: Run, inputs: Floats) -> str:
    """Empty if every input lies within the range that the network was trained on."""
    low, high = run.samples.inputs.min(axis=0), run.samples.inputs.max(axis=0)
    slack = 1e-10 * (high - low)
    outside = (inputs < low - slack) | (inputs > high + slack)
    if not outside.any():
        return ""
    ranges = "; ".join(
        f"{run.samples.input_names[index]} {trained_range(run, index)}"
        for index in np.flatnonzero(outside.any(axis=0))[:4]
    )
    count = int(outside.any(axis=1).sum())
    which = "This point lies" if len(inputs) == 1 else f"{count} of {len(inputs)} points lie"
    return f"{which} outside the training range ({ranges}), where the network can be far off."
