"""The Gauss–Newton model of the sample error: JᵀJ/N and Jᵀe/N, without ever holding all of J."""

from dataclasses import dataclass

import torch
from torch import Tensor

from engine.objectives.sample_error import Pass, SampleError


@dataclass(frozen=True)
class Linearisation:
    curvature: Tensor  # JᵀJ / N
    descent: Tensor  # Jᵀe / N

    @property
    def gradient_norm(self) -> float:
        return 2 * float(torch.linalg.vector_norm(self.descent))

    def step(self, mu: float) -> Tensor | None:
        """Solves (JᵀJ/N + mu I) dw = Jᵀe/N; None where rounding leaves that singular."""
        damped = self.curvature.clone()
        damped.diagonal().add_(mu)
        factor, failed = torch.linalg.cholesky_ex(damped)
        return None if failed else torch.cholesky_solve(self.descent[:, None], factor).view(-1)


def linearise(error: SampleError, weights: Tensor) -> Linearisation:
    curvature = weights.new_zeros(len(weights), len(weights))
    descent = torch.zeros_like(weights)
    for way in error.passes(weights):
        descent += error.backpropagate(way)
        _add_by_output(error, way, curvature)
    return Linearisation(curvature / error.count, descent / error.count)


def _add_by_output(error: SampleError, way: Pass, curvature: Tensor) -> None:
    """An output depends on the hidden weights and on its own row of the last layer only."""
    outputs, width = error.shapes[-1]
    shared = len(curvature) - outputs * width
    for output in range(outputs):
        error.checkpoint()
        rows = torch.cat([*error.hidden_jacobian(way, output), way.feeds[-1] * error.gains[output]])
        if way.present is not None:
            rows *= way.present[output]
        gram = rows @ rows.T
        own = slice(shared + output * width, shared + (output + 1) * width)
        curvature[:shared, :shared] += gram[:shared, :shared]
        curvature[:shared, own] += gram[:shared, shared:]
        curvature[own, :shared] += gram[shared:, :shared]
        curvature[own, own] += gram[shared:, shared:]
