"""Sets up the methods that learn from samples."""

import math

import numpy as np
import torch

from engine.arrays import Integers
from engine.data.scaling import Scaling
from engine.data.splitting import SUBSETS
from engine.errors import Checkpoint, InputError, carry_on
from engine.networks.network import Network, Perceptron, split_layers
from engine.objectives.sample_error import SampleError
from engine.optimizers.step import Step, Steps
from engine.training.checks import samples_of
from engine.training.start import draw_start
from engine.training.study import Study
from engine.training.task import optimizers_of


class SampleTask:
    def __init__(self, study: Study, checkpoint: Checkpoint) -> None:
        samples = samples_of(study)
        self._study = study
        self._start = start = draw_start(study, samples)
        self._inputs, self._outputs = map(Scaling.of_range, (samples.inputs, samples.targets))
        self.subsets: Integers | None = start.subsets

        inputs = self._inputs.scale(samples.inputs)[:, start.varying]
        unit = self._outputs.radius if study.equal_weighting else 1.0
        targets, gains = (
            (samples.targets - self._outputs.centre) / unit,
            self._outputs.radius / unit,
        )
        held = start.subsets > 0
        self._training, self._held_out = (
            SampleError(
                start.sizes, study.network.activation, inputs[rows], targets[rows], gains, at
            )
            for rows, at in ((~held, checkpoint), (held, carry_on))
        )
        # Validation and test share one pass; each row here averages one subset's squared errors.
        members = start.subsets[held] == np.array([[1], [2]])
        counts = members @ np.isfinite(targets[held]).sum(axis=1)
        self._held_names = [name for name, count in zip(SUBSETS[1:], counts, strict=True) if count]
        self._averages = torch.tensor(members[counts > 0] / counts[counts > 0, None])
        if not self._training.count:
            raise InputError(
                "Every training sample lacks its target. Raise the training percentage, or "
                "choose a target column with more values."
            )

    def steps(self) -> Steps:
        (optimizer,) = optimizers_of(self._study)
        steps: Steps = optimizer(self._training, self.first_step().weights, self._study.rules)
        return steps

    def first_step(self) -> Step:
        return Step(torch.tensor(self._start.weights), math.nan)

    def measure(self, step: Step) -> dict[str, float]:
        row = {"train": step.loss, "evaluations": self._training.evaluations}
        if self._held_names:
            errors = torch.mv(self._averages, self._held_out.squared_errors(step.weights))
            row.update(zip(self._held_names, errors.tolist(), strict=True))
        return row

    def network(self, step: Step) -> Network:
        first, *others = split_layers(step.weights.numpy().copy(), self._start.sizes)
        # Constant inputs stay among the network's inputs, with no weight.
        widened = np.zeros((len(first), len(self._start.varying) + 1))
        widened[:, np.append(self._start.varying, True)] = first
        perceptron = Perceptron(self._inputs, (widened, *others), self._outputs)
        return Network(self._study.network.activation, (perceptron,))
