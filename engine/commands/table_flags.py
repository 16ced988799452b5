"""The flags that say how a table is read."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, get_args

from engine.commands.printing import note
from engine.data.moments import timed_by
from engine.data.table import Table
from engine.readers.choices import Choices, DateOrder, Decimal, Separator, unwatched

if TYPE_CHECKING:
    from engine.readers.reading import Reader


def add_table_arguments(parser: argparse.ArgumentParser, own_range: bool = False) -> None:
    """`own_range`: the command has a --range that means more than cells."""
    add = parser.add_argument_group("reading a table; what is left out is detected").add_argument
    add("--sheet", metavar="S", help="of a workbook: its name or number")
    if not own_range:
        add("--range", metavar="CELLS", help="read only these, as in B3:F40, B:F or 3:40")
    add("--block", type=int, metavar="N", help="one of several tables on a sheet, from 1")
    add("--variable", metavar="V", help="of a MAT file; with X,T the last holds the targets")
    add("--transpose", action=argparse.BooleanOptionalAction, help="samples stand in columns")
    add("--encoding", metavar="E", help="such as utf-8 or cp1252")
    add("--separator", choices=get_args(Separator))
    add("--decimal", choices=get_args(Decimal))
    add("--dates", choices=get_args(DateOrder))
    add("--header", type=int, metavar="ROW", help="the row of the names; 0 if there is none")
    add("--keep-totals", action="store_true", default=None, help="rows that sum up others")
    add(
        "--missing",
        action="append",
        metavar="VALUE",
        help="a code for a missing value, as in -999, -999,9999 or COLUMN=-1; may be repeated",
    )
    add("--where", metavar="COLUMN=VALUE", help="keep only these rows")
    add(
        "--leave-out",
        action="append",
        metavar="ROWS",
        help="rows of the file, as in 5,9-12, or a condition such as Cases<=0; may be repeated",
    )
    add(
        "--value-labels",
        action=argparse.BooleanOptionalAction,
        help="of an SPSS or Stata file make categories",
    )
    add("--targets-file", metavar="FILE", help="a second file, with the targets")
    add("--targets-variable", metavar="V", help="a second variable, with the targets")


def table_choices(arguments: argparse.Namespace) -> Choices:
    given = {field.name: getattr(arguments, field.name) for field in fields(Choices)}
    repeated = {name: tuple(given[name]) for name in ("missing", "leave_out") if given[name]}
    given.update(repeated)
    return Choices(**given)


def flagged_table(path: Path, arguments: argparse.Namespace, read: "Reader | None" = None) -> Table:
    """Read as the flags say, with the reader's notes on stderr."""
    from engine.readers import reading as usual

    reading = (read or usual.read)(path, table_choices(arguments), unwatched)
    for line in reading.notes:
        note(line)
    if time := getattr(arguments, "time", None):
        return _timed(reading.table, reading.table.pick(time)[0], arguments.first_time)
    return reading.table


def _timed(table: Table, name: str, first_time: float | None) -> Table:
    """For a command that takes its t from a column."""
    table = timed_by(table, name)
    if table.column(name).holds == "time" and first_time is None:
        note(f'"{name}" counts in hours, and 00:00 is t = 0 (--first-time).')
    return table
