"""From a grid to named columns with a row a sample: turning, naming, and keeping some rows."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.arrays import Flags, Integers
from engine.data.clocks import read_clock
from engine.data.numbers import number, plain
from engine.data.table import Column, Table
from engine.errors import InputError, unknown
from engine.readers.choices import Choices
from engine.readers.converting import convert, may_be_serial_dates
from engine.readers.dates import read_date
from engine.readers.grid import Grid, Kind, meaning_of
from engine.readers.layout import Layout, LeftOut, find_layout
from engine.readers.leaving import numbered_rows
from engine.readers.missing import without_words

MOST_COLUMNS = 10_000
BY_NUMBER = "your choice"
_CELLS_SHOWN = 8
_FEWEST_SAMPLES_ACROSS = 10


@dataclass
class Part:
    """The columns of one sheet, variable or text, and how they were found."""

    columns: list[Column]
    found: Choices
    lines: Integers  # in which the samples stand in the file
    unwanted: Flags  # of all its samples, those that the user named, and that are gone
    left_out: list[LeftOut] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def shape(grid: Grid, choices: Choices, stem: str = "", beside: Part | None = None) -> Part:
    """Columns without a name are called after `stem`, a variable's name. It loses the same samples
    as the part that it is to stand `beside`."""
    grid = without_words(grid, choices)
    layout = find_layout(grid, choices)
    dated = np.array([bool(read_date(name)) for name in layout.names])
    by_date = _has_dates_across(layout, dated)
    across = choices.transpose
    if across is None:
        across = bool(by_date or _lies_across(layout))
    if across:  # each row is a variable, which may well be the sum of the others
        layout = find_layout(grid, choices, by_sums=False)
    choices, notes = replace(choices, header=layout.header, transpose=across), list[str]()
    if layout.one_short:
        notes.append("The header is one name short, so the first column was taken as row labels.")
    if across and by_date:
        turned, choices = _by_date(grid, layout, dated, choices, notes)
        layout = replace(turned, left_out=layout.left_out)
    elif across:
        lines = layout.body.lines.tolist()
        if layout.header:
            lines.insert(0, layout.header)
        cells = grid.rows(np.isin(grid.lines, lines)).transposed()
        turned = find_layout(cells, Choices(keep_totals=choices.keep_totals))
        layout = replace(turned, left_out=layout.left_out + turned.left_out)
    if len(layout.names) > MOST_COLUMNS:
        raise InputError(
            f"{grid.name} has {len(layout.names):,} columns; EpiFit reads {MOST_COLUMNS:,}. "
            "If they are the samples, say so (Samples, --transpose)."
        )
    layout, unwanted = _without_unwanted(layout, choices, beside)
    if choices.separator == "space" and not across:
        _refuse_gaps(layout.body)
    labelled = any(layout.names) and not layout.names[0]
    names = [
        name or ("Row" if labelled and not k else _unnamed(stem, k, len(layout.names)))
        for k, name in enumerate(layout.names)
    ]
    columns, choices = convert(layout.body, distinct(names), choices, notes)
    columns[0] = replace(columns[0], names_rows=labelled)
    if any(text.endswith("%") and number(text) for text in grid.texts.spellings[:20_000]):
        notes.append("Percentages are read as shares of 1: 12.5% is 0.125.")
    notes += [
        f'Column "{column.name}" was read as numbers. If they are a spreadsheet\'s dates, format '
        "them as dates there and save again."
        for column in filter(may_be_serial_dates, columns)
    ]
    if layout.doubtful:
        notes.append(
            f"Kept as data, though equal to the sum of other rows: {some_rows(layout.doubtful)}. "
            "If these are totals, take them out of the file, or keep only the other rows (--where)."
        )
    return Part(columns, choices, layout.body.lines, unwanted, layout.left_out, notes)


def _without_unwanted(
    layout: Layout, choices: Choices, beside: Part | None
) -> tuple[Layout, Flags]:
    """After the totals are known, which include them; before a cell of theirs spoils a column."""
    body = layout.body
    if beside is None:
        unwanted = numbered_rows(body.name, body.lines, choices, [r.line for r in layout.left_out])
        gone = [
            LeftOut(int(body.lines[row]), BY_NUMBER, "  ".join(body.row(row))[:200])
            for row in np.flatnonzero(unwanted).tolist()
        ]
        layout = replace(layout, left_out=sorted(layout.left_out + gone))
    else:
        unwanted = (
            beside.unwanted if len(beside.unwanted) == len(body) else np.zeros(len(body), bool)
        )
    return replace(layout, body=body.rows(~unwanted)) if unwanted.any() else layout, unwanted


def given_part(name: str, columns: list[Column], found: Choices, notes: list[str]) -> Part:
    """Of a format that has its columns ready."""
    lines = np.arange(1, len(columns[0].values) + 1)
    unwanted = numbered_rows(name, lines, found, [])
    gone = rows_left_out(columns, lines, unwanted, BY_NUMBER)
    kept = [replace(column, values=column.values[~unwanted]) for column in columns]
    return Part(kept, found, lines[~unwanted], unwanted, gone, notes)


def rows_left_out(
    columns: Sequence[Column], lines: Integers, rows: Flags, reason: str
) -> list[LeftOut]:
    def text(row: int) -> str:
        cells = (column.cell(row) for column in columns[:_CELLS_SHOWN])
        return "  ".join(plain(c) if isinstance(c, float) else c or "" for c in cells)[:200]

    return [LeftOut(int(lines[row]), reason, text(row)) for row in np.flatnonzero(rows).tolist()]


def some_rows(rows: Sequence[LeftOut]) -> str:
    """The first few, each with its label."""

    def label(row: LeftOut) -> str:
        cells = row.text.split("  ")
        return next((cell for cell in cells if meaning_of(cell)[0] is Kind.WORD), cells[0])[:30]

    named = [f'row {row.line} ("{label(row)}")' for row in rows[:3]]
    return ", ".join(named) + (f" and {len(rows) - 3:,} more" if len(rows) > 3 else "")


def _unnamed(stem: str, index: int, count: int) -> str:
    return stem if stem and count == 1 else f"{stem or 'Column'} {index + 1}"


def distinct(names: Sequence[str]) -> list[str]:
    """A repeated name becomes "name (2)"."""
    taken, counts, found = set(names), Counter[str](), []
    for name in names:
        counts[name] += 1
        new = name
        while counts[name] > 1 and (new := f"{name} ({counts[name]})") in taken:
            counts[name] += 1
        taken.add(new)
        found.append(new)
    return found


def _has_dates_across(layout: Layout, dated: Flags) -> bool:
    in_bulk = dated.sum() >= len(dated) / 2 or dated[dated.argmax() :].all()
    return bool(dated.sum() >= 3 and in_bulk and not (layout.body.kinds == Kind.DATE).any())


def _lies_across(layout: Layout) -> bool:
    """Far wider than tall, and all numbers but for a first column of names."""
    body = layout.body
    wide = body.width >= max(_FEWEST_SAMPLES_ACROSS, 2 * len(body)) or len(body) == 1 < body.width
    named = any(name and not number(name) for name in layout.names[1:])
    if named or not (wide or _counts_across(layout)):
        return False
    return not (body.kinds[:, 1:] == Kind.WORD).any()


def _counts_across(layout: Layout) -> bool:
    """A first row such as "Day, 1, 2, 3, 4", above fewer labelled rows than it has steps."""
    body = layout.body
    if layout.header or body.width <= max(4, len(body)) or (body.kinds[:, 0] != Kind.WORD).any():
        return False
    cells = body.row(0)[1:]
    steps = set(np.diff([float(cell) for cell in cells])) if all(map(str.isdecimal, cells)) else ()
    return len(steps) == 1 and min(steps) > 0


def _by_date(
    grid: Grid, layout: Layout, dated: Flags, choices: Choices, notes: list[str]
) -> tuple[Layout, Choices]:
    """A row a region and a column a date: the text beside each row becomes its column's name."""
    body = layout.body
    side = [name for name, is_date in zip(layout.names, dated, strict=True) if not is_date]
    beside = Table(grid.name, tuple(convert(body.columns(~dated), distinct(side), choices, [])[0]))
    rows = np.arange(len(body))
    if choices.where and choices.where.partition("=")[0].strip() in side:
        rows, choices = rows[matching(beside, choices.where)], replace(choices, where=None)
    labels = [column for column in beside.columns if column.holds in ("text", "time")]
    if lost := [c.name for c in beside.columns if c not in labels and not np.isnan(c.values).all()]:
        notes.append(f"These columns have no date and were left out: {', '.join(lost)}.")
    names = [", ".join(str(c.cell(row)) for c in labels if c.cell(row)) for row in rows.tolist()]
    cells = body.rows(rows).columns(dated).transposed()
    days = [grid.texts.code(name) for name, keep in zip(layout.names, dated, strict=True) if keep]
    cells = replace(
        cells,
        numbers=np.column_stack([np.full(len(days), np.nan), cells.numbers]),
        codes=np.column_stack([days, cells.codes]).astype(np.int32),
        lines=np.flatnonzero(dated) + 1,
    )
    return Layout(["Date", *names], layout.header, cells, []), choices


