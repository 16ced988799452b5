"""Drives scipy's solvers from jump to jump, and notices stiffness, blow-up and undefined rates."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.integrate import DOP853, LSODA, Radau

from engine.arrays import Floats
from engine.equations.jumps import just_inside
from engine.errors import Checkpoint

Field = Callable[[float, Floats], Floats]

_SOLVERS: dict[str, Any] = {"adams": LSODA, "runge-kutta": DOP853, "stiff": Radau}
_MOST_STEPS = 60_000
# DOP853 is stable for step × eigenvalue up to about 6. Held near that, it has met stiffness.
_STIFF_PRODUCT = 3.0


@dataclass(frozen=True)
class Trajectory:
    """A solution as far as it got: `failure` is None, "grows", "undefined" or "crawls"."""

    knots: Floats
    pieces: tuple[Callable[[Floats], Floats], ...]
    first: Floats
    last: Floats
    peaks: Floats
    failure: str | None

    def at(self, times: Floats) -> Floats:
        """(times, states), with NaN past the end."""
        values = np.full((len(times), len(self.first)), np.nan)
        reached = np.flatnonzero((times > self.knots[0]) & (times <= self.knots[-1]))
        owners = np.searchsorted(self.knots, times[reached]) - 1
        order = np.argsort(owners, kind="stable")
        pieces, starts = np.unique(owners[order], return_index=True)
        for piece, rows in zip(pieces, np.split(reached[order], starts[1:]), strict=False):
            values[rows] = self.pieces[piece](times[rows]).T
        values[times == self.knots[0]] = self.first
        return values


@dataclass(frozen=True)
class System:
    rates: Field
    jacobian: Field
    relative_tolerance: float
    absolute_tolerance: Floats


def integrate(
    system: System, initial: Floats, edges: Sequence[float], solver: str, checkpoint: Checkpoint
) -> Trajectory:
    """Solves from the first edge to the last, starting afresh at each one between."""
    knots, pieces = [edges[0]], []
    state, peaks, failure = initial, np.abs(initial), None
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "lsoda")
        for start, end in pairwise(edges):
            for stepper in _steps(system, state, start, end, solver):
                checkpoint()
                state = stepper.y.copy()
                peaks = np.maximum(peaks, np.abs(state))
                knots.append(stepper.t)
                pieces.append(stepper.dense_output())
                if len(pieces) >= _MOST_STEPS:
                    break
            if knots[-1] < end:
                huge = np.abs(state).max() > 1e6 * max(np.abs(initial).max(), 1e-300)
                stalled = "crawls" if len(pieces) >= _MOST_STEPS else "undefined"
                failure = "grows" if huge and stalled == "undefined" else stalled
                break
    return Trajectory(np.array(knots), tuple(pieces), initial, state, peaks, failure)


def _steps(system: System, state: Floats, start: float, end: float, solver: str) -> Iterator[Any]:
    """Yields the solver after each good step. Where one kind gives up, the next takes over."""
    low, high = just_inside(start, end)

    def rates(t: float, y: Floats) -> Floats:
        return system.rates(min(max(t, low), high), y)

    def jacobian(t: float, y: Floats) -> Floats:
        return np.nan_to_num(system.jacobian(min(max(t, low), high), y), posinf=0, neginf=0)

    time = start
    order = list(_SOLVERS)
    for name in {"runge-kutta": [solver, "adams", "stiff"], "adams": order[::2]}.get(
        solver, [solver]
    ):
        if time >= end or not np.isfinite(rates(time, state)).all():
            return
        explicit = name == "runge-kutta"
        stepper = _SOLVERS[name](
            *(rates, time, state, end),
            rtol=system.relative_tolerance,
            atol=system.absolute_tolerance,
            # A quiet start must not let the solver stride over a brief pulse later on.
            max_step=(end - start) / 50,
            **({} if explicit else {"jac": jacobian}),
        )
        count = 0
        while stepper.status == "running":
            try:
                stepper.step()
            except ValueError:  # Radau's linear algebra refuses values that are not finite
                break
            finite = bool((np.abs(stepper.y) < 1e150).all())
            if stepper.status == "failed" or not finite or stepper.t <= time:
                break
            time, state, count = stepper.t, stepper.y.copy(), count + 1
            yield stepper
            if explicit and count % 100 == 0 and end - time > 300 * stepper.step_size:
                fastest = np.abs(np.linalg.eigvals(jacobian(time, state))).max()
                if fastest * stepper.step_size > _STIFF_PRODUCT or count >= 5000:
                    break
