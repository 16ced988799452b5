"""The problems of networks that MATLAB trained. Their inputs have no names but their places."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from engine.data.calendars import Calendar
from engine.data.samples import Samples
from engine.data.table import Column, Table
from engine.errors import Checkpoint, InputError
from engine.exhibits.figure import Axis
from engine.exhibits.labels import measured
from engine.problems.problem import Material, Problem, Quantity
from engine.problems.table import TableProblem
from engine.wording import counted, listed

_GRID = 11


def by_position(table: Table, inputs: Sequence[str], targets: Sequence[str]) -> dict[str, Column]:
    """The table's column for each input, and for each target if it has them. Empty if it has the
    inputs' own names."""
    if {name.lower() for name in inputs} <= {name.lower() for name in table.names}:
        return {}
    columns = [c for c in table.columns if (c.kind == "number" or c.fault) and not c.names_rows]
    if len(columns) not in (len(inputs), len(inputs) + len(targets)):
        raise InputError(
            f"{table.name} has {counted(len(columns), 'column')} of numbers, and the network takes "
            f"{counted(len(inputs), 'input')} by position. Give it just the inputs, in MATLAB's "
            f"order and with or without the targets behind them, or name them {listed(inputs)}."
        )
    return dict(zip((*inputs, *targets), columns, strict=False))


def goes_by_position(problem: Problem) -> bool:
    return isinstance(problem, BareNetwork | OpenedTable)


def position_note(problem: Problem, table: Table) -> str:
    """Which columns were taken for the inputs, where they went by position."""
    if not isinstance(problem, BareNetwork | OpenedTable):
        return ""
    found = by_position(table, problem.inputs, problem.targets)
    pairs = [f'{name} is "{found[name].name}"' for name in problem.inputs if found]
    return f"By position, {listed(pairs)}." if pairs else ""


def target_column(problem: Problem, table: Table, name: str) -> Column:
    if not isinstance(problem, BareNetwork | OpenedTable):
        return table.column(name)
    return _column(problem, table, name)


def _column(problem: "BareNetwork | OpenedTable", table: Table, name: str) -> Column:
    found = by_position(table, problem.inputs, problem.targets)
    if found and name not in found:
        raise InputError(f"{table.name} has no targets. Put them in columns behind the inputs.")
    return found[name] if found else table.column(name)


@dataclass(frozen=True)
class OpenedTable(TableProblem):
    kind: ClassVar[str] = "matlab-data"

    def input_column(self, table: Table, name: str, calendar: Calendar | None) -> Column:
        return _column(self, table, name)


@dataclass(frozen=True)
class BareNetwork(Problem):
    """A network that came without its data."""

    inputs: tuple[str, ...]
    targets: tuple[str, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]
    unranged: tuple[int, ...] = ()  # inputs whose low and high are only where its scaling is ±1

    kind: ClassVar[str] = "matlab-network"
    noun: ClassVar[str] = "a network without its data"
    path: ClassVar[str] = "opened"
    has_samples: ClassVar[bool] = False

    def make(self, checkpoint: Checkpoint) -> Material:
        raise InputError(
            "This network came without its data, so there is nothing to train on. It predicts and "
            "exports under Use. To train it further, open a table of its inputs and targets."
        )

    @property
    def widths(self) -> tuple[int, int]:
        return len(self.inputs), len(self.targets)

    @property
    def has_truth(self) -> bool:
        return False

    def quantities(self) -> list[Quantity]:
        return [Quantity(name) for name in (*self.inputs, *self.targets)]

    def input_label(self, index: int = 0) -> str:
        return measured(self.inputs[index])

    def input_axis(self, index: int = 0) -> Axis:
        return Axis(self.input_label(index))

    def input_column(self, table: Table, name: str, calendar: Calendar | None) -> Column:
        return _column(self, table, name)

    def facts(self) -> list[tuple[str, str]]:
        return [("Inputs", ", ".join(self.inputs)), ("Targets", ", ".join(self.targets))]


def samples_of(problem: Problem) -> Samples:
    """For a network without data: even steps through its inputs' ranges, with no targets."""
    if not isinstance(problem, BareNetwork):
        return problem.samples
    inputs = np.linspace(problem.low, problem.high, _GRID)
    unknown = np.full((_GRID, len(problem.targets)), np.nan)
    return Samples(problem.inputs, problem.targets, inputs, unknown)
