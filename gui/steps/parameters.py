"""A model's parameters and initial values, each with a slider and a field."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QGridLayout, QSlider, QWidget

from engine.equations.models.editing import constant_value
from engine.equations.models.model import Parameter
from engine.errors import InputError
from engine.problems.ranges import Range, means_range
from gui.widgets.controls import Number, describe
from gui.widgets.layout import Elided, clear, column, label, restyle, tip
from gui.widgets.theme import theme
from gui.worker import REST

_NOTCHES = 200
_DETENT = 2  # notches; a pixel has several, so the pointer alone would miss where it began
_MOST_ROWS = 120


class Slider(QSlider):
    """From 0 to twice the value that it was last centred on; for an order, up to 1.

    A count moves in whole numbers, from 1. A drag counts as an edit once it rests or ends.
    """

    edited = Signal(object)
    dragged = Signal(object)
    returned = Signal()  # a drag has ended where it began, and is no edit

    def __init__(self, is_order: bool, is_count: bool = False) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setRange(_NOTCHES // 20 if is_order else 0, _NOTCHES)
        self._is_order, self._is_count = is_order, is_count
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._top = 0.0
        self._kept = 0, 0.0  # the notch and the value that the model has
        self._grabbed = 0
        self._resting = QTimer(self, singleShot=True, interval=round(1000 * REST))
        self._resting.timeout.connect(self._rest)
        self.valueChanged.connect(self._move)
        self.sliderPressed.connect(self._grab)
        self.sliderReleased.connect(self.commit)

    def commit(self) -> None:
        if self._resting.isActive():
            self._rest()

    def _rest(self) -> None:
        if abs(self.value() - self._grabbed) <= _DETENT:
            with QSignalBlocker(self):
                self.setValue(self._grabbed)
        self._edit()

    def _grab(self) -> None:
        self._grabbed = self.value()

    def _move(self) -> None:
        if self.isSliderDown():
            self._resting.start()
            self.dragged.emit(self._at(self.value()))
        else:
            self._edit()

    def _edit(self) -> None:
        self._resting.stop()
        if self.value() == self._kept[0]:
            self.returned.emit()
        else:
            self._kept = self.value(), self._at(self.value())
            self.edited.emit(self._kept[1])

    def _at(self, notch: int) -> float:
        if notch == self._kept[0]:
            return self._kept[1]
        value = self._top * notch / _NOTCHES
        return max(round(value), 1) if self._is_count else float(f"{value:.4g}")

    def put(self, value: float, top_for_zero: float) -> None:
        if self._top and value == self._at(self.value()):
            return
        self._top = 1.0 if self._is_order else 2 * value or top_for_zero or 1.0
        with QSignalBlocker(self):
            self.setValue(round(_NOTCHES * value / self._top))
        self._kept = self.value(), value

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride:  # Train or Undo is to see the drag
            self.commit()
        return super().event(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Cell(Number):
    """Takes a formula such as 1/7 as well as a number. `edited` carries the text as typed."""

    def commit(self) -> None:
        if not self.isModified():
            return
        self.setModified(False)
        try:
            self._value = constant_value(self.text())
        except InputError as fault:
            restyle(self, "faulty", True)
            self.refused.emit(f"{self.accessibleName()}: {fault}")
        else:
            restyle(self, "faulty", False)
            self.refused.emit("")
            self.edited.emit(self.text())


class ValueCell(Cell):
    """Takes a range too, and then goes back to showing its value."""

    ranged = Signal(Range)

    def commit(self) -> None:
        if not (self.isModified() and means_range(self.text())):
            super().commit()
            return
        self.setModified(False)
        try:
            typed = Range.typed(self.accessibleName(), self.text())
        except InputError as fault:
            restyle(self, "faulty", True)
            self.refused.emit(str(fault))
        else:
            self.revert()
            self.refused.emit("")
            self.ranged.emit(typed)


class ParameterTable(QWidget):
    ranged = Signal(Range)
    edited = Signal(str, object)  # a number, or a formula as typed
    dragged = Signal(str, object)
    returned = Signal()
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, Number] = {}
        self.sliders: dict[str, Slider] = {}
        self._listed: list[tuple[str, str, bool, bool, bool]] = []
        self.remarks: dict[str, Elided] = {}
        self._ranges: Sequence[Range] = ()
        self._due: Sequence[Parameter] | None = None  # to be shown once the slider is let go
        self._grid = QGridLayout()
        self._grid.setContentsMargins(0, 8, 4, 0)
        self._grid.setVerticalSpacing(3)
        self._grid.setColumnStretch(1, 1)
        self._more = label("The others can be changed under Equations.", "hint", wrap=True)
        self.setLayout(column(self._grid, self._more, None))
        self._more.hide()
        theme().changed.connect(self._fit_columns)

    def forget(self) -> None:
        for slider in self.sliders.values():
            slider.blockSignals(True)  # a drag is not to land in the next model
        self._listed, self.fields, self.sliders, self.remarks = [], {}, {}, {}
        self._due = None
        clear(self._grid)

    def show_parameters(self, parameters: Sequence[Parameter] | None, current: bool) -> None:
        """`current` is False for values that the user has changed again since."""
        if parameters is None or not current:  # the value at fault can still be changed back
            return
        self._due = parameters if any(s.isSliderDown() for s in self.sliders.values()) else None
        if self._due is not None:  # no row may go, and no slider jump, under the pointer
            for parameter in parameters:
                if field := self.fields.get(parameter.name):
                    field.put(parameter.value)
            return
        self._more.setVisible(len(parameters) > _MOST_ROWS)
        parameters = parameters[:_MOST_ROWS]
        listed = [(p.name, p.description, p.derived, p.is_order, p.is_count) for p in parameters]
        if listed != self._listed:
            self.forget()
            self._listed = listed
            for index, parameter in enumerate(parameters):
                self._add_row(index, parameter)
            self._fit_columns()
            self.show_ranges(self._ranges)
        everyone = max((p.value for p in parameters if "(" in p.name), default=0.0)
        for parameter in parameters:
            name, value = parameter.name, parameter.value
            self.fields[name].put(value)
            if not parameter.derived:
                self.sliders[name].put(value, everyone if "(" in name else 0.0)

    def _drag(self, name: str, value: float) -> None:
        self._due = None
        self.dragged.emit(name, value)

    def _catch_up(self) -> None:
        self.show_parameters(self._due, True)

    def show_ranges(self, ranges: Sequence[Range]) -> None:
        """A range stands in place of the description; the value is then that of the preview."""
        self._ranges = ranges
        spans = {one.name: f"{one.low:.6g} to {one.high:.6g}" for one in ranges}
        for name, description, *_ in self._listed:
            self.remarks[name].setText(spans.get(name, description))
            restyle(self.remarks[name], "role", "marked" if name in spans else "caption")

    def _fit_columns(self) -> None:
        """To the size of the text, which presentation mode changes."""
        em = self.fontMetrics().height()
        for title in self.findChildren(Elided):
            if title.property("role") == "strong":
                title.setFixedWidth(min(title.sizeHint().width() + em // 2, 8 * em))
        widths = [f.fontMetrics().horizontalAdvance(f.text()) for f in self.fields.values()]
        for field in self.fields.values():
            field.setFixedWidth(round(max([3.6 * em, *widths]) + 1.2 * em))
        # Where only the interval is described, the sliders get the room.
        bare = sum(bool(description) for _, description, *_ in self._listed) <= 1
        for slider in self.sliders.values():
            slider.setFixedWidth((7 if bare else 4) * em)

    def _add_row(self, index: int, parameter: Parameter) -> None:
        name = parameter.name
        title, description = Elided(name, "strong"), Elided(parameter.description, "caption")
        description.setToolTip(tip(parameter.description))
        self.remarks[name] = description
        field = self.fields[name] = ValueCell(digits=6)
        field.put(parameter.value)  # for its width
        self._grid.addWidget(title, index, 0)
        self._grid.addWidget(description, index, 1)
        if parameter.derived:
            describe(field, name, "Follows from other values; change its formula under Equations.")
            field.setReadOnly(True)
            field.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        else:
            slider = self.sliders[name] = Slider(parameter.is_order, parameter.is_count)
            describe(slider, f"{name} slider", f"Drag to see what {name} does to the solution.")
            meaning = parameter.description.rstrip(".") or f"The value of {name}"
            describe(field, name, f"{meaning}. Type a number, a formula, or a range as in 1 to 5.")
            for signal in (slider.edited, slider.dragged):
                signal.connect(field.put)
            slider.dragged.connect(lambda value: self._drag(name, value))
            slider.returned.connect(self.returned)
            slider.sliderReleased.connect(self._catch_up, Qt.ConnectionType.QueuedConnection)
            field.refused.connect(self.refused)
            field.ranged.connect(self.ranged)
            for control in (slider, field):
                control.edited.connect(lambda value: self.edited.emit(name, value))
            self._grid.addWidget(slider, index, 2)
        self._grid.addWidget(field, index, 3)
