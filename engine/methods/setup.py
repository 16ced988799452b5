"""The settings of a study, as the methods see them."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, Self

from engine.arrays import Integers
from engine.data.samples import Samples
from engine.data.splitting import Split
from engine.errors import InputError
from engine.methods.choice import Candidate, Choice, Member
from engine.networks.activations import layer_transfers
from engine.networks.network import Network
from engine.optimizers.search import Search
from engine.optimizers.stopping import Stopping
from engine.problems.problem import Problem

if TYPE_CHECKING:
    from engine.equations.models.model import Model

MOST_NEURONS = 1000  # in a layer
START_TITLES = {"nguyen-widrow": "Nguyen–Widrow", "uniform": "Uniform in [−1, 1]"}


@dataclass(frozen=True)
class Architecture:
    neurons: tuple[int, ...] = (10,)
    activation: str = "tanh"
    start: Literal["nguyen-widrow", "uniform"] = "nguyen-widrow"
    transfers: tuple[str, ...] = ()  # of each layer; if empty, the activation and a linear output

    @property
    def layer_transfers(self) -> tuple[str, ...]:
        """One name for each layer, the output layer included."""
        return layer_transfers(self.activation, self.transfers, len(self.neurons) + 1)

    def resized(self, neurons: tuple[int, ...]) -> "Architecture":
        """A further layer gets the last hidden layer's transfer."""
        if not self.transfers:
            return replace(self, neurons=neurons)
        *hidden, output = self.transfers
        hidden += [hidden[-1] if hidden else self.activation] * len(neurons)
        return replace(self, neurons=neurons, transfers=(*hidden[: len(neurons)], output))


@dataclass(frozen=True)
class Setup:
    problem: Problem
    title: str = "Untitled"
    method: str = "lm"
    split: Split = field(default_factory=Split)
    network: Architecture = field(default_factory=Architecture)
    stopping: Stopping = field(default_factory=Stopping)
    equal_weighting: bool = False  # errors count relative to each output's range
    seed: int = 0
    search: Search = field(default_factory=Search)
    tolerance: float = 1e-8  # of the adaptive method, relative to each state's size
    decay: float = 1.0  # of the method decay: what a squared weight costs, in squared errors
    members: tuple[Member, ...] | None = None  # of the method average
    # The split is drawn after the weights. With this, it is the one that such a network gets.
    split_as: Architecture | None = None
    choice: Choice | None = None  # where cross-validation chose the network and the method
    # Training starts from its weights and scalings. It is no plain setting, so mappings omit it.
    origin: Network | None = field(default=None, compare=False, repr=False)
    # Each sample's subset when the origin was trained, so that its test rows stay unseen.
    origin_subsets: Integers | None = field(default=None, compare=False, repr=False)

    @property
    def model(self) -> "Model":
        """For a method that learns from the equations."""
        if self.problem.equations is None:
            raise InputError(self.problem.refusal(self.method))
        return self.problem.equations.model

    @property
    def sizes(self) -> tuple[int, ...]:
        """Of the layers, the inputs first."""
        inputs, outputs = self.problem.widths
        return inputs, *self.network.neurons, outputs

    def trying(self, candidate: Candidate) -> Self:
        """With that network and method, under the method's own rules and on the same split."""
        return replace(
            self,
            method=candidate.method,
            network=Architecture(candidate.neurons, candidate.activation),
            decay=Setup.decay if candidate.decay is None else candidate.decay,
            members=None,
            stopping=Stopping(),
            split_as=self.split_as or self.network,
        )

    def groups(self, samples: Samples) -> Integers | None:
        """Each sample's group in the split mode `groups`; None in the others."""
        split = self.split
        if split.group_by is None:
            return samples.repeats if split.mode == "groups" else None
        if split.mode != "groups":
            raise InputError(
                f'Grouping by "{split.group_by}" needs the split mode groups, not {split.mode}. '
                "Choose that mode, or leave the grouping out."
            )
        return self.problem.groups(split.group_by)
