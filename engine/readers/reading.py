"""Reads a table from a file or from pasted cells, and says how it was read."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from engine.arrays import Integers
from engine.data.moments import with_moments
from engine.data.numbers import number
from engine.data.table import Table
from engine.decoding import CODE_PAGES, decode
from engine.errors import InputError
from engine.files import read_bytes
from engine.readers.choices import Choices, Pace, unwatched
from engine.readers.formats.delimited import delimited_grid
from engine.readers.formats.mathematica import is_list, list_grid
from engine.readers.formats.printed import without_brackets
from engine.readers.formats.statistical import program_of, statistical_columns
from engine.readers.grid import Grid
from engine.readers.layout import LeftOut
from engine.readers.leaving import conditions, lines_text, meeting
from engine.readers.missing import Suspect, suspects, without_codes
from engine.readers.regions import Block, blocks_note, region, which_block
from engine.readers.shaping import (
    BY_NUMBER,
    Part,
    distinct,
    given_part,
    matching,
    rows_left_out,
    shape,
    some_rows,
)
from engine.wording import without_flags

LARGEST_FILE = 500_000_000
IN_COLUMNS = "The samples were taken to stand in columns (--no-transpose)."
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DOCUMENTS = ("<?xml", "<!doctype", "<html", "<table", "%pdf", "[{")
_DETECT = Choices()


@dataclass(frozen=True)
class Pasted:
    text: str
    name: str = "Pasted cells"


@dataclass(frozen=True)
class Reading:
    table: Table
    found: Choices  # as given or detected; None where it does not apply
    whole: Table  # before `where`
    targets: tuple[str, ...]  # those of a second file or variable
    left_out: list[LeftOut]
    notes: list[str]
    sheets: list[str]
    variables: list[str]
    suspects: list[Suspect]  # numbers that look like codes for a missing value
    blocks: list[Block]  # if the sheet has several
    lines: Integers  # in which the table's rows stand in the file
    has_cells: bool  # the file is a sheet of cells, whose layout had to be found

    def in_words(self) -> str:
        """For the window, where the flags that the notes name do not apply."""
        size = f"{self.table.row_count:,} rows, {len(self.table.columns):,} columns."
        warnings = {suspect.warning() for suspect in self.suspects}  # shown with their remedy
        notes = (without_flags(note) for note in self.notes if note not in warnings)
        return " ".join([size, *notes])

    def roles(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return self.table.roles((), self.targets)


Reader = Callable[[Path | Pasted, Choices, Pace], Reading]


@dataclass
class _Opened:
    grids: dict[str, Grid]  # by variable; a format that has none gives one, under ""
    found: Choices
    sheets: list[str] = field(default_factory=list)
    variables: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    part: Part | None = None  # in place of grids, where the format has its columns ready


def read(source: Path | Pasted, choices: Choices = _DETECT, pace: Pace = unwatched) -> Reading:
    opened = _open(source, choices, "variable", pace)
    regions = {stem: region(grid, choices) for stem, grid in opened.grids.items()}
    _, blocks, cells = next(iter(regions.values()), (None, [], ""))
    if several := "" if cells else blocks_note(source.name, blocks):
        opened.notes.append(several)
    sources = [(grid, opened.found, stem) for stem, (grid, _, _) in regions.items()]
    first_target = max(len(sources) - 1, 1)
    if choices.targets_file or choices.targets_variable:
        other = Path(choices.targets_file) if choices.targets_file else source
        own = replace(
            choices, variable=choices.targets_variable, sheet=None, range=None, block=None
        )
        second = _open(other, own, "targets_variable", pace)
        if opened.part or second.part:
            raise InputError(
                "An SPSS or Stata file cannot stand beside another. Put the inputs and the "
                "targets into one file."
            )
        opened.notes += [note for note in second.notes if note not in opened.notes]
        first_target, stem = len(sources), Path(other.name).stem
        sources += [(grid, second.found, name or stem) for name, grid in second.grids.items()]
    try:
        parts = [opened.part] if opened.part else _side_by_side(sources, choices)
    except InputError:
        if several and not choices.leave_out:  # they cannot be read as one
            raise which_block(source.name, blocks) from None
        raise
    pace(1.0)
    if several and not choices.leave_out and _spoilt_by_names(parts, blocks):
        raise which_block(source.name, blocks)
    columns = [column for part in parts for column in part.columns]
    names = distinct([column.name for column in columns])
    whole = Table(
        source.name, tuple(replace(c, name=n) for c, n in zip(columns, names, strict=True))
    )
    found, table, lines = parts[0].found, whole, parts[0].lines
    left_out = [entry for part in parts for entry in part.left_out]
    notes = _notes(opened, found, choices, left_out) + [n for part in parts for n in part.notes]
    if found.where:
        kept = matching(whole, found.where)
        table, lines = whole.with_rows(kept), lines[kept]
        notes.append(
            f"Kept the {table.row_count:,} of {whole.row_count:,} rows with {found.where}."
        )
    table, taken_out = without_codes(table, found)
    for condition in conditions(found):
        unwanted = meeting(table, condition)
        if unwanted.all():
            raise InputError(f"{condition} holds for every row of {table.name}. Leave out fewer.")
        left_out += rows_left_out(table.columns, lines, unwanted, condition)
        table, lines = table.with_rows(~unwanted), lines[~unwanted]
        taken_out.append(f"Rows left out for {condition}: {int(unwanted.sum()):,}.")
    table, assumed = with_moments(table)
    table = replace(table, part=_part(cells, found, left_out))
    notes += taken_out + assumed
    if missing := sum(int(np.isnan(c.values).sum()) for c in table.columns if c.kind != "text"):
        notes.append(f"Cells without a value: {missing:,}.")
    inputs = sum(len(part.columns) for part in parts[:first_target])
    targets = tuple(c.name for c in table.columns[inputs:] if c.holds == "number" or c.fault)
    doubts = suspects(table)
    notes += [suspect.warning() for suspect in doubts]
    return Reading(
        table,
        found,
        whole,
        targets,
        left_out,
        notes,
        opened.sheets,
        opened.variables,
        doubts,
        blocks,
        lines,
        opened.part is None,
    )


def _spoilt_by_names(parts: list[Part], blocks: list[Block]) -> bool:
    """Whether a lower table's names stand among the numbers of one above."""
    names = {name for block in blocks for name in block.names}
    return any(c.fault and names & set(c.labels) for part in parts for c in part.columns)


