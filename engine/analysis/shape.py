"""The form of the network that a study would train, for its diagram."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.data.samples import Samples
from engine.networks.activations import ACTIVATIONS
from engine.networks.network import weight_count
from engine.networks.piece_basis import NEURONS
from engine.training.methods import Family
from engine.training.study import Study


@dataclass(frozen=True)
class NetworkShape:
    sizes: tuple[int, ...]
    inputs: Sequence[str]
    outputs: Sequence[str]
    layer_captions: Sequence[str]
    caption: str
    separate: bool = False  # each output has hidden neurons of its own


def network_shape(study: Study, samples: Samples) -> NetworkShape:
    inputs, outputs, hidden = samples.input_names, samples.target_names, study.network.neurons
    piecewise = study.algorithm.family is Family.PIECES
    hidden = (NEURONS,) if piecewise else hidden
    sizes = (len(inputs), *hidden, len(outputs))
    activation = ACTIVATIONS[study.network.activation].title
    if study.algorithm.family is Family.SEARCH:
        each = f"{counted(hidden[0], 'neuron')} a state\n{activation}"
        captions = ["Time", each, f"{counted(len(outputs), 'state')}\nLinear"]
        caption = f"{counted(len(outputs), 'network')}, {3 * hidden[0] * len(outputs):,} weights"
        sizes = (1, hidden[0] * len(outputs), len(outputs))
        return NetworkShape(sizes, inputs, outputs, captions, caption, separate=True)
    captions = [
        counted(len(inputs), "input"),
        *(f"{counted(count, 'neuron')}\n{activation}" for count in hidden),
        f"{counted(len(outputs), 'output')}\nLinear",
    ]
    caption = f"{weight_count(sizes):,} weights and biases" + " in each piece" * piecewise
    return NetworkShape(sizes, inputs, outputs, captions, caption)


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def listed(names: Sequence[str]) -> str:
    *others, last = [*names[:20], *[f"{len(names) - 20} more"] * (len(names) > 20)]
    return f"{', '.join(others)} and {last}" if others else last
