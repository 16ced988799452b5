"""Everything that is explained about a model at one set of values. Each part is found on demand."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.equations.formulas.names import Names
from engine.errors import InputError, unknown
from engine.explaining.disease_free import disease_free_of
from engine.explaining.equilibria import Equilibria, equilibria_of
from engine.explaining.formula import Formula, formula_of
from engine.explaining.infected import proposed
from engine.explaining.infection import Infection, infection_of
from engine.explaining.outbreak import Course, Measures, Outbreak, OutbreakElasticities, course_of
from engine.explaining.population import population_of
from engine.explaining.reproduction import NextGeneration, Reproduction, effective, effective_at
from engine.explaining.structure import Declined, Structure, structure_of
from engine.problems.equations import Equations

_POINTS = 201
_MOST_VARIED = 60, 12  # parameters: with the quick solver, and with the reference solver
_AT_ONCE = 2_000_000  # entries of matrices
_UNSOLVED = "With these values the model cannot be solved over the whole interval, or not quickly."


@dataclass(frozen=True, eq=False)
class Sweep:
    values: Floats
    times: Floats
    states: Floats  # (values, times, states)
    watched: Floats  # (values, times): the sum that has the peak, or else the first state
    r0: Floats  # NaN where there is none


def explain(
    equations: Equations, infected: Sequence[str] | None = None, opened: Sequence[str] = ()
) -> "Explanation":
    """With no names, the infected states are proposed. The parameters in `opened` can vary
    although the text gives them a formula."""
    structure, values = structure_of(equations, opened)
    chosen = None
    if infected:
        chosen = tuple(sorted({k for name in infected for k in _named(structure.states, name)}))
    return Explanation(structure, values, equations.model.end, chosen)


class Explanation:
    """A `rough` one is for a slider that moves: quicker, and good enough to draw."""

    def __init__(
        self,
        structure: Structure,
        values: Floats,
        end: float,
        chosen: tuple[int, ...] | None,
        rough: bool = False,
    ) -> None:
        self.rough = rough
        self._structure, self._values, self._end, self._chosen = structure, values, end, chosen
        self.states = structure.states
        self.values: dict[str, float] = dict(
            zip(structure.parameters, values.tolist(), strict=True)
        )
        self.times = np.linspace(structure.model.start, end, _POINTS)

    def at(self, values: Mapping[str, float], rough: bool = False) -> "Explanation":
        changed = self._values.copy()
        for name, value in values.items():
            changed[self._place(name)] = value
        return Explanation(self._structure, changed, self._end, self._chosen, rough)

    @property
    def infected(self) -> tuple[str, ...]:
        return tuple(self._structure.names(self._infection.infected if self._infection else ()))

    @property
    def watched(self) -> str:
        """The sum of states that has the peak; empty where nothing is infected."""
        names = list(self._structure.names(self._infection.watched if self._infection else ()))
        return " + ".join(names if len(names) <= 4 else (names[0], "…", names[-1]))

    @cached_property
    def reproduction(self) -> Reproduction:
        if not isinstance(self._generation, str):
            return self._generation.described()
        now = None
        if self._infection and not self._structure.obstacle:
            now = effective_at(self._infection, self._start)
        return Reproduction(reason=self._generation, effective=now, closed=now is not None)

    @cached_property
    def elasticities(self) -> dict[str, float]:
        """Of R0. Left out are those that do not exist, and initial values that have no effect."""
        if isinstance(self._generation, str):
            return {}
        with np.errstate(all="ignore"):
            found = self._generation.slopes() * self._values / self._generation.value
        found[np.abs(found) < 1e-13] = 0
        return {
            name: value
            for name, value in zip(self.values, found.tolist(), strict=True)
            if math.isfinite(value) and (value or not name.endswith(")"))
        }

    def effective(self, times: Floats, states: Floats, values: Mapping[str, Floats]) -> Floats:
        """The reproduction number along a solution, on which these parameters may vary."""
        if not self._infection or self._structure.model.delays:
            return np.full(len(times), np.nan)
        points = self._start.repeat(len(times), axis=0)
        points[:, 0], points[:, self._structure.state_columns] = times, states
        for name, column in values.items():
            points[:, self._structure.parameter_columns[self._place(name)]] = column
        return effective(self._infection, points)

    def formula(self, wait: bool = True) -> Formula | None:
        """None only if it is not yet known, and `wait` is off."""
        if isinstance(self._generation, str):
            return Formula(reason=self._generation)
        return formula_of(self._generation, wait)

    @cached_property
    def equilibria(self) -> Equilibria:
        if self._structure.model.boundary:
            return Equilibria(reason="A boundary-value problem has no equilibria to seek.")
        return equilibria_of(self._structure, self._start, self._infection, self._disease_free)

    @cached_property
    def outbreak(self) -> Outbreak:
        if not self._infection:
            return Outbreak(reason=str(self._found))
        model, label = self._structure.model, self.watched
        peak, when, size, until, *_ = self._measures
        if not math.isfinite(peak):
            return Outbreak(label, reason=_UNSOLVED)
        notes = []
        if when == model.start:
            notes.append(f"{label} never rises above its initial value.")
        elif self._measures.level:
            notes.append(f"{label} levels off, and has no peak.")
        elif when == until:
            notes.append(f"{label} is highest at the end of the interval, and may rise further.")
        elif when > self._end:
            notes.append("The peak comes after the end of the interval.")
        if model.fractional:
            notes.append("With fractional orders, infections do not add up to a final size.")
        elif math.isfinite(until):
            notes.append(f"The final size counts infections up to {model.variable} = {until:g}.")
        final = None if model.fractional else size
        return Outbreak(label, peak, when, final, until, notes=tuple(notes))

    @cached_property
    def outbreak_elasticities(self) -> OutbreakElasticities:
        if self.outbreak.reason:
            return OutbreakElasticities(reason=self.outbreak.reason)
        structure, model = self._structure, self._structure.model
        timing = [e for event in model.events for e in (*event.changes.values(), *event.times)]
        timing += [event.trigger for event in model.events if event.trigger is not None]
        lags = (delay.lag for delay in model.delays)
        used = model.graph.variables([*model.rates, *model.initial, *model.history, *timing, *lags])
        free = model.variables[1 + structure.count :]
        varied = [k for k, variable in enumerate(free) if variable in used and self._values[k]]
        if len(varied) > _MOST_VARIED[0 if self._course.quick else 1]:
            many = f"For the peak and final size, {len(varied)} parameters are too many to vary."
            return OutbreakElasticities(reason=many)
        if not varied:
            return OutbreakElasticities(reason="The model has no named parameters to vary.")
        asked = self._values, varied, self._measures
        slopes = self._course.rough_elasticities(*asked) if self.rough else None
        if slopes is None and (slopes := self._course.elasticities(*asked)) is None:
            return OutbreakElasticities(reason=_UNSOLVED)

        def by_name(found: Floats) -> dict[str, float]:
            pairs = zip(varied, (found.round(6) + 0.0).tolist(), strict=True)
            return {structure.parameters[k]: slope for k, slope in pairs if math.isfinite(slope)}

        sizes = {} if self.outbreak.final_size is None else by_name(slopes[1])
        return OutbreakElasticities(by_name(slopes[0]), sizes)

    def curves(self, times: Floats | None = None) -> Floats:
        """(times, states), good enough to draw; NaN where the solver fails."""
        times = self.times if times is None else times
        found: Floats = self._curves(self._values[None], times, 1e-6)[0]
        return found

    def table(self, times: Floats) -> Floats | None:
        """The times, the states and the definitions that the text shows, good enough to draw.
        None where that would not be quick."""
        structure, model = self._structure, self._structure.model
        if not self._course.quick:
            return None
        points = self._start.repeat(len(times), axis=0)
        points[:, 0] = times
        points[:, structure.state_columns] = self._curves(self._values[None], times, 1e-7)[0]
        shown = structure.kept(
            "shown", lambda: structure.batch([model.definitions[name] for name in model.shown])
        )
        return np.column_stack([points[:, : 1 + structure.count], shown(points)])

    def rates(self, states: Floats) -> Floats:
        """(points, states), at the time of the start."""
        points = self._start.repeat(len(states), axis=0)
        points[:, self._structure.state_columns] = states
        return self._structure.rates(points)

    def sweep(self, name: str, values: ArrayLike) -> Sweep:
        steps = np.asarray(values, dtype=float)
        rows = np.tile(self._values, (len(steps), 1))
        rows[:, self._place(name)] = steps
        states = self._curves(rows, self.times, 1e-4 if self.rough else 1e-6)
        watched = states[:, :, self._infection.watched if self._infection else [0]].sum(axis=2)
        return Sweep(steps, self.times, states, watched, self._r0(rows))

    def r0_grid(self, x: str, xs: ArrayLike, y: str, ys: ArrayLike) -> Floats:
        """(ys, xs), with NaN where there is no R0."""
        across, up = np.meshgrid(np.asarray(xs, dtype=float), np.asarray(ys, dtype=float))
        rows = np.tile(self._values, (across.size, 1))
        rows[:, self._place(x)], rows[:, self._place(y)] = across.ravel(), up.ravel()
        return self._r0(rows).reshape(across.shape)

    def _r0(self, rows: Floats) -> Floats:
        if isinstance(self._generation, str):
            return np.full(len(rows), np.nan)
        starts = self._structure.starts(rows)
        parts = np.array_split(starts, 1 + len(rows) * len(self.states) ** 2 // _AT_ONCE)
        with np.errstate(all="ignore"):
            return np.concatenate([self._generation.at(part) for part in parts if len(part)])

    def _curves(self, rows: Floats, times: Floats, tolerance: float) -> Floats:
        if self._structure.model.boundary:
            return np.full((len(rows), len(times), len(self.states)), np.nan)
        return self._course.curves(rows, times, tolerance)[:, :, :-1]

    def _place(self, name: str) -> int:
        if name not in self.values:
            raise unknown("parameter", name, self.values)
        return self._structure.parameters.index(name)

    @cached_property
    def _start(self) -> Floats:
        return self._structure.starts(self._values[None])

    @cached_property
    def _measures(self) -> Measures:
        return self._course.measures(self._values, self._end, 1e-7 if self.rough else 1e-9)

    @property
    def _course(self) -> Course:
        return course_of(self._structure, self._infection)

    @cached_property
    def _found(self) -> Infection | str:
        if self._structure.model.boundary:
            return "This is a boundary-value problem, not an epidemic."
        try:
            return infection_of(self._structure, self._chosen or proposed(self._structure))
        except (Declined, InputError) as refusal:
            return str(refusal)

    @property
    def _infection(self) -> Infection | None:
        return None if isinstance(self._found, str) else self._found

    @cached_property
    def _generation(self) -> NextGeneration | str:
        if isinstance(self._found, str):
            return self._found
        if obstacle := self._structure.obstacle:
            return f"{obstacle}, so the next-generation matrix does not apply."
        try:
            with np.errstate(all="ignore"):  # a slider at 0 may make a rate infinite
                return NextGeneration(self._found, self._start)
        except Declined as refusal:
            return str(refusal)

    @property
    def _disease_free(self) -> Floats | None:
        """It may exist where R0 does not."""
        if not isinstance(self._generation, str):
            return self._generation.point
        if self._infection and not self._structure.obstacle:
            with suppress(Declined):
                free = disease_free_of(self._infection)
                return free.at(self._start, population_of(self._infection).before(self._start))
        return None


def _named(states: tuple[str, ...], name: str) -> list[int]:
    """I stands for I[1], I[2] and so on."""
    name = name.replace(" ", "")
    stems = [state.partition("[")[0] for state in states]
    for names in (list(states), stems):
        if (found := Names(names).find(name)) is not None:
            return [k for k, own in enumerate(names) if own == found]
    raise unknown("state", name, states)
