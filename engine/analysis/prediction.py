"""Using a trained network on new inputs."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from engine.analysis.blueprint import Blueprint
from engine.analysis.learnt import Learnt
from engine.arrays import Floats
from engine.data.calendars import input_text
from engine.data.coding import place_among, some_categories
from engine.data.numbers import is_missing
from engine.data.table import Column, Table
from engine.data.times import MOST_TIMES, parse_times
from engine.errors import InputError
from engine.exhibits.sheet import Cell, LazyRows
from engine.problems.ranges import typed_number
from engine.storage.session import Usage
from engine.training.run import Run
from engine.wording import counted, listed

_HOLDS = {"date": "dates", "time": "times of day"}
_NUMBERS = "it was trained on numbers. Type numbers."
_NO_DATES = (
    "this model does not say on which date t is 0. Type numbers, or put a comment such as "
    "'# days since 2020-03-01' behind its interval and train again."
)


def default_values(run: Run) -> dict[str, str]:
    """A grid over the one input; or each of several at a middle value or its commonest category.

    A network over ranges gets a grid over its variable, and its model's own values.
    """
    inputs, names, dated = run.samples.inputs, run.samples.input_names, run.calendars
    categories = run.samples.coding.categories
    if inputs.shape[1] == 1 and categories:
        return {names[0]: ", ".join(categories[0])}
    if inputs.shape[1] == 1 or run.study.problem.ranged:
        low, high = inputs[:, 0].min(), inputs[:, 0].max()
        plain = f"{low:.12g}:{(high - low) / 10:.12g}:{high:.12g}"
        usual = Learnt(run).usual if len(names) > 1 else ()
        values = {name: f"{value:.12g}" for name, value in zip(names[1:], usual, strict=True)}
        return {names[0]: dated[0].grid(low, high) if dated else plain} | values
    middles = np.percentile(inputs[:: len(inputs) // 1000 + 1], 50, axis=0, method="lower")
    for k in categories:
        middles[k] = np.bincount(inputs[:, k].astype(int)).argmax()
    return {name: value_text(run, k, middles[k], 12) for k, name in enumerate(names)}


def value_text(run: Run, index: int, value: float, digits: int = 6) -> str:
    """Of one input, as people write it: a number, a date, a time or a category."""
    if (names := run.samples.coding.categories.get(index)) and not math.isnan(value):
        return names[int(value)]
    return input_text(value, run.calendars.get(index), digits)


def typed_values(run: Run, index: int, text: str) -> Floats:
    """Of one input."""
    calendar = run.calendars.get(index)
    try:
        if names := run.samples.coding.categories.get(index):
            return _typed_categories(names, text)
        if calendar is None and re.search(r"\d{4}-\d\d-\d\d", text):
            raise InputError(_NO_DATES if run.study.problem.equations else _NUMBERS)
        if index and run.study.problem.ranged:
            with suppress(ValueError):  # a rate is often a fraction, as 1/14
                text = repr(typed_number(text))
        values = calendar.typed(text) if calendar else parse_times(text)
        if index in Blueprint.of(run).coding.log_inputs and values.min() <= 0:
            raise InputError(_no_logarithm(values.min()))
        return values
    except InputError as fault:
        cause = str(fault)
        if index not in run.samples.coding.categories:
            cause = cause.replace("times", "values")
        raise InputError(f"{run.samples.input_names[index]}: {cause}") from None


def _typed_categories(names: Sequence[str], text: str) -> Floats:
    places, parts = [], text.split(",")
    while parts:
        # A category may itself hold commas; the longest that matches wins.
        for count in range(len(parts), 0, -1):
            if (place := place_among(names, ",".join(parts[:count]).strip())) is not None:
                break
        else:
            raise InputError(_unseen(names, parts[0].strip()))
        places.append(place)
        del parts[:count]
    return np.array(places, dtype=float)


def _unseen(names: Sequence[str], text: str) -> str:
    return (
        f'the network has never seen the category "{text[:60]}". Give one of '
        f"{some_categories(names)}, or train again with rows that have it."
    )


def _no_logarithm(value: float) -> str:
    return f"the network takes this input's logarithm, and {value:g} has none. Give more than 0."


def _cell(table: Table, column: Column, row: int) -> str:
    return f'{table.name}, data row {row + 1}, column "{column.name}"'


def _column_categories(table: Table, column: Column, names: Sequence[str]) -> Floats:
    places = np.full(table.row_count, np.nan)
    for text, value in column.spellings().items():
        rows = column.values == value
        if (place := place_among(names, text)) is not None:
            places[rows] = place
        elif not is_missing(text):
            raise InputError(f"{_cell(table, column, int(rows.argmax()))}: {_unseen(names, text)}")
    return places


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
    """The network's inputs, found by name. Dates count from the same day as in training."""
    dated, columns = run.calendars, []
    for index, name in enumerate(run.samples.input_names):
        calendar = dated.get(index)
        column = run.study.problem.input_column(table, name, calendar)
        if names := run.samples.coding.categories.get(index):
            columns.append(_column_categories(table, column, names))
            continue
        if calendar and column.holds == calendar.holds:
            columns.append(calendar.counted(column.values))
            continue
        if column.holds in _HOLDS and (calendar or run.study.problem.data):
            trained = _HOLDS[calendar.holds] if calendar else "numbers"
            raise InputError(
                f'{table.name}: column "{column.name}" holds {_HOLDS[column.holds]}, but the '
                f"network was trained on {trained} there. Give it {trained}."
            )
        values = column.numbers()
        if index in Blueprint.of(run).coding.log_inputs and (values <= 0).any():
            row = int((values <= 0).argmax())
            raise InputError(f"{_cell(table, column, row)}: {_no_logarithm(values[row])}")
        columns.append(values)
    return np.column_stack(columns)


