"""One tab: a view of the engine's, its options, and the exhibit that it gives."""

from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QBoxLayout, QComboBox, QLineEdit, QMenu, QStackedWidget, QWidget

from engine.analysis.digest import Digest
from engine.analysis.view import Answer, Exhibit, Option, Request, View
from engine.errors import InputError
from engine.exhibits.diagram import Diagram
from engine.exhibits.figure import Figure
from gui.exhibits.diagram_view import DiagramView
from gui.exhibits.digest_view import DigestView
from gui.exhibits.figure_view import FigureView
from gui.exhibits.sheet_view import SheetView
from gui.results.option_bar import OptionBar
from gui.results.player import Player
from gui.results.ticks import Ticks
from gui.widgets.controls import Choice, describe
from gui.widgets.layout import Elided, Message, button, column, holder, label, row, tip
from gui.worker import Worker

W = TypeVar("W", bound=QWidget)
_MOST_BESIDE = 3  # options; more leave the explanation no room
_SLOW = 500  # ms, after which the tab says that it is at work


class ViewTab(QWidget):
    """Works only while it is visible. It has no widgets until then, since most tabs never are."""

    usage_wanted = Signal(object)

    def __init__(self, view: View) -> None:
        super().__init__()
        self.view = view
        self.exhibit: Exhibit | None = None
        self._request: Request | None = None
        self._stale = False
        self._rewind = False  # another run has come, so a slider goes back to its default
        self._sketched = False  # what is on show is a sketch of the request
        self._builder = Worker(self)
        self._builder.idle.connect(self._refresh)
        self._waiting = QTimer(self, singleShot=True, interval=_SLOW)
        self.controls: dict[str, Choice | QLineEdit | Player | Ticks] = {}

    @cached_property
    def body(self) -> QBoxLayout:
        """Makes the widgets."""
        view = self.view
        self._note, self.fault = Elided(role="caption"), Message()
        self._waiting.timeout.connect(lambda: self._note.setText("Working it out…"))
        self.controls = {option.key: self._control(option) for option in view.options}
        self._groups: dict[str, QWidget] = {
            option.key: holder(row(label(option.label, "hint"), self.controls[option.key], gap=6))
            for option in view.options
            if option.kind != "slider"
        }
        for group in self._groups.values():
            group.hide()
        self._stack = QStackedWidget()
        self.export = button("Export ▾", "Copy or save what is shown.", self._offer_exports, "link")
        hint = "Its labels, limits, colours and size, for a paper."
        self.edit = button("Edit figure", hint, self._edit_figure, "link")
        self.edit.hide()
        self.bar = OptionBar(self._note, list(self._groups.values()), (self.edit, self.export))
        self.remarks = Message("caption")
        self.remarks.setContentsMargins(12, 0, 10, 8)
        body = column(self.bar, self.fault, self._stack, self.remarks, gap=2, grow=2)
        for key, control in self.controls.items():
            if isinstance(control, Player):
                self._groups[key] = control
                body.addWidget(control)
        self.setLayout(body)
        for part in (self.bar, self._stack):
            part.show()  # now, and not once the event loop gets to it
        return body

    @cached_property
    def figure(self) -> FigureView:
        return self._stacked(FigureView())

    @cached_property
    def table(self) -> SheetView:
        return self._stacked(SheetView())

    @cached_property
    def diagram(self) -> DiagramView:
        return self._stacked(DiagramView())

    @cached_property
    def digest(self) -> DigestView:
        return self._stacked(DigestView())

    def _stacked(self, display: W) -> W:
        self._stack.addWidget(display)
        return display

    def _control(self, option: Option) -> Choice | QLineEdit | Player | Ticks:
        if option.kind == "slider":
            player = Player(option.label, option.tip)
            player.edited.connect(self._follow)
            return player
        control: Choice | QLineEdit | Ticks
        if option.kind == "ticks":
            control = ticks = Ticks()
            ticks.edited.connect(lambda ticked: self._keep(option, ticked, tuple(ticks.boxes)))
        elif option.kind == "line":
            control = QLineEdit()
            control.editingFinished.connect(self.rebuild)
        else:
            control = Choice()
            control.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            control.edited.connect(lambda: self._choose(option))
        control.setMaximumWidth(260)
        describe(control, option.label, option.tip)
        return control

    def _choose(self, option: Option) -> None:
        for other in self.view.options:
            control = self.controls[other.key]
            if other.belongs_to == option.key and isinstance(control, QLineEdit):
                control.clear()
        self.rebuild()

    def _keep(self, option: Option, ticked: tuple[str, ...], entries: tuple[str, ...]) -> None:
        if self._request and option.keep:
            self.usage_wanted.emit(option.keep(self._request, ticked, entries))
            self.rebuild()  # even if nothing has changed, so that the ticks are put right

    def _edit_figure(self) -> None:
        (self.digest.figure if isinstance(self.exhibit, Digest) else self.figure).edit()

    def _offer_exports(self) -> None:
        menu, display = QMenu(self), self._stack.currentWidget()
        if isinstance(display, DigestView):
            display.add_exports(menu)
        elif display:
            menu.addActions(display.actions())
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(self.export.mapToGlobal(self.export.rect().bottomLeft()))

    def options(self) -> dict[str, str]:
        return {
            key: control.text() if isinstance(control, QLineEdit) else control.get() or ""
            for key, control in self.controls.items()
            if not isinstance(control, Ticks)
        }

    def forget_options(self) -> None:
        for control in self.controls.values():
            if isinstance(control, Choice):
                control.offer(())
            elif isinstance(control, QLineEdit):
                control.clear()

    def show_request(self, request: Request | None, moving: bool = False) -> None:
        """`moving` is for the wizard's model, which a slider changes many times a second."""
        before, self._request, self._stale, self._sketched = self._request, request, True, False
        self._rewind |= not (before and request and before.outcome is request.outcome)
        if self.exhibit is not None:
            for plot in self.findChildren(FigureView):
                if plot.zoom():  # even while hidden, or a report would take it for this request's
                    plot.reset_zoom()
        if request is None or (moving and not self.isVisible()):
            self._builder.cancel()
            self._waiting.stop()
            self._clear()
        elif (request.outcome.finished and not moving) or not self._builder.busy:
            self._refresh()

    def drop_frame(self) -> None:
        """The one being built, if any. What is on show stays until the next request."""
        if self._builder.busy:
            self._stale = False
            self._builder.cancel()
            self._waiting.stop()

    def rebuild(self) -> None:
        self._stale = True
        self._refresh()

    def _follow(self) -> None:
        """A frame being built still lands, so that a dragged slider redraws as it goes."""
        self._stale = True
        if not self._builder.busy:
            self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.body.activate()
        self._refresh()

    def _refresh(self) -> None:
        if self._request is None or not self._stale or not self.isVisible():
            return
        self._stale = False
        for option in self.view.options:
            if isinstance(player := self.controls[option.key], Player):
                entries = option.entries(replace(self._request, options=self.options()))
                player.setVisible(len(entries) > 1)
                if self._rewind:
                    player.offer(entries)
        self._rewind = False
        request, hasty = replace(self._request, options=self.options()), not self._sketched
        self._waiting.start()
        self._builder.submit(lambda job: self.view.answer(request, hasty), self._land, self._fail)

    def _land(self, answer: Answer) -> None:
        for option in self.view.options:
            if (entries := answer.entries.get(option.key)) is None:
                continue
            control = self.controls[option.key]
            self._groups[option.key].setVisible(len(entries) >= (2 if option.kind == "list" else 1))
            if isinstance(control, Choice):
                control.offer((entry, entry) for entry in entries)
            elif isinstance(control, QLineEdit):
                control.setPlaceholderText("".join(entries))
            elif isinstance(control, Ticks) and not self._stale:
                control.offer(entries, answer.ticked[option.key])
        if isinstance(answer.exhibit, InputError):
            self._fail(answer.exhibit)
        else:
            self._show(answer.exhibit)
        if answer.sketch:
            self._stale = self._sketched = True

    def _show(self, exhibit: Exhibit) -> None:
        self._waiting.stop()
        self.exhibit = exhibit
        plot = exhibit.figure if isinstance(exhibit, Digest) else exhibit
        self.edit.setVisible(isinstance(plot, Figure))
        self.fault.say(exhibit.warning, "warning")
        crowded = sum(not group.isHidden() for group in self._groups.values()) > _MOST_BESIDE
        # A diagram's note is often longer than a line.
        above, below = ("", exhibit.note) if isinstance(exhibit, Diagram) else (exhibit.note, "")
        self.remarks.say(below)
        self._note.setText(above or ("" if crowded else self.view.explanation))
        self._note.setToolTip(tip(self._note.text()))
        if isinstance(exhibit, Figure):
            self._stack.setCurrentWidget(self.figure)
            self.figure.show_figure(exhibit)
        elif isinstance(exhibit, Diagram):
            self._stack.setCurrentWidget(self.diagram)
            self.diagram.show_diagram(exhibit)
        elif isinstance(exhibit, Digest):
            self._stack.setCurrentWidget(self.digest)
            self.digest.show_digest(exhibit)
        else:
            self._stack.setCurrentWidget(self.table)
            self.table.show_sheet(exhibit)

    def _fail(self, fault: InputError) -> None:
        self._waiting.stop()
        self._clear()
        self._note.setText(self.view.explanation)
        self.fault.say(fault, "fault")

    def _clear(self) -> None:
        """Nothing of another run stays on show, or in memory."""
        if self.exhibit is not None:
            self.exhibit = None
            self.edit.hide()
            self.fault.say("")
            self.remarks.say("")
            for display in map(self._stack.widget, range(self._stack.count())):
                if isinstance(display, FigureView):
                    display.show_figure(None)
                elif isinstance(display, DigestView):
                    display.show_digest(None)
                elif isinstance(display, SheetView):
                    display.show_sheet(None)
                elif isinstance(display, DiagramView):
                    display.show_diagram(None)
