"""Times that are spelt as periods, such as 2024 Q1 or a week beside its year, as dates.

Were the rows of such a table merely counted, a gap would go unseen, and a table with the newest
row first would be forecast backwards.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.data.table import Column, Table

_NAMES = {
    "year": "years?|yr|jahr|año|ano|année|anno",
    "quarter": "quarter|qtr|q|quartal|trimestre",
    "month": "months?|mon|monat|mes|mês|mois|mese",
    "week": "weeks?|wk|kw|woche|semana|semaine|settimana",
    "day": "days?|tag|día|dia|jour|giorno",
    "hour": "hours?|hr|stunde|hora|heure|ora",
}
_FINEST_FIRST = ("month", "day", "hour"), ("month", "day"), ("week",), ("month",), ("quarter",)
_MOST = {"quarter": 4, "month": 12, "week": 53, "day": 31, "hour": 24}
_MONTHS = "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"
_YEAR, _SHORT_YEAR = r"(?P<year>\d{4})", r"(?P<year>\d\d)"
_PARTS = {
    "quarter": r"q(?P<part>[1-4])",
    "week": r"w(?:eek)? ?(?P<part>\d\d?)",
    "month": r"m?(?P<part>\d\d?)",
}
_SPELLINGS = [
    (unit, re.compile(spelling))
    for unit, part in _PARTS.items()
    for spelling in (rf"{_YEAR}[-/:_ ]*{part}", rf"{part}[-/:_, ]+{_YEAR}")
] + [("month", re.compile(rf"(?P<part>{'|'.join(_MONTHS)})[a-z]*[-/' ]+{_SHORT_YEAR}"))]
_PERIOD_NAME = re.compile("|".join(("yyyy|week|month|period|date|time", _NAMES["year"])), re.I)
_LOOKED_AT = 3
_FIRST_SHORT_YEAR = 40  # of the 1900s


def times_of(table: Table, name: str, parts: tuple[str, ...] | None = None) -> Column:
    """The column as dates where it spells periods, alone or with the columns `parts`."""
    column = table.column(name)
    parts = parts_of(table, name) if parts is None else parts
    if not parts:
        return _spelt(column)
    found = _joined(column, [table.column(part) for part in parts])
    return replace(found, name=" + ".join((column.name, *parts))) if found else column


def parts_of(table: Table, name: str) -> tuple[str, ...]:
    """For a column of years that recur: the columns that say where in the year a row lies."""
    years = table.column(name)
    known = years.values[~np.isnan(years.values)]
    if _unit(years) != "year" or years.kind != "number" or len(np.unique(known)) == len(known):
        return ()
    found = {
        tuple(part.name for part in parts): len(np.unique(times.values))
        for parts in _ways(table)
        if (times := _joined(years, parts)) and not _wraps(years, times.values)
    }
    return max(found, key=found.__getitem__, default=())


def may_spell_periods(column: Column) -> bool:
    """A quick look, since the window asks it of every column."""
    if column.kind == "text":
        starts = (label.strip().lower() for label in column.labels[:_LOOKED_AT])
        return any(spelling.fullmatch(text) for text in starts for _, spelling in _SPELLINGS)
    return column.kind == "number" and bool(_PERIOD_NAME.search(column.name))


def _unit(column: Column) -> str:
    name = re.sub(r"^(epi|iso|mmwr)[\W_]*|[\W_]*(no|nr|num|number)\.?$", "", column.name.lower())
    whole = column.name.lower()  # "ano" ends like "no"
    found = (u for u, n in _NAMES.items() if re.fullmatch(n, name) or re.fullmatch(n, whole))
    return next(found, "")


def _ways(table: Table) -> Iterator[list[Column]]:
    named = {_unit(column): column for column in reversed(table.columns)}
    for units in reversed(_FINEST_FIRST):  # of two that tell as many rows apart, the plainer
        if all(unit in named for unit in units):
            yield [named[unit] for unit in units]


def _wraps(years: Column, times: Floats) -> bool:
    """Whether the rows run on through a year that is not the calendar's, such as a season."""
    known = ~np.isnan(times)
    counted, times = years.values[known], times[known]
    way = np.sign(counted[-1] - counted[0])
    steps = way * np.diff(times)
    return bool((way * np.diff(counted) >= 0).all() and 0 < np.mean(steps < 0) < 1 / 3)


