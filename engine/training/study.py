"""A Study: everything that decides a run. The same Study gives the same Run."""

from dataclasses import asdict, dataclass, field, replace
from typing import Literal

from engine.data.splitting import Split
from engine.errors import unknown
from engine.training.methods import METHODS, Method
from engine.training.problems import ModelProblem, Problem
from engine.training.stopping import Rules, Stopping


@dataclass(frozen=True)
class Architecture:
    neurons: tuple[int, ...] = (10,)
    activation: str = "tanh"
    start: Literal["nguyen-widrow", "uniform"] = "nguyen-widrow"


@dataclass(frozen=True)
class Study:
    """It may be faulty, as a half-filled wizard is; engine.training.checks finds out."""

    problem: Problem
    title: str = "Untitled"
    method: str = "lm"
    split: Split = field(default_factory=Split)
    network: Architecture = field(default_factory=Architecture)
    stopping: Stopping = field(default_factory=Stopping)
    equal_weighting: bool = False  # errors count relative to each output's range
    seed: int = 0

    @property
    def algorithm(self) -> Method:
        if self.method not in METHODS:
            raise unknown("method", self.method, METHODS)
        return METHODS[self.method]

    @property
    def default_rules(self) -> Rules:
        exact = isinstance(self.problem, ModelProblem)
        return self.algorithm.model_rules if exact else self.algorithm.table_rules

    @property
    def rules(self) -> Rules:
        return self.stopping.over(self.default_rules)

    @property
    def case(self) -> str | None:
        return self.problem.case if isinstance(self.problem, ModelProblem) else None

    @property
    def subject(self) -> str:
        return f"{self.title}, {self.case}" if self.case else self.title

    def completed(self) -> "Study":
        """With every rule spelt out, so that it trains alike should a default ever change."""
        return replace(self, stopping=Stopping(**asdict(self.rules)))

    def editable(self) -> "Study":
        """With default rules left open again, so that they follow a change of method."""
        return replace(self, stopping=self.stopping.apart_from(self.default_rules))
