"""What each operation of an expression does to plain numbers, numpy arrays and torch tensors."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from torch import Tensor

FUNCTIONS: Mapping[str, int] = {
    **dict.fromkeys(["exp", "log", "sqrt", "sin", "cos", "tan", "atan", "tanh"], 1),
    "logsig": 1,
    "abs": 1,
    "min": 2,
    "max": 2,
    "if": 3,
}
"""The functions of model text and how many values each takes; min and max take more as well."""

_SAME_NAME = ("exp", "log", "sqrt", "sin", "cos", "tan", "atan", "tanh")
_ARITHMETIC: Mapping[str, Callable[..., Any]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
    "lt": operator.lt,
    "le": operator.le,
    "abs": abs,
}


class Backend(NamedTuple):
    constant: Callable[[float], Any]
    operations: Mapping[str, Callable[..., Any]]


NUMBERS = Backend(
    float,
    {
        **_ARITHMETIC,
        **{name: getattr(math, name) for name in _SAME_NAME},
        "logsig": lambda z: 1 / (1 + math.exp(-z)),
        "pow": math.pow,
        "min": min,
        "max": max,
        "and": lambda a, b: a and b,
        "or": lambda a, b: a or b,
        "if": lambda condition, a, b: a if condition else b,
    },
)
"""Fast on single values, but raises where the others give infinity or NaN."""


def _on_arrays(library: Any) -> dict[str, Callable[..., Any]]:
    return {
        **_ARITHMETIC,
        **{name: getattr(library, name) for name in (*_SAME_NAME, "pow")},
        "min": library.minimum,
        "max": library.maximum,
        "and": library.logical_and,
        "or": library.logical_or,
        "if": library.where,
    }


NUMPY = Backend(np.float64, {**_on_arrays(np), "logsig": lambda z: 1 / (1 + np.exp(-z))})


@cache
def torch_backend() -> Backend:
    import torch

    direct = {name: getattr(torch, name) for name in ("add", "sub", "mul", "div", "neg")}
    return Backend(
        lambda value: torch.tensor(value, dtype=torch.float64),
        {**_on_arrays(torch), **direct, "logsig": torch.sigmoid},
    )


def on_numbers(name: str, *values: float | None) -> float:
    """One operation on constants. Overflow gives infinity and an undefined result NaN."""
    with np.errstate(all="ignore"):
        return float(NUMPY.operations[name](*map(np.float64, values)))


def stacked_tensors(values: Sequence["Tensor"], like: "Tensor") -> "Tensor":
    """A program's results along the last axis but one, the constant ones filled out."""
    import torch

    return torch.stack([value.expand_as(like) for value in values], dim=-2)