def _part(cells: str, found: Choices, left_out: list[LeftOut]) -> str:
    """What the user took of the file, in words that stay with the table."""
    words = [f"cells {cells}"] if cells else []
    if lines := [row.line for row in left_out if row.reason == BY_NUMBER]:
        words.append(f"without {'rows' if lines[1:] else 'row'} {lines_text(np.array(lines))}")
    return "; ".join(words + [f"without the rows with {each}" for each in conditions(found)])


def _open(source: Path | Pasted, choices: Choices, setting: str, pace: Pace) -> _Opened:
    """The content tells the format; the name's ending is often wrong."""
    name = source.name
    content = b"" if isinstance(source, Pasted) else read_bytes(source, LARGEST_FILE)
    start = bytes(content[:128])
    is_book = start.startswith(_WORKBOOKS)
    is_mat = start.startswith(b"MATLAB") and start[126:] in (b"IM", b"MI")
    if choices.sheet is not None and not is_book:
        raise InputError(f"{name} is not a workbook, so it has no sheets. Leave --sheet out.")
    if choices.variable is not None and not is_mat:
        raise InputError(f"{name} is not a MAT file, so it has no variables. Leave that flag out.")
    if program := program_of(start):
        for flag in ("range", "block", "header", "transpose"):
            if getattr(choices, flag) is not None:
                raise InputError(f"{name} is from {program}, and no sheet. Leave --{flag} out.")
        ready = statistical_columns(bytes(content), name, choices, pace)
        return _Opened({}, choices, part=given_part(name, *ready))
    if choices.value_labels is not None:
        raise InputError(f"{name} is not from SPSS or Stata, so it has no value labels to choose.")
    if is_book:
        from engine.readers.formats.workbook import workbook_grid

        grid, sheet, sheets = workbook_grid(bytes(content), name, choices.sheet, pace)
        return _Opened({"": grid}, replace(choices, sheet=sheet), sheets)
    if is_mat and isinstance(source, Path):
        from engine.readers.formats.matlab import mat_grids

        grids, variables, remarks = mat_grids(source, bytes(content), choices.variable, setting)
        choices = replace(choices, variable=",".join(grids))
        return _Opened(grids, choices, variables=variables, notes=remarks)
    if isinstance(source, Pasted):
        text = decode(source.text.encode(errors="replace"), name, "utf-8")[0]
    else:
        text, encoding = decode(content, name, choices.encoding)
        choices = replace(choices, encoding=encoding)
    del content
    if text[:200].lstrip().lower().startswith(_DOCUMENTS):
        raise InputError(f"{name} is a document, not a table. Paste its cells, or save it as CSV.")
    notes = []
    if (lost := text.find("\ufffd")) >= 0:
        row = text.count("\n", 0, lost) + 1
        notes.append(f"{name}, row {row}: an unreadable character stands as \ufffd (--encoding).")
    if is_list(text):
        return _Opened({"": list_grid(text, name, pace)}, choices, notes=notes)
    grid, separator = delimited_grid(without_brackets(text, name), name, choices, pace)
    return _Opened({"": grid}, replace(choices, separator=separator), notes=notes)


