"""Finds the table in a grid: its header and its rows, among titles, comments, totals and notes."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.arrays import Flags
from engine.data.choices import Choices
from engine.data.grid import IS_NUMBER, Grid, Kind
from engine.data.numbers import Number
from engine.errors import InputError

_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$)|%|//")  # but #N/A is a missing value
_REMARK = re.compile(r"[^\W\d][^:]*:")
_RULE = re.compile(r"[-=_+|: ]{3,}|```\w*")
_TOTAL = re.compile(
    r"(?:grand |sub)?(?:total[es]?|totaal|totalt|sum|summe|suma|somme|gesamt\w*|insgesamt|overall"
    r"|mean|average|avg|median|mittelwert|moyenne|promedio|std|min|max|итого|всего|合计|合計|σ)\b",
    re.IGNORECASE,
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|[%-]?|[kcmµ]?[gmsl]|[dhn]|°[cf]|days|weeks|years|people|persons|units?|1/\w+",
    re.IGNORECASE,
)
_TOP, _FOOT = 200, 30  # how many rows may stand above the first and below the last sample


class LeftOut(NamedTuple):
    line: int
    reason: str
    text: str


@dataclass(frozen=True)
class Layout:
    names: list[str]  # empty strings where the file gives none
    header: int  # its line, or 0
    body: Grid
    left_out: list[LeftOut]


def find_layout(grid: Grid, choices: Choices) -> Layout:
    filled = grid.kinds != Kind.EMPTY.value
    if not filled.any():
        raise InputError(f"{grid.name} is empty. Choose a file with data.")
    if not filled.any(axis=1).all():
        grid = grid.rows(filled.any(axis=1))
    return _Search(grid, choices).layout()


class _Search:
    def __init__(self, grid: Grid, choices: Choices) -> None:
        self._grid, self._choices, kinds = grid, choices, grid.kinds
        self._filled, self._values = kinds != Kind.EMPTY.value, kinds >= Kind.NUMBER.value
        self._reasons: dict[int, str] = {}
        self._first, indented = grid.codes[:, 0].copy(), np.flatnonzero(~self._filled[:, 0])
        self._first[indented] = grid.codes[indented, self._filled[indented].argmax(axis=1)]
        self._first_codes = np.unique(self._first[self._first != IS_NUMBER]).tolist()
        self._comments: Flags = self._starting(_COMMENT)
        valued: Flags = np.any(self._values, axis=1)
        typical = valued & ~self._comments
        if typical.sum() < 0.5 * valued.sum() and not self._prose_comments():
            typical, self._comments = valued, np.zeros(len(grid), bool)
        if (ordinary := typical & ~self._starting(_TOTAL) & ~self._starting(_REMARK)).any():
            typical = ordinary
        rows = np.flatnonzero(typical if typical.any() else np.ones(len(grid), bool))
        # The later rows tell what a column holds: a header of years or dates is among the first.
        sample = kinds[rows[len(rows) // 4 :: len(rows) // 2000 + 1]]
        numbers, dates, words = (
            (sample == k).sum(axis=0) for k in (Kind.NUMBER, Kind.DATE, Kind.WORD)
        )
        self._of_values = numbers + dates > words
        self._used = numbers + dates + words > 0
        self._expected = np.where(dates > numbers, Kind.DATE, Kind.NUMBER)

    def _starting(self, pattern: re.Pattern[str]) -> Flags:
        """The rows whose first cell starts so."""
        spellings = self._grid.texts.spellings
        codes = [code for code in self._first_codes if pattern.match(spellings[code])]
        return np.isin(self._first, codes) if codes else np.zeros(len(self._first), bool)

    def _prose_comments(self) -> bool:
        """Whether the rows behind a # are no samples, as they are with labels such as #1."""
        return not self._comments[-1] or not self._comments[self._values.any(axis=1)].all()

    def _strangers(self, row: int) -> int:
        """How many of a row's cells are not what their column holds."""
        kinds = self._grid.kinds[row]
        return int((self._of_values & (kinds >= Kind.WORD) & (kinds != self._expected)).sum())

    def layout(self) -> Layout:
        grid, header = self._grid, self._header()
        start = self._first_sample() if header is None else header + 1
        if self._choices.header == 0:
            start = int(self._values.any(axis=1).argmax())
        self._reasons = dict.fromkeys(range(start if header is None else header), "above the table")
        self._leave_out_within(start, header)
        self._leave_out_foot(start)
        kept = np.arange(len(grid)) >= start
        kept[list(self._reasons)] = False
        if not kept.any():
            raise InputError(f"{grid.name} has no rows below its header. Choose a file with data.")
        body = grid.rows(slice(start, None) if kept[start:].all() else kept)
        used = (self._filled & kept[:, None]).any(axis=0)
        names = [""] * grid.width if header is None else self._names(header, body, used)
        used |= np.array([bool(name) for name in names])
        left_out = [
            LeftOut(int(grid.lines[row]), reason, "  ".join(filter(None, grid.row(row)))[:200])
            for row, reason in sorted(self._reasons.items())
        ]
        return Layout(
            [name for name, keep in zip(names, used, strict=True) if keep],
            0 if header is None else int(grid.lines[header]),
            body if used.all() else body.columns(used),
            left_out,
        )

    def _first_sample(self) -> int:
        for row in range(min(len(self._grid), _TOP)):
            fits = self._values[row, self._of_values].any() and not self._strangers(row)
            if fits and not self._comments[row] and not self._names_years(row):
                return row
        return 0

    def _names_years(self, row: int) -> bool:
        """A header such as "Country, 2019, 2020", or pandas' ", 0, 1, 2"."""
        grid = self._grid
        cells = [grid.text(row, column) for column in np.flatnonzero(self._of_values)[:400]]
        if row > 20 or len(grid) < 2 or len(cells) < 2:
            return False
        if cells == ["", *map(str, range(len(cells) - 1))]:
            return len(cells) > 2
        years = [int(cell) for cell in cells if re.fullmatch(r"(?:19|20)\d\d", cell)]
        return len(years) == len(cells) and set(np.diff(years)) in ({1}, {-1}, {5}, {10})

    def _header(self) -> int | None:
        grid, line = self._grid, self._choices.header
        if line is not None:
            if line and line not in grid.lines:
                raise InputError(f"{grid.name} has no names in row {line}. Choose another row.")
            return int(np.flatnonzero(grid.lines == line)[0]) if line else None
        if grid.lines[0] == 0:  # the format itself gives the names
            return 0
        if not self._of_values.any():
            return int(self._filled[:_TOP].sum(axis=1).argmax())
        start, width = self._first_sample(), int(self._used.sum())
        if not any(self._may_head(row, width) for row in range(start)):
            # Lines such as "Population, 5000" above the header look like samples.
            for row in range(start, min(start + 12, len(grid) - 1)):
                if (grid.kinds[row, self._used] == Kind.WORD).all() and not self._comments[row]:
                    return row
                if grid.kinds[row, self._filled[row].argmax()] != Kind.WORD:
                    break
            return None

        def merit(row: int) -> tuple[bool, bool, int, bool, int]:
            units = sum(bool(_UNIT.fullmatch(cell)) for cell in grid.row(row) if cell)
            fill, strangers = int(self._filled[row].sum()), self._strangers(row)
            exact = (self._filled[row] >= self._used).all() and fill <= grid.width
            prose = self._comments[row] and fill != width
            return not prose, bool(exact), strangers, units < fill / 2 + 0.1, row

        return max((row for row in range(start) if self._may_head(row, width)), key=merit)

    def _may_head(self, row: int, width: int) -> bool:
        cells = [cell for cell in self._grid.row(row) if cell]
        if all(map(_RULE.fullmatch, cells)):
            return False
        if self._comments[row]:
            count = len(cells) - bool(re.fullmatch(r"[#%/]+", cells[0]))
            named = self._strangers(row) + 1 >= self._of_values.sum()
            return bool(
                named and width <= count <= self._grid.width and count <= width + self._spare
            )
        if len(cells) == 1 and width == 2:  # a title, or a name for the column beside row labels
            return " " not in cells[0]
        return 2 * len(cells) > width and len(cells) <= 2 * width + self._spare

    @property
    def _spare(self) -> int:
        """Columns that hold nothing, though the rows reach past them."""
        return int((self._grid.kinds[-1] != Kind.EMPTY)[~self._used].sum()) + int(
            (~self._used[: np.flatnonzero(self._used)[-1]]).sum()
        )

    def _leave_out_within(self, start: int, header: int | None) -> None:
        grid, first_column = self._grid, self._used.argmax()
        odd = self._comments | ~self._values.any(axis=1)
        if header is not None:
            odd |= (grid.codes == grid.codes[header]).all(axis=1) & (self._first != IS_NUMBER)
        for row in map(int, np.flatnonzero(odd[start:]) + start):
            cells = [cell for cell in grid.row(row) if cell]
            labelled = not self._of_values[first_column] and self._values[row].any()
            if self._comments[row] and not (labelled and len(cells) == self._used.sum()):
                self._reasons[row] = "comment"
            elif all(map(_RULE.fullmatch, cells)):
                self._reasons[row] = "ruled line"
            elif header is not None and grid.row(row) == grid.row(header):
                self._reasons[row] = "the header again"
            elif (
                row - 1 == header
                and (self._strangers(row) or set(cells) == {"-"})
                and (cells[1:] or _UNIT.fullmatch(cells[0]))
            ):
                self._reasons[row] = "units"

    def _leave_out_foot(self, start: int) -> None:
        grid = self._grid
        rows = range(max(start + 1, len(grid) - _FOOT), len(grid))
        for row in reversed([row for row in rows if row not in self._reasons]):
            first, place = next((cell, k) for k, cell in enumerate(grid.row(row)) if cell)
            worded = grid.kinds[row, place] == Kind.WORD and re.search(r"[^\W\d]{2}", first)
            apart = (
                grid.lines[row] > grid.lines[row - 1] + 1
                and (np.diff(grid.lines[start:row]) == 1).all()
            )
            prose = ":" in first or len(first) > 30 or apart
            alone = not self._values[row].any() and self._of_values.any()
            if not self._choices.keep_totals and self._is_total(row, start):
                self._reasons[row] = "total"
            elif worded and ((alone or prose) if self._of_values[place] else (alone and prose)):
                self._reasons[row] = "note below the table"
            else:
                return

    def _is_total(self, row: int, start: int) -> bool:
        grid = self._grid
        for column in np.flatnonzero(grid.kinds[row] == Kind.WORD).tolist():
            label = grid.text(row, column)
            word = _TOTAL.match(label)
            short = word and (len(label) <= len(word[0]) + 1 or word[0].lower() == "total")
            if short and (grid.codes[start:, column] == grid.codes[row, column]).sum() == 1:
                return True
        # With no label, its first cell is empty and the others are their columns' sums.
        columns = np.flatnonzero(grid.kinds[row] == Kind.NUMBER)
        if self._values[row, self._used.argmax()] or not columns.size or row - start < 3:
            return False
        if (
            grid.kinds[row, self._used.argmax()] == Kind.WORD
            and not self._of_values[self._used.argmax()]
        ):
            return False
        return all(self._sums_up(row, start, int(column)) for column in columns[:5])

    def _sums_up(self, row: int, start: int, column: int) -> bool:
        grid = self._grid
        codes, where = np.unique(grid.codes[start : row + 1, column], return_inverse=True)
        for side in range(2):
            meanings = (grid.texts.meanings[code] for code in codes)
            spelt = np.array([m[side] if isinstance(m, Number) else None for m in meanings], float)
            values = np.fmax(spelt[where], grid.numbers[start : row + 1, column])
            if np.count_nonzero(values[:-1]) > 1 and np.isclose(
                np.nansum(values[:-1]), values[-1], 1e-6, 0
            ):
                return True
        return False

    def _names(self, header: int, body: Grid, used: Flags) -> list[str]:
        names = self._grid.row(header)
        last, named = int(np.flatnonzero(used)[-1]), max(k for k, name in enumerate(names) if name)
        if self._comments[header]:
            if re.fullmatch(r"[#%/]+", names[0]) and named > last:
                names, named = [*names[1:], ""], named - 1
            elif not re.match(r"#+\s*(?:of\b|$)|%", names[0]):
                names[0] = names[0].lstrip("#/ ").strip('"')
        if named >= last:
            return names
        beyond = (body.kinds[:, named + 1 :] != Kind.EMPTY).any(axis=1)
        if beyond.mean() > 0.5 and named + 1 == last and names[0] and _labels_rows(body):
            return ["", *names[:-1]]
        # A remark in the margin shifts nothing; one more number may have shifted its whole row.
        shifted = np.flatnonzero((body.kinds[:, named + 1 :] == Kind.NUMBER).any(axis=1))
        if shifted.size and self._choices.separator is not None:
            cells = np.flatnonzero(body.kinds[shifted[0]] != Kind.EMPTY)[-1] + 1
            if beyond.mean() <= 0.5 or cells > named + 2 or self._choices.separator == "comma":
                raise InputError(
                    f"{body.place(shifted[0])}: {cells} cells stand under {named + 1} names. Give "
                    "each column a name, and put a cell that holds a separator in quotation marks."
                )
        return names


def _labels_rows(body: Grid) -> bool:
    """Whether the first column tells the rows apart by names, dates or whole numbers."""
    cells = [body.text(row, 0) for row in range(min(len(body), 500))]
    worded = (body.kinds[:, 0] != Kind.NUMBER).any()
    return bool(worded or (len(set(cells)) == len(cells) and all(map(str.isdigit, cells))))
