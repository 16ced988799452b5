"""The course of an outbreak for many values at once: its curves, its peak and its final size."""

import math
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.equations.algebra.operations import NUMBERS
from engine.equations.algebra.program import Program
from engine.equations.models.model import Model
from engine.errors import Cancelled, Checkpoint, InputError
from engine.explaining.batches import spectra
from engine.explaining.infection import Infection
from engine.explaining.linearised import changes_along
from engine.explaining.peaks import finer, highest
from engine.explaining.population import population_of
from engine.explaining.structure import Structure

_POINTS, _SLOW_POINTS = 801, 4001  # among which the peak is sought, by each of the two solvers
_SMOOTH, _SHARP = 3e-3, 3e-5  # of a peak: how far the points beside it may lie below, likewise
_PATIENCE = 5.0  # seconds of work for the reference solver, over all rows
# Intervals, by when an outbreak in a closed population must be over. Long after that, a solver may
# fail on a population that has died out, and is then given fewer.
_LONGEST = 1e4, 1e3, 1e2, 1e1
_STEP = 1e-4  # of a parameter, to either side
_OVER = 1e-9  # of the final size: those who may still be infected then
_LEVEL = 1e-5  # of a peak: within this, rounding would decide when it is reached
_DEEPEST = 1e-150  # down to which a trough is followed
_ROUGH = 0.05  # of the largest elasticity: how far twice the step may move any of them
_MOST_CHANGES = 5000  # at each time
_ONE_BY_ONE = 4  # rows; up to here plain numbers are quicker than arrays


@dataclass(frozen=True)
class Outbreak:
    label: str = ""  # the states whose sum has the peak
    peak: float | None = None
    peak_time: float | None = None
    final_size: float | None = None  # those infected at the start, and all infections since
    until: float = math.inf  # when the final size is taken; infinity for the outbreak's end
    reason: str = ""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class OutbreakElasticities:
    peak: dict[str, float] = field(default_factory=dict)
    final_size: dict[str, float] = field(default_factory=dict)
    reason: str = ""


class Measures(NamedTuple):
    peak: float
    peak_time: float
    size: float
    until: float
    times: Floats  # at which these were sought
    curves: Floats  # (times, states and the count)
    level: bool  # it rises to a level and stays there, so the peak's time is the interval's end


