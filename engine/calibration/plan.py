"""A Plan: what is observed, and what is to be estimated from it."""

from dataclasses import dataclass
from typing import Literal

from engine.data.table import Table

Kind = Literal["level", "increase", "decrease"]
KIND_TITLES: dict[Kind, str] = {
    "level": "its level",
    "increase": "its increase",
    "decrease": "its decrease",
}
RESIDUAL_TITLES = {"plain": "Plain", "sqrt": "Square root"}
MOST_STARTS = 200


@dataclass(frozen=True)
class Observation:
    quantity: str  # a state or a definition
    column: str
    kind: Kind = "level"


@dataclass(frozen=True)
class Unknown:
    """Without a lower bound, it stays at or above 0, unless the model gives it a negative value."""

    name: str  # of a parameter, or as in I(0)
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Plan:
    """It may be half filled in; engine.calibration.checks finds out."""

    table: Table
    time: str = ""
    observations: tuple[Observation, ...] = ()
    unknowns: tuple[Unknown, ...] = ()
    first_time: float | None = None  # the t of the earliest row; for dates, the model's start
    span: float | None = None  # of time that each change covers; None: since the row before
    residuals: Literal["plain", "sqrt"] = "plain"
    starts: int = 8
    seed: int = 0
