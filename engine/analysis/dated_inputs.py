"""A network counts a date in days since its table's first. People type and read dates."""

import re
from collections.abc import Sequence

import numpy as np

from engine.analysis.sheet import Cell, LazyRows
from engine.arrays import Floats
from engine.data.table import date_text
from engine.errors import InputError
from engine.training.problems import TableProblem
from engine.training.run import Run


def date_origins(run: Run) -> dict[int, float]:
    """For each input that is a date, by its index: its day 0, in days since 1970."""
    problem = run.study.problem
    if not isinstance(problem, TableProblem):
        return {}
    columns = map(problem.table.column, run.samples.input_names)
    return {k: column.origin for k, column in enumerate(columns) if column.kind == "date"}


def input_text(value: float, origin: float | None, digits: int = 6) -> str:
    return f"{value:.{digits}g}" if origin is None else date_text(origin + value)


def with_day_numbers(text: str, origin: float | None) -> str:
    """Typed values, with each date such as 2024-04-15 turned into its number."""

    def number(match: re.Match[str]) -> str:
        try:
            day = np.datetime64(match[0], "s").astype(float) / 86400
        except ValueError:
            raise InputError(f"{match[0]} is no date. Write year-month-day.") from None
        return repr(float(day) - (origin or 0))

    if origin is None:
        return text
    if re.search(r"\d[/.]\d+[/.]\d", text):
        raise InputError(f"write a date year first, as in {date_text(origin)}.")
    return re.sub(r"\d{4}-\d\d-\d\d(?:T\d\d:\d\d:\d\d)?", number, text)


def dated_rows(run: Run, values: Floats, labels: Sequence[str] | None = None) -> LazyRows:
    """Rows that begin with the run's inputs, each behind its label if there are labels."""
    origins = date_origins(run)

    def line(row: int) -> list[Cell]:
        cells: list[Cell] = values[row].tolist()
        for k, origin in origins.items():
            if abs(values[row, k]) < 1e7:  # neither missing nor beyond any calendar
                cells[k] = date_text(origin + values[row, k])
        return cells if labels is None else [labels[row], *cells]

    return LazyRows(len(values), line)
