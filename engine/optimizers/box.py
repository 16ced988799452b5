"""Bounds on the weights, and what the global stages share."""

from collections.abc import Callable
from dataclasses import dataclass

import torch
from torch import Tensor

PopulationFitness = Callable[[Tensor], Tensor]
"""(candidates, weights) -> (candidates,), in one batch."""


@dataclass(frozen=True)
class Box:
    low: Tensor
    high: Tensor

    @property
    def width(self) -> Tensor:
        return self.high - self.low

    def clip(self, weights: Tensor) -> Tensor:
        return torch.clamp(weights, self.low, self.high)

    def draw(self, count: int, random: torch.Generator) -> Tensor:
        return self.low + self.width * uniform(random, count, len(self.low))


@dataclass(frozen=True)
class Landscape:
    """What a global stage searches. Its first candidates are drawn from `first`."""

    fitness: PopulationFitness
    first: Box
    bounds: Box

    def rank(self, population: Tensor) -> Tensor:
        """The fitness, where whatever overflows or is undefined counts as the worst."""
        return torch.nan_to_num(self.fitness(population), nan=torch.inf, posinf=torch.inf)


def uniform(random: torch.Generator, *shape: int) -> Tensor:
    return torch.rand(shape, generator=random, dtype=torch.float64)
