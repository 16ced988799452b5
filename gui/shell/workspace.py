"""The wizard and the results, side by side."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QSplitter, QWidget

from engine.results.catalogue import presentation
from engine.sources.counts import is_of
from engine.training.study import Study
from gui.exporting.exporter import Exporter
from gui.importing.sources import Sources
from gui.results.runs_panel import RunsPanel
from gui.results.tabs import ResultTabs
from gui.session.document import Document
from gui.session.trainer import Trainer
from gui.steps.wizard import Wizard
from gui.widgets.layout import column
from gui.widgets.theme import theme


class Workspace(QFrame):
    """Its parts are made in place: Qt styles all of a widget's children anew when it is moved."""

    def __init__(
        self,
        parent: QWidget,
        document: Document,
        trainer: Trainer,
        sources: Sources,
        exporter: Exporter,
    ) -> None:
        super().__init__(parent)
        self.setObjectName("page")
        self._document, self._sources = document, sources

        self._both = QSplitter(childrenCollapsible=False, handleWidth=8)
        layout = column(self._both)
        layout.setContentsMargins(8, 8, 8, 0)
        self.setLayout(layout)
        self.wizard = Wizard(self._both, document, trainer, sources, exporter)
        self._right = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=8)
        for side in (self.wizard, self._right):
            self._both.addWidget(side)
        self._both.setStretchFactor(1, 1)
        self.results = ResultTabs(self._right, document, self.wizard.previews)
        self.runs = RunsPanel(document, sources)
        self.run_list = self.runs.list
        for part in (self.results, self.runs):
            self._right.addWidget(part)
        self._right.setStretchFactor(0, 1)

        self.wizard.step_chosen.connect(self.results.show_preview)
        self.wizard.step_changed.connect(self._follow_step)
        self.wizard.model_edited.connect(self.results.show_model)
        trainer.started.connect(self.results.expect_results)
        trainer.stopping.connect(self.results.drop_live_frames)
        trainer.delivered.connect(self.results.show_view)
        self.results.remedy_wanted.connect(self._retrain_with)
        for signal in (trainer.started, trainer.ended):
            signal.connect(lambda: self.results.remedy.setEnabled(not trainer.busy))

        self.run_list.picked.connect(self.results.show_results)
        self.run_list.picked.connect(self._follow_fit)
        document.view_model(not document.chosen and self.wizard.step.explains)
        self.runs.refresh()
        self._scale = 0.0
        theme().changed.connect(self._share_room)
        self._share_room()

    def _follow_step(self) -> None:
        self._document.view_model(self.wizard.step.explains)

    def _retrain_with(self, study: Study) -> None:
        document = self._document
        if study.origin:
            self._train_further(study)
            return
        if document.study is not None and document.study.problem == study.problem:
            document.edit(study)
            for step in self.wizard.steps:
                step.forget_typos()
        else:
            self._sources.bring_in(study)
        if document.study == study:  # the user may have chosen to keep their equations
            self.wizard.train()

    def _train_further(self, study: Study) -> None:
        """If the wizard has the run's problem and network, its method and rules apply."""
        document, held = self._document, self._document.study
        if held and (held.problem, held.network) == (study.problem, study.network):
            study = replace(
                held, split=study.split, origin=study.origin, origin_subsets=study.origin_subsets
            )
        self._sources.bring_in(study)
        if document.study is study:
            self.wizard.train()

    def show_opened(self) -> None:
        """A network that came from MATLAB is there to be used."""
        self.wizard.go_to([step.key for step in self.wizard.steps].index("use"))
        self.results.show_results()

    def _follow_fit(self) -> None:
        """A chosen fit brings its set-up back, unless the wizard has one that no fit holds."""
        document = self._document
        fit, study = document.chosen_fit, document.study
        if fit and study and any(is_of(other, study) for other in document.calibrations):
            document.edit(presentation(fit).study(fit))

    def _share_room(self) -> None:
        """The wizard grows with its text, and the plots take the rest."""
        if (scale := theme().scale) != self._scale:
            self._scale, wizard = scale, round(412 * scale**0.6)
            self._both.setSizes([wizard, max(self._both.width() - wizard, 700)])
            self._right.setSizes([max(self._right.height() - 108, 400), 108])