def _refuse_gaps(body: Grid) -> None:
    counts = (body.kinds != Kind.EMPTY).sum(axis=1)
    if (short := np.flatnonzero(counts < counts.max())).size:
        raise InputError(
            f"{body.place(short[0])} has {counts[short[0]]} cells and others have {counts.max()}; "
            "with spaces between them, nothing says which is missing. Write NA in its place."
        )


def matching(table: Table, where: str) -> Flags:
    """The rows that COLUMN=VALUE keeps."""
    cuts = [index for index, letter in enumerate(where) if letter == "="]
    if not cuts:
        raise InputError(f"--where {where}: write COLUMN=VALUE, as in --where Region=North.")
    cut = next((cut for cut in cuts if where[:cut].strip() in table.names), cuts[0])
    column, value = table.column(where[:cut].strip()), where[cut + 1 :].strip()
    known = column.spellings()
    wanted = known.get(value)
    if column.holds == "time" and (clock := read_clock(value)) and clock.hours in column.values:
        wanted = clock.hours
    if wanted is None:
        alike = [code for text, code in known.items() if text.casefold() == value.casefold()]
        if len(alike) != 1:
            raise unknown(f'row whose "{column.name}" is', value, known)
        wanted = alike[0]
    kept: Flags = column.values == wanted
    return kept
