"""The training methods on offer. The wizard and the flags list what stands here."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

from engine.training.stopping import Rules


class Family(Enum):
    """Each value names the task that sets its methods up. Names spare the window torch's import."""

    SAMPLES = "engine.training.sample_task:SampleTask"


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    advice: str
    family: Family
    optimizers: tuple[str, ...]  # as module:function within engine.optimizers
    table_rules: Rules
    model_rules: Rules
    damping: str = "Mu"  # what this method calls Step.mu
    second_order: bool = True  # it solves for all weights at once, which limits their number


# Six failures and a gradient of 1e-7 suit noisy data; on an exact solution they stop training far
# too early. Mu is in the targets' units squared, so head counts need a higher ceiling.
_EXACT = Rules(min_grad=0.0, max_fail=0, max_mu=1e30)

METHODS: Mapping[str, Method] = {
    method.name: method
    for method in (
        Method(
            "lm",
            "Levenberg–Marquardt",
            "The usual choice: fast and accurate for networks of up to a few hundred weights.",
            Family.SAMPLES,
            ("lm:levenberg_marquardt",),
            table_rules=Rules(),
            model_rules=_EXACT,
        ),
        Method(
            "scg",
            "Scaled conjugate gradient",
            "Many cheap epochs and little memory: for very large networks or tables.",
            Family.SAMPLES,
            ("scg:scaled_conjugate_gradient",),
            table_rules=Rules(min_grad=1e-6),
            model_rules=Rules(epochs=20_000, min_grad=0.0, max_fail=0),
            damping="Lambda",
            second_order=False,
        ),
    )
}
