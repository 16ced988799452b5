"""The methods ard and additive: smooth networks that learn how much each input matters."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

from engine.arrays import Floats, Integers
from engine.errors import InputError
from engine.methods.method import MOST_BATCH_VALUES, Course, activation_title
from engine.methods.samples import SampleMethod, _Epochs
from engine.methods.setup import Setup
from engine.optimizers.stopping import Rules

_RULES = Rules(epochs=60, min_grad=0.0, max_fail=0)
_MOST_INPUTS = 1000


@dataclass(frozen=True)
class RelevanceMethod(SampleMethod):
    additive: bool = False  # each neuron sees one input

    task: ClassVar[str] = "engine.methods.relevance_task:RelevanceTask"
    settings: ClassVar = (SampleMethod.settings - {"network", "equal_weighting"}) | {
        "network.neurons",
        "network.activation",
    }

    @property
    def limits_damping(self) -> bool:
        return False

    def check(self, setup: Setup, step: str) -> None:
        if step != "network":
            return super().check(setup, step)
        inputs, *hidden, outputs = setup.sizes
        if len(hidden) != 1:
            raise InputError(f"The method {self.name} takes one hidden layer; 64 neurons suit it.")
        if self.additive and hidden[0] < inputs:
            raise InputError(
                f"The method {self.name} shares its neurons out among the {inputs} inputs, so it "
                "needs at least one for each. Take more neurons, or the method ard."
            )
        values = (len(setup.problem.samples) + hidden[0]) * hidden[0] * outputs
        if inputs > _MOST_INPUTS or values > MOST_BATCH_VALUES:
            raise InputError(
                f"This is too large for the method {self.name}. Take fewer neurons, or lm."
            )
        return None

    def epoch_work(self, setup: Setup) -> float:
        inputs, *_, neurons, outputs = setup.sizes
        return 4.0 * neurons * (len(setup.problem.samples) + neurons) * (inputs + neurons * outputs)

    def facts(self, setup: Setup) -> list[tuple[str, str]]:
        return [row for row in super().facts(setup) if row[0] not in ("Initial weights", "Errors")]

    def course(self, setup: Setup, history: Mapping[str, Floats], best_epoch: int) -> Course:
        return _RelevanceEpochs(self, setup, history, best_epoch)


class _RelevanceEpochs(_Epochs):
    def sentences(self, subsets: Integers | None, ended: str) -> list[str]:
        division, *_, ending = super().sentences(subsets, ended)
        limit = self.method.rules_in_words(self.setup)
        additive = isinstance(self.method, RelevanceMethod) and self.method.additive
        aim = "each seeing one input" if additive else "in fixed quasi-random directions"
        return [
            division,
            f"The network had one hidden layer of {self.setup.network.neurons[0]} neurons with the "
            f"activation {activation_title(self.setup)}, {aim}, and a linear output layer; "
            "inputs and outputs were standardised on the training samples.",
            "The output weights were found by ridge regression. The ridge and a scale for each "
            "input were chosen by maximising the Bayesian evidence, under weak log-normal priors "
            f"(automatic relevance determination), with a limit of {limit}.",
            ending,
        ]


RELEVANCE = RelevanceMethod(
    "ard",
    "Input relevance",
    "For small, smooth tables: it learns how much each input matters. Give it 64 neurons.",
    ("relevance:relevance",),
    noisy_rules=_RULES,
    exact_rules=_RULES,
    damping_has_units=False,
    keeps_last=True,
    closer="lm",
)
ADDITIVE = replace(
    RELEVANCE,
    name="additive",
    title="Additive effects",
    advice="For small tables whose inputs' effects add up: a smooth curve for each input. Give it "
    "some 50 neurons.",
    additive=True,
)
