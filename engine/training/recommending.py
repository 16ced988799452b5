"""The method that suits a problem."""

from dataclasses import dataclass

import numpy as np

from engine.networks.network import weight_count
from engine.training.checks import MOST_SECOND_ORDER_WEIGHTS, layer_sizes, samples_of
from engine.training.problems import ModelProblem
from engine.training.study import Study

_SLOW_EPOCH = 2e11  # multiplications in JᵀJ: several seconds on a laptop
_VALUES_A_WEIGHT = 10  # with fewer, a network can learn the noise


@dataclass(frozen=True)
class Recommendation:
    method: str
    reason: str


def recommend(study: Study) -> Recommendation:
    if isinstance(study.problem, ModelProblem):
        if study.problem.fractional:
            return Recommendation("varpro", "a fractional model is learnt from its samples")
        return Recommendation("adaptive", "it is the surest way to a model's solution")
    weights, values = (
        weight_count(layer_sizes(study)),
        int(np.isfinite(samples_of(study).targets).sum()),
    )
    if weights > MOST_SECOND_ORDER_WEIGHTS or values * weights**2 > _SLOW_EPOCH:
        return Recommendation("scg", "the network and the table are too large for the others")
    if values < _VALUES_A_WEIGHT * weights:
        return Recommendation("br", f"{values:,} targets are few for {weights:,} weights")
    return Recommendation("lm", "there are enough samples for this network")