def _side_by_side(sources: list[tuple[Grid, Choices, str]], choices: Choices) -> list[Part]:
    """Where the parts differ in length, the side on which they agree holds the samples."""
    lengths: list[int] = []
    for across in (None, False, True) if choices.transpose is None else (choices.transpose,):
        parts: list[Part] = []
        for grid, found, stem in sources:
            first = parts[0] if parts else None
            parts.append(shape(grid, replace(found, transpose=across), stem, first))
        counts = [len(part.unwanted) for part in parts]
        lengths = lengths or counts
        if len(set(counts)) == 1 and (counts[0] > 1 or len(parts) == 1):
            return parts
    listed = " and ".join(f"{s[0].name} has {n}" for s, n in zip(sources, lengths, strict=True))
    raise InputError(f"Inputs and targets need equally many samples, but {listed}. Choose others.")


def _notes(opened: _Opened, found: Choices, given: Choices, left_out: list[LeftOut]) -> list[str]:
    """Whatever was guessed, and could have been guessed wrongly."""
    notes = list(opened.notes)
    if len(opened.sheets) > 1 and given.sheet is None:
        notes.append(f'Read the sheet "{found.sheet}", one of {len(opened.sheets)} (--sheet).')
    if found.encoding in CODE_PAGES and given.encoding is None:
        notes.append(f"Read as {CODE_PAGES[found.encoding]} text, {found.encoding} (--encoding).")
    if (found.separator, found.decimal) == ("none", "comma") and not given.separator:
        notes.append("The commas were taken as decimal marks, in one column (--separator).")
    if found.separator == "none" and not given.separator:
        spellings = opened.grids[""].texts.spellings[:20_000]
        if any(" " in text and number(text) for text in spellings):
            notes.append("The spaces were taken to mark thousands, in one column (--separator).")
    if found.transpose and given.transpose is None:
        notes.append(IN_COLUMNS)
    if left_out:
        counts = Counter(entry.reason for entry in left_out)
        reasons = ", ".join(f"{reason} ({count:,})" for reason, count in counts.items())
        notes.append(f"Rows left out: {reasons}.")
    if totals := [entry for entry in left_out if entry.reason == "total"]:
        notes.append(f"Taken for a total: {some_rows(totals)} (--keep-totals).")
    return notes
