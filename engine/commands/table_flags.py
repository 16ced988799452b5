"""The flags that say how a table is read."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import get_args

from engine.commands.printing import note
from engine.data.choices import Choices, DateOrder, Decimal, Separator
from engine.data.table import Table


def add_table_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading a table; what is left out is detected").add_argument
    add("--sheet", metavar="S", help="of a workbook: its name or number")
    add("--variable", metavar="V", help="of a MAT file; with X,T the last holds the targets")
    add("--transpose", action=argparse.BooleanOptionalAction, help="samples stand in columns")
    add("--encoding", metavar="E", help="such as utf-8 or cp1252")
    add("--separator", choices=get_args(Separator))
    add("--decimal", choices=get_args(Decimal))
    add("--dates", choices=get_args(DateOrder))
    add("--header", type=int, metavar="ROW", help="the row of the names; 0 if there is none")
    add("--keep-totals", action="store_true", default=None, help="the rows of sums at the foot")
    add("--where", metavar="COLUMN=VALUE", help="keep only these rows")
    add("--targets-file", metavar="FILE", help="a second file, with the targets")
    add("--targets-variable", metavar="V", help="a second variable, with the targets")


def table_choices(arguments: argparse.Namespace) -> Choices:
    return Choices(**{field.name: getattr(arguments, field.name) for field in fields(Choices)})


def flagged_table(path: Path, arguments: argparse.Namespace) -> Table:
    """Read as the flags say, with the reader's notes on stderr."""
    from engine.data.reading import read

    reading = read(path, table_choices(arguments))
    for line in reading.notes:
        note(line)
    return reading.table
