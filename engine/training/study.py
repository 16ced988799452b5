"""A Study: everything that decides a run. The same Study gives the same Run."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import ClassVar

from engine.errors import InputError, unknown
from engine.methods.average import AVERAGE
from engine.methods.catalogue import METHODS
from engine.methods.method import Method
from engine.methods.ranges.method import OVER_RANGES
from engine.methods.setup import Setup
from engine.optimizers.stopping import Rules, Stopping
from engine.problems.model import ModelProblem
from engine.problems.ranged import with_ranges
from engine.problems.ranges import Range

LARGEST_SEED = 2**31 - 1
MOST_RUNS = 10_000


@dataclass(frozen=True)
class Study(Setup):
    """It may be faulty, as a half-filled wizard is; engine.training.checks finds out."""

    kind: ClassVar[str] = "study"  # as an outcome: what its problem shows with no run at all
    finished: ClassVar[bool] = True

    @property
    def name(self) -> str:
        return self.subject

    @property
    def algorithm(self) -> Method:
        if self.problem.ranged:
            return OVER_RANGES
        if self.method == OVER_RANGES.name:
            raise InputError("The method ranges needs a range, as in --range beta=0.2:0.5.")
        if self.method == AVERAGE.name:
            return AVERAGE
        if self.method not in METHODS:
            raise unknown("method", self.method, METHODS)
        return METHODS[self.method]

    def uses(self, setting: str) -> bool:
        """Whether a setting, named as in "network.start", has a say."""
        return self.algorithm.uses(setting)

    @property
    def default_rules(self) -> Rules:
        return self.algorithm.default_rules(self)

    @property
    def rules(self) -> Rules:
        return self.algorithm.rules(self)

    @property
    def case(self) -> str | None:
        return self.problem.equations.case if self.problem.equations else None

    @property
    def subject(self) -> str:
        case = f"case {self.case}" if self.case and self.case.isdigit() else self.case
        return f"{self.title}, {case}" if case else self.title

    def with_case(self, case: str | None, values: Mapping[str, str] | None = None) -> "Study":
        """In another case of its model, and with other values for some of its names."""
        return replace(self, problem=self.problem.with_case(case, values or {}))

    def with_value(self, name: str, value: float | str) -> "Study":
        """With another number, or a formula as typed, in its own case and no other."""
        typed = value.strip() if isinstance(value, str) else f"{value:.12g}"
        return replace(self, problem=self.problem.with_value(name, typed))

    def with_ranges(self, ranges: Sequence[Range]) -> "Study":
        """With these ranges and no others. While there are any, `method` has no say."""
        if self.problem.equations is None:
            raise InputError(f"Ranges belong to a model, but this is {self.problem.noun}.")
        problem = with_ranges(ModelProblem.alone(self.problem.equations), ranges)
        if bool(ranges) == bool(self.problem.ranged):
            return replace(self, problem=problem)
        method = self.method if self.method in METHODS else problem.recommendation().method
        return replace(self, problem=problem, method=method, stopping=Stopping()).afresh()

    def completed(self) -> "Study":
        """With every rule spelt out, so that it trains alike should a default ever change."""
        stopping, method = Stopping(**asdict(self.rules)), self.algorithm
        network = method.architecture(self)
        return replace(self, method=method.name, stopping=stopping, network=network)

    def seeded(self, runs: int) -> list["Study"]:
        """With the seeds seed, seed + 1, …; under cross-validation, each fold of each."""
        if not 1 <= runs <= MOST_RUNS:
            raise InputError(f"The number of runs must be from 1 to {MOST_RUNS:,}.")
        if self.seed + runs - 1 > LARGEST_SEED:
            raise InputError(f"The seeds would pass {LARGEST_SEED}. Start from a lower seed.")
        splits = [self.split]
        if self.split.folds > 0 and self.split.fold is None and self.uses("split"):
            if runs * self.split.folds > MOST_RUNS:
                raise InputError(f"Runs times folds must be at most {MOST_RUNS:,}.")
            splits = [replace(self.split, fold=k + 1) for k in range(self.split.folds)]
        return [replace(self, seed=self.seed + k, split=s) for k in range(runs) for s in splits]

    def editable(self) -> "Study":
        """With default rules left open again, so that they follow a change of method."""
        stopping = self.stopping.apart_from(self.default_rules)
        problem, split = self.problem.as_stored(False), replace(self.split, fold=None)
        study = replace(self, problem=problem, stopping=stopping, split=split, choice=None)
        return study.afresh()

    def afresh(self) -> "Study":
        """Starting from new weights, rather than a trained network's."""
        return replace(self, origin=None, origin_subsets=None)

    def after(self, before: "Study") -> "Study":
        """As edited from `before`. Weights belong to their problem, and subsets to their split."""
        if self.origin is None or self.origin is not before.origin:
            return self
        if self.problem != before.problem:
            return self.afresh()
        return self if self.split == before.split else replace(self, origin_subsets=None)
