"""Sets up the method average. Epoch 0 is the targets' mean, and each later one adds a member."""

import math
from itertools import islice
from pkgutil import resolve_name

import numpy as np
import torch

from engine.arrays import Floats
from engine.errors import Checkpoint
from engine.methods.average import shares_of
from engine.methods.catalogue import METHODS
from engine.methods.choice import Candidate
from engine.methods.samples import SampleMethod
from engine.methods.setup import Setup
from engine.methods.standardised_task import StandardisedTask
from engine.networks.activations import LINEAR
from engine.networks.network import split_layers, weight_count
from engine.optimizers.step import Step, Steps, Stop

# tanh(_SMALL z) / _SMALL is z to 3 parts in a million, up to three standard deviations.
_SMALL = 1e-3


class AverageTask(StandardisedTask):
    def __init__(self, method: SampleMethod, setup: Setup, checkpoint: Checkpoint) -> None:
        super().__init__(method, setup, checkpoint)
        self._checkpoint = checkpoint

    def first_step(self) -> Step:
        return Step(torch.zeros(weight_count(self._sizes), dtype=torch.float64), math.nan)

    def _optimized(self) -> Steps:
        weights, error = self.first_step().weights, self._errors["train"]
        yield Step(weights, error.loss(weights))
        trained = []
        for candidate, share in shares_of(self._setup):
            trained.append((candidate.activation, share, *self._layers_of(candidate)))
            weights = torch.tensor(self._joined(trained))
            yield Step(weights, error.loss(weights))
        return Stop.EPOCHS

    def _layers_of(self, candidate: Candidate) -> tuple[Floats, Floats]:
        method = METHODS[candidate.method]
        setup = self._setup.trying(candidate)
        task: StandardisedTask = resolve_name(method.task)(method, setup, self._checkpoint)
        for step in islice(task.steps(), method.rules(setup).epochs + 1):
            self._checkpoint()
            weights = step.weights
        hidden, output = split_layers(weights.numpy(), setup.sizes)
        return hidden, output

    def _joined(self, trained: list[tuple[str, float, Floats, Floats]]) -> Floats:
        """The neurons of members that are yet to come have no weight."""
        inputs, neurons, outputs = self._sizes
        total = sum(share for _, share, *_ in trained)
        parts, line = [], np.zeros((outputs, inputs + 1))
        for activation, share, hidden, output in trained:
            scaled = output * (share / total)
            line[:, -1] += scaled[:, -1]
            if activation == LINEAR:
                line += scaled[:, :-1] @ hidden
            else:
                parts.append((hidden, scaled[:, :-1]))
        if len(parts) < len(trained):
            parts += _straight(line[:, :-1], self._setup.network.activation)
        spare = neurons - sum(len(hidden) for hidden, _ in parts)
        parts.append((np.zeros((spare, inputs + 1)), np.zeros((outputs, spare))))
        first = np.vstack([hidden for hidden, _ in parts])
        last = np.hstack([*(output for _, output in parts), line[:, -1:]])
        return np.concatenate([first.ravel(), last.ravel()])


def _straight(slopes: Floats, activation: str) -> list[tuple[Floats, Floats]]:
    """The fewest neurons that multiply the inputs by `slopes`: their own and the output weights."""
    left, sizes, right = np.linalg.svd(slopes, full_matrices=False)
    hidden, output = np.c_[right, np.zeros(len(right))], left * sizes
    if activation == "relu":
        return [(hidden, output), (-hidden, -output)]
    return [(hidden, output) if activation == LINEAR else (hidden * _SMALL, output / _SMALL)]
