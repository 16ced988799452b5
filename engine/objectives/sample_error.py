"""The mean squared error of a perceptron on samples, with its derivatives in closed form.

Arrays hold a column a sample: inputs are (R, N), hidden values (H, N) and errors (O, N).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import torch
from torch import Tensor

from engine.arrays import Floats
from engine.equations.operations import torch_backend
from engine.errors import Checkpoint, carry_on
from engine.networks.activations import activation_program
from engine.networks.network import weight_count

# A chunk of the Jacobian this large stays near the processor, and Stop is seen between chunks.
_CHUNK_VALUES = 1_500_000


@dataclass(frozen=True)
class Chunk:
    inputs: Tensor  # (R + 1, N), scaled, with a row of ones last
    targets: Tensor  # (O, N), less their centre; 0 where missing
    present: Tensor | None  # (O, N) of 0 and 1, where some target is missing


@dataclass(frozen=True)
class Pass:
    """One chunk's way through the network."""

    layers: list[Tensor]  # the last one already multiplied by the output gains
    feeds: list[Tensor]  # what enters each layer, with a row of ones last
    slopes: list[Tensor]  # of each hidden layer's activation
    errors: Tensor
    present: Tensor | None


class SampleError:
    """errors = targets - gains * network(inputs), so that they are in the targets' own units."""

    def __init__(
        self,
        sizes: Sequence[int],
        activation: str,
        inputs: Floats,
        targets: Floats,
        gains: Floats,
        checkpoint: Checkpoint = carry_on,
    ) -> None:
        self.sizes = tuple(sizes)
        self.shapes = [(after, before + 1) for before, after in pairwise(sizes)]
        self.gains = torch.tensor(gains)[:, None]
        self.count = int(np.isfinite(targets).sum())
        self.checkpoint = checkpoint
        self.evaluations = 0
        self._lengths = [rows * columns for rows, columns in self.shapes]
        self._activate = [activation_program(activation, n, torch_backend()) for n in (0, 1)]
        rows = max(64, _CHUNK_VALUES // weight_count(sizes))
        self.chunks = [
            _chunk(inputs[first : first + rows], targets[first : first + rows])
            for first in range(0, len(inputs), rows)
        ]

    def passes(self, weights: Tensor, with_slopes: bool = True) -> Iterator[Pass]:
        self.evaluations += 1
        parts = weights.split_with_sizes(self._lengths)
        layers = [part.view(shape) for part, shape in zip(parts, self.shapes, strict=True)]
        layers[-1] = layers[-1] * self.gains
        for chunk in self.chunks:
            self.checkpoint()
            feeds, slopes, ones = [chunk.inputs], [], chunk.inputs[-1:]
            for layer in layers[:-1]:
                values, *slope = self._activate[with_slopes](torch.mm(layer, feeds[-1]))
                feeds.append(torch.cat((values, ones)))
                slopes += slope
            errors = torch.addmm(chunk.targets, layers[-1], feeds[-1], alpha=-1)
            if chunk.present is not None:
                errors = errors * chunk.present
            yield Pass(layers, feeds, slopes, errors, chunk.present)

    def loss(self, weights: Tensor) -> float:
        return sum(sum_of_squares(p.errors) for p in self.passes(weights, False)) / self.count

    def loss_and_gradient(self, weights: Tensor) -> tuple[float, Tensor]:
        loss, descent = 0.0, None
        for way in self.passes(weights):
            loss += sum_of_squares(way.errors)
            part = self.backpropagate(way)
            descent = part if descent is None else descent + part
        assert descent is not None
        return loss / self.count, descent * (-2 / self.count)

    def backpropagate(self, way: Pass) -> Tensor:
        """Jᵀe, where J is the outputs' derivative by the weights."""
        signal = way.errors
        parts = [(torch.mm(signal, way.feeds[-1].T) * self.gains).view(-1)]
        for depth in reversed(range(len(way.slopes))):
            signal = torch.mm(way.layers[depth + 1].T[:-1], signal) * way.slopes[depth]
            parts.append(torch.mm(signal, way.feeds[depth].T).view(-1))
        return torch.cat(parts[::-1])

    def hidden_jacobian(self, way: Pass, output: int) -> list[Tensor]:
        """Jᵀ of one output for the weights of each hidden layer: (weights, N)."""
        blocks: list[Tensor] = []
        signal = way.layers[-1][output, :-1, None]
        for depth in reversed(range(len(way.slopes))):
            signal = signal * way.slopes[depth]
            blocks.append((signal[:, None] * way.feeds[depth]).flatten(0, 1))
            if depth:
                signal = torch.mm(way.layers[depth].T[:-1], signal)
        return blocks[::-1]


def sum_of_squares(values: Tensor) -> float:
    flat = values.reshape(-1)
    return torch.dot(flat, flat).item()


def _chunk(inputs: Floats, targets: Floats) -> Chunk:
    def columns(rows: Floats) -> Tensor:
        return torch.tensor(np.ascontiguousarray(rows.T), dtype=torch.float64)

    present = np.isfinite(targets)
    return Chunk(
        columns(np.column_stack([inputs, np.ones(len(inputs))])),
        columns(np.where(present, targets, 0.0)),
        None if present.all() else columns(present.astype(float)),
    )