class Course:
    """A model's states, followed by a count of the hosts that have been infected."""

    def __init__(self, structure: Structure, infection: Infection | None) -> None:
        self._structure, self._infection = structure, infection
        model, graph = structure.model, structure.graph
        hosts = infection.hosts if infection else []
        new = [term for term in infection.new if term.state in hosts] if infection else []
        self._counted, self._lagged = (
            graph.apply(
                "sub",
                structure.total(getattr(term, form) for term in new if term.gain),
                structure.total(getattr(term, form) for term in new if not term.gain),
            )
            for form in ("expression", "delayed")
        )
        self._hosts = hosts
        self._rates = structure.batch([*structure.rates.expressions, self._counted])
        self._numbers = Program(graph, structure.variables, self._rates.expressions, NUMBERS)
        jumps = any(graph.operations[k].jumps for k in graph.needed(model.rates))
        self.quick = not (structure.obstacle or model.fractional or jumps)
        # Where no one ever becomes susceptible again, the outbreak must end.
        taken = population_of(infection).susceptible if infection else set()
        fed = [t for k in taken for t in infection.terms.gains[k]] if infection else []
        renewed = [t for t in fed if not all(len(p) == 1 and p[0] in taken for p in t.products)]
        self._renewal = structure.batch([term.expression for term in renewed])
        self._may_end = bool(taken) and self.quick

    def curves(self, values: Floats, times: Floats, tolerance: float = 1e-8) -> Floats:
        """(rows, times, states and the count); NaN where the solver fails or takes too long."""
        if self.quick and (found := self._quickly(values, times, tolerance)) is not None:
            return found
        end = time.thread_time() + _PATIENCE

        def checkpoint() -> None:
            if time.thread_time() > end:
                raise Cancelled

        return np.array([self._surely(row, times, checkpoint) for row in values])

    def measures(self, values: Floats, end: float, tolerance: float) -> Measures:
        """Over the interval, or in a closed population until the outbreak is over."""
        start, until = self._structure.model.start, math.inf
        if (found := self._until_over(values, end, tolerance)) is None:
            times = np.linspace(start, end, _POINTS if self.quick else _SLOW_POINTS)
            found, until = (times, self.curves(values[None], times, tolerance)), end
        times, curves = found
        (peak,), (when,) = self._peaks(values[None], times, curves, tolerance)
        assert self._infection
        top = curves[0][:, self._infection.watched].sum(axis=1) >= (1 - _LEVEL) * peak
        level = math.isfinite(until) and bool(top[-len(top) // 50 :].all() and not top[0])
        when = until if level else start if top.all() else when
        size = float(curves[0, -1, -1])
        return Measures(float(peak), float(when), size, until, times, curves[0], level)

    def _until_over(
        self, values: Floats, end: float, tolerance: float
    ) -> tuple[Floats, Floats] | None:
        assert self._infection
        structure, start = self._structure, self._structure.model.start
        full = structure.starts(values[None])
        full[:, structure.state_columns] += 1
        if not self._may_end or self._renewal(full).any():
            return None
        for longest in _LONGEST:
            later = start + (end - start) * np.geomspace(1, longest, _POINTS)[1:]
            times = np.concatenate([np.linspace(start, end, _POINTS), later])
            if (curves := self._quickly(values[None], times, tolerance)) is not None:
                left = np.abs(curves[0][:, self._infection.infected]).sum(axis=1)
                lasting = np.flatnonzero(left > _OVER * curves[0, -1, -1]).max(initial=0)
                kept = max(lasting + 1, _POINTS - 1) + 1
                return (times[:kept], curves[:, :kept]) if kept <= len(times) else None
        return None

    def elasticities(self, values: Floats, varied: Sequence[int], found: Measures) -> Floats | None:
        """Of the peak and of the final size that were found for these values, by central
        differences. None where the solver fails."""
        rows = np.tile(values, (2, len(varied), 1))
        rows[:, range(len(varied)), varied] *= [[1 + _STEP], [1 - _STEP]]
        curves = self.curves(rows := np.vstack(list(rows)), found.times, 1e-7)
        assert self._infection
        peaks = curves[:, -1, self._infection.watched].sum(axis=1)
        if not found.level:
            peaks = self._peaks(rows, found.times, curves, 1e-7)[0]
        up, down = np.stack([peaks, curves[:, -1, -1]]).reshape(2, 2, -1).swapaxes(0, 1)
        with np.errstate(all="ignore"):
            return (up - down) / (up + down) / _STEP if np.isfinite(peaks).all() else None

    def rough_elasticities(
        self, values: Floats, varied: Sequence[int], found: Measures
    ) -> Floats | None:
        """The same without solving again. None where the times are too few for the model."""
        assert self._infection
        structure, watched = self._structure, self._infection.watched
        if not self.quick or structure.count * (structure.count + len(varied)) > _MOST_CHANGES:
            return None
        points = structure.starts(values[None]).repeat(len(found.times), axis=0)
        moves, held = np.diag(values)[:, varied], np.zeros((1 + structure.count, len(varied)))
        first = structure.initial.changes(points[:1], np.vstack([held, moves]))[0]
        first = np.vstack([first, first[self._hosts].sum(axis=0)])
        points[:, 0], points[:, structure.state_columns] = found.times, found.curves[:, :-1]

        def from_points(taken: Floats) -> Floats:
            changes = changes_along(self._rates, taken, first, moves)
            curves = changes[:, watched].sum(axis=1).T
            peak = np.array([np.interp(found.peak_time, taken[:, 0], curve) for curve in curves])
            return np.stack([peak / found.peak, changes[-1, -1] / found.size])

        with np.errstate(all="ignore"):
            for coarse, fine in pairwise(from_points(points[::every]) for every in (8, 4, 2, 1)):
                if (np.abs(fine - coarse).max(axis=1) <= _ROUGH * np.abs(fine).max(axis=1)).all():
                    return fine
        return None

    def _peaks(
        self, values: Floats, times: Floats, curves: Floats, tolerance: float
    ) -> tuple[Floats, Floats]:
        """A peak that is narrow or sharp gets more points around it."""
        assert self._infection
        watched = curves[:, :, self._infection.watched].sum(axis=2)
        for _ in range(3 if self.quick else 1):
            more = finer(times, watched, _SMOOTH if self.quick else _SHARP)
            if not len(more):
                break
            # What comes well after the last new point is known already.
            kept = int(np.searchsorted(times, more.max())) + 3 if self.quick else len(times)
            early = np.union1d(times[:kept], more)
            again = self.curves(values, early, tolerance)[:, :, self._infection.watched].sum(2)
            times, watched = np.r_[early, times[kept:]], np.hstack([again, watched[:, kept:]])
        return highest(times, watched, self.quick)

    def _quickly(self, values: Floats, times: Floats, tolerance: float) -> Floats | None:
        """All rows as one system, so that they share their steps and differ smoothly."""
        starts = self._structure.starts(values)
        first = starts[:, self._structure.state_columns]
        first = np.column_stack([first, first[:, self._hosts].sum(axis=1)])
        if not np.isfinite(first).all():
            return None
        floors = np.full(first.shape, 1e-4 * tolerance * np.abs(first[first != 0]).min(initial=1))
        for _ in range(2):
            curves = self._integrated(starts, first, times, tolerance, floors)
            if curves is None:
                return None
            # What sinks below its floor comes back at a wrong time, or not at all.
            sizes = np.abs(curves) / floors[:, None]
            sunk = np.maximum.accumulate((sizes < 10) & (np.maximum.accumulate(sizes, 1) > 1e4), 1)
            risky = (sunk & (sizes > 1e4)).any(axis=1)
            if self._infection and self._grows(starts, curves):
                risky[:, self._infection.infected] |= sunk[:, -1, self._infection.infected]
            if not risky.any():
                return curves
            floors[risky] = _DEEPEST
        return None

    def _grows(self, starts: Floats, curves: Floats) -> bool:
        """Whether a few infected would multiply at the end."""
        assert self._infection
        points, infected = starts.copy(), list(self._infection.infected)
        points[:, self._structure.state_columns] = curves[:, -1, :-1]
        slopes = self._structure.rates.slopes(points, self._infection.columns)[:, infected]
        return bool((spectra(slopes).real > 0).any())

    def _integrated(
        self, starts: Floats, first: Floats, times: Floats, tolerance: float, floors: Floats
    ) -> Floats | None:
        from scipy.integrate import ODEintWarning, odeint

        rows, width = first.shape
        band = width - 1 if rows > 1 else None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ODEintWarning)
            try:
                found, report = odeint(  # type: ignore[call-overload]
                    self._field(starts),
                    first.ravel(),
                    np.concatenate([starts[0, :1], times]),
                    rtol=tolerance,
                    atol=floors.ravel(),
                    ml=band,
                    mu=band,
                    mxstep=3000,
                    full_output=True,
                )
            except (ArithmeticError, ValueError):
                return None
        if "successful" not in report["message"] or not np.isfinite(found).all():
            return None
        curves: Floats = found[1:].reshape(len(times), rows, width).transpose(1, 0, 2)
        return curves

    def _field(self, starts: Floats) -> Callable[[Floats, float], Floats | list[float]]:
        count = self._structure.count
        points, constants = starts.copy(), starts[:, 1 + count :].tolist()

        def together(states: Floats, _: float) -> Floats:
            points[:, 1 : 1 + count] = states.reshape(len(points), -1)[:, :count]
            return self._rates(points).ravel()

        def one_by_one(states: Floats, t: float) -> list[float]:
            rows = zip(states.reshape(len(points), -1)[:, :count].tolist(), constants, strict=True)
            return [rate for row, given in rows for rate in self._numbers(t, *row, *given)]

        return one_by_one if len(points) <= _ONE_BY_ONE else together

    def _surely(self, values: Floats, times: Floats, checkpoint: Checkpoint) -> Floats:
        from engine.equations.solving.reference import solve

        try:
            checkpoint()
            reference = solve(self._with(values, float(times.max())), times, checkpoint=checkpoint)
        except (InputError, Cancelled):
            return np.full((len(times), self._structure.count + 1), np.nan)
        found = reference.values.copy()
        if reference.caveats.trusted_until is not None:
            found[times > reference.caveats.trusted_until] = np.nan
        return found

    def _with(self, values: Floats, end: float) -> Model:
        """The model with these values put in, and with the count as a further state."""
        structure, model = self._structure, self._structure.model
        graph, own = structure.graph.copy(), 1 + structure.count
        given = dict(zip(model.variables[own:], map(graph.constant, values), strict=True))

        def put(*expressions: int) -> tuple[int, ...]:
            return tuple(graph.substituted(expressions, given))

        first = graph.zero
        for k in self._hosts:
            first = graph.apply("add", first, model.initial[k])
        return replace(
            model,
            graph=graph,
            end=end,
            states=(*model.states, "the count of infections"),
            variables=(*model.variables[:own], graph.variable("∫")),
            rates=put(*model.rates, self._lagged),
            orders=(*model.orders, model.orders[self._hosts[0] if self._hosts else 0]),
            initial=put(*model.initial, first),
            history=put(*model.history, first) if model.history else (),
            delays=tuple(replace(delay, lag=put(delay.lag)[0]) for delay in model.delays),
            events=tuple(
                replace(
                    event,
                    changes={k: put(value)[0] for k, value in event.changes.items()},
                    times=put(*event.times),
                    trigger=None if event.trigger is None else put(event.trigger)[0],
                )
                for event in model.events
            ),
        )


def course_of(structure: Structure, infection: Infection | None) -> Course:
    key = ("course", infection.infected if infection else ())
    return structure.kept(key, lambda: Course(structure, infection))
