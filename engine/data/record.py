"""A column of a table as a series: in order of time, evenly spaced and without holes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Flags, Floats
from engine.data.periods import times_of
from engine.data.table import Table
from engine.data.timeline import Timeline, timeline_of
from engine.errors import InputError
from engine.wording import counted

FEWEST_VALUES = 16
LONGEST_LAG = 1000
_MOST_FILLED = 0.25


@dataclass(frozen=True, eq=False)
class Record:
    timeline: Timeline
    values: Floats
    inputs: Floats  # (times, inputs). Rows beyond the values are known ahead.
    filled: Flags  # the values that were missing

    def __len__(self) -> int:
        return len(self.values)

    @property
    def scored(self) -> Flags:
        """The values that a forecast may be judged by. The line across a gap gives its end away."""
        return np.asarray(~(self.filled | np.append(False, self.filled[:-1])))


def record_of(table: Table, target: str, time: str, inputs: Sequence[str], fill: bool) -> Record:
    names = [target, *inputs]
    if not target:
        raise InputError(f"{table.name}: choose a column of numbers to forecast.")
    if twice := [name for name in names if [time, *names].count(name) > 1]:
        raise InputError(
            f'Column "{twice[0]}" has two roles. Give it one: the time, the series or an input. '
            "The time and the series' earlier values are taken into account anyway."
        )
    for name in names:
        if table.column(name).kind == "date":
            raise InputError(f'Column "{name}" holds dates. Choose a column of numbers.')
        if name != target and table.column(name).kind == "text" and not table.column(name).fault:
            raise InputError(
                f'Column "{name}" holds text, and the inputs of a series are numbers. Write a '
                "category, such as a holiday, as a column of 1 and 0."
            )
    cells = np.column_stack([table.column(name).numbers() for name in names])
    if (huge := np.abs(cells) > 1e100).any():
        row, k = np.argwhere(huge)[0]
        raise InputError(
            f'{table.name}, data row {row + 1}, column "{names[k]}": the value is infinite or '
            "beyond 1e100. Correct the cell."
        )
    if (known := int(np.isfinite(cells[:, 0]).sum())) < FEWEST_VALUES:
        raise InputError(
            f'{table.name}: "{target}" has {counted(known, "value")}, and a forecast needs at '
            f"least {FEWEST_VALUES}. Take a longer series, or one with shorter steps."
        )
    line, places = Timeline(), np.arange(len(cells))
    if time:
        times = times_of(table, time)
        used = ~(np.isnan(times.values) & np.isnan(cells[:, 0]))
        line, places = timeline_of(replace(times, values=times.values[used]), table.name)
        cells = cells[used]
    valued = np.sort(places[np.isfinite(cells[:, 0])])
    first, count = int(valued[0]), int(valued[-1] - valued[0]) + 1
    line = replace(line, start=line.start + line.step * first)
    if (missing := count - known) and (not fill or missing > _MOST_FILLED * count):
        gap = int(valued[(np.diff(valued) > 1).argmax()]) + 1 - first
        raise _gap(table, target, line.text(gap), missing, count)
    grid = np.full((count + len(cells), len(names)), np.nan)
    inside = (places >= first) & (places - first < len(grid))
    grid[places[inside] - first] = cells[inside]
    filled = np.isnan(grid[:count, 0])
    for name, column in zip(names, grid[:count].T, strict=True):
        if (holes := np.isnan(column)).any():
            if not fill or holes.mean() > _MOST_FILLED:
                raise _gap(table, name, line.text(int(holes.argmax())), int(holes.sum()), count)
            column[holes] = np.interp(np.flatnonzero(holes), np.flatnonzero(~holes), column[~holes])
    if not np.ptp(grid[:count, 0]):
        raise InputError(f'{table.name}: "{target}" never changes. Choose another column.')
    ahead = int(np.append(np.isnan(grid[count:, 1:]).any(axis=1), True).argmax()) if inputs else 0
    return Record(line, grid[:count, 0], grid[: count + ahead, 1:], filled)


def _gap(table: Table, name: str, time: str, missing: int, count: int) -> InputError:
    remedy = "or have the gaps filled by straight lines (Fill gaps, --fill-gaps)"
    if missing > _MOST_FILLED * count:
        remedy = "keep a stretch without gaps, or sum the values over longer, even steps"
    return InputError(
        f'{table.name}: "{name}" has a gap at {time}; it lacks {missing:,} of {count:,} values. '
        f"Add them (0 where nothing happened), {remedy}."
    )


def parse_lags(text: str) -> tuple[int, ...]:
    """As in 1-12 or 1,2,12. There are none for `auto`."""
    if text.strip().lower() == "auto":
        return ()
    lags: set[int] = set()
    for part in text.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[-–:]\s*([0-9]{1,9})\s*)?", part)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
        if not 1 <= first <= last <= LONGEST_LAG:
            raise InputError(
                f"'{text}' is not a set of lags. Give steps back from 1 to {LONGEST_LAG}, as in "
                "1-12 or 1,2,12, or write auto."
            )
        lags.update(range(first, last + 1))
    return tuple(sorted(lags))


def lags_text(lags: Sequence[int]) -> str:
    starts = [lag for lag in lags if lag - 1 not in lags]
    ends = [lag for lag in lags if lag + 1 not in lags]
    spans = (f"{a}-{b}" if a < b else str(a) for a, b in zip(starts, ends, strict=True))
    return ", ".join(spans)
