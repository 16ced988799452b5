"""Step 1: an example, typed equations or a table."""

from functools import partial

from PySide6.QtWidgets import QMenu, QPushButton

from engine.analysis.explain.sketch import sketched_solution
from engine.analysis.preview import Preview
from engine.equations.formulas.located import ModelError
from engine.errors import InputError
from engine.problems.counts import CountsProblem
from engine.problems.problem import Problem
from engine.results.reproduction import plan
from engine.sources.examples import example_of, example_plan, examples
from engine.sources.series import looks_like_series, series_study, usual_target
from engine.training.study import Study
from gui.exhibits.figure_view import FigureView
from gui.exhibits.sheet_view import SheetView
from gui.importing.sources import Sources
from gui.session.document import Document
from gui.session.trainer import Trainer
from gui.steps.cases.panel import CasesPanel
from gui.steps.columns import ColumnsForm
from gui.steps.equations_view import AssumptionsView, EquationsView
from gui.steps.model_form import Completion, ModelForm
from gui.steps.step import Step
from gui.widgets import questions
from gui.widgets.controls import commit_typing
from gui.widgets.layout import Elided, Message, button, column, holder, row
from gui.worker import Worker


class ProblemStep(Step):
    key = "problem"
    title = "Problem"
    purpose = "The model to solve, or the table to fit."
    explains = True

    def __init__(self, document: Document, sources: Sources, trainer: Trainer) -> None:
        super().__init__(document)
        self._title, self._about = Elided(role="title"), Message("caption")
        change = QPushButton("Change  ")
        change.setToolTip("Take another example, your own equations or a file.")
        menu = QMenu(change)
        for example in examples():
            menu.addAction(example.title, partial(sources.example, example.name))
        menu.addSeparator()
        menu.addAction("Type equations", sources.equations)
        menu.addAction("Fit a model to counts…", sources.choose_counts)
        menu.addAction("Paste a table or a model", sources.paste)
        menu.addAction("Open a model or data file…", sources.choose_any)
        self._as_series = menu.addAction("Forecast a column of this table", self._forecast)
        change.setMenu(menu)

        self.model = ModelForm(document, sources, explained=True)
        self.columns = ColumnsForm(document)
        self.model.parameters.refused.connect(self.show_typo)
        self._forms = holder(column(self.model, self.columns, gap=0))
        heading = row(self._title, change, grow=0)
        self._trainer, self._warning = trainer, Message("warning")
        self.reproduce = button(
            "Reproduce the paper",
            "Run all the paper's cases with its settings, and set our figures beside its own.",
            self._reproduce,
        )
        for signal in (trainer.started, trainer.ended):
            signal.connect(lambda: self.reproduce.setEnabled(not trainer.busy))
        self._problem: Problem | None = None
        self.complete = Completion(document, self.model.editor)
        self.fit = button(
            "Fit to data…", "Estimate parameters from your own case counts.", self._fit_to_data
        )
        self.forecast = button(
            "Forecast a series",
            "For values in order of time: learn from the earlier ones, and look ahead.",
            self._forecast,
        )
        self.as_counts = button(
            "Fit a model to counts",
            "For cases of a disease: estimate R0 with an epidemic model, and forecast.",
            partial(self._fit_counts, sources),
        )
        actions = row(self.fit, self.reproduce, self.forecast, self.as_counts)
        parts = heading, self._about, actions, self._forms, self._warning, self.fault
        self.setLayout(column(*parts, self.complete, pad=14, grow=3))

        self.equations, self.data, self.figure = EquationsView(), SheetView(), FigureView()
        self._note = Message("caption")
        self._note.setIndent(12)
        self.assumptions = AssumptionsView()
        self.cases = CasesPanel(document)
        self.cases.hide()
        self.model.cases_wanted.connect(self._open_cases)
        for signal in (self.cases.close_wanted, document.source_changed):
            signal.connect(self._close_cases)
        above = self.cases, self.equations, self.assumptions, self.data
        shown = column(*above, self.figure, self._note, gap=4)
        for index, share in enumerate((0, 0, 0, 2, 3)):
            shown.setStretch(index, share)
        self.preview = holder(shown)
        self._sketcher = Worker(self, patience=0.4)
        document.tried.connect(self._sketch)
        document.study_changed.connect(self._sketcher.cancel)

    def _sketch(self) -> None:
        self.model_edited.emit()
        if self.preview.isVisible() and (request := self.document.request):
            self._sketcher.submit(
                lambda job: sketched_solution(request, job.checkpoint),
                lambda figure: self.figure.show_figure(figure or self.figure.figure),
                lambda fault: None,  # the preview tells of it, once the slider rests
            )

    def show_study(self, study: Study) -> None:
        if self.isVisible() and study.problem != self._problem:
            self.model_edited.emit()  # a run's tab would go on showing the earlier problem
        self._problem = study.problem
        self._title.setText(study.title)
        example = example_of(study)
        cited = f"{example.citation}. " if example and example.citation else ""
        self._about.say(example and cited + example.description)
        self.reproduce.setVisible(bool(example and example.published))
        self.fit.setVisible(study.problem.equations is not None)
        table = study.problem.data if study.problem.roles else None
        self._as_series.setVisible(table is not None)
        for offer in (self.forecast, self.as_counts):
            offer.setVisible(table is not None and looks_like_series(table))
        self.model.show_study(study)
        self.columns.show_study(study)

    def show_preview(self, preview: Preview) -> None:
        portrait = preview.problem
        self._warning.say("problem" not in preview.faults and portrait.warning)
        self._show_equations()
        self.equations.show_formulas(portrait.formulas)
        self.assumptions.show_assumptions(portrait.assumptions)
        self.data.setVisible(portrait.data is not None)
        self.data.show_sheet(portrait.data)
        self.model.show_preview(preview)
        self.columns.show_preview(preview)
        self._note.say(portrait.figure and portrait.figure.note)
        figure = self.named(portrait.figure, preview)
        self.figure.show_figure(figure, "The preview returns once the fault is mended.")

    def show_fault(self, fault: InputError | None) -> None:
        super().show_fault(fault)
        self.model.editor.mark(fault)
        self.complete.show_fault(fault)

    def _open_cases(self) -> None:
        self.cases.show()
        self._show_equations()
        self.document.view_model(True)
        self.preview_wanted.emit()
        has_cases = self._problem and self._problem.equations and self._problem.equations.cases
        (self.cases.table if has_cases else self.cases.values).setFocus()

    def _close_cases(self) -> None:
        self.cases.hide()
        self._show_equations()

    def _show_equations(self) -> None:
        """The grid of cases takes their place."""
        self.equations.setVisible(self.document.has_model and self.cases.isHidden())

    def _reproduce(self) -> None:
        if self.document.study and (example := example_of(self.document.study)):
            self._trainer.train_plan(lambda: plan(example), "paper")

    def _forecast(self) -> None:
        study = self.document.study
        assert study is not None and study.problem.data and study.problem.roles
        table = study.problem.data
        chosen = study.problem.roles[1]
        if target := chosen[-1] if chosen and chosen != table.roles()[1] else usual_target(table):
            self.document.edit(series_study(table, target, study.title))
        else:
            questions.tell(self, f"{table.name} has no column of numbers to forecast.")

    def _fit_counts(self, sources: Sources) -> None:
        assert self._problem is not None and self._problem.data
        sources.take_counts(self._problem.data)

    def _fit_to_data(self) -> None:
        from engine.calibration.checks import ordinary_model

        commit_typing()
        study = self.document.study
        assert study is not None and study.problem.equations is not None
        try:
            ordinary_model(study.problem.equations)
        except ModelError as fault:
            questions.tell(self, f"Mend the equations first. In {fault}")
        except InputError as fault:
            questions.tell(self, fault)
        else:
            plan = self.document.plan or example_plan(study)
            self.document.turn_to(CountsProblem.of(study.problem.equations, plan))