def _joined(years: Column, parts: list[Column]) -> Column | None:
    return _starts(years.values, {_unit(part): _numbers(part) for part in parts})


def _numbers(part: Column) -> Floats:
    if part.kind != "text":
        return part.values
    found = (re.fullmatch(r"[a-z ]*?(\d\d?)|([a-z]{3})[a-z.]*", t.lower()) for t in part.labels)
    return _by_label(part, [_number(m[1] or m[2]) if m else -1 for m in found])


def _number(text: str) -> int:
    return int(text) if text.isdecimal() else _MONTHS.index(text) + 1 if text in _MONTHS else -1


def _by_label(column: Column, numbers: list[int]) -> Floats:
    places = np.nan_to_num(column.values, nan=-1).astype(int)
    found: Floats = np.array([*numbers, np.nan])[places]
    return found


def _spelt(column: Column) -> Column:
    found = None
    if column.kind == "number":  # as in 202403
        years, parts = np.divmod(column.values, 100)
        weekly = "week" in column.name.lower() or _unit(column) == "week"
        found = _starts(years, {"week" if weekly else "month": parts})
    elif may_spell_periods(column):
        found = next(filter(None, _readings(column)), None)
    return replace(found, name=column.name) if found else column


def _readings(column: Column) -> Iterator[Column | None]:
    used = np.unique(column.values[~np.isnan(column.values)]).astype(int)
    labels = [column.labels[k].strip().lower() for k in used]
    places = np.where(np.isnan(column.values), np.nan, np.searchsorted(used, column.values))
    column = replace(column, values=places)
    for unit, spelling in _SPELLINGS:
        if not labels or not all(map(spelling.fullmatch, labels)):
            continue
        found = [m for m in map(spelling.fullmatch, labels) if m]
        years = _by_label(column, [int(m["year"]) for m in found])
        parts = _by_label(column, [_number(m["part"]) for m in found])
        if unit == "month" and np.nanmax(parts) <= 4 and np.nanmin(years) < np.nanmax(years):
            continue  # 2019-1, 2019-2, 2020-1 are halves or quarters
        if (years < 100).any():
            if np.mean(np.diff(parts) == 0) > 0.5:  # Jan-15, Jan-16, … are days
                continue
            years = years + np.where(years < _FIRST_SHORT_YEAR, 2000, 1900)
        yield _starts(years, {unit: parts})


def _starts(years: Floats, parts: dict[str, Floats]) -> Column | None:
    """Of the periods. None if any number is no such period."""
    known = ~np.isnan(years + sum(parts.values()))
    year, part = years[known], {unit: values[known] for unit, values in parts.items()}
    sound = (np.isin(v, np.arange(unit != "hour", _MOST[unit] + 1)) for unit, v in part.items())
    if not (known.any() and np.isin(year, np.arange(1800, 2201)).all() and all(map(np.all, sound))):
        return None
    found = _weeks(year, part["week"]) if "week" in part else _months(year, part)
    if found is None:
        return None
    values = np.full(len(years), np.nan)
    values[known] = found.values
    return replace(found, values=values)


def _months(year: Floats, part: dict[str, Floats]) -> Column | None:
    month = part["month"] if "month" in part else 3 * part["quarter"] - 2
    days = _first(year, month) + part.get("day", 1) - 1
    exist = (days < _first(year, month + 1)).all()
    return Column("", days + part.get("hour", 0) / 24, "date") if exist else None


def _first(year: Floats, month: Floats | int) -> Floats:
    counts = (12 * (year - 1970) + month - 1).astype(np.int64)
    return counts.astype("datetime64[M]").astype("datetime64[D]").astype(float)


def _weeks(year: Floats, week: Floats) -> Column | None:
    """Week 1 holds 4 January. Weeks begin on Monday, or on Sunday as the CDC's do, which have
    their 53rd in other years. Some tables give every year 52, which no dates can follow."""

    def start(year: Floats, weekday: int) -> Floats:
        fourth = _first(year, 1) + 3
        return fourth - (fourth + 3 - weekday) % 7

    found = [
        days
        for weekday in (0, 6)
        if ((days := start(year, weekday) + 7 * (week - 1)) < start(year + 1, weekday)).all()
    ]
    if not found:
        return None
    days = min(found, key=np.ptp)
    if week.max() <= 52 and np.ptp(days) > 7 * np.ptp(52 * year + week):
        return Column("", year + (week - 1) / 52)
    return Column("", days, "date")
