"""The steps of a series that differ from a table's: its columns, its test, and its forecast."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem

from engine.analysis.preview import Preview
from engine.analysis.series.forecast import MOST_AHEAD
from engine.analysis.series.views import AHEAD, FORECAST, steps_ahead
from engine.data.periods import parts_of
from engine.data.timeline import time_titles
from engine.problems.series import SeriesProblem
from engine.sources.loading import table_study
from engine.sources.series import with_split
from engine.training.study import Study
from gui.exhibits.figure_view import FigureView
from gui.exhibits.sheet_view import SheetView
from gui.exporting.exporter import Exporter
from gui.exporting.methods_row import MethodsRow
from gui.importing.sources import Sources
from gui.results.view_tab import ViewTab
from gui.session.document import Document
from gui.steps.step import Step
from gui.widgets.controls import Choice, Form, Percent, Tick, Whole
from gui.widgets.layout import Elided, Message, button, column, holder, label, row

_ORDER = (
    "A series is divided in order of time. The last values are the test: they have no say in the "
    "network, the trend or the season. Validation, just before them, is for methods other than "
    "Bayesian regularisation."
)


class SeriesStep(Step):
    key = "problem"
    title = "Series"
    purpose = "Forecast a column from its own earlier values."

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._form = form = Form()
        self.target, self.time = Choice(), Choice()
        self.lags, self.inputs, self.fill = QLineEdit(), QListWidget(), Tick("Fill gaps")
        form.add("Forecast", self.target, "The column whose next values you want.")
        form.add("Time", self.time, "Dates or numbers in even steps. Calendar months are even.")
        form.add("Lags", self.lags, "How many steps back the network looks: auto, 1-12 or 1,2,12.")
        form.add("Other inputs", self.inputs, "Tick only what you will know ahead, such as a plan.")
        form.add("Fill gaps", self.fill, "Bridges missing values with straight lines.")
        self.target.edited.connect(partial(self._take_column, "target"))
        self.time.edited.connect(partial(self._take_column, "time"))
        self.fill.edited.connect(lambda fill: self._change(fill_gaps=fill))
        self.lags.textEdited.connect(lambda text: self._change(lags=text.strip() or "auto"))
        self.lags.setPlaceholderText("auto")
        self.inputs.itemChanged.connect(self._tick)
        self.treatment = label(role="caption", wrap=True)
        self.leave = button(
            "Fit it as a table instead", "Tell one column from the others.", self._leave, "link"
        )
        self.arrange(form, self.fault, self.treatment, None, row(self.leave, None))
        self.data, self.figure = SheetView(), FigureView()
        shown = column(self.data, self.figure, gap=4)
        shown.setStretch(0, 1)
        shown.setStretch(1, 2)
        self.preview = holder(shown)

    @property
    def _problem(self) -> SeriesProblem:
        study = self.document.study
        assert study is not None
        return SeriesProblem.require(study.problem)

    def show_study(self, study: Study) -> None:
        problem = self._problem
        usable = [c for c in problem.table.columns if c.kind != "text" or c.fault]
        numbers = [c.name for c in usable if c.kind != "date"]
        self.target.offer((name, name) for name in numbers)
        self.target.put(problem.target)
        times = [
            entry for entry in time_titles(problem.table).items() if entry[0] != problem.target
        ]
        self.time.offer([("", "Count the rows"), *times])
        self.time.put(problem.time)
        self.fill.put(problem.fill_gaps)
        if (self.lags.text().strip() or "auto") != problem.lags:
            self.lags.setText(problem.lags)
        parts = parts_of(problem.table, problem.time) if problem.time else ()
        taken = {problem.target, problem.time, *parts} - set(problem.inputs)
        others = [name for name in numbers if name not in taken]
        self.inputs.blockSignals(True)
        if others != [item.text() for item in self._items()]:
            self.inputs.clear()
            self.inputs.addItems(others)
        for item in self._items():
            ticked = item.text() in problem.inputs
            item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        self.inputs.blockSignals(False)
        self.inputs.setFixedHeight(min(len(others), 6) * max(self.inputs.sizeHintForRow(0), 0) + 6)
        self._form.setRowVisible(self.inputs, bool(others))

    def show_preview(self, preview: Preview) -> None:
        portrait = preview.problem
        self.data.show_sheet(portrait.data)
        figure = self.named(portrait.figure, preview)
        self.figure.show_figure(figure, "The preview returns once the fault is mended.")
        extent = [portrait.figure.note] if portrait.figure else []
        self.treatment.setText("\n\n".join([*extent, *portrait.assumptions]))

    def _items(self) -> list[QListWidgetItem]:
        return [self.inputs.item(k) for k in range(self.inputs.count())]

    def _change(self, **changes: Any) -> None:
        self.document.set("problem", replace(self._problem, **changes))
        self.preview_wanted.emit()

    def _take_column(self, role: str, name: str) -> None:
        """It gives up any other role."""
        problem = self._problem
        freed = {
            "time": "" if problem.time == name else problem.time,
            "inputs": tuple(other for other in problem.inputs if other != name),
        }
        self._change(**freed | {role: name})

    def _tick(self) -> None:
        ticked = (item for item in self._items() if item.checkState() == Qt.CheckState.Checked)
        self._change(inputs=tuple(item.text() for item in ticked))

    def _leave(self) -> None:
        self.document.edit(table_study(self._problem.table, (), (self._problem.target,)))


class OrderStep(Step):
    key = "split"
    title = "Split"
    purpose = "Where the network learns, and where it is checked."

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        form = Form()
        self.shares = {"validation": Percent(), "test": Percent()}
        for name, control in self.shares.items():
            form.add(name.title(), control, _ORDER)
            control.edited.connect(partial(self._divide, name))
        self._counts = label(role="strong", wrap=True)
        self.arrange(form, self._counts, label(_ORDER, "caption", wrap=True), self.fault, None)
        self.preview = self.figure = FigureView()

    def _divide(self, name: str, share: Any) -> None:
        if study := self.document.study:
            self.document.edit(with_split(study, replace(study.split, **{name: share})))

    def show_study(self, study: Study) -> None:
        for name, control in self.shares.items():
            control.put(getattr(study.split, name))

    def show_preview(self, preview: Preview) -> None:
        words = "{:,} for training, {:,} for validation, {:,} for the test"
        self._counts.setText(words.format(*preview.counts) if preview.counts else "")
        figure = self.named(preview.split, preview)
        self.figure.show_figure(figure, "Mend the step marked in red to see the values.")


class AheadStep(Step):
    key = "use"
    title = "Use"
    purpose = "Look ahead, and write a report."

    def __init__(self, document: Document, sources: Sources, exporter: Exporter) -> None:
        super().__init__(document)
        self._sources = sources
        self._name, self._untrained = Elided(role="strong"), Message("warning")
        self.steps, form = Whole(1, MOST_AHEAD), Form()
        form.add("Steps ahead", self.steps, "Beyond the last value. It needs no new training.")
        self.steps.edited.connect(self._look_ahead)
        self._span = label(role="caption", wrap=True)
        self.given = button("", "The other inputs, a row for each step ahead.", self._give)
        self.report = button(
            "Report…",
            "A PDF, Word or LaTeX document with a methods paragraph, the forecast and all plots.",
            partial(self._export, exporter.report),
        )
        self.everything = button(
            "Export all…",
            "Every plot and table, in a new folder.",
            partial(self._export, exporter.everything),
        )
        ahead = column(label("FORECAST", "heading"), form, self._span, self.given, gap=6)
        methods = MethodsRow(lambda form: self._export(partial(exporter.methods, form=form)))
        export = column(
            label("EXPORT", "heading"), row(self.report, self.everything), methods, gap=6
        )
        self._controls = holder(column(self._name, ahead, export, gap=14))
        self.arrange(self._untrained, self._controls, self.fault, None)
        self.preview = self.view = ViewTab(FORECAST)
        for signal in (document.shown_changed, document.usage_changed):
            signal.connect(self._show_run)

    def showEvent(self, event: QShowEvent) -> None:
        self._show_run()

    def _export(self, export: Any) -> None:
        if request := self.document.finished_request:
            export(request)

    def _show_run(self) -> None:
        run, request = self.document.chosen_run, self.document.finished_request
        if not (request and run and self.isVisible() and run.study.problem.lag_setting):
            self.view.show_request(None)
            self._controls.hide()
            self._untrained.say("Press Train, or choose a run of a series in the list.")
            return
        problem = SeriesProblem.require(run.study.problem)
        self.view.show_request(request)
        self._controls.show()
        self._untrained.say("")
        self._name.setText(f"Run {request.runs.index(request.run) + 1}: {request.run.name}")
        self.steps.put(steps_ahead(request))
        line, last = problem.record.timeline, len(problem.record) - 1
        self._span.setText(f"From {line.text(last + 1)} to {line.text(last + self.steps.value())}.")
        self.given.setVisible(bool(problem.inputs))
        table = request.usage.points
        name = table.name[-30:].replace("&", "&&") if table else ""
        self.given.setText(f"Put {name} away" if table else "Inputs ahead…")

    def _look_ahead(self, steps: int) -> None:
        typed = dict(self.document.usage.typed) | {AHEAD: str(steps)}
        self.document.use(typed=tuple(typed.items()))
        self.preview_wanted.emit()

    def _give(self) -> None:
        if self.document.usage.points:
            self.document.use(points=None)
        else:
            self._sources.choose_table("Open a table", lambda t: self.document.use(points=t))
