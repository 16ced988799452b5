"""The evidence for a network whose hidden neurons point in fixed, evenly spread directions.

Its settings are logarithms: a scale for each input, one for the biases, and for each output the
ratio of its noise to its weights' spread. Given these, the output layer is a ridge regression, and
its weights can be integrated out (MacKay 1992; Neal 1996).
"""

import math

import torch
from torch import Tensor

from engine.equations.algebra.operations import torch_backend
from engine.networks.activations import activation_program

# Spreads of the settings' normal priors. They keep a few rows from switching inputs off by chance.
AMONG_INPUTS, OF_ALL_INPUTS, OF_BIASES = 0.7, 1.5, 1.0
_USUAL_SCALE, _FIRST_SCALE = 0.4, 0.7  # of what enters a neuron
_FIRST_RATIO, _LEAST_RATIO = 0.02, 1e-10


def even_directions(inputs: int, neurons: int, seed: int) -> Tensor:
    """Standard normal weights, spread more evenly than by chance: a row a neuron, biases last."""
    spread = torch.quasirandom.SobolEngine(inputs + 1, scramble=True, seed=seed)  # type: ignore[no-untyped-call]
    even = spread.draw(neurons, dtype=torch.float64).clamp(1e-6, 1 - 1e-6)
    directions: Tensor = torch.special.ndtri(even)
    return directions


def additive_directions(inputs: int, neurons: int, seed: int) -> Tensor:
    """The neurons take the inputs in turn, and as much enters each as if it saw them all."""
    each = torch.arange(neurons)
    slopes, biases = even_directions(1, math.ceil(neurons / inputs), seed)[each // inputs].T
    directions = torch.zeros(neurons, inputs + 1, dtype=torch.float64)
    directions[each, each % inputs], directions[:, -1] = slopes * math.sqrt(inputs), biases
    return directions


class Evidence:
    """Inputs and targets are standardised, a row a sample. A missing target is NaN."""

    def __init__(
        self, inputs: Tensor, targets: Tensor, directions: Tensor, activation: str
    ) -> None:
        self._inputs, self._targets, self._count = inputs, targets, inputs.shape[1]
        self._activation = activation_program(activation, 0, torch_backend())
        self._directions = directions

    def first_settings(self) -> Tensor:
        scales = [_FIRST_SCALE / math.sqrt(self._count)] * self._count
        ratios = [_FIRST_RATIO] * self._targets.shape[1]
        return self._inputs.new_tensor([*scales, 1.0, *ratios]).log()

    def cost(self, settings: Tensor) -> tuple[Tensor, Tensor]:
        """Minus the logarithm of the evidence and the prior; and the network's weights."""
        hidden = self._directions * settings[: self._count + 1].exp()
        values = self._activation(self._inputs @ hidden[:, :-1].T + hidden[:, -1])[0]
        cost, layers = self._prior(settings), [hidden.flatten()]
        ratios = settings[self._count + 1 :].exp() + _LEAST_RATIO
        for target, ratio in zip(self._targets.T, ratios, strict=True):
            known = ~target.isnan()
            share, weights = _ridge(values[known], target[known], len(hidden) * ratio)
            cost, layers = cost + share, [*layers, weights]
        return cost, torch.cat(layers).detach()

    def _prior(self, settings: Tensor) -> Tensor:
        scales, biases = settings[: self._count], settings[self._count]
        overall = scales.mean() - math.log(_USUAL_SCALE / math.sqrt(self._count))
        apart = ((scales - scales.mean()) / AMONG_INPUTS).square().sum()
        return (apart + (overall / OF_ALL_INPUTS).square() + (biases / OF_BIASES).square()) / 2


def _ridge(values: Tensor, target: Tensor, price: Tensor) -> tuple[Tensor, Tensor]:
    """One output's share of the cost, with the noise's size taken at its best; and its weights."""
    rows, neurons = values.shape
    means = values.mean(dim=0)
    centred, target = values - means, target - target.mean()
    curvature = centred.T @ centred + price * torch.eye(neurons, dtype=values.dtype)
    factor, failed = torch.linalg.cholesky_ex(curvature)
    weights = torch.cholesky_solve((centred.T @ target)[:, None], factor)[:, 0]
    misfit = (target - centred @ weights).square().sum() + price * weights.square().sum()
    volume = factor.diagonal().log().sum() - neurons * price.log() / 2
    cost = (rows - 1) * (misfit + 1e-300).log() / 2 + volume + (math.inf if failed else 0.0)
    return cost, torch.cat([weights, -(means @ weights)[None]])
