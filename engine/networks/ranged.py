"""One network for every solution over ranges of parameters: state = Σ amount(p) · shape(t).

It is two plain networks and a dot product, as in Lu and others' DeepONet (2021). One turns the
parameters into the amounts of some shapes. The other gives those shapes in time, for each state.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Flags, Floats
from engine.errors import InputError
from engine.networks.network import Network

_VALUES_AT_ONCE = 2_000_000
_SETS_AT_ONCE = 512  # their hidden values stay in the processor's cache
_SETS_FOR_ROUNDING, _ROUNDING_SHARE = 32, 0.1  # of a state's largest test error


@dataclass(frozen=True, eq=False)
class Trial:
    """How it did, at any time, on parameter sets that had no say in training."""

    sets: Floats  # (sets, ranges)
    errors: Floats  # (sets, states): the largest over the interval
    peaks: Floats  # (sets, states): the solution's largest magnitude

    @property
    def sizes(self) -> Floats:
        """Each state's largest magnitude in any set; 1 for a state that stays 0."""
        largest = self.peaks.max(axis=0)
        return np.where(largest > 0, largest, 1.0)

    @property
    def shares(self) -> Floats:
        """The errors as shares of the sizes."""
        return self.errors / self.sizes

    @property
    def largest(self) -> float:
        return float(self.shares.max())

    def joined(self, other: "Trial") -> "Trial":
        return Trial(*map(np.vstack, zip(vars(self).values(), vars(other).values(), strict=True)))


@dataclass(frozen=True, eq=False, kw_only=True)
class RangedNetwork(Network):
    """Its inputs are the time and then the parameters. Its own layers are those of `amounts`."""

    shapes: Network  # time -> (states × shapes), state by state; in pieces
    logged: Flags  # the parameters that `amounts` takes as their natural logarithms
    trial: Trial

    @classmethod
    def require(cls, network: Network) -> "RangedNetwork":
        if not isinstance(network, cls):
            raise InputError("This needs a network that was trained over ranges of parameters.")
        return network

    @cached_property
    def amounts(self) -> Network:
        """The parameters, or their logarithms -> how much there is of each shape."""
        return Network(self.activation, self.pieces)

    @property
    def shape_count(self) -> int:
        return self.sizes[-1]

    @property
    def state_count(self) -> int:
        return self.shapes.sizes[-1] // self.shape_count

    @property
    def weight_count(self) -> int:
        return sum(piece.weights.size for piece in (*self.pieces, *self.shapes.pieces))

    def fed(self, sets: Floats) -> Floats:
        """(sets, ranges), as `amounts` takes them. NaN where there is no logarithm."""
        fed = np.array(sets, dtype=float)
        taken = fed[:, self.logged]
        fed[:, self.logged] = np.log(np.where(taken > 0, taken, np.nan))
        return fed

    def shapes_at(self, times: Floats) -> Floats:
        """(times, states, shapes)."""
        return self.shapes.predict(times[:, None]).reshape(len(times), -1, self.shape_count)

    def predict(self, inputs: Floats) -> Floats:
        """(samples, 1 + ranges) -> (samples, states)."""
        inputs, count = np.atleast_2d(np.asarray(inputs, dtype=float)), 1 + len(self.logged)
        if inputs.ndim != 2 or inputs.shape[1] != count:
            raise InputError(f"The network takes a row a sample, with {count} inputs each.")
        outputs, step = np.empty((len(inputs), self.state_count)), self._rows_at_once
        for start in range(0, len(inputs), step):
            rows = inputs[start : start + step]
            amounts = self.amounts.predict(self.fed(rows[:, 1:]))
            outputs[start : start + step] = (self.shapes_at(rows[:, 0]) * amounts[:, None]).sum(2)
        return outputs

    def slopes(self, inputs: Floats) -> Floats:
        amounts = self.amounts.predict(self.fed(inputs[:, 1:]))
        slopes = self.shapes.slopes(inputs[:, :1]).reshape(len(inputs), -1, self.shape_count)
        found: Floats = (slopes * amounts[:, None]).sum(2)
        return found

    def scenarios(self, sets: Floats, times: Floats, state: int | None = None) -> Floats:
        """Many parameter sets on one grid: (sets, times, states), or (sets, times) of one state."""
        return self._combined(sets, self._shapes_of(times, state), np.float64)

    def quick_scenarios(self, sets: Floats, times: Floats, state: int | None = None) -> Floats:
        """The same in single precision, which halves the time and the memory; but only where the
        rounding is lost in the network's own error."""
        shapes, tried = self._shapes_of(times, state), self.trial.sets[:_SETS_FOR_ROUNDING]
        errors = self.trial.errors.max(axis=0)[slice(None) if state is None else state]
        with np.errstate(over="ignore", invalid="ignore"):
            single, double = (self._combined(tried, shapes, k) for k in (np.float32, np.float64))
        harmless = (np.abs(single - double) <= _ROUNDING_SHARE * errors).all()
        return self._combined(sets, shapes, np.float32 if harmless else np.float64)

    def _shapes_of(self, times: Floats, state: int | None) -> Floats:
        shapes = self.shapes_at(np.asarray(times, dtype=float))
        return shapes if state is None else shapes[:, state]

    def _combined(self, sets: Floats, shapes: Floats, kind: type[np.floating]) -> Floats:
        table = np.ascontiguousarray(shapes.reshape(-1, self.shape_count).T, kind)
        (piece,) = self.pieces
        scaled = piece.input_scaling.scale(self.fed(sets)).astype(kind)
        layers = [layer.T.astype(kind, order="C") for layer in piece.layers]
        found: Floats = np.empty((len(scaled), table.shape[1]), table.dtype)
        for start in range(0, len(scaled), _SETS_AT_ONCE):
            values = scaled[start : start + _SETS_AT_ONCE]
            for layer in layers:
                values = values @ layer[:-1]
                values += layer[-1]
                if layer is not layers[-1]:
                    np.tanh(values, out=values)
            np.matmul(values, table, out=found[start : start + _SETS_AT_ONCE])
        return found.reshape(len(scaled), *shapes.shape[:-1])

    def arrays(self) -> dict[str, Floats]:
        shapes = {f"time_{name}": values for name, values in self.shapes.arrays().items()}
        if self.shapes.knots.size:
            shapes["time_knots"] = self.shapes.knots
        trial = {f"test_{name}": values for name, values in vars(self.trial).items()}
        return super().arrays() | shapes | {"logged": self.logged.astype(float)} | trial

    @property
    def _rows_at_once(self) -> int:
        return 1 + _VALUES_AT_ONCE // self.shapes.sizes[-1]
