"""The methods on offer, and which of them suits a problem. The wizard and the flags list these."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.methods.decay import WEIGHT_DECAY
from engine.methods.method import EXACT, MOST_SECOND_ORDER_WEIGHTS, Method
from engine.methods.piecewise import Piecewise
from engine.methods.relevance import ADDITIVE, RELEVANCE
from engine.methods.samples import SampleMethod
from engine.methods.setup import Setup
from engine.methods.two_stages import two_stages
from engine.networks.network import weight_count
from engine.optimizers.stopping import Rules
from engine.problems.problem import Recommendation

_SLOW_EPOCH = 2e11  # multiplications in JᵀJ: several seconds on a laptop
_VALUES_A_WEIGHT = 10  # with fewer, a network can learn the noise

METHODS: Mapping[str, Method] = {
    method.name: method
    for method in (
        SampleMethod(
            "lm",
            "Levenberg–Marquardt",
            "The usual choice: fast and accurate for networks of up to a few hundred weights.",
            ("lm:levenberg_marquardt",),
            noisy_rules=Rules(),
            exact_rules=EXACT,
            spreads=True,
        ),
        SampleMethod(
            "scg",
            "Scaled conjugate gradient",
            "Many cheap epochs and little memory: for very large networks or tables.",
            ("scg:scaled_conjugate_gradient",),
            noisy_rules=Rules(min_grad=1e-6),
            exact_rules=Rules(epochs=20_000, min_grad=0.0, max_fail=0),
            damping="Lambda",
            second_order=False,
            on_tables="scg:as_in_nftool",
            closer="lm",
        ),
        SampleMethod(
            "br",
            "Bayesian regularisation",
            "For noisy data: it keeps the weights small, so spare neurons do less harm.",
            ("br:bayesian_regularisation",),
            noisy_rules=Rules(max_fail=0),
            exact_rules=EXACT,
            on_tables="br:as_in_nftool",
            inverts=True,
            spreads=True,
            damping_has_units=False,
            keeps_last=True,
            closer="lm",
        ),
        SampleMethod(
            "varpro",
            "Variable projection",
            "The most precise fit of one network to exact samples, with nothing to tune.",
            ("varpro:from_two_starts",),
            noisy_rules=replace(EXACT, epochs=500),
            exact_rules=replace(EXACT, epochs=500),
            projects=True,
            on_tables="varpro:variable_projection",
        ),
        WEIGHT_DECAY,
        RELEVANCE,
        ADDITIVE,
        *map(two_stages, ("ga-asa", "pso-sqp", "ga-sqp", "pso-asa")),
        Piecewise(
            "adaptive",
            "Adaptive pieces",
            "Solves a model from its equations to a tolerance, with small networks joined end to "
            "end. It copes with head counts, long intervals, stiffness and lockdowns.",
            ("marching:march",),
            noisy_rules=replace(EXACT, epochs=2000),
            exact_rules=replace(EXACT, epochs=2000),
            keeps_last=True,
        ),
    )
}
FROM_SAMPLES = ", ".join(name for name, method in METHODS.items() if method.from_samples)


def recommend(setup: Setup) -> Recommendation:
    if own := setup.problem.recommendation():
        return own
    if setup.method == "average":  # its many weights are no reason for another method
        return Recommendation(setup.method, "cross-validation chose its networks")
    weights = weight_count(setup.sizes)
    values = int(np.isfinite(setup.problem.samples.targets).sum())
    if weights > MOST_SECOND_ORDER_WEIGHTS or values * weights**2 > _SLOW_EPOCH:
        return Recommendation("scg", "the network and the table are too large for the others")
    if values < _VALUES_A_WEIGHT * weights:
        return Recommendation("br", f"{values:,} targets are few for {weights:,} weights")
    return Recommendation("lm", "there are enough samples for this network")
