"""Columns of a table, of which some are to be told from the others."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np

from engine.arrays import Floats, Integers
from engine.data.calendars import Calendar, Dates, Hours
from engine.data.coding import some_categories
from engine.data.moments import dated_clocks
from engine.data.repeats import numbered
from engine.data.samples import Samples, table_samples
from engine.data.scaling import error_unit
from engine.data.table import Column, Table
from engine.errors import Checkpoint, InputError
from engine.exhibits.figure import Axis
from engine.exhibits.labels import measured, named
from engine.exhibits.sheet import table_sheet
from engine.mappings import from_mapping, to_mapping
from engine.optimizers.stopping import Rules
from engine.problems.problem import Material, Portrait, Problem, Quantity, Tell
from engine.problems.table_section import section_of, table_in
from engine.wording import counted, listed


@dataclass(frozen=True)
class TableProblem(Problem):
    table: Table
    inputs: tuple[str, ...]
    targets: tuple[str, ...]
    log: tuple[str, ...] = ()  # those of them that the network sees as their logarithms

    kind: ClassVar[str] = "data"
    noun: ClassVar[str] = "a table"

    def make(self, checkpoint: Checkpoint) -> Material:
        return Material(table_samples(self.table, self.inputs, self.targets, self.log))

    @property
    def widths(self) -> tuple[int, int]:
        if any(c.kind == "text" for c in self.table.columns if c.name in self.inputs):
            with suppress(InputError):  # the check of the problem tells of it
                return super().widths
        return len(self.inputs), len(self.targets)

    @property
    def has_truth(self) -> bool:
        return False

    def groups(self, column: str) -> Integers:
        table = self.table
        lacking = np.any([np.isnan(table.column(name).values) for name in self.inputs], axis=0)
        values = table.column(column).values
        if (blank := np.isnan(values) & ~lacking).any():
            raise InputError(
                f'{table.name}, data row {blank.argmax() + 1}, column "{column}": the cell is '
                "empty, so the row has no group. Fill it in, or group by another column."
            )
        return numbered(values[~lacking])

    @property
    def data(self) -> Table:
        return self.table

    @property
    def roles(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return self.inputs, self.targets

    def with_roles(self, inputs: Sequence[str], targets: Sequence[str]) -> Self:
        log = tuple(name for name in self.log if name in (*inputs, *targets))
        return replace(self, inputs=tuple(inputs), targets=tuple(targets), log=log)

    @property
    def logged(self) -> tuple[str, ...]:
        return self.log

    def with_logs(self, names: Sequence[str]) -> Self:
        used = [self.table.column(name).name for name in (*self.inputs, *self.targets)]
        wanted = [self.table.column(name).name for name in names]
        if idle := [name for name in wanted if name not in used]:
            raise InputError(
                f'Column "{idle[0]}" is neither an input nor a target, so its logarithm would '
                "have no effect. Give it a role, or take no logarithm of it."
            )
        return replace(self, log=tuple(name for name in used if name in wanted))

    def adapted(self, rules: Rules, equal_weighting: bool) -> Rules:
        largest, unit = self._magnitudes
        # Mu is in the targets' units squared: nftool's ceiling would end training on head counts.
        max_mu = 1e30 if largest > 1e4 else rules.max_mu
        square = 1.0 if equal_weighting else unit**2
        return replace(rules, min_grad=rules.min_grad * square, max_mu=max_mu * max(square, 1.0))

    @cached_property
    def _magnitudes(self) -> tuple[float, float]:
        """The largest target, and the unit of the errors."""
        targets = [
            np.log(column.values[column.values > 0]) if column.name in self.log else column.values
            for column in self.table.columns
            if column.name in self.targets
        ]
        sizes = (np.fmax.reduce(np.abs(values), initial=0) for values in targets)
        return max(sizes, default=0.0), error_unit(targets)

    def quantities(self) -> list[Quantity]:
        """Its tables spell dates and times out, so their headings take no unit of ours."""
        return [Quantity(name) for name in (*self.inputs, *self.targets)]

    def input_label(self, index: int = 0) -> str:
        column = self.table.column(self.inputs[index])
        return measured(column.name, unit=column.unit)

    def input_axis(self, index: int = 0) -> Axis:
        column = self.table.column(self.inputs[index])
        if column.holds == "date":
            return Axis(named(column.name), column.origin)
        return Axis(self.input_label(index))

    def calendars(self, inputs: Floats) -> dict[int, Calendar]:
        found: dict[int, Calendar] = {}
        for k, column in enumerate(map(self.table.column, self.inputs)):
            if column.holds == "date":
                found[k] = Dates(column.origin)
            elif column.holds == "time":
                found[k] = Hours(0.0, inputs[:, k].min(), inputs[:, k].max())
        return found

    def input_column(self, table: Table, name: str, calendar: Calendar | None) -> Column:
        column = table.column(name)
        # A session may hold a network that learnt from whole days, with the times as text.
        unread = {other.name for other in self.table.columns if other.kind == "text"}
        whole_days = any(c in unread and day == name for c, day in dated_clocks(table).items())
        if whole_days and not np.nansum(self.table.column(name).values % 1):
            return replace(column, values=np.floor(column.values))
        return column

    def notes(self, group_by: str | None) -> list[str]:
        """Which columns it takes, and which it leaves out."""
        inputs, targets = (list(map(self.table.column, names)) for names in self.roles)
        grouping = self.table.column(group_by) if group_by else None
        roles = {
            "Input": [_named(column, _idle(column) or self._coded(column)) for column in inputs],
            "Target": [_named(column, self._coded(column)) for column in targets],
        }
        parts = [
            f"{role}{'s' if names[1:] else ''}: {listed(names)}." for role, names in roles.items()
        ]
        if others := [c for c in self.table.columns if c not in (*inputs, *targets)]:
            names = [_named(c, "makes the groups" if c is grouping else _why(c)) for c in others]
            parts.append(f"Left out: {listed(names)}.")
        lines = [" ".join(parts)]
        if grouping in inputs and len(inputs) > 1:
            lines.append(
                f'"{group_by}" makes the groups and is an input too. If it only names them, leave '
                "it out of the inputs (--inputs)."
            )
        if self.log and self.samples.scale_note:
            lines.append(self.samples.scale_note)
        return lines

    def _coded(self, column: Column) -> str:
        if column.kind == "text":
            return f"categories {some_categories(sorted(column.spellings()))}"
        return "as its logarithm" if column.name in self.log else ""

    def facts(self) -> list[tuple[str, str]]:
        columns = map(self.table.column, self.inputs)
        coded = [(c.name, self._coded(c)) for c in columns if c.kind == "text"]
        further = [("Part of the file", self.table.part), ("Logarithm of", ", ".join(self.log))]
        return super().facts() + [fact for fact in coded + further if fact[1]]

    def in_words(self, samples: Samples, learnt: bool) -> str:
        sentences = [super().in_words(samples, learnt)]
        if names := [samples.input_names[k] for k in samples.coding.categories]:
            sentences.append(
                f"The categories of {listed(names, whole=True)} were coded as indicators."
            )
        if self.log:
            sentences.append(f"The natural logarithm was taken of {listed(self.log, whole=True)}.")
        if samples.coding.log_targets:
            sentences.append("Outputs were transformed back before they were scored.")
        if samples.left_out:
            sentences.append(f"Left out for lack of an input: {counted(samples.left_out, 'row')}.")
        if missing := int(np.isnan(samples.targets).sum()):
            sentences.append(f"{counted(missing, 'missing target')} did not count in the error.")
        return " ".join(sentences)

    def portray(self, portrait: Portrait, checkpoint: Checkpoint) -> None:
        portrait.data = table_sheet(self.table)
        super().portray(portrait, checkpoint)

    @classmethod
    def from_section(cls, section: dict[str, Any], folder: Path, tell: Tell) -> Self:
        table, targets = table_in(section, folder, tell)
        chosen = from_mapping(
            cls, {"inputs": [], "targets": targets} | section, cls.kind, table=table
        )
        return chosen.with_roles(*table.roles(*chosen.roles)).with_logs(chosen.log)

    def section(self, group_by: str | None) -> dict[str, Any]:
        columns = [self.table.column(name) for name in (*self.inputs, *self.targets)]
        for column in columns:
            if column.fault or column.name in self.targets:
                column.numbers()  # refuses text
        if group_by is not None and self.table.column(group_by) not in columns:
            columns.append(self.table.column(group_by))
        settings = to_mapping(self, leave_out=("table",) if self.log else ("table", "log"))
        return settings | section_of(replace(self.table, columns=tuple(columns)))


def _named(column: Column, remark: str = "") -> str:
    return f'"{column.name}" ({remark})' if remark else f'"{column.name}"'


def _idle(column: Column) -> str:
    constant = np.nanmin(column.values) == np.nanmax(column.values)
    return "constant, so it has no effect" if constant else ""


def _why(column: Column) -> str:
    """Why it is no input by default; nothing where only the user's choice left it out."""
    if np.isnan(column.values).all():
        return "empty"
    if column.names_rows:
        return "row names"
    return {"text": "text", "date": "dates", "number": ""}[column.kind]
