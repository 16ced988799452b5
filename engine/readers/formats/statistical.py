"""SPSS and Stata files, which say themselves what each column is called and what it holds."""

import io
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.data.numbers import plain
from engine.data.table import Column
from engine.errors import InputError
from engine.readers.choices import Ambiguous, Choices, Pace
from engine.readers.converting import convert
from engine.readers.grid import GridBuilder, refuse_size
from engine.readers.missing import without_words

# An old Stata file has no signature: its release, its byte order, then a 1 and a spare byte.
_SIGNATURES = {"SPSS": rb"\$FL[23]", "Stata": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01[\x00-\xff]"}
_SPSS_1970, _STATA_1970 = 141_428, 3653  # days from 1582-10-14, and from 1960-01-01
_SPSS_DATE = re.compile(r"(?:[AEJS]?DATE|DATETIME|YMDHMS|[MQW][OK]?YR)\d")
_SPSS_TIME = re.compile(r"[DM]?TIME\d")
_STATA_DATE = re.compile(r"%-?(?:t([cCdwmqh])|d)")
_MONTHS = {"m": 1, "q": 3, "h": 6}
_LONGEST = 3e6  # days either side of 1970; more is no date


def program_of(start: bytes) -> str | None:
    """Which of them wrote a file that starts so."""
    return next((name for name, sign in _SIGNATURES.items() if re.match(sign, start)), None)


def statistical_columns(
    content: bytes, name: str, choices: Choices, pace: Pace
) -> tuple[list[Column], Choices, list[str]]:
    """With the choices as found, and notes. The file's own missing values are missing."""
    data, about = _load(content, name, choices.encoding)
    columns: list[Column] = []
    labelled, partly, notes = [], [], []
    for title in about.column_names:
        pace(len(columns) / len(about.column_names))
        cells, labels = data.pop(title), about.variable_value_labels.get(title, {})
        if about.readstat_variable_types[title] == "string":
            cells = [(cell or "").strip() for cell in cells]
            if labels and choices.value_labels is not False:
                labelled.append(title)
                columns.append(_text(title, [labels.get(cell, cell) for cell in cells]))
            else:
                columns.append(_strings(name, title, cells, choices))
            continue
        values = np.array(cells, dtype=float)
        if about.readstat_variable_types[title] == "float":
            values = _as_typed(values)
        column = _timed(title, values, about.original_variable_types[title])
        codes = np.unique(column.values[~np.isnan(column.values)]).tolist()
        known = [code for code in codes if code in labels]
        if known and column.holds == "number" and choices.value_labels is not False:
            if known == codes or choices.value_labels:
                labelled.append(title)
                column = _categories(column, codes, labels)
            else:
                partly.append(title)
        columns.append(column)
    if not columns or not len(columns[0].values):
        raise InputError(f"{name} has no rows. Choose a file with data.")
    if labelled:
        notes.append(f"Read as categories, by their labels: {_some(labelled)} (--no-value-labels).")
    if partly:
        notes.append(f"Read as numbers, as only some values have a label: {_some(partly)}.")
    has_labels = bool(about.variable_value_labels) or None
    return columns, replace(choices, value_labels=has_labels and bool(labelled)), notes


def _load(content: bytes, name: str, encoding: str | None) -> tuple[dict[str, Any], Any]:
    program = program_of(content[:16])
    try:
        import pyreadstat
    except ImportError:
        raise InputError(
            f"{name} was saved by {program}. Reading it takes the package pyreadstat, which is "
            f"not installed: it has no build for some systems. Save it as CSV in {program}."
        ) from None
    read: Any = pyreadstat.read_sav if program == "SPSS" else pyreadstat.read_dta
    options = {"encoding": encoding, "output_format": "dict", "disable_datetime_conversion": True}
    try:
        _, about = read(io.BytesIO(content), metadataonly=True, **options)
        refuse_size(name, (about.number_rows or 0) * about.number_columns)
        data, about = read(io.BytesIO(content), **options)
    except InputError:
        raise
    except Exception as error:  # of many kinds, for a damaged file
        raise InputError(
            f"{name} is damaged, or its text is not in the encoding that it was read in "
            f"({str(error)[:80]}). Name its encoding (--encoding), or save it again in {program}."
        ) from None
    return data, about


def _as_typed(values: Floats) -> Floats:
    """Stata's usual float holds 0.1 as 0.10000000149, which the condition x<=0.1 would miss."""
    different, places = np.unique(values, return_inverse=True)
    shortest = different.astype(np.float32).astype(str).astype(float)
    return np.where(values % 1 == 0, values, shortest[places])


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5:,} more" if len(names) > 5 else "")


def _strings(file: str, name: str, cells: list[str], choices: Choices) -> Column:
    """They may spell numbers or dates."""
    builder = GridBuilder(file)
    builder.make_room(np.arange(1, len(cells) + 1), 1)
    builder.add_columns([cells])
    try:
        return convert(without_words(builder.grid(), choices), [name], choices, [])[0][0]
    except Ambiguous as doubt:  # a column that nobody may want does not hold the file up
        return replace(_text(name, cells), fault=str(doubt))


def _text(name: str, cells: Sequence[str]) -> Column:
    labels = {label: code for code, label in enumerate(sorted(set(cells) - {""}))}
    values = np.array([labels.get(cell, np.nan) for cell in cells], dtype=float)
    return Column(name, values, "text", tuple(labels))


def _categories(column: Column, codes: list[float], labels: Mapping[float, str]) -> Column:
    """Codes that share a label stay apart."""
    names = [labels.get(code, "").strip() or plain(code) for code in codes]
    counts = Counter(names)
    names = [f"{n} ({plain(c)})" if counts[n] > 1 else n for n, c in zip(names, codes, strict=True)]
    places = np.where(np.isnan(column.values), np.nan, np.searchsorted(codes, column.values))
    return Column(column.name, places, "text", tuple(names))


def _timed(name: str, values: Floats, form: str | None) -> Column:
    """Both keep a date as a number, and only its display format says so."""
    form = form or ""
    if _SPSS_TIME.match(form):
        return Column(name, values / 3600, clock=bool(not (values < 0).any()) or None)
    if _SPSS_DATE.match(form):
        days = values / 86_400 - _SPSS_1970
    elif stata := _STATA_DATE.match(form):
        if stata[1] in ("c", "C") and "H" in form and not ((values < 0) | (values >= 864e5)).any():
            return Column(name, values / 36e5, clock=True)
        days = _stata_days(values, stata[1] or "d")
    else:
        return Column(name, values)
    return Column(name, values) if (np.abs(days) > _LONGEST).any() else Column(name, days, "date")


def _stata_days(values: Floats, unit: str) -> Floats:
    """Since 1970, of so many units since 1960. A period stands for its first day."""
    if unit in "cCd":
        return (values if unit == "d" else values / 864e5) - _STATA_1970
    whole = np.nan_to_num(values).clip(-1e7, 1e7).astype(np.int64)
    # Stata's year has 52 weeks, of which the first starts on 1 January.
    months, extra = (
        (whole // 52 * 12, whole % 52 * 7) if unit == "w" else (whole * _MONTHS[unit], 0)
    )
    days = (months - 120).astype("datetime64[M]").astype("datetime64[D]").astype(float) + extra
    return np.where(np.isnan(values), np.nan, days)
