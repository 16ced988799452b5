"""The method average: several networks side by side in one hidden layer, each with its share.

Find the best network names the members, so the method is on offer only in a study that has some.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

from engine.arrays import Floats, Integers
from engine.errors import InputError
from engine.methods.catalogue import METHODS
from engine.methods.choice import Candidate, Member
from engine.methods.method import Course, Row, activation_title
from engine.methods.samples import SampleMethod, _Epochs, weighting_in_words
from engine.methods.setup import MOST_NEURONS, Architecture, Setup
from engine.networks.activations import LINEAR
from engine.optimizers.step import Stop
from engine.optimizers.stopping import Rules
from engine.wording import counted, exactly, listed

_RULES = Rules(min_grad=0.0, max_fail=0)
_MEMBER_METHODS = "decay", "ard", "additive"  # they standardise alike, and keep their last epoch
_ACTIVATIONS = "tanh", "relu"  # whose neurons can carry a straight line


@dataclass(frozen=True)
class AverageMethod(SampleMethod):
    task: ClassVar[str] = "engine.methods.average_task:AverageTask"
    settings: ClassVar = frozenset({"split", "equal_weighting", "seed", "members"})

    def rules(self, setup: Setup) -> Rules:
        """Each member trains by its own method's rules, and the last one ends the run."""
        return _RULES

    def rules_in_words(self, setup: Setup) -> str:
        return "each network's own limits"

    def architecture(self, setup: Setup) -> Architecture:
        members = [member.candidate for member in setup.members or ()]
        curved = [one for one in members if one.activation != LINEAR]
        activation = curved[0].activation if curved else LINEAR
        neurons = sum(sum(one.neurons) for one in curved)
        if len(curved) < len(members):  # a line takes two ReLU neurons, one for each side
            neurons += min(setup.problem.widths) * (2 if activation == "relu" else 1)
        return Architecture((neurons,), activation)

    def check(self, setup: Setup, step: str) -> None:
        if step == "split":
            return super().check(setup, step)
        _check_members(setup.members or ())
        for member in setup.members or ():
            METHODS[member.candidate.method].check(setup.trying(member.candidate), step)
        return None

    def epoch_work(self, setup: Setup) -> float:
        return 0.0  # an epoch is a whole member, and they differ

    def facts(self, setup: Setup) -> list[tuple[str, str]]:
        rows = super().facts(replace(setup, network=self.architecture(setup)))
        shares = [(f"Share of {share:.0%}", one.in_words()) for one, share in shares_of(setup)]
        return [row for row in rows if row[0] not in ("Initial weights", "Stops at")] + shares

    def course(self, setup: Setup, history: Mapping[str, Floats], best_epoch: int) -> Course:
        return _Members(self, setup, history, best_epoch)


def shares_of(setup: Setup) -> list[tuple[Candidate, float]]:
    """They add up to 1, whatever a study file gave."""
    members = setup.members or ()
    total = math.fsum(member.share for member in members)
    return [(member.candidate, member.share / total) for member in members]


def _check_members(members: tuple[Member, ...]) -> None:
    if not members:
        raise InputError(
            "The method average gets its networks from Find the best network (--auto). Use that, "
            "or choose another method."
        )
    for number, member in enumerate(members, 1):
        one = member.candidate
        sized = len(one.neurons) == 1 and 1 <= one.neurons[0] <= MOST_NEURONS
        if one.method not in _MEMBER_METHODS or not sized or not 0 < member.share <= 1:
            raise InputError(
                f"Member {number} of the average needs one of the methods "
                f"{', '.join(_MEMBER_METHODS)}, one hidden layer of 1 to {MOST_NEURONS} neurons, "
                "and a share above 0 and at most 1."
            )
    curved = {member.candidate.activation for member in members} - {LINEAR}
    if len(curved) > 1 or not curved <= set(_ACTIVATIONS):
        raise InputError(
            "The members of an average share one hidden layer, so those that are not linear must "
            "all be tanh, or all relu."
        )


class _Members(_Epochs):
    @property
    def _count(self) -> int:
        return len(self.setup.members or ())

    @property
    def share(self) -> float:
        return self.epochs / max(self._count, 1)

    def in_words(self) -> str:
        return f"Network {self.epochs} of {self._count}"

    def ending(self, stop: Stop) -> str:
        return "All networks were trained and averaged." if stop is Stop.EPOCHS else stop.sentence

    def counts(self) -> list[Row]:
        return [("Networks", 0, self.epochs, self._count)]

    def sentences(self, subsets: Integers | None, ended: str) -> list[str]:
        setup = self.setup
        division, *_ = super().sentences(subsets, ended)
        shares = shares_of(setup)
        parts = [f"{one.in_words()} (share {exactly(share, 3)})" for one, share in shares]
        sentences = [
            division,
            f"The network was a weighted average of {listed(parts, whole=True)}. These were "
            "trained apart, on inputs and outputs that were standardised on the training samples, "
            f"and joined in one hidden layer of {counted(setup.network.neurons[0], 'neuron')} with "
            f"the activation {activation_title(setup)}, and a linear output layer.",
        ]
        methods = {one.method for one, _ in shares}
        if "decay" in methods:
            sentences.append(
                f"With weight decay, the sum of squared errors{weighting_in_words(setup)} plus the "
                "decay times the sum of squared weights was minimised by Levenberg–Marquardt."
            )
        if methods - {"decay"}:
            sentences.append(
                "With automatic relevance determination (ard), the neurons had fixed directions, "
                "the output weights were found by ridge regression, and the ridge and a scale for "
                "each input maximised the Bayesian evidence."
            )
        if "additive" in methods:
            sentences.append("The method additive is ard with each neuron seeing one input only.")
        if self.epochs < len(shares):
            sentences.append(
                f"Training {ended} after {self.epochs} of the networks, and only those count."
            )
        return sentences


AVERAGE = AverageMethod(
    "average",
    "Average of networks",
    "The networks that Find the best network chose, trained apart and joined in one layer.",
    (),
    noisy_rules=_RULES,
    exact_rules=_RULES,
    second_order=False,
    damping_has_units=False,
    keeps_last=True,
    spreads=True,
)
