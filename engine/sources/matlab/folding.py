"""MATLAB's process steps and layers, folded into a Network that computes the same."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.arrays import Floats, Integers
from engine.data.scaling import Scaling
from engine.errors import InputError
from engine.networks.activations import HIDDEN_ACTIVATIONS, LINEAR, SOFTMAX
from engine.networks.network import Network, Perceptron
from engine.wording import listed

TRANSFERS = {
    "tansig": "tanh",
    "logsig": "logsig",
    "purelin": LINEAR,
    "poslin": "relu",
    "satlin": "satlin",
    "radbas": "radial-basis",
    "softmax": SOFTMAX,
}
PROCESSES = ("mapminmax", "mapstd", "removeconstantrows")
_AT_ZERO = {"logsig": 0.5, "radial-basis": 1.0}  # the others are 0 there
_NO_SHARE = 750.0  # so far below another net input, softmax gives exactly 0


class Unsupported(InputError):
    """Why a network cannot be computed, as the end of a sentence about it."""


@dataclass(frozen=True)
class Process:
    name: str
    settings: Mapping[str, Floats]  # flat, under MATLAB's names


@dataclass(frozen=True)
class Layer:
    weights: Floats
    biases: Floats
    transfer: str  # MATLAB's name


@dataclass(frozen=True)
class Found:
    """A network, and what its file says about it."""

    network: Network
    input_ranges: Floats  # (2, inputs): lowest and highest, NaN where unknown
    output_ranges: Floats
    trainer: str = ""  # as in trainlm


def misfit(what: str) -> Unsupported:
    return Unsupported(f"is incomplete or damaged: {what}")


def check_transfer(name: str) -> None:
    if name not in TRANSFERS:
        raise Unsupported(
            f"has the transfer function {name}; EpiFit computes {listed(list(TRANSFERS))}"
        )


def check_process(name: str) -> None:
    if name not in PROCESSES:
        raise Unsupported(f"has the process function {name}; EpiFit computes {listed(PROCESSES)}")


class _Side:
    """All the steps at one end: of the user's columns, `kept` reach the layers, each scaled as
    (value - centre) / radius. The others have their constant as centre, where it is known."""

    def __init__(self, steps: Sequence[Process], width: int) -> None:
        self.centre, self.radius = np.zeros(width), np.ones(width)
        self.ranges = np.full((2, width), np.nan)
        self.kept: Integers = np.arange(width)
        for step in steps:
            check_process(step.name)
            (self._remove if step.name == "removeconstantrows" else self._map)(step)

    def _setting(self, step: Process, name: str) -> Floats:
        values = step.settings.get(name, np.empty(0))
        wanted = 1 if name in ("ymin", "ymean") else len(self.kept)
        if len(values) != wanted or not np.isfinite(values).all():
            raise misfit(f"the {name} of {step.name} does not fit the rest")
        return values

    def _map(self, step: Process) -> None:
        gain, offset = self._setting(step, "gain"), self._setting(step, "xoffset")
        base = self._setting(step, "ymin" if step.name == "mapminmax" else "ymean")
        if not gain.all():
            raise misfit(f"a gain of {step.name} is 0")
        kept = self.kept
        if step.name == "mapminmax" and base[0] == -1:
            ends = self.centre[kept] + self.radius[kept] * np.array([offset, offset + 2 / gain])
            # MATLAB passes a constant row through, and forgets its value.
            self.ranges[:, kept] = np.where((gain == 1) & (offset == -1), np.nan, ends)
        self.centre[kept] += self.radius[kept] * (offset - base / gain)
        self.radius[kept] /= gain

    def _remove(self, step: Process) -> None:
        keep = step.settings.get("keep", np.empty(0)) - 1
        places = np.arange(len(self.kept))
        if not (keep.size and np.isin(keep, places).all() and (np.diff(keep) > 0).all()):
            raise misfit("the rows that removeconstantrows keeps do not fit the rest")
        gone = self.kept[~np.isin(places, keep)]
        constants = step.settings.get("constants", np.empty(0))
        if len(constants) != len(gone):
            constants = np.full(len(gone), np.nan)
        self.centre[gone] += self.radius[gone] * constants
        self.radius[gone], self.ranges[:, gone] = 1.0, self.centre[gone]
        self.kept = self.kept[keep.astype(np.int64)]


def folded(
    before: Sequence[Process],
    layers: Sequence[Layer],
    after: Sequence[Process],
    widths: tuple[int, int],
) -> Found:
    """`after` is in the order in which the targets were processed; outputs go through it backwards.
    `widths` counts the user's inputs and outputs."""
    for layer in layers:
        check_transfer(layer.transfer)
        if layer.weights.ndim != 2 or layer.biases.shape != layer.weights.shape[:1]:
            raise misfit("a layer's biases do not fit its weights")
    if not (all(widths) and layers and all(layer.weights.size for layer in layers)):
        raise Unsupported("has no weights yet: it was saved before it was trained")
    inputs, outputs = _Side(before, widths[0]), _Side(after, widths[1])
    joined = all(b.weights.shape[1] == len(a.weights) for a, b in pairwise(layers))
    ends = layers[0].weights.shape[1], len(layers[-1].weights)
    if not joined or ends != (len(inputs.kept), len(outputs.kept)):
        raise misfit("the sizes of its layers do not fit each other")
    arrays = [np.column_stack([layer.weights, layer.biases]) for layer in layers]
    if not all(np.isfinite(array).all() for array in arrays):
        raise misfit("some of its weights are NaN or infinite")
    transfers = tuple(TRANSFERS[layer.transfer] for layer in layers)

    # Removed inputs stay with no weight, and so do removed outputs, which give their constant.
    first = np.zeros((len(arrays[0]), widths[0] + 1))
    first[:, [*inputs.kept, -1]] = arrays[0]
    arrays[0] = first
    last = np.zeros((widths[1], arrays[-1].shape[1]))
    last[outputs.kept] = arrays[-1]
    arrays[-1] = last
    constant = ~np.isin(np.arange(widths[1]), outputs.kept)
    if constant.any() and transfers[-1] == SOFTMAX:
        last[constant] = last[outputs.kept[0]]
        last[constant, -1] -= _NO_SHARE
    if np.isnan(outputs.centre).any():
        raise misfit("the values of its constant outputs are missing")
    outputs.centre[constant] -= _AT_ZERO.get(transfers[-1], 0.0)

    perceptron = Perceptron(
        Scaling(np.nan_to_num(inputs.centre), inputs.radius),
        tuple(arrays),
        Scaling(outputs.centre, outputs.radius),
    )
    activation = transfers[0] if transfers[0] in HIDDEN_ACTIVATIONS else "tanh"
    plain = Network(activation, (perceptron,))
    if plain.layer_transfers != transfers:
        plain = Network(activation, (perceptron,), transfers=transfers)
    return Found(plain, inputs.ranges, outputs.ranges)
