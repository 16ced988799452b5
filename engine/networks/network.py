"""A trained network, whichever method made it. It predicts with numpy alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from engine.arrays import Floats
from engine.data.scaling import Scaling
from engine.equations.operations import NUMPY
from engine.errors import InputError
from engine.networks.activations import activation_program

_VALUES_AT_ONCE = 2_000_000


def weight_count(sizes: Sequence[int]) -> int:
    """Of a network whose layers have these sizes, the inputs first; biases count."""
    return sum(after * (before + 1) for before, after in pairwise(sizes))


def split_layers(weights: Floats, sizes: Sequence[int]) -> tuple[Floats, ...]:
    ends = np.cumsum([weight_count(pair) for pair in pairwise(sizes)])
    parts = np.split(weights, ends[:-1])
    return tuple(part.reshape(size, -1) for part, size in zip(parts, sizes[1:], strict=True))


@dataclass(frozen=True, eq=False)
class Perceptron:
    """Each layer is (neurons, inputs + 1), with the biases last. The last layer is linear."""

    input_scaling: Scaling
    layers: tuple[Floats, ...]
    output_scaling: Scaling

    @property
    def sizes(self) -> tuple[int, ...]:
        return (self.layers[0].shape[1] - 1, *(len(layer) for layer in self.layers))

    @property
    def weights(self) -> Floats:
        return np.concatenate([layer.ravel() for layer in self.layers])

    def with_weights(self, weights: Floats) -> "Perceptron":
        return replace(self, layers=split_layers(weights, self.sizes))


@dataclass(frozen=True, eq=False)
class Network:
    """One perceptron, or several of one shape joined along the first input at the knots."""

    activation: str
    pieces: tuple[Perceptron, ...]
    knots: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def sizes(self) -> tuple[int, ...]:
        return self.pieces[0].sizes

    def predict(self, inputs: Floats) -> Floats:
        """(samples, inputs) -> (samples, outputs)."""
        inputs = np.asarray(inputs, dtype=float)
        if inputs.ndim == 1:
            inputs = inputs[:, None] if self.sizes[0] == 1 else inputs[None, :]
        if inputs.ndim != 2 or inputs.shape[1] != self.sizes[0]:
            raise InputError(f"The network takes a row a sample, with {self.sizes[0]} inputs each.")
        activate = activation_program(self.activation, 0, NUMPY)
        outputs = np.empty((len(inputs), self.sizes[-1]))
        owners = np.searchsorted(self.knots, inputs[:, 0], side="right")
        for index in np.unique(owners):
            piece, rows = self.pieces[index], np.flatnonzero(owners == index)
            for part in np.array_split(rows, 1 + len(rows) * max(self.sizes) // _VALUES_AT_ONCE):
                values = piece.input_scaling.scale(inputs[part])
                with np.errstate(all="ignore"):
                    for layer in piece.layers[:-1]:
                        values = activate(_weigh(layer, values))[0]
                    outputs[part] = piece.output_scaling.restore(_weigh(piece.layers[-1], values))
        return outputs


def _weigh(layer: Floats, values: Floats) -> Floats:
    # Unlike a BLAS product, einsum gives a row the same bits whatever rows come with it.
    weights = np.ascontiguousarray(layer[:, :-1])
    sums: Floats = np.einsum("ni,ji->nj", np.ascontiguousarray(values), weights)
    return sums + layer[:, -1]
