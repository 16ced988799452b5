"""The steps, the way between them, and the Train or Fit button that is always at hand."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QStackedWidget, QWidget

from engine.analysis.preview import Preview
from engine.errors import InputError
from engine.problems.problem import Problem
from gui.exporting.exporter import Exporter
from gui.importing.sources import Sources
from gui.session.document import Document
from gui.session.trainer import Trainer
from gui.steps.paths import MOST_STEPS, PATHS, Parts, Path
from gui.steps.step import Step
from gui.steps.sweep_dialog import SweepDialog
from gui.widgets.controls import commit_typing
from gui.widgets.layout import button, column, restyle, row, rule, scrolled, tip
from gui.worker import REST, Job, Worker


class Wizard(QFrame):
    step_chosen = Signal()
    step_changed = Signal()
    model_edited = Signal()

    def __init__(
        self,
        parent: QWidget,
        document: Document,
        trainer: Trainer,
        sources: Sources,
        exporter: Exporter,
    ) -> None:
        super().__init__(parent)
        self.setObjectName("panel")
        self._document, self._trainer = document, trainer
        self._previewer = Worker(self, patience=0.4)
        self._refusal = ""
        self._parts = Parts(document, trainer, sources, exporter, self.sweep, self.train_cases)
        self._paths: dict[str, Path] = {}
        self._laid: Path | None = None  # the one that the buttons stand for
        self.index = 0
        self.previews, self._pages = QStackedWidget(), QStackedWidget()
        self._areas: dict[Step, QWidget] = {}
        self.step_buttons = [
            button("", "", partial(self.go_to, k), "step") for k in range(MOST_STEPS)
        ]
        for tab in self.step_buttons:
            tab.setCheckable(True)
        self.back = button("Back", "The step before", lambda: self.go_to(self.index - 1))
        self.next = button("Next", "The next step", lambda: self.go_to(self.index + 1))
        self.retrain_button = button(
            "Retrain", "Train with the next seed: other initial weights and split.", self.retrain
        )
        self.train_button = button("Train", "", self._train_or_stop, "primary")
        footer = row(
            self.back, self.next, None, self.retrain_button, self.train_button, gap=6, pad=9
        )
        header = row(*self.step_buttons, gap=2, pad=6)
        self.setLayout(column(header, rule(), self._pages, rule(), footer, gap=0, pad=1))

        document.study_changed.connect(self._refresh)
        document.names_changed.connect(self._refresh)
        document.tried.connect(self._previewer.cancel)  # an edit follows, and a preview with it
        document.source_changed.connect(self._begin)
        for signal in (
            document.runs_changed,
            document.study_changed,
            trainer.started,
            trainer.ended,
        ):
            signal.connect(self._update_buttons)
        trainer.refused.connect(self._refused)
        self._refresh()
        self._begin()

    @property
    def path(self) -> Path:
        """The problem's own. Its steps are built when it is first taken."""
        study = self._document.study
        name = study.problem.path if study else Problem.path
        if name not in self._paths:
            self._paths[name] = PATHS[name](self._parts)
            for step in self._paths[name].steps:
                self._areas[step] = scrolled(step, self._pages)
                self._pages.addWidget(self._areas[step])
                self.previews.addWidget(step.preview)
                step.preview_wanted.connect(self.step_chosen)
                step.model_edited.connect(self.model_edited)
        return self._paths[name]

    @property
    def steps(self) -> Sequence[Step]:
        return self.path.steps

    @property
    def help(self) -> str:
        return self.path.page.format(step=self.step.key)

    @property
    def step(self) -> Step:
        return self.steps[self.index]

    def go_to(self, index: int) -> None:
        self._turn_to(index)
        if not self.step.beside_results:
            self.step_chosen.emit()

    def train(self) -> None:
        if self._ready():
            self.path.start()

    def retrain(self) -> None:
        if self._ready() and (study := self._document.study):
            self._document.set("seed", study.seed + self._document.repeats)
            self._trainer.train()

    def train_cases(self) -> None:
        if self._ready():
            self._trainer.train_cases()

    def sweep(self) -> None:
        if not self._trainer.busy and self._ready() and (study := self._document.study):
            SweepDialog(self, study, self._trainer).open()

    def _ready(self) -> bool:
        """Turns to a mistyped number if there is one, and otherwise to the step that starts."""
        commit_typing()
        for index, step in enumerate(self.steps):
            if step.typo:
                self.go_to(index)
                return False
        self._turn_to([step.key for step in self.steps].index(self.path.starting_step))
        return True

    def _train_or_stop(self) -> None:
        if self._trainer.busy:
            self._trainer.stop()
        else:
            self.train()

    def _begin(self) -> None:
        self.go_to(0)

    def _turn_to(self, index: int) -> None:
        self.index = index
        self._pages.setCurrentWidget(self._areas[self.step])
        self.previews.setCurrentWidget(self.step.preview)
        for position, tab in enumerate(self.step_buttons):
            tab.setChecked(position == index)
        self._update_buttons()
        self.step_changed.emit()

    def _update_buttons(self) -> None:
        busy = self._trainer.busy
        self.back.setVisible(self.index > 0)
        self.next.setVisible(self.index < len(self.steps) - 1)
        study, path = self._document.study, self.path
        seeded = path.trains and study is not None and study.uses("seed")
        self.retrain_button.setVisible(seeded and bool(self._document.runs))
        self.retrain_button.setEnabled(not busy)
        self.train_button.setText("Stop" if busy else path.verb)
        hint = path.hint or f"{path.verb} with these settings."
        self.train_button.setToolTip("End now and keep what is best so far." if busy else tip(hint))

    def _refresh(self) -> None:
        if (path := self.path) is not self._laid:
            self._lay(path)
        if study := self._document.study:
            for step in path.steps:
                step.show_study(study)
            # Behind one of the model's tabs, the preview waits until the slider rests.
            behind = self._document.model_in_view and not self.previews.isVisible()

            def work(job: Job) -> Preview:
                job.pause(REST if behind else 0.0)
                return path.preview(study, job.checkpoint)

            if behind:
                self._previewer.cancel()
            self._previewer.submit(work, self._show, self._fail)

    @property
    def shows_draft(self) -> bool:
        """Whether the plots on show are of its own problem. The last step's are of a run."""
        return self.previews.isVisible() and self.index < len(self.steps) - 1

    def _lay(self, path: Path) -> None:
        self._laid, self._refusal = path, ""
        self._previewer.cancel()  # its preview is of another path
        for index, tab in enumerate(self.step_buttons):
            tab.setVisible(index < len(path.steps))
        for number, (step, tab) in enumerate(zip(path.steps, self.step_buttons, strict=False), 1):
            tab.setText(f"{number} {step.title}")
            tab.setToolTip(tip(step.purpose))
            restyle(tab, "faulty", False)
            step.forget_typos()
        self._begin()

    def _show(self, found: Preview) -> None:
        for step, tab in zip(self.steps, self.step_buttons, strict=False):
            step.show_fault(found.faults.get(step.key))
            step.show_preview(found)
            restyle(tab, "faulty", step.key in found.faults)
        if self._refusal and found.study is self._document.study:
            faulty = [index for index, step in enumerate(self.steps) if step.key in found.faults]
            if faulty:
                self.go_to(faulty[0])
            else:
                self.step.show_fault(InputError(self._refusal))
            self._refusal = ""

    def _fail(self, fault: InputError) -> None:
        self.step.show_fault(fault)

    def _refused(self, message: str) -> None:
        """Leads to the step at fault, once the preview has said which it is."""
        self._refusal = message
        self._refresh()
