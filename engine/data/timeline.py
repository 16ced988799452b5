"""The even steps of a series: which they are, where they break, and how they go on."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.arrays import Floats, Integers
from engine.data.periods import may_spell_periods, times_of
from engine.data.table import Column, Table, date_text
from engine.errors import InputError

Unit = Literal["number", "day", "working day", "month"]
_TIME_NAME = re.compile(
    r"(?i)(t|time\w*|date|years?|yr|quarter|months?|weeks?|days?|hours?|period|step|jahr|año|année)"
    r"([\W_].*)?"
)
_SLACK = 0.13  # of a step: months as years with two decimals are that far off
_BY_ROWS = "or count rows in place of times (--time rows)"
_DAY_NAMES: dict[float, str] = {1: "day", 7: "week", 1 / 24: "hour", 1 / 1440: "minute"}
_MONTH_NAMES: dict[float, str] = {1: "month", 3: "quarter", 12: "year"}


@dataclass(frozen=True)
class Timeline:
    """Place 0 is at `start`, and each further one a `step` later, both counted in `unit`s."""

    name: str = "Row"
    unit: Unit = "number"
    start: float = 1.0
    step: float = 1.0
    day: float = 0.0  # of the month, from 0; a shorter month gives its last

    @property
    def dated(self) -> bool:
        return self.unit != "number"

    @property
    def noun(self) -> str:
        """For one step."""
        if self.unit == "working day":
            return self.unit
        names = {"day": _DAY_NAMES, "month": _MONTH_NAMES}.get(self.unit, {})
        return next((name for step, name in names.items() if np.isclose(step, self.step)), "step")

    @property
    def periods(self) -> tuple[float, ...] | None:
        """The seasons that the calendar suggests, in steps; None where it says nothing."""
        if not self.dated:
            return None
        lengths = {"month": (12,), "working day": (5,), "day": (1, 7, 365.25)}[self.unit]
        return tuple(round(n / self.step, 4) for n in lengths if n / self.step >= 2)

    def times(self, places: Integers) -> Floats:
        """Dates are days since 1970."""
        counts = self.start + self.step * places
        if self.unit == "month":
            first, following = (_days(counts.round().astype(int) + k, "M") for k in (0, 1))
            return np.minimum(first + self.day, following - 1 + self.day % 1)
        if self.unit == "working day":
            return np.busday_offset(np.datetime64(0, "D"), counts.astype(np.int64)).astype(float)
        return np.array([float(f"{count:.13g}") for count in counts])

    def cells(self, places: Integers) -> list[str | float]:
        return [date_text(time) if self.dated else time for time in self.times(places).tolist()]

    def text(self, place: int) -> str:
        (cell,) = self.cells(np.array([place]))
        return cell if isinstance(cell, str) else f"{cell:.10g}"


def named_like_time(column: Column) -> bool:
    return column.kind == "number" and bool(_TIME_NAME.fullmatch(column.name))


def time_titles(table: Table) -> dict[str, str]:
    """The columns that can hold the times, each with its title: a year's names its parts too."""
    found = {c.name: times_of(table, c.name) if may_spell_periods(c) else c for c in table.columns}
    return {name: c.name for name, c in found.items() if c.kind != "text" or c.fault}


def time_column(table: Table, taken: Sequence[str]) -> str:
    """The column that seems to hold the times; empty where the rows are to be counted."""
    free = [c for c in table.columns if c.name not in taken and not np.isnan(c.values).all()]
    found = [c for c in free if c.holds == "date"] or [c for c in free if c.holds == "time"]
    found = found or [c for c in free if spells_periods(table, c)]
    found = found or [c for c in free if named_like_time(c)]
    for column in found:
        if len(np.unique(times_of(table, column.name).values)) == table.row_count:
            return column.name
    if found and found[0].kind == "number":  # such as a season's year beside the week
        together = np.column_stack(
            [c.values for c in free if _TIME_NAME.fullmatch(c.name)] or [found[0].values]
        )
        if len(np.unique(together, axis=0)) == table.row_count:
            return ""
    return found[0].name if found else ""


def spells_periods(table: Table, column: Column) -> bool:
    return may_spell_periods(column) and times_of(table, column.name) is not column


def timeline_of(column: Column, source: str) -> tuple[Timeline, Integers]:
    """With each row's place on it. Places may be left out, but none occurs twice."""
    where = f'{source}, column "{column.name}"'
    if column.kind == "text":
        raise InputError(f"{where}: these are no times. Write dates as 2024-03-01, {_BY_ROWS}.")
    if np.isnan(column.values).any():
        row = np.isnan(column.values).argmax() + 1
        raise InputError(f"{where}: a value has no time (row {row}). Fill it in, {_BY_ROWS}.")
    order = np.argsort(column.values, kind="stable")
    times = column.values[order]
    if (twice := np.diff(times) == 0).any():
        raise InputError(
            f"{where}: {_spelt(column, order[twice.argmax()])} occurs more than once. A series has "
            "one row for each time. Import one series (Keep rows by, --where COLUMN=VALUE), "
            f"add up the rows of each time, {_BY_ROWS}."
        )
    line, counts = _counted(column, times)
    steps = np.diff(counts)
    usual = float(np.percentile(steps, 40, method="lower"))
    usual = float(steps[np.abs(steps / usual - 1) < 2 * _SLACK].mean())
    whole = np.maximum(np.round(steps / usual), 1)
    slack = 1e-2 if (counts % 1 == 0).all() else _SLACK
    if (uneven := np.abs(steps / usual - whole) > slack).any():
        uneven = np.abs(steps / np.median(steps) - 1) > slack
        before, after = (_spelt(column, order[uneven.argmax() + k]) for k in (0, 1))
        raise InputError(
            f"{where}: the steps are uneven, as from {before} to {after}. Correct the times, sum "
            f"or average the values by day, week or month, {_BY_ROWS}."
        )
    step = float(counts[-1] - counts[0]) / float(whole.sum())
    if line.unit == "day":
        step = max(round(step * 86400), 1) / 86400
    elif step < 1 and abs(step * round(1 / step) - 1) * whole.sum() < _SLACK:
        step = 1 / round(1 / step)  # months as years with a few decimals
    places = np.empty(len(times), dtype=np.int64)
    places[order] = np.append(0, np.cumsum(whole))
    return replace(line, start=float(counts[0]), step=step), places


def _counted(column: Column, times: Floats) -> tuple[Timeline, Floats]:
    """The times in the unit in which they are even, if there is one."""
    if column.kind != "date":
        return Timeline(column.name), times
    days = np.floor(times).astype("int64").astype("datetime64[D]")
    months = days.astype("datetime64[M]").astype(np.int64)
    steps = np.diff(times)
    if (np.diff(months) > 0).all() and np.median(steps) > 28.5 and (steps % 7).any():
        into = times - _days(months, "M")
        at_ends = (np.floor(times) + 1 == _days(months + 1, "M")).all()
        day = 30 + into[-1] % 1 if at_ends else float(np.percentile(into, 50, method="higher"))
        return Timeline(column.name, "month", day=day), months.astype(float)
    if np.median(steps) == 1 and np.is_busday(days).all():
        return Timeline(column.name, "working day"), np.busday_count(
            np.datetime64(0, "D"), days
        ).astype(float)
    return Timeline(column.name, "day"), times


def _days(counts: Integers, unit: str) -> Floats:
    return counts.astype(f"datetime64[{unit}]").astype("datetime64[D]").astype(float)


def _spelt(column: Column, row: int) -> str:
    cell = column.cell(row)
    return f"{cell:.10g}" if isinstance(cell, float) else str(cell)
