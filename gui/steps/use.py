"""Step 5: predict with the chosen run, test it on more data, and export it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QTabWidget, QWidget

from engine.analysis.learnt import Learnt
from engine.analysis.prediction import default_values
from engine.analysis.scenarios import bands
from engine.analysis.view import Request
from engine.data.calendars import Dates, Hours
from engine.data.table import Table
from engine.export.formats import FORMATS
from engine.results.ranges import RangedRuns
from engine.results.runs import Runs
from gui.exporting.exporter import Exporter
from gui.exporting.methods_row import MethodsRow
from gui.importing.sources import Sources
from gui.results.view_tab import ViewTab
from gui.session.document import Document
from gui.steps.best_inputs import BestInputsTab
from gui.steps.category_field import CategoryField
from gui.steps.formula_view import FormulaView
from gui.steps.range_controls import Sliders, Spreads
from gui.steps.range_tabs import NotedTab, ScenarioTab, SobolTab, ThresholdTab
from gui.steps.step import Step
from gui.widgets.controls import Choice, Form, describe
from gui.widgets.layout import Elided, Message, button, column, holder, label, row

_MOST_FIELDS = 100
_VALUES = "A number, a list such as 1, 2.5, 10, or a grid such as 0:0.5:60."
_ALSO = {
    Dates: "Dates go as 2024-04-15.",
    Hours: "Times go as 14:30, or 8:00 to 20:00 step 0:30.",
}


class UseStep(Step):
    key = "use"
    title = "Use"
    purpose = "Predict with the trained network, and export it."

    def __init__(self, document: Document, sources: Sources, exporter: Exporter) -> None:
        super().__init__(document)
        self._sources = sources
        self._name, self._untrained = Elided(role="strong"), Message("warning")
        self.doubt = Message("warning")
        self.fields: dict[str, QLineEdit] = {}
        self._inputs: dict[str, tuple[str, ...]] = {}
        self._form = Form()
        self.hint = label(_VALUES, "caption", wrap=True)
        self._typing = holder(column(self._form, self.hint, gap=4))
        self.points = button(
            "", "Its columns are found by the inputs' names.", partial(self._table, "points")
        )
        self.test = button("", "It needs the inputs and the targets.", partial(self._table, "test"))
        self.format = Choice((form, entry.title) for form, entry in FORMATS.items())
        describe(self.format, "Format", "Each form includes the scaling, and runs without EpiFit.")
        self.export = button(
            "Save…",
            "Write the network in this form.",
            lambda: self._with_run(exporter.network, self.format.get()),
        )
        self.report = button(
            "Report…",
            "A PDF, Word or LaTeX document with the methods, model, tables and plots.",
            lambda: self._with_run(exporter.report),
        )
        self.everything = button(
            "Export all…",
            "Every form, plot and table, in a new folder.",
            lambda: self._with_run(exporter.everything),
        )
        self.sliders, self.spreads = Sliders(document), Spreads(document)
        self.sliders.edited.connect(self.preview_wanted)
        self._predicting = holder(
            column(label("PREDICT", "heading"), self._typing, self.points, gap=6)
        )
        self._testing = holder(column(label("TEST", "heading"), self.test, gap=6))
        self._controls = holder(
            column(
                self._name,
                self.doubt,
                self.sliders,
                self.spreads,
                self._predicting,
                self._testing,
                column(
                    label("EXPORT", "heading"),
                    row(self.format, self.export, grow=0),
                    row(self.report, self.everything),
                    MethodsRow(partial(self._with_run, exporter.methods)),
                    gap=6,
                ),
                gap=14,
            )
        )
        self.arrange(self._untrained, self._controls, self.fault, None)
        self.best = BestInputsTab(document)
        self.scenario = ScenarioTab()
        self.threshold, self.sobol = ThresholdTab(document), SobolTab(document)
        self._uncertain = NotedTab(bands.VIEW), self.threshold, self.sobol
        own = {tab.view: tab for tab in (self.best, self.scenario, *self._uncertain)}
        self.views = {
            view.key: own.get(view) or ViewTab(view)
            for view in dict.fromkeys((*RangedRuns.use_views, *Runs.use_views))
        }
        self._ranged: bool | None = None  # whether the tabs are those of a network over ranges
        self.formula = FormulaView()
        self.preview = self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Uses of the network")
        for tab in self.views.values():
            self.tabs.addTab(tab, tab.view.title)
        self.tabs.addTab(self.formula, "Formula")
        self.tabs.currentChanged.connect(self._turned)
        for signal in (document.shown_changed, document.view_changed, document.usage_changed):
            signal.connect(self._show_run)
        self._show_run()

    def showEvent(self, event: QShowEvent) -> None:
        self._show_run()

    def _turned(self) -> None:
        """Best inputs that have been looked at go into the session and the report."""
        if self.tabs.currentWidget() is self.best and self.document.chosen_run:
            self.best.ask(self.best.goal)
        self._show_sections()

    def _show_sections(self) -> None:
        """Over ranges, only the controls that the tab on show follows."""
        tab, ranged = self.tabs.currentWidget(), bool(self._ranged)
        predicting = tab is self.views["predictions"]
        from_file = predicting and self.document.usage.points is not None
        self.spreads.setVisible(ranged and tab in self._uncertain)
        self.sliders.setVisible(ranged and tab not in self._uncertain and not from_file)
        self._predicting.setVisible(predicting or not ranged)
        self._testing.setVisible(not ranged)

    def _show_tabs(self, request: Request | None) -> None:
        run = self.document.chosen_run
        ranged = bool(run and run.study.problem.ranged)
        views = (RangedRuns if ranged else Runs).use_views
        offered: list[QWidget] = [self.views[view.key] for view in views]
        if not ranged:
            offered.append(self.formula)
        elif request and not self.sobol.view.applies(request):
            offered.remove(self.sobol)
        for tab in self.views.values():
            tab.show_request(request if tab in offered else None)
        self.formula.show_run(request.run if request and not ranged else None)
        if ranged != self._ranged or self.tabs.currentWidget() not in offered:
            self._ranged = ranged
            self.tabs.setTabVisible(self.tabs.indexOf(offered[0]), True)
            self.tabs.setCurrentWidget(offered[0])
        for index in range(self.tabs.count()):
            if (wanted := self.tabs.widget(index) in offered) != self.tabs.isTabVisible(index):
                self.tabs.setTabVisible(index, wanted)
        self._show_sections()

    def _with_run(self, export: Callable[..., object], *details: str) -> None:
        if request := self.document.finished_request:
            export(request, *details)

    def _show_run(self) -> None:
        request = self.document.finished_request
        if not (self.isVisible() and self.document.chosen_run in self.document.viewed):
            request = None
        self._show_tabs(request)
        self._controls.setVisible(request is not None)
        self._untrained.say("" if request else "There is no network yet. Press Train first.")
        if request is None:
            return
        usage = request.usage
        self._name.setText(f"Run {request.runs.index(request.run) + 1}: {request.run.name}")
        self._typing.setVisible(usage.points is None)
        for control, table, verb in (
            (self.points, usage.points, "Predict"),
            (self.test, usage.test, "Test"),
        ):
            name = table.name[-30:].replace("&", "&&") if table else ""
            control.setText(f"Put {name} away" if table else f"{verb} on a file…")
        also = dict.fromkeys(_ALSO[type(found)] for found in request.run.calendars.values())
        self.hint.setText(" ".join([_VALUES, *also]))
        defaults = dict(list(default_values(request.run).items())[:_MOST_FIELDS])
        self.doubt.say(Learnt(request.run).doubt if self._ranged else "")
        if self._ranged:
            self.sliders.show_request(request, defaults)
            self.spreads.show_request(request)
            defaults = dict(list(defaults.items())[:1])
        categories = request.run.samples.coding.categories
        inputs = {name: categories.get(k, ()) for k, name in enumerate(defaults)}
        if list(inputs.items()) != list(self._inputs.items()):
            self._make_fields(inputs)
        for name, field in self.fields.items():
            field.setPlaceholderText(defaults[name])
            if not field.isModified():
                field.setText(dict(usage.typed).get(name, ""))

    def _make_fields(self, inputs: dict[str, tuple[str, ...]]) -> None:
        """`inputs` holds each one's categories, if it has any."""
        self._inputs = inputs
        self.fields = {name: CategoryField(c) if c else QLineEdit() for name, c in inputs.items()}
        while self._form.rowCount():
            self._form.removeRow(0)
        for name, field in self.fields.items():
            hint = "A category, or several with commas." if inputs[name] else _VALUES
            self._form.add(" ".join(name.split())[:24], field, f"{name}: {hint}")
            field.editingFinished.connect(partial(self._typed, name, field))

    def _typed(self, name: str, field: QLineEdit) -> None:
        if field.isModified():
            field.setModified(False)
            self.document.type_value(name, field.text().strip())
            if not (self.best.isVisible() and self.best.goal.hold):
                self._turn_to("predictions")

    def _table(self, role: str) -> None:
        def take(table: Table | None) -> None:
            self.document.use(**{role: table})
            self._turn_to("test" if role == "test" and table else "predictions")

        if getattr(self.document.usage, role):
            take(None)
        elif run := self.document.chosen_run:
            from engine.sources.inputs import read_for

            self._sources.choose_table("Open a table", take, reader=partial(read_for, run))

    def _turn_to(self, view: str) -> None:
        self.tabs.setCurrentWidget(self.views[view])
        self.preview_wanted.emit()
