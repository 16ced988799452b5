"""A model's controls: its case, its parameters and its text."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QTabWidget, QWidget

from engine.analysis.preview import Preview
from engine.data.table import Table
from engine.equations.formulas.located import ModelError
from engine.equations.models.editing import with_missing
from engine.errors import InputError
from engine.problems.equations import SOLVER_TITLES
from engine.sources.examples import example_of
from engine.sources.model_files import pasted_text
from engine.training.study import Study
from engine.translators.catalogue import notes_in, notes_in_brief
from gui.importing.sources import Sources
from gui.session.document import Document
from gui.steps.editor import Editor
from gui.steps.parameters import ParameterTable
from gui.steps.range_list import RangeList
from gui.steps.rate_dialog import RateDialog
from gui.widgets import questions
from gui.widgets.controls import Choice, Form
from gui.widgets.layout import Message, button, column, holder, row, scrolled, tip

CHOICE = "the choice of a case"
_ABOUT_CASES = "A case has values of its own. What you change below changes in it and no other."


class ModelForm(QWidget):
    cases_wanted = Signal()

    def __init__(self, document: Document, sources: Sources, explained: bool = False) -> None:
        """An `explained` model has the grid of cases beside it, and tabs that follow a drag."""
        super().__init__()
        self._document, self._sources = document, sources
        self._advised = ""  # the method that was recommended for the model last shown
        self.case, self.solver = Choice(), Choice(SOLVER_TITLES.items())
        self._form, self._solver_form = Form(), Form()
        self._form.add("Case", self.case, _ABOUT_CASES)
        self._solver_form.add(
            "Reference solver",
            self.solver,
            "The classical solver whose solution the network learns, or is scored against. "
            "Each hands over to a stiff solver when it must.",
        )
        self.parameters, self.editor = ParameterTable(), Editor()
        self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Parameters or equations")
        self.ranges = RangeList(document)
        self._value_page = column(scrolled(self.parameters), self.ranges, gap=4, grow=0)
        self.tabs.addTab(holder(self._value_page), "Parameters")
        self.translation = Message("caption")
        self.rate = button(
            "Rate from a table…",
            "Let a parameter follow a column of measured values over time.",
            lambda: sources.choose_table("Open a table with the rate", self._take_rate),
            "link",
        )
        self._text_page = column(
            self.translation, self.editor, row(self.rate, None), self._solver_form, gap=4, grow=1
        )
        self._text_page.setContentsMargins(0, 8, 0, 0)
        self.tabs.addTab(holder(self._text_page), "Equations")
        self.cases_link = button(
            "Grid of cases",
            "All cases side by side: vary a parameter, add a case, or paste from a spreadsheet.",
            self.cases_wanted.emit,
            "link",
        )
        if explained:
            self.tabs.setCornerWidget(holder(row(self.cases_link, pad=4)))
        self.setLayout(column(self._form, self.tabs, gap=4, grow=1))

        self.case.edited.connect(lambda case: document.set("problem.case", case, CHOICE))
        self.solver.edited.connect(lambda solver: document.set("problem.solver", solver))
        self.editor.edited.connect(lambda text: document.set("problem.text", text, "typing"))
        self.editor.foreign.connect(self._translate)
        self.parameters.edited.connect(self._set_value)
        self.parameters.dragged.connect(document.try_value if explained else self._set_value)
        self.parameters.returned.connect(document.end_trial)
        self.parameters.ranged.connect(self.ranges.take)
        self.ranges.refused.connect(self.parameters.refused)
        document.source_changed.connect(self._begin)
        self._begin()

    def show_study(self, study: Study) -> None:
        equations = study.problem.equations
        self.setVisible(equations is not None)
        if equations:
            self.ranges.show_ranges(study.problem.ranged)
            self.parameters.show_ranges(study.problem.ranged)
            self.editor.put(equations.text)
            notes = notes_in(equations.text)
            self.translation.say(notes_in_brief(notes))
            self.translation.setToolTip(tip("\n".join(notes)).replace("\n", "<br>"))
            self.solver.put(equations.solver)
            if self.case.offers(study.case):  # a new name comes with the preview
                self.case.put(study.case)

    def show_preview(self, preview: Preview) -> None:
        study, portrait = self._document.study, preview.problem
        if portrait.cases is not None and preview.study is study:
            plain = [(None, "Base: the values that the cases inherit")]
            self.case.offer(plain + [(case, case) for case in portrait.cases])
            self.case.put(study.case)
            self._form.setRowVisible(self.case, bool(portrait.cases))
            if study.case is not None and study.case not in portrait.cases:
                self._document.amend("problem.case", None)  # its heading was renamed or removed
        if preview.study is study and portrait.parameters is not None:
            # An edit that makes the recommended method unfit takes the new recommendation.
            advised = preview.recommendation.method if preview.recommendation else self._advised
            followed, self._advised = study.method == self._advised, advised
            if followed and "train" in preview.faults and advised:
                self._document.amend("method", advised)
        self.ranges.show_parameters(portrait.parameters)
        self.rate.setEnabled(portrait.parameters is not None)
        self._solver_form.setRowVisible(self.solver, not portrait.own_solver)
        current = preview.study is study and not self._document.trial
        self.parameters.show_parameters(portrait.parameters, current)

    def _begin(self) -> None:
        study = self._document.study
        self.tabs.setCurrentIndex(0 if study and example_of(study) else 1)
        self.parameters.forget()
        self._advised = ""

    def _translate(self, source: str) -> None:
        def use(text: str) -> None:
            if self._document.study and self._document.study.problem.equations:
                self._document.set("problem.text", text, "pasting the model")

        self._sources.models.read(lambda system: pasted_text(source, system), use)

    def _take_rate(self, table: Table) -> None:
        assert self._document.study is not None
        try:
            RateDialog(self, self._document, self._document.study, table).open()
        except InputError as fault:
            questions.tell(self, f"Mend the equations first. In {fault}")

    def _set_value(self, name: str, value: float | str) -> None:
        study = self._document.study
        assert study is not None
        try:
            self._document.edit(study.with_value(name, value), f"the change to {name}")
        except InputError:  # the text has changed under the table; its fault is on show
            self.tabs.setCurrentIndex(1)
        self._document.end_trial()


class Completion(QPushButton):
    """On show while the text lacks lines that can be added for the user."""

    def __init__(self, document: Document, editor: Editor) -> None:
        super().__init__("Add what is missing")
        self._document, self._editor = document, editor
        self._missing: ModelError | None = None
        self.setAutoDefault(False)
        self.clicked.connect(self._complete)
        self.hide()

    def show_fault(self, fault: InputError | None) -> None:
        self._missing = fault if isinstance(fault, ModelError) and fault.additions else None
        self.setVisible(self._missing is not None)
        if self._missing:
            self.setToolTip(tip("Adds " + ", ".join(self._missing.additions[:20])))

    def _complete(self) -> None:
        text = self._editor.toPlainText()
        if self._missing and self._missing.source == text:
            last = self._missing.additions[-1]
            self._document.set("problem.text", with_missing(text, self._missing.additions))
            self._editor.reveal(last)
