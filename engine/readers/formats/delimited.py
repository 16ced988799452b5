"""Text whose cells are parted by commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

import numpy as np

from engine.arrays import Floats
from engine.data.numbers import Number, is_missing
from engine.errors import InputError
from engine.readers.choices import Ambiguous, Choices, Decimal, Pace, Separator
from engine.readers.formats.bulk import BlockForm, blocks, line_end
from engine.readers.grid import Grid, GridBuilder, Kind, columns_of, meaning_of

MARKS: dict[Separator, str] = {  # of equally good ones, the first is taken
    "tab": "\t",
    "semicolon": ";",
    "comma": ",",
    "bar": "|",
    "space": " ",
    "aligned": " ",  # two spaces or more, so that a cell may hold one
    "none": "\x00",
}
_FIRST_BLOCK, _BLOCK = 20_000, 2_000_000  # characters
_ROWS_AT_ONCE, _JUDGED_LINES = 2000, 120
_GROUPED = re.compile(r"[-+−]?\d{1,3}(?: \d{3})*(?:[.,]\d+)?")
_END = "\x01"  # a last line, which goes missing if a quotation mark swallows it

Row = tuple[int, list[str]]


def delimited_grid(text: str, name: str, choices: Choices, pace: Pace) -> tuple[Grid, Separator]:
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text)
    separator = choices.separator
    if declared:
        text = text[declared.end() - 1 :]
        separator = separator or next((s for s, mark in MARKS.items() if mark == declared[1]), None)
    separator = separator or _separator(text, name)
    builder, line, decimal, start = GridBuilder(name), 1, None, 0
    last = len(text) - 1 if text.endswith("\n") else len(text)
    while start < last:
        pace(start / last)
        if start and separator not in ("aligned", "none"):
            for columns, end in blocks(text, start, last, _form(builder, separator, decimal)):
                line, start = line + builder.add_block(columns, line), end + 1
                pace(end / last)
            if start >= last:
                break
        end = line_end(text, start + (_BLOCK if start else _FIRST_BLOCK), last)
        if text.count('"', start, end) % 2:  # a quoted cell runs on, so one reader takes the rest
            end = last
        lines = text[start:end].split("\n")
        rows = _rows(lines, separator, line, name)
        while batch := list(islice(rows, _ROWS_AT_ONCE)):
            pace((start + (end - start) * (batch[0][0] - line) / len(lines)) / last)
            _add(builder, batch, decimal)
            decimal = decimal or choices.decimal or _settled(builder, separator)
        line, start = line + len(lines), end + 1
    return builder.grid(), separator


def _form(builder: GridBuilder, separator: Separator, decimal: Decimal | None) -> BlockForm:
    """Until the decimal mark is settled, every cell keeps its spelling."""
    mark, texts = "," if decimal == "comma" else ".", builder.texts
    plain = re.compile(rf"(?:[-+]?\d*[{mark}]?\d*(?:[eE][-+]?\d+)?|NA|NaN|nan)")
    spelt = frozenset(
        column
        for column, codes in enumerate(builder.last_codes(_ROWS_AT_ONCE))
        if decimal is None or not all(plain.fullmatch(texts.spellings[code]) for code in codes)
    )
    return BlockForm(None if separator == "space" else MARKS[separator], mark, spelt)


def _rows(lines: Iterable[str], separator: Separator, first: int, name: str) -> Iterator[Row]:
    if separator == "aligned":
        yield from enumerate((re.split(r"\s{2,}|\t", line.strip()) for line in lines), first)
        return
    if separator == "space":
        lines = (line.replace("\t", " ").strip() for line in lines)
    # A comment is prose, in which a lone quotation mark opens nothing.
    lines = (
        line.replace('"', "”") if line[:1] == "#" and line.count('"') % 2 else line
        for line in lines
    )
    ended = (f"{line}\n" for line in chain(lines, [_END]))
    reader = csv.reader(ended, delimiter=MARKS[separator], skipinitialspace=True)
    line = first
    with suppress(csv.Error):
        for row in reader:
            if row == [_END]:
                return
            if row and row[-1].endswith(f"{_END}\n"):
                break
            yield line, row
            line = first + reader.line_num
    raise InputError(
        f"{name}, row {line}: a quotation mark is never closed, or a cell is far too long. "
        "Correct that row."
    )


def _separator(text: str, name: str) -> Separator:
    """The one that gives rows of one length, whose cells are numbers and dates."""
    start = text[:200_000].split("\n")[:2000]
    if _spaces_group_digits(start, name):
        return "none"
    lines = [line for line in start if line.strip()]
    plain = [line for line in lines if not line.startswith(("#", "//"))] or lines
    # The file's own start, for the header, and a stretch that is well below any titles.
    judged = plain[:_JUDGED_LINES] + plain[_JUDGED_LINES:][-_JUDGED_LINES:]

    def merit(separator: Separator) -> tuple[float, bool, bool]:
        rows: list[list[str]] = []
        with suppress(InputError):
            rows += (row for _, row in _rows(judged, separator, 1, ""))
        if not rows:
            return -1, False, False
        width, count = Counter(map(len, reversed(rows))).most_common(1)[0]
        if (width == 1) != (separator == "none"):
            return -1, False, False
        if separator == "space" and len(rows[0]) == 1 and _commas_throughout(judged):
            return -1, False, False  # as in 12,2020 Q1 below cases,quarter
        cells = [cell.strip() for row in rows[-40:] for cell in row[:100]]
        # At a space, a time may have been cut off its date.
        worded = (Kind.WORD, Kind.CLOCK) if separator == "space" else (Kind.WORD,)
        values = sum(len(c) + 1 for c in cells if meaning_of(c)[0] not in worded)
        share = values / sum(len(cell) + 1 for cell in cells)
        named = any(
            len(row) == width and meaning_of(row[-1].strip())[0] is Kind.WORD for row in rows
        )
        titled = meaning_of("".join(rows[0][-1:]).strip())[0] is Kind.WORD
        sure = separator in ("tab", "semicolon", "comma", "bar") and count >= 0.8 * len(rows)
        sure = sure and (named or not titled)
        # Spaces also stand within words, dates and numbers, so a true separator outweighs them.
        bonus = 0.3 if sure else 0.0
        return round(share * (count / len(rows)) ** 0.5 + bonus, 2), named, width > 1

    return max(MARKS, key=merit)


def _commas_throughout(lines: Sequence[str]) -> bool:
    return "," in lines[0] and len({line.count(",") for line in lines}) == 1


def _spaces_group_digits(lines: list[str], name: str) -> bool:
    """Whether each line is one number, as 1 200 may be. Asks where it may as well be two."""
    heading, rows = "", dict[int, str]()
    for row, line in enumerate(map(str.rstrip, lines), 1):
        if _GROUPED.fullmatch(line):
            rows[row] = line
        elif is_missing(line) or (rows and line.startswith(("#", "//"))):
            continue
        elif rows or not re.search(r"[^\W\d]", line):
            return False
        else:
            heading = line.lstrip("#%/ ")
    spaced = [row for row, line in rows.items() if " " in line]
    marks = r"[\t;|,]" if any("," in line for line in rows.values()) else r"[\t;|]"
    if not spaced or re.search(marks, heading):
        return False
    widths = {line.count(" ") + 1 for line in rows.values()}
    # Columns would be of one length, and would hardly hold a cell such as 000.
    like_one = len(widths) > 1 or any(" 0" in line for line in rows.values())
    names = len(heading.split())
    if names == max(widths) and not like_one:
        return False
    if names == 1 or (like_one and names != max(widths)):
        return True
    cause = f'{name}, row {spaced[0]}: "{rows[spaced[0]]}" may be one number or several columns.'
    raise Ambiguous(cause, "separator", ("none", "space"))


def _settled(builder: GridBuilder, separator: Separator) -> Decimal | None:
    """The decimal mark, if the cells so far leave no doubt. Later ones are then read in bulk."""
    numbers = [m for m in builder.texts.meanings[:20_000] if isinstance(m, Number)]
    point, comma = any(n.comma is None for n in numbers), any(n.point is None for n in numbers)
    if comma:
        return None if point else "comma"
    return "point" if point or separator in ("comma", "space") else None


def _add(builder: GridBuilder, batch: list[Row], decimal: Decimal | None) -> None:
    lines, rows = zip(*batch, strict=True)
    width = max(map(len, rows))
    builder.make_room(lines, width)
    builder.add_columns([_in_bulk(cells, decimal) for cells in columns_of(rows, width)])


def _in_bulk(cells: Sequence[str], decimal: Decimal | None) -> Floats | Sequence[object]:
    """Plain numbers as such. Other cells stay text, for their whole column to judge."""
    joined = "\x00".join(cells)
    if decimal is None or "_" in joined or (decimal == "comma" and "." in joined):
        return cells
    spelt = joined.replace(",", ".").split("\x00") if decimal == "comma" else cells
    with suppress(ValueError):
        return np.array(spelt, dtype=float)
    mixed: list[object] = list(cells)
    for index, cell in enumerate(spelt):
        if cell[-1:].isdigit():
            with suppress(ValueError):
                mixed[index] = float(cell)
    return mixed
