"""Step 3: the network's size and activation."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QLabel

from engine.analysis.preview import Preview
from engine.methods.setup import MOST_NEURONS, START_TITLES, Architecture
from engine.networks.activations import HIDDEN_ACTIVATIONS, TRANSFERS
from engine.training.study import Study
from gui.session.document import Document
from gui.steps.diagram import Diagram
from gui.steps.step import Step, way_to_samples
from gui.widgets.controls import Choice, Form, Whole, describe
from gui.widgets.layout import button, column, holder, label, row

_MOST_LAYERS = 99  # that the field takes
_FURTHER_NEURONS = 5
_ADVICE = (
    "Ten neurons suit most problems. Take more if the fit misses the shape of the data, "
    "and fewer if it follows the noise."
)
_AUTOMATIC = "The adaptive method joins as many small networks as its tolerance needs."
_RANGES = (
    "There is nothing to set. A network over ranges adds neurons until it meets the error goal, "
    "which is under Advanced in the Train step."
)
_AVERAGE = (
    "This is the average of several networks that Find the best network chose. To set a size "
    "yourself, choose another method in the Train step."
)
_FURTHER = "Training goes on from the weights of a trained network."


class NetworkStep(Step):
    key = "network"
    title = "Network"
    purpose = "How large the network is, and what its neurons compute."

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._form = form = Form()
        self.layer_count = Whole(1, _MOST_LAYERS)
        self.layer_count.setKeyboardTracking(False)  # or typing 12 would pass through 1
        self.layer_count.edited.connect(self._resize)
        form.add(
            "Hidden layers",
            self.layer_count,
            "More help with intricate data; one is usually enough.",
        )
        self.only_for(_may_be_deep, form, self.layer_count)
        self.layers: list[Whole] = []
        self.neurons = self._add_layer()
        activation = self.bind(
            form,
            "Activation",
            Choice((name, entry.title) for name, entry in HIDDEN_ACTIVATIONS.items()),
            "network.activation",
            "The curve that each neuron contributes. The output is a weighted sum of them.",
        )
        self.only_for(
            lambda study: not study.network.transfers and study.origin is None, form, activation
        )
        self.start = self.bind(
            form,
            "Initial weights",
            Choice(START_TITLES.items()),
            "network.start",
            "Nguyen–Widrow spreads the neurons over the inputs' range, as nftool does. "
            "Small uniform weights suit very smooth curves.",
        )
        self.only_for(lambda study: study.origin is None, form, self.start)
        self._transfers = label(role="caption", wrap=True)
        hint = "Gives all hidden layers one activation, and makes the output layer linear."
        self.unify = button("Choose one activation instead", hint, self._unify, "link")
        self._own = holder(column(self._transfers, row(self.unify, None)))
        hint = "Trains from new initial weights instead."
        self.afresh = button("Start afresh", hint, self._start_afresh, "link")
        self._further = holder(
            column(label(_FURTHER, "caption", wrap=True), row(self.afresh, None))
        )
        self._advice = label(_ADVICE, "caption", wrap=True)
        self._automatic = way_to_samples(document, _AUTOMATIC)
        self._ranges = label(_RANGES, "caption", wrap=True)
        self._average = label(_AVERAGE, "caption", wrap=True)
        notes = self._advice, self._automatic, self._ranges, self._average
        self.arrange(form, self._own, self._further, *notes, self.fault, None)
        self.preview = self.diagram = Diagram()

    def show_study(self, study: Study) -> None:
        super().show_study(study)
        network, sized = study.network, study.uses("network.neurons")
        self._show_layers(network.neurons, sized)
        titles = ", ".join(TRANSFERS[n].title if n in TRANSFERS else n for n in network.transfers)
        self._transfers.setText(f"Each layer has its own activation, the output's last: {titles}.")
        self._own.setVisible(bool(network.transfers))
        self._further.setVisible(study.origin is not None)
        self._advice.setVisible(sized and study.origin is None)
        self._average.setVisible(averages := study.uses("members"))
        self._automatic.setVisible(not (sized or averages or study.problem.ranged))
        self._ranges.setVisible(bool(study.problem.ranged))

    def show_preview(self, preview: Preview) -> None:
        self.diagram.show_shape(preview.shape)

    def _show_layers(self, neurons: tuple[int, ...], sized: bool) -> None:
        with QSignalBlocker(self.layer_count):  # a network from a file may have no hidden layer
            self.layer_count.setRange(min(len(neurons), 1), max(len(neurons), _MOST_LAYERS))
        self.layer_count.put(len(neurons))
        while len(self.layers) < len(neurons):
            self._add_layer()
        for index, field in enumerate(self.layers):
            self._form.setRowVisible(field, sized and index < len(neurons))
        for field, count in zip(self.layers, neurons, strict=False):
            field.put(count)
        caption = self._form.labelForField(self.neurons)
        assert isinstance(caption, QLabel)
        caption.setText("Neurons in layer 1" if len(neurons) > 1 else "Hidden neurons")

    def _add_layer(self) -> Whole:
        field, number = Whole(1, MOST_NEURONS), len(self.layers) + 1
        name = f"Neurons in layer {number}" if self.layers else "Hidden neurons"
        describe(field, name, _ADVICE)
        self._form.insertRow(number, label(name), field)
        if self.layers:
            self.setTabOrder(self.layers[-1], field)
        field.put(_FURTHER_NEURONS)
        field.edited.connect(lambda: self._resize(self.layer_count.value()))
        self.layers.append(field)
        return field

    def _resize(self, depth: int) -> None:
        """A layer that was taken away comes back with its size."""
        sizes = [field.value() for field in self.layers] + [_FURTHER_NEURONS] * depth
        self._start_with(self._study.network.resized(tuple(sizes[:depth])))

    def _unify(self) -> None:
        network = self._study.network
        name = network.activation if network.activation in HIDDEN_ACTIVATIONS else "tanh"
        neurons = network.neurons or Architecture().neurons
        self._start_with(replace(network, neurons=neurons, activation=name, transfers=()))

    def _start_afresh(self) -> None:
        self._start_with(self._study.network)

    def _start_with(self, network: Architecture) -> None:
        """From new weights, since trained ones fit their own layers only."""
        self.document.edit(replace(self._study, network=network, origin=None, origin_subsets=None))

    @property
    def _study(self) -> Study:
        assert self.document.study is not None
        return self.document.study


def _may_be_deep(study: Study) -> bool:
    """Also where further layers have to be taken away."""
    spare = study.uses("network.neurons") and len(study.network.neurons) > 1
    return study.uses("network.depth") or spare
