"""A model's equations, whose solution over the interval is to be learnt."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from engine.arrays import Floats
from engine.data.calendars import Calendar, Dates, calendar_of
from engine.data.samples import Samples
from engine.data.table import Column, Table
from engine.errors import Checkpoint, InputError
from engine.exhibits.date_ticks import in_calendar
from engine.exhibits.figure import MOST_PANELS, Axis, Figure, Panel, Series, nth_style, panels_note
from engine.exhibits.labels import measured, named
from engine.files import read_text
from engine.mappings import from_mapping
from engine.problems.doubts import reference_error_note, with_doubts
from engine.problems.equations import CURVE_POINTS, UNTIL, Equations
from engine.problems.problem import Material, Portrait, Problem, Quantity, Recommendation, Tell
from engine.wording import listed

if TYPE_CHECKING:
    from engine.equations.models.model import Model

LARGEST_MODEL_FILE = 1_000_000
_DATED = re.compile(r"(?:days|hours) since \S{4,20}")
_MOST_TOGETHER = 5


@dataclass(frozen=True)
class ModelProblem(Equations, Problem):
    kind: ClassVar[str] = "model"
    noun: ClassVar[str] = "a model"
    exact: ClassVar[bool] = True

    @classmethod
    def alone(cls, equations: Equations) -> "ModelProblem":
        return ModelProblem(equations.text, equations.case, equations.solver)

    def make(self, checkpoint: Checkpoint) -> Material:
        """The reference solution on the model's own grid, and on an even one."""
        from engine.equations.solving.reference import Reference

        model = self.model
        grids = model.grid(), np.linspace(model.start, model.end, CURVE_POINTS)
        times = np.concatenate(grids)
        try:
            found = self.reference(times, checkpoint)
        except InputError as cause:  # methods that learn from the equations can do without
            found = Reference(np.full((len(times), len(model.states)), np.nan), str(cause))
        samples, curve = (
            Samples((model.variable,), model.states, grid[:, None], values)
            for grid, values in zip(grids, np.split(found.values, [len(grids[0])]), strict=True)
        )
        return Material(samples, curve, found.fault, found.error, found.caveats, found.jumps)

    @property
    def widths(self) -> tuple[int, int]:
        return 1, len(self.model.states)

    @property
    def has_truth(self) -> bool:
        return True

    @property
    def equations(self) -> Self:
        return self

    def with_value(self, name: str, typed: str) -> Self:
        from engine.problems.cases.edits import with_value

        return with_value(self, name, typed)

    def with_case(self, case: str | None, values: Mapping[str, str]) -> Self:
        """`values` are numbers or formulas as typed, for parameters, initial values, t or END."""
        from engine.equations.lines.statements import outline
        from engine.equations.models.editing import interval_until, with_values

        chosen = replace(self, case=None if case is None else outline(self.text).case_named(case))
        values = dict(values)
        ends = [values.pop(name) for name in list(values) if name.endswith(UNTIL)]
        if end := next(filter(None, ends), None):
            values["t"] = interval_until(self.text, chosen.case, end)
        return replace(chosen, text=with_values(self.text, chosen.case, values))

    @property
    def identity(self) -> object:
        from engine.equations.lines.likeness import equations_of

        return equations_of(self.text)

    @property
    def lineage(self) -> object:
        return self.text

    def refusal(self, method: str) -> str:
        if self.fractional:
            return f"The method {method} does not apply to a fractional-order model."
        try:
            model = self.model
        except InputError:  # which the Problem step reports
            return ""
        if method != "adaptive" and (model.events or model.delays):
            lacking = "events" if model.events else "delays"
            return f"The method {method} does not apply to a model with {lacking}; adaptive does."
        return ""

    def recommendation(self) -> Recommendation:
        if self.fractional:
            return Recommendation("varpro", "a fractional model is learnt from its samples")
        return Recommendation("adaptive", "it is the surest way to a model's solution")

    def quantities(self) -> list[Quantity]:
        from engine.equations.models.editing import TO_SET

        try:
            (variable, *names), comments = self.columns, self._comments()
        except InputError:
            return []
        states = (Quantity(name, comments.get(name, "").removesuffix(TO_SET)) for name in names)
        return [Quantity(variable, "", self._unit()), *states]

    def _unit(self) -> str:
        """From a short comment on the interval."""
        from engine.equations.models.editing import TO_SET

        unit = self._interval_comment()
        return unit if (len(unit) <= 12 or _DATED.fullmatch(unit)) and unit != TO_SET else ""

    def input_label(self, index: int = 0) -> str:
        return measured(self.model.variable, unit=self._unit())

    def input_axis(self, index: int = 0) -> Axis:
        ends = self.model.start, self.model.end
        dates = calendar_of(self._interval_comment(), *ends)
        if isinstance(dates, Dates) and all(in_calendar(dates.origin + end) for end in ends):
            return Axis("Date", dates.origin)
        return Axis(self.input_label())

    def output_titles(self, names: Sequence[str]) -> list[str]:
        """Each name, with the comment on its equation if it has one."""
        comments = self._comments()
        return [measured(n, text=f"{n}: {comments[n]}" if comments.get(n) else n) for n in names]

    def _comments(self) -> dict[str, str]:
        from engine.equations.lines.statements import Kind

        labelled = (Kind.EQUATION, Kind.DEFINITION)
        return {s.name: s.comment for s in self.statements if s.kind in labelled}

    def _interval_comment(self) -> str:
        from engine.equations.lines.statements import Kind

        return next((s.comment for s in self.statements if s.kind is Kind.INTERVAL), "")

    def calendars(self, inputs: Floats) -> dict[int, Calendar]:
        calendar = calendar_of(self._interval_comment(), inputs[0, 0], inputs[-1, 0])
        return {0: calendar} if calendar else {}

    def input_column(self, table: Table, name: str, calendar: Calendar | None) -> Column:
        if calendar and name not in (other.strip().casefold() for other in table.names):
            alike = [column for column in table.columns if column.holds == calendar.holds]
            if len(alike) == 1:  # the table that the model was fitted to has no column t
                return alike[0]
        return table.column(name)

    def facts(self) -> list[tuple[str, str]]:
        model = self.model
        return [
            ("States", ", ".join(model.states)),
            ("Interval", f"{model.variable} from {model.start:g} to {model.end:g}"),
            ("Reference solver", self.solver_title),
        ]

    def in_words(self, samples: Samples, learnt: bool) -> str:
        model = self.model
        places = f"{len(samples):,} {'times' if model.variable == 't' else 'points'}"
        use = f"sampled at {places}" if learnt else "served only to measure the error"
        return (
            f"The model for {listed(model.states)} was solved for {model.variable} from "
            f"{model.start:g} to {model.end:g}. A reference solution was computed by "
            f"{self.solver_in_words()}, and {use}."
        )

    def portray(self, portrait: Portrait, checkpoint: Checkpoint) -> None:
        self.portray_text(portrait)
        found = self.material(checkpoint)
        portrait.warning = found.fault or " ".join(found.caveats.sentences)
        figure = self._solution(found, checkpoint)
        portrait.figure = with_doubts(figure, found.caveats, self.model.variable)

    def portray_text(self, portrait: Portrait) -> None:
        from engine.equations.lines.statements import outline
        from engine.equations.models.model import Parameter
        from engine.equations.typeset.outlines import equations_latex, typeset

        portrait.cases = tuple(outline(self.text).cases)
        portrait.formulas = typeset(equations_latex(self._model_so_far()))
        portrait.assumptions, portrait.own_solver = self.model.assumptions, bool(self.own_solver)
        until = self.model.variable + UNTIL
        end = Parameter(until, self.model.end, "end of the interval", derived=False)
        portrait.parameters = (*self.model.parameters, end)

    def _model_so_far(self) -> "Model":
        """Also while values are still missing, as they are just after a paste."""
        from engine.equations.formulas.located import ModelError
        from engine.equations.models.editing import with_lines

        try:
            return self.model
        except ModelError as fault:
            return replace(self, text=with_lines(self.text, fault.additions)).model

    def _solution(self, found: Material, checkpoint: Checkpoint) -> Figure:
        assert found.curve is not None
        table = self.table(*_with_jumps(found.curve, found.jumps), checkpoint)
        figure = self.solution_figure(table)
        error = reference_error_note(found.error, found.curve.targets)
        return replace(figure, note=f"{error} {figure.note}".strip())

    def solution_figure(self, table: Floats) -> Figure:
        """Of a table with these `columns`."""
        names, times, states = self.columns[1:], table[:, 0], table[:, 1:].T
        titles, axis = self.output_titles(names), self.input_axis()
        panels = []
        for k, values in enumerate(states[:MOST_PANELS]):
            alone = Series("", times, values, colour=nth_style(k)[0])
            panels.append(Panel(titles[k], [alone], axis.label, x_origin=axis.origin))
        # A panel of its own makes any ripple look like a wave.
        if 1 < len(panels) <= _MOST_TOGETHER:
            together = [
                Series(named(names[k]), times, y, "line", *nth_style(k))
                for k, y in enumerate(states)
            ]
            panels.insert(0, Panel("On one scale", together, axis.label, x_origin=axis.origin))
        return Figure("Reference solution", panels, note=panels_note(len(titles)))

    @classmethod
    def from_section(cls, section: dict[str, Any], folder: Path, tell: Tell) -> Self:
        if "ranges" in section:
            raise InputError(f"[{cls.kind}] takes no ranges. Call the section [ranged].")
        if "file" in section:
            section["text"] = read_text(folder / str(section.pop("file")), LARGEST_MODEL_FILE)
        return from_mapping(cls, section, cls.kind)


def _with_jumps(
    curve: Samples, jumps: Sequence[tuple[float, Floats, Floats]]
) -> tuple[Floats, Floats]:
    """The times and states, with both ends of each jump, so that it is drawn upright."""
    times, start, end = curve.inputs[:, 0], curve.inputs[0, 0], curve.inputs[-1, 0]
    ends = [
        (max(time - lead, start), *values)
        for time, before, after in jumps
        for lead, values in ((1e-10 * (end - start), before), (0.0, after))
        if time <= end
    ]
    rows = np.vstack([*ends, np.column_stack([times, curve.targets])])
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    return rows[:, 0], rows[:, 1:]