def dated_rows(run: Run, values: Floats, labels: Sequence[str] | None = None) -> LazyRows:
    """Rows that begin with the run's inputs, each behind its label if there are labels."""
    dated = [k for k, calendar in run.calendars.items() if not calendar.numeric]
    return _spelt_rows(run, values, [*dated, *run.samples.coding.categories], labels)


def named_rows(run: Run, values: Floats, labels: Sequence[str] | None = None) -> LazyRows:
    """The same for other programs: categories by their names, but dates as numbers."""
    return _spelt_rows(run, values, list(run.samples.coding.categories), labels)


def _spelt_rows(
    run: Run, values: Floats, spelt: Sequence[int], labels: Sequence[str] | None
) -> LazyRows:
    def line(row: int) -> list[Cell]:
        cells: list[Cell] = values[row].tolist()
        for k in spelt:
            if not np.isnan(values[row, k]):
                cells[k] = value_text(run, k, values[row, k])
        return cells if labels is None else [labels[row], *cells]

    return LazyRows(len(values), line)


def trained_range(run: Run, index: int) -> str:
    if index in run.unranged:
        return "on values that its file does not record"
    if names := run.samples.coding.categories.get(index):
        return f"on {some_categories(names)}"
    values, calendar = run.samples.inputs[:, index], run.calendars.get(index)
    low, high = values.min(), values.max()
    words = f"from {input_text(low, calendar)} to {input_text(high, calendar)}"
    if calendar and (calendar.numeric or calendar.holds == "time"):
        return f"from {low:.6g} to {high:.6g}, that is {words}"
    return words


def range_warning(run: Run, inputs: Floats) -> str:
    """Empty if every input is given, and within the range that the network was trained on."""
    found = [_beyond_range(run, inputs), *_held_out_only(run, inputs), _lacking(run, inputs)]
    return " ".join(filter(None, found))


def _lacking(run: Run, inputs: Floats) -> str:
    empty = np.isnan(inputs)
    if not empty.any():
        return ""
    names = listed([run.samples.input_names[k] for k in np.flatnonzero(empty.any(axis=0))])
    rows = counted(int(empty.any(axis=1).sum()), "row")
    return f"There is no prediction for {rows} with an empty input ({names})."


def untrained_categories(run: Run, index: int) -> list[int]:
    """Those that the split left without a training sample, so that their weights are chance."""
    values = run.samples.inputs[:, index]
    trained = ~np.isnan(run.samples.targets).all(axis=1)
    if run.subsets is not None:
        trained &= run.subsets == 0
    return [int(place) for place in np.setdiff1d(values, values[trained])]


def _held_out_only(run: Run, inputs: Floats) -> list[str]:
    return [
        f'No training sample has "{names[place]}" for {run.samples.input_names[k]}, so the '
        "network has learnt nothing about it."
        for k, names in run.samples.coding.categories.items()
        for place in untrained_categories(run, k)
        if place in inputs[:, k]
    ][:3]


def _beyond_range(run: Run, inputs: Floats) -> str:
    low, high = run.samples.inputs.min(axis=0), run.samples.inputs.max(axis=0)
    slack = 1e-10 * (high - low)
    outside = (inputs < low - slack) | (inputs > high + slack)
    outside[:, list(run.unranged)] = False
    if not outside.any():
        return ""
    ranges = "; ".join(
        f"{run.samples.input_names[index]} {trained_range(run, index)}"
        for index in np.flatnonzero(outside.any(axis=0))[:4]
    )
    count = int(outside.any(axis=1).sum())
    which = "This point lies" if len(inputs) == 1 else f"{count} of {len(inputs)} points lie"
    return f"{which} outside the training range ({ranges}), where the network can be far off."
