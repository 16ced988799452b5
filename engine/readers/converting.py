"""Cells to columns. The decimal mark and the order of dates are settled by whole columns."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

import numpy as np

from engine.arrays import Flags
from engine.data.clocks import is_dotted_clock, read_clock
from engine.data.numbers import Number, is_marked_number, number, plain
from engine.data.table import Column
from engine.readers.choices import Ambiguous, Choices, DateOrder, Decimal
from engine.readers.dates import Date, are_seasons, as_weeks, day_number, may_be_year_first
from engine.readers.grid import IS_EMPTY, IS_NUMBER, Grid, Kind

_DATE_NAME = re.compile(r"date|datum|day|time|fecha|^data$", re.IGNORECASE)
_CALENDAR_NAME = re.compile(r"(?<![a-z])date(?![a-z])|datum|fecha", re.IGNORECASE)
_WEEK_NAME = re.compile(r"week|woche|semaine|semana|^kw$", re.IGNORECASE)
_TIME_NAME = re.compile(r"time|hour|(?:uhr)?zeit|heure|h?ora|tijd|tid|aika|klo", re.IGNORECASE)
_SETTINGS = {
    Kind.NUMBER: ("decimal", get_args(Decimal)),
    Kind.DATE: ("dates", get_args(DateOrder)),
}


class _Cells:
    """One column. Each of its spellings has two readings, as Number and Date give them."""

    def __init__(self, grid: Grid, index: int, name: str) -> None:
        self.grid, self.index, self.name = grid, index, name
        self.note = ""
        self.spelt = np.flatnonzero(grid.codes[:, index] != IS_NUMBER)
        self.codes, self.where = np.unique(grid.codes[self.spelt, index], return_inverse=True)
        texts = grid.texts
        written = [code for code in self.codes.tolist() if texts.kinds[code] >= Kind.WORD]
        self.spellings = [texts.spellings[code] for code in written]
        self.kind = self._kind()
        meanings = [texts.meanings[code] for code in self.codes.tolist()]
        if written and _WEEK_NAME.search(name) and (weeks := as_weeks(self.spellings)):
            mondays = dict(zip(written, weeks, strict=True))
            self.kind, meanings = Kind.DATE, [mondays.get(code) for code in self.codes.tolist()]
        wanted = Date if self.kind is Kind.DATE else Number
        pairs = [meaning if isinstance(meaning, wanted) else (None, None) for meaning in meanings]
        self.readings = np.array(pairs, dtype=float).reshape(-1, 2)
        valid = ~np.isnan(self.readings)
        self.votes = (valid & ~valid[:, ::-1]).sum(axis=0)
        self.doubtful = valid.all(axis=1) & (self.readings[:, 0] != self.readings[:, 1])

    def _kind(self) -> Kind:
        kinds = self.grid.kinds[:, self.index]
        numbers, dates, clocks, words = (
            np.count_nonzero(kinds == kind.value)
            for kind in (Kind.NUMBER, Kind.DATE, Kind.CLOCK, Kind.WORD)
        )
        if dates + clocks > numbers + words and self._are_clocks(int(clocks), int(dates)):
            return Kind.CLOCK
        words += clocks
        if words > max(numbers, dates):
            marked = numbers and all(is_marked_number(s) or number(s) for s in self.spellings)
            return Kind.NUMBER if marked else Kind.WORD
        if dates > numbers:
            return Kind.WORD if are_seasons(self.spellings) else Kind.DATE
        return Kind.NUMBER

    def _are_clocks(self, clocks: int, dates: int) -> bool:
        """Of 10.00.00, 10.05.00 and 10.10.00, the last two could be dates by themselves."""
        if not dates or not all(map(is_dotted_clock, self.spellings)):
            return clocks > dates
        on_the_minute = all(text.endswith(".00") for text in self.spellings)
        named = bool(_TIME_NAME.fullmatch(self.name))
        return clocks > dates / 4 or (named and (clocks > 0 or on_the_minute))

    def _clocks(self) -> Column:
        """With a cell that is no time, the column stays text: 1:20 and 1:80 are dilutions."""
        grid, index, values = self.grid, self.index, np.full(len(self.grid), np.nan)
        clocks = (read_clock(grid.texts.spellings[code]) for code in self.codes.tolist())
        hours = np.array([clock.hours if clock else np.nan for clock in clocks])
        values[self.spelt] = hours[self.where]
        values[grid.kinds[:, index] == Kind.MISSING] = np.nan
        bad = np.flatnonzero(np.isnan(values) & (grid.kinds[:, index] >= Kind.WORD.value))
        if not bad.size:
            return Column(self.name, values, clock=True)
        if _TIME_NAME.search(self.name):
            self.note = (
                f'{grid.place(bad[0])}, column "{self.name}": "{grid.text(bad[0], index)[:60]}" '
                "is not a time of day, so the column was read as text."
            )
        return self._text("")

    def column(self, side: int, order_given: bool) -> Column:
        grid, index = self.grid, self.index
        if self.kind is Kind.WORD:
            return self._text("")
        if self.kind is Kind.CLOCK:
            return self._clocks()
        if self.kind is Kind.NUMBER:
            values = np.ascontiguousarray(grid.numbers[:, index])  # mostly without a copy
        else:
            values = np.full(len(grid), np.nan)
        if not self.spelt.size and self.kind is Kind.NUMBER:
            return _compact_dates(Column(self.name, values))
        if self.kind is Kind.DATE and not order_given and may_be_year_first(self.spellings):
            return self._text(
                f'{grid.place(self.spelt[0])}, column "{self.name}": in "{self.spellings[0]}" the '
                "year may stand first. If so, write it with four digits; if not, say whether "
                "the day or the month is first (Dates, --dates)."
            )
        values[self.spelt] = self.readings[self.where, side]
        bad = np.flatnonzero(np.isnan(values) & (grid.kinds[:, index] >= Kind.WORD.value))
        if bad.size:
            what = "a date like the others" if self.kind is Kind.DATE else "a number"
            return self._text(
                f'{grid.place(bad[0])}, column "{self.name}": "{grid.text(bad[0], index)[:60]}" '
                f"is not {what}. Correct the cell, or leave the column out."
            )
        if self.kind is Kind.DATE:
            return Column(self.name, values, "date")
        return _compact_dates(Column(self.name, values))

    def _text(self, fault: str) -> Column:
        grid, values = self.grid, np.zeros(len(self.grid))
        bare = grid.codes[:, self.index] == IS_NUMBER
        numbers, where = np.unique(grid.numbers[bare, self.index], return_inverse=True)
        spellings = [*(grid.texts.spellings[code] for code in self.codes), *map(plain, numbers)]
        labels = {label: code for code, label in enumerate(sorted(set(spellings) - {""}))}
        codes = np.array([labels.get(spelling, np.nan) for spelling in spellings], dtype=float)
        values[self.spelt], values[bare] = codes[self.where], codes[len(self.codes) + where]
        values[grid.codes[:, self.index] == IS_EMPTY] = np.nan
        return Column(self.name, values, "text", tuple(labels), fault)

    def question(self) -> Ambiguous:
        place = int(self.doubtful.argmax())
        row, (setting, options) = self.spelt[(self.where == place).argmax()], _SETTINGS[self.kind]
        both = Column("", self.readings[place], "date" if self.kind is Kind.DATE else "number")
        first, second = (c if isinstance(c, str) else f"{c:.12g}" for c in map(both.cell, (0, 1)))
        cause = (
            f'{self.grid.place(row)}, column "{self.name}": "{self.grid.text(row, self.index)}" '
            f"may be {first} or {second}, and no other cell settles it."
        )
        return Ambiguous(cause, setting, options)


def convert(
    body: Grid, names: Sequence[str], choices: Choices, notes: list[str]
) -> tuple[list[Column], Choices]:
    """The columns, and the choices with what the cells have settled. Adds to `notes`."""
    cells = [_Cells(body, index, name) for index, name in enumerate(names)]
    columns, settled = [], {}
    votes = {k: sum((c.votes for c in cells if c.kind is k), np.zeros(2)) for k in _SETTINGS}
    for one in cells:
        side = 0
        if one.kind in _SETTINGS and (one.votes.any() or one.doubtful.any()):
            setting, options = _SETTINGS[one.kind]
            given = getattr(choices, setting)
            side = options.index(given) if given else _side(one, votes[one.kind] > 0, choices)
            settled[setting] = options[side]
        columns.append(one.column(side, choices.dates is not None))
    notes += [one.note for one in cells if one.note]
    return columns, replace(choices, **settled)


def _side(cells: _Cells, elsewhere: Flags, choices: Choices) -> int:
    if cells.votes.any():
        return int(cells.votes.argmax())
    if elsewhere[0] != elsewhere[1]:
        return int(elsewhere[1])
    if cells.kind is Kind.NUMBER:
        # Programs that write decimal commas part cells by semicolons or tabs.
        dotted = "." in cells.grid.texts.spellings[cells.codes[cells.doubtful.argmax()]]
        if choices.separator == "comma" or (
            dotted and choices.separator not in ("semicolon", "tab")
        ):
            return 0
    raise cells.question()


def may_be_serial_dates(column: Column) -> bool:
    """43899 under "Date". Programs count from different days, so it stays a number."""
    if column.kind != "number" or not _CALENDAR_NAME.search(column.name):
        return False
    values = column.values[~np.isnan(column.values)]
    return bool(values.size and values.min() >= 10_000 and values.max() < 80_000)


def _compact_dates(column: Column) -> Column:
    """20200301 is a date, where the column's name says so."""
    known = ~np.isnan(column.values)
    values = column.values[known] if _DATE_NAME.search(column.name) else np.empty(0)
    if (
        not values.size
        or values.min() < 1500_00_00
        or values.max() > 2200_00_00
        or (values % 1).any()
    ):
        return column
    stamps, where = np.unique(values.astype(int), return_inverse=True)
    days = [day_number(s // 10000, s // 100 % 100, s % 100) for s in stamps.tolist()]
    if None in days:
        return column
    dated = column.values.copy()
    dated[known] = np.array(days, dtype=float)[where]
    return Column(column.name, dated, "date")
