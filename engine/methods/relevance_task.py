"""Sets up the methods ard and additive."""

import math

import torch

from engine.errors import Checkpoint
from engine.methods.relevance import RelevanceMethod
from engine.methods.setup import Setup
from engine.methods.standardised_task import StandardisedTask
from engine.objectives.evidence import Evidence, additive_directions, even_directions
from engine.optimizers.step import Step, Steps


class RelevanceTask(StandardisedTask):
    def __init__(self, method: RelevanceMethod, setup: Setup, checkpoint: Checkpoint) -> None:
        super().__init__(method, setup, checkpoint)
        network = setup.network
        with torch.inference_mode(False):
            x, y = map(torch.tensor, self._standardised)
            aim = additive_directions if method.additive else even_directions
            directions = aim(x.shape[1], network.neurons[0], setup.seed)
            self._evidence = Evidence(x, y, directions, network.activation)

    def _optimized(self) -> Steps:
        (optimizer,) = self._method.loaded_optimizers()
        steps: Steps = optimizer(self._evidence, self._errors["train"])
        return steps

    def first_step(self) -> Step:
        return Step(self._evidence.cost(self._evidence.first_settings())[1], math.nan)
